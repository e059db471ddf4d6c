"""Reading a study and all its files, and checking them, before anything is computed."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pyproj
import shapely

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.frame import Frame, longitude_latitude
from qra.decision.criteria import FNCriterion
from qra.effects.footprint import Effect
from qra.frequency.bowtie.compiled_bowtie import Case, CompiledBowtie
from qra.frequency.bowtie.exposure import Setting
from qra.io.document import Document, as_document
from qra.io.inputs import Stamps, noting_inputs
from qra.library.defaults import Defaults
from qra.library.effect_specs import depends_on_weather, read_effect_specs
from qra.risk.individual.grid import CELLS_PER_REACH, MapGrid, Tile, cell_for_bands_m
from qra.risk.resolution import Resolution, lethal_cases, max_reach_m
from qra.risk.source import Source
from qra.schema.study import LONGEST_STEP_M, SHORTEST_STEP_M, StudySection
from qra.site.hazard_study import SitePeople, SitePlan
from qra.study.criteria import build_criteria
from qra.study.effects.load import build_effects
from qra.study.effects.physics import Physics
from qra.study.plausibility import warn_of_frequencies
from qra.study.population.intermittent import refuse_too_many_intermittent_layers
from qra.study.population.load import LoadedPopulation, build_population
from qra.study.routes.load import LoadedRoute
from qra.study.routes.roads import Road, build_roads
from qra.study.sites.phenomena import with_bund_fires
from qra.study.sites.plans import plan_sites, split_population, warn_of_uncounted_roads
from qra.study.sources import read_accidents
from qra.study.tunnels.categories import CategoryOptions, read_category_options
from qra.study.validation import validate
from qra.study.weather import LoadedWeather
from qra.weather.rose import WindRose

FARTHEST_RECEPTOR_M = 100_000
MAX_INTERMITTENT_LAYERS = 200  # each is swept apart


@dataclass(frozen=True, eq=False)
class LoadedStudy:
    document: Document
    spec: StudySection  # with the traffic of alternatives filled in
    title: str
    rose: WindRose
    periods: list[str]
    period_shares: Floats
    effects: dict[str, Effect]
    routes: dict[str, LoadedRoute]
    sources: dict[str, Source]  # routes, installations, then sites; with what happens in the open air
    roads: dict[str, Road]  # the routes whose users are counted
    tunnel_options: dict[str, CategoryOptions]
    sites: dict[str, SitePlan]
    site_people: dict[str, SitePeople]
    sums: dict[str, list[str]]
    cases: list[Case]  # each use of a bow-tie
    settings: dict[
        tuple[str, int], tuple[CompiledBowtie, Setting]
    ]  # of each source of an installation that has one
    defaults: Defaults
    population: list[LoadedPopulation]
    receptors: dict[str, Floats]  # in the frame
    lines: list[FNCriterion]
    aversion: float
    resolution: Resolution
    grid: MapGrid
    tiles: dict[str, list[Tile]]
    files: Stamps = field(default_factory=dict)  # all that were read

    def frequency_per_year(self, name: str) -> Floats:
        """Of all a source's accidents, each where it happens, even in a tunnel."""
        return (self.routes[name].source if name in self.routes else self.sources[name]).frequency_per_year


def load_study(study: Path | Document, step_m: float | None = None) -> LoadedStudy:
    if step_m is not None and not SHORTEST_STEP_M <= step_m <= LONGEST_STEP_M:
        raise QraError(
            "a step of {step} m is not allowed. Give {low!s} to {high!s} m.",
            step=f"{step_m:g}",
            low=SHORTEST_STEP_M,
            high=LONGEST_STEP_M,
        )
    with noting_inputs() as files:
        loaded = load_document(as_document(study), step_m)
    return replace(loaded, files=files)


