"""The depot library, as data/ holds it: rates by event and source, shares of causes, and ignition."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from qra.core.errors import suggestion
from qra.core.messages import Message, listing
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.model import LibraryValue, Share
from qra.io.document import InputLocation
from qra.library.defaults import shipped

CLASSES = "ineris"  # the source that stands for the guide's ranges of classes
PIPES = {"small": "under 75 mm", "medium": "75 to 150 mm", "large": "over 150 mm"}


def depot_data() -> Mapping[str, Any]:
    return shipped("depot-rates.yaml").data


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
    def title(self) -> str:
        return ", ".join(one for one in (self.event, PIPES.get(self.pipes or ""), self.variant) if one)

    @property
    def citation(self) -> str:
        where = (
            f"section {self.section}" if self.section else Message("annex B table {table}", table=self.table)
        )
        whose = " to ".join(self.classes) or depot_data()["sources"][self.source]
        remarks = "".join(f"; {one}" for one in (self.note, self.mended and f"mended: {self.mended}") if one)
        return Message(
            "{whose}, in {guide}, {where}{remarks}",
            whose=whose,
            guide=depot_data()["guide"],
            where=where,
            remarks=remarks,
        )

    @property
    def status(self) -> str:
        return "our assumption" if self.mended else "primary" if self.classes else "second-hand"

    def record(self, chosen: bool = True) -> LibraryValue:
        what = f"depot {self.title}: {self.unit}"
        return LibraryValue(what, self.value, self.citation, self.status, self.source if chosen else None)


def rates_of(event: str) -> list[Rate]:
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
    """The rows that hold for this diameter, which only pipes have. `origin` holds that key."""
    rates, here = rates_of(event), origin / "diameter_mm"
    if not any(one.pipes for one in rates):
        if diameter_mm is not None:
            raise here.error(
                "the rate of '{event}' does not depend on a diameter. Remove this key.", event=event
            )
        return rates
    if diameter_mm is None:
        raise here.error("this key is missing. Add it: the rate of '{event}' depends on it.", event=event)
    # The guide puts 150 mm now in one band, now in the other. The middle one is the more prudent.
    band = "small" if diameter_mm < 75 else "medium" if diameter_mm <= 150 else "large"
    return [one for one in rates if one.pipes in (None, band)]


def of_source(origin: InputLocation, rates: Iterable[Rate], source: str | None, what: str) -> list[Rate]:
    rates = list(rates)
    if found := [one for one in rates if one.source == source]:
        return found
    problem = (
        "this key is missing"
        if source is None
        else Message("the library has no '{what}' from '{source}'", what=what, source=source)
    )
    sources = listing(dict.fromkeys(one.source for one in rates))
    raise (origin / "source").error("{problem}. Give one of: {sources}.", problem=problem, sources=sources)


def of_variant(origin: InputLocation, rates: list[Rate], variant: str | None) -> Rate:
    """Among the rows of one source."""
    for one in rates:
        if one.variant == variant:
            return one
    here, first = origin / "variant", rates[0]
    if first.variant is None:
        raise here.error(
            "{source} has one rate for '{event}'. Remove this key.", source=first.source, event=first.event
        )
    problem = (
        "this key is missing"
        if variant is None
        else Message("there is no variant '{variant}'", variant=variant)
    )
    raise here.error(
        "{problem}. For '{event}' from {source}, give one of: {names}.",
        problem=problem,
        event=first.event,
        source=first.source,
        names=listing(one.variant for one in rates),
    )


def shares_of(event: str) -> dict[str, Share]:
    """Of each generic cause of an event."""
    if (name := depot_data()["events"][event].get("causes")) is None:
        return {}
    group, shares = shipped("depot-causes.yaml").data[name], {}
    source = Message(
        "{guide}, annex C section {section}", guide=depot_data()["guide"], section=group["section"]
    )
    for cause, entry in group["causes"].items():
        if entry.get("leak_only") and event.endswith("rupture") and "leak" not in event:
            continue
        percent, among = entry.get("percent"), entry.get("among", 1)
        if percent is None:
            shares[cause] = Share(None, source)
            continue
        records = (len(percent) > 1 and among == 1) + group.get("for_depots", False)
        uncertainty = entry.get("uncertainty", ("very high", "high", "medium")[records])
        ends = float(percent[0]), float(percent[-1])
        shares[cause] = Share(ends, source, uncertainty, "uncertainty" not in entry, among)
    return shares


def ignition_of(name: str, product: str) -> LibraryValue:
    entry = depot_data()["ignition"][name]
    source = Message(
        "{gtdli}, in {guide}, section 3.8; {where}",
        gtdli=depot_data()["sources"]["gtdli"],
        guide=depot_data()["guide"],
        where=entry["where"],
    )
    return LibraryValue(
        f"depot {name}, product {product}: probability", float(entry[product]), source, "second-hand"
    )
