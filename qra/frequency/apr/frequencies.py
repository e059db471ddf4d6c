"""The frequency of each cause and scenario at the three stages, and what is doubtful in them."""

import graphlib
import math
from collections import Counter
from dataclasses import dataclass

from qra.core.messages import Message, Warn
from qra.frequency.apr.formula import evaluate, labels_in, multiplied
from qra.frequency.apr.grid import STAGES
from qra.frequency.apr.layout import Line
from qra.frequency.apr.model import Cause, Reduction, Scenario
from qra.frequency.apr.notation import folded

ROUNDING = 0.05  # between a frequency typed with two digits and the computed one


@dataclass(frozen=True)
class Frequencies:
    """Per year, by stage."""

    scenario: list[float]
    causes: dict[str, list[float]]


def compute_frequencies(scenarios: list[Scenario], warn: Warn) -> dict[str, Frequencies]:
    found: dict[str, Frequencies] = {}
    parts: dict[str, set[str]] = {}
    for scenario in _in_order(scenarios):
        causes = {}
        for cause in scenario.causes:
            given = (
                found[cause.scenario or ""].scenario
                if cause.frequency_per_year is None
                else [cause.frequency_per_year] * len(STAGES)
            )
            causes[cause.label] = _reduced(given, cause.reductions, cause.line, warn)
        combined = [
            evaluate(scenario.formula, {label: values[stage] for label, values in causes.items()})
            for stage in range(len(STAGES))
        ]
        total = _reduced(combined, scenario.reductions, scenario.line, warn)
        if not all(map(math.isfinite, total)):
            raise scenario.line.error("formula", "this gives no finite frequency. Check its causes.")
        found[scenario.id] = Frequencies(total, causes)
        parts[scenario.id] = _check_repeats(scenario, parts, warn)
    return found


def _in_order(scenarios: list[Scenario]) -> list[Scenario]:
    by_id = {scenario.id: scenario for scenario in scenarios}
    needs = {one.id: [cause.scenario for cause in one.causes if cause.scenario] for one in scenarios}
    try:
        return [by_id[name] for name in graphlib.TopologicalSorter(needs).static_order()]
    except graphlib.CycleError as error:
        loop = error.args[1]
        cause = next(cause for cause in by_id[loop[1]].causes if cause.scenario == loop[0])
        raise cause.line.error(
            "frequency",
            "a scenario causes itself ({names}). Type a frequency for one of them.",
            names=" → ".join(loop),
        ) from None


def _reduced(given: list[float], reductions: tuple[Reduction, ...], line: Line, warn: Warn) -> list[float]:
    """Each stage starts from the one before, so that a typed residual carries over to the improved."""
    values, factor, typed_before = [given[0]], 1.0, False
    for stage, reduction in enumerate(reductions, 1):
        own = math.prod(barrier.factor for barrier in reduction.barriers)
        factor *= own
        value = given[stage] / factor
        if typed_before:
            value = values[-1] / own * (given[stage] / given[stage - 1] if given[stage - 1] else 1)
        if (typed := reduction.typed_per_year) is not None:
            place = line.place(f"{STAGES[stage]} frequency")
            if typed > values[-1] * (1 + 1e-9):
                warn(
                    "{place}: {typed:.3g} is worse than the {stages} {values:.3g}.",
                    place=place,
                    typed=typed,
                    stages=STAGES[stage - 1],
                    values=values[-1],
                )
            elif value != values[-1] and not math.isclose(typed, value, rel_tol=ROUNDING):
                warn(
                    "{place}: the barriers give {value:.3g}, but the typed {typed:.3g} counts.",
                    place=place,
                    value=value,
                    typed=typed,
                )
            elif typed == 0 < value:
                warn(
                    "{place}: the frequency is 0, so this never happens. Empty the cell to compute it.",
                    place=place,
                )
            value, typed_before = typed, True
        values.append(value)
    return values


def _event(cause: Cause) -> str:
    return f"scenario {cause.scenario}" if cause.scenario else f"'{folded(cause.name or cause.label)}'"


def _credited(reductions: tuple[Reduction, ...]) -> set[str]:
    barriers = (barrier for reduction in reductions for barrier in reduction.barriers)
    return {
        Message("the barrier '{folded}'", folded=folded(one.name))
        for one in barriers
        if one.name and one.factor > 1
    }


def _check_repeats(scenario: Scenario, parts: dict[str, set[str]], warn: Warn) -> set[str]:
    """The arithmetic takes all as independent. Returns the scenarios and barriers that this one rests on."""
    place = Message("{place}: in scenario {id},", place=scenario.line.place("formula"), id=scenario.id)
    causes = {cause.label: cause for cause in scenario.causes}
    counts = Counter(_event(causes[label]) for label in labels_in(scenario.formula))
    twice = [event for event, count in counts.items() if count > 1]
    for event in twice:
        labels = " and ".join(label for label, cause in causes.items() if _event(cause) == event)
        warn(
            "{place} one event, {event}, stands more than once (as {labels}). The APR takes each as "
            "independent, which can understate an AND. A bow-tie counts it once.",
            place=place,
            event=event,
            labels=labels,
        )
    behind = {label: parts.get(cause.scenario or "", set()) for label, cause in causes.items()}
    under = {label: behind[label] | _credited(cause.reductions) for label, cause in causes.items()}
    whole = _credited(scenario.reductions)
    shared = set()
    for label, cause in causes.items():
        existing, proposed = (_credited((reduction,)) for reduction in cause.reductions)
        shared |= (under[label] & whole) | (behind[label] & (existing | proposed)) | (existing & proposed)
    for sides in multiplied(scenario.formula):
        left, right = (set().union(*(under[label] for label in side)) for side in sides)
        shared |= left & right
    for part in sorted(shared.difference(*(under[x] for x in causes if _event(causes[x]) in twice))):
        warn(
            "{place} {part} is multiplied by itself, which can understate the frequency. Count it once.",
            place=place,
            part=part,
        )
    return whole.union({f"scenario {scenario.id}"}, *under.values())
