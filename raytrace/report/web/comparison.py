"""The map's links beside ITU-R P.1791 Table 2, for the page's chart and table."""

from typing import Any

from raytrace.geometry.obstacles import MANY
from raytrace.models.fits import CONFIDENCE
from raytrace.report.figures.charts import COLOURS
from raytrace.report.text.validation import TITLES, table_2_of
from raytrace.studies.building.rooms import DISTANCES, LARGEST_HOME, Report
from raytrace.studies.outputs.origin import worded
from raytrace.studies.validation.comparison import Validation, accepted

_ENVIRONMENTS = {
    "residential": "Residential",
    "industrial": "Industrial (office or laboratory)",
    "outdoor": "Outdoor",
}
_MEANINGS = {
    False: f"LoS: nothing stands on the straight line. Soft NLoS: up to {MANY - 1} light obstacles do,"
    f" such as doors and partitions. Hard NLoS: {MANY} or more do, or masonry, concrete or a metal wall.",
    True: "LoS: nothing stands on the straight line. NLoS: something does.",
}
_GUESS = f"This was guessed: a building with up to {LARGEST_HOME:g} m² of floor is taken for a home."


def comparison_of(report: Report) -> dict[str, Any]:
    span = "{:g} to {:g} m".format(*DISTANCES)
    if not report.validations:
        return {"method": f"No room has a cell {span} from a transmitter.", "categories": []}
    validation = report.validations[report.environment]
    survey, count = validation.survey, sum(len(each.links.distance) for each in validation.categories)
    intercept = survey.intercept_db(survey.band)
    method = (
        f"{count:,} links of {span}, from the transmitters to the map's cells. Each category is fitted with"
        f" loss = {intercept:.1f} dB + 10 n log d, and sigma is the scatter about that line. Brackets hold"
        f" {CONFIDENCE:.0%} intervals. The wedges are Table 2's exponents, where a single value stands for"
        " anything within a tenth of it. All this holds for these transmitters, and not for the building as a"
        " whole."
    )
    return {
        "method": " ".join([method, *map(worded, validation.notices)]),
        "meanings": _MEANINGS[report.environment == "outdoor"],
        "guess": _GUESS * report.is_guessed,
        "intercept": intercept,
        "environment": report.environment,
        "environments": {name: _judged(each) for name, each in report.validations.items()},
        "categories": [
            {
                "title": TITLES[each.name],
                "colour": colour,
                "distances": each.links.distance.round(3).tolist(),
                "losses": each.links.path_loss_db.round(2).tolist(),
                "n": each.fit.n.value,
            }
            for each, colour in zip(validation.categories, COLOURS, strict=False)
        ],
    }


def _judged(validation: Validation) -> dict[str, Any]:
    exponents = [each.table and accepted(each.table.n) for each in validation.categories]
    return {
        "title": _ENVIRONMENTS[validation.environment],
        "table": table_2_of(validation).rows,
        "exponents": exponents,
    }
