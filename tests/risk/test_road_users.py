"""People on the open road. Expected values are worked by hand, or by a plain sum along the road."""

import numpy as np
import pytest

import qra
from tests.support.scenes import PER_METRE, at, at_least, circle, close, ellipse, result, road, road_study

NOBODY = [{"name": "residents", "density_per_km2": 0}]
FREQUENCY = 2000 * PER_METRE
# Cars only, with 2 people each: 0.02 people a metre when moving, and 2 lanes of 7 m spacing when stopped.
USERS = {
    "vehicles_per_hour": 720,
    "lanes": 2,
    "speed_km_h": 72,
    "lorry_share": 0,
    "coach_share": 0,
    "people_per_car": 2,
}
MOVING, JAMMED = 0.02, 4 / 7
QUEUE_M = 120 * 0.4 / (JAMMED - MOVING)  # those who arrive in 120 s, less those who were there


def with_users(effect=None, population=NOBODY, **users):
    return road_study(effect, population=population, routes={"a": road(road_users=USERS | users)})


@pytest.mark.parametrize(
    ("radius_m", "users", "deaths"),
    [
        (50, {}, 50 * JAMMED + 100 * MOVING),
        (300, {}, QUEUE_M * JAMMED + (300 - QUEUE_M) * MOVING + 600 * MOVING),
        (50, {"backward_vehicles_per_hour": 0}, 50 * JAMMED),
        (50, {"congested_share": 1}, 200 * JAMMED),
        (50, {"congested_share": 0.25}, 0.25 * 200 * JAMMED + 0.75 * (50 * JAMMED + 100 * MOVING)),
        (50, {"backward_vehicles_per_hour": 1440}, 50 * JAMMED + 100 * MOVING * (1 / 3 * 2 + 2 / 3)),
        (
            50,
            {"congested_share": 1, "lorry_share": 0.3, "coach_share": 0.1},
            200 * 2 * (1.2 + 0.33 + 4) / (4.2 + 7.2),
        ),
    ],
)
def test_the_queue_and_the_oncoming_traffic_in_a_circle(run, radius_m, users, deaths):
    found = result(run(with_users(circle(radius_m), **users)))
    assert found["users_expected_deaths_per_year"] == close(FREQUENCY * deaths, 1e-4)
    assert found["expected_deaths_per_year"] == close(FREQUENCY * deaths, 1e-4)
    assert found["residents_expected_deaths_per_year"] == 0


def test_a_plume_meets_the_road_at_every_angle(run):
    """The chord of an ellipse from its upwind tip, over all angles; traffic stands on both sides."""
    a, b, angles = 200, 15, (np.arange(200_000) + 0.5) * np.pi / 200_000 - np.pi / 2
    chords_m = 2 * a * b**2 * np.cos(angles) / ((b * np.cos(angles)) ** 2 + (a * np.sin(angles)) ** 2)
    found = result(run(with_users(ellipse(2 * a, 2 * b), congested_share=1)))
    assert found["expected_deaths_per_year"] == close(FREQUENCY * 2 * JAMMED * chords_m.mean(), 5e-3)
    assert found["max_deaths"] == close(2 * JAMMED * 2 * a, 0.01)


def test_users_and_residents_die_in_the_same_accident(run):
    fair = [{"name": "fair", "at": at(30, 1000), "people": 500}]
    results, users = run(with_users(circle(50), fair)), 50 * JAMMED + 100 * MOVING
    assert at_least(results, users) == close(FREQUENCY, 1e-4)
    assert at_least(results, 500 + 0.99 * users) == close(80 * PER_METRE, 1e-2)
    assert result(results)["residents_expected_deaths_per_year"] == close(500 * 80 * PER_METRE, 1e-2)
    assert results.segments().expected_deaths_per_year.sum() == close(
        result(results)["expected_deaths_per_year"], 1e-6
    )


def test_the_goods_meet_the_traffic_of_their_own_period(run):
    study = with_users(circle(50), congested_share={"day": 1, "night": 0}, backward_vehicles_per_hour=0)
    study["periods"], study["routes"]["a"]["traffic_share"] = (
        {"day": 0.5, "night": 0.5},
        {"day": 0.2, "night": 0.8},
    )
    assert result(run(study))["expected_deaths_per_year"] == close(
        FREQUENCY * JAMMED * (0.2 * 100 + 0.8 * 50), 1e-4
    )


def test_a_delay_sets_the_length_of_the_queue(run, write):
    def deaths(delay_s):
        ball = {"model": "fireball", "substance": "propane", "mass_kg": 20_000, "delay_s": delay_s}
        return result(run(with_users(ball, backward_vehicles_per_hour=0)))["expected_deaths_per_year"]

    assert deaths(20) - deaths(0) == close(FREQUENCY * 20 * 0.4, 1e-3)  # all who arrive are under the ball
    study = road_study({"model": "fireball", "substance": "propane", "mass_kg": 20_000, "delay_s": 5})
    assert any("delay_s: this does not count" in warning for warning in qra.check(write(study)))


def test_users_on_one_route_only_are_warned_of(write):
    study = with_users()
    study["routes"]["b"] = road((500, 0), (500, 2000))
    assert any("routes.b: its road users are not counted" in warning for warning in qra.check(write(study)))


@pytest.mark.parametrize(
    ("users", "message"),
    [
        ({"vehicles_per_hour": 15_000}, r"lanes: 2 lane\(s\) cannot carry 15,000"),
        ({"vehicles_per_hour": 0}, "never any traffic"),
        ({"lorry_share": 0.8, "coach_share": 0.3}, "lorry_share: lorries and coaches"),
        ({"vehicles_per_hour": {"dusk": 5}}, "dusk"),
    ],
)
def test_impossible_traffic_is_refused(write, users, message):
    with pytest.raises(qra.QraError, match=rf"study.yaml, line \d+: routes.a.road_users.*{message}"):
        qra.check(write(with_users(**users)))
