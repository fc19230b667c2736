"""Real building files: each one's extent beside the index's, and the times to import, map and report it.

python benchmarks/importing.py FILES [--out FOLDER] [--only WORD]

FILES holds the files and their INDEX.csv. Each step is a command in a process of its own.
Times are seconds on the clock. Run any map once beforehand, so that the tracer is compiled.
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
