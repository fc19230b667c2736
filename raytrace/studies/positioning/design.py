"""A set of anchors in a building, with all that was found about it: by cell, by room and by anchor."""

import functools
import math
from typing import Any

import numpy as np
import shapely
import xarray as xr

from raytrace.constants import SPEED_OF_LIGHT
from raytrace.plan.frames import frame_at
from raytrace.plan.model import Plan
from raytrace.plan.transmitters import Transmitter
from raytrace.studies.inputs.conditions import Conditions
from raytrace.studies.inputs.storeys import storey_at
from raytrace.studies.positioning.cells import Site, TagCells
from raytrace.studies.positioning.radios import Anchor
from raytrace.studies.positioning.system import System
from raytrace.studies.positioning.verdicts import PASSES, REASONS, Judge

LAYERS = {
    "error-95": ("error_95", "95% position error", "m"),
    "error-50": ("error_50", "50% position error", "m"),
    "reason": ("reason", "Why a cell fails", ""),
    "dilution": ("dilution_of_precision", "Dilution of precision", ""),
    "anchors-heard": ("anchors_heard", "Anchors heard", ""),
    "fix-probability": ("fix_probability", "Chance of a fix", ""),
    "link-margin": ("link_margin_db", "Link margin", "dB"),
}
"""From the name that a user types to the variable, its title and its unit."""

_BESIDE = 0.3  # metres outside a room's outline that an anchor still counts as in it
_OF_COVERAGE = "link-margin", "reason", "anchors-heard"


def layers_of(system: System) -> list[str]:
    """The first is the one that decides."""
    return list(LAYERS if system.has_fixes else _OF_COVERAGE)


