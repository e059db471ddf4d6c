"""Time 10,000 draws, and the sensitivity study, on the Bordeaux check case, beside a new sweep for each draw.

    python benchmarks/uncertainty.py [--repeats 5] [--out DIR]

Every rate, traffic and outcome is made uncertain, and so is the first layer of people. It needs the `shared`
folder beside the checkout. Exits with 1 if the target is missed.
"""

import argparse
import json
import statistics
import sys
import tempfile
import warnings
from pathlib import Path

import qra
from qra.io.document import Document

CASE = Path(__file__).resolve().parents[2] / "shared/cases/bordeaux.yaml"
LONGEST_S, DRAWS = 3.0, 10_000


def write_study(path: Path) -> Path:
    study, parameters = Document(CASE).data, {}

    def drawn(name: str, mean: float, error_factor: float) -> dict[str, object]:
        parameters[name] = {"distribution": "lognormal", "mean": 1, "error_factor": error_factor}
        return {"parameter": name, "times": mean}

    for route in study["routes"].values():
        rate, traffic = route["accidents_per_vehicle_km"], route["vehicles_per_year"]
        rate["values"] = {kind: drawn(f"rate on {kind}", one, 2) for kind, one in rate["values"].items()}
        rate["default"] = drawn("rate on other roads", rate["default"], 3)
        route["vehicles_per_year"] = {
            cargo: drawn(f"traffic of {cargo}", one, 1.5) for cargo, one in traffic.items()
        }
    for cargo in study["cargoes"].values():
        cargo["outcomes"] = {
            name: drawn(f"chance of {name}", one, 5) for name, one in cargo["outcomes"].items()
        }
    study["population"][0]["factor"] = {"distribution": "triangular", "low": 0.8, "mode": 1, "high": 1.2}
    study |= {"uncertainty": {"draws": DRAWS, "parameters": parameters}, "sensitivity": {"run": "always"}}
    path.write_text(json.dumps(study).replace("../data", (CASE.parents[1] / "data").as_posix()))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--out", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore", qra.QraWarning)
    with tempfile.TemporaryDirectory() as folder:
        study = write_study(Path(folder) / "study.yaml")
        first, *runs = (
            qra.run(study, None if rank else options.out).summary() for rank in range(1 + options.repeats)
        )
    times_s = {
        key: [run["timings_s"][key] for run in runs] for key in ("uncertainty", "sensitivity", "societal")
    }
    print(f"{len(first['uncertainty']['parameters'])} parameters, {DRAWS:,} draws; target {LONGEST_S:g} s")
    for key, own_s in times_s.items():
        print(
            f"{key:12} {statistics.median(own_s):5.2f} s ({min(own_s):.2f} to {max(own_s):.2f}); "
            f"{first['timings_s'][key]:.2f} the first time"
        )
    print(f"a sweep for each draw: {DRAWS * statistics.median(times_s['societal']):,.0f} s")
    print(*first["conclusion"], sep="\n")
    sys.exit(statistics.median(times_s["uncertainty"]) > LONGEST_S)


if __name__ == "__main__":
    main()
