"""What a store holds for each link. A name keeps its meaning in every later format."""

from typing import Any, NamedTuple

import numpy as np

from raytrace.studies.datasets.recipe import Recipe

FORMAT_VERSION = 1

RESPONSE, FINISHED = "impulse_response", "finished"
AXES = {"axis": ["x", "y", "z"], "angle": ["azimuth", "elevation", "roll"]}


class Variable(NamedTuple):
    title: str
    unit: str = ""
    kind: Any = np.float32
    blank: Any = np.nan
    """What a link reads as until it is written."""
    across: str | None = None
    """Its second dimension."""


def _count(title: str) -> Variable:
    return Variable(title, "", np.int32, -1)


_VARIABLES = {
    "plan": Variable("Name of the plan", "", str, ""),
    "draw": _count("Draw of the scene and the antennas"),
    "diffuse_seed": _count("The seed in the settings of this draw"),
    "row": _count("Number of the receiver in its list, grid or walk"),
    "time": Variable("Time since the walk began", "s", np.float64),
    "tx_position": Variable("Transmitter", "m", np.float64, across="axis"),
    "rx_position": Variable("Receiver", "m", np.float64, across="axis"),
    "tx_pointing_deg": Variable(
        "Pointing of the transmitter's antenna", "degree", np.float64, across="angle"
    ),
    "rx_pointing_deg": Variable("Pointing of the receiver's antenna", "degree", np.float64, across="angle"),
    "distance": Variable("True distance", "m", np.float64),
    "category": Variable("Path category of ITU-R P.1791", "", str, "unfinished"),
    "line_of_sight": Variable("Nothing is on the straight line", "", np.bool_, False),
    "obstacles": _count("Obstacles on the straight line"),
    "path_loss_db": Variable("Path loss", "dB"),
    "local_mean_loss_db": Variable("Local mean loss", "dB"),
    "received_power_dbm": Variable("Received power", "dBm"),
    "snr_db": Variable("Energy of the averaged pulses over the noise density", "dB"),
    "heard": Variable("The power reaches the sensitivity, and a first path is found", "", np.bool_, False),
    "first_path_power_dbm": Variable("Received power of the first path alone", "dBm"),
    "first_path_snr_db": Variable("The first path's averaged energy over the noise density", "dB"),
    "first_path_delay_ns": Variable("First-path delay", "ns", np.float64),
    "mean_excess_delay_ns": Variable("Mean excess delay", "ns"),
    "rms_delay_spread_ns": Variable("RMS delay spread", "ns"),
    "k_factor_db": Variable("Strongest path over all the others", "dB"),
    "diffuse_share": Variable("Share of the mean power that is diffuse"),
    "range_error": Variable("Measured range less the true distance", "m"),
    "wall_error": Variable("Part of the range error from time lost in walls", "m"),
    "missed_path_error": Variable("Part of the range error from the detected ray's detour", "m"),
    "ray_count": _count("Rays"),
    "cut_off_db": Variable("Estimated power cut off by the search limits", "dB"),
    "sampling_error_db": Variable("Sampling error of the local mean", "dB"),
    "late_share": Variable("Share of the power that arrives after the last delay"),
    FINISHED: Variable("The link is written", "", np.bool_, False),
}


def variables_of(recipe: Recipe) -> dict[str, Variable]:
    """In the order of writing, which `FINISHED` ends."""
    sampling = recipe.sampling
    title, unit = (
        ("Matched filter's output", "") if sampling.signal == "matched" else ("Received pulse", "W^0.5")
    )
    kind, blank = (np.float32, np.nan) if sampling.is_passband else (np.complex64, complex(np.nan, np.nan))
    return {RESPONSE: Variable(title, unit, kind, blank, "delay_ns")} | _VARIABLES


def blank_columns(recipe: Recipe, count: int) -> dict[str, np.ndarray]:
    widths = {None: (), "delay_ns": (recipe.sampling.count,)} | {name: (3,) for name in AXES}
    return {
        name: np.full((count, *widths[each.across]), each.blank, object if each.kind is str else each.kind)
        for name, each in variables_of(recipe).items()
    }
