"""The worked values of the French method documents, and closed forms by hand.

INERIS is report DRA-18-171229-00933A; APR is the APR/AQR method document; the depot guide is that of 2008.
A value printed with two digits is compared as printed.
"""

import math

import pytest

from tests.support.bowties import barrier, cut_sets, tie, top
from tests.support.scenes import close

EXACT = 1e-12


def printed(value, digits=2):
    return float(f"{value:.{digits}g}")


def lasting(per_year, duration_h):
    return {"per_year": per_year, "duration_h": duration_h}


REPEATED = {
    "E1": {"any": ["A", "E3"]},
    "E3": {"any": ["B", "C"]},
    "E2": {"any": ["C", "E4"]},
    "E4": {"all": ["A", "B"]},
}


def test_a_tree_with_repeated_events_reduces_to_two_cut_sets(solve):
    """INERIS 6.1.2: (A+B+C)·(C+A·B) = C + A·B, and P = P(C) + P(A)P(B) − P(A)P(B)P(C)."""
    chances = {"A": 0.1, "B": 0.2, "C": 0.3}
    case = solve(tie({"demand": 1}, {"all": ["demand", "E1", "E2"]}, conditions=chances, gates=REPEATED))
    assert cut_sets(top(case)) == {frozenset(["demand", "C"]), frozenset(["demand", "A", "B"])}
    assert top(case)["frequency"] == close(0.3 + 0.02 - 0.006, EXACT)


def test_the_same_tree_of_frequencies_needs_durations_only_where_events_must_coincide(solve):
    causes = {"A": lasting(0.1, 10), "B": lasting(0.2, 30), "C": 1e-5}
    case = solve(tie(causes, {"all": ["E1", "E2"]}, gates=REPEATED))
    assert cut_sets(top(case)) == {frozenset("C"), frozenset("AB")}
    assert top(case)["frequency"] == close(1e-5 + 0.1 * 0.2 * 40 / 8760, EXACT)


def test_an_and_of_events_with_durations(solve):
    """INERIS 6.1.4: Π(f·d)·Σ(1/d), and the same through a chained gate, which lasts d₁d₂/(d₁+d₂)."""
    f, d = (2, 0.5, 3), (4 / 8760, 12 / 8760, 1 / 8760)
    causes = {name: lasting(f[index], d[index] * 8760) for index, name in enumerate("abc")}
    flat = solve(tie(causes, {"all": ["a", "b", "c"]}))
    chained = solve(tie(causes, {"all": ["ab", "c"]}, gates={"ab": {"all": ["a", "b"]}}))
    pair, pair_lasts = f[0] * f[1] * (d[0] + d[1]), d[0] * d[1] / (d[0] + d[1])
    assert top(flat)["frequency"] == close(math.prod(f) * math.prod(d) * sum(1 / hours for hours in d), EXACT)
    assert chained["gates"]["ab"]["frequency"] == close(pair, EXACT)
    assert top(chained)["frequency"] == close(pair * f[2] * (pair_lasts + d[2]), EXACT)
    assert flat["warnings"] == ""


@pytest.mark.parametrize(("duration_h", "warns"), [(87.6, False), (88, True)])
def test_the_range_of_that_formula_takes_the_highest_frequency_with_the_longest_duration(
    solve, duration_h, warns
):
    case = solve(tie({"a": lasting(1, 1), "b": lasting(1e-3, duration_h)}, {"all": ["a", "b"]}))
    assert ("holds up to 0.01" in case["warnings"]) == warns


def test_an_or_adds_frequencies_however_high(solve):
    """INERIS 6.1.3. Adding them as probabilities would give under 1."""
    assert top(solve(tie({"a": lasting(12, 500), "b": 30}, {"any": ["a", "b"]})))["frequency"] == 42


