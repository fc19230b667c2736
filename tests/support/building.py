"""A plan as a bare list of prisms and flat faces, with nothing merged or indexed."""

import itertools
from dataclasses import dataclass, field

import numpy as np
import shapely

from support.optics import MEDIA, cross, permittivity, unit, wavenumber

UP = np.array([0.0, 0.0, 1.0])


@dataclass(eq=False)
class Part:
    """A straight wall, door, slab or block. Its layers start on the side that `normal` points to."""

    layers: list
    normal: np.ndarray | None
    """None for a block, which is a half-space from every side."""
    host: "Part | None" = None
    """The wall round a door or a pane."""

    @property
    def thickness(self):
        return sum(thickness for _, thickness in self.layers)

    @property
    def is_floor(self):
        return self.normal is UP

    @property
    def is_metal(self):
        return any(medium == MEDIA["metal"] for medium, _ in self.layers)

    @property
    def absorption_db(self):
        """At 5 GHz, straight through."""
        nepers = sum(-np.sqrt(permittivity(medium, 5e9)).imag * depth for medium, depth in self.layers)
        return 20 * np.log10(np.e) * wavenumber(5e9) * nepers

    def gives_way_to(self, other):
        """Of a leaf and its wall a ray pays for the thicker, unless the thinner absorbs 2 dB more."""
        is_pair = self.host is other or other.host is self
        return is_pair and self.thickness < other.thickness and self.absorption_db < other.absorption_db + 2

    def layers_from(self, side):
        return self.layers if self.normal is None or side @ self.normal > 0 else self.layers[::-1]


@dataclass(eq=False)
class Prism:
    outline: shapely.Geometry
    bottom: float
    top: float
    part: Part

    def holds(self, points):
        x, y, z = np.moveaxis(points, -1, 0)
        return (self.bottom < z) & (z < self.top) & shapely.intersects_xy(self.outline, x, y)


@dataclass(eq=False)
class Face:
    """`shape` is drawn on the two `axes` from `origin`. A sheet is two faces, back to back."""

    origin: np.ndarray
    axes: np.ndarray
    normal: np.ndarray
    shape: shapely.Geometry
    part: Part
    is_sheet: bool

    def holds(self, points):
        """For points in the face's plane."""
        return shapely.intersects_xy(self.shape, *((points - self.origin) @ self.axes.T).T)

    @property
    def is_broad(self):
        """Not an end, a jamb or a sill."""
        return self.part.normal is None or abs(self.normal @ self.part.normal) > 1 - 1e-9

    def borders(self):
        for ring in shapely.get_rings(shapely.get_parts(self.shape)):
            yield from itertools.pairwise(self.origin + shapely.get_coordinates(ring) @ self.axes)


@dataclass
class Building:
    prisms: list = field(default_factory=list)
    faces: list = field(default_factory=list)

    def is_solid_at(self, points):
        return np.any(
            [np.zeros(points.shape[:-1], bool), *(each.holds(points) for each in self.prisms)], axis=0
        )

    def add_prism(self, outline, bottom, top, part):
        outline = shapely.orient_polygons(outline)
        self.prisms.append(Prism(outline, bottom, top, part))
        self.add_level(outline, top, part, [1])
        self.add_level(outline, bottom, part, [-1])
        for ring in shapely.get_rings(shapely.get_parts(outline)):
            for start, end in itertools.pairwise(shapely.get_coordinates(ring)):
                self.add_upright(start, end, bottom, top, part, [1])

    def add_level(self, outline, z, part, sides=(1, -1)):
        self.faces += [
            Face(z * UP, np.eye(3)[:2], side * UP, outline, part, len(sides) > 1) for side in sides
        ]

    def add_upright(self, start, end, bottom, top, part, sides=(1, -1)):
        axes = np.array([[*unit(end - start), 0.0], UP])
        shape = shapely.box(0, bottom, np.linalg.norm(end - start), top)
        origin = np.array([*start, 0.0])
        self.faces += [Face(origin, axes, side * cross(*axes), shape, part, len(sides) > 1) for side in sides]


def building_of(plan, walls="solid"):
    building, sheets = Building(), walls == "sheet"
    for wall in plan.walls:
        _add_wall(building, plan, wall, sheets)
    for slab in plan.slabs:
        outline = shapely.Polygon(slab.outline) - shapely.union_all([shapely.Polygon(h) for h in slab.holes])
        part = Part(_layers(plan, slab.material, slab.z[1] - slab.z[0]), UP)
        if sheets:
            building.add_level(outline, sum(slab.z) / 2, part)
        else:
            building.add_prism(outline, *slab.z, part)
    for item in plan.objects:
        _add_object(building, plan, item, sheets)
    return building


