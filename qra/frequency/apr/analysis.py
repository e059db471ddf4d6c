"""A worksheet's results, as plain data: each frequency at the three stages, the risks, and the grids."""

import graphlib
import math
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

from qra.core.messages import Message, Term, Warn, join
from qra.frequency.apr import grid
from qra.frequency.apr.formula import evaluate, labels_in, multiplied, written
from qra.frequency.apr.grid import STAGES
from qra.frequency.apr.layout import Line, find_table
from qra.frequency.apr.notation import folded
from qra.frequency.apr.worksheet import Cause, Reduction, Scenario, read_scenarios

ROUNDING = 0.05  # between a frequency typed with two digits and the computed one
ByStage = list[float]  # a frequency per year at each stage
_STAGE_WORDS = (Term("potential", "frequency or gravity"), Term("residual", "frequency or gravity"))


def analyse_worksheet(path: Path, warn: Warn) -> dict[str, Any]:
    """The risk of each scenario of an XLSX or CSV worksheet, and the three grids."""
    return analyse(read_scenarios(find_table(path, warn), warn))


def analyse(scenarios: list[Scenario]) -> dict[str, Any]:
    totals: dict[str, ByStage] = {}
    causes: dict[str, dict[str, ByStage]] = {}
    parts: dict[str, set[str]] = {}
    for scenario in _in_order(scenarios):
        totals[scenario.id], causes[scenario.id] = _frequencies(scenario, totals)
        parts[scenario.id] = _check_repeats(scenario, parts)
    results = [_scenario(scenario, totals[scenario.id], causes[scenario.id]) for scenario in scenarios]
    return {
        "scenarios": results,
        "grids": {stage: _grid(results, stage) for stage in STAGES},
        "detailed_study": [result["id"] for result in results if result["detailed_study"]],
        "detailed_study_rule": grid.RULE,
        "notes": [grid.AND_NOTE] if any(result["uses_and"] for result in results) else [],
        "other_columns": scenarios[0].line.table.other_columns(),
    }


def _frequencies(scenario: Scenario, earlier: dict[str, ByStage]) -> tuple[ByStage, dict[str, ByStage]]:
    """The frequency of a scenario, and of each of its causes. `earlier` has the scenarios that cause it."""
    causes = {}
    for cause in scenario.causes:
        typed = cause.frequency_per_year
        given = earlier[cause.scenario or ""] if typed is None else [typed] * len(STAGES)
        causes[cause.label] = _reduced(given, cause.reductions, cause.line)
    combined = [
        evaluate(scenario.formula, {label: values[stage] for label, values in causes.items()})
        for stage in range(len(STAGES))
    ]
    total = _reduced(combined, scenario.reductions, scenario.line)
    if not all(map(math.isfinite, total)):
        raise scenario.line.error("formula", "this gives no finite frequency. Check its causes.")
    return total, causes


def _in_order(scenarios: list[Scenario]) -> list[Scenario]:
    """Each scenario after those that cause it."""
    by_id = {scenario.id: scenario for scenario in scenarios}
    needs = {name: [cause.scenario for cause in by_id[name].causes if cause.scenario] for name in by_id}
    try:
        return [by_id[name] for name in graphlib.TopologicalSorter(needs).static_order()]
    except graphlib.CycleError as error:
        loop = error.args[1]
        cause = next(cause for cause in by_id[loop[1]].causes if cause.scenario == loop[0])
        raise cause.line.error(
            "frequency",
            "a scenario causes itself ({loop}). Type a frequency for one of them.",
            loop=" → ".join(loop),
        ) from None


def _reduced(given: ByStage, reductions: tuple[Reduction, ...], line: Line) -> ByStage:
    """Apply the barriers. Each stage starts from the one before, so a typed residual value carries over."""
    values, factor, typed_before = [given[0]], 1.0, False
    for stage, reduction in enumerate(reductions, 1):
        own = math.prod(barrier.factor for barrier in reduction.barriers)
        factor *= own
        value, before = given[stage] / factor, values[-1]
        if typed_before:
            value = before / own * (given[stage] / given[stage - 1] if given[stage - 1] else 1)
        if (typed := reduction.typed_per_year) is not None:
            key, earlier = f"{STAGES[stage]} frequency", _STAGE_WORDS[stage - 1]
            if typed > before * (1 + 1e-9):
                line.warn(
                    key,
                    "{typed:.3g} is worse than the {stage} {before:.3g}.",
                    typed=typed,
                    stage=earlier,
                    before=before,
                )
            elif value != before and not math.isclose(typed, value, rel_tol=ROUNDING):
                line.warn(
                    key,
                    "the barriers give {value:.3g}, but the typed {typed:.3g} counts.",
                    value=value,
                    typed=typed,
                )
            elif typed == 0 < value:
                line.warn(key, "the frequency is 0, so this never happens. Empty the cell to compute it.")
            value, typed_before = typed, True
        values.append(value)
    return values


