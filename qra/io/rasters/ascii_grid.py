"""Checking an ESRI ASCII grid, since GDAL reads a word as zero, and one value too many shifts the rest."""

import io
import re
from typing import IO

from qra.core.errors import QraError
from qra.io.numbers import doubt, is_doubtful

LONGEST_LINE = 20_000_000  # characters
_HEADER = re.compile(r"\s*(ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value)\s+(\S+)\s*", re.I)
_NUMBER = r"[+-]?+(?:(?:\d++[.,]?+\d*+|[.,]\d++)(?:e[+-]?+\d++)?+|nan)"
_NUMBERS = re.compile(rf"\s*+(?:{_NUMBER}(?:\s++|$))*+", re.IGNORECASE | re.ASCII)


def check_ascii_grid(origin: object, file: IO[bytes]) -> None:
    header, values, number = {}, 0, 0
    doubtful, decimal_comma = "", False
    with io.TextIOWrapper(file, "latin-1") as text:
        while line := text.readline(LONGEST_LINE):
            number += 1
            if len(line) == LONGEST_LINE:
                raise QraError(
                    "{origin}, line {number}: over the limit of {longest_line:,} characters. Export the grid "
                    "again, with a line for each row.",
                    origin=origin,
                    number=number,
                    longest_line=LONGEST_LINE,
                )
            if values == 0 and (match := _HEADER.fullmatch(line)):
                header[match[1].lower()] = match[3]
                if not re.fullmatch(_NUMBER, match[3], re.I) and match[1].lower() != "nodata_value":
                    raise QraError(
                        "{origin}, line {number}: '{match}' is not a number. Mend it.",
                        origin=origin,
                        number=number,
                        match=match[3][:40],
                    )
            elif _NUMBERS.fullmatch(line):
                values += len(cells := line.split())
                if "," in line and not decimal_comma:
                    decimal_comma = any("," in cell and not is_doubtful(cell) for cell in cells)
                    doubtful = doubtful or f"line {number}: {doubt(next(one for one in cells if ',' in one))}"
            else:
                raise QraError(
                    "{origin}, line {number}: this is neither a header line nor a row of numbers. Mend it, "
                    "and save the file as plain ASCII with no byte-order mark.",
                    origin=origin,
                    number=number,
                )
    sizes = [header.get(key, "") for key in ("ncols", "nrows")]
    if not all(re.fullmatch(r"[0-9]{1,10}", size) for size in sizes) or values != int(sizes[0]) * int(
        sizes[1]
    ):
        raise QraError(
            "{origin} has {values:,} values, which is not its ncols × nrows. Export it again.",
            origin=origin,
            values=values,
        )
    if doubtful and not (decimal_comma or any("," in one for one in header.values())):
        raise QraError("{origin}, {doubtful}", origin=origin, doubtful=doubtful)
    # GDAL would put the grid at (0, 0).
    if not any({f"xll{part}", f"yll{part}"} <= set(header) for part in ("corner", "center")):
        raise QraError(
            "{origin} is not placed. Give it xllcorner and yllcorner, or xllcenter and yllcenter.",
            origin=origin,
        )
