"""Compiling or loading the compiled code first, so that its cost is shown and timed apart from the work."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from qra.effects.footprint import Effect
from qra.effects.typed import Zone, Zones
from qra.population.layer import Layer, People
from qra.risk.individual.point_field import build_point_fields, risk_from_points
from qra.risk.individual.route_field import RouteFields
from qra.risk.individual.route_values import risk_at, risk_on_tile
from qra.risk.resolution import Resolution, lethal_cases, plan_groups
from qra.risk.societal.consequences import Block, Consequences
from qra.risk.societal.sweep import Sweep
from qra.risk.source import Source
from qra.route.centreline import Centreline
from qra.weather.rose import WindRose


@cache
def warm_up() -> None:
    """Run each compiled function once, on one accident: it is compiled, or loaded from the cache."""
    rose, ones, origin = WindRose.uniform(1), np.ones(1), np.zeros((1, 2))
    effects: dict[str, Effect] = {"zone": {None: Zones((Zone(0.0, 1.0, 1.0, 1.0, 1.0),))}}
    site = Source("", ("zone",), origin, np.ones(1, complex), np.ones((1, 1, 1)))
    line = Centreline(np.array([[0, -0.5], [0, 0.5]]), np.array([0.0, 1.0]), 0 * ones, ones, np.zeros(1, int))
    route = replace(site, centreline=line, stretch=line.stretch_piece, start_m=0 * ones, end_m=ones)
    groups = plan_groups(lethal_cases(route.effects, effects), rose, Resolution(), 0.0, is_route=True)
    for people in (People(density_per_m2=1.0), People(points=origin, people_at_points=ones)):
        sweep = Sweep([Layer("", people, ones, ones)])
        ((rows, columns, distributions),) = sweep.along(route, groups).blocks
        Consequences((Block(rows, columns, partial(list, distributions)),)).risk(route.frequency_per_year)
    risk_from_points(build_point_fields(site, effects, rose), origin)
    field = RouteFields(effects, rose).along(route)
    risk_at(origin, field)
    risk_on_tile(np.zeros((2, 1, 1)), field, 1.0, 1.0)
