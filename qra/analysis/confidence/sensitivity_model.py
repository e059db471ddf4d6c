"""The expected deaths of the routes, line by line, and what each factor of sensitivity does to them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial

import numpy as np
import pandas as pd
import shapely

from qra.analysis.confidence.frequency_terms import terms_of
from qra.analysis.confidence.sampled_frequencies import IGNITION, Change
from qra.analysis.confidence.unit_deaths import residents_per_accident, users_per_accident
from qra.analysis.societal import Societal
from qra.core.arrays import Floats
from qra.core.errors import suggestion
from qra.core.messages import Message
from qra.decision.sensitivity import Factor
from qra.risk.resolution import reach_of
from qra.risk.societal.perturbations import RING_RATIO, Perturbed, Rings, lethality_tables, perturb
from qra.study.load import LoadedStudy
from qra.study.population.load import people_around

WIDEST = (1e-3, 1e3)
ROWS_AT_ONCE = 20_000  # 1,000 km of routes, whose people are held together
# From a factor's value, to the deaths a year of each line: (users and residents, lines).
Outcome = Callable[[float], Floats]


class SensitivityModel:
    """A line is one cargo on one kind of stretch, with one effect in one period."""

    def __init__(self, study: LoadedStudy, societal: Mapping[str, Societal], routes: Sequence[str]) -> None:
        self._study, self._routes, self._section = study, routes, study.spec.sensitivity
        self._terms, tables, per_accident = [], [], []
        for name in routes:
            units = np.array(
                [
                    users_per_accident(study, name),
                    residents_per_accident(study, name, societal[name].consequences),
                ]
            )
            for term in terms_of(study, name):
                effect, period = np.indices(units.shape[2:]).reshape(2, -1)
                labels = {
                    "route": name,
                    "cargo": term.cargo,
                    "tunnel": term.tunnel,
                    "weight": term.weights.sum(),
                }
                tables.append(
                    pd.DataFrame(
                        labels
                        | {"column": effect, "effect": np.array(term.effects)[effect], "period": period}
                    )
                )
                per_accident.append(np.tensordot(units, term.weights[:, 0], (1, 0)).reshape(2, -1))
                self._terms.append(term)
        self.lines, self._per_accident = pd.concat(tables, ignore_index=True), np.hstack(per_accident)
        named = self._section.ignition_conditions
        self._own = Change(is_ignition=named.__contains__ if named else IGNITION.search)
        self._frequency = self._frequencies(self._own)
        self.deaths = self._frequency * self._per_accident
        for name in set(named or ()) - self._own.ignitions:
            known = [one for case in study.cases for one in case.engine.bowtie.conditions]
            raise study.document.error(
                ("sensitivity", "ignition_conditions"),
                "no condition or branch of these routes is named '{name}'. {cure}",
                name=name,
                cure=suggestion(name, known),
            )

    def factors(self) -> Iterator[tuple[Factor, Outcome]]:
        lines, study = self.lines, self._study
        carried = ~lines.route.isin([name for name, one in study.routes.items() if one.mode == "pipeline"])
        cargoes = pd.unique(lines.cargo[carried])
        both, users, residents = np.array([[[1], [1]], [[1], [0]], [[0], [1]]])
        for route in self._routes:
            own = (lines.route == route).to_numpy()
            kinds = [("accident rate on", "accident_rate", both), ("people along", "population", residents)]
            for words, kind, sides in kinds + [("road users on", "road_users", users)] * (
                route in study.roads
            ):
                yield (
                    self._factor(f"{words} {route}", kind, WIDEST)._replace(route=route),
                    partial(self._scaled, sides * own),
                )
        shared = [("all the traffic", "traffic", carried)]
        shared += [
            (Message("traffic of {name}", name=name), "traffic", carried & (lines.cargo == name))
            for name in cargoes
            if len(cargoes) > 1
        ]
        shared += [
            (Message("chance of {name}", name=name), "outcome", lines.effect == name)
            for name in pd.unique(lines.effect)
            if lines.effect.nunique() > 1
        ]
        for name, kind, chosen in shared:
            yield self._factor(name, kind, WIDEST), partial(self._scaled, both * chosen.to_numpy())
        if self._own.ignitions:
            yield self._factor("ignition", "ignition", (0.01, 100)), cache(self._with_ignition)
        yield from self._of_consequences()

    def _range(self, kind: str) -> float:
        given = getattr(self._section, kind)
        return float(self._study.defaults.take("sensitivity", kind) if given is None else given)

    def _factor(self, name: str, kind: str, domain: tuple[float, float] | None = None) -> Factor:
        ends = 1 / self._range(kind), self._range(kind)
        return Factor(name, kind, *ends, domain or ends)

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

    def _of_consequences(self) -> Iterator[tuple[Factor, Outcome]]:
        """These act on residents."""
        shift, steps = (
            self._range("probit_shift"),
            math.ceil(math.log(self._range("effect_size"), RING_RATIO) - 1e-9),
        )
        found, layers = self._perturbed(steps, shift), [one.layer for one in self._study.population]
        present = np.array(
            [one.presence * (1 if one.time_share is None else one.time_share) for one in layers]
        )
        outdoors, by_size, by_probit = (
            np.array([1 - one.indoors for one in layers]),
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
                self._factor(Message("people of {name}", name=layer.name), "population", WIDEST),
                partial(lambda alone, value: moved(own + (value - 1) * alone), alone),
            )
        yield (
            self._factor("share of people outdoors", "outdoors", WIDEST),
            lambda value: moved(totals(by_size[steps], outdoors=np.minimum(value * outdoors, 1))),
        )
        yield (
            self._factor("size of the effects", "effect_size"),
            lambda value: resized(_between(sizes, steps + math.log(value, RING_RATIO))),
        )
        yield (
            Factor("probit", "probit_shift", -shift, shift, (-shift, shift), True),
            lambda value: moved(_between(probits, 1 + value / (shift or 1))),
        )

    def _shares_of_effects(self) -> Floats:
        """Each line's share in the deaths, and in the accidents, of its route, effect and period."""
        groups = self.lines.groupby(["route", "effect", "period"]).ngroup().to_numpy()
        accidents = self._frequency * self.lines.weight.to_numpy()
        deaths, accidents = (
            one / np.maximum(np.bincount(groups, one)[groups], 1e-300) for one in (self.deaths[1], accidents)
        )
        return np.where(np.bincount(groups, deaths)[groups] > 0, deaths, accidents)

    def _moved(self, own: Floats, changed: Floats) -> Floats:
        """The coarse pass gives only the ratio by which the sweep's deaths change."""
        return self.deaths * [np.ones_like(own), np.divide(changed, own, np.ones_like(own), where=own > 0)]

    def _resized(self, own: Floats, shares: Floats, changed: Floats) -> Floats:
        """A rise is a sum here, since a larger effect may start from nobody."""
        risen = self.deaths + np.outer([0, 1], shares * (changed - own))
        return np.where(changed < own, self._moved(own, changed), risen)

    def _perturbed(self, steps: int, shift: float) -> Perturbed:
        """With a last axis of lines, each holding the deaths of its whole route, effect and period."""
        study, stretch = self._study, RING_RATIO**steps
        sources = {name: study.sources[name] for name in self._routes}
        reaches_m = {
            name: stretch * max(reach_of(one.effects, study.effects), 1.0) for name, one in sources.items()
        }
        footprints = [
            one for effect in pd.unique(self.lines.effect) for one in study.effects[effect].values()
        ]
        rings = Rings.around(footprints, max(reaches_m.values()))
        tables = {
            effect: lethality_tables(study.effects[effect], study.rose, rings.fine_m, shift)
            for effect in pd.unique(self.lines.effect)
        }
        parts = []
        for names in _batches({name: len(one.places) for name, one in sources.items()}):
            # Larger effects reach people that the study did not read.
            band = shapely.union_all([sources[name].band(reaches_m[name]) for name in names])
            layers = [
                people_around(study.document, index, section, band, study.grid.crs, study.grid.frame)
                for index, section in enumerate(study.spec.population)
            ]
            for name in names:
                lines = self.lines[self.lines.route == name]
                found = perturb(sources[name], layers, tables, study.rose, rings, steps)
                parts.append([one[..., lines.column, lines.period] for one in found])
            del layers
        return Perturbed(*(np.concatenate(some, axis=-1) for some in zip(*parts, strict=True)))


def _batches(rows: Mapping[str, int]) -> Iterator[list[str]]:
    names: list[str] = []
    for name, count in rows.items():
        if names and count + sum(rows[one] for one in names) > ROWS_AT_ONCE:
            yield names
            names = []
        names.append(name)
    yield names


def _between(cases: Floats, place: float) -> Floats:
    low = int(np.clip(place, 0, max(len(cases) - 2, 0)))
    return cases[low] + np.clip(place - low, 0, 1) * (cases[min(low + 1, len(cases) - 1)] - cases[low])
