"""Sweet Home 3D: Home.xml in a zip archive, in centimetres and radians, with y running down."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from raytrace.errors import Argument, InputError
from raytrace.importers import draft as usual
from raytrace.importers.draft import UNSTATED, Block, Draft, Space, Storey, Tracing
from raytrace.importers.guarded import Archive, read_bytes, xml_of
from raytrace.importers.recovery.collinear import axes_of
from raytrace.importers.recovery.envelope import footprints
from raytrace.importers.recovery.joints import joined
from raytrace.importers.recovery.runs import Cut, Hosts, Run
from raytrace.importers.recovery.shapes import area_of, grown, without_cracks, without_slivers
from raytrace.importers.words import folded, pattern_of

MOST_WALLS, MOST_LEVELS = 20_000, 200
"""Walls are counted in straight pieces."""
_CM = 0.01
_FARTHEST = 1e7  # centimetres
_SAG = 0.02  # metres from a round wall to its chords
_OLD = (
    "it holds the home only in Java's own form, which is not read. Open it in Sweet Home 3D 5.3 or later,"
    " and save it again."
)
_GLAZED = pattern_of("*window* *fenster* fenetre* ventana* finestra* janela* glass glazed vitree baie")
_HOLE = pattern_of("*doorframe* frame opening *hatch arch archway doorway encadrement passage durchgang")


class _Level(NamedTuple):
    name: str
    z: float
    floor_thickness: float
    height: float


def read(path: Path, draft: Draft) -> None:
    home, draft.units = _home_in(path), "cm"
    levels = _levels_of(home, draft)
    items: dict[str, list[tuple[Element, _Level]]] = defaultdict(list)
    for item, key in _items_of(home):
        if key not in levels:
            raise InputError(
                f"a {item.tag} is on the level {key!r:.40}, which the file lacks. Save it again."
            )
        if (level := levels[key]) is not None:
            is_opening = item.tag == "doorOrWindow" or item.get("doorOrWindow") == "true"
            items["opening" if is_opening else item.tag].append((item, level))
    runs = list(
        itertools.islice((run for each in items["wall"] for run in _runs_of(*each, draft)), MOST_WALLS + 1)
    )
    if len(runs) > MOST_WALLS:
        raise InputError(f"it has over the limit of {MOST_WALLS:,} walls. Save only the part you need.")
    if not runs:
        raise InputError("the home has no walls. Draw them in Sweet Home 3D, on a level that is viewable.")
    draft.tracings += [
        Tracing(axes_of(list(own)), z) for z, own in itertools.groupby(runs, lambda run: run.z)
    ]
    draft.runs += joined(runs)
    hosts = Hosts(draft.runs)
    for item, level in items["opening"]:
        _add_opening(item, level, hosts, draft)
    _add_floors([each for each in levels.values() if each], items, draft)
    furniture = len(items["pieceOfFurniture"]) + len(items["light"]) + len(items["shelfUnit"])
    draft.repairs.count("skipped", "piece", "of furniture.", furniture)


def _home_in(path: Path) -> Element:
    if read_bytes(path).startswith(b"\xac\xed"):
        raise InputError(_OLD)
    archive = Archive(path)
    if "Home.xml" not in archive.names:
        is_old = "Home" in archive.names
        raise InputError(
            _OLD if is_old else "the archive has no Home.xml. Give a file that Sweet Home 3D saved."
        )
    home = xml_of(archive.read("Home.xml"))
    if home.tag != "home":
        raise InputError("its Home.xml describes no home. Save it again in Sweet Home 3D.")
    return home


def _number(item: Element, key: str, default: float | None = None) -> float:
    text = item.get(key)
    if text is None and default is not None:
        return default
    try:
        if abs(value := float(text or "")) <= _FARTHEST:
            return value
    except ValueError:
        pass
    problem = f"has no {key}" if text is None else f"has {key}={text!r:.40}, which is no usable number"
    raise InputError(f"a {item.tag} {problem}. Save it again in Sweet Home 3D.")


def _point(item: Element, x: str = "x", y: str = "y") -> np.ndarray:
    return np.array([_number(item, x), -_number(item, y)]) * _CM


def _levels_of(home: Element, draft: Draft) -> dict[str | None, _Level | None]:
    """By their ids. Those that are not viewable are None, and what names no level is on the ground."""
    levels: dict[str | None, _Level | None] = {}
    if len(items := home.findall("level")) > MOST_LEVELS:
        raise InputError(f"it has over the limit of {MOST_LEVELS} levels. Save only those you need.")
    for number, item in enumerate(items):
        sizes = (_number(item, key) * _CM for key in ("elevation", "floorThickness", "height"))
        level = _Level(item.get("name") or str(number), *sizes)
        levels[item.get("id", "")] = None if item.get("viewable") == "false" else level
    draft.repairs.count("skipped", "level", "marked as not viewable.", list(levels.values()).count(None))
    return levels | {None: _Level("0", 0.0, 0.0, _number(home, "wallHeight", 250) * _CM)}


def _items_of(home: Element) -> Iterator[tuple[Element, str | None]]:
    """Each visible thing and its level's id. Pieces in a group have their own places, and its level."""
    pending = [(item, item.get("level")) for item in reversed(home) if item.tag != "level"]
    while pending:
        item, level = pending.pop()
        if item.get("visible") != "false":
            yield item, level
            if item.tag == "furnitureGroup":
                pending += [(each, each.get("level", level)) for each in item]


