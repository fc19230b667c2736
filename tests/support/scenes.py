"""Small plans with known answers."""

from pathlib import Path

import numpy as np

import raytrace as rt

DATA = Path(__file__).parents[1] / "data"
FREQUENCIES = np.array([1.0e9, 2.7e9, 5.0e9, 7.9e9, 10.6e9])
BAND = (1.0e9, 10.6e9)


def rectangle(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def ring(outline):
    return [*outline, outline[0]]


def wall(points, material="concrete", thickness=0.2, z=(0, 3), **more):
    return rt.Wall(points=points, z=z, material=material, thickness=thickness, **more)


def endless_wall(x, material, thickness):
    return wall([[x, -200], [x, 200]], material, thickness, z=(-200, 200))


def ground(material):
    return rt.Slab(outline=rectangle(-500, -500, 500, 500), z=(-4, 0), material=material)


def room(width=6.0, depth=4.0, height=3.0, material="concrete", thickness=0.2, **more):
    """Walls on the rectangle from the origin, between a floor and a ceiling that reach their centre lines."""
    outline = rectangle(0, 0, width, depth)
    return rt.Plan(
        walls=[wall(ring(outline), material, thickness, (0, height)), *more.pop("walls", [])],
        slabs=[
            rt.Slab(outline=outline, z=z, material=material)
            for z in ((-thickness, 0), (height, height + thickness))
        ],
        **more,
    )


def every_ray(reflections=0, diffractions=0, **more):
    return rt.Settings(
        max_reflections=reflections, max_diffractions=diffractions, dynamic_range_db=None, **more
    )


def field(plan, tx, rx, settings, frequencies=FREQUENCIES, **antennas):
    """H as (receiver, frequency)."""
    band = np.min(frequencies), np.max(frequencies)
    return rt.trace(plan, tx, rx, band, settings).channel(frequencies, **antennas).transfer


def moved(plan, matrix, shift):
    """The plan with `matrix @ point + shift` for each point. A mirror keeps each layer on its own side."""

    def place(points):
        return np.asarray(points) @ np.transpose(matrix) + shift[:2]

    def carried(item, key, **more):
        return item.model_copy(update={key: place(getattr(item, key)), "z": np.add(item.z, shift[2]), **more})

    def carried_wall(item):
        openings = [each.model_copy(update={"z": np.add(each.z, shift[2])}) for each in item.openings]
        item = carried(item, "points", openings=openings)
        return reversed_wall(item) if np.linalg.det(matrix) < 0 else item

    return plan.model_copy(
        update={
            "walls": [carried_wall(each) for each in plan.walls],
            "slabs": [
                carried(each, "outline", holes=[place(hole) for hole in each.holes]) for each in plan.slabs
            ],
            "objects": [carried(each, "outline") for each in plan.objects],
        }
    )


def reversed_wall(item):
    length = np.linalg.norm(np.diff(item.points, axis=0), axis=1).sum()
    openings = [each.model_copy(update={"at": length - each.at - each.width}) for each in item.openings]
    return item.model_copy(update={"points": np.array(item.points)[::-1], "openings": openings})
