"""Runs commands as they are typed, in an empty folder that holds only `flat.json`."""

import json
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from raytrace.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda token: pytest.fail(f"{token} is not JSON"))

    @property
    def result(self):
        """The JSON without the command, to compare two ways of asking for one thing."""
        return {key: value for key, value in self.json.items() if key != "command"}

    @property
    def refusal(self):
        """The one message of a command that was given bad input."""
        assert (self.status, self.out) == (2, "")
        (line,) = (line for line in self.err.splitlines() if line.strip() and not line.startswith("Tracing"))
        assert line.startswith("raytrace: error: ")
        return line


@pytest.fixture
def flat():
    """Two rooms either side of x = 0, with a closed metal safe in the eastern one."""
    corners = [[-3, 0], [3, 0], [3, 4], [-3, 4]]
    return {
        "version": 1,
        "name": "flat",
        "walls": [
            {"points": [*corners, corners[0]], "z": [0, 2.6], "material": "brick", "thickness": 0.2},
            {
                "name": "partition",
                "points": [[0.25, 0], [0.25, 4]],
                "z": [0, 2.6],
                "material": "plasterboard",
                "thickness": 0.1,
                "openings": [{"at": 2.6, "width": 0.8, "z": [0, 2]}],
            },
        ],
        "slabs": [{"outline": corners, "z": [-0.2, 0], "material": "concrete"}],
        "objects": [
            {
                "outline": [[2, 0.5], [2.6, 0.5], [2.6, 1.1], [2, 1.1]],
                "z": [0, 1.8],
                "material": "metal",
                "thickness": 0.005,
            }
        ],
        "transmitters": [
            {"name": "west", "position": [-2.1, 1.3, 2.0]},
            {"name": "east", "position": [1.4, 3.1, 2.0]},
        ],
    }


@pytest.fixture
def raytrace(flat, tmp_path, monkeypatch, capsys):
    """Changes made to `flat` before a call are in the file that the command reads."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        Path("flat.json").write_text(json.dumps(flat))
        return Outcome(main(shlex.split(line)), *capsys.readouterr())

    return run
