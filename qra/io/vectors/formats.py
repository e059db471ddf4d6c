"""Telling the format of a map file by its content, on disk or in a zip archive."""

import codecs
import re
import shutil
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from qra.core.errors import QraError
from qra.core.messages import listing
from qra.io.archives import ARCHIVE_ERRORS, open_archive
from qra.io.inputs import MEGABYTE, require_file
from qra.io.text import detect_encoding
from qra.io.vectors.features import LARGEST_MAP_MB, LARGEST_TEXT_MAP_MB, Layer
from qra.io.vectors.gdal import BY_EXTENSION, HEAD_BYTES, SIDECARS, Sandbox, refuse_references
from qra.io.vectors.geojson import json_layers
from qra.io.vectors.gpx import gpx_layers
from qra.io.vectors.kml import kml_layers
from qra.io.vectors.point_tables import read_table_features
from qra.io.vectors.xml import parse_xml, root_name, without_links

SQLITE, SHAPEFILE, ZIP = b"SQLite format 3\0", b"\0\0\x27\x0a", b"PK\x03\x04"
IN_ARCHIVES = (".shp", ".gpkg", ".sqlite", ".fgb", ".geojson", ".kml", ".gpx", ".gml", ".osm", *BY_EXTENSION)
ELSE_IN_ARCHIVES = (".json", ".xml", ".vrt")  # mostly metadata, where there is anything else
MAX_MAPS = 200  # in one archive
_GEODATABASE_TABLE = re.compile(r"(.*\.gdb)/(a[0-9a-f]{8}\.gdbtabl[ex])", re.I)


def list_layers(sandbox: Sandbox) -> list[Layer]:
    path = sandbox.request.path
    file = require_file(path, LARGEST_MAP_MB)
    if file.suffix.lower() in (".dbf", ".shx") and (main := _sidecars(file, [".shp"])):
        file = main[".shp"]
    if (head := _head(file)).startswith(ZIP):
        layers = _archive_layers(sandbox)
    else:
        sidecars = _sidecars(file, SIDECARS.get(file.suffix.lower(), ()))
        # What a GIS has saved while the file is open may be only in its log.
        if head.startswith(SQLITE) and (log := file.with_name(f"{file.name}-wal")).is_file():
            sidecars["-wal"] = require_file(log, LARGEST_MAP_MB)
        layers = _file_layers(sandbox, file, PurePosixPath(file.name), sidecars)
    if layers is None:
        return [Layer(sandbox.request.layer or path.stem, partial(read_table_features, sandbox.request))]
    return layers


def osm_copy(sandbox: Sandbox) -> Path:
    file = require_file(sandbox.request.path, LARGEST_MAP_MB)
    head = _head(file)
    if not _is_pbf(head) and root_name(sandbox.request.path, _start(head)) != "osm":
        raise QraError(
            "{path} cannot be read as OpenStreetMap data. Download it again, as PBF or XML with its nodes.",
            path=sandbox.request.path,
        )
    return _osm_copy(sandbox, file, head)


def _osm_copy(sandbox: Sandbox, file: Path, head: bytes) -> Path:
    refuse_references(sandbox.request.path, head.partition(b"\0")[0])
    return sandbox.copy(file, ".pbf" if _is_pbf(head) else ".osm", {})


def _is_pbf(head: bytes) -> bool:
    return head[:2] == b"\0\0" and head[4:15] == b"\n\tOSMHeader"


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def _start(head: bytes) -> str:
    return head.decode(detect_encoding(head)[0], "replace").lstrip("\ufeff\x1e \t\r\n")


def _sidecars(file: Path, suffixes: tuple[str, ...] | list[str]) -> dict[str, Path]:
    spellings = (
        (suffix, file.with_suffix(ending)) for suffix in suffixes for ending in (suffix.upper(), suffix)
    )
    return {
        suffix: require_file(sidecar, LARGEST_MAP_MB) for suffix, sidecar in spellings if sidecar.exists()
    }


