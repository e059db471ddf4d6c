"""What one outcome does in each weather class: the deaths around it, or the chance of death at a receptor."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from qra.analysis.confidence.unit_deaths import users_per_accident
from qra.analysis.societal import SocietalResult, societal_risk
from qra.core.arrays import Floats
from qra.risk.individual.receptors import ReceptorRisk, chances_at_receptors, risk_at_receptors
from qra.study.load import LoadedStudy


@dataclass(frozen=True, eq=False)
class OutcomeLethality:
    """How lethal each outcome of one source is: its mean deaths, or its chance of killing at a receptor."""

    weathers: Mapping[str, Sequence[str | None]]  # of each effect; None is any weather
    # An effect's lethality in the open, times the chance of each class: (rows, weathers, periods).
    by_effect: Callable[[str], Floats]
    figure_by_row: Floats  # the run's own figure, which is computed apart from the breakdown
    receptor: str | None = None


def deaths_in_population(
    study: LoadedStudy, names: Sequence[str], known: Mapping[str, SocietalResult]
) -> dict[str, OutcomeLethality]:
    """Sources whose societal risk is not `known` yet are swept here."""
    missing = {name: study.sources[name] for name in names if name not in known}
    swept = dict(known)
    if missing:
        swept |= societal_risk(replace(study, sources=missing, roads={}), study.resolution, lambda done: None)
    found = {}
    for name in names:
        weathers, (rows, _, periods) = _weathers(study, name), study.sources[name].frequency_per_year.shape
        means = swept[name].consequences.by_weather(rows, list(map(len, weathers.values())), periods)
        figure = swept[name].risk.expected_deaths_per_year.sum(1)
        if name in missing:
            figure += (users_per_accident(study, name) * study.frequency_per_year(name)).sum((1, 2))
        found[name] = OutcomeLethality(weathers, dict(zip(weathers, means, strict=True)).__getitem__, figure)
    return found


def lethality_at_receptors(
    study: LoadedStudy, name: str, receptors: Sequence[str], known: ReceptorRisk | None
) -> dict[str, OutcomeLethality]:
    weathers = _weathers(study, name)
    places = np.array([study.receptors[receptor] for receptor in receptors]).reshape(-1, 2)
    setting = study.sources[name], study.effects, study.rose, places, study.resolution.fineness
    if known is None:
        figures = list(risk_at_receptors(*setting).killed_by_row)
    else:
        figures = [known.killed_by_row[list(study.receptors).index(receptor)] for receptor in receptors]
    return {
        receptor: OutcomeLethality(
            weathers, partial(_effect_columns, by_period, weathers), figure.sum(1), receptor
        )
        for receptor, figure, by_period in zip(
            receptors, figures, chances_at_receptors(*setting), strict=True
        )
    }


def _weathers(study: LoadedStudy, name: str) -> dict[str, list[str | None]]:
    return {effect: list(study.effects[effect]) for effect in study.sources[name].effects}


def _effect_columns(
    by_period: Sequence[csr_array], weathers: Mapping[str, Sequence[str | None]], effect: str
) -> Floats:
    first = sum(map(len, list(weathers.values())[: list(weathers).index(effect)]))
    own = [chances[:, first : first + len(weathers[effect])] for chances in by_period]
    return np.stack([chances.toarray() for chances in own], axis=2)
