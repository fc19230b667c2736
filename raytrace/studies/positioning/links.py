"""The links from anchors to the tags' cells and to one another, each traced once and drawn many times."""

import dataclasses
import functools
import math
import threading
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from raytrace.antennas.base import Antenna, peak_gains
from raytrace.antennas.pair import Pair, pair_of
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.jit.simd import WIDTH, aligned
from raytrace.jit.threads import in_threads, thread_count, threads_limited_to
from raytrace.models.spectra import decibels
from raytrace.plan.model import Plan, building_of
from raytrace.search.batches import Batch
from raytrace.studies.coverage.arriving import Arriving, Gatherer, in_parts
from raytrace.studies.coverage.remainder import Surroundings, owners_of
from raytrace.studies.inputs.conditions import Conditions
from raytrace.studies.inputs.search import search_for, transmitter_in
from raytrace.studies.positioning.radios import Anchor, tag_power_dbm
from raytrace.studies.positioning.ranges import WEIGHT, Ranger
from raytrace.studies.positioning.system import System
from raytrace.studies.positioning.wearer import NO_BODY, Shadowing
from raytrace.studies.running.memory import remembered
from raytrace.studies.running.progress import Advance
from raytrace.studies.running.workers import Workers
from raytrace.transport.remainder import Remainder, remainder_of
from raytrace.transport.tally import near_to

BLOCKS = 8
"""Of draws of each link."""

_OVER_FREE_SPACE_DB = 12.0  # more than a corridor or a metal hall gives at the end of a link's reach
_TOO_NEAR = 1e-3  # metres
_TASKS_PER_WORKER = 4
_MOST_AT_ONCE = 4  # anchors in one process; each one's launch may take a gigabyte


class Fan(NamedTuple):
    """One anchor's links, to the cells and then to the peers."""

    rows: np.ndarray
    """Of `draws`, or -1 for a link that is never heard."""
    draws: np.ndarray
    """(row, block, ERROR or WEIGHT, lane)"""
    margins_db: np.ndarray
    """Of the local mean, with no wearer."""

    def select(self, points: np.ndarray, blocks: int = BLOCKS) -> "Fan":
        rows = self.rows[points]
        is_heard = np.append(self.draws[:, :blocks, WEIGHT].any(axis=(1, 2)), False)[rows]
        draws = self.draws[rows[is_heard], :blocks]
        return Fan(np.where(is_heard, is_heard.cumsum() - 1, -1), draws, self.margins_db[points])


class Links(NamedTuple):
    """Several fans side by side: `rows` and `margins_db` are (point, anchor)."""

    anchors: np.ndarray
    rows: np.ndarray
    draws: np.ndarray
    margins_db: np.ndarray
    shares: np.ndarray
    """Of each row's draws that are heard. One more, for the row -1, is 0."""
    trusts: np.ndarray
    """Each row's mean weight."""


def links_of(positions: np.ndarray, fans: Sequence[Fan]) -> Links:
    starts = np.cumsum([0, *(len(each.draws) for each in fans)])
    draws = aligned((starts[-1], fans[0].draws.shape[1], 2))
    np.concatenate([each.draws for each in fans], out=draws)
    rows = [np.where(each.rows < 0, -1, each.rows + start) for each, start in zip(fans, starts, strict=False)]
    weights = draws[:, :, WEIGHT].reshape(len(draws), draws.shape[1] * WIDTH)
    count = max(weights.shape[1], 1)
    return Links(
        np.array(positions, float),
        np.column_stack(rows).astype(np.int32),
        draws,
        np.column_stack([each.margins_db for each in fans]),
        np.append(np.count_nonzero(weights, axis=1) / count, 0.0),
        weights.sum(axis=1, dtype=float) / count,
    )


class Job(NamedTuple):
    """All that tracing an anchor needs. It is small enough to send to a worker."""

    plan: Plan
    conditions: Conditions
    system: System
    shadowing: Shadowing
    cells: np.ndarray
    peers: Sequence[Anchor] = ()
    """The anchors that may have to hear its sync."""
    blocks: int = BLOCKS


