"""All that is reported of a bow-tie in one setting, as plain data."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.confrontation import confront, confrontation_notes
from qra.frequency.bowtie.cut_sets import MAX_CUT_SETS, CutSets, find_cut_sets
from qra.frequency.bowtie.experience import Experience
from qra.frequency.bowtie.exposure import UNIT_WORDS, YEARLY_UNITS
from qra.frequency.bowtie.importance import importances
from qra.frequency.bowtie.model import Cause, Fork, Part
from qra.frequency.bowtie.quantify import probabilities_of
from qra.frequency.bowtie.semi_quantitative import Classes
from qra.frequency.bowtie.values import Value, attributes_of

Data = dict[str, Any]


def yearly_probability(frequency_per_year: float) -> float:
    """The chance of at least one event in a year."""
    return -math.expm1(-frequency_per_year)


def analyse(case: Case) -> Data:
    engine, bowtie = case.engine, case.engine.bowtie
    central = list(bowtie.consequences)
    cut_sets = find_cut_sets(engine.scenarios, engine.results)
    totals = engine.of_results.totals(case.numbers, case.weights).tolist()
    results = [
        _frequency(case, total)
        | {"semi_quantitative": semi}
        | sets
        | {"importance": {name: asdict(one) for name, one in found.items()}}
        for total, semi, sets, found in zip(
            totals,
            _semi_quantitative(case, cut_sets, len(totals)),
            _cut_sets(case, cut_sets, totals),
            importances(case),
            strict=True,
        )
    ]
    names, confrontation = [*central, *engine.effects], confront(case)
    notes = [note for name, result in zip(names, results, strict=True) for note in _notes(name, result)]
    return {
        "bowtie": bowtie.name,
        "title": bowtie.title,
        "kind": "route" if case.on_route else "installation" if case.used_by else "alone",
        "used_by": case.used_by,
        "detail": case.detail,
        "unit": case.unit,
        "convention": bowtie.convention,
        "notes": [
            Message("'{name}' is left out: {why}.", name=name, why=why)
            for name, why in bowtie.left_out.items()
            if name not in bowtie.events
        ]
        + notes
        + confrontation_notes(confrontation),
        "central_events": dict(zip(central, results, strict=False)),
        "outcomes": dict(zip(engine.effects, results[len(central) :], strict=True)),
        "paths": _paths(case),
        "confrontation": confrontation,
    } | _inputs(case)


def _frequency(case: Case, total: float) -> Data:
    if case.unit != "per year":
        return {"frequency": total} | dict.fromkeys(("yearly_probability", "class", "f_class", "in_words"))
    level = classes.frequency_level(total)
    found = _classes(level)
    return (
        {"frequency": total, "yearly_probability": yearly_probability(total)}
        | found
        | {"in_words": classes.WORDS[found["class"]]}
    )


def _classes(level: float) -> Data:
    return {"class": classes.letter_class(level), "f_class": classes.f_class(level)}


def _semi_quantitative(case: Case, cut_sets: CutSets, count: int) -> list[Data | None]:
    if case.on_route or case.unit != "per year":
        return [None] * count
    rules = Classes(case)
    possible = [cut_sets.sets[index] for index, *_ in cut_sets.quantifier.terms]
    return [
        {
            "without_history": _classes(without),
            "with_history": None if index in cut_sets.unlisted else _classes(full),
        }
        for index, (without, full) in enumerate(
            zip(rules.without_history(), rules.with_history(possible), strict=True)
        )
    ]


def _cut_sets(case: Case, cut_sets: CutSets, totals: list[float]) -> list[Data]:
    labels = case.engine.scenarios.labels
    rank = {name: index for index, name in enumerate(case.engine.scenarios.reading_order)}
    frequencies = cut_sets.quantifier.totals(case.numbers, case.weights).tolist()
    lists: list[list[Data]] = [[] for _ in totals]
    for index, *_ in cut_sets.quantifier.terms:
        one, frequency = cut_sets.sets[index], frequencies[index]
        events = [
            labels[name]
            for names in (one.trigger, one.literals)
            for name in sorted(names, key=rank.__getitem__)
        ]
        share = frequency / totals[one.target] if totals[one.target] else None
        lists[one.target].append({"events": events, "frequency": frequency, "share": share})
    return [
        {"minimal_cut_sets": None, "cut_sets": None}
        if target in cut_sets.unlisted
        else {
            "minimal_cut_sets": len(found),
            "cut_sets": sorted(found, key=lambda one: (-one["frequency"], one["events"])),
        }
        for target, found in enumerate(lists)
    ]


def _notes(name: str, result: Data) -> list[str]:
    notes: list[str] = []
    if result["cut_sets"] is None:
        notes.append(
            Message(
                "'{name}' has over {limit:,} cut sets, which are not listed. Its frequency is exact.",
                name=name,
                limit=MAX_CUT_SETS,
            )
        )
    for method, found in (result["semi_quantitative"] or {}).items():
        if found and found["class"] > result["class"]:
            notes.append(
                Message(
                    "For '{name}', the rules {method} give class {class_}, which is less prudent than the "
                    "{other_class_} of the calculation.",
                    name=name,
                    method=method.replace("_", " "),
                    class_=found["class"],
                    other_class_=result["class"],
                )
            )
    return notes


def _paths(case: Case) -> list[Data]:
    totals = case.engine.of_paths.totals(case.numbers, case.weights).tolist()
    return [
        {
            "central_event": path.central_event,
            "steps": [step.label for step in path.steps],
            "effect": path.effect,
            "frequency": total,
        }
        for path, total in zip(case.engine.scenarios.paths, totals, strict=True)
    ]


def _inputs(case: Case) -> Data:
    engine, bowtie, numbers = case.engine, case.engine.bowtie, case.numbers
    totals = dict(
        zip(engine.timed_events, engine.of_events.totals(numbers, case.weights).tolist(), strict=True)
    )
    others = [name for name in bowtie.events if name not in totals]
    formulas = [engine.scenarios.events[name] for name in others]
    formulas += [one.tree for one in bowtie.conditions.values()]
    found = probabilities_of(engine.scenarios, formulas, numbers)
    chances = dict(zip(others, found, strict=False))
    trees = dict(zip(bowtie.conditions, found[len(others) :], strict=True))
    return {
        "causes": {name: _cause(case, name, cause) for name, cause in bowtie.causes.items()},
        "conditions": {
            name: {"probability": _span(numbers.whole[name] if one.tree is False else trees[name])}
            | _record(one, one.probability)
            for name, one in bowtie.conditions.items()
        },
        "barriers": {name: _barrier(case, name) for name in bowtie.barriers},
        "common_causes": {
            name: {"members": list(group.members), "beta": _span(numbers.whole[name])}
            | _record(group, group.beta)
            for name, group in bowtie.common_causes.items()
        },
        "branches": [
            {"probabilities": dict(zip(fork.answers, map(_span, shares), strict=True))}
            | _record(fork, *fork.probabilities)
            for fork, shares in numbers.branches.items()
        ],
        "gates": {
            name: {"frequency": totals[name]} if name in totals else {"probability": _span(chances[name])}
            for name in bowtie.events
            if name not in (*bowtie.causes, *bowtie.conditions, *bowtie.consequences)
        },
    }


def _cause(case: Case, name: str, cause: Cause) -> Data:
    numbers = case.numbers
    total = float(np.broadcast_to(numbers.whole[name], numbers.shape).sum(1) @ case.weights)
    return {
        "frequency": total,
        "f_class": _frequency(case, total)["f_class"],
        "rate": _span(numbers.rates[name]),
        "rate_unit": UNIT_WORDS[cause.unit],
        "duration_h": _span(numbers.duration_h[name]) if name in numbers.duration_h else None,
        "left_out": cause.left_out,
        "given_as": [one for one in cause.stated_as if isinstance(one, str)],
        "experience": [
            asdict(one)
            | {
                "prudent_class": classes.f_class(classes.frequency_level(one.upper))
                if cause.unit in YEARLY_UNITS
                else None
            }
            for one in cause.stated_as
            if isinstance(one, Experience)
        ],
    } | _record(cause, cause.rate, cause.duration_h)


def _barrier(case: Case, name: str) -> Data:
    barrier, numbers = case.engine.bowtie.barriers[name], case.numbers
    failure = np.broadcast_to(numbers.whole[name], numbers.shape)
    present = np.broadcast_to(numbers.present[name], numbers.shape)
    record = _record(barrier, *(link.value for link in barrier.links))
    return (
        {
            "kinds": list(dict.fromkeys(link.kind for link in barrier.links)),
            "failure_probability": _span(failure[present]) if present.any() else None,
            "present_share": 1.0
            if present.all()
            else float(present @ numbers.period_shares @ case.weights / case.weights.sum()),
            "fails_with": list(barrier.fails_with),
            "remarks": numbers.remarks[name],
        }
        | record
        | {"depends_on": list(dict.fromkeys([*barrier.where, *record["depends_on"]]))}
    )


def _span(values: Floats) -> dict[str, float]:
    return {"lowest": float(values.min()), "highest": float(values.max())}


def _record(part: Part | Fork, *values: Value | None) -> Data:
    attributes = dict.fromkeys(by for value in values for by in attributes_of(value))
    return {"depends_on": list(attributes), "source": part.source, "status": part.status}
