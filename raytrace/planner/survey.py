"""A survey's residuals, before and after `raytrace calibrate`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pydantic import BaseModel

import raytrace as rt
from raytrace.errors import InputError
from raytrace.plan.model import fields_of
from raytrace.planner.differences import diverging
from raytrace.planner.jobs import Told
from raytrace.planner.snapshot import Snapshot
from raytrace.planner.wording import sentence_of
from raytrace.report.text.calibration import TITLES, name_of
from raytrace.studies.calibration.measurements import names_sweeps
from raytrace.studies.calibration.result import calibration_in

_QUANTITIES = (  # as the columns of `Measurements.values`: the unit, the classes, and the score
    ("level", "dB", (2, 5, 10), "rmse_db", "RMS error (dB)", 1),
    ("delay spread", "ns", (2, 5, 10), "delay_spread_error", "Median error (%)", 100),
    ("range", "m", (0.1, 0.3, 1), "range_error", "Median error (m)", 1),
)


class Surveying(BaseModel):
    upload: str
    band: str | None = None
    """By default the radio's."""
    offset_by: list[str] = []
    draft: bool = True


def calibrated(now: Snapshot, asked: Surveying, survey: Path) -> Iterator[Told]:
    """Residuals are those of links that were left out of the fit, so that the two sets compare fairly."""
    keywords = {"band": asked.band} if asked.band else now.options.of_radio()
    bare = now.plan.model_copy(update={"transmitters": []})
    try:
        if names_sweeps(str(survey)):
            raise InputError(
                f"{survey.name} names other files, which an upload does not bring. Use `raytrace calibrate`."
            )
        result = rt.calibrate(bare, survey, offset_by=asked.offset_by or None, draft=asked.draft, **keywords)
    except InputError as error:
        raise InputError(sentence_of(error, str(survey).removesuffix(survey.name))) from None
    found, record = calibration_in(result), result.to_dict()
    links, predictions = found.links, found.by_position.predictions
    quantity = int(np.isfinite(links.values + found.fitted).any(axis=0).argmax())
    title, unit, steps, score, heading, factor = _QUANTITIES[quantity]
    ways, ends = ("as_drawn", "calibrated"), links.by_fixed_end()
    yield {
        "plan": fields_of(result.plan),
        "layers": [
            diverging(way, f"{TITLES[way]}: measured less predicted {title}", unit, steps) for way in ways
        ],
        "points": links.moving.tolist(),
        "ends": [{"position": point.tolist(), "links": numbers.tolist()} for point, numbers in ends],
        "residuals": {way: (links.values - predictions[way])[:, quantity].round(3).tolist() for way in ways},
        "heading": heading,
        "scores": [
            (TITLES[way], own[score] * factor)
            for way, own in record["cross_validated"].items()
            if own[score] is not None
        ],
        "parameters": [(name_of(e), e.drawn, e.fitted) for e in found.estimates if e.is_determined],
        "ownWalls": len(result.walls),
        "notices": [sentence_of(each, str(survey).removesuffix(survey.name)) for each in record["notices"]],
    }
