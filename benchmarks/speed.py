"""Time `qra run` on the speed workload beside the direct summation, in one run.

    python benchmarks/speed.py [--shared ../shared] [--repeats 3]

Exits with 1 if a target is missed. Needs Linux or macOS, for the peak memory.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LEAST_SPEED_UP = 10
MOST_MEMORY_GB = 1.5
BASELINE_OPTIONS = ["--step", "25", "--samples", "400", "--directions", "36"]


def run_qra(study: Path, out: Path) -> dict[str, float]:
    start = time.perf_counter()
    with (out.parent / "log").open("w+") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "qra", "run", study, "--out", out], stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit((out.parent / "log").read_text())
    whole_s = time.perf_counter() - start
    timings_s = json.loads((out / "summary.json").read_text())["timings_s"]
    memory_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return {
        "societal_s": timings_s["societal"],
        "maps_s": timings_s["individual"],
        "whole_s": whole_s,
        "memory_gb": memory_gb,
    }


def run_baseline(shared: Path, study: Path, cache: Path) -> float:
    command = [sys.executable, shared / "tools/direct_sum.py", study, *BASELINE_OPTIONS]
    printed = subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)})
    return sum(result["sweep_s"] for result in json.loads(printed)["results"].values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    study = options.shared / "cases/speed.yaml"
    if not study.is_file():
        sys.exit(f"{study} is absent. Name the folder of check cases with --shared.")
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out")
        run_qra(study, out)  # compiles, if that is still to do
        runs = []
        for _ in range(options.repeats):  # in turns, so that a busy machine slows both alike
            runs.append(
                run_qra(study, out) | {"baseline_sweep_s": run_baseline(options.shared, study, Path(scratch))}
            )
        check = [
            sys.executable,
            options.shared / "tools/check_case.py",
            out,
            study.with_suffix(".expected.json"),
        ]
        accurate = subprocess.run(check).returncode == 0
    for key in runs[0]:
        values = [run[key] for run in runs]
        print(
            f"{key:18} median {statistics.median(values):6.2f}   from {min(values):.2f} to {max(values):.2f}"
        )
    speed_up = statistics.median(run["baseline_sweep_s"] / run["societal_s"] for run in runs)
    memory_gb = max(run["memory_gb"] for run in runs)
    print(
        f"speed-up {speed_up:.1f} (target {LEAST_SPEED_UP}), peak {memory_gb:.2f} GB (target "
        f"{MOST_MEMORY_GB}), {os.cpu_count()} cores"
    )
    sys.exit(not (accurate and speed_up >= LEAST_SPEED_UP and memory_gb < MOST_MEMORY_GB))


if __name__ == "__main__":
    main()
