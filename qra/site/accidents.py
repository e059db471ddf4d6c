"""From a site's phenomena and the people around it to accidents: gravity, probability class and MMR cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.population.layer import Layer
from qra.site.exposed_people import count_people, leaving_zones
from qra.site.model import Phenomenon, Site
from qra.site.outlines import DEGREES, PEOPLE_LEVELS
from qra.site.scales import CELLS, GRAVITIES, NOBODY, classify_frequency, gravity_rank, mmr_cell
from qra.weather.rose import WindRose

MAX_INTERMITTENT_LAYERS = 6  # within reach of one accident, since each doubles the states of presence


class GravityLevel(NamedTuple):
    """How often an accident is at least this grave."""

    gravity: str
    frequency_per_year: float
    probability_class: str
    mmr: str
    kind: str  # of the effect that decides the gravity
    people: dict[str, float]  # within each threshold


@dataclass(frozen=True, eq=False)
class Accident:
    """A phenomenon whose irreversible effects pass the boundary."""

    phenomenon: Phenomenon
    levels: list[GravityLevel]  # one, unless the site refines

    @property
    def worst(self) -> GravityLevel:
        return max(reversed(self.levels), key=lambda level: CELLS.index(level.mmr))

    @property
    def rank(self) -> tuple[int, int, float]:
        """A key that is higher for a worse accident."""
        worst = self.worst
        return CELLS.index(worst.mmr), GRAVITIES.index(worst.gravity), worst.frequency_per_year


def _occupancies(
    public: Sequence[Layer], reached: Booleans, periods: int, refines: bool
) -> tuple[Floats, Floats]:
    """The share of each layer that is there (states, layers), and each state's chance (states, periods)."""
    presence = np.array([layer.presence for layer in public]).T
    if not refines:
        return presence.max(0, keepdims=True), np.ones((1, periods))
    intermittent = {
        index: layer.time_share
        for index, layer in enumerate(public)
        if layer.time_share is not None and reached[index]
    }
    if len(intermittent) > MAX_INTERMITTENT_LAYERS:
        raise QraError(
            "one accident reaches more than {limit} layers with a `time_share`. Join some, or do not refine "
            "by presence.",
            limit=MAX_INTERMITTENT_LAYERS,
        )
    shares, chances = [], []
    for period, there in product(range(periods), product((0, 1), repeat=len(intermittent))):
        shares.append(presence[period].copy())
        shares[-1][list(intermittent)] *= there
        in_period = (time_share[period] for time_share in intermittent.values())
        chance = np.prod([share if on else 1 - share for share, on in zip(in_period, there, strict=True)])
        chances.append(chance * (np.arange(periods) == period))
    return np.array(shares), np.array(chances)


def gravity_levels(
    site: Site, phenomenon: Phenomenon, factor: float, public: Sequence[Layer], rose: WindRose
) -> list[GravityLevel]:
    """Each gravity that a phenomenon can have. There is none if its effects stay inside the site.

    `factor` turns its exact frequency into that of the French method.
    """
    if not (phenomenon.frequency_per_year.any() and leaving_zones(site, phenomenon)):
        return []
    refine, frequency = site.refine, factor * phenomenon.frequency_per_year
    counts = count_people(site, phenomenon, public)
    reached = counts.people.max((0, 1, 3, 4, 5)) > NOBODY
    with (site.origin / "refine").located():
        present, chances = _occupancies(public, reached, len(frequency), "presence" in refine)
    # The axes are kinds of effect, thresholds, states of presence, places, weathers and headings.
    people = np.einsum("sl,kzl...->kzs...", present, counts.people)
    ranks = gravity_rank(people[:, 0], people[:, 1], people[:, 2], counts.outside[:, 1, None])
    ranks = np.where(counts.outside[:, 2, None], ranks, -1)
    # What is not refined is taken at its worst.
    at_worst = tuple(axis for axis, key in ((1, "position"), (2, "wind"), (3, "wind")) if key not in refine)
    worst = ranks.max(0).max(at_worst, keepdims=True)
    edges_rad = np.radians(np.linspace(-0.5, DEGREES - 0.5, counts.outside.shape[-1] + 1))
    winds = np.array([np.diff(rose.cumulative(weather, edges_rad)) for weather in phenomenon.outlines])
    winds = np.einsum("sp,wph->swh", chances * frequency, np.where(winds > 1e-13, winds, 0))
    shares = counts.shares if "position" in refine else counts.shares / counts.shares.sum()
    weights = (winds[:, None] * shares[:, None, None]).sum(at_worst, keepdims=True)
    levels = []
    for rank in np.unique(worst[(weights > 0) & (worst >= 0)]).tolist():
        gravity, per_year = GRAVITIES[rank], float(weights[worst >= rank].sum())
        # Of the cases of this gravity, the one with the most people is shown, the inner zones weighing most.
        shown = (ranks == rank) & (worst == rank) & (weights > 0)
        scores = np.where(shown, np.tensordot([100, 10, 1], people, (0, 1)), -1)
        kind, *case = np.unravel_index(scores.argmax(), ranks.shape)
        within = dict(zip(PEOPLE_LEVELS, people[kind, :, *case].round(6).tolist(), strict=True))
        letter = classify_frequency(per_year)
        cell = mmr_cell(gravity, letter, site.stage == "new")
        levels.append(GravityLevel(gravity, per_year, letter, cell, phenomenon.kinds[kind], within))
    return levels
