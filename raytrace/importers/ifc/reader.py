"""An IFC model's walls, openings, curtain walls, columns and slabs. Shapes come from the bodies alone."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from raytrace.errors import InputError
from raytrace.importers.draft import GLASS_THICKNESS, SLAB_MATERIAL, Block, Draft, Storey, Tracing
from raytrace.importers.ifc.makes import Make, labels_of
from raytrace.importers.ifc.materials import Materials
from raytrace.importers.ifc.model import Body, Model, parts_of
from raytrace.importers.ifc.pieces import FITTINGS, Piece, Pieces
from raytrace.importers.ifc.rooms import add_ceilings, add_spaces, ceilings_of
from raytrace.importers.ifc.slabs import add_missing_slabs, add_slab
from raytrace.importers.ifc.stairs import add_stairs
from raytrace.importers.ifc.walls import facing, runs_of, sections_of
from raytrace.importers.recovery.collinear import merged_runs
from raytrace.importers.recovery.joints import joined
from raytrace.importers.recovery.pitches import raised_to_meet
from raytrace.importers.recovery.runs import Cut, Hosts, Run, Span, shared, span_of, united
from raytrace.importers.recovery.shapes import NO_LINES, area_of, long_axis
from raytrace.importers.recovery.stacking import stacked, stacked_blocks
from raytrace.importers.words import folded, pattern_of
from raytrace.plan.materials import PRESETS
from raytrace.plan.tessellation import cut_at

_IS_FLOOR = pattern_of("floor floors slab* paving *boden* decke dalle plancher losa forjado solaio vloer*")
_IS_WALL = pattern_of("wall walls partition* *wand mur cloison muro pared parede parete")
_IS_FITTING = pattern_of(
    "lamp* light* sconce* cabinet* cupboard* shelf shelves mount* hung clock* mirror* socket* outlet* switch*"
    " drain* box boxes sign signs tv heater* radiator* *leuchte* *ablauf* *schrank* leinwand"
)
_LEAVES = ("coated_glazing", "steel_door", "fire_door")
_NOT_BUILDING = ("IfcFeatureElement", "IfcVirtualElement")
_PANELS = ("IfcPlate", "IfcDoor", "IfcWindow", "IfcWall", "IfcCurtainWall")


def read(path: Path, draft: Draft) -> None:
    model = Model(path, draft)
    _Reader(model, draft).read()


class _Reader:
    def __init__(self, model: Model, draft: Draft) -> None:
        self._model, self._draft, self._materials = model, draft, Materials(model, draft)
        self._bodies: dict[int, Body] = {}
        self._pieces = Pieces(model, draft, self._bodies)
        self._lift = 0.0

    def read(self) -> None:
        model, draft = self._model, self._draft
        walls = [*model.all("IfcWall"), *self._proxies(is_wall=True)]
        walls += [
            each
            for each in model.all("IfcCurtainWall")
            if not any(part.is_a(kind) for part in parts_of(each) for kind in _PANELS)
        ]
        walls += [each for each in model.all("IfcPlate") if parts_of(each)]  # Sandwich panels.
        slabs = [*model.all("IfcSlab", "IfcRoof", "IfcRampFlight", "IfcRamp"), *self._proxies(is_wall=False)]
        leaves, columns = model.all("IfcDoor", "IfcWindow", "IfcPlate"), model.all("IfcColumn")
        whole = [*walls, *leaves, *columns, *(void for wall in walls for void in _voids(wall))]
        ceilings, spaces = ceilings_of(model), model.all("IfcSpace")
        racks = self._racks()
        stairs = [
            *model.all("IfcStairFlight"),
            *(each for each in model.all("IfcStair") if each.Representation),
        ]
        for elements, is_pierced in (([*slabs, *ceilings], True), ([*whole, *racks, *stairs], False)):
            parts = [
                part for each in elements for part in parts_of(each) if not any(map(part.is_a, FITTINGS))
            ]
            self._bodies |= model.bodies([*elements, *parts], is_pierced=is_pierced)
        self._put_on_ground(model.storeys())
        add_spaces(spaces, model.bodies(spaces, is_pierced=False), self._lift, draft)

        for wall, pieces in self._wholes(walls, "IfcWall"):
            runs = runs_of(wall, pieces, self._materials, draft)
            self._pierce(runs, _voids(wall))
            draft.runs += runs
        draft.runs = merged_runs(joined(draft.runs), is_sided=True)
        pitched = [
            area
            for each in self._wholes(slabs, "IfcSlab")
            for area in add_slab(*each, self._materials, draft)
        ]
        draft.runs = [raised_to_meet(run, draft.pitches) for run in draft.runs]
        for column, pieces in self._wholes(columns, "IfcColumn"):
            self._add_column(column, pieces)
        self._add_leaves(leaves)
        if not draft.runs and not draft.objects:
            raise InputError(
                f"it has no walls or columns with a shape. {self._left_out() or 'It has no elements.'}"
                " Export the architectural model."
            )
        add_missing_slabs(draft, area_of(pitched))
        add_ceilings([(each, self._pieces.body_of(each)) for each in ceilings], draft)
        for _, pieces in self._wholes(stairs, "IfcStairFlight"):
            add_stairs(pieces, self._materials, draft)
        for rack in racks:
            self._add_rack(rack)
        if left_out := self._left_out():
            draft.repairs.say("skipped", left_out)
        self._trace([*walls, *leaves, *columns])

    def _proxies(self, *, is_wall: bool) -> list[Any]:
        """Those whose names say that they are walls, or floors, and not things fixed to one."""
        found = []
        for each in self._model.all("IfcBuildingElementProxy"):
            words = folded(each.Name or "")
            is_named = (
                _IS_WALL.search(words) if is_wall else _IS_FLOOR.search(words) and not _IS_WALL.search(words)
            )
            if is_named and not _IS_FITTING.search(words):
                found.append(each)
        return found

    def _racks(self) -> list[Any]:
        """Furnishings are otherwise left out. A user's pattern has matched only if it takes one in."""
        matched = set(self._draft.matched)
        found = [
            each
            for each in self._model.all("IfcFurnishingElement", "IfcBuildingElementProxy")
            if "loaded_racking" in map(self._draft.material_for, labels_of(each))
        ]
        self._draft.matched = matched
        self._draft.chosen(*(label for each in found for label in labels_of(each)))
        return found

    def _add_rack(self, rack: Any) -> None:
        """A model shows the bare frame, which the goods then fill."""
        if (body := self._pieces.body_of(rack)) is not None:
            outline = shapely.multipoints(body.reshape(-1, 3)[:, :2]).oriented_envelope
            self._draft.objects.append(Block(outline, span_of(body[..., 2]), "loaded_racking", rack.Name))
            self._draft.layers[labels_of(rack)[0], "loaded_racking"] += 1
            self._draft.repairs.count("guessed", "rack", "taken as full of goods.")

    def _wholes(self, elements: list[Any], kind: str) -> list[tuple[Any, list[Piece]]]:
        """Each with its pieces. One that is a part of another is among that one's."""
        found = {}
        for each in sorted(elements, key=lambda each: -len(parts_of(each))):
            found[each.id()] = self._pieces.of(each, kind)
        return [(each, found[each.id()]) for each in elements if found[each.id()]]

    def _put_on_ground(self, storeys: list[Storey]) -> None:
        """A map is drawn at z = 1.2 by default, and a model may stand at its height above the sea."""
        bottoms = [float(each.triangles[..., 2].min()) for each in self._bodies.values()]
        levels = [storey.z for storey in storeys] or [min(bottoms, default=0.0)]
        if bottoms and not min(bottoms) - 3 < 0 < max(bottoms) + 3:
            named = [each.Elevation or 0.0 for each in self._model.all("IfcBuildingStorey")]
            self._lift = -(levels[int(np.abs(named).argmin())] if len(named) == len(levels) else min(levels))
            self._draft.repairs.say(
                "guessed", f"The ground floor is at z = {-self._lift:g} m, and is moved to 0."
            )
            for body in self._bodies.values():
                body.triangles[..., 2] += self._lift
        self._draft.storeys = [Storey(name, z + self._lift) for name, z in storeys]

    def _pierce(self, runs: list[Run], voids: list[Any]) -> None:
        """The layers of a wall may each have an opening of their own, which together are one."""
        found = [
            (void, body.reshape(-1, 3)) for void in voids if (body := self._pieces.body_of(void)) is not None
        ]
        outlines = [shapely.multipoints(points[:, :2]).convex_hull for _, points in found]
        cut, placed = set[int](), []
        for run in runs:
            groups: dict[tuple[Span, Span], list[int]] = {}
            for index, (_, points) in enumerate(found):
                place = span_of(run.along(points[:, :2])), span_of(points[:, 2])
                if outlines[index].intersection(run.body).area > 1e-4 and shared(place[1], run.z) > 0:
                    groups.setdefault(
                        next((key for key in groups if _is_same(key, place)), place), []
                    ).append(index)
            for members in groups.values():
                shapes = [found[index][1] for index in members]
                across = span_of(run.across(np.concatenate(shapes)[:, :2]))
                # A recess does not go through.
                if shared(across, (-run.thickness / 2, run.thickness / 2)) <= 0.7 * run.thickness:
                    continue
                leaves = list(dict.fromkeys(leaf for index in members for leaf in _leaves(found[index][0])))
                material = self._of_leaf(leaves[0]) if len(leaves) == 1 else None
                placed += leaves if material else []
                # Where a rebate makes one layer's opening the wider, the narrowest is the way through.
                least = min(shapes, key=lambda each: np.ptp(run.along(each[:, :2])))
                near, far = map(run.at, span_of(run.along(least[:, :2])))
                name = (leaves[0] if leaves else found[members[0]][0]).Name
                run.cuts.append(
                    Cut(near, far, span_of(least[:, 2]), None if material == "skip" else material, name)
                )
                cut.update(members)
        self._pieces.used.update(each.id() for leaf in placed for each in (leaf, *parts_of(leaf)))
        self._draft.repairs.count(
            "skipped", "opening", "not going right through its wall.", len(found) - len(cut)
        )

    def _of_leaf(self, element: Any) -> str:
        make = self._pieces.makes.of(element)
        if not make.names:
            named = [
                (name, part.Name or "")
                for part in parts_of(element)
                for name in self._pieces.makes.of(part).names
            ]
            make = Make(tuple(name for name, _ in named), roles=tuple(role for _, role in named))
        return self._materials.of_leaf(element, make)

    def _add_leaves(self, elements: list[Any]) -> None:
        """Doors and windows that no opening holds, and the panels of curtain walls."""
        hosts, panes = Hosts(self._draft.runs), []
        for element in elements:
            if (body := self._pieces.body_of(element)) is None:
                continue
            (start, end, depth), z = long_axis(body.reshape(-1, 3)[:, :2]), span_of(body[..., 2])
            if depth > max(0.5, 0.4 * math.dist(start, end)) or z[1] - z[0] < depth:
                self._draft.repairs.count(
                    "skipped", element.is_a(), "lying level or sloping, as skylights do."
                )
                continue
            pane = facing(Run(start, end, depth, z, name=element.Name), np.array([0.01, 1.0]))
            if element.is_a("IfcPlate"):
                pane = self._as_panel(
                    pane, Piece(element, body, self._pieces.makes.of(element), labels_of(element))
                )
            else:
                pane = replace(pane, material=self._of_leaf(element))
            if pane.material == "skip":
                continue
            cut = Cut(start, end, z, pane.material, element.Name)
            if hosts.share(cut, 0.0) > 0.6:
                hosts.pierce(cut, 0.0)
            elif element.is_a("IfcPlate"):
                panes.append(pane)
            else:
                material = "glass" if pane.material == "double_glazing" else pane.material
                thickness = self._depth(
                    material, {"glass": GLASS_THICKNESS, "metal": 0.002}.get(material, 0.044)
                )
                panes.append(replace(pane, material=material, thickness=thickness))
        sheets = _across_mullions(panes)
        self._draft.repairs.count(
            "merged", "pane", "into the next, across any mullion.", len(panes) - len(sheets)
        )
        self._draft.runs += sheets

    def _as_panel(self, pane: Run, piece: Piece) -> Run:
        if len(piece.make.depths) > 1:
            depth = sum(piece.make.depths)
            material = self._materials.of_sheet([(piece, depth)], np.append(pane.left, 0.0))
            return replace(pane, material=material, thickness=depth)
        material = self._materials.of_solid(piece, "glass")
        material = "glass" if material == "double_glazing" else material
        depth = {"glass": min(pane.thickness, 0.025), "metal": 0.002}.get(material, pane.thickness)
        return replace(pane, material=material, thickness=self._depth(material, max(depth, 0.001)))

    @staticmethod
    def _depth(material: str, otherwise: float) -> float:
        """A body's depth takes in its frame, so a leaf that is fitted to a measurement keeps its own."""
        return sum(depth for _, depth in PRESETS[material]) if material in _LEAVES else otherwise

    def _add_column(self, column: Any, pieces: list[Piece]) -> None:
        """A clad column is all of what bears the load."""
        ends = [(z, z) for piece in pieces for z in span_of(piece.triangles[..., 2])]
        blocks: dict[str, list] = {}
        for z in itertools.pairwise(low for low, _ in united(ends, 0.002)):
            if not (cuts := sections_of(pieces, sum(z) / 2)):
                self._draft.repairs.count("skipped", column.is_a(), "with no solid body.", len(pieces) == 1)
                continue
            main = cuts[0][0]
            if len(cuts) > 1:
                names = tuple(name for piece, _ in cuts for name in piece.make.names)
                main = main._replace(make=Make(names))
            area = area_of(area for _, area in cuts)
            # A steel section is as good as its outline at these wavelengths, and has a third of the edges.
            area = area.convex_hull if area.convex_hull.area < 0.3 else area
            blocks.setdefault(self._materials.of_solid(main, SLAB_MATERIAL), []).append(
                (area.simplify(0.01), z)
            )
        blocks.pop("skip", None)
        for material, own in blocks.items():
            self._draft.objects += [Block(area, z, material, column.Name) for area, z in stacked_blocks(own)]

    def _left_out(self) -> str:
        kinds = Counter(
            each.is_a()
            for each in self._model.all("IfcElement")
            if each.Representation
            and each.id() not in self._pieces.used
            and not any(map(each.is_a, _NOT_BUILDING))
        )
        return ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common()) + "." if kinds else ""

    def _trace(self, elements: list[Any]) -> None:
        keys = {each.id() for element in elements for each in (element, *parts_of(element))}
        bodies = [body.triangles for key, body in self._bodies.items() if key in keys]
        for level in [storey.z for storey in self._draft.storeys] or [0.0]:
            lines = cut_at(np.concatenate(bodies), level + 1.0)[0] if bodies else NO_LINES
            self._draft.tracings.append(Tracing(lines, (level, level + 1.21)))


