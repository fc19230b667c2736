"""A whole building or site. Lengths are metres and z is up."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from raytrace.arguments import as_scalar
from raytrace.errors import InputError
from raytrace.io.files import written_whole
from raytrace.plan import checks
from raytrace.plan.areas import Room, Vegetation
from raytrace.plan.backdrops import Backdrop
from raytrace.plan.base import Record
from raytrace.plan.clutter import ALBEDO, HEIGHT, Albedo, Clutter, ClutterHeight, ClutterLayer, level_of
from raytrace.plan.frames import DrawingFrame
from raytrace.plan.items import Layer, Material, Object, Opening, Slab, Wall
from raytrace.plan.layers import has_layers, resolve
from raytrace.plan.limits import MAX_SURFACES, VERSION
from raytrace.plan.materials import Stack
from raytrace.plan.messages import FaultError, named, shown
from raytrace.plan.parts import Parts
from raytrace.plan.people import Person, solid_of, standing_at
from raytrace.plan.surfaces import Surface
from raytrace.plan.syntax import syntax_of
from raytrace.plan.tessellation import tessellation_of
from raytrace.plan.transmitters import Transmitter, as_saved_in
from raytrace.plan.units import check_units
from raytrace.plan.values import (
    AS_ITEMS,
    AS_NUMBER,
    FIRST_ERROR,
    FrozenDict,
    Name,
    as_number,
    list_of_at_most,
)
from raytrace.views import view

if TYPE_CHECKING:
    import trimesh
    from matplotlib.axes import Axes

__all__ = [
    "BESIDE_THE_BUILDING",
    "Layer",
    "Material",
    "Object",
    "Opening",
    "Plan",
    "Slab",
    "Transmitter",
    "Wall",
    "building_of",
    "clutter_of",
    "fields_of",
    "is_layered",
    "label",
    "materials_named",
    "solids_of",
    "stack_of",
]

BESIDE_THE_BUILDING = {"name", "transmitters", "backdrops", "drawing_frames"}

_Materials = Annotated[
    dict[Name, Material],
    BeforeValidator(lambda value: {} if value is None else value),
    AfterValidator(lambda value: FrozenDict(value)),
]


class Plan(Record):
    """A building or site: its materials, walls, slabs and objects. Lengths are metres and z is up."""

    version: int = Field(default=VERSION, json_schema_extra={"const": VERSION})
    """The version of the plan format."""
    name: Name | None = None
    """Shown in titles and saved with results."""
    materials: _Materials = Field(default_factory=FrozenDict)
    """The plan's own materials by name. They take the place of built-in ones of the same name."""
    walls: Annotated[tuple[Wall, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Walls, partitions and screens."""
    slabs: Annotated[tuple[Slab, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Floors, ceilings, roofs and the ground."""
    objects: Annotated[tuple[Object, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Furniture, columns and whole buildings."""
    clutter: Clutter | None = None
    """How full the place is of things that are not drawn: empty, light, furnished, dense or racking, or
    the share of a level ray's power that they catch in 4 m."""
    clutter_height: ClutterHeight | None = None
    """Metres from each floor to the top of its clutter. If omitted 2, or 6 for racking."""
    clutter_albedo: Albedo | None = None
    """The share of the caught power that clutter scatters at 4 GHz, and does not absorb."""
    rooms: Annotated[tuple[Room, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Named parts of the building, each of which may have its own clutter."""
    vegetation: Annotated[tuple[Vegetation, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Trees, hedges and woods."""
    people: Annotated[tuple[Person, ...], FIRST_ERROR, AS_ITEMS] = ()
    """People who stand or walk."""
    transmitters: Annotated[tuple[Transmitter, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Where to transmit from when a command is given no position."""
    backdrops: Annotated[tuple[Backdrop, ...], FIRST_ERROR, AS_ITEMS] = ()
    """The drawings that maps show under the walls. They change no result."""
    residual_sigma_db: Annotated[float, Field(ge=0, le=30), AS_NUMBER] | None = None
    """The part of the error bars that comes from what the plan does not show. Calibration sets it."""
    drawing_frames: Annotated[tuple[DrawingFrame, ...], FIRST_ERROR, AS_ITEMS] = ()
    """The unit and origin of the drawing that it was imported from. A DXF file is written in them."""
    surfaces: Annotated[tuple[Surface, ...], FIRST_ERROR, list_of_at_most(MAX_SURFACES)] = ()
    """Pitched roofs, stairs, ramps and other flat sheets at any slant."""

    @model_validator(mode="before")
    @classmethod
    def _check_first(cls, fields: Any) -> Any:
        """A newer version would explain any other fault, and size is refused before time is spent."""
        if not isinstance(fields, Mapping):
            return fields
        _check_version(fields.get("version", VERSION))
        checks.check_counts(fields)
        # Editors find the JSON Schema through "$schema".
        return {key: value for key, value in fields.items() if key not in ("$schema", "version")}

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        checks.check_counts(dict(self))  # Generators have no length until they are read.
        parts = Parts(*(getattr(self, name) for name in Parts._fields))
        check_units(parts)
        checks.check_extent(parts)
        checks.check_materials(parts)
        checks.check_transmitters(parts)
        return self

    def at(self, time: float) -> "Plan":
        """The plan with its people standing where they are after so many seconds."""
        moment = as_scalar(time, "time")
        if not any(person.route for person in self.people):
            return self
        return self.model_copy(update={"people": [standing_at(person, moment) for person in self.people]})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plan, whole or not at all, as JSON (.json) or YAML (.yaml, .yml)."""
        with written_whole(path) as temporary:
            temporary.write_text(syntax_of(path).write(fields_of(self, path)), encoding="utf-8")

    def to_trimesh(self) -> "trimesh.Trimesh":
        """The same building as a triangle mesh."""
        return view("exporters.mesh:plan_mesh")(self)

    def plot(self, height: float = 1.2, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the section at z = `height` from above, with the plan's transmitters."""
        return view("report.figures.plan:plot_plan")(self, height, ax)

    def __repr__(self) -> str:
        counts = {
            "wall": len(self.walls),
            "opening": sum(len(wall.openings) for wall in self.walls),
            "slab": len(self.slabs),
            "surface": len(self.surfaces),
            "object": len(self.objects),
            "room": len(self.rooms),
            "transmitter": len(self.transmitters),
        }
        parts = [f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items() if count]
        if self.people:
            parts.append("1 person" if len(self.people) == 1 else f"{len(self.people)} people")
        return f"<Plan{' ' + shown(self.name) if self.name else ''}: {', '.join(parts) or 'empty'}>"


def _check_version(value: Any) -> None:
    try:
        version = as_number(value)
    except InputError:
        version = 0
    if version > VERSION:
        raise InputError(
            f"the plan is in version {version:g} of the format, and this raytrace reads version {VERSION}. "
            "Upgrade raytrace."
        )
    if version != VERSION:
        raise FaultError(("version",), f"{shown(value)} is not a version of the format. Write {VERSION}.")


def fields_of(plan: Plan, path: str | os.PathLike[str] | None = None) -> dict[str, Any]:
    """As a file holds them. For the file at `path`, pattern files are named from its folder."""
    fields = {"version": plan.version, **plan.model_dump(mode="json", exclude_defaults=True)}
    if path is not None:
        folder = Path(os.path.abspath(os.path.expanduser(path))).parent
        for entry, transmitter in zip(fields.get("transmitters", ()), plan.transmitters, strict=True):
            entry |= {"antenna": as_saved_in(folder, transmitter).antenna} if transmitter.antenna else {}
    return fields


def building_of(plan: Plan) -> tuple[Any, ...]:
    """All of a plan that a ray can depend on, as a key. Moving a transmitter leaves it the same."""
    others = (value for key, value in plan if key not in BESIDE_THE_BUILDING and key != "surfaces")
    return *others, tessellation_of(plan.surfaces).digest


def stack_of(plan: Plan, material: str, thickness: float | None) -> Stack:
    """The layers of an item, which add up to `thickness` whenever that is given.

    A homogeneous material needs a thickness. A layered one has its own; given another, as a slab's z
    span may be, its thickest layer takes up the difference.
    """
    return resolve(plan.materials, material, thickness)


def clutter_of(plan: Plan, room: Room | None) -> ClutterLayer:
    """In a room, or outside all of them."""
    givers: list[Plan | Room] = [plan] if room is None else [room, plan]
    level = level_of(next((each.clutter for each in givers if each.clutter is not None), None))
    place = 1 if room is not None and room.clutter is not None else len(givers)
    heights, albedos = [each.clutter_height for each in givers], [each.clutter_albedo for each in givers]
    heights.insert(place, level.height)
    albedos.insert(place, level.albedo)
    return ClutterLayer(
        level.share,
        next((each for each in heights if each is not None), HEIGHT),
        next((each for each in albedos if each is not None), ALBEDO),
    )


def materials_named(plan: Plan) -> list[str]:
    """By its items, but for its people, and each once."""
    openings = [opening for wall in plan.walls for opening in wall.openings]
    items: tuple[Any, ...] = (*plan.walls, *openings, *plan.slabs, *plan.objects, *plan.surfaces)
    return list(dict.fromkeys(item.material for item in items if item.material is not None))


def solids_of(plan: Plan) -> tuple[Object, ...]:
    """Its objects, and then its people as objects."""
    return (*plan.objects, *map(solid_of, plan.people))


def is_layered(plan: Plan, material: str) -> bool:
    """Whether a material brings its own thickness."""
    return has_layers(plan.materials, material)


def label(plan: Plan, key: str, index: int, opening: int | None = None) -> str:
    """How messages and ray tables name an item: `walls[3]`, or `walls[3].openings[0] (front door)`.

    An opening with no name of its own takes that of its wall.
    """
    item = getattr(plan, key)[index]
    if opening is None:
        return named(f"{key}[{index}]", item.name)
    return named(f"{key}[{index}].openings[{opening}]", item.openings[opening].name or item.name)
