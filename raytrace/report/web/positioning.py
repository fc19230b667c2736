"""What the page shows of a positioning design."""

from typing import Any

from raytrace.report.figures.classes import classes_for
from raytrace.report.text.positioning import findings_of
from raytrace.report.text.system import assumptions_of, notices_of
from raytrace.report.web.packing import packed
from raytrace.studies.positioning.design import LAYERS, Design
from raytrace.studies.positioning.verdicts import REASONS

_LAYERS = [each for name, each in LAYERS.items() if name != "link-margin"]  # The coverage has its own.
_OF_POSITIONING = "Target", "Method", "Tags", "Ranges", "Solver", "Sync"


def positioning_of(design: Design) -> dict[str, Any]:
    return {
        "within": design.system.within,
        "share": design.figures_of(slice(None))["share_within"],
        "findings": findings_of(design, None) + notices_of(design),
        "reasons": [[name, share, REASONS[name]] for name, share in design.reasons.items()],
        "assumptions": [each for each in assumptions_of(design, None) if each[0] in _OF_POSITIONING],
    }


def positioning_layers(design: Design | None) -> list[dict[str, Any]]:
    layers = []
    for name, title, unit in _LAYERS if design else ():
        assert design is not None
        edges, names, colours = classes_for(name, design.system)
        classes = [{"name": own, "colour": colour} for own, colour in zip(names, colours, strict=True)]
        measured = {} if name == "reason" else {"edges": edges, "digits": 0 if name == "anchors_heard" else 2}
        layers.append(
            {"name": name, "title": title, "unit": unit, "classes": classes, "isPositioning": True} | measured
        )
    return layers


def positioning_values(design: Design | None, storey: int) -> dict[str, str]:
    if design is None:
        return {}
    return {
        name: packed(design.cells.on_grids(getattr(design.verdicts, name).astype(float))[storey], "f4")
        for name, _, _ in _LAYERS
    }
