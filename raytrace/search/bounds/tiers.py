"""A building cut into tiers at its main floors, and what a ray can meet in each.

Beams know no heights, only a bound for each tier. A wall costs a beam power only where it closes a whole
tier, and a floor only where it lies on a cut.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from raytrace.geometry.records import BLOCK, THICKEST_EDGE, Geometry, members_of
from raytrace.geometry.scene import Scene
from raytrace.jit.records import F8, I4, Flag, Record
from raytrace.jit.references import by_reference

NOTHING, EVERYTHING = 0, 1
"""The first two mixtures. A *mixture* is a set of surfaces, any of which a ray may meet."""


class ColumnTier(Record):
    """The mixtures that a ray may cross in this tier, and must cross to reach the next one up."""

    solid: I4
    floor: I4
    has_air: Flag


class PanelTier(Record):
    """The mixtures that a ray must cross, and that it may reflect from. `edge` is one of the three below, and
    `joins_next` says that one lies on the cut above, or that a narrow rim spans that cut."""

    sheet: I4
    face: I4
    edge: I4
    joins_next: Flag


NO_EDGE, SHELTERED_EDGE, OPEN_EDGE = 0, 1, 2
"""In an outer tier, a sheltered horizontal edge is out of reach of rays straight from the inner ones."""


class ColumnTraits(Record):
    """The normal that all its walls share, or zero. A clear column has no wall in any tier."""

    normal_x: F8
    normal_y: F8
    is_clear: Flag


class PanelTraits(Record):
    """A panel changes nothing if it is buried between columns that are alike to a beam."""

    reflects: Flag
    has_horizontal_edge: Flag
    changes_nothing: Flag


class VerticalEdgeTraits(Record):
    first_tier: I4
    last_tier: I4


NEARLY_PARALLEL = 0.02
"""Radians within which walls share a normal."""

_LOWEST_STOREY = 1.5  # metres between cuts. Any cuts give true bounds; more give tighter and slower ones
_MOST_CUTS = 24  # with the outer tiers, they fit the 32 bits of a mask
_SAME_HEIGHT = 1e-7  # metres; over the rounding of heights to a nanometre
_CLEARANCE = 1e-3  # metres of air over the highest edge, for rays that run along a roof


@by_reference
class Tiers(NamedTuple):
    cuts: np.ndarray
    """Tier t lies between `cuts[t]` and `cuts[t + 1]`."""
    first_inner: int
    last_inner: int
    """Beyond the inner tiers nothing reflects a ray back, and only an edge can return it."""
    columns: np.ndarray
    panels: np.ndarray
    column_traits: np.ndarray
    panel_traits: np.ndarray
    vertical_edge_traits: np.ndarray


class Mixtures(dict[frozenset[tuple[int, bool]], int]):
    """Numbers each set of (surface, whether it is always met head on)."""

    def __missing__(self, key: frozenset[tuple[int, bool]]) -> int:
        return self.setdefault(key, len(self) + 2) if key else NOTHING


def specular_range(geometry: Geometry, heights: np.ndarray) -> tuple[float, float]:
    """The heights that rays between points at `heights` can reach without an edge."""
    z, facing = geometry.levels["z"], geometry.levels["facing"]
    return float(z[facing > 0].min(initial=heights.min())), float(z[facing < 0].max(initial=heights.max()))


def tiers_of(scene: Scene, heights: np.ndarray, diffracts: bool, is_plain: bool) -> tuple[Tiers, Mixtures]:
    """For rays between points at `heights`."""
    if is_plain:
        return _tiers(scene, float(heights.min()) - 1e-9, float(heights.max()) + 1e-9, False)
    low, high = specular_range(scene.geometry, heights)
    # Rounding outwards lets points at nearly the same heights share the work.
    low = np.floor(low * 4) / 4 if low == heights.min() else low
    high = np.ceil(high * 4 + 1e-3) / 4 if high == heights.max() else high
    return _tiers(scene, low, high, diffracts)


@functools.lru_cache(maxsize=6)
def _tiers(scene: Scene, low: float, high: float, diffracts: bool) -> tuple[Tiers, Mixtures]:
    geometry = scene.geometry
    cuts = _cuts(scene, low, high, diffracts)
    ranges = list(zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True))
    inner = [tier for tier, (bottom, top) in enumerate(ranges) if top > low and bottom < high]
    mixtures = Mixtures()
    columns, column_traits = _columns(geometry, ranges, mixtures)
    panels = _panels(geometry, ranges, mixtures)
    if diffracts:
        _mark_horizontal_edges(geometry, cuts, inner, panels)
    panel_traits = np.zeros(len(panels), PanelTraits)
    panel_traits["has_horizontal_edge"] = (panels["edge"] != NO_EDGE).any(axis=1)
    panel_traits["reflects"] = (panels["face"] != NOTHING).any(axis=1)
    panel_traits["changes_nothing"] = _buried(geometry, columns, column_traits, panels)
    traits = column_traits, panel_traits, _vertical_edges(geometry, cuts)
    return Tiers(cuts, inner[0], inner[-1] + 1, columns, panels, *traits), mixtures


def _cuts(scene: Scene, low: float, high: float, diffracts: bool) -> np.ndarray:
    geometry = scene.geometry
    bottom = float((geometry.wedges["bottom"] - _CLEARANCE).min(initial=low)) if diffracts else low
    top = float((geometry.wedges["top"] + _CLEARANCE).max(initial=high)) if diffracts else high
    areas: dict[float, float] = defaultdict(float)
    spans = geometry.spans.tolist()
    for (first, last), area in zip(
        geometry.columns[["first_floor", "last_floor"]].tolist(), scene.column_areas, strict=True
    ):
        for span in spans[first:last]:
            areas[round((span[0] + span[1]) / 2, 9)] += area
    floors: list[float] = []
    for z in sorted(areas, key=lambda z: (-areas[z], z)):
        is_apart = all(abs(z - other) >= _LOWEST_STOREY for other in floors)
        if is_apart and len(floors) < _MOST_CUTS and areas[z] > 0.02 * max(areas.values()):
            floors.append(z)
    cuts = {bottom, top, *(z for z in floors if bottom < z < top)}
    if min(z for z in cuts if z >= high) > high + 0.3:
        cuts.add(high)
    if max(z for z in cuts if z <= low) < low - 0.3:
        cuts.add(low)
    return np.array(sorted(cuts))


def _within(spans: Iterable[tuple], bottom: float, top: float) -> tuple[list[tuple], bool]:
    """The spans that reach into a range of heights, and whether they close it."""
    inside = [span for span in spans if span[0] < top and span[1] > bottom]
    for span in inside:
        if span[0] <= bottom + _SAME_HEIGHT / 1000:
            bottom = max(bottom, span[1])
    return inside, bottom >= top - _SAME_HEIGHT / 1000


def _crossed(geometry: Geometry) -> list[tuple[int, bool]]:
    return list(
        zip(geometry.bodies["front"].tolist(), (geometry.bodies["kind"] == BLOCK).tolist(), strict=True)
    )


def _columns(
    geometry: Geometry, ranges: list[tuple[float, float]], mixtures: Mixtures
) -> tuple[np.ndarray, np.ndarray]:
    spans, crossed = geometry.spans.tolist(), _crossed(geometry)
    normals = geometry.bodies["normal"].tolist()
    rows, traits = [], []
    for _, first_wall, last_wall, first_floor, last_floor, _, _ in geometry.columns.tolist():
        for bottom, top in ranges:
            inside, is_closed = _within(spans[first_wall:last_wall], bottom, top)
            floor = EVERYTHING
            for low, high, share, body, _ in spans[first_floor:last_floor]:
                if abs((low + high) / 2 - top) < 2e-9 and share == 1.0:
                    floor = mixtures[frozenset([crossed[body]])]
            rows.append((mixtures[frozenset(crossed[span[3]] for span in inside)], floor, not is_closed))
        inside, _ = _within(spans[first_wall:last_wall], ranges[0][0], ranges[-1][1])
        walls = [normals[span[3]] for span in inside if not crossed[span[3]][1]]
        x, y, _ = walls[0] if walls else (0.0, 0.0, 0.0)
        is_shared = all(abs(x * other[1] - y * other[0]) < NEARLY_PARALLEL for other in walls)
        traits.append((x * is_shared, y * is_shared, not inside))
    return np.array(rows, ColumnTier).reshape(-1, len(ranges)), np.array(traits, ColumnTraits)


def _panels(geometry: Geometry, ranges: list[tuple[float, float]], mixtures: Mixtures) -> np.ndarray:
    spans, crossed = geometry.spans.tolist(), _crossed(geometry)
    faces = geometry.faces[["bottom", "top", "surface"]].tolist()

    @functools.cache
    def by_tier(its_sheets: tuple, its_faces: tuple) -> list[tuple]:
        rows = []
        for bottom, top in ranges:
            sheets, is_closed = _within(its_sheets, bottom, top)
            sheet = mixtures[frozenset(crossed[span[3]] for span in sheets)] if is_closed else EVERYTHING
            inside, _ = _within(its_faces, bottom, top)
            rows.append((sheet, mixtures[frozenset((face[2], False) for face in inside)], NO_EDGE, False))
        return rows

    rows = []
    parts = geometry.panels[["first_face", "last_face", "first_sheet", "last_sheet"]].tolist()
    for first_face, last_face, first_sheet, last_sheet in parts:
        rows += by_tier(tuple(spans[first_sheet:last_sheet]), tuple(faces[first_face:last_face]))
    return np.array(rows, PanelTier).reshape(-1, len(ranges))


def _buried(geometry: Geometry, columns: np.ndarray, traits: np.ndarray, panels: np.ndarray) -> np.ndarray:
    near, far = geometry.panels["column"][::2], geometry.panels["column"][1::2]
    one, other = traits[near], traits[far]
    is_alike = (columns[near] == columns[far]).all(axis=1) & ~one["is_clear"]
    is_alike &= np.abs(one["normal_x"] * other["normal_y"] - one["normal_y"] * other["normal_x"]) < 1e-7
    is_alike &= (
        np.hypot(one["normal_x"], one["normal_y"]).round()
        == np.hypot(other["normal_x"], other["normal_y"]).round()
    )
    is_bare = (panels["sheet"] == EVERYTHING) & (panels["face"] == NOTHING) & (panels["edge"] == NO_EDGE)
    return np.repeat(is_alike & is_bare.reshape(len(near), 2 * panels.shape[1]).all(axis=1), 2)


def _mark_horizontal_edges(
    geometry: Geometry, cuts: np.ndarray, inner: list[int], panels: np.ndarray
) -> None:
    panel, numbers = members_of(geometry.panels, "wedge")
    wedges = geometry.wedges[numbers]
    for tier in range(len(cuts) - 1):
        here = (wedges["top"] >= cuts[tier] - _SAME_HEIGHT) & (wedges["top"] <= cuts[tier + 1] + _SAME_HEIGHT)
        facing = wedges["open_below" if tier > inner[-1] else "open_above"][np.arange(len(panel)), panel % 2]
        kinds = np.where((facing > 0) | (tier in inner), OPEN_EDGE, SHELTERED_EDGE)
        np.maximum.at(panels["edge"][:, tier], panel[here], kinds[here])
        rims = np.minimum(geometry.panels["rim"][panel], geometry.panels["rim"][panel ^ 1])
        reach = np.where(rims <= THICKEST_EDGE, rims * 0.999, 0.0) * (
            wedges["normals"][..., 2].min(axis=1) < -0.5
        )
        above = cuts[tier + 1] - wedges["top"]
        panels["joins_next"][panel[(above > 0) & (above < reach)], tier] = True
        panels["joins_next"][panel[np.abs(wedges["top"] - cuts[tier + 1]) <= _SAME_HEIGHT], tier] = True


def _vertical_edges(geometry: Geometry, cuts: np.ndarray) -> np.ndarray:
    first, last = geometry.vertical_edges["first_wedge"], geometry.vertical_edges["last_wedge"]
    traits = np.zeros(len(first), VerticalEdgeTraits)
    traits["first_tier"] = np.searchsorted(cuts[1:], geometry.wedges["bottom"][first], "right")
    traits["last_tier"] = np.searchsorted(cuts[:-1], geometry.wedges["top"][last - 1], "left")
    return traits
