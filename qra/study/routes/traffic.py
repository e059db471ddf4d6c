"""From a route's rates, traffic and cargoes to the frequency of each effect along it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from qra.core.arrays import Floats, Integers
from qra.core.messages import Message, listing
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.distributions import Drawn
from qra.frequency.bowtie.event_tree import outcome_probabilities
from qra.frequency.bowtie.exposure import Setting
from qra.frequency.bowtie.values import Lookup, Places, Use
from qra.io.document import InputLocation
from qra.io.tables.attributes import Attributes
from qra.library.accident_rates import (
    CLASSES,
    SWITCHES,
    check_is_of_accidents,
    library_rate,
    note_rate,
    with_classes,
)
from qra.schema.routes import ByAttribute, RouteSection, StretchRow
from qra.schema.validation import forbid, require, shares_of_one
from qra.study.bowties.cases import Cases, check_attributes
from qra.study.bowties.outcomes import Tree
from qra.study.bowties.values import AMOUNT
from qra.study.routes.cargoes import Cargoes, carried, mode_of

VEHICLE_KEYS = ("accidents_per_vehicle_km", "vehicles_per_year")
PIPELINE_KEYS = ("failures_per_km_year", "cargo")


class Carried(NamedTuple):
    """One cargo on the pieces of a route, kept to find its frequencies again with other numbers."""

    cargo: Tree | CompiledBowtie
    setting: Setting  # with a row for each piece
    drawn: Mapping[str, Sequence[Sequence[float]]]  # for each exposure: the numbers that it is the product of
    kinds: Integers  # pieces of one kind answer a change alike

    def keeping(self, pieces: Integers) -> "Carried":
        places, along = self.setting.places, self.setting.along or {}
        attributes = Attributes(places.attributes.origin, places.attributes.table.iloc[pieces])
        along = {key: np.broadcast_to(one, (len(self.kinds), 1))[pieces] for key, one in along.items()}
        drawn = {key: [[one[piece] for piece in pieces] for one in some] for key, some in self.drawn.items()}
        return Carried(
            self.cargo,
            replace(self.setting, places=replace(places, attributes=attributes), along=along),
            drawn,
            self.kinds[pieces],
        )


class Traffic:
    """The exposure of each cargo on each piece of a route, for one kilometre and one year."""

    def __init__(
        self,
        origin: InputLocation,
        section: RouteSection,
        attributes: Attributes,
        lengths_km: Floats,
        cargoes: Cargoes,
    ) -> None:
        self._origin, self._section, self._attributes = origin, section, attributes
        self._name, self._mode, self._defaults = (
            str(origin.key[-1]),
            mode_of(section) or "road",
            cargoes.defaults,
        )
        self._lengths_km = lengths_km
        self._columns: dict[str, Floats | list[str]] = {}
        self._uses: list[Use] = []
        self._drawn: dict[
            str, tuple[Integers, list[float]]
        ] = {}  # by column: which distribution each piece has
        self.carried: dict[str, Carried] = {}
        self._check_keys()
        self._cargoes = {
            name: cargoes.on_route(here, name, section) for name, here in carried(origin, section).items()
        }
        self._of_library = [name for name in self._cargoes if cargoes.is_from_library(name)]
        self._uses += [
            use
            for one in self._cargoes.values()
            if isinstance(one, CompiledBowtie)
            for use in one.bowtie.uses
        ]
        for use in self._uses:
            self._spell(use.by)
        if self._of_library or section.accidents_per_vehicle_km == "library":
            self._attributes, uses = with_classes(origin, self._mode, attributes, lengths_km, self._defaults)
            self._uses += uses
            if name := CLASSES.get(self._mode):
                self._columns[name] = self._attributes.labels(name)
        self._exposure = self._of_pipeline() if self._mode == "pipeline" else self._of_vehicles()
        self.inputs = pd.DataFrame(self._columns, range(len(attributes.table)))

    def _spell(self, name: str) -> None:
        """Give a column the letter case in which the study asks for it."""
        attributes = self._attributes
        if attributes.spelt(name) not in (None, name):
            table = attributes.table.assign(**{name: attributes.column(name).array})
            self._attributes = Attributes(attributes.origin, table)

    def check_attributes(self, in_file: Attributes, more_uses: Sequence[Use]) -> None:
        self._uses += more_uses
        check_attributes(self._origin / "attributes", self._section.attributes, self._uses, in_file)
        if rows := [one for one in self._section.stretches if isinstance(one, StretchRow)]:
            return self._check_table(rows)
        for index, stretch in enumerate(self._section.stretches):
            check_attributes(
                self._origin / "stretches" / index / "attributes", stretch.attributes, self._uses, in_file
            )

    def _check_table(self, rows: Sequence[StretchRow]) -> None:
        """A table may have columns to spare, but one at least must count."""
        origin, names = (
            self._origin / "stretches",
            list(dict.fromkeys(one for row in rows for one in row.attributes)),
        )
        if not {name.casefold() for name in names} & {use.by.casefold() for use in self._uses}:
            raise origin.error(
                "no rate, value or barrier here depends on a column of this table ({names}). Use one, as in "
                "`{{by: COLUMN}}`.",
                names=listing(names),
            )

    def frequencies(self, cases: Cases, periods: Mapping[str, float]) -> dict[str, dict[str, Floats]]:
        """For each cargo and effect, per kilometre and year, as (pieces, periods)."""
        origin = self._origin
        shares = shares_of_one(
            origin.document,
            (*origin.key, "traffic_share"),
            self._section.traffic_share or periods,
            list(periods),
        )
        places = cases.places(Message("the route '{name}'", name=self._name), self._attributes)
        by_cargo = {}
        for name, along in self._exposure.items():
            cargo, setting = self._cargoes[name], Setting(places, cases.period_shares, shares, along=along)
            self.carried[name] = self._carried(name, setting)
            if isinstance(cargo, CompiledBowtie):
                found = cases.add(cargo, setting, self._lengths_km, self._name, name).frequencies()
            else:
                accidents = along["accidents_per_year"] * shares
                found = {
                    effect: accidents * chance for effect, chance in outcome_probabilities(cargo).items()
                }
            by_cargo[name] = found
        if not any(by_cargo.values()):
            raise origin.error("none of its cargoes has an effect. Add `effect:` to a branch of their trees.")
        return by_cargo

    def _carried(self, name: str, setting: Setting) -> Carried:
        cargo, traffic = self._cargoes[name], f"vehicles_per_year:{name}"
        columns = {
            "vehicle_km_per_year": [traffic],
            "accidents_per_year": [traffic, VEHICLE_KEYS[0], PIPELINE_KEYS[0]],
        }
        own = {
            key: [self._drawn[one] for one in columns.get(key, ()) if one in self._drawn]
            for key in setting.along or ()
        }
        used = (
            sorted(cargo.bowtie.attributes & set(self._attributes.table))
            if isinstance(cargo, CompiledBowtie)
            else []
        )
        codes = [np.zeros(len(self._lengths_km), int), *(self._attributes.coded(one)[0] for one in used)]
        codes += [which for some in own.values() for which, _ in some]
        drawn = {
            key: [[numbers[one] for one in which] for which, numbers in some] for key, some in own.items()
        }
        return Carried(cargo, setting, drawn, np.unique(codes, axis=1, return_inverse=True)[1].ravel())

    def accidents_per_trip(self) -> float | None:
        """Of one vehicle over the whole route, with or without a release."""
        rate = self._columns.get("accidents_per_vehicle_km")
        if rate is None and "road_class" in self._columns:
            rate = library_rate(self._origin, "road", self._attributes)[:, 0]
        return None if rate is None else float(np.asarray(rate) @ self._lengths_km)

    def _check_keys(self) -> None:
        document, key, section = self._origin.document, self._origin.key, self._section
        if self._mode == "pipeline":
            forbid(document, key, section, (*VEHICLE_KEYS, "traffic_share"), "a pipeline")
            require(document, key, section, ["cargo"], "a pipeline")
        else:
            forbid(document, key, section, PIPELINE_KEYS, "a route of vehicles")
            require(document, key, section, ["vehicles_per_year"], "a route of vehicles")

    def _of_pipeline(self) -> dict[str, dict[str, Floats]]:
        failures = self._rate("failures_per_km_year")
        exposure = {"length_m": np.full((1, 1), 1000.0)} | (
            {} if failures is None else {"accidents_per_year": failures}
        )
        return {str(self._section.cargo): exposure}

    def _of_vehicles(self) -> dict[str, dict[str, Floats]]:
        rate = self._rate("accidents_per_vehicle_km")
        if rate is not None and rate.max() > 0.01:
            raise (self._origin / "accidents_per_vehicle_km").error(
                "{highest:g} means an accident every {ratio:.3g} km. If it is per million km, add e-6.",
                highest=rate.max(),
                ratio=1 / rate.max(),
            )
        exposure = {}
        for cargo, value in (self._section.vehicles_per_year or {}).items():
            vehicles = self._along(
                self._origin / "vehicles_per_year" / cargo, f"vehicles_per_year:{cargo}", value
            )
            exposure[cargo] = {"vehicle_km_per_year": vehicles} | (
                {} if rate is None else {"accidents_per_year": rate * vehicles}
            )
        return exposure

    def _rate(self, key: str) -> Floats | None:
        """The route's rate of accidents. Bow-ties whose causes all have rates of their own need none."""
        origin, value = self._origin / key, getattr(self._section, key)
        needing = [
            name
            for name, cargo in self._cargoes.items()
            if not isinstance(cargo, CompiledBowtie)
            or any(one.unit == "per_accident" for one in cargo.bowtie.causes.values())
        ]
        if value is None and needing and self._mode == "rail" and set(needing) <= set(self._of_library):
            value = "library"
        if value is None:
            if needing:
                cure = ", or write `library`" if self._mode in ("road", "rail") else ""
                raise origin.error(
                    "this key is missing. Add it{cure}: '{needing}' is given per accident.",
                    cure=cure,
                    needing=needing[0],
                )
            return None
        if not needing:
            origin.warn("this rate does not count, since no bow-tie here has a cause `per_accident`.")
        if value == "library":
            rate = library_rate(origin, self._mode, self._attributes)
            self._uses += [SWITCHES] if self._mode == "rail" else []
            note_rate(self._mode, self._defaults)
            self._columns[key] = rate[:, 0]
            return rate
        rate = self._along(origin, key, value)
        if self._mode in CLASSES and set(needing) & set(self._of_library):
            check_is_of_accidents(origin, self._mode, rate, self._attributes)
        return rate

    def _along(self, origin: InputLocation, column: str, value: float | ByAttribute) -> Floats:
        """A value for each piece: the same, looked up from an attribute, or the attribute itself."""
        if isinstance(value, ByAttribute):
            self._spell(value.by)
            row = next(iter(self._section.stretches), None)
            for name, fault in row.faults.items() if isinstance(row, StretchRow) else ():
                if value.values is None and name.casefold() == value.by.casefold():
                    raise (origin / "by").error(fault)
        places = Places(
            Message("the route '{name}'", name=self._name),
            self._attributes,
            default_words="the whole route takes the default",
        )
        if isinstance(value, ByAttribute):
            self._uses.append(Use(value.by, None if value.values is None else list(value.values)))
            with (origin / "by").located():
                self._attributes.column(value.by)
            found = places.resolve(Lookup(origin, value.by, AMOUNT, value.values, default=value.default))
            places.sightings.warn()
        else:
            found = np.full((len(self._attributes.table), 1), value)
        self._columns[column] = found[:, 0]
        self._note_distributions(origin, column, value, places)
        return found

    def _note_distributions(
        self, origin: InputLocation, column: str, value: float | ByAttribute, places: Places
    ) -> None:
        labels = list(value.values or ()) if isinstance(value, ByAttribute) else []
        keys = [
            (*origin.key, "default") if isinstance(value, ByAttribute) else origin.key,
            *((*origin.key, "values", one) for one in labels),
        ]
        # A 1 stands for a number that is certain.
        numbers = [*(origin.document.numbers.get(key, 1.0) for key in keys), 1.0]
        if not any(isinstance(one, Drawn) for one in numbers):
            return
        which = np.zeros(len(self._lengths_km), int)
        if isinstance(value, ByAttribute) and labels:
            ranks = {label: float(rank) for rank, label in enumerate(labels, 1)}
            which += places.resolve(Lookup(origin, value.by, AMOUNT, ranks, default=0.0))[:, 0].astype(int)
        elif isinstance(value, ByAttribute):
            which -= ~np.isnan(self._attributes.amounts(value.by))
        self._drawn[column] = which, numbers
