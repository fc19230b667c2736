"""All the tracks from one transmitter. They depend on no receiver, antenna, seed or count of threads.

Small pilot launches come first. Each finds the power in every compartment and the directions that matter,
which steer the next. The last also tells how many rays the tolerance takes and how much work a ray is, so
that no plan can stall the launch.
"""

import functools
import logging
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from raytrace.arguments import Band
from raytrace.constants import SPEED_OF_LIGHT
from raytrace.geometry.scene import Scene
from raytrace.jit.simd import aligned
from raytrace.jit.threads import in_threads
from raytrace.search.records import Limits
from raytrace.search.settings import Settings
from raytrace.search.solver import limits_of
from raytrace.transport.coefficients import Coefficients, coefficients_for, nodes_of
from raytrace.transport.diffraction import SHADOWS, Cone, Shadow
from raytrace.transport.directions import PATCHES, shares_for
from raytrace.transport.launch import launch_batch
from raytrace.transport.layout import Layout, layout_of
from raytrace.transport.records import BATCHES, FLIGHTS, TRACKS, Branch, Launch, Track, Window, Workspace
from raytrace.transport.volumes import Widths
from raytrace.transport.walk import Hit, Piece

_EVERY_PATH = Limits(1 << 30, 1 << 30, 1 << 30, 1 << 30, 1 << 30)
"""Only scattered power is left."""

_NEAR = 4.0, 13.0  # metres: the least and the most of `Widths.near`
_HALF_WIDTHS = (0.4, 0.5, 0.7, 1.0), (0.3, 0.4, 0.7, 0.8)  # at these tolerances: less blur, or less noise
_PILOTS = 256, 1024, 2048, 4096  # rays
_PILOT_BATCHES = 4
_ROUGH_DB = 3.0  # a tolerance from which the later pilots would cost more than the launch
# At a tolerance of 1 dB:
_RAYS = 6.0  # the least, over the square of `near` in half widths
_TRACKS = 100.0  # that should pass a receiver
_FLIGHTS = {True: (1e5, 1.1e4), False: (4e5, 2.2e4)}
"""The most: for a small plan, or over the root of the area of a larger one's floors. With no ceiling over the
transmitter it takes more, since most rays are soon lost to the sky."""
_MOST_FLIGHTS, _MOST_TRACKS = 4e7, 6e6  # at any tolerance; a track takes 180 bytes
_WITHIN = 0.75  # of the air that is lit: where the tolerance should be met
_LIT = 1e3  # times the faintest
_OPEN_AIR = 0.1  # how likely a receiver is under the sky, beside one indoors
_SWAY = 4.0  # of the variance: one pair of antennas takes a varying part of each ray, and pilots miss some
_FAINTEST = 1e-14  # of the power sent
_SURVEYED = 20.0  # metres above and below the transmitter
_FIRST_LAG = 10.0  # metres
_STACK, _PIECES = 2048, 256
_LOG = logging.getLogger("raytrace")


class Tracks(NamedTuple):
    """In the scene's coordinates."""

    records: np.ndarray
    jones: np.ndarray
    """(track, 2, lane)"""
    nodes: np.ndarray


class Launched(NamedTuple):
    batches: list[Tracks]
    widths: Widths


