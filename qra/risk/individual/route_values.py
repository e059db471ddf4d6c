"""Individual risk from a route's field, at any places or over a tile of the map.

Neighbouring places form a packet. The route is cut into steps once for each packet, as finely as its
nearest place needs, and the steps are then summed for each place.
"""

import math

import numpy as np

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.compiled import compiled
from qra.risk.individual.route_field import RouteField

MAX_DEVIATION = 0.003  # a run is taken as its chord when that moves no accident by this share of its distance
LONGEST_CHORD_M = 2000.0
WIDEST_BLOCK = 32  # cells to interpolate over; a route smooths its zones
SMOOTH = 0.02  # interpolation is trusted where straight lines come this close to a block's five midpoints
BLOCK_STEPS = 5  # and where the block is at most this many steps wide, at its distance from the accidents
PACKET = 32  # the most places in a packet
PACKETS_PER_REACH = 4  # a packet is at most the reach divided by this across
SHORTEST_STEP = 8  # in radii of the table's first ring, which is 1/400 of the smallest reach at most
NARROWEST_SPAN = 1e-6  # of the radii of a step, over its distance: a mean over less would be rounding

# The steps of a packet are rows of one flat array, since the compiler then sees that no two overlap.
STEPS = 256
X, Y, ROTATION_X, ROTATION_Y, HALF_X, HALF_Y = range(0, 6 * STEPS, STEPS)
WEIGHT, TABLE, INNER, OUTER, BEYOND, SHARE = range(6 * STEPS, 12 * STEPS, STEPS)


@compiled
def _angle_in_turns(x: float, y: float) -> float:
    """The angle of (x, y) as a share of a turn, within 0.1°: a tenth of the table's spacing.

    `polar._wedge_of` has the same formula, since compiled code is not shared between files.
    """
    steep = abs(y) > abs(x)
    ratio = (abs(x) if steep else abs(y)) / ((abs(y) if steep else abs(x)) + 1e-300)
    angle = ratio * (math.pi / 4 + (1 - ratio) * (0.2447 + 0.0663 * ratio)) * (0.5 / math.pi)
    angle = 0.25 - angle if steep else angle
    angle = 0.5 - angle if x < 0 else angle
    return 1 - angle if y < 0 else angle


@compiled
def _add_steps(steps: Floats, count: int, x: Floats, y: Floats, field: RouteField, risk: Floats) -> None:
    radii_m, ring_guess, table = field.radii_m, field.ring_guess, field.table.reshape(-1)
    reach_m, bearings = radii_m[len(radii_m) - 1], field.table.shape[2] - 1
    per_metre, per_turn = (len(ring_guess) - 1) / reach_m, bearings * (1 - 1e-12)
    one, two, three, per_ring = np.uint64(1), np.uint64(2), np.uint64(3), np.uint32(2 * (bearings + 1))
    indices = np.empty(3 * STEPS, np.uint32)
    # Three short loops run faster than one long one. The compiler turns the first into vector instructions.
    for place in range(len(x)):
        east, north = x[place], y[place]
        for step in range(count):
            to_x, to_y = east - steps[X + step], north - steps[Y + step]
            along = to_y * steps[ROTATION_X + step] - to_x * steps[ROTATION_Y + step]
            aside = to_y * steps[ROTATION_Y + step] + to_x * steps[ROTATION_X + step]
            half_x, half_y = steps[HALF_X + step], steps[HALF_Y + step]
            middle, half = along * along + aside * aside, half_x * half_x + half_y * half_y
            skew = abs(along * half_x + aside * half_y)
            inner, outer = math.sqrt(abs(middle + half - 2 * skew)), math.sqrt(middle + half + 2 * skew)
            # The distance sags between the ends of a step. Simpson's rule gives its mean.
            sag = (inner + outer) / 3 - math.sqrt(middle) * (2 / 3)
            inner = abs(inner - sag)
            span = max(outer - sag - inner, NARROWEST_SPAN * outer + 1e-9)
            outer = inner + span
            inner, outer = inner if inner < reach_m else reach_m, outer if outer < reach_m else reach_m
            position = _angle_in_turns(along, aside) * per_turn
            bearing = np.int32(position if position > 0 else 0.0)
            steps[INNER + step], steps[OUTER + step] = inner, outer
            steps[BEYOND + step], steps[SHARE + step] = position - bearing, steps[WEIGHT + step] / span
            indices[step], indices[STEPS + step] = np.int32(inner * per_metre), np.int32(outer * per_metre)
            indices[2 * STEPS + step] = np.int32(steps[TABLE + step]) + 2 * bearing
        for step in range(count):
            for end in (0, STEPS):
                ring, radius_m = np.uint64(ring_guess[indices[end + step]]), steps[INNER + end + step]
                while radius_m > radii_m[ring + one]:
                    ring += one
                steps[INNER + end + step] = radii_m[ring + one] - radius_m
                indices[end + step] = indices[2 * STEPS + step] + ring * per_ring
        total = 0.0
        for step in range(count):
            near, far = np.uint64(indices[step]), np.uint64(indices[STEPS + step])
            inner, outer = steps[INNER + step], steps[OUTER + step]
            # The mean over the radii that a step spans takes each jump in lethality at its true weight.
            left = (table[near] - table[far]) + inner * table[near + one] - outer * table[far + one]
            right = table[near + two] - table[far + two]
            right = right + inner * table[near + three] - outer * table[far + three]
            total += steps[SHARE + step] * (left + steps[BEYOND + step] * (right - left))
        risk[place] += max(total, 0.0)


