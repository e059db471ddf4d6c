"""Opening a raster in any of its forms: one file, a member of an archive, or a mosaic."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio

from qra.core.errors import QraError
from qra.io.inputs import require_file
from qra.io.rasters.files import LARGEST_RASTER_MB, files_in_zip
from qra.io.rasters.mosaic import open_mosaic
from qra.io.rasters.raster import Raster, open_files, open_single

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".bil")


@contextmanager
def open_raster(path: Path, band: int | None = None, member: str | None = None) -> Iterator[Raster]:
    """`band` counts from 1, and `member` chooses in a zip archive. The content tells the format."""
    absolute = require_file(path, LARGEST_RASTER_MB)
    try:
        with absolute.open("rb") as file:
            start = file.read(1000)
        if start.startswith(b"PK\3\4"):
            opened = open_files(files_in_zip(path, member), band)
        elif member is not None:
            raise QraError("{path} is not a zip archive, so it has no layers. Remove `layer`.", path=path)
        elif path.suffix.lower() == ".vrt" and b"<VRTDataset" in start:
            opened = open_mosaic(path, band)
        else:
            opened = open_single(path, band)
        with opened as raster:
            if raster.transform.is_identity or not (
                np.isfinite(raster.transform[:6]).all() and 0 < abs(raster.transform.determinant) < 1e14
            ):
                raise QraError("{path} is not georeferenced. Export it again as a GeoTIFF.", path=path)
            yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, OSError, UnicodeError) as error:
        reason = re.sub(r"/vsi\S*|grid\.\w{3}\b", path.name.replace("\\", ""), str(error.__cause__ or error))
        raise QraError(
            "{path} cannot be read as a raster ({reason}). Export it again as a GeoTIFF.",
            path=path,
            reason=reason,
        ) from None
