"""The parts of a plan, each with the checks that need no other part. Lengths are metres and z is up."""

import itertools
import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

import shapely
from pydantic import AfterValidator, Field, model_validator

from raytrace.errors import InputError
from raytrace.plan.base import Record
from raytrace.plan.limits import DRAWING_TOLERANCE, MIN_LENGTH
from raytrace.plan.materials import FILM, LEAST_SHEET_RESISTANCE
from raytrace.plan.messages import FaultError
from raytrace.plan.values import (
    AS_ITEMS,
    AS_NUMBER,
    FIRST_ERROR,
    Length,
    Name,
    Point,
    Points,
    Profile,
    Span,
    Thickness,
)


def _simple(points: tuple[Point, ...]) -> tuple[Point, ...]:
    if len(set(points)) < 3:
        raise InputError("an outline needs three different points or more. Add the missing corners.")
    polygon = shapely.polygons(points)
    if polygon.is_valid:
        return points
    if polygon.convex_hull.area == 0:
        raise InputError("the points lie on one line. Give an outline with an area, or draw a wall instead.")
    place = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").split()
    near = ", ".join(f"{float(coordinate):.10g}" for coordinate in place)
    raise InputError(
        f"the outline crosses or touches itself at ({near}). List its corners in order around the edge."
    )


def _not_before_the_start(at: float) -> float:
    if at < -DRAWING_TOLERANCE:
        raise InputError(f"{at:g} is before the start of the wall. Give 0 or more.")
    return at


Outline = Annotated[Points, AfterValidator(_simple)]

_SHEET_MATERIALS = {"sheet_resistance": FILM, "wire_spacing": "metal", "wire_diameter": "metal"}


class Layer(Record):
    """One layer of a layered material, or a film or a grid of wires between two layers."""

    material: Name
    """The name of a material. A film or a grid needs none."""
    thickness: Thickness | None = None
    """In metres. Omitted for a film, a grid, or a material that is itself layered."""
    sheet_resistance: Annotated[float, Field(ge=LEAST_SHEET_RESISTANCE, le=1e5), AS_NUMBER] | None = None
    """Of a conducting film, in ohms per square."""
    wire_spacing: Annotated[float, Field(ge=1e-3, le=1), AS_NUMBER] | None = None
    """Of a square grid of wires or bars, in metres between their centres."""
    wire_diameter: Annotated[float, Field(ge=1e-5), AS_NUMBER] | None = None
    """In metres, and at most a fifth of the spacing."""

    @model_validator(mode="before")
    @classmethod
    def _with_the_material_of_a_sheet(cls, value: Any) -> Any:
        if isinstance(value, Mapping) and value.get("material") is None:
            for key, material in _SHEET_MATERIALS.items():
                if value.get(key) is not None:
                    return {**value, "material": material}
        return value

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        spacing, diameter = self.wire_spacing, self.wire_diameter
        keys = [key for key in _SHEET_MATERIALS if getattr(self, key) is not None]
        if not keys:
            return self
        if self.thickness is not None or {_SHEET_MATERIALS[key] for key in keys} != {self.material}:
            raise InputError(
                f"{keys[0]!r} makes a film or a grid, which has no other material and no thickness. "
                "Give it a layer of its own, beside the one that carries it."
            )
        if (spacing is None) != (diameter is None):
            raise InputError("a grid needs both 'wire_spacing' and 'wire_diameter'. Add the missing one.")
        if spacing and diameter and diameter > 0.2001 * spacing:
            raise InputError(
                f"wires {diameter:g} m thick are over a fifth of their spacing of {spacing:g} m. "
                "Give both in metres, or use a sheet of metal for so dense a grid."
            )
        return self


def is_sheet(layer: Layer) -> bool:
    """Whether it is a film or a grid, and so takes no room."""
    return layer.sheet_resistance is not None or layer.wire_spacing is not None


