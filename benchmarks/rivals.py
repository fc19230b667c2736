"""Sionna RT and DiffeRT, given our sheet geometry as meshes. `speed.py` runs each in a process of its own."""

import glob
import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import raytrace as rt
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.exporters.sionna import triangles_of
from raytrace.geometry.prisms import prisms_of

_LETTERS = {0: "", 1: "R", 4: "T", 8: "D"}
_OPAQUE_DB = -200.0  # Sionna keeps rays through metal, with no field


def sheets_of(plan: rt.Plan) -> dict[tuple, np.ndarray]:
    """Triangles as (n, 3, 3), by the medium and the thickness that they stand for.

    Sionna RT has no layered materials, so it gets the thickest layer.
    """
    triangles = defaultdict(list)
    for prism in prisms_of(plan, np.zeros(2), True, frozenset()):
        triangles[max(prism.body.stack, key=lambda layer: layer[1])] += triangles_of(prism)
    return {layer: np.array(each) for layer, each in triangles.items()}


def _sionna_scene(plan: rt.Plan | Path, tx: np.ndarray, frequency: float) -> tuple[Any, Any]:
    """From a plan, or from a scene file of its own."""
    for library in glob.glob("/usr/lib/*/libLLVM-19.so"):
        os.environ.setdefault("DRJIT_LIBLLVM_PATH", library)
    import mitsuba

    mitsuba.set_variant("llvm_ad_mono_polarized")
    import sionna.rt as sionna

    is_file, objects, gigahertz = isinstance(plan, Path), [], frequency / 1e9
    scene = sionna.load_scene(str(plan) if is_file else None)
    scene.frequency = frequency
    for number, (((a, b, c, d), thickness), triangles) in enumerate(
        () if is_file else sheets_of(plan).items()
    ):
        vertices, faces = np.unique(triangles.reshape(-1, 3).round(9), axis=0, return_inverse=True)
        mesh = mitsuba.Mesh(f"mesh{number}", len(vertices), len(triangles))
        parameters = mitsuba.traverse(mesh)
        parameters["vertex_positions"] = mitsuba.Float(vertices.ravel().astype(np.float32))
        parameters["faces"] = mitsuba.UInt32(faces.ravel().astype(np.uint32))
        parameters.update()
        material = sionna.RadioMaterial(
            f"material{number}",
            thickness=thickness,
            relative_permittivity=a * gigahertz**b,
            conductivity=c * gigahertz**d,
        )
        objects.append(sionna.SceneObject(mi_mesh=mesh, name=f"object{number}", radio_material=material))
    scene.edit(add=objects)
    scene.tx_array = scene.rx_array = sionna.PlanarArray(
        num_rows=1, num_cols=1, pattern="iso", polarization="V"
    )
    scene.add(sionna.Transmitter("tx", position=tx.tolist()))
    return sionna, scene


def sionna_rays(
    plan: rt.Plan | Path,
    tx: np.ndarray,
    rx: np.ndarray,
    frequency: float,
    depth: int,
    has_edges: bool = False,
) -> Callable[[], dict[str, np.ndarray]]:
    """The work to time. It gives `receiver`, `length`, `kinds`, `gain_db` and `points` for each ray."""
    sionna, scene = _sionna_scene(plan, tx, frequency)
    for number, point in enumerate(rx.tolist()):
        scene.add(sionna.Receiver(f"rx{number}", position=point))
    solver = sionna.PathSolver()

    def work() -> dict[str, np.ndarray]:
        paths = solver(scene, max_depth=depth, diffraction=has_edges, edge_diffraction=has_edges)
        power = sum(np.array(part, float).reshape(len(rx), -1) ** 2 for part in paths.a)
        is_ray = np.array(paths.valid).reshape(power.shape) & (power > 10 ** (_OPAQUE_DB / 10))
        codes = np.array(paths.interactions).reshape(-1, *power.shape)[:, is_ray].T.tolist()
        return {
            "receiver": np.nonzero(is_ray)[0],
            "length": np.array(paths.tau, float).reshape(power.shape)[is_ray] * SPEED_OF_LIGHT,
            "kinds": np.array(["".join(_LETTERS[code] for code in ray) for ray in codes]),
            "gain_db": 10 * np.log10(power[is_ray]),
            "points": np.array(paths.vertices).reshape(-1, *power.shape, 3)[:, is_ray].swapaxes(0, 1),
        }

    return work


def sionna_map(
    plan: rt.Plan | Path, tx: np.ndarray, area: tuple, height: float, spacing: float, frequency: float
) -> Callable[[], np.ndarray]:
    """The work to time. It gives the loss in decibels, as (y, x)."""
    sionna, scene = _sionna_scene(plan, tx, frequency)
    solver, (left, low, right, high) = sionna.RadioMapSolver(), area

    def work() -> np.ndarray:
        gains = solver(
            scene,
            center=[(left + right) / 2, (low + high) / 2, height],
            orientation=[0.0, 0.0, 0.0],
            size=[right - left, high - low],
            cell_size=[spacing, spacing],
            samples_per_tx=10**7,
            max_depth=12,
        ).path_gain
        return -10 * np.log10(np.maximum(np.array(gains, float)[0], 1e-30))

    return work


def differt_rays(plan: rt.Plan, tx: np.ndarray, rx: np.ndarray, depth: int) -> Callable[[], int]:
    """The work to time. It gives the number of rays, and no fields."""
    import jax.numpy as jnp
    from differt.geometry import Mesh, Scene

    vertices = np.concatenate(list(sheets_of(plan).values())).reshape(-1, 3)
    mesh = Mesh(vertices=jnp.array(vertices), triangles=jnp.arange(len(vertices)).reshape(-1, 3))
    scene = Scene(transmitters=jnp.array(tx), receivers=jnp.array(rx), mesh=mesh)

    def work() -> int:
        return sum(int(scene.trace_paths(order=order).mask.sum()) for order in range(depth + 1))

    return work
