"""The accidents behind a run's leading figures, which the page and the workbook show, and their table."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from qra.analysis.breakdown.explain import Explanation, RiskBreakdown
from qra.analysis.run import Run
from qra.core.language import say
from qra.report.text.breakdown import as_record, product_key
from qra.study.load import LoadedStudy

_TEXTS = ("name", "cargo", "equipment", "path", "outcome", "victims", "tunnel", "portal", "period", "weather")
_CHANCES = ("path_probability", "period_share", "weather_probability")
MAX_SOURCES, MAX_RECEPTORS, MAX_SOURCES_OF_A_RECEPTOR = 200, 50, 6
_BREAKDOWNS: WeakKeyDictionary[Run, RiskBreakdown] = WeakKeyDictionary()


def risk_breakdown(run: Run) -> RiskBreakdown:
    """The breakdown of a run's figures, which is kept as long as the run is."""
    return _BREAKDOWNS.setdefault(run, RiskBreakdown(run.study, run.societal, run.receptors))


def leading_sources(run: Run, most: int = MAX_SOURCES) -> tuple[list[Explanation], int]:
    """The explanations of the deadliest sources, in the study's order, and the count of all sources."""
    deaths = {name: result.risk.total.expected_deaths_per_year for name, result in run.societal.items()}
    kept = set(sorted(deaths, key=lambda name: -deaths[name])[:most])
    breakdown, names = risk_breakdown(run), [name for name in deaths if name in kept]
    breakdown.prepare(names, [None])
    return list(map(breakdown.explain, names)), len(deaths)


def leading_receptors(
    run: Run, most: int = MAX_RECEPTORS, most_sources: int = MAX_SOURCES_OF_A_RECEPTOR
) -> tuple[list[Explanation], int]:
    """The explanations of the pairs of a receptor and a source with most risk, and the count of all pairs."""
    breakdown, risks = risk_breakdown(run), receptor_risks(run)
    pairs = [
        (name, receptor) for receptor in list(risks)[:most] for name in list(risks[receptor])[:most_sources]
    ]
    for name in dict.fromkeys(name for name, _ in pairs):
        breakdown.prepare([name], [receptor for own, receptor in pairs if own == name])
    return [breakdown.explain(name, None, receptor) for name, receptor in pairs], sum(
        map(len, risks.values())
    )


def receptor_risks(run: Run) -> dict[str, dict[str, float]]:
    """The risk at each receptor from each source that can kill there, both in falling order."""
    names, table = list(run.receptors), np.array([risk.killed.sum(1) for risk in run.receptors.values()]).T
    receptors = list(run.study.receptors)
    return {
        receptors[rank]: {
            names[source]: float(table[rank, source])
            for source in np.argsort(-table[rank], kind="stable")
            if table[rank, source]
        }
        for rank in np.argsort(-table.max(1), kind="stable")
    }


def breakdown_frame(study: LoadedStudy, answers: Sequence[Explanation]) -> pd.DataFrame:
    """One row for each kind of accident. The columns are there even if nobody is harmed."""
    key, rows = product_key(answers[0]), []
    for found in answers:
        rows += [{"name": found.name} | as_record(study, found, row) for row in found.rows]
        if found.has_remainder:
            rows.append({"name": found.name, "path": say("not traced"), key: found.remainder})
    lethality = "mean_deaths" if answers[0].receptor is None else "death_probability"
    numbers = ["vehicles_per_year", "length_km", "rate", *_CHANCES, lethality, key, "share"]
    columns = [*_TEXTS, *numbers[:3], "rate_unit", *numbers[3:]]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(numbers, float))
