"""A route's factors, segment by segment, in the few bytes that static/breakdown.js reads."""

import base64
import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qra.analysis.breakdown.contributions import list_contributions, mean_factors
from qra.analysis.breakdown.explain import RiskBreakdown
from qra.core.arrays import Floats
from qra.report.text.breakdown import describe_accident, describe_path, describe_weather

CODES, DECADES = 65_535, 12  # deaths are kept on a logarithmic scale, to 0.022 %
MAX_PIECES = 20_000  # a run's length must fit in 16 bits


class _Columns:
    """Stores each different column once, as [None, runs of equal values] or [its highest value, codes]."""

    def __init__(self) -> None:
        self.ranks: dict[tuple[float | None, str], int] = {}

    def add(self, values: Floats, may_round: bool = False) -> int:
        single = values.astype("<f4")
        starts = np.flatnonzero(np.append(True, single[1:] != single[:-1]))
        column: tuple[float | None, str]
        if may_round and 3 * len(starts) > len(values) and (top := float(values.max())) > 0:
            decades = np.log10(np.maximum(values / top, 1e-300))
            column = top, _text((CODES * (1 + decades / DECADES)).round().clip(0).astype("<u2"))
        else:
            column = None, _text(single[starts], np.diff(starts, append=len(values)).astype("<u2"))
        return self.ranks.setdefault(column, len(self.ranks))


def _text(*arrays: np.ndarray) -> str:
    return base64.b64encode(b"".join(array.tobytes() for array in arrays)).decode()


def packed_route(
    breakdown: RiskBreakdown, name: str, label: Callable[[str], int], most_bytes: float
) -> dict[str, Any] | None:
    """Neighbouring segments are joined into pieces until the route fits. None if two pieces would not."""
    segments = len(breakdown.study.sources[name].places)
    joined = math.ceil(segments / min(MAX_PIECES, max(most_bytes / 40, 1)))
    while joined < max(segments, 2):
        found = _packed(breakdown, name, label, joined)
        if (size := len(json.dumps(found))) <= most_bytes:
            return found
        joined = max(joined + 1, math.ceil(joined * size / most_bytes))
    return None


def _packed(breakdown: RiskBreakdown, name: str, label: Callable[[str], int], joined: int) -> dict[str, Any]:
    """A piece holds the same weighted means as any stretch, so pieces add up as segments do."""
    study, lethality, columns, contributions = breakdown.study, breakdown.lethality(name), _Columns(), []
    source = study.sources[name]
    pieces, whole = np.arange(len(source.places)) // joined, np.ones(len(source.places))
    for contribution in list_contributions(study, name, breakdown.sequences(name), lethality):
        found = mean_factors(contribution, pieces, whole)
        periods = [
            {
                "share": columns.add(found.period_share[:, period]),
                "path": columns.add(found.path_probability[:, period]),
                "weathers": [
                    [
                        label(describe_weather(study, period_name, weather)),
                        float(f"{contribution.chances[rank, period]:.7g}"),
                        columns.add(found.lethality[:, rank, period], may_round=True),
                    ]
                    for rank, weather in enumerate(contribution.weathers)
                    if found.product[:, rank, period].any()
                ],
            }
            for period, period_name in enumerate(study.periods)
        ]
        has_vehicles = contribution.sequence.vehicles_per_year is not None
        contributions.append(
            {
                "accident": label(describe_accident(contribution.sequence, contribution.where)),
                "words": label(describe_path(contribution.sequence)),
                "length": columns.add(found.weight),
                "vehicles": columns.add(found.vehicles_per_year) if has_vehicles else None,
                "rate": columns.add(found.rate),
                "periods": periods,
            }
        )
    firsts = np.arange(0, len(pieces), joined)
    ends_m = np.column_stack([source.start_m[firsts], source.end_m[np.append(firsts[1:], len(pieces)) - 1]])
    return {
        "joined": joined,
        "endsCm": _text((100 * ends_m).round().astype("<u4")),
        "figure": columns.add(np.bincount(pieces, lethality.figure_by_row).astype(float)),
        "strands": contributions,
        "columns": list(map(list, columns.ranks)),
    }
