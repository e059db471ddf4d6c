"""The codes that statistics agencies write in place of a number of people, and other doubtful values."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from qra.core.arrays import Booleans
from qra.core.errors import QraError
from qra.core.messages import Message, Warn, listing
from qra.io.numbers import parse_number
from qra.population.reading import FileOptions

# A secret cell was surveyed, and has nobody or too few to publish. Sources are in docs/population.md.
SECRET = {-1.0, -9.0, -8888.0, -99997.0, "-", "–", "—", ".", "..", "x", "*", "s", "c"}
MISSING_NUMBERS = {-99.0, -200.0, -999.0, -9999.0, -99995.0, -99999.0}
MISSING_WORDS = {"...", "…", ":", "na", "n/a", "nan", "null", "nd"}
_FEW = re.compile(r"(<=?|≤) ?([1-9]|1\d|20)")
_PLAIN = re.compile(r"(?:\d[\d.,]*+\n|\n)*+", re.ASCII)
_DENSITY = re.compile(
    r"densit|densid|dicht|(?<![a-z])(pd|dens)(?![a-z])|(per|par|pro|/)[ _]?(sq|km|ha\b)|_km2|km²"
)


def _normalised(code: str | float) -> str | float:
    number = parse_number(code) if isinstance(code, str) else code
    return str(code).strip().casefold() if np.isnan(number) else number


class NoDataCodes:
    """Finds the codes in a column, and counts them."""

    def __init__(self, declared: Sequence[str | float]) -> None:
        self._declared = {_normalised(code) for code in declared}
        self.found: Counter[str] = Counter()

    def find(self, texts: pd.Series) -> tuple[Booleans, Booleans]:
        """Where a cell is secret, and where it is missing."""
        index, labels = pd.factorize(texts)
        kinds, counts = np.zeros(len(labels), int), np.bincount(index)
        if self._declared or not _PLAIN.fullmatch("\n".join(labels) + "\n"):
            for rank, label in enumerate(labels):
                key = _normalised(label)
                if key in SECRET or _FEW.fullmatch(label):
                    kinds[rank] = 1
                elif key in MISSING_NUMBERS or key in MISSING_WORDS or key in self._declared:
                    kinds[rank] = 2
                if kinds[rank]:
                    self.found[label] += int(counts[rank])
        return kinds[index] == 1, kinds[index] == 2

    def report(self, origin: object, warn: Warn) -> None:
        if unstated := [code for code in self.found if _normalised(code) not in self._declared]:
            counts = (Message("'{code}' in {rows:,}", code=code, rows=self.found[code]) for code in unstated)
            warn(
                "{origin} has codes for secret or missing numbers, which count as nobody: {counts} of its "
                "rows. If that is right, add `no_data: [{codes}]`.",
                origin=origin,
                counts=listing(counts, 8),
                codes=", ".join(f'"{code}"' for code in unstated),
            )

    def noted_in(self, description: str) -> str:
        """How a file was read, followed by the count of its codes if it has any."""
        if not self.found:
            return description
        return Message(
            "{form}, {count:,} coded as secret or missing", form=description, count=self.found.total()
        )


NO_DATA_CURE = Message("If it stands for a secret or missing number, list it in `no_data`.")


def with_no_data_cure(error: QraError) -> QraError:
    """Suggest `no_data` if a reader's error is about a cell that holds no number."""
    return QraError(error.message + " " + NO_DATA_CURE) if _is_about_a_non_number(error.message) else error


def _is_about_a_non_number(message: object) -> bool:
    if not isinstance(message, Message):
        return False
    found = "is not a number" in message.template  # not translated
    return found or any(map(_is_about_a_non_number, message.fields.values()))


def warn_if_density(origin: str, notes: str, options: FileOptions, warn: Warn) -> None:
    """Warn if the file's name or `notes` (a column's name, or a raster's metadata) suggest densities."""
    if options.unit is None and _DENSITY.search(f"{PurePath(origin).name} {notes}".casefold()):
        warn(
            "the names or notes of {origin} speak of a density, and its values are read as numbers of "
            "people. Add `unit: per_km2` or `per_ha` if they are densities, or else `unit: people`.",
            origin=origin,
        )
