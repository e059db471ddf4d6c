"""Counting accidents by their number of deaths."""

import math
from typing import NamedTuple

import numpy as np
from numba.typed import List

from qra.core.arrays import Floats, Integers
from qra.core.compiled import compiled, compiled_bare

POWERS_OF_TEN = range(-2, 8)  # under 0.01 deaths, accidents share the first class and are left out of curves
NO_DEATHS = 1e-9
MAX_OCCASIONS = 16  # occasional layers hit by one accident; each doubles the work
ROWS_PER_RUN = 4  # tallied together by `count_plainly`: few enough to stay in the nearest cache
SAME_DEATHS = 2e-6  # 10 deaths computed as 9.999999 are 10


def _class_edges() -> Floats:
    """Lower edges at most 0.99 % apart, which include 1, 2, ... 9 times every power of ten."""
    decade = np.concatenate(
        [
            np.geomspace(
                digit, digit + 1, math.ceil(math.log1p(1 / digit) / math.log(1.0099)), endpoint=False
            )
            for digit in range(1, 10)
        ]
    )
    return np.concatenate([[0.0], *(decade * 10.0**power for power in POWERS_OF_TEN)])


CLASS_EDGES = _class_edges()
CLASSES = len(CLASS_EDGES)
# The leading 16 bits of a single-precision number fix it within 0.8 %, so within two classes.
_NEXT_EDGE = np.append(CLASS_EDGES[1:] * (1 - SAME_DEATHS), np.inf).astype(np.float32)
_LEADING = (np.arange(0x7F80, dtype=np.uint32) << 16).view(np.float32)
_FIRST_GUESS = np.searchsorted(_NEXT_EDGE, _LEADING, side="right").astype(np.uint16)


class FatalityHistogram(NamedTuple):
    """Scratch space for a few rows: probability and probability × deaths per class."""

    sums: Floats  # (rows, periods, classes, 2)
    most: Floats  # (rows, periods)
    mean: Floats  # (rows, periods): probability × deaths, of the last footprint alone

    @classmethod
    def empty(cls, rows: int, periods: int) -> "FatalityHistogram":
        # Filled, not left to the system: adding to untouched memory would fault every page twice.
        return cls(np.full((rows, periods, CLASSES, 2), 0.0), *np.zeros((2, rows, periods)))


class Weights(NamedTuple):
    """For each accident: its row in the block, its site, and its share of the row's frequency."""

    row: Integers
    site: Integers
    share: Floats


class Jumps(NamedTuple):
    """Headings at which a point target passes from one arc of the footprint to the next."""

    starts: Integers  # of each accident's jumps
    heading: Floats  # in headings from the first edge, in order
    state: Integers
    change: Floats  # (jumps, periods), in deaths
    initial: Floats  # (accidents, states, periods), at the first edge


@compiled
def class_of(deaths: float) -> np.uint64:
    single = np.float32(deaths)
    guess = np.uint64(_FIRST_GUESS[single.view(np.uint32) >> np.uint32(16)])
    return guess + np.uint64(single >= _NEXT_EDGE[guess])


@compiled_bare
def count_crowds(deaths: Floats, weights: Weights, wind: Floats, tally: FatalityHistogram) -> None:
    """`deaths` is (sites, periods, headings), and `wind` the probability (periods, headings)."""
    sums = tally.sums
    rows, sites, shares = weights
    for accident in range(len(rows)):
        row, share = np.uint64(rows[accident]), shares[accident]
        for period in range(wind.shape[0]):
            own, chances, into = deaths[sites[accident], period], wind[period], sums[row, period]
            most, mean = np.float32(0.0), 0.0
            for heading in range(wind.shape[1]):
                killed, probability = own[heading], share * chances[heading]
                if killed > NO_DEATHS and probability > 0:
                    index = class_of(killed)
                    into[index, 0] += probability
                    into[index, 1] += probability * killed
                    most, mean = max(most, killed), mean + probability * killed
            tally.most[row, period] = max(tally.most[row, period], most)
            tally.mean[row, period] += mean


