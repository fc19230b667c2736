"""Someone who follows a page from top to bottom in an empty folder, and tries all that it shows."""

import ast
import inspect
import itertools
import re
import runpy
import shlex
import shutil
import socket
import sys
import tomllib
from argparse import ArgumentParser
from contextlib import contextmanager, nullcontext
from pathlib import Path
from unittest import mock

import pytest
from manual import ROOT, commands_in
from named_files import provide

import raytrace as rt
from raytrace.arguments import DEFAULT_BAND
from raytrace.cli import main
from raytrace.cli.program import COMMANDS
from raytrace.importers.material_names import read_material_table
from raytrace.io.points import read_points
from raytrace.models.spectra import read_spectrum
from raytrace.studies.calibration.measurements import read_measurements
from raytrace.studies.inputs.survey import read_survey

_PLACEHOLDER = re.compile(r"\.\.\.|\N{HORIZONTAL ELLIPSIS}|\[|^[A-Z][A-Z0-9,]*(\.\w+)?$")

_TABLE_READERS = {  # by a heading that tells the kind of table
    "theta_deg": rt.load_antenna,
    "x1": rt.import_plan,
    "material": read_material_table,
    "tx_x": lambda path: read_measurements(path, DEFAULT_BAND),
    "distance_m": lambda path: read_survey(path, False, DEFAULT_BAND, None, None),
    "psd_dbm_per_mhz": read_spectrum,
    "time_ns": rt.load_pulse,
    "z": read_points,
}


class _ParsedError(Exception):
    """Stops a benchmark once it has read its arguments."""


class Reader:
    def __init__(self, capsys, config):
        self._capsys, self._config = capsys, config
        self.names = {}
        """The namespace that the Python blocks share."""
        self.tables = []
        """What was read from each CSV block."""
        self.printed = {}
        """By the line of each `raytrace` command."""

    def follow(self, code, page):
        try:
            self._follow(code, page)
        except (Exception, SystemExit) as error:
            error.add_note(f"In the {code.kind} code at {page}:{code.line}")
            raise

    def _follow(self, code, page):
        match code.kind:
            case "python":
                self._python("\n" * code.line + code.text, ROOT / page)
            case "sh" | "indented":
                for words in commands_in(code.text):
                    self.type(words)
            case "json" | "yaml":
                self._plan(code.text, code.kind)
            case "csv":
                self._table(code.text)
            case "inline":
                self._inline(code.text)
            case _:
                assert code.kind == "text", "Mark a block as python, sh, json, yaml or csv, or as text."

    def _python(self, source, path):
        tree = ast.parse(source)
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and re.search(r"\b(load|import)_\w+$", ast.unparse(node.func)):
                for each in node.args[:1]:
                    provide(str(getattr(each, "value", "")))
        exec(compile(tree, path, "exec"), self.names)

    def _plan(self, text, extension):
        """A plan with a name is left in the folder under that name."""
        (path := Path(f"block.{extension}")).write_text(text, encoding="utf-8")
        if name := rt.load_plan(path).name:
            path.rename(path.with_stem(name))

    def _table(self, text):
        Path("block.csv").write_text(text, encoding="utf-8")
        kinds = [each for each in _TABLE_READERS if each in text.splitlines()[0].split(",")]
        assert kinds, "No reader is known for a table with these headings."
        self.tables.append(_TABLE_READERS[kinds[0]]("block.csv"))

    def _inline(self, text):
        if re.match(r"(python -m )?raytrace\b(?![.\[/])", text):
            words = shlex.split(text.removeprefix("python -m "))
            if _is_complete(words):
                self.type(words)
            else:
                self._mention(words)
        elif re.match(r"(python|pytest|pip|dask) |make( |$)", text):
            self.type(shlex.split(text))

    def _mention(self, words):
        """A command that is only named, or whose values are left to the reader, must have those flags."""
        command = [word for word in words[1:2] if word.isalpha() and word.islower()]
        assert set(command) <= set(COMMANDS)
        known = flags_in(self.help_of(*command))
        assert flags_in(" ".join(words)) <= known

    def help_of(self, *command):
        self._capsys.readouterr()
        assert main([*command, "--help"]) == 0
        return self._capsys.readouterr().out

    def type(self, words):
        match words:
            case ["raytrace", *arguments] | ["python", "-m", "raytrace", *arguments]:
                self._raytrace(arguments)
            case ["python", script, *arguments] if script.startswith("benchmarks/"):
                _check_benchmark(ROOT / script, arguments)
            case ["python", script] if script.startswith("examples/"):
                assert (ROOT / script).is_file()  # test_examples.py runs them all.
            case ["make", *arguments]:
                _check_make(arguments)
            case ["pip", "install", target]:
                _check_install(target)
            case ["pytest", *arguments]:
                _check_pytest(arguments, self._config)
            case ["dask", command, *arguments]:
                _check_dask(command, arguments)
            case [".ci/run"]:
                assert (ROOT / words[0]).is_file()
            case _:
                raise AssertionError(f"No way is known to try `{shlex.join(words)}`. Mark output as text.")

    def _raytrace(self, written):
        assert not {"|", ">", "&&", ";"} & set(written), "Write one plain command on a line."
        assert not any(word.startswith(("--out=", "--scheduler=")) for word in written)
        with _scheduler("--scheduler" in written) as address:
            words, outputs = [], []
            for flag, word in itertools.pairwise(["", *written]):
                if flag == "--scheduler":
                    word = address
                elif flag == "--out":
                    word = Path(word).name  # Nothing is written outside the test's folder.
                    outputs.append(Path(word))
                else:
                    provide(word)
                words.append(word)
            for path in outputs:
                shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
            self._capsys.readouterr()
            with _planner_that_ends() if "planner" in words[:1] else nullcontext():
                status, (out, err) = main(words), self._capsys.readouterr()
        line = shlex.join(["raytrace", *written])
        assert status == 0, f"{line}\n{err}"
        assert "--estimate" in words or all(map(_is_written, outputs)), line
        self.printed[line] = out


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z0-9-]*", text))


