"""Time a site of 200 scenarios in six weather classes on a 5 m grid, beside its cells summed one by one.

    python benchmarks/large_site.py [--repeats 3] [--all-different]

The site is generated: 40 points, pipes and areas in a census grid, each with a bow-tie of five outcomes.
It is run with typed zones that all differ, and with 20 physical effects, or with 200 on request.
Exits with 1 if the target is missed.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import rasterio

import qra
from qra.risk.individual.grid import TILE
from qra.risk.individual.receptors import risk_at_receptors

LONGEST_S = 10.0
ORIGIN = np.array([500_000.0, 6_100_000.0])
CLASSES = (("B", 3), ("D", 1.5), ("D", 5), ("D", 9), ("E", 5), ("F", 1.5))
PIECES, SAMPLED_CELLS = 40, 400


def at(east, north):
    return (ORIGIN + np.array([east, north])).tolist()


def physical_effects(size):
    leak = {"substance": "propane", "mass_kg": 5000 * size, "rate_kg_s": 4 * size}
    return [
        {"model": "pool_fire", "substance": "petrol", "diameter_m": 10 + 5 * size},
        leak | {"model": "jet_fire"},
        leak | {"model": "flash_fire"},
        leak | {"model": "vapour_cloud_explosion"},
        {"model": "toxic_cloud", "substance": "chlorine", "mass_kg": 300 * size, "rate_kg_s": 0.5 * size},
    ]


def typed_effect(generator):
    """It reaches 10 to 700 m, so that the site's risk spans 2 km."""
    reach_m, by_weather = 10 * 70 ** generator.random(), {}
    for stability, speed in CLASSES:
        length_m, slimness = reach_m * generator.uniform(0.35, 1), generator.uniform(0.08, 0.5)
        by_weather[f"{stability}{speed:g}"] = [
            {"length_m": share * length_m, "width_m": share * slimness * length_m, "lethality": lethality}
            for share, lethality in ((0.6, 1), (1, 0.1))
        ]
    zones = {"sels_m": reach_m, "sel_m": 1.1 * reach_m, "sei_m": 1.3 * reach_m, "opening_deg": 60}
    return {"model": "zones", "by_weather": by_weather}, {"thermal": zones | {"domino_m": reach_m / 5}}


def bowtie(effects):
    branches = {name: {"probability": 0.02, "effect": name} for name in effects}
    return {
        "causes": {"leak": {"per_year": 1e-4}, "domino": {"per_year": 0, "barriers": ["spray"]}},
        "barriers": {"spray": {"kind": "active", "confidence_level": 1, "meets": "all"}},
        "central_events": {
            "release": {
                "any": ["leak", "domino"],
                "consequences": {
                    "branches": branches | {"none": {"probability": "rest", "effect": "no effect"}}
                },
            }
        },
    }


def write_surroundings(folder, generator):
    rows = ["period,stability,wind_speed_m_s,wind_from_deg,probability"]
    for period in ("day", "night"):
        weights = generator.random((len(CLASSES), 12)) + 0.2
        for (kind, sector), weight in np.ndenumerate(weights / weights.sum()):
            rows.append(f"{period},{CLASSES[kind][0]},{CLASSES[kind][1]},{30 * sector},{weight}")
    (folder / "rose.csv").write_text("\n".join(rows))
    people = generator.lognormal(3, 1.2, (60, 60))
    people[28:32, 28:32] = 0
    transform = rasterio.Affine(200, 0, ORIGIN[0] - 6000, 0, -200, ORIGIN[1] + 6000)
    with rasterio.open(
        folder / "people.tif", "w", "GTiff", 60, 60, 1, "EPSG:32631", transform, "float64"
    ) as file:
        file.write(people, 1)


