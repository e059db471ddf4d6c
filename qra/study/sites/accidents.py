"""From a site's phenomena and the people around it to accidents: gravity, probability class and MMR cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.frequency.bowtie.classes import frequency_level, letter_class
from qra.population.layer import Layer
from qra.site.outlines import DEGREES
from qra.site.scales import CELLS, GRAVITIES, NOBODY, gravity_rank, mmr_cell
from qra.study.sites.exposed_people import Counts, count_people, leaving_zones
from qra.study.sites.load import Site
from qra.study.sites.phenomena import Phenomenon
from qra.study.sites.zones import PEOPLE_LEVELS
from qra.weather.rose import WindRose

MAX_OCCASIONS = 6


class Level(NamedTuple):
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
    levels: list[Level]  # one, unless the site refines

    @property
    def worst(self) -> Level:
        return max(reversed(self.levels), key=lambda one: CELLS.index(one.mmr))


def class_of(frequency_per_year: float) -> str:
    return letter_class(frequency_level(frequency_per_year))


def find_accidents(
    site: Site,
    phenomena: Sequence[Phenomenon],
    factors: dict[Phenomenon, float],
    public: Sequence[Layer],
    rose: WindRose,
) -> list[Accident]:
    """`factors` turn each exact frequency into that of the French method."""
    return [
        Accident(one, levels)
        for one in phenomena
        if one.frequency_per_year.any() and leaving_zones(site, one)
        if (levels := _levels(site, one, factors[one], count_people(site, one, public), public, rose))
    ]


def _occupancies(
    public: Sequence[Layer], reached: Booleans, periods: int, refines: bool
) -> tuple[Floats, Floats]:
    """The share of each layer that is there (states, layers), and each state's chance (states, periods)."""
    presence = np.array([one.presence for one in public]).T
    if not refines:
        return presence.max(0, keepdims=True), np.ones((1, periods))
    occasional = {
        index: one.time_share
        for index, one in enumerate(public)
        if one.time_share is not None and reached[index]
    }
    if len(occasional) > MAX_OCCASIONS:
        raise QraError(
            "one accident reaches more than {limit} layers with a `time_share`. Join some, or do not refine "
            "by presence.",
            limit=MAX_OCCASIONS,
        )
    shares, chances = [], []
    for period, there in product(range(periods), product((0, 1), repeat=len(occasional))):
        shares.append(presence[period].copy())
        shares[-1][list(occasional)] *= there
        chance = np.prod(
            [
                one[period] if on else 1 - one[period]
                for one, on in zip(occasional.values(), there, strict=True)
            ]
        )
        chances.append(chance * (np.arange(periods) == period))
    return np.array(shares), np.array(chances)


def _levels(
    site: Site, phenomenon: Phenomenon, factor: float, counts: Counts, public: Sequence[Layer], rose: WindRose
) -> list[Level]:
    refine, frequency = site.section.refine, factor * phenomenon.frequency_per_year
    reached = counts.people.max((0, 1, 3, 4, 5)) > NOBODY
    with (site.origin / "refine").located():
        present, chances = _occupancies(public, reached, len(frequency), "presence" in refine)
    people = np.einsum("sl,kzl...->kzs...", present, counts.people)  # then places, weathers and headings
    ranks = gravity_rank(people[:, 0], people[:, 1], people[:, 2], counts.outside[:, 1, None])
    ranks = np.where(counts.outside[:, 2, None], ranks, -1)
    # What is not refined is taken at its worst.
    at_worst = (*(() if "position" in refine else (1,)), *(() if "wind" in refine else (2, 3)))
    worst = ranks.max(0).max(at_worst, keepdims=True)
    edges_rad = np.radians(np.linspace(-0.5, DEGREES - 0.5, counts.outside.shape[-1] + 1))
    winds = np.array([np.diff(rose.cumulative(weather, edges_rad)) for weather in phenomenon.outlines])
    winds = np.einsum("sp,wph->swh", chances * frequency, np.where(winds > 1e-13, winds, 0))
    shares = counts.shares if "position" in refine else counts.shares / counts.shares.sum()
    weights = (winds[:, None] * shares[:, None, None]).sum(at_worst, keepdims=True)
    levels = []
    for rank in np.unique(worst[(weights > 0) & (worst >= 0)]).tolist():
        yearly = float(weights[worst >= rank].sum())
        shown = (ranks == rank) & (worst == rank) & (weights > 0)
        kind, *case = np.unravel_index(
            np.where(shown, np.tensordot([100, 10, 1], people, (0, 1)), -1).argmax(), ranks.shape
        )
        within = dict(zip(PEOPLE_LEVELS, people[kind, :, *case].round(6).tolist(), strict=True))
        cell = mmr_cell(GRAVITIES[rank], class_of(yearly), site.section.stage == "new")
        levels.append(Level(GRAVITIES[rank], yearly, class_of(yearly), cell, phenomenon.kinds[kind], within))
    return levels
