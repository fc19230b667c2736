"""The parts of a plan, as the checks that need several of them see it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from raytrace.plan.areas import Room, Vegetation
from raytrace.plan.items import Material, Object, Slab, Wall
from raytrace.plan.people import Person
from raytrace.plan.surfaces import Surface
from raytrace.plan.transmitters import Transmitter


class Parts(NamedTuple):
    materials: Mapping[str, Material]
    walls: Sequence[Wall]
    slabs: Sequence[Slab]
    surfaces: tuple[Surface, ...]
    objects: Sequence[Object]
    rooms: Sequence[Room]
    vegetation: Sequence[Vegetation]
    people: Sequence[Person]
    transmitters: Sequence[Transmitter]
