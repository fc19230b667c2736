"""Transmitters for the mounts, with the antenna and the power that are asked for, pointed to suit."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from raytrace.antennas.base import Antenna, Pointed, checked
from raytrace.arguments import Band
from raytrace.errors import Argument, InputError
from raytrace.plan.transmitters import Transmitter
from raytrace.studies.inputs.antennas import antenna, antenna_text
from raytrace.studies.inputs.keywords import each_of, read
from raytrace.studies.placement.mounts import Mount

_EVEN_DB, _DIRECTIVE_DB = 0.5, 6.0  # round the horizon
_DOWNTILT_DEG = 15.0


def antenna_in(keywords: Mapping[str, Any]) -> str | None:
    """`tx_antenna` as the text that a plan holds."""
    given = each_of(keywords.get("tx_antenna"))
    if len(given) > 1:
        raise InputError(
            Argument("tx_antenna") + f" is given {len(given)} times. Give one, for all the new anchors."
        )
    if not given:
        return None
    made = checked(read(given[0], "tx_antenna", antenna), "tx_antenna")
    if not isinstance(given[0], Antenna):
        return os.fsdecode(given[0])
    try:
        if antenna(text := antenna_text(made)) == made:
            return text
    except InputError:
        pass
    raise InputError(
        Argument("tx_antenna") + " must go into the plan as text. Give its file's path, or its kind."
    )


def transmitters_on(
    mounts: Sequence[Mount], text: str | None, power_dbm: float | None, band: Band
) -> list[Transmitter]:
    """A beam looks down from a ceiling, or out and a little down from a wall. Others stay upright."""
    made = antenna(text) if text else None
    uneven_db = 0.0
    if made is not None and not isinstance(made, Pointed):
        uneven_db = float(np.ptp(made.gain_dbi([sum(band) / 2], np.arange(0, 360, 10), 0).clip(-100)))
    transmitters = []
    for mount in mounts:
        pointing: dict[str, float] = {}
        if uneven_db > _EVEN_DB and mount.facing_deg is not None:
            pointing["azimuth_deg"] = mount.facing_deg
        if uneven_db > _DIRECTIVE_DB and mount.mounting:
            pointing["elevation_deg"] = -_DOWNTILT_DEG if mount.mounting == "wall" else -90.0
        transmitters.append(
            Transmitter(
                None, mount.position, antenna=text, power_dbm=power_dbm, mounting=mount.mounting, **pointing
            )
        )
    return transmitters
