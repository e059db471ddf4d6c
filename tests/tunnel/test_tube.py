"""The one-dimensional model of a tunnel."""

import math
import runpy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from qra.core.errors import QraError
from qra.effects.explosions.blast import tnt_equivalent
from qra.tunnel.conditions import backlayer_m, compute_conditions
from qra.tunnel.correlations import air_j_m3, kennedy_m_s, li_backlayer_m, purser_gas_per_min
from qra.tunnel.escape import speed_in_smoke_m_s
from qra.tunnel.incidents import Charge, LorryFire
from qra.tunnel.model import accident_positions_m, simulate, space_time
from qra.tunnel.transport import carry, times_s, ventilation_flow
from qra.tunnel.tube import Response, Stream, Traffic, Tube, Ventilation
from tests.support.scenes import close

trials = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "tunnel_trials.py")))
RULES, INCIDENTS, RESPONSE, STREAM = trials.PurpleBook(), trials.INCIDENTS, trials.RESPONSE, trials.STREAM
DRAUGHT, FANS, EXTRACTION = trials.DRAUGHT, trials.FANS, trials.EXTRACTION
ONE_WAY, _, TWO_WAY, CONGESTED = trials.TRAFFICS
SHORT = Tube(length_m=700, area_m2=45, height_m=5, width_m=9, exits_m=(350,), drainage="continuous")
TUBES = (SHORT, trials.TUBE, Tube(length_m=1200, area_m2=90, height_m=8, width_m=13, gradient_percent=-3))
FIRE = LorryFire(peak_w=100e6)


def test_kennedy_and_purser_give_their_worked_values():
    assert kennedy_m_s(trials.KENNEDY_TUBE, 10e6) == close(2.730, 0.01)
    assert purser_gas_per_min(3242, 3.43, 9.77) * 100 / 60 == close(0.5994, 0.01)


LAYERED = pytest.mark.xfail(strict=True, reason="a small fire is layered, and the model mixes the section")


@pytest.mark.parametrize("test", ["615B", pytest.param("607", marks=LAYERED)])
def test_memorial_tunnel_temperature_rises(test):
    computed_k, measured_k = trials.memorial_rises_k(test)
    assert computed_k == close(measured_k, 0.3)


TOO_HIGH = pytest.mark.xfail(strict=True, reason="Kennedy's formula gives 3.6 m/s")


@pytest.mark.parametrize("heat_w", [44e6, pytest.param(107e6, marks=TOO_HIGH)])
def test_critical_velocity_is_in_the_range_measured_in_the_memorial_tunnel(heat_w):
    assert 2.4 < kennedy_m_s(trials.MEMORIAL, heat_w) <= 3.13


def test_the_backlayer_shrinks_as_the_air_speeds_up():
    """Li's formula is the reference, within a factor of two. Above the critical speed, under two heights."""
    tube, speeds = trials.MEMORIAL, (1.0, 2.0, 2.4, 4.0)
    lengths_m = [backlayer_m(trials.steady_fire(tube, 100e6, speed), speed) for speed in speeds]
    assert lengths_m == sorted(lengths_m, reverse=True)
    assert lengths_m[-1] < 2 * tube.height_m
    for speed, length_m in zip(speeds[:3], lengths_m, strict=False):
        assert 0.5 < length_m / li_backlayer_m(tube, 100e6, speed) < 2


@pytest.mark.parametrize("hot", [False, True])
@pytest.mark.parametrize("ventilation", [replace(DRAUGHT, natural_speed_m_s=0), FANS, EXTRACTION])
def test_mass_and_energy_are_conserved(ventilation, hot):
    time_s = times_s(900)
    volume_m3_s = np.where(time_s[1:] < 500, 300.0 if hot else 15.0, 0.0)
    flow = ventilation_flow(ventilation, 60, time_s)
    field = carry(SHORT, flow, time_s, volume_m3_s, volume_m3_s * air_j_m3(SHORT), hot)
    cells_m3, given_m3 = np.diff(field.faces_m) * SHORT.area_m2, volume_m3_s @ np.diff(time_s)
    assert field.share[-1] @ cells_m3 + field.lost_m3[0] == close(given_m3, 1e-9)
    if hot:
        assert field.warmth[-1] @ cells_m3 + field.lost_m3[1:].sum() == close(given_m3, 1e-9)


def test_a_steady_leak_is_diluted_by_the_air_flow():
    """Closed form: the gas's volume over that of gas and air."""
    fans = replace(FANS, natural_speed_m_s=3.5)
    field = compute_conditions(SHORT, fans, 60, trials.leak("chlorine", 36e3, 10, 1, "toxic"), RULES).field
    gas_m3_s = 10 / 0.070906 * 8.314462 * 288.15 / 101325
    assert np.interp(400, field.x_m, field.share[-2]) == close(gas_m3_s / (gas_m3_s + 3.5 * 45), 1e-3)