@compiled
def _on_packet(x: Floats, y: Floats, field: RouteField, steps: Floats, risk: Floats, gaps_m2: Floats) -> None:
    """Add the risk at each place, and lower `gaps_m2` to about its squared distance from the route."""
    (ends, deviations, rotations, weights, level_starts), closeness, jumps_m, radii_m, _, table = field
    reach, shortest, per_channel = radii_m[len(radii_m) - 1], SHORTEST_STEP * radii_m[1], table[0].size
    feet, asides, squares = np.empty(len(x)), np.empty(len(x)), np.empty(len(x))
    first, count, top = 0, 0, len(level_starts) - 2
    level = top
    while first < level_starts[1]:
        piece = level_starts[level] + (first >> level)
        from_x, from_y = ends[piece, 0], ends[piece, 1]
        rotation, deviation = rotations[piece], deviations[piece]
        run_x, run_y = ends[piece, 2] - from_x, ends[piece, 3] - from_y
        scale = math.sqrt(rotation.real**2 + rotation.imag**2)
        length = max(math.sqrt(run_x**2 + run_y**2) * scale, 1e-6)
        unit_x, unit_y = (
            (run_x * scale**2 / length, run_y * scale**2 / length) if length > 1e-6 else (scale, 0.0)
        )
        nearest = np.inf
        for place in range(len(x)):
            to_x, to_y = x[place] - from_x, y[place] - from_y
            foot, aside = to_x * unit_x + to_y * unit_y, (to_x * unit_y - to_y * unit_x) ** 2
            feet[place], asides[place] = foot, aside
            squares[place] = aside + max(-foot, foot - length, 0.0) ** 2
            nearest = min(nearest, squares[place])
        distance = math.sqrt(nearest)
        rough = deviation > MAX_DEVIATION * distance or length > LONGEST_CHORD_M
        if level > 0 and rough and distance < 1.1 * (reach + deviation):
            level -= 1
            continue
        first += 1 << level
        while level < top and (first >> level) % 2 == 0:
            level += 1
        for place in range(len(gaps_m2)):
            gaps_m2[place] = min(
                gaps_m2[place], (distance - deviation) ** 2 if level and rough else squares[place]
            )
        if distance >= reach:
            continue

        start, end = length, 0.0  # of the part that is within reach
        if distance + length < reach:
            start, end = end, start
        else:
            for place in range(len(x)):
                if squares[place] < reach**2:
                    half_chord = math.sqrt(reach**2 - asides[place])
                    start, end = min(start, feet[place] - half_chord), max(end, feet[place] + half_chord)
            start, end = max(start, 0.0), min(end, length)
        heading = complex(run_y, run_x) * rotation
        while start < end:
            stop = end
            if end - start > closeness * distance / 2:
                near, past = np.inf, np.inf
                for place in range(len(x)):
                    square = (feet[place] - start) ** 2
                    near, past = min(near, asides[place] + square), min(past, square)
                near, past, jump = math.sqrt(near), math.sqrt(past), 0
                while jumps_m[jump] < near * (1 - 2 * closeness):
                    jump += 1
                # Steps are shortest near the foot, where the distance is least linear in the position,
                # and where they may cross a jump.
                size = closeness * (min(2 * near, max(near, jumps_m[jump])) + past) / 2
                stop = min(end, start + max(size, shortest))
            middle, share = (start + stop) / (2 * length), (stop - start) / length
            for channel in range(weights.shape[1]):
                if weights[piece, channel] > 0:
                    steps[X + count], steps[Y + count] = from_x + middle * run_x, from_y + middle * run_y
                    steps[ROTATION_X + count], steps[ROTATION_Y + count] = rotation.real, rotation.imag
                    steps[HALF_X + count] = heading.real * share / 2
                    steps[HALF_Y + count] = heading.imag * share / 2
                    steps[WEIGHT + count] = weights[piece, channel] * share
                    steps[TABLE + count] = channel * per_channel
                    count += 1
                    if count == STEPS:
                        _add_steps(steps, count, x, y, field, risk)
                        count = 0
            start = stop
    if count:
        _add_steps(steps, count, x, y, field, risk)


