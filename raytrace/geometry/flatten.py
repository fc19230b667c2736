"""Prisms, cut into triangles and written out as the arrays of `records`."""

import functools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import shapely

from raytrace.geometry.bodies import Body, Surface
from raytrace.geometry.columns import Column, Span, column_of, stacked
from raytrace.geometry.edges import Wedge, horizontal_edges, vertical_edges
from raytrace.geometry.faces import Face, level_faces, upright_faces
from raytrace.geometry.hierarchy import hierarchy_of
from raytrace.geometry.network import Network, triangulate, twins
from raytrace.geometry.partners import panels_in_line, partners_of
from raytrace.geometry.prisms import Prism
from raytrace.geometry.records import (
    Bend,
    BodyRecord,
    ColumnRecord,
    FaceRecord,
    Geometry,
    Level,
    Panel,
    Portal,
    Rim,
    SpanRecord,
    VerticalEdge,
    WedgeRecord,
)
from raytrace.geometry.rims import with_rims
from raytrace.geometry.sheets import NO_SHEETS, Bodies, Sheets
from raytrace.jit.threads import check_cancelled

_HAIR = 1e-9  # metres; well under the distance that `search.endpoints` moves the ends by
_OFF_CENTRE = 0.49997  # keeps a vertical edge off the line of its own sheet

_SIDE = np.dtype(
    [(name, Portal.dtype[name]) for name in Portal.dtype.names or ()]
    + [(name, "f8") for name in ("left_x", "left_y", "right_x", "right_y")]
    + [(name, "i4") for name in ("left", "right", "twin")]
)
"""A portal with its ends, as points and as vertex numbers, and the same side as a way into the neighbour."""


class _Numbering(dict[Any, int]):
    """Gives each new key the next number."""

    def __missing__(self, key: Hashable) -> int:
        return self.setdefault(key, len(self))


