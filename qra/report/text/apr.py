"""The words and colours of an APR's grids, which the terminal, the workbook and the page share."""

from collections.abc import Mapping
from typing import Any

from qra.core.messages import Message, Term, join
from qra.frequency.apr.grid import LEVEL_WORDS

# By level of a risk grid, the worst and darkest first.
GRID_COLOURS = {1: "#ee9272", 2: "#fbd877", 3: "#edf5fb"}
COLOURS = {level: colour[1:].upper() for level, colour in GRID_COLOURS.items()}
RANGES = {
    "E": Message("under 1e-5"),
    "D": Message("from 1e-5"),
    "C": Message("from 1e-4"),
    "B": Message("from 1e-3"),
    "A": Message("from 1e-2"),
}
LEGEND = Message(
    "Levels, in brackets: {levels}. Frequencies are per year.",
    levels=join(", ", (f"{level} " + Term(words) for level, words in LEVEL_WORDS.items())),
)


def grid_cell(cell: Mapping[str, Any]) -> str:
    return f"[{cell['level']}] {', '.join(cell['scenarios'])}".strip()


def conclusion(analysis: Mapping[str, Any]) -> list[Message]:
    with_and = ", ".join(scenario["id"] for scenario in analysis["scenarios"] if scenario["uses_and"])
    return [
        Message(
            "To the detailed study: {names}.", names=", ".join(analysis["detailed_study"]) or Message("none")
        ),
        analysis["detailed_study_rule"],
        *(Message("{name}: {text}", name=with_and, text=note) for note in analysis["notes"]),
    ]
