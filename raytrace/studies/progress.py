"""The progress bar, and how the work of a transmitter is divided between its stages."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from raytrace.arguments import Band
from raytrace.geometry.scene import Scene
from raytrace.search.depth import work_in
from raytrace.search.settings import Settings
from raytrace.transport.remainder import has_remainder

Advance = Callable[[float], object]

# Processor seconds, as they are on real buildings. Only their ratios matter.
_LAUNCH, _PANEL = 0.2, 2e-4  # at the default tolerance
_TREE, _SHINING = 8e-4, 2.5e-5  # for a unit of the search's work; the second times the root of the receivers
_CELL = {True: 4e-5, False: 1.3e-4}  # at one frequency, and over a band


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
    launching = (_LAUNCH + _PANEL * len(scene.geometry.panels)) * (0.5 / settings.tolerance_db) ** 2
    growing = (work_in(scene.geometry, settings) + 1) * (_TREE + _SHINING * math.sqrt(receivers))
    lifting = growing * (1.0 if settings.max_diffractions and settings.max_reflections_if_diffracted else 0.3)
    if not has_remainder(scene, settings):
        return Pace(0.0, growing, growing)
    return Pace(
        launching, growing, lifting + (_CELL[map_band[0] == map_band[1]] * receivers if map_band else 0)
    )


@contextmanager
def progress_bar(total: int, is_shown: bool) -> Iterator[Advance]:
    """Yields a function that takes more of `total` as done. The bar appears only if the work lasts."""
    if not is_shown:
        yield lambda done: None
        return
    from tqdm import tqdm

    layout = "Tracing {percentage:3.0f}%|{bar}| {elapsed}, about {remaining} to go"
    interval = 0.1 if sys.stderr.isatty() else 10.0  # A log keeps every update.
    with tqdm(
        total=1.0,
        delay=1.0,
        leave=False,
        file=sys.stderr,
        bar_format=layout,
        smoothing=0,
        mininterval=interval,
    ) as bar:
        yield lambda done: bar.update(min(done / max(total, 1), 1.0 - 1e-9 - bar.n))
