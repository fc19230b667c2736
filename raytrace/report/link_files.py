"""A link's rays as CSV, and its channel as netCDF."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from raytrace.channel.table import Ray
from raytrace.report.link import Link
from raytrace.report.spreadsheet import write_table

_COLUMNS = (
    *("ray", "receiver", "kinds", "length", "delay_ns", "gain_db"),
    *("departure_azimuth_deg", "departure_elevation_deg", "arrival_azimuth_deg", "arrival_elevation_deg"),
    *("items", "materials", "points", "incidences_deg", "losses_db", "rx_x", "rx_y", "rx_z"),
)
_UNITS = {"_db": "dB", "_ns": "ns", "distance": "m"}


def write_csv(path: Path, link: Link, strongest: int | None) -> None:
    """One row per ray. A column that describes interactions has an entry for each, with " | " between."""
    rows = [
        _row(number, link.rays[number])
        for receiver in link.receivers
        for number in link.strongest(receiver, strongest)
    ]
    constants = dict(zip(("tx_x", "tx_y", "tx_z"), link.rays.tx.tolist(), strict=True))
    is_ascii = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    write_table(path, _COLUMNS, rows, constants | link.conditions.as_columns(), is_ascii=is_ascii)


def _row(number: int, ray: Ray) -> tuple[Any, ...]:
    met = ray.interactions
    return (
        number,
        ray.receiver,
        ray.kinds or "direct",
        round(ray.length, 6),
        round(ray.delay * 1e9, 6),
        *(round(each, 4) for each in (ray.gain_db, *ray.departure_deg, *ray.arrival_deg)),
        " | ".join(each.item for each in met),
        " | ".join(each.material for each in met),
        " | ".join("({:z.3f} {:z.3f} {:z.3f})".format(*each.point) for each in met),
        " | ".join(f"{each.incidence_deg:.1f}" for each in met),
        " | ".join(f"{each.loss_db:z.2f}" for each in met),
        *ray.points[-1],
    )


def write_netcdf(path: Path, link: Link) -> None:
    """H(f), the impulse response unless the band is one frequency, and each receiver's figures."""
    import h5netcdf

    channel = link.channel
    record = link.conditions.as_record()
    attributes = record | {"settings": json.dumps(record["settings"]), "tx": link.rays.tx}
    if link.rays.notice:
        attributes["notice"] = link.rays.notice
    variables: dict[str, tuple[tuple[str, ...], Any, str | None]] = {
        "receiver": (("receiver",), link.receivers, None),
        "frequency": (("frequency",), channel.frequencies, "Hz"),
        # netCDF has no complex numbers.
        "transfer_real": (("receiver", "frequency"), channel.transfer.real, None),
        "transfer_imag": (("receiver", "frequency"), channel.transfer.imag, None),
    }
    if len(channel.frequencies) > 1:
        impulse = channel.impulse_response()
        attributes |= {"carrier": impulse.carrier, "window": "hann"}
        variables |= {
            "delay_ns": (("delay_ns",), impulse.delays * 1e9, "ns"),
            "impulse_real": (("receiver", "delay_ns"), impulse.values.real, None),
            "impulse_imag": (("receiver", "delay_ns"), impulse.values.imag, None),
        }
    for axis, values in zip("xyz", link.rays.rx.T, strict=True):
        variables[f"rx_{axis}"] = ("receiver",), values, "m"
    figures = [link.figures(receiver) for receiver in link.receivers]
    for name in figures[0]:
        unit = next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), None)
        variables[name] = (
            ("receiver",),
            np.array([each[name] for each in figures], float if unit else int),
            unit,
        )

    # Built in memory, because HDF5 does not survive a full disk.
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        file.attrs.update(attributes)
        file.dimensions = {
            name: len(values) for name, (axes, values, _) in variables.items() if axes == (name,)
        }
        for name, (axes, values, unit) in variables.items():
            variable = file.create_variable(name, axes, data=np.asarray(values))
            if unit:
                variable.attrs["units"] = unit
    path.write_bytes(content.getbuffer())
