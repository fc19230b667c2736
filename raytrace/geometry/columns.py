"""What stands above one point of the plan, once overlapping solids are merged."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from raytrace.geometry.bodies import Body
from raytrace.geometry.prisms import Prism


class Span(NamedTuple):
    bottom: float
    top: float
    bodies: tuple[Body, ...]
    is_overlap: bool = False
    """Bodies that are not parallel run into one another here, though only the strongest are listed."""


class Column(NamedTuple):
    solid: tuple[Span, ...]
    """Every body that is present at each height. Faces and edges come from these."""
    walls: tuple[Span, ...]
    """The walls and blocks that a ray loses power in: only those of the highest rank."""
    floors: tuple[Span, ...]
    """Likewise the floors, one to a span. A sheet's span has no height."""

    def above(self, z: float) -> tuple[Body, ...]:
        return bodies_above(self.solid, z)

    def below(self, z: float) -> tuple[Body, ...]:
        return bodies_below(self.solid, z)

    def sheet_at(self, z: float) -> tuple[Body, ...]:
        return next((span.bodies for span in self.floors if span.bottom == z == span.top), ())

    def heights(self) -> set[float]:
        return {z for span in self.solid + self.floors for z in (span.bottom, span.top)}


def bodies_above(spans: Sequence[Span], z: float) -> tuple[Body, ...]:
    return next((span.bodies for span in spans if span.bottom <= z < span.top), ())


def bodies_below(spans: Sequence[Span], z: float) -> tuple[Body, ...]:
    return next((span.bodies for span in spans if span.bottom < z <= span.top), ())


def strongest(bodies: Iterable[Body]) -> Body:
    return max(bodies, key=lambda body: body.rank)


def outermost(bodies: Iterable[Body], outward: tuple[float, float, float]) -> Body:
    """Of bodies that share a face, the one that reflects there."""
    return max(bodies, key=lambda body: (body.is_broad(outward), body.rank))


def stacked(prisms: Sequence[Prism], keep: str) -> tuple[Span, ...]:
    """Spans from the bottom up. Of the bodies in each, `keep` is "all", the "equal" strongest, or "one"."""
    spans: list[Span] = []
    for bottom, top in itertools.pairwise(sorted({z for prism in prisms for z in (prism.bottom, prism.top)})):
        bodies = tuple(
            dict.fromkeys(each.body for each in prisms if each.bottom <= bottom and top <= each.top)
        )
        if not bodies:
            continue
        is_overlap = keep == "equal" and not all(bodies[0].is_parallel(body) for body in bodies)
        if keep != "all":
            best = strongest(bodies)
            bodies = (best,) if keep == "one" else tuple(body for body in bodies if body.rank == best.rank)
        if spans and spans[-1][1:] == (bottom, bodies, is_overlap):
            bottom = spans.pop().bottom
        spans.append(Span(bottom, top, bodies, is_overlap))
    return tuple(spans)


def column_of(prisms: Sequence[Prism]) -> Column:
    thick = stacked([prism for prism in prisms if prism.body.is_floor], "one")
    sheets = [
        Span(z, z, (strongest(prism.body for prism in prisms if prism.bottom == z == prism.top),))
        for z in {prism.top for prism in prisms if prism.bottom == prism.top}
    ]
    decks = _decks(thick)
    walls = [_rooted(prism, decks) for prism in prisms if not prism.body.is_floor]
    floors = sorted([*thick, *sheets], key=lambda span: span[:2])
    return Column(stacked(prisms, "all"), stacked(walls, "equal"), tuple(floors))


def _decks(floors: Sequence[Span]) -> list[tuple[float, float, float]]:
    """Bottom, main plane and top of each pile of touching floors. The thickest gives the main plane."""
    piles: list[list[Span]] = []
    for span in floors:
        if piles and piles[-1][-1].top == span.bottom:
            piles[-1].append(span)
        else:
            piles.append([span])
    mains = [max(pile, key=lambda span: span.top - span.bottom) for pile in piles]
    return [
        (pile[0].bottom, (main.bottom + main.top) / 2, pile[-1].top)
        for pile, main in zip(piles, mains, strict=True)
    ]


def _rooted(wall: Prism, decks: Sequence[tuple[float, float, float]]) -> Prism:
    """A wall continued to the middle of the floors that it touches, so that no ray slips between them."""
    bottom, top = wall.bottom, wall.top
    for underside, middle, upside in decks:
        if middle < wall.bottom <= upside:
            bottom = middle
        if underside <= wall.top < middle:
            top = middle
    return wall._replace(bottom=bottom, top=top)
