"""Pairs of routes grow as the square of their number. Each use takes those that matter most, and says so."""

from collections.abc import Mapping, Sequence

from qra.analysis.societal import Societal
from qra.io.document import Key
from qra.study.load import LoadedStudy

# Besides the pairs of the safest route, which the conclusion rests on: so all of 100 routes, and of 11.
MAX_COMPARED, MAX_STUDIED = 4851, 45


def leading_pairs(
    study: LoadedStudy,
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
            "{count:,} of {other_count:,} pairs of routes get no {what}. Kept are all the pairs with "
            "'{names}', which has the fewest expected deaths, and {most_others:,} others among the next "
            "safest routes. For another pair, run its two routes in a study of their own.",
            count=len(left_out),
            other_count=len(pairs),
            what=what,
            names=names[0],
            most_others=most_others,
        )
    return [pair for pair in pairs if pair not in left_out]
