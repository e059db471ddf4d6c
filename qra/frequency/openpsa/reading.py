"""Reading a model from its files."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from qra.core.errors import QraError
from qra.core.messages import listing, located
from qra.frequency.logic.formula import Formula, substitute
from qra.frequency.openpsa.elements import read_elements
from qra.frequency.openpsa.event_trees import EventTrees, Outcome
from qra.frequency.openpsa.expressions import Expressions
from qra.frequency.openpsa.fault_trees import Formulas, event_probabilities, house_states
from qra.frequency.openpsa.grammar import check_grammar
from qra.frequency.openpsa.names import Names


@dataclass(frozen=True)
class Model:
    gates: dict[str, Formula]  # a private one by its path; house events and common causes are applied
    top_gates: list[str]
    probabilities: dict[str, float]  # of the variables: basic events, and "[GROUP]" for a common cause
    sequences: dict[str, Outcome]  # by "INITIATING_EVENT/SEQUENCE"
    places: dict[str, str]  # the file and line of each gate
    warnings: list[str]


def read_model(paths: Sequence[Path], mission_time_h: float = 8760) -> Model:
    """One model from all the files. Raises `QraError`, with the file and line, on what is not supported."""
    if not paths:
        raise QraError("no Open-PSA file is named. Name at least one.")
    if not 0 <= mission_time_h < math.inf:
        raise QraError(
            "the mission time is {hours:g} h. Give a number of hours, 0 or more.", hours=mission_time_h
        )
    roots = [read_elements(Path(path)) for path in paths]
    for root in roots:
        check_grammar(root)
    names = Names(roots)
    formulas, expressions = Formulas(names), Expressions(names, float(mission_time_h))
    gates = names.defined["gate"]
    applied = substitute([formulas.formula(gate) for gate in gates.values()], house_states(names))
    for parameter in names.defined["parameter"].values():  # even those that nothing uses
        expressions.value(parameter)
    probabilities = event_probabilities(names, expressions)
    trees = EventTrees(names, formulas, expressions)
    sequences = {
        f"{name}/{sequence}": outcome
        for name, initiator in names.defined["initiating-event"].items()
        if "event-tree" in initiator.attributes
        for sequence, outcome in trees.outcomes(initiator).items()
    }
    return Model(
        gates=dict(zip(gates, applied, strict=True)),
        top_gates=formulas.top_gates(),
        probabilities=probabilities,
        sequences=sequences,
        places={name: gate.place for name, gate in gates.items()},
        warnings=list(_warnings(names, expressions, trees)),
    )


def _warnings(names: Names, expressions: Expressions, trees: EventTrees) -> Iterator[str]:
    if deviates := expressions.deviates():
        yield located(
            deviates[0].place,
            "random deviates ({count} in all) are taken at their mean. The result is a point value, and may "
            "differ from the mean of an uncertainty analysis.",
            count=len(deviates),
        )
    if unset := [event for event in names.defined["house-event"].values() if not event.children]:
        yield located(
            unset[0].place,
            "house events with no value are taken as false: {names}. Give each a <constant>.",
            names=listing(event.name for event in unset),
        )
    for name, event in names.defined["initiating-event"].items():
        if "event-tree" not in event.attributes:
            yield located(
                event.place, "the initiating event '{name}' has no result. Give it an event-tree.", name=name
            )
    for name, tree in names.defined["event-tree"].items():
        if tree not in trees.walked:
            yield located(
                tree.place,
                "the event tree '{name}' has no result. Name it in an initiating event.",
                name=name,
            )
