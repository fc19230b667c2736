"""Our time and memory beside Sionna RT's and DiffeRT's, in one run on the same cores.

python benchmarks/speed.py [--campus PLAN] [--large PLAN SPACING X,Y,Z ...]
                          [rays] [maps] [sheets] [large] [costs] [differt] [threads] [scale] [start] [bundled]

The rivals come with `pip install '.[rivals]'`. Sionna RT also needs LLVM 19 (Debian's libllvm19).
It runs on Linux. Every measurement has a process of its own, and is timed after a first call that warms it.

A time is the fastest of at least three runs, for the rivals too, and memory is the peak of the process. The
plans for --large and --campus are not in this repository. Unless another is named, the plan is
tests/data/office.json, with the transmitter at (13.37, 7.11, 2.41). Cells are 0.25 m wide, and 0.5 m in the
long building.

These figures add to those of docs/speed.md, and are from the same two cores of a shared AMD EPYC.

- Rays to 100 receivers take 274 MB here (300 MB at 1,601 frequencies), 601 MB in Sionna and 4,538 MB in
  DiffeRT.
- The draft is compared with the default map at a tolerance of 0.2 dB.
- The sheet map takes 426 MB, and Sionna's 301 MB. Their converged reference has 45 dB of dynamic range.
- Two threads make the sheet map 1.82 times as fast as one.
- The campus of ten times the area takes 4.2 times as long as the office, with lower limits.
- `raytrace --help` takes 0.07 s. The townhouse's report is a page of 6.9 MB.

Default map, whole process  Transmitters  Seconds  Peak MB
townhouse                   1             3.3      465
courtyard                   1             5.5      568
office                      2             6.1      573
warehouse                   2             9.7      831

Unit costs are for one core. The machine's limits are estimated by counting operations, as if there were no
cache miss and no wrongly predicted branch.

- One of the rays to 100 receivers, found and weighed: 5.0 us. The limit is about 0.3 us, for six
  interactions of some 120 cycles each.
- A ray and frequency, interpolated: 12.1 ns. The limit is about 1.3 ns, for 52 multiply-adds at 16 to a
  cycle.
- A ray and frequency, exact in double precision: 765 ns.

A default map of the office spends about a tenth of its time on growing the trees of exact beams, 30% on the
launch, and the rest on lifting rays and summing cells. A launched ray's flight costs about 0.5 us.

Deep exact searches spend most of their time on candidates that turn out to be blocked or too weak. The
bounds that prune the search assume the best that any height in a storey allows: the window and not the wall
under it, or the air above a cabinet. So the time grows with the amount of furniture and with the receivers
in deepest shadow, and it multiplies with each further reflection. In `townhouse` and `warehouse`, most of it
goes on trying sequences of bounces off floors and the tops of things.
"""

import argparse
import functools
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import rivals

import raytrace as rt
from raytrace.geometry.extent import extent_of
from raytrace.transport import remainder

OFFICE = Path(__file__).parents[1] / "tests" / "data" / "office.json"
TX = np.array([13.37, 7.11, 2.41])
AREA, HEIGHT, SPACING, FREQUENCY, DEPTH = (0.0, 0.0, 40.0, 14.0), 1.2, 0.25, 6.5e9, 6
SHEETS: dict = {"walls": "sheet", "max_diffractions": 0}
EVERY_RAY = rt.Settings(**SHEETS, max_reflections=DEPTH, max_interactions=DEPTH, dynamic_range_db=None)
CONVERGED = rt.Settings(**SHEETS)
FAR_DEEPER = rt.Settings(**SHEETS, max_reflections=16, dynamic_range_db=45)
DRAFT = rt.Settings.draft()
WIDE_BAND = np.linspace(1e9, 10e9, 1601)

_PATIENCE = 300  # seconds for DiffeRT, warming included
_REPEATS, _REPEATED_FOR = 3, 10.0  # the least runs and seconds; the fastest counts, as noise only slows


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    result: Any

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:,.0f} MB"


