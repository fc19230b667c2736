"""The `link` command's study. Python has `trace` and `trace_route` for this."""

import functools
from typing import Any, Literal

import numpy as np

from raytrace.antennas.arrays import Array, as_array
from raytrace.arguments import (
    Band,
    as_count,
)
from raytrace.channel.accumulator import reporting_chip
from raytrace.channel.rays import Rays, traced_of
from raytrace.channel.sweeps import check_room, least_frequencies
from raytrace.errors import Argument, InputError
from raytrace.plan.model import Plan
from raytrace.plan.walks import WALKING_SPEED, walk_along
from raytrace.signals import hrp
from raytrace.studies.inputs.antennas import array
from raytrace.studies.inputs.conditions import (
    Conditions,
    conditions_of,
    radio_of,
    sources_of,
)
from raytrace.studies.inputs.grids import no_transmitter
from raytrace.studies.inputs.keywords import (
    as_optional,
    as_paths,
    read,
    refuse,
)
from raytrace.studies.inputs.plans import PlanSource, concerning, given_plan
from raytrace.studies.inputs.points import as_places
from raytrace.studies.inputs.search import transmitter_in
from raytrace.studies.link.analysis import Link, Sampling
from raytrace.studies.link.result import TOUCHSTONE, LinkResult, Listing, formats_for, names_for, ports_of
from raytrace.studies.link.trace import MOST_RECEIVERS, trace
from raytrace.studies.outputs.paths import (
    OUT,
    PICTURES,
    Paths,
    check_outputs,
    extension_of,
    has_any,
)
from raytrace.studies.route.trace import INTERVAL, times_until_rest, trace_route

MOST_LISTED_RAYS = 200_000
MOST_DRAWN_RECEIVERS = 12

_SHOWN_RAYS = 10
_MOST_DETAILED_RECEIVERS = 100
_SAMPLING = "points", "window", "passband", "step", "chip"


def study_link(
    plan: PlanSource,
    *,
    rx: Any,
    tx: Any = None,
    rays: int | Literal["all"] | None = None,
    table: str | None = None,
    seed: int = 0,
    no_noise: bool = False,
    speed: float | None = None,
    interval: float | None = None,
    out: Paths = (),
    is_for_json: bool = False,
    progress: bool = False,
    **keywords: Any,
) -> LinkResult:
    """The other keywords are `RadioKeywords`, `tx_array`, `rx_array` and the fields of `Sampling`."""
    receivers, paths = as_places(rx, "rx", MOST_RECEIVERS), as_paths(out, "out")
    speed, interval = as_optional(speed, "speed", 1e-6, 1000), as_optional(interval, "interval", 1e-9, 1e6)
    site, is_route = given_plan(plan, keywords.get("clutter")), bool(speed or interval)
    sending = (None,) if tx else site.plan.transmitters[:1]
    conditions = conditions_of(site, keywords, seed, *radio_of(keywords), sending)
    typed: dict[str, str] = {name: keywords[name] for name in ("tx_array", "rx_array") if name in keywords}
    arrays, conditions = _arrays(typed, conditions), conditions._replace(arrays=tuple(typed.items()))
    sampling = _sampling(keywords, conditions.band, table, None if no_noise else seed)
    sampling = sampling._replace(chip=reporting_chip(conditions.radio, sampling.chip))
    sources = sources_of([site], keywords, rx)
    _check_paths(paths, len(receivers), is_route, ports_of(arrays))
    check_outputs(paths, formats_for(ports_of(arrays)), sources.files)
    if table and not has_any(paths, ".csv"):
        raise InputError(Argument("table") + " chooses what a .csv file holds. Give " + OUT + "FILE.csv.")
    if not is_route:
        pairs = len(arrays[0]) * len(arrays[1]) if arrays else 1
        check_room(len(receivers) * pairs, sampling.points or least_frequencies(conditions.band), "channels")

    with concerning(site.path):
        name, position = _transmitter(site.plan, as_places(tx, "tx"), conditions)
        common = site.plan, position, receivers, conditions.band, conditions.settings
        if is_route:
            times = times_until_rest(
                site.plan, walk_along(receivers, speed or WALKING_SPEED), interval or INTERVAL
            )
            found = trace_route(*common, speed=speed or WALKING_SPEED, times=times, progress=progress)
        else:
            found = trace(*common, progress=progress)
    saved = None if rays == "all" else rays
    is_brief = is_route or (rays is None and len(receivers) > _MOST_DETAILED_RECEIVERS)
    listing = Listing(_SHOWN_RAYS if rays is None else saved, saved, is_brief, table or "rays")
    is_saved = is_for_json or (has_any(paths, ".csv") and listing.table == "rays")
    _check_listed(found, saved if is_saved else 0 if is_brief else listing.shown)
    with concerning(site.path):
        result = LinkResult(Link(conditions, name, found, sampling, arrays), site.plan, listing, sources)
    result.files = result.save(paths)
    return result


