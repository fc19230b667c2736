"""Predicted first arrivals and range errors beside measured ones, with nothing fitted.

python benchmarks/ranging.py SURVEYS [--parts arrivals flat obstacles buildings] [--out ranging.png]

SURVEYS holds the folders siradel_office, warsaw_flat_uwb and util_obstacles.
"""

import argparse
import csv
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from as_built import as_built

import raytrace as rt
from raytrace.antennas.simple import VERTICAL
from raytrace.studies.inputs.antennas import antenna as antenna_from
from raytrace.studies.inputs.plans import given_plan

SOUNDER_BAND = 3e9, 7e9
DW1000_BAND = rt.Pulse.hrp(2).band
DW1000_OFFSET = 0.22
"""Metres that the flat's ranges carry whatever the path."""

RADIOS = {"default": rt.Radio(), "dw1000": rt.Radio.dw1000(2, 850e3)}
"""The surveys state no data rate. The flat's links are heard down to -98 dBm, which rules out 6.8 Mb/s."""
MODULES = ("default", "isotropic"), ("dw1000", "isotropic"), ("dw1000", "monopole")

PUBLISHED = {
    "Industrial laboratory": (-0.07, 0.11, 0.22, 0.38, -0.17, 0.12, 0.98, 0.05),
    "University": (0.02, 0.13, 0.96, 0.93, 0.22, 0.61, 3.12, 0.31),
}
"""As `spread_of` gives them, from the DW1000 files of Fontaine and others (doi:10.1109/JIOT.2023.3299319)."""

Table = dict[str, np.ndarray]

_PARTS = "arrivals", "flat", "obstacles", "buildings"
_TICKS = 0, 0.2, 0.5, 1, 2, 5, 10, 20
_PREDICTED = "time_of_arrival", "range_error", "wall_error", "missed_path_error"
_EMPTY_TRIAL = "los-data"
_LINKS_PER_ANCHOR = 40


class Traced(NamedTuple):
    links: Table
    """The survey's columns as text. Each link comes once for each seed."""
    rays: list[rt.Rays]
    """Their receivers are those links, in turn."""


def columns_of(folder: Path) -> Table:
    with (folder / "links.csv").open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def ends_of(links: Table, end: str) -> np.ndarray:
    return np.column_stack([links[f"{end}_{axis}"] for axis in "xyz"]).astype(float)


def _rows(links: Table, rows: np.ndarray) -> Table:
    return {name: each[rows] for name, each in links.items()}


def _traced(
    folder: Path, band: tuple[float, float], plan: rt.Plan | None = None, seeds: Sequence[int] = (0,)
) -> Traced:
    links, plan = columns_of(folder), plan or rt.load_plan(folder / "plan.json")
    tx, rx = ends_of(links, "tx"), ends_of(links, "rx")
    groups = [np.flatnonzero((tx == point).all(axis=1)) for point in np.unique(tx, axis=0)]
    rays = [
        rt.trace(plan, tx[own[0]], rx[own], band, rt.Settings(seed=seed)) for seed in seeds for own in groups
    ]
    return Traced(_rows(links, np.concatenate(groups * len(seeds))), rays)


def _read(traced: Traced, radio: rt.Radio | None = None, antenna: rt.Antenna = VERTICAL) -> Table:
    """What the radio reads on each link, with no noise added."""
    heard = [each.receive(radio, tx_antenna=antenna, rx_antenna=antenna, noise=False) for each in traced.rays]
    return {name: np.concatenate([getattr(each, name) for each in heard]) for name in _PREDICTED}


def arrivals(surveys: Path) -> Table:
    """In nanoseconds after the straight line's time in air."""
    office = _traced(surveys / "siradel_office", SOUNDER_BAND)
    straight = office.links["geom_delay_ns"].astype(float)
    earliest = np.concatenate([each.channel().first_path_delay for each in office.rays])
    return {
        "group": np.char.add("receiver ", office.links["rx_id"]),
        "measured": office.links["toa_ns"].astype(float) - straight,
        "predicted": _read(office)["time_of_arrival"] * 1e9 - straight,
        "earliest ray": earliest * 1e9 - straight,
    }


def traced_flat(surveys: Path, plan: rt.Plan | None = None, seeds: Sequence[int] = (0,)) -> Traced:
    """By default in the survey's own plan."""
    return _traced(surveys / "warsaw_flat_uwb", DW1000_BAND, plan, seeds)


