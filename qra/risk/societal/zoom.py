"""How finely each group of footprints is swept at an installation."""

import math
from collections.abc import Sequence

import numpy as np

from qra.core.arrays import Floats
from qra.risk.resolution import FINEST_ZOOM, Group
from qra.risk.societal.refinement import Part
from qra.risk.source import Source

# These are our choices, held against the finest grid: see docs/method.md.
FEW_SWEEPS = 200  # of one footprint at one point; so few are all done on the finest grid
MANY_ROWS = 8  # enough to average each other's errors
ZOOM_BY_SHARE = 16  # errors fall as the square of the zoom, so it follows the root of a group's share
ZOOM_BY_WORST = 5  # for the group with the site's worst accident, on which the F-N curve ends


def first_zooms(planned: Sequence[tuple[Source, Group]]) -> list[int]:
    if sum(len(source.places) * len(group.members) for source, group in planned) <= FEW_SWEEPS:
        return [FINEST_ZOOM] * len(planned)
    return [1 if group.turns and len(source.places) >= MANY_ROWS else 2 for source, group in planned]


def is_finest(zooms: Sequence[int]) -> bool:
    """If so, the frequencies choose nothing."""
    return all(zoom == FINEST_ZOOM for zoom in zooms)


def wanted_zooms(swept: Sequence[tuple[Source, Part]], time_shares: Floats) -> list[int]:
    """From a first sweep: finer for the groups that hold much of the expected deaths, or the most deaths.

    Only the people who are spread out count here, since point targets need no grid.
    """
    weights = np.reshape([_weights(source, part, time_shares) for source, part in swept], (-1, 2))
    expected, worst = weights.T
    share, nearness = expected / (expected.sum() or 1), worst / (worst.max(initial=0) or 1)
    zooms = np.maximum(ZOOM_BY_SHARE * np.sqrt(share), ZOOM_BY_WORST * nearness)
    return [
        min(math.ceil(zoom / len(source.places) ** 0.25), FINEST_ZOOM)
        for zoom, (source, _) in zip(zooms, swept, strict=True)
    ]


def _weights(source: Source, part: Part, time_shares: Floats) -> tuple[float, float]:
    """Expected deaths per year, and the most deaths."""
    columns = [source.effects.index(member.effect) for member in part.group.members]
    by_row = np.einsum("msrph,mph->msrp", part.deaths, np.array(part.group.winds, np.float32))
    frequency = source.frequency_per_year[:, columns]
    expected = np.einsum("msrp,rmp,sp->", by_row, frequency, time_shares[: by_row.shape[1]])
    return float(expected), float(part.deaths.max())
