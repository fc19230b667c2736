"""Options shared by the whole suite. Being here also makes `tests/support` importable as `support`.

A test marked `seeds(n)` runs on seeds 0 to n - 1. For a longer hunt, give a count or a range:

    pytest -m seeds --seeds 200
    pytest tests/search/test_pruning.py --seeds 200:1000
"""

import os

import pytest

# Set before numpy loads. BLAS threads spin for minutes when the workers already hold every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

pytest.register_assert_rewrite("support")


def pytest_addoption(parser):
    parser.addoption("--seeds", metavar="[FIRST:]STOP", help="seeds for the tests on random plans")


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "seeds(count): run with each `seed` below `count`, or those of --seeds"
    )


def pytest_generate_tests(metafunc):
    marker = metafunc.definition.get_closest_marker("seeds")
    if marker is not None:
        asked = metafunc.config.getoption("--seeds")
        metafunc.parametrize("seed", range(*(map(int, asked.split(":")) if asked else marker.args)))


@pytest.fixture
def unblocked(monkeypatch):
    """Links then take the clutter's mean, as maps do."""
    monkeypatch.setattr("raytrace.studies.link.trace.set_blocking", lambda *given: None)


@pytest.fixture
def planner(tmp_path, monkeypatch):
    """Starts planners in an empty folder, with their unsaved work kept apart from the user's own."""
    from support.planner import AsCommand, OnThread

    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setattr("raytrace.planner.recovery.state_folder", lambda: tmp_path / "state/raytrace/planner")
    (folder := tmp_path / "work").mkdir()
    monkeypatch.chdir(folder)
    started = []

    def start(*arguments, as_command=False):
        started.append((AsCommand if as_command else OnThread)(*arguments))
        return started[-1]

    yield start
    for each in started:
        each.stop()