@pytest.mark.parametrize(
    ("cause", "expected"),
    [
        # INERIS 5.2.3.2, the two cases of part-time use
        (
            {
                "per_year": 1e-2,
                "reference_hours_per_year": 8000,
                "operations_per_year": 40,
                "hours_per_operation": 2,
            },
            1e-4,
        ),
        ({"per_year": 1e-2, "reference_hours_per_year": 8000, "hours_per_year": 8}, 1e-5),
        # by hand
        ({"per_operation": 1e-3, "operations_per_year": 250}, 0.25),
        ({"per_hour": 4e-6, "hours_per_year": 500}, 2e-3),
        ({"per_metre_year": 1e-6, "length_m": 120}, 1.2e-4),
        ({"per_km_year": 1e-4, "length_m": 2500}, 2.5e-4),
        ({"per_item_year": 5e-6, "items": 6}, 3e-5),
        ({"per_vehicle_km": 1e-8, "vehicle_km_per_year": 30_000}, 3e-4),
        ({"per_accident": 0.05, "accidents_per_year": 0.2}, 0.01),
    ],
)
def test_exposure(solve, cause, expected):
    assert top(solve({"central_events": {"top": cause}}))["frequency"] == close(expected, EXACT)


def test_a_yearly_probability_comes_only_at_the_end(solve):
    """INERIS 3.1.2: 0.1 a year gives 0.095. Converting the cause first would give 0.01."""
    case = solve(tie({"a": 10}, {"any": "a", "barriers": "b"}, barriers={"b": barrier(0.01)}))
    assert printed(top(case)["yearly_probability"]) == 0.095


def test_one_event_in_ten_years(solve):
    """The depot guide, annexes D and E: 0.005 to 0.47, and the class of the upper bound is kept."""
    case = solve({"central_events": {"top": {"per_year": {"observed": 1, "over": 10}}}})
    (record,) = case["causes"]["top"]["experience"]
    assert (printed(record["lower"], 1), record["mean"], printed(record["upper"])) == (0.005, 0.1, 0.47)
    assert record["prudent_class"] == top(case)["f_class"] == "F0"
    assert top(case)["frequency"] == record["upper"]


@pytest.mark.parametrize(("observed", "confidence"), [(0, 0.9), (3, 0.9), (40, 0.99)])
def test_the_interval_leaves_the_stated_tails_of_a_poisson_law(solve, observed, confidence):
    """Independent: the Poisson sums that define the bounds, with no χ² function."""
    rate = {"observed": observed, "over": 25, "confidence": confidence}
    (record,) = solve({"central_events": {"top": {"per_year": rate}}})["causes"]["top"]["experience"]

    def at_most(count, mean):
        return sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(count + 1))

    assert at_most(observed, 25 * record["upper"]) == close((1 - confidence) / 2, 1e-9)
    assert (
        1 - at_most(observed - 1, 25 * record["lower"]) == close((1 - confidence) / 2, 1e-9)
        if observed
        else record["lower"] == 0
    )


@pytest.mark.parametrize(("use", "expected"), [("mean", 0.02), ("class", 0.0999)])
def test_the_mean_or_the_top_of_the_prudent_class_can_be_used(solve, use, expected):
    """Two in 100 years have an upper bound of 0.063 (χ² tables), in class F1."""
    rate = {"observed": 2, "over": 100, "use": use}
    assert top(solve({"central_events": {"top": {"per_year": rate}}}))["frequency"] == close(expected, EXACT)


def chain(*levels, human=False, **more):
    parts = {f"part {index}": {"confidence_level": level} for index, level in enumerate(levels)}
    if human:
        parts[f"part {len(levels) - 1}"]["kind"] = "human"
    return {"kind": "active", "meets": "all", "chain": parts, "independent_of_control": True} | more


@pytest.mark.parametrize(("measure", "expected"), [(chain(2, 1, human=True), 1e-2), (chain(2, 2, 2), 1e-3)])
def test_a_chain_has_the_level_of_its_weakest_part(solve, measure, expected):
    """APR III.3, examples 2 and 3."""
    case = solve(tie({"seizure": 0.1}, {"any": "seizure", "barriers": "b"}, barriers={"b": measure}))
    assert (top(case)["frequency"], case["warnings"]) == (close(expected, EXACT), "")


