"""The antennas' pattern files. A plan can name any path, so only those that the user gave are read."""

import filecmp
import os
import re
import shutil
from collections.abc import Collection
from pathlib import Path

from raytrace.errors import InputError
from raytrace.io.files import written_whole
from raytrace.plan.model import Plan
from raytrace.plan.transmitters import Transmitter
from raytrace.studies.inputs.antennas import FORMS, antenna


def patterns_named_by(plan: Plan) -> list[str]:
    """Of a plan that was read from its file, which makes their paths whole."""
    texts = {each.antenna for each in plan.transmitters if each.antenna}
    names = {name for text in texts for name in (text, text.rpartition("@")[0], text.rpartition(":")[0])}
    return sorted(name for name in names if os.path.isabs(name) and os.path.isfile(name))


def check_antenna(text: str | None, patterns: Collection[str]) -> None:
    if text is None:
        return
    is_built_in = re.split("[:@]", text)[0].strip().lower() in FORMS
    if not is_built_in and _file_of(text, patterns) is None:
        raise InputError(
            f"{text!r:.80} is neither a built-in antenna nor a pattern file that you gave."
            f" Choose “Pattern file”, or one of {', '.join(FORMS)}."
        )
    antenna(text)


def with_patterns_in(folder: Path, plan: Plan, patterns: Collection[str], uploads: Path) -> Plan:
    """The patterns that were uploaded are copied beside the plan. No file there is replaced."""

    def moved(transmitter: Transmitter) -> Transmitter:
        text = transmitter.antenna or ""
        if (file := _file_of(text, patterns)) is None or not Path(file).is_relative_to(uploads):
            return transmitter
        copy = folder / Path(file).name
        if not os.path.lexists(copy):
            with written_whole(copy) as temporary:
                shutil.copyfile(file, temporary)
        elif not (copy.is_file() and filecmp.cmp(file, copy, shallow=False)):
            raise InputError(f"another file is called {copy}. Rename the pattern file, and choose it again.")
        return transmitter.model_copy(update={"antenna": str(copy) + text[len(file) :]})

    return plan.model_copy(update={"transmitters": list(map(moved, plan.transmitters))})


def _file_of(text: str, patterns: Collection[str]) -> str | None:
    """Its options and its pointing may follow."""
    return next((each for each in patterns if re.fullmatch(re.escape(each) + r"([:@][^/\\]*)?", text)), None)