class Design:
    """`anchors` are those of `judge`'s links, and `conditions` are theirs too."""

    def __init__(
        self, site: Site, cells: TagCells, anchors: list[Anchor], conditions: Conditions, judge: Judge
    ) -> None:
        self.site, self.cells, self.anchors, self.conditions = site, cells, anchors, conditions
        self.system: System = judge.fixer.system
        everyone, links = np.arange(len(anchors)), judge.fixer.links
        self.positions, self.verdicts, self.clocks = (
            links.anchors,
            judge.verdicts(everyone),
            judge.clocks_of(everyone),
        )
        self.passes = self.verdicts.reason == PASSES
        self.storeys = np.array([storey_at(z, site.storeys) for z in self.positions[:, 2]])
        self._served = judge.are_heard(everyone).sum(axis=0) * self.spacing**2
        self._sync_links: list[tuple[int, int, float, float]] = []
        if graph := judge.graph:
            self._sync_links = [
                (one, other, float(graph.errors[one, other]), float(graph.margins_db[one, other]))
                for one, other in np.argwhere(np.triu(graph.is_linked)).tolist()
            ]

    @property
    def spacing(self) -> float:
        return self.cells.levels[0].grid.spacing

    @property
    def plan(self) -> Plan:
        """With these anchors as its transmitters."""
        return self.site.plan.model_copy(update={"transmitters": self.transmitters})

    @property
    def transmitters(self) -> list[Transmitter]:
        return [each.transmitter for each in self.anchors]

    def figures_of(self, cells: np.ndarray | slice) -> dict[str, Any]:
        """Of some cells. The errors are those of the median cell, and None if that has no fix."""
        verdicts, passes = self.verdicts, self.passes[cells]
        counts = np.bincount(verdicts.reason[cells], minlength=len(REASONS))[1:]
        figures = {
            "cells": len(passes),
            "share_within": float(passes.mean()) if len(passes) else math.nan,
            "failing_area": float((~passes).sum() * self.spacing**2),
            "reason": list(REASONS)[1 + counts.argmax()] if counts.any() else None,
        }
        for name in "error_50", "error_95", "dilution_of_precision", "anchors_heard", "link_margin_db":
            values = np.sort(getattr(verdicts, name)[cells])
            figures[f"median_{name}"] = float(values[len(values) // 2]) if len(values) else math.nan
        return figures

    @functools.cached_property
    def reasons(self) -> dict[str, float]:
        """The share of the floor that fails for each."""
        shares = np.bincount(self.verdicts.reason, minlength=len(REASONS)) / len(self.passes)
        return {name: float(share) for name, share in list(zip(REASONS, shares, strict=True))[1:] if share}

    @functools.cached_property
    def rooms(self) -> list[list[dict[str, Any]]]:
        """For each storey, a row for each of its spaces. One with no cell has no verdict."""
        storeys = []
        for number, level in enumerate(self.cells.levels):
            rows = []
            for index, space in enumerate(level.storey.spaces):
                figures = self.figures_of(self.cells_of(number, index))
                passes = (
                    figures["share_within"] >= self.system.room_share - 1e-9 if figures["cells"] else None
                )
                place = {"storey": level.storey.name, "z": level.grid.height, "room": space.name}
                rows.append(place | {"passes": passes, "area": space.shape.area} | figures)
            storeys.append(rows)
        return storeys

    def cells_of(self, storey: int, space: int) -> np.ndarray:
        return np.flatnonzero((self.cells.storeys == storey) & (self.cells.spaces == space))

    @functools.cached_property
    def schedule(self) -> list[dict[str, Any]]:
        """A row for each anchor. Its antenna and pointing are left to `report.text`."""
        rows, sigmas = [], self.clocks.sigmas * 1e9 / SPEED_OF_LIGHT
        for number, (anchor, point) in enumerate(zip(self.anchors, self.positions, strict=True)):
            storey, frame = (
                self.site.storeys[self.storeys[number]],
                frame_at(self.site.plan.drawing_frames, point[2]),
            )
            gaps = shapely.distance([each.shape for each in storey.spaces], shapely.Point(point[:2]))
            master = self.clocks.masters[number]
            row: dict[str, Any] = {"name": anchor.name, "storey": storey.name}
            row["room"] = storey.spaces[gaps.argmin()].name if gaps.min(initial=np.inf) < _BESIDE else None
            row |= dict(zip("xyz", point.tolist(), strict=True)) | {
                "above_floor": round(point[2] - storey.floor, 6)
            }
            row["drawing_x"], row["drawing_y"] = ((point[:2] - frame.origin) / frame.unit).round(6).tolist()
            row |= {"mounting": anchor.transmitter.mounting, "power_dbm": anchor.power_dbm}
            row["area_heard"] = float(self._served[number])
            if self.system.has_sync_graph:
                row["role"] = self._role_of(number)
                row["sync_from"] = self.anchors[master].name if master >= 0 else None
                row["sync_error_ns"] = float(sigmas[number]) if row["role"] != "cut off" else math.nan
            rows.append(row)
        return rows

    def _role_of(self, number: int) -> str:
        has_master, has_followers = self.clocks.masters[number] >= 0, number in self.clocks.masters
        return ("cut off", "master", "follower", "relay")[2 * has_master + has_followers]

    @functools.cached_property
    def sync(self) -> dict[str, Any] | None:
        """`islands` each share a clock, from the largest down. All outside the first are `cut_off`."""
        if not self.system.has_sync_graph:
            return None
        names, domains = [each.name for each in self.anchors], self.clocks.domains
        islands = [[names[each] for each in np.flatnonzero(domains == own)] for own in dict.fromkeys(domains)]
        islands.sort(key=len, reverse=True)
        joined = islands[0] if len(islands[0]) > 1 else []
        return {
            "masters": [row["name"] for row in self.schedule if row["role"] in ("master", "relay")],
            "cut_off": [name for name in names if name not in joined],
            "islands": [each for each in islands if len(each) > 1],
            "links": [
                {
                    "from": names[one],
                    "to": names[other],
                    "distance": float(np.linalg.norm(self.positions[one] - self.positions[other])),
                    "link_margin_db": margin,
                    "range_error": error,
                    "is_used": bool(one == self.clocks.masters[other] or other == self.clocks.masters[one]),
                }
                for one, other, error, margin in self._sync_links
            ],
        }

    @functools.cached_property
    def maps(self) -> xr.Dataset:
        """On `z`, `y` and `x`. Cells that are not judged are NaN, and have the reason -1."""
        variables, grid = {}, self.cells.levels[0].grid
        for name, title, unit in map(LAYERS.__getitem__, layers_of(self.system)):
            values, described = (
                getattr(self.verdicts, name),
                {"long_name": title} | ({"units": unit} if unit else {}),
            )
            if name == "reason":
                layer = self.cells.on_grids(values.astype(np.int32), -1)
                described["comment"] = "; ".join(f"{number} {each}" for number, each in enumerate(REASONS))
            else:
                layer = self.cells.on_grids(values.astype(float))
            variables[name] = ("z", "y", "x"), np.array(layer), described
        axes = {"x": grid.x, "y": grid.y, "z": [level.grid.height for level in self.cells.levels]}
        coordinates: dict[str, Any] = {axis: (axis, values, {"units": "m"}) for axis, values in axes.items()}
        coordinates["anchor"] = [each.name for each in self.anchors]
        for axis, values in zip("xyz", self.positions.T, strict=True):
            coordinates[f"anchor_{axis}"] = "anchor", values, {"units": "m"}
        attributes = {"plan": self.conditions.plan, "spacing": self.spacing, "method": self.system.method}
        return xr.Dataset(variables, coordinates, attributes | {"within": self.system.within})
