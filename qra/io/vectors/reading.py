"""Vector files, each with its coordinate system."""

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
from qra.core.messages import listing
from qra.io.vectors.features import Features, Layer, Request
from qra.io.vectors.formats import layers_of
from qra.io.vectors.gdal import Stage

__all__ = ["Features", "only_lines", "read_features", "require_shapes", "staging"]


@contextmanager
def staging(request: Request) -> Iterator[Stage]:
    try:
        with tempfile.TemporaryDirectory(prefix="qra-", ignore_cleanup_errors=True) as folder:
            yield Stage(request, Path(folder))
    except OSError as error:
        raise QraError(
            "{path} cannot be read ({strerror}). Check its permissions, and that the temporary folder has "
            "room for a copy.",
            path=request.path,
            strerror=error.strerror,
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
    with staging(request) as stage:
        features = _choose(request, layers_of(stage))
    if not len(features.shapes):
        raise QraError("{path} holds no features. Name another file or `layer`.", path=path)
    try:
        longitude_latitude(shapely.get_coordinates(features.shapes), features.crs)
    except QraError as error:
        cure = (
            ""
            if isinstance(error, SwappedError)
            else " If the file names no system, add `crs:` beside `file:`."
        )
        raise QraError("{path}: {error}{cure}", path=path, error=error, cure=cure) from None
    return features


def require_shapes(features: Features) -> None:
    absent = shapely.is_missing(features.shapes) | shapely.is_empty(features.shapes)
    if absent.any():
        raise QraError(
            "{origin}, feature {names}: no geometry. Draw it, delete the feature, or leave it out with "
            "`where`.",
            origin=features.origin,
            names=listing(features.table.index[absent], 5),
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
    for index, one in enumerate(layers):
        seen[one.name] += 1
        if seen[one.name] > 1:
            layers[index] = replace(one, name=f"{one.name} (#{seen[one.name]})")
    if not layers:
        raise QraError(
            "{path} holds no features with a geometry. Export it as GeoPackage or GeoJSON.", path=path
        )
    if request.layer is not None:
        named = [one for one in layers if one.name == request.layer]
        named = named or [one for one in layers if one.name.casefold() == request.layer.casefold()]
        if len(named) != 1:
            names = [one.name for one in layers]
            raise QraError(
                "{path} has no layer '{layer}'. {cure}",
                path=path,
                layer=request.layer,
                cure=suggestion(request.layer, names),
            )
        return named[0].read()
    layers = [one for one in layers if not one.only_by_name] or layers
    if len(layers) == 1:
        return layers[0].read()
    if request.lines:
        read = ((one, one.read()) for one in layers if one.may_hold_lines)
        holding = [pair for pair in read if (shapely.get_dimensions(only_lines(pair[1].shapes)) == 1).any()]
        if not holding:
            names = [one.name for one in layers]
            raise QraError(
                "{path} holds no lines in its layers, {names}. Name a file of lines.",
                path=path,
                names=listing(names),
            )
        matching = [pair for pair in holding if all(pair[1].has_any(*one) for one in request.where.items())]
        if len(matching or holding) == 1:
            return (matching or holding)[0][1]
        layers = [one for one, _ in matching or holding]
    raise QraError(
        "{path} has several layers: {names}. Add `layer:` beside `file:`.",
        path=path,
        names=listing(one.name for one in layers),
    )
