"""Where in a plan an antenna can stand: on each storey indoors, or on the open ground."""

import numpy as np
import shapely

from raytrace.errors import InputError
from raytrace.geometry.floors import HEADROOM, Level, floors_of, inside_of
from raytrace.geometry.obstacles import Obstacles
from raytrace.plan.model import Plan
from raytrace.plan.tessellation import tessellation_of

CLEARANCE = 0.15
"""Metres of air beside an antenna: enough for a 3 x 3 grid of them."""

_TRIES = 40


class Places:
    """`area`, as (x0, y0, x1, y1), takes the place of the building's outline."""

    def __init__(self, plan: Plan, is_outdoors: bool, area: tuple[float, ...] | None = None) -> None:
        self.obstacles, self.is_outdoors = Obstacles(plan), is_outdoors
        bounds = None if area is None else shapely.box(*area)
        storeys = _outdoors(plan, bounds) if is_outdoors else _indoors(plan, bounds)
        self.storeys = [each for each in storeys if each.ground.area > 1e-2]
        self._kind = "open ground" if is_outdoors else "floor"
        self._objects = shapely.STRtree([shapely.Polygon(each.outline) for each in plan.objects])
        self._object_heights = np.array([each.z for each in plan.objects]).reshape(-1, 2)
        self._surfaces = tessellation_of(plan.surfaces)
        shapely.prepare([each.ground for each in self.storeys])

    def anywhere(self, count: int, height: float, generator: np.random.Generator) -> np.ndarray:
        """Points `height` above the floor, spread evenly at random over all of it."""
        shapes = [shapely.get_parts(shapely.constrained_delaunay_triangles(e.ground)) for e in self.storeys]
        found = np.empty((0, 3))
        if shapes:
            triangles = np.concatenate(shapes)
            corners, areas = (
                shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3],
                shapely.area(triangles),
            )
            levels = np.repeat([each.z for each in self.storeys], list(map(len, shapes)))
            for _ in range(_TRIES):
                chosen = generator.choice(len(areas), max(2 * count, 200), p=areas / areas.sum())
                xy = np.einsum("ij,ijk->ik", generator.dirichlet([1, 1, 1], len(chosen)), corners[chosen])
                points = np.column_stack([xy, levels[chosen] + height]).round(3)
                found = np.concatenate([found, points[self.is_free(points, height)]])
                if len(found) >= count:
                    return found[:count]
        raise InputError(
            f"there is no {self._kind} with room for an antenna {height:g} m above it. Check the environment"
            " and the height, or give an area."
        )

    def around(
        self,
        centre: np.ndarray,
        count: int,
        distances: tuple[float, float],
        height: float,
        generator: np.random.Generator,
    ) -> np.ndarray:
        """Up to `count` points on any storey, tried at random bearings and evenly in the log of distance."""
        found = np.empty((0, 3))
        for _ in range(_TRIES if self.storeys else 0):
            size = max(4 * count, 200)
            storey = generator.integers(len(self.storeys), size=size)
            z = np.array([each.z for each in self.storeys])[storey] + height
            flat = (
                np.exp(2 * generator.uniform(np.log(distances[0]), np.log(distances[1]), size))
                - (z - centre[2]) ** 2
            )
            offset = np.sqrt(np.maximum(flat, 0)) * np.exp(2j * np.pi * generator.random(size))
            points = np.column_stack([centre[0] + offset.real, centre[1] + offset.imag, z]).round(3)
            grounds = np.array([each.ground for each in self.storeys])[storey]
            apart = np.linalg.norm(points - centre, axis=1)
            is_wanted = (flat > 0) & (apart >= distances[0]) & (apart <= distances[1])
            points = points[is_wanted & shapely.contains_xy(grounds, *points[:, :2].T)]
            found = np.concatenate([found, points[self.is_free(points, height)]])
            if len(found) >= count:
                break
        return found[:count]

    def is_free(self, points: np.ndarray, height: float) -> np.ndarray:
        """Clear of solids, not inside a cupboard, and not above the ceiling of the floor `height` below."""
        point, item = self._objects.query(shapely.points(points[:, :2]), "intersects")
        z, (bottom, top) = points[point, 2], self._object_heights[item].T
        is_free = self.obstacles.is_clear(points, CLEARANCE, 0.02)
        is_free[point[(z > bottom) & (z < top)]] = False
        point, _, z = self._surfaces.plumbed(points)  # Nor on a flight of stairs or a roof, or in a van.
        is_free[point[(z > points[point, 2] - height + CLEARANCE) & (z < points[point, 2] + CLEARANCE)]] = (
            False
        )
        if height > HEADROOM:
            is_free &= self.obstacles.between(points - [0, 0, height - 0.01], points).floors == 0
        return is_free


def _indoors(plan: Plan, bounds: shapely.Geometry | None) -> list[Level]:
    """A plan with no indoors gives its open ground."""
    floors = [(floor, inside) for floor in floors_of(plan) if (inside := inside_of(plan, floor)).area > 1]
    if bounds is not None:
        floors = [(floor, floor.ground & bounds if floor.is_drawn else bounds) for floor, _ in floors]
    return [Level(floor.z, inside) for floor, inside in floors] or _outdoors(plan, bounds)


def _outdoors(plan: Plan, bounds: shapely.Geometry | None) -> list[Level]:
    """Under open sky, at about the level that is nearest to z = 0."""
    floors = floors_of(plan)
    level = min(floors, key=lambda floor: abs(floor.z)).z
    floors = [floor for floor in floors if abs(floor.z - level) < HEADROOM]
    if bounds is None:
        return [Level(floor.z, floor.ground - floor.covered) for floor in floors]
    beyond = bounds - shapely.union_all([shapely.Polygon(slab.outline) for slab in plan.slabs])
    drawn = [Level(floor.z, (floor.ground - floor.covered) & bounds) for floor in floors if floor.is_drawn]
    return [*drawn, Level(level, beyond)]
