"""What a fixed point sees as the cloud passes: the sum of the parcels emitted during the release."""

import math
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats, Integers
from qra.core.compiled import compiled
from qra.effects.dispersion.parcel import Parcel

TAIL_SIGMAS = 5.0  # a parcel ends this far from its core, at 4e-6 of its peak

# Exponentials and powers would take most of the time, so both are read from tables, to about 1e-5.
TABLE_STEPS = 2048.0
SHARES = np.arange(TABLE_STEPS + 2) / TABLE_STEPS
_BELL = np.where(SHARES < 1, np.exp(-0.5 * (TAIL_SIGMAS * SHARES) ** 2), 0.0)


class WholeRelease(NamedTuple):
    """The whole release as one parcel, at each age.

    Its core is a rectangle with a rim of `rim_sigmas` all round, which rounds it. Beyond, it is Gaussian.
    """

    age_s: Floats
    x_m: Floats
    half_length_m: Floats  # of the rectangle
    per_sigma_x: Floats
    half_width_m: Floats
    per_sigma_y: Floats
    rim_sigmas: Floats
    centre_height_m: Floats
    sigma_z_m: Floats
    load_kg_m2: Floats  # over the core
    duration_s: float
    densest_kg_m3: float  # parcels that overlap cannot be richer than their source


def make_train(parcel: Parcel, mass_kg: float, duration_s: float) -> WholeRelease:
    """Round the parcel's corners, and stretch it to keep its area, and with that its concentration."""
    along, across = parcel.along, parcel.across
    cores = along.half_core_m / along.edge_m, across.half_core_m / across.edge_m
    rim = np.minimum(*cores)
    area_m2 = along.size_m * across.size_m
    corners_m2 = (4 - math.pi) * rim * (rim + math.sqrt(2 * math.pi)) * along.edge_m * across.edge_m
    stretch = area_m2 / (area_m2 - corners_m2)
    # A puff stays round. In a plume, a longer parcel would enrich the axis, so it widens instead.
    fed_m = np.gradient(parcel.x_m, parcel.age_s) * duration_s
    lengthening = stretch ** (0.5 / (1 + (fed_m / along.size_m) ** 2))
    sigma_x_m, sigma_y_m = along.edge_m * lengthening, across.edge_m * stretch / lengthening
    return WholeRelease(
        age_s=parcel.age_s,
        x_m=parcel.x_m,
        half_length_m=(cores[0] - rim) * sigma_x_m,
        per_sigma_x=1 / sigma_x_m,
        half_width_m=(cores[1] - rim) * sigma_y_m,
        per_sigma_y=1 / sigma_y_m,
        rim_sigmas=rim,
        centre_height_m=parcel.centre_height_m,
        sigma_z_m=parcel.sigma_z_m,
        load_kg_m2=mass_kg / area_m2,
        duration_s=float(duration_s),
        densest_kg_m3=float(parcel.concentration_kg_m3[0]),
    )


def ages_near(train: WholeRelease, x_m: Floats, y_m: Floats) -> tuple[Integers, Integers]:
    """For each point, the first age that can touch it, and the one after the last."""
    half_length_m = train.half_length_m + (train.rim_sigmas + TAIL_SIGMAS) / train.per_sigma_x
    half_width_m = train.half_width_m + (train.rim_sigmas + TAIL_SIGMAS) / train.per_sigma_y
    firsts = np.maximum(
        np.searchsorted(np.maximum.accumulate(train.x_m + half_length_m), x_m),
        np.searchsorted(np.maximum.accumulate(half_width_m), np.abs(y_m)),
    )
    return firsts, np.searchsorted(np.minimum.accumulate((train.x_m - half_length_m)[::-1])[::-1], x_m)


@compiled
def _add_summit(ages: Floats, values: Floats, sums: Floats, count: int, top: int) -> int:
    """Insert the summit of the parabola through the highest sample, so that no peak falls between steps."""
    if top == 0 or top == count - 1:
        return count
    before_s, after_s = ages[top] - ages[top - 1], ages[top + 1] - ages[top]
    rise, fall = (values[top] - values[top - 1]) / before_s, (values[top] - values[top + 1]) / after_s
    bend = (rise + fall) / (before_s + after_s)
    shift_s = (rise - bend * before_s) / (2 * bend)
    if not abs(shift_s) > 1e-6 * after_s:
        return count
    age_s, value = ages[top] + shift_s, values[top] + bend * shift_s**2
    place = top + 1 if shift_s > 0 else top
    added = bend * (age_s - ages[place - 1]) * (ages[place] - age_s) * (ages[place] - ages[place - 1]) / 2
    for index in range(count, place, -1):
        ages[index], values[index], sums[index] = ages[index - 1], values[index - 1], sums[index - 1] + added
    ages[place], values[place] = age_s, value
    sums[place] = sums[place - 1] + (values[place - 1] + value) * (age_s - ages[place - 1]) / 2
    return count + 1


