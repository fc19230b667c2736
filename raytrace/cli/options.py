"""The flags that commands share, so that each means the same everywhere."""

import dataclasses
import typing
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from raytrace.cli import values
from raytrace.cli.messages import in_flag_names
from raytrace.report.flags import flag_for
from raytrace.search.settings import Adjustable, Settings

if TYPE_CHECKING:
    from raytrace.plan import Plan
    from raytrace.report.conditions import Conditions

_SETTINGS_HELP = {
    "max_reflections": "floors and ceilings count like walls",
    "max_diffractions": "edges that one ray may bend round",
    "max_reflections_if_diffracted": "a second limit on reflections, for rays that also meet an edge;"
    " a second edge counts as two, unless it is the other side of the same wall's end or top",
    "max_interactions": "reflections, transmissions and diffractions together, or none for no limit",
    "dynamic_range_db": "keep rays within this of their receiver's strongest, or none to keep all",
    "walls": "sheet collapses each wall and slab to its middle plane",
}
_READERS: dict[Any, tuple[Callable[[str], Any], str]] = {
    int: (values.count, "N"),
    float: (values.number, "X"),
}


def add_plan(parser: ArgumentParser) -> None:
    parser.add_argument(
        "plan", metavar="PLAN", help="a .json or .yaml plan, or townhouse, office, warehouse or courtyard"
    )


def add_points(parser: ArgumentParser, flag: str, meaning: str, *, required: bool = False) -> None:
    parser.add_argument(
        flag, type=values.point, action="append", metavar="X,Y,Z", required=required, help=meaning
    )


def add_outputs(parser: ArgumentParser, extensions: Collection[str], default: str = "none") -> None:
    parser.add_argument(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help=f"write a file: {', '.join(extensions)}; repeat for several (default: {default})",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the summary")


def add_conditions(parser: ArgumentParser) -> None:
    """The band, the antennas and every field of `Settings`."""
    radio = parser.add_argument_group("radio")
    radio.add_argument(
        "--band",
        type=values.band,
        default="3.1-10.6GHz",
        help="such as 3100-4800MHz, or 6.5GHz for one frequency (default: %(default)s)",
    )
    for flag, meaning in (
        ("--tx-antenna", "isotropic:V, isotropic:H, dipole (upright) or dipole:X,Y,Z (along that axis)"),
        ("--rx-antenna", "the same at the receiver"),
    ):
        radio.add_argument(
            flag,
            type=values.antenna,
            default="isotropic:V",
            metavar="ANTENNA",
            help=f"{meaning} (default: %(default)s)",
        )
    search = parser.add_argument_group("ray search")
    defaults = Settings()
    for name, kind in typing.get_type_hints(Settings).items():
        default = getattr(defaults, name)
        lowered = ", lowered on large plans" if isinstance(default, Adjustable) else ""
        meaning = f"{_SETTINGS_HELP.get(name, '')} (default: {str(default).lower()}{lowered})"
        search.add_argument(flag_for(name), default=SUPPRESS, help=meaning, **_reading(kind))


def conditions_of(arguments: Namespace, plan: "Plan") -> "Conditions":
    """With the settings that a search of this plan uses."""
    from raytrace.report.conditions import Conditions, name_of_file
    from raytrace.search.depth import fitted_to

    with in_flag_names():
        given = [each.name for each in dataclasses.fields(Settings) if each.name in arguments]
        settings = Settings(**{name: getattr(arguments, name) for name in given})
    name = plan.name or name_of_file(arguments.plan)
    return Conditions(
        name, arguments.band, arguments.tx_antenna, arguments.rx_antenna, fitted_to(plan, settings)
    )


def _reading(kind: Any) -> dict[str, Any]:
    """argparse's keywords for a setting of this type."""
    members = typing.get_args(kind) or (kind,)
    if typing.get_origin(kind) is typing.Literal:
        return {"choices": members}
    read, placeholder = _READERS[members[0]]
    return {"type": values.or_word(read, "none") if type(None) in members else read, "metavar": placeholder}
