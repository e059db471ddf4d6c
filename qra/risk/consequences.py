"""Deaths given an accident, kept apart from how often it happens."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.arrays import Floats
from qra.risk.curves import Curve
from qra.risk.tally import CLASSES, Distributions, weigh


class Block(NamedTuple):
    rows: slice
    effects: tuple[Distributions, ...]


class SocietalRisk(NamedTuple):
    total: Curve
    by_effect: tuple[Curve, ...]
    expected_deaths_per_year: Floats  # (rows, effects)
    max_deaths: Floats  # (rows, effects)


@dataclass(frozen=True, eq=False)
class Consequences:
    """Any set of frequencies (rows, effects, periods) turns these into risk, with no new sweep."""

    blocks: tuple[Block, ...]

    def risk(self, frequency_per_year: Floats) -> SocietalRisk:
        rows, effects, _ = frequency_per_year.shape
        sums, expected, most = (
            np.zeros((effects, CLASSES, 2)),
            np.zeros((effects, rows)),
            np.zeros((effects, rows)),
        )
        for block in self.blocks:
            for effect, given in enumerate(block.effects):
                frequency = np.ascontiguousarray(frequency_per_year[block.rows, effect])
                weigh(given, frequency, np.full(len(frequency), effect), sums, expected[effect, block.rows])
                most[effect, block.rows] = (given.most * (frequency > 0)).max(1)
        return SocietalRisk(Curve(sums.sum(0)), tuple(map(Curve, sums)), expected.T, most.T)

    def by_row(self, frequency_per_year: Floats, first: int, last: int) -> Floats:
        """f and f·N (rows, classes, 2) of all effects together, for rows `first` to `last` inclusive."""
        sums = np.zeros((last + 1 - first, CLASSES, 2))
        for block in self.blocks:
            into = np.arange(block.rows.start, block.rows.stop) - first
            wanted = (into >= 0) & (into < len(sums))
            for effect, given in enumerate(block.effects if wanted.any() else ()):
                frequency = frequency_per_year[block.rows, effect] * wanted[:, None]
                weigh(given, frequency, into * wanted, sums, np.zeros(len(into)))
        return sums
