"""The accident sequences that lead to each outcome of a source. Their frequencies add up to the source's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from qra.analysis.breakdown.paths import Step, compile_branches
from qra.core.arrays import Floats, Integers
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.event_tree import scenarios
from qra.frequency.bowtie.exposure import Setting, is_along
from qra.frequency.bowtie.numbers import Numbers, resolve_numbers
from qra.frequency.bowtie.values import LookupMatches
from qra.site.model import Equipment
from qra.study.bowties.outcomes import build_tree
from qra.study.load import LoadedStudy
from qra.study.routes.traffic import CargoOnRoute

RateUnit = Literal["per_vehicle_km", "per_km_year", "per_year"]
# The steps and effect of a sequence, with the frequencies (kinds, periods) of its first event and of its end.
Chain = tuple[tuple[Step, ...], str, Floats, Floats]


@dataclass(frozen=True, eq=False)
class AccidentSequence:
    """One cargo, accident point or piece of equipment, along one path to one effect."""

    subject: Step
    rate_unit: RateUnit
    rows: Integers  # of the source
    weights: Floats  # of each row: its kilometres, or its share of the equipment
    kinds: Integers  # of each row; the arrays below are for each kind, and for a weight of 1
    vehicles_per_year: Floats | None
    steps: tuple[Step, ...]  # the first is the event that the rate counts
    effect: str
    events_per_year: Floats  # (kinds, periods)
    frequency_per_year: Floats


def accident_sequences(study: LoadedStudy, name: str) -> Iterator[AccidentSequence]:
    if name in study.routes:
        for cargo, carried in study.routes[name].carried.items():
            yield from _cargo_sequences(study, name, cargo, carried)
    else:
        yield from (
            _site_sequences(study, name) if name in study.sites else _installation_sequences(study, name)
        )


def _cargo_sequences(
    study: LoadedStudy, name: str, cargo: str, carried: CargoOnRoute
) -> Iterator[AccidentSequence]:
    source = study.routes[name].source
    alike = np.column_stack([carried.kinds, *(carried.setting.along or {}).values()])
    _, firsts, kinds = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    setting = carried.on_pieces(firsts).setting
    along = setting.along or {}
    vehicles = along.get("vehicle_km_per_year")
    sequence = partial(
        AccidentSequence,
        Step("named", cargo),
        "per_km_year" if vehicles is None else "per_vehicle_km",
        np.arange(len(source.places)),
        (source.end_m - source.start_m) / 1000,
        kinds.ravel()[source.stretch],
        None if vehicles is None else vehicles[:, 0],
    )
    first = Step("failure" if vehicles is None else "accident")
    accidents = along.get("accidents_per_year", 0) * setting.use_shares
    if isinstance(compiled := carried.cargo, CompiledBowtie):
        for branch, events, frequency in compile_branches(compiled).quantified(_numbers(compiled, setting)):
            if any(
                cause.unit == "per_accident" and is_along(cause)
                for cause in compiled.causes_of(branch.trigger)
            ):
                yield sequence((first, *branch.steps), branch.effect, accidents, frequency)
            else:
                yield sequence(branch.steps, branch.effect, events, frequency)
        return
    is_table = study.spec.cargoes[cargo].outcomes is not None
    for scenario in scenarios(compiled):
        steps = [Step("typed probability")] if is_table else [Step("named", name) for name in scenario.path]
        yield sequence((first, *steps), scenario.effect, accidents, accidents * scenario.probability)


def _numbers(compiled: CompiledBowtie, setting: Setting) -> Numbers:
    """Looking values up again must not add to the study's warnings."""
    places = replace(setting.places, lookup_matches=LookupMatches())
    return resolve_numbers(compiled.scenarios, replace(setting, places=places))


def _installation_sequences(study: LoadedStudy, name: str) -> Iterator[AccidentSequence]:
    shares = study.period_shares[None]
    for index, point in enumerate(study.spec.installations[name].sources):
        chains: list[Chain]
        if use := study.settings.get((name, index)):
            found = compile_branches(use[0]).quantified(_numbers(*use))
            chains = [(branch.steps, branch.effect, events, frequency) for branch, events, frequency in found]
        elif point.outcomes_per_year is not None:
            chains = list(_typed(point.outcomes_per_year, shares))
        else:
            key = ("installations", name, "sources", index, "event_tree")
            tree = build_tree(study.document, key, point.event_tree or {}, study.effects)
            events = (point.events_per_year or 0) * shares
            chains = []
            for scenario in scenarios(tree):
                steps = (Step("event"), *(Step("named", answer) for answer in scenario.path))
                chains.append((steps, scenario.effect, events, events * scenario.probability))
        for chain in chains:
            yield _at_places(Step("source", str(index + 1)), np.array([index]), np.ones(1), chain)


def _typed(outcomes_per_year: Mapping[str, float], shares: Floats) -> Iterator[Chain]:
    for effect, frequency in outcomes_per_year.items():
        yield (Step("typed frequency"),), effect, frequency * shares, frequency * shares


def _at_places(subject: Step, rows: Integers, shares: Floats, chain: Chain) -> AccidentSequence:
    return AccidentSequence(subject, "per_year", rows, shares, np.zeros(len(rows), int), None, *chain)


def _site_sequences(study: LoadedStudy, name: str) -> Iterator[AccidentSequence]:
    plan = study.sites[name]
    places = {}
    for phenomenon, rows in zip(plan.phenomena, plan.rows, strict=True):
        if total := phenomenon.frequency_per_year.sum():
            own = plan.source.frequency_per_year[rows, plan.source.effects.index(phenomenon.effect)].sum(1)
            places[phenomenon.equipment, phenomenon.named] = np.arange(rows.start, rows.stop), own / total
    for equipment in plan.site.equipment:
        for steps, effect, events, frequency in _equipment_chains(
            study, equipment, plan.struck[equipment.name].added_per_year
        ):
            if (equipment, effect) in places:
                chain = (steps, equipment.fills.get(effect, effect), events, frequency)
                yield _at_places(Step("named", equipment.name), *places[equipment, effect], chain)


def _equipment_chains(
    study: LoadedStudy, equipment: Equipment, added: Mapping[str, Floats]
) -> Iterator[Chain]:
    """The frequency that domino effects add to the equipment has chains of its own."""
    if equipment.case is None:
        yield from _typed(equipment.section.outcomes_per_year or {}, study.period_shares[None])
        yield from (
            ((Step("domino"),), effect, per_year[None], per_year[None]) for effect, per_year in added.items()
        )
        return
    numbers = equipment.case.numbers
    for branch, events, frequency in compile_branches(equipment.case.compiled).quantified(numbers):
        cause, *others = branch.trigger
        if others or cause not in added:
            yield branch.steps, branch.effect, events, frequency
            continue
        whole = numbers.whole[cause]
        struck = np.divide(added[cause], whole, out=np.zeros_like(whole), where=whole > 0)
        for first, share in (((), 1 - struck), ((Step("domino"),), struck)):
            yield (*first, *branch.steps), branch.effect, events * share, frequency * share
