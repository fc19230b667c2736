"""Trace the rays and the channel from a transmitter to chosen points."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from raytrace.cli import options, outputs, values
from raytrace.cli.messages import in_flag_names
from raytrace.errors import InputError

if TYPE_CHECKING:
    from raytrace.plan import Plan

EXAMPLES = """\
raytrace link townhouse --rx 2,2,1.2 --out link.png
raytrace link office --tx 9,5,2.5 --rx 20,3,1.2 --rx 26,8,1.2 --json
raytrace link plan.yaml --tx -1,2,2 --rx 6,3,1 --out rays.csv --out channel.nc"""

MOST_DRAWN_RECEIVERS = 12
MOST_LISTED_RAYS = 200_000

_EXTENSIONS = (*outputs.PICTURES, ".nc", ".csv")
_SHOWN_RAYS = 10
_UNSET = -1


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PLAN [--tx X,Y,Z] --rx X,Y,Z [--out FILE] [options]"
    options.add_plan(parser)
    options.add_points(parser, "--tx", "the transmitter, in metres (default: the plan's first)")
    options.add_points(parser, "--rx", "a receiver, in metres; repeat for several", required=True)
    options.add_outputs(parser, _EXTENSIONS)
    parser.add_argument(
        "--rays",
        type=values.or_word(values.count, "all"),
        default=_UNSET,
        metavar="N",
        help="how many of each receiver's strongest rays to list, or all"
        f" (default: {_SHOWN_RAYS} in the table and the picture, all in JSON and CSV)",
    )
    options.add_conditions(parser)


def run(arguments: Namespace) -> None:
    from raytrace.plan import load_plan

    plan = load_plan(arguments.plan)
    conditions = options.conditions_of(arguments, plan)
    name, position = _transmitter(arguments, plan)
    _check_outputs(arguments)

    from raytrace.report import link_files, link_summary
    from raytrace.report.link import Link
    from raytrace.studies.links import trace

    with in_flag_names(arguments.plan, "--tx" if arguments.tx else f"transmitter {name or 'tx0'!r}"):
        rays = trace(plan, position, arguments.rx, conditions.band, conditions.settings, progress=True)
        channel = rays.channel(tx_antenna=conditions.tx_antenna, rx_antenna=conditions.rx_antenna)
    link = Link(conditions, name, rays, channel)
    shown, saved = (_SHOWN_RAYS, None) if arguments.rays == _UNSET else (arguments.rays, arguments.rays)
    is_saved = arguments.json or ".csv" in map(outputs.extension_of, arguments.out)
    _check_listed(sum(len(link.strongest(each, saved if is_saved else shown)) for each in link.receivers))

    def write(path: Path) -> None:
        if outputs.extension_of(path) == ".nc":
            link_files.write_netcdf(path, link)
        elif outputs.extension_of(path) == ".csv":
            link_files.write_csv(path, link, saved)
        else:
            from raytrace.report.link_picture import write_picture

            write_picture(path, plan, link, shown)

    outputs.write_outputs(arguments.out, write)
    if arguments.json:
        outputs.print_json(link_summary.as_record(link, saved), arguments.out)
    else:
        outputs.print_text(link_summary.as_text(link, shown), arguments.out)


def _transmitter(arguments: Namespace, plan: "Plan") -> tuple[str | None, tuple[float, ...]]:
    if arguments.tx and len(arguments.tx) > 1:
        raise InputError("a link has one transmitter. Give --tx once, and repeat --rx for more receivers.")
    if arguments.tx:
        return None, arguments.tx[0]
    if not plan.transmitters:
        raise InputError(
            f"{arguments.plan}: there is no transmitter. Give --tx X,Y,Z, or add `transmitters` to the plan."
        )
    return plan.transmitters[0].name, plan.transmitters[0].position


def _check_outputs(arguments: Namespace) -> None:
    outputs.check_outputs(arguments.out, _EXTENSIONS)
    for path in arguments.out:
        if outputs.extension_of(path) in outputs.PICTURES and len(arguments.rx) > MOST_DRAWN_RECEIVERS:
            raise InputError(
                f"--out {path}: a picture holds at most {MOST_DRAWN_RECEIVERS} receivers, not"
                f" {len(arguments.rx)}. Give fewer --rx, or write .csv or .nc."
            )


def _check_listed(count: int) -> None:
    if count > MOST_LISTED_RAYS:
        raise InputError(
            f"listing {count:,} rays is over the limit of {MOST_LISTED_RAYS:,}. Give --rays N for each"
            " receiver's N strongest."
        )
