"""On a first run, a second process compiles the later kernels into the cache while this one does the earlier.

If it fails, nothing is lost: each kernel still compiles when it is first called.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from raytrace.fields.slab import stacks_of
from raytrace.fields.tables import tables_for
from raytrace.geometry.scene import scene_of
from raytrace.jit.compiling import is_uncached
from raytrace.jit.threads import thread_count
from raytrace.plan.model import Plan
from raytrace.search.batches import Lifter
from raytrace.search.bounds.envelopes import Envelopes
from raytrace.search.endpoints import RECEIVER_SHIFT, ends_at
from raytrace.search.paths.gain import scales_for
from raytrace.search.paths.lift import lift
from raytrace.search.receiver_groups import in_groups, query_for
from raytrace.search.records import CandidatePath, Limits, PlanInteraction

_ONCE = threading.Lock()
_PATIENCE = 120  # seconds


@contextmanager
def head_start() -> Iterator[None]:
    """Put round the growing of a tree. Waits at the end until the other process is done."""
    process = None
    if _ONCE.acquire(blocking=False) and thread_count() > 1 and is_uncached(lift.__module__):
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        silent = subprocess.DEVNULL
        if not getattr(sys, "frozen", False) and sys.executable:
            with suppress(OSError):
                command = [sys.executable, "-P", "-m", __name__]
                process = subprocess.Popen(
                    command, stdin=silent, stdout=silent, stderr=silent, env=environment
                )
    try:
        yield
        if process is not None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_PATIENCE)
    finally:
        if process is not None:
            process.kill()
            process.wait()


def _lift_one_ray() -> None:
    scene, limits = scene_of(Plan(), False, np.zeros(3)), Limits(0, 0, 0, 0, 0)
    tables = tables_for(stacks_of(scene.surfaces, 1e9), (1e9, 1e9))
    ends = ends_at(scene, np.eye(3)[:2], RECEIVER_SHIFT).records
    envelopes = Envelopes(scene, tables)
    bounds = envelopes.bounds_for(ends["z"], limits, is_plain=True)
    query = query_for(
        scene.geometry, bounds.tiers, limits, True, ends[:1], in_groups(ends[1:]), np.zeros(1), 0.0
    )
    lifter = Lifter(scene.geometry, bounds, scales_for(tables, scene, envelopes.starts), query, False)
    list(lifter.batches(np.array([(-1, 0, 1, 1.0, 0)], CandidatePath), np.empty(0, PlanInteraction)))


if __name__ == "__main__":
    _lift_one_ray()