@compiled
def _in_packets(x: Floats, y: Floats, field: RouteField, risk: Floats, gaps_m2: Floats) -> None:
    """Places that follow one another form a packet, as long as they stay close. `gaps_m2` may be empty."""
    widest, steps = field.radii_m[len(field.radii_m) - 1] / PACKETS_PER_REACH, np.empty(SHARE + STEPS)
    start = 0
    while start < len(x):
        stop = start + 1
        while (
            stop < min(len(x), start + PACKET)
            and max(abs(x[stop] - x[start]), abs(y[stop] - y[start])) < widest
        ):
            stop += 1
        _on_packet(x[start:stop], y[start:stop], field, steps, risk[start:stop], gaps_m2[start:stop])
        start = stop


@compiled
def _interleaved(x: Floats, y: Floats, size: float) -> Integers:
    """The rank of each place's square along a Z-shaped curve, on which neighbours mostly stay together."""
    ranks = np.zeros(len(x), np.int64)
    for place in range(len(x)):
        column, row = int(x[place] / size + 2**30), int(y[place] / size + 2**30)
        for bit in range(31):
            ranks[place] |= ((column >> bit & 1) | (row >> bit & 1) << 1) << 2 * bit
    return ranks


def risk_at(places: Floats, field: RouteField) -> Floats:
    """The yearly risk at each place.

    A place's steps depend on its neighbours, and so does its risk, within the error of the steps.
    """
    x, y = np.array(places.T, float, order="C")
    order = np.argsort(_interleaved(x, y, max(field.radii_m[1], 0.1)), kind="stable")
    in_order, risk = np.zeros((2, len(places)))
    _in_packets(x[order], y[order], field, in_order, np.zeros(0))
    risk[order] = in_order
    return risk


@compiled
def _parabola(first: float, middle: float, last: float, share: float) -> float:
    return first + share * (last - first) + share * (1 - share) * (4 * middle - 2 * (first + last))


