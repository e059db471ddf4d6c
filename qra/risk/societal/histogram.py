"""The histogram of accidents by their number of deaths N, and the compiled loops that fill and weigh it."""

import math
from typing import NamedTuple

import numpy as np
from numba.typed import List

from qra.core.arrays import Floats, Integers
from qra.core.compiled import compiled, compiled_bare

POWERS_OF_TEN = range(-2, 8)  # under 0.01 deaths, accidents share the first class and are left out of curves
NO_DEATHS = 1e-9
MAX_INTERMITTENT_LAYERS = 16  # with a `time_share`, that one accident reaches; each doubles the work
ROWS_PER_RUN = 4  # counted together by `count_area_block`: few enough to stay in the nearest cache
SAME_DEATHS = 2e-6  # 10 deaths computed as 9.999999 are 10


def _class_edges() -> Floats:
    """Lower edges at most 0.99 % apart, which include 1, 2, ... 9 times every power of ten."""
    counts = {digit: math.ceil(math.log1p(1 / digit) / math.log(1.0099)) for digit in range(1, 10)}
    parts = [np.geomspace(digit, digit + 1, count, endpoint=False) for digit, count in counts.items()]
    decade = np.concatenate(parts)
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


class AccidentWeights(NamedTuple):
    """For each accident: its row in the block, its grid centre, and its share of the row's frequency."""

    row: Integers
    centre: Integers
    share: Floats


class ArcCrossings(NamedTuple):
    """Headings at which a point target passes from one arc of the footprint to the next."""

    starts: Integers  # of each accident's crossings
    heading: Floats  # in headings from the first edge, in order
    state: Integers
    change: Floats  # (jumps, periods), in deaths
    initial: Floats  # (accidents, states, periods), at the first edge


@compiled
def fatality_class(deaths: float) -> np.uint64:
    single = np.float32(deaths)
    guess = np.uint64(_FIRST_GUESS[single.view(np.uint32) >> np.uint32(16)])
    return guess + np.uint64(single >= _NEXT_EDGE[guess])


@compiled_bare
def count_area_deaths(
    deaths: Floats, weights: AccidentWeights, wind: Floats, histogram: FatalityHistogram
) -> None:
    """Count accidents that kill only an area population that is always there.

    `deaths` is (centres, periods, headings), and `wind` is the probability (periods, headings).
    """
    sums = histogram.sums
    rows, centres, shares = weights
    for accident in range(len(rows)):
        row, share = np.uint64(rows[accident]), shares[accident]
        for period in range(wind.shape[0]):
            own, chances, into = deaths[centres[accident], period], wind[period], sums[row, period]
            most, mean = np.float32(0.0), 0.0
            for heading in range(wind.shape[1]):
                killed, probability = own[heading], share * chances[heading]
                if killed > NO_DEATHS and probability > 0:
                    index = fatality_class(killed)
                    into[index, 0] += probability
                    into[index, 1] += probability * killed
                    most, mean = max(most, killed), mean + probability * killed
            histogram.most[row, period] = max(histogram.most[row, period], most)
            histogram.mean[row, period] += mean


@compiled
def count_with_targets(
    deaths: Floats,
    crossings: ArcCrossings,
    time_shares: Floats,
    weights: AccidentWeights,
    wind: Floats,
    histogram: FatalityHistogram,
) -> bool:
    """Count accidents with point targets or intermittent layers. False if such layers are too many.

    `deaths` is (first states, centres, periods, headings). State 0 is always there, and each other state is
    there for its share of the time (states, periods).
    """
    sums = histogram.sums
    starts, change = crossings.starts, crossings.change
    crossing_heading, crossing_state = crossings.heading, crossings.state
    states = len(time_shares)
    targets = np.empty(states)
    outcomes, chances = np.empty(2**MAX_INTERMITTENT_LAYERS), np.empty(2**MAX_INTERMITTENT_LAYERS)
    rows, centres, shares = weights
    for accident in range(len(rows)):
        row = rows[accident]
        for period in range(wind.shape[0]):
            for state in range(states):
                targets[state] = crossings.initial[accident, state, period]
            crossing, heading, position, most = starts[accident], 0, 0.0, histogram.most[row, period]
            while heading < wind.shape[1]:
                crosses = crossing < starts[accident + 1] and crossing_heading[crossing] < heading + 1
                end = crossing_heading[crossing] if crosses else heading + 1.0
                if end - position > 1e-9 and wind[period, heading] > 0:
                    outcomes[0] = 0.0
                    chances[0], count = shares[accident] * wind[period, heading] * (end - position), 1
                    for state in range(states):
                        killed = targets[state]
                        if state < len(deaths):
                            killed += deaths[state, centres[accident], period, heading]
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
                            index = fatality_class(outcomes[case])
                            sums[row, period, index, 0] += chances[case]
                            sums[row, period, index, 1] += chances[case] * outcomes[case]
                            histogram.mean[row, period] += chances[case] * outcomes[case]
                            most = max(most, outcomes[case])
                position = end
                if crosses:
                    targets[crossing_state[crossing]] += change[crossing, period]
                    crossing += 1
                else:
                    heading += 1
            histogram.most[row, period] = most
    return True


