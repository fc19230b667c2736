"""Slanted faces: Sionna RT's own scenes beside it, a scene of 100,000 triangles, and an attic's roof.

python benchmarks/surfaces.py [--house AC20-FZK-Haus.ifc] [--scene NAME ...] [rays] [maps] [attic]

It needs what speed.py needs, and times things alike. Scenes are imported at the defaults, and traced
as sheets at 3.5 GHz. Loading is timed on neither side.

Rays go to 100 seeded receivers, first with up to 3 interactions and no edge, and then with up to 2 and one
edge. Ours are complete to two reflections on surfaces, so Sionna's with three are left out of the comparison.
It also diffracts where a wall stands on a floor, where two houses make one front, and into the inside of a
wedge. Those rays are told from the scene's triangles alone, and counted apart.

Sionna's maps are those of speed.py, with no diffraction or scattering. Ours have both.
"""

import argparse
import importlib.util
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import rivals
import trimesh
from speed import AREA, HEIGHT, OFFICE, SPACING, TX, measured

import raytrace as rt

FREQUENCY = 3.5e9
_BOX = (-3.13, -2.21, 3.1), (-4.5, -4.5, 0.3), (4.5, 4.5, 4.5)
_PLATES = (-9.1, 0.3, 6.2), (-20, -9, 0.5), (20, 9, 12)
_STREET = (-33.1, 1.3, 6.2), (-60, -8, 0.5), (60, 8, 3)
_STREETS = (-150, -150, 1), (150, 150, 3)
SCENES = {  # the transmitter, and the corners of the receivers' box
    **dict.fromkeys(("box", "box_knife", "box_one_screen", "box_two_screens"), _BOX),
    **dict.fromkeys(("double_reflector", "triple_reflector"), _PLATES),
    "floor_wall": ((-1.3, 0.2, 1.4), (-2, -2, 0.1), (2, 2, 3)),
    "simple_reflector": ((-0.4, 0.1, 1.1), (-1, -1, -1), (1, 1, 2)),
    "simple_wedge": ((21.3, 17.1, 2.3), (-30, -30, -10), (30, 30, 10)),
    **dict.fromkeys(("simple_street_canyon", "simple_street_canyon_with_cars"), _STREET),
    "etoile": ((-40.3, 55.1, 25.2), *_STREETS),
    "florence": ((-20.3, -90.1, 35.2), *_STREETS),
    "munich": ((8.5, 21.1, 27.2), *_STREETS),
    "san_francisco": ((39.5, 60.1, 120.2), (-150, -150, 60), (150, 150, 100)),
}
_NEAR = 0.004  # metres


def file_of(name: str) -> Path:
    return Path(
        importlib.util.find_spec("sionna").submodule_search_locations[0], "rt/scenes", name, f"{name}.xml"
    )


def our_rays(plan: rt.Plan, tx: np.ndarray, rx: np.ndarray, depth: int, has_edges: bool) -> Callable[[], Any]:
    settings = rt.Settings(
        walls="sheet",
        max_reflections=depth,
        max_interactions=depth,
        max_diffractions=int(has_edges),
        max_reflections_if_diffracted=1,
        dynamic_range_db=None,
        remainder=False,
    )

    def work() -> tuple[np.ndarray, ...]:
        found = rt.trace(plan, tx, rx, (FREQUENCY, FREQUENCY), settings)
        return (
            found.receiver,
            found.length,
            found.kinds,
            20 * np.log10(np.abs(found.transfer([FREQUENCY])[:, 0]) + 1e-300),
        )

    return work


def is_round_a_wedge(triangles: np.ndarray, before: np.ndarray, point: np.ndarray, after: np.ndarray) -> bool:
    """Whether both legs lie in one gap of over 181 degrees between the triangles that hold the edge."""
    near = (
        triangles[
            ((triangles.min(axis=1) < point + _NEAR) & (triangles.max(axis=1) > point - _NEAR)).all(axis=1)
        ]
        - point
    )
    near = near[
        np.linalg.norm(trimesh.triangles.closest_point(near, np.zeros((len(near), 3))), axis=1) < _NEAR
    ]
    legs = trimesh.unitize([before - point, after - point])
    starts, axes = near.reshape(-1, 3), trimesh.unitize((np.roll(near, -1, axis=1) - near).reshape(-1, 3))
    # The side that passes the point and obeys Keller's law.
    axis = axes[(np.linalg.norm(np.cross(starts, axes), axis=1) + np.abs(axes @ legs.sum(axis=0))).argmin()]
    plane = np.linalg.svd(axis[None])[2][1:].T @ [1, 1j]
    corners = near[np.abs(trimesh.triangles.normals(near)[0] @ axis) < 0.01].reshape(-1, 3) @ plane
    spokes = np.sort(np.angle(corners[np.abs(corners) > _NEAR] / (legs[0] @ plane)) % (2 * np.pi))
    onward = np.angle(legs[1] @ plane / (legs[0] @ plane)) % (2 * np.pi)
    return 2 * np.pi - np.ptp(spokes) > np.radians(181) and not spokes[0] < onward < spokes[-1]


