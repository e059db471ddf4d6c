"""Time `qra tree` on the Aralia fault trees beside SCRAM, in one run, and check its results.

    python benchmarks/trees.py [--shared ../shared]

Whole commands are timed, start-up included. Exits with 1 if a target is missed. Needs `scram`, and
Linux or macOS for the peak memory.
"""

import argparse
import csv
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

MAX_SECONDS, MAX_RATIO = 60, 2
MIN_PROBABILITIES, MIN_COUNTS = 40, 38
SCRAM_PATIENCE_S = 300  # or its hardest tree would be in the total on some runs, and not on others
TOLERANCE = 1e-5
QRA = [sys.executable, "-m", "qra", "tree", "--json"]
SCRAM = ["scram", "--bdd", "--probability", "true", "--limit-order", "1"]  # so that it lists no products


class Run(NamedTuple):
    status: int
    seconds: float
    memory_gb: float
    printed: bytes

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} {({0: '', 2: 'refused'}).get(self.status, 'stopped'):8}"


def run(command: list[str], model: Path, patience_s: float = MAX_SECONDS) -> Run:
    with tempfile.TemporaryFile() as printed:
        start = time.perf_counter()
        process = subprocess.Popen([*command, model], stdout=printed, stderr=subprocess.DEVNULL)
        timer = threading.Timer(patience_s, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        printed.seek(0)
        memory_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
        return Run(process.returncode, seconds, memory_gb, printed.read())


def matches(done: Run, expected: dict[str, str] | None) -> tuple[bool, bool]:
    """Whether the probability is the expected one, and whether the count is."""
    if done.status or not expected:
        return False, False
    result = json.loads(done.printed)[expected["top_gate"]]
    return (
        math.isclose(result["probability"], float(expected["top_probability"]), rel_tol=TOLERANCE),
        result["minimal_cut_sets"] == int(expected["minimal_cut_sets"]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    folder = parser.parse_args().shared / "openpsa"
    if not (models := sorted(folder.glob("Aralia/*.xml"))):
        sys.exit(f"{folder / 'Aralia'} is absent. Name the folder of check cases with --shared.")
    if not shutil.which("scram"):
        sys.exit("scram is absent. Install it, on Debian with: apt install scram")
    with (folder / "expected.csv").open() as file:
        expected = {folder / row["file"]: row for row in csv.DictReader(file)}
    run(QRA, models[0])  # compiles, if that is still to do
    print(f"{'seconds':10}{' SCRAM':15}{' probability':15}{' and cut sets':15}matches")
    rows = []
    for model in models:  # in turns, so that a busy machine slows both alike
        alone, whole = run([*QRA, "--no-cut-sets"], model), run(QRA, model)
        scram = run(SCRAM, model, MAX_SECONDS if alone.status else SCRAM_PATIENCE_S)
        probability, count = matches(whole, expected.get(model))
        rows.append((scram, alone, whole, probability and matches(alone, expected[model])[0], count))
        print(f"{model.stem:10}{scram}{alone}{whole}{rows[-1][3]} {count}", flush=True)
    scrams, alones, wholes, probabilities, counts = zip(*rows, strict=True)
    both = [index for index, right in enumerate(probabilities) if right and not scrams[index].status]
    scram_s, qra_s = (sum(runs[index].seconds for index in both) for runs in (scrams, alones))
    ratio = qra_s / scram_s if both else math.inf
    print(
        f"of {len(models)} trees, {sum(probabilities)} probabilities (target {MIN_PROBABILITIES}) and "
        f"{sum(counts)} counts (target {MIN_COUNTS}) match\n"
        f"to the probability, over the {len(both)} that both solve: {qra_s:.1f} s against SCRAM's "
        f"{scram_s:.1f} s, a ratio of {ratio:.2f} (target {MAX_RATIO}); faster on "
        f"{sum(alones[index].seconds < scrams[index].seconds for index in both)}"
    )
    if len(both) > 1:  # one tree can be most of a total
        last = max(both, key=lambda index: scrams[index].seconds)
        print(
            f"without {models[last].stem}, SCRAM's slowest: {qra_s - alones[last].seconds:.1f} s against "
            f"{scram_s - scrams[last].seconds:.1f} s"
        )
    for label, runs in (
        ("solved with cut sets", [one for one in wholes if one.status == 0]),
        ("refused", [one for one in wholes if one.status == 2]),
    ):
        if runs:
            print(
                f"{label}: {len(runs)}, slowest {max(one.seconds for one in runs):.1f} s, "
                f"peak {max(one.memory_gb for one in runs):.2f} GB"
            )
    print(f"{os.cpu_count()} cores")
    answered = all(one.status in (0, 2) for one in (*alones, *wholes))
    enough = sum(probabilities) >= MIN_PROBABILITIES and sum(counts) >= MIN_COUNTS
    sys.exit(not (answered and enough and ratio <= MAX_RATIO))


if __name__ == "__main__":
    main()
