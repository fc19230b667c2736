"""The places where an anchor could be fixed: under ceilings, on walls and columns, and on poles in the open.

Each room offers its corners, since anchors round a tag give the best geometry, and a lattice between them.
"""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from raytrace.plan.section import depth_of, section_of
from raytrace.plan.tessellation import tessellation_of
from raytrace.plan.transmitters import Mounting
from raytrace.studies.inputs.places import CLEARANCE
from raytrace.studies.inputs.storeys import Storey, storey_at
from raytrace.studies.placement.zones import Zone
from raytrace.studies.positioning.cells import Site

_STANDOFF = CLEARANCE + 0.01  # metres from a wall or a ceiling
_INSET = 0.25  # more from the walls, for one on the ceiling
_UNDER_CEILING, _HIGHEST_ON_WALL, _LOW, _POLE = 0.4, 4.5, 0.4, 3.0  # metres
_LEAST_PITCH, _CROWDED = 0.75, 0.5  # metres; pitches
_SPARSER = 1.6  # along the walls than overhead, where most anchors end up
_DROP = 1.5  # metres: a ceiling that is this far over the walls' anchors has most of its own on rods
_TURN = 0.3  # metres by which an outline must bend to make a corner
_PANES = "glass", "glazing"


class Mount(NamedTuple):
    position: tuple[float, float, float]
    mounting: Mounting | None = None
    facing_deg: float | None = None
    """Away from its wall."""


class Rules(NamedTuple):
    mountings: Collection[str]
    height: float | None
    """Above the floor. By default as high as is usual."""
    has_low: bool
    """Whether walls also offer a place near the floor, which a fix of the height needs."""
    kept_out: list[Zone]


def mounts_in(site: Site, rules: Rules, most: int) -> list[Mount]:
    """About `most`, unless the rooms' corners alone are more."""
    floors = [_Floor(site, storey, rules) for storey in site.storeys]
    pitch = max(math.sqrt(sum(each.area for each in floors) / most), _LEAST_PITCH)
    for _ in range(8):
        mounts = allowed([mount for floor in floors for mount in floor.mounts(pitch)], site, rules.kept_out)
        if len(mounts) <= 1.1 * most:
            break
        pitch *= min(math.sqrt(len(mounts) / most) * 1.03, 1.4)
    return mounts


def allowed(mounts: list[Mount], site: Site, kept_out: list[Zone]) -> list[Mount]:
    points = np.reshape([each.position for each in mounts], (-1, 3))
    storeys, is_out = (
        np.array([storey_at(z, site.storeys) for z in points[:, 2]], int),
        np.zeros(len(points), bool),
    )
    for zone in kept_out if mounts else ():
        is_out |= zone.holds(points, storeys)
    return list({each.position: each for each, out in zip(mounts, is_out, strict=True) if not out}.values())


