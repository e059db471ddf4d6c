"""Variants of an emission, which are dispersed beside it where it may not be the worst case."""

import math
from dataclasses import replace

from qra.core.model_info import ModelInfo
from qra.effects.emission import Emission
from qra.effects.releases.history import FIRE_S
from qra.effects.releases.release import Release

WORST_OF = ModelInfo(
    "worst of a release's variants",
    "a burst with and without its expansion; a fading outflow also at its first rate, for flammable clouds",
    "our assumption",
)
NOTABLY_STRONGER = 1.05


def emission_variants(release: Release, flammable: bool) -> list[tuple[Emission, ...]]:
    """For each emission, itself and its variants. At every point the worst of them counts."""
    groups: list[tuple[Emission, ...]] = []
    for emission in release.emissions:
        group = [emission]
        if emission.duration_s == 0 and emission.velocity_m_s > 0:
            # No trial has checked how much air a burst takes in, and that can halve its reach.
            group.append(replace(emission, velocity_m_s=0.0))
        elif flammable and not groups and emission.duration_s > FIRE_S and emission.velocity_m_s > 0:
            # A steady stage keeps the toxic load, but a flame finds the peak.
            first_kg_s = release.fire_rate_kg_s * release.airborne_fraction
            if (ratio := first_kg_s * emission.duration_s / emission.mass_kg) > NOTABLY_STRONGER:
                wider_m = emission.diameter_m * math.sqrt(ratio)
                group.append(
                    replace(emission, mass_kg=first_kg_s * FIRE_S, duration_s=FIRE_S, diameter_m=wider_m)
                )
        groups.append(tuple(group))
    return groups
