"""What each ADR category of a tunnel bars and when, with the study's own convoys and criteria."""

from collections.abc import Mapping
from dataclasses import dataclass

from qra.core.arrays import Floats
from qra.core.messages import Message, Term, listing
from qra.decision.categories import CATEGORIES
from qra.io.document import Document, InputLocation, shipped
from qra.library.cargoes import find_cargo
from qra.library.defaults import Defaults
from qra.schema.study import CargoSection, StudySection
from qra.schema.validation import require_known, shares_of_one
from qra.study.tunnels.places import has_alternative


@dataclass(frozen=True, eq=False)
class CategoryOptions:
    """What is needed to compare the categories of one tunnel."""

    alternative: str
    barred_from: dict[str, str]  # each cargo's first category, or "never"
    vehicles_per_year: dict[str, Floats]  # in each period
    restricted: list[bool]  # in each period
    escorted: frozenset[str]
    accident_factor: float
    users_share: float
    other_criteria: Mapping[str, Mapping[str, object]]


def read_category_options(
    document: Document, spec: StudySection, defaults: Defaults
) -> dict[str, CategoryOptions]:
    """The options of each tunnel that has an alternative route."""
    found, periods = {}, list(spec.periods)
    for name, section in spec.tunnels.items():
        if not has_alternative(section, spec):
            continue
        key, route, escort = ("tunnels", name), spec.routes[section.route], section.escort
        traffic = route.vehicles_per_year or {}
        for period in section.restricted_periods or ():
            require_known(document, (*key, "restricted_periods"), period, periods, "`periods`")
        for cargo in escort.cargoes if escort else ():
            require_known(document, (*key, "escort", "cargoes"), cargo, traffic, Message("route's cargoes"))
        for criterion, values in section.other_criteria.items():
            if set(values) != set(CATEGORIES):
                raise document.error(
                    (*key, "other_criteria", criterion),
                    "give a value for each of {names}.",
                    names=listing(CATEGORIES),
                )
        shares = shares_of_one(
            document, ("routes", section.route, "traffic_share"), route.traffic_share or spec.periods, periods
        )
        barred_from = {
            cargo: first_category_barring(InputLocation(document, ("cargoes", cargo)), cargo, spec, defaults)
            for cargo in traffic
        }
        found[name] = CategoryOptions(
            str(section.alternative),
            barred_from,
            {cargo: shares * vehicles for cargo, vehicles in traffic.items() if isinstance(vehicles, float)},
            [period in (section.restricted_periods or periods) for period in periods],
            frozenset(escort.cargoes if escort else ()),
            escort.accident_factor if escort else 1.0,
            escort.users_share if escort else 1.0,
            section.other_criteria,
        )
    for name, cargo_section in spec.cargoes.items():
        if cargo_section.barred_from and not any(name in options.barred_from for options in found.values()):
            document.warn(
                ("cargoes", name, "barred_from"),
                "this does not count, since no tunnel could divert this cargo.",
            )
    return found


def first_category_barring(origin: InputLocation, name: str, spec: StudySection, defaults: Defaults) -> str:
    section = spec.cargoes.get(name, CargoSection())
    if section.barred_from is not None:
        return section.barred_from
    is_own = (
        section.outcomes or section.event_tree or section.bowtie or (section.load and section.load.substance)
    )
    cargo = None if is_own else find_cargo(section.library or name)
    for entry in shipped("tunnel-codes.yaml").data:
        for category, cargoes in entry["barred_from"].items():
            if cargo in cargoes:
                what = Message("{cargo}: {key}", cargo=Term(str(cargo), "cargo"), key="barred_from")
                defaults.note(what, category, Message(entry["source"]), entry["status"])
                return str(category)
    raise (origin / "barred_from").error(
        "this key is missing. Add the first ADR tunnel category that bars this cargo: B, C, D, E or never."
    )
