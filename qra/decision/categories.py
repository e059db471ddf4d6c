"""ADR tunnel categories: which goods pass, and which category to prefer."""

from collections.abc import Mapping
from typing import NamedTuple

from qra.decision.compare import AHEAD_RATIO, Comparison, compare_routes
from qra.risk.fn_curve import FNCurve

CATEGORIES = "ABCDE"


def is_barred(barred_from: str, category: str) -> bool:
    return barred_from in CATEGORIES and CATEGORIES.index(barred_from) <= CATEGORIES.index(category)


class Ranking(NamedTuple):
    lowest: str  # in total expected deaths; of equals, the least strict
    against_lowest: dict[str, Comparison]
    ruled_out: list[str]  # significantly worse
    in_doubt: list[str]  # worse, if a sensitivity study confirms it
    ahead_with_aversion: str | None  # if aversion to large accidents puts another category first


def rank(curves: Mapping[str, FNCurve], aversion: float) -> Ranking:
    least = min(curve.expected_deaths_per_year for curve in curves.values())
    lowest = next(
        name for name, curve in curves.items() if curve.expected_deaths_per_year <= least * (1 + 1e-9)
    )
    against = {
        name: compare_routes({lowest: curves[lowest], name: curve}, aversion)[0]
        for name, curve in curves.items()
        if name != lowest
    }
    ruled_out, in_doubt = (
        [name for name, pair in against.items() if pair.verdict == margin]
        for margin in ("significant", "sensitivity-study")
    )
    measures = {name: curve.moment(aversion) for name, curve in curves.items()}
    averse = min(measures, key=measures.__getitem__)
    is_ahead = measures[averse] < AHEAD_RATIO * measures[lowest]
    return Ranking(lowest, against, ruled_out, in_doubt, averse if is_ahead else None)