def measured(setup: Callable[..., Callable[[], Any]], *arguments: Any, patience: float = 3600) -> Measured:
    """Of the work that `setup(*arguments)` gives."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(_timed, (setup, arguments)).get(patience)


def _timed(setup: Callable[..., Callable[[], Any]], arguments: tuple) -> Measured:
    work, times = setup(*arguments), []
    work()
    while len(times) < _REPEATS or sum(times) < _REPEATED_FOR:
        remainder._last.clear()  # noqa: SLF001 (or the launch would be done once only)
        start, result = time.perf_counter(), None
        result = work()
        times.append(time.perf_counter() - start)
    # Unlike getrusage's, this peak leaves out the parent's.
    kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return Measured(min(times), int(kilobytes) / 1024, result)


def receivers(plan: rt.Plan, count: int) -> np.ndarray:
    """Seeded points in the air, at the maps' height."""
    is_open = np.isfinite(
        rt.coverage(plan, TX, settings=rt.Settings(max_reflections=0, max_diffractions=0), spacing=0.1)[
            "path_loss_db"
        ]
    ).stack(cell=("y", "x"))
    cells = is_open["cell"][is_open][np.random.default_rng(1).permutation(int(is_open.sum()))[:count]]
    return np.column_stack([cells["x"], cells["y"], np.full(count, HEIGHT)])


def our_rays(
    plan: rt.Plan, rx: np.ndarray, frequencies: np.ndarray, settings: rt.Settings
) -> Callable[[], Any]:
    def work() -> np.ndarray:
        rays = rt.trace(plan, TX, rx, (frequencies[0], frequencies[-1]), settings)
        return rays.channel(frequencies).path_loss_db

    return work


def our_step(plan: rt.Plan, rx: np.ndarray, frequencies: np.ndarray | None) -> Callable[[], int]:
    """The search, or with frequencies the sum over its rays. The work gives how many values it made."""
    numba.set_num_threads(1)
    search = functools.partial(rt.trace, plan, TX, rx, (FREQUENCY, FREQUENCY), EVERY_RAY)
    if frequencies is None:
        return lambda: len(search())
    found = search()
    return lambda: len(found) * len(found.channel(frequencies).frequencies)


def our_map(plan: rt.Plan, settings: rt.Settings | None, threads: int | None = None) -> Callable[[], Any]:
    """With no settings over the default band, and otherwise at one frequency."""
    numba.set_num_threads(threads or numba.get_num_threads())
    band = {"band": (FREQUENCY, FREQUENCY)} if settings else {}
    return lambda: rt.coverage(plan, TX, height=HEIGHT, spacing=SPACING, settings=settings, **band)


def our_large_map(plan: rt.Plan, tx: np.ndarray, spacing: float) -> Callable[[], int]:
    return lambda: rt.coverage(plan, tx, height=HEIGHT, spacing=spacing)["path_loss_db"].size


def bare_and_furnished(plan: rt.Plan) -> dict[str, rt.Plan]:
    return {each or "bare": plan.model_copy(update={"clutter": each}) for each in (None, "furnished")}


def rays(plan: rt.Plan) -> None:
    rx = receivers(plan, 100)
    theirs = measured(rivals.sionna_rays, plan, TX, rx, FREQUENCY, DEPTH)
    ours = rt.trace(plan, TX, rx, (FREQUENCY, FREQUENCY), EVERY_RAY)
    print(f"Sionna RT, {len(theirs.result['length']):,} rays to 100 receivers: {theirs}")
    for frequencies in np.array([FREQUENCY]), WIDE_BAND:
        run = measured(our_rays, plan, rx, frequencies, EVERY_RAY)
        print(f"  {len(ours):,} rays by {len(frequencies):,} frequencies: {run}, {_ratio(theirs, run)}")
    gains, errors = 20 * np.log10(np.abs(ours.transfer([FREQUENCY])[:, 0]) + 1e-300), []
    for receiver, length, kinds, gain, _ in zip(*theirs.result.values(), strict=True):
        is_same = (ours.receiver == receiver) & (ours.kinds == kinds) & (np.abs(ours.length - length) < 2e-3)
        errors.append(np.abs(gains[is_same] - gain).min(initial=np.inf))
    missing = np.isinf(errors).sum()
    print(f"  {missing} of its rays are not ours. Gains differ by a median {np.median(errors):.4f} dB.")
    # A frequency on its own is evaluated exactly.
    exact = np.column_stack([ours.channel([each]).transfer[:, 0] for each in WIDE_BAND[::7]])
    error = (np.abs(ours.channel(WIDE_BAND).transfer[:, ::7] - exact) ** 2).sum(1) / (np.abs(exact) ** 2).sum(
        1
    )
    print(f"  H is within {10 * np.log10(np.nanmax(error)):.0f} dB of exact at the worst receiver.")


