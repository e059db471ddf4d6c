"""Which keys of a study name a file."""

import re

from qra.io.document import Key

_NAME = "/[^/]*"
_SHAPES = rf"routes{_NAME}|population{_NAME}|sites{_NAME}/(boundary|(equipment|neighbours){_NAME})"
_BOWTIES = rf"bowties{_NAME}|(cargoes|tunnels){_NAME}/changes"
_IN_VARIANT = rf"(variants{_NAME}/(change|add)/)?"
_TABLES = (
    rf"({_SHAPES})/file|routes{_NAME}/stretches|weather/(rose|records)"
    rf"|effects{_NAME}/(file|by_weather{_NAME}(/file)?)"
)
_OTHERS = rf"sites{_NAME}/apr|({_BOWTIES})/(include|conditions{_NAME}/open_psa/files)(/\d+)?"


def _matches(pattern: str, key: Key) -> bool:
    path = "/".join(str(part).replace("/", " ") for part in key)
    return bool(re.fullmatch(f"{_IN_VARIANT}({pattern})", path))


def names_file(key: Key) -> bool:
    """Tell whether a text at this key is a path."""
    return _matches(f"{_TABLES}|{_OTHERS}", key)


def takes_table(key: Key) -> bool:
    """Tell whether a table in memory may stand for the file at this key."""
    return _matches(_TABLES, key)


def takes_shapes(key: Key) -> bool:
    """Tell whether the section at this key may take its points, lines or areas from a file."""
    return _matches(_SHAPES, key)
