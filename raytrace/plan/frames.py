"""Where a plan lies in the drawing that it came from, so that what is drawn on it can go back there."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from raytrace.plan.base import Record
from raytrace.plan.values import AS_NUMBER, Point


class DrawingFrame(Record):
    """The coordinates of one storey in a drawing: the plan's, less `origin`, over `unit`."""

    unit: Annotated[float, Field(ge=1e-9, le=1e6), AS_NUMBER] = 1.0
    """The metres in the drawing's unit, such as 0.001 for millimetres."""
    origin: Point = (0.0, 0.0)
    """The drawing's zero, as [x, y] in the plan's metres."""
    floor: Annotated[float, Field(ge=-1e5, le=1e5), AS_NUMBER] = 0.0
    """The z from which it holds, where storeys were drawn side by side. The lowest also holds below."""


def frame_at(frames: Sequence[DrawingFrame], z: float) -> DrawingFrame:
    ordered = sorted(frames, key=lambda frame: frame.floor) or [DrawingFrame()]
    return next((frame for frame in reversed(ordered) if frame.floor <= z), ordered[0])
