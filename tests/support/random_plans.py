"""Seeded plans in which nothing is parallel, aligned or symmetric unless it is built that way."""

import itertools

import numpy as np

import raytrace as rt
from support.building import building_of

STOREY = 2.9
DECK = 0.2
ROOM = STOREY - DECK


def _layered(*layers):
    return {"layers": [{"material": material, "thickness": thickness} for material, thickness in layers]}


MATERIALS = {
    "tile": {"permittivity": 6.0, "conductivity": 0.05},
    "clear": {"permittivity": 4.0, "conductivity": 0.0},
    "stud": _layered(("plasterboard", 0.0125), ("air", 0.075), ("plasterboard", 0.0125)),
    "tiled": _layered(("tile", 0.01), ("brick", 0.11)),
    "dry_lined": _layered(("concrete", 0.1), ("air", 0.03), ("plasterboard", 0.0125)),
    "foil_backed": _layered(("wood", 0.03), ("metal", 0.001)),
    "veneered": _layered(("glass", 0.004), ("chipboard", 0.018)),
    "joists": _layered(("chipboard", 0.022), ("air", DECK - 0.0345), ("plasterboard", 0.0125)),
}

_WALLS = [
    ("concrete", 0.15),
    ("brick", 0.24),
    ("plasterboard", 0.025),
    ("glass", 0.012),
    ("clear", 0.08),
    ("stud", None),
    ("tiled", None),
    ("dry_lined", None),
]
_METAL_WALLS = [("metal", 0.01), ("foil_backed", None)]
_LEAVES = [(None, None), (None, None), ("wood", 0.04), ("glass", 0.006), ("veneered", None), ("metal", 0.002)]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def box(centre, size, angle=0.0):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return np.asarray(centre) + np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * np.divide(size, 2) @ turn


def _heading(angle):
    return np.array([np.cos(angle), np.sin(angle)])


def _wall(rng, points, z, *, openings=0.0, metal=0.1):
    """`openings` is the chance of a door or window in each straight run."""
    material, thickness = pick(rng, _METAL_WALLS if rng.random() < metal else _WALLS)
    cut, along = [], 0.0
    for start, end in itertools.pairwise(points):
        length = np.linalg.norm(end - start)
        if length > 2.2 and rng.random() < openings:
            width = rng.uniform(0.7, 1.3)
            leaf, depth = pick(rng, _LEAVES)
            sill = pick(rng, [0.0, rng.uniform(0.6, 1.0)])
            cut.append(
                rt.Opening(
                    at=along + rng.uniform(0.4, length - width - 0.4),
                    width=width,
                    z=(z[0] + sill, z[0] + rng.uniform(1.9, 2.3)),
                    material=leaf,
                    thickness=depth,
                )
            )
        along += length
    return rt.Wall(points=points, z=z, material=material, thickness=thickness, openings=cut)


def _bent(rng, start):
    angle = rng.uniform(0, 2 * np.pi)
    bend = start + rng.uniform(1, 2.5) * _heading(angle)
    turn = pick(rng, [-1, 1]) * rng.uniform(0.2, 2.3)
    return np.array([start, bend, bend + rng.uniform(1, 2) * _heading(angle + turn)])


def _object(rng, centre, floor):
    outline = box(centre, rng.uniform(0.6, 1.4, 2), rng.uniform(0, np.pi))
    top = floor + rng.uniform(0.8, 2.1)
    made_of = pick(
        rng,
        [
            {"z": (floor, floor + ROOM), "material": "concrete"},
            {"z": (floor, top), "material": "wood"},
            {"z": (floor, top), "material": "metal"},
            {"z": (floor + 0.71, floor + 0.75), "material": "chipboard"},
            {"z": (floor, top), "material": "metal", "thickness": 0.001},
            {"z": (floor, top), "material": "wood", "thickness": 0.02},
            {"z": (floor + 0.3, top + 0.3), "material": "veneered"},
        ],
    )
    return rt.Object(outline=outline, **made_of)