def test_toxic_deaths_follow_the_probit_over_the_time_to_get_out():
    """By hand: all wait 1,500 s in a plume that reaches them at x/u, and then walk to the portal."""
    tube, fans = replace(SHORT, exits_m=()), replace(FANS, natural_speed_m_s=3.5)
    leak = trials.leak("acrolein", 36, 0.01, 1, "toxic")
    response = Response(detection_s=0, closure_s=0, reaction_s=(1500, 1500), walking_m_s=(1, 1))
    outcome = simulate(tube, fans, response, leak, [CONGESTED], np.array([0.0]), RULES)
    x_m = np.arange(0.5, 700)
    minutes = (1500 - x_m / 3.5 + 700 - x_m) / 60
    lethality = [leak.substance.toxic_probit.lethality(np.array(1e4 / (3.5 * 45)), each) for each in minutes]
    assert outcome.deaths[0, 0] == close(STREAM.jammed_people_per_m() * np.sum(lethality), 0.02)


def test_a_charge_kills_the_moving_traffic_within_its_confined_reach():
    """Closed form: the tube holds the volume of the open air's lethal hemisphere."""
    length_m = 2 / 3 * math.pi * tnt_equivalent(20).distance_m(30e3) ** 3 / SHORT.area_m2
    outcome = simulate(SHORT, DRAUGHT, RESPONSE, Charge(tnt_kg=20), [ONE_WAY], np.array([350.0]), RULES)
    assert outcome.deaths[0, 0] == close(1800 / 80e3 * 1.6 * length_m, 0.02)
    assert not outcome.portals.any()


@pytest.mark.parametrize("delay_s", [5, 40, 170, 400])
def test_a_burst_that_fills_the_tube_kills_exactly_those_who_are_in_it(delay_s):
    """Counted by hand, with nobody leaving on foot."""
    stream = replace(STREAM, vehicles_per_hour=600)
    response, burst = (
        replace(RESPONSE, reaction_s=(900, 900)),
        trials.burst("propane", 18e3, 18e3, 2e6, delay_s),
    )
    outcome = simulate(SHORT, DRAUGHT, response, burst, [Traffic(forward=stream)], np.array([400.0]), RULES)
    vehicles = 600 / 80e3 * (400 + max(300 - delay_s * 80 / 3.6, 0)) + min(delay_s, 180) / 6
    assert outcome.deaths[0, 0] == close(1.6 * vehicles, 0.005)
    assert outcome.portals[0] == close([1, 1], 1e-9)


@pytest.mark.parametrize("tube", TUBES)
@pytest.mark.parametrize("fire", [FIRE, INCIDENTS["petrol pool fire"]])
def test_safety_measures_lower_deaths_in_a_fire_and_congestion_raises_them(tube, fire):
    def deaths(tube=tube, ventilation=DRAUGHT, response=RESPONSE):
        return trials.mean_deaths(tube, ventilation, fire, (ONE_WAY, TWO_WAY, CONGESTED), response)

    usual = deaths()
    more_exits = replace(tube, exits_m=tuple(range(50, int(tube.length_m), 100)) + tube.exits_m)
    assert np.all(deaths(tube=more_exits) < usual)
    assert deaths(response=replace(RESPONSE, closure_s=10))[1] < usual[1]
    assert deaths(ventilation=FANS)[0] < usual[0]
    assert deaths(ventilation=EXTRACTION)[1] < usual[1]
    assert usual[2] > usual[0]


@pytest.mark.parametrize("name", INCIDENTS)
def test_halving_the_steps_moves_deaths_by_under_3_percent(name):
    coarse, fine = (
        trials.mean_deaths(SHORT, FANS, INCIDENTS[name], (ONE_WAY, TWO_WAY, CONGESTED), refinement=refinement)
        for refinement in (1, 2)
    )
    assert coarse.sum() == close(fine.sum(), 0.03)
    assert coarse[fine > 0.01] == close(fine[fine > 0.01], 0.03)


@pytest.mark.xfail(strict=True, reason="3.4 %: the queue's tail meets the thin trailing edge of the puff")
def test_halving_the_steps_for_a_small_puff_in_a_fast_draught():
    fans, puff = replace(FANS, natural_speed_m_s=3), INCIDENTS["chlorine, 50 kg at once"]
    coarse, fine = (
        trials.mean_deaths(trials.TUBE, fans, puff, [TWO_WAY], refinement=each) for each in (1, 2)
    )
    assert coarse == close(fine, 0.03)


def test_gas_leaves_by_the_downwind_portal_and_smoke_does_not_count():
    def portals(incident):
        return simulate(trials.TUBE, FANS, RESPONSE, incident, [], np.array([1150.0]), RULES).portals.tolist()

    assert portals(INCIDENTS["chlorine, 20 t"]) == [[0, 1]]
    assert portals(FIRE) == [[0, 0]]


