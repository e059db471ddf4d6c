"""Undoing the rounding of records: each is spread over the interval that it stands for."""

import numpy as np

from qra.core.arrays import Floats

STEPS_DEG = (45.0, 30.0, 22.5, 20.0, 15.0, 10.0, 5.0)
ON_STEP = 0.75  # of the records; the others were interpolated, or came from another instrument
SPEED_PARTS = 10


def sector_shares(from_deg: Floats, sectors: int) -> Floats:
    """The share (records, sectors) of each direction's interval in each sector. Sector 0 is centred north."""
    centre, width = from_deg, np.ones(len(from_deg))
    for step in STEPS_DEG:
        rounded = np.round(from_deg / step) * step
        on_step = np.abs(from_deg - rounded) <= 0.5  # 22.5° is written as 22 or 23
        # A steady west wind is no sign of an eight-point compass.
        is_shown = step <= 10 or len(np.unique(rounded[on_step] % 360)) > 180 / step
        if on_step.sum() >= ON_STEP * len(from_deg) and is_shown:
            centre, width = np.where(on_step, rounded, from_deg), np.where(on_step, step, 1.0)
            break
    start = (centre - width / 2 + 180 / sectors) % 360
    edges = np.arange(2 * sectors + 1) * 360 / sectors  # two turns, for intervals that pass north
    shares = np.diff(np.clip((edges - start[:, None]) / width[:, None], 0, 1))
    return shares[:, :sectors] + shares[:, sectors:]


def speed_parts(speed_m_s: Floats) -> Floats:
    """Equally likely speeds (parts, records). A whole 6 m/s is as often over a class's limit as under it."""
    whole = speed_m_s == np.round(speed_m_s)
    if whole.mean() < ON_STEP:
        return speed_m_s[None]
    shifts = (np.arange(SPEED_PARTS) + 0.5) / SPEED_PARTS - 0.5
    return np.abs(speed_m_s + shifts[:, None] * whole)
