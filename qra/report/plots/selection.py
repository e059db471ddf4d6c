"""Which routes and installations the report shows, when there are too many to read."""

from collections.abc import Iterable
from typing import Any

from qra.analysis.run import Run
from qra.core.language import say

MAX_DRAWN = 12
MAX_PAIRS = 66  # in the table: all those of 12 routes


def sources_drawn(run: Run, names: Iterable[str]) -> list[str]:
    """Those of these names that are shown, in their order. Named sums always are."""
    ranked = list(run.study.sources)
    if run.societal:
        ranked.sort(key=lambda name: -run.societal[name].risk.total.expected_deaths_per_year)
        # The conclusion rests on the lowest route.
        ranked.sort(key=_lowest(run, ranked).__ne__)
    left_out = set(ranked[MAX_DRAWN:])
    return [name for name in names if name not in left_out]


def _lowest(run: Run, ranked: list[str]) -> str:
    names = [name for name in ranked if name in run.study.routes] or ranked
    return min(names, key=lambda name: run.societal[name].risk.total.expected_deaths_per_year)


def left_out_note(run: Run) -> str:
    """Empty if all are shown."""
    counts = {"shown": MAX_DRAWN, "count": len(run.study.sources)}
    if counts["count"] <= MAX_DRAWN:
        return ""
    if not run.societal:
        return say("Figures show the first {shown} of the {count} routes and installations.", **counts)
    return say(
        "Figures show {shown} of the {count} routes and installations: the lowest in expected deaths, "
        "and the highest.",
        **counts,
    )


def pairs_shown(comparisons: list[dict[str, Any]], run: Run) -> list[dict[str, Any]]:
    """All of them, or else those of the lowest route with its nearest rivals, then of the next lowest."""
    if len(comparisons) <= MAX_PAIRS:
        return comparisons
    deaths = {name: societal.risk.total.expected_deaths_per_year for name, societal in run.societal.items()}
    return sorted(comparisons, key=lambda pair: (deaths[pair["lower"]], deaths[pair["higher"]]))[:MAX_PAIRS]
