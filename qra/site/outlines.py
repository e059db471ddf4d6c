"""A regulatory zone as its radius at each degree from downwind, or as one radius all round."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.effects.fields import NEAREST_M, Field

DEGREES = 360
KINDS = ("thermal", "blast", "toxic")
PEOPLE_LEVELS = ("sels", "sel", "sei")  # the thresholds of harm to people
LEVELS = (*PEOPLE_LEVELS, "broken_glass", "domino")
ANGLES_DEG = np.array([0, 1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 33, 42, 54, 70, 90, 115, 145, 180])
TRIAL_RADII, BISECTIONS = 40, 9


class Zone(NamedTuple):
    kind: str
    level: str


# Weather class, or None for any, to the radii of each zone.
Outlines = Mapping[str | None, Mapping[Zone, Floats]]


def trace_outlines(
    field: Field, levels: Sequence[float], turns: bool, limit_m: float, centre_m: float = 0.0
) -> list[Floats]:
    """For each level, the farthest distance in each direction at which a field reaches it.

    Nearer gaps count as inside. `centre_m` is how far downwind the field peaks.
    """
    angles_rad = np.radians(ANGLES_DEG if turns else ANGLES_DEG[:1])
    wanted = np.array(levels)[:, None]
    trials_m = np.geomspace(NEAREST_M, max(limit_m, 1), TRIAL_RADII * (1 if turns else 5))
    trials_m = np.unique([*trials_m, max(centre_m, NEAREST_M)])

    def at(radii_m: Floats) -> Floats:
        return field(radii_m * np.cos(angles_rad), radii_m * np.sin(angles_rad))

    inside = at(trials_m[:, None])[:, None] >= wanted
    last = len(trials_m) - 1 - inside[::-1].argmax(0)
    low_m, high_m = trials_m[last], trials_m[np.minimum(last + 1, len(trials_m) - 1)]
    for _ in range(BISECTIONS):
        middle_m = (low_m + high_m) / 2
        within = at(middle_m) >= wanted
        low_m, high_m = np.where(within, middle_m, low_m), np.where(within, high_m, middle_m)
    radii_m = (low_m + high_m) / 2 * inside.any(0)
    return [np.interp(_from_downwind_deg(), ANGLES_DEG, row) if turns else row for row in radii_m]


def sector(radius_m: float, opening_deg: float) -> Floats:
    if opening_deg >= DEGREES:
        return np.array([radius_m])
    return radius_m * (_from_downwind_deg() <= opening_deg / 2)


def farthest(outlines: Outlines) -> dict[Zone, float]:
    """The reach of each zone in metres, over all weather and directions."""
    zones = next(iter(outlines.values()))
    return {zone: max(float(radii_m[zone].max()) for radii_m in outlines.values()) for zone in zones}


def _from_downwind_deg() -> Floats:
    return 180.0 - np.abs(np.arange(DEGREES) - 180)
