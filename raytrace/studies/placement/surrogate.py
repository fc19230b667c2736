"""A quick stand-in for the solver, and simulated annealing on it.

Each link is reduced to the information that it gives and its chance of a good range. A cell adds
these up over the anchors, so moving one anchor only takes its part out and puts another in. The cell scores
if its linearised error meets the target, enough of its ranges are good 95% of the time, and its anchors are
not in a row. That is some hundred times quicker than fixes, and only has to put layouts in about the right
order.

Cells come in blocks of sixteen neighbours, one in each lane.
"""

import math
from typing import NamedTuple

import numpy as np

from raytrace.jit.compiling import inlined, kernel, routine
from raytrace.jit.references import by_reference
from raytrace.jit.simd import WIDTH, Simd, aligned, larger, load, root, smaller, spread, store, total
from raytrace.studies.positioning.fixes import Fixer
from raytrace.studies.positioning.ranges import ERROR, WEIGHT
from raytrace.transport.random_numbers import branch, uniform

_INFORMATION, _GOOD = range(2)
_XX, _XY, _YY, _XZ, _YZ, _ZZ, _X, _Y, _Z, _ALL, _VOTES, _DOUBT, _N, _E, _EE, _NN, _EN, _COUNT, _SCORE = range(
    19
)
"""A cell's sums: the information matrix with the clock's row, the count of good ranges, its variance,
and the moments of the good anchors' places."""

_SPREADS = {False: 2.5, True: 3.0}  # a 95% error over the linearised RMS: intact, or with an anchor lost
_STEPS = 40  # of temperature
_HOT, _COLD = 0.06, 0.0008  # of the weight that one anchor has on average
_NEIGHBOURS, _LEAPS = 24, 0.3


@by_reference
class Model(NamedTuple):
    mounts: np.ndarray
    cells: np.ndarray
    """(block, x or y or z or weight, lane), about the middle of the plan like `mounts`."""
    starts: np.ndarray
    blocks: np.ndarray
    """Those that each mount reaches."""
    links: np.ndarray
    """(one of those, quantity, lane). The information is in units of the target."""
    neighbours: np.ndarray
    is_linked: np.ndarray
    """(mount, mount): whether they can share a clock."""
    votes: float
    """The good ranges that a cell needs."""
    has_height: bool
    has_clock: bool


@by_reference
class _State(NamedTuple):
    chosen: np.ndarray
    sums: np.ndarray
    trial: np.ndarray
    touched: np.ndarray
    """The blocks that `trial` holds."""
    is_touched: np.ndarray


def model_of(fixer: Fixer, weights: np.ndarray, sigma: float, is_linked: np.ndarray | None) -> Model:
    """`sigma` is the scatter of a range with its clock's. The cells' order should keep neighbours."""
    links, system, points = fixer.links, fixer.system, fixer.cells.points
    errors, trusts = links.draws[:, :, ERROR], links.draws[:, :, WEIGHT]
    robust = trusts / (1 + (errors / fixer.width) ** 2 / 2) ** 2
    information = robust.mean(axis=(1, 2)) ** 2 / (robust**2 * (errors**2 + sigma**2 + 1e-6)).mean(
        axis=(1, 2)
    )
    good = np.mean((trusts > 0) / (1 + (errors / max(system.within, fixer.width)) ** 4), axis=(1, 2))
    figures = np.column_stack([information * system.within**2 / _SPREADS[system.redundant] ** 2, good])
    padding = -len(points) % WIDTH
    rows = np.pad(links.rows[: len(points)], ((0, padding), (0, 0)), constant_values=-1).T.reshape(
        len(links.anchors), -1, WIDTH
    )
    mount, block = np.nonzero((rows >= 0).any(axis=2))
    values, cells, middle = aligned((len(mount), 2)), aligned((rows.shape[1], 4)), points.mean(axis=0)
    values[:] = np.vstack([figures, np.zeros(2)])[rows[mount, block]].swapaxes(1, 2)
    columns = np.pad(np.column_stack([points - middle, weights / weights.sum()]), ((0, padding), (0, 0)))
    cells[:] = columns.reshape(-1, WIDTH, 4).swapaxes(1, 2)
    apart = np.linalg.norm((links.anchors[:, None] - links.anchors) * [1, 1, 2], axis=2)
    return Model(
        links.anchors - middle,
        cells,
        np.searchsorted(mount, np.arange(len(rows) + 1)),
        np.ascontiguousarray(block),
        values,
        np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")[:, : _NEIGHBOURS + 1]),
        np.ones(apart.shape, bool) if is_linked is None else np.ascontiguousarray(is_linked),
        system.least_anchors - 0.5 + system.redundant + 0.6 * (system.method == "tdoa"),
        system.dimensions == 3,
        system.method == "tdoa",
    )


