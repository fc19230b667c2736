"""YAML as nested dicts and lists whose scalars all stay text.

The plan's model knows which fields are numbers, so YAML's own guesses are not wanted: they make
`1e-3` text, `010` eight and a room named `no` false. Building from the parser's events also lets
duplicate keys and runaway aliases be refused before they cost anything.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from raytrace.errors import InputError
from raytrace.plan.limits import MAX_YAML_VALUES
from raytrace.plan.messages import shown

_MAX_DEPTH = 20
_NULLS = ("", "~", "null", "Null", "NULL")
# yaml.dump marks every tuple with python/tuple, which is only a list.
_TAGS = ("str", "int", "float", "seq", "map", "python/tuple")
# Text pasted from a web page has no-break spaces in its indentation and after its punctuation.
_PASTED_SPACE = re.compile(r"(?<![^\s:,-])\xa0")
_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(text: str) -> Any:
    """The one document in `text`, or None. Anchors, aliases and `<<` merges are expanded."""
    try:
        return _Builder(yaml.parse(_PASTED_SPACE.sub(" ", text), _Parser)).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        has_tab = "\t" in "".join(text.split("\n", line + 1)[line : line + 1])
        mend = "Indent with spaces, not tabs." if has_tab else "Check the indentation, brackets and quotes."
        raise InputError(f"line {line + 1}: this is not valid YAML ({error.problem}). {mend}") from None
    except yaml.YAMLError:
        raise InputError("the file holds control characters, which YAML forbids. Remove them.") from None


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.size = 0
        """Values so far, with each alias counted as all that it stands for."""

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)) is not None:
                if found is not None:
                    raise _fault(event, "a second YAML document starts. Keep one plan in each file.")
                found = value
        return found

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise _fault(
                    event, f"*{event.anchor} names no finished anchor. Define &{event.anchor} above."
                )
            value, size = self.anchors[event.anchor]
            self._count(event, size)
            return value
        if depth > _MAX_DEPTH:
            raise _fault(event, "this nests far too deeply for a plan. Check the brackets and indentation.")
        if event.tag is not None and event.tag.rpartition(":")[2] not in _TAGS:
            raise _fault(event, f"the tag {shown(event.tag)} has no meaning in a plan. Write plain values.")

        start = self.size
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.implicit[0] and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(entry, depth + 1) for entry in self._entries()]
        else:
            value = self._mapping(depth)
        if event.anchor is not None:
            self.anchors[event.anchor] = value, self.size - start
        return value

    def _entries(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for event in self._entries():
            key = self._value(event, depth + 1)
            if not isinstance(key, str):
                raise _fault(event, f"{shown(key)} cannot be a key. Write `key: value`.")
            if key in fields:
                raise _fault(event, f"the key {shown(key)} appears twice in one item. Remove or merge one.")
            fields[key] = value = self._value(next(self.events), depth + 1)
            if key == "<<":
                fields[key] = value if isinstance(value, list) else [value]
                if not all(isinstance(base, dict) for base in fields[key]):
                    raise _fault(event, "<< can merge only keys and values. Give it an alias of an item.")
        for base in fields.pop("<<", ()):
            fields = {**base, **fields}
        return fields

    def _count(self, event: Any, size: int) -> None:
        self.size += size
        if self.size > MAX_YAML_VALUES:
            raise _fault(
                event,
                f"with its aliases expanded, the file passes the limit of {MAX_YAML_VALUES:,} values. "
                "Simplify the plan.",
            )


def _fault(event: Any, problem: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {problem}")