def _is_complete(words):
    has_values = any(not word.startswith("--") for word in words[2:])
    is_a_question = words[-1] in ("--help", "--version")
    return (has_values or is_a_question) and not any(map(_PLACEHOLDER.search, words))


def _is_written(path):
    """Touchstone has a file for each receiver, and a picture may have one for each panel."""
    is_split = path.suffix in (".s2p", ".pdf") and any(path.parent.glob(f"{path.stem}-*{path.suffix}"))
    return path.exists() or is_split


@contextmanager
def _planner_that_ends():
    """It opens its plan, on any free port, and stops before it has answered anyone."""
    listen = socket.create_server
    with (
        mock.patch("uvicorn.Server.run"),
        mock.patch("webbrowser.open"),
        mock.patch("socket.create_server", lambda address: listen((address[0], 0))),
        mock.patch("raytrace.planner.recovery.state_folder", return_value=Path("state")),
    ):
        yield


@contextmanager
def _scheduler(is_wanted):
    """The address of a real scheduler with one worker, in this process, to stand for the manual's cluster."""
    if not is_wanted:
        yield None
        return
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        yield cluster.scheduler_address


def _check_benchmark(script, arguments):
    assert script.is_file()
    parse = ArgumentParser.parse_args

    def parse_and_stop(*given):
        parse(*given)
        raise _ParsedError

    with (
        mock.patch.object(sys, "path", [str(script.parent), *sys.path]),
        mock.patch.object(sys, "argv", [str(script), *arguments]),
        mock.patch.object(ArgumentParser, "parse_args", parse_and_stop),
    ):
        names = runpy.run_path(str(script))
        if "argparse" in names:
            with pytest.raises(_ParsedError):
                names["main"]()
        else:
            inspect.signature(names["main"]).bind(*arguments)
            assert flags_in(" ".join(arguments)) <= flags_in(names["__doc__"])


def _check_make(arguments):
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    targets, variables = (re.findall(rf"^(\w+){mark}", makefile, re.MULTILINE) for mark in (":", r" \?="))
    for word in arguments:
        assert word.partition("=")[0] in (variables if "=" in word else targets)


def _check_install(target):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    name, _, extras = target.removesuffix("]").partition("[")
    assert name in (".", project["name"])
    assert set(filter(None, extras.split(","))) <= set(project["optional-dependencies"])


def _check_pytest(arguments, config):
    options, unknown = config._parser.parse_known_and_unknown_args(arguments)
    assert unknown == []
    paths = [ROOT / each for each in options.file_or_dir or ["tests"]]
    assert all(path.exists() for path in paths)
    if options.markexpr:
        assert any(marker.startswith(options.markexpr) for marker in config.getini("markers"))
    if options.keyword:
        files = [file for path in paths for file in (path.rglob("test_*.py") if path.is_dir() else [path])]
        assert any(re.search(rf"def test_\w*{options.keyword}", file.read_text("utf-8")) for file in files)


def _check_dask(command, arguments):
    """Dask parses the line. tests/cli/test_workers.py starts both of these commands for real."""
    from distributed.cli import dask_scheduler, dask_worker

    program = {"scheduler": dask_scheduler, "worker": dask_worker}[command].main
    with program.make_context(command, arguments) as context:
        # Dask takes any flag that it does not know for an argument of a preloaded script.
        assert not context.params["preload_argv"]
