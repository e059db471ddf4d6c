"""Writing a wind rose as the table that `read_rose` reads."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.weather.rose import WindRose
from qra.weather.rose_words import COLUMNS


def write_rose(path: Path, rose: WindRose, periods: Sequence[str]) -> None:
    """Never replaces a file."""
    width_deg = 360 / rose.sectors
    first_deg = math.degrees(rose.first_edge_rad) + width_deg / 2 + 180
    lines = [",".join(COLUMNS)]
    for period, by_class in zip(periods, rose.probability.swapaxes(0, 1), strict=True):
        for name, by_sector in zip(rose.classes, by_class, strict=True):
            weather = re.sub(r"(?=\d)", ",", name, count=1)
            for sector, probability in enumerate(by_sector):
                from_deg = round(first_deg + sector * width_deg, 6) % 360
                lines.append(f"{period},{weather},{from_deg:.9g},{probability:.12f}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write("\n".join(lines) + "\n")
    except OSError as error:
        reason = (
            "already exists. Delete it,"
            if path.exists()
            else Message("cannot be written ({strerror}). Check it,", strerror=error.strerror)
        )
        raise QraError("{path} {reason} or name another file with --out.", path=path, reason=reason) from None
