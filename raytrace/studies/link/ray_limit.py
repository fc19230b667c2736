"""Refusing a search that will find too many rays, long before they fill the memory."""

from collections.abc import Iterable, Iterator

import numpy as np

from raytrace.fields.records import Paths
from raytrace.search.batches import MOST_RAYS
from raytrace.search.solver import Search, too_many_rays

_SEEN_FIRST = 0.005  # of the limit: the rays after which their rate is trusted enough to take a sample
_ALWAYS_SAMPLED = 20_000  # receivers, beside whose search a sample's is short
_SAMPLES = 200, 2000  # receivers
_STANDARD_ERRORS = 5


def refused_early(search: Search, batches: Iterable[Paths]) -> Iterator[Paths]:
    """Passes the batches on. If they are on course for the limit, a sample of the receivers decides.

    The first batches cannot, since they are all for one corner of the plan.
    """
    rays = reached = 0
    total = len(search.receivers.inside)
    if is_checked := total >= _ALWAYS_SAMPLED:
        _check_sample(search)
    for paths in batches:
        rays, reached = rays + len(paths.rays), reached + len(np.unique(paths.rays["receiver"]))
        if not is_checked and rays > _SEEN_FIRST * MOST_RAYS and rays * total > MOST_RAYS * reached:
            is_checked = True
            _check_sample(search)
        yield paths


def _check_sample(search: Search) -> None:
    total = len(search.receivers.inside)
    for size in (min(each, total // 4) for each in _SAMPLES if total >= 100):
        counts = _counts(search, np.random.default_rng(0).choice(total, size, replace=False))
        doubt = _STANDARD_ERRORS * counts.std(ddof=1) / np.sqrt(size)
        if (counts.mean() - doubt) * total > MOST_RAYS:
            raise too_many_rays()
        if (counts.mean() + doubt) * total < MOST_RAYS:
            return


def _counts(search: Search, numbers: np.ndarray) -> np.ndarray:
    """Of the rays to these receivers, which are not kept."""
    ends = search.receivers
    some = ends._replace(
        records=ends.records[numbers],
        shifts=ends.shifts[numbers],
        inside=[ends.inside[each] for each in numbers],
    )
    batches = search._replace(receivers=some).run(
        lambda batch: np.bincount(batch.paths.rays["receiver"], minlength=len(numbers)),
        lambda done: None,
        matrices=False,
    )
    return sum(batches, np.zeros(len(numbers)))
