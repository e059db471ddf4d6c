"""The probability, cut sets and importances of each top gate, and the probability of each sequence."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from qra.core.errors import QraError
from qra.core.messages import Message, listing, located
from qra.frequency.logic.building import check_node_limit
from qra.frequency.logic.diagram import NODE_LIMIT, Diagram, build_diagram, conditional_probabilities
from qra.frequency.logic.formula import Formula
from qra.frequency.openpsa.reading import read_model


class Analysis(NamedTuple):
    results: dict[str, dict[str, Any]]  # what `qra tree --json` prints
    warnings: list[str]


def analyse_model(
    paths: Sequence[str | PathLike[str]],
    *,
    mission_time_h: float = 8760.0,
    cut_sets: bool = True,
    details: int = 0,
    node_limit: int = NODE_LIMIT,
) -> Analysis:
    """Solve the model that the files make together. Raises `QraError` on bad input, and past the limit.

    `details` is how many of the most probable cut sets, and of the most important basic events, to list
    for each top gate. What concerns cut sets is None if they are not asked for, or pass the limit.
    """
    check_node_limit(node_limit)
    if details < 0:
        raise QraError("the number of details is {details}. Give 0 or more.", details=details)
    model = read_model([Path(path) for path in paths], mission_time_h)
    if not model.top_gates and not model.sequences:
        raise QraError(
            "{names}: there is no gate, nor an initiating event with an event tree. Name all of the model's "
            "files.",
            names=listing(paths),
        )
    results: dict[str, dict[str, Any]] = {}
    warnings, values = list(model.warnings), model.probabilities
    for name in model.top_gates:
        subject = located(model.places[name], "for the gate '{name}'", name=name)
        diagram = _build(model.gates[name], node_limit, subject)
        probability = _probability(diagram, values)
        result: dict[str, Any] = {"probability": probability, "minimal_cut_sets": None}
        if details:
            result["most_probable_cut_sets"] = None
            result["importance"] = _importances(diagram, probability, values, details)
        if cut_sets:
            try:
                result |= _cut_sets(diagram, values, details, node_limit)
            except QraError as error:
                warnings.append(Message("{place}, {error}", place=subject, error=error))
        results[name] = result
    for name, (definition, factor, formula) in model.sequences.items():
        subject = located(definition.place, "for the sequence '{name}'", name=name)
        diagram = _build(formula, node_limit, subject)
        results[name] = {"probability": factor * _probability(diagram, values)}
    return Analysis(results, warnings)


def _build(formula: Formula, node_limit: int, subject: str) -> Diagram:
    try:
        return build_diagram([formula], node_limit)
    except QraError as error:
        raise QraError("{place}, {error}", place=subject, error=error) from None


def _probability(diagram: Diagram, values: Mapping[str, float]) -> float:
    return float(diagram.probabilities({name: values[name] for name in diagram.variables})[0])


def _cut_sets(diagram: Diagram, values: Mapping[str, float], details: int, node_limit: int) -> dict[str, Any]:
    # Loading numba takes longer than solving most trees.
    from qra.frequency.logic.cut_sets import minimal_cut_sets

    found = minimal_cut_sets(diagram, node_limit)
    result: dict[str, Any] = {"minimal_cut_sets": found.count(0)}
    if details:
        result["most_probable_cut_sets"] = [
            {"events": sorted(events), "probability": probability}
            for events, probability in islice(found.most_probable(0, values), min(details, found.count(0)))
        ]
    return result


def _importances(
    diagram: Diagram, probability: float, values: Mapping[str, float], count: int
) -> dict[str, dict[str, float | None]]:
    """The `count` basic events with the largest Fussell-Vesely importance, whatever its sign."""
    conditionals = conditional_probabilities(diagram, 0, values)
    # Rounded, so that events of equal importance come in the order of their names.
    weights = {
        name: float(f"{abs(values[name] * given.difference):.11e}") for name, given in conditionals.items()
    }
    return {
        name: {
            "probability": values[name],
            "fussell_vesely": _ratio(values[name] * conditionals[name].difference, probability),
            "birnbaum": conditionals[name].difference,
            "risk_reduction_worth": _ratio(probability, conditionals[name].if_false),
            "risk_achievement_worth": _ratio(conditionals[name].if_true, probability),
        }
        for name in sorted(weights, key=lambda name: (-weights[name], name))[:count]
    }


def _ratio(numerator: float, denominator: float) -> float | None:
    """None in place of an infinity, which JSON lacks."""
    return numerator / denominator if denominator and math.isfinite(numerator / denominator) else None
