"""The probability and gravity scales of the order of 29 September 2005, and the MMR grid.

The gravity scale and the grid are second-hand, from sections III.3 and III.4 of the APR/AQR method document.
"""

from collections.abc import Sequence

import numpy as np

from qra.core.arrays import Booleans, Floats, Integers
from qra.frequency.bowtie.classes import frequency_level, letter_class

GRAVITIES = ("moderate", "serious", "important", "catastrophic", "disastrous")
CELLS = ("acceptable", "mmr-1", "mmr-2", "no-partial", "no-1", "no-2", "no-3", "no-4")  # from best to worst
CLASSES = "EDCBA"
GRID = {
    "disastrous": ("mmr-2", "no-1", "no-2", "no-3", "no-4"),
    "catastrophic": ("mmr-1", "mmr-2", "no-1", "no-2", "no-3"),
    "important": ("mmr-1", "mmr-1", "mmr-2", "no-1", "no-2"),
    "serious": ("acceptable", "acceptable", "mmr-1", "mmr-2", "no-1"),
    "moderate": ("acceptable", "acceptable", "acceptable", "acceptable", "mmr-1"),
}
MAX_IN_RANK_2 = 5
ROUNDING = 1e-9
NOBODY = 1e-6  # fewer people are the rounding of areas


def classify_frequency(frequency_per_year: float) -> str:
    """The probability class, from A to E."""
    return letter_class(frequency_level(frequency_per_year))


def gravity_rank(sels: Floats, sel: Floats, sei: Floats, lethal_outside: Booleans) -> Integers:
    """The index in GRAVITIES, from the people outside the site who are within each threshold.

    A number that the order puts in two levels (10 within the SEL, 100 within the SEI) takes the graver.
    """
    over, at_least = 1 + ROUNDING, 1 - ROUNDING
    levels = (
        (sels > 10 * over) | (sel > 100 * over) | (sei > 1000 * over),
        (sels > over) | (sel >= 10 * at_least) | (sei >= 100 * at_least),
        (sels > NOBODY) | (sel > over) | (sei >= 10 * at_least),
        lethal_outside | (sel > NOBODY) | (sei >= at_least),
    )
    return np.select(levels, (4, 3, 2, 1), 0)


def mmr_cell(gravity: str, probability_class: str, is_new: bool) -> str:
    if is_new and (gravity, probability_class) == ("disastrous", "E"):
        return "no-partial"
    return GRID[gravity][CLASSES.index(probability_class)]


def overall_cell(cells: Sequence[str]) -> str:
    """The worst cell, where more than five accidents in rank 2 count as one in `no-1`."""
    crowded = ["no-1"] if cells.count("mmr-2") > MAX_IN_RANK_2 else []
    return max([CELLS[0], *cells, *crowded], key=CELLS.index)
