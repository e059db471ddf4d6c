"""Checking an ESRI ASCII grid before GDAL reads it."""

import io
import math
import re
from typing import IO

from qra.core.errors import QraError
from qra.core.messages import located
from qra.io.numbers import doubt, is_doubtful
from qra.io.text import at_line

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
                    decimal_comma = any("," in cell and not is_doubtful(cell) for cell in cells)
                    first_comma = first_comma or error(doubt(next(cell for cell in cells if "," in cell)))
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
