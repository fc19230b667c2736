"""The pulses that a radio sends."""

import functools
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from raytrace.arguments import (
    HIGHEST_FREQUENCY,
    LOWEST_FREQUENCY,
    Band,
    as_band,
    as_count,
    as_scalar,
    shown_value,
)
from raytrace.errors import Argument, InputError
from raytrace.signals import hrp
from raytrace.signals.waveform import Waveform, synthesised, turned_sums

_MOST_SAMPLES = 1_000_000
_NEGLIGIBLE = 1e-7  # of the energy
_MOST_LOST = 0.1  # of the energy, below the lowest frequency that is traced
_REACH = 12  # over the bandwidth: seconds from a pulse's middle to where its tails are 60 dB down


class _Lengths(NamedTuple):
    """Of a row of samples, in seconds."""

    core: float
    """Holds the middle nine tenths of the energy, so that noise beside a lone pulse does not count."""
    active: float
    """Without the silence at each end."""
    whole: float

    def period(self, asked: float) -> float | None:
        """After which a burst can be sent again, or None if it is short enough for the period `asked`."""
        is_burst = self.core > asked * (1 + 1e-9)
        return min(math.ceil(self.active / asked) * asked, self.whole) if is_burst else None


@dataclass(frozen=True, eq=False)
class PulseSpectrum:
    """A pulse as the receiver chain reads it."""

    band: Band
    support: Band
    """Where it is not negligible."""
    span: tuple[float, float]
    """The seconds at which it begins and ends."""
    shape: Callable[[np.ndarray], np.ndarray]
    """In proportion to its spectrum, at evenly spaced frequencies."""
    samples: _Lengths | None = None

    @property
    def carrier(self) -> float:
        return sum(self.band) / 2

    @property
    def padded_span(self) -> tuple[float, float]:
        """With room for what cutting off its spectrum adds."""
        spare = 4 / (self.band[1] - self.band[0])
        return self.span[0] - spare, self.span[1] + spare

    def grid(self, period: float) -> np.ndarray:
        """Frequencies across its support that hold `period` seconds."""
        low, high = self.support
        return low + np.arange(int((high - low) * period) + 1) / period

    def normalised(self, frequencies: np.ndarray) -> np.ndarray:
        """Its `shape` on a `grid`, with unit energy."""
        shape = self.shape(frequencies)
        return shape / np.sqrt((np.abs(shape) ** 2).sum() * (frequencies[1] - frequencies[0]))


@dataclass(frozen=True, eq=False, repr=False)
class Pulse:
    """A pulse's shape. Make one with `hrp`, `filling`, `gaussian`, `from_samples` or `load_pulse`."""

    name: str
    band: Band
    """The band to trace for it: where it is within 10 dB of its peak, or an HRP channel's own."""
    _spectrum: PulseSpectrum

    @classmethod
    def hrp(cls, channel: int) -> "Pulse":
        """The IEEE 802.15.4 reference pulse on a channel from 0 to 15: a root raised cosine about time 0."""
        band = hrp.BANDS[as_count(channel, "channel", 0, len(hrp.BANDS) - 1)]
        return _root_raised_cosine(f"hrp:{channel}", band, band[1] - band[0])

    @classmethod
    def filling(cls, band: Band) -> "Pulse":
        """The same shape, with its whole spectrum just inside `band`."""
        low, high = as_band(band)
        if low == high:
            raise InputError(f"one frequency, {low:g} Hz, holds no pulse. Give a band, or an HRP channel.")
        return _root_raised_cosine("filling", (low, high), (high - low) / (1 + hrp.ROLL_OFF))

    @classmethod
    def gaussian(cls, order: int, width: float) -> "Pulse":
        """The `order`th derivative of exp(-t^2 / (2 width^2)), with `width` in seconds and no carrier."""
        order, width = as_count(order, "order", 1, 20), as_scalar(width, "width", 1e-12, 1e-8)
        shape = functools.partial(_gaussian, order, width)
        frequencies = np.linspace(0, 2 / width, 20_001)
        name = f"gaussian:{order},{width * 1e12:g}ps"
        bands = _bands_of(name, frequencies, np.abs(shape(frequencies)) ** 2, "Give a shorter width")
        return cls(name, bands[0], PulseSpectrum(*bands, (-9 * width, 9 * width), shape))

    @classmethod
    def from_samples(
        cls, samples: ArrayLike, step: float, *, carrier: float | None = None, name: str = "samples"
    ) -> "Pulse":
        """Real samples `step` seconds apart from time 0, or baseband ones about a `carrier` in hertz."""
        values, step = _as_samples(samples), as_scalar(step, "step", 1e-14, 1e-7)
        if carrier is None and values.imag.any():
            raise InputError(f"{name} is complex, so it is baseband. Give its " + Argument("carrier") + ".")
        centre = (
            0.0 if carrier is None else as_scalar(carrier, "carrier", LOWEST_FREQUENCY, HIGHEST_FREQUENCY)
        )
        count = 2 ** math.ceil(math.log2(max(4 * len(values), 16_384)))
        frequencies = centre + np.fft.fftshift(np.fft.fftfreq(count, step))
        powers = np.abs(np.fft.fftshift(np.fft.fft(values, count))) ** 2
        is_real = (frequencies >= 0) | (carrier is not None)
        mend = (
            "If it is baseband, give its "
            + Argument("carrier")
            + "; otherwise check its times and take out any offset"
        )
        bands = _bands_of(name, frequencies[is_real], powers[is_real], mend)
        shape, lengths = functools.partial(_sampled, values, step, centre), _lengths_of(values, step)
        return cls(name, bands[0], PulseSpectrum(*bands, (0.0, lengths.whole), shape, lengths))

    def waveform(self, *, passband: bool = False, step: float | None = None) -> Waveform:
        """The pulse as it is sent, with unit energy: complex baseband, or real with `passband`."""
        spectrum = self._spectrum
        first, last = spectrum.padded_span
        frequencies = spectrum.grid(last - first)
        lines = (
            spectrum.normalised(frequencies) * (frequencies[1] - frequencies[0]) * (2**0.5 if passband else 1)
        )
        return synthesised(
            frequencies, lines[None], first, 0.0 if passband else spectrum.carrier, step, "pulse"
        )

    def __repr__(self) -> str:
        return f"<Pulse {self.name}: {self.band[0] / 1e9:.4g} to {self.band[1] / 1e9:.4g} GHz>"


