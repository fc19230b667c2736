"""A small house of two storeys, in coordinates far from the origin."""

import numpy as np

import raytrace as rt

CORNER = np.array([512_340.0, 6_789_010.0])
ROOMS = {  # x from the corner, and the floor's z
    "kitchen": (0, 3, 0.0),
    "lounge": (3, 7, 0.0),
    "study": (0, 4.5, 2.8),
    "bedroom": (4.5, 7, 2.8),
}


def at(x, y, *z):
    return [*(CORNER + np.array([x, y])).tolist(), *z]


def box(x0, y0, x1, y1):
    return [at(x0, y0), at(x1, y0), at(x1, y1), at(x0, y1)]


def house(**changes):
    """It is 7 by 4 m between the middles of its walls, which are 0.2 m thick."""
    outline, door = box(0, 0, 7, 4), {"at": 2.8, "width": 0.8}
    partitions = [
        {
            "name": name,
            "points": [at(x, 0), at(x, 4)],
            "z": [floor, floor + 2.6],
            "material": material,
            "thickness": 0.1,
            "openings": [door | {"z": [floor, floor + 2]}],
        }
        for name, x, floor, material in (("lower", 3, 0, "concrete"), ("upper", 4.5, 2.8, "plasterboard"))
    ]
    shell = {"name": "shell", "points": [*outline, outline[0]], "z": [0, 5.4]}
    fields = {
        "name": "house",
        "walls": [shell | {"material": "brick", "thickness": 0.2}, *partitions],
        "slabs": [
            {"outline": outline, "z": [z - 0.2, z], "material": material}
            for z, material in ((0, "concrete"), (2.8, "wood"), (5.6, "concrete"))
        ],
        "rooms": [
            {"name": name, "outline": box(x0, 0, x1, 4), "z": [floor, floor + 2.6]}
            for name, (x0, x1, floor) in ROOMS.items()
        ],
        "transmitters": [
            {"name": "west", "position": at(0.83, 1.37, 2.1)},
            {"name": "east", "position": at(6.21, 2.93, 1.9)},
        ],
    }
    return rt.Plan(**fields | changes)