class Flattened:
    """`geometry`, and the Python objects that its numbers stand for."""

    def __init__(self, prisms: Sequence[Prism], sheets: Sheets = NO_SHEETS) -> None:
        self._bodies, self._surfaces, self._levels = _Numbering(), _Numbering(), _Numbering()
        self._spans: list[tuple] = []
        self._faces: list[tuple] = []
        self._wedges: list[tuple] = []
        self._bends: list[tuple] = []
        self._sheets: dict[int, tuple[Span, ...]] = {}
        self._prisms, self._outlines = prisms, shapely.STRtree([prism.outline for prism in prisms])
        segments, owners = _outline_segments(prisms)
        self.network = triangulate(segments)
        self.columns, column_of_triangle = _columns(self.network, prisms)
        self.sides = _portals(self.network, column_of_triangle)
        panels = self._panels(segments, [prisms[owner] for owner in owners])
        panels["next"] = panels_in_line(panels, self.sides[panels["portal"]])
        columns = np.array([self._column(column) for column in self.columns], ColumnRecord)
        edges = self._vertical_edges()
        wedges = np.array(self._wedges, WedgeRecord)
        edges["partners"] = partners_of(edges, wedges)
        upright: list[Body] = list(self._bodies)
        self.bodies = Bodies(upright, sheets)
        ranks = {
            rank: number
            for number, rank in enumerate(sorted({each.rank for each in (*upright, *sheets.makes)}))
        }
        bends: dict[Body, dict[int, int]] = defaultdict(dict)
        for prism in prisms:
            if prism.bend is not None and prism.bend[0] in self._bodies:
                bends[prism.body][self._bodies[prism.bend[0]]] = prism.bend[1]
        bodies = np.array(
            [self._body(body, ranks, bends[body]) for body in (*upright, *sheets.makes)], BodyRecord
        )
        bodies = bodies[np.append(np.arange(len(upright)), len(upright) + sheets.cut.make_of)]
        bodies["normal"][len(upright) :] = sheets.cut.axes[:, 2]
        nodes, leaves = hierarchy_of(sheets.cut.triangles, 4)
        self.surfaces: list[Surface] = list(self._surfaces)
        geometry = Geometry(
            portals=self.sides[list(Portal.dtype.names or ())].astype(Portal),
            panels=panels,
            columns=columns,
            spans=np.array(self._spans, SpanRecord),
            faces=np.array(self._faces, FaceRecord),
            levels=np.array(list(self._levels), Level),
            bodies=bodies,
            bends=np.array(self._bends, Bend),
            vertical_edges=edges,
            first_vertical_edges=np.searchsorted(
                edges["triangle"], np.arange(len(self.network.triangles) + 1)
            ),
            wedges=wedges,
            floor_heights=np.reshape(
                sorted({span[:2] for column in self.columns for span in column.floors}), (-1, 2)
            ).astype(float),
            has_sheets=any(self._sheets.values()),
            facets=sheets.facets(len(upright)),
            shards=sheets.shards(),
            nodes=nodes,
            leaves=leaves,
            rims=np.empty(0, Rim),
            rim_nodes=nodes[:0],
        )
        self.geometry = with_rims(geometry, sheets.cut)

    def _body(self, body: Body, ranks: dict[tuple, int], bends: dict[int, int]) -> tuple:
        surfaces = self._surfaces[body.front], self._surfaces[body.back]
        kin = ranks[body.rank], ranks.get(body.host.rank, -1) if body.host else -1
        joined = _extend(self._bends, bends.items())
        return body.normal, body.thickness, *surfaces, *kin, *joined, body.kind, body.opaque

    def _add_spans(self, spans: Iterable[Span]) -> tuple[int, int]:
        rows = []
        for bottom, top, bodies, is_overlap in spans:
            for body in bodies:
                filled = min(1.0, round((top - bottom) / body.thickness, 6)) if body.is_floor else 1.0
                rows.append((bottom, top, (filled or 1.0) / len(bodies), self._bodies[body], is_overlap))
        return _extend(self._spans, rows)

    def _face(self, face: Face, level: int = -1) -> tuple:
        return face.bottom, face.top, self._bodies[face.body], self._surfaces[face.surface], level

    def _wedge(self, bottom: float, top: float, wedge: Wedge) -> tuple:
        surfaces = [self._surfaces[surface] for surface in wedge.surfaces]
        bodies = [self._bodies[body] for body in wedge.bodies]
        air = [(sector - wedge.first) % 4 < ((wedge.last - wedge.first) % 4 or 4) for sector in range(4)]
        shape = wedge.axis, wedge.tangent, wedge.normals, wedge.opening, bottom, top
        return *shape, surfaces, bodies, wedge.weights, (air[3], air[2]), (air[0], air[1]), wedge.ends

    def _column(self, column: Column) -> tuple:
        faces = [self._face(face, self._levels[face.top, facing]) for facing, face in level_faces(column)]
        bits = sum({1 << face[-1] % 32 for face in faces})
        return (
            bits,
            *self._add_spans(column.walls),
            *self._add_spans(column.floors),
            *_extend(self._faces, faces),
        )

    def _panels(self, segments: np.ndarray, owners: Sequence[Prism]) -> np.ndarray:
        portals = self.sides
        portal_of = {ends: portal for portal, ends in enumerate(portals[["left", "right"]].tolist())}
        drawn: dict[int, list[int]] = defaultdict(list)
        for start, end, segment in self.network.sides.tolist():
            drawn[portal_of[start, end]].append(segment)
        is_sheet = [isinstance(owner.outline, shapely.LineString) for owner in owners]
        lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).tolist()
        panels: list[tuple] = []
        for portal, numbers in drawn.items():
            check_cancelled()
            pair = portal, int(portals["twin"][portal])
            columns = [int(portals["column"][each]) for each in pair]
            sheets = stacked([owners[number] for number in numbers if is_sheet[number]], "one")
            if columns[0] == columns[1] and not sheets:
                continue
            self._sheets.update(dict.fromkeys(pair, sheets))
            # Welding may have moved the portal's ends, so the plane comes from the segment as it was drawn.
            x, y, offset = _plane(segments[max(numbers, key=lengths.__getitem__)], portals[portal])
            near, far = (self.columns[column] for column in columns)
            edges = [
                self._wedge(z, z, wedge) for z, wedge in horizontal_edges(near, far, sheets, (x, y, 0.0))
            ]
            heights = {edge[4] for edge in edges}
            shared = *self._add_spans(sheets), *_extend(self._wedges, edges)
            for each, column, sign, sides in zip(
                pair, columns, (1, -1), ((near, far), (far, near)), strict=True
            ):
                faces = [
                    self._face(face) for face in upright_faces(*sides, sheets, (sign * x, sign * y, 0.0))
                ]
                rims = [top - bottom for bottom, top, *_ in faces if {bottom, top} <= heights and not sheets]
                ends = portals[each].item()[6:10]
                portals["panel"][each] = len(panels)
                off_plane = x * ends[0] + y * ends[1] - offset
                start = ends[0] - x * off_plane, ends[1] - y * off_plane
                place = *start, math.dist(ends[:2], ends[2:]), sign * x, sign * y, sign * offset
                panels.append(
                    (
                        *place,
                        each,
                        column,
                        *_extend(self._faces, faces),
                        *shared,
                        -1,
                        min(rims, default=math.inf),
                    )
                )
        return np.array(panels, Panel)

    def _solids_at(self, x: float, y: float, offset: tuple[float, float], z: float) -> list[Body]:
        found = (
            self._prisms[each]
            for each in self._outlines.query(shapely.Point(x + offset[0], y + offset[1]), "within")
        )
        return [prism.body for prism in found if prism.bottom <= z < prism.top]

    def _vertical_edges(self) -> np.ndarray:
        portals = self.sides
        angles = np.arctan2(portals["right_y"] - portals["left_y"], portals["right_x"] - portals["left_x"])
        order = np.lexsort((angles, portals["left"]))
        starts = np.searchsorted(portals["left"][order], np.arange(len(self.network.vertices) + 1))
        rows: list[tuple] = []
        for vertex in np.unique(portals["left"][portals["panel"] >= 0]).tolist():
            check_cancelled()
            fan = order[starts[vertex] : starts[vertex + 1]]
            spokes = fan[portals["panel"][fan] >= 0].tolist()
            turns = np.diff(angles[spokes], append=angles[spokes[0]] + 2 * np.pi)
            if (
                len(spokes) == 2
                and abs(turns[0] - np.pi) < 1e-3
                and self._sheets[spokes[0]] == self._sheets[spokes[1]]
            ):
                continue
            columns = [self.columns[column] for column in portals["column"][spokes]]
            stacks: dict[tuple[int, float], list[tuple]] = defaultdict(list)
            x, y = self.network.vertices[vertex]
            sheets, nearby = [self._sheets[each] for each in spokes], functools.partial(self._solids_at, x, y)
            for edge in vertical_edges(angles[spokes].tolist(), sheets, columns, nearby):
                stacks[spokes[edge[2].first], edge[2].opening].append(self._wedge(*edge))
            for (first, opening), wedges in stacks.items():
                heading = angles[first] + _OFF_CENTRE * opening
                triangle = fan[np.argmin((heading - angles[fan]) % (2 * np.pi))] // 3
                near = x + _HAIR * math.cos(heading), y + _HAIR * math.sin(heading)
                rows.append((*near, x, y, triangle, *_extend(self._wedges, wedges), (-1, -1)))
        return np.array(sorted(rows, key=lambda edge: edge[4]), VerticalEdge)


