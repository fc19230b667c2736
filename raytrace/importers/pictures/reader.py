"""A picture of a floor plan as walls, with floors and ceilings."""

from pathlib import Path

import numpy as np
from PIL import Image

from raytrace.errors import Argument, InputError, message_of
from raytrace.importers.draft import Backdrop, Draft, Sheet
from raytrace.importers.pictures.decoding import backdrop_of, check_size, flattened, open_picture
from raytrace.importers.pictures.finding import found_on
from raytrace.importers.pictures.scale import asking, check_scale, scale_from_doors
from raytrace.importers.pictures.sheet import grey_of, grow, sheet_of, shrink
from raytrace.importers.pictures.storeys import add_storeys

_LEAST_WALL = 4.0  # metres in all
_LEAST_PAPER = 0.3


def read(path: Path, draft: Draft) -> None:
    draft.units = "pixels"
    image, pages = open_picture(path, draft.options.page)
    draft.pages = pages
    if pages == 1 or draft.options.page:
        read_image(image, draft, draft.options.scale)
        return
    choice = (
        f"The file has {pages} pages, and the first is read. Choose another with " + Argument("page") + "."
    )
    draft.doubt(choice)
    try:
        read_image(image, draft, draft.options.scale)
    except InputError as error:
        raise InputError(message_of(error) + " " + choice) from None


def read_image(
    image: Image.Image, draft: Draft, metres_per_pixel: float | None, pixels_per_unit: float = 1.0
) -> None:
    """`pixels_per_unit` are those in the unit of the scale that is asked for, such as a page's point."""
    check_size(image)
    image, scale = flattened(image), metres_per_pixel
    draft.sheet = Sheet(picture=image, size=(image.width / pixels_per_unit, image.height / pixels_per_unit))
    _check_is_drawing(image)
    if scale is None:
        suggested = scale_from_doors(image)
        draft.likely_scale = suggested and suggested * pixels_per_unit
        raise asking("a picture does not tell its scale.", draft.likely_scale)
    found = found_on(sheet_of(image, scale))
    width, height = image.width * scale, image.height * scale
    if sum(run.length for run in found.walls) < _LEAST_WALL:
        suggested = scale_from_doors(image, scale)
        raise asking(
            f"no walls were found in the picture, which is {width:.4g} by {height:.4g} m at this scale."
            " Check that it is a floor plan, and of that size.",
            suggested and suggested * (draft.options.scale or scale) / scale,
        )
    check_scale(image, scale, found.leaves, draft)
    if found.is_cluttered:
        draft.doubt(
            "Furniture and other lines are drawn much as the walls are, so walls may be lost or invented."
            " Check the preview. Plot the walls alone, or filled, or keep a clear part with "
            + Argument("crop")
            + "."
        )
    draft.scale = scale
    add_storeys(found, Backdrop(backdrop_of(image), (0.0, width, 0.0, height), 0.0), draft)


def _check_is_drawing(image: Image.Image) -> None:
    """A drawing has marks, and much of it is even paper or colour, as light as anything near it."""
    grey = np.asarray(grey_of(image.reduce(max(min(max(image.size) // 600, min(image.size) // 20), 1))))
    if np.ptp(grey) < 12:
        raise InputError("the picture is blank. Export or scan the floor plan again.")
    is_even = grow(grey, 2) - shrink(grey, 2) < 20
    is_light = grey > 0.88 * shrink(grow(grey, 20), 20)
    if (is_even & is_light & (grey > 0.6 * np.percentile(grey, 98))).mean() < _LEAST_PAPER:
        raise InputError(
            "this looks like a photograph, and not a floor plan. Give a drawing seen from straight above,"
            " cropped to its paper."
        )
