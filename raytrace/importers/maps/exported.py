"""GeoJSON that `raytrace export` wrote, which a GIS program may have edited since."""

import itertools
import json
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from raytrace.errors import InputError, message_of
from raytrace.importers.draft import DIGITS, Block, Draft, Face, Tracing
from raytrace.importers.maps.features import Feature
from raytrace.importers.maps.projection import local_projection
from raytrace.importers.recovery.runs import Cut, Run
from raytrace.importers.recovery.shapes import area_of, lines_in
from raytrace.plan.items import Material, Opening
from raytrace.plan.roofs import Rings
from raytrace.plan.values import as_number


def add_exported(header: dict[str, Any], features: list[Feature], draft: Draft) -> None:
    draft.materials |= {
        name: Material.model_validate(each) for name, each in header.get("materials", {}).items()
    }
    if header.get("origin"):
        draft.origin, draft.units = tuple(header["origin"]), "degrees"
        local = local_projection(*header["origin"])
        features = [
            each._replace(
                shape=shapely.transform(
                    each.shape, lambda x, y, *z: (*local(x, y), *z), include_z=None, interleaved=False
                )
            )
            for each in features
        ]
    for label, shape, tags, _ in features:
        try:
            kind, name = tags["kind"], tags.get("name")
            if kind == "transmitter":
                draft.transmitters.append((name, np.array([shape.x, shape.y, as_number(tags["z"])])))
                continue
            material = draft.chosen(tags["material"]) or tags["material"]
            draft.layers[tags["material"], "skipped" if material == "skip" else material] += 1
            if material == "skip":
                continue
            if kind == "surface":
                draft.faces.append(Face(_rings(shape), material, as_number(tags["thickness"]), name))
                continue
            z = as_number(tags["bottom"]), as_number(tags["top"])
            if z[1] <= z[0]:
                raise InputError("its top is not above its bottom. Swap them.")
            if kind == "wall":
                draft.runs += _runs(
                    shape,
                    Run(np.zeros(2), np.zeros(2), as_number(tags["thickness"]), z, material, name),
                    tags,
                )
            else:
                blocks = {"slab": draft.slabs, "object": draft.objects}[kind]
                shell = as_number(tags["thickness"]) if "thickness" in tags else None
                blocks.append(Block(area_of([shape]), z, material, name, shell))
        except InputError as error:
            raise InputError(f"{label}: " + message_of(error)) from None
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError(
                f"{label} lacks a property that `raytrace export` writes. Copy it from another."
            ) from None
    draft.tracings.append(Tracing(lines_in(shapely.force_2d([each.shape for each in features]))))


def _rings(shape: shapely.Geometry) -> Rings:
    if not shape.has_z or shape.geom_type != "Polygon":
        raise InputError("a surface must be one polygon with z. Export the plan again, and keep its heights.")
    return [[*map(tuple, np.round(ring.coords[:-1], DIGITS).tolist())] for ring in shapely.get_rings(shape)]


def _listed(value: Any) -> Any:
    """Formats with no lists, which a GIS program may have passed it through, keep one as text."""
    return json.loads(value) if isinstance(value, str) else value


def _runs(line: shapely.LineString, make: Run, tags: dict[str, Any]) -> list[Run]:
    runs, along, openings = [], 0.0, [*map(Opening.model_validate, _listed(tags.get("openings", ())))]
    top = np.array(_listed(tags.get("sloping_top", ())), float).reshape(-1, 2)
    for start, end in itertools.pairwise(shapely.get_coordinates(line)):
        run = replace(make, start=start, end=end)
        run.top = np.array([(*run.at(at - along), z) for at, z in top]) if len(top) else None
        run.cuts = [
            Cut(
                run.at(each.at - along),
                run.at(each.at + each.width - along),
                each.z,
                each.material,
                each.name,
                each.thickness,
            )
            for each in openings
        ]
        runs.append(run)
        along += run.length
    return runs
