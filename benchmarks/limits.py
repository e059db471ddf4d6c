"""The work that a study's sweep holds, and the rates at which these cores can do such work.

python -m benchmarks.limits STUDY.yaml
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from qra.analysis.societal import societal_risk
from qra.core.arrays import Floats, Integers
from qra.risk.societal import area_deaths
from qra.study.load import load_study

THREADS = numba.config.NUMBA_NUM_THREADS
CHAINS = 12  # independent sums: enough to hide the latency, few enough to stay in registers
STREAM_BYTES = 512 * 2**20  # over all threads; far more than a processor's cache
TRIES = 5


def count_work(path: Path) -> dict[str, int]:
    """Upper bounds, since the sweep skips centres with nobody in reach and headings with no deaths."""
    study, original = load_study(path), area_deaths.area_death_tasks
    calls: list[tuple[int, int]] = []

    def counting(centres: Floats, rotations: Any, layers: Sequence[Any], group: Any) -> Any:
        views = len(centres) * group.headings
        taps = len(group.kernels.tap_weights) * len(layers)
        calls.append((views * taps, views * len(group.cases) * len(study.periods)))
        return original(centres, rotations, layers, group)

    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if name.startswith("qra.") and vars(module).get("area_death_tasks") is original:
                stack.enter_context(patch.object(module, "area_death_tasks", counting))
        societal_risk(study, study.resolution, lambda done: None)
    if not calls:
        sys.exit("The sweep never called `area_death_tasks`, so its work cannot be counted.")
    multiply_adds, updates = np.sum(calls, axis=0).tolist()
    # Each number of deaths is stored once and read once, in single precision.
    return {"multiply_adds": multiply_adds, "updates": updates, "bytes": 8 * updates}


def measure_rates() -> dict[str, float]:
    """Per second, over all threads. Vectors of several widths are tried, and the best counts."""
    rounds, passes = 10_000_000, 2000
    multiply_adds = max(
        _rate([partial(_multiply_adder(lanes), rounds, np.float32(0.5))] * THREADS, rounds * CHAINS * lanes)
        for lanes in (4, 8, 16)
    )
    streams = [np.ones(STREAM_BYTES // 4 // THREADS, np.float32) for _ in range(THREADS)]
    classes = np.random.default_rng(0).integers(0, 1024, 16384).astype(np.uint16)
    counters = [partial(_count, classes, np.zeros((1024, 2)), passes) for _ in range(THREADS)]
    return {
        "multiply_adds": multiply_adds,
        "updates": _rate(counters, passes * len(classes)),
        "bytes": _rate([partial(_rewrite, stream) for stream in streams], 2 * streams[0].nbytes),
    }


def _rate(tasks: Sequence[Callable[[], Any]], work_per_task: float) -> float:
    """The best of a few tries, of which the first compiles."""
    times_s = []
    with ThreadPoolExecutor(len(tasks)) as pool:
        for _ in range(1 + TRIES):
            start = time.perf_counter()
            list(pool.map(lambda task: task(), tasks))
            times_s.append(time.perf_counter() - start)
    return len(tasks) * work_per_task / min(times_s)


def _multiply_adder(lanes: int) -> Callable[[int, float], float]:
    """A loop of nothing but multiply-adds between registers. Arrays would measure loads and stores."""

    @intrinsic
    def chains(context: Any, rounds: Any, factor: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            vector, index = ir.VectorType(ir.FloatType(), lanes), ir.IntType(32)
            factors = vector(None)
            for lane in range(lanes):
                factors = builder.insert_element(factors, arguments[1], index(lane))
            # Every lane starts differently and ends in the answer, so the compiler can drop none.
            starts = np.arange(CHAINS * lanes, dtype=float).reshape(CHAINS, lanes).tolist()
            sums = [cgutils.alloca_once_value(builder, vector(start)) for start in starts]
            with cgutils.for_range(builder, arguments[0]):
                for running in sums:
                    product = builder.fmul(builder.load(running), factors, flags=["contract"])
                    builder.store(builder.fadd(product, factors, flags=["contract"]), running)
            total = ir.FloatType()(0)
            for chain, lane in np.ndindex(CHAINS, lanes):
                total = builder.fadd(total, builder.extract_element(builder.load(sums[chain]), index(lane)))
            return total

        return numba.float32(numba.int64, numba.float32), generate

    return numba.njit(nogil=True)(lambda rounds, factor: chains(rounds, factor))


@numba.njit(nogil=True)
def _rewrite(values: Floats) -> None:
    for index in range(len(values)):
        values[index] += np.float32(1)


@numba.njit(nogil=True)
def _count(classes: Integers, sums: Floats, passes: int) -> None:
    """The least that counting an accident takes: two additions at a known class, in the nearest cache."""
    for _ in range(passes):
        for index in classes:
            sums[index, 0] += 0.25
            sums[index, 1] += 0.75


if __name__ == "__main__":
    print(json.dumps({"work": count_work(Path(sys.argv[1])), "per_s": measure_rates()}))
