"""Sampling a study's distributions. Consequences are re-weighted, and not swept again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qra.analysis.confidence.frequency_terms import Change, FrequencyTerm, drawn_factor, frequency_terms
from qra.analysis.confidence.unit_deaths import residents_per_accident, swept, users_per_accident
from qra.analysis.evaluation import Evaluation
from qra.analysis.road_risk import RoadRisk
from qra.analysis.societal import MAX_STUDIED, SocietalResult, exposed_layers, leading_pairs, societal_risk_to
from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.decision.sampling import percentiles, sobol_of_logarithms, uniform_draws
from qra.frequency.bowtie.distributions import Distribution, Draws, UncertainNumber
from qra.population.layer import Layer
from qra.risk.fn_curve import FNCurve
from qra.study.distributions import POPULATION_KEYS
from qra.study.load import LoadedStudy

PER_DECADE = 20
BELOW_ONE = 2  # decades of deaths that a larger population may lift onto the curve
CLIPPED_SHARE = 0.01
# Where only some people are uncertain, they are swept at these quantiles, each for a class of draws.
LEVELS, LEVEL_EDGES = (0.05, 0.225, 0.5, 0.775, 0.95), (0.1, 0.35, 0.65, 0.9)


class Spread(NamedTuple):
    """The draws of a source's expected deaths, or of the ratio of two, and their Sobol indices."""

    draws: Floats
    first_order: Floats  # for each parameter
    total: Floats

    @property
    def share_over_one(self) -> float:
        """Of a ratio, the share of the draws in which the lower route is the safer."""
        return float(np.mean(self.draws > 1))


@dataclass(frozen=True, eq=False)
class Uncertainty:
    parameters: list[Distribution]
    expected: dict[str, Spread]  # by source or sum
    ratios: dict[tuple[str, str], Spread]  # higher over lower
    deaths: Floats
    bands: dict[str, Floats]  # (percentiles, deaths): the frequency of that many or more

    def shares_safer(self, route: str) -> dict[str, float]:
        """For each route that this one leads, the share of the draws in which it is the safer."""
        return {
            rival: ratio.share_over_one for (lower, rival), ratio in self.ratios.items() if lower == route
        }


class _TermRisk(NamedTuple):
    """What one term of the frequencies kills, for a frequency of one a year."""

    term: FrequencyTerm
    deaths: Floats  # (groups of people, effects × periods): users and fixed layers, then each uncertain layer
    curves: Floats  # (levels of the uncertain layers, effects × periods, deaths)


def is_uncertain(study: LoadedStudy) -> bool:
    return bool(study.document.numbers) or any(case.compiled.bowtie.is_uncertain for case in study.cases)


def find_parameters(study: LoadedStudy) -> list[Distribution]:
    """Check and return the distributions that some frequency or layer depends on. No risk is computed."""
    document, change = study.document, Change()
    if not is_uncertain(study):
        if "uncertainty" in study.spec.model_fields_set:
            document.warn(("uncertainty",), "the study has no distribution, so nothing is sampled.")
        return []
    for term in (term for name in study.sources for term in frequency_terms(study, name)):
        term.response(change)
    for numbers in _layer_numbers(study).values():
        drawn_factor(numbers, change.draws)
    for key, number in document.numbers.items():
        if isinstance(number, UncertainNumber) and number.distribution not in change.draws.seen:
            document.warn(key, "no frequency of this study depends on this distribution.")
    if not study.population:
        document.warn(
            ("population",),
            "with no population there is no F-N curve, so distributions only give their means.",
        )
    return list(change.draws.seen)


def sample(base: Evaluation) -> Uncertainty | None:
    study, societal = base.study, base.societal
    if not (parameters := find_parameters(study)) or not societal:
        return None
    section, layers, periods = study.spec.uncertainty, _layer_numbers(study), len(study.periods)
    shares = uniform_draws(section.draws, len(parameters), section.seed)

    def draw(shares: Floats) -> tuple[Draws, Floats]:
        draws = Draws(
            {parameter: parameter.quantile(row) for parameter, row in zip(parameters, shares, strict=True)}
        )
        each = (drawn_factor(numbers, draws) for numbers in ([], *layers.values()))
        return draws, np.hstack([np.broadcast_to(factor, (draws.count, 1)) for factor in each])

    drawn = draw(shares)[1][:, 1:]
    levels = [dict(zip(layers, row, strict=True)) for row in np.quantile(drawn, LEVELS, axis=0)]
    most = max(10.0, *(float(result.risk.max_deaths.max()) for result in societal.values())) * (
        10 if layers else 1.2
    )
    deaths = 10 ** (np.arange(-BELOW_ONE * PER_DECADE, PER_DECADE * np.log10(most) + 1) / PER_DECADE)
    are_alike = len(layers) == len(study.population) and np.allclose(drawn, drawn[:, :1])
    risks = {
        name: _term_risks(
            study, name, result, list(layers), deaths, levels if not are_alike or result.road else []
        )
        for name, result in societal.items()
    }
    level_of_draw = np.searchsorted(np.quantile(drawn[:, 0], LEVEL_EDGES), drawn[:, 0]) if layers else 0
    pairs = [(pair.lower, pair.higher) for pair in base.comparisons]
    pairs = leading_pairs(study, societal, pairs, MAX_STUDIED, "uncertainty", Message("sampled ratio"))

    def weigh(shares: Floats, with_curves: bool) -> tuple[Floats, dict[str, Floats], Draws]:
        draws, factors = draw(shares)
        expected, curves = {}, {}
        for name, own in risks.items():
            by_group, curve = np.zeros_like(factors), np.zeros((draws.count * with_curves, len(deaths)))
            for risk in own:
                frequencies = risk.term.frequencies(Change(draws), periods)
                frequencies = frequencies.reshape(len(frequencies), -1)
                by_group += frequencies @ risk.deaths.T
                if with_curves:
                    used = frequencies.any(0)
                    for level, at_level in enumerate(risk.curves):
                        chosen = level_of_draw == level if len(risk.curves) > 1 else slice(None)
                        of_level = frequencies if len(frequencies) == 1 else frequencies[chosen]
                        curve[chosen] += of_level[:, used] @ at_level[used]
            expected[name], plain = (by_group * factors).sum(1), by_group.sum(1)
            curves[name] = (
                _stretched(curve, expected[name] / np.where(plain > 0, plain, np.inf))
                if with_curves and layers and all(len(risk.curves) == 1 for risk in own)
                else curve
            )
        for name, terms in study.sums.items():
            expected[name], curves[name] = (
                np.sum([some[term] for term in terms], axis=0) for some in (expected, curves)
            )
        ratios = (_ratio(expected[higher], expected[lower]) for lower, higher in pairs)
        return np.array([*expected.values(), *ratios]), curves, draws

    values, curves, draws = weigh(shares, True)
    indices = sobol_of_logarithms(lambda shares: weigh(shares, False)[0], len(parameters), section.seed)
    for parameter, share in draws.seen.items():
        if share > CLIPPED_SHARE:
            study.document.warn(
                ("uncertainty",),
                "{share:.0%} of the draws of '{name}' pass what that number can be, and are held at the "
                "limit. Narrow it.",
                share=share,
                name=parameter.name,
            )
    for origin, share in draws.over_one.items():
        if share > CLIPPED_SHARE:
            origin.warn(
                "in {share:.0%} of the draws these chances sum to over 1, and are scaled down to 1. Narrow "
                "them.",
                share=share,
            )
    spreads, shown = list(map(Spread, values, *indices)), deaths >= 1
    return Uncertainty(
        parameters,
        dict(zip(curves, spreads, strict=False)),
        dict(zip(pairs, spreads[len(curves) :], strict=True)),
        deaths[shown],
        {name: percentiles(curve[:, shown]) for name, curve in curves.items()},
    )


