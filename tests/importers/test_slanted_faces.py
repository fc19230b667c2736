"""Roofs, gables and things, from meshes, scenes and maps."""

import json
import math

import numpy as np
import pytest
import shapely
import trimesh
from support.drawings import box, flat_boxes, report_of
from support.slants import shed

import raytrace as rt
from raytrace.cli import main
from raytrace.geometry.floors import has_indoors
from raytrace.plan.roofs import SHAPES


def area_of(surfaces):
    return rt.Plan(surfaces=surfaces).to_trimesh().area


def along_y(section, near, far):
    """A convex prism with this outline in x and z."""
    return trimesh.convex.convex_hull([(x, y, z) for x, z in section for y in (near, far)])


def test_a_lone_slanted_face_is_a_surface(imported):
    corners = [(1, 1, 0), (3, 1, 0), (3, 3, 1.5), (1, 3, 1.5)]
    plan = imported(flat_boxes() + trimesh.Trimesh(corners, [(0, 1, 2), (0, 2, 3)])).plan
    assert (len(plan.walls), [sorted(each.points) for each in plan.surfaces]) == (5, [sorted(corners)])


def test_a_house_of_solids_has_gables_and_a_roof_of_their_thickness(imported):
    gable, depth = [(0, 0), (8, 0), (8, 3), (4, 6), (0, 3)], 0.25  # upright, and so 0.2 m thick
    parts = [box(0, 0, -0.2, 8, 10, 0), along_y(gable, 0, 0.3), along_y(gable, 9.7, 10)]
    parts += [box(x, 0.3, 0, x + 0.3, 9.7, 3) for x in (0, 7.7)]
    parts += [along_y([(x, 2.7), (4, 6), (4, 6 + depth), (x, 2.7 + depth)], -0.4, 10.4) for x in (-0.4, 8.4)]
    plan = imported(trimesh.util.concatenate(parts), up="z", units="m").plan
    assert [each.thickness for each in plan.surfaces] == [0.2, 0.2]
    assert area_of(plan.surfaces) == pytest.approx(2 * 5.5 * 10.8)
    ridges = [max(wall.top, key=lambda point: point[1])[1] for wall in plan.walls if wall.top]
    assert (len(plan.walls), ridges) == (4, pytest.approx([6 + depth / 2] * 2, abs=0.002))


def test_the_command_shows_a_plan_of_surfaces_alone(tmp_path, capsys):
    box(0, 0, 0, 4, 2, 1.5).export(van := tmp_path / "van.stl")
    assert main(["import", str(van), "--as-surfaces", "--backdrop", "--out", str(tmp_path / "van.yaml")]) == 0
    assert "6 surfaces" in capsys.readouterr().out
    assert (tmp_path / "van-preview.png").exists()


def test_a_dome_is_kept_as_it_is(imported):
    dome = trimesh.creation.icosphere(2, 5)
    assert area_of(imported(dome, units="m", as_surfaces=True).plan.surfaces) == pytest.approx(dome.area)
    assert len(imported(dome, units="m").plan.surfaces) > 280


@pytest.mark.parametrize("extension", ["xml", "glb", "geojson"])
def test_an_export_is_read_back_with_its_roof(tmp_path, extension):
    plan = shed("brick", "wood", 0.3, 0.1)
    gable = rt.Wall(
        points=[(9, 0), (9, 4)], z=(0, 4.5), top=[(0, 3), (2, 4.5), (4, 3)], material="brick", thickness=0.1
    )
    plan = plan.model_copy(update={"walls": [*plan.walls, gable], "surfaces": plan.surfaces[:2]})
    rt.export_plan(
        plan, path := tmp_path / f"shed.{extension}", origin=(7, 46) if extension == "geojson" else None
    )
    back = rt.import_plan(path).plan
    roof = [each for each in back.surfaces if each.material == "wood"]
    np.testing.assert_allclose(
        *(sorted(sorted(each.points) for each in own) for own in (roof, plan.surfaces)), atol=1e-4
    )
    tops = [z for wall in back.walls for _, z in wall.top]
    assert max(tops) == pytest.approx(4.5)


