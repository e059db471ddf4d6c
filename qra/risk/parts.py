"""Splitting an installation into parts that can be computed apart, each with its own reach."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.risk.source import Source


class Selection(NamedTuple):
    """Some rows and effects of an installation, and the source that they make alone."""

    rows: Integers
    effects: Integers
    source: Source


class Term(NamedTuple):
    """Frequencies that factor: the yearly frequency of each row, times one mix of effects and periods."""

    rows: Integers
    per_year: Floats
    mix: Floats  # (effects, periods); sums to 1


def independent_parts(source: Source) -> list[Selection]:
    """Effects that happen at the same rows. No effect is in two parts, so no footprint is prepared twice."""
    happens, parts = source.happens.T, []
    for effects in _alike(rows.tobytes() for rows in happens):
        if len(rows := np.flatnonzero(happens[effects[0]])):
            names = tuple(source.effects[effect] for effect in effects)
            frequency = source.frequency_per_year[np.ix_(rows, effects)]
            alone = Source(source.name, names, source.places[rows], source.to_ground[rows], frequency)
            parts.append(Selection(rows, effects, alone))
    return parts


def terms_of(source: Source) -> list[Term]:
    """Terms that add up to the source's frequencies. Each effect and period is in one at most."""
    frequency = source.frequency_per_year.reshape(len(source.places), -1)
    totals, terms = frequency.sum(0), []
    used = np.flatnonzero(totals > 0)
    signatures = np.log(np.maximum(frequency[:, used] / totals[used], 1e-300)).round(9)
    for alike in _alike(signature.tobytes() for signature in signatures.T):
        columns, mix = used[alike], np.zeros(len(totals))
        mix[columns] = totals[columns] / totals[columns].sum()
        per_year = frequency[:, columns].sum(1)
        rows = np.flatnonzero(per_year)
        terms.append(Term(rows, per_year[rows], mix.reshape(len(source.effects), -1)))
    return terms


def _alike(keys: Iterable[Hashable]) -> list[Integers]:
    ranks: dict[Hashable, list[int]] = {}
    for rank, key in enumerate(keys):
        ranks.setdefault(key, []).append(rank)
    return [np.array(same) for same in ranks.values()]
