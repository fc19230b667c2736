"""The features of a GeoJSON file or an IMDF archive, in degrees, on a map grid or in plain metres."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import shapely.geometry

from raytrace.errors import Argument, InputError
from raytrace.importers.draft import Draft
from raytrace.importers.guarded import MOST_TEXT_BYTES, json_of, read_bytes
from raytrace.importers.maps.exported import add_exported
from raytrace.importers.maps.features import Feature, tags_of
from raytrace.importers.maps.imdf import ordinals_in, translated
from raytrace.importers.maps.imdf_files import collections_in, is_in_archive, type_of
from raytrace.importers.maps.osm import add_elements
from raytrace.importers.maps.site import add_features

_LARGEST_FEATURE = 0.02  # degrees, which is 2 km. In metres it would be 2 cm.


def read(path: Path, draft: Draft) -> None:
    if path.is_dir() or path.suffix.lower() in (".zip", ".imdf"):
        _read_imdf(path, draft)
        return
    document = json_of(read_bytes(path, MOST_TEXT_BYTES))
    if type_of(path.name) == "manifest" and is_in_archive(path):
        _read_imdf(path.parent, draft)
        return
    if isinstance(document, dict) and isinstance(document.get("elements"), list):
        add_elements(document["elements"], draft)
        return
    document = {"features": document} if isinstance(document, list) else document
    if not isinstance(document, dict) or not document.keys() & {
        "features",
        "geometry",
        "coordinates",
        "geometries",
    }:
        is_plan = isinstance(document, dict) and document.keys() & {"walls", "slabs", "objects"}
        raise InputError(
            "this is already a plan. Give it to the other commands as it is."
            if is_plan
            else "this is not GeoJSON, which has `features`. Export it again as GeoJSON."
        )
    items = document.get("features", [document])
    has_ids = any("level_id" in tags_of(each.get("properties")) for each in items if isinstance(each, dict))
    ordinals = ordinals_in(items) if has_ids else {}
    if (type_of(path.name) == "level" or (has_ids and not ordinals)) and is_in_archive(path):
        draft.repairs.say("merged", "The other IMDF files in its folder, without which it is no building.")
        _read_imdf(path.parent, draft)
        return
    features = [
        each for number, item in enumerate(items) for each in _features(item, f"features[{number}]", draft)
    ]
    is_exported = isinstance(document.get("raytrace"), dict)
    _check_any(features := translated(features, ordinals, draft) if has_ids and not is_exported else features)
    if is_exported:
        add_exported(document["raytrace"], features, draft)
    else:
        add_features(features, draft, _system(document, features, draft), is_classed=False)


def _read_imdf(path: Path, draft: Draft) -> None:
    collections = collections_in(path, draft.repairs)
    features = [
        each._replace(tags={"feature_type": type_of(name)} | each.tags)
        for name, collection in collections.items()
        for number, item in enumerate(collection["features"])
        for each in _features(item, f"{name}: features[{number}]", draft)
    ]
    ordinals = ordinals_in(item for each in collections.values() for item in each["features"])
    _check_any(features := translated(features, ordinals, draft))
    system = _system(next(iter(collections.values())), features, draft)
    add_features(features, draft, system, is_classed=True)


def _check_any(features: list[Feature]) -> None:
    if not features:
        raise InputError("it has no features with a geometry, or none on its own levels. Export it again.")


def _features(item: Any, label: str, draft: Draft) -> list[Feature]:
    try:
        geometry = item.get("geometry") if "geometry" in item or "properties" in item else item
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shape = shapely.geometry.shape(geometry) if geometry else shapely.Polygon()
        if not (np.abs(shapely.get_coordinates(shape)) < 1e12).all():
            raise ValueError
    except (AttributeError, KeyError, IndexError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{label} has a geometry that is not valid GeoJSON. Mend it or remove it.") from None
    draft.repairs.count("skipped", "feature", "with no geometry.", shape.is_empty)
    tags = tags_of(item.get("properties")) | tags_of({key: item.get(key) for key in ("feature_type", "id")})
    if tags.get("kind") != "surface" or "thickness" not in tags:  # as `raytrace export` writes one
        if np.nan_to_num(shapely.get_coordinates(shape, include_z=True)[:, 2]).any():
            draft.repairs.say("skipped", "The z of the coordinates. Heights come from properties.")
        shape = shapely.force_2d(shape)
    parts = shapely.get_parts(shape) if shape.geom_type in ("GeometryCollection", "MultiPoint") else [shape]
    return [Feature(label, part, tags) for part in parts if not part.is_empty]


def _system(document: dict[str, Any], features: list[Feature], draft: Draft) -> str | None:
    """The name of the coordinate system, None for degrees, or "" for plain lengths."""
    if draft.options.units:
        return ""
    crs = document.get("crs") or {}
    details = crs.get("properties") or {} if isinstance(crs, dict) else {"name": crs}
    name = str(details.get("name") or (f"EPSG:{details['code']}" if "code" in details else ""))
    shapes = np.array([each.shape for each in features])
    sizes = np.ptp(shapely.bounds(shapes).reshape(-1, 2, 2), axis=1).max(axis=1)
    # GIS programs write the default system on files that have none.
    if name and not name.upper().endswith(("CRS84", ":4326")):
        if not re.fullmatch(r"[\w:./-]{1,100}", name):
            raise InputError(
                f"the coordinate system {name!r:.80} is not a name such as EPSG:4326. Give "
                + Argument("units")
                + "."
            )
        return name
    if np.abs(shapely.total_bounds(shapes)).max() <= 360 and (
        not sizes.any() or np.median(sizes[sizes > 0]) < _LARGEST_FEATURE
    ):
        return None
    return ""
