"""What a result was computed from, in the forms that summaries, files and pictures record it."""

import dataclasses
from typing import Any

from raytrace._version import __version__
from raytrace.report.text.columns import band_text
from raytrace.report.text.power import power_text
from raytrace.signals import hrp
from raytrace.signals.chips import rate_text
from raytrace.signals.radio import ChipRadio, radio_record
from raytrace.studies.inputs.antennas import antenna_text
from raytrace.studies.inputs.conditions import Conditions
from raytrace.studies.outputs.origin import origin, run_record, spelling


def conditions_record(conditions: Conditions) -> dict[str, Any]:
    record = origin() | {"plan": conditions.plan, "band": list(conditions.band)}
    record |= _antennas(conditions) | dict(conditions.arrays)
    notes = [note for each in (*conditions.tx_antennas(), conditions.rx_antenna) for note in each.notes]
    record |= {"antenna_notes": " ".join(dict.fromkeys(notes))} if notes else {}
    record |= {"radio": first_radio_record(conditions)} if conditions.radio else {}
    return record | {"settings": dataclasses.asdict(conditions.settings)}


def conditions_columns(conditions: Conditions) -> dict[str, Any]:
    """Flat, to repeat on each row of a table."""
    radio = first_radio_record(conditions) if conditions.radio else {}
    values = radio | dataclasses.asdict(conditions.settings)
    return {
        "plan": conditions.plan,
        "band_low": conditions.band[0],
        "band_high": conditions.band[1],
        **_antennas(conditions),
        **dict(conditions.arrays),
        **{name: "none" if value is None else value for name, value in values.items()},
        "raytrace_version": __version__,
    }


def first_radio_record(conditions: Conditions) -> dict[str, Any]:
    """With the power of the first transmitter."""
    return radio_record(conditions.emissions()[0].radio)


def sent_power_text(conditions: Conditions) -> str:
    return power_text(conditions.emissions(), conditions.band)


def conditions_lines(conditions: Conditions) -> list[str]:
    """For under a summary's title."""
    power = [f"Power {sent_power_text(conditions)}"] if conditions.radio else []
    return [f"Searched with {search_text(conditions)}", *filter(None, [plan_text()]), *power]


def radio_text(conditions: Conditions) -> str:
    return f"{chip_text(conditions)}, {' to '.join(dict.fromkeys(_antennas(conditions).values()))} antennas"


def chip_text(conditions: Conditions) -> str:
    """The band, and the chip if there is one."""
    band, radio = conditions.band, conditions.radio
    chip = f"{radio.chip.upper()} at {rate_text(radio.data_rate)}, " if isinstance(radio, ChipRadio) else ""
    return chip + (f"channel {hrp.BANDS.index(band)}" if band in hrp.BANDS else band_text(band))


def search_text(conditions: Conditions, separator: str | None = None) -> str:
    """The arguments that ask for these settings."""
    arguments = (spelling().given(*each) for each in dataclasses.asdict(conditions.settings).items())
    return (separator or spelling().separator).join(arguments)


def plan_text() -> str:
    """Empty if there is no plan."""
    if "plan_digest" not in (run := run_record()):
        return ""
    own = run["rooms_with_own_clutter"]
    rooms = f" ({own:,} {'room has its' if own == 1 else 'rooms have their'} own)" * bool(own)
    return f"Plan {run['plan_digest']}, clutter {run['clutter']}{rooms}"


def _antennas(conditions: Conditions) -> dict[str, str]:
    sending = "; ".join(map(antenna_text, conditions.tx_antennas()))
    return {"tx_antenna": sending, "rx_antenna": antenna_text(conditions.rx_antenna)}