def range_errors(flat: Traced, radio: rt.Radio | None = None, antenna: rt.Antenna = VERTICAL) -> Table:
    """In metres."""
    links, read = flat.links, _read(flat, radio, antenna)
    return {
        "group": links["label"],
        "measured": links["range_m"].astype(float) - links["geom_range_m"].astype(float) - DW1000_OFFSET,
        "predicted": read["range_error"],
        "of it walls": read["wall_error"],
        "missed path": read["missed_path_error"],
    }


def traced_obstacles(surveys: Path, names: Sequence[str] | None = None) -> Traced:
    """The links past these obstacles, by default all, and the same links in the empty trial."""
    folder = surveys / "util_obstacles"
    links = columns_of(folder)
    # The trials whose names end in -mp saw reflectors that no plan shows.
    is_blocked = (links["los"] == "0") & ~np.char.endswith(links["trial"], "-mp")
    is_blocked &= np.isin(links["obstacle"], links["obstacle"] if names is None else names)
    is_empty = (links["trial"] == _EMPTY_TRIAL) & np.isin(links["link"], links["link"][is_blocked])
    links = _rows(links, is_blocked | is_empty)
    rays = [
        rt.trace(rt.load_plan(folder / "plans" / f"{trial}.json"), tx, rx, DW1000_BAND)
        for trial, tx, rx in zip(links["trial"], ends_of(links, "tx"), ends_of(links, "rx"), strict=True)
    ]
    return Traced(links, rays)


def obstacle_effects(traced: Traced, radio: rt.Radio | None = None, antenna: rt.Antenna = VERTICAL) -> Table:
    """For each link past an obstacle, against the empty trial: the first path's fall, and the range's growth.

    The survey has the first path over the noise, which is taken as the same in both trials. Between an anchor
    and the tag it has a time difference, which falls by as much as that link's range grows.
    """
    links = traced.links
    read = [
        each.accumulator(radio, tx_antenna=antenna, rx_antenna=antenna, noise=False) for each in traced.rays
    ]
    distances = np.linalg.norm(ends_of(links, "tx") - ends_of(links, "rx"), axis=1)
    ranges, differences = (
        np.array([float(each or "nan") for each in links[name]]) for name in ("range_m", "tdoa_error_m")
    )
    columns = {
        "measured dB": -links["first_path_snr_db"].astype(float),
        "predicted dB": -np.concatenate([each.first_path_power_dbm for each in read]),
        "measured m": np.where(np.isnan(ranges), -differences, ranges - distances),
        "predicted m": np.concatenate([each.range for each in read]) - distances,
    }
    is_empty = links["trial"] == _EMPTY_TRIAL
    empty = [np.flatnonzero(is_empty & (links["link"] == each))[0] for each in links["link"][~is_empty]]
    return {"group": links["obstacle"][~is_empty]} | {
        name: each[~is_empty] - each[empty] for name, each in columns.items()
    }