def rays(name: str) -> None:
    plan, tx = rt.import_plan(file_of(name)).plan, np.array(SCENES[name][0])
    rx = np.random.default_rng(0).uniform(*SCENES[name][1:], (100, 3))
    triangles = rt.import_plan(file_of(name), as_surfaces=True).plan.to_trimesh().triangles
    for limits in (3, False), (2, True):
        theirs = measured(rivals.sionna_rays, file_of(name), tx, rx, FREQUENCY, *limits)
        ours = measured(our_rays, plan, tx, rx, *limits)
        (receivers, lengths, all_kinds, gains), errors, false, missing = ours.result, [], 0, 0
        for receiver, length, kinds, gain, points in zip(*theirs.result.values(), strict=True):
            if kinds == "RRR" and plan.surfaces:
                continue
            is_same = (receivers == receiver) & (all_kinds == kinds) & (np.abs(lengths - length) < 2e-3)
            corners, edge = np.array([tx, *points[: len(kinds)], rx[receiver]]), kinds.find("D")
            if is_same.any():
                errors += [np.abs(gains[is_same] - gain).min()] * (edge < 0)
            elif edge >= 0 and not is_round_a_wedge(triangles, *corners[edge : edge + 3]):
                false += 1
            else:
                missing += 1
        print(f"{name}, {'with' if limits[1] else 'no'} edges: {theirs.seconds / ours.seconds:.3g}x")
        print(f"  Its {len(theirs.result['length']):,} rays take {theirs}, and our {len(lengths):,} {ours}.")
        print(f"  {false} are at no wedge, and {missing} more are not ours.")
        over, worst = np.count_nonzero(np.array(errors) > 0.1), max(errors)
        print(f"  {over} of {len(errors):,} gains are over 0.1 dB apart; at most {worst:.3f}.", flush=True)


def our_map(plan: rt.Plan, tx: np.ndarray, settings: rt.Settings | None, where: dict) -> Callable[[], int]:
    return lambda: rt.coverage(plan, tx, settings=settings, **where)["path_loss_db"].size


def maps() -> None:
    office, lump = rt.load_plan(OFFICE), trimesh.creation.icosphere(5).apply_scale((2, 0.9, 0.8))
    for x, y in (5, 3), (20, 3), (30, 11), (35, 4), (10, 11):
        office = rt.with_mesh(office, lump, "metal", 0.002, position=(x, y, 1))
    with tempfile.TemporaryDirectory() as folder:
        rt.export_plan(office, exported := Path(folder, "office.xml"))
        cases = [
            (
                f"The office with {len(office.surfaces):,} triangles",
                office,
                exported,
                TX,
                AREA,
                HEIGHT,
                SPACING,
            )
        ]
        for name, height in ("munich", 1.5), ("san_francisco", 60):
            plan, tx = rt.import_plan(file_of(name)).plan, np.array(SCENES[name][0])
            cases.append((name, plan, file_of(name), tx, (-400, -400, 400, 400), height, 4))
        for name, plan, file, tx, area, height, spacing in cases:
            theirs = measured(rivals.sionna_map, file, tx, area, height, spacing, FREQUENCY)
            print(
                f"{name}, in Sionna RT: {theirs}. {np.mean(theirs.result > 250):.0%} of its cells are empty."
            )
            where = {"band": (FREQUENCY, FREQUENCY), "area": area, "height": height, "spacing": spacing}
            for kind, settings in ("default", None), ("draft", rt.Settings.draft()):
                ours = measured(our_map, plan, tx, settings, where)
                print(f"  Our {kind}: {ours}, {theirs.seconds / ours.seconds:.3g}x", flush=True)


def attic(house: Path | None) -> None:
    if house is None:
        return print("The attic needs --house.")
    plan, where = rt.import_plan(house).plan, {"height": 3.9}
    bare = plan.model_copy(
        update={"surfaces": (), "walls": [each.model_copy(update={"top": ()}) for each in plan.walls]}
    )
    for tx in (6, 4, 4.5), (9.5, 7, 3.9):
        roofed, open_ = (measured(our_map, each, np.array(tx), None, where) for each in (plan, bare))
        print(
            f"The attic from {tx}: {roofed}, or {open_} with no roof: {roofed.seconds / open_.seconds:.3g}x"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help="by default all of them")
    parser.add_argument("--house", type=Path)
    parser.add_argument("--scene", action="append", choices=SCENES)
    options = parser.parse_args()
    parts = {
        "rays": lambda: [*map(rays, options.scene or SCENES)],
        "maps": maps,
        "attic": lambda: attic(options.house),
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)!r}. Give any of {', '.join(parts)}.")
    for name in options.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
