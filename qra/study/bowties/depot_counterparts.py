"""From the `generic` keys of a bow-tie to the counterparts that it is compared with."""

from collections.abc import Mapping
from dataclasses import replace

from qra.core.errors import suggestion
from qra.frequency.bowtie.exposure import EXPOSURE_OF, UNIT_WORDS, exposure_keys
from qra.frequency.bowtie.model import Bowtie, Cause, Combination, Counterpart, Event
from qra.library import depots
from qra.schema.bowties import CentralEventSection
from qra.study.bowties.files import Entry
from qra.study.bowties.parts import GATE_FORMS, read_central_event


def read_confronted_event(entry: Entry) -> Event:
    """A central event with `generic`, less the diameter and exposure that only its counterpart uses."""
    section, key = entry.section, str(EXPOSURE_OF[_generic_event(entry).unit][0])
    spare = set() if section.library else {"diameter_mm"}
    if any(getattr(section, form) for form in GATE_FORMS):
        spare.add(key)
    kept = {name: getattr(section, name) for name in section.model_fields_set - spare}
    event = read_central_event(entry.origin, CentralEventSection.model_construct(**kept))
    if isinstance(event, Cause):
        has_hours = key == "operations_per_year" and "hours_per_year" in event.exposure
        if key not in exposure_keys(event) or (has_hours and event.unit != "per_operation"):
            return replace(
                event, exposure={name: value for name, value in event.exposure.items() if name != key}
            )
    return event


def read_counterparts(bowtie: Bowtie, entries: Mapping[str, Entry]) -> dict[str, Counterpart]:
    named = {name: entries[name] for name in bowtie.events if getattr(entries[name].section, "generic", None)}
    parts = {name: entry for name, entry in named.items() if name not in bowtie.consequences}
    counterparts = {name: _read(bowtie, name, named[name], parts) for name in named if name not in parts}
    for name, entry in parts.items():
        origin = entry.origin / "generic"
        ahead = [
            counterpart for central, counterpart in counterparts.items() if name in _behind(bowtie, central)
        ]
        if not _behind(bowtie, name) & bowtie.causes.keys():
            raise origin.error("this has a probability, not a frequency. Move the key to a cause.")
        if not ahead:
            raise origin.error("this leads to no central event that has `generic`. Add it to that one too.")
        # One cause may lead to a leak and to a rupture, and be a generic cause of the leak alone.
        if not any(name in own for counterpart in ahead for own in counterpart.causes.values()):
            first = ahead[0]
            cause = next(cause for cause in entry.section.generic if cause not in first.shares)
            cure = suggestion(cause, first.shares)
            raise origin.error(
                "'{cause}' is no generic cause of '{title}'. {cure}",
                cause=cause,
                title=first.title,
                cure=cure,
            )
    return counterparts


def _generic_event(entry: Entry) -> depots.Rate:
    """The guide's classes for the event that a central event names."""
    origin, section = entry.origin, entry.section
    if len(section.generic) > 1:
        raise (origin / "generic").error("a central event has one generic counterpart. Keep only one.")
    depots.require_event(origin / "generic", event := section.generic[0])
    for rate in depots.rates_for(origin, event, section.diameter_mm):
        if rate.classes:
            return rate
    raise (origin / "generic").error("the guide has no class for '{event}'. Name a like event.", event=event)


def _read(bowtie: Bowtie, name: str, entry: Entry, parts: Mapping[str, Entry]) -> Counterpart:
    rate, behind = _generic_event(entry), _behind(bowtie, name)
    shares = depots.cause_shares(rate.event)
    causes: dict[tuple[str, ...], list[str]] = {}
    for event, part in parts.items():
        if event in behind and (generic := set(part.section.generic)) <= shares.keys():
            causes.setdefault(tuple(cause for cause in shares if cause in generic), []).append(event)
    key = str(EXPOSURE_OF[rate.unit][0])
    alike = {
        event: cause
        for event, cause in bowtie.causes.items()
        if event in behind and EXPOSURE_OF[cause.unit][0] == key
    }
    exposed_as = [event for event, cause in alike.items() if _has_the_common_exposure(cause) or event == name]
    exposure = getattr(entry.section, key)
    if exposure is not None and not (isinstance(exposure, float) and exposure > 0):
        raise (entry.origin / key).error("with `generic`, this divides the frequency. Give a number above 0.")
    if exposure is None and not exposed_as:
        if key != "items" or alike:
            raise (entry.origin / key).error(
                "this key is missing. Add it: the classes of '{event}' are {unit}.",
                event=rate.event,
                unit=UNIT_WORDS[rate.unit],
            )
        exposure = 1.0
    record = rate.record(chosen=False)
    return Counterpart(rate.title, rate.unit, rate.levels, record, shares, causes, exposure, exposed_as)


def _has_the_common_exposure(cause: Cause) -> bool:
    """Whether the cause's frequency over its rate gives the exposure of the whole equipment."""
    is_whole = cause.reference_hours_per_year is None and cause.left_out is None
    return is_whole and not exposure_keys(cause) & cause.exposure.keys()


def _behind(bowtie: Bowtie, name: str) -> set[str]:
    """An event, and those that lead to it."""
    found, waiting = set(), [name]
    while waiting:
        if (current := waiting.pop()) not in found:
            found.add(current)
            if isinstance(event := bowtie.events[current], Combination) and event.form == "when_works":
                waiting += [other for other, on in bowtie.events.items() if event.inputs[0] in on.barriers]
            elif isinstance(event, Combination):
                waiting += event.inputs
    return found
