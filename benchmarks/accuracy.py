"""Measure the errors on the check cases, and on other regions against a fresh direct summation.

    python benchmarks/accuracy.py [--shared ../shared] [--only NAME ...]

Prints a Markdown table, and exits with 1 if a case is out of tolerance. It takes several minutes.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd
import yaml

import qra

FINE_BASELINE = ["--step", "5", "--cell", "4", "--directions", "144"]


def other_regions(shared: Path) -> dict[str, dict]:
    """Bordeaux's effects and traffic over other grids, shapes and projections."""
    base, data = yaml.safe_load((shared / "cases/bordeaux.yaml").read_text()), shared.resolve() / "data"
    traffic = {key: base["routes"]["west-ring"][key] for key in ("vehicles_per_year", "traffic_share")}
    shelter = {key: base["population"][0][key] for key in ("name", "presence", "indoors")}

    def study(crs, city, people, route, site, receptor):
        outcomes = dict.fromkeys(base["effects"], 1e-5)
        return base | {
            "crs": crs,
            "weather": {"rose": str(data / city / "rose.csv")},
            "population": [shelter | people | {"file": str(data / people["file"])}],
            "routes": {"route": route | traffic | {"accidents_per_vehicle_km": 1e-6}},
            "installations": {"site": {"sources": [{"at": site, "outcomes_per_year": outcomes}]}},
            "receptors": {"near": receptor},
        }

    avenue = {"file": str(data / "porto-alegre/routes.geojson"), "where": {"route": "C_east_perimetral"}}
    hexagons = {"file": "porto-alegre/population_hex.gpkg", "people": "population"}
    valley = {"line": [[7.06, 50.53], [7.09, 50.54], [7.14, 50.545]]}
    town = {"line": [[473000, 5472000], [478000, 5473500]]}
    ghs = {"file": "population/GHS_POP_E2015_R2019A_54009_1K_heidelberg.tif"}
    return {
        "porto-alegre": study(
            "EPSG:31982", "porto-alegre", hexagons, avenue, [479000, 6677000], [479100, 6677050]
        ),
        "ahr-valley": study(
            "EPSG:4326",
            "bordeaux",
            {"file": "population/wpop_ahrvalley.tif"},
            valley,
            [7.12, 50.545],
            [7.121, 50.544],
        ),
        "heidelberg": study("EPSG:25832", "baltimore", ghs, town, [477000, 5473000], [477000, 5473120]),
    }


def largest_errors(out: Path, expected: dict) -> list[float | None]:
    """In expected deaths, most deaths, receptors, and F beyond the band of ±3 % in N."""
    results, curves = json.loads((out / "summary.json").read_text())["results"], pd.read_csv(out / "fn.csv")
    errors = [[], [], [], []]
    for name, want in expected["results"].items():
        got, curve = results[name], curves[curves.name == name]
        for column, key in enumerate(("expected_deaths_per_year", "max_deaths")):
            errors[column].append(got[key] / want[key] - 1)
        risks = want["individual_risk_per_year"]
        errors[2] += [
            got["individual_risk_per_year"][place] / risk - 1 for place, risk in risks.items() if risk
        ]
        bands = want["fn_at_103_100_97_percent_of_n"]
        for deaths, (low, middle, high) in bands.items():
            if middle >= 1e-3 * bands["1"][1]:
                value = max(curve.frequency_per_year[curve.deaths >= float(deaths) * (1 - 1e-6)], default=0)
                errors[3].append((value - min(max(value, low), high)) / middle)
    return [max(map(abs, column), default=None) for column in errors]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument("--only", nargs="+")
    options = parser.parse_args()
    if not (options.shared / "cases").is_dir():
        sys.exit(f"{options.shared} has no cases. Name the folder of check cases with --shared.")
    warnings.simplefilter("ignore", qra.QraWarning)
    tools, failed = options.shared / "tools", False
    print("| case | expected deaths | most deaths | receptors | F-N | within tolerance |\n|" + "---|" * 6)
    with tempfile.TemporaryDirectory() as scratch:
        studies = sorted((options.shared / "cases").glob("*.yaml"))
        for name, study in other_regions(options.shared).items():
            studies.append(Path(scratch, f"{name}.yaml"))
            studies[-1].write_text(yaml.safe_dump(study, sort_keys=False))
        for study in (one for one in studies if not options.only or one.stem in options.only):
            reference, out = study.with_suffix(".expected.json"), Path(scratch, study.stem)
            if study.parent == Path(scratch):
                command = [sys.executable, tools / "direct_sum.py", study, *FINE_BASELINE]
                reference.write_bytes(
                    subprocess.check_output(command, env=os.environ | {"NUMBA_CACHE_DIR": scratch})
                )
            qra.run(study, out)
            check = subprocess.run(
                [sys.executable, tools / "check_case.py", out, reference], capture_output=True, text=True
            )
            errors = largest_errors(out, json.loads(reference.read_text()))
            cells = ["–" if error is None else f"{100 * error:.2f} %" for error in errors]
            verdict = "no: " + " ".join(check.stdout.split()) if check.returncode else "yes"
            print("| " + " | ".join([study.stem, *cells, verdict]) + " |", flush=True)
            failed |= bool(check.returncode)
    sys.exit(failed)


if __name__ == "__main__":
    main()
