"""The image method, by trying every sequence of planes with at most one edge among them."""

import functools
import itertools
from dataclasses import dataclass, field

import numpy as np
import shapely

from support import optics
from support.building import UP, building_of
from support.optics import cross, unit

_TOUCH = 1e-8  # metres; closer than this is no gap
_STEP = 1e-6  # metres; a step off a face or an edge
_LEAST_WEDGE = np.radians(181)
_PARALLEL = 0.94  # the cosine of 20 degrees, within which walls continue one another


@dataclass
class Ray:
    receiver: int
    corners: np.ndarray
    """The transmitter, each reflection or diffraction, and the receiver."""
    turns: str
    """`kinds` without the T."""
    kinds: str = ""
    steps: list = field(default_factory=list)
    """Each interaction as (function of optics, layers, normal, incoming direction, keywords)."""
    is_plain: bool = True
    """Every step is a whole slab, so the field is beyond dispute."""
    is_countable: bool = True
    """It does not pass through a floor where a wall stands on it, nor by a leaf where its wall runs into
    another. There the count of T is a convention."""
    is_optional: bool = False
    """It slips through a floor under the foot of something metal, or over its head."""

    @property
    def length(self):
        return np.linalg.norm(np.diff(self.corners, axis=0), axis=1).sum()

    def transfer(self, frequencies):
        """H as (frequency, receiving V or H, transmitting V or H)."""
        wave = optics.theta_and_phi(unit(self.corners[1] - self.corners[0])).T
        for function, layers, normal, direction, keywords in self.steps:
            wave = function(layers, normal, direction, frequencies, **keywords) @ wave
        received = optics.theta_and_phi(unit(self.corners[-2] - self.corners[-1])) @ wave
        return received * optics.free_space(self.length, frequencies)[:, None, None]


