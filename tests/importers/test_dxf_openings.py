"""Doors and windows, from swings, blocks and gaps."""

import math

import pytest
import shapely
from support.drawings import FLAT, draw, drawing, edges_of, mismatch, openings_of, report_of

DOORWAY, WINDOW = shapely.box(3.9, 1, 4.1, 1.9), shapely.box(1, 4.8, 2.5, 5.2)
THE_DOOR, THE_WINDOW = (4, 1.45, 0.9, "wooden_door"), (1.75, 5, 1.5, "double_glazing")


def swing(space, layer, hinge=(4.05, 1)):
    space.add_arc(hinge, 0.9, 0, 90, dxfattribs={"layer": layer})
    draw(space, [(hinge, (hinge[0] + 0.9, hinge[1]))], layer)


def panes(space, layer):
    draw(space, [((1, y), (2.5, y)) for y in (4.9, 4.98, 5.02, 5.1)], layer)


def test_a_bare_gap_is_a_doorway_under_a_lintel(imported):
    document, space = drawing()
    draw(space, FLAT - DOORWAY)
    plan = imported(document).plan
    assert openings_of(plan) == [(4, 1.45, 0.9, None)]
    assert mismatch(plan, FLAT - DOORWAY) < 1e-3
    assert mismatch(plan, FLAT, z=2.5) < 1e-3


def test_a_wide_gap_is_no_opening(imported):
    document, space = drawing()
    draw(space, shape := FLAT - shapely.box(3.9, 1, 4.1, 4))
    assert mismatch(imported(document).plan, shape, z=2.5) < 1e-3


@pytest.mark.parametrize("layer", ["A-DOOR", "A-WALL", "Layer 7"])
def test_a_swing_at_a_gap_is_a_door_on_any_layer(imported, layer):
    document, space = drawing()
    draw(space, FLAT - DOORWAY)
    swing(space, layer)
    result = imported(document)
    assert openings_of(result.plan) == [THE_DOOR]
    assert len(result.plan.walls) == 5
    assert "1 door found" in report_of(result)


def test_a_swing_that_is_a_bulge_of_a_polyline(imported):
    document, space = drawing()
    draw(space, FLAT - DOORWAY)
    quarter = 2**0.5 - 1
    space.add_lwpolyline([(4.05, 1, 0), (4.95, 1, quarter), (4.05, 1.9, 0)], "xyb", dxfattribs={"layer": "x"})
    assert openings_of(imported(document).plan) == [THE_DOOR]


@pytest.mark.parametrize("has_gaps", [True, False])
def test_signs_in_gaps_or_over_unbroken_walls(imported, has_gaps):
    document, space = drawing()
    draw(space, FLAT - DOORWAY - WINDOW if has_gaps else FLAT)
    swing(space, "Doors")
    panes(space, "Windows")
    plan = imported(document).plan
    assert openings_of(plan) == [THE_WINDOW, THE_DOOR]
    assert {each.z for wall in plan.walls for each in wall.openings} == {(0, 2.1), (0.9, 2.1)}


def test_a_mirrored_door_block_and_a_window_block_on_one_layer(imported):
    document, space = drawing()
    draw(space, FLAT - DOORWAY - WINDOW)
    swing(document.blocks.new("Tür 90"), "0", (0, 0))
    panes(document.blocks.new("Fenster"), "0")
    space.add_blockref("Tür 90", (3.95, 1), {"xscale": -1, "layer": "Einbauten"})
    space.add_blockref("Fenster", (0, 0), {"layer": "Einbauten"})
    assert openings_of(imported(document).plan) == [THE_WINDOW, THE_DOOR]


def test_a_pair_of_leaves_is_one_door(imported):
    document, space = drawing()
    draw(space, FLAT - shapely.box(3.9, 1, 4.1, 2.8))
    swing(space, "Doors")
    space.add_arc((4.05, 2.8), 0.9, 270, 360, dxfattribs={"layer": "Doors"})
    assert openings_of(imported(document).plan) == [(4, 1.9, 1.8, "wooden_door")]


def test_an_opening_is_a_door_indoors_and_a_window_in_an_outer_wall(imported):
    document, space = drawing()
    draw(space, FLAT - DOORWAY - WINDOW)
    draw(space, [((4, 1), (4, 1.9)), ((1, 5), (2.5, 5))], "A-OPENING")
    assert openings_of(imported(document).plan) == [THE_WINDOW, THE_DOOR]


