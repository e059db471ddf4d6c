"""The generic bow-ties of the depot library, as sections that a study's own entries then replace."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qra.core.errors import suggestion
from qra.core.messages import Message
from qra.frequency.bowtie.model import NO_EFFECT, LibraryValue
from qra.io.document import InputLocation
from qra.library import depots
from qra.library.defaults import shipped
from qra.schema.bowties import BowtieSection
from qra.schema.validation import forbid
from qra.study.bowties.depot_parts import GenericCauseSection, Taken

USUAL_SOURCE = "purple-book"  # the only one that covers every kind of equipment
OTHER_CAUSES = "other causes"
DOMINO = "domino"


def generic_bowties() -> Mapping[str, Mapping[str, Any]]:
    return shipped("depot-bowties.yaml").data


def generic_section(origin: InputLocation, section: BowtieSection) -> BowtieSection | None:
    """The generic bow-tie that `section` names, if any."""
    if section.library is None:
        keys = ["source", "variant", "diameter_mm", "product"]
        forbid(origin.document, origin.key, section, keys, "a bow-tie with no `library`")
        return None
    if section.library not in generic_bowties():
        cure = suggestion(section.library, generic_bowties())
        raise (origin / "library").error(
            "the library has no bow-tie '{library}'. {cure}", library=section.library, cure=cure
        )
    entry, product = generic_bowties()[section.library], section.product or "B"
    causes: dict[str, Any] = {}
    central: dict[str, Any] = {}
    trees: dict[str, Any] = {}
    for name, taken in _rates(origin, section, entry).items():
        one = entry["central_events"][name]
        parts = _split(name, one["event"], taken) if one.get("split") else {one["event"]: taken}
        causes |= {cause: GenericCauseSection(taken=part) for cause, part in parts.items()}
        if "ignites" in one:
            trees[Message("to {ignites}", ignites=one["ignites"])] = _if_ignited("ignition", one["ignites"])
        later = one.get("effect") or {"transfer": Message("to {ignites}", ignites=one["ignites"])}
        central[name] = {"any": list(parts), "consequences": later}
    # A central event of its own, since what a fire or a blast spills is far more likely to ignite.
    causes[DOMINO] = {"per_year": 0.0, "source": "nothing but what a site's domino effects add"}
    central["loss by domino"] = {
        "any": [DOMINO],
        "consequences": _if_ignited("ignition after domino", entry["domino"]),
    }
    conditions = {
        "ignition": {"library": entry["ignition"], "product": product},
        "ignition after domino": {"library": "ignition by a hot cause", "product": product},
    }
    return BowtieSection.model_validate(
        {"causes": causes, "conditions": conditions, "central_events": central, "event_trees": trees}
    )


def _if_ignited(condition: str, effect: str) -> dict[str, str]:
    return {"if": condition, "yes": effect, "no": NO_EFFECT}


def _rates(origin: InputLocation, section: BowtieSection, entry: Mapping[str, Any]) -> dict[str, Taken]:
    """Of each central event: from the source, else from the guide's classes, else it is left out."""
    source, roof = section.source or USUAL_SOURCE, entry.get("roof")
    rows = {
        name: [
            rate
            for rate in depots.rates_for(origin, one["event"], section.diameter_mm)
            if roof is None or rate.variant in (None, roof)
        ]
        for name, one in entry["central_events"].items()
    }
    offered = depots.of_source(
        origin, (one for name in rows for one in rows[name]), source, entry["title"].lower()
    )
    if roof or not any(one.variant for one in offered):
        forbid(
            origin.document,
            origin.key,
            section,
            ["variant"],
            Message("'{library}' from {source}", library=section.library, source=source),
        )
    found: dict[str, Taken] = {}
    for name, rates in rows.items():
        if own := [one for one in rates if one.source == source]:
            variant = own[0].variant and (roof or section.variant or entry.get("variant"))
            found[name] = Taken.of(depots.of_variant(origin, own, variant))
        elif guide := [one for one in rates if one.source == depots.CLASSES]:
            taken = Taken.of(guide[0], chosen=False)
            found[name] = replace(
                taken,
                source=Message("{source}; {other_source} has none", source=taken.source, other_source=source),
            )
    return found


def split_of(event: str) -> dict[str, float]:
    """The part of an event's rate that each cause gets: the middle of its share. They sum to 1."""
    parts = {
        cause: sum(share.percent) / 200 / share.among
        for cause, share in depots.shares_of(event).items()
        if share.percent
    }
    return parts | {OTHER_CAUSES: 1 - sum(parts.values())}


def _split(central_event: str, event: str, whole: Taken) -> dict[str, Taken]:
    parts = split_of(event)
    annex = next(iter(depots.shares_of(event).values())).source
    basis = Message(
        "the middles of the shares in {annex}, which are not meant to give frequencies", annex=annex
    )
    records = (
        *whole.records,
        LibraryValue(
            Message("depot {event}: split among causes", event=event), parts, basis, "our assumption"
        ),
    )
    found: dict[str, Taken] = {}
    for cause, part in parts.items():
        # The whole citation once is enough for a table.
        of = (
            f"{whole.source} ({whole.status})"
            if cause == OTHER_CAUSES
            else whole.source.partition(", in ")[0]
        )
        found[Message("{central_event} by {cause}", central_event=central_event, cause=cause)] = Taken(
            whole.key,
            whole.value * part,
            Message("{part:.3g}% of {of}", part=100 * part, of=of),
            "our assumption",
            records,
        )
    return found
