"""Reading a VRT that lays local rasters side by side. GDAL never sees it, since a VRT can run code."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import rasterio

from qra.core.arrays import Booleans, Floats
from qra.core.errors import QraError
from qra.core.messages import Message
from qra.io.inputs import require_file
from qra.io.rasters.files import LARGEST_RASTER_MB, LARGEST_SIDECAR_MB, is_plain_system, parse_xml
from qra.io.rasters.raster import Raster, chosen_band, open_single

MAX_TILES = 10_000
MAX_OPEN = 32
_SOURCES = ("SimpleSource", "ComplexSource")
_SOURCE_TAGS = {"SourceFilename", "SourceBand", "SourceProperties", "SrcRect", "DstRect"}
_BAND_TAGS = {"NoDataValue", "ColorInterp", "Description", "UnitType", "Offset", "Scale", "Histograms"}
_CHILDREN = {
    "VRTDataset": {"SRS", "GeoTransform", "Metadata", "OverviewList", "VRTRasterBand"},
    "VRTRasterBand": {*_BAND_TAGS, "Metadata", *_SOURCES},
    **dict.fromkeys(_SOURCES, _SOURCE_TAGS | {"NODATA", "UseMaskBand"}),
}


@dataclass(frozen=True)
class _Tile:
    path: Path
    band: int
    start: tuple[int, int]  # column and row in the tile
    place: tuple[int, int]  # and in the mosaic
    size: tuple[int, int]
    no_data: float


@contextmanager
def open_mosaic(path: Path, band: int | None) -> Iterator[Raster]:
    root = parse_xml(path, require_file(path, LARGEST_SIDECAR_MB).read_bytes())
    _check_tags(path, root)
    bands = root.findall("VRTRasterBand")
    chosen = bands[chosen_band(path, band, len(bands)) - 1]
    sources = [child for child in chosen if child.tag in _SOURCES]
    if len(sources) > MAX_TILES:
        raise _refusal(path, Message("more tiles than the limit of {limit:,}", limit=MAX_TILES))
    system = root.findtext("SRS", "").strip()
    if system and not is_plain_system(system):
        raise _refusal(path, Message("a coordinate system that is kept elsewhere"))
    try:
        width, height = int(root.attrib["rasterXSize"]), int(root.attrib["rasterYSize"])
        transform = rasterio.Affine.from_gdal(*map(float, root.findtext("GeoTransform", "").split(",")))
        tiles = [_tile(path, source, (width, height)) for source in sources]
        no_data = float(chosen.findtext("NoDataValue", "nan"))
        scale, offset = float(chosen.findtext("Scale", "1")), float(chosen.findtext("Offset", "0"))
        if not (0 < width < 2**31 and 0 < height < 2**31):
            raise ValueError
    except (KeyError, ValueError, TypeError, OverflowError):
        raise _refusal(path, Message("a size, a place or a number that is missing or damaged")) from None
    with ExitStack() as stack:
        opened: dict[tuple[Path, int], Raster] = {}

        def stored(column: int, row: int, columns: int, rows: int) -> Floats:
            values, corner = np.full((rows, columns), np.nan), np.array([column, row])
            for tile in tiles:
                first = np.maximum(corner, tile.place)
                last = np.minimum(corner + values.shape[::-1], np.add(tile.place, tile.size))
                if (last <= first).any():
                    continue
                if (tile.path, tile.band) not in opened:
                    if len(opened) == MAX_OPEN:
                        stack.close()
                        opened.clear()
                    opened[tile.path, tile.band] = stack.enter_context(open_single(tile.path, tile.band))
                source, start = opened[tile.path, tile.band], first - tile.place + tile.start
                if (start < 0).any() or (start + last - first > (source.width, source.height)).any():
                    raise _refusal(path, Message("cells beyond the edge of {name}", name=tile.path.name))
                part = source.stored(*start.tolist(), *(last - first).tolist())
                valid = ~(np.isnan(part) | is_no_data_code(part, [tile.no_data, no_data]))
                (left, top), (right, bottom) = first - corner, last - corner
                values[top:bottom, left:right][valid] = part[valid]
            return values

        notes = f"{chosen.findtext('UnitType', '')} {chosen.findtext('Description', '')}"
        yield Raster(
            str(path),
            Message("mosaic"),
            width,
            height,
            transform,
            system or None,
            stored,
            scale,
            offset,
            notes,
        )


def is_no_data_code(values: Floats, codes: list[float]) -> Booleans:
    """Which values are no-data codes. A code is typed in decimals, but often stored in single precision."""
    with np.errstate(over="ignore"):
        return np.asarray(np.isclose(values[..., None], codes, rtol=2e-6, atol=0).any(-1))


def _refusal(path: Path, what: Message) -> QraError:
    return QraError(
        "{path} has {what}. Only a plain mosaic of local rasters is read: convert it to a GeoTIFF.",
        path=path,
        what=what,
    )


def _check_tags(path: Path, element: Element) -> None:
    kinds = [value for name, value in element.attrib.items() if name.lower() == "subclass"]
    if element.tag not in _CHILDREN or set(kinds) - {"VRTSourcedRasterBand"}:
        raise _refusal(path, Message("a {element}", element=kinds[0] if kinds else element.tag))
    for child in element:
        if child.tag not in _CHILDREN[element.tag]:
            raise _refusal(path, Message("a {element}", element=f"<{child.tag}>"))
        if child.tag in _CHILDREN:
            _check_tags(path, child)


def _tile(path: Path, source: Element, whole: tuple[int, int]) -> _Tile:
    def box(tag: str) -> list[int]:
        found = source.find(tag)
        if found is None:
            return [0, 0, *whole]
        numbers = [round(float(found.attrib[name])) for name in ("xOff", "yOff", "xSize", "ySize")]
        if max(map(abs, numbers)) >= 2**31:
            raise ValueError
        return numbers

    (column, row, *size), (left, top, columns, rows) = box("SrcRect"), box("DstRect")
    if size != [columns, rows]:
        raise _refusal(path, Message("a tile that is resampled, which would change its number of people"))
    name = source.findtext("SourceFilename", "").strip()
    tile = require_file(path.parent / name, LARGEST_RASTER_MB)
    band = int(source.findtext("SourceBand", "1"))
    if band < 1:
        raise ValueError
    no_data = float(source.findtext("NODATA", "nan"))
    return _Tile(tile, band, (column, row), (left, top), (columns, rows), no_data)
