"""The progress bar, and how the work of a transmitter is divided between its stages."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from raytrace.arguments import Band
from raytrace.geometry.scene import Scene
from raytrace.jit.events import seconds_compiling
from raytrace.search.beams.candidates import has_backward_pass
from raytrace.search.default_limits import work_in
from raytrace.search.settings import Settings
from raytrace.search.solver import limits_of
from raytrace.transport.remainder import has_remainder

Advance = Callable[[float], object]

# Processor seconds, as they are on real buildings. Only their ratios matter.
_LAUNCH, _METRE, _PANEL = 0.1, 0.025, 1e-4  # at the default tolerance; metres count up to `_WIDEST`
_WIDEST = 50.0
_TREE, _SHINING = 8e-4, 2.5e-5  # for a unit of the search's work; the second times the root of the receivers
_WITHOUT_BACKWARD_PASS = 0.35
_MANY = 300  # receivers, whose rays take as long to lift as the trees take to grow
_CELL = {True: 4e-5, False: 1.5e-4}  # at one frequency, and over a band


class Pace(NamedTuple):
    """About how long each stage takes."""

    launching: float
    growing: float
    lifting: float

    def parts(self, advance: Advance) -> tuple[Advance, Advance]:
        """One for the launch and one for the search, each of which counts up to the whole."""
        share = self.launching / sum(self)
        return lambda done: advance(done * share), lambda done: advance(done * (1 - share))


def pace_of(scene: Scene, settings: Settings, receivers: int, map_band: Band | None = None) -> Pace:
    """A map sums its cells as it lifts their rays."""
    panels = scene.geometry.panels
    across = min(math.sqrt(np.ptp(panels["x"]) * np.ptp(panels["y"])), _WIDEST) if len(panels) else 0.0
    launching = (_LAUNCH + _METRE * across + _PANEL * len(panels)) * (0.5 / settings.tolerance_db) ** 2
    growing = (work_in(scene.geometry, settings) + 1) * (_TREE + _SHINING * math.sqrt(receivers))
    if not has_backward_pass(limits_of(settings)):
        growing *= _WITHOUT_BACKWARD_PASS
    lifting = growing * min(receivers / _MANY, 1.0)
    if not has_remainder(scene, settings):
        return Pace(0.0, growing, lifting)
    return Pace(
        launching, growing, lifting + (_CELL[map_band[0] == map_band[1]] * receivers if map_band else 0)
    )


_FOLLOWER: ContextVar[Callable[[float], object] | None] = ContextVar("follower", default=None)


@contextmanager
def followed_by(follower: Callable[[float], object]) -> Iterator[None]:
    """Meanwhile, `follower` takes the place of every bar, and is told the share of it that is done."""
    token = _FOLLOWER.set(follower)
    try:
        yield
    finally:
        _FOLLOWER.reset(token)


@contextmanager
def progress_bar(total: int, is_shown: bool) -> Iterator[Advance]:
    """Yields a function that takes more of `total` as done. The bar appears only if the work lasts."""
    if (follower := _FOLLOWER.get()) or not is_shown:
        so_far = 0.0

        def tell(done: float) -> None:
            nonlocal so_far
            so_far += done
            if follower:
                follower(min(so_far / max(total, 1), 1.0))

        yield tell
        return
    from tqdm import tqdm

    layout = "Tracing {percentage:3.0f}%|{bar}| {elapsed}, about {remaining} to go"
    interval = 0.1 if sys.stderr.isatty() else 10.0  # A log keeps every update.
    bar = tqdm(
        total=1.0,
        delay=1.0,
        leave=False,
        file=sys.stderr,
        bar_format=layout,
        smoothing=0,
        mininterval=interval,
    )
    started = bar.start_t - seconds_compiling()

    def advance(done: float) -> None:
        # A first run's compiling says nothing of the time to come.
        shift = started + seconds_compiling() - bar.start_t
        bar.start_t, bar.last_print_t = bar.start_t + shift, bar.last_print_t + shift
        bar.update(min(done / max(total, 1), 1.0 - 1e-9 - bar.n))

    with bar:
        yield advance