spectrum_of: Callable[[Pulse], PulseSpectrum] = operator.attrgetter("_spectrum")


@functools.lru_cache(maxsize=32)  # so that equal radios compare as equal
def _root_raised_cosine(name: str, band: Band, width: float) -> Pulse:
    centre, half = sum(band) / 2, width * (1 + hrp.ROLL_OFF) / 2
    support = max(centre - half, LOWEST_FREQUENCY), min(centre + half, HIGHEST_FREQUENCY)
    span, shape = (-_REACH / width, _REACH / width), functools.partial(skirt, centre, width)
    return Pulse(name, band, PulseSpectrum(band, support, span, shape))


def skirt(centre: float, width: float, frequencies: np.ndarray) -> np.ndarray:
    """A root raised cosine's spectrum: 1 in the middle, and 3 dB down at `width` / 2 from it."""
    fall = (np.abs(frequencies - centre) / width - (1 - hrp.ROLL_OFF) / 2) / hrp.ROLL_OFF
    return np.sin(np.pi / 2 * (1 - fall.clip(0, 1)))


def _gaussian(order: int, width: float, frequencies: np.ndarray) -> np.ndarray:
    radians = 2 * np.pi * frequencies * width
    return (1j * radians) ** order * np.exp(-(radians**2) / 2)


def _sampled(values: np.ndarray, step: float, carrier: float, frequencies: np.ndarray) -> np.ndarray:
    shifted = values * np.exp(-2j * np.pi * (frequencies[0] - carrier) * step * np.arange(len(values)))
    apart = (frequencies[-1] - frequencies[0]) / (len(frequencies) - 1)
    return turned_sums(shifted, -apart * step, len(frequencies))


def _lengths_of(values: np.ndarray, step: float) -> _Lengths:
    energies = (np.abs(values) ** 2).cumsum()
    first, early, late, last = np.searchsorted(energies / energies[-1], [1e-4, 0.05, 0.95, 1 - 1e-4]).tolist()
    return _Lengths((late - early) * step, (last + 1 - first) * step, len(values) * step)


def _as_samples(samples: ArrayLike) -> np.ndarray:
    try:
        values = np.array(samples, complex)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not 2 <= len(values) <= _MOST_SAMPLES or not np.isfinite(values).all():
        raise InputError(
            Argument("samples")
            + f" is {shown_value(samples)}. Give one row of 2 to {_MOST_SAMPLES:,} finite numbers."
        )
    if not values.any():
        raise InputError("the pulse's samples are all zero. Give a pulse.")
    return values / np.abs(values).max()


def _bands_of(name: str, frequencies: np.ndarray, powers: np.ndarray, mend: str) -> tuple[Band, Band]:
    """`band` and `support`."""
    is_traced = (frequencies >= LOWEST_FREQUENCY) & (frequencies <= HIGHEST_FREQUENCY)
    if (lost := powers[~is_traced].sum() / powers.sum()) > _MOST_LOST:
        raise InputError(f"{name} has {lost:.0%} of its energy outside 100 MHz to 100 GHz. " + mend + ".")
    frequencies, powers = frequencies[is_traced], powers[is_traced]
    strong = np.flatnonzero(powers >= powers.max() / 10)
    first, last = np.searchsorted(powers.cumsum() / powers.sum(), [_NEGLIGIBLE, 1 - _NEGLIGIBLE])
    ends = frequencies[[strong[0], strong[-1], min(first, strong[0]), max(last, strong[-1])]].tolist()
    return (ends[0], ends[1]), (ends[2], ends[3])
