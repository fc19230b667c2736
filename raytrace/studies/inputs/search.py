"""From a caller's plan and points to a search."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from raytrace.arguments import Band, shown_point
from raytrace.errors import Argument, InputError
from raytrace.fields.records import Paths
from raytrace.fields.slab import stacks_of
from raytrace.fields.tables import Tables, tables_for
from raytrace.geometry.bodies import Body
from raytrace.geometry.scene import Scene, scene_of
from raytrace.plan.model import Plan
from raytrace.search.bounds.envelopes import Envelopes
from raytrace.search.default_limits import fitted_to
from raytrace.search.endpoints import RECEIVER_SHIFT, TRANSMITTER_SHIFT, Ends, ends_at
from raytrace.search.settings import Settings
from raytrace.search.solver import Search
from raytrace.transport.clearance import set_clearances
from raytrace.transport.clutter import set_depths

FARTHEST = 500e3
"""Metres from the middle of the plan to any point."""


def check_kinds(plan: Any, settings: Any, *, is_map: bool = False) -> Settings:
    """Gives the settings to search with."""
    if not isinstance(plan, Plan):
        raise InputError(
            Argument("plan") + f" is {plan!r:.60}. Give a Plan, such as load_plan(path) returns."
        )
    if settings is not None and not isinstance(settings, Settings):
        raise InputError(
            Argument("settings")
            + f" is {settings!r:.60}. Give a Settings, such as Settings(max_reflections=4)."
        )
    return fitted_to(plan, settings or Settings(), is_map=is_map)


def transmitter_in(plan: Plan, settings: Settings, point: np.ndarray, name: str) -> tuple[Scene, Ends]:
    scene = scene_of(plan, settings.walls == "sheet", point)
    ends = _placed(scene, point[None], TRANSMITTER_SHIFT, name)
    if ends.inside[0] is not None:
        raise buried(name, point, ends.inside[0])
    return scene, ends


def search_for(
    scene: Scene, transmitter: Ends, receivers: np.ndarray, band: Band, settings: Settings
) -> Search:
    def amend(paths: Paths) -> None:
        if settings.remainder and len(scene.geometry.wedges):
            set_clearances(scene, transmitter, band, settings, paths)
        if len(scene.zones.clutter):
            set_depths(scene, transmitter, paths)

    (tables, envelopes), ends = _prepared(scene, band), receivers_in(scene, receivers)
    return Search(scene, tables, settings, transmitter, ends, amend, envelopes=envelopes)


@functools.lru_cache(maxsize=1)
def _prepared(scene: Scene, band: Band) -> tuple[Tables, Callable[[], Envelopes]]:
    """The part of a search that is the same for every transmitter, and takes a draft as long as the rest."""
    tables = tables_for(stacks_of(scene.surfaces, sum(band) / 2), band)
    return tables, functools.cache(lambda: Envelopes(scene, tables))


def receivers_in(scene: Scene, points: np.ndarray) -> Ends:
    return _placed(scene, points, RECEIVER_SHIFT, "the receiver")


def buried(name: str, point: np.ndarray, body: Body) -> InputError:
    return InputError(
        name + f" at {shown_point(point)} is inside {body.label}, made of {body.material}."
        " Move it into the air."
    )


def _placed(scene: Scene, points: np.ndarray, shift: np.ndarray, name: str) -> Ends:
    far = points[np.abs(points - scene.origin).max(axis=1) > FARTHEST]
    if len(far):
        raise InputError(
            name + f" at {shown_point(far[0])} is over {FARTHEST / 1e3:g} km from the middle of the plan,"
            f" {shown_point(scene.origin)}. Give it in the plan's coordinates, in metres."
        )
    return ends_at(scene, points, shift)
