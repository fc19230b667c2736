"""Rewrite commands.md from the parsers, and python.md from the signatures and docstrings: `make docs`.

What stands above `MARK` in each page is written by hand, and is kept. Nothing here uses argparse's or
pydoc's formatting, which changes with the version of Python and the width of the terminal.
"""

# argparse has no public way to list a parser's flags.
# ruff: noqa: SLF001

import argparse
import ast
import functools
import inspect
import itertools
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import raytrace
from raytrace.cli import program

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests/promises"))
import pinning

FOLDER = Path(__file__).resolve().parent
MARK = "<!-- `make docs` writes the rest from the code. -->"

GUIDES = {
    "planner": "planner.md",
    "coverage": "coverage.md",
    "report": "report.md",
    "positioning": "positioning.md",
    "place": "positioning.md#2-place-the-anchors",
    "link": "receivers.md",
    "pathloss": "models.md",
    "validate": "validate.md",
    "interference": "interference.md",
    "import": "importing.md",
    "export": "importing.md#export",
    "calibrate": "calibration.md",
    "dataset": "datasets.md",
}
SHARED_GROUPS = {
    "band and antennas": "[Band and antennas](antennas.md)",
    "ray search": "[Ray search](remainder.md)",
    "pulse and receiver": "[Pulse and receiver](receivers.md#pulses)",
}
"""The groups of flags that are shown once, with their headings."""
EVERYWHERE = ("help", "json", "plan")
"""Arguments that the head of the page describes."""


class Section(NamedTuple):
    title: str
    names: str
    note: str = ""
    each: str = ""
    """What to call its classes, if the members that they share are shown once."""


SECTIONS = [
    Section(
        "Plans",
        "load_plan import_plan Imported with_mesh export_plan",
        "The keywords are the [import options](importing.md#correct-a-guess)."
        " `merged`, `guessed` and `skipped` are"
        " the repair report, and `export_plan` returns a note for each thing left out.",
    ),
    Section(
        "Parts of a plan",
        "Plan Wall Opening Slab Surface Object Material Layer Room Vegetation Person Transmitter Backdrop"
        " DrawingFrame",
        "They are immutable, and take the [file's keys](plan-format.md#keys).",
        each="part",
    ),
    Section("[Materials](materials.md)", "materials Materials BuiltInMaterial wall_loss WallLoss"),
    Section(
        "Settings",
        "Settings Radio",
        "Their fields are frozen, and are the [shared flags](commands.md#shared-flags). Default limits are"
        " [lowered on large plans](remainder.md#default-limits); given ones never. `seed` changes no ray"
        " and no local mean.",
    ),
    Section(
        "Rays",
        "trace trace_route Rays Ray Interaction",
        "A point inside a solid is an error; one on a face is not. Default frequencies span the band and"
        " resolve every delay.",
    ),
    Section(
        "Channels",
        "Channel Waveform DelayProfile ArrayChannel",
        "Where nothing arrives, losses are infinite and [statistics](receivers.md#statistics) are NaN, or 0"
        " if they count.",
    ),
    Section("[Reception](receivers.md#reception-and-ranging)", "Reception Accumulator Pulse load_pulse"),
    Section(
        "[Antennas](antennas.md)",
        "Antenna Isotropic Dipole Biconical Monopole Horn Aperture load_antenna Tabulated Pointed",
        each="antenna",
    ),
    Section("[Arrays](antennas.md#arrays)", "Array"),
    Section(
        "Coverage",
        "coverage CoverageMap MapPlot",
        "`tx` and `tx_antenna` are one or several. [Maps](results.md#maps) lists the variables.",
    ),
    Section(
        "Studies",
        "report ReportResult validate ValidationResult calibrate CalibrationResult"
        " interference InterferenceResult dataset DatasetResult"
        " positioning PositioningResult place PlacementResult",
        "Each does what its [command](commands.md) does, with the flags as keywords.",
        each="study's result",
    ),
    Section(
        "[Path-loss models](models.md)",
        "models.P1791 models.P1238 models.P1238AlphaBetaGamma models.Siwiak models.SiwiakTwoRay models.Wang"
        " models.I2R models.Friis models.LogDistance models.IEEE802154a",
        each="model",
    ),
    Section(
        "[Impulse-response models](models.md#impulse-responses)",
        "models.IEEE802153a models.TappedDelayLine Multipath StatisticalLink",
    ),
    Section("Errors", "InputError models.RangeWarning"),
]
IN_THE_HEAD = {"__version__", "models"}
LIKE_THEIR_COMMANDS = {"report", "validate", "calibrate", "interference", "dataset", "positioning", "place"}
IN_FULL = {"Rays", "Channel"}
"""The classes whose members are described. Those of the rest are only listed, to keep the page short."""


