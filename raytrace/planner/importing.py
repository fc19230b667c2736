"""An import, with the drawing that it was read from, so that the user can correct its guesses on it."""

import base64
import io
import itertools
import secrets
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from PIL import Image, ImageDraw
from pydantic import BaseModel

from raytrace.errors import InputError
from raytrace.importers.draft import Draft, Sheet
from raytrace.importers.formats import attempt, options_for
from raytrace.importers.imported import Imported
from raytrace.importers.pictures.decoding import backdrop_of
from raytrace.importers.repairs import printable
from raytrace.jit.threads import check_cancelled
from raytrace.plan.backdrops import Backdrop
from raytrace.plan.model import Plan, fields_of
from raytrace.plan.transmitters import SUGGESTED
from raytrace.planner.document import Work
from raytrace.planner.jobs import Told
from raytrace.planner.materials import materials_in
from raytrace.planner.wording import sentence_of
from raytrace.report.text.importing import in_words
from raytrace.report.web.drawing import Draughtsman
from raytrace.studies.inputs.plans import name_of_file

_ACROSS = 3600  # pixels of a picture of lines
_STRAYS = 0.002  # of a drawing's points, which may lie far from the rest
_MOST_KEPT = 6
_ONE_AT_A_TIME = threading.Lock()  # An import cannot be called off once it has begun.


class Importing(BaseModel):
    """But for `upload`, the keywords of `import_plan`."""

    upload: str
    page: int | None = None
    scale: float | None = None
    units: str | None = None
    regions: list[int] | None = None
    crop: tuple[float, float, float, float] | None = None
    layers: list[tuple[str, str]] = []
    material: str | None = None
    thickness: float | None = None
    height: float | None = None
    slabs: str | None = None
    storey: str | None = None
    up: str | None = None
    clutter: str = "furnished"


def imported(path: Path, asked: Importing, kept: dict[str, Work]) -> Iterator[Told]:
    """`kept` gains the plans that the user may take: the one that was found, and an empty one to trace."""
    options = asked.model_dump(exclude={"upload"}) | {"layers": dict(asked.layers)}
    with _ONE_AT_A_TIME:
        check_cancelled()
        draft, outcome = attempt(path, **options, backdrop=True)

    def keep(plan: Plan) -> str:
        kept[key := secrets.token_hex(8)] = Work(
            name=f"{Path(name_of_file(str(path))).stem}.yaml", plan=fields_of(plan)
        )
        for old in list(kept)[:-_MOST_KEPT]:
            kept.pop(old, None)
        return key

    unit = draft.scale or draft.cad_unit or asked.scale
    shown_unit = unit or draft.likely_scale or (_any_unit(draft.sheet) if draft.sheet else None)
    backdrop = _backdrop(draft.sheet, shown_unit) if draft.sheet and shown_unit else None
    told = {
        "takes": options_for(path) if draft.sheet or isinstance(outcome, Imported) else [],
        "page": draft.page,
        "pages": draft.pages,
        "unit": shown_unit,
        "isScaled": bool(unit) or draft.sheet is None,
        "sheet": backdrop and backdrop.model_dump(),
        "layers": sorted((printable(name), use, count) for (name, use), count in draft.layers.items()),
        "regions": [each._asdict() | {"description": printable(each.description)} for each in draft.regions],
        "toTrace": keep(Plan(backdrops=(backdrop,))) if backdrop and unit else None,
    }
    if isinstance(outcome, InputError):
        yield told | {"refusal": sentence_of(sentence_of(outcome, f"{path}: ", str(path.parent)))}
    else:
        plan = _with_anchor_named(outcome.plan)
        yield told | _findings(draft, outcome) | {"found": keep(plan), "plan": fields_of(plan)}


def _with_anchor_named(plan: Plan) -> Plan:
    named = [
        each.model_copy(update={"name": "A1"}) if each.name == SUGGESTED else each
        for each in plan.transmitters
    ]
    return plan.model_copy(update={"transmitters": named}) if len(named) == 1 else plan


def _findings(draft: Draft, outcome: Imported) -> dict[str, Any]:
    draughtsman, unused = Draughtsman(outcome.plan, np.zeros(2)), draft.unused or []
    doubts = [
        {"text": sentence_of(printable(each.sentence)), "z": each.z, "lines": _lines_of(each.places)}
        for each in draft.doubts
    ]
    return {
        "summary": in_words(outcome.plan),
        "storeys": outcome.storeys,
        "materials": materials_in(outcome.plan),
        "doubts": doubts,
        "unused": [
            {"z": each.z[0] if each.z else 0.0, "lines": draughtsman.place(each.lines)} for each in unused
        ],
        "notes": [sentence_of(each) for each in (*outcome.guessed, *outcome.skipped, *outcome.merged)],
    }


def _lines_of(places: shapely.Geometry) -> list[Any]:
    """A point becomes a small ring."""
    parts = [each for each in shapely.get_parts(shapely.get_parts(places)) if not each.is_empty]
    shapes = [each.buffer(0.3, 4) if isinstance(each, shapely.Point) else each for each in parts]
    lines = itertools.chain(
        *(shapely.get_rings(e) if isinstance(e, shapely.Polygon) else [e] for e in shapes)
    )
    return [shapely.get_coordinates(each).round(3).tolist() for each in lines]


def _any_unit(sheet: Sheet) -> float:
    """One that makes a building of it, until the user gives the scale."""
    return 30 / max(sheet.size) if max(sheet.size) else 1.0


def _backdrop(sheet: Sheet, unit: float) -> Backdrop | None:
    low, high = np.zeros(2), np.array(sheet.size)
    if sheet.picture is not None:
        content = backdrop_of(sheet.picture)
    elif sheet.lines is not None and len(lines := sheet.lines[np.isfinite(sheet.lines).all(axis=(1, 2))]):
        if not high.any():
            low, high = _extent_of(lines)
        content = _drawn(lines, low, high)
    else:
        return None
    width, depth = ((high - low) * unit).tolist()
    try:
        picture = base64.b64encode(content).decode()
        return Backdrop(corner=(low * unit).tolist(), width=width, depth=depth, picture=picture)
    except InputError:  # It is too large, or too far away.
        return None


def _extent_of(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of all that lies near the bulk of them."""
    points = lines.reshape(-1, 2)
    low, high = np.quantile(points, [_STRAYS, 1 - _STRAYS], axis=0, method="nearest")
    reach = max((high - low).max(), 1e-6)
    near = points[((points > low - reach) & (points < high + reach)).all(axis=1)]
    return near.min(axis=0) - 0.01 * reach, near.max(axis=0) + 0.01 * reach


def _drawn(lines: np.ndarray, low: np.ndarray, high: np.ndarray) -> bytes:
    size = np.maximum(np.round(_ACROSS * (high - low) / (high - low).max()), 1)
    pixels = (lines - [low[0], high[1]]) * size / (high - low) * [1, -1]
    picture = Image.new("1", (int(size[0]), int(size[1])), 1)
    pen = ImageDraw.Draw(picture)
    for line in pixels[(np.abs(pixels) < 1e6).all(axis=(1, 2))].reshape(-1, 4).tolist():
        pen.line(line, 0, 2)
    picture.save(content := io.BytesIO(), "PNG")
    return content.getvalue()
