"""Vector files, each with its coordinate system."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from qra.arrays import Booleans
from qra.errors import QraError, listing, suggestion
from qra.files.attributes import Attributes, as_stored
from qra.files.inputs import require_file
from qra.files.strict import check_geojson
from qra.files.systems import settle_crs
from qra.geo import Geometries, longitude_latitude


@dataclass(frozen=True)
class Features(Attributes):
    """Shapes with their attributes."""

    crs: pyproj.CRS
    shapes: Geometries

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
    crs = stated_crs if stated_crs and assumed else settle_crs(path, frame.crs, stated_crs)
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name)).set_axis(range(1, len(frame) + 1))
    features = Features(str(path), table, crs, np.asarray(frame.geometry.array))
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
