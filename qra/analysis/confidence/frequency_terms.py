"""A source's frequencies as a sum of terms: a fixed spread over its rows times a response to the draws."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from qra.analysis.confidence.sampled_frequencies import (
    Change,
    Response,
    drawn_factor,
    number_at,
    of_bowtie,
    of_table,
    of_tree,
)
from qra.core.arrays import Floats
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.exposure import Setting
from qra.io.document import InputLocation
from qra.io.tables.attributes import Attributes
from qra.schema.study import AccidentPointSection
from qra.study.load import LoadedStudy
from qra.study.routes.traffic import Carried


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


def _of_cargo(study: LoadedStudy, name: str, cargo: str, carried: Carried) -> Iterator[FrequencyTerm]:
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


def _per_exposure(study: LoadedStudy, cargo: str, carried: Carried, key: str, stretch: int) -> Response:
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
                partial(of_bowtie, equipment.case.engine, replace(equipment.setting, added=added)),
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
