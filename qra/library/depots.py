"""The depot library, as data/ holds it: rates by event and source, shares of causes, and ignition."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qra.core.errors import suggestion
from qra.core.messages import Message, Term, join, listing
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.model import LibraryValue, Share
from qra.io.document import InputLocation, shipped

CLASSES = "ineris"  # the source that stands for the guide's ranges of classes
PIPES = {"small": Message("under 75 mm"), "medium": Message("75 to 150 mm"), "large": Message("over 150 mm")}


def depot_data() -> Mapping[str, Any]:
    return shipped("depot-rates.yaml").data


def guide_title() -> Message:
    return Message(depot_data()["guide"])


def part_name(name: str) -> Term:
    """The library's name for an event, a cause, a condition or a branch."""
    return Term(name, "bow-tie part")


@dataclass(frozen=True)
class Rate:
    """One row of the library."""

    event: str
    source: str
    unit: str
    rate: float | None = None
    classes: tuple[str, ...] = ()
    variant: str | None = None
    pipes: str | None = None
    table: str | None = None
    section: str | None = None
    note: str | None = None
    mended: str | None = None

    @property
    def levels(self) -> tuple[int, int]:
        """The x of its most and least frequent classes Fx."""
        return int(self.classes[0][1:]), int(self.classes[-1][1:])

    @property
    def value(self) -> float:
        return classes.top_of(self.levels[0]) if self.rate is None else float(self.rate)

    @property
    def title(self) -> Message:
        parts = (
            part_name(self.event),
            PIPES.get(self.pipes or ""),
            Term(self.variant or "", "depot variant"),
        )
        return join(", ", filter(None, parts))

    @property
    def basis(self) -> str:
        """Its range of classes, or else the title of its source."""
        if len(self.classes) > 1:
            return Message("{most} to {least}", most=self.classes[0], least=self.classes[-1])
        return self.classes[0] if self.classes else Message(depot_data()["sources"][self.source])

    @property
    def citation(self) -> Message:
        where = Message("annex B table {table}", table=self.table)
        if self.section:
            where = Message("section {section}", section=self.section)
        parts = [Message("{basis}, in {guide}, {where}", basis=self.basis, guide=guide_title(), where=where)]
        if self.note:
            parts.append(Message(self.note))
        if self.mended:
            parts.append(Message("mended: {why}", why=Message(self.mended)))
        return join(Message("; "), parts)

    @property
    def status(self) -> Term:
        return Term("our assumption" if self.mended else "primary" if self.classes else "second-hand")

    def record(self, chosen: bool = True) -> LibraryValue:
        what = Message("depot {event}: {key}", event=self.title, key=self.unit)
        return LibraryValue(what, self.value, self.citation, self.status, self.source if chosen else None)


def event_rates(event: str) -> list[Rate]:
    entry = depot_data()["events"][event]
    return [
        Rate(event, **{"unit": entry["unit"]} | row | {"classes": tuple(row.get("classes", ()))})
        for row in entry["rates"]
    ]


def require_event(origin: InputLocation, event: str) -> None:
    if event not in (events := depot_data()["events"]):
        raise origin.error(
            "the depot library has no event '{event}'. {cure}", event=event, cure=suggestion(event, events)
        )


def rates_for(origin: InputLocation, event: str, diameter_mm: float | None) -> list[Rate]:
    """The rows that hold for this diameter, which only pipes have. `origin` is the section with that key."""
    rates, here = event_rates(event), origin / "diameter_mm"
    if not any(rate.pipes for rate in rates):
        if diameter_mm is not None:
            raise here.error(
                "the rate of '{event}' does not depend on a diameter. Remove this key.", event=event
            )
        return rates
    if diameter_mm is None:
        raise here.error("this key is missing. Add it: the rate of '{event}' depends on it.", event=event)
    # The guide puts 150 mm now in one band, now in the other. The middle one is the more prudent.
    band = "small" if diameter_mm < 75 else "medium" if diameter_mm <= 150 else "large"
    return [rate for rate in rates if rate.pipes in (None, band)]


def from_source(origin: InputLocation, rates: list[Rate], source: str | None, what: str) -> list[Rate]:
    if found := [rate for rate in rates if rate.source == source]:
        return found
    here, names = origin / "source", listing(dict.fromkeys(rate.source for rate in rates))
    if source is None:
        raise here.error("this key is missing. Give one of: {names}.", names=names)
    raise here.error(
        "the library has no '{what}' from '{source}'. Give one of: {names}.",
        what=what,
        source=source,
        names=names,
    )


def choose_variant(origin: InputLocation, rates: list[Rate], variant: str | None) -> Rate:
    """Choose among the rows of one source."""
    for rate in rates:
        if rate.variant == variant:
            return rate
    here, source, event = origin / "variant", rates[0].source, rates[0].event
    if rates[0].variant is None:
        raise here.error("{source} has one rate for '{event}'. Remove this key.", source=source, event=event)
    names = listing(rate.variant for rate in rates)
    cure = Message(
        "For '{event}' from {source}, give one of: {names}.", event=event, source=source, names=names
    )
    if variant is None:
        raise here.error("this key is missing. {cure}", cure=cure)
    raise here.error("there is no variant '{variant}'. {cure}", variant=variant, cure=cure)


def cause_shares(event: str) -> dict[str, Share]:
    """The share of an event that each of its generic causes has."""
    if (name := depot_data()["events"][event].get("causes")) is None:
        return {}
    group, shares = shipped("depot-causes.yaml").data[name], dict[str, Share]()
    source = Message("{guide}, annex C section {section}", guide=guide_title(), section=group["section"])
    for cause, entry in group["causes"].items():
        if entry.get("leak_only") and event.endswith("rupture") and "leak" not in event:
            continue
        percent, among = entry.get("percent"), entry.get("among", 1)
        if percent is None:
            shares[part_name(cause)] = Share(None, source)
            continue
        # data/depot-causes.yaml explains this rule.
        records = (len(percent) > 1 and among == 1) + group.get("for_depots", False)
        uncertainty = entry.get("uncertainty", ("very high", "high", "medium")[records])
        ends = float(percent[0]), float(percent[-1])
        shares[part_name(cause)] = Share(ends, source, Term(uncertainty), "uncertainty" not in entry, among)
    return shares


def ignition_probability(name: str, product: str) -> LibraryValue:
    entry = depot_data()["ignition"][name]
    basis, where = (
        Message(depot_data()["sources"]["gtdli"]),
        Message("section {section}", section="3.8"),
    )
    source = Message("{basis}, in {guide}, {where}", basis=basis, guide=guide_title(), where=where)
    source += Message("; ") + Message(entry["where"])
    what = Message("depot {name}, product {product}: probability", name=Message(name), product=product)
    return LibraryValue(what, float(entry[product]), source, Term("second-hand"))
