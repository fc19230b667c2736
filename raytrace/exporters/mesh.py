"""A plan as a triangle mesh: the skin of all its solids, merged into one, and its surfaces."""

import itertools

import numpy as np
import trimesh

from raytrace.geometry.extent import extent_of
from raytrace.geometry.flatten import Flattened
from raytrace.geometry.prisms import prisms_of
from raytrace.geometry.sheets import sheets_of
from raytrace.plan.model import Plan


def plan_mesh(plan: Plan) -> trimesh.Trimesh:
    """Normals point into the air. `metadata["materials"]` names the material of each face."""
    origin = np.round(extent_of(plan, np.zeros(3)).mean(axis=0))
    flattened = Flattened(prisms_of(plan, origin, sheets=False, entered=None))
    portals, panels, faces = flattened.sides, flattened.geometry.panels, flattened.geometry.faces
    heights = np.unique([faces["bottom"], faces["top"]])
    triangles: list[list[tuple[int, float]]] = []
    bodies: list[int] = []
    for panel in panels:
        left, right = portals["left"][panel["portal"]], portals["right"][panel["portal"]]
        for face in faces[panel["first_face"] : panel["last_face"]]:
            # Cutting at every height lets neighbouring faces share whole edges.
            for low, high in itertools.pairwise(
                heights[(heights >= face["bottom"]) & (heights <= face["top"])]
            ):
                triangles += [
                    [(right, low), (left, low), (left, high)],
                    [(right, low), (left, high), (right, high)],
                ]
                bodies += [face["body"]] * 2
    for corners, column in zip(
        flattened.network.triangles, flattened.geometry.columns[portals["column"][::3]], strict=True
    ):
        for face in faces[column["first_face"] : column["last_face"]]:
            facing = flattened.geometry.levels["facing"][face["level"]]
            triangles.append([(corner, face["top"]) for corner in corners[::facing]])
            bodies.append(face["body"])
    points, numbers = np.unique(np.reshape(triangles, (-1, 2)), axis=0, return_inverse=True)
    vertices = np.column_stack([flattened.network.vertices[points[:, 0].astype(int)] + origin, points[:, 1]])
    materials = [flattened.bodies[body].material for body in bodies]
    cut = sheets_of(plan, np.zeros(2)).cut
    materials += [cut.makes[make][0] for make in cut.make_of[cut.parents]]
    whole = np.concatenate([vertices, cut.triangles.reshape(-1, 3)])
    corners = np.append(numbers, np.arange(len(vertices), len(whole))).reshape(-1, 3)
    return trimesh.Trimesh(whole, corners, process=False, metadata={"materials": materials})
