"""Decision diagrams and cut sets, against enumeration of every state and against closed forms."""

import itertools
import math
import random

import numpy as np
import pytest

from qra.core.errors import QraError
from qra.frequency.logic.cut_sets import minimal_cut_sets
from qra.frequency.logic.diagram import build_diagram, conditional_probabilities
from qra.frequency.logic.formula import all_of, any_of, at_least, negation, odd_of
from qra.frequency.logic.preprocessing import candidate_orders, simplified

NAMES = list("abcdefgh")
STATES = np.array(list(itertools.product([False, True], repeat=len(NAMES))))


def close(expected, tolerance=1e-12):
    return pytest.approx(expected, rel=tolerance, abs=0)


def random_formulas(seed):
    """Formulas that share parts, each with a truth table that owes nothing to the code under test."""
    chance = random.Random(seed)
    pool = [(name, STATES[:, index]) for index, name in enumerate(NAMES)]
    pool += [(value, np.full(len(STATES), value)) for value in (False, True) if seed % 5 == 0]
    kinds = ["and", "or", "and", "or", "atleast"] + ["not", "xor"] * (seed % 2)
    for _ in range(chance.randint(4, 16)):
        inputs, tables = zip(*chance.choices(pool, k=chance.randint(2, 4)), strict=True)
        true_inputs, least = np.sum(tables, axis=0), chance.randint(1, len(inputs))
        gates = {
            "and": (all_of(inputs), true_inputs == len(inputs)),
            "or": (any_of(inputs), true_inputs > 0),
            "atleast": (at_least(least, inputs), true_inputs >= least),
            "not": (negation(inputs[0]), ~tables[0]),
            "xor": (odd_of(inputs), true_inputs % 2 == 1),
        }
        pool.append(gates[chance.choice(kinds)])
    values = {name: chance.uniform(0.01, 0.95) for name in NAMES}
    return *zip(*pool[-chance.randint(1, 4) :], strict=True), values


def enumerated_probability(table, values):
    chances = np.array([values[name] for name in NAMES])
    return np.where(STATES, chances, 1 - chances).prod(axis=1)[table].sum()


def enumerated_cut_sets(table):
    minimal = []
    for names in sorted((frozenset(itertools.compress(NAMES, state)) for state in STATES[table]), key=len):
        if not any(other <= names for other in minimal):
            minimal.append(names)
    return set(minimal)


@pytest.mark.parametrize("node_limit", [10**6, 5000])  # as written; simplified and reordered
def test_random_formulas_match_enumeration(node_limit):
    for seed in range(500):
        roots, tables, values = random_formulas(seed)
        diagram = build_diagram(roots, node_limit)
        cut_sets = minimal_cut_sets(diagram)
        assert diagram.probabilities(values) == close([enumerated_probability(t, values) for t in tables])
        for index, table in enumerate(tables):
            expected = enumerated_cut_sets(table)
            assert diagram.is_false(index) == (not table.any())
            assert cut_sets.count(index) == len(list(cut_sets.sets(index))) == len(expected)
            assert set(map(frozenset, cut_sets.sets(index))) == expected
            ranked = list(cut_sets.most_probable(index, values))
            assert {frozenset(names) for names, _ in ranked} == expected
            products = sorted((math.prod(values[name] for name in names) for names in expected), reverse=True)
            assert [product for _, product in ranked] == close(products)


def test_constants_and_no_roots():
    """By definition: the empty set is the one cut set of what is always true."""
    diagram = build_diagram([False, True, "a", all_of(["a", negation("a")])])
    assert diagram.probabilities({"a": 0.25}).tolist() == [0, 1, 0.25, 0]
    assert [list(minimal_cut_sets(diagram).sets(index)) for index in range(4)] == [[], [()], [("a",)], []]
    assert build_diagram([]).probabilities({"a": np.zeros(3)}).shape == (0, 3)
    assert build_diagram([True]).probabilities({}).tolist() == [1]
    assert minimal_cut_sets(build_diagram([True])).count(0) == 1


def test_small_probabilities_keep_their_digits_under_a_negation():
    """De Morgan: not (not a or not b) is a and b."""
    both = negation(any_of([negation("a"), negation("b")]))
    neither = negation(any_of(["c", "d", "e"]))
    values = {"a": 1e-15, "b": 3e-15} | dict.fromkeys("cde", 1 - 2.0**-20)
    assert build_diagram([both, neither]).probabilities(values) == close([3e-30, 2.0**-60])


