"""Storeys and rooms, from a plan's `rooms` or from its walls."""

import pytest
from support.houses import at, box, house

from raytrace.studies.inputs.places import Places
from raytrace.studies.inputs.storeys import storeys_of


def areas_in(plan, above_floor=1.2):
    storeys = storeys_of(plan, Places(plan, is_outdoors=False), above_floor)
    return {
        each.height: {space.name: pytest.approx(space.shape.area, rel=0.01) for space in each.spaces}
        for each in storeys
    }


def test_without_rooms_the_walls_enclose_them():
    assert areas_in(house(rooms=[])) == {
        1.2: {"Room 1": 2.85 * 3.8, "Room 2": 3.85 * 3.8},
        4.0: {"Room 1": 4.35 * 3.8, "Room 2": 2.35 * 3.8},
    }


@pytest.mark.parametrize(("end", "top", "rooms"), [(3.0, 2.6, 2), (2.0, 2.6, 1), (4.0, 1.5, 1)])
def test_a_gap_as_narrow_as_a_door_parts_rooms_and_a_low_screen_does_not(end, top, rooms):
    partition = {"points": [at(3, 0), at(3, end)], "z": [0, top], "material": "wood", "thickness": 0.1}
    assert len(areas_in(house(rooms=[], walls=[house().walls[0], partition]))[1.2]) == rooms


def test_the_later_of_two_rooms_counts_and_the_rest_is_elsewhere():
    rooms = [{"name": "lounge", "outline": box(3, 0, 7, 4)}, {"outline": box(5, 0, 7, 1), "z": [0, 2.6]}]
    areas = areas_in(house(rooms=rooms))
    assert areas[1.2] == {"lounge": 14, "rooms[1]": 2, "Elsewhere": 2.85 * 3.8}
    assert areas[4.0] == {"lounge": 16, "Elsewhere": 2.9 * 3.8}


def test_a_platform_is_no_storey():
    platform = {"outline": box(5, 0, 7, 2), "z": [0, 0.3], "material": "wood"}
    assert list(areas_in(house(slabs=[*house().slabs, platform]), 1.0)) == [1.0, 3.8]


@pytest.mark.parametrize(
    ("gables", "windows", "is_attic"), [((0, 7), 1, True), ((0, 7), 0, False), ((0,), 1, False)]
)
def test_an_attic_has_eaves_two_gables_and_a_window(gables, windows, is_attic):
    openings = [{"at": 1, "width": 1, "z": [6.5, 7.5]}] * windows
    brick = {"material": "brick", "thickness": 0.2}
    low = brick | {"points": [*box(0, 0, 7, 4), at(0, 0)], "z": [5.6, 6.3]}
    tall = [brick | {"points": [at(x, 0.5), at(x, 3.5)], "z": [6.3, 8], "openings": openings} for x in gables]
    areas = areas_in(house(walls=[*house().walls, low, *tall]))
    assert list(areas) == [1.2, 4.0] + [6.8] * is_attic
    assert list(areas.get(6.8, [])) == ["Room 1"] * is_attic


def test_walls_alone_make_one_storey():
    assert list(areas_in(house(slabs=[], rooms=[]))) == [1.2]


def test_outdoors_the_open_ground_goes_round_the_buildings():
    block = {"outline": box(1, 1, 3, 2), "z": [0, 9], "material": "brick"}
    plan = house(walls=[], slabs=house().slabs[:1], rooms=[], objects=[block])
    (storey,) = storeys_of(plan, Places(plan, is_outdoors=True), 1.2)
    assert [(each.name, each.shape.area) for each in storey.spaces] == [("Open ground", pytest.approx(26))]
