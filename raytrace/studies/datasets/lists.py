"""Ends that are known beforehand: a grid, a route, or the user's own."""

import os
from typing import NamedTuple

import numpy as np
import shapely

from raytrace.arguments import shown_point
from raytrace.errors import Argument, InputError
from raytrace.geometry.bodies import Body
from raytrace.io.tables.positions import ENDS, read_coordinates
from raytrace.plan.walks import walk_along
from raytrace.studies.datasets.recipe import Layout, Site
from raytrace.studies.inputs.equipment import warn_of_equipment
from raytrace.studies.inputs.grids import no_transmitter
from raytrace.studies.inputs.places import Places
from raytrace.studies.inputs.search import buried, search_for, transmitter_in
from raytrace.studies.link.trace import MOST_RECEIVERS
from raytrace.studies.route.trace import times_until_rest

_SAME_POINT = 1e-6


class Fan(NamedTuple):
    """The links of one transmitter."""

    tx: np.ndarray
    rx: np.ndarray
    rows: np.ndarray
    """Each receiver's number in its list."""
    times: np.ndarray | None = None

    def part(self, which: slice) -> "Fan":
        return Fan(
            self.tx, self.rx[which], self.rows[which], None if self.times is None else self.times[which]
        )


def read_pairs(path: str | os.PathLike[str]) -> tuple[np.ndarray, np.ndarray]:
    """The transmitters and the receivers of a table's rows, each as (n, 3)."""
    ends = read_coordinates(path, ENDS, "tx_x, tx_y, tx_z, rx_x, rx_y, rx_z")
    return ends[:, :3], ends[:, 3:]


def fans_of(site: Site, layout: Layout, band: tuple[float, float]) -> list[Fan]:
    """One pass over the layout. Ends that the user gave must be in the air."""
    if layout.kind == "pairs":
        assert layout.tx is not None
        assert layout.rx is not None
        _, firsts, numbers = np.unique(layout.tx + 0.0, axis=0, return_index=True, return_inverse=True)
        owners = firsts[numbers.ravel()]
        order = np.argsort(owners, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(owners[order])) + 1)
        fans = [Fan(layout.tx[rows[0]], layout.rx[rows], rows) for rows in groups]
    else:
        own = np.array([each.position for each in site.plan.transmitters])
        transmitters = own if layout.tx is None else layout.tx
        if not len(transmitters):
            raise no_transmitter()
        if layout.tx is None:
            warn_of_equipment(site.plan, "a data set")
        rx, times = _receivers(site, layout)
        fans = [Fan(tx, rx, np.arange(len(rx)), times) for tx in transmitters]
    for fan in fans:
        name = f"the transmitter of pair {fan.rows[0] + 1}" if layout.kind == "pairs" else Argument("tx")
        transmitter_in(site.plan, site.settings, fan.tx, name)
        if layout.kind in ("pairs", "receivers"):
            _check_receivers(site, fan, band)
        elif layout.kind == "route":
            _solids_at(site, fan, band)  # Refuses one that is far from the plan.
    return fans


def are_traceable(site: Site, fan: Fan, band: tuple[float, float]) -> np.ndarray:
    """Whether each link's ends are apart and in the air. A door or a person may be in their place."""
    try:
        bodies = _solids_at(site, fan, band)
    except InputError:  # The transmitter was in the air when the job began.
        return np.zeros(len(fan.rx), bool)
    return np.array([body is None for body in bodies]) & (
        np.linalg.norm(fan.rx - fan.tx, axis=1) > _SAME_POINT
    )


def _solids_at(site: Site, fan: Fan, band: tuple[float, float]) -> list[Body | None]:
    """The one that each receiver is buried in."""
    placed = transmitter_in(site.plan, site.settings, fan.tx, "tx")
    bodies = search_for(*placed, fan.rx, band, site.settings).receivers.inside
    return [None if body is None or body.hollow else body for body in bodies]


def _check_receivers(site: Site, fan: Fan, band: tuple[float, float]) -> None:
    for row, point, body in zip(fan.rows, fan.rx, _solids_at(site, fan, band), strict=True):
        if body is not None:
            raise buried(f"receiver {row + 1} of the list", point, body)
    for row in fan.rows[np.linalg.norm(fan.rx - fan.tx, axis=1) <= _SAME_POINT][:1]:
        raise InputError(
            f"receiver {row + 1} of the list is at its transmitter, {shown_point(fan.tx)}. Move them apart."
        )


def _receivers(site: Site, layout: Layout) -> tuple[np.ndarray, np.ndarray | None]:
    if layout.kind == "grid":
        return _grid(site, layout), None
    assert layout.rx is not None
    if layout.kind == "receivers":
        return layout.rx, None
    walk = walk_along(layout.rx, layout.speed)
    times = times_until_rest(site.plan, walk, layout.interval)
    return walk.at(times), times


def _grid(site: Site, layout: Layout) -> np.ndarray:
    """The middles of the squares between whole multiples of the spacing, where an antenna can stand."""
    places, spacing, height = (
        Places(site.plan, layout.is_outdoors, layout.area),
        layout.spacing,
        layout.rx_height[0],
    )
    assert spacing
    found = [np.empty((0, 3))]
    for storey in places.storeys:
        low, high = np.reshape(storey.ground.bounds, (2, 2)) / spacing
        if (count := np.prod(high - low)) > 4 * MOST_RECEIVERS:
            raise InputError(
                f"a grid {spacing:g} m apart has {count:,.0f} points, over the limit of"
                f" {4 * MOST_RECEIVERS:,}. Give a wider one, or a smaller area."
            )
        x, y = np.meshgrid(
            *((np.arange(np.floor(a), b) + 0.5) * spacing for a, b in zip(low, high, strict=True))
        )
        points = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, storey.z + height)]).round(9)
        points = points[shapely.contains_xy(storey.ground, *points[:, :2].T)]
        found.append(points[places.is_free(points, height)] if len(points) else points)
    if not sum(map(len, found)):
        raise InputError(
            f"no point of a grid {spacing:g} m apart and {height:g} m high is over free floor. Give a finer"
            " grid, or another height or area."
        )
    return np.concatenate(found)
