"""The wind rose: how likely each weather class and direction is in each period."""

import math
import re
from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Floats


def class_name(stability: str, wind_speed_m_s: float) -> str:
    return f"{stability.upper()}{wind_speed_m_s:g}"


def normalise_class(text: str) -> str:
    """`d5.0`, `D5,0` and `D 5` are `D5`."""
    match = re.fullmatch(r"([A-Za-z][A-Za-z/-]*) ?(\d+\.?\d*)", text.strip().replace(",", "."))
    return class_name(match[1], float(match[2])) if match else text


@dataclass(frozen=True, eq=False)
class WindRose:
    """The probability of each weather class and wind direction.

    Its sectors are headings: the bearings towards which the wind blows, clockwise from true north.
    They are equal, and the first starts at `first_edge_rad`.
    """

    classes: tuple[str, ...]
    probability: Floats  # (classes, periods, sectors); sums to 1 in each period
    first_edge_rad: float

    @classmethod
    def uniform(cls, periods: int) -> "WindRose":
        return cls((), np.ones((1, periods, 1)), 0.0)

    @property
    def sectors(self) -> int:
        return self.probability.shape[2]

    def whole_sectors(self, at_least: float, multiple: int = 1) -> int:
        """The least number of headings, `at_least` or more, that is a multiple of `multiple` and sectors."""
        unit = math.lcm(self.sectors, multiple)
        return unit * math.ceil(at_least / unit)

    def by_sector(self, weather: str | None) -> Floats:
        """Probability (periods, sectors) of one class, or of all together."""
        return self.probability.sum(0) if weather is None else self.probability[self.classes.index(weather)]

    def by_heading(self, weather: str | None, headings: int) -> Floats:
        """Probability (periods, headings) in equal slices from `first_edge_rad`: one, or whole sectors."""
        sectors = self.by_sector(weather)
        if headings == 1:
            return sectors.sum(1, keepdims=True)
        split = headings // self.sectors
        return np.repeat(sectors / split, split, axis=1)

    def cumulative(self, weather: str | None, heading_rad: Floats) -> Floats:
        """Probability (periods, ...) from `first_edge_rad` to a heading. Each whole turn adds the total."""
        turns, position = np.divmod((heading_rad - self.first_edge_rad) / (2 * np.pi), 1)
        edges = np.linspace(0, 1, self.sectors + 1)
        sums = np.pad(self.by_sector(weather).cumsum(1), ((0, 0), (1, 0)))
        return np.array([turns * period[-1] + np.interp(position, edges, period) for period in sums])
