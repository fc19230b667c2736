"""Positioning by two-way ranging for a report, from the rays that its maps find anyway."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from raytrace.plan.transmitters import Transmitter
from raytrace.studies.building.building import Building
from raytrace.studies.coverage.maps import Mapper
from raytrace.studies.inputs.conditions import Conditions
from raytrace.studies.inputs.places import Places
from raytrace.studies.positioning.cells import Level, Site, cells_on
from raytrace.studies.positioning.design import Design
from raytrace.studies.positioning.links import Fan, Job, Listener
from raytrace.studies.positioning.radios import anchors_of
from raytrace.studies.positioning.setting import design_of
from raytrace.studies.positioning.system import System
from raytrace.studies.positioning.wearer import NO_BODY


class Locator:
    def __init__(self, mapper: Mapper, given: Sequence[Any], conditions: Conditions, within: float) -> None:
        """`given` are the mapper's transmitters, or their points."""
        system = System(within=within, mask=None)
        transmitters = [
            each.model_copy(update={"name": name})
            if isinstance(each, Transmitter)
            else Transmitter(name, each)
            for name, each in zip(mapper.names, given, strict=True)
        ]
        self._anchors, self._positions = anchors_of(transmitters, conditions, system), mapper.transmitters
        self._job, self._fans = Job(mapper.plan, conditions, system, NO_BODY, np.empty((0, 3))), list[Fan]()

    @contextmanager
    def listening(self, number: int, points: np.ndarray) -> Iterator[Listener]:
        yield (listener := Listener(self._job, self._anchors[number], points))
        self._fans.append(listener.fan())

    def design_for(self, building: Building, places: Places, area: np.ndarray) -> Design | None:
        """None if no cell is in a room. The points were the probes, and then each map's cells."""
        levels = [Level(each.storey, each.grid, each.spaces) for each in building.maps]
        judged = len(building.probes) + np.flatnonzero(np.concatenate([each.spaces >= 0 for each in levels]))
        if not len(judged):
            return None
        site = Site(self._job.plan, places, [each.storey for each in levels], area)
        fans = [self._fans.pop(0).select(judged) for _ in self._anchors]
        return design_of(site, cells_on(levels, site, self._positions), self._anchors, fans, self._job)
