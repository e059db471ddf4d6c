"""The sensitivity study of each pair of routes, or of tunnel categories, whose ratio calls for one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from qra.analysis.confidence.sensitivity_model import DeathsAt, SensitivityModel
from qra.analysis.evaluation import Evaluation
from qra.analysis.societal import MAX_STUDIED, leading_pairs
from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.decision.categories import is_barred
from qra.decision.compare import Comparison
from qra.decision.sensitivity import Factor, Robustness, Swing, find_swing, judge_robustness
from qra.study.load import LoadedStudy

LEADING_OUTCOMES = 3
MIN_SWING = 1e-6  # a factor that moves the ratio less has no bar


class Pair(NamedTuple):
    lower: str
    higher: str
    tunnel: str | None = None  # if these are its categories


@dataclass(frozen=True, eq=False)
class Sensitivity:
    pair: Pair
    ratio: float
    swings: list[Swing]  # the most adverse first
    two_together: float  # the ratio with the two most adverse factors both at their worst
    verdict: Robustness

    @property
    def flips(self) -> list[tuple[Factor, float]]:
        """The factors that reverse the ranking within their range, each with the value at which it does."""
        return [
            (swing.factor, swing.flips_at)
            for swing in self.swings
            if swing.lowest <= 1 and swing.flips_at is not None
        ]

    @property
    def moving(self) -> list[Swing]:
        return [
            swing
            for swing in self.swings
            if max(abs(at / self.ratio - 1) for at in (swing.at_low, swing.at_high)) > MIN_SWING
        ]


def study_sensitivity(base: Evaluation) -> list[Sensitivity]:
    """Each factor re-weights the consequences of `base`, and nothing is swept again."""
    study, societal = base.study, base.societal
    pairs = list(_pairs(base))
    if not pairs:
        if study.spec.sensitivity.run == "always":
            study.document.warn(
                ("sensitivity",), "there are no two routes with deaths to compare, so nothing is studied."
            )
        return []
    of_routes = [(pair.lower, pair.higher) for pair in pairs if pair.tunnel is None]
    kept = leading_pairs(study, societal, of_routes, MAX_STUDIED, "sensitivity", Message("sensitivity study"))
    pairs = [*(Pair(*names) for names in kept), *(pair for pair in pairs if pair.tunnel is not None)]
    wanted = {name for pair in pairs for name in _routes_in(pair, study)}
    model = SensitivityModel(study, societal, [name for name in study.routes if name in wanted])
    factors = list(model.factors())
    return [
        _study(
            pair,
            [_weights(name, pair.tunnel, model.lines, study) for name in pair[:2]],
            model.deaths,
            factors,
            _routes_in(pair, study),
        )
        for pair in pairs
    ]


def _pairs(base: Evaluation) -> Iterator[Pair]:
    run = base.study.spec.sensitivity.run

    def is_wanted(comparison: Comparison) -> bool:
        return (
            run != "never"
            and comparison.ratio is not None
            and comparison.ratio > 1 + 1e-9
            and (run == "always" or comparison.verdict == "sensitivity-study")
        )

    yield from (Pair(pair.lower, pair.higher) for pair in base.comparisons if is_wanted(pair))
    for name, dossier in base.dossiers.items():
        if ranking := dossier.ranking:
            rivals = (names[0] for names in dossier.alike if ranking.lowest not in names)
            yield from (
                Pair(ranking.lowest, rival, name)
                for rival in rivals
                if is_wanted(ranking.against_lowest[rival])
            )


def _routes_in(pair: Pair, study: LoadedStudy) -> list[str]:
    if pair.tunnel is None:
        return [pair.lower, pair.higher]
    return [study.spec.tunnels[pair.tunnel].route, study.tunnel_options[pair.tunnel].alternative]


def _weights(name: str, tunnel: str | None, lines: pd.DataFrame, study: LoadedStudy) -> Floats:
    """The weight of each line in a route's or a category's total: (users and residents, lines)."""
    if tunnel is None:
        return np.tile((lines.route == name).to_numpy(float), (2, 1))
    options, route = study.tunnel_options[tunnel], study.spec.tunnels[tunnel].route
    cargoes = [cargo for cargo, first in options.barred_from.items() if is_barred(first, name)]
    barred = lines.cargo.isin(cargoes).to_numpy() & np.array(options.restricted)[lines.period]
    escorted = barred & lines.cargo.isin(options.escorted).to_numpy()
    taken = np.where(barred & ~escorted, lines.route == options.alternative, lines.route == route)
    in_convoy = options.accident_factor * np.array([[options.users_share], [1]])
    return taken * np.where(escorted & (lines.tunnel == tunnel).to_numpy(), in_convoy, 1.0)


def _ratio(weights: Sequence[Floats], deaths: Floats, if_none: float = 1.0) -> float:
    lower, higher = (float((weight * deaths).sum()) for weight in weights)
    return higher / lower if lower else np.inf if higher else if_none


def _study(
    pair: Pair,
    weights: Sequence[Floats],
    own: Floats,
    factors: Sequence[tuple[Factor, DeathsAt]],
    routes: Sequence[str],
) -> Sensitivity:
    # Where a change leaves no deaths on either side, it has not changed the ranking.
    ratio_with = partial(_ratio, weights, if_none=_ratio(weights, own))
    outcomes = {factor: outcome for factor, outcome in factors if factor.route in (None, *routes)}
    stakes = {
        factor: float((np.sum(weights, axis=0) * (own - outcome(0))).sum())
        for factor, outcome in outcomes.items()
        if factor.kind == "outcome"
    }
    for factor in sorted(stakes, key=lambda factor: -stakes[factor])[LEADING_OUTCOMES:]:
        del outcomes[factor]
    swings = [
        find_swing(factor, partial(lambda outcome, value: ratio_with(outcome(value)), outcome))
        for factor, outcome in outcomes.items()
    ]
    swings.sort(key=lambda swing: round(swing.lowest, 9))
    first, second = (
        outcomes[swing.factor](swing.factor.low if swing.at_low < swing.at_high else swing.factor.high)
        for swing in swings[:2]
    )
    # Line by line the two changes multiply; from no deaths at all, they add.
    together = ratio_with(np.where(own > 0, first * second / np.where(own > 0, own, 1), first + second))
    return Sensitivity(pair, _ratio(weights, own), swings, together, judge_robustness(swings, together))
