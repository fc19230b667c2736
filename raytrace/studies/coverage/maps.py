"""Coverage maps: the same rays as a link's, summed cell by cell and not kept."""

import dataclasses
import functools
import itertools
import json
from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from raytrace._version import __version__
from raytrace.antennas.base import Antenna
from raytrace.antennas.pair import Pair, pair_of
from raytrace.antennas.simple import VERTICAL
from raytrace.arguments import DEFAULT_BAND, Band, as_band
from raytrace.channel.cut_off import CutOff
from raytrace.channel.emission import emission_of
from raytrace.channel.near_field import far_field_distance, near_field_notice
from raytrace.channel.rays import Rays
from raytrace.channel.sigma import residual_of
from raytrace.channel.traced import TracedRays
from raytrace.channel.wording import joined
from raytrace.errors import Argument, InputError
from raytrace.geometry.bodies import Body
from raytrace.plan.model import Plan, building_of
from raytrace.plan.transmitters import Transmitter, has_equipment
from raytrace.search.settings import Settings
from raytrace.search.solver import Search, Watch
from raytrace.signals.radio import Radio, radio_record
from raytrace.studies.coverage.cells import Cells, Listener, cells_of
from raytrace.studies.coverage.intervals import probability_of_coverage
from raytrace.studies.coverage.position_error import position_errors
from raytrace.studies.coverage.remainder import Surroundings
from raytrace.studies.coverage.result import CoverageMap, with_notice, with_plan
from raytrace.studies.inputs.conditions import Conditions
from raytrace.studies.inputs.equipment import antennas_of, powers_of, sending_at
from raytrace.studies.inputs.grids import (
    Grid,
    area_to_map,
    grid_over,
    listed_transmitters,
    named_transmitters,
)
from raytrace.studies.inputs.plans import plan_facts
from raytrace.studies.inputs.search import check_kinds, search_for, transmitter_in
from raytrace.studies.link.trace import found_among, rest_between
from raytrace.studies.running.memory import remembered
from raytrace.studies.running.progress import Advance, pace_of, progress_bar
from raytrace.transport.remainder import remainder_of

FORMAT_VERSION = 1

_LAYERS = {
    "path_loss_db": ("Path loss", "dB"),
    "local_mean_loss_db": ("Local mean loss", "dB"),
    "local_mean_sigma_db": ("Sigma of the local mean", "dB"),
    "sampling_error_db": ("Sampling error of the local mean", "dB"),
    "first_path_delay_ns": ("First-path delay", "ns"),
    "rms_delay_spread_ns": ("RMS delay spread", "ns"),
    "cut_off_db": ("Estimated power cut off by the search limits", "dB"),
    "received_power_dbm": ("Received power", "dBm"),
    "link_margin_db": ("Link margin", "dB"),
    "coverage_probability": ("Probability of coverage", ""),
    "range_bias": ("Range bias", "m"),
    "anchors_in_reach": ("Anchors in reach", ""),
    "position_error": ("Position error", "m"),
    "best_server": ("Best server", ""),
    "transmitter_path_loss_db": ("Path loss from each transmitter", "dB"),
    "transmitter_range_bias": ("Range bias from each transmitter", "m"),
}


def coverage(
    plan: Plan,
    tx: ArrayLike | Transmitter | Sequence[Transmitter] | None = None,
    band: Band = DEFAULT_BAND,
    height: float = 1.2,
    spacing: float = 0.25,
    settings: Settings | None = None,
    *,
    area: tuple[float, float, float, float] | None = None,
    tx_antenna: Antenna | Sequence[Antenna] = VERTICAL,
    rx_antenna: Antenna = VERTICAL,
    radio: Radio | None = None,
    progress: bool = False,
) -> CoverageMap:
    """A map at z = `height` on square cells `spacing` metres wide, over the plan or `area` (x0, y0, x1, y1).

    `tx` is one transmitter or several, by default the plan's own. Each cell shows its best server, the one
    with the least path loss. Cells inside a solid are NaN; where nothing arrives, losses are infinite.
    `tx_antenna` is one for all transmitters, or one for each; it and the radio's power replace their own.
    The result is an `xarray.Dataset` whose `plot()` draws a layer under the plan.
    """
    mapper = Mapper(plan, tx, band, settings, tx_antenna, rx_antenna, radio)
    (cells,), _ = mapper.run([mapper.grid(area, height, spacing)], progress=progress)
    return cells


Listening = Callable[[int, np.ndarray], AbstractContextManager[Listener | None]]
"""Gives a listener for the time that a transmitter, by its number, is traced to some points."""


def unheard(number: int, points: np.ndarray) -> AbstractContextManager[None]:
    return nullcontext()


