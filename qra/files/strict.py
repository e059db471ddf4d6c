"""Checks for text formats in which GDAL passes over damage without a word."""

import json
import re
from pathlib import Path

from qra.errors import QraError
from qra.files.text import read_text

_HEADER = re.compile(
    rb"\s*(ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value)\s+(\S+)\s*", re.IGNORECASE
)
_NUMBER = rb"[+-]?+(?:(?:\d++[.,]?+\d*+|[.,]\d++)(?:e[+-]?+\d++)?+|nan)"
_NUMBERS = re.compile(rb"\s*+(?:" + _NUMBER + rb"(?:\s++|$))*+", re.IGNORECASE)


def check_geojson(path: Path, features_read: int) -> None:
    """GDAL skips an entry whose `type` is not exactly "Feature"."""
    try:
        content = json.loads(read_text(path), strict=False)
    except json.JSONDecodeError as error:
        raise QraError(
            f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    entries = content.get("features") if isinstance(content, dict) else None
    if isinstance(entries, list) and len(entries) > features_read:
        odd = (
            rank
            for rank, one in enumerate(entries, 1)
            if not isinstance(one, dict) or one.get("type") != "Feature"
        )
        raise QraError(
            f"{path}, feature {next(odd, features_read + 1)}: only {features_read} of {len(entries)} "
            'features can be read. Give each `"type": "Feature"`, or export the file again.'
        )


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
