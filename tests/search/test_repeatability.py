"""The same rays in the same order, whatever else is going on."""

import gc
import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from support import random_plans
from support.scenes import room

import raytrace as rt

BAND = (6e9, 7e9)
LIMITS = {"max_reflections": 3, "max_reflections_if_diffracted": 1, "dynamic_range_db": 25}

ELSEWHERE = f"""
import sys
import numpy as np
import raytrace as rt

points = np.load("points.npy")
rays = rt.trace(rt.load_plan(sys.argv[1]), points[0], points[1:], {BAND}, rt.Settings(**{LIMITS}))
np.savez("rays.npz", kinds=rays.kinds, delay=rays.delay, transfer=rays.channel({BAND}).transfer)
"""


@pytest.fixture(scope="module")
def scene():
    rng = np.random.default_rng(70)
    plan = random_plans.indoors(rng, features=3)
    points = random_plans.points_in_air(rng, plan, 101)
    return plan, rt.trace(plan, points[0], points[1:], BAND, rt.Settings(**LIMITS))


def test_rays_come_in_order_of_receiver_and_delay(scene):
    rays = scene[1]
    assert len(rays) > 1000
    np.testing.assert_array_equal(np.lexsort((rays.delay, rays.receiver)), np.arange(len(rays)))


def test_receivers_together_or_one_by_one(scene):
    plan, together = scene
    for receiver in range(0, 100, 4):
        alone, own = (
            rt.trace(plan, together.tx, together.rx[receiver], BAND, together.settings),
            together.receiver == receiver,
        )
        assert alone.kinds.tolist() == together.kinds[own].tolist()
        np.testing.assert_array_equal(alone.delay, together.delay[own])
        np.testing.assert_array_equal(alone.gain_db, together.gain_db[own])


def test_close_neighbours_together_or_one_by_one(scene):
    """They are searched for side by side, 16 at a time."""
    plan, scattered = scene
    crowd = scattered.rx[7] + np.random.default_rng(1).uniform(-0.01, 0.01, (40, 3)) * [1, 1, 0]
    together = rt.trace(plan, scattered.tx, crowd, BAND, scattered.settings)
    for receiver in (0, 15, 16, 39):
        alone = rt.trace(plan, scattered.tx, crowd[receiver], BAND, scattered.settings)
        assert len(alone) > 3
        np.testing.assert_array_equal(alone.delay, together.delay[together.receiver == receiver])


@pytest.mark.parametrize("largest_batch", [1, 1 << 27], ids=["split", "enlarged"])
def test_rays_that_outgrow_their_room(scene, largest_batch, monkeypatch):
    plan, scattered = scene
    arguments = plan, scattered.tx, np.repeat(scattered.rx[:9], 5, axis=0), BAND, scattered.settings
    rays, cells = rt.trace(*arguments), rt.coverage(plan, scattered.tx, BAND, 1.2, 1.0, scattered.settings)
    monkeypatch.setattr("raytrace.search.paths.buffers._FIRST_ROOM", 2)
    monkeypatch.setattr("raytrace.search.batches._LARGEST_BATCH", largest_batch)
    np.testing.assert_array_equal(rt.trace(*arguments).gain_db, rays.gain_db)
    assert rt.coverage(plan, scattered.tx, BAND, 1.2, 1.0, scattered.settings).identical(cells)


def test_a_receiver_given_twice_gets_its_rays_twice(scene):
    plan, together = scene
    rays = rt.trace(plan, together.tx, together.rx[[7, 7]], BAND, together.settings)
    np.testing.assert_array_equal(rays.delay, np.tile(together.delay[together.receiver == 7], 2))


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_new_process_with_one_or_two_threads(scene, threads, tmp_path):
    plan, rays = scene
    plan.save(tmp_path / "plan.json")
    np.save(tmp_path / "points.npy", np.vstack([rays.tx, rays.rx]))
    environment = {**os.environ, "NUMBA_NUM_THREADS": threads, "PYTHONHASHSEED": threads}
    subprocess.run([sys.executable, "-c", ELSEWHERE, "plan.json"], cwd=tmp_path, env=environment, check=True)
    with np.load(tmp_path / "rays.npz") as there:
        np.testing.assert_array_equal(there["kinds"], rays.kinds)
        np.testing.assert_array_equal(there["delay"], rays.delay)
        np.testing.assert_array_equal(there["transfer"], rays.channel(BAND).transfer)


def test_memory_stays_flat_over_200_calls():
    """The first hundred fill the caches. The plan changes too, since scenes are kept."""
    settings, held = rt.Settings(max_reflections=1, max_diffractions=0), []
    tracemalloc.start()
    try:
        for number in range(200):
            plan = room(6 + number // 20 / 10)
            rt.trace(plan, [1, 1, 1], [2 + number / 100, 3, 2], BAND, settings).channel(BAND)
            if number % 100 == 99:
                gc.collect()
                held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 50_000
