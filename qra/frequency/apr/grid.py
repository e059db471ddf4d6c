"""The scales of the APR method. All are primary: read in its part II and annex 3.

The method is a French note on the risk analysis (APR and AQR) of a hazard study. It credits its classes
of probability to the order of 29 September 2005, but not its gravities or grid. The English words are ours.
"""

from collections.abc import Iterable

from qra.core.messages import Message, Term
from qra.frequency.bowtie.classes import frequency_level, letter_class

STAGES = ("potential", "residual", "improved")
CLASSES = ("E", "D", "C", "B", "A")
# By gravity, then from class E to class A (II.4).
LEVELS = {5: (1, 1, 1, 1, 1), 4: (2, 2, 1, 1, 1), 3: (3, 2, 2, 2, 1), 2: (3, 3, 3, 2, 2), 1: (3, 3, 3, 3, 3)}
LEVEL_WORDS = {1: Term("significant"), 2: Term("intermediate"), 3: Term("acceptable")}
# The largest risk reduction factor of one barrier (annex 3), and the category's French name.
# not translated: a worksheet may have either name
CATEGORIES = {
    "control system": (10, "système de conduite"),
    "safety system": (100, "système instrumenté de sécurité"),
    "safety device": (100, "dispositif de sécurité"),
    "construction": (100, "mesure constructive"),
    "operator check": (10, "pré-dérive"),
    "independent check": (100, "pré-dérive par un tiers"),
    "human recovery": (10, "rattrapage de dérive"),
}
HIGHEST_FACTOR = max(ceiling for ceiling, _ in CATEGORIES.values())
STUDIED_FROM_GRAVITY = 3
RULE = Message(
    "A scenario goes on to the detailed study if its gravity is {gravity} or more at any stage, "
    "whatever its frequency and barriers. This is the widest reading of the method.",
    gravity=STUDIED_FROM_GRAVITY,
)
AND_NOTE = Message(
    "The APR convention multiplies the inputs of an AND. That is right only if they are independent, and "
    "all but one are probabilities: two yearly frequencies need their durations, as in a bow-tie."
)


def probability_class(frequency_per_year: float) -> str:
    return letter_class(frequency_level(frequency_per_year))


def risk_level(gravity: int, frequency_per_year: float) -> int:
    """The level of risk in the grid, from 1, the worst, to 3."""
    return LEVELS[gravity][CLASSES.index(probability_class(frequency_per_year))]


def needs_detailed_study(gravities: Iterable[int]) -> bool:
    """We follow III.1, which asks only for the gravity. II.4 adds level 1 or 2, and names no stage."""
    return max(gravities) >= STUDIED_FROM_GRAVITY
