"""A building as a reader gathers it, before it is cropped, rounded and checked as a plan."""

import difflib
import fnmatch
import itertools
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from raytrace.errors import Argument, InputError
from raytrace.importers.material_names import material_named
from raytrace.importers.options import ROLES, Options
from raytrace.importers.recovery.envelope import enclosed_by, footprints
from raytrace.importers.recovery.runs import Run, Span
from raytrace.importers.recovery.shapes import area_of, grown, polygons_in
from raytrace.importers.repairs import Repairs, listed
from raytrace.plan.items import Material
from raytrace.plan.layers import has_layers, resolve
from raytrace.plan.roofs import Rings

if TYPE_CHECKING:
    from PIL import Image

WALL_MATERIAL, SLAB_MATERIAL, DOOR_MATERIAL, WINDOW_MATERIAL = (
    "brick",
    "concrete",
    "wooden_door",
    "double_glazing",
)
WALL_THICKNESS, SLAB_THICKNESS, GLASS_THICKNESS, STOREY_HEIGHT = 0.1, 0.2, 0.01, 3.0
DIGITS = 5
"""Of a length in metres, as it is written."""
DOOR_HEIGHT, SILL_HEIGHT = 2.1, 0.9
UNSTATED = "(unstated)"
"""The material of a drawn wall, until `wall_materials` chooses one."""
_SINGLE_LINES = {"glass": GLASS_THICKNESS, "metal": 0.002, "hollow_block": 0.2, "loaded_racking": 1.1}


class Block(NamedTuple):
    """A slab or a solid object."""

    area: shapely.Geometry
    z: Span
    material: str
    name: str | None = None
    thickness: float | None = None
    """Of a hollow object's shell."""
    is_guess: bool = False
    """Whether it is a slab that the file lacks."""


class Pitch(NamedTuple):
    """A sloping slab."""

    area: shapely.Geometry
    """Seen from above."""
    plane: np.ndarray
    """a, b and c of its middle, z = a x + b y + c."""
    thickness: float
    material: str
    name: str | None

    def raised(self, points: np.ndarray) -> np.ndarray:
        """(n, 3), from (n, 2)."""
        return np.column_stack([points, points @ self.plane[:2] + self.plane[2]])

    @property
    def z(self) -> Span:
        heights = self.raised(shapely.get_coordinates(self.area))[:, 2]
        return heights.min(), heights.max()


def secant_of(plane: np.ndarray) -> float:
    """Of the slope of a `Pitch.plane`."""
    return float(np.hypot(1, np.hypot(*plane[:2])))


class Face(NamedTuple):
    """A flat polygon at any slant, with its corners as they are to be written."""

    rings: Rings
    material: str
    thickness: float | None
    name: str | None = None


class Storey(NamedTuple):
    name: str
    z: float


class Tracing(NamedTuple):
    """Lines of the source, for the preview: of one storey's height, or of all if `z` is None."""

    lines: np.ndarray
    z: Span | None = None


class Backdrop(NamedTuple):
    """A picture of one storey, as the bytes of its file, and its left, right, bottom and top."""

    content: bytes
    extent: tuple[float, float, float, float]
    z: float


class Label(NamedTuple):
    """A line of the drawing's text, which may name a room. `z` is its storey's floor."""

    text: str
    point: np.ndarray
    z: float = 0.0
    size: float = 0.0
    """The height of its letters in metres, if that is known."""


class Space(NamedTuple):
    """A room that the file itself outlines."""

    name: str | None
    area: shapely.Geometry
    z: Span


class Region(NamedTuple):
    """One of several plans, sections or details on a sheet. Its number is its place in the list, from 1."""

    bounds: tuple[float, float, float, float]
    """In metres, on the sheet."""
    description: str
    z: float | None = None
    """The floor of the storey that it became, if it was taken."""
    shift: tuple[float, float] = (0.0, 0.0)
    """From the sheet to the plan."""


class Sheet(NamedTuple):
    """A drawing as it was read, in its own unit and before its scale is known."""

    lines: np.ndarray | None = None
    picture: "Image.Image | None" = None
    size: tuple[float, float] = (0.0, 0.0)
    """Of a page or a picture."""


class Doubt(NamedTuple):
    sentence: str
    """What may be wrong, and the option to try."""
    places: shapely.Geometry
    z: float = 0.0


