"""From a bow-tie's section to the compiled bow-tie."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from qra.core.errors import suggestion
from qra.core.messages import Message, listing
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.exposure import exposure_keys
from qra.frequency.bowtie.model import Barrier, Bowtie, Cause, Combination, CommonCause, Consequence, Event
from qra.frequency.bowtie.structure import check_names, names_in_use
from qra.frequency.bowtie.values import Value, quoted
from qra.io.document import InputLocation
from qra.schema.bowties import BowtieSection, ExposureSection
from qra.study.bowties import parts
from qra.study.bowties.depot_counterparts import read_confronted_event, read_counterparts
from qra.study.bowties.files import BowtieEntries, Entry, gather
from qra.study.bowties.forks import ForkReader
from qra.study.bowties.values import read_exposure


def compile_bowtie(
    name: str,
    origin: InputLocation,
    section: BowtieSection,
    effects: Collection[str] | None,
    under: Sequence[tuple[InputLocation, BowtieSection]] = (),
) -> CompiledBowtie:
    """`effects` are those of the study, if there is one. `under` are the library's parts that it changes."""
    gathered = gather(origin, section, under)
    trees = {part: entry for part, entry in gathered.named.items() if entry.kind == "event_trees"}
    is_generic = any(entry.is_generic for entry in gathered.named.values())
    if is_generic and effects is not None:
        _require_effects(origin, gathered, trees, effects)
    forks = ForkReader(trees, gathered.effects, effects)
    whole = _read(name, origin, gathered, forks)
    check_names(whole)
    bowtie = _without_unused(whole)
    left_out = {part: cause.left_out for part, cause in whole.causes.items() if cause.left_out}
    bowtie = replace(bowtie, counterparts=read_counterparts(bowtie, gathered.named), left_out=left_out)
    used = {*bowtie.events, *left_out, *bowtie.barriers, *bowtie.common_causes, *forks.transferred}
    # Cycles and wrong types come first: they are the usual reason for parts that seem unused.
    compiled = CompiledBowtie(bowtie)
    for part, entry in gathered.named.items():
        if part not in used and not entry.may_be_unused:
            if under or is_generic:  # a misspelt change would leave the default in place
                whose = Message("this cargo's bow-tie") if under else Message("the generic bow-tie")
                cure = suggestion(part, sorted(used))
                raise entry.origin.error("{bowtie} makes no use of this. {cure}", bowtie=whose, cure=cure)
            entry.origin.warn("no central event makes use of this, so it does not count.")
    for part, entry in gathered.effects.items():
        if part not in forks.named_effects and not entry.may_be_unused:
            raise entry.origin.error(
                "no branch ends in '{name}'. {cure}", name=part, cure=suggestion(part, forks.named_effects)
            )
    _warn_of_exposure(bowtie, gathered)
    forks.warn_of_spellings()
    if effects is not None:
        _warn_of_dead_ends(bowtie, gathered)
    return compiled


def _warn_of_exposure(bowtie: Bowtie, gathered: BowtieEntries) -> None:
    for key, entry in gathered.exposure.items():
        causes = [cause for cause in bowtie.causes.values() if key in exposure_keys(cause)]
        if not causes and not entry.may_be_unused:
            entry.origin.warn("no cause has a rate in this unit, so it does not count.")
        files = {cause.origin.document.path for cause in causes if key not in cause.exposure}
        if key in gathered.replaced_exposure and entry.origin.document.path in files and len(files) > 1:
            entry.origin.warn(
                "this also replaces the exposure of the included causes. If it is only for those of this "
                "file, give it beside their rates."
            )


def _require_effects(
    origin: InputLocation, gathered: BowtieEntries, trees: Mapping[str, Entry], effects: Collection[str]
) -> None:
    """Name in one error all the effects that a generic bow-tie lacks, since its user did not write it."""
    reader = ForkReader(trees, {}, None)
    for entry in gathered.named.values():
        if entry.is_generic and entry.kind == "central_events":
            reader.read(entry.origin / "consequences", entry.section.consequences)
    if missing := [name for name in reader.named_effects if name not in (*effects, *gathered.effects)]:
        raise (origin / "effects").error(
            "this bow-tie leads to {names}. Say here which of the study's `effects` each is, or "
            "`no effect`, as in `{example}`.",
            names=listing(map(quoted, missing)),
            example=f"effects: {{{missing[0]}: NAME}}",
        )


def _read(name: str, origin: InputLocation, gathered: BowtieEntries, forks: ForkReader) -> Bowtie:
    events: dict[str, Event] = {}
    barriers: dict[str, Barrier] = {}
    groups: dict[str, CommonCause] = {}
    consequences: dict[str, Consequence] = {}
    imported: dict[str, float] = {}
    for part, entry in gathered.named.items():
        here, section = entry.origin, entry.section
        match entry.kind:
            case "causes":
                events[part] = parts.read_cause(here, section)
            case "conditions":
                events[part] = parts.read_condition(here, section, imported)
            case "gates":
                events[part] = parts.read_gate(here, section)
            case "barriers":
                barriers[part] = parts.read_barrier(here, section)
            case "common_causes":
                groups[part] = parts.read_common_cause(here, section)
            case "central_events":
                confronted = read_confronted_event(entry) if section.generic else None
                events[part] = confronted or parts.read_central_event(here, section)
                tree = section.consequences
                consequences[part] = tree and forks.read(here / "consequences", tree)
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
        event
        for event in events.values()
        if isinstance(event, Cause) and event.unit == "per_item_year" and "items" not in event.exposure
    ]
    if counted and all(cause.shipped for cause in counted):  # a rate of the user's own must have its count
        exposure.setdefault("items", 1.0)
    settings = {key: entry.section for key, entry in gathered.settings.items()}
    title, convention = settings.get("title", name), settings.get("convention", "ineris")
    return Bowtie(name, title, origin, events, barriers, groups, consequences, exposure, convention)


def _without_unused(bowtie: Bowtie) -> Bowtie:
    used = names_in_use(bowtie, bowtie.consequences, bowtie.consequences.values())
    groups = {
        name: replace(group, members=[member for member in group.members if member in used])
        for name, group in bowtie.common_causes.items()
    }
    return replace(
        bowtie,
        events={name: event for name, event in bowtie.events.items() if name in used},
        barriers={name: barrier for name, barrier in bowtie.barriers.items() if name in used},
        common_causes={name: group for name, group in groups.items() if len(group.members) > 1},
    )


def _warn_of_dead_ends(bowtie: Bowtie, gathered: BowtieEntries) -> None:
    feeding = {
        name for event in bowtie.events.values() if isinstance(event, Combination) for name in event.inputs
    }
    for name in bowtie.consequences:
        if gathered.named[name].section.consequences is None and name not in feeding:
            gathered.named[name].origin.warn(
                "this central event has no `consequences`, so it adds no risk. Add them, or `no effect`."
            )
