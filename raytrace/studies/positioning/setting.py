"""What `positioning` and `place` both make of their keywords, before any tracing."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from raytrace.arguments import as_count, shown_point
from raytrace.channel.emission import emission_of
from raytrace.errors import Argument, InputError
from raytrace.plan.transmitters import Transmitter
from raytrace.studies.inputs.conditions import Conditions, conditions_of, seed_of
from raytrace.studies.inputs.keywords import as_text
from raytrace.studies.inputs.notation import nearest
from raytrace.studies.inputs.plans import GivenPlan
from raytrace.studies.inputs.search import transmitter_in
from raytrace.studies.positioning.cells import Site, TagCells
from raytrace.studies.positioning.design import Design
from raytrace.studies.positioning.links import Fan, Job, links_of
from raytrace.studies.positioning.radios import Anchor, anchors_of, chip_of
from raytrace.studies.positioning.system import Extent, System, extent_of, system_of
from raytrace.studies.positioning.verdicts import Judge
from raytrace.studies.positioning.wearer import shadowing_of
from raytrace.studies.running.workers import Workers, workers_for

MOST_LINKS = 4_000_000
"""Cells times anchors."""

_SAME_PLACE = 0.01  # metres


class Setting(NamedTuple):
    given: GivenPlan
    keywords: Mapping[str, Any]
    system: System
    extent: Extent

    def conditions_for(self, transmitters: Sequence[Transmitter]) -> Conditions:
        radio, seed = chip_of(self.keywords, self.system), seed_of(self.keywords.get("seed"), self.keywords)
        return conditions_of(self.given, self.keywords, seed, *radio, transmitters, is_map=True)

    def job_for(self, conditions: Conditions, points: np.ndarray, anchors: Sequence[Anchor]) -> Job:
        assert conditions.radio is not None
        shared = conditions._replace(later_tx_antennas=(), powers_dbm=())
        if len(conditions.tx_antennas()) == 1:  # A lone transmitter's power is no tag's.
            shared = shared._replace(radio=chip_of(self.keywords, self.system)[1])
        shadowing = shadowing_of(self.system.tag, conditions.radio.pulse)
        return Job(
            self.given.plan,
            shared,
            self.system,
            shadowing,
            points,
            anchors if self.system.has_sync_graph else (),
        )

    @contextlib.contextmanager
    def workers(self) -> Iterator[Workers | None]:
        count, scheduler = self.keywords.get("workers"), self.keywords.get("scheduler")
        if count is None and scheduler is None:
            yield None
            return
        count = None if count is None else as_count(count, "workers", 1, 100_000)
        with workers_for(count, None if scheduler is None else as_text(scheduler, "scheduler")) as workers:
            yield workers


def setting_of(given: GivenPlan, keywords: Mapping[str, Any], methods: Sequence[str]) -> Setting:
    system = system_of(keywords, methods)
    return Setting(given, keywords, system, extent_of(keywords, system))


def with_names(transmitters: Sequence[Any], stem: str = "tx", first: int | None = None) -> list[Transmitter]:
    """Points become Transmitters, and each with no name gets a free number: its place, or from `first`."""
    listed = [each if isinstance(each, Transmitter) else Transmitter(each) for each in transmitters]
    taken = [each.name for each in listed if each.name]
    if len(set(taken)) < len(taken):
        twice = next(name for name in taken if taken.count(name) > 1)
        raise InputError(f"two anchors have the name {twice!r}. Rename one of them.")
    for index, each in enumerate(listed):
        number = index if first is None else first
        while not each.name and f"{stem}{number}" in taken:
            number += 1
        if not each.name:
            listed[index] = each.model_copy(update={"name": f"{stem}{number}"})
            taken.append(f"{stem}{number}")
    return listed


def checked_anchors(
    transmitters: Sequence[Transmitter], conditions: Conditions, setting: Setting
) -> list[Anchor]:
    """Each is in the air, and apart from the others."""
    for number, each in enumerate(transmitters):
        point = np.array(each.position)
        transmitter_in(setting.given.plan, conditions.settings, point, f"anchor {each.name!r}")
        for other in transmitters[:number]:
            if np.linalg.norm(point - other.position) < _SAME_PLACE:
                raise InputError(
                    f"the anchors {other.name!r} and {each.name!r} are both at {shown_point(point)}. Remove"
                    f" one."
                )
    masters_among(transmitters, setting.system)
    return anchors_of(transmitters, conditions, setting.system)


def masters_among(transmitters: Sequence[Transmitter], system: System) -> list[int] | None:
    names = [each.name or "" for each in transmitters]
    for name in system.masters:
        if name not in names:
            raise InputError(Argument("master") + f": there is no anchor {name!r}.{nearest(name, names)}")
    return [names.index(name) for name in system.masters] or None


def check_size(cells: TagCells, anchors: int) -> None:
    if len(cells.points) * anchors > MOST_LINKS:
        enough = 1.1 * cells.levels[0].grid.spacing * np.sqrt(len(cells.points) * anchors / MOST_LINKS)
        raise InputError(
            f"{len(cells.points):,} cells and {anchors:,} anchors are over the limit of {MOST_LINKS:,}"
            f" links. Give a "
            + Argument("spacing")
            + f" of at least {enough:.2g} m, or a smaller "
            + Argument("area")
            + "."
        )


def judge_of(fans: Sequence[Fan], anchors: Sequence[Anchor], cells: TagCells, job: Job) -> Judge:
    assert job.conditions.radio is not None
    transmitters = [each.transmitter for each in anchors]
    links = links_of(np.array([each.position for each in transmitters]), fans)
    noise = job.conditions.radio.range_sigma, job.conditions.settings.seed
    return Judge(links, cells, job.system, *noise, masters_among(transmitters, job.system))


def design_of(site: Site, cells: TagCells, anchors: list[Anchor], fans: Sequence[Fan], job: Job) -> Design:
    """Its conditions give each anchor the antenna and the power that it was traced with."""
    antennas, band, radio = [each.antenna for each in anchors], job.conditions.band, job.conditions.radio
    powers = tuple(
        None if each.power_dbm == emission_of(radio, band, each.antenna).power_dbm else each.power_dbm
        for each in anchors
    )
    later = tuple(antennas[1:]) if len(set(antennas)) > 1 else ()
    conditions = job.conditions._replace(tx_antenna=antennas[0], later_tx_antennas=later, powers_dbm=powers)
    return Design(site, cells, anchors, conditions, judge_of(fans, anchors, cells, job))
