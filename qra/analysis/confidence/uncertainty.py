"""Sampling a study's distributions. Consequences are re-weighted, and not swept again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qra.analysis.confidence.frequency_terms import Term, terms_of
from qra.analysis.confidence.sampled_frequencies import Change
from qra.analysis.confidence.unit_deaths import residents_per_accident, swept, users_per_accident
from qra.analysis.pairs import MAX_STUDIED, leading_pairs
from qra.analysis.road_risk import RoadRisk
from qra.analysis.societal import Societal, societal_of
from qra.core.arrays import Floats
from qra.decision.compare import Comparison
from qra.decision.sampling import percentiles, sobol_of_logarithms, uniform_draws
from qra.frequency.bowtie.distributions import Distribution, Drawn, Draws
from qra.io.document import InputLocation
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
    """Of expected deaths, or of the ratio of two."""

    draws: Floats
    first_order: Floats  # for each parameter
    total: Floats


@dataclass(frozen=True, eq=False)
class Uncertainty:
    parameters: list[Distribution]
    expected: dict[str, Spread]  # by source or sum
    ratios: dict[tuple[str, str], Spread]  # higher over lower
    deaths: Floats
    bands: dict[str, Floats]  # (percentiles, deaths): the frequency of that many or more


class _Basis(NamedTuple):
    term: Term
    deaths: Floats  # (groups of people, effects × periods): users and fixed layers, then each uncertain layer
    curves: Floats  # (levels of the uncertain layers, effects × periods, deaths)


def is_uncertain(study: LoadedStudy) -> bool:
    return bool(study.document.numbers) or any(case.engine.bowtie.is_uncertain for case in study.cases)


def find_parameters(study: LoadedStudy) -> list[Distribution]:
    """Those that some frequency or layer depends on. It checks them, and computes no risk."""
    document, change = study.document, Change()
    if not is_uncertain(study):
        if "uncertainty" in study.spec.model_fields_set:
            document.warn(("uncertainty",), "the study has no distribution, so nothing is sampled.")
        return []
    for term in (term for name in study.sources for term in terms_of(study, name)):
        term.response(change)
    for numbers in _layer_numbers(study).values():
        _factor(numbers, change.draws)
    for key, number in document.numbers.items():
        if isinstance(number, Drawn) and number.distribution not in change.draws.seen:
            document.warn(key, "no frequency of this study depends on this distribution.")
    if not study.population:
        document.warn(
            ("population",),
            "with no population there is no F-N curve, so distributions only give their means.",
        )
    return list(change.draws.seen)


def sample(
    study: LoadedStudy, societal: Mapping[str, Societal], comparisons: Sequence[Comparison]
) -> Uncertainty | None:
    if not (parameters := find_parameters(study)) or not societal:
        return None
    section, layers, periods = study.spec.uncertainty, _layer_numbers(study), len(study.periods)
    shares = uniform_draws(section.draws, len(parameters), section.seed)

    def draw(shares: Floats) -> tuple[Draws, Floats]:
        draws = Draws({one: one.quantile(row) for one, row in zip(parameters, shares, strict=True)})
        each = (_factor(numbers, draws) for numbers in ([], *layers.values()))
        return draws, np.hstack([np.broadcast_to(one, (draws.count, 1)) for one in each])

    drawn = draw(shares)[1][:, 1:]
    levels = [dict(zip(layers, row, strict=True)) for row in np.quantile(drawn, LEVELS, axis=0)]
    most = max(10.0, *(float(one.risk.max_deaths.max()) for one in societal.values())) * (
        10 if layers else 1.2
    )
    deaths = 10 ** (np.arange(-BELOW_ONE * PER_DECADE, PER_DECADE * np.log10(most) + 1) / PER_DECADE)
    are_alike = len(layers) == len(study.population) and np.allclose(drawn, drawn[:, :1])
    bases = {
        name: _bases(study, name, one, list(layers), deaths, levels if not are_alike or one.road else [])
        for name, one in societal.items()
    }
    level_of_draw = np.searchsorted(np.quantile(drawn[:, 0], LEVEL_EDGES), drawn[:, 0]) if layers else 0
    pairs = [(one.lower, one.higher) for one in comparisons]
    pairs = leading_pairs(study, societal, pairs, MAX_STUDIED, ("uncertainty",), "sampled ratio")

    def evaluate(shares: Floats, with_curves: bool) -> tuple[Floats, dict[str, Floats], Draws]:
        draws, factors = draw(shares)
        expected, curves = {}, {}
        for name, own in bases.items():
            by_group, curve = np.zeros_like(factors), np.zeros((draws.count * with_curves, len(deaths)))
            for basis in own:
                frequencies = basis.term.frequencies(Change(draws), periods)
                frequencies = frequencies.reshape(len(frequencies), -1)
                by_group += frequencies @ basis.deaths.T
                if with_curves:
                    used = frequencies.any(0)
                    for level, at_level in enumerate(basis.curves):
                        chosen = level_of_draw == level if len(basis.curves) > 1 else slice(None)
                        curve[chosen] += (frequencies if len(frequencies) == 1 else frequencies[chosen])[
                            :, used
                        ] @ at_level[used]
            expected[name], plain = (by_group * factors).sum(1), by_group.sum(1)
            curves[name] = (
                _stretched(curve, expected[name] / np.where(plain > 0, plain, np.inf))
                if with_curves and layers and all(len(one.curves) == 1 for one in own)
                else curve
            )
        for name, terms in study.sums.items():
            expected[name], curves[name] = (
                np.sum([some[term] for term in terms], axis=0) for some in (expected, curves)
            )
        return (
            np.array(
                [*expected.values(), *(_ratio(expected[higher], expected[lower]) for lower, higher in pairs)]
            ),
            curves,
            draws,
        )

    values, curves, draws = evaluate(shares, True)
    indices = sobol_of_logarithms(lambda shares: evaluate(shares, False)[0], len(parameters), section.seed)
    for parameter, share in draws.seen.items():
        if share > CLIPPED_SHARE:
            InputLocation(study.document, ("uncertainty",)).warn(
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
    """Of the layers that are uncertain."""
    found: dict[int, list[float]] = {}
    for key, number in study.document.numbers.items():
        if key[0] == "population" and key[-1] in POPULATION_KEYS:
            found.setdefault(int(key[1]), []).append(number)
    return found


def _factor(numbers: Sequence[float], draws: Draws) -> Floats:
    factor = np.ones((1, 1))
    for number in numbers:
        factor = factor * draws(number) / number
    return factor


def _ratio(higher: Floats, lower: Floats) -> Floats:
    return np.divide(higher, lower, out=np.where(higher > 0, np.inf, 1.0), where=lower > 0)


def _bases(
    study: LoadedStudy,
    name: str,
    result: Societal,
    uncertain: Sequence[int],
    deaths: Floats,
    levels: Sequence[Mapping[int, float]],
) -> list[_Basis]:
    layers = (
        study.site_people[name].public if name in study.sites else [one.layer for one in study.population]
    )
    residents = residents_per_accident(study, name, result.consequences)
    groups = [
        residents
        if len(layers) == 1
        else residents_per_accident(
            study,
            name,
            societal_of(study, study.sources[name], [layers[index]], study.resolution).consequences,
        )
        for index in uncertain
    ]
    fixed = np.maximum(residents - sum(groups, 0 * residents), 0) * (len(uncertain) < len(layers))
    per_accident, known, bases = (
        np.array([fixed + users_per_accident(study, name), *groups]),
        swept(study, name),
        [],
    )
    results = [result]
    if levels and any(one.any() for one in groups):
        results = [_swept_at(study, name, layers, factors) for factors in levels]
    for term in terms_of(study, name):
        weights = term.weights * known * term.frequencies(Change(), len(study.periods)).any((0, 2))
        curves = np.array([_curves(one, weights, term.tunnel, len(study.periods), deaths) for one in results])
        totals = np.einsum("re,grep->gep", weights, per_accident)
        bases.append(_Basis(term, totals.reshape(len(totals), -1), curves))
    return bases


def _swept_at(
    study: LoadedStudy, name: str, layers: Sequence[Layer], factors: Mapping[int, float]
) -> Societal:
    scaled = [replace(one, presence=one.presence * factors.get(index, 1)) for index, one in enumerate(layers)]
    result = societal_of(study, study.sources[name], scaled, study.resolution)
    return (
        replace(result, road=RoadRisk.of(study.roads[name], result.consequences))
        if name in study.roads
        else result
    )


def _curves(result: Societal, weights: Floats, tunnel: str | None, periods: int, deaths: Floats) -> Floats:
    curves = np.zeros((weights.shape[1], periods, len(deaths)))
    for period, only in enumerate(np.eye(periods)):
        frequency = weights[..., None] * only
        sums = (
            result.road.part_of(frequency, period, tunnel).sums
            if result.road
            else [one.sums for one in result.consequences.risk(frequency).by_effect]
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
