"""The chapter that says where each figure comes from, and the data behind its interactive twin."""

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from qra.analysis.breakdown.explain import Explanation, RiskBreakdown
from qra.analysis.breakdown.span import Span
from qra.analysis.run import Run
from qra.core.language import say
from qra.report.html.breakdown_data import CODES, DECADES, packed_route
from qra.report.text.breakdown import (
    accident_of,
    closing_lines,
    factor_headers,
    factors,
    heading_of,
    path_of,
    weather_of,
)
from qra.report.text.library_names import naming
from qra.report.text.numbers import number, percent
from qra.study.load import LoadedStudy

# In the chapter.
MAX_SOURCES, MAX_RECEPTORS, MAX_SOURCES_OF_A_RECEPTOR = 8, 3, 2
ROWS_OF_A_SOURCE, ROWS_OF_A_PLACE = 8, 5
# In the page's data.
PAGE_SOURCES, PAGE_RECEPTORS, PAGE_SOURCES_OF_A_RECEPTOR = 200, 50, 6
PAGE_ROWS, PAGE_ROWS_OF_A_TABLE, PAGE_BYTES_OF_STRETCHES = 2500, 200, 950_000

_TRACERS: WeakKeyDictionary[Run, RiskBreakdown] = WeakKeyDictionary()


def tracer_of(run: Run) -> RiskBreakdown:
    """Kept as long as the run is."""
    return _TRACERS.setdefault(run, RiskBreakdown(run.study, run.societal, run.receptors))


def _deadliest(run: Run, most: int) -> list[str]:
    """In the study's order."""
    deaths = {name: one.risk.total.expected_deaths_per_year for name, one in run.societal.items()}
    kept = set(sorted(deaths, key=lambda name: -deaths[name])[:most])
    return [name for name in deaths if name in kept]


def _risks(run: Run) -> dict[str, dict[str, float]]:
    """Of each receptor, from each source that can kill there. Both are in falling order."""
    names, table = list(run.receptors), np.array([one.killed.sum(1) for one in run.receptors.values()]).T
    receptors = list(run.study.receptors)
    return {
        receptors[rank]: {
            names[one]: float(table[rank, one])
            for one in np.argsort(-table[rank], kind="stable")
            if table[rank, one]
        }
        for rank in np.argsort(-table.max(1), kind="stable")
    }


def _at_receptors(run: Run, most: int, most_sources: int) -> list[Explanation]:
    tracer = tracer_of(run)
    pairs = [
        (name, one) for one, risks in list(_risks(run).items())[:most] for name in list(risks)[:most_sources]
    ]
    for name in dict.fromkeys(name for name, _ in pairs):
        tracer.prepare([name], [receptor for own, receptor in pairs if own == name])
    return [tracer.explain(name, None, receptor) for name, receptor in pairs]


def sources_in_page(run: Run) -> tuple[list[Explanation], int]:
    """Those that the page explains, and how many there are in all."""
    tracer, names = tracer_of(run), _deadliest(run, PAGE_SOURCES)
    tracer.prepare(names, [None])
    return list(map(tracer.explain, names)), len(run.societal)


def receptors_in_page(run: Run) -> tuple[list[Explanation], int]:
    """The pairs of a receptor and a source that the page explains, and how many there are in all."""
    answers = _at_receptors(run, PAGE_RECEPTORS, PAGE_SOURCES_OF_A_RECEPTOR)
    return answers, sum(map(len, _risks(run).values()))


def trace_chapter(run: Run) -> dict[str, Any] | None:
    tracer, names, tables = tracer_of(run), _deadliest(run, MAX_SOURCES), []
    tracer.prepare(names, [None])
    with naming(run.study):
        for name in names:
            tables.append(_table(run.study, tracer.explain(name), ROWS_OF_A_SOURCE))
            profile = run.origins[name].profile
            for worst in profile.stretches[:1] if profile else ():
                found = tracer.explain(name, Span(worst.start_m, worst.end_m))
                heading = say("Its worst stretch: {stretch}", stretch=heading_of(found))
                tables.append(
                    _table(run.study, found, ROWS_OF_A_PLACE) | {"heading": heading, "is_part": True}
                )
        at_receptors = _at_receptors(run, MAX_RECEPTORS, MAX_SOURCES_OF_A_RECEPTOR)
        tables += [_table(run.study, one, ROWS_OF_A_PLACE) for one in at_receptors]
    notes = _notes(run)
    if len(names) < len(run.societal) or len(at_receptors) < sum(map(len, _risks(run).values())):
        notes.append(say("Only the sources and receptors with the highest figures follow."))
    return {"tables": tables, "notes": notes} if tables else None


