"""The radios of a positioning system: a chip, and the powers that an emission mask allows it."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from raytrace.antennas.base import Antenna
from raytrace.arguments import Band
from raytrace.channel.emission import emission_of
from raytrace.constants import LIMIT_DBM_PER_MHZ
from raytrace.errors import Argument, InputError
from raytrace.models.spectra import decibels, mask
from raytrace.plan.transmitters import Transmitter
from raytrace.signals import hrp
from raytrace.signals.chips import DATASHEETS, DEFAULT_CHANNEL
from raytrace.signals.pulses import Pulse, spectrum_of
from raytrace.signals.radio import Radio
from raytrace.studies.inputs.conditions import Conditions, radio_of
from raytrace.studies.inputs.keywords import band_of
from raytrace.studies.positioning.system import MASKS, System

_TOLERATED_DB = 0.05


class Anchor(NamedTuple):
    transmitter: Transmitter
    """It has a name."""
    antenna: Antenna
    power_dbm: float

    @property
    def name(self) -> str:
        return self.transmitter.name or ""


def chip_of(keywords: Mapping[str, Any], system: System) -> tuple[Band, Radio]:
    """As `radio_of`, but by default the newest chip that has the channel, on channel 5."""
    if "radio" not in keywords and "pulse" not in keywords:
        channel = hrp.channel_at(band_of(keywords) or hrp.BANDS[DEFAULT_CHANNEL])
        chips = [chip for chip, sheet in DATASHEETS.items() if channel in sheet.channels]
        keywords = {**keywords, "radio": chips[-1]} if chips else keywords
    band, radio = radio_of(keywords)
    if radio.pulse is None and system.has_fixes:
        raise InputError(
            "ranging needs a band, and not one frequency. Give "
            + Argument("band")
            + " or "
            + Argument("channel")
            + "."
        )
    return band, radio


def anchors_of(transmitters: Sequence[Transmitter], conditions: Conditions, system: System) -> list[Anchor]:
    """`conditions` are for these transmitters."""
    anchors = []
    for number, transmitter in enumerate(transmitters):
        own = conditions.of_transmitter(number)
        anchors.append(Anchor(transmitter, own.tx_antenna, _power_dbm(own, own.tx_antenna, system)))
    return anchors


def tag_power_dbm(conditions: Conditions, system: System) -> float:
    return _power_dbm(conditions, conditions.rx_antenna, system)


def mask_notice(anchors: Sequence[Anchor], conditions: Conditions, system: System) -> str | None:
    """If the mask leaves this band little power, or a power that was given breaks it."""
    if system.mask is None:
        return None
    senders = [(each.antenna, each.power_dbm) for each in anchors]
    senders.append((conditions.rx_antenna, tag_power_dbm(conditions, system)))
    excess = max(power - _allowed_dbm(conditions, antenna, system) for antenna, power in senders)
    if excess > _TOLERATED_DB:
        return f"A power that was given is {excess:.1f} dB over the {MASKS[system.mask]} emission mask."
    assert conditions.radio is not None
    if (lower := -_offset_db(system.mask, conditions.radio.pulse, conditions.band)) > 1:
        return (
            f"In this band the {MASKS[system.mask]} mask allows {lower:.0f} dB less than"
            f" {LIMIT_DBM_PER_MHZ:g}"
            " dBm/MHz. Channels 5 and 9 have the full power everywhere."
        )
    return None


def _power_dbm(conditions: Conditions, antenna: Antenna, system: System) -> float:
    assert conditions.radio is not None
    given = conditions.radio.power_dbm
    return _allowed_dbm(conditions, antenna, system) if given is None else given


def _allowed_dbm(conditions: Conditions, antenna: Antenna, system: System) -> float:
    emission = emission_of(conditions.radio, conditions.band, antenna)
    return emission.allowed_dbm + _offset_db(system.mask, emission.radio.pulse, conditions.band)


@functools.lru_cache(maxsize=4)
def _offset_db(name: str | None, pulse: Pulse | None, band: Band) -> float:
    """By how much the spectrum's peak must stay off the usual limit, for its skirts to fit the mask too."""
    if name is None:
        return 0.0
    frequencies, densities = np.array(band[:1]), np.zeros(1)
    if pulse is not None:
        frequencies = np.linspace(*spectrum_of(pulse).support, 2001)
        densities = decibels(np.abs(spectrum_of(pulse).shape(frequencies)) ** 2)
    limits = mask(MASKS[name]).density(frequencies) - LIMIT_DBM_PER_MHZ
    return min(float((limits - densities + densities.max()).min()), 0.0)
