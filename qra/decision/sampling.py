"""Seeded draws, their percentiles, and Sobol's indices."""

from collections.abc import Callable

import numpy as np

from qra.core.arrays import Floats

PERCENTILES = (5, 50, 95)
SOBOL_BASE = 1024  # each parameter takes this many more evaluations
EDGE = 1e-12
LEVEL = 1e-9  # in the logarithm: less spread than this is rounding


def uniform_draws(count: int, dimensions: int, seed: int) -> Floats:
    """A Latin hypercube (dimensions, count), so that each parameter covers its range evenly."""
    from scipy.stats import qmc

    return np.clip(qmc.LatinHypercube(dimensions, seed=seed).random(count).T, EDGE, 1 - EDGE)


def percentiles(values: Floats) -> Floats:
    """Percentiles along the first axis. Each is a value that was drawn, so an infinite ratio does no harm."""
    return np.percentile(values, PERCENTILES, axis=0, method="inverted_cdf")


def sobol_of_logarithms(
    results: Callable[[Floats], Floats], dimensions: int, seed: int
) -> tuple[Floats, Floats]:
    """First-order and total indices (results, dimensions), by Saltelli's and Jansen's estimators.

    `results` takes shares (dimensions, draws) to positive values (results, draws). Their logarithms are used,
    since a few draws in a long tail would otherwise decide the variance. One that does not vary gets NaN.
    """
    from scipy.stats import qmc

    first, second = np.clip(
        qmc.Sobol(2 * dimensions, seed=seed).random(SOBOL_BASE).T, EDGE, 1 - EDGE
    ).reshape(2, dimensions, -1)
    mixed = np.where(np.eye(dimensions, dtype=bool)[:, :, None], second, first)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(results(np.hstack([first, second, *mixed]))).reshape(-1, dimensions + 2, SOBOL_BASE)
        logs = logs - logs[:, :2].mean((1, 2), keepdims=True)
        variance = logs[:, :2].var((1, 2))[:, None]
        variance, change = np.where(variance > LEVEL**2, variance, np.nan), logs[:, 2:] - logs[:, :1]
        return (logs[:, 1:2] * change).mean(2) / variance, (change**2).mean(2) / 2 / variance