def _notes(run: Run) -> list[str]:
    how = say(
        "Each row is one kind of accident: its factors multiply to its figure, and the rows add up to the "
        "total. The rate is that of the first event of the path. Path, period and weather are "
        "probabilities. A factor that varies is a mean, weighted by the factors to its left."
    )
    study, notes = run.study, [how]
    if study.receptors and study.routes:
        notes.append(say("For a receptor, the length is that from which the outcome can kill there."))
    if study.roads:
        notes.append(say("Road users have rows of their own, as a mean over the weather."))
    if study.spec.tunnels:
        notes.append(say("A stretch that holds a portal counts all the tunnel's accidents that kill by it."))
    return notes


def _table(study: LoadedStudy, found: Explanation, most: int) -> dict[str, Any]:
    paths: dict[str, int] = {}

    def rank_of(path: str) -> int:
        return paths.setdefault(path, len(paths) + 1)

    def ends(value: float) -> list[str]:
        return [number(value), percent(value / found.total if found.total else None)]

    rows = [
        (
            f"{accident_of(part.way, part.where)} ({weather_of(study, part.period, part.weather)}) "
            f"[{rank_of(path_of(study, part.way))}]",
            [*map(number, factors(part)), *ends(part.product)],
        )
        for part in found.parts[:most]
    ]
    headers = factor_headers(study, found.name, found.receptor is not None)
    return {
        "heading": heading_of(found),
        "is_part": False,
        "headers": ([say("Accident [path]")], [*headers, say("Share")]),
        "rows": rows,
        "closing": [(text, ends(value)) for text, value in closing_lines(found, most)],
        "paths": [f"[{rank}] {words}" for words, rank in paths.items()],
    }


def trace_data(run: Run) -> dict[str, Any]:
    """For page/trace.js. Names are in lists, since any text may be one."""
    study, tracer, labels = run.study, tracer_of(run), dict[str, int]()

    def label(text: str) -> int:
        return labels.setdefault(text, len(labels))

    (sources, _), (receptors, _) = sources_in_page(run), receptors_in_page(run)
    names, answers = [found.name for found in sources], [*sources, *receptors]
    most = min(PAGE_ROWS // max(len(answers), 1), PAGE_ROWS_OF_A_TABLE)
    rows = {name: len(study.sources[name].places) for name in names if name in study.routes}
    with naming(study):
        tables = [
            {
                "name": found.name,
                "receptor": found.receptor,
                "heading": heading_of(found),
                "headers": list(map(label, factor_headers(study, found.name, found.receptor is not None))),
                "rows": [
                    [
                        label(accident_of(part.way, part.where)),
                        label(path_of(study, part.way)),
                        label(weather_of(study, part.period, part.weather)),
                        *_short([*factors(part), part.product]),
                    ]
                    for part in found.parts[:most]
                ],
                "others": [len(found.parts[most:]), sum(part.product for part in found.parts[most:])],
                "total": found.total,
                "pieces": packed_route(
                    tracer, found.name, label, PAGE_BYTES_OF_STRETCHES * rows[found.name] / sum(rows.values())
                )
                if found.receptor is None and found.name in rows
                else None,
            }
            for found in answers
        ]
    return {
        "tables": tables,
        # How many sources can kill at each receptor, so that the page can say what it lacks.
        "receptors": [[name, len(risks)] for name, risks in list(_risks(run).items())[:PAGE_ROWS]],
        "hasPeople": bool(run.societal),
        "scale": [CODES, DECADES],
        "labels": list(labels),
        "words": _words(run),
    }


def _short(values: Sequence[float]) -> list[float]:
    return [float(f"{value:.6g}") for value in values]


def _words(run: Run) -> dict[str, Any]:
    return {
        "accident": say("Accident [path]"),
        "share": say("Share"),
        "others": say("The other {count:,d}").replace("{count:,d}", "{count}"),
        "last": say("The last one"),
        "remainder": say("Not traced"),
        "total": say("Total"),
        "more": say("Show more rows"),
        "means": " ".join(_notes(run)),
        "span": say("These are the accidents from km {start} to {end}."),
        "snapped": say("These are the accidents from km {start} to {end}, the nearest that this page holds."),
        "whole": say("This page holds no detail along this route: these are all its accidents."),
        "missing": say("This page does not hold all of these accidents. The command qra explain lists them."),
        "harmless": say("No accident kills here."),
        "noPeople": say("This study has no population, and so no expected deaths. Choose a receptor."),
    }
