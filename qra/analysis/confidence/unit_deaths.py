"""What a frequency of one a year kills, at each row of a source, for each effect and period."""

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.risk.societal.consequences import Consequences
from qra.study.load import LoadedStudy


def swept(study: LoadedStudy, name: str) -> Booleans:
    """Where the consequences of each effect are known: (rows, effects)."""
    source = study.sources[name]
    if source.centreline is None:
        return source.happens
    known = np.ones(source.frequency_per_year.shape[:2], bool)
    for place, tunnel in study.roads[name].tunnels.items() if name in study.roads else ():
        known[study.roads[name].rows_in(place)] = [effect in tunnel.effects for effect in source.effects]
    return known


def residents_per_accident(study: LoadedStudy, name: str, consequences: Consequences) -> Floats:
    source, periods = study.sources[name], np.eye(len(study.periods))
    known = np.ones_like(swept(study, name)) if source.centreline else swept(study, name)
    deaths = np.stack(
        [consequences.risk(known[..., None] * period).expected_deaths_per_year for period in periods], axis=2
    )
    for place, tunnel in study.roads[name].tunnels.items() if name in study.roads else ():
        rows = np.flatnonzero(study.roads[name].rows_in(place))
        at_portals, deaths[rows] = deaths[rows[[0, -1]]], 0
        for index, effect in enumerate(source.effects):
            if effect in tunnel.effects:
                deaths[rows, index] = (at_portals[:, index] * tunnel.effects[effect].portals.T).sum(0)
    return deaths


def users_per_accident(study: LoadedStudy, name: str) -> Floats:
    source, road = study.sources[name], study.roads.get(name)
    deaths = np.zeros_like(source.frequency_per_year)
    if road is None:
        return deaths
    for place in (None, *road.tunnels):
        found = (
            road.in_the_open
            if place is None
            else {key: inside.users for key, inside in road.tunnels[place].effects.items()}
        )
        for effect, users in found.items():
            deaths[road.rows_in(place), source.effects.index(effect)] = [killed.mean for killed in users]
    return deaths