def annealed(model: Model, start: np.ndarray, fixed: int, moves: int, heat: float, seed: int) -> np.ndarray:
    """The first `fixed` of `start` stay. `heat` is 1 to forget the start, and less to keep more of it."""
    state, unit = _state_of(model, start), 1 / len(start)
    for step, temperature in enumerate(np.geomspace(_COLD * (_HOT / _COLD) ** heat, _COLD, _STEPS) * unit):
        _add_up(model, state)  # Single precision drifts.
        _anneal(
            model, state, fixed, moves // _STEPS * (fixed < len(start)), temperature, seed * _STEPS + step
        )
    return state.chosen


def score_of(model: Model, chosen: np.ndarray) -> float:
    return _add_up(model, _state_of(model, chosen))


def gains_of(
    model: Model, chosen: np.ndarray, leaving: int = -1, entering: np.ndarray | None = None
) -> np.ndarray:
    """For each mount of `entering`, by default all, in the place of one that is `leaving`. -1 is none."""
    state = _state_of(model, chosen[chosen != leaving])
    entering = np.arange(len(model.mounts)) if entering is None else entering
    before, gains = score_of(model, chosen), np.empty(len(entering))
    gains_before = _add_up(model, state) - before
    _gains(model, state, np.asarray(entering, np.int64), gains)
    return np.where(np.isin(entering, chosen), -np.inf, gains + gains_before)


def _state_of(model: Model, chosen: np.ndarray) -> _State:
    count = len(model.cells)
    sums = aligned((count, _SCORE + 1)), aligned((count, _SCORE + 1))
    return _State(np.array(chosen, np.int64), *sums, np.zeros(count, np.int64), np.zeros(count, bool))


@inlined
def _plus(sums: np.ndarray, block: int, row: int, value: Simd) -> None:
    store(sums, (block, row), load(sums, (block, row)) + value)


@inlined
def _add_link(model: Model, mount: int, link: int, sign: float, sums: np.ndarray) -> None:
    block = model.blocks[link]
    east, north = (
        model.mounts[mount, 0] - load(model.cells, (block, 0)),
        model.mounts[mount, 1] - load(model.cells, (block, 1)),
    )
    up = model.mounts[mount, 2] - load(model.cells, (block, 2))
    over = 1.0 / root(east * east + north * north + up * up + 1e-6)
    x, y, weight = east * over, north * over, load(model.links, (link, _INFORMATION)) * sign
    good = load(model.links, (link, _GOOD))
    _plus(sums, block, _XX, weight * x * x)
    _plus(sums, block, _XY, weight * x * y)
    _plus(sums, block, _YY, weight * y * y)
    if model.has_height:
        _plus(sums, block, _XZ, weight * x * up * over)
        _plus(sums, block, _YZ, weight * y * up * over)
        _plus(sums, block, _ZZ, weight * up * up * over * over)
    if model.has_clock:
        _plus(sums, block, _X, weight * x)
        _plus(sums, block, _Y, weight * y)
        _plus(sums, block, _Z, weight * up * over if model.has_height else spread(0.0))
        _plus(sums, block, _ALL, weight)
    _plus(sums, block, _VOTES, good * sign)
    _plus(sums, block, _DOUBT, good * (1.0 - good) * sign)
    sure = good * good * sign
    _plus(sums, block, _COUNT, sure)
    _plus(sums, block, _E, sure * east)
    _plus(sums, block, _N, sure * north)
    _plus(sums, block, _EE, sure * east * east)
    _plus(sums, block, _NN, sure * north * north)
    _plus(sums, block, _EN, sure * east * north)


@inlined
def _square_error(model: Model, sums: np.ndarray, block: int) -> Simd:
    """Of 95% of the fixes, over the target's: the trace of the information's inverse."""
    xx, xy, yy = load(sums, (block, _XX)), load(sums, (block, _XY)), load(sums, (block, _YY))
    xz, yz, zz = load(sums, (block, _XZ)), load(sums, (block, _YZ)), load(sums, (block, _ZZ))
    if model.has_clock:
        x, y, z = load(sums, (block, _X)), load(sums, (block, _Y)), load(sums, (block, _Z))
        over = 1.0 / larger(load(sums, (block, _ALL)), 1e-3)
        xx, xy, yy = xx - x * x * over, xy - x * y * over, yy - y * y * over
        xz, yz, zz = xz - x * z * over, yz - y * z * over, zz - z * z * over
    xx, yy, zz = larger(xx, 0.0) + 0.01, larger(yy, 0.0) + 0.01, larger(zz, 0.0) + 0.01
    minor = larger(xx * yy - xy * xy, 1e-4)
    if not model.has_height:
        return (xx + yy) / minor
    whole = zz * minor - xx * yz * yz - yy * xz * xz + xy * xz * yz * 2.0
    return larger(minor + (xx + yy) * zz - xz * xz - yz * yz, 1e-4) / larger(whole, 1e-6)


