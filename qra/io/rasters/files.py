"""Checking the files of one raster. GDAL is shown these and nothing else, so it can follow no link."""

import io
import math
import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, tostring

import defusedxml.ElementTree
from rasterio.abc import FileContainer

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, listing, located
from qra.io.archives import ARCHIVE_ERRORS, open_archive
from qra.io.inputs import MEGABYTE, require_file
from qra.io.numbers import ambiguity_message, is_ambiguous
from qra.io.text import at_line

LARGEST_RASTER_MB = 100_000
LARGEST_SCANNED_MB = 4000  # ASCII grids and IMG files are read from end to end
LARGEST_ZIPPED_MB = 1000  # unpacked in memory
LARGEST_SIDECAR_MB = 10
ZIPPED_SUFFIXES = (".tif", ".tiff", ".asc")
NAME = "raster/grid"
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ASCII_GRID = re.compile(rb"(\xef\xbb\xbf)?\s*(ncols|nrows|[xy]ll(corner|center)|cellsize)\s+[-+.\d]", re.I)
_WORLD_FILES = {"GTiff": (".tfw", ".tifw", ".tiffw", ".wld"), "EHdr": (".blw", ".bilw", ".wld")}
_SUFFIXES = {"GTiff": ".tif", "AAIGrid": ".asc", "HFA": ".img"}
_KEPT_BAND_TAGS = ("NoDataValue", "Scale", "Offset", "UnitType", "Description")


def detect_driver(start: bytes) -> str | None:
    """GDAL's driver for a file that starts with these bytes, whatever its name."""
    if start.startswith(TIFF_MARKS):
        return "GTiff"
    if start.startswith(b"EHFA_HEADER_TAG"):
        return "HFA"
    return "AAIGrid" if _ASCII_GRID.match(start) else None


def parse_xml(path: object, content: bytes) -> Element:
    try:
        return defusedxml.ElementTree.fromstring(content, forbid_dtd=True)
    except (ParseError, ValueError, LookupError) as error:
        raise QraError(
            "{path} is not plain, valid XML ({error}). Export the raster again.", path=path, error=error
        ) from None


def sidecar(path: Path, *names: str, largest_mb: float = LARGEST_SIDECAR_MB) -> Path | None:
    """The file beside `path` that has one of these names, in any letter case."""
    wanted = [name.lower() for name in names]
    found = sorted(file for file in path.parent.iterdir() if file.name.lower() in wanted)
    found.sort(key=lambda file: file.name not in names)
    return require_file(found[0], largest_mb, Message("Export the raster again.")) if found else None


