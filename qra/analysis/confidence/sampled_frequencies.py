"""Outcomes, trees and bow-ties as functions of the draws: effect to (draws or 1, periods or 1)."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qra.core.arrays import Floats
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.distributions import Drawn, Draws
from qra.frequency.bowtie.exposure import Setting
from qra.frequency.bowtie.numbers import resolve_numbers
from qra.frequency.bowtie.values import LookupMatches
from qra.io.document import InputLocation, LocatedError
from qra.schema.study import BranchSection

IGNITION = re.compile("ignit|inflamm|allum", re.IGNORECASE)
_NEGATED = re.compile(
    r"(?<![a-z])(?:(?:no|not|non|never|without|pas|sans|absence|aucune?)(?![a-z]).*|un|non|in(?=inflamm))(?:ignit|inflamm|allum)",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Change:
    """How one evaluation differs from the study."""

    draws: Draws = field(default_factory=Draws)
    ignition_factor: float = 1.0
    is_ignition: Callable[[str], object] = IGNITION.search
    ignitions: set[str] = field(default_factory=set)  # filled with the names that were taken as ignitions


Response = Callable[[Change], dict[str, Floats]]


def number_at(origin: InputLocation, number: float, most: float = np.inf) -> float:
    found = origin.document.numbers.get(origin.key, number)
    return found.within(0, most) if isinstance(found, Drawn) else number


def drawn_factor(numbers: Sequence[float], draws: Draws) -> Floats:
    """The product of each number's draws over its mean."""
    factor = np.ones((1, 1))
    for number in numbers:
        factor = factor * draws(number) / number
    return factor


def of_bowtie(compiled: CompiledBowtie, setting: Setting, change: Change) -> dict[str, Floats]:
    """The frequencies of a bow-tie, whose `setting` must have one place."""
    places = replace(setting.places, draws=change.draws, sightings=LookupMatches())
    try:
        numbers = resolve_numbers(compiled.scenarios, replace(setting, places=places))
    except LocatedError as error:
        raise LocatedError(
            "{error} This happens in some draws: narrow the distribution, or give a branch the `rest`.",
            error=error,
        ) from None
    chances = dict(numbers.probabilities)
    for name in (condition for condition in compiled.bowtie.conditions if change.is_ignition(condition)):
        change.ignitions.add(name)
        if _NEGATED.search(name):
            chances[name] = np.maximum(chances[name] - (change.ignition_factor - 1) * (1 - chances[name]), 0)
        else:
            chances[name] = np.minimum(change.ignition_factor * chances[name], 1)
    count = max(
        len(values)
        for some in (chances, numbers.events_per_year, numbers.duration_h)
        for values in some.values()
    )
    found = compiled.of_outcomes.frequencies(
        replace(numbers, probabilities=chances, shape=(count, numbers.shape[1]))
    )
    return dict(zip(compiled.effects, found, strict=True))


def of_table(
    origin: InputLocation, table: Mapping[str, float], are_chances: bool, change: Change
) -> dict[str, Floats]:
    found = {
        effect: change.draws(number_at(origin / effect, number, 1 if are_chances else np.inf))
        for effect, number in table.items()
    }
    # The ends of one accident exclude each other.
    total = _at_least_one(origin, sum(found.values()), change) if are_chances else 1
    return {effect: drawn / total for effect, drawn in found.items()}


def of_tree(
    origin: InputLocation, branches: Mapping[str, BranchSection], change: Change
) -> dict[str, Floats]:
    given = {
        name: change.draws(number_at(origin / name / "probability", branch.probability, 1))
        for name, branch in branches.items()
        if branch.probability != "rest"
    }
    has_rest = len(given) < len(branches)
    if not has_rest and any((*origin.key, name, "probability") in origin.document.numbers for name in given):
        raise origin.error(
            "with an uncertain branch, another must take up the difference. Give one `probability: rest`."
        )
    total: Any = sum(given.values(), np.zeros((1, 1)))
    whole = _at_least_one(origin, total, change)
    rest = next((name for name in branches if name not in given), None)
    chances = {name: given[name] / whole if name in given else np.maximum(1 - total, 0) for name in branches}
    found: dict[str, Floats] = {}
    for name, chance in _with_ignition(chances, rest, change).items():
        branch = branches[name]
        ends: dict[str, Floats] = {branch.effect: np.ones((1, 1))} if branch.effect else {}
        if branch.then:
            ends = of_tree(origin / name / "then", branch.then, change)
        for effect, share in ends.items():
            found[effect] = found.get(effect, 0) + chance * share
    return found


def _at_least_one(origin: InputLocation, total: Any, change: Change) -> Floats:
    """What to divide exclusive chances by."""
    change.draws.over_one[origin] = float(np.mean(total > 1 + 1e-6))
    return np.maximum(total, 1)


def _with_ignition(chances: dict[str, Floats], rest: str | None, change: Change) -> dict[str, Floats]:
    """The branches that ignite are scaled. The `rest` gives way, or else all the other branches do."""
    named = [name for name in chances if change.is_ignition(name)]
    negated = [name for name in named if _NEGATED.search(name)]
    igniting = [name for name in named if name not in negated]
    igniting = igniting or [name for name in chances if negated and name not in negated]
    yielding = [name for name in chances if name not in igniting]
    if not igniting or not yielding:
        return chances
    change.ignitions.update(named)
    if change.ignition_factor == 1:
        return chances
    yielding = [rest] if rest in yielding and rest is not None and not negated else negated or yielding
    fire, room = (sum((chances[name] for name in some), np.zeros((1, 1))) for some in (igniting, yielding))
    gain = np.minimum((change.ignition_factor - 1) * fire, room)
    scaled = {name: chances[name] * (1 + gain / np.maximum(fire, 1e-300)) for name in igniting}
    shares = {
        name: np.where(room > 0, chances[name] / np.maximum(room, 1e-300), 1 / len(yielding))
        for name in yielding
    }
    return chances | scaled | {name: chances[name] - gain * shares[name] for name in yielding}
