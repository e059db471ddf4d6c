"""A source's frequencies as a sum of terms: a fixed spread over its rows times a response to the draws."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from qra.core.arrays import Floats
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.distributions import Draws, UncertainNumber
from qra.frequency.bowtie.exposure import Setting
from qra.frequency.bowtie.numbers import resolve_numbers
from qra.frequency.bowtie.values import LookupMatches
from qra.io.document import InputLocation, LocatedError
from qra.io.tables.attributes import Attributes
from qra.schema.study import AccidentPointSection, BranchSection
from qra.study.load import LoadedStudy
from qra.study.routes.traffic import CargoOnRoute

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


# From a change to the frequencies by effect, each (draws or 1, periods or 1).
Response = Callable[[Change], dict[str, Floats]]


def number_at(origin: InputLocation, number: float, most: float = np.inf) -> float:
    found = origin.document.numbers.get(origin.key, number)
    return found.within(0, most) if isinstance(found, UncertainNumber) else number


def drawn_factor(numbers: Sequence[float], draws: Draws) -> Floats:
    """The product of each number's draws over its mean."""
    factor = np.ones((1, 1))
    for number in numbers:
        factor = factor * draws(number) / number
    return factor


def of_bowtie(compiled: CompiledBowtie, setting: Setting, change: Change) -> dict[str, Floats]:
    """The frequencies of a bow-tie, whose `setting` must have one place."""
    places = replace(setting.places, draws=change.draws, lookup_matches=LookupMatches())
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


@dataclass(frozen=True, eq=False)
class FrequencyTerm:
    source: str
    effects: Sequence[str]  # those of the source
    weights: Floats  # (rows, effects or 1)
    response: Response
    cargo: str | None = None
    tunnel: str | None = None

    def frequencies(self, change: Change, periods: int) -> Floats:
        """The frequencies for a weight of 1: (draws or 1, effects, periods)."""
        found = self.response(change)
        frequencies = np.zeros((max(map(len, found.values()), default=1), len(self.effects), periods))
        for effect, frequency in found.items():
            frequencies[:, self.effects.index(effect)] = frequency
        return frequencies


def frequency_terms(study: LoadedStudy, name: str) -> list[FrequencyTerm]:
    if name in study.routes:
        return [
            term
            for cargo, carried in study.routes[name].carried.items()
            for term in _of_cargo(study, name, cargo, carried)
        ]
    return list(_of_site(study, name) if name in study.sites else _of_installation(study, name))


def _of_cargo(study: LoadedStudy, name: str, cargo: str, carried: CargoOnRoute) -> Iterator[FrequencyTerm]:
    source, setting, road = study.routes[name].source, carried.setting, study.roads.get(name)
    rows_km, stretch = (source.end_m - source.start_m) / 1000, source.stretch
    places = (
        {place: road.rows_in(place) for place in (None, *road.tunnels)}
        if road
        else {None: np.ones(len(stretch), bool)}
    )
    for key, exposure in (setting.along or {}).items():
        for kind in pd.unique(carried.kinds):
            first = int(np.argmax(carried.kinds == kind))
            scales = [numbers[first] for numbers in carried.drawn[key]]
            response = partial(_scaled, scales, _per_exposure(study, cargo, carried, key, first))
            if not any(frequency.any() for frequency in response(Change(ignition_factor=0.5)).values()):
                continue
            weights = rows_km * (exposure[:, 0] * (carried.kinds == kind))[stretch]
            for place, rows in places.items():
                if (weights * rows).any():
                    yield FrequencyTerm(
                        name, source.effects, (weights * rows)[:, None], response, cargo, place
                    )