def test_parts_with_failure_probabilities_are_in_series(solve):
    parts = {
        "a": {"failure_probability": 0.02},
        "b": {"failure_probability": 0.03},
        "c": {"reduction_factor": 10},
    }
    case = solve(tie({"a": 1}, {"any": "a", "barriers": "b"}, barriers={"b": barrier(chain=parts)}))
    assert top(case)["frequency"] == close(1 - 0.98 * 0.97 * 0.9, EXACT)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"kind": "passive"}, 1e-2),
        ({"kind": "active"}, 1e-1),
        ({"kind": "active", "redundant": True}, 1e-2),
        ({"kind": "active", "independent_of_control": True}, 1e-2),
        ({"kind": "human"}, 1e-1),
        ({"kind": "human", "second_person": True}, 1e-2),
        ({"kind": "human", "justification": "a study of the task"}, 1e-3),
    ],
)
@pytest.mark.parametrize(
    "rating", [{"confidence_level": 3}, {"reduction_factor": 1000}, {"failure_probability": 1e-3}]
)
def test_ceilings(solve, keys, rating, expected):
    """APR III.3 and annex 3."""
    case = solve(
        tie({"a": 1}, {"any": "a", "barriers": "b"}, barriers={"b": {"meets": "all"} | keys | rating})
    )
    assert top(case)["frequency"] == close(expected, EXACT)
    assert ("held at the ceiling" in case["warnings"]) == (expected > 1e-3)


CRITERIA = ["effectiveness", "response time", "testability", "maintainability", "independence"]


@pytest.mark.parametrize("unmet", CRITERIA)
def test_a_barrier_that_misses_one_criterion_earns_nothing(solve, unmet):
    measure = barrier(0.1, meets=[criterion for criterion in CRITERIA if criterion != unmet])
    case = solve(tie({"a": 1e-3}, {"any": "a", "barriers": "b"}, barriers={"b": measure}))
    assert top(case)["frequency"] == 1e-3
    assert f"does not meet {unmet}" in case["warnings"]


def sugar_tunnel(a, b, c, d, e1, e3):
    causes = {"a": a, "b": b, "c": c, "d": d, "e1": e1} | ({"e3": e3} if e3 else {})
    gates = {
        "ab": {"all": ["a", "b"]},
        "cloud": {"any": ["ab", "c"]},
        "ignition": {"any": ["d", "e1", "e3" if e3 else "b"]},
    }
    return tie(causes, {"all": ["cloud", "ignition"]}, gates=gates, convention="apr")


@pytest.mark.parametrize(
    ("values", "expected", "letter"),
    [((1, 0.12, 0.01, 1.1, 0.14, 0.12), 1.8e-1, "A"), ((0.1, 0.022, 0.01, 0.02, 5e-4, 0.022), 5.2e-4, "C")],
)
def test_the_sugar_tunnel_as_printed(solve, values, expected, letter):
    """APR annex 1, scenario A3, without and with its barriers."""
    case = solve(sugar_tunnel(*values))
    assert (printed(top(case)["frequency"]), top(case)["class"]) == (expected, letter)
    assert "APR convention" in case["warnings"]


def test_the_sugar_tunnel_with_its_repeated_event_counted_once(solve):
    """By hand: b and e3 are one event, so a·b is enough. That is five times the printed value."""
    case = solve(sugar_tunnel(0.1, 0.022, 0.01, 0.02, 5e-4, None))
    assert top(case)["frequency"] == close(0.1 * 0.022 + 0.01 * (0.02 + 5e-4 + 0.022), EXACT)


@pytest.mark.parametrize(
    ("frequency", "level", "by_convention", "computed"), [(1e-4, 1, "CD", "DD"), (1e-3, 2, "BD", "CD")]
)
def test_works_and_fails(solve, frequency, level, by_convention, computed):
    """APR III.3, examples 4 and 5. The works branch keeps its class, although 0.9e-4 is in D."""
    after = {"barrier": "b", "works": "small", "fails": "large"}
    case = solve(
        {
            "central_events": {"top": {"per_year": frequency, "consequences": after}},
            "barriers": {"b": chain(2, level)},
        }
    )
    outcomes = list(case["outcomes"].values())
    for method in ("without_history", "with_history"):
        assert "".join(outcome["semi_quantitative"][method]["class"] for outcome in outcomes) == by_convention
    assert "".join(outcome["class"] for outcome in outcomes) == computed
    assert [outcome["frequency"] for outcome in outcomes] == close(
        [frequency * (1 - 10**-level), 1e-5], EXACT
    )


