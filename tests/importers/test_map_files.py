"""GeoJSON and OpenStreetMap, outdoors and indoors."""

import math

import numpy as np
import pytest
import shapely
from shapely import affinity
from support.drawings import FLAT, mismatch, openings_of, report_of, solid_at
from support.maps import BLOCK, EAST, EQUATOR, WEST, geojson, in_degrees, osm

import raytrace as rt


@pytest.fixture(params=["geojson", "osm"])
def either(request, imported):
    write = {"geojson": geojson, "osm": osm}[request.param]
    return lambda *features, **options: imported(write(*features), f"site.{request.param}", **options)


def test_degrees_become_metres_east_and_north_of_the_middle(either):
    shape = BLOCK - shapely.box(0, 0, 20, 10)
    result = either((shape, {"building": "yes", "height": "12.5", "building:material": "glass"}))
    assert result.origin == pytest.approx((11, 60), abs=1e-7)
    assert mismatch(result.plan, shape) < 1e-3
    assert [(each.z, each.material) for each in result.plan.objects] == [((0, 12.5), "glass")]
    assert [(slab.z[1], slab.material) for slab in result.plan.slabs] == [(0, "medium_dry_ground")]


@pytest.mark.parametrize(
    ("tags", "z"),
    [
        ({"height": "12,5 m"}, (0, 12.5)),
        ({"height": "40'"}, (0, 12.192)),
        ({"building:levels": "5"}, (0, 15)),
        ({"height": "20", "min_height": "6"}, (6, 20)),
        ({"Height": 7}, (0, 7)),
        ({"height": "tall"}, (0, 9)),
    ],
)
def test_heights(imported, tags, z):
    assert [each.z for each in imported(geojson((BLOCK, {"building": "yes"} | tags))).plan.objects] == [z]


NEIGHBOUR = shapely.box(30, -10, 40, 10), {"building": "yes", "height": 5}


@pytest.mark.parametrize(
    "tags",
    [
        {"location": "underground", "height": 4},
        {"layer": -1},
        {"level": "-2;-1", "building:levels": 2},
        {"building:levels": 0, "building:levels:underground": 2},
        {"parking": "underground"},
        {"building": "parking", "parking": "underground", "building:levels": 2},
        {"tunnel": "yes"},
        {"underground": "yes"},
        {"is_underground": True},
        {"min_level": -2, "max_level": -1},
        {"min_height": -6, "height": 0},
        {"building": "roof", "location": "underground"},
        {"building": "no", "building:part": "yes", "layer": -2},
        {"building": "no", "barrier": "wall", "level": -1},
    ],
    ids=str,
)
def test_what_is_under_the_ground_does_not_stand_on_it(either, tags):
    result = either((BLOCK, {"building": "yes"} | tags), NEIGHBOUR)
    assert [each.z for each in (*result.plan.walls, *result.plan.objects, *result.plan.slabs)] == [
        (0, 5),
        (-1, 0),
    ]
    assert "under the ground" in report_of(result)


@pytest.mark.parametrize(
    ("tags", "z"),
    [
        ({"layer": -1, "height": 7}, (0, 7)),
        ({"layer": 1}, (0, 9)),
        ({"building:levels": 2, "building:levels:underground": 1}, (0, 6)),
        ({"building": "apartments", "parking": "underground"}, (0, 9)),
        ({"building:min_level": 2, "building:levels": 4}, (6, 12)),
        ({"min_level": 1, "max_level": 1}, (3, 6)),
        ({"building": "bridge", "layer": 1}, (3, 6)),
        ({"building": "bridge", "level": "2;3"}, (6, 12)),
        ({"bridge": "yes", "layer": 2, "height": 10}, (6, 10)),
        ({"location": "overground", "building:levels": 1}, (3, 6)),
    ],
    ids=str,
)
def test_what_stands_on_the_ground_and_what_is_raised(either, tags, z):
    assert [each.z for each in either((BLOCK, {"building": "yes"} | tags)).plan.objects] == [z]