@compiled
def count_states(
    deaths: Floats,
    jumps: Jumps,
    time_shares: Floats,
    weights: Weights,
    wind: Floats,
    tally: FatalityHistogram,
) -> bool:
    """As `count_crowds`, with point targets and occasional layers; False if those are too many.

    `deaths` is (first states, sites, periods, headings). State 0 is always there, and each other
    for its share of the time (states, periods).
    """
    sums = tally.sums
    starts, jump_heading, jump_state, change = jumps.starts, jumps.heading, jumps.state, jumps.change
    states = len(time_shares)
    targets = np.empty(states)
    outcomes, chances = np.empty(2**MAX_OCCASIONS), np.empty(2**MAX_OCCASIONS)
    rows, sites, shares = weights
    for accident in range(len(rows)):
        row = rows[accident]
        for period in range(wind.shape[0]):
            for state in range(states):
                targets[state] = jumps.initial[accident, state, period]
            jump, heading, position, most = starts[accident], 0, 0.0, tally.most[row, period]
            while heading < wind.shape[1]:
                jumping = jump < starts[accident + 1] and jump_heading[jump] < heading + 1
                end = jump_heading[jump] if jumping else heading + 1.0
                if end - position > 1e-9 and wind[period, heading] > 0:
                    outcomes[0] = 0.0
                    chances[0], count = shares[accident] * wind[period, heading] * (end - position), 1
                    for state in range(states):
                        killed = targets[state]
                        if state < len(deaths):
                            killed += deaths[state, sites[accident], period, heading]
                        there = time_shares[state, period]
                        if killed <= NO_DEATHS or there == 0:
                            continue
                        if there == 1:
                            for case in range(count):
                                outcomes[case] += killed
                            continue
                        if count == len(outcomes):
                            return False
                        for case in range(count):
                            outcomes[count + case] = outcomes[case] + killed
                            chances[count + case] = chances[case] * there
                            chances[case] *= 1 - there
                        count *= 2
                    for case in range(count):
                        if outcomes[case] > 0:
                            index = class_of(outcomes[case])
                            sums[row, period, index, 0] += chances[case]
                            sums[row, period, index, 1] += chances[case] * outcomes[case]
                            tally.mean[row, period] += chances[case] * outcomes[case]
                            most = max(most, outcomes[case])
                position = end
                if jumping:
                    targets[jump_state[jump]] += change[jump, period]
                    jump += 1
                else:
                    heading += 1
            tally.most[row, period] = most
    return True


class Distributions(NamedTuple):
    """The deaths given an accident, over a block of rows: a sparse list per effect, row and period."""

    spans: Integers  # (effects, rows, periods, 2): where each list starts and ends
    most: Floats  # (effects, rows, periods)
    entries: Floats  # (n, 2): for each class met, probability and probability × deaths
    means: Floats  # (effects, rows, footprints of an effect, periods): each one's part of the mean deaths

    @classmethod
    def with_room(cls, effects: int, rows: int, footprints: int, periods: int) -> "Distributions":
        """Memory that is never written costs nothing."""
        shape = (effects, rows, periods)
        entries = np.empty((math.prod(shape) * CLASSES + 1, 2), np.float32)
        return cls(
            np.zeros((*shape, 2), np.int64),
            np.zeros(shape),
            entries,
            np.zeros((effects, rows, footprints, periods)),
        )

    def trim(self) -> None:
        self.entries.resize((self.spans.max(), 2), refcheck=False)


