"""Refusing, before any sweep, an accident that is sure to reach too many layers with a `time_share`."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from scipy.spatial import cKDTree

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.effects.footprint import Effect
from qra.population.layer import Layer
from qra.risk.societal.histogram import MAX_INTERMITTENT_LAYERS
from qra.risk.source import Source

SURE_DEATHS = 1e-6  # far above the least that the sweep counts
MARGIN = 0.9  # on a radius, to allow for the sweep's own steps


def refuse_too_many_intermittent_layers(
    layers: Sequence[Layer], sources: Mapping[str, Source], effects: Mapping[str, Effect]
) -> None:
    """Only ground that is lethal in every wind and weather counts here. The sweep finds the other cases."""
    shares = [(layer, layer.time_share) for layer in layers if layer.time_share is not None]
    if len(shares) <= MAX_INTERMITTENT_LAYERS:
        return
    for name, source in sources.items():
        for rank, effect in enumerate(source.effects):
            radius_m, lethality = _lethal_disc(effects[effect])
            for period, happens in enumerate(source.frequency_per_year[:, rank].T > 0):
                there = [layer for layer, share in shares if 0 < share[period] < 1]
                if len(there) <= MAX_INTERMITTENT_LAYERS or not (radius_m and happens.any()):
                    continue
                disc = _busiest_disc(there, source.places[happens], radius_m)
                deaths = [layer.people.within(disc) * (layer.exposure[period] @ lethality) for layer in there]
                if (count := sum(killed > SURE_DEATHS for killed in deaths)) > MAX_INTERMITTENT_LAYERS:
                    raise QraError(
                        "one accident of '{name}' ({effect}) reaches {count} layers with a `time_share`, "
                        "over the limit of {limit}. Put places that fill at the same time into one layer, or "
                        "use `presence` for the small ones.",
                        name=name,
                        effect=effect,
                        count=count,
                        limit=MAX_INTERMITTENT_LAYERS,
                    )


def _lethal_disc(effect: Effect) -> tuple[float, Floats]:
    """A radius, and the least lethality (outdoors, indoors) within it."""
    reach_m = min((footprint.reach_m for footprint in effect.values()), default=0.0)
    if reach_m <= 0:
        return 0.0, np.zeros(2)
    steps_m = np.concatenate([footprint.steps_m for footprint in effect.values()])
    radii_m = np.union1d(reach_m * np.linspace(0.001, 0.999, 200), np.outer(steps_m, [0.999, 1.001]))
    radii_m = radii_m[(radii_m > 0) & (radii_m < reach_m)]
    least = np.ones((len(radii_m), 2))
    for footprint in effect.values():
        arcs = footprint.arcs(radii_m)
        real = np.diff(arcs.edges_rad) > 0
        least = np.minimum(least, np.where(real, [arcs.outdoors, arcs.indoors], 1).min(2).T)
    least = np.minimum.accumulate(least)
    if not (count := int(least.any(1).sum())):
        return 0.0, np.zeros(2)
    return MARGIN * radii_m[count - 1], least[count - 1]


def _busiest_disc(layers: Sequence[Layer], places: Floats, radius_m: float) -> shapely.Geometry:
    """A disc around the accident point that has the points or polygon centres of the most layers near it."""
    counts = np.zeros(len(places), int)
    for layer in layers:
        if len(marks := np.vstack([layer.people.points, layer.people.areas.circles[:, :2]])):
            counts += np.isfinite(cKDTree(marks).query(places, distance_upper_bound=radius_m)[0])
    return shapely.Point(places[counts.argmax()]).buffer(radius_m)
