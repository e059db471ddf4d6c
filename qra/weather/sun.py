"""Where the sun is. Times are hours since 1970-01-01 00:00 UT, and positions (longitude, latitude)."""

import numpy as np

from qra.core.arrays import Booleans, Floats

Position = tuple[float, float]
SUNRISE_DEG = -0.833  # the upper limb on the horizon, with refraction


def _angles_rad(time_ut_h: Floats, longitude_deg: float) -> tuple[Floats, Floats]:
    """Declination and hour angle, by the Astronomical Almanac's low-precision formulas (1950 to 2050)."""
    days = time_ut_h / 24 - 10_957.5  # since noon on 1 January 2000
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * days)
    ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    sidereal = np.radians(280.46061837 + 360.98564736629 * days + longitude_deg)
    return np.arcsin(np.sin(tilt) * np.sin(ecliptic)), sidereal - ascension


def elevation_deg(time_ut_h: Floats, position: Position) -> Floats:
    declination, hour_angle = _angles_rad(time_ut_h, position[0])
    latitude = np.radians(position[1])
    sine = np.sin(latitude) * np.sin(declination)
    sine += np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))


def is_up(time_ut_h: Floats, position: Position) -> Booleans:
    return elevation_deg(time_ut_h, position) > SUNRISE_DEG


def lag_h(time_ut_h: Floats, position: Position, radiation: Floats) -> float:
    """How long after solar noon the radiation is centred: near zero if the clock and the place are right."""
    hour_angle = _angles_rad(time_ut_h, position[0])[1]
    return float(np.angle(np.sum(radiation * np.exp(1j * hour_angle))) * 12 / np.pi)
