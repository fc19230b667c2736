"""A positioning design in words and tables, and as a record for JSON."""

import dataclasses
import math
import textwrap
from typing import Any

from raytrace.antennas.base import Pointed
from raytrace.channel.wording import many
from raytrace.report.text.columns import aligned, figure
from raytrace.report.text.conditions import conditions_record, plan_text, search_text
from raytrace.report.text.system import assumptions_of, notices_of, system_text, target_text
from raytrace.studies.inputs.antennas import antenna_text
from raytrace.studies.placement.outcome import Outcome
from raytrace.studies.positioning.design import Design
from raytrace.studies.positioning.verdicts import REASONS

VERDICTS = {True: "pass", False: "FAIL", None: "no cell"}

_WIDTH = 110
_MOST_LISTED = 12


def percent(share: float) -> str:
    """Rounded down, so that 100% means every cell."""
    return "-" if math.isnan(share) else f"{math.floor(1000 * share + 1e-9) / 10:g}%"


def one_line(name: str | None) -> str:
    return " ".join((name or "").split())


def schedule_of(design: Design, outcome: Outcome | None) -> list[dict[str, Any]]:
    rows = []
    for number, (row, anchor) in enumerate(zip(design.schedule, design.anchors, strict=True)):
        bare, angles = anchor.antenna, list[float | None]([None] * 3)
        if isinstance(own := anchor.antenna, Pointed):
            bare, angles = own.antenna, [own.azimuth_deg, own.elevation_deg, own.roll_deg]
        pointing = dict(zip(("azimuth_deg", "elevation_deg", "roll_deg"), angles, strict=True))
        status = {} if outcome is None else {"status": "existing" if number < outcome.existing else "new"}
        keys = list(row)
        before, after = ({key: row[key] for key in part} for part in (keys[: keys.index("power_dbm")], keys))
        rows.append(
            before
            | {"antenna": getattr(bare, "source", None) or antenna_text(bare)}
            | pointing
            | after
            | status
        )
    return rows


def as_record(design: Design, outcome: Outcome | None) -> dict[str, Any]:
    whole, rooms = design.figures_of(slice(None)), [room for own in design.rooms for room in own]
    record = conditions_record(design.conditions) | design.system._asdict() | {"spacing": design.spacing}
    record |= {"masters": list(design.system.masters)} | whole
    record |= {
        "reasons": design.reasons,
        "rooms_passing": sum(room["passes"] is True for room in rooms),
        "rooms": rooms,
        "anchors": schedule_of(design, outcome),
        "sync_graph": design.sync,
        "assumptions": {key: text for key, text in assumptions_of(design, outcome) if key != "Command"},
        "notice": "\n".join(notices_of(design)) or None,
    }
    if outcome is not None:
        record |= {
            "share": outcome.goal,
            "is_met": outcome.is_met,
            "weighted_share": outcome.share,
            "best_share": outcome.best_share,
            "curve": [{"anchors": count, "share": share} for count, share in outcome.curve],
            "shortfalls": outcome.shortfalls,
            "mounts": outcome.mounts,
            "draft_settings": dataclasses.asdict(outcome.draft),
        }
    return record


def as_text(design: Design, outcome: Outcome | None) -> str:
    lines = [
        f"{design.conditions.plan}: {system_text(design)}",
        f"Searched with {search_text(design.conditions)}",
        *filter(None, [plan_text()]),
        "",
        *_wrapped(findings_of(design, outcome)),
    ]
    if design.reasons:
        rows = [[name, percent(share), REASONS[name]] for name, share in design.reasons.items()]
        lines += ["", "Why cells fail", *(f"  {line}" for line in aligned(rows, 3))]
    if outcome is not None:
        lines += ["", "Share against count, on drafts", *(f"  {line}" for line in _curve_lines(outcome))]
        lines += [
            "",
            "Anchors",
            *(f"  {line}" for line in aligned(*schedule_table(design, outcome, is_brief=True))),
        ]
    for level, rooms in zip(design.cells.levels, design.rooms, strict=True):
        lines += ["", f"{level.storey.name}, z = {level.grid.height:g} m"]
        lines += [f"  {line}" for line in aligned(*room_table(design, rooms))]
    return "\n".join([*lines, *([""] if notices_of(design) else []), *_wrapped(notices_of(design))])


def _wrapped(sentences: list[str]) -> list[str]:
    return [line for each in sentences for line in textwrap.wrap(each, _WIDTH, subsequent_indent="  ")]


def _curve_lines(outcome: Outcome) -> list[str]:
    parts = [outcome.curve[first : first + 12] for first in range(0, len(outcome.curve), 12)]
    tables = (
        [["Anchors", *(f"{n}" for n, _ in part)], ["Share", *(percent(s) for _, s in part)]] for part in parts
    )
    return [line for rows in tables for line in aligned(rows)]


