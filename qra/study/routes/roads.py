"""The road users and tunnels of a route, and what they do to its accidents."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.effects.footprint import Effect
from qra.effects.models.parameters import EffectSpec
from qra.risk.societal.road_users import UserDeaths
from qra.study.effects.physics import Physics
from qra.study.routes.load import LoadedRoute
from qra.study.routes.road_users import RoadUsers, delay_s, on_open_road, road_lethalities
from qra.study.sources import Accidents
from qra.study.tunnels.load import Tunnel, build_tunnel


@dataclass(frozen=True, eq=False)
class Road:
    """A route whose users are counted."""

    route: LoadedRoute
    users: RoadUsers
    in_the_open: dict[str, list[UserDeaths]]  # for each effect and period
    tunnels: dict[str, Tunnel]

    def rows_in(self, tunnel: str | None) -> Booleans:
        """Which rows of the route's source lie in a tunnel or, with None, on the open road."""
        middle_m = (self.route.source.start_m + self.route.source.end_m) / 2
        if tunnel is not None:
            return self.tunnels[tunnel].span.holds(middle_m)
        return ~np.any([np.zeros(len(middle_m), bool), *map(self.rows_in, self.tunnels)], axis=0)

    def finer(self, factor: float) -> "Road":
        return replace(self, tunnels={name: tunnel.finer(factor) for name, tunnel in self.tunnels.items()})

    def outdoors(self, frequency_per_year: Floats) -> Floats:
        """The frequencies in the open air: none above a tunnel, and what leaves it at its portals."""
        found = frequency_per_year.copy()
        for name, tunnel in self.tunnels.items():
            rows = np.flatnonzero(self.rows_in(name))
            totals, found[rows] = frequency_per_year[rows].sum(0), 0
            for index, effect in enumerate(self.route.source.effects):
                if effect in tunnel.effects:
                    found[rows[[0, -1]], index] = totals[index] * tunnel.effects[effect].portals.T
        return found


def build_roads(
    accidents: Accidents, effects: Mapping[str, Effect], specs: Mapping[str, EffectSpec], physics: Physics
) -> dict[str, Road]:
    if accidents.road_users and not accidents.spec.population:
        raise physics.document.error(
            ("population",),
            "this key is missing. Add it, even as a `density_per_km2` of 0, to count road users.",
        )
    roads, open_road = {}, {name: dict[str, list[UserDeaths]]() for name in accidents.road_users}
    for effect, footprints in effects.items():
        if names := [name for name in open_road if effect in accidents.routes[name].source.effects]:
            lines, after_s = road_lethalities(footprints), delay_s(specs.get(effect), physics.defaults)
            for name in names:
                open_road[name][effect] = on_open_road(
                    accidents.road_users[name], lines, after_s, physics.weather.rose
                )
    for name, users in accidents.road_users.items():
        route, in_the_open = accidents.routes[name], open_road[name]
        tunnels = {key: build_tunnel(key, accidents, specs, in_the_open, physics) for key in route.tunnels}
        roads[name] = Road(route, users, in_the_open, tunnels)
    delays = (spec.settings["delay_s"] for spec in specs.values() if "delay_s" in spec.settings)
    for origin in dict.fromkeys(delay.origin for delay in delays if delay.origin and not delay.was_read):
        origin.warn("this does not count, since it only acts on `road_users`.")
    return roads