def _per_exposure(study: LoadedStudy, cargo: str, carried: CargoOnRoute, key: str, stretch: int) -> Response:
    """Frequencies are linear in each exposure, since each has exactly one cause that grows with length."""
    setting = carried.setting
    if isinstance(carried.cargo, CompiledBowtie):
        attributes = setting.places.attributes
        places = replace(
            setting.places, attributes=Attributes(attributes.origin, attributes.table.iloc[[stretch]])
        )
        along = {other: np.full((1, 1), float(other == key)) for other in setting.along or ()}
        return partial(of_bowtie, carried.cargo, replace(setting, places=places, along=along))
    section, origin = study.spec.cargoes[cargo], InputLocation(study.document, ("cargoes", cargo))
    chances = (
        partial(of_table, origin / "outcomes", section.outcomes, True)
        if section.outcomes
        else partial(of_tree, origin / "event_tree", section.event_tree or {})
    )
    return partial(_shared, setting.use_shares * (key == "accidents_per_year"), chances)


def _scaled(numbers: Sequence[float], response: Response, change: Change) -> dict[str, Floats]:
    """The response, multiplied by each number's draws over its mean."""
    factor = drawn_factor(list(filter(None, numbers)), change.draws)
    return {effect: factor * frequency for effect, frequency in response(change).items()}


def _shared(shares: Floats, response: Response, change: Change) -> dict[str, Floats]:
    return {effect: frequency * shares for effect, frequency in response(change).items()}


def _of_installation(study: LoadedStudy, name: str) -> Iterator[FrequencyTerm]:
    source = study.sources[name]
    for index, point in enumerate(study.spec.installations[name].sources):
        origin = InputLocation(study.document, ("installations", name, "sources", index))
        response = _of_point(study, origin, point, study.settings.get((name, index)))
        yield FrequencyTerm(
            name, source.effects, (np.arange(len(source.places)) == index)[:, None].astype(float), response
        )


def _of_point(
    study: LoadedStudy,
    origin: InputLocation,
    point: AccidentPointSection,
    use: tuple[CompiledBowtie, Setting] | None,
) -> Response:
    if use is not None:
        return partial(of_bowtie, *use)
    if point.outcomes_per_year is not None:
        table = partial(of_table, origin / "outcomes_per_year", point.outcomes_per_year, False)
        return partial(_shared, study.period_shares, table)
    events = number_at(origin / "events_per_year", point.events_per_year or 0.0)
    tree = partial(of_tree, origin / "event_tree", point.event_tree or {})
    return partial(_scaled, [events], partial(_shared, events * study.period_shares, tree))


def _of_site(study: LoadedStudy, name: str) -> Iterator[FrequencyTerm]:
    """Domino frequencies stay at those of the means."""
    plan = study.sites[name]
    source = plan.source
    for equipment in plan.site.equipment:
        weights, added = (
            np.zeros(source.frequency_per_year.shape[:2]),
            plan.struck[equipment.name].added_per_year,
        )
        for phenomenon, rows in zip(plan.phenomena, plan.rows, strict=True):
            if phenomenon.equipment is equipment and (total := phenomenon.frequency_per_year.sum()):
                column = source.effects.index(phenomenon.effect)
                weights[rows, column] = source.frequency_per_year[rows, column].sum(1) / total
        response: Response
        if equipment.case and equipment.setting:
            response, added = (
                partial(of_bowtie, equipment.case.compiled, replace(equipment.setting, added=added)),
                {},
            )
        else:
            table = partial(
                of_table,
                equipment.origin / "outcomes_per_year",
                equipment.section.outcomes_per_year or {},
                False,
            )
            response = partial(_shared, study.period_shares, table)
        yield FrequencyTerm(
            name, source.effects, weights, partial(_of_equipment, equipment.fills, added, response)
        )


def _of_equipment(
    fills: Mapping[str, str], added: Mapping[str, Floats], response: Response, change: Change
) -> dict[str, Floats]:
    found = response(change)
    return {
        fills.get(effect, effect): np.atleast_2d(found.get(effect, 0) + added.get(effect, 0))
        for effect in (*found, *added)
    }
