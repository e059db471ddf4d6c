"""A route's factors, segment by segment, in the few bytes that page/trace.js reads."""

import base64
import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qra.analysis.breakdown.contributions import factors_of, strands_of
from qra.analysis.breakdown.explain import RiskBreakdown
from qra.core.arrays import Floats
from qra.report.text.breakdown import accident_of, path_of, weather_of

CODES, DECADES = 65_535, 12  # deaths are kept on a logarithmic scale, to 0.022 %
MAX_PIECES = 20_000  # a run's length must fit in 16 bits


class _Columns:
    """Each different column once, as [None, runs of equal values] or [its highest value, codes]."""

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
    return base64.b64encode(b"".join(one.tobytes() for one in arrays)).decode()


def packed_route(
    tracer: RiskBreakdown, name: str, label: Callable[[str], int], most_bytes: float
) -> dict[str, Any] | None:
    """Neighbouring segments are joined until it fits. None if two pieces would not."""
    rows = len(tracer.study.sources[name].places)
    joined = math.ceil(rows / min(MAX_PIECES, max(most_bytes / 40, 1)))
    while joined < max(rows, 2):
        found = _packed(tracer, name, label, joined)
        if (size := len(json.dumps(found))) <= most_bytes:
            return found
        joined = max(joined + 1, math.ceil(joined * size / most_bytes))
    return None


def _packed(tracer: RiskBreakdown, name: str, label: Callable[[str], int], joined: int) -> dict[str, Any]:
    """A piece holds the same weighted means as any stretch, so pieces add up as segments do."""
    study, harm, columns, strands = tracer.study, tracer.harm(name), _Columns(), []
    source = study.sources[name]
    pieces, whole = np.arange(len(source.places)) // joined, np.ones(len(source.places))
    for strand in strands_of(study, name, tracer.ways(name), harm):
        found = factors_of(strand, pieces, whole)
        periods = [
            {
                "share": columns.add(found.period_share[:, period]),
                "path": columns.add(found.path_probability[:, period]),
                "weathers": [
                    [
                        label(weather_of(study, period_name, weather)),
                        float(f"{strand.chances[rank, period]:.7g}"),
                        columns.add(found.harm[:, rank, period], may_round=True),
                    ]
                    for rank, weather in enumerate(strand.weathers)
                    if found.product[:, rank, period].any()
                ],
            }
            for period, period_name in enumerate(study.periods)
        ]
        has_vehicles = strand.way.vehicles_per_year is not None
        strands.append(
            {
                "accident": label(accident_of(strand.way, strand.where)),
                "words": label(path_of(study, strand.way)),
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
        "figure": columns.add(np.bincount(pieces, harm.figure_by_row).astype(float)),
        "strands": strands,
        "columns": list(map(list, columns.ranks)),
    }
