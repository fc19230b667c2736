"""What all pictures share: a page laid out in inches, plan views, markers and saving."""

import io
import json
import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import BboxTransformFrom

from raytrace._version import __version__
from raytrace.plan import Plan
from raytrace.report.figures.fonts import families_for
from raytrace.report.text.conditions import (
    conditions_record,
    plan_text,
    search_text,
    sent_power_text,
)
from raytrace.studies.inputs.conditions import Conditions
from raytrace.studies.outputs.origin import origin

INK, FAINT = "#1c1c1c", "#666666"
TRANSMITTER: dict[str, Any] = {"marker": "^", "markersize": 10, "markerfacecolor": "#e8112d"}
RECEIVER: dict[str, Any] = {"marker": "o", "markersize": 8, "markerfacecolor": "#111111"}

_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.edgecolor": FAINT,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 12),
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "svg.hashsalt": "raytrace",
}
_IN_A_PAPER = {"font.size": 8, "legend.fontsize": 7, "axes.edgecolor": INK}
_REAL_FONTS: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"}
"""Publishers refuse matplotlib's Type 3 fonts, and text in outlines cannot be selected or edited."""
_MARGIN = 0.2  # inches
_DOTS_PER_INCH, _DOTS_IN_PRINT = 160, 600
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _Figure(Figure):
    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        """With real fonts, whoever saves it."""
        with matplotlib.rc_context(_REAL_FONTS):
            super().savefig(*arguments, **keywords)


