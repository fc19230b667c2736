"""Storeys with their anchors as DXF, in the coordinates and the unit of the drawing that the plan came from.

Each kind of thing has a layer, so that the anchors alone can be laid over that drawing.
"""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ezdxf
import numpy as np
import shapely
from ezdxf import zoom
from ezdxf.enums import TextEntityAlignment

from raytrace.plan.frames import DrawingFrame, frame_at
from raytrace.plan.model import Plan
from raytrace.plan.section import section_of

TEXT_HEIGHT = 0.25
"""Metres."""

_UNITS = {0.0254: 1, 0.3048: 2, 0.001: 4, 0.01: 5, 1.0: 6, 1000.0: 7, 0.9144: 10, 0.1: 14}
"""From metres to $INSUNITS."""
_COLOURS = {"WALLS": 8, "OPENINGS": 4, "ROOM-NAMES": 9, "ANCHORS": 1, "ANCHOR-NAMES": 1}
_RADIUS, _POINTER = 0.15, 0.6  # metres
_BLOCK, _STYLE = "UWB-ANCHOR", "RAYTRACE"


class Marked(NamedTuple):
    """An anchor."""

    position: Sequence[float]
    label: Sequence[float]
    """The middle of its name."""
    azimuth_deg: float | None
    attributes: Mapping[str, str]
    """With its NAME."""


class Drawn(NamedTuple):
    """A storey, cut at z = `height`."""

    height: float
    rooms: Sequence[tuple[str, Sequence[float]]]
    anchors: Sequence[Marked]


def write(plan: Plan, storeys: Sequence[Drawn], path: Path) -> None:
    unit = frame_at(plan.drawing_frames, 0.0).unit
    code = next((code for metres, code in _UNITS.items() if math.isclose(metres, unit, rel_tol=1e-4)), 0)
    drawing = ezdxf.new("R2013", units=code)
    drawing.styles.add(_STYLE, font="arial.ttf")
    block, radius = drawing.blocks.new(_BLOCK), _RADIUS / unit
    block.add_circle((0, 0), radius)
    block.add_line((-1.5 * radius, 0), (1.5 * radius, 0))
    block.add_line((0, -1.5 * radius), (0, 1.5 * radius))
    for tag in dict.fromkeys(
        tag for storey in storeys for anchor in storey.anchors for tag in anchor.attributes
    ):
        block.add_attdef(tag, (0, 0), height=TEXT_HEIGHT / unit).is_invisible = True
    for number, storey in enumerate(storeys, 1):
        layers = {kind: f"UWB-{f'{number}-' * (len(storeys) > 1)}{kind}" for kind in _COLOURS}
        for kind, name in layers.items():
            drawing.layers.add(name, color=_COLOURS[kind])
        _Pen(drawing.modelspace(), frame_at(plan.drawing_frames, storey.height), layers).draw(plan, storey)
    zoom.extents(drawing.modelspace(), 1.1)
    drawing.saveas(path)


def _as_text(words: str) -> str:
    """CAD reads %% and ^ as controls, \\U+ as a letter's number, and %< as a field."""
    words = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", " ".join(words.split())).replace("^", "^ ")
    return words.replace("%", "%%%") if re.search("%[%<]", words) else words


class _Pen(NamedTuple):
    space: Any
    frame: DrawingFrame
    layers: Mapping[str, str]

    def draw(self, plan: Plan, storey: Drawn) -> None:
        section = section_of(plan, storey.height)
        reveals = shapely.union_all(section.reveals)
        solid = shapely.union_all([shape for _, shape in section.cut]) - reveals
        for kind, shape in ("WALLS", solid), ("OPENINGS", reveals):
            for ring in shapely.get_rings(shapely.get_parts(shape.simplify(1e-5))):
                points = self._placed(shapely.get_coordinates(ring)[:-1])
                self.space.add_lwpolyline(points, close=True, dxfattribs={"layer": self.layers[kind]})
        for name, middle in storey.rooms:
            self._write(name, middle, "ROOM-NAMES")
        for anchor in storey.anchors:
            self._mark(anchor)

    def _placed(self, points: Any) -> Any:
        return ((np.asarray(points)[..., :2] - self.frame.origin) / self.frame.unit).round(9).tolist()

    def _write(self, words: str, middle: Sequence[float], kind: str) -> None:
        style = {"layer": self.layers[kind], "style": _STYLE}
        text = self.space.add_text(_as_text(words), height=TEXT_HEIGHT / self.frame.unit, dxfattribs=style)
        text.set_placement(self._placed(middle), align=TextEntityAlignment.MIDDLE_CENTER)

    def _mark(self, anchor: Marked) -> None:
        layer, place = {"layer": self.layers["ANCHORS"]}, np.array(anchor.position)
        point = *self._placed(place), round(place[2] / self.frame.unit, 9)
        self.space.add_point(point, dxfattribs=layer)
        insert = self.space.add_blockref(_BLOCK, point, dxfattribs=layer)
        for tag, value in anchor.attributes.items():
            size = {"height": TEXT_HEIGHT / self.frame.unit}
            insert.add_attrib(tag, _as_text(value), point, dxfattribs=layer | size).is_invisible = True
        if anchor.azimuth_deg is not None:
            angle = math.radians(anchor.azimuth_deg)
            end = place[:2] + _POINTER * np.array([math.cos(angle), math.sin(angle)])
            self.space.add_line(point, (*self._placed(end), point[2]), dxfattribs=layer)
        self._write(anchor.attributes["NAME"], anchor.label, "ANCHOR-NAMES")
