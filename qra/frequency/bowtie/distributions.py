"""Uncertain numbers: distributions, their draws, and rates from operating experience."""

import math
from dataclasses import dataclass, field

import numpy as np

from qra.core.arrays import Floats
from qra.io.document import InputLocation

NORMAL_95 = 1.6448536269514722


@dataclass(frozen=True)
class Distribution:
    """The law of an uncertain number. Two that are equal take the same draw."""

    identity: tuple[str, int]  # the file, and the place in it where it is written
    name: str = field(compare=False)
    kind: str  # lognormal, triangular, uniform, class or experience
    # By kind: median and error factor; low, mode and high; low and high; or events and exposure.
    numbers: tuple[float, ...]

    @property
    def mean(self) -> float:
        first, *_, last = self.numbers
        match self.kind:
            case "lognormal":
                return first * mean_over_median(last)
            case "class":
                return (last - first) / math.log(last / first)
            case "experience":
                return (first + 0.5) / last
        return sum(self.numbers) / len(self.numbers)

    def quantile(self, share: Floats) -> Floats:
        """A class is log-uniform. Operating experience gives the gamma law of Jeffreys's prior."""
        from scipy.special import gammaincinv, ndtri

        first, *middle, last = self.numbers
        match self.kind:
            case "lognormal":
                return first * last ** (ndtri(share) / NORMAL_95)
            case "class":
                return first * (last / first) ** share
            case "experience":
                return gammaincinv(first + 0.5, share) / last
            case "uniform":
                return first + share * (last - first)
        width, rise, fall = last - first, middle[0] - first, last - middle[0]
        return np.where(
            share * width < rise,
            first + np.sqrt(share * width * rise),
            last - np.sqrt((1 - share) * width * fall),
        )


def mean_over_median(error_factor: float) -> float:
    """That ratio for a lognormal law, whose error factor is its 95th percentile over its median."""
    return math.exp((math.log(error_factor) / NORMAL_95) ** 2 / 2)


class UncertainNumber(float):
    """A multiple of a distribution. As a plain number, it is its mean."""

    distribution: Distribution
    times: float
    bounds: tuple[float, float]

    def __new__(
        cls, distribution: Distribution, times: float = 1.0, bounds: tuple[float, float] = (0, math.inf)
    ) -> "UncertainNumber":
        number = super().__new__(cls, times * distribution.mean)
        number.distribution, number.times, number.bounds = distribution, times, bounds
        return number

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return UncertainNumber, (self.distribution, self.times, self.bounds)

    def within(self, least: float, most: float) -> "UncertainNumber":
        return UncertainNumber(self.distribution, self.times, (least, most))


class Draws:
    """Turns a number into a column of draws, or into one value. With no draws, each takes its mean."""

    def __init__(self, values: dict[Distribution, Floats] | None = None) -> None:
        self._values = values or {}
        self.count = len(next(iter(self._values.values()), [0]))
        self.seen: dict[Distribution, float] = {}  # with the highest share of its draws that passed a bound
        self.over_one: dict[InputLocation, float] = {}  # the share in which exclusive chances sum to more

    def __call__(self, number: float) -> Floats:
        if not isinstance(number, UncertainNumber):
            return np.full((1, 1), number)
        free = number.times * self._values.get(number.distribution, np.array([number.distribution.mean]))
        held = np.clip(free, *number.bounds)
        clipped = float(np.mean(held != free))
        self.seen[number.distribution] = max(self.seen.get(number.distribution, 0.0), clipped)
        return held[:, None]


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
