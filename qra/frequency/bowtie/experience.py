"""Frequencies from operating experience."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Experience:
    """Rates are per unit of `over`: years, operations, hours or any other exposure."""

    observed: int
    over: float
    confidence: float
    mean: float
    lower: float
    upper: float


def from_experience(observed: int, over: float, confidence: float = 0.9) -> Experience:
    """The two-sided interval of a Poisson rate: χ²(α/2; 2k)/2T to χ²(1 − α/2; 2k + 2)/2T.

    From annex E of the French guide to flammable-liquid depots (2008), which leaves out k = 0.
    There the lower bound is 0, and the same upper bound holds.
    """
    from scipy.special import gammaincinv  # half the χ² quantile with twice the degrees of freedom

    tail = (1 - confidence) / 2
    lower = float(gammaincinv(observed, tail)) / over if observed else 0.0
    upper = float(gammaincinv(observed + 1, 1 - tail)) / over
    return Experience(observed, over, confidence, observed / over, lower, upper)
