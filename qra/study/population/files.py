"""A population file of any kind, with the keys that go beside it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from qra.core.errors import QraError
from qra.core.frame import Frame
from qra.core.messages import Message, join
from qra.io.archives import open_archive
from qra.io.document import Document, InputLocation, Key
from qra.io.inputs import require_file
from qra.io.memory import MemoryTable
from qra.io.rasters.files import LARGEST_RASTER_MB, ZIPPED_SUFFIXES, detect_driver
from qra.io.rasters.formats import RASTER_SUFFIXES, open_raster
from qra.io.tables.delimited import LARGEST_TABLE_MB
from qra.population.features import column_of_people, read_shapes, read_wkt
from qra.population.no_data import NoDataCodes, warn_if_density
from qra.population.rasters import read_raster
from qra.population.reading import FileOptions, Reading
from qra.population.tables.by_coordinates import read_points
from qra.population.tables.by_id import read_ids
from qra.population.tables.layout import find_layout
from qra.population.tables.rows import TableScan
from qra.schema.population import LayerSection
from qra.schema.validation import forbid, require
from qra.study.shapes import load_features, stated_crs

TEXT_SUFFIXES = (".csv", ".tsv", ".psv", ".txt", ".tab", ".dat", ".xyz", ".gz")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods")
MAP_SUFFIXES = (".shp", ".gpkg", ".geojson", ".kml", ".gdbtable", ".map", ".mif")


def read_file(
    document: Document, key: Key, section: LayerSection, band: shapely.Geometry, frame: Frame
) -> Reading:
    if 0 < (section.cell_m or 0) < 1:
        raise document.error(
            (*key, "cell_m"), "this is in metres, not degrees. Give 1 or more, or 0 for points."
        )
    path = document.path_to(section.file or "")
    crs = stated_crs(document, key, section)
    options = FileOptions(crs, section.unit, tuple(section.no_data), section.cell_m, section.anchor)
    warn = InputLocation(document, (*key, "people" if section.people else "file")).warn
    with document.at(*key, "file"):
        kind = _kind(path)
    if kind == "raster":
        forbid(document, key, section, ("people", "where", "cell_m", "anchor"), Message("a raster"))
        with document.at(*key, "no_data"):
            numeric = replace(options, no_data=tuple(map(_number, options.no_data)))
        with document.at(*key, "file"), open_raster(path, section.band, section.layer) as raster:
            reading = read_raster(raster, numeric, frame, band, warn)
    else:
        forbid(document, key, section, ("band",), Message("a file that is not a raster"))
        features = load_features(document, key, section) if kind == "map" else None
        reason = Message("a table or a map file (a column, or a number for each row)")
        require(document, key, section, ("people",), reason)
        column, each = (section.people, None) if isinstance(section.people, str) else (None, section.people)
        if column is None:
            forbid(document, key, section, ("no_data",), Message("one number for every row"))
        else:
            warn_if_density(str(path), column, options, warn)
        if features is None:
            with document.at(*key, "file"):
                layout = find_layout(path, column, section.layer, options)
                reading = _read_table(TableScan(layout, options, section.where, each, frame, band, warn))
        else:
            codes, count = NoDataCodes(options.no_data), len(features.shapes)
            values, coded = np.full(count, each, float), np.zeros(count, bool)
            if column is not None:
                with document.at(*key, "people"):
                    values, coded = column_of_people(features, column, codes)
            codes.report(features.origin, warn)
            with document.at(*key, "file"):
                reading = read_shapes(features, values, coded, options, frame, band, warn)
            reading = replace(reading, understood_as=codes.noted_in(reading.understood_as))
    if options.unit_area_m2:
        unit = Message("people per ha" if options.unit == "per_ha" else "people per km2")
        reading = replace(reading, understood_as=join(", ", (reading.understood_as, unit)))
    return reading


def _read_table(scan: TableScan) -> Reading:
    layout = scan.layout
    if layout.shapes:
        return read_wkt(scan, layout.shapes)
    if layout.ids:
        return read_ids(scan, layout.ids)
    assert layout.axes is not None
    return read_points(scan, layout.axes)


def _number(code: str | float) -> float:
    try:
        return float(code)
    except ValueError:
        raise QraError("a raster holds only numbers, and '{code}' is none. Correct it.", code=code) from None


def _kind(path: Path) -> str:
    """Whether it is a raster, a table or a map, from its first bytes, its suffix, or what a zip holds."""
    if isinstance(path, MemoryTable):
        return "map" if path.is_map else "table"
    suffix = path.suffix.lower()
    try:
        with require_file(path).open("rb") as file:
            start = file.read(200)
    except OSError as error:
        raise QraError(
            "{path} cannot be read ({reason}). Check its permissions.", path=path, reason=error.strerror
        ) from None
    if detect_driver(start) or suffix in RASTER_SUFFIXES:
        return "raster"
    if suffix == ".zip":
        with open_archive(path, max(LARGEST_RASTER_MB, LARGEST_TABLE_MB)) as archive:
            names = [name.lower() for name in archive.namelist()]
        for kind, suffixes in (("map", MAP_SUFFIXES), ("raster", ZIPPED_SUFFIXES), ("table", TABLE_SUFFIXES)):
            if any(name.endswith(suffixes) for name in names):
                return kind
    is_mapinfo = suffix == ".tab" and start.lower().startswith(b"!table")
    return "table" if suffix in TABLE_SUFFIXES and not is_mapinfo else "map"
