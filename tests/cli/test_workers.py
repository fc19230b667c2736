"""Real processes, and a real scheduler with two workers on loopback. Some are killed on the way."""

import json
import shlex
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest
import xarray as xr
from support.sets import QUICK, files_of, opened

LINE = (
    f"dataset flat.json {QUICK} --links 20 --links-per-draw 2 --seed 3 --people 0-2 --vary-materials 0.2"
    " --rx-antenna dipole --turn-rx-deg 45"
)
SET = Path("set.zarr")
LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


def wait_for(is_so):
    deadline = time.monotonic() + 300  # A first run compiles.
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_a_chunk():
    return any((SET / "finished").glob("c.?"))


@contextmanager
def started(line, **options):
    with subprocess.Popen([sys.executable, "-m", *shlex.split(line)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def unbroken(raytrace):
    assert raytrace(f"{LINE} --workers 1 --out unbroken.zarr").status == 0
    return files_of(Path("unbroken.zarr"))


def workers_of(process):
    return [
        each for each in psutil.Process(process.pid).children() if "spawn_main" in " ".join(each.cmdline())
    ]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_job_outlives_a_killed_worker_and_is_finished_after_being_killed_itself(raytrace, unbroken):
    def chunks():
        return len(list((SET / "finished").glob("c.?")))

    with started(f"raytrace {LINE} --workers 2 --out set.zarr", stderr=subprocess.PIPE, text=True) as job:
        wait_for(has_a_chunk)
        first = workers_of(job)
        assert len(first) == 2
        first[0].kill()
        wait_for(lambda: has_ended(first[1]))
        so_far = chunks()
        wait_for(lambda: chunks() > so_far)
        second = workers_of(job)
        job.kill()
        wait_for(lambda: all(map(has_ended, second)))
        assert "a worker died" in job.stderr.read()
    data = opened()
    assert data.status == "unfinished"
    assert 0 < data.finished.sum() < 20
    assert (
        raytrace(f"{LINE} --workers 1 --out set.zarr --json").json["links_traced"] == (~data.finished).sum()
    )
    assert files_of(SET) == unbroken


def test_a_cluster_gives_the_same_map_and_the_same_set_though_a_worker_is_killed(raytrace, unbroken):
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with ExitStack() as stack:
        lines = ["scheduler --port 0", *["worker --nthreads 1 --no-nanny --local-directory ."] * 2]
        _, *workers = (
            stack.enter_context(started(f"dask {line} {LOOPBACK} --scheduler-file at.json", **silent))
            for line in lines
        )
        wait_for(lambda: Path("at.json").exists() and Path("at.json").read_text().endswith("}"))
        address = json.loads(Path("at.json").read_text())["address"]
        wait_for(lambda: worker_count(address) == 2)

        # The first and last rows of cells are inside the outer wall.
        line = "coverage flat.json --channel 9 --max-reflections 1 --area -3,-0.25,3,4.25 --spacing 0.5"
        here, there = (
            raytrace(f"{line} --out {flags}") for flags in ("here.nc", f"there.nc --scheduler {address}")
        )
        assert here.out.replace("here.nc", "there.nc") == there.out
        maps = xr.load_dataset("here.nc"), xr.load_dataset("there.nc")
        assert "notice" in maps[0].attrs
        xr.testing.assert_identical(*(each.assign_attrs(command="") for each in maps))

        mounts = " ".join(f"--mounts {x},{y},2.3" for x in (-2.6, 2.8) for y in (0.3, 2, 3.7))
        line = f"place flat.json --anchors 4 {mounts} --max-diffractions 0 --max-reflections 1 --json"
        assert raytrace(line).result == raytrace(f"{line} --scheduler {address}").result

        killer = threading.Thread(target=lambda: (wait_for(has_a_chunk), workers[0].kill()), daemon=True)
        killer.start()
        outcome = raytrace(f"{LINE} --scheduler {address} --out set.zarr")
        assert outcome.status == 0, outcome.err
        assert "on 2 workers" in outcome.err
        assert worker_count(address) == 1
    assert files_of(SET) == unbroken


def worker_count(address):
    from distributed import Client

    with Client(address, set_as_default=False) as client:
        return len(client.nthreads())


def test_a_scheduler_that_is_not_there_is_named(raytrace, monkeypatch):
    monkeypatch.setattr("raytrace.studies.running.cluster._TO_CONNECT", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        assert (
            f"no Dask scheduler at {address}"
            in raytrace(f"{LINE} --scheduler {address} --out set.zarr").refusal
        )
    assert not SET.exists()


def test_a_scheduler_without_the_extra_says_what_to_install(raytrace, monkeypatch):
    monkeypatch.delitem(sys.modules, "raytrace.studies.running.cluster", raising=False)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[cluster]" in raytrace("coverage flat.json --scheduler tcp://127.0.0.1:0").refusal


def test_a_worker_with_other_code_does_no_work():
    from raytrace.studies.running.cluster import run_if_same_build

    result, error = run_if_same_build("0.0+0", b"no pickle")
    assert result is None
    assert "this is 0.0+0. Install the same one" in str(error)
