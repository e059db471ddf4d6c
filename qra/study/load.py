"""Reading a study and all its files, and checking them, before anything is computed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
import shapely

from qra.arrays import Floats
from qra.decision.criteria import Line
from qra.effects.footprint import Effect
from qra.errors import QraError
from qra.files.document import Document
from qra.files.geodata import Features
from qra.geo import Frame, longitude_latitude, parse_crs
from qra.risk.grid import CELLS_PER_REACH, MapGrid, Tile, automatic_cell_m
from qra.risk.resolution import Resolution, members_of, reach_of
from qra.risk.source import Source
from qra.study.criteria import build_lines
from qra.study.effects import build_effect
from qra.study.geodata import path_of
from qra.study.installations import build_installation
from qra.study.outcomes import build_cargo
from qra.study.plausibility import warn_of_cargoes, warn_of_frequencies
from qra.study.population import Population, build_population
from qra.study.routes import Route, build_route, read_lines
from qra.study.schema import LONGEST_STEP_M, SHORTEST_STEP_M, StudySection
from qra.study.validation import forbid, shares_of_one, validate
from qra.weather.rose import Rose
from qra.weather.rose_file import read_rose

FARTHEST_RECEPTOR_M = 100_000


@dataclass(frozen=True, eq=False)
class Study:
    document: Document
    title: str
    rose: Rose
    effects: dict[str, Effect]
    routes: dict[str, Route]
    sources: dict[str, Source]  # routes, then installations
    population: list[Population]
    receptors: dict[str, Floats]  # in the frame
    lines: list[Line]
    aversion: float
    resolution: Resolution
    grid: MapGrid
    tiles: dict[str, list[Tile]]


def load_study(path: Path, step_m: float | None = None) -> Study:
    if step_m is not None and not SHORTEST_STEP_M <= step_m <= LONGEST_STEP_M:
        raise QraError(
            f"a step of {step_m:g} m is not allowed. Give {SHORTEST_STEP_M} to {LONGEST_STEP_M} m."
        )
    document = Document(path)
    spec = validate(document)
    _check_names(document, spec)
    with document.at("crs"):
        crs = parse_crs(spec.crs)
    periods = list(spec.periods)
    period_shares = shares_of_one(document, ("periods",), spec.periods, periods)
    rose = _rose(document, spec)
    effects = {name: build_effect(document, name, section, rose) for name, section in spec.effects.items()}
    cargoes = {name: build_cargo(document, name, section, effects) for name, section in spec.cargoes.items()}
    resolution = Resolution(step_m or spec.resolution.step_m, spec.resolution.fineness)

    lines = {name: read_lines(document, name, section, crs) for name, section in spec.routes.items()}
    frame = _frame(document, spec, lines, crs)
    routes = {
        name: build_route(document, name, section, lines[name], cargoes, spec.periods, frame)
        for name, section in spec.routes.items()
    }
    sources = {name: route.source for name, route in routes.items()} | {
        name: build_installation(document, name, section, effects, period_shares, crs, frame)
        for name, section in spec.installations.items()
    }
    warn_of_frequencies(document, sources)
    warn_of_cargoes(
        document,
        {name: set(one.vehicles_per_year) for name, one in spec.routes.items() if one.vehicles_per_year},
    )
    used = {effect for source in sources.values() for effect in source.effects}
    for name in (name for name in effects if name not in used):
        document.warn(
            ("effects", name), "no route or installation leads to this effect, so it does not count."
        )
    # A source whose effects kill nobody still gets a band, and so an empty map.
    bands = {name: source.band(reach_of(source.effects, effects) or 1.0) for name, source in sources.items()}
    grid, tiles = _map(document, spec, sources, effects, bands, crs, frame)
    population = build_population(document, spec.population, periods, bands, crs, frame)
    if spec.decision.criteria and not population:
        document.warn(
            ("decision", "criteria"), "with no `population` there is no F-N curve to hold against these."
        )
    return Study(
        document=document,
        title=spec.title or path.stem,
        rose=rose,
        effects=effects,
        routes=routes,
        sources=sources,
        population=population,
        receptors=_receptors(document, spec, bands, crs, frame),
        lines=build_lines(document, spec.decision.criteria, list(sources.values())),
        aversion=spec.decision.aversion,
        resolution=resolution,
        grid=grid,
        tiles=tiles,
    )


def _check_names(document: Document, spec: StudySection) -> None:
    if not spec.routes and not spec.installations:
        raise document.error(("routes",), "there is nothing to compute. Add `routes` or `installations`.")
    # Names become columns and files, where letter case tells nothing apart.
    for sections in (("routes", "installations"), ("effects",), ("cargoes",)):
        seen: set[str] = set()
        for section, name in [(one, name) for one in sections for name in getattr(spec, one)]:
            if name.casefold() in seen or not name.strip():
                problem = f"this name is blank, or already among the {' and '.join(sections)}"
                raise document.error((section, name), f"{problem}. Rename it.")
            seen.add(name.casefold())


def _rose(document: Document, spec: StudySection) -> Rose:
    weather, key = spec.weather, ("weather", "rose")
    if weather.rose is None:
        forbid(document, ("weather",), weather, ("sectors",), "weather without a `rose`")
        return Rose.uniform(len(spec.periods))
    with document.at(*key):
        path = path_of(document, weather.rose)
        return read_rose(path, list(spec.periods), weather.sectors, lambda text: document.warn(key, text))


def _frame(document: Document, spec: StudySection, lines: dict[str, Features], crs: pyproj.CRS) -> Frame:
    degrees = [longitude_latitude(shapely.get_coordinates(one.shapes), one.crs) for one in lines.values()]
    for name, installation in spec.installations.items():
        for index, point in enumerate(installation.sources):
            with document.at("installations", name, "sources", index, "at"):
                degrees.append(longitude_latitude(np.array(point.at), crs))
    with document.at("crs"):
        return Frame.around(np.concatenate(degrees))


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
        for member in members_of(source.effects, effects)
    ]
    finest_m = min((reach_m / CELLS_PER_REACH[kind] for kind, reach_m in reaches), default=1.0)
    cell_m = spec.resolution.map_cell_m or automatic_cell_m(
        finest_m, max(band.area for band in bands.values())
    )
    smallest_m = min((reach_m for _, reach_m in reaches), default=np.inf)
    if cell_m > smallest_m / 2:
        document.warn(
            ("resolution", "map_cell_m"),
            f"map cells of {cell_m:g} m are coarse beside an effect that reaches {smallest_m:.3g} m, so the "
            "highest contours may be broken. Set smaller cells. Receptors and F-N curves do not "
            "depend on them.",
        )
    with document.at(*(("resolution", "map_cell_m") if spec.resolution.map_cell_m else ("crs",))):
        grid = MapGrid.with_cell(crs, frame, cell_m)
        return grid, {name: grid.tiles_over(band) for name, band in bands.items()}