class RasterFiles(FileContainer):
    """A read-only folder that holds the raster and its sidecars, under fixed names."""

    def __init__(self, origin: str, content: Path | bytes, beside: Callable[[str], bytes | None]) -> None:
        """`beside` returns the content of the sidecar file with a given suffix, if there is one."""
        self.origin, self._content = origin, content
        with self._opened(content) as file:
            driver = detect_driver(file.read(200))
        header = None if driver else beside(".hdr")
        if driver is None and header is None:
            raise QraError(
                "{origin} cannot be read as a raster: whatever its name, it is not a GeoTIFF, an ESRI ASCII "
                "grid, an IMG file, or a BIL file with its .hdr. Export it again as a GeoTIFF.",
                origin=origin,
            )
        self.driver = driver or ("ENVI" if (header or b"").lstrip().startswith(b"ENVI") else "EHdr")
        self.name = NAME + _SUFFIXES.get(self.driver, ".bil")
        self._files: dict[str, Path | bytes] = {self.name: content}
        if header is not None:
            self._files[f"{NAME}.hdr"] = header
        # GDAL reads the .prj and the world file of such a folder as empty, so the caller applies them.
        self.projection = beside(".prj")
        self.world = next(filter(None, map(beside, _WORLD_FILES.get(self.driver, ()))), None)
        if (notes := beside(".aux.xml")) is not None:
            self._files[f"{self.name}.aux.xml"] = _plain_aux_xml(f"{origin}.aux.xml", notes)
        if self.driver == "HFA":
            self._refuse_spill_file()

    def _refuse_spill_file(self) -> None:
        with self._opened(self._content) as file:
            tail = b""
            while block := file.read(1 << 24):
                if b"externalrasterdms" in (tail + block).lower():
                    raise QraError(
                        "{origin} keeps its cells in another file. Export it as a GeoTIFF.",
                        origin=self.origin,
                    )
                tail = block[-20:]

    @staticmethod
    def _opened(content: Path | bytes) -> IO[bytes]:
        return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")

    def open(self, path: str, mode: str = "r", **_: Any) -> IO[bytes]:
        if path not in self._files or set(mode) - set("rbt"):
            raise FileNotFoundError(path)
        return self._opened(self._files[path])

    def isfile(self, path: str) -> bool:
        return path in self._files

    def isdir(self, path: str) -> bool:
        return path == NAME.partition("/")[0]

    def ls(self, path: str) -> list[str]:
        return [name.partition("/")[2] for name in self._files]

    def mtime(self, path: str) -> int:
        return 0

    def size(self, path: str) -> int:
        content = self._files.get(path, b"")
        return len(content) if isinstance(content, bytes) else content.stat().st_size

    def rm(self, path: str) -> None:
        raise PermissionError(path)


def files_on_disk(path: Path) -> RasterFiles:
    absolute = require_file(path, LARGEST_RASTER_MB)
    with absolute.open("rb") as file:
        if detect_driver(file.read(200)) in ("AAIGrid", "HFA"):
            require_file(path, LARGEST_SCANNED_MB, Message("Export it as a GeoTIFF."))

    def beside(suffix: str) -> bytes | None:
        names = [path.name + suffix] if suffix == ".aux.xml" else [path.stem + suffix, path.name + suffix]
        found = sidecar(absolute, *names)
        return found.read_bytes() if found else None

    return RasterFiles(str(path), absolute, beside)


def files_in_zip(path: Path, member: str | None) -> RasterFiles:
    with open_archive(path, LARGEST_RASTER_MB) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        rasters = [name for name in names if name.lower().endswith(ZIPPED_SUFFIXES)]
        chosen = [name for name in rasters if member in (None, name, PurePosixPath(name).name)]
        if member is not None and not chosen:
            raise QraError(
                "{path} has no raster '{member}'. {cure}",
                path=path,
                member=member,
                cure=suggestion(member, rasters),
            )
        if len(chosen) != 1:
            raise QraError(
                "{path} holds {count} rasters: {names}. Name one in `layer`.",
                path=path,
                count=len(chosen),
                names=listing(chosen),
            )

        def unpacked(name: str, largest_mb: float) -> bytes:
            if (size := archive.getinfo(name).file_size) > largest_mb * MEGABYTE:
                raise QraError(
                    "{path}: {name} unpacks to {size_mb:,.0f} MB, over the limit of {limit_mb:,} MB. Unpack "
                    "the archive, and name the raster itself.",
                    path=path,
                    name=name,
                    size_mb=size / MEGABYTE,
                    limit_mb=largest_mb,
                )
            try:
                with archive.open(name) as file:
                    return file.read(size)
            except ARCHIVE_ERRORS as error:
                raise QraError(
                    "{path} is not a sound zip archive ({error}). Download it again.", path=path, error=error
                ) from None

        def beside(suffix: str) -> bytes | None:
            wanted = (chosen[0] if suffix == ".aux.xml" else chosen[0].rpartition(".")[0]) + suffix
            found = [name for name in names if name.lower() == wanted.lower()]
            return unpacked(found[0], LARGEST_SIDECAR_MB) if found else None

        return RasterFiles(f"{path} ({chosen[0]})", unpacked(chosen[0], LARGEST_ZIPPED_MB), beside)


