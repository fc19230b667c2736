"""A plan made ready for tracing, and where points lie in it."""

import threading
from collections import OrderedDict
from typing import NamedTuple

import numpy as np
import shapely

from raytrace.geometry.bodies import Body
from raytrace.geometry.cache import cached_on_disk
from raytrace.geometry.columns import strongest
from raytrace.geometry.extent import extent_of
from raytrace.geometry.flatten import Flattened
from raytrace.geometry.prisms import prisms_of
from raytrace.geometry.sheets import sheets_of
from raytrace.geometry.zones import zones_of
from raytrace.jit.threads import check_cancelled
from raytrace.plan.model import BESIDE_THE_BUILDING, Plan, building_of
from raytrace.plan.tessellation import tessellation_of

_REMEMBERED = 4
_recent: OrderedDict[tuple, "Scene"] = OrderedDict()
_lock = threading.Lock()


class Places(NamedTuple):
    """Where points lie. `inside` is the body that holds each, or None for a point in the air."""

    triangles: np.ndarray
    inside: list[Body | None]


class Scene:
    """Coordinates in a scene are the plan's less `origin`, so map coordinates lose no precision."""

    name = ""
    """Tells it from any other."""

    def __init__(self, plan: Plan, origin: np.ndarray, sheets: bool, entered: frozenset[int]) -> None:
        self.origin = np.append(origin, 0.0)
        flattened = Flattened(prisms_of(plan, origin, sheets, entered), sheets_of(plan, origin))
        self.geometry = flattened.geometry
        self.bodies = flattened.bodies
        self.surfaces = flattened.surfaces
        self.zones = zones_of(plan, origin)
        self.regions = flattened.network.regions
        """For each triangle, a number shared by those that no outline separates."""
        self._columns = flattened.columns
        triangles = shapely.polygons(flattened.network.vertices[flattened.network.triangles])
        self._tree = shapely.STRtree(triangles)
        self.column_areas = np.bincount(self.geometry.portals["column"][::3], shapely.area(triangles))

    def triangles_at(self, points: np.ndarray) -> np.ndarray:
        """`points` is (n, 3), in the scene's coordinates."""
        point, triangle = self._tree.query(shapely.points(points[:, :2]), "intersects")
        triangles = np.empty(len(points), np.int32)
        triangles[point] = triangle
        return triangles

    def locate(self, points: np.ndarray) -> Places:
        triangles = self.triangles_at(points)
        inside: list[Body | None] = []
        columns = self.geometry.portals["column"][3 * triangles]
        for column, z in zip(columns.tolist(), points[:, 2].tolist(), strict=True):
            bodies = self._columns[column].above(z)
            inside.append(strongest(bodies) if bodies else None)
        return Places(triangles, inside)


def scene_of(plan: Plan, sheets: bool, transmitter: np.ndarray) -> Scene:
    """The scene for a plan. The last few are kept, since building one takes longer than a link."""
    origin = np.round(extent_of(plan, transmitter).sum(axis=0) / 2)
    entered = frozenset(
        index
        for index, item in enumerate(plan.objects)
        if item.z[0] <= transmitter[2] <= item.z[1]
        and shapely.intersects_xy(shapely.polygons(item.outline), *transmitter[:2])
    )
    key = building_of(plan), *origin.tolist(), sheets, entered
    with _lock:
        if key not in _recent:
            check_cancelled()
            bare = plan.model_dump(exclude={*BESIDE_THE_BUILDING, "surfaces"})
            name = f"{bare!r} {tessellation_of(plan.surfaces).digest} {key[1:]}"
            _recent[key] = cached_on_disk(name, lambda: Scene(plan, origin, sheets, entered))
            _recent[key].name = name
            if len(_recent) > _REMEMBERED:
                _recent.popitem(last=False)
        _recent.move_to_end(key)
        return _recent[key]
