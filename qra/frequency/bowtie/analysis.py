"""The results of a bow-tie in one setting, as plain data: frequencies, cut sets, importances and inputs."""

import math
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message, Term
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.confrontation import confront, confrontation_notes
from qra.frequency.bowtie.cut_sets import MAX_CUT_SETS, CutSets, find_cut_sets
from qra.frequency.bowtie.distributions import Experience
from qra.frequency.bowtie.exposure import UNIT_WORDS, YEARLY_UNITS
from qra.frequency.bowtie.model import Cause, Fork, Part
from qra.frequency.bowtie.quantify import formula_probabilities
from qra.frequency.bowtie.scenarios import link_variable
from qra.frequency.bowtie.semi_quantitative import ClassArithmetic
from qra.frequency.bowtie.values import Value, attribute_names

Data = dict[str, Any]
NOISE = 1e-12  # a relative change that rounding alone can make
_METHODS = {"without_history": Message("without history"), "with_history": Message("with history")}


def analyse(case: Case) -> Data:
    compiled, bowtie = case.compiled, case.compiled.bowtie
    central = list(bowtie.consequences)
    cut_sets = find_cut_sets(compiled.scenarios, compiled.results)
    totals = compiled.of_results.totals(case.numbers, case.weights)
    results = [
        _frequency(case, total) | {"semi_quantitative": by_classes} | sets | {"importance": importance}
        for total, by_classes, sets, importance in zip(
            totals.tolist(),
            _semi_quantitative(case, cut_sets, len(totals)),
            _cut_sets(case, cut_sets, totals.tolist()),
            _importances(case, totals),
            strict=True,
        )
    ]
    notes = [
        Message("'{name}' is left out: {why}.", name=name, why=why)
        for name, why in bowtie.left_out.items()
        if name not in bowtie.events
    ]
    for name, result in zip([*central, *compiled.effects], results, strict=True):
        notes += _notes(name, result)
    confrontation = confront(case)
    return {
        "bowtie": bowtie.name,
        "title": bowtie.title,
        "kind": "route" if case.on_route else "installation" if case.used_by else "alone",
        "used_by": case.used_by,
        "detail": case.detail,
        "unit": case.unit,
        "convention": bowtie.convention,
        "notes": notes + confrontation_notes(confrontation),
        "central_events": dict(zip(central, results, strict=False)),
        "outcomes": dict(zip(compiled.effects, results[len(central) :], strict=True)),
        "paths": _paths(case),
        "confrontation": confrontation,
    } | _inputs(case)


def _frequency(case: Case, total: float) -> Data:
    if case.unit != UNIT_WORDS["per_year"]:
        return {"frequency": total} | dict.fromkeys(("yearly_probability", "class", "f_class", "in_words"))
    found = _classes(classes.frequency_level(total))
    at_least_once, words = -math.expm1(-total), classes.WORDS[found["class"]]
    return {"frequency": total, "yearly_probability": at_least_once, **found, "in_words": words}


def _classes(level: float) -> Data:
    return {"class": classes.letter_class(level), "f_class": classes.f_class(level)}


def _semi_quantitative(case: Case, cut_sets: CutSets, count: int) -> list[Data | None]:
    if case.on_route or case.unit != UNIT_WORDS["per_year"]:
        return [None] * count
    arithmetic = ClassArithmetic(case)
    possible = [cut_sets.sets[index] for index, *_ in cut_sets.quantifier.terms]
    levels = zip(arithmetic.without_history(), arithmetic.with_history(possible), strict=True)
    return [
        {
            "without_history": _classes(without),
            "with_history": None if index in cut_sets.unlisted else _classes(full),
        }
        for index, (without, full) in enumerate(levels)
    ]


def _cut_sets(case: Case, cut_sets: CutSets, totals: list[float]) -> list[Data]:
    labels = case.compiled.scenarios.labels
    rank = {name: index for index, name in enumerate(case.compiled.scenarios.reading_order)}
    frequencies = cut_sets.quantifier.totals(case.numbers, case.weights).tolist()
    lists: list[list[Data]] = [[] for _ in totals]
    for index, *_ in cut_sets.quantifier.terms:
        cut_set, frequency = cut_sets.sets[index], frequencies[index]
        names = sorted(cut_set.trigger, key=rank.__getitem__) + sorted(cut_set.literals, key=rank.__getitem__)
        events = [labels[name] for name in names]
        share = frequency / totals[cut_set.target] if totals[cut_set.target] else None
        lists[cut_set.target].append({"events": events, "frequency": frequency, "share": share})
    return [
        {"minimal_cut_sets": None, "cut_sets": None}
        if target in cut_sets.unlisted
        else {
            "minimal_cut_sets": len(found),
            "cut_sets": sorted(found, key=lambda row: (-row["frequency"], row["events"])),
        }
        for target, found in enumerate(lists)
    ]


def _importances(case: Case, nominal: Floats) -> list[Data]:
    """For each result, the importance of each part that can change it, by falling Fussell-Vesely."""
    found: list[Data] = [{} for _ in nominal]
    for name, kind, all_without, all_certain in _extremes(case):
        for index in np.flatnonzero(np.abs(all_certain - all_without) > NOISE * nominal):
            total, without, certain = (float(totals[index]) for totals in (nominal, all_without, all_certain))
            found[index][name] = {
                "kind": kind,
                "fussell_vesely": (total - without) / total if total else None,
                "birnbaum": certain - without,
                "risk_reduction_worth": total / without if without else None,
                "risk_achievement_worth": certain / total if total else None,
            }
    return [
        dict(sorted(by_part.items(), key=lambda item: -round(item[1]["fussell_vesely"] or 0, 9)))
        for by_part in found
    ]


