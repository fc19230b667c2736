"""The diffuse power of the bundled plans: how much it moves with finer tiles, and what it costs a map.

python benchmarks/diffuse.py [PLAN ...] [--no-maps]
"""

import argparse
import time

import numpy as np
from raytrace.diffuse.exchange import exchange_in
from raytrace.diffuse.reverberation import Reverberation

import raytrace as rt
from raytrace.arguments import DEFAULT_BAND
from raytrace.channel.weigher import bare_weigher
from raytrace.geometry.obstacles import Obstacles
from raytrace.geometry.scene import extent_of, scene_of


def specular(plan: rt.Plan) -> rt.Plan:
    """Without its clutter, its roughness or its vegetation."""
    smooth = {name: each for name, each in plan.materials.items() if not each.scattering}
    return plan.model_copy(update={"clutter": None, "rooms": (), "vegetation": (), "materials": smooth})


def diffuse_db(plan: rt.Plan, tx: np.ndarray, rx: np.ndarray, fineness: float) -> np.ndarray:
    scene = scene_of(plan, False, tx)
    tails = Reverberation(scene, exchange_in(scene, fineness), tx).at(rx)
    return 10 * np.log10(bare_weigher(DEFAULT_BAND).tail_of(tails).powers + 1e-30)


def with_tiles_halved(plan: rt.Plan) -> np.ndarray:
    """Decibels, at random points in the air that get over -120 dB."""
    tx = np.array(plan.transmitters[0].position)
    rx = np.column_stack(
        [np.random.default_rng(0).uniform(*extent_of(plan, tx), (400, 2)), np.full(400, 1.2)]
    )
    coarse, fine = (diffuse_db(plan, tx, rx[Obstacles(plan).is_clear(rx, 0, 0)], each) for each in (1, 2))
    return (fine - coarse)[fine > -120]


def map_seconds(plan: rt.Plan) -> float:
    started = time.perf_counter()
    rt.coverage(plan)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("plans", nargs="*", default=["townhouse", "office", "warehouse", "courtyard"])
    parser.add_argument("--no-maps", action="store_true")
    options = parser.parse_args()
    rt.coverage(rt.load_plan("townhouse"), spacing=3)  # loads the kernels
    for name in options.plans:
        plan = rt.load_plan(name)
        changes = with_tiles_halved(plan)
        line = f"{name:10} tiles halved: mean {changes.mean():+.2f} dB,"
        line += (
            f" half within {np.median(abs(changes)):.2f}, 90% within {np.percentile(abs(changes), 90):.2f}"
        )
        if not options.no_maps:
            without = map_seconds(specular(plan))
            line += f"; map {map_seconds(plan) / without:.2f} times its {without:.0f} s without diffuse power"
        print(line, flush=True)


if __name__ == "__main__":
    main()
