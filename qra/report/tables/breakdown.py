"""Explanations as one table."""

from collections.abc import Sequence

import pandas as pd

from qra.analysis.breakdown.explain import Explanation
from qra.report.text.breakdown import product_key, record_of
from qra.study.load import LoadedStudy

_TEXTS = ("name", "cargo", "equipment", "path", "outcome", "victims", "tunnel", "portal", "period", "weather")
_CHANCES = ("path_probability", "period_share", "weather_probability")


def frame_of(study: LoadedStudy, answers: Sequence[Explanation]) -> pd.DataFrame:
    """It has its columns even where nobody is harmed."""
    key, rows = product_key(answers[0]), []
    for found in answers:
        rows += [{"name": found.name} | record_of(study, found, part) for part in found.parts]
        if found.has_remainder:
            rows.append({"name": found.name, "path": "not traced", key: found.remainder})
    harm = "mean_deaths" if answers[0].receptor is None else "death_probability"
    numbers = ["vehicles_per_year", "length_km", "rate", *_CHANCES, harm, key, "share"]
    columns = [*_TEXTS, *numbers[:3], "rate_unit", *numbers[3:]]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(numbers, float))
