"""Deaths given an accident, kept apart from how often it happens."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.core.compiled import in_parallel
from qra.risk.fn_curve import FNCurve
from qra.risk.societal.histogram import CLASSES, DeathDistributions, weigh


class Block(NamedTuple):
    """The distributions of deaths for some rows and effects of a source."""

    rows: Integers
    effects: Integers
    fetch: Callable[[], Sequence[np.ndarray]]  # loads them, since a large study's do not all fit in memory

    @property
    def distributions(self) -> DeathDistributions:
        return DeathDistributions(*self.fetch())


class SocietalRisk(NamedTuple):
    total: FNCurve
    by_effect: tuple[FNCurve, ...]
    expected_deaths_per_year: Floats  # (rows, effects)
    max_deaths: Floats  # (rows, effects)


@dataclass(frozen=True, eq=False)
class Consequences:
    """The deaths given each accident. Frequencies (rows, effects, periods) make them risk, with no new sweep.

    At an installation, an effect is swept only at the rows where it has a frequency.
    """

    blocks: tuple[Block, ...]

    def risk(self, frequency_per_year: Floats) -> SocietalRisk:
        self._require_swept(frequency_per_year)
        shape = frequency_per_year.shape[:2]
        sums, expected, most = np.zeros((shape[1], CLASSES, 2)), np.zeros(shape), np.zeros(shape)

        def weigh_block(block: Block) -> Floats | None:
            cells = np.ix_(block.rows, block.effects)
            if not (frequency := np.ascontiguousarray(frequency_per_year[cells])).any():
                return None
            distributions, own = block.distributions, np.full((len(block.effects), CLASSES, 2), 0.0)
            into = np.tile(np.arange(len(own)), (len(block.rows), 1))
            expected[cells] = weigh(distributions, frequency, into, own)
            most[cells] = (distributions.most.swapaxes(0, 1) * (frequency > 0)).max(2)
            return own

        for block, own in zip(self.blocks, in_parallel(weigh_block, self.blocks), strict=True):
            if own is not None:
                sums[block.effects] += own
        return SocietalRisk(FNCurve(sums.sum(0)), tuple(map(FNCurve, sums)), expected, most)

    def by_row(self, frequency_per_year: Floats, rows: Integers) -> Floats:
        """f and f·N (rows, classes, 2) of all effects together."""
        self._require_swept(frequency_per_year)
        sums, rank = np.zeros((len(rows), CLASSES, 2)), np.full(len(frequency_per_year), -1)
        rank[rows] = np.arange(len(rows))
        for block, effects, fetch in self.blocks:
            if (wanted := rank[block] >= 0).any():
                frequency = frequency_per_year[np.ix_(block, effects)] * wanted[:, None, None]
                into = np.repeat((rank[block] * wanted)[:, None], frequency.shape[1], axis=1)
                weigh(DeathDistributions(*fetch()), np.ascontiguousarray(frequency), into, sums)
        return sums

    def by_weather(self, rows: int, footprints: Sequence[int], periods: int) -> list[Floats]:
        """For each effect, its mean deaths in each class times that class's chance: (rows, classes, periods).

        `footprints` is how many each effect has.
        """
        found: list[Floats] = [np.zeros((rows, count, periods)) for count in footprints]
        for block in self.blocks:
            for effect, means in zip(block.effects, block.distributions.means, strict=True):
                count = min(footprints[effect], means.shape[1])
                found[effect][block.rows, :count] = means[:, :count]
        return found

    def _require_swept(self, frequency_per_year: Floats) -> None:
        swept = sum(len(rows) * len(effects) for rows, effects, _ in self.blocks)
        if swept < frequency_per_year[..., 0].size:
            missed = frequency_per_year.sum(2) > 0
            for rows, effects, _ in self.blocks:
                missed[np.ix_(rows, effects)] = False
            if missed.any():
                raise ValueError("an effect has a frequency at a row where it had none when it was swept")
