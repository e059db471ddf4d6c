"""From a cause's rate, in its own unit, to events per year."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message, Term
from qra.frequency.bowtie.model import Bowtie, Cause
from qra.frequency.bowtie.values import Places, Value
from qra.io.document import InputLocation

HOURS_PER_YEAR = 8760.0
# Each unit of a rate, with the exposure that multiplies it and the factor between the two.
EXPOSURE_OF: dict[str, tuple[str | None, float]] = {
    "per_year": (None, 1),
    "per_operation": ("operations_per_year", 1),
    "per_hour": ("hours_per_year", 1),
    "per_item_year": ("items", 1),
    "per_metre_year": ("length_m", 1),
    "per_km_year": ("length_m", 1e-3),
    "per_vehicle_km": ("vehicle_km_per_year", 1),
    "per_accident": ("accidents_per_year", 1),
}
UNIT_WORDS = {
    "per_year": Term("per year"),
    "per_operation": Term("per operation"),
    "per_hour": Term("per hour"),
    "per_item_year": Term("per item and year"),
    "per_metre_year": Term("per metre and year"),
    "per_km_year": Term("per km and year"),
    "per_vehicle_km": Term("per vehicle-km"),
    "per_accident": Term("per accident"),
}
YEARLY_UNITS = tuple(unit for unit in EXPOSURE_OF if unit.endswith("_year"))
# The exposures that a route can give, each with what to say of a route that does not.
ALONG_A_ROUTE = {
    "length_m": Message("this route is not a pipeline. Give the rate `per_vehicle_km` or `per_accident`"),
    "vehicle_km_per_year": Message("a pipeline has no vehicles. Give the rate `per_km_year`"),
    "accidents_per_year": Message(
        "the route has no accident rate. Add `accidents_per_vehicle_km` to it, or `failures_per_km_year` to "
        "a pipeline"
    ),
}


@dataclass(frozen=True, eq=False)
class Setting:
    """What a bow-tie is applied to."""

    places: Places
    period_shares: Floats = field(default_factory=lambda: np.ones(1))
    use_shares: Floats = field(default_factory=lambda: np.ones(1))  # of traffic, operations and hours
    exposure: Mapping[str, Value] = field(default_factory=dict)  # in place of the bow-tie's own
    origin: InputLocation | None = None  # of that exposure
    along: Mapping[str, Floats] | None = None  # on a route: the exposure of one kilometre
    added: Mapping[str, Floats] = field(default_factory=dict)  # to causes: events of a year in each period


def is_in_use_only(cause: Cause) -> bool:
    return cause.unit not in YEARLY_UNITS or cause.reference_hours_per_year is not None


def is_along(cause: Cause) -> bool:
    """Whether a route gives the cause its exposure, so that its frequency grows with the route's length."""
    key = EXPOSURE_OF[cause.unit][0]
    return key in ALONG_A_ROUTE and key not in cause.exposure


def exposure_keys(cause: Cause) -> set[str]:
    """The exposures that a cause may draw on."""
    keys = {key for key in [EXPOSURE_OF[cause.unit][0]] if key}
    if cause.unit == "per_hour" or cause.reference_hours_per_year is not None:
        keys |= {"hours_per_year", "operations_per_year", "hours_per_operation"}
    return keys


def events_per_year(bowtie: Bowtie, rates: Mapping[str, Floats], setting: Setting) -> dict[str, Floats]:
    """For each cause, the events of a year that fall in each period; per kilometre on a route."""
    counts, taken = {}, set[tuple[int, str]]()
    for name, cause in bowtie.causes.items():
        exposure = _Exposure(cause, (cause.exposure, setting.exposure, bowtie.exposure), setting)
        key, factor = EXPOSURE_OF[cause.unit]
        count = rates[name] * (factor * exposure.of(key) if key else 1)
        if cause.reference_hours_per_year is not None:
            count = count * exposure.of("hours_per_year") / cause.reference_hours_per_year
        counts[name] = count * (setting.use_shares if is_in_use_only(cause) else setting.period_shares)
        counts[name] = counts[name] * (cause.left_out is None) + setting.added.get(name, 0)
        taken |= exposure.taken
        if exposure.hours > 1.01 * HOURS_PER_YEAR:
            cause.origin.warn(
                "this is in use {hours:,.0f} hours a year, more than one item can be.", hours=exposure.hours
            )
        for key in cause.exposure:
            if (0, key) not in exposure.taken:
                raise (cause.origin / key).error(
                    "a rate `{unit}` makes no use of this. Remove it.", unit=cause.unit
                )
    for key in setting.exposure:
        if (1, key) not in taken:
            origin = setting.origin / key if setting.origin else bowtie.origin
            raise origin.error(
                "no cause of '{name}' takes `{key}` from here: it has another unit, or its own value. Remove "
                "one of the two.",
                name=bowtie.name,
                key=key,
            )
    return counts


class _Exposure:
    """Finds each quantity at the nearest level that gives it: the cause, the source, the bow-tie."""

    def __init__(self, cause: Cause, levels: tuple[Mapping[str, Value], ...], setting: Setting) -> None:
        self.cause, self.levels, self.setting = cause, levels, setting
        self.taken: set[tuple[int, str]] = set()
        self.hours = 0.0

    def of(self, key: str) -> Floats:
        found = self._find(key)
        if key == "hours_per_year":
            self.hours = float(found.max())
        return found

    def _find(self, key: str) -> Floats:
        along, origin = self.setting.along, self.cause.origin / self.cause.unit
        place = self.setting.places.name
        if along is not None and key in ALONG_A_ROUTE and key not in self.cause.exposure:
            if key not in along:
                raise origin.error(
                    "this cannot apply to {place}: {cure}.", place=place, cure=ALONG_A_ROUTE[key]
                )
            return along[key]
        for index, level in enumerate(self.levels):
            if key in level:
                self.taken.add((index, key))
                return self.setting.places.resolve(level[key])
            if key == "hours_per_year" and "hours_per_operation" in level:
                return self.of("hours_per_operation") * self.of("operations_per_year")
        raise origin.error(
            "this needs `{key}` to become a yearly frequency for {place}. Give it beside the rate, or under "
            "`exposure`{other_way}.",
            key=key,
            place=place,
            other_way="" if self.setting.origin else Message(", or with `--set`"),
        )
