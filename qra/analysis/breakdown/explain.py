"""The accidents that make up the figure of a source, of a stretch, or at a receptor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.analysis.breakdown.contributions import Where, factors_of, strands_of
from qra.analysis.breakdown.harm import OutcomeLethality, harm_at_receptors, harm_to_people
from qra.analysis.breakdown.sequences import AccidentSequence, ways_of
from qra.analysis.breakdown.span import Span, shares_in, span_of
from qra.analysis.societal import Societal
from qra.core.arrays import Floats
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, listing
from qra.risk.individual.receptors import ReceptorRisk
from qra.study.load import LoadedStudy

ROUNDING = 1e-6  # of a total; the sweep keeps its deaths in single precision


class BreakdownRow(NamedTuple):
    """One kind of accident. Its numbers, but for those that are None, multiply to `product`."""

    way: AccidentSequence
    where: Where
    period: str
    weather: str | None
    vehicles_per_year: float | None
    length_km: float | None
    rate: float
    path_probability: float
    period_share: float
    weather_probability: float
    harm: float  # mean deaths, or at a receptor the probability of death
    product: float


@dataclass(frozen=True, eq=False)
class Explanation:
    name: str
    span: Span | None
    receptor: str | None
    parts: list[BreakdownRow]  # the largest first
    total: float  # the run's own figure: expected deaths, or individual risk, per year

    @property
    def remainder(self) -> float:
        return self.total - sum(one.product for one in self.parts)

    @property
    def has_remainder(self) -> bool:
        return abs(self.remainder) > ROUNDING * self.total


class RiskBreakdown:
    """It computes what each question needs, once. `societal` and `receptors` are a run's, or else empty."""

    def __init__(
        self,
        study: LoadedStudy,
        societal: Mapping[str, Societal],
        receptors: Mapping[str, ReceptorRisk],
    ) -> None:
        self.study, self._societal, self._receptors = study, societal, receptors
        self._ways: dict[str, list[AccidentSequence]] = {}
        self._harms: dict[tuple[str, str | None], OutcomeLethality] = {}

    def answer(
        self,
        name: str | None = None,
        from_km: float | None = None,
        to_km: float | None = None,
        km: float | None = None,
        receptor: str | None = None,
    ) -> list[Explanation]:
        """A user's question, checked before anything is computed. There is one answer for each source."""
        study, path = self.study, self.study.document.path
        if name is not None and name not in study.sources and name not in study.sums:
            cure: str = suggestion(name, [*study.sources, *study.sums])
            cure = (
                Message("It is a receptor: ask with `--receptor '{name}'`.", name=name)
                if name in study.receptors
                else cure
            )
            for tunnel in (one.tunnels[name] for one in study.routes.values() if name in one.tunnels):
                cure = Message(
                    "It is a tunnel: ask for '{route}' from km {start_km:.10g} to {end_km:.10g}.",
                    route=study.spec.tunnels[name].route,
                    start_km=tunnel.start_m / 1000,
                    end_km=tunnel.end_m / 1000,
                )
            raise QraError(
                "{path} has no route, installation or site '{name}'. {cure}", path=path, name=name, cure=cure
            )
        if receptor is not None and receptor not in study.receptors:
            raise QraError(
                "{path} has no receptor '{receptor}'. {cure}",
                path=path,
                receptor=receptor,
                cure=suggestion(receptor, study.receptors),
            )
        if receptor is None and not study.population:
            cure = (
                Message(", or ask for a receptor: {names}", names=listing(study.receptors))
                if study.receptors
                else ""
            )
            raise QraError(
                "{path} has no expected deaths to explain. Add a `population`{cure}.", path=path, cure=cure
            )
        names, span = list(study.sources) if name is None else study.sums.get(name, [name]), None
        if (from_km, to_km, km) != (None, None, None):
            if len(names) > 1 or names[0] not in study.routes:
                cure = f"Name one: {listing(study.routes)}." if study.routes else "This study has none."
                raise QraError("a chainage needs one route. {cure}", cure=cure)
            span = span_of(study.sources[names[0]], from_km, to_km, km)
        self.prepare(names, [receptor])
        return [self.explain(one, span, receptor) for one in names]

    def prepare(self, names: Sequence[str], receptors: Sequence[str | None]) -> None:
        """Together, these cost less than one by one. None stands for the population."""
        if None in receptors and (missing := [one for one in names if (one, None) not in self._harms]):
            found = harm_to_people(self.study, missing, self._societal)
            self._harms |= {(name, None): one for name, one in found.items()}
        for name in names:
            if missing := [one for one in receptors if one is not None and (name, one) not in self._harms]:
                found = harm_at_receptors(self.study, name, missing, self._receptors.get(name))
                self._harms |= {(name, receptor): one for receptor, one in found.items()}

    def harm(self, name: str, receptor: str | None = None) -> OutcomeLethality:
        self.prepare([name], [receptor])
        return self._harms[name, receptor]

    def ways(self, name: str) -> list[AccidentSequence]:
        if name not in self._ways:
            self._ways[name] = list(ways_of(self.study, name))
        return self._ways[name]

    def explain(self, name: str, span: Span | None = None, receptor: str | None = None) -> Explanation:
        harm, source = self.harm(name, receptor), self.study.sources[name]
        shares = np.ones(len(source.places)) if span is None else shares_in(source, span)
        parts = sorted(self._parts(name, harm, shares), key=lambda one: -one.product)
        return Explanation(name, span, receptor, parts, float(shares @ harm.figure_by_row))

    def _parts(self, name: str, harm: OutcomeLethality, shares: Floats) -> list[BreakdownRow]:
        parts, one_group = [], np.zeros(len(shares), int)
        for strand in strands_of(self.study, name, self.ways(name), harm):
            way, chances = strand.way, strand.chances.tolist()
            weight, vehicles, rate, period_share, path, harms, product = (
                one[0].tolist() for one in factors_of(strand, one_group, shares)
            )
            parts += [
                BreakdownRow(
                    way,
                    strand.where,
                    label,
                    weather,
                    None if way.vehicles_per_year is None else vehicles,
                    None if way.rate_unit == "per_year" else weight,
                    # Away from a route, the weights are shares of the equipment, which add up to 1.
                    rate * (weight if way.rate_unit == "per_year" else 1),
                    path[period],
                    period_share[period],
                    chances[rank][period],
                    harms[rank][period],
                    product[rank][period],
                )
                for period, label in enumerate(self.study.periods)
                for rank, weather in enumerate(strand.weathers)
                if product[rank][period] > 0
            ]
        return parts
