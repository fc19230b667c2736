"""The antennas and powers that transmitters bring with them. What a caller gives takes their place."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from raytrace.antennas.base import Antenna, Pointed
from raytrace.antennas.simple import VERTICAL
from raytrace.errors import Argument, InputError, warn_caller
from raytrace.plan.model import Plan
from raytrace.plan.transmitters import Transmitter, has_equipment, pointing_of
from raytrace.signals.radio import Radio
from raytrace.studies.inputs.antennas import antenna


def antennas_of(transmitters: Sequence[Any], given: Sequence[Any]) -> list[Any]:
    """One for each, of which some may be bare points. `given` is empty, or has one for all or for each.

    A transmitter points any antenna that has no pointing of its own.
    """
    known: dict[str | None, Antenna] = {None: VERTICAL}
    antennas = []
    for number, each in enumerate(transmitters):
        own = each if isinstance(each, Transmitter) else Transmitter(None, (0, 0, 0))
        if not given and own.antenna not in known:
            try:
                known[own.antenna] = antenna(own.antenna or "")
            except InputError as error:
                raise InputError(
                    f"the antenna of transmitter {own.name or f'tx{number}'!r}: {error}"
                ) from None
        chosen, angles = given[number % len(given)] if given else known[own.antenna], pointing_of(own)
        is_free = isinstance(chosen, Antenna) and not (given and isinstance(chosen, Pointed))
        antennas.append(chosen.pointed(*angles) if angles and is_free else chosen)
    return antennas


def powers_of(transmitters: Sequence[Any]) -> tuple[float | None, ...]:
    return tuple(getattr(each, "power_dbm", None) for each in transmitters)


def sending_at(radio: Any, power_dbm: float | None) -> Any:
    """The radio, which may be None, with this power unless it has one."""
    if power_dbm is None or not isinstance(radio, Radio | None) or (radio and radio.power_dbm is not None):
        return radio
    return dataclasses.replace(radio or Radio(), power_dbm=power_dbm)


def warn_of_equipment(plan: Plan, study: str) -> None:
    """For a study that takes a plan's transmitters as bare points."""
    if any(map(has_equipment, plan.transmitters)):
        warn_caller(
            f"{study} leaves out the antennas, pointing and powers of the plan's transmitters. They all have "
            + Argument("tx_antenna")
            + " and one power."
        )
