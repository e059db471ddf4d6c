"""Run every field trial, and score each family.

    python -m benchmarks.trials [--shared ../shared] [--plot docs/trials.png]

Exits with 1 if a target is missed.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.trials_of import Pair, dispersion, fires
from qra.report.plots.style import COLOURS

TARGETS = {"concentration": 0.75, "heat flux": 0.85}  # the share within a factor of two
BIAS = (0.67, 1.5)


def score(pairs: Sequence[Pair]) -> tuple[float, float]:
    """The share within a factor of two, and the geometric mean of predicted over measured."""
    logs = np.log([max(pair.predicted, 1e-30) / pair.measured for pair in pairs])
    return float(np.mean(np.abs(logs) <= np.log(2))), float(np.exp(logs.mean()))


def plot(pairs: Sequence[Pair], path: Path) -> None:
    families = list(dict.fromkeys(pair.family for pair in pairs if pair.quantity in TARGETS))
    rows = -(-len(families) // 3)
    figure = Figure(figsize=(10, 3.3 * rows), layout="constrained")
    for index, family in enumerate(families, 1):
        own = [pair for pair in pairs if pair.family == family and pair.quantity in TARGETS]
        measured, predicted = np.array([(pair.measured, pair.predicted) for pair in own]).T
        ends = np.array([min(*measured, *predicted) / 2, max(*measured, *predicted) * 2])
        axes = figure.add_subplot(rows, 3, index, xscale="log", yscale="log", xlim=ends, ylim=ends)
        axes.fill_between(ends, ends / 2, ends * 2, color="0.9", linewidth=0)
        axes.plot(ends, ends, color="0.5", linewidth=1)
        axes.scatter(
            measured, predicted, 16, COLOURS[own[0].quantity == "heat flux"], alpha=0.7, linewidths=0
        )
        within, bias = score(own)
        axes.set_title(f"{family}\n{within:.0%} within 2×, bias {bias:.2f}", loc="left", fontsize=10)
        axes.set(xlabel=f"Measured, {own[0].unit}", ylabel="Predicted")
        axes.minorticks_off()
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    parser.add_argument("--plot", type=Path, default=Path("trials.png"))
    options = parser.parse_args()
    if not (folder := options.shared / "trials").is_dir():
        sys.exit(f"{folder} does not exist. Name the folder that holds `trials` with --shared.")
    pairs = [*dispersion.compare(folder), *fires.compare(folder)]
    groups: dict[tuple[str, str], list[Pair]] = {}
    for pair in pairs:
        groups.setdefault((pair.quantity, pair.family), []).append(pair)
    groups |= {
        (quantity, "**all**"): [pair for pair in pairs if pair.quantity == quantity] for quantity in TARGETS
    }
    order, missed = list(dict.fromkeys([*TARGETS, *(pair.quantity for pair in pairs)])), False
    print("| Quantity | Trials | Points | Within 2× | Bias | Target |\n|---|---|---|---|---|---|")
    for (quantity, family), own in sorted(groups.items(), key=lambda item: order.index(item[0][0])):
        within, bias = score(own)
        met = quantity in TARGETS and within >= TARGETS[quantity] and BIAS[0] <= bias <= BIAS[1]
        missed |= family == "**all**" and not met
        verdict = "met" if met else "**missed**" if quantity in TARGETS else ""
        print(f"| {quantity} | {family} | {len(own)} | {100 * within:.0f} % | {bias:.2f} | {verdict} |")
    plot(pairs, options.plot)
    sys.exit(missed)


if __name__ == "__main__":
    main()
