"""A building's report in words, and as a record for JSON."""

import math
from typing import Any

from raytrace.report.text.columns import aligned, figure
from raytrace.report.text.conditions import conditions_lines, conditions_record, radio_text
from raytrace.report.text.coverage import notice_of
from raytrace.report.text.positioning import VERDICTS, findings_of, percent
from raytrace.report.text.validation import table_2_of
from raytrace.report.text.validation_record import category_record
from raytrace.studies.building.rooms import Report
from raytrace.studies.coverage.summary import summary_of
from raytrace.studies.inputs.storeys import Storey
from raytrace.studies.positioning.design import Design


def as_record(report: Report) -> dict[str, Any]:
    shared, validation = conditions_record(report.conditions), report.validations.get(report.environment)
    storeys = [
        {
            "name": each.storey.name,
            "notice": notice_of(each.cells),
            **summary_of(each.cells, report.plan),
            "rooms": rooms,
        }
        for each, rooms in zip(report.building.maps, report.rooms, strict=True)
    ]
    return shared | {
        "margin_db": report.margin_db,
        "storeys": storeys,
        "probes": [probe.position.tolist() for probe in report.building.probes],
        **({"positioning": _positioning_record(report.design)} if report.design else {}),
        "environment": report.environment,
        "categories": {each.name: category_record(each, validation.survey) for each in validation.categories}
        if validation
        else {},
    }


def _positioning_record(design: Design) -> dict[str, Any]:
    system = design.system
    return {"method": system.method, "within": system.within} | design.figures_of(slice(None))


def as_text(report: Report) -> str:
    conditions, maps, probes = report.conditions, report.building.maps, len(report.building.probes)
    lines = [
        f"{conditions.plan}: {radio_text(conditions)}",
        *conditions_lines(conditions),
        f"Cells of {maps[0].grid.spacing:g} m, and {probes} probe{'s' * (probes != 1)}."
        f" A cell is covered at a link margin of {report.margin_db:g} dB or more.",
        *(findings_of(report.design, None) if report.design else ()),
    ]
    for each, rooms in zip(maps, report.rooms, strict=True):
        rows = [["Room", "Covered", "90% interval", "Median loss (dB)", "Least margin (dB)"]]
        rows[0] += [f"Within {report.design.system.within:g} m", "Positioning"] if report.design else []
        for room in rooms:
            share, low, high = (room[f"covered_share{end}"] for end in ("", "_low", "_high"))
            rows.append(
                [
                    " ".join(room["room"].split()),
                    f"{_percent(share)}%" if room["cells"] else "no cell",
                    f"{_percent(low)} to {_percent(high)}%" if room["cells"] else "",
                    *(_level(room[name]) for name in ("median_path_loss_db", "least_margin_db")),
                    *([percent(room["share_within"]), VERDICTS[room["passes"]]] if report.design else []),
                ]
            )
        lines += ["", title_of(each.storey), *(f"  {line}" for line in aligned(rows) if rooms)]
        lines += [f"  {line}" for line in (notice_of(each.cells) or "").splitlines()]
    if validation := report.validations.get(report.environment):
        title, rows, words = table_2_of(validation)
        guess = ", guessed from the floor area" * report.is_guessed
        lines += [
            "",
            f"{title} ({report.environment}{guess})",
            *(f"  {line}" for line in aligned(rows, words)),
        ]
    return "\n".join(lines)


def title_of(storey: Storey) -> str:
    return f"{storey.name}, z = {storey.height:g} m"


def _percent(share: float) -> int:
    return math.floor(100 * share + 1e-9)


def _level(value: float) -> str:
    return "no ray" if math.isinf(value) else figure(value)
