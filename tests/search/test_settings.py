"""What the limits of the search let through."""

import dataclasses

import pytest
from support.scenes import wall

import raytrace as rt

SCREEN_BETWEEN_WALLS = rt.Plan(
    walls=[
        wall([[-3, -9], [-3, 9]], "metal"),
        wall([[3, -9], [3, 9]], "metal"),
        wall([[0, -9], [0, 0]], "metal"),
    ]
)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, {"D", "RD", "DR"}),
        ({"max_reflections": 2}, {"D", "RD", "DR", "RRD", "RDR", "DRR"}),
        ({"max_reflections": 2, "max_reflections_if_diffracted": 0}, {"D"}),
        ({"max_reflections": 1, "max_reflections_if_diffracted": 3}, {"D", "RD", "DR"}),
    ],
)
def test_reflections_on_either_side_of_an_edge(limits, expected):
    settings = rt.Settings(dynamic_range_db=None, walls="sheet", **limits)
    rays = rt.trace(SCREEN_BETWEEN_WALLS, [-1, -2, 1], [1.3, -1.5, 1.2], settings=settings)
    assert {kinds for kinds in rays.kinds if "D" in kinds} == expected


def test_recorded_settings_give_the_same_settings_again():
    for settings in (rt.Settings(), rt.Settings(max_reflections=3)):
        assert rt.Settings(**dataclasses.asdict(settings)) == settings
