"""Vector and raster files, each with its coordinate system."""

import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import rasterio
import shapely

from qra.arrays import Booleans, Floats
from qra.errors import QraError, listing, suggestion
from qra.files.strict import check_ascii_grid, check_geojson
from qra.files.text import require_file
from qra.geo import Geometries, is_on_earth, longitude_latitude

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".bil")


def as_label(value: Any) -> str:
    """An attribute as text, so that 110, 110.0 and "110" match. An empty cell is ""."""
    if np.ndim(value) == 0 and pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def as_stored(typed: object, labels: Collection[str]) -> str:
    """A value typed in a study, spelt as a column's labels are: `50.0` is "50" unless "50.0" is there."""
    text = as_label(typed)
    if text in labels:
        return text
    if text.lower() in ("true", "false"):
        return text.lower()
    try:
        return as_label(float(text)) or text
    except ValueError:
        return text


@dataclass(frozen=True)
class Features:
    """Shapes with their attributes. The table's index is each feature's rank in the file, from 1."""

    origin: str
    crs: pyproj.CRS
    shapes: Geometries
    table: pd.DataFrame

    def column(self, name: str) -> pd.Series:
        if name not in self.table.columns:
            raise QraError(f"{self.origin} has no column '{name}'. {suggestion(name, self.table.columns)}")
        return self.table[name]

    def labels(self, name: str) -> list[str]:
        return [as_label(value) for value in self.column(name)]

    def amounts(self, name: str) -> Floats:
        """A column of numbers that are not negative; empty cells are NaN."""
        column = self.column(name)
        labels = self.labels(name)
        values = pd.to_numeric(pd.Series(labels, dtype=object), errors="coerce").to_numpy(float)
        wrong = (np.array(labels) != "") & ~(np.isfinite(values) & (values >= 0))
        if wrong.any():
            first = wrong.argmax()
            raise QraError(
                f"{self.origin}, feature {column.index[first]}, column {name}: '{labels[first]}' is not a "
                f"number of zero or more ({wrong.sum()} such in all). Correct it, or name another column."
            )
        texts = [] if pd.api.types.is_numeric_dtype(column) else labels
        if marked := [text for text in texts if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text)]:
            raise QraError(
                f"{self.origin}, column {name}: the text '{marked[0]}' may hold a decimal point or a "
                "thousands mark. Store the column as numbers."
            )
        return values

    def select(self, keep: Booleans) -> "Features":
        return replace(self, shapes=self.shapes[keep], table=self.table[keep])

    def where(self, column: str, wanted: Sequence[object]) -> "Features":
        labels = self.labels(column)
        stored = [as_stored(value, labels) for value in wanted]
        for label in stored:
            if label not in labels:
                raise QraError(
                    f"none of the {len(labels)} features kept so far from {self.origin} matches "
                    f"{column} = '{label}'. " + suggestion(label, sorted(set(labels) - {""}))
                )
        return self.select(np.isin(labels, stored))


def read_features(path: Path, layer: str | None, stated_crs: pyproj.CRS | None) -> Features:
    require_file(path)
    try:
        with warnings.catch_warnings():
            # GDAL remarks on field types and ids; what matters here is checked below.
            warnings.simplefilter("ignore")
            frame = pyogrio.read_dataframe(path, layer=_choose_layer(path, layer), force_2d=True)
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise QraError(
            f"{path} cannot be read as map features ({str(error).partition(';')[0]}). "
            "Export it again as GeoPackage, GeoJSON or a shapefile."
        ) from None
    is_geojson = path.suffix.lower() in (".geojson", ".json")
    if is_geojson:
        check_geojson(path, len(frame))
    if frame.empty:
        raise QraError(f"{path} holds no features. Name another file or `layer`.")
    # GeoJSON that names no system is reported as WGS 84, even if its coordinates cannot be degrees.
    assumed = is_geojson and frame.crs == "EPSG:4326"
    assumed = assumed and not (np.abs(frame.total_bounds) <= [180, 90, 180, 90]).all()
    crs = stated_crs if stated_crs and assumed else _settle_crs(path, frame.crs, stated_crs)
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name)).set_axis(range(1, len(frame) + 1))
    features = Features(str(path), crs, np.asarray(frame.geometry.array), table)
    try:
        longitude_latitude(shapely.get_coordinates(features.shapes), crs)
    except QraError as error:
        raise QraError(f"{path}: {error} If the file names no system, add `crs:` beside `file:`.") from None
    return features


def require_shapes(features: Features) -> None:
    absent = shapely.is_missing(features.shapes) | shapely.is_empty(features.shapes)
    if absent.any():
        raise QraError(
            f"{features.origin}, feature {listing(features.table.index[absent], 5)}: no geometry. "
            "Draw it, delete the feature, or leave it out with `where`."
        )


def _choose_layer(path: Path, layer: str | None) -> str:
    names = [str(name) for name, geometry in pyogrio.list_layers(path) if geometry is not None]
    if not names:
        raise QraError(f"{path} is a table with no geometry. Export it as GeoPackage or GeoJSON.")
    if layer is None and len(names) > 1:
        raise QraError(f"{path} has several layers: {listing(names)}. Add `layer:` beside `file:`.")
    if layer is not None and layer not in names:
        raise QraError(f"{path} has no layer '{layer}'. {suggestion(layer, names)}")
    return layer or names[0]


def _settle_crs(path: Path, found: Any, stated: pyproj.CRS | None) -> pyproj.CRS:
    own = pyproj.CRS.from_user_input(found) if found else None
    if own is None or not is_on_earth(own) or own.name.lower().startswith("undefined"):
        if stated is None:
            raise QraError(
                f"{path} has no coordinate system. Add its code beside `file:`, as `crs: EPSG:...`."
            )
        return stated
    if stated is not None and not own.equals(stated, ignore_axis_order=True) and _code(own) != _code(stated):
        raise QraError(
            f"{path} says that it is in {own.name}, not {stated.name}. Remove `crs`, or mend the file."
        )
    return own


def _code(crs: pyproj.CRS) -> object:
    return crs.to_authority() or crs.to_wkt()


@contextmanager
def open_raster(path: Path, stated_crs: pyproj.CRS | None) -> Iterator[tuple[Any, pyproj.CRS]]:
    """An open one-band raster and its coordinate system."""
    require_file(path)
    try:
        if path.suffix.lower() == ".asc":
            check_ascii_grid(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            raster = rasterio.open(path)
        with raster:
            crs = _settle_crs(path, raster.crs and raster.crs.to_wkt(), stated_crs)
            if raster.transform.is_identity:
                raise QraError(f"{path} is not georeferenced. Export it again as a GeoTIFF.")
            if raster.count != 1:
                raise QraError(f"{path} has {raster.count} bands. Export the one band that counts people.")
            yield raster, crs
    except (rasterio.errors.RasterioError, OSError) as error:
        raise QraError(
            f"{path} cannot be read as a raster ({error.__cause__ or error}). Export it again as a GeoTIFF."
        ) from None