@pytest.mark.parametrize("columns", [0, 7, 300_001])  # the last goes through the compiled loop
def test_values_broadcast(columns):
    """Closed forms of two out of three, and of an exclusive or."""
    a, b, c = np.linspace(0.1, 0.9, columns), np.array([[0.2], [0.3], [0.7]]), 0.05
    diagram = build_diagram([at_least(2, ["a", "b", "c"]), odd_of(["a", "c"]), True])
    found = diagram.probabilities({"a": a, "b": b, "c": c, "unused": np.zeros((2, 1, 1))})
    assert found.shape == (3, 2, 3, columns)
    for row, expected in zip(
        found, [a * b + a * c + b * c - 2 * a * b * c, a + c - 2 * a * c, 1], strict=True
    ):
        np.testing.assert_allclose(row, np.broadcast_to(expected, row.shape), rtol=1e-12)


def test_counts_are_exact_beyond_64_bits():
    """One event from each of 50 groups of 3."""
    root = all_of(any_of(f"{group}-{member}" for member in range(3)) for group in range(50))
    cut_sets = minimal_cut_sets(build_diagram([root]))
    assert cut_sets.count(0) == 3**50
    assert len(next(cut_sets.sets(0))) == 50


def test_node_limits():
    diagram = build_diagram([vote := at_least(20, [f"e{index}" for index in range(40)])])
    with pytest.raises(QraError, match=r"more than 100 nodes.*raise the node limit"):
        build_diagram([vote], 100)
    with pytest.raises(QraError, match=r"cut sets need more than 100 nodes"):
        minimal_cut_sets(diagram, 100)
    assert minimal_cut_sets(diagram).count(0) == math.comb(40, 20)


def test_simplifying_keeps_the_truth_table():
    """Sums of products over few variables, where there is much to factor, and their duals."""
    chance = random.Random(1)
    values = {name: STATES[:, index].astype(float) for index, name in enumerate(NAMES)}
    for _ in range(300):
        pool = NAMES + [negation(name) for name in NAMES[:2]]
        for _ in range(6):
            outer, inner = chance.sample([all_of, any_of], 2)
            terms = [inner(chance.sample(pool, chance.randint(1, 4))) for _ in range(chance.randint(2, 7))]
            pool.append(outer(terms) if chance.random() < 0.8 else at_least(2, terms))
        roots = simplified(pool[-3:])
        assert all(set(order) <= set(NAMES) for order in candidate_orders(roots))
        np.testing.assert_array_equal(
            build_diagram(roots).probabilities(values), build_diagram(pool[-3:]).probabilities(values)
        )


def test_conditional_probabilities_match_enumeration():
    for seed in range(100):
        roots, tables, values = random_formulas(seed)
        found = conditional_probabilities(build_diagram(roots), 0, values)
        for name in NAMES:
            low, high = (enumerated_probability(tables[0], values | {name: held}) for held in (0.0, 1.0))
            if_false, if_true, difference = found.get(name, (low, low, 0))
            assert (if_false, if_true, low + difference + 1) == close((low, high, high + 1))


def test_another_order_is_found_when_the_written_one_explodes():
    """With all the a before all the b, the pairs take 2**40 nodes. The first term is absorbed by the rest."""
    pairs = [all_of([f"a{index}", f"b{index}"]) for index in range(40)]
    root = any_of([all_of([*(f"a{index}" for index in range(40)), "b0"]), *pairs])
    values = {f"{side}{index}": 0.1 for side in "ab" for index in range(40)}
    assert build_diagram([root]).probabilities(values) == close([1 - 0.99**40])


def test_a_diagram_too_deep_for_the_usual_stack():
    """Closed form. The last event is joined below all the others, which recurses through every level."""
    names = [f"e{index}" for index in range(120_000)]
    wide = any_of(names)
    diagram = build_diagram([wide, all_of([wide, odd_of(["x", "y"])])])
    values = dict.fromkeys(names, 1e-6) | {"x": 0.5, "y": 0.5}
    expected = -math.expm1(len(names) * math.log1p(-1e-6))
    assert diagram.probabilities(values) == close([expected, expected / 2], 1e-9)
