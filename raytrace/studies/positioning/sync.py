"""The anchors' clocks, for time differences: who hears whom, who should be master, and what error is left.

An anchor sets its clock by its master's signal and their surveyed distance. So whatever lengthens that link
shifts its clock, and the clocks of all that follow it. Anchors that no chain of links joins share no clock.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from raytrace.constants import SPEED_OF_LIGHT
from raytrace.jit.simd import WIDTH, aligned
from raytrace.studies.positioning.links import Links
from raytrace.studies.positioning.ranges import ERROR, WEIGHT
from raytrace.studies.positioning.system import System

FIX_BLOCKS = 32
"""Of sixteen fixes, in each cell."""

LEAST_HEARD, MOST_ERROR = 0.9, 0.5
"""A link carries sync if it is heard in this share of its draws, and is off by at most so many metres RMS."""

_WORSE = 1.5  # times the least mean variance, which is the price paid for fewer masters
_STREAM = 0x73796E63


class Clocks(NamedTuple):
    """For every anchor of some links."""

    domains: np.ndarray
    """Those with one number share a clock."""
    errors: np.ndarray
    """(anchor, block, lane), in metres."""
    masters: np.ndarray
    """The one that each listens to, or -1."""

    @property
    def sigmas(self) -> np.ndarray:
        """RMS metres."""
        return np.sqrt(np.mean(np.square(self.errors, dtype=float), axis=(1, 2)))


def perfect_clocks(count: int) -> Clocks:
    return Clocks(np.zeros(count, np.int64), aligned((count, FIX_BLOCKS)), np.full(count, -1))


def scattered_clocks(count: int, sigma: float, seed: int) -> Clocks:
    """Each is off on its own, by so many metres RMS."""
    clocks = perfect_clocks(count)
    normals = np.random.default_rng([seed, _STREAM]).standard_normal(clocks.errors.shape)
    normals -= normals.mean(axis=(1, 2), keepdims=True)
    clocks.errors[:] = normals * (sigma / normals.std(axis=(1, 2), keepdims=True))
    return clocks


def hop_sigma(system: System) -> float:
    """In metres."""
    return system.sync_sigma_ns * 1e-9 * SPEED_OF_LIGHT if system.method == "tdoa" else 0.0


class SyncGraph:
    """From links whose last points are the anchors themselves."""

    def __init__(self, links: Links, system: System, seed: int) -> None:
        count = len(links.anchors)
        self._links, self._rows = links, links.rows[-count:].T
        self._hops, self._seed = scattered_clocks(count, hop_sigma(system), seed).errors, seed
        draws = links.draws[self._rows[self._rows >= 0]]
        is_heard = draws[:, :, WEIGHT] > 0
        self.errors = np.full((count, count), np.inf)
        """(from, to): RMS metres."""
        self.errors[self._rows >= 0] = np.sqrt(
            (draws[:, :, ERROR] ** 2).sum(axis=(1, 2)) / is_heard.sum(axis=(1, 2))
        )
        self.margins_db = links.margins_db[-count:].T
        is_good = (links.shares[self._rows] >= LEAST_HEARD) & (self.errors <= MOST_ERROR)
        self.is_linked = is_good & is_good.T
        self._variances = np.where(self.is_linked, self.errors**2 + hop_sigma(system) ** 2 + 1e-8, 0.0)

    def domains_of(self, chosen: np.ndarray) -> np.ndarray:
        """As `Clocks.domains`, if any may be a master. Each is numbered after its first anchor."""
        labels = connected_components(self.is_linked[np.ix_(chosen, chosen)], directed=False)[1]
        domains = np.arange(len(self.is_linked))
        domains[chosen] = chosen[np.unique(labels, return_index=True)[1]][labels]
        return domains

    def clocks_of(self, chosen: np.ndarray, masters: Collection[int] | None = None) -> Clocks:
        """By default with few masters: those of the best chains, less any that can be spared cheaply."""
        variances = self._variances[np.ix_(chosen, chosen)]
        may_send = np.ones(len(chosen), bool) if masters is None else np.isin(chosen, list(masters))
        tree = _tree_of(variances, may_send)
        if masters is None:
            least, followers = tree, np.bincount(tree.parents[tree.parents >= 0], minlength=len(chosen))
            may_send = followers > 0
            for master in sorted(np.flatnonzero(followers), key=followers.__getitem__):
                fewer = _tree_of(variances, may_send & (np.arange(len(chosen)) != master))
                is_whole = (fewer.parents < 0).sum() == (least.parents < 0).sum()
                if is_whole and fewer.variances.sum() <= _WORSE * least.variances.sum():
                    tree, may_send[master] = fewer, False
        clocks = perfect_clocks(len(self.is_linked))
        clocks.domains[:] = np.arange(len(clocks.domains))
        for place in np.argsort(tree.variances, kind="stable"):
            if tree.parents[place] >= 0:
                anchor, master = chosen[place], chosen[tree.parents[place]]
                clocks.domains[anchor], clocks.masters[anchor] = clocks.domains[master], master
                clocks.errors[anchor] = (
                    clocks.errors[master] + self._hops[anchor] - self._drawn(master, anchor)
                )
        return clocks

    def _drawn(self, master: int, anchor: int) -> np.ndarray:
        """The link's errors, in an order of its own. A clock coasts through a lost packet."""
        draws = self._links.draws[self._rows[master, anchor]]
        errors = np.resize(draws[:, ERROR][draws[:, WEIGHT] > 0], FIX_BLOCKS * WIDTH)
        return np.random.default_rng([self._seed, anchor]).permutation(errors).reshape(FIX_BLOCKS, WIDTH)


class _Tree(NamedTuple):
    parents: np.ndarray
    variances: np.ndarray


def _tree_of(variances: np.ndarray, may_send: np.ndarray) -> _Tree:
    """Each group of masters that hear one another gets the root from which its anchors' clocks are best."""
    graph, senders = variances * may_send[:, None], np.flatnonzero(may_send)
    if not len(senders):
        return _Tree(np.full(len(graph), -1), np.zeros(len(graph)))
    groups = connected_components(graph[np.ix_(senders, senders)] > 0, directed=False)[1]
    edges = csr_matrix(graph)  # scipy takes the small numbers of a dense graph for zeros.
    sums = np.nan_to_num(dijkstra(edges, indices=senders), posinf=0.0).sum(axis=1)
    roots = [senders[groups == group][sums[groups == group].argmin()] for group in np.unique(groups)]
    reached, parents, _ = dijkstra(edges, indices=roots, return_predecessors=True, min_only=True)
    return _Tree(np.maximum(parents, -1), np.nan_to_num(reached, posinf=0.0))
