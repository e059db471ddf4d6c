"""From a study's keys in Python, with their tables and geometries, to the document that a file would give."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from qra.core.errors import QraError
from qra.core.frame import parse_crs
from qra.io.document import Document, Key
from qra.io.memory import MemoryTable
from qra.schema.effects import ProfileRows
from qra.schema.paths import takes_shapes, takes_table
from qra.study.distributions import is_distribution


def _is_instance(value: object, module: str, name: str) -> bool:
    """Test a type without importing its library: if that is not imported, nothing can be of the type."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_table(value: object) -> bool:
    return _is_instance(value, "pandas", "DataFrame") or _is_instance(value, "geopandas", "GeoSeries")


def build_document(keys: Mapping[str, Any], name: str = "study") -> Document:
    """Return the document of a study. Its messages open with `name`, where those of a file give its path."""
    document = Document.in_memory(Path(name))
    document.data = _Converter(document, keys.get("crs")).plain({"format": 1, **keys}, ())
    return document


class _Converter:
    def __init__(self, document: Document, study_crs: object) -> None:
        self._document, self._study_crs = document, study_crs
        self._tables: dict[int, tuple[object, MemoryTable]] = {}  # each holds its object, so no id is reused
        self._distributions: dict[int, int] = {}

    def plain(self, value: Any, key: Key) -> Any:
        """Return a value as YAML would give it."""
        rank = self._document.lines.setdefault(key, len(self._document.lines) + 1)
        if isinstance(value, np.generic):
            value = float(str(value)) if isinstance(value, np.floating) else value.item()
        if value is None or isinstance(value, bool | int | float):
            return value
        if isinstance(value, str | os.PathLike):
            return str(value) if isinstance(value, str) else Path(value).as_posix()
        if isinstance(value, pyproj.CRS):
            return value.to_string()
        if key[-1:] == ("boundary",) and takes_shapes(key) and _needs_file(value):
            value = {"data": value}
        if is_table(value):
            return self._table(value, key)
        if isinstance(value, shapely.Geometry):
            value = self._coordinates(value, key)
        if _is_instance(value, "pandas", "Series") and key[-1] in ProfileRows.model_fields:
            value = value.to_numpy()  # a column of a profile; anywhere else, the index gives names
        if isinstance(value, Mapping) or _is_instance(value, "pandas", "Series"):
            # The uses of one distribution share their draws, as those of one YAML anchor do.
            start = self._distributions.setdefault(id(value), rank) if is_distribution(value) else rank
            self._document.starts[key] = start
            return self._section(value, key)
        if isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim):
            return [self.plain(item, (*key, index)) for index, item in enumerate(value)]
        raise self._document.error(
            key,
            "a value of the type {kind} cannot stand here. Give a number, a text, a list or a dictionary.",
            kind=type(value).__name__,
        )

    def _section(self, section: Any, key: Key) -> dict[str, Any]:
        plain: dict[str, Any] = {}
        for name, value in section.items():
            if name == "data" and takes_table((*key, "file")):
                name, value = "file", self._data(value, section, key)
            if (name := str(name)) in plain:
                raise self._document.error((*key, name), "this key is given twice. Keep only one.")
            plain[name] = self.plain(value, (*key, name))
        return plain

    def _data(self, value: Any, section: Mapping[str, Any], key: Key) -> Any:
        """Return the `data` of a section as a table."""
        if is_table(value):
            if getattr(value, "crs", True) is None and section.get("crs") is None:
                raise self._document.error(
                    (*key, "data"), "these shapes have no coordinate system. Call `set_crs`, or give `crs`."
                )
            return value
        shapes = np.atleast_1d(value if isinstance(value, list | tuple | np.ndarray) else [value])
        if not takes_shapes(key) or not all(isinstance(shape, shapely.Geometry) for shape in shapes):
            raise self._document.error(
                (*key, "data"),
                "a value of the type {kind} cannot stand here. Give a DataFrame, a GeoDataFrame or shapely "
                "geometries, or name a file with `file`.",
                kind=type(value).__name__,
            )
        import geopandas

        place, crs = ((*key, "crs"), section["crs"]) if "crs" in section else (("crs",), self._study_crs)
        with self._document.at(*place):
            if crs is None:
                raise QraError("this key is missing. Add it.")
            return geopandas.GeoSeries(shapes, crs=parse_crs(str(self.plain(crs, place))))

    def _table(self, table: Any, key: Key) -> str:
        if not takes_table(key):
            raise self._document.error(
                key, "a table cannot stand here. Give its values, as a dictionary or a list."
            )
        if id(table) not in self._tables:
            frame = table if hasattr(table, "columns") else table.to_frame("geometry")
            with self._document.at(*key[:-1], "data" if key[-1] == "file" else key[-1]):
                self._tables[id(table)] = table, MemoryTable.wrap(frame, len(self._tables) + 1)
        wrapped = self._tables[id(table)][1]
        self._document.tables[str(wrapped)] = wrapped
        self._document.table_keys.add(key)
        return str(wrapped)

    def _coordinates(self, shape: shapely.Geometry, key: Key) -> list[Any]:
        kind = {"line": "LineString", "runway": "LineString", "area": "Polygon", "boundary": "Polygon"}
        wanted = "Point" if key[0] == "receptors" else kind.get(str(key[-1]), "Point")
        if shape.geom_type != wanted or shape.is_empty or _needs_file(shape):
            raise self._document.error(
                key,
                "this {found} cannot stand here. Give one {wanted}, not empty and with no hole, or use "
                "`data`.",
                found=shape.geom_type,
                wanted=wanted,
            )
        points: list[Any] = shapely.get_coordinates(shape).tolist()
        return points[0] if wanted == "Point" else points[:-1] if wanted == "Polygon" else points


def _needs_file(value: object) -> bool:
    """Tell whether a shape is more than a list of points can say."""
    if isinstance(value, shapely.Geometry):
        return bool(hasattr(value, "geoms") or getattr(value, "interiors", None))
    return is_table(value)
