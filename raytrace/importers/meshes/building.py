"""Walls and slabs from triangles. Two faces close together are one solid, and a face alone is a sheet."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from raytrace.errors import Argument, InputError
from raytrace.importers.draft import SLAB_MATERIAL, SLAB_THICKNESS, Block, Draft, Storey, Tracing
from raytrace.importers.finishing import nothing_in_crop
from raytrace.importers.meshes.floors import broad, levels_of, paired
from raytrace.importers.meshes.polygons import check_size_as_it_is, faces_of
from raytrace.importers.meshes.pose import LEVEL, UPRIGHT, is_slanted
from raytrace.importers.meshes.slants import sort_slants
from raytrace.importers.recovery.collinear import merged_runs
from raytrace.importers.recovery.facings import Facings
from raytrace.importers.recovery.gaps import is_stump
from raytrace.importers.recovery.joints import joined
from raytrace.importers.recovery.pitches import raised_to_meet
from raytrace.importers.recovery.runs import Run, Span, shared, united
from raytrace.importers.recovery.sections import bands_of, inside_of, normals_of
from raytrace.importers.recovery.shapes import (
    NO_LINES,
    area_of,
    groups_among,
    grown,
    polygons_in,
    width_of,
    without_cracks,
)
from raytrace.importers.recovery.solids import MODELLED, Solids, solids_of
from raytrace.importers.recovery.stacking import Sections, stacked, stacked_blocks
from raytrace.importers.recovery.strips import THICKEST
from raytrace.importers.recovery.tops import with_tops
from raytrace.importers.repairs import counted, listed
from raytrace.plan.tessellation import cut_at

_MOST_SLANTED, _TOWN = 200, 200.0  # triangles, and metres across
_MOST_SHEETS = 30_000  # triangles
_MOST_LINES = 400_000  # in all sections together


Make = tuple[str | None, float | None]


class Shell(NamedTuple):
    """Triangles in metres, with z up. The file may give no material, and no thickness for a lone face."""

    triangles: np.ndarray
    material: str | None
    thickness: float | None = None


class _Band(NamedTuple):
    z: Span
    solids: Solids
    facings: Facings
    slabs: shapely.Geometry
    """Those that it lies within."""


def add_shells(draft: Draft, shells: list[Shell], *, are_sheets_centred: bool) -> None:
    """Unless sheets are centred, a floor's thickness lies under its face and a ceiling's over it."""
    makes = list(dict.fromkeys((each.material, each.thickness) for each in shells))
    triangles = np.concatenate([each.triangles for each in shells])
    labels = np.concatenate([[makes.index(each[1:])] * len(each.triangles) for each in shells]).astype(int)
    if draft.options.crop:
        low, high = np.reshape(draft.options.crop, (2, 2)) + np.array([[-2.0], [2.0]])
        is_near = ((triangles[..., :2].max(axis=1) >= low) & (triangles[..., :2].min(axis=1) <= high)).all(
            axis=1
        )
        if not is_near.any():
            raise nothing_in_crop(_bounds_of(triangles))
        triangles, labels = triangles[is_near], labels[is_near]
    if draft.options.as_surfaces or _is_past_walls(triangles, are_sheets_centred):
        _add_as_it_is(draft, triangles, labels, makes)
        draft.tracings.append(Tracing(cut_at(triangles, 1.0)[0]))
        return
    is_kept, is_left = sort_slants(draft, triangles, [each[0] for each in makes], labels, are_sheets_centred)
    _add_as_it_is(draft, triangles[is_kept], labels[is_kept], makes)
    _add_building(draft, triangles[is_left], labels[is_left], makes, are_sheets_centred)
    for storey in draft.storeys or [Storey("", 0.0)]:
        draft.tracings.append(Tracing(cut_at(triangles, storey.z + 1.0)[0], (storey.z, storey.z + 1.21)))


def _is_past_walls(triangles: np.ndarray, are_sheets: bool) -> bool:
    """Whether it is a town with roofs of all shapes, or a scene of sheets with too much detail."""
    is_sloping = is_slanted(triangles)
    if is_sloping.sum() > _MOST_SLANTED and np.ptp(triangles[..., :2], axis=(0, 1)).min() > _TOWN:
        return True
    return are_sheets and len(triangles) > _MOST_SHEETS


def _add_as_it_is(draft: Draft, triangles: np.ndarray, labels: np.ndarray, makes: list[Make]) -> None:
    check_size_as_it_is(len(triangles))
    for label in np.unique(labels):
        material = makes[label][0] or draft.wall_material("")
        draft.faces += faces_of(
            triangles[labels == label], material, makes[label][1] or draft.thickness_for(material)
        )
    if len(triangles):
        draft.repairs.say(
            "merged",
            f"{counted(len(triangles), 'triangle')} into {counted(len(draft.faces), 'surface')},"
            " each a sheet of its own.",
        )


def _add_building(
    draft: Draft, triangles: np.ndarray, labels: np.ndarray, makes: list[Make], are_sheets_centred: bool
) -> None:
    normals, areas = normals_of(triangles)
    is_level, is_upright = np.abs(normals[:, 2]) >= LEVEL, (np.abs(normals[:, 2]) <= UPRIGHT) | (areas < 1e-5)
    # A sliver's normal is noise, but a section would not close without it.
    is_upright &= np.ptp(triangles[..., 2], axis=1) > 1e-4
    clusters = [np.flatnonzero(is_upright)[members] for members in _clusters(triangles[is_upright])]
    heights = [bands_of(triangles[indices]) for indices in clusters]
    if sum(map(_count_of_lines, (triangles[indices] for indices in clusters), heights)) > _MOST_LINES:
        within = ",".join(f"{each:z.0f}" for each in _bounds_of(triangles))
        raise InputError(
            "the mesh has too much detail to find walls in. Give "
            + Argument("crop")
            + f", within {within}, or set furniture and fittings to skip with "
            + Argument("layers")
            + ". "
            + Argument("as_surfaces")
            + " keeps every face as it is."
        )
    builder = _Builder(draft, makes)
    builder.add_slabs(triangles[is_level], labels[is_level], triangles[is_upright], are_sheets_centred)
    for indices, spans in zip(clusters, heights, strict=True):
        builder.add_walls(triangles[indices], labels[indices], spans)
    builder.finish()
    draft.runs = [raised_to_meet(run, draft.pitches) for run in with_tops(draft.runs, triangles)]
    is_roofed = draft.pitches or draft.faces or not draft.runs
    if not is_roofed and not any(slab.z[0] > min(run.z[0] for run in draft.runs) + 1 for slab in draft.slabs):
        draft.repairs.say("guessed", "No level face lies over the walls, so they are open to the sky.")


def note_unknown(names: list[str], draft: Draft) -> None:
    draft.repairs.say(
        "guessed",
        f"No known material is named by {listed(names)}. Give one with "
        + Argument("layers")
        + " or "
        + Argument("materials")
        + ".",
    )


class _Builder:
    def __init__(self, draft: Draft, makes: list[Make]) -> None:
        self._draft, self._makes = draft, makes
        self._unnamed = str(next((index for index, make in enumerate(makes) if make[0] is None), ""))
        self._solid_slabs: list[Block] = []
        self._floors: list[tuple[float, shapely.Geometry]] = []
        self._runs: list[Run] = []

    def add_slabs(
        self, triangles: np.ndarray, labels: np.ndarray, upright: np.ndarray, is_centred: bool
    ) -> None:
        levels = levels_of(triangles, labels) if len(triangles) else []
        pieces = defaultdict(list)
        for area, lower, upper in paired(levels):
            named = self._makes[upper.label][0] or self._makes[lower.label][0]
            pieces[(round(lower.z, 4), round(upper.z, 4)), self._slab_material(named)].append(area)
        for (z, material), areas in sorted(pieces.items(), key=lambda each: each[0]):
            self._solid_slabs.append(Block(area := area_of(areas), z, material))
            self._floors.append((z[1], area))
        self._draft.slabs += self._solid_slabs
        self._draft.repairs.count("merged", "pair", "of level faces into a slab.", len(self._solid_slabs))
        bottom, top = (upright[..., 2].min(), upright[..., 2].max()) if len(upright) else (np.inf, np.inf)
        sheets = [(level, area) for level in levels if not (area := broad(level.area)).is_empty]
        tree = shapely.STRtree([area for _, area in sheets])
        for level, area in sheets:
            others = [sheets[index][0].z for index in tree.query(area.representative_point(), "intersects")]
            area = area_of([area, without_cracks(area, 0.5)])  # It goes on under the walls that stand on it.
            named, thickness = self._makes[level.label]
            if thickness is None:
                thickness = 0.002 if named == "metal" else SLAB_THICKNESS
                self._draft.repairs.say("guessed", f"Slabs that are one face are {thickness:g} m thick.")
            # A shell's faces may look in or out, so they decide only between two other sheets.
            is_lowest, is_highest = level.z <= min(others), level.z >= max(others)
            is_ceiling = is_highest if is_lowest != is_highest else not level.faces_up
            is_ceiling = level.z > top - 0.01 or (level.z > bottom + 0.01 and is_ceiling)
            low = level.z - thickness * (0.5 if is_centred else not is_ceiling)
            self._draft.slabs.append(Block(area, (low, low + thickness), self._slab_material(named)))
            self._floors.append((level.z, area))

    def _slab_material(self, named: str | None) -> str:
        chosen = self._draft.options.slabs
        if named is None and chosen in (None, "none"):
            self._draft.repairs.say(
                "guessed",
                f"Slabs of no stated material are {SLAB_MATERIAL}. " + Argument("slabs") + " overrides this.",
            )
        return named or (chosen if chosen and chosen != "none" else SLAB_MATERIAL)

    def add_walls(self, triangles: np.ndarray, labels: np.ndarray, heights: list[Span]) -> None:
        bands = [band for z in heights if (band := self._band(triangles, labels, z))]
        sections, pieces, blocks = Sections(), list[Run](), dict[str, list]()
        sheets: dict[tuple, list[Span]] = defaultdict(list)
        # Within a slab, its own edges would pass for the faces of walls.
        for band in sorted(bands, key=lambda band: (not band.slabs.is_empty, -band.solids.area.length)):
            solid = band.solids.area
            if not band.slabs.is_empty:
                runs, _ = sections.runs_in(solid, only_known=True)
                cover = grown(band.slabs, 0.002)
                runs = [run for run in runs if not cover.covers(run.body)]
                pieces += [piece for run in runs for piece in band.facings.divided(replace(run, z=band.z))]
                solid = area_of(part for part in polygons_in(solid) if not part.dwithin(band.slabs, 0.01))
            stumps = [part for part in polygons_in(solid) if is_stump(part) and not sections.touches(part)]
            runs, rest = sections.runs_in(area_of(part for part in polygons_in(solid) if part not in stumps))
            pieces += [piece for run in runs for piece in band.facings.divided(replace(run, z=band.z))]
            for area in (*stumps, *rest):
                blocks.setdefault(band.facings.of_area(area), []).append((area, band.z))
            near_slabs = grown(band.slabs, 0.6)
            for start, end in band.solids.single:
                if not near_slabs.covers(shapely.linestrings([start, end])):
                    for run in band.facings.divided(Run(start, end, 0.002, band.z)):
                        ends = sorted(map(tuple, np.round([run.start, run.end], 6).tolist()))
                        sheets[(*ends, run.material)].append(band.z)
        for (start, end, label), spans in sheets.items():
            self._runs += [
                self._sheet(Run(np.array(start), np.array(end), 0.0, z, label)) for z in united(spans)
            ]
        solids = stacked([replace(run, material=self._material(run.material)) for run in pieces])
        self._draft.repairs.count(
            "merged", "pair", "of upright faces into a wall with its thickness.", len(solids)
        )
        self._draft.runs += solids
        for label, own in blocks.items():
            self._draft.objects += [Block(area, z, self._material(label)) for area, z in stacked_blocks(own)]

    def _band(self, triangles: np.ndarray, labels: np.ndarray, z: Span) -> _Band | None:
        lines, indices = cut_at(triangles, sum(z) / 2)
        if not len(lines):
            return None
        slabs = area_of(each.area for each in self._solid_slabs if shared(each.z, z) > (z[1] - z[0]) / 2)
        # A closed solid as wide as a room is a room's shell, or a whole building.
        inside = inside_of(lines)
        rooms = (
            None
            if inside is None
            else [part for part in polygons_in(inside) if width_of(part) > 2 * THICKEST]
        )
        is_known = rooms is not None and all(
            part.intersection(slabs).area > 0.5 * part.area for part in rooms
        )
        solids = Solids(inside, NO_LINES, 0, 0) if is_known else solids_of(lines, MODELLED)
        return _Band(
            z,
            solids,
            Facings(lines, list(map(str, labels[indices])), self._unnamed),
            slabs,
        )

    def _material(self, label: str) -> str:
        return (self._makes[int(label)][0] if label else None) or self._draft.wall_material("")

    def _sheet(self, run: Run) -> Run:
        material = self._material(run.material)
        stated = self._makes[int(run.material)][1] if run.material else None
        return replace(run, material=material, thickness=stated or self._draft.thickness_for(material))

    def finish(self) -> None:
        draft = self._draft
        draft.runs = merged_runs(joined([*draft.runs, *stacked(self._runs)], 0.005), 0.001)
        tree = shapely.STRtree([shapely.Point((run.start + run.end) / 2) for run in draft.runs])
        largest = max((area.area for _, area in self._floors), default=0.0)
        for z, area in sorted(self._floors, key=lambda floor: floor[0]):
            standing = (draft.runs[index].z for index in tree.query(area, "dwithin", 0.5))
            is_floor = area.area > 0.2 * largest and any(
                low < z + 0.5 and high > z + 1.5 for low, high in standing
            )
            if is_floor and (not draft.storeys or z > draft.storeys[-1].z + 1.8):
                draft.storeys.append(Storey(str(len(draft.storeys)), z))


def _bounds_of(triangles: np.ndarray) -> np.ndarray:
    return np.concatenate([triangles.min(axis=(0, 1))[:2], triangles.max(axis=(0, 1))[:2]])


def _count_of_lines(triangles: np.ndarray, heights: list[Span]) -> int:
    """In the sections through the middles of some bands."""
    middles = [sum(z) / 2 for z in heights]
    return int(np.ptp(np.searchsorted(middles, triangles[..., 2]), axis=1).sum())


def _clusters(triangles: np.ndarray) -> list[np.ndarray]:
    """The indices of those that stand near one another. Each building then has heights of its own."""
    if not len(triangles):
        return []
    cells = np.floor(
        np.concatenate([triangles[..., :2].min(axis=1), triangles[..., :2].max(axis=1)], axis=1) / 0.25
    )
    boxes, owners = np.unique(cells, axis=0, return_inverse=True)
    shapes = shapely.box(*(boxes * 0.25 + np.array([-1, -1, 1, 1]) * THICKEST / 2 + [0, 0, 0.25, 0.25]).T)
    groups = groups_among(len(shapes), *shapely.STRtree(shapes).query(shapes))
    return [np.flatnonzero(np.isin(owners.ravel(), group)) for group in groups]
