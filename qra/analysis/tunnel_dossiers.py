"""A tunnel's dossier: its intrinsic risk, then each ADR category over both routes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qra.analysis.road_risk import Part, RoadRisk, Total
from qra.core.arrays import Floats
from qra.decision.categories import CATEGORIES, Ranking, is_barred, rank
from qra.risk.fn_curve import FNCurve
from qra.risk.individual.receptors import risk_at_receptors
from qra.risk.societal.histogram import CLASSES
from qra.risk.societal.road_users import add_road_users
from qra.study.load import LoadedStudy
from qra.study.tunnels.categories import CategoryOptions
from qra.study.tunnels.load import Tunnel
from qra.tunnel.layout import TunnelConsequences


class OutcomeRisk(NamedTuple):
    frequency_per_year: float
    users_expected_deaths_per_year: float
    residents_expected_deaths_per_year: float
    most_users_killed: float

    @classmethod
    def of(
        cls, frequency_per_year: Floats, inside: TunnelConsequences, residents_per_year: float = 0.0
    ) -> "OutcomeRisk":
        users = float(frequency_per_year @ [killed.mean for killed in inside.users])
        most = max(
            (killed.most for killed, own in zip(inside.users, frequency_per_year, strict=True) if own),
            default=0.0,
        )
        return cls(float(frequency_per_year.sum()), users, residents_per_year, most)


class Category(NamedTuple):
    in_tunnel: Total
    tunnel_route: Total  # the tunnel included
    alternative: Total
    total: Total
    vehicles_per_year: dict[str, dict[str, float]]  # "through", "escorted" and "diverted"; by cargo
    extra_vehicle_km_per_year: float
    accidents_per_year: float | None  # of these vehicles, with or without a release
    receptors: dict[str, float]  # individual risk per year


@dataclass(frozen=True, eq=False)
class Dossier:
    tunnel: Tunnel
    options: CategoryOptions | None
    intrinsic: Total
    by_effect: dict[str, OutcomeRisk]
    by_fire: dict[str, OutcomeRisk]
    lorry_fires: FNCurve
    categories: dict[str, Category]
    ranking: Ranking | None

    @property
    def alike(self) -> list[list[str]]:
        """The categories, in groups that send every vehicle the same way."""
        return [
            list(names)
            for _, names in groupby(self.categories, lambda key: self.categories[key].vehicles_per_year)
        ]

    def same_as(self, category: str) -> list[str]:
        return next(names for names in self.alike if category in names)

    @property
    def exceeds_threshold(self) -> bool:
        return self.intrinsic.curve.expected_deaths_per_year > self.tunnel.threshold_deaths_per_year


def build_dossiers(study: LoadedStudy, risks: Mapping[str, RoadRisk]) -> dict[str, Dossier]:
    return {
        name: _build_dossier(study, tunnel, risk, risks)
        for risk in risks.values()
        for name, tunnel in risk.road.tunnels.items()
    }


def _build_dossier(
    study: LoadedStudy, tunnel: Tunnel, risk: RoadRisk, risks: Mapping[str, RoadRisk]
) -> Dossier:
    inside = [part for (*_, place), part in risk.parts.items() if place == tunnel.name]
    options, categories, ranking = study.tunnel_options.get(tunnel.name), {}, None
    if options:
        routes = _TwoRoutes(study, tunnel.name, options, risk, risks[options.alternative])
        categories = {letter: routes.category(letter) for letter in CATEGORIES}
        ranking = rank({letter: found.total.curve for letter, found in categories.items()}, study.aversion)
    fires, by_fire = np.zeros((CLASSES, 2)), {}
    for effect, fire in tunnel.lorries.fires.items():
        by_fire[effect] = OutcomeRisk.of(fire.frequency_per_year, tunnel.lorry_fires[effect])
        for frequency, users in zip(fire.frequency_per_year, tunnel.lorry_fires[effect].users, strict=True):
            fires += add_road_users(np.zeros((CLASSES, 2)), float(frequency), users)
    by_effect = _by_effect(risk, tunnel, inside)
    return Dossier(tunnel, options, Total.of(inside), by_effect, by_fire, FNCurve(fires), categories, ranking)


def _by_effect(risk: RoadRisk, tunnel: Tunnel, inside: list[Part]) -> dict[str, OutcomeRisk]:
    source = risk.road.route.source
    frequencies = source.frequency_per_year[risk.road.rows_in(tunnel.name)].sum(0)
    residents = np.sum([part.residents_per_year for part in inside], axis=0)
    return {
        effect: OutcomeRisk.of(frequencies[index], tunnel.effects[effect], float(residents[index]))
        for index, effect in enumerate(source.effects)
        if effect in tunnel.effects
    }


class _TwoRoutes:
    """The two routes of one tunnel. Each cargo, in each period, is wholly on one of them."""

    def __init__(
        self, study: LoadedStudy, name: str, options: CategoryOptions, through: RoadRisk, around: RoadRisk
    ) -> None:
        self._study, self._name, self._options = study, name, options
        self._through, self._around = through, around
        self._known: dict[tuple[str, ...], Category] = {}

    def category(self, category: str) -> Category:
        options, ways = self._options, {}
        for cargo, barred_from in options.barred_from.items():
            for period, restricted in enumerate(options.restricted):
                barred = restricted and is_barred(barred_from, category)
                ways[cargo, period] = (
                    "through" if not barred else "escorted" if cargo in options.escorted else "diverted"
                )
        if (key := tuple(ways.values())) not in self._known:
            self._known[key] = self._with(ways)
        return self._known[key]

    def _with(self, ways: Mapping[tuple[str, int], str]) -> Category:
        options, through, around = self._options, self._through, self._around
        inside, rest, diverted = list[Part](), list[Part](), list[Part]()
        vehicles = {
            way: dict.fromkeys(options.barred_from, 0.0) for way in ("through", "escorted", "diverted")
        }
        frequencies = [0 * risk.road.route.source.frequency_per_year for risk in (through, around)]
        for (cargo, period), way in ways.items():
            vehicles[way][cargo] += float(options.vehicles_per_year[cargo][period])
            risk = around if way == "diverted" else through
            for place in (None, *risk.road.tunnels):
                escorted = way == "escorted" and place == self._name
                factor = options.accident_factor if escorted else 1.0
                part = (
                    risk.part(cargo, period, place, factor, options.users_share)
                    if escorted
                    else risk.parts[cargo, period, place]
                )
                (diverted if risk is around else inside if place == self._name else rest).append(part)
                frequencies[risk is around] += factor * risk.frequency(cargo, period, place)
        moved = sum(vehicles["diverted"].values())
        staying = sum(counts.sum() for counts in options.vehicles_per_year.values()) - moved
        routes = through.road.route, around.road.route
        lengths_km = [float((route.source.end_m - route.source.start_m).sum()) / 1000 for route in routes]
        per_trip = [route.accidents_per_trip for route in routes]
        return Category(
            Total.of(inside),
            Total.of(inside + rest),
            Total.of(diverted),
            Total.of(inside + rest + diverted),
            vehicles,
            moved * (lengths_km[1] - lengths_km[0]),
            None
            if per_trip[0] is None or per_trip[1] is None
            else float(staying * per_trip[0] + moved * per_trip[1]),
            self._receptors(frequencies),
        )

    def _receptors(self, frequencies: list[Floats]) -> dict[str, float]:
        study = self._study
        places = np.array(list(study.receptors.values())).reshape(-1, 2)
        totals = np.zeros(len(places))
        for risk, frequency in zip((self._through, self._around), frequencies, strict=True):
            if frequency.any() and len(places):
                source = replace(risk.road.route.source, frequency_per_year=risk.road.outdoors(frequency))
                totals += risk_at_receptors(source, study.effects, study.rose, places).killed.sum(1)
        return dict(zip(study.receptors, totals.tolist(), strict=True))
