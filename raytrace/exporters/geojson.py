"""A plan as GeoJSON: walls as lines, slabs, objects and surfaces as areas, and transmitters as points."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.geometry

from raytrace.errors import Argument, InputError
from raytrace.importers.maps.projection import local_projection
from raytrace.io.files import written_whole
from raytrace.plan.model import Plan, is_layered
from raytrace.plan.section import depth_of
from raytrace.plan.values import as_number


def write(plan: Plan, path: Path, origin: Any = None) -> list[str]:
    header = plan.model_dump(mode="json", include={"materials"}, exclude_defaults=True)
    items = list(_items(plan))
    shapes = np.array([shape for shape, _ in items])
    # The order of a surface's corners says on which side its layers start.
    shapes = np.where(shapely.has_z(shapes), shapes, shapely.orient_polygons(shapes))
    if origin is not None:
        header["origin"] = _checked(origin)
        local = local_projection(*header["origin"])
        shapes = shapely.transform(
            shapes,
            lambda x, y, *z: (*np.round(local(x, y, inverse=True), 12), *z),
            include_z=None,
            interleaved=False,
        )
    features = [
        json.dumps(
            {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shape)},
            ensure_ascii=False,
        )
        for shape, (_, properties) in zip(shapes, items, strict=True)
    ]
    head = json.dumps(
        {"type": "FeatureCollection", "name": plan.name or "", "raytrace": header}, ensure_ascii=False
    )
    with written_whole(path) as temporary:
        temporary.write_text(
            head[:-1] + ', "features": [\n' + ",\n".join(features) + "\n]}\n", encoding="utf-8"
        )
    return (
        []
        if origin
        else [
            "The GeoJSON is in the plan's metres. Map programs expect degrees, which "
            + Argument("origin")
            + " gives."
        ]
    )


def _checked(origin: Any) -> list[float]:
    try:
        longitude, latitude = map(as_number, origin)
    except (TypeError, ValueError):
        longitude = latitude = np.inf
    if abs(longitude) > 180 or abs(latitude) > 90:
        raise InputError(
            Argument("origin")
            + f" {origin!r:.60} is not on the globe. Give longitude, then latitude, in degrees."
        )
    return [longitude, latitude]


def _items(plan: Plan) -> Iterator[tuple[shapely.Geometry, dict[str, Any]]]:
    def common(kind: str, item: Any) -> dict[str, Any]:
        return {
            "kind": kind,
            "name": item.name,
            "material": item.material,
            "bottom": item.z[0],
            "top": item.z[1],
        }

    def thickness(item: Any) -> float:
        return round(depth_of(plan, item.material, item.thickness), 9)

    for slab in plan.slabs:
        holes = shapely.union_all([shapely.Polygon(hole) for hole in slab.holes])
        yield shapely.Polygon(slab.outline).difference(holes), common("slab", slab)
    for item in plan.objects:
        is_shell = item.thickness is not None or is_layered(plan, item.material)
        yield (
            shapely.Polygon(item.outline),
            common("object", item) | {"thickness": thickness(item) if is_shell else None},
        )
    for wall in plan.walls:
        openings = [each.model_dump(mode="json", exclude_defaults=True) for each in wall.openings]
        yield (
            shapely.LineString(wall.points),
            common("wall", wall)
            | {"thickness": thickness(wall), "openings": openings}
            | ({"sloping_top": wall.top} if wall.top else {}),
        )
    for surface in plan.surfaces:
        make = {"material": surface.material, "thickness": thickness(surface)}
        yield (
            shapely.Polygon(surface.points, surface.holes),
            {"kind": "surface", "name": surface.name, **make},
        )
    for transmitter in plan.transmitters:
        *place, z = transmitter.position
        yield shapely.Point(place), {"kind": "transmitter", "name": transmitter.name, "z": z}
