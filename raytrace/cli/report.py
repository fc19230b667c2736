"""Write one offline page that shows a building's coverage, rays and rooms."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from raytrace.cli import options, outputs, radio
from raytrace.cli.flags import keywords_of
from raytrace.studies.inputs import notation
from raytrace.studies.outputs.paths import FORMATS

EXAMPLES = """\
raytrace report townhouse --out report.html
raytrace report office --channel 9 --margin-db 6 --out office.html --out rooms.csv
raytrace report plan.yaml --tx 2,3,2.4 --rx 6,3,1 --band 6-8.5GHz --out report.html"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s PLAN [--tx X,Y,Z] [--out FILE] [options]"
    options.add_plan(parser)
    options.add_points(parser, "--tx", "a transmitter, in metres; repeat for several (default: the plan's)")
    options.add_outputs(parser, FORMATS["report"], "PLAN-report.html, or none with --json")
    maps = parser.add_argument_group("maps")
    options.add_number(maps, "--rx-height", "height above each storey's floor", 1.2, "METRES")
    options.add_heights(maps)
    maps.add_argument(
        "--spacing",
        type=notation.metres,
        metavar="METRES",
        help="width of a cell (default: 0.25 for one storey, 0.35 for two, 0.5 for four)",
    )
    options.add_area(maps, "the part to map (default: the whole plan)")
    page = parser.add_argument_group("probes and rooms")
    page.add_argument(
        "--probes",
        type=notation.count,
        default=100,
        metavar="N",
        help="the most to spread over the rooms; each adds about 30 kB (default: %(default)s)",
    )
    options.add_places(
        page,
        "--rx",
        "one more probe, in metres, or a CSV file with the columns x, y and z; repeat for several",
    )
    options.add_number(page, "--margin-db", "the least link margin that counts as covered", 0)
    page.add_argument(
        "--within",
        type=notation.metres,
        metavar="METRES",
        help="with three transmitters or more, the target for positioning by two-way ranging (default: 0.3)",
    )
    options.add_environment(page, "guessed from the plan")
    options.add_conditions(parser)
    options.add_seed(parser)
    radio.add_radio(parser, positions=True)


def run(arguments: Namespace) -> None:
    from raytrace.studies.building.study import report

    out = outputs.out_or(arguments, f"{Path(arguments.plan).stem}-report.html")
    keywords = keywords_of(arguments, out=out)
    outputs.print_result(arguments, report(arguments.plan, **keywords, progress=True))