class Listener:
    """Draws the links of one anchor from what arrives at some `points`, on any thread."""

    def __init__(self, job: Job, anchor: Anchor, points: np.ndarray, peer: Antenna | None = None) -> None:
        """The points are tags, unless they are anchors with the antenna `peer`."""
        radio, system, self._ends = (
            job.conditions.radio,
            job.system,
            (np.array(anchor.transmitter.position), points),
        )
        assert radio is not None
        self.antennas = pair_of(anchor.antenna, peer or job.conditions.rx_antenna, job.conditions.band)
        sent = anchor.power_dbm if peer or not system.has_fixes else tag_power_dbm(job.conditions, system)
        sent = min(sent, anchor.power_dbm) if system.method == "twr" else sent  # Both ways must close.
        self._budget_db, self._lock = sent - radio.sensitivity_dbm, threading.Lock()
        self._ranger = system.has_fixes and Ranger(
            dataclasses.replace(radio, power_dbm=sent),
            NO_BODY if peer else job.shadowing,
            10 ** ((system.margin_db - self._budget_db) / 10),
            job.blocks,
            job.conditions.settings.seed,
        )
        self._heard = [np.empty(0, int)]
        self._draws = [np.empty((0, job.blocks * system.has_fixes, 2, WIDTH), np.float32)]
        self._margins_db = np.full(len(points), -np.inf, np.float32)
        gains = (peak_gains(each, job.conditions.band)[1].max() for each in self.antennas)
        wavelength = SPEED_OF_LIGHT / job.conditions.band[0]
        spare_db = self._budget_db - min(system.margin_db, 0.0) + _OVER_FREE_SPACE_DB
        self.reach = wavelength / (4 * np.pi) * 10 ** (spare_db / 20) * math.sqrt(math.prod(gains))
        """Metres, beyond which nothing is heard."""

    def __call__(self, arriving: Arriving) -> None:
        gains = np.bincount(owners_of(arriving.rays), arriving.powers, len(arriving.cells))
        gains = np.minimum(gains + (arriving.tail.powers if arriving.tail else 0.0), 1.0)
        self._margins_db[arriving.cells] = self._budget_db + decibels(gains)
        if self._ranger:
            draws = self._ranger.drawn(arriving, self._ends, self.antennas.delay)
            is_heard = draws[:, :, WEIGHT].any(axis=(1, 2))
            with self._lock:
                self._heard.append(arriving.cells[is_heard])
                self._draws.append(draws[is_heard])

    def fan(self) -> Fan:
        heard, rows = np.concatenate(self._heard), np.full(len(self._margins_db), -1)
        order = np.argsort(heard)
        rows[heard[order]] = np.arange(len(heard))
        return Fan(rows, np.concatenate(self._draws)[order], self._margins_db)


def fan_of(job: Job, anchor: Anchor) -> Fan:
    """One search serves the tags and the peers, each of which hears through its own antenna."""
    position = np.array(anchor.transmitter.position)
    everywhere = np.concatenate(
        [job.cells, np.reshape([each.transmitter.position for each in job.peers], (-1, 3))]
    )
    peers = list(dict.fromkeys(each.antenna for each in job.peers))
    kinds = np.array([0] * len(job.cells) + [1 + peers.index(each.antenna) for each in job.peers])
    distances = np.linalg.norm(everywhere - position, axis=1)
    reach = max(Listener(job, anchor, position[None], each).reach for each in (None, *peers))
    numbers = np.flatnonzero((distances < reach) & ((distances > _TOO_NEAR) | (kinds == 0)))
    points, kinds = everywhere[numbers], kinds[numbers]
    listeners = [Listener(job, anchor, points, each) for each in (None, *peers)]
    if len(numbers):
        _trace(job, anchor, points, kinds, listeners)
    rows, margins, draws = (
        np.full(len(everywhere), -1),
        np.full(len(everywhere), -np.inf, np.float32),
        list[np.ndarray](),
    )
    for kind, own in enumerate(each.fan() for each in listeners):
        rows[numbers[own.rows >= 0]] = own.rows[own.rows >= 0] + sum(map(len, draws))
        margins[numbers[kinds == kind]] = own.margins_db[kinds == kind]
        draws.append(own.draws)
    return Fan(rows, np.concatenate(draws), margins)


