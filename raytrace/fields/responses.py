"""The fields of many rays at once: exact for links, from tables for weighing rays and for maps."""

import cmath
from typing import NamedTuple

import numpy as np

from raytrace.compiled import inlined, kernel
from raytrace.fields.chain import plan_steps, ray_matrix, room_for_steps
from raytrace.fields.records import Paths
from raytrace.fields.slab import Slabs
from raytrace.fields.steps import Matrix
from raytrace.fields.tables import Tables
from raytrace.lanes import WIDTH, Lanes, larger, load, parts, root, spread, store, total
from raytrace.references import by_reference


@by_reference
class Weighed(NamedTuple):
    """One entry per ray."""

    gain: np.ndarray
    """Band-mean power gain, for the best polarisation and without antennas."""
    excess: np.ndarray
    """Metres of delay gained inside walls."""
    lead: np.ndarray
    """Metres by which its phase is ahead of that, because sheets reflect before their planes."""
    power: np.ndarray
    """Band-mean power gain between the antennas."""
    response: np.ndarray
    """(ray, block, real or imaginary, lane): between the antennas, less free-space loss and delay."""


def exact_transfer(slabs: Slabs, paths: Paths, ports: np.ndarray) -> np.ndarray:
    """H of each ray, as (rays, frequencies).

    `ports` is (rays, 2, 2): the transmitting and the receiving antenna's horizontal and upward components.
    """
    transfer = np.empty((len(paths.rays), len(slabs.wavenumbers)), complex)
    _exact_transfer(slabs, paths, ports, room_for_steps(paths), transfer)
    return transfer


def weigh(tables: Tables, paths: Paths, ports: np.ndarray | None = None) -> Weighed:
    """Without `ports`, `power` and `response` are empty."""
    if ports is None:
        ports = np.empty((0, 2, 2), complex)
    response = np.empty((len(ports), len(tables.weights), 2, WIDTH), np.float32)
    gain, excess, lead = np.empty((3, len(paths.rays)))
    weighed = Weighed(gain, excess, lead, np.empty(len(ports)), response)
    _weigh(tables, paths, ports, room_for_steps(paths), weighed)
    return weighed


@inlined
def _between(matrix: Matrix, ports: np.ndarray, ray: int) -> Lanes:
    sent_across, sent_up = ports[ray, 0, 0], ports[ray, 0, 1]
    across, up = matrix[0] * sent_across + matrix[1] * sent_up, matrix[2] * sent_across + matrix[3] * sent_up
    return across * ports[ray, 1, 0] + up * ports[ray, 1, 1]


@inlined
def _power(value: Lanes) -> Lanes:
    real, imaginary = parts(value)
    return real * real + imaginary * imaginary


@inlined
def _best_power(matrix: Matrix) -> Lanes:
    """The square of the larger singular value. Dividing first keeps weak rays within single precision."""
    half = larger(
        (_power(matrix[0]) + _power(matrix[1]) + _power(matrix[2]) + _power(matrix[3])) * 0.5, 1e-36
    )
    balance = _power((matrix[0] * matrix[3] - matrix[1] * matrix[2]) * (1.0 / half))
    return half * (1.0 + root(larger(1.0 - balance, 0.0)))


@kernel
def _exact_transfer(
    slabs: Slabs, paths: Paths, ports: np.ndarray, steps: np.ndarray, transfer: np.ndarray
) -> None:
    for index in range(len(paths.rays)):
        ray = paths.rays[index]
        count, excess, lead = plan_steps(steps, slabs.stacks, paths, ray)
        for frequency in range(len(slabs.wavenumbers)):
            wavenumber = slabs.wavenumbers[frequency]
            free_space = cmath.rect(
                0.5 / (wavenumber * ray.length), -wavenumber * (ray.length + excess - lead)
            )
            transfer[index, frequency] = free_space * _between(
                ray_matrix(slabs, frequency, steps, count), ports, index
            )


@kernel
def _weigh(tables: Tables, paths: Paths, ports: np.ndarray, steps: np.ndarray, weighed: Weighed) -> None:
    for index in range(len(paths.rays)):
        ray = paths.rays[index]
        count, weighed.excess[index], weighed.lead[index] = plan_steps(steps, tables.stacks, paths, ray)
        best, power = spread(0.0), spread(0.0)
        for block in range(len(tables.weights)):
            matrix, weights = ray_matrix(tables, block, steps, count), load(tables.weights, (block,))
            best = best + _best_power(matrix) * weights
            if len(ports):
                response = _between(matrix, ports, index)
                store(weighed.response, (index, block), response)
                power = power + _power(response) * weights
        weighed.gain[index] = total(best) / (ray.length * ray.length)
        if len(ports):
            weighed.power[index] = total(power) / (ray.length * ray.length)
