"""What the terminal and the workbook both say of an APR."""

from collections.abc import Mapping
from typing import Any

from qra.frequency.apr.grid import LEVEL_WORDS
from qra.report.plots.style import GRID_COLOURS

RANGES = {"E": "under 1e-5", "D": "from 1e-5", "C": "from 1e-4", "B": "from 1e-3", "A": "from 1e-2"}
COLOURS = {level: colour[1:].upper() for level, colour in GRID_COLOURS.items()}
LEGEND = (
    f"Levels, in brackets: {', '.join(f'{level} {words}' for level, words in LEVEL_WORDS.items())}. "
    "Frequencies are per year."
)


def grid_cell(cell: Mapping[str, Any]) -> str:
    return f"[{cell['level']}] {', '.join(cell['scenarios'])}".strip()


def conclusion(analysis: Mapping[str, Any]) -> list[str]:
    with_and = ", ".join(one["id"] for one in analysis["scenarios"] if one["uses_and"])
    return [
        f"To the detailed study: {', '.join(analysis['detailed_study']) or 'none'}.",
        analysis["detailed_study_rule"],
        *(f"{with_and}: {note}" for note in analysis["notes"]),
    ]
