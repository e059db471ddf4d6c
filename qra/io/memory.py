"""A DataFrame or a GeoDataFrame that stands for a file, and so gets the same readers and checks."""

import csv
import hashlib
import io
import warnings
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.io.numbers import is_ambiguous

if TYPE_CHECKING:
    from pandas import DataFrame

    _Path = Path
else:
    _Path = type(Path())  # before Python 3.12, only the system's own kind of path can be extended


class MemoryTable(_Path):
    """A path, such as `<DataFrame 1>`, that names a table in messages. No file is behind it."""

    frame: "DataFrame"  # a copy whose columns have names of text, with the index among them if it has a name
    row_labels: list[Any]  # the index, by which the user knows each row

    @classmethod
    def wrap(cls, frame: "DataFrame", number: int) -> "MemoryTable":
        import geopandas
        import pandas as pd

        is_map = isinstance(frame, geopandas.GeoDataFrame) and frame.active_geometry_name in frame.columns
        table = cls(f"<{'Geo' if is_map else ''}DataFrame {number}>")
        if frame.columns.nlevels > 1:
            raise QraError("{path} has several rows of headers. Give each column one name.", path=table)
        table.row_labels = frame.index.tolist()
        has_names = any(name is not None and name not in frame.columns for name in frame.index.names)
        copy = frame.reset_index(drop=not has_names, allow_duplicates=True)
        copy = copy.rename(columns=lambda name: str(name).strip())
        if copy.columns.has_duplicates:
            name = copy.columns[copy.columns.duplicated()][0]
            raise QraError("{place}: two columns are named {name}. Keep only one.", place=table, name=name)
        if copy.empty:
            raise QraError("{path} is empty. Check how its rows were selected.", path=table)
        table.frame = copy if is_map else pd.DataFrame(copy)
        return table

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self),), vars(self)

    @property
    def is_map(self) -> bool:
        return hasattr(type(self.frame), "crs")

    def attributes(self) -> "DataFrame":
        """Return the columns of a GeoDataFrame that hold no geometry."""
        import pandas as pd

        return pd.DataFrame(self.frame).select_dtypes(exclude="geometry")

    @cached_property
    def lines(self) -> list[tuple[int, list[str]]]:
        """The header and the rows as a CSV file would hold them, numbered from 1."""
        frame = self.attributes() if self.is_map else self.frame
        cells = frame.astype(object).where(frame.notna(), "")
        columns = [list(map(_cell_text, cells[name])) for name in cells]
        return list(enumerate([list(frame.columns), *map(list, zip(*columns, strict=True))], 1))

    def place(self, line: int) -> Message:
        """Name one of `lines` by its label in the index."""
        if line == 1:
            return Message("{path}", path=self)
        return Message("{path}, row {label}", path=self, label=str(self.row_labels[line - 2]))

    def as_csv(self) -> bytes:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(cells for _, cells in self.lines)
        return text.getvalue().encode()

    def as_geopackage(self) -> bytes:
        import geopandas

        # GeoPackage keeps these two names for its own columns.
        names = {str(name).lower() for name in self.attributes()}
        own = {"FID": "fid", "GEOMETRY_NAME": "geom"}
        options = {option: f"qra_{name}" for option, name in own.items() if name in names}
        frame = geopandas.GeoDataFrame(self.attributes(), geometry=self.frame.geometry.rename("qra_geometry"))
        try:
            with warnings.catch_warnings(action="ignore"):  # of a missing system, which the study then states
                frame.to_file(content := io.BytesIO(), driver="GPKG", layer="data", layer_options=options)
        except (RuntimeError, ValueError, TypeError) as error:
            raise QraError(
                "{path} cannot be saved as a GeoPackage ({reason}). Keep only the columns that the study "
                "uses.",
                path=self,
                reason=str(error),
            ) from None
        return content.getvalue()

    @cached_property
    def checksum(self) -> tuple[int, str]:
        """The size in bytes and the SHA-256 of the rows as CSV, followed by any coordinate system and WKB."""
        parts = [self.as_csv()]
        if self.is_map:
            parts += [str(self.frame.crs).encode(), *filter(None, self.frame.geometry.to_wkb().dropna())]
        content = b"".join(parts)
        return len(content), hashlib.sha256(content).hexdigest()


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(float(value))
        # A reader would ask whether 1.234 is over a thousand. A true number leaves no doubt.
        return f"{text}0" if text[-4:-3] == "." and is_ambiguous(text) else text
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value).lower() if isinstance(value, bool) else str(value).strip()
