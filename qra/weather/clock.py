"""Deciding where and when weather records were made, from the file and from what the user states."""

from functools import cached_property

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message, Warn
from qra.weather import sun
from qra.weather.records import Records

# These are our choices.
FAR_KM = 50.0
MAX_LAG_H = 0.9  # a time stamp at the end of its hour, and afternoon cloud, explain less
MAX_ZONE_GAP_H = 4.0  # between a clock and the sun; western China has 3
EARTH_RADIUS_KM = 6371.0
_GIVE_OFFSET = Message(
    "Give `weather.utc_offset_h` (for `qra rose`, --utc-offset-h): 0 for UT, 1 for Paris in winter."
)


class Clock:
    """The place and the time of each record. It asks for a position or an offset only if it needs one."""

    def __init__(
        self, records: Records, position: sun.Position | None, utc_offset_h: float | None, warn: Warn
    ) -> None:
        if position is not None and not (abs(position[0]) <= 180 and abs(position[1]) <= 90):
            raise QraError(
                "{position} is not a place. Give its longitude, then its latitude, in degrees.",
                position=position,
            )
        if utc_offset_h is not None and not -12 <= utc_offset_h <= 14:
            raise QraError(
                "no clock is {hours:g} hours ahead of UT. Give from -12 to 14.", hours=utc_offset_h
            )
        self._records, self.warn, self._stated_h = records, warn, utc_offset_h
        self._position = records.position or position
        if records.position and position:
            distance_km = _distance_km(records.position, position)
            if distance_km <= records.position_within_km:
                self._position = position
            elif distance_km > FAR_KM + records.position_within_km:
                warn(
                    "{path} is from a station about {distance_km:,.0f} km from the study. Use a nearer one "
                    "unless their weather is alike.",
                    path=records.path,
                    distance_km=distance_km,
                )
        self._offset_h = records.clock_offset_h
        if utc_offset_h is not None and records.kind in ("EPW", "TMY3"):
            if utc_offset_h != records.local_offset_h:
                warn(
                    "{path} says that its clock is UT{own_h:+g}, but it is read as UT{stated_h:+g}, as you "
                    "state. Remove the offset unless the file is wrong.",
                    path=records.path,
                    own_h=records.local_offset_h,
                    stated_h=utc_offset_h,
                )
            self._offset_h = np.full_like(self._offset_h, utc_offset_h)
        elif utc_offset_h is not None:
            self._offset_h = np.nan_to_num(self._offset_h, nan=utc_offset_h)

    @cached_property
    def for_the_sun(self) -> tuple[Floats, sun.Position]:
        """Each record's time in UT, and the place."""
        records, position = self._records, self._position
        if position is None:
            raise QraError(
                "{path} does not say where it was recorded, and the sun's height is needed. For `qra rose`, "
                "add --position LONGITUDE LATITUDE; a study needs a route or an installation.",
                path=records.path,
            )
        if np.isnan(self._offset_h).any():
            raise QraError(
                "{path} does not say which clock its times follow. {cure}",
                path=records.path,
                cure=_GIVE_OFFSET,
            )
        time_ut_h, offset_h = records.clock_h - self._offset_h, float(self._offset_h[0])
        place = Message(
            "longitude {longitude:g}, latitude {latitude:g}", longitude=position[0], latitude=position[1]
        )
        radiation = np.maximum(np.nan_to_num(records.radiation_w_m2), 0)
        if np.count_nonzero(radiation) >= 200:
            if abs(lag_h := sun.lag_h(time_ut_h, position, radiation)) > MAX_LAG_H:
                self.warn(
                    "{path}: its radiation peaks {lag_h:.1f} h {when} at {place}. Check the place, and the "
                    "offset from UT: {offset_h:+.0f} would fit.",
                    path=records.path,
                    lag_h=abs(lag_h),
                    when=Message("after the sun does") if lag_h > 0 else Message("before the sun does"),
                    place=place,
                    offset_h=offset_h + lag_h,
                )
        elif offset_h and abs((offset_h - position[0] / 15 + 12) % 24 - 12) > MAX_ZONE_GAP_H:
            self.warn(
                "{path}: UT{offset_h:+g} is not the time at {place}. Check their signs.",
                path=records.path,
                offset_h=offset_h,
                place=place,
            )
        return time_ut_h, position

    def day_share(self, day_hours: tuple[float, float] | None, span_h: float) -> Floats:
        """The share of each record that is day: with the sun up, or else between two local hours."""
        if day_hours is None:
            return sun.is_up(*self.for_the_sun).astype(float)
        start, end = day_hours
        if not 0 <= start < end <= 24 or end - start == 24:
            raise QraError(
                "the day cannot run from {start} to {end}. Give two rising hours from 0 to 24, such as "
                "[8, 18.5], that leave some night.",
                start=f"{start:g}",
                end=f"{end:g}",
            )
        days, hour = np.divmod(self._local_h() + np.array([[-0.5], [0.5]]) * span_h, 24)
        day_so_far_h = (days - days[0]) * (end - start) + np.clip(hour, start, end)
        return np.clip((day_so_far_h[1] - day_so_far_h[0]) / span_h, 0, 1)

    def _local_h(self) -> Floats:
        records = self._records
        is_in_ut = records.kind in ("KNMI", "CSV") and (records.clock_offset_h == 0).all()
        if not is_in_ut:
            return records.clock_h
        local_h = records.local_offset_h if self._stated_h is None else self._stated_h
        if local_h is None:
            raise QraError(
                "{path} is in UT, but `day_hours` are local. {cure}", path=records.path, cure=_GIVE_OFFSET
            )
        return records.clock_h + local_h


def _distance_km(position: sun.Position, other: sun.Position) -> float:
    (east, north), (other_east, other_north) = np.radians([position, other])
    cosine = np.sin(north) * np.sin(other_north)
    cosine += np.cos(north) * np.cos(other_north) * np.cos(east - other_east)
    return float(EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)))