def _event(cause: Cause) -> Message:
    if cause.scenario:
        return Message("scenario {id}", id=cause.scenario)
    return Message("'{name}'", name=folded(cause.name or cause.label))


def _credited(*reductions: Reduction) -> set[str]:
    return {
        Message("the barrier '{name}'", name=folded(barrier.name))
        for reduction in reductions
        for barrier in reduction.barriers
        if barrier.name and barrier.factor > 1
    }


def _check_repeats(scenario: Scenario, parts: dict[str, set[str]]) -> set[str]:
    """Warn of what counts twice as if independent. Return the scenarios and barriers that it rests on."""
    causes = {cause.label: cause for cause in scenario.causes}
    counts = Counter(_event(causes[label]) for label in labels_in(scenario.formula))
    twice = [event for event, count in counts.items() if count > 1]
    for event in twice:
        scenario.line.warn(
            "formula",
            "in scenario {id}, one event, {event}, stands more than once (as {labels}). The APR takes each "
            "as independent, which can understate an AND. A bow-tie counts it once.",
            id=scenario.id,
            event=event,
            labels=join(Message(" and "), (label for label in causes if _event(causes[label]) == event)),
        )
    behind = {label: parts.get(cause.scenario or "", set()) for label, cause in causes.items()}
    under = {label: behind[label] | _credited(*cause.reductions) for label, cause in causes.items()}
    whole = _credited(*scenario.reductions)
    shared = set()
    for label, cause in causes.items():
        existing, proposed = map(_credited, cause.reductions)
        shared |= (under[label] & whole) | (behind[label] & (existing | proposed)) | (existing & proposed)
    for sides in multiplied(scenario.formula):
        left, right = (set().union(*(under[label] for label in side)) for side in sides)
        shared |= left & right
    already_warned = (under[label] for label, cause in causes.items() if _event(cause) in twice)
    for part in sorted(shared.difference(*already_warned)):
        scenario.line.warn(
            "formula",
            "in scenario {id}, {part} is multiplied by itself, which can understate the frequency. Count it "
            "once.",
            id=scenario.id,
            part=part,
        )
    return whole.union({Message("scenario {id}", id=scenario.id)}, *under.values())


def _scenario(scenario: Scenario, total: ByStage, by_cause: dict[str, ByStage]) -> dict[str, Any]:
    risks = {}
    for index, stage in enumerate(STAGES):
        gravity, frequency = scenario.gravities[index], total[index]
        if index and gravity > scenario.gravities[index - 1]:
            scenario.line.warn(
                f"{stage} gravity",
                "{gravity} is worse than the {stage} gravity, {before}.",
                gravity=gravity,
                stage=_STAGE_WORDS[index - 1],
                before=scenario.gravities[index - 1],
            )
        risks[stage] = {
            "frequency_per_year": frequency,
            "probability_class": grid.probability_class(frequency),
            "gravity": gravity,
            "level": grid.risk_level(gravity, frequency),
        }
    causes = [
        {
            "label": cause.label,
            "name": cause.name,
            "scenario": cause.scenario,
            "frequency_per_year": dict(zip(STAGES, by_cause[cause.label], strict=True)),
            **_reductions(cause.reductions),
        }
        for cause in scenario.causes
    ]
    return {
        "id": scenario.id,
        "equipment": scenario.equipment,
        "feared_event": scenario.feared_event,
        "phenomenon": scenario.phenomenon,
        "kinetics": scenario.kinetics,
        "gravity_by_target": scenario.gravity_by_target,
        "formula": written(scenario.formula),
        "uses_and": any(multiplied(scenario.formula)),
        "causes": causes,
        **_reductions(scenario.reductions),
        **risks,
        "detailed_study": grid.needs_detailed_study(scenario.gravities),
    }


def _reductions(reductions: tuple[Reduction, Reduction]) -> dict[str, Any]:
    existing, proposed = ([asdict(barrier) for barrier in reduction.barriers] for reduction in reductions)
    stages = zip(STAGES[1:], reductions, strict=True)
    typed = [stage for stage, reduction in stages if reduction.typed_per_year is not None]
    return {"barriers": existing, "proposed_barriers": proposed, "typed": typed}


def _grid(results: list[dict[str, Any]], stage: str) -> list[dict[str, Any]]:
    """The grid of one stage: rows from gravity 5 down, with cells from class E to class A."""
    placed: dict[tuple[int, str], list[str]] = {}
    for result in results:
        risk = result[stage]
        placed.setdefault((risk["gravity"], risk["probability_class"]), []).append(result["id"])
    return [
        {
            "gravity": gravity,
            "cells": [
                {"probability_class": letter, "level": level, "scenarios": placed.get((gravity, letter), [])}
                for letter, level in zip(grid.CLASSES, levels, strict=True)
            ],
        }
        for gravity, levels in grid.LEVELS.items()
    ]
