"""JSON and YAML text, to and from nested dicts and lists."""

import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from raytrace.errors import InputError
from raytrace.plan.messages import shown
from raytrace.plan.yaml_reader import read_yaml


class Syntax(NamedTuple):
    read: Callable[[str], Any]
    write: Callable[[dict[str, Any]], str]


def syntax_of(path: str | os.PathLike[str]) -> Syntax:
    """The reader and writer that a file's extension calls for."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        return Syntax(_read_json, _write_json)
    if suffix in (".yaml", ".yml"):
        return Syntax(read_yaml, _write_yaml)
    problem = f"{suffix} is not a plan's extension" if suffix else "the name has no extension"
    raise InputError(f"{path}: {problem}. A plan file ends in .json, .yaml or .yml.")


def _read_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON. {_json_mend(error)}"
        ) from None
    except RecursionError:
        raise InputError("the brackets nest far too deeply for a plan. Check that it is one.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits. Shorten it.") from None


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(
                f"the key {shown(key)} appears twice in one item, as {shown(fields[key])} and as "
                f"{shown(value)}. Remove or merge one."
            )
        fields[key] = value
    return fields


def _json_mend(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not after.strip():
        return "The file ends early: close its brackets, or copy it again."
    if after.startswith(("//", "/*", "#")):
        return "Remove the comment, or write the plan in YAML, which allows comments."
    if re.match(r",\s*[\]}]", before[-1:] + after) or re.match(r",\s*[\]}]", after):
        return "Remove the comma before the closing bracket."
    if after[0] in "'\u2018\u2019\u201c\u201d":
        return 'Use straight double quotes (").'
    return f"{error.msg.removesuffix(' at')} at {shown(after[:20])}: check the commas, quotes and brackets."


def _write_json(fields: dict[str, Any]) -> str:
    """One item to a line, so that the file reads and compares well."""

    def flat(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def block(value: Any) -> str:
        if isinstance(value, list):
            return "[\n" + ",\n".join(f"    {flat(item)}" for item in value) + "\n  ]"
        if isinstance(value, dict):
            return "{\n" + ",\n".join(f"    {flat(key)}: {flat(value[key])}" for key in value) + "\n  }"
        return flat(value)

    return "{\n" + ",\n".join(f"  {flat(key)}: {block(value)}" for key, value in fields.items()) + "\n}\n"


class _Dumper(yaml.SafeDumper):
    """Writes coordinates on one line, and lists of items as blocks."""

    def represent_list(self, data: Any) -> yaml.SequenceNode:
        inline = not any(isinstance(entry, dict) for entry in data)
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=inline)


_Dumper.add_representer(list, _Dumper.represent_list)


def _write_yaml(fields: dict[str, Any]) -> str:
    return yaml.dump(fields, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=110)
