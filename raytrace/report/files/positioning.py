"""A positioning design as CSV, netCDF and DXF."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from raytrace.report.figures.labels import spread_labels
from raytrace.report.files.coverage import write_netcdf
from raytrace.report.files.spreadsheet import write_table
from raytrace.report.text.conditions import conditions_columns, conditions_record
from raytrace.report.text.positioning import schedule_of
from raytrace.studies.inputs.storeys import middle_of
from raytrace.studies.placement.outcome import Outcome
from raytrace.studies.positioning.design import LAYERS, Design, layers_of
from raytrace.studies.positioning.verdicts import REASONS

_SYNC_COLUMNS = "from", "to", "distance", "link_margin_db", "range_error", "is_used"
_ATTRIBUTES = "name", "room", "above_floor", "mounting", "antenna", "azimuth_deg", "elevation_deg", "role"


def write_csv(path: Path, design: Design, outcome: Outcome | None, table: str) -> None:
    rows: list[dict[str, Any]]
    system = {key: value for key, value in design.system._asdict().items() if key != "masters"}
    constants = system | {"spacing": design.spacing} | conditions_columns(design.conditions)
    if table == "anchors":  # It goes to the crew, and is read back as anchors.
        rows, constants = (
            schedule_of(design, outcome),
            {key: constants[key] for key in ("plan", "raytrace_version")},
        )
    elif table == "rooms":
        rows = [room for rooms in design.rooms for room in rooms]
    elif table == "sync":
        rows = design.sync["links"] if design.sync else []
    elif table == "curve":
        rows = [
            {"anchors": count, "draft_share": share} for count, share in (outcome.curve if outcome else ())
        ]
    else:
        rows = _cell_rows(design)
    cells = [
        ["" if each is None else round(each, 4) if isinstance(each, float) else each for each in row.values()]
        for row in rows
    ]
    is_ascii = all(each.isascii() for row in cells for each in row if isinstance(each, str))
    write_table(path, list(rows[0] if rows else _SYNC_COLUMNS), cells, constants, is_ascii=is_ascii)


def _cell_rows(design: Design) -> list[dict[str, Any]]:
    cells, storeys = design.cells, design.site.storeys
    columns: dict[str, list[Any]] = dict(zip("xyz", cells.points.T.tolist(), strict=True))
    columns["room"] = [
        storeys[storey].spaces[space].name for storey, space in zip(cells.storeys, cells.spaces, strict=True)
    ]
    columns |= {
        LAYERS[each][0]: getattr(design.verdicts, LAYERS[each][0]).tolist()
        for each in layers_of(design.system)
    }
    columns["reason"] = np.array(list(REASONS))[design.verdicts.reason].tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def write_maps(path: Path, design: Design) -> None:
    record = conditions_record(design.conditions) | {"system": design.system._asdict()}
    write_netcdf(
        path,
        design.maps.assign_attrs(
            {key: json.dumps(each) if isinstance(each, dict) else each for key, each in record.items()}
        ),
    )


def write_drawing(path: Path, design: Design) -> None:
    from raytrace.exporters import dxf  # slow to import

    schedule, storeys = schedule_of(design, None), []
    for number, storey in enumerate(design.site.storeys):
        rooms = [(space.name, middle_of(space.shape)) for space in storey.spaces if space.is_room]
        own = np.flatnonzero(design.storeys == number)
        rows = [schedule[each] for each in own]
        sizes, boxes = (
            np.reshape([(0.85 * len(name) + 0.5, 1.5) for name in names], (-1, 2)) * dxf.TEXT_HEIGHT
            for names in ([row["name"] for row in rows], [name for name, _ in rooms])
        )
        taken = np.column_stack([np.reshape([middle for _, middle in rooms], (-1, 2)), boxes])
        bounds = design.site.area + np.array([[-1e3], [1e3]])
        labels = spread_labels(design.positions[own, :2], sizes, dxf.TEXT_HEIGHT, bounds, taken)
        anchors = [
            dxf.Marked(
                design.positions[each],
                label,
                row["azimuth_deg"] if abs(row["elevation_deg"] or 0) < 80 else None,
                {key.upper(): _worded(row.get(key)) for key in _ATTRIBUTES},
            )
            for each, label, row in zip(own, labels, rows, strict=True)
        ]
        storeys.append(dxf.Drawn(storey.height, rooms, anchors))
    dxf.write(design.site.plan, storeys, path)


def _worded(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else value or ""
