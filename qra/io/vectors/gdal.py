"""What GDAL may see of a map file.

GDAL picks its driver by content, follows what a file refers to, and writes beside it; pyogrio cannot
limit its drivers. So it only ever opens a checked copy, under a plain name, alone in a private folder.
"""

import re
import shutil
import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from qra.core.errors import QraError
from qra.core.frame import refuse_outside_parts
from qra.io.vectors.features import MAX_FEATURES, Features, Layer, Request

STEM = "qra_copy"
SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".mif": (".mid",),
    ".tab": (".dat", ".map", ".id", ".dbf"),
}
# Formats that name no other file, and how each starts: GDAL would try anything else with other drivers.
BY_EXTENSION = {
    ".mif": rb"(?i)\s*(version|charset)",
    ".tab": rb"(?i)\s*!table",
    ".dxf": rb"\s*\d|AutoCAD Binary",
    ".dgn": rb"[\x08\xc8]",
    ".gmt": rb"#",
    ".e00": rb"EXP ",
    ".000": rb"\d{5}",
    ".sxf": rb"SXF",
}
HEAD_BYTES = 65_536  # drivers recognise a file by its first kilobytes
_REFERS = re.compile(
    rb"OGRVRTDataSource|VRTDataset|OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg|GDALTileIndexDataset"
    rb"|<GDAL_WM|pds\.nasa\.gov|PDS_VERSION_ID|ODL_VERSION_ID|LBLSIZE|%PDF-",
    re.I,
)
# What would draw the GML driver, or the one that starts the program GPSBabel.
_OTHER_FORMAT = re.compile(rb"opengis\.net/gml|TrainingCenterDatabase|\$GPG[SG]A|\$PMGN|OziExplorer")
_JOINS_TABLES = re.compile(rb"open\s+table|create\s+view|IsSeamless", re.I)


def refuse_references(path: Path, head: bytes) -> None:
    if _REFERS.search(head[:HEAD_BYTES]):
        raise _reference_error(path)


def _reference_error(path: Path) -> QraError:
    return QraError(
        "{path} describes other files or a service (a VRT, a WFS, a pipeline or a view), which qra does not "
        "follow. Export its features as GeoPackage.",
        path=path,
    )


class Sandbox:
    """A private folder that holds the checked copies which GDAL may open."""

    def __init__(self, request: Request, folder: Path) -> None:
        self.request, self.folder, self._count = request, folder, 0

    def place(self, suffix: str) -> Path:
        self._count += 1
        (folder := self.folder / str(self._count)).mkdir()
        return folder / f"{STEM}{suffix}"

    def write(self, suffix: str, content: bytes) -> Path:
        (file := self.place(suffix)).write_bytes(content)
        return file

    def copy(self, file: Path, suffix: str, sidecars: Mapping[str, Path]) -> Path:
        copy, path = self.place(suffix), self.request.path
        shutil.copyfile(file, copy)
        with copy.open("rb") as stream:
            text = stream.read(8192).partition(b"\0")[0]  # drivers search no further than a NUL
        if _OTHER_FORMAT.search(text) or (suffix != ".osm" and b"<osm" in text):
            raise QraError("{path} mixes the marks of two formats. Export it as GeoPackage.", path=path)
        for ending, sidecar in sidecars.items():
            name = copy.name + ending if ending == "-wal" else STEM + ending
            shutil.copyfile(sidecar, copy.with_name(name))
        if suffix in (".gpkg", ".sqlite"):
            _drop_unsafe_views(copy, path)
        elif suffix == ".tab" and _JOINS_TABLES.search(copy.read_bytes()):
            raise _reference_error(path)
        elif suffix == ".shp":
            _prepare_shapefile(copy, path)
        return copy

    def layers(
        self, file: Path, stem: str, driver: str = "", expected: int = 0, has_crs: bool = True
    ) -> list[Layer]:
        """The file's layers. `driver` forces GDAL's driver, and `expected` is a known count of features."""
        source = f"{driver}:{file}" if driver else str(file)
        with self._quietly():
            found = [(str(name), str(kind)) for name, kind in pyogrio.list_layers(source) if kind is not None]
        return [
            Layer(
                stem if name == STEM else name,
                partial(self._read, source, name, driver == "GeoJSON", expected, has_crs),
                "Point" not in kind and "Polygon" not in kind,
            )
            for name, kind in found
        ]

    def frame(self, source: str, layer: str, **options: Any) -> Any:
        with self._quietly():
            frame = pyogrio.read_dataframe(source, layer=layer, force_2d=True, **options)
        if len(frame) > MAX_FEATURES:
            path = self.request.path
            raise QraError(
                "{path} is over the limit of {limit:,} features. Cut it.", path=path, limit=MAX_FEATURES
            )
        return frame

    def _read(self, source: str, layer: str, is_geojson: bool, expected: int, has_crs: bool) -> Features:
        frame, request = self.frame(source, layer), self.request
        if len(frame) < expected or not hasattr(frame, "geometry"):
            raise QraError("{path}: not all of its features can be read. Export it again.", path=request.path)
        found = frame.crs if has_crs else None
        # GeoJSON that names no system is reported as WGS 84, even if its coordinates cannot be degrees.
        assumed = is_geojson and found is not None and found.to_epsg() in (4326, 4979)
        if assumed and request.stated_crs and not (np.abs(frame.total_bounds) <= [180, 90, 180, 90]).all():
            found = None
        table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
        if assumed and found is not None and request.stated_crs == pyproj.CRS(4326):
            request = replace(request, stated_crs=None)  # heights make it EPSG:4979
        return request.features(table, np.asarray(frame.geometry.array), found)

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        options = {
            "CPL_TMPDIR": str(self.folder),
            "GML_SKIP_RESOLVE_ELEMS": "ALL",
            "GML_DOWNLOAD_SCHEMA": "NO",
        }
        before = {name: pyogrio.get_gdal_config_option(name) for name in options}
        pyogrio.set_gdal_config_options(options)
        try:
            with warnings.catch_warnings():
                # GDAL remarks on field types and ids; what matters here is checked apart.
                warnings.simplefilter("ignore")
                yield
        except (RuntimeError, ValueError, LookupError, TypeError, shapely.errors.ShapelyError) as error:
            copy = rf"(\w+:)?{re.escape(str(self.folder))}[\\/]\d+[\\/]{STEM}"
            reason = re.sub(copy, lambda _: self.request.path.stem, str(error).partition(";")[0])
            raise QraError(
                "{path} cannot be read as map features ({reason}). Export it again as GeoPackage, GeoJSON or "
                "a shapefile.",
                path=self.request.path,
                reason=reason[:300],
            ) from None
        finally:
            pyogrio.set_gdal_config_options(before)