def _extremes(case: Case) -> Iterator[tuple[str, Term, Floats, Floats]]:
    """Each part's name and kind, with the results' frequencies if it never occurs, and if it is certain."""
    bowtie, numbers = case.compiled.bowtie, case.numbers
    never, always = np.zeros((1, 1)), np.ones((1, 1))

    def with_counts(changes: dict[str, Floats]) -> Floats:
        changed = replace(numbers, events_per_year=numbers.events_per_year | changes)
        return case.compiled.of_results.totals(changed, case.weights)

    def with_chances(changes: dict[str, Floats]) -> Floats:
        changed = replace(numbers, probabilities=numbers.probabilities | changes)
        return case.compiled.of_results.totals(changed, case.weights)

    for name, count in numbers.events_per_year.items():
        # A frequency cannot be certain, so it is taken at one event, spread as the cause itself is.
        if total := float(np.broadcast_to(count, numbers.shape).sum(1) @ case.weights):
            kind = Term("cause" if name in bowtie.causes else "common cause")
            yield name, kind, with_counts({name: never}), with_counts({name: count / total})
    for name in (*bowtie.conditions, *bowtie.barriers):
        # A barrier can be made perfect only where it is present.
        perfect = {name: np.where(numbers.present.get(name, True), never, always), link_variable(name): never}
        kind = Term("barrier" if name in bowtie.barriers else "condition")
        yield name, kind, with_chances(perfect), with_chances({name: always})
    for name in bowtie.common_causes:
        if name not in numbers.events_per_year:
            yield name, Term("common cause"), with_chances({name: never}), with_chances({name: always})


def _notes(name: str, result: Data) -> Iterator[Message]:
    if result["cut_sets"] is None:
        yield Message(
            "'{name}' has over {limit:,} cut sets, which are not listed. Its frequency is exact.",
            name=name,
            limit=MAX_CUT_SETS,
        )
    for method, found in (result["semi_quantitative"] or {}).items():
        if found and found["class"] > result["class"]:
            yield Message(
                "For '{name}', the rules {method} give class {found}, which is less prudent than the "
                "{calculated} of the calculation.",
                name=name,
                method=_METHODS[method],
                found=found["class"],
                calculated=result["class"],
            )


def _paths(case: Case) -> list[Data]:
    totals = case.compiled.of_paths.totals(case.numbers, case.weights).tolist()
    return [
        {
            "central_event": path.central_event,
            "steps": [step.label for step in path.steps],
            "effect": path.effect,
            "frequency": total,
        }
        for path, total in zip(case.compiled.scenarios.paths, totals, strict=True)
    ]


def _inputs(case: Case) -> Data:
    compiled, bowtie, numbers = case.compiled, case.compiled.bowtie, case.numbers
    frequencies = compiled.of_events.totals(numbers, case.weights).tolist()
    totals = dict(zip(compiled.timed_events, frequencies, strict=True))
    others = [name for name in bowtie.events if name not in totals]
    formulas = [compiled.scenarios.events[name] for name in others]
    formulas += [condition.tree for condition in bowtie.conditions.values()]
    found = formula_probabilities(compiled.scenarios, formulas, numbers)
    chances = dict(zip(others, found, strict=False))
    trees = dict(zip(bowtie.conditions, found[len(others) :], strict=True))
    return {
        "causes": {name: _cause(case, name, cause) for name, cause in bowtie.causes.items()},
        "conditions": {
            name: {"probability": _span(numbers.whole[name] if condition.tree is False else trees[name])}
            | _record(condition, condition.probability)
            for name, condition in bowtie.conditions.items()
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
        "given_as": [stated for stated in cause.stated_as if isinstance(stated, str)],
        "experience": [
            asdict(record) | {"prudent_class": _prudent_class(record) if cause.unit in YEARLY_UNITS else None}
            for record in cause.stated_as
            if isinstance(record, Experience)
        ],
    } | _record(cause, cause.rate, cause.duration_h)


def _prudent_class(record: Experience) -> str | None:
    return classes.f_class(classes.frequency_level(record.upper))


def _barrier(case: Case, name: str) -> Data:
    barrier, numbers = case.compiled.bowtie.barriers[name], case.numbers
    failure = np.broadcast_to(numbers.whole[name], numbers.shape)
    present = np.broadcast_to(numbers.present[name], numbers.shape)
    record = _record(barrier, *(link.value for link in barrier.links))
    share = 1.0 if present.all() else present @ numbers.period_shares @ case.weights / case.weights.sum()
    return {
        "kinds": list(dict.fromkeys(Term(link.kind) for link in barrier.links)),
        "failure_probability": _span(failure[present]) if present.any() else None,
        "present_share": float(share),
        "fails_with": list(barrier.fails_with),
        "remarks": numbers.remarks[name],
        **record,
        "depends_on": list(dict.fromkeys([*barrier.where, *record["depends_on"]])),
    }


def _span(values: Floats) -> dict[str, float]:
    return {"lowest": float(values.min()), "highest": float(values.max())}


def _record(part: Part | Fork, *values: Value | None) -> Data:
    attributes = dict.fromkeys(by for value in values for by in attribute_names(value))
    return {
        "depends_on": list(attributes),
        "source": part.source,
        "status": part.status and Term(part.status),
    }
