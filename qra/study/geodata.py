"""The `file`, `layer`, `crs` and `where` keys that routes and population share."""

import pyproj

from qra.core.frame import parse_crs
from qra.io.document import Document, Key
from qra.io.vectors.reading import Features, read_features
from qra.schema.sections import FromFile

FILE_KEYS = ("layer", "crs", "where")


def stated_crs(document: Document, key: Key, section: FromFile) -> pyproj.CRS | None:
    with document.at(*key, "crs"):
        return parse_crs(section.crs) if section.crs else None


def load_features(
    document: Document, key: Key, section: FromFile, lines_in: pyproj.CRS | None = None
) -> Features:
    """A route asks for lines by giving the study's system, `lines_in`, which a table of x and y may take."""
    with document.at(*key, "file"):
        path, crs = document.path_to(section.file or ""), stated_crs(document, key, section)
        features = read_features(path, section.layer, crs, lines_in is not None, section.where, lines_in)
    for note in features.notes:
        document.warn((*key, "file"), note)
    for column, wanted in section.where.items():
        with document.at(*key, "where", column):
            labels, features = set(features.labels(column)), features.where(column, wanted)
        kept = set(features.labels(column))
        folded = {label.casefold() for label in kept}
        if alike := sorted(label for label in labels - kept if label.casefold() in folded):
            document.warn(
                (*key, "where", column),
                "features with '{alike}' are left out, since letter case counts. List it too if it belongs.",
                alike=alike[0],
            )
    return features