def test_better_drainage_makes_a_smaller_pool():
    tubes = (replace(SHORT, drainage=kind, drain_spacing_m=30) for kind in ("continuous", "gullies", "none"))
    leak = trials.leak("petrol", 28e3, 5, 0, "fire")
    small, middling, large = (compute_conditions(tube, DRAUGHT, 60, leak, RULES).facts for tube in tubes)
    assert small["pool_area_m2"] < middling["pool_area_m2"] <= large["pool_area_m2"]
    assert large["pool_area_m2"] == close(5 / 0.055, 0.01)  # it burns what is fed


def test_positions_integrate_the_distance_to_the_next_exit():
    """Closed form of a saw-tooth, which evenly spaced positions would get wrong."""
    positions_m, weights = accident_positions_m(trials.TUBE)
    assert weights.sum() == close(1, 1e-12)
    assert weights @ (positions_m % 300) == close((7 * 300**2 + 200**2) / 2 / 2300, 1e-12)


def test_people_slow_down_in_smoke():
    speeds = [speed_in_smoke_m_s(1.2, extinction) for extinction in (0.0, 2.0, 20.0)]
    assert speeds == close([1.2, 0.706 - 0.057 * 2, 0.2], 1e-12)


def test_the_diagram_shows_smoke_downwind_and_people_walking_away():
    diagram = space_time(TUBES[2], FANS, RESPONSE, INCIDENTS["petrol pool fire"], CONGESTED, 600, RULES)
    assert (
        diagram.visibility_m.shape == diagram.temperature_c.shape == (len(diagram.time_s), len(diagram.x_m))
    )
    assert diagram.visibility_m[90, -1] < 5 < 500 < diagram.visibility_m[90, 0]
    assert diagram.queue_m[-1].tolist() == [0, 1200]
    assert {walk.died for walk in diagram.walks} == {True, False}
    for walk in diagram.walks:
        assert np.all(np.diff(walk.time_s) >= 0) and np.all(np.diff(np.abs(walk.x_m - 600)) >= 0)
        assert walk.died or walk.x_m[-1] in (0, 1200)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(len(INCIDENTS)))
def test_no_more_die_than_are_there(seed):
    random = np.random.default_rng(seed)
    length_m, height_m, width_m = 60 * 50 ** random.random(), random.uniform(3, 10), random.uniform(5, 16)
    tube = Tube(
        length_m=length_m,
        area_m2=0.9 * height_m * width_m,
        height_m=height_m,
        width_m=width_m,
        gradient_percent=random.uniform(-7, 7),
        exits_m=tuple(random.uniform(0, length_m, random.integers(4))),
        drainage=random.choice(["continuous", "gullies", "none"]),
        drain_spacing_m=40,
    )
    ventilation = replace((DRAUGHT, FANS, EXTRACTION)[seed % 3], natural_speed_m_s=random.integers(-4, 5))
    stream = replace(STREAM, vehicles_per_hour=10 ** random.uniform(0, 4.5))
    traffics = [Traffic(forward=stream), Traffic(forward=replace(stream, vehicles_per_hour=0)), CONGESTED]
    positions_m, incident = np.linspace(0, length_m, 7), list(INCIDENTS.values())[seed]
    outcome = simulate(tube, ventilation, RESPONSE, incident, traffics, positions_m, RULES)
    entering = 1.6 * stream.vehicles_per_hour / 3600 * RESPONSE.closed_s
    there = [stream.moving_people_per_m() * length_m + entering, 0, STREAM.jammed_people_per_m() * length_m]
    assert np.all((outcome.deaths >= 0) & (outcome.deaths <= np.array(there)[:, None] * (1 + 1e-9)))
    assert np.all((outcome.portals >= 0) & (outcome.portals <= 1))
    assert np.isfinite(list(outcome.facts.values())).all()
    diagram = space_time(tube, ventilation, RESPONSE, incident, traffics[0], length_m / 2, RULES)
    assert np.isfinite(diagram.temperature_c).all() and np.isfinite(diagram.queue_m).all()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: replace(SHORT, exits_m=(900,)), "outside the tube"),
        (lambda: replace(SHORT, area_m2=0), "area_m2 is 0"),
        (lambda: replace(SHORT, drainage="gullies"), "drain_spacing_m"),
        (lambda: Ventilation(kind="extraction"), "extraction_m3_s"),
        (lambda: trials.leak("chlorine", 1, 1, 1, "fire"), "does not burn"),
        (lambda: trials.leak("petrol", 1, 1, 1, "toxic"), "no toxic probit"),
        (lambda: Stream(**vars(STREAM) | {"lanes": 0}), "lanes is 0"),
        (lambda: simulate(SHORT, FANS, RESPONSE, FIRE, [], np.array([701.0]), RULES), "inside the tube"),
    ],
)
def test_impossible_input_is_refused(make, words):
    with pytest.raises(QraError, match=words):
        make()
