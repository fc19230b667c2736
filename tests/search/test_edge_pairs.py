"""Any two edges give a ray, along the shortest path that touches both."""

import numpy as np
import pytest
from scipy.optimize import minimize
from support.compare import corners_of
from support.scenes import BAND, FREQUENCIES, every_ray, rectangle, wall

import raytrace as rt

X, Y, Z = np.eye(3)


def block(x0, y0, x1, y1, z):
    return rt.Plan(objects=[rt.Object(outline=rectangle(x0, y0, x1, y1), z=z, material="metal")])


def screens(*spans):
    """Each is x, and its range in y and in z. The edges that rays meet are on the face toward -x."""
    return rt.Plan(walls=[wall([[x, y[0]], [x, y[1]]], "metal", 1e-3, z) for x, y, z in spans])


WIDE = (-30, 30)
TABLE = rt.Plan(slabs=[rt.Slab(outline=rectangle(-9, -9, 0, 9), z=(0, 0.04), material="metal")])

# A plan, the ends, and a point on each edge with its direction.
PAIRS = {
    "two corners of a wall's end": (
        rt.Plan(walls=[wall([[0, -30], [0, 0]], "metal", 0.2, WIDE)]),
        [[-2, -1, 0.3], [3, -1.4, 1.2]],
        [((-0.1, 0, 0), Z), ((0.1, 0, 0), Z)],
    ),
    "two corners of a block": (
        block(0, -30, 3, 0, WIDE),
        [[-2, -1, 0.3], [5, -1.4, 1.2]],
        [((0, 0, 0), Z), ((3, 0, 0), Z)],
    ),
    "two sides of a wall's top": (
        rt.Plan(walls=[wall([[0, -30], [0, 30]], "metal", 0.2, (-30, 2))]),
        [[-2, -1, 0.3], [3, 1.4, 1.2]],
        [((-0.1, 0, 2), Y), ((0.1, 0, 2), Y)],
    ),
    "over a roof": (
        block(0, -30, 4, 30, (-30, 3)),
        [[-2, -1, 1], [7, 1.4, 1.5]],
        [((0, 0, 3), Y), ((4, 0, 3), Y)],
    ),
    "across the corner of a roof": (
        block(0, 0, 30, 30, (-30, 3)),
        [[-2, 5, 1], [6, -1.5, 1.5]],
        [((0, 0, 3), Y), ((0, 0, 3), X)],
    ),
    "under a beam": (
        block(0, -30, 1, 30, (2, 30)),
        [[-2, -1, 3], [4, 1.4, 2.6]],
        [((0, 0, 2), Y), ((1, 0, 2), Y)],
    ),
    "round the rim of a slab": (TABLE, [[-1, -1, 1], [-1.5, 0.7, -0.8]], [((0, 0, 0.04), Y), ((0, 0, 0), Y)]),
    "a corner and the top of one face": (
        block(0, 0, 30, 30, (-30, 3)),
        [[-1, 2, 0], [6, 1.5, 4.5]],
        [((0, 0, 0), Z), ((0, 0, 3), X)],
    ),
    "corners of two walls": (
        screens((0, (-30, 0), WIDE), (3, (-1, 30), WIDE)),
        [[-2, 1, 0.3], [1, -3, 1.2]],
        [((5e-4, 0, 0), Z), ((3 - 5e-4, -1, 0), Z)],
    ),
    "a corner and the top of another wall": (
        screens((0, (-30, 0), WIDE), (3, WIDE, (-30, 2))),
        [[-2, 1, 0.3], [5, -1, 4.2]],
        [((5e-4, 0, 0), Z), ((3 - 5e-4, 0, 2), Y)],
    ),
    "tops of two walls": (
        screens((0, WIDE, (-30, 2)), (3, WIDE, (-30, 2.5))),
        [[-2, 1, 0.3], [5, -1, 3.2]],
        [((-5e-4, 0, 2), Y), ((3 - 5e-4, 0, 2.5), Y)],
    ),
}


def shortest_path(ends, edges):
    origins, axes = np.array(edges, float).transpose(1, 0, 2)

    def path(places):
        return np.array([ends[0], *(origins + places[:, None] * axes), ends[1]])

    def length(places):
        return np.linalg.norm(np.diff(path(places), axis=0), axis=1).sum()

    best = minimize(length, [1.0, 2.0], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-13})
    return path(best.x), best.fun


@pytest.mark.parametrize("step", [1, -1], ids=["out", "back"])
@pytest.mark.parametrize("pair", PAIRS)
def test_a_pair_of_edges_gives_one_ray(pair, step):
    plan, ends, edges = PAIRS[pair]
    path, length = shortest_path(ends, edges)
    rays = rt.trace(plan, *ends[::step], BAND, every_ray(0, 2))
    rows = [
        row
        for row in np.flatnonzero(rays.kinds == "DD")
        if np.abs(corners_of(rays[row])[::step] - path).max() < 1e-4
    ]
    assert len(rows) == 1, path
    assert rays.length[rows[0]] == pytest.approx(length, abs=1e-6)
    assert np.isfinite(rays.transfer(FREQUENCIES)[rows]).all()
    assert -160 < rays.gain_db[rows[0]] < -60
