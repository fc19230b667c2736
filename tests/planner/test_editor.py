"""The editor's geometry and undo, whose tests are JavaScript."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

FILES = sorted(Path(__file__).parent.glob("editor/*.test.js"))


@pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_editor(file):
    done = subprocess.run(["node", "--test-reporter=tap", file], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"^# pass [1-9]", done.stdout, re.MULTILINE)