class DeathDistributions(NamedTuple):
    """The deaths given an accident, over a block of rows: a sparse list per effect, row and period."""

    spans: Integers  # (effects, rows, periods, 2): where each list starts and ends
    most: Floats  # (effects, rows, periods)
    entries: Floats  # (n, 2): for each class met, probability and probability × deaths
    means: Floats  # (effects, rows, footprints of an effect, periods): each one's part of the mean deaths

    @classmethod
    def with_room(cls, effects: int, rows: int, footprints: int, periods: int) -> "DeathDistributions":
        """Room for every class, which is cheap: memory that is never written costs nothing."""
        shape = (effects, rows, periods)
        entries = np.empty((math.prod(shape) * CLASSES + 1, 2), np.float32)
        means = np.zeros((effects, rows, footprints, periods))
        return cls(np.zeros((*shape, 2), np.int64), np.zeros(shape), entries, means)

    def trim(self) -> None:
        self.entries.resize((self.spans.max(), 2), refcheck=False)


@compiled_bare
def collect(
    histogram: FatalityHistogram, effect: int, first_row: int, filled: int, into: DeathDistributions
) -> int:
    """Empty the histogram into the lists of one effect, after `filled` entries, and return the new number."""
    sums, spans, entries = histogram.sums, into.spans[effect, first_row:], into.entries
    rows, periods = min(len(spans), len(sums)), sums.shape[1]
    count = np.uint64(filled)
    for row in range(rows):
        for period in range(periods):
            spans[row, period, 0], most = count, histogram.most[row, period]
            for index in range(np.int64(fatality_class(most)) + 1):
                # Writing always and advancing only when filled avoids a branch that cannot be predicted.
                probability = np.float32(sums[row, period, index, 0])
                entries[count, 0], entries[count, 1] = probability, sums[row, period, index, 1]
                count += np.uint64(probability > 1e-30)
                sums[row, period, index, 0] = sums[row, period, index, 1] = 0.0
            spans[row, period, 1] = count
            into.most[effect, first_row + row, period], histogram.most[row, period] = most, 0.0
    return int(count)


@compiled
def new_list(deaths: Floats) -> List:
    """The list is made and filled by compiled code, since its own methods would compile at each start."""
    found = List()
    found.append(deaths)
    return found


@compiled
def append_to(found: List, deaths: Floats) -> None:
    found.append(deaths)


class AreaOnlyInputs(NamedTuple):
    """What `count_area_block` needs besides the deaths. A term is one footprint over one part of the rows."""

    first_terms: Integers  # of each effect, and the end
    part: Integers  # of each term
    rank: Integers  # of each term's footprint in its effect
    wind_starts: Integers
    winds: Floats  # each term's (periods, headings), end to end
    starts: Integers  # (parts, runs + 1): the first accident of each run of rows
    weights: AccidentWeights  # of all the parts, with rows counted within their run


@compiled
def count_area_block(
    deaths: List,
    inputs: AreaOnlyInputs,
    first_run: int,
    histogram: FatalityHistogram,
    into: DeathDistributions,
) -> None:
    """Count, in one call, a whole block that has no point targets and no intermittent layers.

    With many small calls, threads would spend as long waiting for the interpreter as counting.
    """
    effects, rows, periods = into.most.shape
    filled, (row, centre, share) = 0, inputs.weights
    for effect in range(effects):
        for first in range(0, rows, ROWS_PER_RUN):
            run = first_run + first // ROWS_PER_RUN
            for term in range(inputs.first_terms[effect], inputs.first_terms[effect + 1]):
                start, end = inputs.starts[inputs.part[term], run], inputs.starts[inputs.part[term], run + 1]
                if start < end:
                    wind = inputs.winds[inputs.wind_starts[term] : inputs.wind_starts[term + 1]]
                    weights = AccidentWeights(row[start:end], centre[start:end], share[start:end])
                    count_area_deaths(deaths[term], weights, wind.reshape((periods, -1)), histogram)
                    keep_means(histogram, effect, inputs.rank[term], first, into)
            filled = collect(histogram, effect, first, filled, into)


@compiled_bare
def keep_means(
    histogram: FatalityHistogram, effect: int, rank: int, first_row: int, into: DeathDistributions
) -> None:
    """Move the histogram's mean deaths to the footprint that they come from."""
    for row in range(min(len(histogram.mean), into.means.shape[1] - first_row)):
        for period in range(histogram.mean.shape[1]):
            into.means[effect, first_row + row, rank, period] += histogram.mean[row, period]
            histogram.mean[row, period] = 0.0


@compiled
def weigh(distributions: DeathDistributions, frequency: Floats, into: Integers, sums: Floats) -> Floats:
    """Add f and f·N per class to `sums[into[row, effect]]`, and return Σ f·N (rows, effects)."""
    spans, entries = distributions.spans, distributions.entries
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
                        index = fatality_class(weighted / probability)
                        sums[target, index, 0] += per_year * probability
                        sums[target, index, 1] += per_year * weighted
                        total += per_year * weighted
            expected[row, effect] = total
    return expected
