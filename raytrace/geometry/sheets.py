"""A plan's surfaces and gables, in the scene's coordinates and with their bodies."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from raytrace.geometry.bodies import Body, is_air
from raytrace.geometry.prisms import body_of
from raytrace.geometry.records import WALL, Facet, Shard
from raytrace.plan.gables import gables_of
from raytrace.plan.messages import named
from raytrace.plan.model import Plan, label, stack_of
from raytrace.plan.tessellation import Tessellation, tessellation_of


class Sheets(NamedTuple):
    """They are sheets in either model of walls."""

    cut: Tessellation
    makes: list[Body]
    """For each of the tessellation's: a body with no label or normal of its own."""
    labels: list[str]

    def facets(self, first_body: int) -> np.ndarray:
        cut, facets = self.cut, np.zeros(len(self.labels), Facet)
        if not len(facets):
            return facets
        numbers, normals = np.arange(len(facets)), cut.axes[:, 2]
        facets["body"], facets["is_filled"] = first_body + numbers, cut.is_simple
        facets["normal"], facets["offset"] = normals, np.einsum("ij,ij->i", normals, cut.centres)
        facets["first_shard"], facets["last_shard"] = np.searchsorted(cut.parents, [numbers, numbers + 1])
        firsts, lasts = np.searchsorted(cut.owners, [numbers, numbers + 1])
        flat = np.einsum("ij,ikj->ik", cut.points - cut.centres[cut.owners], cut.axes[cut.owners, :2])
        own = flat[np.minimum(firsts[:, None] + np.arange(4), lasts[:, None] - 1)]
        spans = np.stack([np.minimum.reduceat(flat, firsts), np.maximum.reduceat(flat, firsts)], axis=1)
        hulls = np.where(
            cut.is_simple[:, None, None], own, spans[:, [[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]]
        )
        facets["hull"] = cut.centres[:, None] + hulls @ cut.axes[:, :2]
        return facets

    def shards(self) -> np.ndarray:
        triangles, shards = self.cut.triangles, np.zeros(len(self.cut.parents), Shard)
        shards["corner"], shards["sides"] = triangles[:, 0], triangles[:, 1:] - triangles[:, :1]
        shards["facet"] = self.cut.parents
        return shards


NO_SHEETS = Sheets(tessellation_of(()), [], [])


def sheets_of(plan: Plan, origin: np.ndarray) -> Sheets:
    items = [(each, named(f"surfaces[{index}]", each.name)) for index, each in enumerate(plan.surfaces)]
    for index, wall in enumerate(plan.walls):
        items += [(each, label(plan, "walls", index, opening)) for each, opening in gables_of(wall)]
    stacks = {make: stack_of(plan, *make) for make in {(each.material, each.thickness) for each, _ in items}}
    airy = {make for make, stack in stacks.items() if is_air(stack)}
    items = [item for item in items if (item[0].material, item[0].thickness) not in airy]
    cut, shift = tessellation_of(tuple(each for each, _ in items)), np.append(origin, 0.0)
    return Sheets(
        dataclasses.replace(
            cut, points=cut.points - shift, triangles=cut.triangles - shift, centres=cut.centres - shift
        ),
        [
            body_of(plan, WALL, stacks[make], (0.0, 0.0, 1.0), "", make[0], is_sheet=True)
            for make in cut.makes
        ],
        [name for _, name in items],
    )


class Bodies(Sequence[Body]):
    """Those of the prisms, and then one for each sheet, which is made when it is asked for."""

    def __init__(self, upright: list[Body], sheets: Sheets) -> None:
        self._upright, self._makes, self._labels = upright, sheets.makes, sheets.labels
        self._make_of, self._normals = sheets.cut.make_of, sheets.cut.axes[:, 2].copy()

    def __len__(self) -> int:
        return len(self._upright) + len(self._labels)

    def __getitem__(self, number: Any) -> Any:
        if (own := number - len(self._upright)) < 0:
            return self._upright[number]
        normal = tuple(self._normals[own].tolist())
        return dataclasses.replace(self._makes[self._make_of[own]], normal=normal, label=self._labels[own])
