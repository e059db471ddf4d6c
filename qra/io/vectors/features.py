"""Shapes with their attributes, and the request and the layers that all readers of map files share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj

from qra.core.arrays import Booleans
from qra.core.errors import QraError, suggestion
from qra.core.frame import Geometries
from qra.io.crs import resolve_crs
from qra.io.tables.attributes import Attributes, as_stored

LARGEST_MAP_MB = 4000.0  # also of an archive, once unpacked
LARGEST_TEXT_MAP_MB = 500.0  # JSON, XML and tables are held in memory whole
DEEPEST = 100  # levels of JSON or XML
MAX_FEATURES = 20_000_000


@dataclass(frozen=True)
class Features(Attributes):
    """Shapes with their attributes."""

    crs: pyproj.CRS
    shapes: Geometries
    notes: tuple[str, ...] = ()  # warnings of what the reader did or assumed
    routes_by: str | None = None  # the column that tells the file's routes apart
    in_order: bool = False  # the features of each route are one line, cut where its attributes change

    def select(self, keep: Booleans) -> "Features":
        return replace(self, shapes=self.shapes[keep], table=self.table[keep])

    def where(self, column: str, wanted: Sequence[object]) -> "Features":
        labels = self.labels(column)
        stored = [as_stored(value, labels) for value in wanted]
        for label in stored:
            if label not in labels:
                raise QraError(
                    "none of the {count} features kept so far from {origin} matches {column} = '{label}'. "
                    "{cure}",
                    count=len(labels),
                    origin=self.origin,
                    column=column,
                    label=label,
                    cure=suggestion(label, sorted(set(labels) - {""})),
                )
        return self.select(np.isin(labels, stored))

    def has_any(self, column: str, wanted: Sequence[object]) -> bool:
        labels = set(self.labels(column)) if self.spelt(column) else set()
        return any(as_stored(value, labels) in labels for value in wanted)


def too_deep(path: Path) -> QraError:
    return QraError(
        "{path} is nested over the limit of {limit} levels. Export it again.", path=path, limit=DEEPEST
    )


@dataclass(frozen=True)
class Request:
    path: Path  # as the user named it
    layer: str | None = None
    stated_crs: pyproj.CRS | None = None
    lines: bool = False  # lines are wanted: layers without any do not count, and listed points are joined
    where: Mapping[str, Sequence[object]] = field(default_factory=dict)  # may point to a layer
    study_crs: pyproj.CRS | None = None  # for a table of x and y

    def features(self, rows: Any, shapes: Any, found_crs: Any, **more: Any) -> Features:
        table = pd.DataFrame(rows).reset_index(drop=True).reindex(range(len(shapes)))
        crs = resolve_crs(self.path, found_crs, self.stated_crs)
        table = table.set_axis(range(1, len(shapes) + 1))
        return Features(str(self.path), table, crs, np.asarray(shapes, object), **more)


@dataclass(frozen=True)
class Layer:
    name: str
    read: Callable[[], Features]
    may_hold_lines: bool = True
    only_by_name: bool = False  # another view of what other layers hold
