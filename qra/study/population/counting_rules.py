"""Layers from the French counting rules (roads, railways, land and dwellings), and from typed areas."""

from dataclasses import replace

import numpy as np
import pyproj
import shapely

from qra.core.frame import Frame
from qra.core.messages import Message, join, listing
from qra.io.document import InputLocation
from qra.library.defaults import Defaults
from qra.population.layer import People
from qra.population.reading import Reading, place_features
from qra.schema.population import GRID_KEYS, LayerSection
from qra.schema.validation import exactly_one, forbid
from qra.study.shapes import place_shapes, read_shapes

# Each key, with the dimensions of the shapes that it takes.
RULES = {
    "vehicles_per_day": (1,),
    "trains_per_day": (1,),
    "land": (2,),
    "dwellings": (0, 2),
    "people": (0, 2),
}
SHAPES = (Message("a point"), Message("a line"), Message("an area"))
HALF_WIDTH_M = 2.0  # of the strip that holds the people of a line


def uniform_density(density_per_m2: float) -> Reading:
    return Reading(People(density_per_m2), np.zeros(0, object), understood_as=Message("uniform density"))


def is_counted(section: LayerSection) -> bool:
    return any(getattr(section, key) is not None for key in (*RULES, "line", "area") if key != "people")


def read_counted(
    origin: InputLocation,
    section: LayerSection,
    band: shapely.Geometry,
    crs: pyproj.CRS,
    frame: Frame,
    defaults: Defaults,
) -> Reading:
    with origin.located():
        rule = exactly_one(section, *RULES)
    reason = Message("a layer with `{key}`", key=rule)
    forbid(origin.document, origin.key, section, ("density_per_km2", "complete", *GRID_KEYS), reason)
    if rule == "land":
        rate = defaults.take("counting", f"people_per_ha_of_{section.land}_land".replace(" ", "_"))
    else:
        rate = 1.0 if rule == "people" else defaults.take("counting", f"people_for_{rule}")
    if rule == "land" and not (section.file or section.area or section.line or section.at):
        return uniform_density(rate / 1e4)
    features = read_shapes(origin, section, crs)
    shapes = place_shapes(origin, features, frame)
    if (wrong := ~np.isin(shapely.get_dimensions(shapes), RULES[rule])).any():
        raise (origin / rule).error(
            "this needs {shapes}, which feature {features} is not. Change one of the two."
            if features.origin
            else "this needs {shapes}, which this shape is not. Change one of the two.",
            shapes=join(Message(" or "), (SHAPES[dimension] for dimension in RULES[rule])),
            features=listing(features.table.index[wrong], 5),
        )
    given, scales = getattr(section, rule), 1 / frame.scale(shapely.get_coordinates(shapely.centroid(shapes)))
    if rule == "land":
        amounts = shapely.area(shapes) * scales**2 / 1e4
    elif isinstance(given, str) and not features.origin:
        raise (origin / rule).error("a typed shape has no columns. Give a number, with no thousands mark.")
    else:
        with (origin / rule).located():
            amounts = features.amounts(given) if isinstance(given, str) else np.full(len(shapes), given)
    if RULES[rule] == (1,):
        amounts = amounts * shapely.length(shapes) * scales / 1000
        shapes = shapely.buffer(shapes, HALF_WIDTH_M, cap_style="flat", quad_segs=2)
    with origin.located():
        in_frame = replace(
            features, origin=features.origin or Message("this layer"), crs=frame.crs, shapes=shapes
        )
        reading = place_features(in_frame, rate * amounts, frame, band, (origin / rule).warn)
    return replace(
        reading, understood_as=Message("one area" if rule == "people" else "counted from `{key}`", key=rule)
    )