@compiled
def _spread_over(
    duration_s: float, ages: Floats, values: Floats, sums: Floats, count: int, times: Floats, series: Floats
) -> int:
    """Concentration in time: the mean over the ages from t − duration to t, where either is a sample.

    `sums` is the running integral of the samples, which are joined by straight lines.
    """
    last, per_s = count - 1, 1 / duration_s
    head = tail = 0
    for index in range(2 * count):
        leading = head < count and ages[head] <= ages[tail] + duration_s
        if leading:
            time_s, other_s, passed, known = ages[head], ages[head] - duration_s, tail, sums[head]
            head += 1
        else:
            time_s, other_s, passed, known = (
                ages[tail] + duration_s,
                ages[tail] + duration_s,
                head,
                sums[tail],
            )
            tail += 1
        if passed == 0:
            other = 0.0
        elif passed == count:
            other = sums[last]
        else:
            before = passed - 1
            span_s = other_s - ages[before]
            slope = (values[passed] - values[before]) / (ages[passed] - ages[before])
            other = sums[before] + span_s * (values[before] + slope * span_s / 2)
        times[index], series[index] = time_s, abs(known - other) * per_s
    return 2 * count


@compiled
def _worst_load(
    times: Floats, series: Floats, sums: Floats, count: int, peak: float, powers: Floats, longest_s: float
) -> float:
    """The greatest integral of (C/peak)ⁿ over `longest_s`. It overwrites the series with that power."""
    per_peak, total, previous, previous_s = TABLE_STEPS / peak, 0.0, 0.0, times[0]
    for index in range(count):
        place = min(series[index] * per_peak, TABLE_STEPS)
        row = np.uint32(place)
        power = powers[row] + (place - row) * (powers[row + 1] - powers[row])
        total += (power + previous) * (times[index] - previous_s) / 2
        series[index], sums[index], previous, previous_s = power, total, power, times[index]
    if times[count - 1] - times[0] <= longest_s:
        return total
    worst, passed = 0.0, 0
    for start in range(count):
        end_s = times[start] + longest_s
        while passed < count and times[passed] <= end_s:
            passed += 1
        if passed == count:
            return max(worst, total - sums[start])
        before = passed - 1
        span_s = end_s - times[before]
        slope = (series[passed] - series[before]) / (times[passed] - times[before])
        worst = max(worst, sums[before] + span_s * (series[before] + slope * span_s / 2) - sums[start])
    return worst


@compiled
def watch(
    train: WholeRelease,
    points: Floats,
    firsts: Integers,
    lasts: Integers,
    powers: Floats,
    longest_s: float,
    results: Floats,
) -> None:
    """For each column (x, y, height) of `points`: the peak in kg/m³, and the worst ∫(C/peak)ⁿ dt in s.

    `firsts` and `lasts` are from `ages_near`. `powers` is `SHARES` to the n, or empty
    where only the peak is wanted.
    """
    age_s, centres_m, half_length_m, per_sigma_x, half_width_m, per_sigma_y, rim_sigmas = train[:7]
    duration_s, size = train.duration_s, len(age_s) + 1
    ages, values, in_core = np.empty(size), np.empty(size), np.empty(size)
    times, series, sums = np.empty(2 * size), np.empty(2 * size), np.empty(2 * size)
    height_m = -1.0
    for point in range(points.shape[1]):
        if points[2, point] != height_m:
            height_m = points[2, point]
            for age in range(size - 1):
                sigma_m, centre_m = train.sigma_z_m[age], train.centre_height_m[age]
                direct = math.exp(-0.5 * ((height_m - centre_m) / sigma_m) ** 2)
                reflected = math.exp(-0.5 * ((height_m + centre_m) / sigma_m) ** 2)
                per_m = (direct + reflected) / (math.sqrt(2 * math.pi) * sigma_m)
                in_core[age] = train.load_kg_m2[age] * per_m
        x_m, y_m = points[0, point], abs(points[1, point])
        first, count = np.uint32(firsts[point]), lasts[point] - firsts[point]
        if count < 2:
            continue
        top, highest, total, previous, previous_s = 0, 0.0, 0.0, 0.0, age_s[first]
        for index in range(count):
            node = first + np.uint32(index)  # unsigned, so that no index is checked for wrapping
            along = max(abs(x_m - centres_m[node]) - half_length_m[node], 0.0) * per_sigma_x[node]
            across = max(y_m - half_width_m[node], 0.0) * per_sigma_y[node]
            beyond = max(math.sqrt(along * along + across * across) - rim_sigmas[node], 0.0)
            place = min(beyond * (TABLE_STEPS / TAIL_SIGMAS), TABLE_STEPS)
            row = np.uint32(place)
            value = in_core[node] * (_BELL[row] + (place - row) * (_BELL[row + 1] - _BELL[row]))
            total += (value + previous) * (age_s[node] - previous_s) / 2
            ages[index], values[index], sums[index] = age_s[node], value, total
            previous, previous_s = value, age_s[node]
            if value > highest:
                top, highest = index, value
        if highest < 1e-30:
            continue
        if duration_s < ages[count - 1] - ages[0]:
            count = _add_summit(ages, values, sums, count, top)
        elif not len(powers):  # the plume has time to settle
            results[0, point] = min(total / duration_s, train.densest_kg_m3)
            continue
        if duration_s < 1e-3 * (ages[1] - ages[0]):  # a puff
            for index in range(count):
                times[index], series[index] = ages[index], values[index]
        else:
            count = _spread_over(duration_s, ages, values, sums, count, times, series)
        peak = 0.0
        for index in range(count):
            peak = max(peak, series[index])
        results[0, point] = peak = min(peak, train.densest_kg_m3)
        if len(powers):
            results[1, point] = _worst_load(times, series, sums, count, peak, powers, longest_s)