def _layer_numbers(study: LoadedStudy) -> dict[int, list[float]]:
    """The uncertain numbers of each layer that has some."""
    found: dict[int, list[float]] = {}
    for key, number in study.document.numbers.items():
        if key[0] == "population" and key[-1] in POPULATION_KEYS:
            found.setdefault(int(key[1]), []).append(number)
    return found


def _ratio(higher: Floats, lower: Floats) -> Floats:
    return np.divide(higher, lower, out=np.where(higher > 0, np.inf, 1.0), where=lower > 0)


def _term_risks(
    study: LoadedStudy,
    name: str,
    result: SocietalResult,
    uncertain: Sequence[int],
    deaths: Floats,
    levels: Sequence[Mapping[int, float]],
) -> list[_TermRisk]:
    layers = exposed_layers(study, name)
    residents = residents_per_accident(study, name, result.consequences)

    def killed_in(layer: Layer) -> Floats:
        alone = societal_risk_to(study, study.sources[name], [layer], study.resolution)
        return residents_per_accident(study, name, alone.consequences)

    groups = [residents if len(layers) == 1 else killed_in(layers[index]) for index in uncertain]
    fixed = np.maximum(residents - sum(groups, 0 * residents), 0) * (len(uncertain) < len(layers))
    per_accident = np.array([fixed + users_per_accident(study, name), *groups])
    known, risks = swept(study, name), []
    results = [result]
    if levels and any(group.any() for group in groups):
        results = [_swept_at(study, name, layers, factors) for factors in levels]
    for term in frequency_terms(study, name):
        weights = term.weights * known * term.frequencies(Change(), len(study.periods)).any((0, 2))
        curves = np.array(
            [_curves(at_level, weights, term.tunnel, len(study.periods), deaths) for at_level in results]
        )
        totals = np.einsum("re,grep->gep", weights, per_accident)
        risks.append(_TermRisk(term, totals.reshape(len(totals), -1), curves))
    return risks


def _swept_at(
    study: LoadedStudy, name: str, layers: Sequence[Layer], factors: Mapping[int, float]
) -> SocietalResult:
    scaled = [
        replace(layer, presence=layer.presence * factors.get(index, 1)) for index, layer in enumerate(layers)
    ]
    result = societal_risk_to(study, study.sources[name], scaled, study.resolution)
    road = RoadRisk.of(study.roads[name], result.consequences) if name in study.roads else None
    return replace(result, road=road)


def _curves(
    result: SocietalResult, weights: Floats, tunnel: str | None, periods: int, deaths: Floats
) -> Floats:
    curves = np.zeros((weights.shape[1], periods, len(deaths)))
    for period, only in enumerate(np.eye(periods)):
        frequency = weights[..., None] * only
        sums = (
            result.road.weigh(frequency, period, tunnel).sums
            if result.road
            else [curve.sums for curve in result.consequences.risk(frequency).by_effect]
        )
        for effect in np.flatnonzero(weights.any(0)):
            curves[effect, period] = FNCurve(sums[effect]).at_least(deaths)
    return curves.reshape(-1, len(deaths))


def _stretched(curves: Floats, factors: Floats) -> Floats:
    """Each draw's curve with its deaths multiplied. That is exact where all people share one factor."""
    places = np.arange(curves.shape[1]) - PER_DECADE * np.log10(np.maximum(factors, 1e-9))[:, None]
    places = np.clip(places, 0, curves.shape[1] - 1)
    low = np.minimum(places.astype(int), curves.shape[1] - 2)
    left, right = (np.take_along_axis(curves, low + step, axis=1) for step in (0, 1))
    return left + (places - low) * (right - left)
