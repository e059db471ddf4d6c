"""Time all the footprints of bordeaux.yaml, beside the same fields summed on a plain square grid.

    python benchmarks/footprints.py [--repeats 5]

The grid is also the reference for each footprint's lethal area. Exits with 1 if the target is missed.
"""

import argparse
import statistics
import sys
import time
from pathlib import Path

import numpy as np

from qra.io.document import Document
from qra.library.defaults import Defaults
from qra.risk.societal.kernels import cell_means
from qra.schema.study import StudySection
from qra.study.effects.load import build_effects, build_hazards
from qra.study.effects.physics import Physics
from qra.study.sources import read_accidents
from qra.study.validation import validate
from qra.study.weather import LoadedWeather

LONGEST_S = 3.0
CELLS = 600  # across the grid


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    document, defaults = Document(Path(__file__).with_name("bordeaux.yaml")), Defaults()
    spec = validate(document, StudySection)
    physical = read_accidents(document, spec, defaults).cargoes.effect_specs
    weather, times_s = LoadedWeather(document, spec, defaults, None, True), []
    for _ in range(1 + parser.parse_args().repeats):
        start = time.perf_counter()
        effects = build_effects(spec, physical, Physics(document, spec, weather, defaults))
        times_s.append(time.perf_counter() - start)

    physics, errors, grid_s = Physics(document, spec, weather, defaults), [], 0.0
    for name, effect in physical.items():
        start = time.perf_counter()
        areas_m2 = {}
        for key, hazard in build_hazards([effect], weather.rose.classes, physics)[0].items():
            cell_m = 2.2 * effects[name][key].reach_m / CELLS
            x_m = (np.arange(CELLS) + 0.5 - CELLS / 2) * cell_m
            areas_m2[key] = 2 * hazard.lethality(x_m[:, None], x_m[None, CELLS // 2 :]).sum() * cell_m**2
        grid_s += time.perf_counter() - start
        for key, area_m2 in areas_m2.items():
            radii_m = np.linspace(0, effects[name][key].reach_m, 400)
            means = cell_means(effects[name][key], radii_m, 1, sides=["individual"])[0, :, 0]
            errors.append((abs(means @ np.diff(np.pi * radii_m**2) / area_m2 - 1), f"{name} in {key}"))
    median_s = statistics.median(times_s[1:])
    print(f"{len(errors)} footprints of {len(effects)} effects")
    print(f"first time      {times_s[0]:6.2f} s, with the loading of compiled code")
    spread = f"{min(times_s[1:]):.2f} to {max(times_s[1:]):.2f}"
    print(f"warm            {median_s:6.2f} s ({spread}); target {LONGEST_S:g}")
    print(f"square grid     {grid_s:6.2f} s")
    print(f"lethal area     median {statistics.median(error for error, _ in errors):.2%} from the grid's")
    print(f"                worst {max(errors)[0]:.2%}, for {max(errors)[1]}")
    sys.exit(median_s > LONGEST_S)


if __name__ == "__main__":
    main()