def _transmitter(plan: Plan, points: np.ndarray, conditions: Conditions) -> tuple[str | None, np.ndarray]:
    """The one that is given, or else the plan's first with its name."""
    if len(points) > 1:
        raise InputError(
            "a link has one transmitter. Give "
            + Argument("tx")
            + " once, and repeat "
            + Argument("rx")
            + " for more receivers."
        )
    if len(points):
        return None, points[0]
    if not plan.transmitters:
        raise no_transmitter()
    name, position = plan.transmitters[0].name, np.array(plan.transmitters[0].position)
    transmitter_in(plan, conditions.settings, position, f"transmitter {name or 'tx0'!r}")  # Errors name it.
    return name, position


def _arrays(typed: dict[str, str], conditions: Conditions) -> tuple[Array, Array] | None:
    """The transmitter's and the receiver's, if either has one."""
    if not typed:
        return None
    sending, receiving = (
        read(typed[name], name, functools.partial(array, element=element))
        if name in typed
        else as_array(element, name)
        for name, element in (("tx_array", conditions.tx_antenna), ("rx_array", conditions.rx_antenna))
    )
    return sending, receiving


def _sampling(keywords: dict[str, Any], band: Band, table: str | None, seed: int | None) -> Sampling:
    asked = {name: keywords[name] for name in _SAMPLING if name in keywords}
    if band[0] == band[1]:
        reason = "needs a band, and not one frequency."
        refuse([name for name in asked if name != "chip"], reason)
        refuse(["table"] if table in ("impulse", "waveform") else [], f"{table} {reason}")
    if band not in hrp.BANDS:
        refuse(asked.keys() & {"chip"}, "needs an HRP channel. Give " + Argument("channel") + ".")
    sampling = Sampling(**asked, seed=seed)
    if sampling.points is not None:
        as_count(sampling.points, "points", 3, 1_000_001)
    longest = 0.5 / band[1] if sampling.passband else 1 / max(band[1] - band[0], 1.0)
    if sampling.step and sampling.step > 1.001 * longest:
        raise InputError(
            Argument("step") + f" is too long for this band. Give at most {longest * 1e12:.4g}ps."
        )
    return sampling


def _check_paths(paths: list[str], receivers: int, is_route: bool, ports: int) -> None:
    for path in paths:
        extension = extension_of(path)
        if TOUCHSTONE.fullmatch(extension) and extension != f".s{ports}p":
            raise InputError(OUT + f"{path}: this link has {ports} ports. End the name with .s{ports}p.")
        if extension in PICTURES and receivers > MOST_DRAWN_RECEIVERS and not is_route:
            raise InputError(
                OUT + f"{path}: a picture holds at most {MOST_DRAWN_RECEIVERS} receivers,"
                f" not {receivers}. Give fewer " + Argument("rx") + ", or write .csv or .nc."
            )
        names_for(path, receivers)


def _check_listed(rays: Rays, most_each: int | None) -> None:
    count = sum(len(traced_of(rays).strongest(each, most_each)) for each in range(len(rays.rx)))
    if count > MOST_LISTED_RAYS:
        raise InputError(
            f"listing {count:,} rays is over the limit of {MOST_LISTED_RAYS:,}. Give "
            + Argument("rays")
            + " N for each receiver's N strongest."
        )
