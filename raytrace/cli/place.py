"""Choose where anchors go: the best N, or the fewest that meet a target."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from raytrace.cli import options, outputs
from raytrace.cli.flags import keywords_of
from raytrace.cli.positioning import add_system
from raytrace.studies.inputs import notation
from raytrace.studies.outputs.paths import FORMATS

EXAMPLES = """\
raytrace place plan.yaml --share 0.9 --method tdoa --keep-out "Room 1" --out placed.yaml --out placed.png
raytrace place plan.yaml --anchors 6 --method coverage --margin-db 6 --redundant --out schedule.csv"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PLAN (--anchors N | --share X) [--out FILE] [options]"
    options.add_plan(parser)
    parser.add_argument(
        "--anchors", type=notation.count, metavar="N", help="how many, with the existing ones"
    )
    options.add_number(parser, "--share", "or the share of the floor that must meet the target, from 0 to 1")
    options.add_outputs(parser, FORMATS["place"], "PLAN-placed.yaml, or none with --json")
    where = parser.add_argument_group("where they may go")
    options.add_places(
        where, "--tx", "an existing anchor, or a CSV file of them; repeat for several (default: the plan's)"
    )
    where.add_argument("--replace", action="store_true", help="leave out the plan's own transmitters")
    where.add_argument(
        "--weight",
        action="append",
        metavar="ZONE=X",
        help="how much a zone matters, where the rest is 1. A zone is the name of a room or a storey, which"
        " may hold * and ?, or X0,Y0,X1,Y1; repeat for several",
    )
    where.add_argument(
        "--keep-out", action="append", metavar="ZONE", help="where nothing may be mounted; repeat for several"
    )
    where.add_argument(
        "--mounting",
        action="append",
        metavar="KIND",
        help="ceiling, wall, or pole where there is no ceiling; repeat for several (default: all)",
    )
    options.add_number(
        where,
        "--anchor-height",
        "above the floor (default: near the ceiling, and in high halls mostly 4.5)",
        None,
        "METRES",
    )
    options.add_places(
        where, "--mounts", "a point that may be chosen, or a CSV file of the only ones; repeat for several"
    )
    add_system(parser)


def run(arguments: Namespace) -> None:
    from raytrace.studies.placement.study import place

    is_unasked = not arguments.out and not arguments.json
    out = [outputs.unused_name(f"{Path(arguments.plan).stem}-placed.yaml")] if is_unasked else arguments.out
    outputs.print_result(arguments, place(arguments.plan, **keywords_of(arguments, out=out), progress=True))
