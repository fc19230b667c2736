"""An element's solids: its own body, its parts, or the items of a body of several materials."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from raytrace.importers.draft import Draft
from raytrace.importers.ifc.makes import Make, Makes, labels_of
from raytrace.importers.ifc.model import Body, Model, children_of, parts_of
from raytrace.importers.recovery.runs import Span, united

FITTINGS = ("IfcReinforcingElement", "IfcDiscreteAccessory", "IfcFastener", "IfcDistributionElement")
"""Parts that add nothing to the shape of what they are in."""

_FRAMING = ("IfcMember", "IfcBeam")
_READ_ALONE = ("IfcDoor", "IfcWindow", "IfcCurtainWall", "IfcWall", "IfcSlab", "IfcColumn")
_TOUCHING = 5e-4  # metres


class Piece(NamedTuple):
    element: Any
    triangles: np.ndarray
    make: Make
    labels: list[str]
    """Its names, and then those of what it is part of."""


Slice = tuple[Piece | None, float]
"""A piece, or a gap, and how deep it is on a line through a wall or slab."""


class Pieces:
    """Hands each solid out once."""

    def __init__(self, model: Model, draft: Draft, bodies: dict[int, Body]) -> None:
        self._draft, self._bodies, self.makes = draft, bodies, Makes(model, draft)
        self.used: set[int] = set()

    def body_of(self, element: Any) -> np.ndarray | None:
        """Of a door, pane or opening, whatever it is made of."""
        if element.id() in self.used:
            return None
        members = [element, *parts_of(element)]
        self.used.update(each.id() for each in members)
        found = [self._bodies[each.id()].triangles for each in members if each.id() in self._bodies]
        if not found:
            self._note_shapeless(element)
            return None
        return found[0] if element.id() in self._bodies else np.concatenate(found)

    def of(self, whole: Any, kind: str) -> list[Piece]:
        """Of a wall, slab or column. Parts that are of another such `kind` are left to be read as that."""
        if whole.id() in self.used:
            return []
        pieces = self._within(whole, kind, {whole.id()})
        if not pieces and (whole.Representation or not parts_of(whole)):
            self._note_shapeless(whole)
        self.used |= {whole.id(), *(piece.element.id() for piece in pieces)}
        for part in parts_of(whole):
            is_shapeless = part.id() not in self._bodies and part.is_a(kind) and parts_of(part)
            if is_shapeless or part.is_a("IfcBuildingElementPart"):
                self.used.add(part.id())
        return pieces

    def _within(self, element: Any, kind: str, seen: set[int]) -> list[Piece]:
        others = (*FITTINGS, *(each for each in _READ_ALONE if each != kind))
        parts = [
            each
            for each in children_of(element)
            if each.id() not in seen and each.id() not in self.used and not any(map(each.is_a, others))
        ]
        seen |= {each.id() for each in parts}
        # Studs and joists stand in a cavity, unless they are all that there is, as planks and logs are.
        boards = [each for each in parts if not any(map(each.is_a, _FRAMING))]
        parts = boards or (parts if element.is_a(kind) else [])
        pieces = [piece for each in parts for piece in self._within(each, kind, seen)]
        make, labels = self.makes.of(element), labels_of(element)
        has_materials = any(piece.make.names for piece in pieces)
        if body := self._bodies.get(element.id()):
            if not (has_materials and len(make.depths) < 2 and _fill(pieces, body)):
                return self._items(Piece(element, body.triangles, make, labels), body)
            self.used.add(element.id())
        is_inherited = not has_materials or len(make.names) == 1
        return [
            piece._replace(
                make=make if is_inherited and not piece.make.names else piece.make,
                labels=[*piece.labels, *labels],
            )
            for piece in pieces
        ]

    def _items(self, whole: Piece, body: Body) -> list[Piece]:
        """Constituents and lists give no order, so the solids that carry them say where each lies."""
        make, items = whole.make, list(dict.fromkeys(body.items.tolist()))
        if len(make.names) < 2 or len(items) < 2 or not make.roles:
            return [whole]
        names = self.makes.names_of_items(whole.element, make, items)
        if names is None and len(items) == len(make.names) and not (make.depths or make.shares):
            names = list(make.names)
            self._draft.repairs.count(
                "guessed", "element", "with its materials given to its solids in order."
            )
        if names is None:
            return [whole]
        return [
            whole._replace(triangles=body.triangles[body.items == item], make=Make((name,), title=make.title))
            for item, name in zip(items, names, strict=True)
        ]

    def _note_shapeless(self, element: Any) -> None:
        self._draft.repairs.count("skipped", element.is_a(), "with no shape that can be built.")


def slices_of(crossed: Sequence[tuple[Piece, Span]], whole: Span) -> list[Slice]:
    """From the high end of `whole`. Where pieces overlap, the thinner is set into the other."""
    ends = [*whole, *(end for _, span in crossed for end in span)]
    edges = [low for low, _ in united([(end, end) for end in ends], 1e-5)]
    slices: list[Slice] = []
    for high, low in itertools.pairwise(edges[::-1]):
        here = [(span[1] - span[0], piece) for piece, span in crossed if span[0] < (low + high) / 2 < span[1]]
        piece = min(here, key=lambda each: each[0])[1] if here else None
        if slices and (slices[-1][0] is piece or (piece is None and high - low < _TOUCHING)):
            slices[-1] = slices[-1][0], slices[-1][1] + high - low
        elif piece is not None or high - low >= _TOUCHING:
            slices.append((piece, high - low))
    return slices


def _fill(pieces: list[Piece], body: Body) -> bool:
    """Whether the parts reach as far as the body does, and so are not just things fixed to it."""
    points = body.triangles.reshape(-1, 3)
    axes = np.linalg.eigh(np.cov(points.T))[1]
    own, theirs = points @ axes, np.concatenate([piece.triangles for piece in pieces]).reshape(-1, 3) @ axes
    return bool((np.ptp(theirs, axis=0) > 0.8 * np.ptp(own, axis=0)).all())
