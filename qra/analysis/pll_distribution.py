"""Where each source's expected deaths come from along it, and who bears them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from qra.analysis.societal import SocietalResult
from qra.core.arrays import Floats, Integers
from qra.core.frame import convert_shapes
from qra.io.vectors.reading import Features
from qra.risk.individual.route_field import RouteFields
from qra.risk.pll_map.mesh import SourceReach
from qra.risk.pll_map.places import LayerPll, risks_per_person, uniform_grid
from qra.risk.pll_map.tiles import (
    MAX_PLACES,
    LayerOutlines,
    PllInputs,
    pll_in_tiles,
    point_tiles,
    square_m_for,
)
from qra.risk.resolution import lethal_cases
from qra.risk.worst_stretches import Stretch, holding_half, worst_stretches
from qra.study.load import LoadedStudy

STREET_COLUMNS = ("name", "street", "street_name", "ref")  # the first that is filled, in any letter case
MAX_STREETS, WORTH_NAMING = 2, 0.15  # of a stretch's deaths


class WorstStretch(NamedTuple):
    start_m: float
    end_m: float
    expected_deaths_per_year: float
    users_expected_deaths_per_year: float
    share: float  # of the route's
    outcome: str
    outcome_share: float  # of the stretch's
    streets: list[str]
    tunnels: list[str]


@dataclass(frozen=True, eq=False)
class RiskProfile:
    """Expected deaths per year from the accidents of each segment: (rows, effects)."""

    residents: Floats
    users: Floats | None  # where they are counted
    stretches: list[WorstStretch]
    length_share_for_half: float | None


@dataclass(frozen=True, eq=False)
class RiskContributions:
    profile: RiskProfile | None  # of a route
    pll_maps: dict[str, LayerPll]  # by layer
    swept_deaths_per_year: float  # of residents, by the sweep
    squares_m: dict[str, float] = field(default_factory=dict)  # of the layers whose places are gathered

    @cached_property
    def everyone(self) -> LayerPll:
        return LayerPll.join(list(self.pll_maps.values()))

    @property
    def mapped_deaths_per_year(self) -> float:
        return float(self.everyone.expected_deaths_per_year.sum())

    @property
    def residue(self) -> float | None:
        """How far the map's sum is above the sweep's, as a share of it. The two are computed apart."""
        swept = self.swept_deaths_per_year
        return self.mapped_deaths_per_year / swept - 1 if swept else None

    @property
    def people_for_half(self) -> float | None:
        return holding_half(self.everyone.part_deaths_per_year, self.everyone.part_people)


def find_contributions(
    study: LoadedStudy, societal: Mapping[str, SocietalResult]
) -> dict[str, RiskContributions]:
    """The contributions to the risk of each source. With no population there are none."""
    fields, surroundings = (
        RouteFields(study.effects, study.rose),
        {name: _around(study, name) for name in societal},
    )
    places = [LayerOutlines(loaded.layer.people.areas) for loaded in study.population]
    near = {
        name: [of_layer.near(around) for of_layer in places]
        for name, around in surroundings.items()
        if around
    }
    band_m2 = sum(around.band_m2 for around in surroundings.values() if around)
    squares_m = {}
    for rank, layer in enumerate(loaded.layer for loaded in study.population):
        if sum(len(by_layer[rank]) for by_layer in near.values()) + len(layer.people.points) > MAX_PLACES:
            squares_m[layer.name] = square_m_for(band_m2, layer.people.grain_m)
    mapper = _Mapper(study, fields, places, squares_m)
    return {
        name: RiskContributions(
            _profile(study, name, result) if name in study.routes else None,
            mapper.pll_maps(name, surroundings[name], near.get(name, [])),
            float(result.residents.expected_deaths_per_year.sum()),
            squares_m,
        )
        for name, result in societal.items()
    }


def _profile(study: LoadedStudy, name: str, result: SocietalResult) -> RiskProfile:
    lines = study.routes[name].lines if study.spec.routes[name].file else None
    source, everyone = study.sources[name], result.risk.expected_deaths_per_year
    residents = result.residents.expected_deaths_per_year
    users, by_row = (everyone - residents).clip(0), everyone.sum(1)
    lengths_m, found = source.end_m - source.start_m, worst_stretches(source, by_row)
    stretches = []
    for stretch, streets in zip(found, _streets(study, name, lines, found, by_row), strict=True):
        by_effect, middles_m = stretch.shares @ everyone, (source.start_m + lengths_m / 2)[stretch.shares > 0]
        deaths = float(by_effect.sum())
        stretches.append(
            WorstStretch(
                stretch.start_m,
                stretch.end_m,
                deaths,
                float(stretch.shares @ users.sum(1)),
                deaths / float(by_row.sum()),
                source.effects[by_effect.argmax()],
                float(by_effect.max()) / deaths,
                streets,
                [key for key, span in study.routes[name].tunnels.items() if span.holds(middles_m).any()],
            )
        )
    half = holding_half(by_row, lengths_m / lengths_m.sum())
    return RiskProfile(residents, users if result.road else None, stretches, half)


def _streets(
    study: LoadedStudy, name: str, lines: Features | None, stretches: Sequence[Stretch], by_row: Floats
) -> list[list[str]]:
    """For each stretch, the streets whose accidents give most of its deaths."""
    section, source = study.spec.routes[name], study.sources[name]
    if lines is None:
        return [[] for _ in stretches]
    # A column that picks the route out of its file names the route, not a street.
    columns = {str(column).casefold(): column for column in lines.table if column not in section.where}
    labels = np.full(len(lines.shapes), "", object)
    for column in (columns[key] for key in STREET_COLUMNS if key in columns):
        labels = np.where(labels == "", np.array(lines.labels(column), object), labels)
    tree, found = shapely.STRtree(convert_shapes(lines.shapes, lines.crs, study.grid.frame.crs)), []
    for stretch in stretches:
        rows = np.flatnonzero(stretch.shares)
        streets, which = np.unique(
            labels[tree.nearest(shapely.points(source.places[rows]))], return_inverse=True
        )
        deaths = np.bincount(which, (stretch.shares * by_row)[rows])
        leading = [index for index in np.argsort(-deaths) if deaths[index] >= WORTH_NAMING * deaths.sum()]
        found.append([str(street) for street in streets[leading] if street][:MAX_STREETS])
    return found


def _around(study: LoadedStudy, name: str) -> SourceReach | None:
    source = study.sources[name]
    reaches_m = [member.footprint.reach_m for member in lethal_cases(source.effects, study.effects)]
    return SourceReach(source, reaches_m) if reaches_m else None


class _Mapper(NamedTuple):
    study: LoadedStudy
    fields: RouteFields
    places: list[LayerOutlines]  # by layer
    squares_m: dict[str, float]

    def pll_maps(
        self, name: str, around: SourceReach | None, near: Sequence[Integers]
    ) -> dict[str, LayerPll]:
        study = self.study
        layers = [loaded.layer for loaded in study.population]
        if around is None:
            return {layer.name: LayerPll.nobody() for layer in layers}
        fence = study.sites[name].site.boundary if name in study.sites else None
        # The public's layers subtract the site with negative polygons, which no map can show.
        # So the polygons of the map are cut at the fence.
        layers = layers if fence is None else study.site_people[name].public
        risks, found = risks_per_person(study.sources[name], self.fields, layers), {}
        for layer, section, places, chosen, risk in zip(
            layers, study.spec.population, self.places, near, risks, strict=True
        ):
            if density := layer.people.density_per_m2:
                places = LayerOutlines(
                    uniform_grid(density, around, study.grid.frame, MAX_PLACES / len(study.sources))
                )
                chosen = places.near(around)
            tiles = [*places.tiles(chosen), *point_tiles(layer.people, around)]
            if not tiles:
                found[layer.name] = LayerPll.nobody()
                continue
            pll = pll_in_tiles(tiles, PllInputs(risk(), around, fence, self.squares_m.get(layer.name)))
            # A layer's factor is already in its presence, and so in the deaths.
            found[layer.name] = pll._replace(
                people=section.factor * pll.people, part_people=section.factor * pll.part_people
            )
        return found
