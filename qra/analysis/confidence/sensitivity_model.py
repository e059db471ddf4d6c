"""The expected deaths of the routes, line by line, and what each factor of sensitivity does to them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial

import numpy as np
import pandas as pd
import shapely

from qra.analysis.confidence.frequency_terms import IGNITION, Change, frequency_terms
from qra.analysis.confidence.unit_deaths import residents_per_accident, users_per_accident
from qra.analysis.societal import SocietalResult
from qra.core.arrays import Floats
from qra.core.errors import suggestion
from qra.decision.sensitivity import Factor
from qra.risk.resolution import max_reach_m
from qra.risk.societal.perturbations import (
    RING_RATIO,
    GeometricRings,
    PerturbedDeaths,
    lethality_tables,
    perturb,
)
from qra.study.load import LoadedStudy
from qra.study.population.load import people_around

WIDEST = (1e-3, 1e3)
ROWS_AT_ONCE = 20_000  # 1,000 km of routes, whose people are held together
# From a factor's value, to the deaths a year of each line: (users and residents, lines).
DeathsAt = Callable[[float], Floats]


class SensitivityModel:
    """A line is one cargo on one kind of stretch, with one effect in one period."""

    def __init__(
        self, study: LoadedStudy, societal: Mapping[str, SocietalResult], routes: Sequence[str]
    ) -> None:
        self._study, self._routes, self._section = study, routes, study.spec.sensitivity
        self._terms, tables, per_accident = [], [], []
        for name in routes:
            residents = residents_per_accident(study, name, societal[name].consequences)
            units = np.array([users_per_accident(study, name), residents])
            for term in frequency_terms(study, name):
                effect, period = np.indices(units.shape[2:]).reshape(2, -1)
                labels = {
                    "route": name,
                    "cargo": term.cargo,
                    "tunnel": term.tunnel,
                    "weight": term.weights.sum(),
                    "column": effect,
                    "effect": np.array(term.effects)[effect],
                    "period": period,
                }
                tables.append(pd.DataFrame(labels))
                per_accident.append(np.tensordot(units, term.weights[:, 0], (1, 0)).reshape(2, -1))
                self._terms.append(term)
        self.lines, self._per_accident = pd.concat(tables, ignore_index=True), np.hstack(per_accident)
        named = self._section.ignition_conditions
        self._own = Change(is_ignition=named.__contains__ if named else IGNITION.search)
        self._frequency = self._frequencies(self._own)
        self.deaths = self._frequency * self._per_accident
        for name in set(named or ()) - self._own.ignitions:
            known = [condition for case in study.cases for condition in case.compiled.bowtie.conditions]
            raise study.document.error(
                ("sensitivity", "ignition_conditions"),
                "no condition or branch of these routes is named '{name}'. {cure}",
                name=name,
                cure=suggestion(name, known),
            )

    def factors(self) -> Iterator[tuple[Factor, DeathsAt]]:
        lines, study = self.lines, self._study
        carried = ~lines.route.isin(
            [name for name, route in study.routes.items() if route.mode == "pipeline"]
        )
        cargoes = pd.unique(lines.cargo[carried])
        both, users, residents = np.array([[[1], [1]], [[1], [0]], [[0], [1]]])
        for route in self._routes:
            own = (lines.route == route).to_numpy()
            kinds = {"accident_rate": both, "population": residents}
            if route in study.roads:
                kinds["road_users"] = users
            for kind, sides in kinds.items():
                yield self._factor(kind)._replace(route=route), partial(self._scaled, sides * own)
        shared = [("traffic", None, carried)]
        if len(cargoes) > 1:
            shared += [("traffic", cargo, carried & (lines.cargo == cargo)) for cargo in cargoes]
        if lines.effect.nunique() > 1:
            shared += [("outcome", effect, lines.effect == effect) for effect in pd.unique(lines.effect)]
        for kind, subject, chosen in shared:
            yield self._factor(kind, subject), partial(self._scaled, both * chosen.to_numpy())
        if self._own.ignitions:
            yield self._factor("ignition", None, (0.01, 100)), cache(self._with_ignition)
        yield from self._of_consequences()

    def _range(self, kind: str) -> float:
        given = getattr(self._section, kind)
        return float(self._study.defaults.take("sensitivity", kind) if given is None else given)

    def _factor(
        self, kind: str, subject: str | None = None, domain: tuple[float, float] | None = WIDEST
    ) -> Factor:
        ends = 1 / self._range(kind), self._range(kind)
        return Factor(kind, subject, *ends, domain or ends)

    def _frequencies(self, change: Change) -> Floats:
        return np.concatenate(
            [term.frequencies(change, len(self._study.periods)).ravel() for term in self._terms]
        )

    def _scaled(self, chosen: Floats, value: float) -> Floats:
        return self.deaths * (1 + (value - 1) * chosen)

    def _with_ignition(self, value: float) -> Floats:
        return (
            self._frequencies(Change(ignition_factor=value, is_ignition=self._own.is_ignition))
            * self._per_accident
        )

    def _of_consequences(self) -> Iterator[tuple[Factor, DeathsAt]]:
        """The factors that change what an accident does to residents."""
        shift, steps = (
            self._range("probit_shift"),
            math.ceil(math.log(self._range("effect_size"), RING_RATIO) - 1e-9),
        )
        found, layers = self._perturbed(steps, shift), [loaded.layer for loaded in self._study.population]
        present = np.array(
            [layer.presence * (1 if layer.time_share is None else layer.time_share) for layer in layers]
        )
        outdoors, by_size, by_probit = (
            np.array([1 - layer.indoors for layer in layers]),
            found.by_size,
            found.by_probit,
        )

        def totals(deaths: Floats, present: Floats = present, outdoors: Floats = outdoors) -> Floats:
            shares = np.stack([present * outdoors, present * (1 - outdoors)], axis=1)[..., self.lines.period]
            return (deaths * shares).sum((-3, -2))

        own, sizes, probits = (
            totals(by_size[steps]),
            totals(by_size),
            totals(np.array([by_probit[0], by_size[steps], by_probit[1]])),
        )
        moved = partial(self._moved, own)
        resized = partial(self._resized, own, self._shares_of_effects())
        for index, layer in enumerate(layers if len(layers) > 1 else ()):
            alone = totals(by_size[steps], present * (np.arange(len(layers)) == index)[:, None])
            yield (
                self._factor("population", layer.name),
                partial(lambda alone, value: moved(own + (value - 1) * alone), alone),
            )
        yield (
            self._factor("outdoors"),
            lambda value: moved(totals(by_size[steps], outdoors=np.minimum(value * outdoors, 1))),
        )
        yield (
            self._factor("effect_size", domain=None),
            lambda value: resized(_between(sizes, steps + math.log(value, RING_RATIO))),
        )
        yield (
            Factor("probit_shift", None, -shift, shift, (-shift, shift), True),
            lambda value: moved(_between(probits, 1 + value / (shift or 1))),
        )

    def _shares_of_effects(self) -> Floats:
        """Each line's share in the deaths, and in the accidents, of its route, effect and period."""
        groups = self.lines.groupby(["route", "effect", "period"]).ngroup().to_numpy()
        accidents = self._frequency * self.lines.weight.to_numpy()
        deaths, accidents = (
            values / np.maximum(np.bincount(groups, values)[groups], 1e-300)
            for values in (self.deaths[1], accidents)
        )
        return np.where(np.bincount(groups, deaths)[groups] > 0, deaths, accidents)

    def _moved(self, own: Floats, changed: Floats) -> Floats:
        """The coarse pass gives only the ratio by which the sweep's deaths change."""
        return self.deaths * [np.ones_like(own), np.divide(changed, own, np.ones_like(own), where=own > 0)]

    def _resized(self, own: Floats, shares: Floats, changed: Floats) -> Floats:
        """A rise is a sum here, since a larger effect may start from nobody."""
        risen = self.deaths + np.outer([0, 1], shares * (changed - own))
        return np.where(changed < own, self._moved(own, changed), risen)

    def _perturbed(self, steps: int, shift: float) -> PerturbedDeaths:
        """A coarse pass. On its last axis, each line has the deaths of its whole route, effect and period."""
        study, stretch = self._study, RING_RATIO**steps
        sources = {name: study.sources[name] for name in self._routes}
        reaches_m = {
            name: stretch * max(max_reach_m(source.effects, study.effects), 1.0)
            for name, source in sources.items()
        }
        footprints = [
            footprint
            for effect in pd.unique(self.lines.effect)
            for footprint in study.effects[effect].values()
        ]
        rings = GeometricRings.around(footprints, max(reaches_m.values()))
        tables = {
            effect: lethality_tables(study.effects[effect], study.rose, rings.fine_m, shift)
            for effect in pd.unique(self.lines.effect)
        }
        parts = []
        for names in _batches({name: len(source.places) for name, source in sources.items()}):
            # Larger effects reach people that the study did not read.
            band = shapely.union_all([sources[name].band(reaches_m[name]) for name in names])
            layers = [
                people_around(study.document, index, section, band, study.grid.crs, study.grid.frame)
                for index, section in enumerate(study.spec.population)
            ]
            for name in names:
                lines = self.lines[self.lines.route == name]
                found = perturb(sources[name], layers, tables, study.rose, rings, steps)
                parts.append([deaths[..., lines.column, lines.period] for deaths in found])
            del layers
        return PerturbedDeaths(*(np.concatenate(some, axis=-1) for some in zip(*parts, strict=True)))


def _batches(rows: Mapping[str, int]) -> Iterator[list[str]]:
    names: list[str] = []
    for name, count in rows.items():
        if names and count + sum(rows[earlier] for earlier in names) > ROWS_AT_ONCE:
            yield names
            names = []
        names.append(name)
    yield names


def _between(cases: Floats, place: float) -> Floats:
    low = int(np.clip(place, 0, max(len(cases) - 2, 0)))
    return cases[low] + np.clip(place - low, 0, 1) * (cases[min(low + 1, len(cases) - 1)] - cases[low])