def indoors(rng, *, storeys=1, features=3, decks=("concrete", "wood", "joists")):
    """A slanted shell about 8 by 6 m, and on each storey some of: a wall with two T-junctions, one that
    crosses it, a bent wall, a low partition and furniture. Upper floors have a stair hole."""
    shell = box((0, 0), (8, 6)) + rng.uniform(-0.7, 0.7, (4, 2))
    if rng.random() < 0.3:
        shell = box((0, 0), (8, 6))
    outline = shell * pick(rng, [1.0, 1.15])

    def on_side(side):
        return shell[side] + rng.uniform(0.25, 0.75) * (shell[(side + 1) % 4] - shell[side])

    def inside():
        return rng.uniform([-2.5, -1.7], [2.5, 1.7])

    walls, objects = [], []
    for floor in STOREY * np.arange(storeys):
        z = (floor, floor + pick(rng, [ROOM, ROOM, STOREY]))
        walls.append(_wall(rng, shell[[0, 1, 2, 3, 0]][:: pick(rng, [1, -1])], z, openings=0.3, metal=0.05))
        for feature in rng.permutation(6)[:features]:
            if feature == 0:
                walls.append(_wall(rng, np.array([on_side(0), on_side(2)]), z, openings=0.8))
            elif feature == 1:
                start = on_side(3)
                end = start + rng.uniform(0.6, 0.85) * (on_side(1) - start)
                walls.append(_wall(rng, np.array([start, end]), z, openings=0.5))
            elif feature == 2:
                walls.append(_wall(rng, _bent(rng, inside()), pick(rng, [z, (floor, floor + 1.6)])))
            elif feature == 3:
                middle, half = inside(), rng.uniform(0.8, 1.8) * _heading(rng.uniform(0, np.pi))
                low = (floor, floor + rng.uniform(1.0, 1.9))
                walls.append(_wall(rng, np.array([middle - half, middle + half]), low, metal=0.25))
            else:
                objects.append(_object(rng, inside(), floor))
    slabs = [
        rt.Slab(
            outline=outline,
            holes=[box(inside(), (2.2, 1.2), rng.uniform(0, np.pi))] if 0 < level < storeys else [],
            z=(level * STOREY - DECK, level * STOREY),
            material=pick(rng, decks),
        )
        for level in range(storeys + 1)
    ]
    return rt.Plan(materials=MATERIALS, walls=walls, slabs=slabs, objects=objects)


def outdoors(rng, *, features=3):
    """Things that stand apart, usually on the ground: blocks, screens and a wall with a door."""
    walls, objects = [], []
    for centre in rng.permutation(box((0, 0), (5, 4)))[:features]:
        feature, half = rng.integers(4), rng.uniform(1.2, 1.7) * _heading(rng.uniform(0, np.pi))
        ends = np.array([centre - half, centre + half])
        if feature == 0:
            walls.append(_wall(rng, ends, (0, ROOM), openings=1.0, metal=0.3))
        elif feature == 1:
            walls.append(_wall(rng, ends, (0, rng.uniform(1, 2)), metal=0.3))
        elif feature == 2:
            walls.append(_wall(rng, centre + (_bent(rng, centre) - centre) / 2, (0, 2), metal=0.3))
        else:
            objects.append(_object(rng, centre, 0.0))
    ground = rt.Slab(outline=box((0, 0), (24, 20)), z=(-0.5, 0), material="medium_dry_ground")
    return rt.Plan(materials=MATERIALS, walls=walls, objects=objects, slabs=[ground] * (rng.random() < 0.8))


def clear_of_solids(plan, points):
    """Those of the points that have 2 cm of air round them."""
    around = points[:, None] + 0.02 * np.array(list(itertools.product([-1, 0, 1], repeat=3)))
    return points[~building_of(plan).is_solid_at(around).any(axis=1)]


def points_in_air(rng, plan, count, *, storeys=1, reach=(4.6, 3.6)):
    """By default, mostly within the shell."""
    high = np.array([*reach, storeys * STOREY - DECK])
    return clear_of_solids(plan, rng.uniform(high * [-1, -1, 0], high, (4 * count + 20, 3)))[:count]