class Launcher:
    """Runs the pilots when it is made."""

    def __init__(self, scene: Scene, transmitter: np.void, band: Band, settings: Settings) -> None:
        """`transmitter` is a Receiver record."""
        self.nodes, (layout, compartments) = nodes_of(band), layout_of(scene)
        point = np.array([transmitter[axis] for axis in "xyz"])
        heights = np.clip(layout.box[:, 2] + [-2.0, 3.0], point[2] - _SURVEYED, point[2] + _SURVEYED)
        windows = np.zeros(len(compartments.areas), Window)
        volumes = compartments.areas * (
            compartments.tops.clip(*heights) - compartments.bottoms.clip(*heights)
        )
        windows["lag"], windows["per_volume"] = _FIRST_LAG, 1 / np.maximum(volumes, 1e-3)
        windows["importance"] = np.where(
            np.isfinite(compartments.tops - compartments.bottoms), 1.0, _OPEN_AIR
        )
        reach = np.linalg.norm(np.abs(layout.box[:, :2] - point[:2]).max(axis=0))
        near = float(np.clip(reach, *_NEAR))
        half = float(np.interp(settings.tolerance_db, *_HALF_WIDTHS))
        self._launch = Launch(
            layout,
            scene.zones,
            coefficients_for(scene, band),
            windows,
            limits_of(settings) if settings.remainder else _EVERY_PATH,
            span_of(settings),
            point,
            int(transmitter["triangle"]),
            shares_for(None),
            _PILOT_BATCHES,
            _TRACKS / settings.tolerance_db**2,
            Widths(half, near),
            _FAINTEST * (4 * np.pi / SPEED_OF_LIGHT) ** 2 * band[0] * band[1],
            np.column_stack([compartments.box, heights]),
            True,
        )
        self._shares, self._per_ray, variance = self._run_pilots(
            volumes, _PILOTS[:2] if settings.tolerance_db >= _ROUGH_DB else _PILOTS
        )
        floors = (volumes * windows["importance"])[windows["level"] > 0].sum() / 3
        wanted = max(_RAYS * (near / half) ** 2, _SWAY * variance * (10 / math.log(10)) ** 2)
        least, per_metre = _FLIGHTS[_is_under_a_ceiling(layout, transmitter)]
        most = max(least, per_metre * math.sqrt(floors)) / self._per_ray
        allowed = min(most / settings.tolerance_db**2, _MOST_FLIGHTS / self._per_ray)
        _LOG.debug("%.0f rays wanted, %.0f allowed for %.0f square metres", wanted, most, floors)
        self._rays = min(wanted / settings.tolerance_db**2, allowed)
        self._room = int(min(2 * allowed * self._per_ray, _MOST_TRACKS) / BATCHES) + 1000

    def run(self, progress: Callable[[float], object], table: Coefficients | None = None) -> Launched:
        """`progress` is told each further part that is done. `table` stands in for the scene's own."""
        launch = self._launch._replace(batches=BATCHES, is_pilot=False, table=table or self._launch.table)
        wanted, left = self._rays, 1.0
        while True:
            # In steps, so that a small change to the plan seldom changes the rays.
            rays = 2 ** (round(4 * math.log2(wanted)) / 4)
            launch = launch._replace(rays=self._shares * (rays / BATCHES))
            batches: list[Tracks] = []
            for workspace in in_threads(
                functools.partial(_launched, launch, room=self._room), range(BATCHES)
            ):
                count = workspace.counts[TRACKS]
                if count > self._room:
                    break
                progress(part := left / (BATCHES - len(batches)))
                batches.append(Tracks(workspace.tracks[:count], workspace.jones[:count], self.nodes))
                left -= part
            else:
                _LOG.debug("launched %.0f rays: %d tracks", rays, sum(len(each.records) for each in batches))
                return Launched(batches, launch.widths)
            wanted = 0.7 * rays * self._room / count

    def _run_pilots(self, volumes: np.ndarray, pilots: tuple[int, ...]) -> tuple[np.ndarray, float, float]:
        """Gives each patch's part of the rays, the flights to a ray, and the relative variance of one ray."""
        windows, shares, scores = self._launch.windows, shares_for(None), np.zeros(PATCHES)
        for number, rays in enumerate(pilots, 1):
            launch = self._launch._replace(rays=shares * (rays / _PILOT_BATCHES))
            batches = range(number * BATCHES, number * BATCHES + _PILOT_BATCHES)
            workspaces = list(in_threads(functools.partial(_launched, launch, room=0), batches))
            power, late, squares = np.sum([workspace.flux for workspace in workspaces], axis=0).T
            is_seen = (power > 0) & (volumes > 0)
            windows["level"][is_seen] = power[is_seen] / volumes[is_seen]
            windows["lag"][is_seen] = np.maximum(late[is_seen] / power[is_seen], 2.0)
            if number > 1:  # The first knew no levels.
                scores = 0.5 * scores + sum(workspace.scores for workspace in workspaces) * shares * rays
                shares = shares_for(scores)
        is_lit = is_seen & (windows["level"] > _LIT * self._launch.faintest * self._launch.widths.near**2)
        variances, weights = (
            (squares * volumes)[is_lit] / power[is_lit] ** 2,
            (volumes * windows["importance"])[is_lit],
        )
        variance = (
            np.quantile(variances, _WITHIN, weights=weights, method="inverted_cdf") if is_lit.any() else 0.0
        )
        return (
            shares,
            max(sum(int(workspace.counts[FLIGHTS]) for workspace in workspaces) / rays, 1.0),
            variance * rays,
        )


def _is_under_a_ceiling(layout: Layout, transmitter: np.void) -> bool:
    geometry = layout.geometry
    column = geometry.columns[geometry.portals["column"][3 * transmitter["triangle"]]]
    corners = geometry.shards["corner"][:, None] + np.pad(geometry.shards["sides"], ((0, 0), (1, 0), (0, 0)))
    x, y, z = np.moveaxis(corners - [transmitter[axis] for axis in "xyz"], 2, 0)
    weights = np.roll(x, 1, axis=1) * np.roll(y, 2, axis=1) - np.roll(y, 1, axis=1) * np.roll(x, 2, axis=1)
    weights *= np.sign(weights.sum(axis=1, keepdims=True))
    is_roofed = ((weights >= 0).all(axis=1) & ((weights * z).sum(axis=1) > 0)).any()
    return bool(
        is_roofed
        or (geometry.faces["top"][column["first_face"] : column["last_face"]] > transmitter["z"]).any()
    )


def span_of(settings: Settings) -> float:
    """As `Launch.span`."""
    is_pruned = settings.remainder and settings.dynamic_range_db is not None
    return 10 ** (-(settings.dynamic_range_db or 0.0) / 10) if is_pruned else 0.0


def _launched(launch: Launch, batch: int, room: int) -> Workspace:
    workspace = Workspace(
        np.zeros(_STACK, Branch),
        aligned((_STACK, 2)),
        np.zeros(2, Hit),
        np.zeros(1, Cone),
        np.zeros(SHADOWS, Shadow),
        np.zeros(_PIECES, Piece),
        launch.zones.room_for_borders(),
        np.empty(room, Track),
        np.empty((room, 2, 16), np.float32),
        np.zeros((len(launch.windows) * launch.is_pilot, 3)),
        np.zeros(PATCHES),
        np.zeros(3, np.int64),
    )
    launch_batch(launch, workspace, batch)
    return workspace
