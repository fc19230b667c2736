import numpy as np
import pytest
import shapely
import trimesh
from support.slants import shed, surface

import raytrace as rt
from raytrace.geometry.floors import indoors_at
from raytrace.plan.section import section_of
from raytrace.plan.tessellation import shadow_of

SLOPE = [(0, 0, 0), (4, 0, 2), (4, 4, 2), (0, 4, 0)]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"points": [*SLOPE[:3], (0, 4, 0.1)]}, "not flat"),
        ({"points": [SLOPE[n] for n in (0, 2, 1, 3)]}, "crosses or touches itself"),
        ({"points": [(0, 0, 0), (1, 1, 1), (3, 3, 3)]}, "one line"),
        (
            {
                "points": [
                    (4, 3, 2),
                    (4, 2, 1.8),
                    (13, 2, 1.8),
                    (13, 6, 2.6),
                    (0, 6, 2.6),
                    (3, 6, 2.6),
                    (3, 3, 2),
                ]
            },
            "touches",
        ),
        ({"points": SLOPE[:2]}, "three different points"),
        ({"points": [(0, 0), (1, 0), (1, 1)]}, r"points\[0\]"),
        ({"holes": [[(1, 1, 0), (2, 1, 0), (2, 2, 0)]]}, "not in its surface's plane"),
        ({"holes": [[(1, 1, 0.5), (6, 1, 3), (2, 2, 1)]]}, "reaches its surface's edge"),
        ({"material": "wod"}, "unknown material"),
        ({"thickness": None}, "'thickness' is missing"),
    ],
)
def test_a_bad_surface_is_named_with_its_fault(changes, cause):
    with pytest.raises(rt.InputError, match=rf"(?s)surfaces\[0\].*{cause}"):
        rt.Plan(surfaces=[{"points": SLOPE, "material": "wood", "thickness": 0.1} | changes])


def test_too_many_are_refused_before_they_are_checked():
    with pytest.raises(rt.InputError, match="300,001 surfaces, over the limit"):
        rt.Plan(surfaces=[{}] * 300_001)


def test_corners_rounded_to_millimetres_are_flat_enough():
    corners = np.array([(0, 0), (7.3, 0.2), (7.1, 4.4), (3.3, 6.1), (0.1, 3.9)])
    points = np.column_stack([corners, corners @ [0.7371, 0.4123]]).round(3)
    rays = rt.trace(
        rt.Plan(surfaces=[surface(points)]), (3, 3, 0), (3, 3, 9), settings=rt.Settings(max_diffractions=0)
    )
    assert len(rays) == 0


@pytest.mark.parametrize("extension", ["json", "yaml"])
def test_they_are_saved(tmp_path, extension):
    shed().save(path := tmp_path / f"shed.{extension}")
    assert rt.load_plan(path) == shed()


def test_a_section_cuts_the_roof_where_it_is_at_that_height():
    cut = shapely.union_all([shape for _, shape in section_of(shed(), 3.75).cut])
    assert cut.bounds == pytest.approx((0, 1, 6, 3), abs=0.002)
    assert not cut.contains(shapely.Point(3, 2))


def test_exports_hold_them(tmp_path):
    mesh = rt.Plan(surfaces=[surface(SLOPE, "wood", 0.1)]).to_trimesh()
    assert (mesh.area, mesh.metadata["materials"]) == (pytest.approx(4 * 20**0.5), ["wood"] * 2)
    assert rt.export_plan(shed(), tmp_path / "shed.glb") == []
    rt.export_plan(shed(), tmp_path / "shed.xml")
    area = sum(trimesh.load(each).area for each in (tmp_path / "shed-meshes").iterdir())
    assert area == pytest.approx(20 * 3 + 24 + 2 * 6 * 2.5 + 2 * 3)


GABLE = {"points": [(0, 0), (8, 0)], "z": (0, 5), "material": "brick", "thickness": 0.2}


def test_a_section_cuts_a_gable_where_it_is_so_high():
    plan = rt.Plan(walls=[GABLE | {"top": [(0, 2), (4, 5), (8, 2)]}])
    cuts = [shapely.union_all([shape for _, shape in section_of(plan, z).cut]) for z in (1, 3.5)]
    assert [each.bounds for each in cuts] == [(0, -0.1, 8, 0.1), pytest.approx((2, -0.1, 6, 0.1))]
    assert cuts[1].area == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        ([(0, 2), (4, 6)], "outside the wall's height"),
        ([(4, 2), (1, 3)], "in order"),
        ([2, 5], "wrong shape"),
    ],
)
def test_a_bad_top_is_named_with_its_fault(top, cause):
    with pytest.raises(rt.InputError, match=rf"(?s)walls\[0\].top.*{cause}"):
        rt.Plan(walls=[GABLE | {"top": top}])


def test_the_shadow_of_a_mesh_is_that_of_its_triangles():
    ring = trimesh.creation.torus(2, 0.5).apply_transform(trimesh.transformations.euler_matrix(0.5, 0.2, 0))
    above = ring.slice_plane((0, 0, -0.3), (0, 0, 1))
    expected = shapely.union_all(shapely.make_valid(shapely.polygons(above.triangles[..., :2])))
    assert (shadow_of(ring.triangles, -0.3) ^ expected).area < 1e-5 * expected.area


def test_what_lies_under_a_roof_is_indoors():
    open_sided = shed().model_copy(update={"walls": []})
    assert indoors_at(open_sided, 1.2).area == pytest.approx(24)
    assert indoors_at(open_sided.model_copy(update={"surfaces": []}), 1.2).is_empty
