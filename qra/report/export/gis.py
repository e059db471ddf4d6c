"""Results as map layers and rasters, in the study's coordinate system."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import rasterio
import rasterio.windows
import shapely

from qra.analysis.run import Run
from qra.core.frame import convert_shapes
from qra.report.summary.contributions import LAYERS
from qra.risk.individual.grid import TILE
from qra.risk.individual.raster import RiskRaster
from qra.site.scales import classify_frequency


def _layer(run: Run, table: pd.DataFrame, shapes_in_frame: Iterable[shapely.Geometry]) -> gpd.GeoDataFrame:
    grid = run.study.grid
    shapes = convert_shapes(np.array(list(shapes_in_frame), object), grid.frame.crs, grid.crs)
    return gpd.GeoDataFrame(table, geometry=shapes, crs=grid.crs)


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=["name"])


def contours(run: Run) -> gpd.GeoDataFrame:
    rows = [(name, level, area) for name, levels in run.contours.items() for level, area in levels.items()]
    table = pd.DataFrame([row[:2] for row in rows], columns=["name", "level_per_year"])
    table = table.astype({"level_per_year": float})
    return gpd.GeoDataFrame(table, geometry=[row[2] for row in rows], crs=run.study.grid.crs)


def _risk_by_row(run: Run, name: str) -> dict[str, Any]:
    source, societal = run.study.sources[name], run.societal.get(name)
    frequency = run.study.frequency_per_year(name).sum(2)
    unknown = np.full(frequency.shape, np.nan)
    expected = societal.risk.expected_deaths_per_year if societal else unknown
    columns = {
        "frequency_per_year": frequency.sum(1),
        "expected_deaths_per_year": expected.sum(1),
        "max_deaths": (societal.risk.max_deaths if societal else unknown).max(1),
    }
    for index, effect in enumerate(source.effects):
        columns[f"frequency_per_year:{effect}"] = frequency[:, index]
        columns[f"expected_deaths_per_year:{effect}"] = expected[:, index]
    return columns


def segments(run: Run) -> gpd.GeoDataFrame:
    tables, lines = [], []
    for name, route in run.study.routes.items():
        source, risk = route.source, _risk_by_row(run, name)
        assert source.centreline is not None
        length_m = source.end_m - source.start_m
        columns = {
            "name": name,
            "start_m": source.start_m,
            "end_m": source.end_m,
            "length_m": length_m,
            "frequency_per_km_year": risk["frequency_per_year"] * 1000 / length_m,
            "expected_deaths_per_km_year": risk["expected_deaths_per_year"] * 1000 / length_m,
        }
        tables.append(
            pd.DataFrame(columns | risk).join(route.inputs.iloc[source.stretch].reset_index(drop=True))
        )
        lines += list(source.centreline.lines(source.start_m, source.end_m))
    return _layer(run, _stacked(tables), lines)


def accident_points(run: Run) -> gpd.GeoDataFrame:
    sites = {name: source for name, source in run.study.sources.items() if source.centreline is None}
    tables = [pd.DataFrame({"name": name} | _risk_by_row(run, name)) for name in sites]
    points = [point for source in sites.values() for point in source.shapes]
    return _layer(run, _stacked(tables), points)


def worst_kilometres(run: Run) -> gpd.GeoDataFrame:
    rows, lines = [], []
    for name, result in run.societal.items():
        window, centreline = result.worst_kilometre, run.study.sources[name].centreline
        if window and centreline:
            rows.append((name, window.start_m, window.end_m, window.curve.expected_deaths_per_year))
            lines.append(centreline.between(window.start_m, window.end_m))
    return _layer(
        run, pd.DataFrame(rows, columns=["name", "start_m", "end_m", "expected_deaths_per_year"]), lines
    )


def receptors(run: Run) -> gpd.GeoDataFrame:
    rows = [
        (name, receptor, risk)
        for name, risks in run.receptors.items()
        for receptor, risk in zip(run.study.receptors, risks.killed.sum(1), strict=True)
    ]
    table = pd.DataFrame(rows, columns=["name", "receptor", "individual_risk_per_year"])
    return _layer(run, table, (shapely.Point(run.study.receptors[row[1]]) for row in rows))


def boundaries(run: Run) -> gpd.GeoDataFrame:
    table = pd.DataFrame({"name": list(run.study.sites)})
    return _layer(run, table, (plan.site.boundary for plan in run.study.sites.values()))


def hazard_zones(run: Run) -> gpd.GeoDataFrame:
    rows, shapes = [], []
    for name, found in run.hazards.items():
        for phenomenon, frequency in found.yearly.items():
            subject = (name, phenomenon.equipment.name, phenomenon.named)
            for zone, reach_m in (pair for pair in phenomenon.distances_m.items() if pair[1]):
                rows.append(
                    (*subject, *zone, reach_m, frequency, classify_frequency(frequency), phenomenon.kinetics)
                )
                shapes.append(phenomenon.envelope(zone, abs(found.plan.site.to_ground)))
    columns = ["name", "equipment", "effect", "kind", "zone", "distance_m"]
    columns += ["frequency_per_year", "probability_class", "kinetics"]
    return _layer(run, pd.DataFrame(rows, columns=columns), shapes)


def hazard_levels(run: Run) -> gpd.GeoDataFrame:
    rows = [
        (name, kind, *pair)
        for name, found in run.hazards.items()
        for kind, levels in found.hazard_levels.items()
        for pair in levels.items()
    ]
    table = pd.DataFrame([row[:3] for row in rows], columns=["name", "kind", "level"])
    return _layer(run, table, (row[3] for row in rows))


def write_geopackage(run: Run, path: Path) -> dict[str, gpd.GeoDataFrame]:
    """`contours` and `segments` are always there, even empty; the others when they hold something."""
    shapes = {
        contours: "MultiPolygon",
        segments: "LineString",
        worst_kilometres: "MultiLineString",
        accident_points: "Point",
        receptors: "Point",
        boundaries: "MultiPolygon",
        hazard_zones: "MultiPolygon",
        hazard_levels: "MultiPolygon",
    }
    layers = {build.__name__: (build(run), shape) for build, shape in shapes.items()}
    layers |= {
        name: (build(run.study, run.contributions), shape)
        for name, (build, shape) in LAYERS.items()
        if run.contributions
    }
    for name, (layer, shape) in layers.items():
        if len(layer) or name in ("contours", "segments"):
            write_layer(layer, path, name, shape)
    return {name: layer for name, (layer, _) in layers.items() if len(layer)}


@contextmanager
def unsynced() -> Iterator[None]:
    """SQLite waits for the disk several times a layer. A staged file is synced once, when it is whole."""
    options = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}
    before = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def write_layer(layer: gpd.GeoDataFrame, path: Path, name: str, shape: str) -> None:
    # Version 1.2 opens without a complaint in older GIS software.
    pyogrio.write_dataframe(
        layer,
        path,
        name,
        "GPKG",
        geometry_type=shape,
        promote_to_multi=shape.startswith("Multi"),
        dataset_options={"VERSION": "1.2"},
    )


def write_raster(raster: RiskRaster, path: Path, holds: str = "individual risk") -> None:
    """A tiled GeoTIFF in which tiles out of reach take no room and read as zero."""
    grid, tiles = raster.grid, np.array(list(raster.tiles))
    (top, left), (rows, columns) = tiles.min(0), np.ptp(tiles, axis=0) + 1
    transform = rasterio.Affine(
        grid.width, 0, left * TILE * grid.width, 0, -grid.height, -top * TILE * grid.height
    )
    profile = {"driver": "GTiff", "count": 1, "dtype": "float32", "transform": transform}
    profile |= {"zlevel": 1, "predictor": 3}
    layout = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "sparse_ok": True, "compress": "deflate"}
    # Built in memory because GDAL only logs some failures to write, where Python raises them.
    with rasterio.MemoryFile() as memory:
        with memory.open(
            width=columns * TILE, height=rows * TILE, crs=grid.crs.to_wkt(), **profile, **layout
        ) as file:
            file.descriptions, file.units = (holds,), ("1/year",)
            for (row, column), risk in raster.tiles.items():
                window = rasterio.windows.Window((column - left) * TILE, (row - top) * TILE, TILE, TILE)
                file.write(risk, 1, window=window)
        path.write_bytes(memory.read())
