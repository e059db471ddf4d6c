"""Reading the features of any map file: choosing the layer, and checking its coordinates."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyproj
import shapely

from qra.core.errors import QraError, suggestion
from qra.core.frame import Geometries, SwappedError, longitude_latitude
from qra.core.messages import listing, located
from qra.io.crs import BESIDE_FILE
from qra.io.memory import MemoryTable
from qra.io.vectors.features import Features, Layer, Request
from qra.io.vectors.formats import list_layers
from qra.io.vectors.gdal import Sandbox
from qra.io.vectors.point_tables import read_table_features

__all__ = ["Features"]  # callers take it from here, with the function that returns it


@contextmanager
def open_sandbox(request: Request) -> Iterator[Sandbox]:
    try:
        with tempfile.TemporaryDirectory(prefix="qra-", ignore_cleanup_errors=True) as folder:
            yield Sandbox(request, Path(folder))
    except OSError as error:
        raise QraError(
            "{path} cannot be read ({reason}). Check its permissions, and that the temporary folder has "
            "room for a copy.",
            path=request.path,
            reason=error.strerror,
        ) from None


def read_features(
    path: Path,
    layer: str | None,
    stated_crs: pyproj.CRS | None,
    lines: bool = False,
    where: Mapping[str, Sequence[object]] | None = None,
    study_crs: pyproj.CRS | None = None,
) -> Features:
    """See `Request` for the arguments. `where` only helps to choose a layer: the caller applies it."""
    request = Request(path, layer, stated_crs, lines, where or {}, study_crs)
    if isinstance(path, MemoryTable):
        features = _choose(request, [Layer("data", lambda: _in_memory(request, path))])
    else:
        with open_sandbox(request) as sandbox:
            features = _choose(request, list_layers(sandbox))
    if not len(features.shapes):
        raise QraError("{path} holds no features. Name another file or `layer`.", path=path)
    try:
        longitude_latitude(shapely.get_coordinates(features.shapes), features.crs)
    except SwappedError as error:
        raise QraError(located(path, error.message)) from None
    except QraError as error:
        raise QraError(
            "{path}: {error} If the file names no system, add `crs:` {where}.",
            path=path,
            error=error,
            where=BESIDE_FILE,
        ) from None
    return features


def _in_memory(request: Request, table: MemoryTable) -> Features:
    if not table.is_map:
        return read_table_features(request)
    return request.features(
        table.attributes(), shapely.force_2d(table.frame.geometry.to_numpy()), table.frame.crs
    )


def require_shapes(features: Features) -> None:
    absent = shapely.is_missing(features.shapes) | shapely.is_empty(features.shapes)
    if absent.any():
        raise QraError(
            "{origin}, feature {ranks}: no geometry. Draw it, delete the feature, or leave it out with "
            "`where`.",
            origin=features.origin,
            ranks=listing(features.table.index[absent], 5),
        )


def only_lines(shapes: Geometries) -> Geometries:
    """Each collection that holds lines, reduced to them."""
    shapes = shapes.copy()
    for index in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapes[index : index + 1]
        while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
            parts = shapely.get_parts(parts)
        if len(lines := parts[(shapely.get_dimensions(parts) == 1) & ~shapely.is_empty(parts)]):
            shapes[index] = shapely.multilinestrings(lines)
    return shapes


def _choose(request: Request, layers: list[Layer]) -> Features:
    path, seen = request.path, Counter[str]()
    for index, layer in enumerate(layers):
        seen[layer.name] += 1
        if seen[layer.name] > 1:
            layers[index] = replace(layer, name=f"{layer.name} (#{seen[layer.name]})")
    if not layers:
        raise QraError(
            "{path} holds no features with a geometry. Export it as GeoPackage or GeoJSON.", path=path
        )
    if request.layer is not None:
        named = [layer for layer in layers if layer.name == request.layer]
        named = named or [layer for layer in layers if layer.name.casefold() == request.layer.casefold()]
        if len(named) != 1:
            cure = suggestion(request.layer, [layer.name for layer in layers])
            raise QraError("{path} has no layer '{layer}'. {cure}", path=path, layer=request.layer, cure=cure)
        return named[0].read()
    layers = [layer for layer in layers if not layer.only_by_name] or layers
    if len(layers) == 1:
        return layers[0].read()
    if request.lines:
        read = ((layer, layer.read()) for layer in layers if layer.may_hold_lines)
        holding = [pair for pair in read if (shapely.get_dimensions(only_lines(pair[1].shapes)) == 1).any()]
        if not holding:
            names = listing(layer.name for layer in layers)
            raise QraError(
                "{path} holds no lines in its layers, {names}. Name a file of lines.", path=path, names=names
            )
        matching = [pair for pair in holding if all(pair[1].has_any(*test) for test in request.where.items())]
        if len(matching or holding) == 1:
            return (matching or holding)[0][1]
        layers = [layer for layer, _ in matching or holding]
    raise QraError(
        "{path} has several layers: {names}. Add `layer:` {where}.",
        where=BESIDE_FILE,
        path=path,
        names=listing(layer.name for layer in layers),
    )
