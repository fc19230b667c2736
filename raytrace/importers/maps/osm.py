"""OpenStreetMap's nodes, ways and relations, from XML or from Overpass's JSON, as features."""

from pathlib import Path
from typing import Any

import shapely

from raytrace.errors import InputError
from raytrace.importers.draft import Draft
from raytrace.importers.guarded import MOST_TEXT_BYTES, read_bytes, xml_of
from raytrace.importers.maps.features import Feature, tags_of
from raytrace.importers.maps.site import add_features
from raytrace.importers.recovery.shapes import area_of

Element = dict[str, Any]

_BUILT = {"building", "building:part", "barrier", "indoor"}


def read(path: Path, draft: Draft) -> None:
    root = xml_of(read_bytes(path, MOST_TEXT_BYTES))
    if root.tag != "osm":
        raise InputError(
            f"its root is <{root.tag[:40]}>, and not <osm>. Export the area from OpenStreetMap again."
        )
    elements = [
        _element(each)
        for each in root
        if each.tag in ("node", "way", "relation")
        and each.get("action") != "delete"
        and each.get("visible") != "false"
    ]
    add_elements(elements, draft)


def _element(node: Any) -> Element:
    """In the shape of Overpass's JSON."""
    return {"type": node.tag, **node.attrib} | {
        "tags": {each.get("k"): each.get("v") for each in node.findall("tag")},
        "nodes": [each.get("ref") for each in node.findall("nd")],
        "geometry": [each.attrib for each in node.findall("nd") if each.get("lat")],
        "members": [_element(each) for each in node.findall("member")],
    }


def add_elements(elements: list[Element], draft: Draft) -> None:
    places = {str(each["id"]): _place(each) for each in elements if each["type"] == "node"}

    def path_of(way: Element) -> list[tuple[float, float]]:
        if way.get("geometry"):
            return [_place(each) for each in way["geometry"] if each]
        nodes = list(map(str, way.get("nodes") or ()))
        return [places[node] for node in nodes] if all(node in places for node in nodes) else []

    paths = {str(each["id"]): path_of(each) for each in elements if each["type"] == "way"}
    features = []
    for element in elements:
        kind, key, tags = element["type"], str(element["id"]), tags_of(element.get("tags"))
        if kind == "relation" and tags.get("type") != "multipolygon":
            is_built = tags.get("type") == "building" or tags.keys() & _BUILT
            draft.repairs.count("skipped", kind, "grouping a building. Its members are read.", bool(is_built))
            continue
        if not tags:
            continue
        if kind == "node":
            shape = shapely.Point(places[key])
        elif kind == "way":
            path = paths[key]
            is_ring = len(path) > 3 and path[0] == path[-1] and tags.get("area") != "no"
            is_wall = (tags.get("indoor") == "wall" or "barrier" in tags) and not tags.keys() & {
                "area",
                "building",
            }
            shape = (
                shapely.Polygon(path)
                if is_ring and not is_wall
                else shapely.LineString(path if len(path) > 1 else [])
            )
        else:
            members = [each for each in element.get("members", ()) if each.get("type") == "way"]
            rings = [path_of(each) or paths.get(str(each["ref"]), []) for each in members]
            is_whole = rings and all(len(ring) > 1 for ring in rings)
            shape = area_of(
                [shapely.build_area(shapely.node(shapely.MultiLineString(rings)))] if is_whole else []
            )
        tags.pop("type", None)
        if not tags.keys() & _BUILT:
            tags.pop("layer", None)  # It would pass for a drawing's layer.
        feature = Feature(f"{kind} {key}", shape, tags)
        if shape.is_empty:
            if tags.keys() & _BUILT:
                draft.repairs.count("skipped", kind, "with nodes or members that the file lacks.")
        else:
            features.append(feature)
    add_features(features, draft, None, is_classed=True)


def _place(node: Element) -> tuple[float, float]:
    try:
        return float(node["lon"]), float(node["lat"])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"node {node.get('id')!s:.30} has no readable lon and lat. Export the area again."
        ) from None
