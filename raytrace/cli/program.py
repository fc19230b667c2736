"""Choosing a command, running it, and ending cleanly whatever happens."""

import atexit
import functools
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from raytrace._version import __version__
from raytrace.cli import (
    calibrate,
    coverage,
    dataset,
    exporting,
    importing,
    interference,
    link,
    pathloss,
    place,
    planner,
    positioning,
    report,
    validate,
)
from raytrace.cli.flags import as_flags, command_text
from raytrace.cli.parser import Parser
from raytrace.errors import InputError, message_of
from raytrace.studies.inputs.notation import nearest
from raytrace.studies.outputs.origin import recording, spelling_as, worded

COMMANDS = {
    "planner": planner,
    "coverage": coverage,
    "report": report,
    "positioning": positioning,
    "place": place,
    "link": link,
    "pathloss": pathloss,
    "validate": validate,
    "interference": interference,
    "import": importing,
    "export": exporting,
    "calibrate": calibrate,
    "dataset": dataset,
}
"""Each module has a one-line docstring, `EXAMPLES`, `add_arguments(parser)` and `run(arguments)`."""

FAILED, BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 1, 2, 130, 141

_OBJECTS_PER_COLLECTION = 1_000_000

_EXAMPLES = """\
raytrace planner office
raytrace coverage townhouse --out map.png
raytrace report townhouse --out report.html
raytrace link townhouse --rx 2,2,1.2
raytrace validate office --environment industrial
raytrace coverage --help"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in `argv`, by default the process's own, and return its exit status."""
    if argv is None:
        # Importing makes much and frees little, and so does a study. Collecting would add a fifth to a link.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A wall's name may be in a script that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    earlier_hook, sys.unraisablehook = sys.unraisablehook, _on_unraisable
    try:
        with spelling_as(as_flags(_all_flags)):
            return _status_of(sys.argv[1:] if argv is None else argv)
    finally:
        sys.unraisablehook = earlier_hook


def _status_of(words: Sequence[str]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = functools.partial(_show_warning, set())
            _run(words)
        print(end="", flush=True)
    except InputError as error:
        return _end(BAD_INPUT, f"error: {worded(message_of(error))}")
    except MemoryError:
        return _end(
            FAILED,
            "error: out of memory. Ask for fewer cells or receivers, or lower --max-reflections,"
            " --max-diffractions or --dynamic-range-db.",
        )
    except BrokenPipeError:
        _drop_output()
        return BROKEN_PIPE
    except OSError as error:
        _drop_output()
        return _end(FAILED, f"error: {error}")
    except BaseException as error:
        if not _is_interrupt(error):
            raise
        return _end(INTERRUPTED, "interrupted")
    return 0


def _run(words: Sequence[str]) -> None:
    parser = _parser()
    if not words:
        parser.print_help()
        return
    if words[0] not in COMMANDS and not words[0].startswith("-"):
        raise InputError(
            f"there is no command {words[0]!r}.{nearest(words[0], COMMANDS)}"
            f" The commands are {', '.join(COMMANDS)}."
        )
    try:
        arguments = parser.read(words)
    except SystemExit:  # How argparse ends after --help and --version.
        return
    with recording({"command": command_text(words)}):
        COMMANDS[arguments.command].run(arguments)


def _parser() -> Parser:
    parser = Parser(
        prog="raytrace",
        description="Site-specific ray tracing and UTD for ultra-wideband radio.",
        examples=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"raytrace {__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, examples=module.EXAMPLES
        )
        module.add_arguments(command)
    return parser


@functools.cache
def _all_flags() -> set[str]:
    """Of every command, since reading a plan may give advice that is for `raytrace import`."""
    flags: set[str] = set()
    for module in COMMANDS.values():
        module.add_arguments(parser := Parser(examples=""))
        flags.update(parser.flags())
    return flags


def _is_interrupt(error: BaseException | None) -> bool:
    """Compiled code and imports can wrap Ctrl-C in an error of their own."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__ or error.__context__)
    )


def _on_unraisable(failure: Any) -> None:
    """Ctrl-C inside one of the compiler's callbacks cannot be raised, and would be printed and ignored."""
    if _is_interrupt(failure.exc_value):
        os._exit(_end(INTERRUPTED, "interrupted"))
    sys.__unraisablehook__(failure)


def _show_warning(shown: set[str], message: Warning | str, *place: Any, **more: Any) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        text = message_of(message) if isinstance(message, Warning) else message
        print(f"raytrace: warning: {worded(text)}", file=sys.stderr)


def _end(status: int, message: str) -> int:
    with suppress(OSError):
        print(f"raytrace: {message}", file=sys.stderr)
    return status


def _drop_output() -> None:
    """Python flushes standard output again as it exits, and would report the same failure."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
