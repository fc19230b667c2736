"""The command as a process of its own."""

import json
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import raytrace as rt

LINK = ["link", "plan.json", "--rx", "1.5,1,1.2", "--max-reflections", "1", "--max-diffractions", "0"]


@pytest.fixture
def run(flat, tmp_path):
    flat["name"] = "公寓"
    (tmp_path / "plan.json").write_text(json.dumps(flat))

    def run(*words, stdout=subprocess.PIPE, **environment):
        return subprocess.run(
            [sys.executable, "-m", "raytrace", *words],
            cwd=tmp_path,
            env=os.environ | environment,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
        )

    return run


def imported_by(process):
    return set(re.findall(r"^import time:.*\| +(\w+)", process.stderr, re.MULTILINE))


def test_the_installed_script_gives_the_version():
    script = Path(sysconfig.get_path("scripts")) / "raytrace"
    assert subprocess.check_output([script, "--version"], text=True) == f"raytrace {rt.__version__}\n"


def test_help_imports_nothing_heavy(run):
    process = run("coverage", "--help", PYTHONPROFILEIMPORTTIME="1")
    assert process.returncode == 0
    assert "argparse" in imported_by(process)
    assert not imported_by(process) & {"numpy", "numba", "pydantic", "matplotlib", "xarray", "shapely"}


def test_a_link_needs_neither_xarray_nor_matplotlib_nor_a_unicode_terminal(run):
    process = run(
        *LINK, "--out", "a.nc", "--out", "a.csv", PYTHONPROFILEIMPORTTIME="1", PYTHONIOENCODING="ascii"
    )
    assert process.returncode == 0
    assert "Path loss" in process.stdout
    assert not imported_by(process) & {"matplotlib", "xarray", "pandas"}


def test_bad_input_exits_with_status_2_and_one_line(run):
    process = run(*LINK, "--band", "6.5")
    assert (process.returncode, process.stdout, process.stderr.count("\n")) == (2, "", 1)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_reader_that_has_gone_ends_the_command_quietly(run):
    reading, writing = os.pipe()
    os.close(reading)
    process = run(*LINK, "--json", stdout=writing)
    os.close(writing)
    assert process.returncode == 141
    assert "Error" not in process.stderr


def test_ctrl_c_inside_a_callback_from_c_is_not_lost():
    script = """
import ctypes, signal
from raytrace.cli import link, main
signal.signal(signal.SIGINT, signal.default_int_handler)
link.run = lambda arguments: ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
main(["link", "office", "--rx", "1,1,1"])
"""
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (process.returncode, process.stderr) == (130, "raytrace: interrupted\n")