def building_errors(name: str, links: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Of the links that DW1000 modules hear on channel 5: the range errors, and which are in line of sight.

    The plan is as built. Anchors hang anywhere at the height of its own, tags are 1.2 m up, and
    both face any way.
    """
    plan, module = as_built(name), rt.Monopole()
    with tempfile.TemporaryDirectory() as folder:
        made = rt.dataset(
            plan,
            out=Path(folder) / "links.zarr",
            links=links,
            links_per_draw=_LINKS_PER_ANCHOR,
            seed=seed,
            workers=1,
            tx_height=plan.transmitters[0].position[2],
            rx_height=1.2,
            turn_tx_deg=0,
            turn_rx_deg=0,
            radio=rt.Radio.dw1000(5, 850e3),
            tx_antenna=module,
            rx_antenna=module,
        ).data
        heard = made["heard"].values
        return made["range_error"].values[heard], made["line_of_sight"].values[heard]


def spread_of(errors: np.ndarray, is_clear: np.ndarray) -> tuple[float, ...]:
    """The mean and deviation in line of sight; then the same when obstructed, with three centiles and the
    share over 1 m."""
    clear, blocked = (
        each if len(each) else np.array([np.nan]) for each in (errors[is_clear], errors[~is_clear])
    )
    tail = *np.percentile(blocked, [5, 50, 95]), np.mean(blocked > 1)
    return clear.mean(), clear.std(), blocked.mean(), blocked.std(), *tail


def show(title: str, table: Table) -> None:
    errors = table["predicted"] - table["measured"]
    _show_groups(f"{title}: medians", table | {"error": errors, "|error|": np.abs(errors)}, np.nanmedian)
    found = np.isfinite(errors)
    correlation = np.corrcoef(table["predicted"][found], table["measured"][found])[0, 1]
    print(f"Correlation {correlation:.2f}; no path is found on {np.sum(~found)} links\n")


def _show_groups(title: str, table: Table, average: Callable[[np.ndarray], float]) -> None:
    columns = {name: each for name, each in table.items() if name != "group"}
    print(f"{title}\n{'':15}{'links':>6}" + "".join(f"{name:>14}" for name in columns))
    for group in [*np.unique(table["group"]), "all"]:
        own = (table["group"] == group) | (group == "all")
        print(
            f"{group:15}{own.sum():6}" + "".join(f"{average(each[own]):z14.2f}" for each in columns.values())
        )


def _show_buildings(links: int, seed: int) -> None:
    rows: dict[str, tuple[float, ...]] = {f"{name}, measured": each for name, each in PUBLISHED.items()}
    for name in "office", "warehouse":
        errors, is_clear = building_errors(name, links, seed)
        rows[f"{name}, {is_clear.sum()} + {np.sum(~is_clear)} of {links}"] = spread_of(errors, is_clear)
    headings = "LOS mean", "deviation", "NLOS mean", "deviation", "5%", "50%", "95%", "over 1 m"
    print(f"{'DW1000 range errors (m)':32}" + "".join(f"{each:>10}" for each in headings))
    for name, (*metres, share) in rows.items():
        print(f"{name:32}" + "".join(f"{each:z10.2f}" for each in metres) + f"{share:10.0%}")


def draw(path: Path, tables: dict[str, Table]) -> None:
    from matplotlib.figure import Figure

    columns, rows = min(len(tables), 4), (len(tables) + 3) // 4
    figure = Figure(figsize=(5 * columns, 4.8 * rows), layout="constrained")
    for number, (title, table) in enumerate(tables.items(), 1):
        ax = figure.add_subplot(rows, columns, number)
        for group, marker in zip(np.unique(table["group"]), "os^D", strict=False):
            own = table["group"] == group
            ax.plot(
                table["measured"][own], table["predicted"][own], marker, markersize=5, alpha=0.8, label=group
            )
        values = np.append(table["measured"], table["predicted"])
        ends = np.nanmin(values) - 0.1, 1.15 * np.nanmax(values)
        ax.set_xscale("asinh", linear_width=0.5)
        ax.set_yscale("asinh", linear_width=0.5)
        for axis in ax.xaxis, ax.yaxis:
            axis.set_ticks(_TICKS, map(str, _TICKS))
        ax.plot(ends, ends, color="grey", linewidth=0.7)
        ax.set(
            title=title.replace(", ", "\n", 1),
            xlabel="Measured",
            ylabel="Predicted",
            xlim=ends,
            ylim=ends,
            aspect="equal",
        )
        ax.legend(loc="upper left")
    figure.savefig(path, dpi=110)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("surveys", type=Path)
    parser.add_argument("--parts", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--plan", type=Path, help="of the flat, in place of the survey's")
    parser.add_argument("--clutter", nargs="+", default=["none", "furnished"], help="of the flat; or 'own'")
    parser.add_argument("--radio", choices=RADIOS, help="for the flat and the obstacles")
    parser.add_argument("--antenna", help="at both of their ends, as --tx-antenna takes it")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0], help="the buildings take the first")
    parser.add_argument("--links", type=int, default=400, help="in each building")
    parser.add_argument("--out", type=Path, help="a picture of the arrivals and the flat")
    return parser.parse_args()


def main() -> None:
    options, tables = _options(), {}
    is_chosen = options.radio or options.antenna
    names = [(options.radio or "default", options.antenna or "isotropic")] if is_chosen else MODULES
    modules = {
        f"{radio} radio, {antenna}": (RADIOS[radio], antenna_from(antenna)) for radio, antenna in names
    }
    if "arrivals" in options.parts:
        tables["Office: first arrival after the straight line (ns)"] = arrivals(options.surveys)
    for clutter in options.clutter if "flat" in options.parts else ():
        source = options.plan or options.surveys / "warsaw_flat_uwb" / "plan.json"
        plan = given_plan(source, None if clutter == "own" else clutter).plan
        flat = traced_flat(options.surveys, plan, options.seeds)
        for name, module in modules.items():
            tables[f"Flat: range error (m), clutter {clutter}, {name}"] = range_errors(flat, *module)
    for title, table in tables.items():
        show(title, table)
    if options.out and tables:
        draw(options.out, tables)
    if "obstacles" in options.parts:
        traced = traced_obstacles(options.surveys)
        for name, module in modules.items():
            title = f"Obstacles, {name}: the first path's mean fall and the range's mean growth"
            _show_groups(title, obstacle_effects(traced, *module), np.mean)
            print()
    if "buildings" in options.parts:
        _show_buildings(options.links, options.seeds[0])


if __name__ == "__main__":
    main()