@inlined
def _score(model: Model, sums: np.ndarray, block: int) -> Simd:
    square, votes = _square_error(model, sums, block), load(sums, (block, _VOTES))
    spare = ((votes - model.votes) / root(larger(load(sums, (block, _DOUBT)), 0.0) + 0.04) - 1.64) * 2.0
    reliable = 0.5 + 0.5 * spare / root(1.0 + spare * spare)
    over, east, north = (
        1.0 / larger(load(sums, (block, _COUNT)), 0.01),
        load(sums, (block, _E)),
        load(sums, (block, _N)),
    )
    ee, nn = load(sums, (block, _EE)) - east * east * over, load(sums, (block, _NN)) - north * north * over
    en = load(sums, (block, _EN)) - east * north * over
    breadth = larger(ee * nn - en * en, 0.0) / larger(ee + nn, 0.01)  # square metres off their line
    passing = reliable * breadth / ((breadth + 0.15) * (1.0 + square * square))
    # The rest leads towards a fix where there is none yet, and to less error where the target is met.
    return (
        passing * (1.0 + 0.05 / (1.0 + root(square)))
        + smaller(larger(votes, 0.0) / (model.votes + 1.0), 1.0) * 0.1
    )


@kernel
def _add_up(model: Model, state: _State) -> float:
    score = 0.0
    for block in range(len(model.cells)):
        for row in range(_SCORE):
            store(state.sums, (block, row), spread(0.0))
    for mount in state.chosen:
        for link in range(model.starts[mount], model.starts[mount + 1]):
            _add_link(model, mount, link, 1.0, state.sums)
    for block in range(len(model.cells)):
        store(state.sums, (block, _SCORE), _score(model, state.sums, block))
        score += total(load(state.sums, (block, _SCORE)) * load(model.cells, (block, 3)))
    return score


@routine
def _tried(model: Model, state: _State, leaving: int, entering: int) -> tuple[float, int]:
    """The gain, and how many blocks the trial touches."""
    count, gain = 0, 0.0
    for turn in range(2):
        mount = entering if turn else leaving
        for link in range(model.starts[max(mount, 0)], model.starts[mount + 1]):
            block = model.blocks[link]
            if not state.is_touched[block]:
                state.is_touched[block], state.touched[count], count = True, block, count + 1
                for row in range(_SCORE):
                    store(state.trial, (block, row), load(state.sums, (block, row)))
            _add_link(model, mount, link, 2.0 * turn - 1.0, state.trial)
    for index in range(count):
        block = state.touched[index]
        state.is_touched[block] = False
        store(state.trial, (block, _SCORE), _score(model, state.trial, block))
        change = load(state.trial, (block, _SCORE)) - load(state.sums, (block, _SCORE))
        gain += total(change * load(model.cells, (block, 3)))
    return gain, count


@kernel
def _gains(model: Model, state: _State, entering: np.ndarray, gains: np.ndarray) -> None:
    for index in range(len(entering)):
        gains[index] = _tried(model, state, -1, entering[index])[0]


@kernel
def _anneal(model: Model, state: _State, fixed: int, moves: int, temperature: float, seed: int) -> None:
    chosen = state.chosen
    for move in range(moves):
        key = branch(branch(seed, 1), move)
        place = fixed + int(uniform(key, 0) * (len(chosen) - fixed))
        near = model.neighbours[chosen[place], int(uniform(key, 1) * model.neighbours.shape[1])]
        entering = int(uniform(key, 1) * len(model.mounts)) if uniform(key, 2) < _LEAPS else near
        is_taken, is_linked = False, len(chosen) == 1
        for other in range(len(chosen)):
            is_taken |= chosen[other] == entering
            is_linked |= other != place and model.is_linked[chosen[other], entering]
        if is_taken or not is_linked:
            continue
        gain, count = _tried(model, state, chosen[place], entering)
        if gain > temperature * math.log(uniform(key, 3) + 1e-300):
            chosen[place] = entering
            for index in range(count):
                for row in range(_SCORE + 1):
                    store(
                        state.sums,
                        (state.touched[index], row),
                        load(state.trial, (state.touched[index], row)),
                    )
