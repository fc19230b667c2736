"""Error bars that hold: the materials' spread and the residual, by the likelihood of held-out errors."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from raytrace.geometry.bodies import is_air
from raytrace.plan.items import Material
from raytrace.plan.layers import has_layers, loss_spread_of, medium_of
from raytrace.plan.model import Plan, materials_named
from raytrace.studies.calibration.likelihood import unheard_cost
from raytrace.studies.calibration.materials import is_metal

WITHIN_90 = 1.645

_SPREAD = 1.5  # of the priors on both logarithms; they matter only on a handful of links
_MOST_SPREAD, _MOST_RESIDUAL_DB = 2.0, 30.0  # that a plan takes


class ErrorBars(NamedTuple):
    factor: float
    """On each material's `loss_spread`."""
    residual_db: float

    def sigmas_db(self, parts: np.ndarray) -> np.ndarray:
        """From `Answers.sigmas_db`."""
        whole, clutter = parts**2
        return np.sqrt(self.factor**2 * (whole - clutter).clip(0) + clutter + self.residual_db**2)

    def written_into(self, plan: Plan) -> Plan:
        materials = dict(plan.materials)
        for name in _crossable(plan):
            spread = min(round(self.factor * loss_spread_of(plan.materials, name), 3), _MOST_SPREAD)
            own = materials.get(name) or Material(loss_spread=spread)
            materials[name] = own.model_copy(update={"loss_spread": spread})
        return plan.model_copy(
            update={"materials": materials, "residual_sigma_db": round(self.residual_db, 2)}
        )


def likeliest(
    plan: Plan, drawn: ErrorBars, errors: np.ndarray, is_floor: np.ndarray, parts: np.ndarray
) -> ErrorBars:
    """`errors` are predicted less measured levels, or less floors. Those that are NaN are left out."""
    is_known, usual = np.isfinite(errors + parts[0]), np.log(np.maximum(drawn, 1.0))
    errors, is_floor, parts = errors[is_known], is_floor[is_known], parts[:, is_known]

    def cost(logs: np.ndarray) -> float:
        sigmas = ErrorBars(*np.exp(logs)).sigmas_db(parts)
        costs = np.where(is_floor, unheard_cost(errors / sigmas), np.log(sigmas) + (errors / sigmas) ** 2 / 2)
        return float(costs.sum() + (((logs - usual) / _SPREAD) ** 2).sum() / 2)

    widest = max((loss_spread_of(plan.materials, name) for name in _crossable(plan)), default=0.0)
    bounds = (-5.0, math.log(_MOST_SPREAD / max(widest, 0.1))), (-3.0, math.log(_MOST_RESIDUAL_DB))
    return ErrorBars(*np.exp(minimize(cost, usual, method="L-BFGS-B", bounds=bounds).x).tolist())


def _crossable(plan: Plan) -> list[str]:
    return [
        name
        for name in materials_named(plan)
        if has_layers(plan.materials, name)
        or not (is_metal(medium := medium_of(plan.materials, name)) or is_air(((medium, 1.0),)))
    ]