def test_a_basement_makes_no_hole_and_a_hut_stands_on_its_roof(either):
    plan = either(
        (WEST, {"building": "hut", "location": "roof"}),
        (BLOCK, {"building": "yes", "height": 6}),
        (EAST, {"building:part": "yes", "location": "underground"}),
        (shapely.LineString([(9, 0), (15, 0)]), {"barrier": "wall", "min_height": 6, "height": 7}),
    ).plan
    assert mismatch(plan, BLOCK, z=3) < 1e-3
    assert [each.z for each in (*plan.objects, *plan.walls)] == [(0, 6), (6, 9), (6, 7)]


def test_the_rooms_of_an_underground_building_stay_under_the_ground(either):
    result = either((BLOCK, {"building": "yes", "layer": -1}), (WEST, {"indoor": "room", "layer": -1}))
    assert {each.z for each in (*result.plan.walls, *result.plan.objects)} == {(-3, 0)}


def test_properties_that_are_not_read_are_named(imported):
    tags = {"building": "yes", "HEIGHT_FT": 40, "roof:shape": "gabled", "addr:floor": 2, "min_height": "some"}
    result = imported(geojson((BLOCK, tags), place=lambda shape: shapely.force_3d(in_degrees(shape), 212)))
    assert result.skipped == (
        "The z of the coordinates. Heights come from properties.",
        "The properties 'height_ft', 'roof:shape'.",
        "Values that could not be read: 'min_height=some'.",
    )


def test_levels_by_name_and_a_mezzanine_under_no_ceiling_of_its_own_storey(either):
    rooms = [(WEST, "B1"), (WEST, "G"), (WEST, "L1"), (EAST, "0.5")]
    result = either(*((shape, {"indoor": "room", "level": level}) for shape, level in rooms))
    assert [z for _, z in result.storeys] == [-3, 0, 1.5, 3]
    assert not solid_at(result.plan, 1.4).contains(WEST.centroid)
    assert solid_at(result.plan, 2.9).contains(WEST.centroid)


def test_the_ceiling_lies_on_walls_of_a_stated_height(imported):
    result = imported(geojson((BLOCK.exterior, {"type": "wall", "height": 5})))
    assert [slab.z for slab in result.plan.slabs] == [(-0.2, 0), (5, 5.2)]


def test_a_part_takes_the_place_of_its_share_of_the_building(either):
    tower = shapely.box(-20, -10, 0, 10)
    plan = either(
        (BLOCK, {"building": "yes", "height": 6}), (tower, {"building:part": "yes", "height": 30})
    ).plan
    assert mismatch(plan, BLOCK, z=3) < 1e-3
    assert mismatch(plan, tower, z=20) < 1e-3


def test_a_courtyard_from_a_relation(imported):
    yard = shapely.box(-5, -5, 5, 5)
    relation = """<relation id="9">
      <member type="way" ref="1" role="outer"/><member type="way" ref="2" role="inner"/>
      <tag k="type" v="multipolygon"/><tag k="building" v="yes"/></relation>"""
    plan = imported(osm((BLOCK, {}), (yard, {}), more=relation), "site.xml").plan
    assert mismatch(plan, BLOCK - yard) < 1e-3


def test_roads_are_skipped_and_a_roof_has_no_walls(either):
    result = either(
        (BLOCK, {"building": "roof", "height": 4}),
        (shapely.LineString([(-20, 0), (20, 0)]), {"barrier": "wall", "height": 1.8, "width": 0.3}),
        (shapely.LineString([(-20, 5), (20, 5)]), {"highway": "service"}),
    )
    assert mismatch(result.plan, shapely.box(-20, -0.15, 20, 0.15)) < 1e-3
    assert (3.8, 4) in [slab.z for slab in result.plan.slabs]
    assert "'highway:service'" in report_of(result)