class Material(Record):
    """A homogeneous medium, or a stack of layers. With neither, the built-in one of its name."""

    permittivity: Annotated[float, Field(ge=1, le=1e6), AS_NUMBER] | None = None
    """The real part of the relative permittivity."""
    conductivity: Annotated[float, Field(ge=0, le=1e12), AS_NUMBER] | None = None
    """In S/m. Omitted for a lossless medium."""
    permittivity_exponent: Annotated[float, Field(ge=-1, le=1), AS_NUMBER] | None = None
    """The permittivity is multiplied by the frequency in GHz to this power."""
    conductivity_exponent: Annotated[float, Field(ge=-1, le=4), AS_NUMBER] | None = None
    """The conductivity is multiplied by the frequency in GHz to this power."""
    layers: Annotated[tuple[Layer, ...], FIRST_ERROR, AS_ITEMS] | None = None
    """From a wall's left side (seen from above, along its points), a slab's top or an object's outside."""
    scattering: Annotated[float, Field(ge=0, le=1), AS_NUMBER] | None = None
    """The effective roughness S: a share S squared of the reflected power goes diffuse."""
    unevenness: Annotated[float, Field(ge=0, le=0.99), AS_NUMBER] | None = None
    """U, for studs, webs and joints inside: a share U squared of the transmitted power goes diffuse."""
    loss_spread: Annotated[float, Field(ge=0, le=2), AS_NUMBER] | None = None
    """One standard deviation of its loss in decibels, over that loss. It widens the error bars."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        constants = self.conductivity, self.permittivity_exponent, self.conductivity_exponent
        has_constants = any(each is not None for each in constants)
        if self.layers is None:
            traits = self.scattering, self.unevenness, self.loss_spread
            if self.permittivity is None and (has_constants or all(each is None for each in traits)):
                raise InputError("'permittivity' is missing. Give it with 'conductivity', or give 'layers'.")
        elif self.permittivity is not None or has_constants:
            raise InputError("give either 'layers' or 'permittivity' and 'conductivity', not both.")
        elif not self.layers:
            raise InputError("'layers' is empty. Add a layer with a material and a thickness.")
        elif all(map(is_sheet, self.layers)):
            raise InputError(
                "a film or a grid has no thickness. Add the layer that carries it, or one of air."
            )
        return self


class Opening(Record):
    """A hole in a wall or, with a material, a door or pane centred in the wall."""

    name: Name | None = None
    """Shown in messages and ray tables."""
    at: Annotated[float, AS_NUMBER, AfterValidator(_not_before_the_start)]
    """Metres along the wall, from its first point to the opening's near edge."""
    width: Length
    """Metres along the wall."""
    z: Span
    """[bottom, top] in metres, from the same zero as the wall's."""
    material: Name | None = None
    """The material of the door or pane. Omitted for a hole."""
    thickness: Thickness | None = None
    """Of the door or pane, in metres. Omitted for a hole or a layered material."""

    @model_validator(mode="after")
    def _hole_has_no_thickness(self) -> Self:
        if self.material is None and self.thickness is not None:
            raise InputError(
                "there is a thickness but no material. Add 'material' for a door or pane, "
                "or remove 'thickness' for a hole."
            )
        return self


class Wall(Record):
    """A vertical wall along a centre line."""

    name: Name | None = None
    """Shown in messages and ray tables."""
    points: Points
    """The centre line as [[x, y], ...] in metres, closed when the last point equals the first."""
    z: Span
    """[bottom, top] in metres."""
    material: Name
    """The name of a material."""
    thickness: Thickness | None = None
    """In metres. Omitted when the material is layered."""
    openings: Annotated[tuple[Opening, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Doors, windows and holes."""
    top: Profile = ()
    """A sloping top, as [[at, z], ...]: its heights at rising distances along the wall, all within `z`."""

    @model_validator(mode="after")
    def _holds_its_top(self) -> Self:
        for index, (at, z) in enumerate(self.top):
            if not self.z[0] <= z <= self.z[1]:
                raise FaultError(
                    ("top", index),
                    f"z = {z:g} is outside the wall's height, [{self.z[0]:g}, {self.z[1]:g}]. Let 'z' reach "
                    "from the wall's foot to its highest point.",
                )
            if index and at <= self.top[index - 1][0]:
                raise FaultError(
                    ("top", index),
                    f"{at:g} m is no further along the wall than the point before. Give [at, z] in order.",
                )
        return self

    @model_validator(mode="after")
    def _holds_its_openings(self) -> Self:
        length = sum(itertools.starmap(math.dist, itertools.pairwise(self.points)))
        if length < MIN_LENGTH:
            raise InputError("the wall has no length. Give two different points or more, or remove it.")
        bottom, top = self.z
        for index, opening in enumerate(self.openings):
            end = opening.at + opening.width
            if end > length + DRAWING_TOLERANCE:
                raise FaultError(
                    ("openings", index),
                    f"the opening runs from {opening.at:g} to {end:g} m, past the end of its wall at "
                    f"{length:g} m. Reduce 'at' or 'width'.",
                )
            if opening.z[0] < bottom - DRAWING_TOLERANCE or opening.z[1] > top + DRAWING_TOLERANCE:
                raise FaultError(
                    ("openings", index),
                    f"z [{opening.z[0]:g}, {opening.z[1]:g}] reaches outside its wall's height, "
                    f"[{bottom:g}, {top:g}]. Keep it within, measured from the same zero.",
                )
        return self


class Slab(Record):
    """A floor, ceiling, roof or the ground."""

    name: Name | None = None
    """Shown in messages and ray tables."""
    outline: Outline
    """The corners in order, as [[x, y], ...] in metres."""
    z: Span
    """[bottom, top] in metres."""
    material: Name
    """The name of a material."""
    holes: Annotated[tuple[Outline, ...], FIRST_ERROR, AS_ITEMS] = ()
    """Outlines cut out of the slab, such as stair holes."""

    @model_validator(mode="after")
    def _holds_its_holes(self) -> Self:
        if self.holes:
            outline = shapely.polygons(self.outline)
            shapely.prepare(outline)
            for index, hole in enumerate(map(shapely.polygons, self.holes)):
                if not outline.intersects(hole) or outline.touches(hole):
                    raise FaultError(
                        ("holes", index), "the hole lies outside its slab. Move it inside, or remove it."
                    )
        return self


class Object(Record):
    """An upright prism: furniture, a column or a whole building."""

    name: Name | None = None
    """Shown in messages and ray tables."""
    outline: Outline
    """The corners in order, as [[x, y], ...] in metres."""
    z: Span
    """[bottom, top] in metres."""
    material: Name
    """The name of a material."""
    thickness: Thickness | None = None
    """Of a hollow shell, in metres. Omitted for a solid, or for a shell of layered material."""
