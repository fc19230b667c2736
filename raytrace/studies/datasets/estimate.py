"""How large a set will be, and how long it will take."""

import math
import time
from typing import NamedTuple

import numpy as np

from raytrace.geometry.scene import scene_of
from raytrace.plan.items import Slab, Wall
from raytrace.plan.model import Plan
from raytrace.studies.datasets.chunks import fill, still_bounds
from raytrace.studies.datasets.draws import Drawn, Piece, drawn
from raytrace.studies.datasets.lists import Fan
from raytrace.studies.datasets.recipe import Recipe
from raytrace.studies.datasets.variables import blank_columns

_TRIED = 4
_TREE_GROWTH = 0.33  # A beam tree's cost rises as this power of its receivers, since more of it is needed.
_LINKS_PER_TREE = 300  # that cost as much as the tree of the links that are tried
STORING, STARTING = 0.2, 3.0
"""Seconds to write a chunk, and for workers to load."""

_SCREEN = Wall(points=((0, -1), (0, 1)), z=(0, 2), material="wood", thickness=0.05)
_FLOOR = Slab(outline=((-2, -1), (2, -1), (2, 1), (-2, 1)), z=(-0.1, 0), material="concrete")


def bytes_per_link(recipe: Recipe) -> int:
    """Before compression, which takes little from noise."""
    return sum(column.nbytes for column in blank_columns(recipe, 1).values())


def warm_up(recipe: Recipe) -> None:
    """Compile or load the kernels."""
    plan = Plan(walls=(_SCREEN,), slabs=(_FLOOR,), clutter=0.1)
    fan = Fan(np.array([-1.0, 0, 1]), np.array([[1.0, 0.3, 1]]), np.zeros(1, int))
    _fill(recipe, Drawn(recipe.sites[0]._replace(plan=plan), plan, fan, recipe.tx_antenna, recipe.rx_antenna))


class Trial(NamedTuple):
    """Seconds of one core, for a few of a piece's links."""

    launching: float
    searching: float


def trial_of(recipe: Recipe, piece: Piece) -> Trial:
    """The second time, the launch is kept from the first."""
    warm_up(recipe)
    draw, seconds = drawn(recipe, piece), []
    scene_of(draw.site.plan, draw.site.settings.walls == "sheet", draw.fan.tx)
    for _ in range(2):
        started = time.thread_time()
        _fill(recipe, draw._replace(fan=draw.fan.part(slice(None, None, math.ceil(piece.size / _TRIED)))))
        seconds.append(time.thread_time() - started)
    return Trial(max(seconds[0] - seconds[1], 0.0), seconds[1])


def seconds_for(recipe: Recipe, piece: Piece, trial: Trial) -> float:
    """The law is fitted to `office` and `warehouse`."""
    times = piece.fan.times if piece.fan else None
    if recipe.layout.kind == "walks":
        times = np.arange(piece.size) * recipe.layout.interval
    plan = recipe.sites[piece.draw % len(recipe.sites)].plan
    sizes = np.array([piece.size]) if times is None else np.diff(still_bounds(plan, times))
    searches = np.maximum(sizes / _TRIED, 1) ** _TREE_GROWTH + sizes / _LINKS_PER_TREE
    return float((trial.launching + trial.searching * searches).sum())


def _fill(recipe: Recipe, draw: Drawn) -> None:
    fill(blank_columns(recipe, len(draw.fan.rx)), recipe, draw, np.random.default_rng(0))
