"""What a building is. Lengths are metres and z is up."""

from pydantic import BaseModel, ConfigDict

from raytrace.plan.materials import MEDIA, Medium, Stack

Point = tuple[float, float]
Span = tuple[float, float]


class _Item(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Layer(_Item):
    material: str
    thickness: float


class Material(_Item):
    permittivity: float | None = None
    conductivity: float | None = None
    layers: tuple[Layer, ...] | None = None


class Opening(_Item):
    at: float
    width: float
    z: Span
    material: str | None = None
    thickness: float | None = None


class Wall(_Item):
    points: tuple[Point, ...]
    z: Span
    material: str
    thickness: float | None = None
    openings: tuple[Opening, ...] = ()


class Slab(_Item):
    outline: tuple[Point, ...]
    z: Span
    material: str
    holes: tuple[tuple[Point, ...], ...] = ()


class Object(_Item):
    outline: tuple[Point, ...]
    z: Span
    material: str
    thickness: float | None = None


class Plan(_Item):
    version: int = 1
    name: str | None = None
    materials: dict[str, Material] = {}
    walls: tuple[Wall, ...] = ()
    slabs: tuple[Slab, ...] = ()
    objects: tuple[Object, ...] = ()


def stack_of(plan: Plan, material: str, thickness: float | None) -> Stack:
    """The layers of an item. `thickness` is used only when the material is homogeneous."""
    custom = plan.materials.get(material)
    if custom is not None and custom.layers is not None:
        return tuple(part for layer in custom.layers for part in stack_of(plan, layer.material, layer.thickness))
    assert thickness is not None
    if custom is None:
        return ((MEDIA[material], thickness),)
    return ((Medium(custom.permittivity or 1.0, 0.0, custom.conductivity or 0.0, 0.0), thickness),)


def is_layered(plan: Plan, material: str) -> bool:
    """Whether a material brings its own thickness."""
    return material in plan.materials and plan.materials[material].layers is not None


def label(plan: Plan, key: str, index: int, opening: int | None = None) -> str:
    """How messages and ray tables name an item: `walls[3]`, or `walls[3].openings[0]`."""
    return f"{key}[{index}]" + ("" if opening is None else f".openings[{opening}]")