def findings_of(design: Design, outcome: Outcome | None) -> list[str]:
    """What a reader should know first."""
    whole, system = design.figures_of(slice(None)), design.system
    verdicts = [room["passes"] for rooms in design.rooms for room in rooms if room["passes"] is not None]
    ground = "ground" if design.site.places.is_outdoors else "floor"
    findings = [
        f"With {many(len(design.anchors), 'anchor')}, {percent(whole['share_within'])} of the {ground} meets"
        f" the target: {target_text(system)}.",
        f"{sum(verdicts)} of {many(len(verdicts), 'room')} {'passes' if sum(verdicts) == 1 else 'pass'}, by"
        f" meeting it on {percent(system.room_share)} of {'its' if sum(verdicts) == 1 else 'their'} floor.",
    ]
    if system.has_fixes and math.isfinite(whole["median_error_95"]):
        findings.append(
            f"In the median cell, half of the fixes are within {whole['median_error_50']:.2f} m and 95%"
            f" within {whole['median_error_95']:.2f} m, from {whole['median_anchors_heard']:g} anchors."
        )
    return findings + _of_sync(design) + (_of_search(design, outcome) if outcome else [])


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
    return ", ".join(map(one_line, names[:_MOST_LISTED])) + more


def _of_sync(design: Design) -> list[str]:
    if (sync := design.sync) is None:
        return []
    if not sync["islands"]:
        return ["No two anchors hear each other well enough to share a clock."]
    worst = max(row["sync_error_ns"] for row in design.schedule if row["role"] != "cut off")
    findings = [f"Sync masters: {_listed(sync['masters'])}. The worst clock is off by {worst:.2f} ns RMS."]
    if sync["cut_off"]:
        findings.append(f"Cut off from the main clock: {_listed(sync['cut_off'])}.")
    return findings + [f"{_listed(each)} share a clock of their own." for each in sync["islands"][1:]]


def _of_search(design: Design, outcome: Outcome) -> list[str]:
    new = len(design.anchors) - outcome.existing
    which = f"{many(new, 'new anchor')} {'was' if new == 1 else 'were'}" if outcome.existing else "They were"
    findings = [f"{which} chosen among {many(outcome.mounts, 'mount')}."]
    if outcome.weights:
        findings.append(f"Weighted by the zones, the share is {percent(outcome.share)}.")
    if outcome.is_met:
        findings.append(f"That meets the share of {percent(outcome.goal or 0)} that was asked for.")
    elif outcome.is_met is False:
        findings.append(
            f"The share of {percent(outcome.goal or 0)} is not met. With an anchor on every mount, drafts"
            f" give {percent(outcome.best_share)}, and here further anchors add next to nothing."
        )
    for each in outcome.shortfalls[: _MOST_LISTED if outcome.is_met is False else 0]:
        where = f"{one_line(each['room'])}{' on ' + each['storey'] if len(design.rooms) > 1 else ''}"
        hopeless = each["unreachable_share"]
        findings.append(
            f"{where}: {each['failing_area']:.3g} square metres fail round ({each['x']:.1f},"
            f" {each['y']:.1f}), mostly by {each['reason']}."
            + (f" No allowed mount helps {hopeless:.0%} of the room." if hopeless > 0.005 else "")
        )
    return findings


def room_table(design: Design, rooms: list[dict[str, Any]]) -> tuple[list[list[str]], int]:
    """Its rows, and how many columns hold words."""
    measures = {"Margin (dB)": ("link_margin_db", ".1f")}
    if design.system.has_fixes:
        measures = {
            "50% (m)": ("error_50", ".2f"),
            "95% (m)": ("error_95", ".2f"),
            "DOP": ("dilution_of_precision", ".1f"),
        }
    measures["Heard"] = "anchors_heard", ".0f"
    rows = [["Room", "Verdict", "Main fault", "Meets it", *measures]]
    for room in rooms:
        verdict = VERDICTS[room["passes"]]
        values = [(room[f"median_{name}"], layout) for name, layout in measures.values()]
        figures = ["none" if math.isinf(value) else figure(value, layout) for value, layout in values]
        rows.append(
            [one_line(room["room"]), verdict, room["reason"] or "", percent(room["share_within"]), *figures]
        )
    return rows, 3


def schedule_table(
    design: Design, outcome: Outcome | None, *, is_brief: bool = False
) -> tuple[list[list[str]], int]:
    """Likewise, without the columns that are empty."""
    schedule = schedule_of(design, outcome)
    words = {
        "Anchor": "name",
        "Room": "room",
        "Mounting": "mounting",
        "Role": "role",
        "Sync from": "sync_from",
    }
    words |= {"Storey": "storey"} if len(design.rooms) > 1 else {}
    words |= {"Status": "status"} if outcome and outcome.existing else {}
    words |= {} if is_brief else {"Antenna": "antenna"}
    numbers = {"x (m)": ("x", ".2f"), "y (m)": ("y", ".2f"), "Height (m)": ("above_floor", ".2f")}
    numbers |= {"Azimuth": ("azimuth_deg", ".0f"), "Elevation": ("elevation_deg", ".0f")}
    numbers |= {} if is_brief else {"Power (dBm)": ("power_dbm", ".1f")}
    left = [[title, *(one_line(row.get(key)) for row in schedule)] for title, key in words.items()]
    right = [
        [title, *("" if row[key] is None else figure(row[key], layout) for row in schedule)]
        for title, (key, layout) in numbers.items()
    ]
    left, right = ([column for column in side if any(column[1:])] for side in (left, right))
    return [list(row) for row in zip(*left, *right, strict=True)], len(left)