def maps(plan: rt.Plan) -> None:
    theirs = measured(rivals.sionna_map, plan, TX, AREA, HEIGHT, SPACING, FREQUENCY)
    print(f"Sionna RT's map: {theirs}")
    for name, own in bare_and_furnished(plan).items():
        default, draft = measured(our_map, own, None), measured(our_map, own, DRAFT)
        print(f"  Default settings, {name}: {default}, {_ratio(theirs, default)}")
        print(f"  The draft at one frequency, {name}: {draft}, {_ratio(theirs, draft)}")
        fine = our_map(own, rt.Settings(tolerance_db=0.2))()["local_mean_loss_db"].to_numpy()
        errors = draft.result["local_mean_loss_db"].to_numpy()[np.isfinite(fine)] - fine[np.isfinite(fine)]
        print(
            f"    {np.mean(np.abs(errors) < 1.5):.1%} within 1.5 dB of the default map at 0.2 dB of tolerance"
        )


def large(plans: list[list[str]]) -> None:
    for file, spacing, point in plans:
        plan, tx = rt.load_plan(file), np.array(point.split(","), float)
        area = tuple(extent_of(plan, tx).ravel().tolist())
        theirs = measured(rivals.sionna_map, plan, tx, area, HEIGHT, float(spacing), FREQUENCY)
        print(f"Sionna RT's map of {Path(file).name}: {theirs}")
        for name, own in bare_and_furnished(plan).items():
            run = measured(our_large_map, own, tx, float(spacing))
            print(f"  {run.result:,} cells, default settings, {name}: {run}, {_ratio(theirs, run)}")


def sheets(plan: rt.Plan) -> None:
    theirs = measured(rivals.sionna_map, plan, TX, AREA, HEIGHT, SPACING, FREQUENCY)
    ours = measured(our_map, plan, CONVERGED)
    print(f"Sionna RT's map: {theirs}\n  Sheets at one frequency: {ours}, {_ratio(theirs, ours)}")
    deep = our_map(plan, FAR_DEEPER)()["local_mean_loss_db"].to_numpy()
    for name, losses in ("ours", ours.result["local_mean_loss_db"].to_numpy()), ("its", theirs.result):
        errors = np.abs(losses[np.isfinite(deep)] - deep[np.isfinite(deep)])
        print(
            f"  Against our far deeper sheet map, {name} is off by a median {np.median(errors):.2f} dB,"
            f" and within 0.5 dB in {np.mean(errors < 0.5):.1%} of cells"
            f" and 1 dB in {np.mean(errors < 1):.1%}."
        )


def costs(plan: rt.Plan) -> None:
    """On one thread."""
    rx = receivers(plan, 100)
    search = measured(our_step, plan, rx, None)
    print(f"Finding and weighing: {search.seconds / search.result * 1e6:.1f} us a ray.")
    for name, frequencies in ("exactly", WIDE_BAND[::32]), ("by interpolation", WIDE_BAND):
        run = measured(our_step, plan, rx, frequencies)
        print(f"H {name}: {run.seconds / run.result * 1e9:.1f} ns a ray and frequency.")


def differt(plan: rt.Plan) -> None:
    rx = receivers(plan, 100)
    for depth in range(1, DEPTH + 1):
        try:
            theirs = measured(rivals.differt_rays, plan, TX, rx, depth, patience=_PATIENCE)
        except (multiprocessing.TimeoutError, MemoryError):
            print(f"DiffeRT does not finish depth {depth} four times in {_PATIENCE} s.")
            return
        settings = rt.Settings(**SHEETS, max_reflections=depth, max_interactions=depth, dynamic_range_db=None)
        run = measured(our_rays, plan, rx, np.array([FREQUENCY]), settings)
        print(f"DiffeRT, depth {depth}, {theirs.result:,} rays, none through a wall and no fields: {theirs}")
        print(f"  All rays and their fields: {run}, {_ratio(theirs, run)}")


