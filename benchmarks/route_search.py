"""Time the search of Porto Alegre's streets, and hold its routes against the full run and three drawn ones.

    python benchmarks/route_search.py [--shared ../shared] [--library]

The baseline is the sweep of the full run, whose time per kilometre is scaled to the whole network.
Exits with 1 if a target is missed.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from qra.analysis.route_search.search import MIN_RISK, compare_found, find_routes
from qra.analysis.societal import societal_risk
from qra.io.document import Document
from qra.study.load import load_study

LONGEST_S, AGREEMENT = 20, 0.02
START, END = (-51.1992968, -30.0019988), (-51.2314606, -30.1021581)
DRAWN = ("A_tunel_conceicao", "B_waterfront_no_tunnel", "C_east_perimetral")


def porto_alegre(shared: Path, library: bool) -> dict:
    """Bordeaux's effects, rates and traffic on the three drawn routes; or the library's cargoes."""
    study, data = Document(shared / "cases/bordeaux.yaml").data, shared.resolve() / "data/porto-alegre"
    route = study["routes"]["west-ring"] | {"file": str(data / "routes.geojson")}
    study["population"][0] |= {"file": str(data / "population_hex.gpkg"), "people": "population"}
    del study["receptors"]
    if library:
        del study["effects"], study["cargoes"], route["accidents_per_vehicle_km"]
    return study | {
        "title": "Across Porto Alegre",
        "crs": "EPSG:31982",
        "weather": {"rose": str(data / "rose.csv")},
        "routes": {name: route | {"where": {"route": name}} for name in DRAWN},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument(
        "--library", action="store_true", help="use the library's cargoes and physical models"
    )
    options = parser.parse_args()
    network = options.shared / "data/porto-alegre/poa_osm.pbf"
    if not network.is_file():
        sys.exit(f"{network} is absent. Name the folder of real data with --shared.")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "study.yaml")
        path.write_text(json.dumps(porto_alegre(options.shared, options.library)))
        # This also compiles the engine, if that is still to do.
        run = compare_found(find_routes(path, network, START, END), {}).run
        began_s = time.process_time()
        found = find_routes(path, network, START, END)
        search_cpu_s, drawn = time.process_time() - began_s, load_study(path)
    began_s = time.process_time()
    swept = societal_risk(drawn, drawn.resolution, lambda done: None)
    sweep_cpu_s = time.process_time() - began_s

    full = {name: one.risk.expected_deaths_per_year.sum() for name, one in (run.societal | swept).items()}
    lengths_km = {
        name: one.centreline.length_m / 1000 for name, one in (run.study.sources | drawn.sources).items()
    }
    errors = {name: one.risk / full[name] - 1 for name, one in found.routes.items()}
    print("| route | km | expected deaths a year | sum over edges |\n|---|---|---|---|")
    for name, deaths in full.items():
        error = f"{100 * errors[name]:+.2f} %" if name in errors else "–"
        print(f"| {name} | {lengths_km[name]:.2f} | {deaths:.3e} | {error} |")
    usable = np.isfinite(found.risk.expected_deaths_per_year)
    network_km = found.risk.graph.length_m[usable].sum() / 1000
    baseline_s = sweep_cpu_s * network_km / sum(lengths_km[name] for name in DRAWN)
    print(
        f"\n{usable.sum():,} edges, {network_km:,.0f} km, {len(found.front)} routes on the front\n"
        f"search: {found.search_s:.1f} s (target {LONGEST_S}), {search_cpu_s:.1f} s of processor\n"
        f"baseline: the sweep takes {sweep_cpu_s:.2f} s of processor on the drawn routes, so about "
        f"{baseline_s:.0f} s on the network"
    )
    is_safest = full[MIN_RISK] <= min(full[name] for name in DRAWN)
    sys.exit(not (is_safest and found.search_s < LONGEST_S and max(map(abs, errors.values())) <= AGREEMENT))


if __name__ == "__main__":
    main()
