"""What agencies write in place of a number of people."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.core.messages import Message, Warn, listing
from qra.io.numbers import parse_number
from qra.population.reading import Stated

# Nobody, or too few to publish: the ground is surveyed. Sources are in docs/population.md.
SECRET = {-1.0, -9.0, -8888.0, -99997.0, "-", "–", "—", ".", "..", "x", "*", "s", "c"}
MISSING = {
    -99.0,
    -200.0,
    -999.0,
    -9999.0,
    -99995.0,
    -99999.0,
    "...",
    "…",
    ":",
    "na",
    "n/a",
    "nan",
    "null",
    "nd",
}
_FEW = re.compile(r"(<=?|≤) ?([1-9]|1\d|20)")
_PLAIN = re.compile(r"(?:\d[\d.,]*+\n|\n)*+", re.ASCII)
_DENSITY = re.compile(
    r"densit|densid|dicht|(?<![a-z])(pd|dens)(?![a-z])|(per|par|pro|/)[ _]?(sq|km|ha\b)|_km2|km²"
)


def _key(code: str | float) -> str | float:
    number = parse_number(code) if isinstance(code, str) else code
    return str(code).strip().casefold() if np.isnan(number) else number


class Codes:
    """Finds the codes in a column, and counts them."""

    def __init__(self, declared: Sequence[str | float]) -> None:
        self._declared = {_key(code) for code in declared}
        self.found: Counter[str] = Counter()

    def find(self, texts: pd.Series) -> tuple[Booleans, Booleans]:
        """Where a cell is secret, and where it is missing."""
        index, labels = pd.factorize(texts)
        kinds, counts = np.zeros(len(labels), int), np.bincount(index)
        if self._declared or not _PLAIN.fullmatch("\n".join(labels) + "\n"):
            for rank, label in enumerate(labels):
                key = _key(label)
                if key in SECRET or _FEW.fullmatch(label):
                    kinds[rank] = 1
                elif key in MISSING or key in self._declared:
                    kinds[rank] = 2
                if kinds[rank]:
                    self.found[label] += int(counts[rank])
        return kinds[index] == 1, kinds[index] == 2

    def report(self, origin: object, warn: Warn) -> None:
        if unstated := [code for code in self.found if _key(code) not in self._declared]:
            counts = listing(
                (Message("'{code}' in {found:,}", code=code, found=self.found[code]) for code in unstated), 8
            )
            codes = ", ".join(f'"{code}"' for code in unstated)
            warn(
                "{origin} has codes for secret or missing numbers, which count as nobody: {counts} of its "
                "rows. If that is right, add `no_data: [{codes}]`.",
                origin=origin,
                counts=counts,
                codes=codes,
            )

    def phrase(self) -> str:
        return (
            Message(", {total:,} coded as secret or missing", total=self.found.total()) if self.found else ""
        )


CURE = "If it stands for a secret or missing number, list it in `no_data`."


def refuse_negative(
    people: Floats, texts: pd.Series, error: Callable[[int, str], QraError], most: float
) -> None:
    if (wrong := (people < 0) | (people > most)).any():
        first = int(wrong.argmax())
        raise error(
            texts.index[first],
            Message("'{text}' is not a number of people. {cure}", text=texts.iloc[first], cure=CURE),
        )


def warn_if_density(origin: str, notes: str, stated: Stated, warn: Warn) -> None:
    """`notes` are a column's name, or a raster's metadata."""
    if stated.unit is None and _DENSITY.search(f"{PurePath(origin).name} {notes}".casefold()):
        warn(
            "the names or notes of {origin} speak of a density, and its values are read as numbers of "
            "people. Add `unit: per_km2` or `per_ha` if they are densities, or else `unit: people`.",
            origin=origin,
        )
