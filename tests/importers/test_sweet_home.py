"""Sweet Home 3D files, written as its document type describes them."""

import io
import math
import zipfile

import numpy as np
import pytest
import shapely


def tag(name, inside="", /, **keys):
    return f"<{name} " + " ".join(f"{key}='{value}'" for key, value in keys.items()) + f">{inside}</{name}>"


def wall(start, end, **keys):
    ends = dict(zip(("xStart", "yStart", "xEnd", "yEnd"), (*start, *end), strict=True))
    return tag("wall", **ends | {"thickness": 20} | keys)


def box(**keys):
    corners = [(0, 0), (600, 0), (600, 400), (0, 400)]
    return "".join(wall(corners[index - 1], corners[index], **keys) for index in range(4))


def room(**keys):
    return tag(
        "room",
        "".join(tag("point", x=x, y=y) for x, y in [(10, 10), (590, 10), (590, 390), (10, 390)]),
        **keys,
    )


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


def home(*items):
    return zipped(
        Home=b"\xac\xed", Home_xml="<?xml version='1.0'?>" + tag("home", "".join(items), wallHeight=260)
    )


def test_walls_openings_and_rooms(imported):
    door = tag("doorOrWindow", name="Door", x=200, y=0, width=90, depth=25, height=205)
    keys = {
        "x": 600,
        "y": 100,
        "width": 120,
        "depth": 30,
        "height": 110,
        "elevation": 95,
        "angle": math.pi / 2,
    }
    window = tag("furnitureGroup", tag("doorOrWindow", name="Ikkuna", **keys), name="Group")
    arch = tag("doorOrWindow", name="Door frame", x=300, y=400, width=100, depth=20, height=200)
    result = imported(home(door, window, arch, box(), room(name="Küche")), "home.sh3d")
    plan, found = result.plan, {}
    assert {tuple(end) for each in plan.walls for end in each.points} == {(0, 0), (6, 0), (6, -4), (0, -4)}
    assert {tuple(each.z) for each in plan.walls} == {(0, 2.6)}
    for each in plan.walls:
        for cut in each.openings:
            middle = shapely.LineString(each.points).interpolate(cut.at + cut.width / 2)
            found[cut.material] = middle.x, middle.y, cut.width, *cut.z
    assert found == {
        "wooden_door": pytest.approx((2, 0, 0.9, 0, 2.05)),
        "double_glazing": pytest.approx((6, -1, 1.2, 0.95, 2.05)),
        None: pytest.approx((3, -4, 1, 0, 2)),
    }
    [space] = result._draft.spaces
    assert (space.name, space.area.bounds) == ("Küche", pytest.approx((0.1, -3.9, 5.9, -0.1)))
    assert [shapely.Polygon(each.outline).area for each in plan.slabs] == pytest.approx(
        [6.2 * 4.2] * 2, rel=0.01
    )


def test_levels_share_a_floor_with_a_stairwell(imported):
    levels = [
        tag("level", id=name, name=name, elevation=z, floorThickness=12, height=250, viewable=shown)
        for name, z, shown in [("Ground", 0, "true"), ("First", 262, "true"), ("Sketch", 0, "false")]
    ]
    keys = {
        "x": 300,
        "y": 200,
        "width": 100,
        "depth": 200,
        "height": 262,
        "staircaseCutOutShape": "M0,0 v1 h1 v-1 z",
    }
    items = [box(level=name) + room(level=name) for name in ("Ground", "First", "Sketch")]
    result = imported(home(*levels, tag("pieceOfFurniture", level="Ground", **keys), *items), "home.sh3d")
    assert result.storeys == (("Ground", 0), ("First", 2.62))
    assert sorted(tuple(each.z) for each in result.plan.walls) == [(0, 2.5)] * 4 + [(2.62, 5.12)] * 4
    slabs = {tuple(each.z): [shapely.Polygon(hole).area for hole in each.holes] for each in result.plan.slabs}
    assert slabs == {(-0.12, 0): [], (2.5, 2.62): [pytest.approx(2)], (5.12, 5.32): []}


@pytest.mark.seeds(8)
def test_a_round_wall_follows_its_circle(seed, imported):
    """In the file's own axes, the angle about the centre grows by the extent."""
    random = np.random.default_rng(seed)
    centre, radius = random.uniform(-900, 900, 2), random.uniform(150, 800)
    first, extent = random.uniform(0, 6), random.uniform(0.3, 5) * random.choice([-1, 1])
    turns = first + np.linspace(0, extent, 200)
    arc = centre + radius * np.column_stack([np.cos(turns), np.sin(turns)])
    plan = imported(home(wall(arc[0], arc[-1], arcExtent=extent)), "home.sh3d").plan
    found = shapely.MultiLineString([each.points for each in plan.walls])
    assert shapely.hausdorff_distance(found, shapely.LineString(arc * [0.01, -0.01])) < 0.025


def test_a_sloping_top_is_kept(imported):
    (sloping,) = imported(home(wall((0, 0), (400, 0), height=100, heightAtEnd=300)), "home.sh3d").plan.walls
    assert (sloping.z, sloping.top) == ((0, 3), ((0, 1), (4, 3)))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (zipped(Home=b"\xac\xed"), "save it again"),
        (zipped(notes="none"), "no Home.xml"),
        (home(box())[:200], "zip archive"),
        (zipped(Home_xml="<home><wall"), "not valid XML"),
        (zipped(Home_xml="<!DOCTYPE a [<!ENTITY b 'c'>]><home>&b;</home>"), "entities"),
        (home(room()), "no walls"),
        (home(wall((0, 0), ("NaN", 0))), "xEnd='NaN'"),
        (home(box(level="lost")), "'lost'"),
        (home(tag("level") * 201), "200 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(refusal, content, words):
    assert words in refusal(content, "home.sh3d")
