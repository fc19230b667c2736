"""The part of a block that its clipping boundary, set by XCLIP, leaves in view."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.xclip import XClip

from raytrace.importers.recovery.shapes import polygons_in


class Clip(NamedTuple):
    area: shapely.Geometry
    is_inverted: bool
    """It hides what is inside the area."""

    def pieces(self, points: np.ndarray, is_filled: bool) -> list[np.ndarray]:
        """Of a path of (n, 3) points. The outline of a filled area is closed again along the boundary."""
        is_ring = is_filled and len(points) > 3 and (points[0] == points[-1]).all()
        shape = shapely.make_valid(shapely.Polygon(points)) if is_ring else shapely.LineString(points)
        if (self.area.disjoint if self.is_inverted else self.area.covers)(shape):
            return [points]
        shown = shape.difference(self.area) if self.is_inverted else shape.intersection(self.area)
        if is_ring:
            paths = [ring for polygon in polygons_in(shown) for ring in shapely.get_rings(polygon)]
        else:
            paths = shapely.get_parts(shapely.line_merge(shown))
        return [np.nan_to_num(shapely.get_coordinates(path, include_z=True)) for path in paths]


def clip_of(insert: Any) -> Clip | None:
    """In the coordinates that the block is inserted into. A ValueError means that it has no area."""
    clip = XClip(insert)
    if not (clip.has_clipping_path and clip.is_clipping_enabled):
        return None
    if clip.is_inverted_clip:
        corners = clip.get_block_clipping_path().inner_polygon()
    else:
        boundary: Any = clip.get_spatial_filter()
        corners = boundary.inverse_insert_matrix.transform_vertices(_outline(boundary.boundary_vertices))
    placed = np.array([each.xyz[:2] for each in insert.matrix44().transform_vertices(_outline(corners))])
    if len(placed) < 3 or not np.isfinite(placed).all():
        raise ValueError
    area = shapely.union_all(polygons_in(shapely.make_valid(shapely.Polygon(placed))))
    if area.is_empty:
        raise ValueError
    shapely.prepare(area)
    return Clip(area, clip.is_inverted_clip)


def _outline(vertices: Any) -> list[Any]:
    """Two vertices are the corners of a rectangle."""
    if len(corners := list(vertices)) != 2:
        return corners
    first, last = corners
    return [first, (last.x, first.y), last, (first.x, last.y)]