def _file_layers(
    sandbox: Sandbox, file: Path, name: PurePosixPath, sidecars: Mapping[str, Path]
) -> list[Layer] | None:
    """The layers of one file, or None if it may be a table."""
    request, head, suffix = sandbox.request, _head(file), name.suffix.lower()
    if head.startswith(SQLITE):
        is_package = head[68:70] == b"GP" or suffix == ".gpkg"
        return sandbox.layers(sandbox.copy(file, ".gpkg" if is_package else ".sqlite", sidecars), name.stem)
    if head.startswith(SHAPEFILE):
        return sandbox.layers(sandbox.copy(file, ".shp", sidecars), name.stem)
    start = _start(head)
    root = root_name(request.path, start) if start.startswith("<") else ""
    if _is_pbf(head) or root == "osm":
        return sandbox.layers(_osm_copy(sandbox, file, head), name.stem)
    if root == "gpx":
        return gpx_layers(request, parse_xml(request.path, _read_whole(request.path, file)))
    if root in ("kml", "Document", "Folder"):
        return kml_layers(request, parse_xml(request.path, _read_whole(request.path, file)), name.stem)
    refuse_references(request.path, head)
    if start.startswith("{") or re.match(r"\[\s*[\[{\]]", start):
        return json_layers(request, _read_whole(request.path, file), name.stem, sandbox)
    if start.startswith("<"):
        content = without_links(request.path, _read_whole(request.path, file))
        refuse_references(request.path, content)
        if not re.search(rb"opengis\.net/gml|georss|<JCSDataFile", content[:HEAD_BYTES]):
            raise QraError(
                "{path} is XML, but not GPX, KML or GML. Export it as GeoPackage.", path=request.path
            )
        return sandbox.layers(sandbox.write(".gml", content), name.stem)
    if head.startswith(b"fgb\x03"):
        return sandbox.layers(sandbox.copy(file, ".fgb", {}), name.stem)
    if suffix in BY_EXTENSION and re.match(BY_EXTENSION[suffix], head.removeprefix(codecs.BOM_UTF8)):
        return sandbox.layers(sandbox.copy(file, suffix, sidecars), name.stem)
    if (suffix in IN_ARCHIVES and suffix != ".tab") or "\0" in start[:1000]:
        raise QraError(
            "{path} cannot be read as map features: the content of {name} is in no format that qra knows. "
            "Export it again as GeoPackage, GeoJSON or a shapefile.",
            path=request.path,
            name=name.name,
        )
    return None


def _read_whole(path: Path, file: Path) -> bytes:
    if (size_mb := file.stat().st_size / MEGABYTE) > LARGEST_TEXT_MAP_MB:
        raise QraError(
            "{path} holds {size_mb:,.0f} MB of JSON or XML, over the limit of {limit_mb:g} MB. "
            "Cut it to the study's area, or export it as GeoPackage.",
            path=path,
            size_mb=size_mb,
            limit_mb=LARGEST_TEXT_MAP_MB,
        )
    return file.read_bytes()


def _archive_layers(sandbox: Sandbox) -> list[Layer] | None:
    """The layers of a zip archive. We name the unpacked members, so none can leave the private folder."""
    path = sandbox.request.path
    with open_archive(path, LARGEST_MAP_MB) as archive:
        members = {PurePosixPath(member.filename.replace("\\", "/")): member for member in archive.infolist()}
        members = {
            name: member
            for name, member in members.items()
            if not (member.filename.endswith("/") or "__MACOSX" in name.parts or name.name.startswith("."))
        }
        if PurePosixPath("[Content_Types].xml") in members or PurePosixPath("content.xml") in members:
            return None

        def unpacked(name: PurePosixPath, target: Path | None = None) -> Path:
            target = target or sandbox.place("")
            try:
                with archive.open(members[name]) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
            except ARCHIVE_ERRORS as error:
                raise QraError(
                    "{path}: {name} cannot be unpacked ({error}). Download it again.",
                    path=path,
                    name=name,
                    error=error,
                ) from None
            return target

        bases: dict[str, Path] = {}
        for name in members:
            if found := _GEODATABASE_TABLE.fullmatch(str(name)):
                if found[1] not in bases:
                    bases[found[1]] = sandbox.place(".gdb")
                    bases[found[1]].mkdir()
                unpacked(name, bases[found[1]] / found[2].lower())
        layers = [layer for base in bases.values() for layer in sandbox.layers(base, path.stem)]
        maps = [name for name in members if name.suffix.lower() in IN_ARCHIVES]
        if not maps and not bases:
            if any(name.suffix.lower() in (".csv", ".tsv") for name in members):
                return None
            maps = [name for name in members if name.suffix.lower() in ELSE_IN_ARCHIVES]
        if not 0 < len(maps) + len(bases) <= MAX_MAPS:
            raise QraError(
                "{path} holds {count} map files, among: {names}. Zip from one to the limit of {limit}: "
                "shapefiles, GeoPackage, GeoJSON, GPX or KML.",
                path=path,
                count=len(maps),
                names=listing(members, 5),
                limit=MAX_MAPS,
            )
        by_lower = {str(name).lower(): name for name in members}
        stems = [name.stem for name in maps]
        for name in maps:
            sidecars = {}
            for suffix in SIDECARS.get(name.suffix.lower(), ()):
                if sidecar := by_lower.get(str(name.with_suffix(suffix)).lower()):
                    sidecars[suffix] = unpacked(sidecar)
            for layer in _file_layers(sandbox, unpacked(name), name, sidecars) or ():
                shared = layer.name == name.stem and stems.count(name.stem) > 1
                layers.append(replace(layer, name=str(name)) if shared else layer)
        return layers
