"""A plan's sections, and the items that rays meet, as SVG paths."""

import base64
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike
from PIL import Image

from raytrace.channel.table import Interaction
from raytrace.plan.model import Plan, label, solids_of
from raytrace.plan.section import footprint_of, section_of
from raytrace.report.figures.backdrops import inks_of
from raytrace.report.figures.floorplan import bodies_of, colours_of, crossed

_ITEM = re.compile(r"(?:^| \+ )(walls|slabs|surfaces|objects|people)\[(\d+)\](?:\.openings\[(\d+)\])?")
_NOUNS = {
    "walls": "a wall",
    "openings": "a door or window",
    "slabs": "a floor or ceiling",
    "surfaces": "a roof or other surface",
    "objects": "an object",
    "people": "a person",
}


class Draughtsman:
    """Places are given from `origin`, because SVG has only single precision."""

    def __init__(self, plan: Plan, origin: np.ndarray) -> None:
        self._plan, self.origin, self.colours = plan, origin, colours_of(plan)
        self._numbers: dict[tuple[str, int], int] = {}
        self.shapes: list[dict[str, Any]] = []
        """Of all that `shapes_met` has been asked for."""

    def place(self, point: ArrayLike) -> list[Any]:
        """Of one point or many, with any z left as it is."""
        moved = np.array(point, float)
        moved[..., :2] -= self.origin
        return (moved.round(4) + 0.0).tolist()

    def path(self, shapes: Iterable[shapely.Geometry]) -> str:
        pieces = []
        for shape in shapes:
            if isinstance(shape, shapely.Polygon):
                pieces.append(self.path(shapely.get_rings(shape)))
            elif hasattr(shape, "geoms"):
                pieces.append(self.path(shape.geoms))
            elif isinstance(shape, shapely.LineString) and not shape.is_empty:
                points = "L".join(f"{x} {y}" for x, y in self.place(shapely.get_coordinates(shape)))
                pieces.append(f"M{points}{'Z' * shape.is_closed}")
        return "".join(pieces)

    def section(self, height: float) -> dict[str, Any]:
        section = section_of(self._plan, height)
        lines = {
            "below": [*section.below, *section.reveals],
            "floor-hole": map(crossed, section.floor_holes),
            "ceiling-hole": section.ceiling_holes,
        }
        return {
            "backdrops": self.backdrops(height),
            "bodies": [self._filled(*each) for each in bodies_of(section).items()],
            "interiors": [self._filled(*each) for each in section.interiors],
            "lines": {kind: self.path(shapes) for kind, shapes in lines.items()},
        }

    def backdrops(self, height: float) -> list[dict[str, Any]]:
        return [self._backdrop(*each) for each in inks_of(self._plan, height)]

    def _backdrop(self, ink: Image.Image, bounds: tuple[float, ...]) -> dict[str, Any]:
        ink.convert("LA").save(content := io.BytesIO(), "PNG")
        source = "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()
        return {"source": source, "bounds": np.ravel(self.place(np.reshape(bounds, (2, 2)))).tolist()}

    def _filled(self, material: str, shape: shapely.Geometry) -> dict[str, str]:
        return {"material": material, "colour": self.colours[material], "path": self.path([shape])}

    def shapes_met(self, step: Interaction) -> list[int]:
        """Their numbers in `shapes`."""
        numbers = []
        for match in _ITEM.finditer(step.item):
            key, index, opening = match[1], int(match[2]), int(match[3]) if match[3] else None
            try:
                name = label(self._plan, key, index, opening)
            except (IndexError, AttributeError):
                continue  # An item's own name may read like another's label.
            if step.item.startswith(name, match.start(1)):
                numbers.append(self._number_of(name, key, index, opening, step.point))
        return numbers

    def _number_of(
        self, name: str, key: str, index: int, opening: int | None, point: tuple[float, ...]
    ) -> int:
        """Of a bent wall, only the straight piece at `point` counts."""
        plan, piece = self._plan, 0
        if key == "walls":
            wall = plan.walls[index]
            ends = np.append(0, np.hypot(*np.diff(wall.points, axis=0).T).cumsum())
            along = shapely.LineString(wall.points).project(shapely.Point(point[:2]))
            piece = 0 if opening is not None else int(np.searchsorted(ends[1:-1], along))
        if (name, piece) not in self._numbers:
            part: Any
            if key == "surfaces":
                part = plan.surfaces[index]
                shape = shapely.make_valid(shapely.Polygon([point[:2] for point in part.points])).buffer(
                    0.01, 1
                )
            elif key != "walls":
                items: dict[str, Sequence[Any]] = {
                    "slabs": plan.slabs,
                    "objects": plan.objects,
                    "people": solids_of(plan)[len(plan.objects) :],
                }
                part = items[key][index]
                shape = shapely.Polygon(part.outline, getattr(part, "holes", None))
            elif opening is None:
                part, shape = wall, footprint_of(plan, wall, *ends[piece : piece + 2].tolist())
            else:
                part = wall.openings[opening]
                shape = footprint_of(plan, wall, part.at, part.at + part.width)
            self._numbers[name, piece] = len(self.shapes)
            self.shapes.append(
                {
                    "item": name,
                    "title": part.name
                    or (key == "walls" and wall.name)
                    or _NOUNS["openings" if opening is not None else key],
                    "path": self.path([shape]),
                    "isLevel": key in ("slabs", "surfaces"),
                    "z": np.quantile(np.array(part.points)[:, 2], [0, 1]).tolist()
                    if key == "surfaces"
                    else part.z,
                }
            )
        return self._numbers[name, piece]