class Flag(NamedTuple):
    name: str
    usage: str
    meaning: str
    default: str

    def row(self) -> str:
        return f"{self.usage} | {self.meaning}{self.default}"


def commands() -> Iterator[str]:
    (choice,) = (each for each in program._parser()._actions if isinstance(each, argparse._SubParsersAction))
    parsers: dict[str, argparse.ArgumentParser] = choice.choices
    shared = {title: _shared(title, parsers.values()) for title in SHARED_GROUPS}
    yield "## Shared flags"
    yield _table(
        row
        for title, flags in shared.items()
        for row in [f"**{SHARED_GROUPS[title]}** |", *map(Flag.row, flags)]
    )
    common = set(itertools.chain(*shared.values()))
    earlier = {(flag.name, flag.meaning): "[shared](#shared-flags)" for flag in common}
    for name, parser in parsers.items():
        yield f"## `raytrace {name}`"
        yield f"{parser.description} [Guide]({GUIDES[name]}). {_taken_by(parser, shared)}".rstrip()
        yield _table(_own_rows(parser, common, earlier))
        for flag in map(_flag, parser._actions):
            earlier.setdefault((flag.name, flag.meaning), f"for [`{name}`](#raytrace-{name})")


def _shared(title: str, parsers: Iterable[argparse.ArgumentParser]) -> list[Flag]:
    """Those of a group that several commands have word for word."""
    groups = [group for parser in parsers for group in parser._action_groups if group.title == title]
    counts = Counter(_flag(action) for group in groups for action in group._group_actions)
    return [flag for flag, count in counts.items() if count > 1]


def _taken_by(parser: argparse.ArgumentParser, shared: dict[str, list[Flag]]) -> str:
    present, taken = set(map(_flag, parser._actions)), []
    for title, flags in shared.items():
        has = [flag.name for flag in flags if flag in present]
        lacks = [flag.name for flag in flags if flag.name not in parser._option_string_actions]
        if len(has) > len(lacks):
            taken.append(title + f" (without {_listed(lacks)})" * bool(lacks))
        elif has:
            taken.append(_listed(has))
    if taken == list(shared):
        return "Takes all shared flags."
    return f"Shared flags: {'; '.join(taken)}." * bool(taken)


def _own_rows(
    parser: argparse.ArgumentParser, common: set[Flag], earlier: dict[tuple[str, str], str]
) -> Iterator[str]:
    """A meaning that is longer than a link to it is not repeated."""
    for group in parser._action_groups:
        flags = [_flag(each) for each in group._group_actions if each.dest not in EVERYWHERE]
        own = [flag for flag in flags if flag not in common]
        if own and group not in (parser._positionals, parser._optionals):
            title = _marked(str(group.title))
            yield f"**{title[0].upper()}{title[1:]}** | {_marked(group.description or '')}".rstrip()
        for flag in own:
            is_long = len(flag.meaning.split()) > 4 and "|" not in flag.usage
            place = earlier.get((flag.name, flag.meaning)) if is_long else None
            yield (flag._replace(meaning=f"as {place}") if place else flag).row()


