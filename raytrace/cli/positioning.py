"""Predict how well anchors find tags, room by room, and write the hand-over."""

from argparse import ArgumentParser, Namespace

from raytrace.cli import options, outputs, radio
from raytrace.cli.flags import keywords_of
from raytrace.studies.inputs import notation
from raytrace.studies.outputs.paths import FORMATS

EXAMPLES = """\
raytrace positioning plan.yaml --tx anchors.csv --within 0.3 --out errors.png --out rooms.csv --table rooms
raytrace positioning plan.yaml --tx anchors.csv --method tdoa --tag helmet --channel 9 --out handover.pdf"""

_LAYERS = "error-95, error-50, reason, dilution, anchors-heard, fix-probability, link-margin"


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PLAN [--method METHOD] [--within METRES] [--out FILE] [options]"
    options.add_plan(parser)
    options.add_places(
        parser,
        "--tx",
        "an anchor, in metres, or a CSV file of them, such as a schedule; repeat for several (default: the"
        " plan's)",
    )
    options.add_outputs(parser, FORMATS["positioning"])
    add_system(parser)


def add_system(parser: ArgumentParser) -> None:
    """The flags that `place` has too."""
    system = parser.add_argument_group("positioning")
    system.add_argument(
        "--method",
        metavar="METHOD",
        help="twr for two-way ranging, or tdoa for time differences of arrival; `place` also takes coverage"
        " (default: twr)",
    )
    system.add_argument(
        "--within",
        type=notation.metres,
        metavar="METRES",
        help="the target: 95%% of a cell's fixes are this close (default: 0.3)",
    )
    options.add_number(system, "--room-share", "the share of a room that must meet the target", 0.9)
    system.add_argument(
        "--dimensions", type=notation.count, metavar="N", help="2 at a known height, or 3 (default: 2)"
    )
    system.add_argument(
        "--tag",
        metavar="POSE",
        help="free, or worn on the chest, wrist or helmet, facing any way (default: free)",
    )
    options.add_number(system, "--margin-db", "the least link margin at which an anchor is heard", 0)
    system.add_argument("--redundant", action="store_true", help="meet the target with any one anchor lost")
    system.add_argument(
        "--mask",
        metavar="MASK",
        help="the emission mask that sets the powers: fcc, europe or europe-mitigated (default: fcc). The"
        " radio is by default a dw3000 on channel 5",
    )
    system.add_argument(
        "--sync", metavar="KIND", help="of the clocks, for tdoa: wireless or wired (default: wireless)"
    )
    options.add_number(
        system, "--sync-sigma-ns", "the clock error of each wireless hop, or of each wired anchor", 0.1
    )
    system.add_argument(
        "--master",
        action="append",
        metavar="NAME",
        help="an anchor that may send wireless sync; repeat for several (default: they are chosen)",
    )
    options.add_number(
        system,
        "--rx-height",
        "the tags' height above each floor (default: 1.2, or the pose's)",
        None,
        "METRES",
    )
    options.add_heights(system)
    system.add_argument(
        "--spacing",
        type=notation.metres,
        metavar="METRES",
        help="width of a cell (default: about 0.5, by the floor's area)",
    )
    options.add_area(system, "the part to judge (default: all the indoor floor)")
    system.add_argument(
        "--layer",
        action="append",
        metavar="LAYER",
        help=f"what a .png or .svg file shows: {_LAYERS}; repeat for several (default: error-95 and reason)",
    )
    system.add_argument(
        "--table",
        action="append",
        metavar="TABLE",
        help="what each .csv file holds, in turn: anchors, rooms, cells, sync, or the curve of `place`"
        " (default: the first three in that order)",
    )
    system.add_argument(
        "--workers",
        type=notation.count,
        metavar="N",
        help="processes that trace (default: threads of this one)",
    )
    options.add_scheduler(system, "trace")
    options.add_seed(system, "the draws")
    options.add_conditions(parser, "default: channel 5")
    radio.add_radio(parser, positions=True)


def run(arguments: Namespace) -> None:
    from raytrace.studies.positioning.study import positioning

    outputs.print_result(arguments, positioning(arguments.plan, **keywords_of(arguments), progress=True))
