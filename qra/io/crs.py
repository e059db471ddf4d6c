"""Settling which coordinate system a file is in."""

from pathlib import Path
from typing import Any

import pyproj

from qra.core.errors import QraError
from qra.core.frame import is_on_earth, refuse_outside_parts


def settle_crs(path: Path, found: Any, stated: pyproj.CRS | None) -> pyproj.CRS:
    try:
        own = pyproj.CRS.from_user_input(found) if found else None
        refuse_outside_parts(own.to_wkt() if own else "")
    except pyproj.exceptions.CRSError:
        own = None
    except QraError as error:
        raise QraError("{path}: {error}", path=path, error=error) from None
    if own is None or not is_on_earth(own) or own.name.lower().startswith("undefined"):
        if stated is None:
            raise QraError(
                "{path} has no coordinate system. Add its code beside `file:`, as `crs: EPSG:...`.", path=path
            )
        return stated
    if stated is not None and not own.equals(stated, ignore_axis_order=True) and _code(own) != _code(stated):
        raise QraError(
            "{path} says that it is in {name}, not {other_name}. Remove `crs`, or mend the file.",
            path=path,
            name=own.name,
            other_name=stated.name,
        )
    return own


def _code(crs: pyproj.CRS) -> object:
    return crs.to_authority() or crs.to_wkt()
