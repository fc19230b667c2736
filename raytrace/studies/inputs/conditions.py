"""The keywords that studies share, and the band, antennas, search and radio that they ask for."""

import dataclasses
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict

from raytrace.antennas.base import Antenna, checked
from raytrace.antennas.simple import VERTICAL
from raytrace.arguments import DEFAULT_BAND, Band, as_count, shown_value
from raytrace.channel.emission import Emission, emission_of
from raytrace.errors import Argument, InputError
from raytrace.plan.transmitters import Transmitter, has_equipment
from raytrace.search.settings import Settings
from raytrace.signals import hrp
from raytrace.signals.chips import DATASHEETS, DEFAULT_CHANNEL, DEFAULT_DATA_RATE, Chip
from raytrace.signals.pulse_files import load_pulse
from raytrace.signals.pulses import Pulse
from raytrace.signals.radio import Radio, chip_radio, with_pulse
from raytrace.studies.inputs import notation
from raytrace.studies.inputs.antennas import antenna
from raytrace.studies.inputs.equipment import antennas_of, powers_of, sending_at
from raytrace.studies.inputs.keywords import as_switch, band_of, each_of, files_in, read, refuse, refuse_both
from raytrace.studies.inputs.plans import GivenPlan, concerning, plan_facts
from raytrace.studies.outputs.paths import FilePath
from raytrace.studies.outputs.result import Sources


class SearchKeywords(TypedDict, total=False):
    """For a study that traces rays. Those from `max_reflections` on are the fields of `Settings`."""

    tx_antenna: Antenna | FilePath | Sequence[Antenna | FilePath]
    """An Antenna, text such as "horn:12@90,-20", or a pattern file. A map takes one for each transmitter."""
    rx_antenna: Antenna | FilePath
    """Both are vertically polarised and isotropic by default."""
    clutter: str | float
    """In every room: "none", "empty", "light", "furnished", "dense" or a share. By default the plan's own."""
    settings: Settings
    """To start from. Keywords change it."""
    draft: bool
    """Start from `Settings.draft()`."""
    no_remainder: bool
    """The same as `remainder=False`."""
    max_reflections: int
    max_diffractions: int
    max_reflections_if_diffracted: int
    max_interactions: int | None
    dynamic_range_db: float | None
    walls: Literal["solid", "sheet"]
    remainder: bool
    tolerance_db: float


class BandKeywords(SearchKeywords, total=False):
    band: Band | float | str
    """(low, high) in hertz, one frequency, or text such as "3-6GHz". By default 3.1 to 10.6 GHz."""
    channel: int
    """An IEEE 802.15.4 HRP channel, 0 to 15, in place of `band`."""


class RadioKeywords(BandKeywords, total=False):
    """Those from `pulse` on are the fields of `Radio`."""

    radio: Radio | Chip
    """To start from: a Radio, or "dw1000" or "dw3000" on `channel`, by default 5. Keywords change it."""
    data_rate: float | str
    """Of a chip that `radio` names, in bits a second or as text such as "850k". By default 6.8e6."""
    preamble: int
    """The symbols that such a chip adds up."""
    pulse: Pulse | FilePath
    """A Pulse, text such as "gaussian:5,51ps", or a CSV file. It sets the band if none is given."""
    power_dbm: float
    sensitivity_dbm: float
    noise_figure_db: float
    pulse_rate: float | str
    pulses: int
    detection_range_db: float
    range_sigma: float
    threshold_db: float
    accumulator_range_db: float


class Conditions(NamedTuple):
    """What a result was computed from."""

    plan: str
    band: Band
    tx_antenna: Antenna
    rx_antenna: Antenna
    settings: Settings
    radio: Radio | None = None
    """As given, so perhaps with no power."""
    later_tx_antennas: tuple[Antenna, ...] = ()
    """Of the transmitters after the first, if each has its own."""
    arrays: tuple[tuple[str, str], ...] = ()
    """`tx_array` and `rx_array`, as they were typed."""
    powers_dbm: tuple[float | None, ...] = ()
    """Of each transmitter, if any has its own. The radio's takes their place."""

    def tx_antennas(self) -> list[Antenna]:
        return [self.tx_antenna, *self.later_tx_antennas]

    def sending(self) -> Antenna | list[Antenna]:
        """As a map takes it: one for all the transmitters, or one for each."""
        return self.tx_antennas() if self.later_tx_antennas else self.tx_antenna

    def emissions(self) -> list[Emission]:
        """One for all the transmitters or one for each, if there is a radio."""
        each = map(self.of_transmitter, range(max(len(self.tx_antennas()), len(self.powers_dbm))))
        return [emission_of(own.radio, self.band, own.tx_antenna) for own in each if self.radio]

    def of_transmitter(self, number: int) -> "Conditions":
        antennas = self.tx_antennas()
        radio = self.radio and sending_at(self.radio, self.powers_dbm[number] if self.powers_dbm else None)
        return self._replace(
            tx_antenna=antennas[number % len(antennas)], radio=radio, later_tx_antennas=(), powers_dbm=()
        )


def conditions_of(
    site: GivenPlan,
    keywords: Mapping[str, Any],
    seed: int,
    band: Band,
    radio: Radio | None = None,
    transmitters: Sequence[Any] = (None,),
    *,
    is_map: bool = False,
) -> Conditions:
    """With the settings that a search of this plan uses. Each of `transmitters` may have its antenna."""
    from raytrace.search.default_limits import fitted_to  # A study that traces nothing loads no compiler.

    sending = _antennas(keywords, "tx_antenna", len(transmitters))
    if any(isinstance(each, Transmitter) and has_equipment(each) for each in transmitters):
        with concerning(site.path):
            sending = antennas_of(transmitters, sending)
    sending, (receiving,) = sending or [VERTICAL], _antennas(keywords, "rx_antenna", 1) or [VERTICAL]
    settings = fitted_to(site.plan, _settings(keywords, seed), is_map=is_map)
    conditions = Conditions(site.name, band, sending[0], receiving, settings, radio, tuple(sending[1:]))
    if any(each is not None for each in powers_of(transmitters)):
        conditions = conditions._replace(powers_dbm=powers_of(transmitters))
    return conditions.of_transmitter(0) if len(transmitters) == 1 else conditions