def write_study(folder, sizes):
    """`sizes` is the number of physical sets of effects, or 0 for typed ones."""
    generator, parts = np.random.default_rng(1), {"effects": {}, "phenomena": {}, "bowties": {}}
    write_surroundings(folder, generator)
    equipment = {}
    for piece in range(PIECES):
        kind = piece % (sizes or PIECES)
        names = [f"effect {kind}.{rank}" for rank in range(5)]
        if sizes:
            parts["effects"] |= dict(zip(names, physical_effects(1 + 3 * kind / (sizes - 1)), strict=True))
        for name in () if sizes else names:
            parts["effects"][name], parts["phenomena"][name] = typed_effect(generator)
        parts["bowties"][f"bow-tie {kind}"] = bowtie(names)
        x, y = generator.uniform(-280, 280, 2)
        shapes = [
            {"line": [at(x, y), at(x + 100, y + 40)]},
            {"area": [at(x, y), at(x + 30, y), at(x + 30, y + 20), at(x, y + 20)]},
        ]
        equipment[f"piece {piece}"] = (shapes[piece % 2] if piece % 5 == 0 else {"at": at(x, y)}) | {
            "bowtie": f"bow-tie {kind}"
        }
    if sizes:
        parts["toxic_thresholds"] = {
            "chlorine": {"unit": "ppm", "minutes": 30, "sei": 30, "sel": 150, "sels": 200}
        }
    fence = [at(-400, -400), at(400, -400), at(400, 400), at(-400, 400)]
    study = parts | {
        "format": 1,
        "crs": "EPSG:32631",
        "periods": {"day": 0.44, "night": 0.56},
        "weather": {"rose": "rose.csv"},
        "population": [
            {"name": "residents", "file": "people.tif", "indoors": 0.9},
            {"name": "school", "at": at(520, 100), "people": 300},
            {"name": "staff", "at": at(-350, 350), "people": 40},
        ],
        "sites": {"site": {"stage": "existing", "boundary": fence, "equipment": equipment}},
        "receptors": {f"receptor {rank}": at(*generator.uniform(-600, 600, 2)) for rank in range(10)},
        "resolution": {"map_cell_m": 5},
    }
    (folder / "study.yaml").write_text(json.dumps(study))
    return folder / "study.yaml"


def cell_by_cell(results):
    """Seconds for the whole grid, scaled from a sample; and the raster's errors where risk is over 1e-9."""
    study, tiles = results._run.study, results._run.rasters["site"].tiles
    cells = np.random.default_rng(0).integers(0, TILE, (2, SAMPLED_CELLS // len(tiles) + 1))
    places = np.concatenate([study.grid.nodes(tile)[*cells] for tile in tiles])
    start = time.perf_counter()
    exact = risk_at_receptors(study.sources["site"], study.effects, study.rose, places).killed.sum(1)
    seconds = (time.perf_counter() - start) / len(places) * len(tiles) * TILE**2
    mapped = np.concatenate([one[*cells] for one in tiles.values()])
    return (
        seconds,
        np.abs(mapped[exact > 1e-9] / exact[exact > 1e-9] - 1),
        len(tiles) * (5 * TILE / 1000) ** 2,
    )


def measure(label, folder, sizes, repeats):
    study, times_s = write_study(folder, sizes), []
    for _ in range(1 + repeats):
        start = time.perf_counter()
        results = qra.run(study)
        times_s.append(time.perf_counter() - start)
    start = time.perf_counter()
    results.write(folder / "out")
    writing_s, median_s = time.perf_counter() - start, statistics.median(times_s[1:])
    baseline_s, errors, area_km2 = cell_by_cell(results)
    found = results.summary()
    print(f"{label}: {len(found['sites']['site']['phenomena'])} scenarios, {area_km2:.1f} km² of 5 m cells")
    print(
        f"  read and compute  {median_s:6.1f} s ({min(times_s[1:]):.1f} to {max(times_s[1:]):.1f}); target "
        f"{LONGEST_S:g}"
    )
    print("    of which", ", ".join(f"{key} {value:.1f}" for key, value in found["timings_s"].items()))
    print(f"  files and report  {writing_s:6.1f} s more")
    print(
        f"  cell by cell      {baseline_s:6.0f} s; the raster is {np.median(errors):.2%} from it, "
        f"{errors.max():.1%} at worst"
    )
    return median_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--all-different", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore", qra.QraWarning)
    cases = {"200 typed effects": 0, "20 physical effects": 4} | (
        {"200 physical effects": PIECES} if options.all_different else {}
    )
    with tempfile.TemporaryDirectory() as name:
        times_s = [measure(label, Path(name), sizes, options.repeats) for label, sizes in cases.items()]
    sys.exit(max(times_s) > LONGEST_S)


if __name__ == "__main__":
    main()