def _runs_of(wall: Element, level: _Level, draft: Draft) -> Iterator[Run]:
    start, end = _point(wall, "xStart", "yStart"), _point(wall, "xEnd", "yEnd")
    thickness, first = _number(wall, "thickness") * _CM, _number(wall, "height", level.height / _CM) * _CM
    last, chord = _number(wall, "heightAtEnd", first / _CM) * _CM, math.dist(start, end)
    if chord < 0.005 or thickness <= 0 or max(first, last) <= 0:
        draft.repairs.count("skipped", "wall", "with no length, thickness or height.")
        return
    # A positive extent turns clockwise, as the program shows the plan.
    turn = -float(np.clip(_number(wall, "arcExtent", 0), -6.2, 6.2))
    count = 1
    if abs(turn) > 1e-4:
        radius = chord / 2 / math.sin(abs(turn) / 2)
        count = max(count, min(math.ceil(abs(turn) * math.sqrt(radius / 8 / _SAG)), 90))
    shares = np.linspace(0, 1, count + 1)
    if abs(turn) > 1e-4:
        shares = np.expm1(1j * turn * shares) / np.expm1(1j * turn)
    places = complex(*start) + complex(*(end - start)) * shares
    tops = level.z + np.linspace(first, last, count + 1).clip(0)
    for near, far in itertools.pairwise(np.column_stack([places.real, places.imag, tops])):
        top = None if first == last else np.array([near, far])
        yield Run(near[:2], far[:2], thickness, (level.z, max(near[2], far[2])), UNSTATED, top=top)


def _axis_of(piece: Element) -> Run:
    """Along its width, and as thick as its depth."""
    angle = _number(piece, "angle", 0)
    half = np.array([math.cos(angle), -math.sin(angle)]) * _number(piece, "width") * _CM / 2
    return Run(_point(piece) - half, _point(piece) + half, abs(_number(piece, "depth")) * _CM)


