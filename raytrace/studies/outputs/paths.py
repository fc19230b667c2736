"""The files that a caller asks for: checked before the work, and written all or not at all."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from raytrace.errors import Argument, InputError
from raytrace.io.files import check_writable, written_whole

FilePath = str | os.PathLike[str]
Paths = FilePath | Sequence[FilePath]

PICTURES = (".png", ".svg", ".pdf")
PLANS = (".json", ".yaml", ".yml")
_DESIGNS = (*PICTURES, ".csv", ".dxf", ".html", ".nc")
FORMATS = {
    "calibrate": (*PLANS, *PICTURES, ".csv"),
    "coverage": (*PICTURES, ".nc", ".csv"),
    "interference": (*PICTURES, ".csv", ".nc"),
    "link": (*PICTURES, ".nc", ".csv", ".mat", ".npz", ".s2p"),
    "pathloss": (*PICTURES, ".csv"),
    "place": (*PLANS, *_DESIGNS),
    "positioning": _DESIGNS,
    "report": (".html", ".csv"),
    "validate": (*PICTURES, ".csv"),
}

OUT = Argument("out") + " "
"""Before the name of a file, in a message."""

_ELSEWHERE = {
    ".json": " For JSON, use " + Argument("to_dict()") + ".",
    ".html": " For a page, use " + Argument("rt.report") + ".",
}


def extension_of(path: FilePath) -> str:
    return Path(path).suffix.lower()


def has_any(paths: Iterable[str], *extensions: str) -> bool:
    return any(extension_of(path) in extensions for path in paths)


def check_outputs(
    paths: Sequence[str], extensions: Collection[str], reading: Collection[str] = (), lead: str = OUT
) -> None:
    """Refuse now what could not be written after the work, or would replace a file that it is `reading`."""
    for path in paths:
        extension = extension_of(path)
        if extension not in extensions:
            fault = f"cannot write {extension} files" if extension else "the name has no extension"
            raise InputError(
                lead
                + f"{path}: {fault}. End the name with one of {', '.join(extensions)}."
                + _ELSEWHERE.get(extension, "")
            )
        check_writable(path)
        for other in reading:
            with suppress(OSError, RuntimeError):  # Either may not exist.
                if Path(path).expanduser().samefile(Path(other).expanduser()):
                    raise InputError(lead + f"{path} is the file being read. Choose another name.")


def write_outputs(paths: Sequence[str], write: Callable[[Path, int], object]) -> None:
    """Call `write` with a stand-in for each path, and its number. None is replaced until all are complete."""
    with ExitStack() as stack:
        for number, path in enumerate(paths):
            write(stack.enter_context(written_whole(path)), number)


def with_ending(path: str, ending: str) -> str:
    """One of several files that share a name, such as link-rx3.s2p."""
    return str(Path(path).with_stem(f"{Path(path).stem}-{ending}"))
