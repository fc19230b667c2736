"""How much power the limits of a search leave out, estimated from the rays that it found.

Towards each limit the rays' power is summed in steps: of one reflection, one interaction or half the dynamic
range. Narrower steps of range hold too few rays to show a trend. What lies beyond is taken to go on falling
as it does over the last two steps, but to be no more than the last step times the number of steps.
"""

from typing import NamedTuple

import numpy as np

from raytrace.channel.reflection_bounds import reflection_bounds
from raytrace.errors import Argument
from raytrace.fields.records import gains_in_clutter
from raytrace.search.batches import FLOOR
from raytrace.search.settings import MOST_DIFFRACTIONS, MOST_REFLECTIONS, Settings
from raytrace.search.solver import Search, limits_of

NOTICED_DB = 0.5

_NOTHING, _REFLECTIONS, _DIFFRACTED, _INTERACTIONS, _RANGE, _NO_RAY = range(6)


class CutOff(NamedTuple):
    """One entry per receiver."""

    db: np.ndarray
    """By how much its power is short. NaN where no ray arrives, unless no deeper search would find one."""
    cause: np.ndarray
    """A code for the limit that loses most."""

    def beside(self, diffuse: np.ndarray, rays: np.ndarray) -> "CutOff":
        """As a part of all the power, from each receiver's diffuse gain and that of its rays."""
        share = np.divide(rays, rays + diffuse, out=np.ones(len(rays)), where=diffuse > 0)
        return self._replace(db=10 * np.log10(1 + (10 ** (self.db / 10) - 1) * share))

    def notice(self, settings: Settings, noun: str) -> str | None:
        """One sentence, or None if there is nothing to say. `noun` is what to call a receiver."""
        causes, dark = self.cause[self.db > NOTICED_DB].astype(int), int((self.cause == _NO_RAY).sum())
        among = f"of {self.db.size:,} {noun}{'s' * (self.db.size != 1)}"
        findings, names = [], []
        if len(causes):
            findings.append(
                f"the search limits cut off an estimated {NOTICED_DB:g} dB or more at {len(causes):,} {among}"
            )
            names += _settings_behind(int(np.bincount(causes).argmax()), settings)
        if dark:
            limits = "them" if findings else "the search limits"
            findings.append(f"no ray arrived within {limits} at {dark:,} {among}")
            names += _settings_behind(_NO_RAY, settings)
        if not findings:
            return None
        names = [
            name
            for name in dict.fromkeys(names)
            if "reflections" not in name or getattr(settings, name) < MOST_REFLECTIONS
        ]
        sentence = ", and ".join(findings)
        sentence = sentence[0].upper() + sentence[1:]
        for number, name in enumerate(names):
            sentence += (" and " if number else ": raise ") + Argument(name)
        return sentence + "."


class CutOffEstimator:
    """Estimates for one search, batch by batch. With the remainder nothing is cut off."""

    def __init__(self, search: Search) -> None:
        geometry = search.scene.geometry
        self._settings, self._bodies = search.settings, len(geometry.bodies)
        self._bounds = reflection_bounds(geometry, search.transmitter.records, search.receivers.records)
        self._inside = search.receivers.inside

    def without_rays(self) -> CutOff:
        """For all the receivers, as it stands for those that no ray reaches."""
        settings = self._settings
        if settings.remainder:
            return _nothing(len(self._inside))
        is_exhausted = (
            self._bounds.is_convex
            and settings.max_diffractions == MOST_DIFFRACTIONS
            and settings.max_interactions is None
        )
        is_open = np.array([body is None for body in self._inside], bool) & (not is_exhausted)
        return CutOff(np.where(is_open, np.nan, 0.0), np.where(is_open, _NO_RAY, _NOTHING))

    def measure(self, rays: np.ndarray) -> tuple[np.ndarray, CutOff]:
        """From significant rays, each receiver's together: those receivers, and the estimate for each."""
        settings, is_convex, gains = self._settings, self._bounds.is_convex, gains_in_clutter(rays)
        is_first = np.diff(rays["receiver"], prepend=-1) != 0
        receivers, numbers = rays["receiver"][is_first], is_first.cumsum() - 1
        if settings.remainder:
            return receivers, _nothing(len(receivers))
        count, most = len(receivers), self._bounds.reflections[receivers]
        reflections, order = rays["reflections"].astype(np.int32), rays["order"]
        lost = np.zeros((_NO_RAY, count))

        def beyond(left: np.ndarray, steps: float, among: np.ndarray | bool = True) -> np.ndarray:
            """`left` is how many whole steps each ray is short of the limit."""
            near = np.flatnonzero((left < 2) & among)
            last, before = (
                np.bincount(2 * numbers[near] + left[near], gains[near], 2 * count).reshape(-1, 2).T
            )
            return last * np.divide(
                last, np.maximum(before - last, last / steps), out=np.zeros(count), where=last > 0
            )

        limit = settings.max_reflections
        lost[_REFLECTIONS] = beyond(limit - reflections, limit + 1, order == 0) * (most > limit)
        if not is_convex:
            limits = limits_of(settings)
            once, twice = limits.reflections_if_diffracted, limits.reflections_if_twice
            left = np.where(order == 2, twice, once) - reflections
            lost[_DIFFRACTED] = beyond(left, once + 1, order != 0)
        if (allowed := settings.max_interactions) is not None:
            is_possible = most + (0 if is_convex else self._bodies) > allowed
            lost[_INTERACTIONS] = (
                beyond(allowed - rays["interactions"].astype(int), allowed + 1) * is_possible
            )
        if (span := settings.dynamic_range_db) is not None and count:
            strongest = np.maximum.reduceat(rays["gain"], np.flatnonzero(is_first))
            is_strong = rays["gain"] > (strongest * 10 ** (-span / 20))[numbers]
            # With or without each of the mirrors that there are, and nothing else.
            is_whole = (np.bincount(numbers) >= 2**most) & (np.bincount(numbers, order) == 0)
            lost[_RANGE] = beyond(is_strong, 2) * (~is_whole & (strongest * 10 ** (-span / 10) > FLOOR))
        # A further reflection is also a further interaction, so those are the same rays.
        missing = np.maximum(lost[_REFLECTIONS] + lost[_DIFFRACTED], lost[_INTERACTIONS]) + lost[_RANGE]
        total = np.bincount(numbers, gains, count)
        share = np.divide(missing, total, out=np.zeros(count), where=missing > 0)
        return receivers, CutOff(10 * np.log10(1 + share), lost.argmax(axis=0))


def _nothing(count: int) -> CutOff:
    return CutOff(np.zeros(count), np.full(count, _NOTHING))


def _settings_behind(cause: int, settings: Settings) -> list[str]:
    """Those that must be raised together."""
    if cause == _RANGE:
        return ["dynamic_range_db"]
    if cause == _NO_RAY and settings.max_interactions is not None:
        return ["max_interactions"]
    if cause == _NO_RAY and settings.max_diffractions < MOST_DIFFRACTIONS:
        return ["max_diffractions"]
    names = ["max_reflections"]
    if cause != _REFLECTIONS:
        names += ["max_interactions" if cause == _INTERACTIONS else "max_reflections_if_diffracted"]
    if cause != _INTERACTIONS and settings.max_interactions is not None:
        names += ["max_interactions"]
    least = min(getattr(settings, name) for name in names)
    return [name for name in names if getattr(settings, name) == least]