def threads(plan: rt.Plan) -> None:
    for name, settings in ("sheet", CONVERGED), ("default", None):
        one, two = (measured(our_map, plan, settings, count) for count in (1, 2))
        results = "identical" if one.result.identical(two.result) else "DIFFERENT"
        print(f"The {name} map on one thread: {one}. On two: {two}, {_ratio(one, two)}, {results}.")


def scale(plan: rt.Plan, campus: Path | None) -> None:
    run = measured(our_rays, plan, receivers(plan, 10_000), np.linspace(3.1e9, 10.6e9, 2001), rt.Settings())
    print(f"10,000 receivers by 2,001 frequencies, default settings: {run}")
    if campus is None:
        return
    large_plan = rt.load_plan(campus)
    small, big = (measured(our_map, each, None) for each in (plan, large_plan))
    print(f"The campus's default map: {big}, {big.seconds / small.seconds:.1f} times the office's.")


def start() -> None:
    """The package is copied to a read-only folder, and the cache starts empty."""
    with tempfile.TemporaryDirectory() as folder:
        package = Path(rt.__file__).parent
        shutil.copytree(package, Path(folder, "raytrace"), ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copytree(package.with_name("floorplans"), Path(folder, "raytrace", "floorplans"))
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        for each in Path(folder, "raytrace").glob("**/"):
            each.chmod(0o555)

        def seconds(*arguments: str) -> float:
            started, command = time.perf_counter(), [sys.executable, "-m", "raytrace", *arguments]
            environment = {**os.environ, "XDG_CACHE_HOME": str(Path(folder, "cache"))}
            subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
            return time.perf_counter() - started

        link = "link", "townhouse", "--rx", "2,2,1.2"
        first, warm = seconds(*link), np.median([seconds(*link) for _ in range(5)])
        print(f"raytrace link: {first:.0f} s on a first run, then {warm:.2f} s.")
        print(f"raytrace --help: {np.median([seconds('--help') for _ in range(5)]):.2f} s.")


def _process(*arguments: str) -> Measured:
    """One run of a command in an empty folder. The result is the megabytes that it wrote."""
    with tempfile.TemporaryDirectory() as folder:
        started, command = time.perf_counter(), [sys.executable, "-m", "raytrace", *arguments]
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
        written = sum(each.stat().st_size for each in Path(folder).iterdir())
        return Measured(time.perf_counter() - started, usage.ru_maxrss / 1024, written / 1e6)


def bundled() -> None:
    _process("coverage", "townhouse", "--spacing", "2")
    for name in "townhouse", "courtyard", "office", "warehouse":
        print(f"raytrace coverage {name}: {_process('coverage', name)}")
    page, home = _process("report", "townhouse"), ("--environment", "residential")
    print(f"raytrace report townhouse: {page}, for a page of {page.result:.1f} MB.")
    print(f"raytrace validate townhouse: {_process('validate', 'townhouse', *home)}")


def _ratio(slower: Measured, faster: Measured) -> str:
    return f"{slower.seconds / faster.seconds:.3g}x"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help="by default all of them")
    parser.add_argument("--campus", type=Path, help="a plan of ten times the office's area")
    parser.add_argument("--large", nargs=3, action="append", default=[], metavar=("PLAN", "SPACING", "X,Y,Z"))
    options, plan = parser.parse_args(), rt.load_plan(OFFICE)
    parts: dict[str, Callable[[], None]] = {
        "rays": lambda: rays(plan),
        "maps": lambda: maps(plan),
        "sheets": lambda: sheets(plan),
        "large": lambda: large(options.large),
        "costs": lambda: costs(plan),
        "differt": lambda: differt(plan),
        "threads": lambda: threads(plan),
        "scale": lambda: scale(plan, options.campus),
        "start": start,
        "bundled": bundled,
    }
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)!r}. Give any of {', '.join(parts)}.")
    for name in options.parts or parts:
        parts[name]()
        sys.stdout.flush()


if __name__ == "__main__":
    main()