class _Floor:
    def __init__(self, site: Site, storey: Storey, rules: Rules) -> None:
        self._site, self._storey, self._rules = site, storey, rules
        slabs = [each for each in site.plan.slabs if each.z[0] > max(storey.height, storey.floor + 1.5)]
        holes = [shapely.union_all([shapely.Polygon(hole) for hole in each.holes]) for each in slabs]
        self._slabs = shapely.STRtree(
            [shapely.Polygon(each.outline) - own for each, own in zip(slabs, holes, strict=True)]
        )
        self._undersides = np.array([each.z[0] for each in slabs])
        self._rooms = [
            room
            for each in storey.spaces
            if not (room := each.shape & shapely.box(*site.area.ravel())).is_empty
        ]
        self._solids: dict[float, tuple[shapely.Geometry, shapely.Geometry]] = {}
        self.area = sum(each.area for each in self._rooms)

    def mounts(self, pitch: float) -> Iterator[Mount]:
        for room in self._rooms:
            kept: list[Mount] = []
            # Corners come first, and so are the ones that stay where places are crowded.
            for mounts, apart in self._offers(room, pitch):
                points = np.reshape([each.position for each in mounts], (-1, 3))
                for mount, is_free in zip(mounts, self._site.places.is_free(points, 0.0), strict=True):
                    if is_free and all(math.dist(mount.position, other.position) > apart for other in kept):
                        kept.append(mount)
            yield from kept

    def _offers(self, room: shapely.Geometry, pitch: float) -> Iterator[tuple[list[Mount], float]]:
        rules, floor = self._rules, self._storey.floor
        (ceiling,) = self._ceilings(shapely.get_coordinates(room.representative_point()))
        usual = (
            min(ceiling - _UNDER_CEILING, floor + _HIGHEST_ON_WALL) if ceiling < math.inf else floor + _POLE
        )
        heights = [usual if rules.height is None else floor + rules.height, *[floor + _LOW] * rules.has_low]
        heights = [round(z, 2) for z in heights if "wall" in rules.mountings]
        inner = (room - self._solids_at(round(usual, 2))[0]).buffer(-_INSET, join_style="mitre")
        outlines = [(z, room - self._solids_at(z)[0]) for z in heights]
        crowded, is_hall = _CROWDED * pitch, rules.height is None and _DROP < ceiling - usual < math.inf
        in_corners, sparse = min(crowded, 0.5 * math.sqrt(room.area)), _SPARSER * pitch
        for z, outline in outlines:
            yield self._on_walls(_corners(outline), z), in_corners
        height = usual - floor if is_hall else rules.height
        yield self._overhead(_corners(inner), height), in_corners
        yield self._overhead(_lattice(inner, pitch), height), crowded
        for z, outline in outlines:
            yield self._on_walls(_along(outline, pitch if is_hall else sparse), z), crowded
        if not outlines:
            yield self._overhead(_along(inner, sparse), height), crowded
        if is_hall:
            yield self._overhead(_lattice(room.buffer(-_INSET), _SPARSER * sparse), None), 0.0

    def _ceilings(self, points: np.ndarray) -> np.ndarray:
        ceilings = np.full(len(points), math.inf)
        point, slab = self._slabs.query(shapely.points(points), "intersects")
        np.minimum.at(ceilings, point, self._undersides[slab])
        plan, cut = self._site.plan, tessellation_of(self._site.plan.surfaces)
        point, surface, z = cut.plumbed(points)
        depths = np.array([depth_of(plan, *make) for make in cut.makes])[cut.make_of[surface]]
        z -= depths / 2 / np.abs(cut.axes[surface, 2, 2])
        is_overhead = z > self._storey.floor + 1.5
        np.minimum.at(ceilings, point[is_overhead], z[is_overhead])
        return ceilings

    def _solids_at(self, z: float) -> tuple[shapely.Geometry, shapely.Geometry]:
        """All that stands at this height, with an antenna's air round it, and the part that takes a screw."""
        if z not in self._solids:
            section = section_of(self._site.plan, z)
            shapes = [shape for _, shape in (*section.cut, *section.interiors)] + section.reveals
            firm = [shape for material, shape in section.cut if not any(map(material.__contains__, _PANES))]
            self._solids[z] = (
                shapely.union_all(shapes).buffer(_STANDOFF, join_style="mitre"),
                shapely.union_all(firm) - shapely.union_all(section.reveals).buffer(0.01),
            )
        return self._solids[z]

    def _overhead(self, points: np.ndarray, height: float | None) -> list[Mount]:
        """Hung at this height above the floor, or for None just under the ceiling."""
        floor, mounts = self._storey.floor, []
        for (x, y), ceiling in zip(points.round(2).tolist(), self._ceilings(points).tolist(), strict=True):
            mounting: Mounting = "ceiling" if ceiling < math.inf else "pole"
            z = floor + (height or _POLE) if height or mounting == "pole" else math.inf
            if mounting in self._rules.mountings:
                mounts.append(Mount((x, y, round(min(z, ceiling - _STANDOFF), 2)), mounting))
        return mounts

    def _on_walls(self, points: np.ndarray, z: float) -> list[Mount]:
        firm = self._solids_at(z)[1]
        if firm.is_empty or not len(points):
            return []
        lines = shapely.get_coordinates(shapely.shortest_line(firm, shapely.points(points))).reshape(-1, 2, 2)
        ways = lines[:, 1] - lines[:, 0]
        is_near = (np.hypot(*ways.T) < 1.1 * _STANDOFF) & (z < self._ceilings(points) - CLEARANCE)
        facings = np.degrees(np.arctan2(ways[:, 1], ways[:, 0])).round() + 0.0
        return [
            Mount((x, y, z), "wall", facing)
            for (x, y), facing in zip(
                points[is_near].round(2).tolist(), facings[is_near].tolist(), strict=True
            )
        ]


def _parts(shape: shapely.Geometry) -> list[shapely.Polygon]:
    return [
        each for each in shapely.get_parts(shape) if isinstance(each, shapely.Polygon) and each.area > 0.05
    ]


def _corners(shape: shapely.Geometry) -> np.ndarray:
    """Those of its outlines that point outwards, the furthest from the middle first."""
    corners = [np.empty((0, 2))]
    for part in _parts(shape):
        points = shapely.get_coordinates(shapely.orient_polygons(part.simplify(_TURN)).exterior)[:-1]
        (x0, y0), (x1, y1) = (points - np.roll(points, 1, axis=0)).T, (np.roll(points, -1, axis=0) - points).T
        points = points[x0 * y1 > y0 * x1]
        corners.append(points[np.argsort(-np.hypot(*(points - part.centroid.coords[0]).T), kind="stable")])
    return np.concatenate(corners)


def _lattice(shape: shapely.Geometry, pitch: float) -> np.ndarray:
    """Square with each part, and with a point in its middle."""
    found = [np.empty((0, 2))]
    for part in _parts(shape):
        corners = shapely.get_coordinates(shapely.oriented_envelope(part))
        sides = corners[1] - corners[0], corners[3] - corners[0]
        reaches = [int(np.hypot(*side) / 2 / pitch) for side in sides]
        one, other = (
            np.arange(-n, n + 1)[:, None] * side * pitch / np.hypot(*side)
            for n, side in zip(reaches, sides, strict=True)
        )
        points = (corners[:4].mean(axis=0) + one[:, None] + other).reshape(-1, 2)
        found.append(points[shapely.contains_xy(part, *points.T)])
    return np.concatenate(found)


def _along(shape: shapely.Geometry, pitch: float) -> np.ndarray:
    """On its outlines and round its columns, with one in the middle of each side."""
    found = [np.empty((0, 2))]
    for ring in shapely.get_rings(_parts(shape)) if _parts(shape) else ():
        points = shapely.get_coordinates(ring.simplify(0.02))
        for start, side in zip(points, np.diff(points, axis=0), strict=False):
            reach = int(max(np.hypot(*side) / 2 / pitch - _CROWDED, 0))
            found.append(
                start + side * (0.5 + np.arange(-reach, reach + 1)[:, None] * pitch / np.hypot(*side))
            )
    return np.concatenate(found)