def sources_of(sites: Sequence[GivenPlan], keywords: Mapping[str, Any], *others: Any) -> Sources:
    """`others` are the values of a study's own keywords that may name files."""
    shared = map(keywords.get, ("tx_antenna", "rx_antenna", "pulse"))
    facts = plan_facts(*(site.plan for site in sites)) if sites else {}
    own = [each.antenna for site in sites for each in site.plan.transmitters]
    return Sources(facts, files_in(*(site.path for site in sites), *shared, own, *others))


def tracing_in(keywords: Mapping[str, Any]) -> list[str]:
    """The keywords that mean something only where rays are traced."""
    is_off = {name for name in ("draft", "no_remainder") if not as_switch(keywords.get(name), name)}
    return [name for name in SearchKeywords.__annotations__ if name in keywords and name not in is_off]


def seed_of(seed: Any, keywords: Mapping[str, Any]) -> int:
    """By default that of `settings`, or else 0."""
    return as_count(_start(keywords).seed if seed is None else seed, "seed", 0, 2**63 - 1)


def radio_of(keywords: Mapping[str, Any]) -> tuple[Band, Radio]:
    """The band, which is the pulse's unless it is given, and the radio with its pulse filled in."""
    radio, changes = keywords.get("radio", Radio()), _fields_in(keywords, Radio)
    for name, parse in ("pulse", _pulse), ("pulse_rate", notation.rate):
        changes |= {name: read(changes[name], name, parse)} if name in changes else {}
    if isinstance(radio, Radio):
        idle = [name for name in ("data_rate", "preamble") if name in keywords]
        refuse(idle, "is a chip's. Give " + Argument("radio") + f" as {' or '.join(DATASHEETS)}.")
        radio = dataclasses.replace(radio, **changes)
    else:
        radio = _chip(radio, keywords, changes)
    band = band_of(keywords) or (radio.pulse.band if radio.pulse else DEFAULT_BAND)
    return band, with_pulse(radio, band)


def _chip(name: Any, keywords: Mapping[str, Any], changes: dict[str, Any]) -> Radio:
    """On the channel that the band or else the pulse asks for."""
    chip = next((each for each in DATASHEETS if isinstance(name, str) and name.lower() == each), None)
    if chip is None:
        raise InputError(
            Argument("radio") + f" is {shown_value(name)}. Give a Radio, such as Radio(power_dbm=-14.3), or"
            f" {' or '.join(map(repr, DATASHEETS))}."
        )
    pulse = Radio(**changes).pulse
    channel = hrp.channel_at(band_of(keywords) or (pulse.band if pulse else hrp.BANDS[DEFAULT_CHANNEL]))
    if channel is None:
        raise InputError(
            f"a {chip.upper()} works only on its own channels. Give "
            + Argument("channel")
            + " to set the band."
        )
    rate = read(keywords.get("data_rate", DEFAULT_DATA_RATE), "data_rate", notation.bit_rate)
    return chip_radio(chip, channel, rate, keywords.get("preamble"), changes)


def _fields_in(keywords: Mapping[str, Any], kind: Any) -> dict[str, Any]:
    return {each.name: keywords[each.name] for each in dataclasses.fields(kind) if each.name in keywords}


def _start(keywords: Mapping[str, Any]) -> Settings:
    settings = keywords.get("settings", Settings())
    if not isinstance(settings, Settings):
        raise InputError(
            Argument("settings")
            + f" is {shown_value(settings)}. Give a Settings, such as Settings(max_reflections=4)."
        )
    return settings


def _settings(keywords: Mapping[str, Any], seed: int) -> Settings:
    names, changes = tracing_in(keywords), _fields_in({**keywords, "seed": seed}, Settings)
    refuse_both([name for name in ("settings", "draft") if name in names])
    if "no_remainder" in names:
        refuse_both(["remainder", "no_remainder"] if changes.get("remainder") else [])
        changes["remainder"] = False
    for name in "max_interactions", "dynamic_range_db":
        changes |= {name: None} if str(changes.get(name, "")) == "none" else {}
    if "settings" in names:
        return dataclasses.replace(_start(keywords), **changes)
    return Settings.draft(**changes) if "draft" in names else Settings(**changes)


def _antennas(keywords: Mapping[str, Any], name: str, most: int) -> list[Antenna]:
    found = [checked(read(each, name, antenna), name) for each in each_of(keywords.get(name))]
    if len(found) not in (0, 1, most):
        each = f", or once for each of the {most} transmitters" * (most > 1)
        raise InputError(Argument(name) + f" is given {len(found)} times. Give it once{each}.")
    return found


def _pulse(text: str) -> Pulse:
    kind, _, detail = text.strip().lower().partition(":")
    if kind == "gaussian":
        return Pulse.gaussian(*notation.derivative(detail, 1))
    if kind == "hrp":
        return Pulse.hrp(notation.channel(detail))
    if not os.path.exists(text) and "@" in text:
        path, _, carrier = text.rpartition("@")
        return load_pulse(path, carrier=notation.frequency(carrier))
    if os.path.exists(text) or re.search(r"[./\\]", text):
        return load_pulse(text)
    raise InputError(f"there is no pulse {text!r}. Give gaussian:ORDER,WIDTH, hrp:CHANNEL or a CSV file.")
