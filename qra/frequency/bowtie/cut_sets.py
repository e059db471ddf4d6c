"""The minimal cut sets of a bow-tie's events, with the branches that they take."""

from collections.abc import Sequence
from typing import NamedTuple

from qra.frequency.bowtie.quantify import Quantifier
from qra.frequency.bowtie.scenarios import Scenarios, Trigger
from qra.frequency.logic.cut_sets import minimal_cut_sets
from qra.frequency.logic.diagram import build_diagram
from qra.frequency.logic.formula import Formula, all_of, substitute

MAX_CUT_SETS = 10_000  # of one event; more are not listed


class CutSet(NamedTuple):
    target: int
    trigger: Trigger
    literals: frozenset[str]


class CutSets(NamedTuple):
    sets: list[CutSet]
    unlisted: frozenset[int]  # the targets that have too many
    quantifier: Quantifier  # with one target for each set


def find_cut_sets(scenarios: Scenarios, targets: Sequence[Formula]) -> CutSets:
    bowtie, fixed = scenarios.bowtie, scenarios.idle
    plain = substitute(targets, fixed)
    roots = [
        (target, trigger, formula)
        for trigger in sorted(scenarios.triggers, key=len)
        for target, formula in enumerate(scenarios.given(trigger, plain))
        if formula is not False
    ]
    with bowtie.origin.located():
        found = minimal_cut_sets(build_diagram([formula for *_, formula in roots]))
    counts = [0] * len(targets)
    for index, (target, *_) in enumerate(roots):
        counts[target] += found.count(index)
    unlisted = frozenset(target for target, count in enumerate(counts) if count > MAX_CUT_SETS)
    sets: dict[int, dict[Trigger, list[frozenset[str]]]] = {}
    for index, (target, trigger, _) in enumerate(roots):
        if target not in unlisted:
            by_trigger = sets.setdefault(target, {})
            smaller = [literals for other, some in by_trigger.items() if other < trigger for literals in some]
            candidates = map(frozenset, found.sets(index))
            by_trigger[trigger] = [
                literals for literals in candidates if not any(less <= literals for less in smaller)
            ]

    meanings = {}
    for trigger in scenarios.triggers:
        formulas = substitute(scenarios.given(trigger, [*scenarios.meanings.values()]), fixed)
        meanings[trigger] = dict(zip(scenarios.meanings, formulas, strict=True))
    listed = [
        CutSet(target, trigger, literals)
        for target, by_trigger in sets.items()
        for trigger, some in by_trigger.items()
        for literals in some
    ]
    # A set in which one barrier both works and fails has a false guard, and the quantifier drops it.
    terms = [
        (index, trigger, all_of(meanings[trigger].get(name, name) for name in sorted(literals)))
        for index, (_, trigger, literals) in enumerate(listed)
    ]
    return CutSets(listed, unlisted, Quantifier(scenarios, terms, len(listed)))
