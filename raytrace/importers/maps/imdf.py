"""Features of the Indoor Mapping Data Format (OGC 20-094), as the kinds and levels of any indoor map."""

import json
import re
from collections.abc import Iterable
from typing import Any

import shapely

from raytrace.importers.draft import Draft
from raytrace.importers.maps.features import Feature, level_named, tags_of
from raytrace.importers.repairs import listed

# Units that have no walls of their own. Any other is a room, unless it is named for its material.
_OPEN = {
    *("walkway", "unenclosedarea", "opentobelow", "lobby", "ramp", "steps", "escalator", "movingwalkway"),
    *("footbridge", "platform", "road", "parking", "terrace", "vegetation", "fieldofplay"),
    *("corridor", "hallway"),  # Not IMDF's, but often written.
}
_MATERIALS = ("brick", "concrete", "drywall", "glass", "wood")
_NO_LEAF = ("open", "turnstile")
_NOT_BUILT = ("venue", "footprint", "fixture", "kiosk", "detail", "section", "geofence", "amenity", "anchor")


def ordinals_in(items: Iterable[Any]) -> dict[str, float]:
    """Each level's place in the stack by its id, from GeoJSON's features. The ground floor is 0."""
    found: dict[str, float] = {}
    for item in (each for each in items if isinstance(each, dict)):
        tags = tags_of(item.get("properties"))
        if (ordinal := level_named(str(tags.get("ordinal", tags.get("vertical_order", ""))))) is not None:
            keys = (item.get("id"), tags.get("id"), tags.get("level_id"))
            found |= {str(key): ordinal for key in keys if key is not None}
    return found


def translated(features: list[Feature], ordinals: dict[str, float], draft: Draft) -> list[Feature]:
    ordinals = ordinals or _in_order(features, draft)
    levels = [each for each in features if each.text("feature_type") == "level"]
    outdoors = {each.text("id") for each in levels if each.is_set("outdoor")}
    mapped = shapely.STRtree(
        [each.shape for each in features if each.text("feature_type") in ("level", "unit")]
    )
    found = []
    for feature in features:
        tags, key = dict(feature.tags), feature.text("level_id")
        if key in ordinals:
            tags["level"] = f"{ordinals[key]:g}"
        elif key and not feature.levels:
            draft.repairs.count("skipped", "feature", f"on the level {key!r:.60}, which the file lacks.")
            continue
        if key in outdoors:
            tags["outdoor"] = True
        if isinstance(tags.get("name"), dict):  # It has one for each language.
            tags["name"] = tags["name"].get("en") or next(iter(tags["name"].values()), "")
        feature = feature._replace(tags=tags)
        kind, more = _kind(feature, mapped)
        name = ":".join(filter(None, (feature.text("feature_type"), feature.text("category"))))
        found.append(feature._replace(tags=tags | more, given=(name, kind) if kind else None))
    return found


def _in_order(features: list[Feature], draft: Draft) -> dict[str, float]:
    """Without the levels themselves, only their ids tell them apart."""
    keys = list(
        dict.fromkeys(
            each.text("level_id") for each in features if "level_id" in each.tags and not each.levels
        )
    )
    numbers = [level_named(re.sub(r"[_ ]", "", key)) for key in keys]
    if None in numbers or len(set(numbers)) < len(keys):
        numbers = list(map(float, range(len(keys))))
    if len(keys) > 1:
        order = listed(key for _, key in sorted(zip(numbers, keys, strict=True)))
        draft.repairs.say(
            "guessed",
            f"The file has no levels, so {order} are stacked in that order. Give the whole IMDF folder or"
            " zip, with its level.geojson.",
        )
    return {key: number or 0.0 for key, number in zip(keys, numbers, strict=True)}


def _kind(feature: Feature, mapped: shapely.STRtree) -> tuple[str, dict[str, Any]]:
    """What it is built as, and the tags that say the rest. "" if it is not of IMDF."""
    kind, category = feature.text("feature_type"), feature.text("category").lower().partition(".")[0]
    if kind == "level":
        return "area" if feature.is_set("outdoor") else "outline", {}
    if kind == "opening":
        return "window" if category == "window" else "door", _door(feature)
    if kind == "unit" and category in _MATERIALS:
        return "wall", {"material": category}
    if kind in ("unit", "fixture") and category in ("wall", "column", "structure"):
        return "wall" if category == "wall" else "column", {}
    if kind == "unit":
        is_open = category in _OPEN or (category == "unspecified" and feature.is_set("outdoor"))
        return "area" if is_open else "room", {}
    if kind == "footprint" and category == "ground" and not len(mapped.query(feature.shape, "intersects")):
        return "building", {}  # Its inside is not mapped.
    return "other" if kind in _NOT_BUILT else "", {}


def _door(opening: Feature) -> dict[str, Any]:
    door = opening.tags.get("door")
    # A GIS program keeps an object as text.
    door = json.loads(door) if isinstance(door, str) and door.startswith("{") else door
    if not isinstance(door, dict):
        return {}
    is_open = str(door.get("type")).partition(".")[0] in _NO_LEAF or door.get("material") == "gate"
    return {"door": "no" if is_open else "yes", "material": door.get("material") or ""}