def test_a_door_in_a_centre_line(imported):
    document, space = drawing()
    draw(space, shapely.box(0, 0, 8, 5))
    draw(space, [((4, 0), (4, 1)), ((4, 1.9), (4, 5))])
    swing(space, "Doors", (4, 1))
    assert openings_of(imported(document).plan) == [THE_DOOR]


def test_glass_that_stands_alone_is_a_wall(imported):
    document, space = drawing()
    draw(space, FLAT)
    draw(space, [((5, 2), (7, 2)), ((5, 2.02), (7, 2.02))], "A-GLAZ")
    (pane,) = (wall for wall in imported(document).plan.walls if wall.material == "glass")
    assert (sorted(pane.points), pane.z) == ([(5, 2.01), (7, 2.01)], (0, 3))


def test_long_glass_up_to_a_corner_is_a_window_and_up_to_a_wall_s_side_a_partition(imported):
    document, space = drawing()
    draw(space, FLAT - shapely.box(4.2, 4.8, 7.9, 5.2) - shapely.box(3.9, 0.1, 4.1, 4))
    draw(space, [((4.2, 5), (7.9, 5)), ((4, 0.1), (4, 4))], "A-GLAZ")
    plan = imported(document).plan
    assert openings_of(plan) == [(6.05, 5, 3.7, "double_glazing")]
    assert (
        mismatch(plan, FLAT - shapely.box(3.9, 0.1, 4.1, 4) | shapely.box(3.995, 0.1, 4.005, 4), z=2.5) < 1e-3
    )
    assert [sorted(wall.points) for wall in plan.walls if wall.material == "glass"] == [[(4, 0.1), (4, 4)]]


def test_a_swing_far_from_any_wall_is_reported(imported):
    document, space = drawing()
    draw(space, FLAT)
    swing(space, "Doors", (5.5, 2))
    result = imported(document)
    assert not openings_of(result.plan)
    assert "1 door swing with no wall to shut against." in result.skipped


def leaf(space, layer, degrees, hinge=(4.05, 1)):
    angle = math.radians(degrees)
    draw(space, [(hinge, (hinge[0] + 0.9 * math.sin(angle), hinge[1] + 0.9 * math.cos(angle)))], layer)


@pytest.mark.parametrize("degrees", [5, 15, 135])
@pytest.mark.parametrize(
    ("layer", "has_gap"),
    [("A-DOOR", True), ("A-DOOR", False), ("A-WALL", True), ("A-WALL", False), ("7", True)],
)
def test_a_door_drawn_ajar_or_flung_wide(imported, degrees, layer, has_gap):
    document, space = drawing()
    draw(space, FLAT - DOORWAY if has_gap else FLAT)
    space.add_arc((4.05, 1), 0.9, 90 - degrees, 90, dxfattribs={"layer": layer})
    leaf(space, layer, degrees)
    plan = imported(document).plan
    assert (openings_of(plan), len(plan.walls), plan.objects) == ([THE_DOOR], 5, ())


def test_a_door_ajar_in_a_plan_of_single_lines(imported):
    document, space = drawing()
    draw(space, [*edges_of(shapely.box(0, 0, 8, 5)), ((4, 0), (4, 5))], "0")
    space.add_arc((4, 1), 0.9, 75, 90)
    leaf(space, "0", 15, (4, 1))
    plan = imported(document).plan
    assert (openings_of(plan), len(plan.walls)) == ([THE_DOOR], 5)


@pytest.mark.parametrize("degrees", [30, 90])
def test_a_leaf_with_no_arc(imported, degrees):
    document, space = drawing()
    draw(space, FLAT - DOORWAY)
    leaf(space, "A-DOOR", degrees)
    assert openings_of(imported(document).plan) == [THE_DOOR]


def test_a_slight_arc_with_no_leaf_is_no_door(imported):
    document, space = drawing()
    draw(space, FLAT - DOORWAY)
    space.add_arc((4.05, 1), 0.9, 75, 90, dxfattribs={"layer": "7"})
    assert openings_of(imported(document).plan) == [(4, 1.45, 0.9, None)]