def _add_opening(piece: Element, level: _Level, hosts: Hosts, draft: Draft) -> None:
    """The file does not say which are doors, so that is told from the name and the sill."""
    axis, name, sill = _axis_of(piece), piece.get("name", ""), _number(piece, "elevation", 0) * _CM
    words = folded(f"{name} {piece.get('catalogId', '').rpartition('#')[2]}")
    if _HOLE.search(words) and not _GLAZED.search(words):
        kind, material = "doorway", None
    elif _GLAZED.search(words) or sill > 0.25:
        kind, material = "window", usual.WINDOW_MATERIAL
    else:
        kind, material = "door", usual.DOOR_MATERIAL
    if use := draft.chosen(name):
        material = {"door": usual.DOOR_MATERIAL, "window": usual.WINDOW_MATERIAL}.get(use, use)
    draft.layers[name, material or kind] += 1
    if material in ("skip", "wall", "column"):
        return
    z = level.z + sill, level.z + sill + _number(piece, "height") * _CM
    if hosts.pierce(Cut(axis.start, axis.end, z, material, kind), axis.thickness / 2 + 0.01):
        draft.repairs.count("guessed", kind, f"taken as {material or 'open'}.")
    else:
        draft.repairs.count("skipped", kind, "in no wall.")


def _add_floors(levels: list[_Level], items: dict[str, list[tuple[Element, _Level]]], draft: Draft) -> None:
    """Rooms give floors and ceilings, which reach under their walls. Walls with no room get guessed ones."""
    used = {level for kind in ("wall", "room") for _, level in items[kind]}
    storeys = {each.z: each for each in reversed(levels) if each in used}
    material, above = draft.options.slabs or usual.SLAB_MATERIAL, shapely.Polygon()
    under = math.inf
    for z, level in sorted(storeys.items(), reverse=True):
        runs = [run for run in draft.runs if run.z[0] == z]
        top = min(max((run.z[1] for run in runs), default=z + level.height), under)
        rooms = [(item, _area_of(item)) for item, own in items["room"] if own.z == z]
        draft.spaces += [
            Space(item.get("name"), area, (z, top)) for item, area in rooms if area.area and top > z
        ]
        draft.storeys.append(Storey(level.name, z))
        whole, roof = draft.floor_and_roof((z, z + level.height)) if runs else (shapely.Polygon(),) * 2
        walls = area_of(footprints(runs))
        floor, ceiling = (
            _slab_area(rooms, key, walls, enclosed)
            for key, enclosed in (("floorVisible", whole), ("ceilingVisible", roof))
        )
        floor = floor.difference(area_of(_stairwells(items["pieceOfFurniture"], z - level.floor_thickness)))
        depth = level.floor_thickness if level.floor_thickness > 0 else usual.SLAB_THICKNESS
        if material != "none":
            draft.slabs.append(Block(floor, (z - depth, z), material, "floor", is_guess=not rooms))
        # The storey above covers this one, apart from its stairwells and open rooms.
        if top > z:
            draft.guess_slab(
                without_slivers(ceiling.difference(above), 0.05), top + usual.SLAB_THICKNESS, "ceiling"
            )
        above, under = area_of([above, floor, roof]), z - depth
    if items["room"] and not draft.options.slabs:
        draft.repairs.say(
            "guessed", f"The floors of rooms are {material}. " + Argument("slabs") + " overrides this."
        )


def _area_of(room: Element) -> shapely.Geometry:
    points = [_point(each) for each in room.findall("point")]
    return area_of([shapely.Polygon(points)] if len(points) > 2 else [])


def _slab_area(
    rooms: list[tuple[Element, shapely.Geometry]],
    key: str,
    walls: shapely.Geometry,
    enclosed: shapely.Geometry,
) -> shapely.Geometry:
    shown, hidden = (
        area_of(area for item, area in rooms if (item.get(key) != "false") == wanted)
        for wanted in (True, False)
    )
    return without_cracks(area_of([enclosed.difference(hidden), shown, walls & grown(shown, 0.5)]), 0.02)


def _stairwells(pieces: list[tuple[Element, _Level]], underside: float) -> Iterator[shapely.Geometry]:
    for piece, level in pieces:
        if piece.get("staircaseCutOutShape"):
            foot = level.z + _number(piece, "elevation", 0) * _CM
            if foot < underside <= foot + _number(piece, "height") * _CM + 0.01:
                yield _axis_of(piece).body