class Draft:
    def __init__(self, options: Options) -> None:
        self.options, self.repairs = options, Repairs()
        self.runs: list[Run] = []
        self.slabs: list[Block] = []
        self.pitches: list[Pitch] = []
        self.faces: list[Face] = []
        self.objects: list[Block] = []
        self.transmitters: list[tuple[str | None, np.ndarray]] = []
        self.materials: dict[str, Material] = dict(options.table.own)
        self.storeys: list[Storey] = []
        self.units = "m"
        self.cad_unit: float | None = None
        """The metres in the unit of a CAD drawing or a building model."""
        self.origin: tuple[float, float] | None = None
        """The longitude and latitude of x = y = 0."""
        self.tracings: list[Tracing] = []
        self.backdrops: list[Backdrop] = []
        self.labels: list[Label] = []
        self.spaces: list[Space] = []
        self.regions: list[Region] = []
        self.unused: list[Tracing] | None = None
        """The centre lines of what looks like wall in a drawing, and became none. None for other files."""
        self.doubts: list[Doubt] = []
        self.scale: float | None = None
        """Of a page or a picture: the metres per point or pixel that were used."""
        self.likely_scale: float | None = None
        """What the doors suggest, if none is known."""
        self.sheet: Sheet | None = None
        self.page, self.pages = options.page or 1, 1
        self.layers: Counter[tuple[str, str]] = Counter()
        """How many items each name in the file has, with what it is taken for."""
        self.matched: set[str] = set()
        """The user's patterns that matched a name."""

    @property
    def height(self) -> float:
        return self.options.height or STOREY_HEIGHT

    @property
    def names_held(self) -> str:
        """A sentence of the names that `layers` can match, those with most items first. It may be empty."""
        names = [name for (name, _), _ in self.layers.most_common()]
        return f"It has {listed(names, 12)}." if names else ""

    def chosen(self, *names: str) -> str | None:
        """What the user makes of an item known by these names. The last pattern that matches wins."""
        found = None
        for pattern, use in self.options.layers:
            wanted = pattern.casefold()
            if any(name == wanted or fnmatch.fnmatchcase(name, wanted) for name in map(str.casefold, names)):
                self.matched.add(pattern)
                found = use
        return found

    def doubt(self, sentence: str, places: shapely.Geometry | None = None, z: float = 0.0) -> None:
        self.doubts.append(Doubt(sentence, shapely.Point() if places is None else places, z))

    def check_layers_matched(self) -> None:
        for pattern, _ in self.options.layers:
            if pattern not in self.matched:
                names = sorted({name for name, _ in self.layers})
                near = difflib.get_close_matches(pattern.upper(), [name.upper() for name in names], 3)
                offered = [name for name in names if name.upper() in near or pattern.upper() in name.upper()]
                mend = f"Did you mean {listed(offered, 3)}?" if offered else self.names_held
                raise InputError(Argument("layers") + f": nothing is named {pattern!r:.60}. {mend}".rstrip())

    def material_for(self, name: str) -> str | None:
        """The user's choice, the user's table or the built-in words, in that order. It may be "skip"."""
        use = self.chosen(name)
        if use in ROLES[1:]:
            use = {"door": DOOR_MATERIAL, "window": "glass", "column": SLAB_MATERIAL}.get(use)
        return use or self.options.table.find(name) or material_named(name)

    def wall_material(self, name: str) -> str:
        """For a whole wall, which is more than its cavity. An unknown name gets the default, and a note."""
        material = self.material_for(name) if name else None
        if material == "air" and not self.chosen(name) and name.lower() not in ("air", "_air"):
            material = self.options.table.find(name) or "stud_partition"
        if material is None:
            material = self.options.material or WALL_MATERIAL
            if not self.options.material:
                which = f"The unknown material {name!r:.60} is" if name else "Walls of no stated material are"
                mend = Argument("layers") + " or " + Argument("materials") if name else Argument("material")
                self.repairs.say("guessed", f"{which} taken as {material}. " + mend + " overrides this.")
        return material

    def thickness_for(self, material: str) -> float:
        """Of a wall that is drawn as one line."""
        material = self.options.material or material if material == UNSTATED else material
        if has_layers(self.materials, material) and not self.options.thickness:
            return sum(depth for _, depth in resolve(self.materials, material, None))
        thickness = _SINGLE_LINES.get(material, WALL_THICKNESS)
        if not self.options.thickness:
            which = "Walls" if material == UNSTATED else f"Walls of {material}"
            self.repairs.say(
                "guessed",
                f"{which} with no thickness are {thickness:g} m thick. "
                + Argument("thickness")
                + " overrides this.",
            )
        return self.options.thickness or thickness

    def note_height(self) -> None:
        if not self.options.height:
            self.repairs.say(
                "guessed", f"Walls are {self.height:g} m high. " + Argument("height") + " overrides this."
            )

    def guess_slab(self, area: shapely.Geometry, top: float, name: str) -> None:
        """A floor or a ceiling that the file does not have."""
        material = self.options.slabs or SLAB_MATERIAL
        if material != "none" and not area.is_empty:
            self.slabs.append(Block(area, (top - SLAB_THICKNESS, top), material, name, is_guess=True))

    def floor_and_roof(self, z: Span) -> tuple[shapely.Geometry, shapely.Geometry]:
        """The areas under and over the walls between two heights. Free-standing walls get no roof."""
        level = z[0] + min(1.0, (z[1] - z[0]) / 2)
        blocks = [each.area for each in self.objects if each.z[0] <= level < each.z[1]]
        walls = grown(
            area_of([*footprints([run for run in self.runs if run.z[0] <= level < run.z[1]]), *blocks]), 1e-4
        )
        roof = grown(enclosed_by([walls]), -1e-4)
        is_closed = (
            roof.area > 0.4 * walls.convex_hull.area or walls.intersection(roof).area > 0.8 * walls.area
        )
        return roof if is_closed else area_of(polygons_in(walls.convex_hull, 2 * walls.area)), roof

    def guess_slabs(self, floors: Sequence[float], top: float) -> None:
        """A floor at each height, which also roofs the storey below, and a ceiling over `top`."""
        roof: shapely.Geometry = shapely.Polygon()
        for z in itertools.pairwise([*floors, top]):
            floor, above = self.floor_and_roof(z)
            self.guess_slab(area_of([floor, roof]), z[0], "floor")
            roof = above
        self.guess_slab(roof, top + SLAB_THICKNESS, "ceiling")
