"""One band of a raster file, read a window at a time."""

import re
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message
from qra.io.inputs import MEGABYTE
from qra.io.rasters.files import LARGEST_RASTER_MB, RasterFiles, check_ascii_grid, files_on_disk, sidecar

WINDOW_CELLS = 512
LARGEST_BLOCK_MB = 500  # a tile or a strip is unpacked whole
LARGEST_WINDOW_MB = 2000  # of all the blocks that one window touches
CACHE_BYTES = 256 * MEGABYTE
# Through our folder of files GDAL misses the decimals of an ASCII grid, and would read whole numbers.
SETTINGS = {"GDAL_CACHEMAX": CACHE_BYTES, "GDAL_PAM_ENABLED": True, "AAIGRID_DATATYPE": "Float32"}
FORMATS = {"GTiff": "GeoTIFF", "AAIGrid": Message("ASCII grid"), "HFA": "IMG", "EHdr": "BIL", "ENVI": "ENVI"}


@dataclass(frozen=True, eq=False)
class Raster:
    origin: str
    format: str
    width: int
    height: int
    transform: Any
    system: str | None  # as the file defines it
    stored: Callable[[int, int, int, int], Floats]  # reads (column, row, width, height); no data is NaN
    scale: float = 1.0
    offset: float = 0.0
    notes: str = ""  # what the file says of its values


@contextmanager
def open_single(path: Path, band: int | None) -> Iterator[Raster]:
    """A raster on disk that is not a mosaic."""
    files = files_on_disk(path)
    with ExitStack() as stack:
        raster = stack.enter_context(open_files(files, band))
        if found := sidecar(path, f"{path.name}.msk", largest_mb=LARGEST_RASTER_MB):
            # GDAL would open a mask in any format, so it is applied here.
            mask = stack.enter_context(open_files(RasterFiles(str(found), found, lambda _: None), None))
            if (mask.width, mask.height) != (raster.width, raster.height):
                raise QraError(
                    "{path} is not the size of its raster. Delete it, or export both again.", path=found
                )
            whole = raster.stored
            raster = replace(raster, stored=lambda *box: np.where(mask.stored(*box) > 0, whole(*box), np.nan))
        yield raster


def chosen_band(origin: object, band: int | None, count: int) -> int:
    if (band is None and count != 1) or (band or 1) > count:
        raise QraError(
            "{origin} has {count} band(s). Name the one that counts people in `band`, from 1.",
            origin=origin,
            count=count,
        )
    return band or 1


@contextmanager
def open_files(files: RasterFiles, band: int | None) -> Iterator[Raster]:
    if files.driver == "AAIGrid":
        check_ascii_grid(files.origin, files.open(files.name))
    with ExitStack() as stack:
        stack.enter_context(rasterio.Env(**SETTINGS))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = stack.enter_context(rasterio.open(files.name, driver=files.driver, opener=files))
        # The first read would make GDAL open whatever this names.
        if dataset.tags(ns="OVERVIEWS"):
            raise QraError(
                "{origin} refers to another file for its overviews. Export it again.", origin=files.origin
            )
        index = chosen_band(files.origin, band, dataset.count)
        _check_layout(files, dataset, index)

        def stored(column: int, row: int, width: int, height: int) -> Floats:
            window = ((row, row + height), (column, column + width))
            with np.errstate(invalid="ignore"):
                return dataset.read(index, window=window, masked=True).astype(float).filled(np.nan)

        notes = [dataset.units[index - 1], dataset.descriptions[index - 1]]
        notes += [*dataset.tags().values(), *dataset.tags(index).values()]
        yield Raster(
            files.origin,
            FORMATS[files.driver],
            dataset.width,
            dataset.height,
            _world(files) if dataset.transform.is_identity and files.world else dataset.transform,
            dataset.crs.to_wkt() if dataset.crs else _projection(files),
            stored,
            dataset.scales[index - 1],
            dataset.offsets[index - 1],
            " ".join(filter(None, notes)),
        )


def _world(files: RasterFiles) -> Any:
    """The transform that a world file gives. Such a file places the centre of the first cell."""
    try:
        a, d, b, e, x, y = map(float, (files.world or b"").decode("utf-8-sig").replace(",", ".").split()[:6])
    except ValueError:
        raise QraError(
            "the world file of {origin} does not hold six numbers. Export it again.", origin=files.origin
        ) from None
    return rasterio.Affine(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)


def _projection(files: RasterFiles) -> str | None:
    """The system in a .prj file. GDAL reads ESRI's dialects only beside a grid, so it is given one cell."""
    if not (text := (files.projection or b"").removeprefix(b"\xef\xbb\xbf").strip()):
        return None
    if re.fullmatch(rb"\w+:\d+", text) or re.match(rb"\w+CRS\[", text):
        return text.decode("utf-8", "replace")
    folder, grid = uuid.uuid4().hex, b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 2\n0\n"
    with (
        rasterio.MemoryFile(text, folder, "a.prj"),
        rasterio.MemoryFile(grid, folder, "a.asc") as file,
        file.open(driver="AAIGrid") as dataset,
    ):
        return dataset.crs.to_wkt() if dataset.crs else None


def _check_layout(files: RasterFiles, dataset: Any, index: int) -> None:
    if "complex" in dataset.dtypes[index - 1]:
        raise QraError("{origin} holds complex numbers. Name a raster of people.", origin=files.origin)
    cell_bytes = np.dtype(dataset.dtypes[index - 1]).itemsize
    is_raw = files.driver in ("EHdr", "ENVI")
    if dataset.interleaving != rasterio.enums.Interleaving.band or is_raw:
        cell_bytes *= dataset.count
    rows, columns = dataset.block_shapes[index - 1]
    block_mb = rows * columns * cell_bytes / MEGABYTE
    blocks = -(-min(WINDOW_CELLS, dataset.height) // rows) * -(-min(WINDOW_CELLS, dataset.width) // columns)
    if block_mb > LARGEST_BLOCK_MB or block_mb * blocks > LARGEST_WINDOW_MB:
        raise QraError(
            "{origin} is stored in blocks of {columns:,} × {rows:,} cells, over the limit of {block_mb} MB a "
            "block or {window_mb:,} MB a window. Export it as a tiled GeoTIFF.",
            origin=files.origin,
            columns=columns,
            rows=rows,
            block_mb=LARGEST_BLOCK_MB,
            window_mb=LARGEST_WINDOW_MB,
        )
    # GDAL would take the missing end for zeros.
    if is_raw and files.size(files.name) < dataset.width * dataset.height * cell_bytes:
        raise QraError(
            "{origin} is shorter than its .hdr says. Copy or export it again.", origin=files.origin
        )
