"""The flags that commands share, so that each means the same everywhere."""

import typing
from argparse import SUPPRESS, ArgumentParser, _ActionsContainer
from collections.abc import Callable, Collection
from typing import Any

from raytrace.cli.flags import flag_for
from raytrace.search.settings import Adjustable, Settings
from raytrace.studies.inputs import antennas, notation

Flags = _ActionsContainer
"""A parser, or a group of its flags."""

_DEFAULT_BAND = "default: %(default)s"
_SETTINGS_HELP = {
    "max_reflections": "reflections of one ray, where floors and ceilings count like walls",
    "max_diffractions": "edges that one ray may bend round",
    "max_reflections_if_diffracted": "a second limit on reflections, for rays that also meet an edge;"
    " a second edge counts as two, unless it is the other side of the same wall's end or top",
    "max_interactions": "reflections, transmissions and diffractions together, or none for no limit",
    "dynamic_range_db": "keep rays within this of their receiver's strongest, or none to keep all",
    "walls": "sheet collapses each wall and slab to its middle plane",
    "tolerance_db": "the sampling error aimed at in the local mean; half of it takes four times the rays",
}
_READERS: dict[Any, tuple[Callable[[str], Any], str]] = {
    int: (notation.count, "N"),
    float: (notation.number, "X"),
}


def add_plan(parser: ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "plan",
        metavar="PLAN",
        nargs=None if required else "?",
        help="a .json or .yaml plan, a file to import, or townhouse, office, warehouse,"
        " pitched_warehouse or courtyard",
    )


def add_points(parser: Flags, flag: str, meaning: str, *, required: bool = False) -> None:
    parser.add_argument(
        flag, type=notation.point, action="append", metavar="X,Y,Z", required=required, help=meaning
    )


def add_places(flags: Flags, flag: str, meaning: str, *, required: bool = False) -> None:
    """The study reads each point or file, and so knows which files it must not write."""
    flags.add_argument(flag, action="append", metavar="X,Y,Z", required=required, help=meaning)


def add_scheduler(parser: Flags, work: str = "run") -> None:
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help=f"{work} on this dask.distributed cluster, such as tcp://HOST:8786",
    )


def add_outputs(parser: ArgumentParser, extensions: Collection[str], default: str | None = "none") -> None:
    """`default` says what is written without `--out`, and is None if the command needs one."""
    otherwise = "required" if default is None else f"default: {default}"
    parser.add_argument(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help=f"write a file: {', '.join(extensions)}; repeat for several ({otherwise})",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the summary")


def add_number(
    flags: Flags,
    flag: str,
    meaning: str,
    default: float | None = None,
    placeholder: str = "X",
) -> None:
    shown = "" if default is None else f" (default: {default:g})"
    flags.add_argument(
        flag,
        type=notation.number,
        default=default,
        metavar=placeholder,
        help=meaning + shown,
    )


def add_seed(flags: Flags, drawn: str = "the fading and the blocking by clutter") -> None:
    flags.add_argument(
        "--seed", type=notation.count, default=0, metavar="N", help=f"seed of {drawn} (default: 0)"
    )


def add_environment(flags: Flags, default: str | None = None) -> None:
    flags.add_argument(
        "--environment",
        required=default is None,
        type=notation.environment,
        choices=("residential", "industrial", "outdoor"),
        metavar="KIND",
        help="of ITU-R P.1791 Table 2: residential, industrial (an office or a laboratory) or outdoor"
        + (f" (default: {default})" if default else ""),
    )


def add_receiver_gain(flags: Flags) -> None:
    add_number(flags, "--rx-gain-dbi", "gain of the receiving antenna", 0)
    add_number(flags, "--losses-db", "losses in cables, a body, an outer wall and the like", 0)


def add_grid(grid: Flags) -> None:
    for flag, default, meaning in (("--height", 1.2, "z of the map"), ("--spacing", 0.25, "width of a cell")):
        grid.add_argument(
            flag,
            type=notation.metres,
            default=default,
            metavar="METRES",
            help=f"{meaning} (default: {default})",
        )
    add_area(grid, "the part to map (default: the whole plan)")


def add_heights(maps: Flags) -> None:
    maps.add_argument(
        "--height",
        type=notation.metres,
        action="append",
        default=[],
        metavar="METRES",
        help="z of a map, in place of one for each storey; repeat for several",
    )


def add_area(flags: Flags, meaning: str) -> None:
    flags.add_argument("--area", type=notation.area, metavar="X0,Y0,X1,Y1", help=meaning)


def add_conditions(parser: ArgumentParser, band_note: str = _DEFAULT_BAND) -> Flags:
    """The band, the antennas and the search. Gives the group of the first two."""
    radio = parser.add_argument_group("band and antennas")
    add_band(radio, band_note)
    add_antennas(radio)
    add_search(parser)
    return radio


def add_band(radio: Flags, note: str = _DEFAULT_BAND) -> None:
    """`note` says what holds without the flag."""
    either = radio.add_mutually_exclusive_group()
    either.add_argument(
        "--band",
        type=notation.band,
        default="3.1-10.6GHz",
        help=f"such as 3100-4800MHz, 3.1e9-4.8e9 in hertz, or 6.5GHz for one frequency ({note})",
    )
    either.add_argument(
        "--channel",
        type=notation.channel,
        default=SUPPRESS,
        metavar="N",
        help="an IEEE 802.15.4 HRP channel, 0 to 15, in place of --band",
    )


def add_antennas(radio: Flags) -> None:
    kinds = (
        f"{'; '.join(antennas.FORMS.values())}; or a pattern file. Add @AZIMUTH,ELEVATION,ROLL to point it"
    )
    for flag, meaning in ("--tx-antenna", kinds), ("--rx-antenna", "the same at the receiver"):
        radio.add_argument(
            flag,
            action="append",
            metavar="ANTENNA",
            help=f"{meaning} (default: isotropic:V)",
        )


def add_search(parser: ArgumentParser) -> None:
    """`add_seed` gives the one setting that is left out here, since it also seeds a command's own draws."""
    search = parser.add_argument_group("ray search")
    search.add_argument(
        "--clutter",
        default=SUPPRESS,
        metavar="LEVEL",
        help="undrawn furniture in every room: none, empty, light, furnished, dense, racking or the share"
        " of a ray that it catches in 4 m (default: the plan's own)",
    )
    defaults, kinds = Settings(), typing.get_type_hints(Settings)
    for name in _SETTINGS_HELP:
        default = getattr(defaults, name)
        lowered = ", lowered on large plans" if isinstance(default, Adjustable) else ""
        meaning = f"{_SETTINGS_HELP[name]} (default: {str(default).lower().removesuffix('.0')}{lowered})"
        search.add_argument(flag_for(name), default=SUPPRESS, help=meaning, **_reading(kinds[name]))
    search.add_argument(
        "--remainder",
        action="store_true",
        default=SUPPRESS,
        help="add the mean power of all the paths beyond the limits (the default, unless a limit is given)",
    )
    search.add_argument(
        "--no-remainder", action="store_false", dest="remainder", default=SUPPRESS, help="leave it out"
    )
    search.add_argument(
        "--draft",
        action="store_true",
        default=SUPPRESS,
        help="the quickest useful answer, for planning; other flags change it",
    )


def _reading(kind: Any) -> dict[str, Any]:
    """argparse's keywords for a setting of this type."""
    members = typing.get_args(kind) or (kind,)
    if typing.get_origin(kind) is typing.Literal:
        return {"choices": members}
    read, placeholder = _READERS[members[0]]
    return {"type": notation.or_word(read, "none") if type(None) in members else read, "metavar": placeholder}
