"""The positioning system that is asked about: its method, its tags, its clocks and its target."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from raytrace.arguments import as_count, as_metres, as_numbers, as_scalar, check_choice
from raytrace.errors import Argument, InputError
from raytrace.studies.inputs.conditions import RadioKeywords
from raytrace.studies.inputs.keywords import as_box, as_switch, as_text, each_of, refuse

METHODS = {"twr": "two-way ranging", "tdoa": "time differences of arrival", "coverage": "plain coverage"}
MASKS = {"fcc": "fcc-indoor", "europe": "europe", "europe-mitigated": "europe-mitigated"}
"""From what a caller types to the names in `models.spectra`."""

POSES = {"chest": (0.2, 0.0, 1.3), "wrist": (0.05, -0.3, 0.85), "helmet": (0.0, 0.0, 1.85)}
"""Where a tag is, in metres from the feet of a `Person` who faces +x."""
TAGS = "free", *POSES

WITHIN = 1e-3, 100
"""The least and the most metres of a target."""

_FREE_HEIGHT = 1.2
_OF_FIXES = "within", "dimensions", "tag", "range_sigma"
_OF_CLOCKS = "sync", "sync_sigma_ns", "master"


class PositioningKeywords(RadioKeywords, total=False):
    method: Literal["twr", "tdoa", "coverage"]
    """Two-way ranging, the default, or time differences of arrival. `place` also takes plain coverage."""
    within: float
    """The metres within which 95% of a cell's fixes must lie; 0.3 by default."""
    room_share: float
    """The share of a room that must meet that, for it to pass; 0.9 by default."""
    dimensions: int
    """2, the default, if the tag's height is known. 3 solves for it too."""
    tag: Literal["free", "chest", "wrist", "helmet"]
    """Where it is worn. A wearer faces every way in turn."""
    margin_db: float
    """The least link margin at which an anchor counts as heard; 0 by default."""
    redundant: bool
    """Each cell gets its worst figures with any one anchor lost."""
    mask: Literal["fcc", "europe", "europe-mitigated"]
    """The emission mask, which sets every power that is not given; the FCC's indoor one by default."""
    sync: Literal["wireless", "wired"]
    """How the anchors' clocks are kept in step for time differences; wireless by default."""
    sync_sigma_ns: float
    """The clock error that each wireless hop adds, or that each wired anchor has; 0.1 by default."""
    master: str | Sequence[str]
    """The anchors that may send wireless sync. By default they are chosen."""
    rx_height: float
    """The tags' metres above each floor: by default 1.2, or that of the pose."""
    height: float | Sequence[float]
    """The z of each map, in place of one for each storey."""
    spacing: float
    """The width of a cell: by default 0.5 m, with less on small floors and more on large ones."""
    area: tuple[float, float, float, float] | str
    """(x0, y0, x1, y1) to judge; by default all the indoor floor."""
    seed: int
    """Of the draws; 0 by default."""
    workers: int
    """Processes that trace side by side. By default this one does it all, on threads."""
    scheduler: str
    """The address of a dask.distributed cluster to trace on."""


class System(NamedTuple):
    method: str = "twr"
    within: float = 0.3
    room_share: float = 0.9
    dimensions: int = 2
    tag: str = "free"
    margin_db: float = 0.0
    redundant: bool = False
    mask: str | None = "fcc"
    """None for the one limit that maps have at every frequency."""
    sync: str = "wireless"
    sync_sigma_ns: float = 0.1
    masters: tuple[str, ...] = ()

    @property
    def least_anchors(self) -> int:
        """That a fix needs."""
        return self.dimensions + 1 if self.has_fixes else 1

    @property
    def has_fixes(self) -> bool:
        return self.method != "coverage"

    @property
    def has_sync_graph(self) -> bool:
        return self.method == "tdoa" and self.sync == "wireless"


class Extent(NamedTuple):
    """Where tags are judged."""

    above_floor: float
    heights: list[float]
    spacing: float | None
    area: tuple[float, float, float, float] | None


def system_of(keywords: Mapping[str, Any], methods: Sequence[str]) -> System:
    usual = System()

    def word(name: str, choices: Any) -> str:
        chosen = as_text(keywords.get(name, getattr(usual, name)), name).strip().lower()
        check_choice(chosen, name, choices)
        return chosen

    def number(name: str, low: float, high: float) -> float:
        return as_scalar(keywords.get(name, getattr(usual, name)), name, low, high)

    method, sync = word("method", methods), word("sync", ("wireless", "wired"))
    if method == "coverage":
        refuse([each for each in _OF_FIXES if each in keywords], "has no effect on plain coverage.")
    if method != "tdoa":
        refuse([each for each in _OF_CLOCKS if each in keywords], "needs " + Argument("method") + " tdoa.")
    if sync == "wired" and "master" in keywords:
        raise InputError(Argument("master") + " is for wireless " + Argument("sync") + ". Leave it out.")
    return System(
        method,
        number("within", *WITHIN),
        as_share(keywords.get("room_share", usual.room_share), "room_share"),
        as_count(keywords.get("dimensions", usual.dimensions), "dimensions", 2, 3),
        word("tag", TAGS),
        number("margin_db", -200, 200),
        as_switch(keywords.get("redundant"), "redundant"),
        word("mask", MASKS),
        sync,
        number("sync_sigma_ns", 0, 1000),
        tuple(dict.fromkeys(as_text(each, "master") for each in each_of(keywords.get("master")))),
    )


def as_share(value: Any, name: str) -> float:
    if (share := as_scalar(value, name, 0, 100)) > 1:
        raise InputError(
            Argument(name) + f" is {share:g}. Give a share from 0 to 1, such as {share / 100:g}."
        )
    return share


def extent_of(keywords: Mapping[str, Any], system: System) -> Extent:
    heights = np.ravel(as_numbers(each_of(keywords.get("height")), "height")).tolist()
    if heights and "rx_height" in keywords:
        raise InputError(
            Argument("rx_height") + " has no effect with " + Argument("height") + ". Give one of them."
        )
    usual = POSES[system.tag][2] if system.tag in POSES else _FREE_HEIGHT
    return Extent(
        as_scalar(keywords.get("rx_height", usual), "rx_height", 0.05, 1000),
        heights,
        as_metres(keywords["spacing"], "spacing") if "spacing" in keywords else None,
        as_box(keywords.get("area")),
    )