def _trace(
    job: Job, anchor: Anchor, points: np.ndarray, kinds: np.ndarray, listeners: list[Listener]
) -> None:
    band, settings, position = (
        job.conditions.band,
        job.conditions.settings,
        np.array(anchor.transmitter.position),
    )
    placed = transmitter_in(job.plan, settings, position, f"anchor {anchor.name!r}")
    search = search_for(*placed, points, band, settings)
    remainder = remainder_of(search.scene, (search.transmitter, search.receivers), band, settings)

    def gatherer_for(antennas: Pair, kind: int) -> Gatherer:
        own = remainder
        if remainder is not None and kind:
            own = Remainder(near_to([remainder.tracks], remainder.volumes[kinds == kind]), remainder.volumes)
        pulse = job.conditions.radio.pulse if job.conditions.radio else None
        return Gatherer(search, own and Surroundings(own, position, points, band), antennas, pulse, False)

    gatherers = {kind: gatherer_for(listeners[kind].antennas, kind) for kind in np.unique(kinds)}
    is_left = np.array([body is None for body in search.receivers.inside])

    def with_rays(batch: Batch) -> None:
        rays = batch.paths.rays
        is_left[rays["receiver"]], owners = False, kinds[rays["receiver"]]
        for kind in np.unique(owners):
            own = rays if len(gatherers) == 1 else rays.take(np.flatnonzero(owners == kind))
            for arriving in gatherers[kind].with_rays(own, batch.matrices):
                listeners[kind](arriving)

    def without_rays(cells: np.ndarray) -> None:
        for arriving in gatherers[kinds[cells[0]]].without_rays(cells):
            listeners[kinds[cells[0]]](arriving)

    list(search.run(with_rays, lambda done: None, matrices=True))
    if remainder is not None:
        parts = [part for kind in gatherers for part in in_parts(np.flatnonzero(is_left & (kinds == kind)))]
        list(in_threads(without_rays, parts))


def fans_of(job: Job, anchors: Sequence[Anchor], workers: Workers | None, advance: Advance) -> list[Fan]:
    """In their order, and the same wherever they are traced. `advance` counts anchors."""
    fans: dict[int, list[Fan]] = {}
    size = 1 if workers is None else math.ceil(len(anchors) / (_TASKS_PER_WORKER * workers.count))
    tasks = [
        functools.partial(_fans, job, anchors[first : first + size])
        for first in range(0, len(anchors), size or 1)
    ]

    def done(number: int, own: list[Fan]) -> None:
        fans[number] = own
        advance(len(own))

    if workers is not None:
        workers.run(tasks, done)
    else:
        at_once = max(min(thread_count(), len(tasks) // 2, _MOST_AT_ONCE), 1)
        work = functools.partial(_on_threads, thread_count() // at_once)
        for number, own in enumerate(in_threads(work, tasks, at_once)):
            done(number, own)
    return [fan for number in range(len(tasks)) for fan in fans[number]]


def _fans(job: Job, anchors: Sequence[Anchor]) -> list[Fan]:
    return [
        remembered(functools.partial(_key, job, anchor), functools.partial(fan_of, job, anchor))
        for anchor in anchors
    ]


def _key(job: Job, anchor: Anchor) -> Hashable:
    """Without what only the verdicts depend on, and without names."""
    given, system = job.conditions, job.system._replace(within=0, room_share=0, redundant=False, masters=())
    radios = given.band, given.settings, given.radio, given.rx_antenna, system, job.blocks
    ends = tuple((each.transmitter.position, each.antenna, each.power_dbm) for each in (anchor, *job.peers))
    return Fan, building_of(job.plan), radios, ends, job.shadowing.table.shape, job.cells.tobytes()


def _on_threads(count: int, task: Callable[[], list[Fan]]) -> list[Fan]:
    with threads_limited_to(count):
        return task()