def _prepare_shapefile(copy: Path, path: Path) -> None:
    """Check a shapefile's sidecars, and state the encoding of its text if it is UTF-8."""
    index, table, system, page = map(copy.with_suffix, SIDECARS[".shp"])
    if not index.exists():
        raise QraError(
            "{path}: the shapefile's .shx is missing. Keep it with the .shp, .dbf and .prj.", path=path
        )
    if system.exists():
        refuse_outside_parts(system.read_text("latin-1"))
    if table.exists() and not page.exists():
        # Without a .cpg GDAL takes Latin-1, whose accents are almost never valid UTF-8.
        with table.open("rb") as file:
            file.seek(int.from_bytes(file.read(10)[8:], "little"))
            records = file.read(20_000_000)
        if not records.isascii() and "\ufffd" not in records.decode(errors="replace")[:-1]:
            page.write_text("UTF-8")


MAX_STEPS = 200_000_000  # of SQLite's machine, for all the views of a file: a few seconds
LONGEST_VALUE_BYTES = 100_000_000
_STEPS_A_CALL = 10_000
_LISTS_OF_LAYERS = {
    "gpkg_contents": "table_name",
    "geometry_columns": "f_table_name",
    "views_geometry_columns": "view_name",
}


def _drop_unsafe_views(copy: Path, path: Path) -> None:
    """Remove from our copy each view or table that plain SQLite cannot read quickly, or refuse it if a layer.

    GeoPackage and SpatiaLite files hold SQL, which GDAL would run with functions and modules of its own.
    """
    try:
        with closing(sqlite3.connect(copy, isolation_level=None)) as database:
            database.execute("PRAGMA journal_mode = OFF")
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, LONGEST_VALUE_BYTES)
            calls = iter(range(MAX_STEPS // _STEPS_A_CALL))
            database.set_progress_handler(lambda: next(calls, None) is None, _STEPS_A_CALL)
            database.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_RECURSIVE else 0
            )
            # not translated
            listed = (
                "SELECT name, lower(type) FROM sqlite_master WHERE lower(type) NOT IN ('index', 'trigger')"
            )
            kinds = {str(name): kind for name, kind in database.execute(listed).fetchall()}
            unsafe = [name for name, kind in kinds.items() if not _is_plain(database, name, kind)]
            needed = set(_LISTS_OF_LAYERS)
            for table, column in _LISTS_OF_LAYERS.items():
                if kinds.get(table) == "table" and table not in unsafe:
                    layers = database.execute(f"SELECT {column} FROM {table}")  # not translated
                    needed |= {str(layer).lower() for (layer,) in layers}
            if refused := [name for name in unsafe if name.lower() in needed]:
                raise QraError(
                    "{path}: '{name}' is a view or a virtual table that needs more than plain SQL on this "
                    "file, or passes the limit of work. Export the layer to a new GeoPackage.",
                    path=path,
                    name=refused[0],
                )
            database.execute("PRAGMA writable_schema = ON")  # not translated
            # not translated
            database.executemany("DELETE FROM sqlite_master WHERE tbl_name = ?1 OR name = ?1", zip(unsafe))
    except (sqlite3.Error, UnicodeError) as error:
        raise QraError(
            "{path} cannot be read as map features ({error}). Export it again.", path=path, error=error
        ) from None


def _is_plain(database: sqlite3.Connection, name: str, kind: str) -> bool:
    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"'

    try:
        database.execute(f"SELECT * FROM {quoted(name)} LIMIT 0")  # not translated
        columns = database.execute(f"PRAGMA table_xinfo({quoted(name)})").fetchall()
        # A last field over 1 marks a generated column.
        if computed := [column[1] for column in columns if kind != "table" or column[-1] > 1]:
            sizes = ", ".join(f"max(length({quoted(column)}))" for column in computed)
            database.execute(f"SELECT {sizes} FROM {quoted(name)}").fetchall()  # not translated
    except sqlite3.Error:
        return False
    return True