def test_rooms_share_one_wall_and_a_node_is_its_door(either):
    room = {"indoor": "room", "level": "0"}
    plan = either((WEST, room), (EAST, room), (shapely.Point(0, 1), {"door": "yes", "level": "0"})).plan
    assert sorted(math.dist(*wall.points) for wall in plan.walls) == pytest.approx([5, 5, 5, 8, 8], abs=1e-3)
    assert openings_of(plan) == [(0, 1, 0.9, "wooden_door")]


def test_levels_are_storeys_and_a_corridor_has_no_walls(either):
    result = either(
        (WEST, {"indoor": "room", "level": "-1;0"}),
        (EAST, {"indoor": "corridor", "level": "0"}),
        (EAST, {"indoor": "room", "level": "1"}),
        height=4,
    )
    assert result.storeys == (("-1", -4), ("0", 0), ("1", 4))
    middles = [solid_at(result.plan, z).centroid.x for z in (-2, 2, 6)]
    assert middles == pytest.approx([-2, -2, 2], abs=1e-3)


def test_walls_and_doors_as_thin_areas(imported):
    walls, door = affinity.translate(FLAT, -4, -2.5), shapely.box(-0.05, -1.5, 0.05, -0.6)
    plan = imported(geojson((walls - door, {"type": "wall"}), (door, {"type": "door"}))).plan
    assert mismatch(plan, walls, z=2.5) < 1e-3
    assert openings_of(plan) == [(0, -1.05, 0.9, "wooden_door")]


def test_lines_in_metres_with_their_own_properties(imported):
    tags = {"material": "Concrete", "thickness": 0.25, "height": 2.4}
    result = imported(geojson((shapely.LineString([(2, 1), (12, 1)]), tags), place=lambda shape: shape))
    (wall,) = result.plan.walls
    assert (wall.points, wall.z, wall.material, wall.thickness) == (
        ((2, 1), (12, 1)),
        (0, 2.4),
        "concrete",
        0.25,
    )
    assert (result.units, result.origin) == ("m", None)


def test_a_national_grid_is_kept_and_web_mercator_is_not(imported):
    def named(code, place):
        crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
        return imported(geojson((BLOCK, {"building": "yes"}), place=place, crs=crs)).plan

    def mercator(points):
        east, north = np.radians(points).T
        return EQUATOR * np.column_stack([east, np.arctanh(np.sin(north))])

    on_grid = affinity.translate(BLOCK, 500_000, 5_400_000)
    assert mismatch(named(25832, lambda _: on_grid), on_grid) < 1e-6
    assert mismatch(named(3857, lambda shape: shapely.transform(in_degrees(shape), mercator)), BLOCK) < 1e-3


def test_load_plan_knows_a_map_that_ends_in_json(saved):
    ring = [{"lon": x, "lat": y} for x, y in in_degrees(BLOCK).exterior.coords]
    overpass = {"elements": [{"type": "way", "id": 1, "geometry": ring, "tags": {"building": "yes"}}]}
    for document in (overpass, geojson((BLOCK, {"building": "yes"}))):
        assert mismatch(rt.load_plan(saved(document, "site.json")), BLOCK) < 1e-3


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"type": "FeatureCollection", "features": []}, "no features"),
        ({"features": [{"geometry": {"type": "Polygon", "coordinates": [[1]]}}]}, "features[0]"),
        ({"version": 1, "walls": []}, "already a plan"),
        (geojson((BLOCK, {"landuse": "grass"})), "only 'landuse:grass'"),
        (geojson((BLOCK, {}), place=lambda shape: in_degrees(shape, 37, 122)), "longitude before latitude"),
        (geojson((BLOCK, {}), crs={"properties": {"name": "EPSG:1"}}), "'EPSG:1' is unknown"),
        (geojson((BLOCK.exterior, {"indoor": "wall", "thickness": 200})), "200 m thick"),
    ],
)
def test_faulty_maps(refusal, document, cause):
    assert cause in refusal(document)
