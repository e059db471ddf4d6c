"""Classes of frequency. Each includes its lower bound.

F classes: INERIS report DRA-18-171229-00933A, table 2. Classes A to E: the French order of
29 September 2005, annex 1, as that report's table 1 gives it. The English words are ours.
"""

import math
import re
import unicodedata

from qra.core.messages import Term

MARGIN = 1e-9  # in decades, so that rounding cannot move 0.1 × 1e-3 out of its class
UNDER_THE_TOP = 0.999  # a class excludes its upper bound
LETTERS = {"A": 1, "B": 2, "C": 3, "D": 4, "E": 5}  # the F class just above each lower bound; E has none
TOP_OF_A = 0  # class A has no upper bound: as an input, it stops with F0 (our assumption)
WORDS = {
    "A": Term("common"),
    "B": Term("likely"),
    "C": Term("unlikely"),
    "D": Term("very unlikely"),
    "E": Term("extremely unlikely"),
}
# not translated: these are read, never shown
_FRENCH = {
    "courant": "A",
    "probable": "B",
    "improbable": "C",
    "tres improbable": "D",
    "extremement improbable": "E",
    "extremement peu probable": "E",
}


def frequency_level(frequency_per_year: float) -> float:
    """The x of class Fx, where 10^-(x+1) ≤ f < 10^-x. It is infinite for a frequency of 0."""
    return -math.floor(math.log10(frequency_per_year) + MARGIN) - 1 if frequency_per_year > 0 else math.inf


def probability_level(probability: float) -> float:
    """The whole decades by which a probability lowers a frequency."""
    return math.floor(MARGIN - math.log10(probability)) if probability > 0 else math.inf


def top_of(level: float) -> float:
    """The prudent value of a class."""
    return UNDER_THE_TOP * 10.0**-level


def middle_of(level: float) -> float:
    return 10.0 ** -(level + 0.5)


def f_class(level: float) -> str | None:
    return f"F{level:.0f}" if math.isfinite(level) else None


def letter_class(level: float) -> str:
    return next((letter for letter, most in LETTERS.items() if level <= most), "E")


def parse_f_class(text: str) -> int | None:
    found = re.fullmatch(r"[Ff] ?(-?\d{1,2})", text.strip().replace("−", "-"))
    return int(found[1]) if found else None


def parse_letter_class(text: str) -> str | None:
    """The class that a letter, or its English or French words, stand for."""
    plain = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    names = {name: letter for letter, words in WORDS.items() for name in (letter.lower(), str(words))}
    return (names | _FRENCH).get(plain.strip().lower())
