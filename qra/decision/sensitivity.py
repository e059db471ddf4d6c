"""One factor at a time: how far each moves the ratio of two options, and where their ranking flips."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

SCAN_POINTS = 25
Robustness = Literal["robust", "likely", "fragile"]


class Factor(NamedTuple):
    kind: str
    subject: str | None  # the cargo, effect or layer, if it acts on one alone
    low: float
    high: float
    domain: tuple[float, float]  # the values among which a flip is looked for
    is_shift: bool = False  # whether it is added; the other factors multiply
    route: str | None = None  # if it acts on one route alone

    @property
    def unchanged(self) -> float:
        return 0.0 if self.is_shift else 1.0


class Swing(NamedTuple):
    factor: Factor
    at_low: float  # the ratio there
    at_high: float
    flips_at: float | None  # the nearest value at which the two options are equal

    @property
    def lowest(self) -> float:
        return min(self.at_low, self.at_high)


def find_swing(factor: Factor, ratio_at: Callable[[float], float]) -> Swing:
    from scipy.optimize import brentq

    flips, spaced = [], np.linspace if factor.is_shift else np.geomspace
    for end in factor.domain:
        values = spaced(factor.unchanged, end, SCAN_POINTS).tolist()
        if first := next((index for index, value in enumerate(values) if ratio_at(value) < 1), None):
            bracket = values[first - 1], values[first]
            flips.append(float(brentq(lambda value: min(ratio_at(value), 1e9) - 1, *bracket, rtol=1e-9)))
    nearest = min(flips, key=lambda value: abs(value if factor.is_shift else math.log(value)), default=None)
    return Swing(factor, ratio_at(factor.low), ratio_at(factor.high), nearest)


def judge_robustness(swings: Sequence[Swing], two_together: float) -> Robustness:
    """`two_together` is the ratio with the two most adverse factors both at their worst."""
    if any(swing.lowest <= 1 for swing in swings):
        return "fragile"
    return "likely" if two_together <= 1 else "robust"
