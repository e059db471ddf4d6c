"""Time the five categories of baltimore.yaml, beside the same routes as open roads with no users.

    python benchmarks/tunnel.py [--repeats 3]

Both are whole commands, with maps and report. Exits with 1 if the target is missed.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from qra.io.document import Document

LONGEST_S = 30.0
STUDY = Path(__file__).resolve().with_name("baltimore.yaml")


def write_open_roads(path: Path) -> Path:
    study = Document(STUDY).data
    del study["tunnels"]
    traffic = {key: study["routes"]["I-895"][key] for key in ("vehicles_per_year", "traffic_share")}
    for route in study["routes"].values():
        del route["road_users"]
        route.update(traffic)
    path.write_text(json.dumps(study).replace("../..", STUDY.parents[2].as_posix()))
    return path


def seconds(study: Path, out: Path) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "qra", "run", study, "--out", out], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        studies = {"open roads": write_open_roads(folder / "open.yaml"), "five categories": STUDY}
        seconds(STUDY, folder / "warm-up")
        runs = [
            {label: seconds(study, folder / label) for label, study in studies.items()}
            for _ in range(parser.parse_args().repeats)
        ]
        (tunnel,) = json.loads((folder / "five categories/summary.json").read_text())["tunnels"].values()
    for label in studies:
        times_s = [run[label] for run in runs]
        print(f"{label:16} {statistics.median(times_s):5.1f} s ({min(times_s):.1f} to {max(times_s):.1f})")
    print(f"{'target':16} {LONGEST_S:5.1f} s", *tunnel["conclusion"], sep="\n")
    sys.exit(statistics.median(run["five categories"] for run in runs) > LONGEST_S)


if __name__ == "__main__":
    main()
