"""The roads of an OpenStreetMap file, or of any file of lines."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.core.errors import QraError
from qra.core.frame import LONGITUDE_LATITUDE
from qra.core.messages import Message, Warn, listing
from qra.io.vectors.features import Request
from qra.io.vectors.formats import osm_copy
from qra.io.vectors.reading import Features, open_sandbox, read_features
from qra.network.tags import NOT_ROADS, ROADS, is_kept, road_tags

WITHOUT_TAG = {"highway": Message("a road, even a footpath"), "oneway": Message("two-way, unless implied")}
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


def is_osm(path: Path) -> bool:
    return path.suffix.lower() in (".pbf", ".osm")


def read_roads(
    path: Path, layer: str | None, crs: pyproj.CRS | None, more_tags: Collection[str], warn: Warn
) -> Features:
    """The roads for lorries. Of OpenStreetMap's tags, the restrictions and `more_tags` become columns."""
    features = _read_osm(path) if is_osm(path) else read_features(path, layer, crs, lines=True)
    for note in features.notes:
        warn(note)
    if (absent := shapely.is_missing(features.shapes) | shapely.is_empty(features.shapes)).any():
        raise QraError(
            "{path}, feature {features}: no geometry. Draw it, or delete the feature.",
            path=path,
            features=listing(features.table.index[absent], 5),
        )
    lines = shapely.get_dimensions(features.shapes) == 1
    if not lines.all():
        warn("{count} feature(s) are not lines, and are left out.", count=(~lines).sum())
    features = _with_other_tags(features.select(lines), more_tags)
    tags = road_tags(features)
    if is_osm(path):
        is_road = tags["highway"].str.removesuffix("_link").isin(ROADS)
    else:
        other_kind = (tags["highway"] == "") & (tags[["railway", "waterway", "barrier"]] != "").any(axis=1)
        is_road = ~tags["highway"].isin(NOT_ROADS) & ~other_kind
        for tag, meaning in WITHOUT_TAG.items():
            if lines.any() and (tags[tag] == "").all():
                warn(
                    "no line has the attribute `{tag}`, so each counts as {meaning}. Add it if need be.",
                    tag=tag,
                    meaning=meaning,
                )
    if not is_road.any():
        raise QraError("{path} holds no road for lorries. Name a file of roads, drawn as lines.", path=path)
    return features.select(is_road.to_numpy(bool))


def _read_osm(path: Path) -> Features:
    with open_sandbox(Request(path)) as stage:
        copy = osm_copy(stage)
        try:
            frame = stage.frame(str(copy), "lines", where="highway IS NOT NULL")  # not translated
        except QraError as error:
            if "reason" not in error.message.fields:  # the error is not GDAL's, and has its own cure
                raise
            raise QraError(
                "{path} cannot be read as OpenStreetMap data ({reason}). Download it again, as PBF or XML "
                "with its nodes.",
                path=path,
                reason=error.message.fields["reason"],
            ) from None
    table = pd.DataFrame(frame[["osm_id", "name", "highway", "other_tags"]])
    shapes = np.asarray(frame.geometry.array)
    return Features(str(path), table.set_axis(range(1, len(frame) + 1)), LONGITUDE_LATITUDE, shapes)


def _with_other_tags(features: Features, more_tags: Collection[str]) -> Features:
    """GDAL packs most tags into one text, and so do the files that a GIS exports from OpenStreetMap."""
    if "other_tags" not in features.table:
        return features
    table = features.table.drop(columns="other_tags")
    rows = [
        {
            key: re.sub(r"\\(.)", r"\1", value) if "\\" in value else value
            for key, value in _PAIR.findall(text)
            if (key in more_tags or is_kept(key)) and key not in table.columns
        }
        for text in features.labels("other_tags")
    ]
    return replace(features, table=table.join(pd.DataFrame(rows, table.index)))
