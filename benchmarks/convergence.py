"""How far a map moves, and how much longer it takes, when each limit of the search is raised.

python benchmarks/convergence.py [PLAN] [SPACING]
"""

import dataclasses
import sys
import time

import numpy as np

import raytrace as rt


def timed_map(plan: rt.Plan, spacing: float, settings: rt.Settings) -> tuple[np.ndarray, float]:
    start = time.perf_counter()
    losses = rt.coverage(plan, spacing=spacing, settings=settings)["path_loss_db"].to_numpy()
    return losses, time.perf_counter() - start


def main(name: str = "townhouse", spacing: str = "0.5") -> None:
    plan, default = rt.load_plan(name), rt.Settings()
    timed_map(plan, 4 * float(spacing), default)  # compiles, and builds the scene
    losses, seconds = timed_map(plan, float(spacing), default)
    reached = np.isfinite(losses)
    raised = {
        "max_reflections": default.max_reflections + 2,
        "max_reflections_if_diffracted": default.max_reflections_if_diffracted + 1,
        "dynamic_range_db": (default.dynamic_range_db or 0) + 10,
    }
    print(
        f"{name}, {reached.sum()} cells. Change in path loss, dB: median, 90%, 99%. Time over the default's."
    )
    for field, value in raised.items():
        others, longer = timed_map(plan, float(spacing), dataclasses.replace(default, **{field: value}))
        changes = np.percentile(np.abs(others[reached] - losses[reached]), [50, 90, 99])
        print(
            f"{field}={value:g}".ljust(34), *(f"{each:5.2f}" for each in changes), f"{longer / seconds:5.1f}x"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
