"""Holding an F-N curve against an acceptability line."""

from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Floats
from qra.risk.fn_curve import FNCurve
from qra.risk.societal.consequences import Consequences
from qra.risk.societal.histogram import SAME_DEATHS
from qra.risk.source import Source
from qra.risk.worst_stretches import Window, highest_scoring

AREA_TO_DEATHS = 10_000.0  # our assumption: the area under a line of slope −1 has no end


@dataclass(frozen=True)
class FNCriterion:
    """F = frequency_per_year × (N / at_deaths)^slope, from `from_deaths` up."""

    name: str
    frequency_per_year: float
    at_deaths: float
    slope: float
    from_deaths: float
    per_length_m: float | None
    applies_to: str
    source: str
    status: str

    def at(self, deaths: Floats) -> Floats:
        return self.frequency_per_year * (deaths / self.at_deaths) ** self.slope

    def covers(self, source: Source) -> bool:
        kinds = "routes" if self.per_length_m else self.applies_to
        return kinds in ("all", f"{source.kind}s")

    def ratios(self, sums: Floats) -> Floats:
        """Curve over line at each step, from sums (..., classes, 2); 0 where the line does not apply."""
        frequency, weighted = sums[..., 0], sums[..., 1]
        deaths = weighted / np.where(frequency > 0, frequency, 1)
        counted = deaths >= self.from_deaths * (1 - SAME_DEATHS)
        at_least = np.cumsum(frequency[..., ::-1], axis=-1)[..., ::-1]
        ratios = np.zeros_like(at_least)
        ratios[counted] = at_least[counted] / self.at(deaths[counted])
        return ratios


@dataclass(frozen=True, eq=False)
class Assessment:
    line: FNCriterion
    window: Window | None  # the stretch that a line per length is held against
    highest_ratio: float
    at_deaths: float | None
    margin_area_deaths_per_year: float
    excess_area_decades2: float
    area_to_deaths: float

    @property
    def is_exceeded(self) -> bool:
        return self.highest_ratio > 1


def assess(
    line: FNCriterion, source: Source, consequences: Consequences, total: FNCurve, to_deaths: float
) -> Assessment:
    """A line per length is held against the stretch that comes closest to it, or goes furthest above."""
    window = None
    if line.per_length_m:
        window = highest_scoring(
            source, consequences, lambda sums: line.ratios(sums).max(-1), line.from_deaths, line.per_length_m
        )
    curve = window.curve if window else total
    ratios = line.ratios(curve.sums)
    frequency, weighted = curve.sums[ratios.argmax()]
    at_deaths = float(weighted / frequency) if ratios.any() else None
    to_deaths = max(to_deaths, line.from_deaths)
    return Assessment(line, window, float(ratios.max()), at_deaths, *areas(line, curve, to_deaths), to_deaths)


def areas(line: FNCriterion, curve: FNCurve, to_deaths: float) -> tuple[float, float]:
    """∫ (line − curve) dN, and the area of the curve above the line on log-log axes."""
    deaths, at_least = curve.steps
    edges = np.clip(np.append(0, deaths), line.from_deaths, to_deaths)
    power, span = line.slope + 1, np.log(to_deaths / line.from_deaths)
    start = float(line.at(np.array(line.from_deaths))) * line.from_deaths
    under_line = start * (np.expm1(power * span) / power if power else span)
    # On log-log axes each step is level and the line straight, so the excess is a difference of triangles.
    left, right = (np.maximum(0, np.log10(at_least / line.at(ends))) for ends in (edges[:-1], edges[1:]))
    return float(under_line - at_least @ np.diff(edges)), float(
        (right**2 - left**2).sum() / (-2 * line.slope)
    )
