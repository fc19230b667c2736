"""`interference`: from a caller's arguments to the result."""

import functools
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from raytrace.arguments import (
    HIGHEST_FREQUENCY,
    LOWEST_FREQUENCY,
    Band,
    as_count,
    as_frequencies,
    as_metres,
    as_scalar,
)
from raytrace.errors import Argument, InputError
from raytrace.models.base import PathLossModel, RangeWarning, formula_of
from raytrace.models.budget import noise_dbm
from raytrace.plan.model import Transmitter
from raytrace.studies.inputs import notation
from raytrace.studies.inputs.conditions import (
    Conditions,
    SearchKeywords,
    conditions_of,
    seed_of,
    sources_of,
    tracing_in,
)
from raytrace.studies.inputs.equipment import warn_of_equipment
from raytrace.studies.inputs.keywords import (
    as_box,
    as_distances,
    as_optional,
    as_path,
    as_paths,
    as_span,
    given,
    known_to,
    read,
    refuse,
    refuse_both,
)
from raytrace.studies.inputs.models import as_model
from raytrace.studies.inputs.plans import GivenPlan, PlanSource, concerning, given_plan
from raytrace.studies.inputs.points import as_places, as_transmitters
from raytrace.studies.interference.findings import OnPlan, Study
from raytrace.studies.interference.result import InterferenceResult, formats_of
from raytrace.studies.interference.site_general import Coupling, Layout, Victim
from raytrace.studies.interference.spectra import spectrum_of
from raytrace.studies.outputs.paths import (
    FilePath,
    Paths,
    check_outputs,
)

MOST_DEVICES, MOST_SCATTERED = 1_000_000, 10_000

_HEIGHT, _SPACING = 1.2, 0.25  # metres
_MAPPING = "height", "spacing", "area"


def interference(
    plan: PlanSource | None = None,
    *,
    frequency: float | str,
    bandwidth: float | str,
    model: PathLossModel | str | None = None,
    rx_gain_dbi: float = 0.0,
    losses_db: float = 0.0,
    noise_figure_db: float | None = None,
    noise_dbm: float | None = None,
    limit_db: float = -6.0,
    spectrum: FilePath = "fcc-indoor",
    level_dbm_per_mhz: float | None = None,
    activity: float = 1.0,
    devices: int = 1,
    distance: ArrayLike | None = None,
    ring: tuple[float, float] | str | None = None,
    tx: ArrayLike | Transmitter | Sequence[Transmitter] | None = None,
    scatter: int | None = None,
    rx: ArrayLike | FilePath | None = None,
    height: float | None = None,
    spacing: float | None = None,
    area: tuple[float, float, float, float] | None = None,
    seed: int | None = None,
    out: Paths | None = None,
    progress: bool = False,
    **keywords: Unpack[SearchKeywords],
) -> InterferenceResult:
    """Find what UWB devices do to a narrowband receiver (ITU-R P.1791 Annex 2).

    `plan` is a Plan, a bundled name or a path. The loss is traced on it, or is that of free space with no
    plan, unless `model` gives one of `rt.models` or its name.

    - `frequency`, `bandwidth`: the middle and the width of the receiver's band, in hertz.
    - `rx_gain_dbi`, `losses_db`: of its antenna, and of cables, a body or an outer wall.
    - `noise_figure_db`: 6 by default. Or `noise_dbm` gives the noise in the bandwidth.
    - `limit_db`: the greatest tolerable I/N.
    - `spectrum`: "fcc-indoor", "fcc-handheld", "europe", "europe-mitigated", "flat:6-8.5GHz", "hrp:5",
      "gaussian:5,51ps" or a CSV file. `level_dbm_per_mhz` is the peak of flat, hrp and gaussian; -41.3 by
      default.
    - `activity`: the share of the time for which each device sends.
    - `devices`: how many stand at each place, or in all the ring.
    - `distance` or `ring`, with no plan: metres to each place, or the least and the most to spread them over.
    - `tx` or `scatter`, on a plan: the places, or how many to draw at random; by default its transmitters.
    - `rx`: receivers, or a CSV file of them. With none there is a map: at z = `height` (1.2 by default), with
      cells of `spacing` (0.25), over `area` (x0, y0, x1, y1).
    - `seed`: of random places, shadowing and fading; 0 by default.
    - `out`: files to write, as `save` does. `progress` shows a bar on standard error.

    The other keywords are `tx_antenna`, `rx_antenna`, `clutter`, `draft`, `settings` and its fields.
    """
    shared = known_to(interference, keywords, SearchKeywords)
    on_site = given(tx=tx, rx=rx, scatter=scatter, height=height, spacing=spacing, area=area)
    _check_together(plan, model, on_site, given(distance=distance, ring=ring), tracing_in(shared))
    refuse_both(given(noise_figure_db=noise_figure_db, noise_dbm=noise_dbm))
    width = as_scalar(read(bandwidth, "bandwidth", notation.bandwidth), "bandwidth", *notation.BANDWIDTHS)
    band = _band(frequency, width)
    victim = Victim(
        band,
        as_scalar(rx_gain_dbi, "rx_gain_dbi", -100, 100),
        as_scalar(losses_db, "losses_db", 0, 300),
        _noise(width, noise_figure_db, noise_dbm),
        as_scalar(limit_db, "limit_db", -100, 100),
    )
    level = as_optional(level_dbm_per_mhz, "level_dbm_per_mhz", -200, 100)
    sent = spectrum_of(as_path(spectrum, "spectrum"), level)
    coupling = Coupling(sent, as_scalar(activity, "activity", 1e-9, 1), victim)
    found = Study(coupling, as_model("friis" if model is None else model, "model"), seed_of(seed, shared))
    each, paths = as_count(devices, "devices", 1, MOST_DEVICES), as_paths(out, "out")
    building = None if plan is None else given_plan(plan, shared.get("clutter"))
    sources = sources_of([building] if building else [], shared, spectrum, tx, rx)
    check_outputs(paths, formats_of(building is not None), sources.files)

    if building is None:
        layout = Layout(
            each, as_distances(distance, "distance"), None if ring is None else as_span(ring, "ring")
        )
        found, mapped = _without_plan(found, layout), None
    else:
        is_map = bool(paths or "rx" not in on_site or on_site.keys() & _MAPPING)
        traced = (
            None if model is not None else conditions_of(building, shared, found.seed, band, is_map=is_map)
        )
        with concerning(building.path):
            site, mapped = _on_plan(found, building, traced, each, on_site, progress)
            found = found._replace(site=site._replace(cells=mapped()) if is_map else site)
        mapped = None if is_map else mapped
    if complaint := _complaint(found):
        warnings.warn(complaint, RangeWarning, stacklevel=2)
    result = InterferenceResult(found, mapped, sources)
    result.files = result.save(paths)
    return result


