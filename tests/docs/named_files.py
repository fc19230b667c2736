"""The files that the manual supposes its reader to have. Each is made when a command or a block names it."""

import fnmatch
import itertools
import zipfile
from pathlib import Path

import numpy as np
import shapely.affinity
from PIL import Image
from support import drawings, pages

import raytrace as rt

C = 299_792_458.0
ANCHORS = {"west": (0.5, 0.5, 2.2), "east": (7.5, 4.5, 2.2)}
TAGS = [(x, y, 1.2) for x in (1.5, 3.0, 5.0, 6.5) for y in (1.0, 2.5, 4.0)]


def provide(name):
    """Does nothing for a name that is not one of these, or whose file an earlier step has written."""
    make = next((make for pattern, make in _MAKERS.items() if fnmatch.fnmatchcase(name, pattern)), None)
    if make and not Path(name).exists():
        make(Path(name))


def _plan(path):
    """Three rooms in a row, with a doorway in each partition."""
    corners, doorway = [[-10, 0], [10, 0], [10, 6], [-10, 6]], {"at": 2.4, "width": 1.2, "z": [0, 2.1]}
    window = {"at": 11, "width": 2, "z": [0.9, 2.1], "material": "glass", "thickness": 0.006}
    brick = {"z": [0, 2.7], "material": "brick", "thickness": 0.2}
    rt.Plan(
        walls=[
            {"points": [*corners, corners[0]], "openings": [window], **brick},
            *({"points": [[x, 0], [x, 6]], "openings": [doorway], **brick} for x in (-4.2, 4.2)),
        ],
        slabs=[{"outline": corners, "z": z, "material": "concrete"} for z in ([-0.2, 0], [2.7, 2.9])],
        transmitters=[{"name": "anchor", "position": [1.3, 4.4, 2.2]}],
    ).save(path)


def _drawing(path):
    document, space = drawings.drawing(units=4)  # millimetres
    drawings.draw(space, drawings.FLAT, scale=1000)
    drawings.draw(space, shapely.box(5, 1, 6.6, 1.8), "FURNITURE", scale=1000)
    document.saveas(path)


def _sheet(path):
    """Two storeys side by side."""
    document, space = drawings.drawing()
    for shift, title in (0, "First floor plan"), (20, "Ground floor plan"):
        drawings.draw(space, shapely.affinity.translate(drawings.FLAT, shift))
        space.add_text(title, height=0.4, dxfattribs={"insert": (shift, -1.5)})
    document.saveas(path)


def _page(path):
    """With dimensions. A PDF has it twice."""
    solid = shapely.affinity.translate(drawings.FLAT, 2, 2.5)
    if path.suffix == ".svg":
        return path.write_text(pages.svg(pages.element(solid)))
    content = pages.traced(solid)
    for near, far, y in (2, 6, 1.6), (6, 10, 1.6), (2, 10, 0.8):
        marks = [[(near, y), (far, y)], *([(x, y - 0.2), (x, y + 0.2)] for x in (near, far))]
        content += "0.3 w " + pages.traced(shapely.MultiLineString(marks), "S")
        content += pages.written(f"{1000 * (far - near)}", (near + far) / 2, y + 0.06)
    return path.write_bytes(pages.pdf([content, content]))


def _picture(path):
    """15 mm to a pixel."""
    x, y = np.meshgrid(np.arange(-1, 9, 0.015), np.arange(6, -1, -0.015))
    Image.fromarray(~shapely.contains_xy(drawings.FLAT, x, y)).save(path)


def _home(path):
    corners = [(0, 0), (800, 0), (800, 500), (0, 500), (0, 0)]
    walls = "".join(
        f'<wall id="w{n}" xStart="{x0}" yStart="{y0}" xEnd="{x1}" yEnd="{y1}" thickness="20" height="270"/>'
        for n, ((x0, y0), (x1, y1)) in enumerate(itertools.pairwise(corners))
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("Home.xml", f'<home version="7000">{walls}</home>')


def _building_model(path):
    from support.building_models import Model  # It skips the test if the extra is not installed.

    model = Model()
    model.storey("Ground floor", 0)
    model.flat()
    model.file.write(str(path))


def _street_map(path):
    corners = [(11.0, 60.0), (11.0006, 60.0), (11.0006, 60.0002), (11.0, 60.0002)]
    nodes = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(corners, 1))
    outline = "".join(f'<nd ref="{n}"/>' for n in (1, 2, 3, 4, 1))
    path.write_text(f'<osm version="0.6">{nodes}<way id="1">{outline}<tag k="building" v="yes"/></way></osm>')


