"""Deaths given an accident, kept apart from how often it happens."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.arrays import Floats, Integers
from qra.risk.curves import Curve
from qra.risk.tally import CLASSES, Distributions, weigh


class Block(NamedTuple):
    rows: slice
    given: Distributions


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
        effects = frequency_per_year.shape[1]
        sums, expected, most = np.zeros((effects, CLASSES, 2)), [], []
        for rows, given in self.blocks:
            frequency = np.ascontiguousarray(frequency_per_year[rows])
            expected.append(weigh(given, frequency, np.tile(np.arange(effects), (len(frequency), 1)), sums))
            most.append((given.most.swapaxes(0, 1) * (frequency > 0)).max(2))
        return SocietalRisk(Curve(sums.sum(0)), tuple(map(Curve, sums)), np.vstack(expected), np.vstack(most))

    def by_row(self, frequency_per_year: Floats, rows: Integers) -> Floats:
        """f and f·N (rows, classes, 2) of all effects together."""
        sums, rank = np.zeros((len(rows), CLASSES, 2)), np.full(len(frequency_per_year), -1)
        rank[rows] = np.arange(len(rows))
        for block, given in self.blocks:
            if (wanted := rank[block] >= 0).any():
                frequency = np.ascontiguousarray(frequency_per_year[block] * wanted[:, None, None])
                into = np.repeat((rank[block] * wanted)[:, None], frequency.shape[1], axis=1)
                weigh(given, frequency, into, sums)
        return sums