def _voids(wall: Any) -> list[Any]:
    """Its own, and those of its parts."""
    relations = (each for part in (wall, *parts_of(wall)) for each in getattr(part, "HasOpenings", ()))
    return [relation.RelatedOpeningElement for relation in relations if relation.RelatedOpeningElement]


def _leaves(void: Any) -> list[Any]:
    fillings = (each.RelatedBuildingElement for each in getattr(void, "HasFillings", ()))
    return [each for each in fillings if each and (each.is_a("IfcDoor") or each.is_a("IfcWindow"))]


def _is_same(one: tuple[Span, Span], other: tuple[Span, Span]) -> bool:
    """Whether two openings, each a span along a wall and one of height, mostly cover one another."""
    return all(
        shared(own, theirs) > 0.7 * max(own[1] - own[0], theirs[1] - theirs[0])
        for own, theirs in zip(one, other, strict=True)
    )


def _across_mullions(panes: list[Run]) -> list[Run]:
    """Panes of one make, side by side or one over another, as whole sheets."""
    reach = 0.05
    wide = stacked(
        [
            replace(run.part(-reach, run.length + reach), z=(run.z[0] - reach, run.z[1] + reach))
            for run in panes
        ]
    )
    return [
        replace(run.part(reach, run.length - reach), z=(run.z[0] + reach, run.z[1] - reach))
        for run in wide
        if run.length > 2 * reach
    ]
