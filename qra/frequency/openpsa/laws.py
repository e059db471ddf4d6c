"""The format's operators, failure laws and random deviates. Rates are per hour, and times in hours.

Each raises `OutOfRangeError` on arguments outside its range.
"""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from qra.core.messages import Message


class Operation(NamedTuple):
    least_arguments: int
    most_arguments: float
    function: Callable[..., float]


class OutOfRangeError(ValueError):
    """Its argument is a message that says what the function needs."""


def _require(met: bool, requirement: Message) -> None:
    if not met:
        raise OutOfRangeError(requirement)


def exponential(rate_per_h: float, time_h: float) -> float:
    _require(min(rate_per_h, time_h) >= 0, Message("a rate and a time that are not negative"))
    return -math.expm1(-rate_per_h * time_h)


def repairable(on_demand: float, rate_per_h: float, repair_per_h: float, time_h: float) -> float:
    """The GLM law: the unavailability of a part that may fail to start, and is repaired."""
    _require(0 <= on_demand <= 1, Message("a probability of failure on demand from 0 to 1"))
    _require(min(rate_per_h, repair_per_h, time_h) >= 0, Message("rates and a time that are not negative"))
    total_per_h = rate_per_h + repair_per_h
    lasting = rate_per_h / total_per_h if total_per_h else 0.0
    return on_demand * math.exp(-total_per_h * time_h) + lasting * exponential(total_per_h, time_h)


def weibull(scale_h: float, shape: float, shift_h: float, time_h: float) -> float:
    _require(min(scale_h, shape) > 0, Message("a scale and a shape above 0"))
    _require(min(shift_h, time_h) >= 0, Message("times that are not negative"))
    return -math.expm1(-((max(0.0, time_h - shift_h) / scale_h) ** shape))


def periodic_test(*arguments: float) -> float:
    """Unavailability at one instant, of a part whose failures are found by perfect, instant tests.

    The arguments are the failure rate, the repair rate (if repair is not instant), the time between
    tests, the time of the first test, and the time. At the time of a test, it is the value just before.
    """
    rate_per_h, *repair, interval_h, first_h, time_h = arguments
    _require(
        min(arguments) >= 0 and interval_h > 0, Message("no negative value, and a time between tests above 0")
    )
    if time_h <= first_h:
        return exponential(rate_per_h, time_h)
    # The margin keeps rounding from moving the time of a test to just after it.
    whole_intervals = max(0, math.ceil((time_h - first_h) / interval_h * (1 - 1e-12)) - 1)
    since_h = time_h - first_h - whole_intervals * interval_h
    if not repair:
        return exponential(rate_per_h, since_h)

    def carried(after_h: float) -> float:
        """What being under repair at a test adds to the probability of being down some time after."""
        slower, faster = sorted((rate_per_h, repair[0]))
        overlap_h = exponential(faster - slower, after_h) / (faster - slower) if faster > slower else after_h
        return math.exp(-repair[0] * after_h) - rate_per_h * overlap_h * math.exp(-slower * after_h)

    # From one test to the next, down = fresh + ratio × down: a geometric series.
    fresh, ratio = exponential(rate_per_h, interval_h), carried(interval_h)
    series = (1 - ratio**whole_intervals) / (1 - ratio) if ratio < 1 else whole_intervals
    down = fresh * series + ratio**whole_intervals * exponential(rate_per_h, first_h)
    return exponential(rate_per_h, since_h) + carried(since_h) * down


def _uniform_mean(lowest: float, highest: float) -> float:
    _require(lowest <= highest, Message("the lower bound first"))
    return (lowest + highest) / 2


def _normal_mean(mean: float, deviation: float) -> float:
    _require(deviation >= 0, Message("a standard deviation that is not negative"))
    return mean


def _lognormal_mean(first: float, second: float, confidence: float | None = None) -> float:
    """From the logarithm's mean and standard deviation, or from the mean, an error factor and its level."""
    if confidence is None:
        _require(second >= 0, Message("a standard deviation that is not negative"))
        return math.exp(first + second**2 / 2)
    _require(
        first > 0 and second >= 1 and 0 < confidence < 1,
        Message("a mean above 0, an error factor of 1 or more, and a level between 0 and 1"),
    )
    return first


def _gamma_mean(shape: float, scale: float) -> float:
    _require(min(shape, scale) > 0, Message("a shape and a scale above 0"))
    return shape * scale


def _beta_mean(alpha: float, beta: float) -> float:
    _require(min(alpha, beta) > 0, Message("two shapes above 0"))
    return alpha / (alpha + beta)


def _histogram_mean(lowest: float, *bins: float) -> float:
    """The mean of a histogram. `bins` holds the upper bound and the weight of each in turn."""
    spans, weights = list(pairwise([lowest, *bins[::2]])), bins[1::2]
    _require(all(start < end for start, end in spans), Message("bounds that rise"))
    _require(min(weights) >= 0 and sum(weights) > 0, Message("weights that are not negative, nor all 0"))
    return sum(weight * sum(span) / 2 for span, weight in zip(spans, weights, strict=True)) / sum(weights)


def _remainder(number: float, divisor: float) -> float:
    _require(number.is_integer() and divisor.is_integer(), Message("whole numbers"))
    return math.fmod(number, divisor)


def _switch(*cases: float) -> float:
    """The value of the first condition that is met. `cases` holds conditions and values, then a default."""
    return next((value for met, value in zip(cases[:-1:2], cases[1::2], strict=True) if met), cases[-1])


def _in_turn(function: Callable[[float, float], float], least_arguments: int = 1) -> Operation:
    return Operation(least_arguments, math.inf, lambda *values: reduce(function, values))


_OF_ONE_NUMBER = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"  # not translated
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
DEVIATES = {
    "uniform-deviate": Operation(2, 2, _uniform_mean),
    "normal-deviate": Operation(2, 2, _normal_mean),
    "lognormal-deviate": Operation(2, 3, _lognormal_mean),
    "gamma-deviate": Operation(2, 2, _gamma_mean),
    "beta-deviate": Operation(2, 2, _beta_mean),
    "histogram": Operation(3, math.inf, _histogram_mean),
}
OPERATIONS = {
    **{name: Operation(1, 1, getattr(math, name)) for name in _OF_ONE_NUMBER.split()},
    **{tag: Operation(2, 2, getattr(operator, name)) for tag, name in _COMPARISONS.items()},
    "pi": Operation(0, 0, lambda: math.pi),
    "neg": Operation(1, 1, operator.neg),
    "abs": Operation(1, 1, abs),
    "add": _in_turn(operator.add),
    "sub": _in_turn(operator.sub, 2),
    "mul": _in_turn(operator.mul),
    "div": _in_turn(operator.truediv, 2),
    "min": _in_turn(min),
    "max": _in_turn(max),
    "mean": Operation(1, math.inf, lambda *values: sum(values) / len(values)),
    "mod": Operation(2, 2, _remainder),
    "pow": Operation(2, 2, math.pow),
    "not": Operation(1, 1, operator.not_),
    "and": Operation(1, math.inf, lambda *values: all(values)),
    "or": Operation(1, math.inf, lambda *values: any(values)),
    "ite": Operation(3, 3, _switch),
    "switch": Operation(1, math.inf, _switch),
    "exponential": Operation(2, 2, exponential),
    "GLM": Operation(4, 4, repairable),
    "Weibull": Operation(4, 4, weibull),
    "periodic-test": Operation(4, 5, periodic_test),
    **DEVIATES,
}
