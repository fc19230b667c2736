"""What a building is, and its file format."""

from raytrace.plan.areas import Room, Vegetation
from raytrace.plan.items import Layer, Material, Object, Opening, Slab, Wall
from raytrace.plan.model import Plan
from raytrace.plan.people import Person
from raytrace.plan.surfaces import Surface
from raytrace.plan.transmitters import Transmitter

__all__ = [
    "Layer",
    "Material",
    "Object",
    "Opening",
    "Person",
    "Plan",
    "Room",
    "Slab",
    "Surface",
    "Transmitter",
    "Vegetation",
    "Wall",
]
