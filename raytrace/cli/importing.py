"""Turn a drawing, picture, building model, map or mesh into a plan."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from raytrace.cli import options, outputs
from raytrace.errors import InputError
from raytrace.studies.inputs import notation
from raytrace.studies.outputs.origin import recording
from raytrace.studies.outputs.paths import PICTURES, PLANS, check_outputs, extension_of, write_outputs

EXAMPLES = """\
raytrace import house.ifc --out house.json
raytrace import floor.dxf --list-layers
raytrace import floor.dxf --units mm --layer A-WALL=concrete --layer 'FURN*=skip' --height 2.7
raytrace import campus.osm --crop -100,-80,100,80 --out campus.yaml --out campus.pdf"""

_PASSED_ON = (
    *("units", "materials", "material", "thickness", "height", "slabs", "crop", "storey", "up"),
    *("scale", "distance", "page", "clutter", "backdrop", "as_surfaces"),
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [--out PLAN] [options]"
    parser.add_argument(
        "file",
        metavar="FILE",
        help=".dxf, .pdf, .svg, .png, .jpg, .tif, .ifc, .sh3d, .geojson, .osm, .obj, .stl, .ply, .glb,"
        " .xml, .esx, .lay, .csv, or an IMDF folder",
    )
    options.add_outputs(
        parser,
        (*PLANS, *PICTURES),
        "FILE-plan.json, or none with --json; a plan gets a preview beside it",
    )
    parser.add_argument("--no-preview", action="store_true", help="draw no picture unless --out names one")
    parser.add_argument(
        "--list-layers", action="store_true", help="list the names that --layer takes, and write nothing"
    )
    parser.add_argument("--wall-numbers", action="store_true", help="number the walls in the preview")
    parser.add_argument(
        "--backdrop", action="store_true", help="keep the drawing in the plan, to show under maps"
    )
    parser.add_argument(
        "--clutter",
        default="furnished",
        metavar="LEVEL",
        help="undrawn furniture in the rooms: none, empty, light, furnished, dense, racking or a share"
        " (default: furnished)",
    )
    sheet = parser.add_argument_group("pages and pictures")
    sheet.add_argument(
        "--scale",
        type=notation.metres,
        metavar="METRES",
        help="per pixel, or per point of a page (default: from dimension lines that agree)",
    )
    sheet.add_argument(
        "--distance",
        type=lambda text: notation.numbers(text, 5, "two points and the metres between them"),
        metavar="X0,Y0,X1,Y1,METRES",
        help="the scale, from two points in pixels or points and the metres between them",
    )
    sheet.add_argument("--page", type=notation.count, metavar="N", help="of a PDF or a TIFF (default: 1)")
    sheet.add_argument(
        "--region",
        dest="regions",
        type=notation.count,
        action="append",
        metavar="N",
        help="one of several plans on a sheet, as the preview numbers them; repeat to stack storeys, from"
        " the lowest",
    )
    given = parser.add_argument_group("in place of guesses")
    given.add_argument("--units", metavar="UNIT", help="of the file's lengths: m, cm, mm, in or ft")
    given.add_argument(
        "--layer",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=MATERIAL",
        help="what a layer, block or material of the file is: a material, or skip, wall, door, window"
        " or column; NAME may hold * and ?; repeat for several",
    )
    given.add_argument("--materials", metavar="TABLE", help="a CSV file with the columns name and material")
    given.add_argument(
        "--rule",
        dest="rules",
        type=_assignment,
        action="append",
        default=[],
        metavar="KIND=MATERIAL",
        help="for a drawing's walls that have none: KIND is facade, core or partition, a thickness such as"
        " '<0.12', or both; repeat for several",
    )
    given.add_argument(
        "--material", help="of all other walls that the file gives none (default: by their kind, or brick)"
    )
    for flag, meaning in (
        ("--thickness", "of walls that are one line or one face (default: 0.1)"),
        ("--height", "of walls or storeys that the file gives none (default: 3)"),
    ):
        given.add_argument(flag, type=notation.metres, metavar="METRES", help=meaning)
    given.add_argument(
        "--slabs",
        metavar="MATERIAL",
        help="of floors and ceilings that the file lacks, or none (default: concrete)",
    )
    given.add_argument(
        "--crop",
        type=notation.area,
        metavar="X0,Y0,X1,Y1",
        help="the part to keep, in metres as the preview shows",
    )
    given.add_argument("--storey", metavar="NAME", help="the one storey to keep")
    given.add_argument("--up", type=str.lower, choices=("y", "z"), help="the axis of a mesh that points up")
    given.add_argument(
        "--as-surfaces",
        action="store_true",
        help="keep a mesh's faces as they are, and seek no walls in them",
    )


def run(arguments: Namespace) -> None:
    from raytrace.importers.formats import import_plan, layers_of
    from raytrace.report.text.importing import as_record, as_text, layers_as_record, layers_as_text
    from raytrace.studies.inputs.plans import plan_facts

    given = {name: getattr(arguments, name) for name in _PASSED_ON}
    given |= {"layers": dict(arguments.layer), "rules": dict(arguments.rules), "regions": arguments.regions}
    if arguments.list_layers:
        if arguments.out:
            raise InputError("--out has no effect with --list-layers. Leave one out.")
        layers = layers_of(arguments.file, **given)
        if arguments.json:
            outputs.print_json(layers_as_record(layers), [])
        else:
            outputs.print_text(layers_as_text(layers), [])
        return

    paths = _paths(arguments)
    check_outputs(paths, (*PLANS, *PICTURES), [arguments.file, *filter(None, [arguments.materials])])
    result = import_plan(arguments.file, **given)

    def write(path: Path, number: int) -> None:
        if extension_of(path) in PLANS:
            result.plan.save(path)
        else:
            from raytrace.report.figures.importing import write_picture

            write_picture(path, result, Path(arguments.file).name, arguments.wall_numbers)

    with recording(plan_facts(result.plan)):
        write_outputs(paths, write)
        if arguments.json:
            outputs.print_json(as_record(result, arguments.file), paths)
        else:
            outputs.print_text(as_text(result, arguments.file), paths)


def _paths(arguments: Namespace) -> list[str]:
    paths = list(arguments.out)
    if not paths and not arguments.json:
        paths = [outputs.unused_name(f"{Path(arguments.file).stem}-plan.json")]
    if paths and not arguments.no_preview and all(extension_of(path) in PLANS for path in paths):
        paths.append(f"{paths[0][: -len(extension_of(paths[0]))]}-preview.png")
    return paths


def _assignment(text: str) -> tuple[str, str]:
    name, _, use = text.rpartition("=")
    if not name.strip() or not use.strip():
        raise InputError(f"{text!r} is not NAME=MATERIAL. Write it like A-WALL=brick.")
    return name.strip(), use.strip()
