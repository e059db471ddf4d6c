"""What GDAL may see of a map file.

GDAL picks its driver by content, follows what a file refers to, and writes beside it; pyogrio cannot
limit its drivers. So it only ever opens a checked copy, under a plain name, alone in a private folder.
"""

import re
import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
from qra.io.vectors.databases import disarm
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
        raise _refers(path)


def _refers(path: Path) -> QraError:
    return QraError(
        "{path} describes other files or a service (a VRT, a WFS, a pipeline or a view), which qra does not "
        "follow. Export its features as GeoPackage.",
        path=path,
    )


class Stage:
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
            disarm(copy, path)
        elif suffix == ".tab" and _JOINS_TABLES.search(copy.read_bytes()):
            raise _refers(path)
        elif suffix == ".shp":
            _settle_text(copy, path)
        return copy

    def layers(
        self, file: Path, stem: str, driver: str = "", expected: int = 0, has_crs: bool = True
    ) -> list[Layer]:
        """`driver` is a prefix that forces it. `expected` is a count of features, where one is known."""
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
            raise QraError(
                "{path} is over the limit of {limit:,} features. Cut it.",
                path=self.request.path,
                limit=MAX_FEATURES,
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


def _settle_text(copy: Path, path: Path) -> None:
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