class BruteForce:
    def __init__(self, plan, walls):
        self.building = building_of(plan, walls)
        planes, self.faces_in = [], {}
        for face in self.building.faces:
            plane = np.append(face.normal, face.normal @ face.origin)
            self.faces_in.setdefault(_number_in(planes, plane), []).append(face)
        self.normals, self.offsets = np.reshape(planes, (-1, 4))[:, :3], np.reshape(planes, (-1, 4))[:, 3]

    def trace(self, tx, rx, reflections, reflections_if_diffracted=None):
        """Every ray that crosses no metal. None for the second limit leaves diffraction out."""
        tx, rx = np.asarray(tx, float), np.asarray(rx, float)
        outward = self._images(tx, reflections)
        found = []
        for receiver, end in enumerate(rx):
            for planes, images in outward:
                kept, points = self._reflection_points(planes, images, np.tile(end, (len(planes), 1)))
                for sequence, middle in zip(planes[kept], points, strict=True):
                    found.append((receiver, np.array([tx, *middle, end]), list(sequence)))
            if reflections_if_diffracted is not None:
                limit = min(reflections, reflections_if_diffracted)
                for before, after in itertools.product(outward, self._images(end, limit)):
                    if before[0].shape[1] + after[0].shape[1] <= limit:
                        for middle, sequence in self._diffracted(before, after, tx, end):
                            found.append((receiver, np.array([tx, *middle, end]), sequence))
        return self._with_interactions(found)

    # Reflection

    def _heights(self, points, planes):
        return np.einsum("...i,...i", points, self.normals[planes]) - self.offsets[planes]

    def _images(self, source, most):
        """For each count of reflections: the sequences of planes, and the source and its images in turn."""
        levels = [(np.empty((1, 0), int), source[None, None])]
        for _ in range(most):
            planes, images = levels[-1]
            heights = images[:, -1] @ self.normals.T - self.offsets
            parent, plane = np.nonzero(heights > _TOUCH)
            image = images[parent, -1] - 2 * heights[parent, plane, None] * self.normals[plane]
            levels.append(
                (np.column_stack([planes[parent], plane]), np.hstack([images[parent], image[:, None]]))
            )
        return levels

    def _reflection_points(self, planes, images, ends):
        """Which sequences give a real path to their end, and its points from the source on."""
        kept, points = np.arange(len(planes)), ends[:, None]
        for step in reversed(range(planes.shape[1])):
            height = self._heights(points[:, 0], planes[kept, step])
            kept, points, height = kept[height > _TOUCH], points[height > _TOUCH], height[height > _TOUCH]
            plane, image = planes[kept, step], images[kept, step + 1]
            share = height / (height - self._heights(image, plane))
            point = points[:, 0] + share[:, None] * (image - points[:, 0])
            is_real = self._is_on_open_face(point, plane)
            kept, points = kept[is_real], np.hstack([point[:, None], points])[is_real]
        return kept, points[:, :-1]

    def _is_on_open_face(self, points, planes):
        is_on = np.zeros(len(points), bool)
        for plane in np.unique(planes):
            here = np.flatnonzero(planes == plane)
            is_on[here] = np.any([face.holds(points[here]) for face in self.faces_in[plane]], axis=0)
        is_on[is_on] = ~self.building.is_solid_at(points[is_on] + _TOUCH * self.normals[planes[is_on]])
        return is_on

    # Diffraction

    @functools.cached_property
    def lines(self):
        """Every border of a face as (point, direction, from, to), with collinear ones taken together."""
        lines, spans = [], {}
        for face in self.building.faces:
            for start, end in face.borders():
                axis = unit(end - start)
                axis *= np.sign(axis @ [0.31, 0.59, 0.74])
                number = _number_in(lines, np.append(start - (start @ axis) * axis, axis))
                spans.setdefault(number, []).extend([start @ axis, end @ axis])
        return [(line[:3], line[3:], min(spans[n]), max(spans[n])) for n, line in enumerate(lines)]

    @functools.cached_property
    def junctions(self):
        """Where the broad faces of two solid walls cross, as (point, the faces, the way along each)."""
        sides = [
            face
            for face in self.building.faces
            if not face.is_sheet and face.part.normal is not None and face.is_broad and not face.part.is_floor
        ]
        found = []
        for faces in itertools.combinations(sides, 2):
            normals = np.array([face.normal for face in faces])
            if abs(normals[0] @ normals[1]) < _PARALLEL:
                point = np.linalg.solve([*normals, UP], [*(face.normal @ face.origin for face in faces), 0])
                ways = [
                    face.axes[0] * np.sign(face.axes[0] @ other)
                    for face, other in zip(faces, normals[::-1], strict=True)
                ]
                low, high = max(f.shape.bounds[1] for f in faces), min(f.shape.bounds[3] for f in faces)
                middle = point + (low + high) / 2 * UP
                if low < high and all(f.holds(middle + _STEP * w) for f, w in zip(faces, ways, strict=True)):
                    found.append((point, faces, ways))
        return found

    def _diffracted(self, before, after, tx, rx):
        edges = [(*line, functools.partial(self._is_wedge, line[1])) for line in self.lines]
        edges += [
            (point, UP, *faces[0].shape.bounds[1::2], functools.partial(self._is_hollow_wedge, faces, ways))
            for point, faces, ways in self.junctions
        ]
        rows = []
        for number, (origin, axis, low, high, _) in enumerate(edges):
            # Keller's law: turned about the edge into one plane, the ray is straight.
            source, observer = before[1][:, -1] - origin, after[1][:, -1] - origin
            near, far = (np.linalg.norm(np.cross(each, axis), axis=1) for each in (source, observer))
            along = (np.outer(source @ axis, far) + np.outer(near, observer @ axis)) / np.add.outer(near, far)
            one, other = np.nonzero((low < along) & (along < high))
            rows.append((one, other, np.full(len(one), number), origin + along[one, other, None] * axis))
        one, other, line, points = (np.concatenate(column) for column in zip(*rows, strict=True))
        kept, first = self._reflection_points(before[0][one], before[1][one], points)
        one, other, line, points = one[kept], other[kept], line[kept], points[kept]
        kept, last = self._reflection_points(after[0][other], after[1][other], points)
        one, other, line, points, first = one[kept], other[kept], line[kept], points[kept], first[kept]
        paths = np.hstack([first, points[:, None], last[:, ::-1]])
        sources = first[:, -1] if first.shape[1] else np.tile(tx, (len(points), 1))
        observers = last[:, -1] if last.shape[1] else np.tile(rx, (len(points), 1))
        for number in np.unique(line):
            here = np.flatnonzero(line == number)
            for index in here[edges[number][-1](points[here], sources[here], observers[here])]:
                yield paths[index], [*before[0][one[index]], None, *after[0][other[index]][::-1]]

    def _is_wedge(self, axis, points, sources, observers):
        """Whether more than a half turn of air surrounds the line at each point, with both legs in it."""
        east = unit(cross(axis, [0.31, 0.59, 0.74]))
        north = cross(axis, east)

        def angle(directions):
            return np.arctan2(directions @ north, directions @ east)

        start = angle(sources - points)
        ahead, behind = np.full((2, len(points)), np.inf)  # turns from the source to the nearest face
        is_along = (np.abs(self.normals @ axis) < 1e-9) & (
            np.abs(self.normals @ points[0] - self.offsets) < 1e-7
        )
        for face in (face for plane in np.flatnonzero(is_along) for face in self.faces_in[plane]):
            for spoke in (cross(face.normal, axis), cross(axis, face.normal)):
                is_there = face.holds(points + _STEP * spoke)
                ahead = np.where(is_there, np.minimum(ahead, (angle(spoke) - start) % (2 * np.pi)), ahead)
                behind = np.where(is_there, np.minimum(behind, (start - angle(spoke)) % (2 * np.pi)), behind)
        turn = (angle(observers - points) - start) % (2 * np.pi)
        is_wedge = np.isfinite(ahead) & (ahead + behind > _LEAST_WEDGE)
        is_wedge &= (turn < ahead) | (2 * np.pi - turn < behind)
        middle = start[is_wedge] + (ahead[is_wedge] - behind[is_wedge]) / 2
        outward = np.outer(np.cos(middle), east) + np.outer(np.sin(middle), north)
        is_wedge[is_wedge] = ~self.building.is_solid_at(points[is_wedge] + _STEP * outward)
        return is_wedge

    def _is_hollow_wedge(self, faces, ways, points, sources, observers):
        """Whether the faces hold a pocket of air, with just one leg in it, and one of them ends there on a
        wall that lets waves through."""
        is_open, ends = np.ones(len(points), bool), np.zeros(len(points), bool)
        sine = abs(cross(*ways)[2])
        for own, other in ((0, 1), (1, 0)):
            near = points + 100 * _STEP * ways[own]
            is_open &= faces[own].holds(near) & ~self.building.is_solid_at(near + _STEP * faces[own].normal)
            wall, met = faces[own].part, faces[other].part
            beyond = points - ((met.thickness + 1e-3) * ways[own] + wall.thickness / 2 * ways[other]) / sine
            goes_on = [
                prism.holds(beyond)
                for prism in self.building.prisms
                if prism.part.normal is not None and abs(prism.part.normal @ wall.normal) > 1 - 1e-9
            ]
            ends |= ~np.any(goes_on, axis=0) & (not met.is_metal)
        arrives, leaves = (
            np.all([(each - points) @ face.normal > 0 for face in faces], axis=0)
            for each in (sources, observers)
        )
        return is_open & ends & (arrives != leaves)

    # What a path meets

    def _with_interactions(self, found):
        if not found:
            return []
        legs = np.array([leg for _, corners, _ in found for leg in itertools.pairwise(corners)])
        crossings = iter(self._crossings(legs[:, 0], legs[:, 1]))
        rays = []
        for receiver, corners, sequence in found:
            ray = Ray(receiver, corners, "".join("D" if plane is None else "R" for plane in sequence))
            met = [next(crossings) for _ in corners[1:]]
            if any(part.is_metal for leg in met for _, _, part in leg):
                continue
            for number, (start, end) in enumerate(itertools.pairwise(corners)):
                direction = unit(end - start)
                self._add_transmissions(ray, met[number], start, direction)
                if number < len(sequence):
                    self._add_turn(ray, sequence[number], end, direction)
            rays.append(ray)
        return rays

    def _add_turn(self, ray, plane, point, direction):
        ray.kinds += "D" if plane is None else "R"
        faces = [] if plane is None else [f for f in self.faces_in[plane] if f.is_broad and f.holds(point)]
        if len(faces) != 1:
            ray.is_plain = False
            return
        [face] = faces
        lead = face.part.thickness / 2 if face.is_sheet else 0.0
        ray.steps.append(
            (optics.reflect, face.part.layers_from(face.normal), face.normal, direction, {"lead": lead})
        )

    def _crossings(self, starts, ends):
        """For each leg, the (metres in, metres out, part) of everything that it goes through, in order."""
        lengths = np.linalg.norm(ends - starts, axis=1)
        directions = (ends - starts) / lengths[:, None]
        met = [[] for _ in starts]

        def distances_to(normal, origin):
            with np.errstate(divide="ignore", invalid="ignore"):
                return np.clip(np.nan_to_num((origin - starts) @ normal / (directions @ normal)), 0, lengths)

        for face in self.building.faces:
            if face.is_sheet:
                distances = distances_to(face.normal, face.origin)
                is_met = (
                    (directions @ face.normal < 0) & (distances > _TOUCH) & (distances < lengths - _TOUCH)
                )
                for leg in np.flatnonzero(is_met & face.holds(starts + distances[:, None] * directions)):
                    met[leg].append((distances[leg], distances[leg], face.part))
        for prism in self.building.prisms:
            # Between two of the planes that bound a prism, a leg is wholly in or wholly out.
            bounds = [
                distances_to(face.normal, face.origin)
                for face in self.building.faces
                if face.part is prism.part
            ]
            cuts = np.sort(np.column_stack([0 * lengths, *bounds, lengths]))
            middles = starts[:, None] + (cuts[:, 1:, None] + cuts[:, :-1, None]) / 2 * directions[:, None]
            for leg, cut in zip(*np.nonzero(prism.holds(middles) & (np.diff(cuts) > _TOUCH)), strict=True):
                met[leg].append((cuts[leg, cut], cuts[leg, cut + 1], prism.part))
        return [sorted(each, key=lambda crossing: crossing[0]) for each in met]

    def _add_transmissions(self, ray, crossings, start, direction):
        """One passage through touching walls is one T. Floors are counted apart from walls."""
        solids = [each for each in crossings if each[1] > each[0]]
        passages = [(near, far, {part}) for near, far, part in crossings if near == far]
        passages += _joined(each for each in solids if each[2].is_floor)
        passages += _joined(each for each in solids if not each[2].is_floor)
        touched = {part for _, _, part in solids}
        free = {part for part in touched if any(part.gives_way_to(other) for other in touched)}
        heavy = {other for other in touched if any(part.gives_way_to(other) for part in free)}
        if any(parts & heavy and parts - heavy - free for _, _, parts in passages):
            ray.is_plain = ray.is_countable = False
        passages = [passage for passage in passages if passage[2] - free]
        ray.kinds += "T" * len(passages)
        reached = -1.0
        for near, far, parts in sorted(passages, key=lambda passage: passage[0]):
            part = next(iter(parts))
            if part.is_floor and far > near:
                self._note_junctions(ray, parts, start + near * direction, start + far * direction)
            is_whole = part.normal is not None and (
                near == far or abs((far - near) * abs(direction @ part.normal) - part.thickness) < _TOUCH
            )
            if is_whole and len(parts) == 1 and near > reached + _TOUCH:
                ray.steps.append((optics.transmit, part.layers_from(-direction), part.normal, direction, {}))
            else:
                ray.is_plain = False
            reached = max(reached, far)

    def _note_junctions(self, ray, floors, entry, leaving):
        track = shapely.LineString([entry[:2], leaving[:2]])
        decks = [prism for prism in self.building.prisms if prism.part in floors]
        bottom, top = min(deck.bottom for deck in decks), max(deck.top for deck in decks)
        for prism in self.building.prisms:
            touches = prism is not decks[0] and prism.bottom < top + _TOUCH and prism.top > bottom - _TOUCH
            if touches and prism.outline.intersects(track):
                ray.is_plain = ray.is_countable = False
                ray.is_optional |= prism.part.is_metal


def _joined(crossings):
    passages = []
    for near, far, part in crossings:
        if passages and near < passages[-1][1] + _TOUCH:
            first, last, parts = passages.pop()
            passages.append((first, max(last, far), parts | {part}))
        else:
            passages.append((near, far, {part}))
    return passages


def _number_in(known, row):
    """The place of a row in a list, to which it is added if it is new."""
    same = np.flatnonzero(np.abs(np.reshape(known, (-1, len(row))) - row).max(axis=1) < _TOUCH)
    if not len(same):
        known.append(row)
    return same[0] if len(same) else len(known) - 1
