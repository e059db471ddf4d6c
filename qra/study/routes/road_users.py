"""From a route's `road_users` to streams of traffic, and to their deaths on the open road."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Floats
from qra.effects.footprint import Effect
from qra.effects.models.parameters import EffectSpec
from qra.effects.models.registry import effect_models
from qra.io.document import Document, InputLocation
from qra.library.defaults import Defaults
from qra.risk.societal.road_users import NOBODY, RoadLethality, UserDeaths
from qra.schema.study import StudySection
from qra.schema.tunnels import RoadUsersSection
from qra.schema.validation import per_period
from qra.tunnel.layout import TrafficState
from qra.tunnel.tube import Stream
from qra.weather.rose import WindRose

MAX_PER_LANE_H = 2500  # vehicles; a lane carries no more (our assumption)


@dataclass(frozen=True, eq=False)
class RoadUsers:
    origin: InputLocation
    vehicles_per_hour: Floats  # (forward and backward, periods)
    lorry_share: Floats
    congested_share: Floats
    people_per_vehicle: Floats
    jam_spacing_m: Floats
    lanes: int
    speed_km_h: float

    def states(self, lanes: int | None = None, speed_km_h: float | None = None) -> Iterator[TrafficState]:
        """Each traffic that an accident can meet. Accidents are shared between directions as vehicles are."""
        lanes, speed_km_h = lanes or self.lanes, speed_km_h or self.speed_km_h
        open_ways = self.vehicles_per_hour.sum(1) > 0
        for period, flows in enumerate(self.vehicles_per_hour.T):
            shares = flows / flows.sum() if flows.any() else open_ways / open_ways.sum()
            jammed = self.congested_share[period]
            for congested, chance in ((False, 1 - jammed), (True, jammed)):
                streams = [
                    Stream(
                        vehicles_per_hour=float(flow),
                        lanes=lanes,
                        speed_km_h=speed_km_h,
                        people_per_vehicle=float(self.people_per_vehicle[period]),
                        jam_spacing_m=float(self.jam_spacing_m[period]),
                        congested=congested,
                    )
                    for flow in flows
                ]
                for way in np.flatnonzero(shares * chance):
                    oncoming = streams[1 - way] if open_ways[1 - way] else None
                    yield TrafficState(period, bool(way), streams[way], oncoming, float(shares[way] * chance))

    def check_capacity(self, origin: InputLocation, lanes: int) -> None:
        if (most := self.vehicles_per_hour.max()) > MAX_PER_LANE_H * lanes:
            raise origin.error(
                "{lanes} lane(s) cannot carry {most:,.0f} vehicles an hour. Give `vehicles_per_hour` for one "
                "direction and one hour, not a day.",
                lanes=lanes,
                most=most,
            )


def users_by_route(
    document: Document, spec: StudySection, modes: Mapping[str, str | None], defaults: Defaults
) -> dict[str, RoadUsers]:
    found, counted = {}, [name for name, section in spec.routes.items() if section.road_users]
    for name, section in spec.routes.items():
        origin, is_road = InputLocation(document, ("routes", name)), modes[name] in (None, "road")
        if section.road_users and not is_road:
            raise (origin / "road_users").error(
                "this key does not apply to the mode {mode}. Remove it.", mode=modes[name]
            )
        if section.road_users:
            found[name] = _read(origin / "road_users", section.road_users, list(spec.periods), defaults)
        elif counted and is_road:
            origin.warn(
                "its road users are not counted, and those of '{counted}' are. Add `road_users`, or the "
                "comparison is unfair.",
                counted=counted[0],
            )
    return found


def _read(
    origin: InputLocation, section: RoadUsersSection, periods: Sequence[str], defaults: Defaults
) -> RoadUsers:
    def values(key: str) -> Floats:
        given = getattr(section, key, None)
        value = defaults.take("road_users", key) if given is None else given
        return per_period(origin.document, (*origin.key, key), value, periods)

    one_way = section.backward_vehicles_per_hour is None
    backward = "vehicles_per_hour" if one_way else "backward_vehicles_per_hour"
    flows = np.array([values("vehicles_per_hour"), values(backward)])
    if not flows.any():
        raise (origin / "vehicles_per_hour").error("there is never any traffic. Give some.")
    lorries, coaches = values("lorry_share"), values("coach_share")
    if ((cars := 1 - lorries - coaches) < -1e-9).any():
        raise (origin / "lorry_share").error(
            "lorries and coaches make over all the traffic. Lower their shares."
        )
    people = (
        cars * values("people_per_car")
        + lorries * values("people_per_lorry")
        + coaches * values("people_per_coach")
    )
    spacing_m = cars * values("car_spacing_m") + (lorries + coaches) * values("heavy_spacing_m")
    congested = values("congested_share")
    users = RoadUsers(origin, flows, lorries, congested, people, spacing_m, section.lanes, section.speed_km_h)
    users.check_capacity(origin / "lanes", section.lanes)
    return users


def delay_s(effect: EffectSpec | None, defaults: Defaults) -> float:
    """The time from the accident to its effect. A typed effect counts as a cloud that ignites late."""
    if effect and (setting := effect.settings.get("delay_s")):
        return float(setting.read(defaults))
    kind = effect_models()[effect.model].delay if effect else "flammable_cloud"
    return float(defaults.take("delays_s", kind))


def road_lethalities(effect: Effect) -> dict[str | None, RoadLethality | None]:
    return {
        weather: RoadLethality(footprint) if footprint.reach_m > 0 else None
        for weather, footprint in effect.items()
    }


def on_open_road(
    users: RoadUsers, lines: Mapping[str | None, RoadLethality | None], after_s: float, rose: WindRose
) -> list[UserDeaths]:
    """The deaths in each period. All angles of wind to road are alike, and a vehicle shelters nobody."""
    found: Mapping[int, list[UserDeaths]] = {period: [] for period in range(len(users.lorry_share))}
    for state in users.states():
        own = state.own
        oncoming_per_m = state.oncoming.moving_people_per_m() if state.oncoming else 0.0
        behind_per_m = own.moving_people_per_m() + oncoming_per_m
        # In free flow, those ahead have driven on by the time that it comes.
        ahead_per_m = behind_per_m if own.congested else oncoming_per_m
        queue = own.jammed_people_per_m() - own.moving_people_per_m(), own.queue_m(after_s)
        for weather, line in lines.items():
            chance = state.chance * rose.by_sector(weather)[state.period].sum()
            deaths = line.deaths(ahead_per_m, behind_per_m, *queue) if line else np.zeros(1)
            found[state.period].append(UserDeaths(deaths, np.full(len(deaths), chance / len(deaths))))
    return [UserDeaths.of(parts) if parts else NOBODY for parts in found.values()]
