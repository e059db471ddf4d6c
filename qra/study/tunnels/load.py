"""A tunnel of a study, with what each accident in it does to its users and sends out of its portals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from qra.core.messages import listing
from qra.effects.models.parameters import EffectSpec
from qra.io.document import InputLocation
from qra.risk.societal.road_users import UserDeaths
from qra.schema.tunnels import TunnelSection
from qra.study.effects.load import without_numbers
from qra.study.effects.physics import Physics
from qra.study.sources import Accidents
from qra.study.tunnels.incidents import build_incident
from qra.study.tunnels.lorry_fires import LorryFires
from qra.study.tunnels.places import Span
from qra.study.tunnels.tubes import or_default, read_response, read_tube, read_ventilation
from qra.tunnel.incidents import LorryFire
from qra.tunnel.layout import Layout, Scenario, TunnelConsequences


@dataclass(frozen=True, eq=False)
class Tunnel:
    name: str
    section: TunnelSection
    span: Span
    layout: Layout
    effects: dict[str, TunnelConsequences]
    lorries: LorryFires
    lorry_fires: dict[str, TunnelConsequences]
    threshold_deaths_per_year: float

    def finer(self, factor: float) -> "Tunnel":
        layout = replace(self.layout, refinement=factor * self.layout.refinement)
        effects, fires = (
            layout.consequences({name: inside.scenario for name, inside in found.items()})
            for found in (self.effects, self.lorry_fires)
        )
        return replace(self, layout=layout, effects=effects, lorry_fires=fires)


def build_tunnel(
    name: str,
    accidents: Accidents,
    specs: Mapping[str, EffectSpec],
    in_the_open: Mapping[str, list[UserDeaths]],
    physics: Physics,
) -> Tunnel:
    origin, section = InputLocation(physics.document, ("tunnels", name)), accidents.spec.tunnels[name]
    route, lorries = accidents.routes[section.route], accidents.lorry_fires[name]
    span, source = route.tunnels[name], route.source
    layout = _read_layout(origin, section, span, accidents, physics)
    totals = source.frequency_per_year[span.holds((source.start_m + source.end_m) / 2)].sum((0, 2))
    scenarios = {}
    for effect in compress(source.effects, totals):
        if effect not in specs:
            raise origin.document.error(
                ("effects", effect),
                "this can happen in the tunnel '{name}', where a footprint of the open air means nothing. "
                "Give it a physical `model`, which says what is released.",
                name=name,
            )
        scenarios[effect] = Scenario(
            build_incident(specs[effect], physics), lorries.fans_fail, in_the_open[effect]
        )
    burning = {
        label: Scenario(
            LorryFire(peak_w=1e6 * fire.peak_mw), np.full_like(lorries.fans_fail, not fire.has_fans)
        )
        for label, fire in lorries.fires.items()
    }
    with origin.located():
        effects, fires = layout.consequences(scenarios), layout.consequences(burning)
    _note_models(origin, [*effects.items(), *fires.items()], physics)
    first_move_s = layout.response.detection_s + layout.response.reaction_s[0]
    for effect, scenario in scenarios.items():
        if getattr(scenario.incident, "delay_s", 0) > first_move_s:
            origin.warn(
                "people walk away from '{effect}' during its `delay_s` in the tube, but not in the open. "
                "That favours the tunnel.",
                effect=effect,
            )
    threshold = float(or_default(section, "threshold_deaths_per_year", physics.defaults))
    return Tunnel(name, section, span, layout, effects, lorries, fires, threshold)


def _read_layout(
    origin: InputLocation, section: TunnelSection, span: Span, accidents: Accidents, physics: Physics
) -> Layout:
    defaults, users = physics.defaults, accidents.road_users[section.route]
    tube = read_tube(origin, section, span.length_m, physics.weather.temperature_k, defaults)
    if section.two_way and not users.vehicles_per_hour.any(1).all():
        raise (origin / "two_way").error("the route's `road_users` go one way only. Mend one of the two.")
    # With an odd number of lanes, each direction is taken to have the middle one.
    lanes = -(-section.lanes // 2) if section.two_way else section.lanes
    users.check_capacity(origin / "lanes", lanes)
    return Layout(
        tube,
        read_ventilation(origin / "ventilation", section, defaults),
        read_response(origin, section, defaults),
        list(users.states(lanes, section.speed_km_h)),
        section.two_way,
        physics.vulnerability,
        accidents.spec.resolution.fineness,
    )


def _note_models(
    origin: InputLocation, found: list[tuple[str, TunnelConsequences]], physics: Physics
) -> None:
    """List the models that were used. Their notices make one warning if they differ only by numbers."""
    alike: dict[str, tuple[str, dict[str, None]]] = {}
    for effect, inside in found:
        physics.defaults.note_models(inside.models)
        for notice in inside.models.notices:
            alike.setdefault(without_numbers(notice), (notice, {}))[1][effect] = None
    for notice, effects in alike.values():
        origin.warn("for {names}, {notice}.", names=listing(effects, 6), notice=notice)