@compiled
def _is_smooth(risk: Floats, top: int, left: int, half: int, faint: float) -> bool:
    size = 2 * half
    for down in range(3):
        west = (1 - down / 2) * risk[top, left] + down / 2 * risk[top + size, left]
        east = (1 - down / 2) * risk[top, left + size] + down / 2 * risk[top + size, left + size]
        for across in range(3):
            found = risk[top + down * half, left + across * half]
            if abs(west + across / 2 * (east - west) - found) > SMOOTH * max(found, faint):
                return False
    return True


@compiled
def _across(risk: Floats, top: int, left: int, half: int, down: float) -> tuple[float, float, float]:
    """The interpolated risk at a block's west edge, middle and east edge, some way down."""
    middle, bottom, centre, right = top + half, top + 2 * half, left + half, left + 2 * half
    return (
        _parabola(risk[top, left], risk[middle, left], risk[bottom, left], down),
        _parabola(risk[top, centre], risk[middle, centre], risk[bottom, centre], down),
        _parabola(risk[top, right], risk[middle, right], risk[bottom, right], down),
    )


@compiled
def _fill(risk: Floats, evaluated: Booleans, top: int, left: int, half: int) -> None:
    """The nodes of a block, from parabolas through its nine. None gets less than the least of those."""
    size, least = 2 * half, np.inf
    for node in range(9):
        least = min(least, risk[top + node // 3 * half, left + node % 3 * half])
    per_cell = 1 / size
    for down in range(size + 1):
        west, middle, east = _across(risk, top, left, half, down * per_cell)
        row = np.uint64(top + down)
        for across in range(size + 1):
            column = np.uint64(left + across)
            if not evaluated[row, column]:
                risk[row, column] = max(_parabola(west, middle, east, across * per_cell), least)


@compiled
def risk_on_tile(places: Floats, field: RouteField, cell_m: float, faint: float) -> Floats:
    """Risk at the nodes (2, rows, columns) of a tile: evaluated where it bends, interpolated elsewhere.

    Under `faint`, the error allowed stops shrinking with the risk.
    """
    size, reach = places.shape[1], field.radii_m[len(field.radii_m) - 1]
    risk, distance = np.zeros((size, size)), np.empty((size, size))
    evaluated: Booleans = np.zeros((size, size), np.bool_)
    rows, columns = np.empty(size**2, np.int64), np.empty(size**2, np.int64)
    x, y = np.empty(size**2), np.empty(size**2)
    # Blocks are quartered in turn, which keeps neighbours together.
    blocks, half = [(0, 0)], (size - 1) // 2
    while half >= 1:
        if 2 * half <= WIDEST_BLOCK:
            count = 0
            for top, left in blocks:
                for row in range(top, top + 2 * half + 1, half):
                    for column in range(left, left + 2 * half + 1, half):
                        if not evaluated[row, column]:
                            evaluated[row, column], rows[count], columns[count] = True, row, column
                            x[count], y[count] = places[0, row, column], places[1, row, column]
                            count += 1
            found, gaps_m2 = np.zeros(count), np.full(count if half > 1 else 0, np.inf)
            _in_packets(x[:count], y[:count], field, found, gaps_m2)
            for node in range(count):
                risk[rows[node], columns[node]] = found[node]
            for node in range(len(gaps_m2)):
                distance[rows[node], columns[node]] = math.sqrt(gaps_m2[node])
        rough, block_m = blocks[:0], 2 * half * cell_m
        for top, left in blocks if half > 1 else blocks[:0]:
            if 2 * half <= WIDEST_BLOCK:
                gap_m = distance[top + half, left + half]
                if gap_m > reach + block_m:
                    continue
                if (
                    block_m <= BLOCK_STEPS * field.closeness * gap_m
                    and gap_m <= reach - block_m
                    and _is_smooth(risk, top, left, half, faint)
                ):
                    _fill(risk, evaluated, top, left, half)
                    continue
            for quarter in range(4):
                rough.append((top + quarter // 2 * half, left + quarter % 2 * half))
        blocks, half = rough, half // 2
    return risk
