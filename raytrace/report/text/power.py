"""The power that is sent, in words."""

from collections.abc import Sequence

from raytrace.arguments import Band
from raytrace.channel.emission import Emission
from raytrace.constants import LIMIT_DBM_PER_MHZ

_FCC_BAND = 3.1e9, 10.6e9
_MOST_LISTED = 6


def powers_text(emissions: Sequence[Emission]) -> str:
    """One figure if all the transmitters have the same."""
    powers = [f"{each.power_dbm:z.1f}" for each in emissions]
    if len(powers) > _MOST_LISTED and len(set(powers)) > 1:
        return f"{min(powers, key=float)} to {max(powers, key=float)} dBm"
    return f"{', '.join(powers) if len(set(powers)) > 1 else powers[0]} dBm"


def power_text(emissions: Sequence[Emission], band: Band) -> str:
    into = f"{powers_text(emissions)} into the antenna"
    if not all(each.is_default for each in emissions):
        return f"{into}, as given (peak EIRP {max(e.peak_eirp_dbm_per_mhz for e in emissions):z.1f} dBm/MHz)"
    is_outside = band[0] < _FCC_BAND[0] or band[1] > _FCC_BAND[1]
    return f"{into}, the most that the mask of {LIMIT_DBM_PER_MHZ:g} dBm/MHz EIRP allows" + (
        " (legal limits are lower outside 3.1 to 10.6 GHz)" * is_outside
    )
