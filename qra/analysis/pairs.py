"""Pairs of routes grow as the square of their number. Each use takes those that matter most, and says so."""

from collections.abc import Mapping, Sequence

from qra.analysis.societal import Societal
from qra.io.document import Key
from qra.study.load import Study

# Besides the pairs of the safest route, which the conclusion rests on: so all of 100 routes, and of 11.
MOST_COMPARED, MOST_STUDIED = 4851, 45


def leading_pairs(
    study: Study,
    societal: Mapping[str, Societal],
    pairs: Sequence[tuple[str, str]],
    most_others: int,
    key: Key,
    what: str,
) -> list[tuple[str, str]]:
    """Those of the route with the fewest expected deaths, and of the next safest, in their own order."""
    if len(pairs) <= most_others:
        return list(pairs)
    names = sorted(study.routes, key=lambda name: societal[name].risk.total.expected_deaths_per_year)
    rank = {name: place for place, name in enumerate(names)}
    others = [pair for pair in pairs if names[0] not in pair]
    others.sort(key=lambda pair: sorted(map(rank.__getitem__, pair), reverse=True))
    if left_out := set(others[most_others:]):
        study.document.warn(
            key,
            f"{len(left_out):,} of {len(pairs):,} pairs of routes get no {what}. Kept are all the pairs with "
            f"'{names[0]}', which has the fewest expected deaths, and {most_others:,} others among the next "
            "safest routes. For another pair, run its two routes in a study of their own.",
        )
    return [pair for pair in pairs if pair not in left_out]
