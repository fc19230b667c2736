"""Use every dependency once, through the commands, and check the answers that have closed forms."""

import contextlib
import io
import json
import math
import os
import tempfile
import threading
import urllib.request
from pathlib import Path

import distributed
import ezdxf
import ifcopenshell.geom
import numpy as np
import scipy.io
import skrf
import xarray as xr

import raytrace as rt
from raytrace.cli import main
from raytrace.planner.server import Planner

SEARCH = "--channel 9 --max-reflections 1 --max-diffractions 1 --remainder --tolerance-db 2"
CORNERS = [(0, 0), (6, 0), (6, 4), (0, 4)]


def run(line: str) -> dict:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*line.split(), "--json"]) == 0, line
    return json.loads(printed.getvalue())


def check_link() -> None:
    rt.Plan().save("empty.yaml")
    files = " ".join(f"--out link.{kind}" for kind in ("nc", "mat", "s2p", "png"))
    run(f"link empty.yaml --tx 0,0,0 --rx 5,0,0 --step 1ns {SEARCH} {files}")
    saved = xr.load_dataset("link.nc")
    friis = 299_792_458 / (4 * math.pi * 5 * saved.frequency.values)
    matlab, sweep = scipy.io.loadmat("link.mat")["transfer"][0], skrf.Network("link.s2p").s[:, 1, 0]
    for transfer in np.hypot(saved.transfer_real, saved.transfer_imag)[0], matlab, sweep:
        np.testing.assert_allclose(abs(transfer), friis, rtol=1e-5)


def check_plans() -> None:
    drawing = ezdxf.new(units=6)
    for inset in -0.1, 0.1:
        ring = [(x - inset * np.sign(x - 3), y - inset * np.sign(y - 2)) for x, y in CORNERS]
        drawing.modelspace().add_lwpolyline(ring, close=True, dxfattribs={"layer": "A-WALL"})
    drawing.saveas("room.dxf")
    run("import room.dxf --out room.yaml")
    run("export room.yaml --out room.glb --out room.xml --out room.geojson --origin 5.7,45.2")
    for kind in "yaml", "glb", "xml", "geojson":
        size = rt.load_plan(f"room.{kind}").to_trimesh().extents[:2]
        np.testing.assert_allclose(size, [6.2, 4.2], atol=0.02, err_msg=kind)


def check_studies() -> None:
    room = f"room.yaml --tx 1,1,2 {SEARCH}"
    assert run(f"coverage {room} --spacing 1 --out map.nc --out map.pdf")["indoor_covered_share"] == 1
    assert xr.load_dataset("map.nc").path_loss_db.min() > 40
    run(f"report {room} --spacing 1 --probes 2 --out report.html")
    assert "Plotly" in Path("report.html").read_text("utf-8")
    run(f"dataset {room} --links 4 --workers 1 --out set.zarr")
    assert xr.open_zarr("set.zarr").heard.all()


def check_planner() -> None:
    Path("noted.yaml").write_text("name: old  # a note\n")
    planner = Planner("noted.yaml", 0)
    (thread := threading.Thread(target=planner.serve_until_stopped, daemon=True)).start()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def call(name: str, body: dict) -> dict:
        address = planner.address.replace("?token=", "") + f"/api/{name}"
        with opener.open(address, json.dumps(body).encode()) as answer:
            return json.loads(answer.readlines()[-1])

    edited = call("edit", call("document", {}) | {"changes": {"name": "new"}})
    assert call("map", edited | {"study": "plan", "floor": 0, "origin": [0, 0]})["storeys"]
    call("save", edited | {"name": None})
    assert Path("noted.yaml").read_text() == "name: new  # a note\n"
    planner.should_exit = True
    thread.join()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        check_link()
        check_plans()
        check_studies()
        os.environ["XDG_STATE_HOME"] = folder
        check_planner()
    versions = (
        f"NumPy {np.__version__}, distributed {distributed.__version__}, IfcOpenShell {ifcopenshell.version}"
    )
    print(f"raytrace in {os.path.dirname(rt.__file__)} works with {versions}.")
