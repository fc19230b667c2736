"""The plan format's JSON Schema. `python -m raytrace.plan.schema` prints it."""

import json
from typing import Any

from raytrace.plan.limits import MAX_THICKNESS, VERSION
from raytrace.plan.model import Plan


def plan_schema() -> dict[str, Any]:
    """The shape of a plan file. Rules that relate one value to another are beyond a schema."""
    schema = _tidied(Plan.model_json_schema())
    items, keys = schema["$defs"], schema["properties"]
    keys["$schema"] = {"description": "Where editors find this schema.", "type": "string"}
    position = items["Transmitter"]["properties"]["position"]
    keys["transmitters"]["items"] = {"anyOf": [keys["transmitters"]["items"], position]}
    items["Wall"]["properties"]["points"]["minItems"] = 2
    for name in ("Slab", "Object", "Room", "Vegetation"):
        items[name]["properties"]["outline"]["minItems"] = 3
    for name in ("Layer", "Opening", "Wall", "Object", "Surface"):
        items[name]["properties"]["thickness"]["anyOf"][0]["maximum"] = MAX_THICKNESS
    items["Surface"]["properties"]["points"]["minItems"] = 3
    del items["Layer"]["required"]
    kinds = ["material"], ["sheet_resistance"], ["wire_spacing", "wire_diameter"]
    items["Layer"]["anyOf"] = [{"required": each} for each in kinds]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"raytrace plan, version {VERSION}",
        **schema,
    }


def _tidied(node: Any) -> Any:
    """Without the titles and defaults that pydantic derives, which say nothing."""
    if isinstance(node, dict):
        return {key: _tidied(node[key]) for key in sorted(node) if key not in ("title", "default")}
    return [_tidied(entry) for entry in node] if isinstance(node, list) else node


if __name__ == "__main__":
    print(json.dumps(plan_schema(), indent=2))