class Mapper:
    """Checks what `coverage` is given, and makes maps with it."""

    def __init__(
        self,
        plan: Plan,
        tx: Any,
        band: Band,
        settings: Settings | None,
        tx_antenna: Antenna | Sequence[Antenna],
        rx_antenna: Antenna,
        radio: Radio | None,
        powers_dbm: Sequence[float | None] = (),
    ) -> None:
        self.plan, self.settings, self.band = plan, check_kinds(plan, settings, is_map=True), as_band(band)
        self.names, self.transmitters = named_transmitters(plan, tx)
        given = listed_transmitters(plan, tx)[: len(self.names)]
        self._pairs = _antennas(tx_antenna, rx_antenna, given, self.band)
        self._emissions = [
            emission_of(sending_at(radio, power), self.band, pair.sending)
            for pair, power in zip(self._pairs, powers_dbm or powers_of(given), strict=True)
        ]
        self._radio, is_named = self._emissions[0].radio, len(self.names) > 1 or tx is None
        self._placed = [
            transmitter_in(
                plan, self.settings, point, f"transmitter {name!r}" if is_named else Argument("tx")
            )
            for name, point in zip(self.names, self.transmitters, strict=True)
        ]
        if any(isinstance(each, Transmitter) and has_equipment(each) for each in given):
            tx_antenna = [pair.sending for pair in self._pairs]
        self._given = {"tx_antenna": repr(tx_antenna), "rx_antenna": repr(rx_antenna)}

    @classmethod
    def under(cls, plan: Plan, tx: Any, conditions: Conditions) -> "Mapper":
        antennas = conditions.sending(), conditions.rx_antenna
        return cls(
            plan, tx, conditions.band, conditions.settings, *antennas, conditions.radio, conditions.powers_dbm
        )

    def grid(self, area: Any, height: Any, spacing: Any) -> Grid:
        return grid_over(area_to_map(self.plan, self.transmitters, area), height, spacing, len(self.names))

    def search(self, number: int, points: np.ndarray) -> Search:
        """From one of the transmitters."""
        return search_for(*self._placed[number], points, self.band, self.settings)

    def run(
        self,
        grids: Sequence[Grid],
        probes: np.ndarray | None = None,
        *,
        progress: bool = False,
        listening: Listening = unheard,
    ) -> tuple[list[CoverageMap], list[Rays]]:
        """A map on each grid, and each transmitter's rays to the (n, 3) `probes`, if there are any.

        Probes agree with the map, so clutter takes its mean from their rays too.
        """
        layers, found = self.layers(grids, probes, progress=progress, listening=listening)
        return [self.dataset(*each) for each in zip(grids, layers, strict=True)], found

    def layers(
        self,
        grids: Sequence[Grid],
        probes: np.ndarray | None = None,
        *,
        progress: bool = False,
        listening: Listening = unheard,
    ) -> tuple[list[np.ndarray], list[Rays]]:
        """As `run`, with each map as (transmitter, field of `Cells`, cell).

        They all share one search for each transmitter, since growing its beams takes much of the time.
        """
        probes, cells = np.empty((0, 3)) if probes is None else probes, [grid.cells() for grid in grids]
        points, bounds = np.concatenate([probes, *cells]), np.cumsum([len(probes), *map(len, cells)])
        spans = [slice(*each) for each in itertools.pairwise(bounds)]
        layers, found = np.empty((len(self.names), len(Cells._fields), len(points))), []
        with progress_bar(len(points) * len(self.names), progress) as advance:
            for number, point in enumerate(self.transmitters):
                watch = Watch(np.arange(len(points)) < len(probes), []) if len(probes) else None
                with listening(number, points) as listener:
                    given = number, points, list(zip(grids, spans, strict=True)), watch, listener, advance
                    trace, key = (
                        functools.partial(self._cells, *given),
                        functools.partial(self._key, *given[:2]),
                    )
                    skip = functools.partial(advance, len(points))
                    layers[number] = trace() if watch or listener else remembered(key, trace, skip)
                if watch is not None:
                    own = found_among(self.search(number, probes), watch.kept)
                    rest = rest_between([(self.plan, probes)], point, self.settings, self.band)
                    traced = TracedRays(
                        [own], (point, probes), self.band, self.settings, rest, plan=self.plan
                    )
                    found.append(Rays(traced))
        return [layers[..., span] for span in spans], found

    def _cells(
        self,
        number: int,
        points: np.ndarray,
        grids: Sequence[tuple[Grid, slice]],
        watch: Watch | None,
        listener: Listener | None,
        advance: Advance,
    ) -> np.ndarray:
        search = self.search(number, points)
        for grid, span in grids:
            _check_open(search.receivers.inside[span], grid.height)
        scene, ends = search.scene, (search.transmitter, search.receivers)
        pace = pace_of(scene, self.settings, len(points), self.band)
        launching, searching = pace.parts(advance)
        remainder = remainder_of(scene, ends, self.band, self.settings, launching)
        return cells_of(
            search._replace(watch=watch, lifting=pace.lifting / (pace.growing + pace.lifting)),
            remainder and Surroundings(remainder, self.transmitters[number], points, self.band),
            self._pairs[number],
            self._emissions[number].radio,
            residual_of(self.plan, self.band),
            searching,
            listener,
        )

    def _key(self, number: int, points: np.ndarray) -> Hashable:
        sender = self.transmitters[number].tobytes(), self._pairs[number], self._emissions[number].radio
        return Cells, building_of(self.plan), self.band, self.settings, sender, points.tobytes()

    def dataset(self, grid: Grid, layers: np.ndarray) -> CoverageMap:
        attributes = {
            "format_version": FORMAT_VERSION,
            "raytrace_version": __version__,
            "plan": self.plan.name or "",
            **plan_facts(self.plan),
            "band": list(self.band),
            "height": grid.height,
            "spacing": grid.spacing,
            "settings": json.dumps(dataclasses.asdict(self.settings)),
            **self._given,
            "radio": json.dumps(radio_record(self._radio)),
        }
        coordinates: dict[str, Any] = {
            "x": ("x", grid.x, {"units": "m"}),
            "y": ("y", grid.y, {"units": "m"}),
            "transmitter": self.names,
        }
        for axis, values in zip("xyz", self.transmitters.T, strict=True):
            coordinates[f"transmitter_{axis}"] = "transmitter", values, {"units": "m"}
        sent = np.array([emission.power_dbm for emission in self._emissions])
        coordinates["transmitter_power_dbm"] = "transmitter", sent, {"units": "dBm"}
        each = Cells(*layers.swapaxes(0, 1))
        values_of, cut_off = _variables(each, self.transmitters, grid.cells(), self._radio, sent)
        variables = {}
        for name, (title, unit) in _LAYERS.items():
            values = values_of[name].reshape(*values_of[name].shape[:-1], len(grid.y), len(grid.x))
            described = {"long_name": title} | ({"units": unit} if unit else {})
            variables[name] = ("transmitter", "y", "x")[-values.ndim :], values, described
        variables["best_server"][2]["comment"] = "-1 where there is none"
        notice = self._notice(cut_off.notice(self.settings, "cell"), grid, values_of["path_loss_db"])
        return with_notice(with_plan(CoverageMap(variables, coordinates, attributes), self.plan), notice)

    def _notice(self, of_limits: str | None, grid: Grid, losses: np.ndarray) -> str | None:
        """A line each on the search limits, the near field and the emission mask, if they need one."""
        cells = grid.cells()[~np.isnan(losses).ravel()]
        reaches = [far_field_distance(self.band, pair) for pair in self._pairs]
        is_near = np.zeros(len(cells), bool)
        for point, reach in zip(self.transmitters, reaches, strict=True):
            is_near |= np.linalg.norm(cells - point, axis=1) < reach
        near = near_field_notice(is_near, max(reaches), "cell")
        return joined(of_limits, near, *(each.notice for each in self._emissions))


