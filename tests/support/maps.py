"""Shapes in metres as GeoJSON and OpenStreetMap."""

import math

import numpy as np
import shapely
import shapely.geometry

EQUATOR, ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438  # of WGS 84
BLOCK = shapely.box(-20, -10, 20, 10)
WEST, EAST = shapely.box(-4, -2.5, 0, 2.5), shapely.box(0, -2.5, 4, 2.5)


def in_degrees(shape, longitude=11.0, latitude=60.0):
    """From metres east and north, by the ellipsoid's radii of curvature."""
    squash = 1 - ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    radii = (
        EQUATOR
        / squash**0.5
        * np.array([math.cos(math.radians(latitude)), (1 - ECCENTRICITY_SQUARED) / squash])
    )
    return shapely.transform(
        shape, lambda points: np.degrees(points / radii) + np.array([longitude, latitude])
    )


def geojson(*features, place=in_degrees, **members):
    items = [
        {"type": "Feature", "properties": tags, "geometry": shapely.geometry.mapping(place(shape))}
        for shape, tags in features
    ]
    return {"type": "FeatureCollection", "features": items, **members}


def osm(*features, more=""):
    nodes, ways = {}, []
    for number, (shape, tags) in enumerate(features, 1):
        ids = [
            nodes.setdefault(tuple(at), [len(nodes) + 1, ""])
            for at in shapely.get_coordinates(in_degrees(shape))
        ]
        text = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        if len(ids) == 1:
            ids[0][1] = text
        else:
            ways.append(
                f'<way id="{number}">' + "".join(f'<nd ref="{ref}"/>' for ref, _ in ids) + f"{text}</way>"
            )
    points = (f'<node id="{ref}" lon="{x}" lat="{y}">{text}</node>' for (x, y), (ref, text) in nodes.items())
    return f'<osm version="0.6">{"".join([*points, *ways])}{more}</osm>'
