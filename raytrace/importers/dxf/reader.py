"""A DXF drawing, or a DWG drawing through a converter."""

from pathlib import Path

from raytrace.errors import Argument, InputError
from raytrace.importers.draft import Draft, Sheet
from raytrace.importers.drawings.building import add_sheet
from raytrace.importers.drawings.sheet import Switches, lines_of
from raytrace.importers.drawings.sorting import Pile, piles_of
from raytrace.importers.drawings.swings import door_radii
from raytrace.importers.dxf.scale import DECLARED, clues_in
from raytrace.importers.dxf.strokes import Flattener, open_drawing
from raytrace.importers.dxf.texts import texts_of
from raytrace.importers.recovery.symbols import swing_of
from raytrace.importers.units import METRES, likeliest_unit


def read(path: Path, draft: Draft) -> None:
    options = draft.options
    if options.scale and options.units:
        raise InputError(Argument("scale") + " and " + Argument("units") + " do not go together. Give one.")
    drawing = open_drawing(path, draft.repairs)
    flattener = Flattener(drawing, draft.repairs)
    strokes = flattener.strokes()
    if not strokes:
        reasons = " ".join(f"Skipped: {each}" for each in draft.repairs.sentences("skipped")[:2])
        raise InputError(f"the drawing has no lines. {reasons or 'Export the floor plan itself.'}")
    switches = Switches(
        off=frozenset(layer.dxf.name.lower() for layer in drawing.layers if layer.is_off()),
        frozen=frozenset(layer.dxf.name.lower() for layer in drawing.layers if layer.is_frozen()),
    )
    piles = piles_of(strokes, switches, draft)
    draft.sheet = Sheet(lines_of(each for pile in piles for each in pile.strokes))
    if options.scale:
        draft.units = f"units of {options.scale:.4g} m"
    else:
        # ezdxf fills in a header that the file lacks, and R12 has no unit.
        declared = DECLARED.get(drawing.header.get("$INSUNITS", 0)) if b"$INSUNITS" in _head(path) else None
        draft.units = options.units or _unit(piles, declared, draft)
    draft.cad_unit = options.scale or METRES[draft.units]
    add_sheet(draft, piles, texts_of(flattener.space, switches), draft.cad_unit)


def _unit(piles: list[Pile], declared: str | None, draft: Draft) -> str:
    walls = lines_of(each for pile in piles if pile.role == "wall" for each in pile.strokes)
    doors = [each.points for pile in piles if pile.role in ("door", "opening") for each in pile.strokes]
    radii = [swing.radius for swing in map(swing_of, doors) if swing and swing.is_usual]
    if not len(walls):
        walls = lines_of(each for pile in piles if not pile.role or pile.is_spare for each in pile.strokes)
        if not len(walls):
            return declared or "m"
        radii = radii or door_radii(walls).tolist()
    return likeliest_unit(clues_in(walls, radii), declared, draft.repairs)


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(200_000).replace(b"\0", b"")