def load_document(document: Document, step_m: float | None = None) -> LoadedStudy:
    spec = validate(document, StudySection)
    _limit_intermittent_layers(document, spec)
    defaults = Defaults()
    accidents = read_accidents(document, spec, defaults)
    crs, frame, sources, periods = accidents.crs, accidents.frame, accidents.sources, list(spec.periods)
    sites, effect_specs = with_bund_fires(
        accidents.sites, read_effect_specs(document, spec) | accidents.cargoes.effect_specs
    )
    weather = LoadedWeather(
        document, spec, defaults, frame, any(map(depends_on_weather, effect_specs.values()))
    )
    physics, rose = Physics(document, spec, weather, defaults), weather.rose
    effects = build_effects(spec, effect_specs, physics)
    tunnel_options = read_category_options(document, accidents.spec, defaults)
    roads = build_roads(accidents, effects, effect_specs, physics)
    sources = sources | {
        name: replace(sources[name], frequency_per_year=road.outdoors(sources[name].frequency_per_year))
        for name, road in roads.items()
    }
    plans = plan_sites(sites, accidents, sources, effects, effect_specs, physics)
    sources |= {name: plan.source for name, plan in plans.items()}
    warn_of_frequencies(document, {name: sources[name] for name in plans}, "sites")
    physics.warn_of_unused()
    accidents.cargoes.refuse_unread_loads()
    resolution = Resolution(step_m or spec.resolution.step_m, spec.resolution.fineness)
    used = {effect for source in sources.values() for effect in source.effects}
    used |= {phenomenon.named for plan in plans.values() for phenomenon in plan.phenomena}
    for name in (name for name in spec.effects if name not in used):
        document.warn(
            ("effects", name), "no route or installation leads to this effect, so it does not count."
        )
    # A source whose effects kill nobody still gets a band, and so an empty map.
    bands = {
        name: source.band(max_reach_m(source.effects, effects) or 1.0) for name, source in sources.items()
    }
    grid, tiles = _map(document, spec, sources, effects, bands, crs, frame)
    bands |= {name: bands[name].union(plan.band()) for name, plan in plans.items()}
    warn_of_uncounted_roads(spec, plans, roads)
    population = build_population(document, spec.population, periods, bands, crs, frame, defaults)
    with document.at("population"):
        refuse_too_many_intermittent_layers([loaded.layer for loaded in population], sources, effects)
    if spec.decision.criteria and not population:
        document.warn(
            ("decision", "criteria"), "with no `population` there is no F-N curve to hold against these."
        )
    return LoadedStudy(
        document=document,
        spec=accidents.spec,
        title=spec.title or document.path.stem,
        rose=rose,
        periods=periods,
        period_shares=accidents.cases.period_shares,
        settings=accidents.cases.settings,
        effects=effects,
        routes=accidents.routes,
        sources=sources,
        roads=roads,
        tunnel_options=tunnel_options,
        sites=plans,
        site_people={name: split_population(plan.site, population) for name, plan in plans.items()},
        sums=spec.sums,
        cases=accidents.cases.cases,
        defaults=defaults,
        population=population,
        receptors=_receptors(document, spec, bands, crs, frame),
        lines=build_criteria(document, spec.decision.criteria, list(sources.values())),
        aversion=spec.decision.aversion,
        resolution=resolution,
        grid=grid,
        tiles=tiles,
    )


def _limit_intermittent_layers(document: Document, spec: StudySection) -> None:
    intermittent = [index for index, layer in enumerate(spec.population) if layer.time_share is not None]
    if len(intermittent) > MAX_INTERMITTENT_LAYERS:
        raise document.error(
            ("population", intermittent[MAX_INTERMITTENT_LAYERS], "time_share"),
            "{count:,} layers have a `time_share`, over the limit of {limit}. Put places that fill at the "
            "same time into one layer, or use `presence` for the small ones.",
            count=len(intermittent),
            limit=MAX_INTERMITTENT_LAYERS,
        )


def _receptors(
    document: Document, spec: StudySection, bands: dict[str, shapely.Geometry], crs: pyproj.CRS, frame: Frame
) -> dict[str, Floats]:
    places = {}
    for name, typed in spec.receptors.items():
        with document.at("receptors", name):
            longitude_latitude(np.array(typed), crs)
            place = places[name] = frame.place(np.array(typed), crs)[0]
            finite = np.isfinite(place).all()
            if not (
                finite
                and shapely.dwithin(list(bands.values()), shapely.Point(place), FARTHEST_RECEPTOR_M).any()
            ):
                raise QraError("this lies wholly elsewhere. Check `crs`, and put x or longitude first.")
    return places


def _map(
    document: Document,
    spec: StudySection,
    sources: dict[str, Source],
    effects: dict[str, Effect],
    bands: dict[str, shapely.Geometry],
    crs: pyproj.CRS,
    frame: Frame,
) -> tuple[MapGrid, dict[str, list[Tile]]]:
    """One grid for all the maps, so that they can be added cell by cell."""
    reaches = [
        (source.kind, member.footprint.reach_m)
        for source in sources.values()
        for member in lethal_cases(source.effects, effects)
    ]
    finest_m = min((reach_m / CELLS_PER_REACH[kind] for kind, reach_m in reaches), default=1.0)
    cell_m = spec.resolution.map_cell_m or cell_for_bands_m(finest_m, bands.values())
    smallest_m = min((reach_m for _, reach_m in reaches), default=np.inf)
    if cell_m > smallest_m / 2:
        document.warn(
            ("resolution", "map_cell_m"),
            "map cells of {cell_m:g} m are coarse beside an effect that reaches {smallest_m:.3g} m, so the "
            "highest contours may be broken. Set smaller cells. Receptors and F-N curves do not depend on "
            "them.",
            cell_m=cell_m,
            smallest_m=smallest_m,
        )
    with document.at(*(("resolution", "map_cell_m") if spec.resolution.map_cell_m else ("crs",))):
        grid = MapGrid.with_cell(crs, frame, cell_m)
        return grid, grid.tiles_of(bands)