@pytest.mark.parametrize(
    ("frequency", "letter", "f_class"),
    [(1e-2, "A", "F1"), (9.99e-3, "B", "F2"), (1e-3, "B", "F2"), (1e-4, "C", "F3"), (1e-5, "D", "F4"),
     (9.99e-6, "E", "F5"), (4, "A", "F-1"), (10, "A", "F-2"), (0, "E", None),
     (1e-4 * (1 - 1e-15), "C", "F3")],
)  # fmt: skip
def test_classes_include_their_lower_bound(solve, frequency, letter, f_class):
    """INERIS tables 1 and 2."""
    result = top(solve({"central_events": {"top": {"per_year": frequency}}}))
    assert (result["class"], result["f_class"]) == (letter, f_class)


def test_rounding_does_not_move_a_product_out_of_its_class(solve):
    for decades in range(1, 5):
        names = [f"b{index}" for index in range(decades)]
        bowtie = tie(
            {"a": 10.0 ** (decades - 4)},
            {"any": "a", "barriers": names},
            barriers=dict.fromkeys(names, barrier(0.1)),
        )
        assert top(solve(bowtie))["class"] == "C"


@pytest.mark.parametrize(
    ("text", "f_class"),
    [
        ("F2", "F2"),
        ("F-1", "F-1"),
        ("C", "F3"),
        ("very unlikely", "F4"),
        ("Très improbable", "F4"),
        ("E", "F5"),
        ("common", "F0"),
    ],
)
def test_a_class_as_input_stays_in_its_class(solve, text, f_class):
    result = top(solve({"central_events": {"top": {"per_year": text}}}))
    assert result["f_class"] == f_class
    assert result["frequency"] == close(0.999 * 10.0 ** -int(f_class[1:]), EXACT)


@pytest.mark.parametrize(("count", "with_history"), [(3, "F3"), (4, "F2"), (12, "F2")])
def test_only_the_rules_with_history_add_up_events_of_one_class(solve, count, with_history):
    """Our stated rules: √10 of one class make one of the next."""
    causes = {f"cause {index}": "F3" for index in range(count)}
    case = solve(tie(causes, {"any": list(causes)}))
    found = top(case)["semi_quantitative"]
    assert (found["without_history"]["f_class"], found["with_history"]["f_class"]) == ("F3", with_history)
    assert "without history give class C, which is less prudent than the" in case["notes"][0]


def test_a_barrier_on_both_sides_earns_its_credit_once(solve):
    after = {"barrier": "b", "works": "small", "fails": "large"}
    case = solve(
        tie({"a": 1e-3}, {"any": "a", "barriers": "b", "consequences": after}, barriers={"b": barrier(0.1)})
    )
    large = case["outcomes"]["large"]
    assert (large["frequency"], case["outcomes"]["small"]["frequency"]) == (close(1e-4, EXACT), 0)
    assert {rating["class"] for rating in large["semi_quantitative"].values()} == {"C"}
    assert case["outcomes"]["small"]["cut_sets"] == []
    assert "stands twice on one path" in case["warnings"]


def test_a_cause_shared_by_two_central_events_leads_to_one_fire(solve):
    """By hand: the shock alone gives 1 − 0.5 × 0.6 of a fire, and not 0.5 + 0.4."""
    events = {
        "tank leak": {
            "any": ["shock", "corrosion"],
            "consequences": {"if": "x", "yes": "fire", "no": "no effect"},
        },
        "pipe leak": {"any": ["shock"], "consequences": {"if": "y", "yes": "fire", "no": "no effect"}},
    }
    bowtie = tie(
        {"shock": 1e-3, "corrosion": 1e-4}, {}, conditions={"x": 0.5, "y": 0.4}, central_events=events
    )
    assert solve(bowtie)["outcomes"]["fire"]["frequency"] == close(1e-3 * 0.7 + 1e-4 * 0.5, EXACT)


def test_a_relief_valve_that_works_starts_its_own_scenario(solve):
    """INERIS 6.1.5: f·(1 − p), after the barriers before it and not those after."""
    measures = {"alarm": barrier(0.1), "valve": barrier(0.01), "wall": barrier(0.5)}
    bowtie = tie({"a": 2}, {"any": "a", "barriers": list(measures)}, barriers=measures)
    bowtie["central_events"]["relief"] = {"when_works": "valve"}
    assert solve(bowtie)["central_events"]["relief"]["frequency"] == close(2 * 0.1 * 0.99, EXACT)