def _check_open(holders: Sequence[Body | None], height: float) -> None:
    solids = [body for body in holders if body is not None and not body.hollow]
    if len(solids) == len(holders):
        raise InputError(
            "at "
            + Argument("height")
            + f" {height:g} m every cell is inside a solid, such as {solids[0].label}. Give another "
            + Argument("height")
            + "."
        )


def _antennas(tx_antenna: Any, rx_antenna: Any, transmitters: Sequence[Any], band: Band) -> list[Pair]:
    given = (
        tx_antenna if isinstance(tx_antenna, list | tuple) else [tx_antenna] * (tx_antenna is not VERTICAL)
    )
    if given is tx_antenna and len(given) != len(transmitters):
        raise InputError(
            Argument("tx_antenna")
            + f" has {len(given)} antennas for {len(transmitters)} transmitters. Give one, or one for each."
        )
    return [pair_of(each, rx_antenna, band) for each in antennas_of(transmitters, given)]


def _variables(
    each: Cells, anchors: np.ndarray, places: np.ndarray, radio: Radio, sent_dbm: np.ndarray
) -> tuple[dict[str, np.ndarray], CutOff]:
    """From (transmitter, cell) arrays. The cut-off is the best server's, in the cells outside solids."""
    best = np.nan_to_num(each.path_loss_db, nan=np.inf, posinf=np.inf).argmin(axis=0)
    served = Cells(*(layer[best, np.arange(len(best))] for layer in each))
    powers = sent_dbm[:, None] - each.path_loss_db
    biases = each.range - np.linalg.norm(places - anchors[:, None], axis=2)
    is_in_reach, is_open = powers >= radio.sensitivity_dbm, ~np.isnan(served.path_loss_db)
    margins = sent_dbm[:, None] - each.local_mean_loss_db - radio.sensitivity_dbm
    probabilities = probability_of_coverage(margins, each.local_mean_sigma_db)
    variables = served._asdict() | {
        "received_power_dbm": powers.max(axis=0),
        "link_margin_db": powers.max(axis=0) - radio.sensitivity_dbm,
        "coverage_probability": np.where(is_open, probabilities.max(axis=0), np.nan),
        "range_bias": biases[best, np.arange(len(best))],
        "anchors_in_reach": np.where(is_open, is_in_reach.sum(axis=0), np.nan),
        "position_error": position_errors(
            anchors, places, np.where(is_in_reach, biases, np.nan).T, radio.range_sigma
        ),
        "best_server": np.where(np.isfinite(served.path_loss_db), best, -1).astype(np.int32),
        "transmitter_path_loss_db": each.path_loss_db,
        "transmitter_range_bias": biases,
    }
    return variables, CutOff(served.cut_off_db[is_open], served.cut_off_cause[is_open])
