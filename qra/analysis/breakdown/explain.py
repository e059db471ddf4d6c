"""The accidents that make up the figure of a source, of a stretch, or at a receptor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.analysis.breakdown.contributions import AccidentPlace, list_contributions, mean_factors
from qra.analysis.breakdown.lethality import OutcomeLethality, deaths_in_population, lethality_at_receptors
from qra.analysis.breakdown.sequences import AccidentSequence, accident_sequences
from qra.analysis.breakdown.span import Span, resolve_span, shares_in
from qra.analysis.societal import SocietalResult
from qra.core.arrays import Floats
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, listing
from qra.risk.individual.receptors import ReceptorRisk
from qra.study.load import LoadedStudy

ROUNDING = 1e-6  # of a total; the sweep keeps its deaths in single precision


class BreakdownRow(NamedTuple):
    """One kind of accident. Its numbers, apart from any that is None, multiply to `product`."""

    sequence: AccidentSequence
    where: AccidentPlace
    period: str
    weather: str | None
    vehicles_per_year: float | None
    length_km: float | None
    rate: float
    path_probability: float
    period_share: float
    weather_probability: float
    lethality: float  # mean deaths, or at a receptor the probability of death
    product: float


@dataclass(frozen=True, eq=False)
class Explanation:
    name: str
    span: Span | None
    receptor: str | None
    rows: list[BreakdownRow]  # the largest first
    total: float  # the run's own figure: expected deaths, or individual risk, per year

    @property
    def remainder(self) -> float:
        return self.total - sum(row.product for row in self.rows)

    @property
    def has_remainder(self) -> bool:
        return abs(self.remainder) > ROUNDING * self.total


class RiskBreakdown:
    """Answers questions on a study's figures, and computes what they need only once.

    `societal` and `receptors` are the results of a run, or are empty if there has been none.
    """

    def __init__(
        self,
        study: LoadedStudy,
        societal: Mapping[str, SocietalResult],
        receptors: Mapping[str, ReceptorRisk],
    ) -> None:
        self.study, self._societal, self._receptors = study, societal, receptors
        self._sequences: dict[str, list[AccidentSequence]] = {}
        self._lethalities: dict[tuple[str, str | None], OutcomeLethality] = {}

    def answer(
        self,
        name: str | None = None,
        from_km: float | None = None,
        to_km: float | None = None,
        km: float | None = None,
        receptor: str | None = None,
    ) -> list[Explanation]:
        """Check a user's question before anything is computed, and answer it for each source."""
        study, path = self.study, self.study.document.path
        if name is not None and name not in study.sources and name not in study.sums:
            raise QraError(
                "{path} has no route, installation or site '{name}'. {cure}",
                path=path,
                name=name,
                cure=self._cure(name),
            )
        if receptor is not None and receptor not in study.receptors:
            raise QraError(
                "{path} has no receptor '{receptor}'. {cure}",
                path=path,
                receptor=receptor,
                cure=suggestion(receptor, study.receptors),
            )
        if receptor is None and not study.population:
            if not study.receptors:
                raise QraError("{path} has no expected deaths to explain. Add a `population`.", path=path)
            raise QraError(
                "{path} has no expected deaths to explain. Add a `population`, or ask for a receptor: "
                "{names}.",
                path=path,
                names=listing(study.receptors),
            )
        names, span = list(study.sources) if name is None else study.sums.get(name, [name]), None
        if (from_km, to_km, km) != (None, None, None):
            if not study.routes:
                raise QraError("a chainage needs one route. This study has none.")
            if len(names) > 1 or names[0] not in study.routes:
                raise QraError("a chainage needs one route. Name one: {names}.", names=listing(study.routes))
            span = resolve_span(study.sources[names[0]], from_km, to_km, km)
        self.prepare(names, [receptor])
        return [self.explain(source, span, receptor) for source in names]

    def _cure(self, name: str) -> Message:
        """What to ask for in place of a name that is not a source's."""
        study = self.study
        for route_name, route in study.routes.items():
            if name in route.tunnels:
                start, end = (f"{at_m / 1000:.10g}" for at_m in route.tunnels[name])
                return Message(
                    "It is a tunnel: ask for '{route}' from km {start} to {end}.",
                    route=route_name,
                    start=start,
                    end=end,
                )
        if name in study.receptors:
            return Message("It is a receptor: ask with `--receptor '{name}'`.", name=name)
        return suggestion(name, [*study.sources, *study.sums])

    def prepare(self, names: Sequence[str], receptors: Sequence[str | None]) -> None:
        """Compute several lethalities at once, which is quicker. The receptor None is the population."""
        if None in receptors and (
            missing := [name for name in names if (name, None) not in self._lethalities]
        ):
            found = deaths_in_population(self.study, missing, self._societal)
            self._lethalities |= {(name, None): lethality for name, lethality in found.items()}
        for name in names:
            if missing := [
                receptor
                for receptor in receptors
                if receptor is not None and (name, receptor) not in self._lethalities
            ]:
                found = lethality_at_receptors(self.study, name, missing, self._receptors.get(name))
                self._lethalities |= {(name, receptor): lethality for receptor, lethality in found.items()}

    def lethality(self, name: str, receptor: str | None = None) -> OutcomeLethality:
        self.prepare([name], [receptor])
        return self._lethalities[name, receptor]

    def sequences(self, name: str) -> list[AccidentSequence]:
        if name not in self._sequences:
            self._sequences[name] = list(accident_sequences(self.study, name))
        return self._sequences[name]

    def explain(self, name: str, span: Span | None = None, receptor: str | None = None) -> Explanation:
        lethality, source = self.lethality(name, receptor), self.study.sources[name]
        shares = np.ones(len(source.places)) if span is None else shares_in(source, span)
        rows = sorted(self._rows(name, lethality, shares), key=lambda row: -row.product)
        return Explanation(name, span, receptor, rows, float(shares @ lethality.figure_by_row))

    def _rows(self, name: str, lethality: OutcomeLethality, shares: Floats) -> list[BreakdownRow]:
        rows, one_group = [], np.zeros(len(shares), int)
        for contribution in list_contributions(self.study, name, self.sequences(name), lethality):
            sequence, chances = contribution.sequence, contribution.chances.tolist()
            weight, vehicles, rate, period_share, path, lethalities, product = (
                factor[0].tolist() for factor in mean_factors(contribution, one_group, shares)
            )
            rows += [
                BreakdownRow(
                    sequence,
                    contribution.where,
                    label,
                    weather,
                    None if sequence.vehicles_per_year is None else vehicles,
                    None if sequence.rate_unit == "per_year" else weight,
                    # Away from a route, the weights are shares of the equipment, which add up to 1.
                    rate * (weight if sequence.rate_unit == "per_year" else 1),
                    path[period],
                    period_share[period],
                    chances[rank][period],
                    lethalities[rank][period],
                    product[rank][period],
                )
                for period, label in enumerate(self.study.periods)
                for rank, weather in enumerate(contribution.weathers)
                if product[rank][period] > 0
            ]
        return rows
