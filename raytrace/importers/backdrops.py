"""What an import read, as pictures that the plan keeps."""

import base64
import io
import itertools
import math
import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from PIL import Image, ImageDraw

from raytrace.geometry.extent import extent_of
from raytrace.importers.draft import Draft
from raytrace.plan.backdrops import Backdrop
from raytrace.plan.model import Plan

_ACROSS = 2400  # pixels
_MARGIN = 1.5  # metres round the plan
_GREYS = 8  # Few of them make a small file.


def backdrops_of(plan: Plan, draft: Draft) -> list[Backdrop]:
    """In grey, one for each storey that has lines or a picture."""
    low, high = extent_of(plan, np.zeros(3)) + np.array([[-_MARGIN], [_MARGIN]])
    per_pixel = float((high - low).max()) / _ACROSS
    size = math.ceil((high[0] - low[0]) / per_pixel), math.ceil((high[1] - low[1]) / per_pixel)
    floors, kept = sorted({storey.z for storey in draft.storeys}), []
    top = max((each.z[1] for items in (plan.walls, plan.objects, plan.slabs) for each in items), default=0.0)
    for floor, above in itertools.pairwise([*floors, max(top, floors[-1] + 3)]):
        sheet = _sheet(draft, floor, np.array([low[0], low[1] + size[1] * per_pixel]), per_pixel, size)
        if np.ptp(sheet):
            picture = Image.fromarray(
                (np.round(sheet / 255 * (_GREYS - 1)) * (255 / (_GREYS - 1))).astype(np.uint8)
            )
            picture.save(content := io.BytesIO(), "PNG")
            kept.append(
                Backdrop(
                    corner=low.round(4).tolist(),
                    width=round(size[0] * per_pixel, 4),
                    depth=round(size[1] * per_pixel, 4),
                    z=(round(floor, 4), round(above, 4)) if len(floors) > 1 else None,
                    picture=base64.b64encode(content.getvalue()).decode(),
                )
            )
    if not kept:
        draft.repairs.say("skipped", "The backdrop, since the file has no drawing.")
    return kept


def pictures_of(
    draft: Draft, floor: float
) -> Iterator[tuple[Image.Image, tuple[float, float, float, float]]]:
    """Those of one storey that can be decoded, each with its left, right, bottom and top."""
    for content, extent, level in draft.backdrops:
        if abs(level - floor) < 0.01:
            picture = None
            with suppress(OSError, ValueError, Image.DecompressionBombError), warnings.catch_warnings():
                warnings.simplefilter("ignore", Image.DecompressionBombWarning)
                opened = Image.open(io.BytesIO(content), formats=["PNG", "JPEG", "BMP", "GIF"])
                opened.thumbnail((3000, 3000))
                picture = opened.convert("RGBA")
            yield from [(picture, extent)] if picture else []


def _sheet(
    draft: Draft, floor: float, top_left: np.ndarray, per_pixel: float, size: tuple[int, int]
) -> np.ndarray:
    sheet, has_picture = Image.new("RGBA", size, "white"), False
    for picture, (left, right, bottom, top) in pictures_of(draft, floor):
        across, down = picture.width / (right - left), picture.height / (top - bottom)
        shift = (top_left[0] - left) * across, (top - top_left[1]) * down
        matrix = per_pixel * across, 0, shift[0], 0, per_pixel * down, shift[1]
        sheet.alpha_composite(
            picture.transform(size, Image.Transform.AFFINE, matrix, Image.Resampling.BILINEAR)
        )
        has_picture = True
    pen = ImageDraw.Draw(sheet)
    for lines, z in () if has_picture else draft.tracings:
        if z is None or z[0] <= floor + 1 < z[1]:
            pixels = (lines - top_left) * [1, -1] / per_pixel
            is_near = (pixels.max(axis=1) >= 0).all(axis=1) & (pixels.min(axis=1) <= size).all(axis=1)
            for line in pixels[is_near & (np.abs(pixels) < 1e6).all(axis=(1, 2))].reshape(-1, 4).tolist():
                pen.line(line, "black", 2)
    return np.asarray(sheet.convert("L"))