def _check_together(
    plan: Any, model: Any, on_site: dict[str, Any], bare: dict[str, Any], tracing: list[str]
) -> None:
    if plan is None:
        refuse([*on_site, *tracing], "needs a " + Argument("plan") + ".")
    else:
        refuse(bare, "is for use without a plan. Give " + Argument("tx") + " or " + Argument("scatter") + ".")
    if model is not None:
        refuse(tracing, "is for traced rays, and " + Argument("model") + " traces nothing.")
    refuse_both(bare)
    refuse_both([name for name in ("tx", "scatter") if name in on_site])


def _band(frequency: Any, width: float) -> Band:
    middle = as_scalar(read(frequency, "frequency", notation.frequency), "frequency")
    as_frequencies(middle, "frequency")
    if middle - width / 2 < LOWEST_FREQUENCY or middle + width / 2 > HIGHEST_FREQUENCY:
        raise InputError(
            "the receiver's band reaches outside 100 MHz to 100 GHz. Give a smaller "
            + Argument("bandwidth")
            + "."
        )
    return middle - width / 2, middle + width / 2


def _noise(width: float, figure_db: Any, level_dbm: Any) -> float:
    if level_dbm is not None:
        return as_scalar(level_dbm, "noise_dbm", -250, 50)
    return noise_dbm(width, as_scalar(6 if figure_db is None else figure_db, "noise_figure_db", 0, 100))


def _without_plan(study: Study, layout: Layout) -> Study:
    if layout.total > MOST_DEVICES:
        raise InputError(
            f"{layout.total:,} devices are over the limit of {MOST_DEVICES:,}. Give fewer "
            + Argument("devices")
            + "."
        )
    odds = study.coupling.odds(study.model.model, layout, study.seed) if layout.is_placed else None
    return study._replace(layout=layout, odds=odds)


def _on_plan(
    study: Study,
    building: GivenPlan,
    traced: Conditions | None,
    each: int,
    asked: dict[str, Any],
    progress: bool,
) -> tuple[OnPlan, Callable[[], Any]]:
    """With no map, and what makes one. Only this loads the tracer."""
    from raytrace.studies.inputs.grids import named_transmitters
    from raytrace.studies.inputs.places import Places
    from raytrace.studies.interference.on_plan import Devices, Site, Tracing

    plan = building.plan
    places: Any = as_transmitters(asked.get("tx"))
    if "scatter" in asked:
        count = as_count(asked["scatter"], "scatter", 1, MOST_SCATTERED)
        places = Places(plan, is_outdoors=False).anywhere(count, _HEIGHT, np.random.default_rng(study.seed))
    if places is None:
        warn_of_equipment(plan, "an interference study")
    path = Tracing(traced.settings, traced.tx_antenna, traced.rx_antenna) if traced else study.model.model
    site = Site(plan, Devices(*named_transmitters(plan, places), each), study.coupling, path)
    site.check_devices()
    height, spacing = (
        as_metres(asked.get("height", _HEIGHT), "height"),
        as_metres(asked.get("spacing", _SPACING), "spacing"),
    )
    mapped = functools.partial(site.map, height, spacing, as_box(asked.get("area")), progress=progress)
    points = [(point, site.heard_at(point)) for point in as_places(asked.get("rx"), "rx")]
    return OnPlan(plan, building.name, site.devices, points, None, traced), mapped


def _complaint(study: Study) -> str | None:
    """If the model is used outside its stated range."""
    model = study.model.model
    reaches = [study.coupling.protection_distance(model, count) for count in (1, study.devices)]
    used = [each for each in reaches if 0 < each < math.inf]
    if study.layout:
        used += study.layout.ring or study.layout.distances.tolist()
    if site := study.site:
        for point, _ in site.points:
            used += np.linalg.norm(site.devices.positions - point, axis=1).tolist()
        used += [] if site.cells is None else [float(site.cells["nearest_device_distance"].max())]
    return formula_of(model).complaint(np.array(used), study.coupling.victim.band)