def _layers(plan, name, thickness):
    material = plan.materials.get(name)
    if material is None:
        return [(MEDIA[name], thickness)]
    if material.layers:
        return [each for layer in material.layers for each in _layers(plan, layer.material, layer.thickness)]
    return [((material.permittivity, 0.0, material.conductivity or 0.0, 0.0), thickness)]


def _left(direction):
    return np.array([-direction[1], direction[0]])


def _strip(start, end, thickness, before=None, after=None):
    """The outline of a straight wall, mitred on the outside of a bend from `before` or on to `after`."""
    along, half = unit(end - start), thickness / 2
    corners = []
    for point, forward, onward in ((end, along, after), (start, -along, None if before is None else -before)):
        turn = 0.0 if onward is None else np.arctan2(_left(forward) @ onward, forward @ onward)
        reach = half * np.tan(turn / 2)
        right = point - half * _left(forward) + max(reach, 0) * forward
        left = point + half * _left(forward) + max(-reach, 0) * forward
        corners += [right, point, left] if turn else [right, left]
    return shapely.Polygon(corners)


def _add_wall(building, plan, wall, sheets):
    """Only the bends within one wall are mitred, and each opening must lie within one straight run."""
    points = np.array(wall.points)
    directions = [unit(end - start) for start, end in itertools.pairwise(points)]
    is_closed = (points[0] == points[-1]).all()
    neighbours = [directions[-1] if is_closed else None, *directions, directions[0] if is_closed else None]
    marks = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    for run, (first, last) in enumerate(itertools.pairwise(marks)):
        normal = np.array([*_left(directions[run]), 0.0])
        part = Part(_layers(plan, wall.material, wall.thickness), normal)
        pieces, reached = [], first
        for opening in sorted((each for each in wall.openings if first < each.at < last), key=lambda o: o.at):
            near, far = opening.at, opening.at + opening.width
            pieces += [(reached, near, *wall.z, part)]
            pieces += [(near, far, wall.z[0], opening.z[0], part), (near, far, opening.z[1], wall.z[1], part)]
            if opening.material:
                leaf = Part(_layers(plan, opening.material, opening.thickness), normal, host=part)
                pieces += [(near, far, *opening.z, leaf)]
            reached = far
        for near, far, bottom, top, made_of in [*pieces, (reached, last, *wall.z, part)]:
            if top - bottom < 1e-9:
                continue
            start, end = (points[run] + (mark - first) * directions[run] for mark in (near, far))
            if sheets:
                building.add_upright(start, end, bottom, top, made_of)
            else:
                bends = (
                    neighbours[run] if near == first else None,
                    neighbours[run + 2] if far == last else None,
                )
                building.add_prism(_strip(start, end, made_of.thickness, *bends), bottom, top, made_of)


def _add_object(building, plan, item, sheets):
    """Objects must be convex, and the solid ones either stout or as flat as a table top."""
    outline, (bottom, top) = shapely.orient_polygons(shapely.Polygon(item.outline)), item.z
    if item.thickness is None and item.material not in plan.materials:
        is_table = top - bottom < 0.1
        layers = _layers(plan, item.material, top - bottom if is_table else np.inf)
        building.add_prism(outline, bottom, top, Part(layers, UP if is_table else None))
        return
    layers = _layers(plan, item.material, item.thickness)
    lid, base = Part(layers, UP), Part(layers[::-1], UP)
    if sheets:
        building.add_level(outline, top, lid)
        building.add_level(outline, bottom, base)
    else:
        building.add_prism(outline, top - lid.thickness, top, lid)
        building.add_prism(outline, bottom, bottom + base.thickness, base)
    for start, end in itertools.pairwise(shapely.get_coordinates(outline)):
        along = unit(end - start)
        side = Part(layers, np.array([*-_left(along), 0.0]))
        if sheets:
            building.add_upright(start, end, bottom, top, side)
        else:
            middle = _left(along) * side.thickness / 2
            band = _strip(start + middle - along, end + middle + along, side.thickness * (1 + 1e-12))
            building.add_prism(band & outline, bottom, top, side)
