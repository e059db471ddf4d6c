"""The consequences of an accident in a tube, over all its positions and all states of traffic and fans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.compiled import in_parallel
from qra.core.model_info import ModelsUsed
from qra.effects.vulnerability import Vulnerability
from qra.risk.societal.road_users import UserDeaths
from qra.tunnel.incidents import Incident
from qra.tunnel.model import accident_positions_m, simulate
from qra.tunnel.tube import Response, Stream, Traffic, Tube, Ventilation


class TrafficState(NamedTuple):
    """The traffic that one accident meets."""

    period: int
    backward: bool  # the direction of the accident's lorry
    own: Stream
    oncoming: Stream | None
    chance: float  # within the period


class Scenario(NamedTuple):
    incident: Incident
    fans_fail: Floats  # the probability, in each period
    in_the_open: Sequence[UserDeaths] | None = None  # the users that it would kill there, in each period


class TunnelConsequences(NamedTuple):
    """The consequences of one scenario, given that it happens in the tube."""

    scenario: Scenario
    users: list[UserDeaths]  # for each period
    portals: Floats  # (periods, first and last): the chance that it counts as leaving there
    models: ModelsUsed


@dataclass(frozen=True, eq=False)
class Layout:
    """A tube with its equipment and its traffic: all that the consequences of a scenario depend on."""

    tube: Tube
    ventilation: Ventilation
    response: Response
    states: Sequence[TrafficState]
    two_way: bool
    vulnerability: Vulnerability
    refinement: float

    def traffic(self, state: TrafficState) -> Traffic:
        return Traffic(forward=state.own, backward=state.oncoming if self.two_way else None)

    @property
    def without_fans(self) -> Ventilation:
        return Ventilation(kind="natural", natural_speed_m_s=self.ventilation.natural_speed_m_s)

    def tube_for(self, backward: bool) -> Tube:
        """The tube as it is seen in the direction of the accident's lorry."""
        if not backward:
            return self.tube
        exits_m = tuple(self.tube.length_m - exit_m for exit_m in reversed(self.tube.exits_m))
        symmetric = np.allclose(exits_m, self.tube.exits_m, rtol=0, atol=1e-6)
        return replace(
            self.tube,
            gradient_percent=-self.tube.gradient_percent,
            exits_m=self.tube.exits_m if symmetric else exits_m,
        )

    def air_for(self, ventilation: Ventilation, backward: bool) -> Ventilation:
        """The air flow in the direction of the accident's lorry. A two-way tube has one draught for both."""
        if not (backward and self.two_way):
            return ventilation
        return replace(
            ventilation,
            natural_speed_m_s=-ventilation.natural_speed_m_s,
            air_speed_m_s=-ventilation.air_speed_m_s,
        )

    def consequences(self, scenarios: Mapping[str, Scenario]) -> dict[str, TunnelConsequences]:
        return dict(zip(scenarios, in_parallel(self._consequence, scenarios.values()), strict=True))

    def _consequence(self, scenario: Scenario) -> TunnelConsequences:
        incident, fans_fail, in_the_open = scenario
        parts: list[list[UserDeaths]] = [[] for _ in fans_fail]
        portals, models = np.zeros((len(fans_fail), 2)), ModelsUsed()
        for fans, chances in ((self.ventilation, 1 - fans_fail), (self.without_fans, fans_fail)):
            alike: dict[tuple[Tube, Ventilation], list[TrafficState]] = {}
            for state in self.states if chances.any() else ():
                tube, air = self.tube_for(state.backward), self.air_for(fans, state.backward)
                alike.setdefault((tube, air), []).append(state)
            for (tube, air), states in alike.items():
                positions_m, weights = accident_positions_m(tube, self.refinement)
                traffics = list(dict.fromkeys(map(self.traffic, states)))
                outcome = simulate(
                    tube,
                    air,
                    self.response,
                    incident,
                    traffics,
                    positions_m,
                    self.vulnerability,
                    self.refinement,
                )
                models += outcome.models_used
                # What leaves by both portals is still one accident.
                leaves = outcome.portals / np.maximum(outcome.portals.sum(1, keepdims=True), 1)
                for state in states:
                    chance = state.chance * chances[state.period]
                    users = UserDeaths(outcome.deaths[traffics.index(self.traffic(state))], chance * weights)
                    if in_the_open is not None:
                        # People queue at the entrance; in a jam or a two-way tube, at both portals.
                        at_both = self.two_way or state.own.congested
                        reached = outcome.portals.max(1) if at_both else outcome.portals[:, 0]
                        users = users.plus(in_the_open[state.period], reached)
                    parts[state.period].append(users)
                    portals[state.period] += chance * (weights @ leaves)[:: -1 if state.backward else 1]
        return TunnelConsequences(
            scenario, [UserDeaths.of(in_period) for in_period in parts], portals, models
        )
