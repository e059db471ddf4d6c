"""From a route's rates, traffic and cargoes to the frequency of each effect along it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from qra.core.arrays import Floats, Integers
from qra.core.messages import Message, listing
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.distributions import UncertainNumber
from qra.frequency.bowtie.event_tree import outcome_probabilities
from qra.frequency.bowtie.exposure import Setting
from qra.frequency.bowtie.values import AttributeUse, Lookup, Places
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
from qra.schema.routes import ByAttribute, RouteSection
from qra.schema.validation import forbid, require, shares_of_one
from qra.study.bowties.cases import Cases, check_attributes
from qra.study.bowties.outcomes import Tree
from qra.study.bowties.values import AMOUNT
from qra.study.routes.cargoes import Cargoes, carried, transport_mode
from qra.study.routes.stretches import table_rows

VEHICLE_KEYS = ["accidents_per_vehicle_km", "vehicles_per_year", "traffic_share"]
PIPELINE_KEYS = ["failures_per_km_year", "cargo"]


class CargoOnRoute(NamedTuple):
    """One cargo on the pieces of a route, kept to find its frequencies again with other numbers."""

    cargo: Tree | CompiledBowtie
    setting: Setting  # with a row for each piece
    drawn: Mapping[str, Sequence[Sequence[float]]]  # for each exposure: the numbers that it is the product of
    kinds: Integers  # a code for each piece; those that share one respond alike to a changed number

    def on_pieces(self, pieces: Integers) -> "CargoOnRoute":
        """The same cargo on these pieces only."""
        places, along = self.setting.places, self.setting.along or {}
        attributes = Attributes(places.attributes.origin, places.attributes.table.iloc[pieces])
        along = {key: np.broadcast_to(values, (len(self.kinds), 1))[pieces] for key, values in along.items()}
        drawn = {
            key: [[factor[piece] for piece in pieces] for factor in factors]
            for key, factors in self.drawn.items()
        }
        setting = replace(self.setting, places=replace(places, attributes=attributes), along=along)
        return CargoOnRoute(self.cargo, setting, drawn, self.kinds[pieces])


class RouteTraffic:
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
        self._mode, self._defaults = transport_mode(section) or "road", cargoes.defaults
        self._title, self._lengths_km = Message("the route '{name}'", name=origin.key[-1]), lengths_km
        self._columns: dict[str, Floats | list[str]] = {}  # of `inputs`
        self._uses: list[AttributeUse] = []
        # For each uncertain column: an index for each piece, and the numbers that it chooses among.
        self._drawn: dict[str, tuple[Integers, list[float]]] = {}
        self.carried: dict[str, CargoOnRoute] = {}
        self._check_keys()
        self._cargoes = {
            name: cargoes.on_route(here, name, section) for name, here in carried(origin, section).items()
        }
        self._from_library = [name for name in self._cargoes if cargoes.is_from_library(name)]
        self._bowties = {
            name: cargo.bowtie for name, cargo in self._cargoes.items() if isinstance(cargo, CompiledBowtie)
        }
        self._uses += [use for bowtie in self._bowties.values() for use in bowtie.uses]
        for use in self._uses:
            self._respell_column(use.by)
        if self._from_library or section.accidents_per_vehicle_km == "library":
            self._attributes, uses = with_classes(origin, self._mode, attributes, lengths_km, self._defaults)
            self._uses += uses
            if name := CLASSES.get(self._mode):
                self._columns[name] = self._attributes.labels(name)
        self._exposure = self._pipeline_exposure() if self._mode == "pipeline" else self._vehicle_exposure()
        self.inputs = pd.DataFrame(self._columns, range(len(attributes.table)))

    def _respell_column(self, name: str) -> None:
        """Give a column the letter case in which the study asks for it."""
        attributes = self._attributes
        if attributes.spelt(name) not in (None, name):
            table = attributes.table.assign(**{name: attributes.column(name).array})
            self._attributes = Attributes(attributes.origin, table)

    def check_attributes(self, in_file: Attributes, more_uses: Sequence[AttributeUse]) -> None:
        """Refuse attributes that nothing depends on. Of a table's columns, one at least must be used."""
        origin, uses = self._origin / "stretches", [*self._uses, *more_uses]
        check_attributes(self._origin / "attributes", self._section.attributes, uses, in_file)
        if not (rows := table_rows(self._section)):
            for index, stretch in enumerate(self._section.stretches):
                check_attributes(origin / index / "attributes", stretch.attributes, uses, in_file)
            return
        names = list(dict.fromkeys(name for row in rows for name in row.attributes))
        if not {name.casefold() for name in names} & {use.by.casefold() for use in uses}:
            raise origin.error(
                "no rate, value or barrier here depends on a column of this table ({names}). Use one, as in "
                "`{{by: COLUMN}}`.",
                names=listing(names),
            )

    def frequencies(self, cases: Cases, periods: Mapping[str, float]) -> dict[str, dict[str, Floats]]:
        """The frequency of each cargo's effects, per kilometre and year, as (pieces, periods)."""
        origin, given = self._origin, self._section.traffic_share or periods
        shares = shares_of_one(origin.document, (*origin.key, "traffic_share"), given, list(periods))
        places = cases.places(self._title, self._attributes)
        by_cargo = {}
        for name, along in self._exposure.items():
            cargo, setting = self._cargoes[name], Setting(places, cases.period_shares, shares, along=along)
            self.carried[name] = self._carried(name, setting)
            if isinstance(cargo, CompiledBowtie):
                case = cases.add(cargo, setting, self._lengths_km, str(origin.key[-1]), name)
                by_cargo[name] = case.frequencies()
            else:
                accidents, chances = along["accidents_per_year"] * shares, outcome_probabilities(cargo)
                by_cargo[name] = {effect: accidents * chance for effect, chance in chances.items()}
        if not any(by_cargo.values()):
            raise origin.error("none of its cargoes has an effect. Add `effect:` to a branch of their trees.")
        return by_cargo

    def _carried(self, name: str, setting: Setting) -> CargoOnRoute:
        traffic, bowtie = f"vehicles_per_year:{name}", self._bowties.get(name)
        columns = {
            "vehicle_km_per_year": [traffic],
            "accidents_per_year": [traffic, "accidents_per_vehicle_km", "failures_per_km_year"],
        }
        factors = {
            key: [self._drawn[column] for column in columns.get(key, ()) if column in self._drawn]
            for key in setting.along or ()
        }
        used = sorted(bowtie.attributes & set(self._attributes.table)) if bowtie else []
        codes = [np.zeros(len(self._lengths_km), int), *(self._attributes.coded(by)[0] for by in used)]
        codes += [which for own in factors.values() for which, _ in own]
        drawn = {
            key: [[numbers[index] for index in which] for which, numbers in own]
            for key, own in factors.items()
        }
        return CargoOnRoute(
            self._cargoes[name], setting, drawn, np.unique(codes, axis=1, return_inverse=True)[1].ravel()
        )

    def input_codes(self) -> list[Integers]:
        """Columns of codes, in which two pieces differ if their inputs do."""
        codes = [pd.factorize(self.inputs[column])[0] for column in self.inputs]
        # Pieces that are alike at the means may differ in a draw.
        if self._origin.document.numbers or any(bowtie.is_uncertain for bowtie in self._bowties.values()):
            codes += [cargo.kinds for cargo in self.carried.values()]
        return codes

    def accidents_per_trip(self) -> float | None:
        """The accidents of one vehicle over the whole route, with or without a release."""
        rate = self._columns.get("accidents_per_vehicle_km")
        if rate is None and "road_class" in self._columns:
            rate = library_rate(self._origin, "road", self._attributes)[:, 0]
        return None if rate is None else float(np.asarray(rate) @ self._lengths_km)

    def _check_keys(self) -> None:
        if self._mode == "pipeline":
            foreign, needed, reason = VEHICLE_KEYS, "cargo", Message("a pipeline")
        else:
            foreign, needed, reason = PIPELINE_KEYS, "vehicles_per_year", Message("a route of vehicles")
        forbid(self._origin.document, self._origin.key, self._section, foreign, reason)
        require(self._origin.document, self._origin.key, self._section, [needed], reason)

    def _pipeline_exposure(self) -> dict[str, dict[str, Floats]]:
        exposure = {"length_m": np.full((1, 1), 1000.0)}
        if (failures := self._rate("failures_per_km_year")) is not None:
            exposure["accidents_per_year"] = failures
        return {str(self._section.cargo): exposure}

    def _vehicle_exposure(self) -> dict[str, dict[str, Floats]]:
        rate = self._rate("accidents_per_vehicle_km")
        if rate is not None and rate.max() > 0.01:
            raise (self._origin / "accidents_per_vehicle_km").error(
                "{rate} means an accident every {interval_km:.3g} km. If it is per million km, add e-6.",
                rate=f"{rate.max():g}",
                interval_km=1 / rate.max(),
            )
        exposure = {}
        for cargo, value in (self._section.vehicles_per_year or {}).items():
            origin = self._origin / "vehicles_per_year" / cargo
            vehicles = self._along(origin, f"vehicles_per_year:{cargo}", value)
            exposure[cargo] = {"vehicle_km_per_year": vehicles}
            if rate is not None:
                exposure[cargo]["accidents_per_year"] = rate * vehicles
        return exposure

    def _rate(self, key: str) -> Floats | None:
        """The route's rate of accidents. Bow-ties whose causes all have rates of their own need none."""
        origin, value = self._origin / key, getattr(self._section, key)
        needing = [
            name
            for name in self._cargoes
            if name not in self._bowties
            or any(cause.unit == "per_accident" for cause in self._bowties[name].causes.values())
        ]
        if value is None and needing and self._mode == "rail" and set(needing) <= set(self._from_library):
            value = "library"
        if value is None and needing:
            cure = (
                Message("Add it, or write `library`") if self._mode in ("road", "rail") else Message("Add it")
            )
            raise origin.error(
                "this key is missing. {cure}: '{cargo}' is given per accident.", cure=cure, cargo=needing[0]
            )
        if value is None:
            return None
        if not needing:
            origin.warn("this rate does not count, since no bow-tie here has a cause `per_accident`.")
        if value == "library":
            rate = library_rate(origin, self._mode, self._attributes)
            if self._mode == "rail":
                self._uses.append(SWITCHES)
            note_rate(self._mode, self._defaults)
            self._columns[key] = rate[:, 0]
            return rate
        rate = self._along(origin, key, value)
        if self._mode in CLASSES and set(needing) & set(self._from_library):
            check_is_of_accidents(origin, self._mode, rate, self._attributes)
        return rate

    def _along(self, origin: InputLocation, column: str, value: float | ByAttribute) -> Floats:
        """A value for each piece, which is also kept as a column of `inputs`."""
        if isinstance(value, ByAttribute):
            found = self._by_attribute(origin, column, value)
        else:
            found = np.full((len(self._attributes.table), 1), value)
            if isinstance(number := origin.document.numbers.get(origin.key), UncertainNumber):
                self._drawn[column] = np.zeros(len(found), int), [number]
        self._columns[column] = found[:, 0]
        return found

    def _by_attribute(self, origin: InputLocation, column: str, value: ByAttribute) -> Floats:
        """The value that is listed for each piece's attribute or, with no `values`, the attribute itself."""
        self._respell_column(value.by)
        if value.values is None and (rows := table_rows(self._section)):
            for name, fault in rows[0].faults.items():
                if name.casefold() == value.by.casefold():
                    raise (origin / "by").error(fault)
        labels = list(value.values or ())
        self._uses.append(AttributeUse(value.by, labels or None))
        with (origin / "by").located():
            self._attributes.column(value.by)
        places = Places(
            self._title, self._attributes, default_words=Message("the whole route takes the default")
        )
        found = places.resolve(Lookup(origin, value.by, AMOUNT, value.values, default=value.default))
        places.lookup_matches.warn()
        keys = [(*origin.key, "default"), *((*origin.key, "values", label) for label in labels)]
        # A 1 stands for a number that is certain. The last is for the pieces whose attribute is the value.
        numbers = [*(origin.document.numbers.get(key, 1.0) for key in keys), 1.0]
        if any(isinstance(number, UncertainNumber) for number in numbers):
            if labels:
                ranks = {label: float(rank) for rank, label in enumerate(labels, 1)}
                which = places.resolve(Lookup(origin, value.by, AMOUNT, ranks, default=0.0))[:, 0].astype(int)
            else:
                which = np.where(np.isnan(self._attributes.amounts(value.by)), 0, -1)
            self._drawn[column] = which, numbers
        return found
