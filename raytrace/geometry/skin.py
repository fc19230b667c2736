"""The faces of the prisms, as triangles in space."""

from typing import NamedTuple

import numpy as np

from raytrace.geometry.records import Geometry, members_of


class Skin(NamedTuple):
    triangles: np.ndarray
    normals: np.ndarray
    """Into the air."""
    faces: np.ndarray


def upright_corners(panels: np.ndarray, bottoms: np.ndarray, tops: np.ndarray) -> np.ndarray:
    """(panel, 4, 3), in order round it."""
    along = panels["length"][:, None] * [0, 1, 1, 0]
    x, y = (
        panels["x"][:, None] + along * panels["normal_y"][:, None],
        panels["y"][:, None] - along * panels["normal_x"][:, None],
    )
    return np.stack([x, y, np.column_stack([bottoms, bottoms, tops, tops])], axis=2)


def skin_of(geometry: Geometry) -> Skin:
    owners, upright = members_of(geometry.panels, "face")
    panels, portals, faces = geometry.panels[owners], geometry.portals, geometry.faces
    halves = upright_corners(panels, faces["bottom"][upright], faces["top"][upright])[:, [0, 1, 2, 0, 2, 3]]
    under, level = members_of(geometry.columns[portals["column"][::3]], "face")
    flat = np.column_stack([portals["apex_x"], portals["apex_y"]]).reshape(-1, 3, 2)[under]
    outward = np.column_stack([panels["normal_x"], panels["normal_y"], np.zeros(len(panels))])
    return Skin(
        np.concatenate(
            [halves.reshape(-1, 3, 3), np.dstack([flat, faces["top"][level, None].repeat(3, axis=1)])]
        ),
        np.concatenate(
            [outward.repeat(2, axis=0), geometry.levels["facing"][faces["level"][level], None] * [0, 0, 1]]
        ),
        np.append(upright.repeat(2), level),
    )
