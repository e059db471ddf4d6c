"""The chapter that says where each figure comes from, and the data behind its interactive twin."""

from collections.abc import Sequence
from typing import Any

from qra.analysis.breakdown.explain import Explanation
from qra.analysis.breakdown.span import Span
from qra.analysis.run import Run
from qra.core.language import say
from qra.report.html.breakdown_data import CODES, DECADES, packed_route
from qra.report.tables.breakdown import leading_receptors, leading_sources, receptor_risks, risk_breakdown
from qra.report.text.breakdown import (
    closing_lines,
    describe_accident,
    describe_path,
    describe_question,
    describe_weather,
    factor_headers,
    factors,
)
from qra.report.text.library_names import naming
from qra.report.text.numbers import number, percent
from qra.study.load import LoadedStudy

# In the chapter.
MAX_SOURCES, MAX_RECEPTORS, MAX_SOURCES_OF_A_RECEPTOR = 8, 3, 2
ROWS_OF_A_SOURCE, ROWS_OF_A_PLACE = 8, 5
# In the page's data.
PAGE_ROWS, PAGE_ROWS_OF_A_TABLE, PAGE_BYTES_OF_STRETCHES = 2500, 200, 950_000


def breakdown_chapter(run: Run) -> dict[str, Any] | None:
    """What breakdown.html.jinja takes as `breakdown`."""
    sources, source_count = leading_sources(run, MAX_SOURCES)
    receptors, pair_count = leading_receptors(run, MAX_RECEPTORS, MAX_SOURCES_OF_A_RECEPTOR)
    tables, notes = [], _notes(run)
    with naming(run.study):
        for source in sources:
            tables.append(_table(run.study, source, ROWS_OF_A_SOURCE))
            profile = run.contributions[source.name].profile
            for worst in profile.stretches[:1] if profile else ():
                found = risk_breakdown(run).explain(source.name, Span(worst.start_m, worst.end_m))
                heading = say("Its worst stretch: {stretch}", stretch=describe_question(found))
                tables.append(
                    _table(run.study, found, ROWS_OF_A_PLACE) | {"heading": heading, "is_part": True}
                )
        tables += [_table(run.study, answer, ROWS_OF_A_PLACE) for answer in receptors]
    if len(sources) < source_count or len(receptors) < pair_count:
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

    def ends(value: float) -> list[str]:
        return [number(value), percent(value / found.total if found.total else None)]

    rows = []
    for row in found.rows[:most]:
        accident = describe_accident(row.sequence, row.where)
        weather = describe_weather(study, row.period, row.weather)
        rank = paths.setdefault(describe_path(row.sequence), len(paths) + 1)
        rows.append((f"{accident} ({weather}) [{rank}]", [*map(number, factors(row)), *ends(row.product)]))
    headers = factor_headers(study, found.name, found.receptor is not None)
    return {
        "heading": describe_question(found),
        "is_part": False,
        "headers": ([say("Accident [path]")], [*headers, say("Share")]),
        "rows": rows,
        "closing": [(text, ends(value)) for text, value in closing_lines(found, most)],
        "paths": [f"[{rank}] {words}" for words, rank in paths.items()],
    }


def breakdown_data(run: Run) -> dict[str, Any]:
    """The data of static/breakdown.js. Names are in lists, not keys, since any text may be a name."""
    study, breakdown, labels = run.study, risk_breakdown(run), dict[str, int]()

    def label(text: str) -> int:
        return labels.setdefault(text, len(labels))

    (sources, _), (receptors, _) = leading_sources(run), leading_receptors(run)
    names, answers = [found.name for found in sources], [*sources, *receptors]
    most = min(PAGE_ROWS // max(len(answers), 1), PAGE_ROWS_OF_A_TABLE)
    segments = {name: len(study.sources[name].places) for name in names if name in study.routes}
    with naming(study):
        tables = [
            {
                "name": found.name,
                "receptor": found.receptor,
                "heading": describe_question(found),
                "headers": list(map(label, factor_headers(study, found.name, found.receptor is not None))),
                "rows": [
                    [
                        label(describe_accident(row.sequence, row.where)),
                        label(describe_path(row.sequence)),
                        label(describe_weather(study, row.period, row.weather)),
                        *_short([*factors(row), row.product]),
                    ]
                    for row in found.rows[:most]
                ],
                "others": [len(found.rows[most:]), sum(row.product for row in found.rows[most:])],
                "total": found.total,
                "pieces": packed_route(
                    breakdown,
                    found.name,
                    label,
                    PAGE_BYTES_OF_STRETCHES * segments[found.name] / sum(segments.values()),
                )
                if found.receptor is None and found.name in segments
                else None,
            }
            for found in answers
        ]
    return {
        "tables": tables,
        # How many sources can kill at each receptor, so that the page can say what it lacks.
        "receptors": [[name, len(risks)] for name, risks in list(receptor_risks(run).items())[:PAGE_ROWS]],
        "hasPeople": bool(run.societal),
        "scale": [CODES, DECADES],
        "labels": list(labels),
        "words": _words(run),
    }


def _short(values: Sequence[float]) -> list[float]:
    return [float(f"{value:.6g}") for value in values]


def _words(run: Run) -> dict[str, Any]:
    ends = {"start": "{start}", "end": "{end}"}  # the script fills these in
    return {
        "accident": say("Accident [path]"),
        "share": say("Share"),
        "others": say("The other {count}", count="{count}"),
        "last": say("The last one"),
        "remainder": say("Not traced"),
        "total": say("Total"),
        "more": say("Show more rows"),
        "means": " ".join(_notes(run)),
        "span": say("These are the accidents from km {start} to {end}.", **ends),
        "snapped": say(
            "These are the accidents from km {start} to {end}, the nearest that this page holds.", **ends
        ),
        "whole": say("This page holds no detail along this route: these are all its accidents."),
        "missing": say("This page does not hold all of these accidents. The command qra explain lists them."),
        "harmless": say("No accident kills here."),
        "noPeople": say("This study has no population, and so no expected deaths. Choose a receptor."),
    }
