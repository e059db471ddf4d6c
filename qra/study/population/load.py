"""From the `population` of a study to layers, with what each has within reach."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from qra.core.frame import Frame, longitude_latitude
from qra.core.messages import Message, join
from qra.io.document import Document, InputLocation, Key, LocatedError
from qra.library.defaults import Defaults
from qra.population.coverage import share_outside
from qra.population.layer import Layer, People
from qra.population.reading import FARTHEST_FEATURES_M, POINTS_FOR_A_CENSUS, OutOfReachError, Reading
from qra.schema.population import GRID_KEYS, LayerSection
from qra.schema.validation import exactly_one, forbid, per_period
from qra.study.plausibility import warn_of_density
from qra.study.population.counting_rules import is_counted, read_counted, uniform_density
from qra.study.population.files import read_file
from qra.study.shapes import FILE_KEYS

MIN_REPORTED_SHARE = 0.002  # the least share of a band outside the data that is reported
NO_DATA_SHARE = 0.9  # a band with this share outside the data has no data; our assumption


@dataclass(frozen=True, eq=False)
class LoadedPopulation:
    layer: Layer
    people_within_reach: dict[str, float]  # by route or installation
    band_outside_data: dict[str, float]  # share of each band; only for files that should cover it
    people_read: float | None  # before `factor`; None for a density that holds everywhere
    read_whole_file: bool  # else `people_read` is of the part around the study
    people_within_any_reach: float  # each person once, however many bands overlap
    understood_as: str  # a message that says how the layer was read


def build_population(
    document: Document,
    sections: Sequence[LayerSection],
    periods: Sequence[str],
    bands: Mapping[str, shapely.Geometry],
    crs: pyproj.CRS,
    frame: Frame,
    defaults: Defaults,
) -> list[LoadedPopulation]:
    every_band = shapely.union_all(list(bands.values()))
    built: list[LoadedPopulation] = []
    readings = [
        _read_layer(document, ("population", index), section, every_band, crs, frame, defaults)
        for index, section in enumerate(sections)
    ]
    for index, (section, reading) in enumerate(zip(sections, readings, strict=True)):
        key = ("population", index)
        if any(section.name == other.layer.name for other in built):
            raise document.error(
                (*key, "name"), "another layer is named '{name}'. Rename one.", name=section.name
            )
        presence = section.factor * per_period(document, (*key, "presence"), section.presence, periods)
        indoors = per_period(document, (*key, "indoors"), section.indoors, periods)
        time_share = None
        if section.time_share is not None:
            time_share = per_period(document, (*key, "time_share"), section.time_share, periods)
        within = {name: section.factor * reading.people.within(band) for name, band in bands.items()}
        if not any(within.values()):
            document.warn(key, "nobody of '{name}' is within reach of any effect.", name=section.name)
        outside = {}
        may_have_gaps = section.file and not section.complete and not is_counted(section)
        if may_have_gaps and _should_cover(reading, readings):
            outside = {
                name: share_outside(band, reading.known, reading.has_zeros) for name, band in bands.items()
            }
            _warn_of_coverage(document, key, section.name, outside, bands)
        layer = Layer(section.name, reading.people, presence, indoors, time_share)
        anywhere = max(within.values(), default=0.0)
        if len(bands) > 1:
            anywhere = section.factor * reading.people.within(every_band)
        built.append(
            LoadedPopulation(
                layer,
                within,
                outside,
                reading.people_read,
                reading.whole_file,
                anywhere,
                reading.understood_as,
            )
        )
        warn_of_density(document, key, built[-1].layer)
    return built


def people_around(
    document: Document,
    index: int,
    section: LayerSection,
    band: shapely.Geometry,
    crs: pyproj.CRS,
    frame: Frame,
) -> People:
    """A layer of a study that is already checked, read again for another band. It may have nobody there."""
    quiet = copy.copy(document)
    quiet.warnings = []
    try:
        return _read_layer(quiet, ("population", index), section, band, crs, frame, Defaults()).people
    except LocatedError as error:
        if isinstance(error.__context__, OutOfReachError):  # the error that was given its place
            return People()
        raise


def without_data(population: Sequence[LoadedPopulation]) -> list[str]:
    """The routes and installations that no layer's data covers. They would seem safest for lack of data."""
    shares = [loaded.band_outside_data for loaded in population if loaded.band_outside_data]
    if not shares or any(loaded.layer.people.density_per_m2 for loaded in population):
        return []
    return [name for name in shares[0] if min(outside[name] for outside in shares) >= NO_DATA_SHARE]


def _read_layer(
    document: Document,
    key: Key,
    section: LayerSection,
    band: shapely.Geometry,
    crs: pyproj.CRS,
    frame: Frame,
    defaults: Defaults,
) -> Reading:
    if is_counted(section):
        return read_counted(InputLocation(document, key), section, band, crs, frame, defaults)
    with document.at(*key):
        form = exactly_one(section, "density_per_km2", "at", "file")
    if form != "file":
        reason = Message("a layer with `{key}`", key=form)
        forbid(document, key, section, (*FILE_KEYS, *GRID_KEYS, "complete"), reason)
    if section.density_per_km2 is not None:
        forbid(document, key, section, ("people",), Message("a uniform density"))
        return uniform_density(section.density_per_km2 / 1e6)
    if section.at is not None:
        if not isinstance(section.people, float):
            raise document.error(
                (*key, "people"),
                "a point target needs its number of people. Give one, with no thousands mark.",
            )
        with document.at(*key, "at"):
            longitude_latitude(np.array(section.at), crs)
            place = frame.place(np.array(section.at), crs)
            if not (
                np.isfinite(place).all() and band.distance(shapely.Point(place[0])) < 20 * FARTHEST_FEATURES_M
            ):
                raise OutOfReachError(
                    "this lies wholly elsewhere. Check `crs`, and put x or longitude first."
                )
        people = People(points=place, people_at_points=np.array([section.people]))
        return Reading(
            people, np.zeros(0, object), people_read=section.people, understood_as=Message("one point")
        )

    return read_file(document, key, section, band, frame)


def _should_cover(reading: Reading, readings: Sequence[Reading]) -> bool:
    """Schools and other points are not expected everywhere, unless nothing else covers the ground."""
    if not _is_points(reading):
        return True
    ground = any(
        other.people.density_per_m2 > 0 or (len(other.known) and not _is_points(other)) for other in readings
    )
    return not ground and len(reading.known) >= POINTS_FOR_A_CENSUS


def _is_points(reading: Reading) -> bool:
    return len(reading.known) > 0 and not (shapely.get_dimensions(reading.known) == 2).any()


def _warn_of_coverage(
    document: Document,
    key: Key,
    layer: str,
    outside: Mapping[str, float],
    bands: Mapping[str, shapely.Geometry],
) -> None:
    parts = [
        Message(
            "{share:.1%} ({area_km2:.3g} km²) of the effect band of '{name}'",
            share=share,
            area_km2=share * bands[name].area / 1e6,
            name=name,
        )
        for name, share in outside.items()
        if share >= MIN_REPORTED_SHARE
    ]
    if parts:
        document.warn(
            key,
            "{parts} lies outside the data of '{layer}', and counts as empty, so deaths may be too low. Use "
            "a wider file, or add `complete: true` if nobody of this layer is there.",
            parts=join(", ", parts),
            layer=layer,
        )
