"""From a bow-tie's section to its compiled engine."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from qra.core.errors import suggestion
from qra.core.messages import listing
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.exposure import exposure_keys
from qra.frequency.bowtie.model import (
    NO_EFFECT,
    Barrier,
    Bowtie,
    Cause,
    Combination,
    CommonCause,
    Consequence,
    Event,
)
from qra.frequency.bowtie.structure import check_names, names_in_use
from qra.frequency.bowtie.values import Value
from qra.io.document import InputLocation
from qra.schema.bowties import BowtieSection, ExposureSection
from qra.study.bowties import parts
from qra.study.bowties.depot_counterparts import read_confronted_event, read_counterparts
from qra.study.bowties.files import Entry, Gathered, gather
from qra.study.bowties.forks import ForkReader
from qra.study.bowties.values import read_exposure


def build_engine(
    name: str,
    origin: InputLocation,
    section: BowtieSection,
    effects: Collection[str] | None,
    under: Sequence[tuple[InputLocation, BowtieSection]] = (),
) -> CompiledBowtie:
    """`effects` are those of the study, if there is one. `under` are the library's parts that it changes."""
    gathered = gather(origin, section, under)
    trees = {one: entry for one, entry in gathered.named.items() if entry.kind == "event_trees"}
    is_generic = any(entry.is_generic for entry in gathered.named.values())
    if is_generic and effects is not None:
        _require_effects(origin, gathered, trees, effects)
    forks = ForkReader(trees, gathered.effects, effects)
    whole = _read(name, origin, gathered, forks)
    check_names(whole)
    bowtie = _without_unused(whole)
    left_out = {one: cause.left_out for one, cause in whole.causes.items() if cause.left_out}
    bowtie = replace(bowtie, counterparts=read_counterparts(bowtie, gathered.named), left_out=left_out)
    used = {*bowtie.events, *left_out, *bowtie.barriers, *bowtie.common_causes, *forks.transferred}
    # Cycles and wrong types come first: they are the usual reason for parts that seem unused.
    engine = CompiledBowtie(bowtie)
    for one, entry in gathered.named.items():
        if one not in used and not entry.from_library:
            if under or is_generic:  # a misspelt change would leave the default in place
                whose = "this cargo's" if under else "the generic"
                raise entry.origin.error(
                    "{whose} bow-tie makes no use of this. {cure}",
                    whose=whose,
                    cure=suggestion(one, sorted(used)),
                )
            entry.origin.warn("no central event makes use of this, so it does not count.")
    for one, entry in gathered.effects.items():
        if one not in forks.named_effects and not entry.from_library:
            raise entry.origin.error(
                "no branch ends in '{name}'. {cure}", name=one, cure=suggestion(one, forks.named_effects)
            )
    drawn_on = set().union(*map(exposure_keys, bowtie.causes.values()))
    for key, entry in gathered.exposure.items():
        if key not in drawn_on and not entry.from_library:
            entry.origin.warn("no cause has a rate in this unit, so it does not count.")
        files = {
            one.origin.document.path
            for one in bowtie.causes.values()
            if key in exposure_keys(one) - set(one.exposure)
        }
        if key in gathered.replaced_exposure and entry.origin.document.path in files and len(files) > 1:
            entry.origin.warn(
                "this also replaces the exposure of the included causes. If it is only for those of this "
                "file, give it beside their rates."
            )
    forks.warn_of_spellings()
    if effects is not None:
        _warn_of_dead_ends(bowtie, gathered)
    return engine


def _require_effects(
    origin: InputLocation, gathered: Gathered, trees: Mapping[str, Entry], effects: Collection[str]
) -> None:
    """All those that a generic bow-tie lacks, at once: its user did not write them."""
    reader = ForkReader(trees, {}, None)
    for entry in gathered.named.values():
        if entry.is_generic and entry.kind == "central_events":
            reader.read(entry.origin / "consequences", entry.section.consequences)
    if missing := [one for one in reader.named_effects if one not in (*effects, *gathered.effects)]:
        raise (origin / "effects").error(
            "this bow-tie leads to {names}. Say here which of the study's `effects` each is, or "
            "`{no_effect}`, as in `effects: {{{missing}: NAME}}`.",
            names=listing(map(repr, missing)),
            no_effect=NO_EFFECT,
            missing=missing[0],
        )


def _read(name: str, origin: InputLocation, gathered: Gathered, forks: ForkReader) -> Bowtie:
    events: dict[str, Event] = {}
    barriers: dict[str, Barrier] = {}
    groups: dict[str, CommonCause] = {}
    consequences: dict[str, Consequence] = {}
    imported: dict[str, float] = {}
    for one, entry in gathered.named.items():
        here, section = entry.origin, entry.section
        match entry.kind:
            case "causes":
                events[one] = parts.read_cause(here, section)
            case "conditions":
                events[one] = parts.read_condition(here, section, imported)
            case "gates":
                events[one] = parts.read_gate(here, section)
            case "barriers":
                barriers[one] = parts.read_barrier(here, section)
            case "common_causes":
                groups[one] = parts.read_common_cause(here, section)
            case "central_events":
                events[one] = (
                    read_confronted_event(entry)
                    if section.generic
                    else parts.read_central_event(here, section)
                )
                consequences[one] = section.consequences and forks.read(
                    here / "consequences", section.consequences
                )
    if not consequences:
        raise (origin / "central_events").error(
            "this bow-tie has no central event. Add one, or `include` a file that has one."
        )
    exposure: dict[str, Value] = {}
    for key, entry in gathered.exposure.items():
        within = InputLocation(entry.origin.document, entry.origin.key[:-1])
        exposure |= read_exposure(within, ExposureSection.model_construct(**{key: entry.section}))
    if "hours_per_year" in exposure and "hours_per_operation" in exposure:
        raise gathered.exposure["hours_per_year"].origin.error(
            "this cannot go with hours_per_operation. Give one."
        )
    counted = [
        one
        for one in events.values()
        if isinstance(one, Cause) and one.unit == "per_item_year" and "items" not in one.exposure
    ]
    if counted and all(one.shipped for one in counted):  # a rate of the user's own must have its count
        exposure.setdefault("items", 1.0)
    settings = {"title": name, "convention": "ineris"} | {
        key: one.section for key, one in gathered.settings.items()
    }
    convention: Literal["ineris", "apr"] = "apr" if settings["convention"] == "apr" else "ineris"
    return Bowtie(
        name, settings["title"], origin, events, barriers, groups, consequences, exposure, convention
    )


def _without_unused(bowtie: Bowtie) -> Bowtie:
    used = names_in_use(bowtie, bowtie.consequences, bowtie.consequences.values())
    groups = {
        name: replace(group, members=[one for one in group.members if one in used])
        for name, group in bowtie.common_causes.items()
    }
    return replace(
        bowtie,
        events={name: one for name, one in bowtie.events.items() if name in used},
        barriers={name: one for name, one in bowtie.barriers.items() if name in used},
        common_causes={name: one for name, one in groups.items() if len(one.members) > 1},
    )


def _warn_of_dead_ends(bowtie: Bowtie, gathered: Gathered) -> None:
    feeding = {
        one for event in bowtie.events.values() if isinstance(event, Combination) for one in event.inputs
    }
    for name in bowtie.consequences:
        if gathered.named[name].section.consequences is None and name not in feeding:
            gathered.named[name].origin.warn(
                "this central event has no `consequences`, so it adds no risk. Add them, or `no effect`."
            )