def _flag(action: argparse.Action) -> Flag:
    value = action.metavar or "\\|".join(action.choices or [action.dest.upper()])
    words = [*action.option_strings[-1:], *[str(value)] * (action.nargs != 0)]
    text, repeats = re.subn(r"; repeat for (several|more)", "", str(action.help) % vars(action))
    text = _marked(text.removeprefix("write a file: ").replace(", or none with --json", ""))
    text += " (required)" * bool(action.required and action.option_strings)
    meaning, *ending = re.split(r"( \((?:default|required).*\))$", text)
    default = re.sub(r"\(default: (.*)\)", r"(**\1**)", "".join(ending))
    dots = "…" * bool(repeats or action.nargs in ("*", "+"))
    return Flag(words[0], f"`{' '.join(words)}`{dots}", meaning, default)


def _marked(text: str) -> str:
    """Flags as code, each with its value if that is in a line of several."""
    return re.sub(r"(--[\w-]+ (\S+ )?){2,}--[\w-]+ \S*\w|--[\w-]+", r"`\g<0>`", text)


def _table(rows: Iterable[str]) -> str:
    return "\n".join(["Flag | Meaning", "---|---", *rows])


def _listed(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


class Entry(NamedTuple):
    name: str
    parameters: str
    """In brackets, or empty for what is not called."""
    gives: str
    summary: str

    def signature(self) -> str:
        return f"`{self.name}{self.parameters}`" + f" → `{self.gives}`" * bool(self.gives)


def python() -> Iterator[str]:
    public = pinning.public()
    placed = {name for section in SECTIONS for name in section.names.split()}
    if strays := set(public) ^ (placed | IN_THE_HEAD):
        raise LookupError(f"SECTIONS in docs/generate.py and the public API differ in {sorted(strays)}.")
    shown: set[Entry] = set()
    for section in SECTIONS:
        yield f"## {section.title}"
        yield section.note
        items = {name: public[name] for name in section.names.split()}
        members = {name: _members(*item) for name, item in items.items() if inspect.isclass(item[0])}
        common = _common(list(members.values())) if section.each else []
        bullets = []
        for name, (value, lines) in items.items():
            head = _entry(lines[0], _docstrings(value)[""] if name in members else value.__doc__)
            arguments = re.findall(r"(?:\(|, )(\w+)", head.parameters)
            own = [
                each for each in members.get(name, []) if each not in common and each.name not in arguments
            ]
            # A method that an earlier class has from the same base is only named.
            own = [Entry(each.name, "", "", "") if each in shown and each.gives else each for each in own]
            shown.update(own)
            bullets.append(_bullet(head, own, value))
        yield "\n".join(bullets)
        if common:
            yield f"Every {section.each} has {_signatures(common)}."


def _bullet(head: Entry, members: list[Entry], value: Any) -> str:
    is_exported = head.name.startswith("models.") or head.name in raytrace.__all__
    emphasis = "**" if is_exported else "*"
    line = f"- {emphasis}`{head.name}{head.parameters}`{emphasis}" + f" → `{head.gives}`" * bool(head.gives)
    if head.name in IN_FULL:
        bare = _signatures(each for each in members if not _is_telling(each.summary))
        rows = [f"{each.signature()}: {each.summary}" for each in members if _is_telling(each.summary)]
        return "\n  - ".join([f"{line}: {head.summary}", bare, *rows])
    is_error = inspect.isclass(value) and issubclass(value, Exception)
    line += f", a `{value.__bases__[0].__name__}`" if is_error else ""
    if is_error or (inspect.isfunction(value) and head.name not in LIKE_THEIR_COMMANDS):
        return f"{line}: {head.summary}" + f" Has {_signatures(members)}." * bool(members)
    return line + f": {_signatures(members)}" * bool(members)


def _is_telling(summary: str) -> bool:
    """The head of the page gives the units."""
    return bool(summary) and not re.fullmatch(r"In \w+\.", summary)


def _signatures(entries: Iterable[Entry]) -> str:
    return ", ".join(each.signature() for each in entries)


def _members(kind: type, lines: list[str]) -> list[Entry]:
    """In the order of the source."""
    docstrings, owner = _docstrings(kind), lines[0].partition("(")[0]
    entries = []
    for line in lines[1:]:
        if match := re.match(rf"{re.escape(owner)}\.(\w+)", line):
            entry = _entry(line.removeprefix(f"{owner}."), docstrings[match[1]])
            is_of_class = "classmethod" in line and not entry.name.startswith("model_")
            name = f"{kind.__name__}.{entry.name}" if is_of_class else entry.name
            entries.append(
                (
                    list(docstrings).index(match[1]),
                    entry._replace(name=name, gives="" if is_of_class else entry.gives),
                )
            )
    return [_as_operator(entry, kind) for _, entry in sorted(entries)]


def _as_operator(entry: Entry, kind: type) -> Entry:
    instance, inside = re.sub(r".*(?=[A-Z])", "", kind.__name__).lower(), entry.parameters[1:-1]
    forms = {
        "__len__": f"len({instance})",
        "__getitem__": f"{instance}[{inside}]",
        "__call__": f"{instance}({inside})",
    }
    return entry._replace(name=forms[entry.name], parameters="") if entry.name in forms else entry


def _common(classes: list[list[Entry]]) -> list[Entry]:
    """The members that all have by name, and that all but one have word for word."""
    names = set.intersection(*({each.name for each in members} for members in classes))
    counts = Counter(itertools.chain(*classes))
    return [each for each, count in counts.items() if each.name in names and count >= len(classes) - 1]


def _entry(line: str, docstring: str | None) -> Entry:
    """From a line of the pinned API."""
    call, _, note = line.partition("  # ")
    name = call.partition("(")[0]
    parameters = call.removeprefix(name).replace("Isotropic(polarisation='V')", "Isotropic()")
    parameters = parameters.replace("Ellipsis", "{}").replace("'", '"')
    parameters = re.sub(r"\b\d{7,}\.0\b", lambda match: _scientific(float(match[0])), parameters)
    return Entry(name, parameters, " or ".join(re.findall(r"gives (\w+)", note)), _summary(docstring or ""))


def _scientific(value: float) -> str:
    return f"{value / 1e9:g}e9" if value >= 1e9 else f"{value / 1e6:g}e6"


def _summary(docstring: str) -> str:
    """The first paragraph, without what the head of the page or an arrow says."""
    text = " ".join(re.split(r"\n\s*\n", docstring)[0].split())
    return re.sub(r"^Made by .*?\.( |$)| Other keywords go to matplotlib.*", "", text)


@functools.cache
def _docstrings(kind: Any) -> dict[str, str]:
    """Of a class, under "", and of its members. Python keeps none for fields, so the source is read."""
    found: dict[str, str] = {}
    for each in filter(pinning._is_ours, kind.__mro__):
        (node,) = ast.parse(inspect.getsource(each)).body
        assert isinstance(node, ast.ClassDef)
        found.setdefault("", ast.get_docstring(node) or "")
        for statement, following in itertools.pairwise([*node.body, None]):
            match statement, following:
                case ast.FunctionDef(name=name), _:
                    text = ast.get_docstring(statement) or ""
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    pass
                case ast.AnnAssign(target=ast.Name(id=name)) | ast.Assign(targets=[ast.Name(id=name)]), _:
                    text = ""
                case _:
                    continue
            found[name] = found.get(name) or text
    return found


PAGES = {"commands.md": commands, "python.md": python}


def text_of(name: str) -> str:
    """A page as it should be."""
    head = (FOLDER / name).read_text(encoding="utf-8").partition(MARK)[0].rstrip()
    return "\n\n".join(filter(None, [head, MARK, *PAGES[name]()])) + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (FOLDER / page).write_text(text_of(page), encoding="utf-8", newline="\n")
