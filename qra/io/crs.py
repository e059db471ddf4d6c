"""Deciding which coordinate system a file is in, from what it says and what the study states."""

from typing import Any

import pyproj

from qra.core.errors import QraError
from qra.core.frame import is_on_earth, refuse_outside_parts
from qra.core.messages import Message, located

BESIDE_FILE = Message("beside `file:`")  # the field `where` of each error that asks for a key to be added


def with_keys_at(error: QraError, where: Message) -> QraError:
    """A reader's error, for a caller whose `crs:` and `layer:` keys are not beside a `file:` key."""
    if "where" not in error.message.fields:
        return error
    return QraError(error.message.template, **{**error.message.fields, "where": where})


def no_crs_error(origin: object) -> QraError:
    return QraError(
        "{path} has no coordinate system. Add its code {where}, as `crs: EPSG:...`.",
        path=origin,
        where=BESIDE_FILE,
    )


def resolve_crs(path: object, found: Any, stated: pyproj.CRS | None) -> pyproj.CRS:
    """The system `found` in the file, or else the `stated` one. If both are given, they must agree."""
    try:
        own = pyproj.CRS.from_user_input(found) if found else None
        refuse_outside_parts(own.to_wkt() if own else "")
    except pyproj.exceptions.CRSError:
        own = None
    except QraError as error:
        raise QraError(located(path, error.message)) from None
    if own is None or not is_on_earth(own) or own.name.lower().startswith("undefined"):
        if stated is None:
            raise no_crs_error(path)
        return stated
    if stated is not None and not own.equals(stated, ignore_axis_order=True) and _code(own) != _code(stated):
        raise QraError(
            "{path} says that it is in {found}, not {stated}. Remove `crs`, or mend the file.",
            path=path,
            found=own.name,
            stated=stated.name,
        )
    return own


def _code(crs: pyproj.CRS) -> object:
    return crs.to_authority() or crs.to_wkt()