class Page:
    """Places are in inches from the top left. The file is cropped to whatever is drawn."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        # One inch square, so that the figure's own coordinates are inches.
        figure.set(size_inches=(1, 1), dpi=_DOTS_PER_INCH)
        self.record = origin()
        """For the file's metadata."""

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        return self.figure.add_axes((left, -top - height, width, height))

    def text(self, top: float, words: str, **style: Any) -> None:
        self.figure.text(0, -top, words, va="top", **style)

    def heading(self, title: str, subtitle: str) -> float:
        """Returns where the room below it starts."""
        self.text(0, title, size=14, weight="bold", color=INK)
        self.text(0.28, subtitle, size=9.5, color=FAINT)
        return 0.55

    def legend(self, top: float, width: float, handles: list[Artist], left: float = 0.0) -> float:
        """As many columns as fit in `width`. Returns where the room below it starts."""
        if not handles:
            return top
        longest = max(len(str(each.get_label())) for each in handles)
        rows = -(-len(handles) // max(1, int(width / (0.6 + 0.062 * longest))))
        legend = self.figure.legend(
            handles=handles,
            ncols=-(-len(handles) // rows),
            loc="upper left",
            bbox_to_anchor=(left, -top),
            borderaxespad=0,
            borderpad=0,
        )
        return top + legend.get_window_extent().height / self.figure.dpi + 0.14

    def small_print(self, top: float, conditions: Conditions | None) -> None:
        search = f"  {search_text(conditions)}" if conditions else ""
        power = f"Power {sent_power_text(conditions)}" if conditions and conditions.radio else ""
        given = ". ".join(filter(None, [plan_text(), power]))
        self.text(top, f"raytrace {__version__}{search}\n{given}".strip(), size=7, color=FAINT)
        self.record |= conditions_record(conditions) if conditions else {}

    def fit(self) -> None:
        """Make the figure just hold what is drawn, for a caller who shows it or saves it uncropped."""
        figure = self.figure
        box = figure.get_tightbbox().padded(_MARGIN)
        into = BboxTransformFrom(box)
        for ax in figure.axes:
            ax.set_position(ax.get_position(original=True).transformed(into))
            ax.set_in_layout(True)
        for text in figure.texts:
            text.set_transform(into + figure.transFigure)
        for legend in figure.legends:
            anchor = legend.get_bbox_to_anchor().transformed(figure.transFigure.inverted() + into)
            legend.set_bbox_to_anchor(anchor, figure.transFigure)
        figure.set(dpi=matplotlib.rcParams["figure.dpi"], size_inches=(box.width, box.height))


@contextmanager
def page_for(path: Path | None, plan: Plan | None, names: Iterable[str]) -> Iterator[Page]:
    """Yield a page, then save it in the format of `path`. It may show `names` and the plan's materials.

    With no path, the page's figure is left with pyplot.
    """
    with _styled_figure(path, plan, names, _STYLE) as figure:
        yield (page := Page(figure))
        if path is None:
            page.fit()
        else:
            _save(figure, path, page.record, dpi=_DOTS_PER_INCH, bbox_inches="tight", pad_inches=_MARGIN)


@contextmanager
def panel_for(
    path: Path | None, plan: Plan | None, names: Iterable[str], conditions: Conditions | None
) -> Iterator[Axes]:
    """Likewise, one axes for a paper. The file has the figure's very size, so its letters keep theirs."""
    with _styled_figure(path, plan, names, _STYLE | _IN_A_PAPER) as figure:
        figure.set_layout_engine("constrained")
        yield figure.add_subplot()
        if path is not None:
            _save(figure, path, conditions_record(conditions) if conditions else origin(), dpi=_DOTS_IN_PRINT)


@contextmanager
def sheets_for(
    path: Path, plan: Plan, names: Iterable[str], record: dict[str, Any]
) -> Iterator[Iterator[Figure]]:
    """Yield as many figures as are taken, and then save them as the pages of one PDF file."""
    from matplotlib.backends.backend_pdf import PdfPages

    figures: list[Figure] = []

    def more() -> Iterator[Figure]:
        while True:
            figures.append(_Figure())
            yield figures[-1]

    with _styled_figure(path, plan, names, _STYLE | _REAL_FONTS):
        yield more()
        with PdfPages(
            content := io.BytesIO(), metadata={"Subject": json.dumps(record)} | _UNDATED["pdf"]
        ) as pages:
            for figure in figures:
                pages.savefig(figure, dpi=_DOTS_IN_PRINT // 2)
    path.write_bytes(content.getbuffer())


@contextmanager
def _styled_figure(
    path: Path | None, plan: Plan | None, names: Iterable[str], style: dict[str, Any]
) -> Iterator[Figure]:
    # Before the style, whose end would undo what a notebook's backend sets when it is first used.
    shown = _pyplot_figure() if path is None else None
    # The last family is for a reader of SVG who lacks the others.
    families = [*families_for("".join([*names, *(plan.materials if plan else ())])), "sans-serif"]
    with matplotlib.style.context(["default", style | {"font.family": families}]), _without_font_notices():
        yield shown or _Figure()


def _pyplot_figure() -> Figure:
    import matplotlib.pyplot as plt

    return plt.figure(FigureClass=_Figure, facecolor="white", layout="none")


def _save(figure: Figure, path: Path, record: dict[str, Any], **options: Any) -> None:
    # Built in memory, because the PDF writer hides a full disk behind an error of its own.
    kind, content = path.suffix[1:].lower(), io.BytesIO()
    metadata = {"Subject" if kind == "pdf" else "Description": json.dumps(record)} | _UNDATED.get(kind, {})
    figure.savefig(content, format=kind, metadata=metadata, **options)
    path.write_bytes(content.getbuffer())


@contextmanager
def _without_font_notices() -> Iterator[None]:
    """Missing letters have had their one warning, and a borrowed font need not come in every weight."""
    logger = logging.getLogger("matplotlib.font_manager")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            yield
    finally:
        logger.setLevel(level)


def literal(name: str, most: int = 40) -> str:
    """A user's name on one short line, with nothing that matplotlib would read as mathematics."""
    name = " ".join(name.split())
    name = name if len(name) <= most else name[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"
    return name.replace("$", r"\$")


def fitted(view: np.ndarray, width: float, height: float) -> tuple[float, float]:
    """The largest size within `width` by `height` that has the shape of `view`."""
    sizes = view[1] - view[0]
    scale = min(width / sizes[0], height / sizes[1])
    return sizes[0] * scale, sizes[1] * scale


def padded(area: np.ndarray, share: float) -> np.ndarray:
    """A view, as (low or high, x or y), with a margin round `area` and too broad to be a sliver."""
    sizes = area[1] - area[0]
    sizes = np.maximum(sizes + 2 * share * sizes.max(), sizes.max() / 10)
    return area.mean(axis=0) + np.outer([-0.5, 0.5], sizes)


def frame(ax: Axes, view: np.ndarray) -> None:
    """Show `view`, with ticks in full, even for map coordinates."""
    ax.set(xlim=view[:, 0], ylim=view[:, 1], xlabel="x (m)", ylabel="y (m)")
    width, height = np.multiply(ax.get_position().size, ax.figure.bbox.size) / ax.figure.dpi
    digits = len(f"{np.abs(view[:, 0]).max():.0f}")
    for axis, count in ((ax.xaxis, width / (0.5 + 0.09 * digits)), (ax.yaxis, height / 0.5)):
        axis.set_major_locator(MaxNLocator(max(2, int(count)), steps=[1, 2, 5, 10]))


def mark(ax: Axes, point: np.ndarray, label: str, style: dict[str, Any]) -> None:
    """Mark a point of the plan, or the nearest point of the frame if it is outside."""
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    x, y = place = np.clip(point[:2], low, high)
    if (place != point[:2]).any():
        label = f"{label} (off the map)".strip()
    ax.plot(x, y, markeredgecolor="white", markeredgewidth=1.2, zorder=6, clip_on=False, **style)
    is_right, is_high = (place - low) / (high - low) > [0.7, 0.88]
    ax.annotate(
        label,
        (x, y),
        xytext=(-8 if is_right else 8, -7 if is_high else 7),
        textcoords="offset points",
        ha="right" if is_right else "left",
        va="top" if is_high else "bottom",
        size=8,
        color=INK,
        bbox={"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.85},
        annotation_clip=False,
        zorder=5,
    )