def is_plain_system(text: str) -> bool:
    """Whether it is a code or a definition. GDAL and PROJ would also take a file's name or an address."""
    return bool(re.match(r"\s*(\w+:\d+\s*$|[A-Za-z_]+\s*\[|\+proj=[^/]*$)", text))


def _plain_aux_xml(origin: str, content: bytes) -> bytes:
    """An .aux.xml reduced to what places and scales the cells, since the rest may name other files."""
    kept = Element("PAMDataset")
    for element in parse_xml(origin, content):
        if element.tag == "PAMRasterBand":
            element[:] = [child for child in element if child.tag in _KEPT_BAND_TAGS]
        if (
            element.tag in ("GeoTransform", "PAMRasterBand")
            or (element.tag == "SRS" and is_plain_system(element.text or ""))
            or (element.tag == "Metadata" and element.attrib == {"domain": "xml:ESRI", "format": "xml"})
        ):
            kept.append(element)
    try:
        return tostring(kept, encoding="utf-8")
    except RecursionError:
        raise QraError(
            "{origin} is nested too deeply. Delete it, or export the raster again.", origin=origin
        ) from None


LONGEST_LINE = 20_000_000  # characters
_HEADER = re.compile(r"\s*(ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value)\s+(\S+)\s*", re.I)
_NUMBER = r"[+-]?+(?:(?:\d++[.,]?+\d*+|[.,]\d++)(?:e[+-]?+\d++)?+|nan)"
_NUMBERS = re.compile(rf"\s*+(?:{_NUMBER}(?:\s++|$))*+", re.IGNORECASE | re.ASCII)


def check_ascii_grid(origin: object, file: IO[bytes]) -> None:
    """Refuse a damaged ESRI ASCII grid. GDAL reads a word as zero, and an extra value shifts the rest."""
    header, values, number = {}, 0, 0
    first_comma, decimal_comma = None, False

    def error(template: str, /, **fields: object) -> QraError:
        return QraError(located(at_line(origin, number), template, **fields))

    with io.TextIOWrapper(file, "latin-1") as text:
        while line := text.readline(LONGEST_LINE):
            number += 1
            if len(line) == LONGEST_LINE:
                raise error(
                    "over the limit of {limit:,} characters. Export the grid again, with a line for each "
                    "row.",
                    limit=LONGEST_LINE,
                )
            if values == 0 and (match := _HEADER.fullmatch(line)):
                header[match[1].lower()] = match[3]
                if not re.fullmatch(_NUMBER, match[3], re.I) and match[1].lower() != "nodata_value":
                    raise error("'{text}' is not a number. Mend it.", text=match[3][:40])
            elif _NUMBERS.fullmatch(line):
                values += len(cells := line.split())
                if "," in line and not decimal_comma:
                    decimal_comma = any("," in cell and not is_ambiguous(cell) for cell in cells)
                    first_comma = first_comma or error(
                        ambiguity_message(next(cell for cell in cells if "," in cell))
                    )
            else:
                raise error(
                    "this is neither a header line nor a row of numbers. Mend it, and save the file as plain "
                    "ASCII with no byte-order mark."
                )
    sizes = [header.get(key, "") for key in ("ncols", "nrows")]
    if not all(re.fullmatch(r"[0-9]{1,10}", size) for size in sizes) or values != math.prod(map(int, sizes)):
        raise QraError(
            "{origin} has {count:,} values, which is not its ncols × nrows. Export it again.",
            origin=origin,
            count=values,
        )
    if first_comma and not (decimal_comma or any("," in value for value in header.values())):
        raise first_comma
    # Without these, GDAL would put the grid at (0, 0).
    if not any({f"xll{part}", f"yll{part}"} <= set(header) for part in ("corner", "center")):
        raise QraError(
            "{origin} is not placed. Give it xllcorner and yllcorner, or xllcenter and yllcenter.",
            origin=origin,
        )