def _pattern(path):
    """A cardioid along +x, as CST exports it."""
    frequencies, thetas, phis = (6e9, 7e9), range(0, 181, 30), range(0, 361, 30)
    lines = ["// CST Farfield Source File", "// Version:", "3.0", "// Data Type", "Farfield"]
    lines += ["// #Frequencies", "2", "// Position", "0 0 0", "// zAxis", "0 0 1", "// xAxis", "1 0 0"]
    lines += ["// Radiated/Accepted/Stimulated Power , Frequency"]
    lines += [f"0.4\n0.45\n0.5\n{each}" for each in frequencies]
    for _ in frequencies:
        lines += ["// >> Total #phi samples, total #theta samples", f"{len(phis)} {len(thetas)}"]
        lines += ["// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):"]
        for phi in phis:
            for theta in thetas:
                t, p = np.radians([theta, phi])
                lines += [f"{phi} {theta} {4.2 * (np.sin(t) + np.cos(p))} 0 {-4.2 * np.cos(t) * np.sin(p)} 0"]
    path.write_text("\n".join(lines) + "\n")


def _loss_db(one, other):
    """Free space at 5 GHz, and 6 dB for the partition near x = 4."""
    distance = np.linalg.norm(np.subtract(one, other))
    return 20 * np.log10(4 * np.pi * 5e9 * distance / C) + 6 * ((one[0] < 4) != (other[0] < 4))


def _survey(path):
    rows = [(*tag, *at, name, -10 - _loss_db(tag, at)) for name, at in ANCHORS.items() for tag in TAGS]
    _table(path, "tx_x,tx_y,tx_z,rx_x,rx_y,rx_z,rx_id,power_dbm", rows)


def _wifi_survey(path):
    rows = [
        (*at, *tag, name, "ab"[number % 2], -10 - _loss_db(tag, at))
        for name, at in ANCHORS.items()
        for number, tag in enumerate(TAGS)
    ]
    _table(path, "tx_x,tx_y,tx_z,rx_x,rx_y,rx_z,tx_id,phone,power_dbm", rows)


def _sweeps(folder):
    folder.mkdir()
    anchor, frequencies = ANCHORS["west"], np.linspace(3, 7, 9)
    for number, tag in enumerate(TAGS):
        lines = [f"! {end}: {x}, {y}, {z}" for end, (x, y, z) in (("tx", anchor), ("rx", tag))]
        gains = -_loss_db(anchor, tag) - 20 * np.log10(frequencies / 5)
        lines += ["# GHz S DB R 50"]
        lines += [f"{f} -99 0 {gain} 0 {gain} 0 -99 0" for f, gain in zip(frequencies, gains, strict=True)]
        (folder / f"{number}.s2p").write_text("\n".join(lines) + "\n")


def _links(path):
    rows = [
        (np.linalg.norm(np.subtract(tag, at)), _loss_db(tag, at)) for at in ANCHORS.values() for tag in TAGS
    ]
    _table(path, "distance_m,path_loss_db,category", [(*row, "soft_nlos") for row in rows])


def _anchors(path):
    _table(path, "name,x,y,z", [(f"A{x}{y}", x, y, 2.3) for x in (-3, 3) for y in (1, 5)])


def _table(path, heading, rows):
    path.write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]) + "\n")


_MAKERS = {
    "*.yaml": _plan,
    "*.json": _plan,
    "sheet.dxf": _sheet,
    "*.dxf": _drawing,
    "floor.pdf": _page,
    "floor.svg": _page,
    "floor.png": _picture,
    "*.sh3d": _home,
    "*.ifc": _building_model,
    "*.osm": _street_map,
    "*.ffs": _pattern,
    "survey.csv": _survey,
    "wifi.csv": _wifi_survey,
    "links.csv": _links,
    "anchors.csv": _anchors,
    "sweeps/": _sweeps,
}
