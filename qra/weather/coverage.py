"""How much time each record stands for, and whether the records stand for a year."""

from typing import NamedTuple

import numpy as np

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.errors import QraError
from qra.core.messages import Message, Warn
from qra.weather.records import Records

# These are our choices.
MAX_MISSING = 0.25
MAX_REPEATED = 0.01  # local time repeats an hour each autumn; two stations repeat them all
MAX_UNEVEN = 0.25  # of a month or a time of day, against its due
LONGEST_INTERVAL_H = 3
_MONTHS = [Message("January"), Message("February"), Message("March"), Message("April")]
_MONTHS += [Message("May"), Message("June"), Message("July"), Message("August")]
_MONTHS += [Message("September"), Message("October"), Message("November"), Message("December")]
_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


class Coverage(NamedTuple):
    hours: Floats  # that each usable record stands for
    span_h: float  # the time around a record that it describes
    missing_hours: int


def measure_coverage(records: Records, usable: Booleans, warn: Warn) -> Coverage:
    path, minutes = records.path, np.round(records.clock_h * 60).astype(np.int64)
    instants = minutes - np.round(np.nan_to_num(records.clock_offset_h) * 60).astype(np.int64)
    distinct, first = np.unique(instants, return_index=True)
    if repeats := len(minutes) - len(distinct):
        line = records.lines[np.setdiff1d(np.arange(len(minutes)), first)[0]]
        text = Message(
            "{path}, line {line}: this time comes twice ({count:,} repeated in all).",
            path=path,
            line=line,
            count=repeats,
        )
        if repeats > max(1, MAX_REPEATED * len(minutes)):
            raise QraError("{text} Keep one record for each time, from one station.", text=text)
        warn("{text} Records of the same time share its weight.", text=text)
    span_h = float(np.median(np.diff(distinct))) / 60 if len(distinct) > 1 else 1.0
    if span_h > LONGEST_INTERVAL_H:
        raise QraError(
            "{path}: the records are {span_h:g} hours apart. Give one at least every three hours.",
            path=path,
            span_h=span_h,
        )
    slot_h = max(1, round(span_h))
    slots = instants // (60 * slot_h)
    _, slot, sharing = np.unique(slots[usable], return_inverse=True, return_counts=True)
    hours = slot_h / sharing[slot]

    used, listed = len(sharing) * slot_h, len(np.unique(slots)) * slot_h
    expected = max(listed, _expected_hours(minutes, slot_h))
    if missing := expected - used:
        text = Message(
            "{path}: {missing:,} of {expected:,} hours ({share:.1%}) are missing: {absent:,} have no record, "
            "and {incomplete:,} lack the wind's speed or anything that tells the stability.",
            path=path,
            missing=missing,
            expected=expected,
            share=missing / expected,
            absent=expected - listed,
            incomplete=listed - used,
        )
        if missing > MAX_MISSING * expected:
            raise QraError(
                "{text} At most {limit:.0%} may be: use other years or another station.",
                text=text,
                limit=MAX_MISSING,
            )
        warn("{text} The rose is that of the other hours.", text=text)
    _warn_if_uneven(records, minutes[usable], hours, warn)
    return Coverage(hours, min(span_h, slot_h), missing)


def _expected_hours(minutes: Integers, slot_h: int) -> int:
    """The hours of the months that have records: a typical year takes each month from a different year."""
    days = np.unique(minutes // 1440).astype("datetime64[D]")
    months = np.unique(days.astype("datetime64[M]"))
    starts, ends = (edge.astype("datetime64[D]") for edge in (months, months + 1))
    leap_days_left_out = ((ends - starts).astype(int) == 29) & ~np.isin(ends - 1, days)
    starts_h, ends_h = 24 * starts.astype(int), 24 * (ends.astype(int) - leap_days_left_out)
    # The records may start and end within a month.
    starts_h[0], ends_h[-1] = (slot_h * (end // (60 * slot_h)) for end in (minutes.min(), minutes.max()))
    ends_h[-1] += slot_h
    return int((ends_h - starts_h).sum())


def _warn_if_uneven(records: Records, minutes: Integers, hours: Floats, warn: Warn) -> None:
    path, total = records.path, hours.sum()
    month = minutes.astype("datetime64[m]").astype("datetime64[M]").astype(int) % 12
    by_month = np.bincount(month, hours, 12) / total / (_MONTH_DAYS / _MONTH_DAYS.sum())
    if len(np.unique(minutes // 1440)) < 360 and total < 360 * 24:
        warn(
            "{path} covers {days:.0f} day(s), less than a year. Use whole years, several if you can.",
            path=path,
            days=total / 24,
        )
    elif np.abs(by_month - 1).max() > MAX_UNEVEN:
        warn(
            "{path} covers the seasons unevenly: {least} has {lowest:.0%} of its due share of the hours, and "
            "{most} {highest:.0%}. Use whole years.",
            path=path,
            least=_MONTHS[by_month.argmin()],
            lowest=by_month.min(),
            most=_MONTHS[by_month.argmax()],
            highest=by_month.max(),
        )
    by_time = np.bincount(minutes % 1440 // 180, hours, 8) / total * 8
    if total >= 240 and np.abs(by_time - 1).max() > MAX_UNEVEN:
        start = 3 * by_time.argmin()
        warn(
            "{path} covers day and night unevenly: {start}:00 to {end}:00 has {lowest:.0%} of its "
            "due share of the hours. Use a station that observes at all hours.",
            path=path,
            start=start,
            end=start + 3,
            lowest=by_time.min(),
        )
