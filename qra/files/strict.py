"""Checks for text formats in which GDAL passes over damage without a word."""

import re
from pathlib import Path

from qra.errors import QraError

_HEADER = re.compile(
    rb"\s*(ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value)\s+(\S+)\s*", re.IGNORECASE
)
_NUMBER = rb"[+-]?+(?:(?:\d++[.,]?+\d*+|[.,]\d++)(?:e[+-]?+\d++)?+|nan)"
_NUMBERS = re.compile(rb"\s*+(?:" + _NUMBER + rb"(?:\s++|$))*+", re.IGNORECASE)


def check_ascii_grid(path: Path) -> None:
    """GDAL reads a word as zero, and one value too many shifts all the rest."""
    header, values = {}, 0
    with path.open("rb") as file:
        for number, line in enumerate((part for chunk in file for part in chunk.splitlines()), 1):
            if values == 0 and (match := _HEADER.fullmatch(line)):
                header[match[1].lower()] = match[3]
            elif _NUMBERS.fullmatch(line):
                values += len(line.split())
            else:
                raise QraError(
                    f"{path}, line {number}: this is neither a header line nor a row of numbers. "
                    "Mend it, and save the file as plain ASCII with no byte-order mark."
                )
    sizes = [header.get(key, b"") for key in (b"ncols", b"nrows")]
    if not all(size.isdigit() for size in sizes) or values != int(sizes[0]) * int(sizes[1]):
        raise QraError(f"{path} has {values:,} values, which is not its ncols × nrows. Export it again.")
