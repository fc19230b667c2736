"""What the search for a layout has to tell, beyond the layout."""

from typing import Any, NamedTuple

from raytrace.search.settings import Settings


class Outcome(NamedTuple):
    """Shares here are weighted by the zones."""

    existing: int
    """How many of the first anchors were there before."""
    goal: float | None
    """The share that was asked for, if it was not a count."""
    share: float
    curve: list[tuple[int, float]]
    """Counts and their shares, on drafts."""
    best_share: float
    """On drafts, with an anchor on every mount."""
    shortfalls: list[dict[str, Any]]
    """The rooms that fail, from the most failing floor down."""
    mounts: int
    draft: Settings
    weights: list[tuple[str, float]]
    kept_out: list[str]

    @property
    def is_met(self) -> bool | None:
        return None if self.goal is None else self.share >= self.goal - 1e-9