def _extend(rows: list, more: Iterable) -> tuple[int, int]:
    first = len(rows)
    rows.extend(more)
    return first, len(rows)


def _plane(segment: np.ndarray, portal: Any) -> tuple[float, float, float]:
    """Unit normal and offset of a segment's line, with the normal pointing through the portal."""
    (x0, y0), (x1, y1) = segment.tolist()
    forward = (x1 - x0) * (portal["right_x"] - portal["left_x"]) + (y1 - y0) * (
        portal["right_y"] - portal["left_y"]
    )
    length = math.copysign(math.hypot(x1 - x0, y1 - y0), forward)
    x, y = (y0 - y1) / length, (x1 - x0) / length
    return x, y, x * x0 + y * y0


def _outline_segments(prisms: Sequence[Prism]) -> tuple[np.ndarray, list[int]]:
    """(n, 2, 2) segments, and the number of the prism that each outlines."""
    outlines = np.array([prism.outline for prism in prisms], object)
    outlines = np.where(shapely.get_dimensions(outlines) == 2, shapely.boundary(outlines), outlines)
    lines, owner = shapely.get_parts(outlines, return_index=True)
    points, line = shapely.get_coordinates(lines, return_index=True)
    joined = line[:-1] == line[1:]
    return np.stack([points[:-1], points[1:]], axis=1)[joined], owner[line[1:][joined]].tolist()


def _columns(network: Network, prisms: Sequence[Prism]) -> tuple[list[Column], np.ndarray]:
    """The distinct columns, and which of them each triangle has."""
    corners = network.vertices[network.triangles]
    sides = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1), axis=2)
    centres = (corners * sides[..., None]).sum(axis=1) / sides.sum(axis=1)[:, None]
    radii = shapely.area(shapely.polygons(corners)) / sides.sum(axis=1)
    order = np.lexsort((-radii, network.regions))
    regions, first = np.unique(network.regions[order], return_index=True)
    areas = [prism for prism in prisms if isinstance(prism.outline, shapely.Polygon)]
    outlines = np.array([prism.outline for prism in areas], object)
    inside: list[list[Prism]] = [[] for _ in regions]
    for area, region in shapely.STRtree(shapely.points(centres[order[first]])).query(outlines, "contains").T:
        inside[region].append(areas[area])
    numbering = _Numbering()
    numbers = np.array([numbering[column_of(each)] for each in inside])
    return list(numbering), numbers[np.searchsorted(regions, network.regions)]


def _portals(network: Network, columns: np.ndarray) -> np.ndarray:
    portals = np.zeros(network.triangles.size, _SIDE)
    for name, shift in (("left", 0), ("right", -1), ("apex", -2)):
        vertices = np.roll(network.triangles, shift, axis=1).ravel()
        portals[f"{name}_x"], portals[f"{name}_y"] = network.vertices[vertices].T
        if name != "apex":
            portals[name] = vertices
    portals["twin"] = twins(network)
    portals["right_exit"] = np.roll(portals["twin"].reshape(-1, 3), -1, axis=1).ravel()
    portals["left_exit"] = np.roll(portals["twin"].reshape(-1, 3), 1, axis=1).ravel()
    portals["panel"] = -1
    portals["column"] = np.repeat(columns, 3)
    return portals
