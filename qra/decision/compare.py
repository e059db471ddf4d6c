"""Which of two routes is the safer, and whether the difference counts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from qra.risk.fn_curve import FNCurve
from qra.risk.societal.histogram import CLASS_EDGES

# CETU (2005), as quoted in the INERIS note on transport risk indicators (2018, footnote 3).
SIGNIFICANT_RATIO, INSIGNIFICANT_RATIO = 10, 3
# Curves this close, in deaths and in frequency, are level. Routes often share their worst accident, and the
# sweep's own error must not decide which of them is above.
ACCURACY = 0.03
ROUNDING = 1e-5  # a ratio of exactly 3 or 10 stays between the two
TIE_RATIO, AHEAD_RATIO = 1.001, 0.999  # between these, two measures of risk are taken as equal
Margin = Literal["significant", "sensitivity-study", "not-significant"]


@dataclass(frozen=True)
class Comparison:
    lower: str
    higher: str
    ratio: float | None  # None when only the higher route kills anyone
    verdict: Margin
    dominates: bool
    risk_averse_ratio: float | None  # of the same two routes: under 1 when aversion reverses them

    def holds_without(self, share: float) -> bool:
        """Tell whether the margin holds although this share of the lower option was not counted.

        It is our assumption that what was left out is as deadly as the rest.
        """
        limit = SIGNIFICANT_RATIO if self.verdict == "significant" else INSIGNIFICANT_RATIO
        return self.ratio is not None and self.ratio * (1 - share) > limit

    @property
    def is_tie(self) -> bool:
        return self.ratio is not None and self.ratio < TIE_RATIO

    @property
    def is_reversed_by_aversion(self) -> bool:
        return self.risk_averse_ratio is not None and self.risk_averse_ratio < AHEAD_RATIO


def ratio_verdict(ratio: float | None) -> Margin:
    if ratio is None or ratio > SIGNIFICANT_RATIO * (1 + ROUNDING):
        return "significant"
    return "not-significant" if ratio < INSIGNIFICANT_RATIO * (1 - ROUNDING) else "sensitivity-study"


def first_above(curve: FNCurve, other: FNCurve) -> float | None:
    """The fewest deaths, from one up, at which `curve` is clearly above `other`, if it ever is."""
    deaths = CLASS_EDGES[CLASS_EDGES >= 1]
    above = curve.at_least(deaths) > other.at_least(deaths / (1 + ACCURACY)) * (1 + ACCURACY)
    return float(deaths[above.argmax()]) if above.any() else None


def dominates(lower: FNCurve, higher: FNCurve) -> bool:
    """Whether, from one death up, `lower` is never above `higher` and somewhere below it."""
    return first_above(lower, higher) is None and first_above(higher, lower) is not None


def compare_routes(
    curves: Mapping[str, FNCurve], aversion: float, pairs: Iterable[tuple[str, str]] | None = None
) -> list[Comparison]:
    """Compare these pairs of routes, or else every pair."""
    comparisons = []
    for pair in combinations(curves, 2) if pairs is None else pairs:
        lower, higher = sorted(pair, key=lambda name: curves[name].expected_deaths_per_year)
        low, high = curves[lower], curves[higher]
        ratio, averse = (_ratio(high.moment(power), low.moment(power)) for power in (1, aversion))
        comparisons.append(
            Comparison(lower, higher, ratio, ratio_verdict(ratio), dominates(low, high), averse)
        )
    return comparisons


def _ratio(higher: float, lower: float) -> float | None:
    if lower == 0:
        return 1.0 if higher == 0 else None
    return higher / lower
