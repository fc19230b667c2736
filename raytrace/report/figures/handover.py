"""The hand-over: A4 sheets with the findings, each storey's drawing and maps, tables and assumptions."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from raytrace._version import __version__
from raytrace.report.figures.labels import points_per_metre
from raytrace.report.figures.page import FAINT, INK, fitted, literal, sheets_for
from raytrace.report.figures.positioning import draw_curve, draw_map, names_in, storey_title, view_of
from raytrace.report.text.conditions import conditions_record, plan_text
from raytrace.report.text.positioning import findings_of, percent, room_table, schedule_table
from raytrace.report.text.system import assumptions_of, notices_of, system_text
from raytrace.studies.placement.outcome import Outcome
from raytrace.studies.positioning.design import LAYERS, Design, layers_of
from raytrace.studies.positioning.verdicts import REASONS

_A4, _MARGIN = (11.69, 8.27), 0.6  # inches
_TOP, _FOOT, _LINE = 1.15, 0.65, 0.2
_LETTER = 0.0083  # inches of width to a point of size


class _Sheet:
    """Places are in inches from the top left."""

    def __init__(self, figure: Figure, title: str, size: tuple[float, float] = _A4) -> None:
        self.figure, (self.width, self.height), self.top = figure, size, _TOP
        figure.set_size_inches(size)
        self.text(_MARGIN, 0.5, title, size=14, weight="bold")

    def text(self, left: float, top: float, words: str, **style: object) -> None:
        self.figure.text(left / self.width, 1 - top / self.height, words, {"color": INK, "va": "top"} | style)

    def box(self, left: float, top: float, width: float, height: float) -> tuple[float, float, float, float]:
        return left / self.width, 1 - (top + height) / self.height, width / self.width, height / self.height

    def rule(self, top: float, right: float) -> None:
        ends = np.array([_MARGIN, right]) / self.width
        self.figure.add_artist(Line2D(ends, [1 - top / self.height] * 2, color="#bbbbbb", linewidth=0.4))

    @property
    def lines_left(self) -> int:
        return int((self.height - _FOOT - self.top) / _LINE)


class _Book:
    def __init__(self, figures: Iterator[Figure]) -> None:
        self._figures, self.sheets = figures, list[_Sheet]()

    def sheet(self, title: str, size: tuple[float, float] = _A4) -> _Sheet:
        self.sheets.append(_Sheet(next(self._figures), title, size))
        self._title = title.removesuffix(", continued")
        return self.sheets[-1]

    def with_room(self, lines: int) -> _Sheet:
        return (
            self.sheets[-1]
            if self.sheets[-1].lines_left >= lines
            else self.sheet(f"{self._title}, continued")
        )

    def paragraph(self, words: str, heading: str = "", width: float = _A4[0] - 2 * _MARGIN) -> None:
        indent = 1.5 * bool(heading)
        for number, line in enumerate(textwrap.wrap(words, int((width - indent) / (9.5 * _LETTER)))[:12]):
            sheet = self.with_room(1)
            if heading and not number:
                sheet.text(_MARGIN, sheet.top, heading, size=9.5, weight="bold")
            sheet.text(_MARGIN + indent, sheet.top, literal(line, 400), size=9.5)
            sheet.top += _LINE
        self.sheets[-1].top += 0.07

    def table(self, rows: Sequence[Sequence[str]], words: int, caption: str = "", longest: int = 40) -> None:
        """Its heading is repeated on each sheet. The letters shrink, if need be, until it fits."""
        rows = [[literal(cell, longest) for cell in row] for row in rows]
        letters = np.array([max(map(len, column)) + 3 for column in zip(*rows, strict=True)])
        size = min(8.5, (_A4[0] - 2 * _MARGIN) / (letters.sum() * _LETTER))
        edges = _MARGIN + np.append(0, letters.cumsum()) * size * _LETTER
        left = rows[1:]
        while left:
            sheet = self.with_room(5)
            if caption:
                sheet.text(_MARGIN, sheet.top, caption, size=10.5, weight="bold")
                sheet.top += 1.4 * _LINE
            shown, left = left[: sheet.lines_left - 1], left[sheet.lines_left - 1 :]
            for number, row in enumerate([rows[0], *shown]):
                for column, cell in enumerate(row):
                    style = (
                        {"weight": "bold", "color": "#b01c12" if number else INK}
                        if not number or cell == "FAIL"
                        else {}
                    )
                    is_word = column < words
                    sheet.text(
                        edges[column + (not is_word)],
                        sheet.top,
                        cell,
                        size=size,
                        ha="left" if is_word else "right",
                        **style,
                    )
                sheet.top += _LINE
                sheet.rule(sheet.top - 0.04, edges[-1])
            sheet.top += _LINE


def write_handover(path: Path, design: Design, outcome: Outcome | None) -> None:
    name = literal(design.conditions.plan, 60)
    letters = [*names_in(design), *(text for _, text in assumptions_of(design, outcome))]
    with sheets_for(path, design.site.plan, letters, conditions_record(design.conditions)) as figures:
        book = _Book(figures)
        _add_findings(book, design, outcome, name)
        for storey in range(len(design.cells.levels)):
            _add_drawings(book, design, outcome, storey)
        book.sheet("Anchor schedule")
        book.paragraph(
            "x and y are in the plan's metres, and heights are above the floor. Azimuths are anticlockwise"
            " from +x."
        )
        book.table(*schedule_table(design, outcome))
        book.sheet("Rooms")
        for storey, rooms in enumerate(design.rooms):
            book.table(*room_table(design, rooms), storey_title(design, storey))
        book.sheet("Assumptions")
        for heading, text in assumptions_of(design, outcome):
            book.paragraph(text, heading)
        for number, sheet in enumerate(book.sheets, 1):
            footer = ". ".join(filter(None, [name, f"Predicted by raytrace {__version__}", plan_text()]))
            sheet.text(_MARGIN, sheet.height - 0.42, footer, size=7, color=FAINT)
            count = f"Sheet {number} of {len(book.sheets)}"
            sheet.text(sheet.width - _MARGIN, sheet.height - 0.42, count, size=7, color=FAINT, ha="right")


def _add_findings(book: _Book, design: Design, outcome: Outcome | None, name: str) -> None:
    sheet = book.sheet(f"{name}: {'positioning' if design.system.has_fixes else 'coverage'} design")
    sheet.text(_MARGIN, 0.8, literal(system_text(design), 140), size=9.5, color=FAINT)
    for sentence in findings_of(design, outcome) + notices_of(design):
        book.paragraph(sentence)
    book.sheets[-1].top += _LINE
    rows = [[reason, REASONS[reason], percent(share)] for reason, share in design.reasons.items()]
    book.table([["Why cells fail", "What helps", "Floor"], *rows], 2, longest=120)
    if outcome is not None:
        sheet = book.with_room(15)
        draw_curve(
            sheet.figure.add_axes(sheet.box(_MARGIN + 0.6, sheet.top + 0.3, 6.0, 2.2)), design, outcome
        )


def _add_drawings(book: _Book, design: Design, outcome: Outcome | None, storey: int) -> None:
    view, system = view_of(design), design.system
    size = _A4 if np.ptp(view[:, 0]) >= 0.8 * np.ptp(view[:, 1]) else _A4[::-1]
    maps = ["error-95", "error-50", "reason"] if system.has_fixes else layers_of(system)[:1]
    titles: dict[str | None, str] = {None: "Anchors"} | ({"sync": "Sync"} if system.has_sync_graph else {})
    for layer, title in (titles | {each: LAYERS[each][1] for each in maps}).items():
        sheet = book.sheet(f"{title}: {storey_title(design, storey)}", size)
        width, depth = fitted(view, size[0] - 2 * _MARGIN - 0.6, size[1] - _TOP - _FOOT - 1.0)
        ax = sheet.figure.add_axes(sheet.box(_MARGIN + 0.6, _TOP, width, depth))
        handles = draw_map(ax, design, outcome, storey, layer)
        scale = f"Scale 1:{72 / 0.0254 / points_per_metre(ax):,.0f} on A4"
        sheet.text(size[0] - _MARGIN, 0.55, scale, size=8, color=FAINT, ha="right")
        if handles:
            corner = sheet.box(_MARGIN + 0.5, _TOP + depth + 0.5, 0, 0)[:2]
            sheet.figure.legend(
                handles=handles, loc="upper left", bbox_to_anchor=corner, ncols=5 if size == _A4 else 4
            )
