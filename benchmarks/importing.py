"""Real building files: each one's extent beside the index's, and the times to import, map and report it.

python benchmarks/importing.py FILES [--out FOLDER] [--only WORD]

FILES holds the files and their INDEX.csv. Each step is a command in a process of its own.
Times are seconds on the clock. Run any map once beforehand, so that the tracer is compiled.

The files are by other authors, and are not in this repository. Only the R12 drawing, which has no usable
layers, is given an option. Extents are measured to the walls' faces and to their centre lines.

File                               Index, m                   To faces                 To centre lines
us_house_inches_labelled_mm.dxf    20.22 x 14.33              20.12 x 14.33 x 3.00     20.04 x 14.17
barcelona_pavilion_m.dxf           50.32 x 21.42              50.32 x 21.32 x 3.00     50.16 x 21.24
barcelona_pavilion_r12_blocks.dxf  50.32 x 21.32              50.32 x 21.32 x 3.00     50.16 x 21.16
office_hatched_blocks_mm.dxf       57.90 x 27.90              57.90 x 27.90 x 3.00     57.55 x 27.35
AC20-FZK-Haus.ifc                  12.00 x 10.00 x 6.09       12.00 x 10.00 x 6.20     11.70 x 9.70
duplex.ifc                         8.80 x 17.80 x 7.86        8.80 x 17.80 x 7.86      8.38 x 17.38
Office_A_20110811.ifc              50.53 x 36.82 x 14.82      50.53 x 36.82 x 14.82    50.23 x 36.52
barcelona_pavilion.ifc             52.00 x 22.16 x 5.10       51.99 x 22.16 x 5.10     51.84 x 22.00
caserne.osm                        316.7 E x 191.2 N          316.79 x 191.28 x 12.00  316.70 x 191.19
westport-house-floor-2.geojson     50.0 E x 63.4 N            50.01 x 63.39 x 3.00     49.61 x 62.74
thewlan_F1.esx                     80.19 x 54.83              81.19 x 55.42 x 3.50     80.19 x 54.83
WHERE1.lay                         59.88 x 12.58              59.93 x 12.63 x 3.00     59.88 x 12.58
DLR.lay                            33.09 x 17.16              33.18 x 17.23 x 3.00     33.09 x 17.16
INRIA_MUSIS.stl                    5.200 x 6.047, height 2.5  5.31 x 6.17 x 2.50       5.20 x 6.05
2_rooms_with_door.xml              8.2 x 6.0 x 2.5            8.30 x 6.10 x 2.50       8.20 x 6.00
box_two_screens.xml                10 x 10 x 5.02             10.00 x 10.00 x 5.02     10.00 x 10.00
uk_office_rotated_splines.dxf      35.12 x 27.51              17.22 x 23.16 x 3.00     17.11 x 23.15

The index measures the file's own lines, which are faces in some formats and centre lines in others. In the
first two drawings it counts a single line 0.1 m outside the walls, which is skipped. Only part of the UK
office is read.

Each plan is mapped and reported at the defaults, from its first transmitter. Times are those of the whole
command, with its picture, on two cores of a shared AMD EPYC. The last two files are plans already. The box
is of metal and rings for microseconds, which makes its probes slow.

File                               Storeys  Walls  Import, s  Cells      Map, s  Report, s
us_house_inches_labelled_mm.dxf    1        32     3          4,698      5       8
barcelona_pavilion_m.dxf           1        26     2          17,372     8       11
barcelona_pavilion_r12_blocks.dxf  1        102    3          17,372     9       10
office_hatched_blocks_mm.dxf       1        125    5          25,984     13      12
AC20-FZK-Haus.ifc                  2        15     5          2,288      7       6
duplex.ifc                         4        60     4          3,638      7       8
Office_A_20110811.ifc              3        501    12         30,044     13      19
barcelona_pavilion.ifc             1        37     4          18,928     7       8
caserne.osm                        3        355    2          1,138,215  159     232
westport-house-floor-2.geojson     1        185    2          51,054     17      21
thewlan_F1.esx                     1        568    5          72,150     15      23
WHERE1.lay                         1        205    2          12,240     7       10
DLR.lay                            1        42     1          9,177      4       7
INRIA_MUSIS.stl                    1        6      2          525        4       5
2_rooms_with_door.xml              1        6      2          792        5       6
box_two_screens.xml                1        6      2          1,600      5       108
uk_office_rotated_splines.dxf      1        8      4          6,417      5       6
office_a.json                                                 30,044     11      15
long_building.json                                            139,485    21      27
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xarray as xr

OPTIONS = {"barcelona_pavilion_r12_blocks.dxf": ["--layer", "SHAPE2DVIEW001=marble"]}
"""For the drawing that has no usable layers."""
POINT = {"long_building.json": ["--tx=-170.764,106.876,2.5"]}
"""For the plan that has no transmitter."""
SKIPPED = "antenna", "pdf", "picture"


def timed(*arguments: object) -> tuple[dict, float]:
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "raytrace", *map(str, arguments), "--json"], capture_output=True, text=True
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout), time.perf_counter() - start


def row_of(file: Path, kind: str, expected: str, folder: Path) -> list[str]:
    """Of a plan's transmitters only the first is used."""
    plan, cells, picture, page = (
        folder / f"{file.name}{end}" for end in (".json", ".nc", "-map.png", ".html")
    )
    if kind == "plan":
        plan, imported = file, [""] * 6
    else:
        found, importing = timed("import", file, "--out", plan, *OPTIONS.get(file.name, ()))
        imported = [
            expected.partition(" (")[0],
            "{:.2f} x {:.2f} x {:.2f}".format(*found["extent"]),
            "{:.2f} x {:.2f}".format(*found["centre_line_extent"]),
            str(len(found["storeys"])),
            str(found["walls"]),
            f"{importing:.0f}",
        ]
    first = POINT.get(file.name) or [
        "--tx=" + ",".join(map(str, json.loads(plan.read_text())["transmitters"][0]["position"]))
    ]
    _, mapping = timed("coverage", plan, *first, "--out", cells, "--out", picture)
    _, reporting = timed("report", plan, *first, "--out", page)
    count = xr.load_dataset(cells, engine="h5netcdf")["path_loss_db"].size
    return [file.name, *imported, f"{count:,}", f"{mapping:.0f}", f"{reporting:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", type=Path, metavar="FILES")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="keep the plans, maps and pages here")
    parser.add_argument("--only", default="", metavar="WORD", help="the files whose paths hold this")
    arguments = parser.parse_args()
    with (arguments.files / "INDEX.csv").open(newline="", encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["kind"] not in SKIPPED]
    print(
        "| File | Index, m | To faces | To centre lines | Storeys | Walls | Import, s | Cells | Map, s"
        " | Report, s |"
    )
    print("|---" * 10 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.out or Path(scratch)
        folder.mkdir(exist_ok=True)
        for row in (row for row in rows if arguments.only in row["file"]):
            cells = row_of(arguments.files / row["file"], row["kind"], row["expected_extent_m"], folder)
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
