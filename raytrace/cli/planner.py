"""Draw and mend a plan in the browser, place its anchors, and watch the map."""

import threading
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from raytrace.studies.inputs import notation

EXAMPLES = """\
raytrace planner
raytrace planner office
raytrace planner floor.dxf
raytrace planner plan.yaml --port 8321 --no-browser"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [FILE] [options]"
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        help="a plan, which may be new, a bundled name, or a file to import (default: choose in the browser)",
    )
    parser.add_argument(
        "--port",
        type=notation.count,
        default=0,
        metavar="N",
        help="on this machine (default: any that is free)",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(arguments: Namespace) -> None:
    import webbrowser

    from raytrace.arguments import as_count
    from raytrace.planner.server import Planner

    planner = Planner(arguments.file, as_count(arguments.port, "port", 0, 65535))
    with suppress(KeyboardInterrupt):
        print(
            f"The planner is at {planner.address}\nPress Ctrl-C to stop it. Unsaved work is kept.", flush=True
        )
        if not arguments.no_browser:
            threading.Thread(target=webbrowser.open, args=[planner.address], daemon=True).start()
        planner.serve_until_stopped()
