"""The one place where a keyword of the library becomes a flag, and a flag becomes a keyword."""

import os
import shlex
from argparse import Namespace
from collections.abc import Callable, Collection, Sequence
from typing import Any

from raytrace.studies.outputs.origin import Spelling

_OTHERWISE = {
    "plan": "PLAN",
    "plans": "PLAN",
    "survey": "SURVEY",
    "models": "MODEL",
    "layers": "--layer",
    "regions": "--region",
    "rules": "--rule",
    "to_dict()": "--json and redirect what it prints",
    "rt.place": "`raytrace place`",
    "rt.report": "`raytrace report`",
    "rt.trace": "`raytrace link`",
}
"""Python's names that are not their flag with underscores."""


def flag_for(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def as_flags(known: Callable[[], Collection[str]]) -> Spelling:
    """`known` gives the flags of all commands. Any other name, such as a model's option, stays as it is."""

    def name(keyword: str) -> str:
        if keyword.startswith("["):  # The index of rx[3]. A point is told by its place.
            return ""
        return _OTHERWISE.get(keyword, flag_for(keyword) if flag_for(keyword) in known() else keyword)

    return Spelling(name, _typed, " ")


def _typed(keyword: str, value: Any) -> str:
    if isinstance(value, bool):
        return flag_for(keyword if value else f"no_{keyword}")
    return f"{flag_for(keyword)} {'none' if value is None else value}"


def keywords_of(arguments: Namespace, **others: Any) -> dict[str, Any]:
    """Of the flags that were typed. The study has the defaults, and knows which flags do not go together."""
    typed = arguments.given - {"--json"} | ({"--remainder"} if "--no-remainder" in arguments.given else set())
    return {name: value for name, value in vars(arguments).items() if flag_for(name) in typed} | others


def command_text(words: Sequence[str]) -> str:
    """As a POSIX shell would take it. A file's name need not be valid text."""
    return os.fsencode(shlex.join(["raytrace", *words])).decode(errors="replace")
