"""The repair report of an import, as text and as a record for JSON."""

import textwrap
from typing import Any

import numpy as np
import shapely

from raytrace.importers.imported import Imported
from raytrace.importers.recovery.envelope import footprints
from raytrace.importers.recovery.runs import Run
from raytrace.importers.repairs import counted
from raytrace.importers.units import spelt
from raytrace.plan.model import Plan
from raytrace.plan.section import thickness_of
from raytrace.plan.tessellation import tessellation_of
from raytrace.report.text.columns import aligned
from raytrace.studies.outputs.origin import worded

_WIDTH = 110
_LAYER_KEYS = ("name", "items", "use")


def extent_of(plan: Plan, *, is_to_faces: bool = True) -> np.ndarray:
    """Of the walls and objects, as (low or high, x or y or z): to the walls' faces, or their centre lines."""
    runs = []
    for wall in plan.walls:
        thickness = thickness_of(plan, wall)
        runs.append(Run(np.array(wall.points[0]), np.array(wall.points[-1]), thickness * is_to_faces))
    blocks = plan.objects if plan.walls or plan.objects else plan.slabs
    shapes = [*footprints(runs), *(shapely.Polygon(each.outline) for each in blocks)]
    heights = [z for items in (plan.walls, blocks) for each in items for z in each.z]
    if not (plan.walls or plan.objects):
        box = tessellation_of(plan.surfaces).box
        shapes, heights = [*shapes, *shapely.points(box[:, :2])], [*heights, *box[:, 2]]
    return np.column_stack([shapely.total_bounds(shapes).reshape(2, 2), [min(heights), max(heights)]])


def contents_of(plan: Plan) -> dict[str, int]:
    return {
        "wall": len(plan.walls),
        "opening": sum(len(wall.openings) for wall in plan.walls),
        "slab": len(plan.slabs),
        **({"surface": len(plan.surfaces)} if plan.surfaces else {}),
        "object": len(plan.objects),
        "room": len(plan.rooms),
        "transmitter": len(plan.transmitters),
    }


def in_words(plan: Plan) -> str:
    return ", ".join(counted(count, noun) for noun, count in contents_of(plan).items() if count)


def measure_of(result: Imported) -> str:
    if result.scale is None:
        return f"{result.format}, in {spelt(result.units)}"
    return (
        f"{result.format}, at {result.scale:.5g} m per {'pixel' if result.format == 'picture' else 'point'}"
    )


def as_record(result: Imported, source: str) -> dict[str, Any]:
    extent = extent_of(result.plan)
    return {
        "source": source,
        "format": result.format,
        "units": result.units,
        "origin_deg": result.origin,
        "bounds": extent.round(3).tolist(),
        "extent": np.ptp(extent, axis=0).round(3).tolist(),
        "centre_line_extent": np.ptp(extent_of(result.plan, is_to_faces=False), axis=0).round(3).tolist(),
        "storeys": [{"name": name, "z": z} for name, z in result.storeys],
        **{f"{noun}s": count for noun, count in contents_of(result.plan).items()},
        "scale": result.scale,
        "regions": [
            {"description": words, "bounds": np.round(box, 3).tolist()} for words, box in result.regions
        ],
        "checks": result.checks,
        "doubts": list(map(worded, result.doubts)),
        "merged": list(map(worded, result.merged)),
        "guessed": list(map(worded, result.guessed)),
        "skipped": list(map(worded, result.skipped)),
    }


def as_text(result: Imported, source: str) -> str:
    extent = extent_of(result.plan)
    size = " x ".join(f"{each:.2f}" for each in np.ptp(extent, axis=0))
    corner = ", ".join(f"{each:z.2f}" for each in extent[0])
    rows = [
        ("Read", f"{source}: {measure_of(result)}"),
        ("Found", in_words(result.plan)),
        ("Extent", f"{size} m, from ({corner})"),
        ("Storeys", ", ".join(f"{name} at z = {z:g}" for name, z in result.storeys)),
    ]
    if result.origin:
        rows.append(
            ("Origin", "longitude {:.7f}, latitude {:.7f}; x is east and y is north".format(*result.origin))
        )
    if len(result.regions) > 1:
        rows.append(("Regions", "; ".join(f"{n}: {words}" for n, (words, _) in enumerate(result.regions, 1))))
    if result.checks:
        checks = (
            "{unused_share:.0%} of what looks like wall is unused, {enclosed_share:.0%} of the walls are in a"
            " closed outline, and {reachable_share:.0%} of the floor can be reached"
        )
        rows.append(("Checks", checks.format(**result.checks)))
    doubts = [_wrapped(worded(sentence), f"  {number}. ") for number, sentence in enumerate(result.doubts, 1)]
    lines = ["This import is doubtful. The preview marks the places.", *doubts, ""] if doubts else []
    lines += [_wrapped(words, f"{title:9}") for title, words in rows]
    for title, sentences in (
        ("Merged", result.merged),
        ("Guessed", result.guessed),
        ("Skipped", result.skipped),
    ):
        if sentences:
            lines += ["", title, *(_wrapped(worded(sentence), "  - ") for sentence in sentences)]
    return "\n".join(lines)


def layers_as_record(layers: list[tuple[str, int, str]]) -> dict[str, Any]:
    return {"layers": [dict(zip(_LAYER_KEYS, layer, strict=True)) for layer in layers]}


def layers_as_text(layers: list[tuple[str, int, str]]) -> str:
    rows = [("Name", "Taken as", "Items"), *((name, use, f"{count:,}") for name, count, use in layers)]
    return "\n".join(aligned(rows, words=2))


def _wrapped(words: str, lead: str) -> str:
    return textwrap.fill(
        words,
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
        break_long_words=False,
    )
