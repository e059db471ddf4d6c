"""What a bow-tie takes from the depot library: rates, probabilities of ignition and generic bow-ties."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from qra.core.errors import suggestion
from qra.core.messages import Message, Term, listing, located
from qra.frequency.bowtie.exposure import EXPOSURE_OF
from qra.frequency.bowtie.model import NO_EFFECT, Bowtie, LibraryValue
from qra.io.document import InputLocation, shipped
from qra.library import depots
from qra.schema.bowties import BowtieSection, CauseSection, CentralEventSection, ConditionSection, ForkSection
from qra.schema.validation import forbid, require


@dataclass(frozen=True)
class LibraryInput:
    """A number of the library, as a cause or a condition takes it."""

    key: str  # the key under which a study would type it
    value: float
    source: str
    status: str
    records: tuple[LibraryValue, ...]
    classes: tuple[str, ...] = ()
    short_source: str = ""  # without the place in the guide

    @classmethod
    def of(cls, rate: depots.Rate, chosen: bool = True) -> "LibraryInput":
        source = located(rate.title, rate.citation)
        short = Message("{name}: {text}", name=rate.title, text=rate.basis)
        return cls(rate.unit, rate.value, source, rate.status, (rate.record(chosen),), rate.classes, short)

    @property
    def typed(self) -> dict[str, Any]:
        return {self.key: self.value, "source": self.source, "status": self.status}


class GenericCauseSection(CauseSection):
    """A cause of a generic bow-tie, which no study can type."""

    taken: Any


def take_rate(origin: InputLocation, section: CauseSection) -> LibraryInput | None:
    if isinstance(section, GenericCauseSection):
        return section.taken
    if section.library is None:
        forbid(
            origin.document, origin.key, section, ["variant", "diameter_mm"], Message("a rate of your own")
        )
        return None
    reason = Message("a rate from the `library`")
    forbid(origin.document, origin.key, section, [*EXPOSURE_OF, "status"], reason)
    depots.require_event(origin / "library", section.library)
    rates = depots.rates_for(origin, section.library, section.diameter_mm)
    rates = depots.from_source(origin, rates, section.source, section.library)
    return LibraryInput.of(depots.choose_variant(origin, rates, section.variant))


def take_probability(origin: InputLocation, section: ConditionSection) -> LibraryInput | None:
    if section.library is None:
        forbid(origin.document, origin.key, section, ["product"], Message("a probability of your own"))
        return None
    reason = Message("a probability from the `library`")
    forbid(origin.document, origin.key, section, ["probability", "open_psa", "source", "status"], reason)
    if section.library not in (table := depots.depot_data()["ignition"]):
        name, cure = section.library, suggestion(section.library, table)
        raise (origin / "library").error("the ignition table has no '{name}'. {cure}", name=name, cure=cure)
    require(origin.document, origin.key, section, ["product"], Message("the ignition table, with B or C,"))
    record = depots.ignition_probability(section.library, str(section.product))
    source = Message("product {product}: {source}", product=section.product, source=record.source)
    return LibraryInput("probability", record.value, source, record.status, (record,))


def warn_of_mixed_sources(bowties: Iterable[Bowtie]) -> None:
    first: dict[str, tuple[InputLocation, str]] = {}
    for bowtie in bowties:
        for cause in bowtie.causes.values():
            for source in (record.data_set for record in cause.shipped if record.data_set):
                first.setdefault(source, (cause.origin, bowtie.name))
    if len(first) > 1:
        sources = listing(
            Message("{source} (in '{name}')", source=source, name=name) for source, (_, name) in first.items()
        )
        list(first.values())[1][0].warn(
            "rates of the depot library come from several sources: {sources}. These define their events "
            "differently, which can distort the ranking of scenarios. Keep to one `source`, or justify each.",
            sources=sources,
        )


USUAL_SOURCE = "purple-book"  # the only one that covers every kind of equipment
OTHER_CAUSES = Term("other causes", "bow-tie part")
DOMINO, DOMINO_LOSS = Term("domino", "bow-tie part"), Term("loss by domino", "bow-tie part")
_IGNITION, _DOMINO_IGNITION = Term("ignition", "bow-tie part"), Term("ignition after domino", "bow-tie part")
HOT_IGNITION = "ignition by a hot cause"  # not translated: a key of data/depot-rates.yaml


def generic_bowties() -> Mapping[str, Mapping[str, Any]]:
    return shipped("depot-bowties.yaml").data


def generic_section(origin: InputLocation, section: BowtieSection) -> BowtieSection | None:
    """The generic bow-tie that `section` names, if any."""
    if section.library is None:
        keys = ["source", "variant", "diameter_mm", "product"]
        forbid(origin.document, origin.key, section, keys, Message("a bow-tie with no `library`"))
        return None
    if section.library not in generic_bowties():
        cure = suggestion(section.library, generic_bowties())
        raise (origin / "library").error(
            "the library has no bow-tie '{name}'. {cure}", name=section.library, cure=cure
        )
    entry, product = generic_bowties()[section.library], section.product or "B"
    causes: dict[str, Any] = {}
    central: dict[str, Any] = {}
    trees: dict[str, Any] = {}
    for name, taken in _rates(origin, section, entry).items():
        generic = entry["central_events"][name]
        event = generic["event"]
        parts = _split(name, event, taken) if generic.get("split") else {depots.part_name(event): taken}
        causes |= {cause: GenericCauseSection(taken=part) for cause, part in parts.items()}
        later = generic.get("effect")
        if "ignites" in generic:
            tree = f"to {generic['ignites']}"  # not translated: a study may replace it by this name
            trees[tree] = ForkSection.model_validate(_if_ignited(_IGNITION, generic["ignites"]))
            later = {"transfer": tree}
        central[depots.part_name(name)] = CentralEventSection(any=list(parts), consequences=later)
    # Domino effects have their own central event: what a fire or a blast spills is far more likely to ignite.
    source = Message("nothing but what a site's domino effects add")
    causes[DOMINO] = CauseSection(per_year=0.0).model_copy(update={"source": source})
    central[DOMINO_LOSS] = CentralEventSection(
        any=[DOMINO], consequences=_if_ignited(_DOMINO_IGNITION, entry["domino"])
    )
    conditions: dict[str, Any] = {
        _IGNITION: ConditionSection(library=entry["ignition"], product=product),
        _DOMINO_IGNITION: ConditionSection(library=HOT_IGNITION, product=product),
    }
    # Validation would turn the names into plain text.
    return BowtieSection.model_construct(
        causes=causes, conditions=conditions, central_events=central, event_trees=trees
    )


def _if_ignited(condition: str, effect: str) -> Any:
    return {"if": condition, "yes": effect, "no": NO_EFFECT}


def _rates(
    origin: InputLocation, section: BowtieSection, entry: Mapping[str, Any]
) -> dict[str, LibraryInput]:
    """The rate of each central event: the source's, or else the guide's class, or else none."""
    source, roof = section.source or USUAL_SOURCE, entry.get("roof")
    rows = {
        name: [
            rate
            for rate in depots.rates_for(origin, central["event"], section.diameter_mm)
            if roof is None or rate.variant in (None, roof)
        ]
        for name, central in entry["central_events"].items()
    }
    every_row = [rate for rates in rows.values() for rate in rates]
    offered = depots.from_source(origin, every_row, source, entry["title"].lower())
    if roof or not any(rate.variant for rate in offered):
        reason = Message("'{library}' from {source}", library=section.library, source=source)
        forbid(origin.document, origin.key, section, ["variant"], reason)
    found: dict[str, LibraryInput] = {}
    for name, rates in rows.items():
        if own := [rate for rate in rates if rate.source == source]:
            variant = own[0].variant and (roof or section.variant or entry.get("variant"))
            found[name] = LibraryInput.of(depots.choose_variant(origin, own, variant))
        elif guide := [rate for rate in rates if rate.source == depots.CLASSES]:
            taken = LibraryInput.of(guide[0], chosen=False)
            remark = Message("{citation}; {source} has none", citation=taken.source, source=source)
            found[name] = replace(taken, source=remark)
    return found


def _split(central_event: str, event: str, whole: LibraryInput) -> dict[str, LibraryInput]:
    """Share an event's rate among its causes. Each gets the middle of its range; the rest is for others."""
    shares, status = depots.cause_shares(event), Term("our assumption")
    parts = {
        cause: sum(share.percent) / 200 / share.among for cause, share in shares.items() if share.percent
    }
    parts[OTHER_CAUSES] = 1 - sum(parts.values())
    what = Message("depot {event}: split among causes", event=depots.part_name(event))
    annex = next(iter(shares.values())).source
    reason = Message(
        "the middles of the shares in {annex}, which are not meant to give frequencies", annex=annex
    )
    records = (*whole.records, LibraryValue(what, parts, reason, status))
    # The whole citation once is enough for a table.
    in_full = Message("{source} ({status})", source=whole.source, status=whole.status)
    found: dict[str, LibraryInput] = {}
    for cause, part in parts.items():
        name = Message("{event} by {cause}", event=depots.part_name(central_event), cause=cause)
        cited = in_full if cause == OTHER_CAUSES else whole.short_source
        source = Message("{percent:.3g}% of {source}", percent=100 * part, source=cited)
        found[name] = LibraryInput(whole.key, whole.value * part, source, status, records)
    return found