def test_a_beta_group_of_barriers_keeps_each_probability(solve):
    """By hand: together β·q, and each alone (q − βq)/(1 − βq)."""
    events = {"top": {"any": "a", "barriers": ["x", "y"]}, "one": {"any": "a", "barriers": "x"}}
    group = {"g": {"members": ["x", "y"], "beta": 0.1}}
    case = solve(
        tie(
            {"a": 1},
            {},
            central_events=events,
            barriers=dict.fromkeys("xy", barrier(0.02)),
            common_causes=group,
        )
    )
    assert top(case)["frequency"] == close(0.002 + 0.998 * (0.018 / 0.998) ** 2, EXACT)
    assert case["central_events"]["one"]["frequency"] == close(0.02, EXACT)
    assert cut_sets(top(case)) == {
        frozenset(["a", "g (common cause)"]),
        frozenset(["a", "x fails", "y fails"]),
    }


def test_a_beta_group_of_causes(solve):
    """By hand: β·f at once, and the coincidence of what is left."""
    pumps = dict.fromkeys("ab", lasting(0.5, 24))
    case = solve(tie(pumps, {"all": ["a", "b"]}, common_causes={"g": {"members": ["a", "b"], "beta": 0.1}}))
    assert top(case)["frequency"] == close(0.05 + 0.45**2 * 48 / 8760, EXACT)


def test_a_barrier_earns_nothing_against_a_cause_that_disables_it(solve):
    after = {"barrier": "pump", "works": "no effect", "fails": "fire"}
    pump = barrier(0.01, fails_with="blackout")
    case = solve(
        tie(
            {"leak": 1e-2, "blackout": 1e-3},
            {"any": ["leak", "blackout"], "consequences": after},
            barriers={"pump": pump},
        )
    )
    assert case["outcomes"]["fire"]["frequency"] == close(1e-4 + 1e-3, EXACT)
    assert cut_sets(case["outcomes"]["fire"]) == {frozenset(["blackout"]), frozenset(["leak", "pump fails"])}


def test_importance(solve):
    """By hand, for F = 0.5 × 0.1 + 0.01."""
    causes = {"a": {"per_year": 0.5, "barriers": "b"}, "c": 0.01}
    found = top(solve(tie(causes, {"any": ["a", "c"]}, barriers={"b": barrier(0.1)})))["importance"]
    measures = {name: list(result.values())[1:] for name, result in found.items()}
    assert measures == {
        "a": close([5 / 6, 0.1, 6, 0.11 / 0.06], EXACT),
        "b": close([5 / 6, 0.5, 6, 0.51 / 0.06], EXACT),
        "c": close([1 / 6, 1, 1.2, 1.05 / 0.06], EXACT),
    }


@pytest.mark.parametrize("third", [1e-4, 0.005])
def test_a_further_member_does_not_lower_a_common_cause(solve, third):
    measures = {"x": barrier(0.01), "y": barrier(0.01), "z": barrier(third)}
    events = {"top": {"any": "a", "barriers": ["x", "y"]}, "other": {"any": "a", "barriers": "z"}}
    group = {"g": {"members": list(measures), "beta": 0.1}}
    case = solve(tie({"a": 1}, {}, central_events=events, barriers=measures, common_causes=group))
    assert top(case)["frequency"] == close(0.001 + 0.009**2 / 0.999, EXACT)
    assert case["central_events"]["other"]["frequency"] == close(max(third, 0.001), EXACT)
    assert ("'z' is so much rarer" in case["warnings"]) == (third < 0.001)


def test_a_lasting_cause_disables_a_barrier_while_it_lasts(solve):
    """By hand: the power is off for 48 of 8,760 hours."""
    causes = {"pressure": 0.1, "blackout": lasting(1, 48)}
    case = solve(
        tie(
            causes,
            {"any": "pressure", "barriers": "trip"},
            barriers={"trip": barrier(1e-3, fails_with="blackout")},
        )
    )
    assert top(case)["frequency"] == close(0.1 * (1 - 0.999 * (1 - 48 / 8760)), EXACT)


def test_classes_do_not_multiply_a_cause_by_itself(solve):
    case = solve(tie(dict.fromkeys("ABC", lasting(1e-2, 1)), {"all": ["E1", "E2"]}, gates=REPEATED))
    assert top(case)["semi_quantitative"]["without_history"]["class"] == top(case)["class"] == "A"
