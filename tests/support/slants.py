"""Plans with surfaces, and the image method among bare polygons."""

import itertools

import numpy as np
import shapely
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import raytrace as rt
from raytrace.plan.materials import MEDIA as BUILT_IN
from raytrace.plan.materials import Medium
from support import optics
from support.brute_force import Ray
from support.optics import unit

MEDIA = {"dense": (6.0, 0.05), "light": (2.0, 0.01)}
MATERIALS = {name: rt.Material(permittivity=a, conductivity=c) for name, (a, c) in MEDIA.items()}


def surface(points, material="metal", thickness=0.002, **more):
    return rt.Surface(points=np.asarray(points, float), material=material, thickness=thickness, **more)


def as_surfaces(plan, is_chosen=lambda number: True):
    """Its walls, which have two points, and its slabs, by their middle planes. Walls are numbered first."""
    kept, surfaces = {"walls": [], "slabs": []}, []
    for number, item in enumerate([*plan.walls, *plan.slabs]):
        (low, high), is_wall = item.z, number < len(plan.walls)
        if not is_chosen(number):
            kept["walls" if is_wall else "slabs"].append(item)
        elif is_wall:
            a, b = item.points
            surfaces.append(
                surface([(*a, low), (*a, high), (*b, high), (*b, low)], item.material, item.thickness)
            )
        else:
            surfaces.append(
                surface([(*each, (low + high) / 2) for each in item.outline], item.material, high - low)
            )
    return plan.model_copy(update=kept | {"surfaces": [*surfaces, *plan.surfaces]})


def turned(plan, rotation):
    """It must hold only surfaces."""
    return plan.model_copy(
        update={
            "surfaces": [
                each.model_copy(update={"points": rotation.apply(each.points)}) for each in plan.surfaces
            ]
        }
    )


def random_polygon(rng):
    """Round its middle, and so not always convex."""
    count = rng.integers(3, 7)
    angles = (np.arange(count) + rng.uniform(0, 0.4, count)) * 2 * np.pi / count
    flat = rng.uniform(0.8, 3, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    return Rotation.from_quat(rng.normal(size=4)).apply(flat) + rng.uniform([-3, -3, 0], [3, 3, 3])


def shed(wall="metal", roof="metal", overhang=0.0, thickness=0.002, **more):
    """6 by 4 m, with eaves at 3 m and the ridge at 4.5 m along x. Its gables are surfaces."""
    outline, make = [(0, 0), (6, 0), (6, 4), (0, 4)], {"material": wall, "thickness": thickness}
    out, low = overhang, 3 - 0.75 * overhang
    pitches = [
        [(-out, y, low), (6 + out, y, low), (6 + out, 2, 4.5), (-out, 2, 4.5)] for y in (-out, 4 + out)
    ]
    return rt.Plan(
        walls=[rt.Wall(points=pair, z=(0, 3), **make) for pair in itertools.pairwise([*outline, outline[0]])],
        slabs=[rt.Slab(outline=outline, z=(-thickness / 2, thickness / 2), material=wall)],
        surfaces=[
            *(surface(each, roof, 0.002 if roof == "metal" else 0.03) for each in pitches),
            *(surface([(x, 0, 3), (x, 4, 3), (x, 2, 4.5)], **make) for x in (0, 6)),
        ],
        **more,
    )


class Polygon:
    def __init__(self, item):
        self.points = points = np.array(item.points)
        self.normal = unit(np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0))
        first = unit(points[1] - points[0])
        self.axes = np.array([first, np.cross(self.normal, first)])
        self.shape = shapely.Polygon(points @ self.axes.T)
        self.is_metal, self.thickness = item.material == "metal", item.thickness
        self.layers = [(BUILT_IN["metal"] if self.is_metal else _medium(item.material), item.thickness)]

    def height(self, point):
        return (point - self.points[0]) @ self.normal

    def image(self, point):
        return point - 2 * self.height(point) * self.normal

    def crossing(self, start, end):
        near, far = self.height(start), self.height(end)
        if near * far >= 0 or min(abs(near), abs(far)) < 1e-9:
            return None
        point = start + (end - start) * near / (near - far)
        return point if shapely.contains_xy(self.shape, *self.axes @ point) else None


def _medium(name):
    return Medium(MEDIA[name][0], 0.0, MEDIA[name][1], 0.0)


def image_rays(plan, tx, receivers, has_edges):
    """Up to two reflections, or one side of a polygon with up to one. No two polygons may share a side."""
    polygons = [Polygon(each) for each in plan.surfaces]
    sides = [
        pair for each in polygons for pair in zip(each.points, np.roll(each.points, 1, axis=0), strict=True)
    ]
    for number, rx in enumerate(np.array(receivers, float)):
        ways = [each for count in range(3) for each in itertools.product(polygons, repeat=count)]
        paths = [(mirrors, _mirrored(np.array(tx, float), mirrors, rx)) for mirrors in ways]
        for side in sides if has_edges else ():
            for before, after in [
                ((), ()),
                *(pair for each in polygons for pair in (((each,), ()), ((), (each,)))),
            ]:
                paths.append(((*before, None, *after), _bent(np.array(tx, float), before, side, after, rx)))
        for turns, corners in paths:
            if corners is not None and (ray := _ray(number, turns, corners, polygons)):
                yield ray


def _mirrored(start, mirrors, end):
    images, corners = (
        [*itertools.accumulate(mirrors, lambda point, each: each.image(point), initial=start)],
        [end],
    )
    for mirror, image in zip(mirrors[::-1], images[:0:-1], strict=True):
        corners.insert(0, mirror.crossing(image, corners[0]))
        if corners[0] is None:
            return None
    return [start, *corners]


def _bent(tx, before, side, after, rx):
    source, target = before[0].image(tx) if before else tx, after[0].image(rx) if after else rx
    way = side[1] - side[0]

    def slope(share):
        """Of the path's length, as Fermat has it."""
        point = side[0] + share * way
        return (unit(point - source) + unit(point - target)) @ way

    if slope(0) * slope(1) >= 0:
        return None
    point = side[0] + brentq(slope, 0, 1, xtol=1e-13) * way
    first, second = _mirrored(tx, before, point), _mirrored(point, after, rx)
    return first and second and first + second[1:]


def _ray(receiver, turns, corners, polygons):
    ray = Ray(receiver, np.array(corners), "".join("R" if each else "D" for each in turns))
    for (start, end), turn in zip(itertools.pairwise(corners), [*turns, False], strict=True):
        direction = unit(end - start)
        met = [
            (np.linalg.norm(point - start), each)
            for each in polygons
            if (point := each.crossing(start, end)) is not None
        ]
        for _, each in sorted(met, key=lambda pair: pair[0]):
            if each.is_metal:
                return None
            ray.steps.append((optics.transmit, each.layers, each.normal, direction, {}))
        ray.kinds += "T" * len(met) + ("" if turn is False else "R" if turn else "D")
        if turn:
            ray.steps.append(
                (optics.reflect, turn.layers, turn.normal, direction, {"lead": turn.thickness / 2})
            )
    return ray