def test_a_placed_mesh_has_its_flat_faces_whole(tmp_path):
    frame = trimesh.creation.annulus(0.5, 1, 0.4, sections=8).subdivide()
    plan = rt.with_mesh(rt.Plan(), frame, "metal", 0.002, position=(10, 20, 1), name="ring")
    assert (
        sorted((len(each.points), len(each.holes)) for each in plan.surfaces) == [(4, 0)] * 16 + [(8, 1)] * 2
    )
    assert area_of(plan.surfaces) == pytest.approx(frame.area, rel=1e-4)
    box(0, 0, 0, 4000, 1500, 2000).export(tmp_path / "van.glb")
    van = rt.with_mesh(
        plan, tmp_path / "van.glb", "metal", 0.002, position=(1, 2, 0), heading_deg=90, units="mm"
    )
    corners = np.concatenate([each.points for each in van.surfaces[18:]])
    assert [corners.min(axis=0).tolist(), corners.max(axis=0).tolist()] == [[1, 2, 0], [3, 6, 1.5]]


@pytest.mark.parametrize(
    ("mesh", "more", "cause"),
    [
        ("van.blend", {}, "a path that ends in"),
        ("missing.obj", {}, "missing.obj"),
        (box(0, 0, 0, 1, 1, 1), {"position": (1, 2)}, "position"),
        (box(0, 0, 0, 1e-3, 1e-3, 1e-3), {"units": "mm"}, "has a size"),
        (trimesh.Trimesh(np.eye(3), [(0, 1, 2)] * 300_001, process=False), {}, "over the limit of 300,000"),
    ],
)
def test_a_mesh_that_cannot_be_placed(mesh, more, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.with_mesh(rt.Plan(), mesh, "metal", 0.002, **more)


def building(imported, outline=None, **tags):
    shape = shapely.geometry.mapping(outline or shapely.box(1000, 0, 1012, 8))
    feature = {"type": "Feature", "geometry": shape, "properties": {"building": "house", **tags}}
    return imported(
        json.dumps({"type": "FeatureCollection", "features": [feature]}), "site.geojson", units="m"
    )


@pytest.mark.parametrize(
    ("tags", "eaves", "ridge", "area"),
    [
        ({"roof:shape": "gabled", "height": 9, "roof:height": 3}, 6, 9, 2 * 12 * 5 + 24),
        ({"roof:shape": "gabled", "building:levels": 2, "roof:levels": 1}, 6, 9, 2 * 12 * 5 + 24),
        (
            {"roof:shape": "gabled", "height": 14, "roof:height": 8, "roof:orientation": "across"},
            6,
            14,
            160 + 96,
        ),
        ({"roof:shape": "hipped", "height": 10, "roof:angle": 45}, 6, 10, 96 * math.sqrt(2)),
        ({"roof:shape": "pyramidal", "height": 9, "roof:height": 3}, 6, 9, 60 + 8 * math.sqrt(45)),
        (
            {"roof:shape": "skillion", "height": 9, "roof:height": 5, "roof:direction": "E"},
            4,
            9,
            104 + 60 + 40,
        ),
    ],
)
def test_a_map_s_roof_has_its_shape(imported, tags, eaves, ridge, area):
    plan = building(imported, **tags).plan
    points = np.concatenate([each.points for each in plan.surfaces])
    assert (plan.objects[0].z, points[:, 2].min(), points[:, 2].max()) == ((0, eaves), eaves, ridge)
    assert area_of(plan.surfaces) == pytest.approx(area)
    assert not has_indoors(plan)
    if "roof:direction" in tags:
        assert set(points[points[:, 2] == ridge, 0]) == {1000}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_roof_closes_a_bent_building_with_a_yard(imported, shape):
    outline = shapely.Polygon(
        [(1000, 0), (1020, 1), (1019, 9), (1011, 8), (1010, 16), (1001, 15)]
    ) - shapely.box(1003, 3, 1006, 6)
    mesh = rt.Plan(
        surfaces=building(imported, outline, height=9, **{"roof:shape": shape}).plan.surfaces
    ).to_trimesh()
    # By the divergence theorem, it and the flat top of the walls are closed only if their areas cancel.
    assert mesh.triangles_cross.sum(axis=0) / 2 == pytest.approx([0, 0, outline.area], abs=0.05)


def test_an_unknown_roof_stays_flat_and_is_reported(imported):
    result = building(imported, height=9, **{"roof:shape": "sawtooth"})
    assert (result.plan.surfaces, "1 roof shape that is not known" in report_of(result)) == ((), True)
