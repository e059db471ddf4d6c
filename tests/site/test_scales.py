"""The scales and grids of the French method, written out from the APR/AQR method document (III.3, III.4).

The table of hazard levels is unverified, so only its logic is tested here.
"""

from itertools import product

import numpy as np
import pytest
import shapely

from qra.site import domino_chains as cascade
from qra.site.domino_chains import Response, follow, together
from qra.site.hazard_levels import BY_INTENSITY, Envelope, map_hazard_levels
from qra.site.scales import GRAVITIES, classify_frequency, gravity_rank, mmr_cell, overall_cell
from tests.support.scenes import close

PRINTED_GRID = """
                E           D           C           B           A
disastrous      mmr-2       no-1        no-2        no-3        no-4
catastrophic    mmr-1       mmr-2       no-1        no-2        no-3
important       mmr-1       mmr-1       mmr-2       no-1        no-2
serious         acceptable  acceptable  mmr-1       mmr-2       no-1
moderate        acceptable  acceptable  acceptable  acceptable  mmr-1
"""


def test_every_cell_of_the_mmr_grid():
    letters, *rows = map(str.split, PRINTED_GRID.strip().splitlines())
    printed = {(row[0], letter): cell for row in rows for letter, cell in zip(letters, row[1:], strict=True)}
    assert len(printed) == 25
    assert {key: mmr_cell(*key, is_new=False) for key in printed} == printed
    assert {key: mmr_cell(*key, is_new=True) for key in printed} == printed | {
        ("disastrous", "E"): "no-partial"
    }


def test_more_than_five_accidents_in_rank_2_count_as_no():
    assert overall_cell(["mmr-2"] * 5 + ["mmr-1"] * 9) == "mmr-2"
    assert overall_cell(["mmr-2"] * 6) == "no-1"
    assert overall_cell(["mmr-2"] * 6 + ["no-3"]) == "no-3"
    assert overall_cell([]) == "acceptable"


@pytest.mark.parametrize(
    ("sels", "sel", "sei", "gravity"),
    [
        (0, 0, 0, "moderate"), (0, 0, 0.99, "moderate"), (0, 0, 1, "serious"), (0, 0, 9.99, "serious"),
        (0, 0, 10, "important"), (0, 0, 99.9, "important"), (0, 0, 100, "catastrophic"),
        (0, 0, 1000, "catastrophic"), (0, 0, 1000.1, "disastrous"),
        (0, 0.01, 0, "serious"), (0, 1, 0, "serious"), (0, 1.01, 0, "important"), (0, 9.99, 0, "important"),
        (0, 10, 0, "catastrophic"), (0, 100, 0, "catastrophic"), (0, 100.1, 0, "disastrous"),
        (0.01, 0, 0, "important"), (1, 0, 0, "important"), (1.01, 0, 0, "catastrophic"),
        (10, 0, 0, "catastrophic"), (10.01, 0, 0, "disastrous"),
        (0.1 * 3 * 10 / 3, 0, 0, "important"), (0, 0, sum([0.1] * 10), "serious"),  # whatever the rounding
        (0.5, 50, 60, "catastrophic"),
    ],
)  # fmt: skip
def test_every_boundary_of_the_gravity_scale(sels, sel, sei, gravity):
    assert GRAVITIES[gravity_rank(*np.array([sels, sel, sei], float), np.False_)] == gravity


def test_a_lethal_zone_outside_is_serious_even_if_empty():
    assert GRAVITIES[gravity_rank(*np.zeros(3), np.True_)] == "serious"


def test_every_boundary_of_the_probability_scale():
    bounds = (1e-5, 1e-4, 1e-3, 1e-2)
    assert [classify_frequency(one) for one in bounds] == list("DCBA")
    assert [classify_frequency(0.9999 * one) for one in bounds] == list("EDCB")
    assert [classify_frequency(one) for one in (0.1 * 1e-3, 5, 1e-12)] == list("CAE")


@pytest.mark.parametrize(
    ("letters", "column"), [("E", 0), ("EEEE", 0), ("EEEEE", 1), ("D", 1), ("E" * 10, 1), ("DE", 2), ("C", 2)]
)
def test_hazard_levels_add_the_classes_of_the_worst_zone(letters, column):
    """Areas are those of the circles."""
    radii = {"sels": 100, "sel": 200, "sei": 300}
    circles = {level: shapely.Point(0, 0).buffer(radius, quad_segs=64) for level, radius in radii.items()}
    found = map_hazard_levels(
        [Envelope(circles[level], level, letter) for level, letter in product(radii, letters)]
    )
    expected = {
        BY_INTENSITY[level][column]: np.pi * (radius**2 - (radius - 100) ** 2)
        for level, radius in radii.items()
    }
    assert {name: shape.area for name, shape in found.items()} == close(expected, 0.01)


def random_chains(seed, count, cases):
    generator = np.random.default_rng(seed)
    return [
        Response(
            generator.random((cases, count)) < 2.5 / count, generator.dirichlet(np.ones(cases + 1))[:-1, None]
        )
        for _ in range(count)
    ]


def by_brute_force(responses, first):
    """Over every combination of responses, a plain search from the first target."""
    totals = np.zeros(len(responses))
    options = [
        [*zip(one.strikes, one.chances[:, 0], strict=True), (False, 1 - one.chances.sum())]
        for one in responses
    ]
    for world in product(*options):
        struck = np.arange(len(responses)) == first
        for _ in responses:
            for target in np.flatnonzero(struck):
                struck = struck | world[target][0]
        totals += struck * np.prod([chance for _, chance in world])
    return totals


@pytest.mark.parametrize("seed", range(4))
def test_chains_with_loops_against_brute_force(seed):
    responses, first = random_chains(seed, 6, 2), np.arange(6)[None] == 0
    totals, exact = follow(first, np.zeros_like(first), np.ones((1, 1)), responses)
    assert exact and totals[:, 0] == close(by_brute_force(responses, 0), 1e-9)


def test_sampled_chains_are_close_to_all_of_them(monkeypatch):
    responses, first = random_chains(1, 18, 3), np.arange(18)[None] < 2
    sampled, exact = follow(first, np.zeros_like(first), np.ones((1, 1)), responses)
    monkeypatch.setattr(cascade, "MAX_STATES", 10**7)
    whole, whole_is_exact = follow(first, np.zeros_like(first), np.ones((1, 1)), responses)
    assert whole_is_exact and not exact
    assert sampled == close(whole, 0.02)


def test_phenomena_whose_chances_sum_to_over_one_are_independent():
    first, second = (Response(np.array([mask]), np.array([[0.8]])) for mask in ([True, False], [True, True]))
    both = together([first, second])
    assert both.chances[:, 0] @ both.strikes == close([1 - 0.2**2, 0.8], 1e-12)