@compiled_bare
def collect(tally: FatalityHistogram, effect: int, first_row: int, filled: int, into: Distributions) -> int:
    """Empty the tally into the lists of one effect, after `filled` entries, and return the new number."""
    sums, spans, entries = tally.sums, into.spans[effect, first_row:], into.entries
    rows, periods = min(len(spans), len(sums)), sums.shape[1]
    count = np.uint64(filled)
    for row in range(rows):
        for period in range(periods):
            spans[row, period, 0], most = count, tally.most[row, period]
            for index in range(np.int64(class_of(most)) + 1):
                # Writing always and advancing only when filled avoids a branch that cannot be predicted.
                probability = np.float32(sums[row, period, index, 0])
                entries[count, 0], entries[count, 1] = probability, sums[row, period, index, 1]
                count += np.uint64(probability > 1e-30)
                sums[row, period, index, 0] = sums[row, period, index, 1] = 0.0
            spans[row, period, 1] = count
            into.most[effect, first_row + row, period], tally.most[row, period] = most, 0.0
    return int(count)


@compiled
def list_of(deaths: Floats) -> List:
    """Made and filled by compiled code, since the list's own methods would compile at each start."""
    found = List()
    found.append(deaths)
    return found


@compiled
def add_to(found: List, deaths: Floats) -> None:
    found.append(deaths)


class Plain(NamedTuple):
    """What `count_plainly` needs besides the deaths. A term is one footprint over one part of the rows."""

    first_terms: Integers  # of each effect, and the end
    part: Integers  # of each term
    rank: Integers  # of each term's footprint in its effect
    wind_starts: Integers
    winds: Floats  # each term's (periods, headings), end to end
    starts: Integers  # (parts, runs + 1): the first accident of each run of rows
    weights: Weights  # of all the parts, with rows counted within their run


@compiled
def count_plainly(
    deaths: List, plain: Plain, first_run: int, tally: FatalityHistogram, into: Distributions
) -> None:
    """A whole block that has no point targets or occasional layers, in one call.

    Call by call, threads would spend as long waiting for the interpreter as counting.
    """
    effects, rows, periods = into.most.shape
    filled, (row, site, share) = 0, plain.weights
    for effect in range(effects):
        for first in range(0, rows, ROWS_PER_RUN):
            run = first_run + first // ROWS_PER_RUN
            for term in range(plain.first_terms[effect], plain.first_terms[effect + 1]):
                start, end = plain.starts[plain.part[term], run], plain.starts[plain.part[term], run + 1]
                if start < end:
                    wind = plain.winds[plain.wind_starts[term] : plain.wind_starts[term + 1]]
                    weights = Weights(row[start:end], site[start:end], share[start:end])
                    count_crowds(deaths[term], weights, wind.reshape((periods, -1)), tally)
                    keep_means(tally, effect, plain.rank[term], first, into)
            filled = collect(tally, effect, first, filled, into)


@compiled_bare
def keep_means(tally: FatalityHistogram, effect: int, rank: int, first_row: int, into: Distributions) -> None:
    """Move the tally's mean deaths to the footprint that they come from."""
    for row in range(min(len(tally.mean), into.means.shape[1] - first_row)):
        for period in range(tally.mean.shape[1]):
            into.means[effect, first_row + row, rank, period] += tally.mean[row, period]
            tally.mean[row, period] = 0.0


@compiled
def weigh(given: Distributions, frequency: Floats, into: Integers, sums: Floats) -> Floats:
    """Add f and f·N per class to `sums[into[row, effect]]`, and return Σ f·N (rows, effects)."""
    spans, entries = given.spans, given.entries
    rows, effects, periods = frequency.shape
    expected = np.zeros((rows, effects))
    for effect in range(effects):
        for row in range(rows):
            target, total = np.uint64(into[row, effect]), 0.0
            for period in range(periods):
                per_year = frequency[row, effect, period]
                if per_year > 0:
                    for entry in range(spans[effect, row, period, 0], spans[effect, row, period, 1]):
                        probability, weighted = entries[np.uint64(entry), 0], entries[np.uint64(entry), 1]
                        index = class_of(weighted / probability)
                        sums[target, index, 0] += per_year * probability
                        sums[target, index, 1] += per_year * weighted
                        total += per_year * weighted
            expected[row, effect] = total
    return expected
