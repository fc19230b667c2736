"""The one place where the work of the manual's commands and scripts is made smaller.

Everything is parsed and called as it is written. Then:

- The search limits that are not given are `LIMITS`, whatever the size of the plan.
- The remainder is launched with about `FLIGHTS` flights.
- The cells of maps, and the grids of data sets, are at least `SPACING` wide.
- Campaigns and data sets have at most `LINKS` links, and reports as many probes.
- Anchors are chosen among about `MOUNTS` places, by a short search.
- Data sets are made in this process.
- Pictures have `DOTS_PER_INCH`.
"""

import inspect
import math
from contextlib import contextmanager

import pytest
from matplotlib.figure import Figure

import raytrace as rt
from raytrace.cli.parser import Parser
from raytrace.transport import remainder

LIMITS = {"max_reflections": 1, "max_diffractions": 0, "max_reflections_if_diffracted": 0, "range_db": 20.0}
FLIGHTS = 10_000
SPACING = 2.0
LINKS = 6
MOUNTS = 10
DOTS_PER_INCH = 30

_BOUNDS = {
    "grid": (max, SPACING),
    "links": (min, LINKS),
    "links_per_draw": (min, LINKS // 2),
    "probes": (min, LINKS),
}


def _shrunk_flags(arguments):
    """A study is told only of flags that are given, and refuses those that would have no effect."""
    if arguments.command == "interference":
        return {"--spacing"} if arguments.plan and (arguments.out or not arguments.rx) else set()
    if arguments.command == "validate":
        return set() if arguments.measured else {"--links"}
    if arguments.command == "calibrate":
        return {"--spacing"} if arguments.map_out else set()
    return {"--spacing", "--probes", "--workers"}


@contextmanager
def shrunk():
    read, coverage, savefig = Parser.read, rt.coverage, Figure.savefig

    def read_less(parser, words):
        arguments = read(parser, words)
        if "spacing" in arguments:
            arguments.spacing = max(arguments.spacing or 0, SPACING)
        for name, (bound, limit) in _BOUNDS.items():
            if getattr(arguments, name, None):
                setattr(arguments, name, bound(getattr(arguments, name), limit))
        if "workers" in arguments:
            arguments.workers = 1
        arguments.given |= _shrunk_flags(arguments)
        return arguments

    def coarse_coverage(*arguments, **keywords):
        call = inspect.signature(coverage).bind(*arguments, **keywords)
        call.arguments["spacing"] = max(call.arguments.get("spacing", 0), SPACING)
        return coverage(*call.args, **call.kwargs)

    def save_small(figure, *arguments, **keywords):
        return savefig(figure, *arguments, **keywords | {"dpi": DOTS_PER_INCH})

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("raytrace.search.default_limits._DEPTHS", [(math.inf, tuple(LIMITS.values()))])
        patch.setattr(
            "raytrace.search.default_limits._LADDER", [(tuple(LIMITS.values()), math.inf, math.inf)]
        )
        patch.setattr("raytrace.transport.tracks._MOST_FLIGHTS", FLIGHTS)
        patch.setattr("raytrace.studies.placement.study._MOUNTS", (MOUNTS, MOUNTS))
        patch.setattr("raytrace.studies.placement.for_fixes._PASSES", 1)
        patch.setattr(Parser, "read", read_less)
        patch.setattr(rt, "coverage", coarse_coverage)
        patch.setattr(Figure, "savefig", save_small)
        patch.setattr(remainder, "_last", {})  # A thin launch must never be served to anyone else.
        yield
