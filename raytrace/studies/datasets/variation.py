"""What differs from draw to draw: materials, doors, people, and the way that antennas face."""

import math

import numpy as np

from raytrace.antennas.arrays import _turned
from raytrace.antennas.base import Antenna, Pointed
from raytrace.antennas.directions import turn_to
from raytrace.errors import InputError
from raytrace.plan.items import Material, Opening, Wall
from raytrace.plan.layers import has_layers, medium_of, traits_of
from raytrace.plan.materials import MEDIA
from raytrace.plan.model import Plan, materials_named, stack_of
from raytrace.plan.people import Person
from raytrace.studies.inputs.places import Places

_CONDUCTOR = 1e3  # S/m
_THRESHOLD, _LOWEST_DOOR, _WIDEST_DOOR = 0.1, 1.5, 2.0  # metres
_WAIST = 1.0
_ELBOW_ROOM = 0.5  # metres from a person's middle to a transmitter or to another person's
_HEIGHTS = 1.55, 1.95


def with_varied_materials(plan: Plan, spread: float, generator: np.random.Generator) -> Plan:
    """Each medium keeps its law over frequency. Air and metal stay as they are."""
    used = {
        medium
        for name in materials_named(plan)
        for medium, _ in stack_of(plan, name, None if has_layers(plan.materials, name) else 1.0)
    }
    materials = dict(plan.materials)
    for name in sorted({*MEDIA, *materials}):
        if has_layers(plan.materials, name) or (medium := medium_of(plan.materials, name)) not in used:
            continue
        if medium.c < _CONDUCTOR and (medium.a > 1 or medium.c > 0):
            denser, lossier = generator.lognormal(0, spread, 2).tolist()
            constants = {
                "permittivity": min(1 + (medium.a - 1) * denser, 1e6),
                "permittivity_exponent": medium.b or None,
                "conductivity": medium.c * lossier,
                "conductivity_exponent": medium.d or None,
            }
            materials[name] = Material(**traits_of(plan.materials, name)._asdict() | constants)
    return plan.model_copy(update={"materials": materials})


def is_door(plan: Plan, wall: Wall, opening: Opening) -> bool:
    """It has a leaf, and is either called a door or has the size of one and stands on a floor."""
    if opening.material is None:
        return False
    words = f"{opening.name or ''} {opening.material}".lower().replace("_", " ").split()
    (bottom, top), floors = opening.z, [wall.z[0], *(slab.z[1] for slab in plan.slabs)]
    is_on_floor = any(abs(bottom - floor) <= _THRESHOLD for floor in floors)
    is_sized = top - bottom >= _LOWEST_DOOR and opening.width <= _WIDEST_DOOR
    return bool({"door", "doors"} & set(words)) or (is_on_floor and is_sized and "window" not in words)


def with_open_doors(plan: Plan, chance: float, generator: np.random.Generator) -> Plan:
    """An open door is a hole."""

    def drawn(wall: Wall, opening: Opening) -> Opening:
        is_open = is_door(plan, wall, opening) and generator.random() < chance
        return opening.model_copy(update={"material": None, "thickness": None}) if is_open else opening

    walls = [
        wall.model_copy(update={"openings": [drawn(wall, each) for each in wall.openings]})
        if wall.openings
        else wall
        for wall in plan.walls
    ]
    return plan.model_copy(update={"walls": walls})


def with_people(
    plan: Plan, places: Places, counts: tuple[int, int], tx: np.ndarray, generator: np.random.Generator
) -> Plan:
    """They stand on free floor, apart from each other and from the (n, 3) transmitters."""
    count = int(generator.integers(counts[0], counts[1], endpoint=True))
    taken, people = tx, list[Person]()
    for place in places.anywhere(4 * count + 50, _WAIST, generator):
        offsets = taken - place
        is_near = (np.hypot(*offsets[:, :2].T) < _ELBOW_ROOM) & (np.abs(offsets[:, 2]) < 1.1 * _WAIST)
        if len(people) < count and not is_near.any():
            taken, (x, y, z) = np.vstack([taken, place]), place.tolist()
            facing, height = round(generator.uniform(0, 360), 1), round(generator.uniform(*_HEIGHTS), 2)
            people.append(
                Person(position=(x, y), floor=round(z - _WAIST, 3), facing_deg=facing, height=height)
            )
    if len(people) < count:
        raise InputError(f"there is no room for {count} people. Ask for fewer.")
    return plan.model_copy(update={"people": [*plan.people, *people]})


def turned(antenna: Antenna, most_tilt_deg: float, generator: np.random.Generator) -> Antenna:
    """Spun about the vertical, which is then tipped to anywhere in a cone. 180 gives all turns alike."""
    spin, towards = generator.uniform(0, 360, 2)
    tilt = math.degrees(math.acos(generator.uniform(math.cos(math.radians(most_tilt_deg)), 1)))
    return _turned(antenna, turn_to(towards, 0, tilt) @ turn_to(spin, 0, 0))


def pointing_of(antenna: Antenna) -> tuple[float, float, float]:
    """What `Antenna.pointed` takes to give it."""
    same = _turned(antenna, np.eye(3))
    assert isinstance(same, Pointed)
    return same.azimuth_deg, same.elevation_deg, same.roll_deg
