"""Pasquill's stability from routine observations, and its grouping into six weather classes.

Stability is a number here: 1 for A to 6 for F. Wind speeds are at 10 m.
"""

import numpy as np

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.model_info import ModelInfo
from qra.weather import sun

TURNER = ModelInfo(
    "Turner's stability classes",
    "Turner (1964), in US EPA, Meteorological Monitoring Guidance for Regulatory Modeling Applications "
    "(2000), tables 6-4 to 6-6, as transcribed by webMET",
    "second-hand",
)
RADIATION = ModelInfo(
    "stability classes from solar radiation",
    "US EPA, Meteorological Monitoring Guidance for Regulatory Modeling Applications (2000), table 6-7, as "
    "transcribed by webMET",
    "second-hand",
)
GROUPING = ModelInfo(
    "grouping into six weather classes", "Purple Book (CPR 18E, 1999), meteorological data", "unverified"
)

CLASSES = (("B", 3.0), ("D", 1.5), ("D", 5.0), ("D", 9.0), ("E", 5.0), ("F", 1.5))
KNOT_M_S = 1852 / 3600
LOW_CEILING_M, HIGH_CEILING_M = 7000 * 0.3048, 16_000 * 0.3048

# Columns are the net radiation index from 4 down to −2. Turner's class 7 is counted as F.
_TURNER_FROM_KNOTS = (2, 4, 6, 7, 8, 10, 11, 12)
_TURNER_KEY = np.array(
    [
        [1, 1, 2, 3, 4, 6, 6],
        [1, 2, 2, 3, 4, 6, 6],
        [1, 2, 3, 4, 4, 5, 6],
        [2, 2, 3, 4, 4, 5, 6],
        [2, 2, 3, 4, 4, 4, 5],
        [2, 3, 3, 4, 4, 4, 5],
        [3, 3, 4, 4, 4, 4, 5],
        [3, 3, 4, 4, 4, 4, 4],
        [3, 4, 4, 4, 4, 4, 4],
    ]
)
# Columns run from the weakest radiation to the strongest.
_RADIATION_FROM_M_S, _RADIATION_FROM_W_M2 = (2, 3, 5, 6), (175, 675, 925)
_RADIATION_KEY = np.array([[4, 2, 1, 1], [4, 3, 2, 1], [4, 3, 2, 2], [4, 4, 3, 3], [4, 4, 4, 3]])


def turner_daytime(time_ut_h: Floats, position: sun.Position) -> Booleans:
    """Whether it is day for Turner: from an hour after sunrise to an hour before sunset."""
    return np.all([sun.is_up(time_ut_h + shift_h, position) for shift_h in (-1, 0, 1)], axis=0)


def turner_index(elevation_deg: Floats, daytime: Booleans, cloud: Floats, ceiling_m: Floats) -> Integers:
    """The net radiation index, from −2 to 4. `cloud` is the total cover, from 0 to 1."""
    overcast, low = cloud >= 0.95, ceiling_m < LOW_CEILING_M
    insolation = 1 + np.digitize(elevation_deg, (15, 35, 60), right=True)
    shade = np.where(low, 2, ceiling_m < HIGH_CEILING_M) + overcast
    by_day = np.maximum(insolation - (cloud > 0.5) * shade, 1)
    return np.where(overcast & low, 0, np.where(daytime, by_day, np.where(cloud > 0.4, -1, -2)))


def turner(index: Integers, wind_speed_m_s: Floats) -> Integers:
    return _TURNER_KEY[np.digitize(np.round(wind_speed_m_s / KNOT_M_S), _TURNER_FROM_KNOTS), 4 - index]


def from_radiation(radiation_w_m2: Floats, wind_speed_m_s: Floats) -> Integers:
    """The daytime half of the EPA's solar radiation and delta-T method, from global radiation."""
    row = np.digitize(wind_speed_m_s, _RADIATION_FROM_M_S)
    return _RADIATION_KEY[row, np.digitize(radiation_w_m2, _RADIATION_FROM_W_M2)]


def purple_book_class(stability: Floats, wind_speed_m_s: Floats) -> Integers:
    """The index of each record's class in CLASSES. A stability between two letters ends in .5."""
    light = wind_speed_m_s < 2.5
    neutral = np.where(light, 1, np.where(wind_speed_m_s <= 6, 2, 3))
    return np.where(stability < 3, 0, np.where(stability <= 4, neutral, np.where(light, 5, 4)))
