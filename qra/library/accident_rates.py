"""The library's classes of road and track, and its accident rates."""

import re
from typing import Any

import numpy as np
import pandas as pd

from qra.core.arrays import Floats
from qra.core.messages import Message, Term, listing
from qra.frequency.bowtie.values import AttributeUse
from qra.io.document import InputLocation, shipped
from qra.io.tables.attributes import Attributes
from qra.library.defaults import Defaults

KM_H_PER_MPH = 1.609344
HIGHEST_RELEASE_RATE = 3e-8  # per vehicle-km: just above those of the library
LOW_SHARE, RELEASE_SHARE = 0.25, 0.025  # of the library's accident rate (our assumptions)
GUESSED_SHARE = 0.02  # of a route's length, to be worth a word
_YES, _NO = ("true", "yes", "1"), ("false", "no", "0", "")
SWITCHES = AttributeUse("switches", _YES + _NO)
CLASSES = {"road": "road_class", "rail": "track_speed"}


def speed_km_h(label: str) -> float:
    """The speed in an OpenStreetMap `maxspeed`, or NaN if it gives no number and does not say urban."""
    if found := re.fullmatch(r"(\d+(?:\.\d+)?) ?(mph|km/h|kmh|kph)?", label):
        return float(found[1]) * (KM_H_PER_MPH if found[2] == "mph" else 1)
    return 50.0 if re.search(r":(urban|zone:?[1-5]0|living_street)$", label) else np.nan


def with_classes(
    origin: InputLocation, mode: str, attributes: Attributes, lengths_km: Floats, defaults: Defaults
) -> tuple[Attributes, list[AttributeUse]]:
    """The attributes with each road's class or track's speed filled in, and the attributes read to do so."""
    if mode not in ("road", "rail"):
        return attributes, []
    speeds = np.array([speed_km_h(label) for label in _labels(attributes, "maxspeed")])
    if mode == "rail":
        rates = _data("rail_accidents_per_wagon_km")
        name, derived = "track_speed", np.where(speeds <= rates["slow_up_to_km_h"], "slow", "fast")
        uses = [AttributeUse(name, list(rates["factors"]))]
        guessed = np.isnan(speeds) & (np.array(_labels(attributes, "maxspeed")) != "")
    else:
        name, derived = "road_class", _road_classes(attributes, speeds)
        uses = [
            AttributeUse(name, list(_data("road_accidents_per_vehicle_km")["values"])),
            AttributeUse("highway", None),
        ]
        guessed = np.isnan(speeds) & (derived == "rural")
    given = np.array(_labels(attributes, name), object)
    classes, known = np.where(given == "", derived, given), uses[0].labels or ()
    if (classes == "").any():
        kinds = set(np.array(_labels(attributes, "highway"))[classes == ""])
        problem = (
            Message("this route has no `highway`")
            if kinds == {""} and (classes == "").all()
            else Message(
                "there is none where highway is {names}", names=listing(map(repr, map(str, sorted(kinds))))
            )
        )
        raise origin.error(
            "the library needs each road's class, and {problem}. Give `road_class` ({names}) in the file, "
            "under `attributes` or on `stretches`. If this is no road, set `mode`.",
            problem=problem,
            names=listing(known),
        )
    if wrong := sorted(set(classes) - set(known)):
        raise origin.error(
            "{name} cannot be {names}. Choose from: {known}.",
            name=name,
            names=listing(map(repr, wrong)),
            known=listing(known),
        )
    if (guessed_km := lengths_km[guessed & (given == "")].sum()) > GUESSED_SHARE * lengths_km.sum():
        origin.warn(
            "{guessed_km:.3g} of its {length_km:.3g} km have no `maxspeed` that is a number, and count as "
            "{guess}, with about three times the releases. Give `{name}` or `maxspeed` there.",
            guessed_km=guessed_km,
            length_km=lengths_km.sum(),
            guess=Term("rural" if mode == "road" else "fast", "value"),
            name=name,
        )
    if mode == "road" and (given == "").any():
        mapping = _data("road_classes")
        what = Message("road classes from highway and maxspeed")
        words = Message("urban up to {speed} km/h", speed=mapping["urban_up_to_km_h"])
        defaults.note(what, words, mapping["source"], mapping["status"])
    table = attributes.table.assign(**{name: pd.Series(classes, attributes.table.index, object)})
    return Attributes(attributes.origin, table), [*uses, AttributeUse("maxspeed", None)]


def library_rate(origin: InputLocation, mode: str, attributes: Attributes) -> Floats:
    """Accidents per vehicle-km on each piece, as a column."""
    if mode == "road":
        rates = _data("road_accidents_per_vehicle_km")["values"]
        return np.array([[rates[label]] for label in attributes.labels("road_class")])
    if mode != "rail":
        raise origin.error("the library has no accident rate for a {mode}. Give a number.", mode=Term(mode))
    rates = _data("rail_accidents_per_wagon_km")
    switches = [label.lower() for label in _labels(attributes, "switches")]
    if wrong := sorted(set(switches) - {*_YES, *_NO}):
        raise origin.error(
            "the attribute switches cannot be {names}. Give true or false.", names=listing(map(repr, wrong))
        )
    factors = np.array([rates["factors"][label] for label in attributes.labels("track_speed")])
    return (rates["plain_track"] * factors + rates["added_near_switches"] * np.isin(switches, _YES))[:, None]


def note_rate(mode: str, defaults: Defaults) -> None:
    key = "road_accidents_per_vehicle_km" if mode == "road" else "rail_accidents_per_wagon_km"
    entry = dict(_data(key))
    source, status = entry.pop("source"), entry.pop("status")
    defaults.note(key, entry.get("values", entry), source, status)


def check_is_of_accidents(origin: InputLocation, mode: str, rate: Floats, attributes: Attributes) -> None:
    """Refuse a rate of releases given as a rate of accidents: the library's cargoes would reduce it again."""
    cure = Message(
        "To give a rate of releases, remove this key and replace the cause in the cargo's `changes`."
    )
    shares = (rate / library_rate(origin, mode, attributes))[rate > 0]
    if shares.size and shares.max() <= RELEASE_SHARE:
        raise origin.error(
            "{highest:g} is the size of a rate of releases, and this key counts all accidents, few of which "
            "release anything. {cure}",
            highest=rate.max(),
            cure=cure,
        )
    if shares.size and shares.min() < LOW_SHARE:
        origin.warn(
            "this is down to {lowest:.0%} of the library's rate, and releases fall with it. If it counts "
            "only serious accidents, the risk is too low. {cure}",
            lowest=shares.min(),
            cure=cure,
        )


def _data(key: str) -> Any:
    return shipped("rates.yaml").data[key]


def _labels(attributes: Attributes, name: str) -> list[str]:
    return attributes.labels(name) if name in attributes.table else [""] * len(attributes.table)


def _road_classes(attributes: Attributes, speeds: Floats) -> Any:
    mapping = _data("road_classes")
    kinds = [
        mapping["values"].get(label.removesuffix("_link"), "") for label in _labels(attributes, "highway")
    ]
    by_speed = np.where(speeds <= mapping["urban_up_to_km_h"], "urban", "rural")
    return np.where(np.array(kinds) == "by speed", by_speed, kinds).astype(object)  # not translated
