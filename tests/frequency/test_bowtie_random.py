"""Random small bow-ties against a brute force that tries every state, and shares no code with the engine."""

import itertools
import math
import random

import pytest

from tests.support.bowties import barrier
from tests.support.scenes import close

CAUSES, CONDITIONS, BARRIERS = ["f0", "f1", "f2", "f3"], ["p0", "p1", "p2"], ["b0", "b1", "b2"]


def random_bowtie(seed):
    draw = random.Random(seed)
    timed, untimed, gates = list(CAUSES), list(CONDITIONS), {}
    for index in range(6):
        pool = draw.choice([timed, timed, untimed])
        inputs = draw.sample(pool, draw.choice([2, 3]))
        mixed = inputs[: draw.choice([1, 1, 2])]
        mixed += [choice for choice in [draw.choice(untimed)] if choice not in mixed]
        gate = draw.choice([{"any": inputs}, {"any": inputs}, {"all": mixed}, {"at_least": 2, "of": inputs}])
        gates[f"g{index}"] = gate | (
            {"barriers": draw.sample(BARRIERS, draw.choice([1, 2]))}
            if pool is timed and draw.random() < 0.5
            else {}
        )
        pool.append(f"g{index}")

    splits = []

    def tree(depth):
        form = draw.choice(["barrier", "if", "branches"])
        if depth == 0:
            return draw.choice(["fire", "cloud", "no effect"])
        if form == "barrier":
            return {"barrier": draw.choice(BARRIERS), "works": tree(depth - 1), "fails": tree(depth - 1)}
        if form == "if" or len(splits) == 2:
            return {"if": draw.choice(untimed), "yes": tree(depth - 1), "no": tree(depth - 1)}
        first, second, branches = draw.uniform(0, 0.6), draw.uniform(0, 0.4), {}
        splits.append((branches, [first, second, 1 - first - second]))
        for name, probability in zip("xyz", [first, "rest", 1 - first - second], strict=True):
            later = tree(depth - 1)
            branches[name] = {"probability": probability} | (
                {"effect": later} if isinstance(later, str) else later
            )
        return {"branches": branches}

    central = {
        "top": {"any": draw.sample(timed[2:], 2), "barriers": ["b0"], "consequences": tree(2)},
        "other": {"any": [timed[-1]], "consequences": tree(2)},
        "relief": {"when_works": "b0", "consequences": tree(1)},
    }
    measures = {name: barrier(draw.uniform(0.01, 0.5)) for name in BARRIERS}
    measures["b2"]["fails_with"] = ["p0"]
    bowtie = {
        "causes": {
            name: {"per_year": draw.uniform(0.1, 3), "duration_h": draw.uniform(1, 400)} for name in CAUSES
        },
        "conditions": {name: {"probability": draw.random()} for name in CONDITIONS},
        "barriers": measures,
        "common_causes": {"shared": {"members": ["b0", "b1"], "beta": draw.uniform(0, 0.3)}},
        "gates": gates,
        "central_events": central,
    }
    return bowtie, splits


def happenings(bowtie, state, taken, causes):
    """The central events and effects that follow from these causes, in one state of everything else."""
    events = bowtie["gates"] | bowtie["central_events"]

    def fails(name):
        return state[name] or (name == "b2" and state["p0"]) or (name != "b2" and state["shared"])

    def before_barriers(gate):
        if "when_works" in gate:
            placed = (event for event in events.values() if "b0" in event.get("barriers", ()))
            called = any(
                before_barriers(placement)
                and all(map(fails, placement["barriers"][: placement["barriers"].index("b0")]))
                for placement in placed
            )
            return called and not fails("b0")
        inputs = gate.get("any") or gate.get("all") or gate["of"]
        return sum(map(holds, inputs)) >= (len(inputs) if "all" in gate else gate.get("at_least", 1))

    def holds(name):
        if name in events:
            return all(map(fails, events[name].get("barriers", ()))) and before_barriers(events[name])
        return name in causes or state.get(name, False)

    def end(node):
        if isinstance(node, str):
            return node
        if "barrier" in node:
            return end(node["fails" if fails(node["barrier"]) else "works"])
        if "if" in node:
            return end(node["yes" if holds(node["if"]) else "no"])
        return node.get("effect") or end(node["branches"]["xyz"[taken[id(node["branches"])]]])

    central = [name for name in bowtie["central_events"] if holds(name)]
    return {*central, *(end(events[name]["consequences"]) for name in central)}


def brute_force(bowtie, splits, uses_both):
    chances = {name: condition["probability"] for name, condition in bowtie["conditions"].items()}
    chances |= {name: barrier["failure_probability"] for name, barrier in bowtie["barriers"].items()}
    common = bowtie["common_causes"]["shared"]["beta"] * min(chances["b0"], chances["b1"]) * uses_both
    chances |= {"shared": common} | {name: (chances[name] - common) / (1 - common) for name in ("b0", "b1")}
    subsets = [frozenset(subset) for size in range(1, 5) for subset in itertools.combinations(CAUSES, size)]
    rates = {}
    for subset in subsets:
        pairs = [
            (bowtie["causes"][name]["per_year"], bowtie["causes"][name]["duration_h"] / 8760)
            for name in subset
        ]
        rates[subset] = math.prod(f * d for f, d in pairs) * sum(1 / d for _, d in pairs)
    totals, ever = {}, {}
    for values in itertools.product([False, True], repeat=len(chances)):
        state = dict(zip(chances, values, strict=True))
        weight = math.prod(chance if state[name] else 1 - chance for name, chance in chances.items())
        for ranks in itertools.product(range(3), repeat=len(splits)):
            taken = {id(branches): rank for (branches, _), rank in zip(splits, ranks, strict=True)}
            share = weight * math.prod(shares[rank] for (_, shares), rank in zip(splits, ranks, strict=True))
            found = {subset: happenings(bowtie, state, taken, subset) for subset in subsets}
            for subset, names in found.items():
                for name in names.difference(*(found[less] for less in subsets if less < subset)):
                    totals[name] = totals.get(name, 0) + share * rates[subset]
                    if name == "top" and share:
                        ever[subset | {item for item in state if state[item]}] = None
    return totals, {item for item in ever if not any(other < item for other in ever)}


@pytest.mark.parametrize("seed", range(16))
def test_frequencies_and_cut_sets(solve, seed):
    bowtie, splits = random_bowtie(seed)
    case = solve(bowtie)
    expected, minimal = brute_force(bowtie, splits, "b1" in case["barriers"])
    results = case["central_events"] | case["outcomes"]
    assert {name: result["frequency"] for name, result in results.items()} == {
        name: close(expected.get(name, 0), 1e-10) for name in results
    }
    assert set(expected) - {"no effect"} <= set(results)
    assert {
        frozenset(event.split()[0] for event in cut_set["events"]) for cut_set in results["top"]["cut_sets"]
    } == minimal
    for name, result in case["central_events"].items():
        paths = [path["frequency"] for path in case["paths"] if path["central_event"] == name]
        assert sum(paths) == close(result["frequency"], 1e-10)
