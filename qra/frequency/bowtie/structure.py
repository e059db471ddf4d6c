"""Checks of a bow-tie's shape: names, cycles, and frequencies against probabilities."""

import graphlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from qra.core.errors import suggestion
from qra.core.messages import Message, listing
from qra.frequency.bowtie.model import Bowtie, Cause, Combination, Consequence, Fork, all_forks
from qra.frequency.bowtie.values import quoted
from qra.io.document import InputLocation

MAX_DEPTH = 100  # of gates, and of the questions of an event tree
_BARRIER, _EVENT = Message("a barrier"), Message("an event")


@dataclass(frozen=True)
class Structure:
    order: list[str]  # the events, each after those that it rests on
    frequencies: frozenset[str]  # the events that have a frequency; the others have a probability
    causes_behind: dict[str, frozenset[str]]
    placements: dict[str, list[str]]  # each barrier's events, on the prevention side


def check_names(bowtie: Bowtie) -> None:
    events, barriers = bowtie.events, bowtie.barriers

    def require(origin: InputLocation, names: Iterable[str], known: Collection[str], what: str) -> None:
        seen = set()
        for name in names:
            if name in seen:
                raise origin.error("'{name}' is listed twice. Keep only one.", name=name)
            seen.add(name)
            if name in known:
                continue
            if name in events or name in barriers:
                found, cure = _EVENT, Message("Name one from `barriers`.")
                if name in barriers:
                    found, cure = _BARRIER, Message("List it under `barriers`.")
                if origin.key[-1] == "if":
                    cure = Message("Write it as {form}.", form="{barrier: …, works: …, fails: …}")
                fault = Message(
                    "'{name}' is {found}, where {what} is needed.", name=name, found=found, what=what
                )
            else:
                fault = Message("'{name}' is not defined as {what}.", name=name, what=what)
                cure = suggestion(name, known)
            raise origin.error(fault + " " + cure)

    for event in events.values():
        require(event.origin / "barriers", event.barriers, barriers, _BARRIER)
        if isinstance(event, Combination) and event.form == "when_works":
            require(event.origin / event.form, event.inputs, barriers, _BARRIER)
        elif isinstance(event, Combination):
            key = "of" if event.form == "at_least" else event.form
            require(event.origin / key, event.inputs, events, _EVENT)
    for barrier in barriers.values():
        require(barrier.origin / "fails_with", barrier.fails_with, events, _EVENT)
    for group in bowtie.common_causes.values():
        either = Message("an event or a barrier")
        require(group.origin / "members", group.members, [*events, *barriers], either)
    for fork in bowtie.forks:
        if fork.form != "branches":
            known, what = (barriers, _BARRIER) if fork.form == "barrier" else (events, _EVENT)
            require(fork.origin / fork.form, [fork.subject], known, what)


def names_in_use(bowtie: Bowtie, central_events: Iterable[str], trees: Iterable[Consequence]) -> set[str]:
    """The events and barriers that these central events rest on, or that these event trees meet."""
    used: set[str] = set()
    waiting = [*central_events, *(fork.subject for fork in all_forks(list(trees)) if fork.form != "branches")]
    while waiting:
        if (name := waiting.pop()) not in used:
            used.add(name)
            if name in bowtie.barriers:
                waiting += bowtie.barriers[name].fails_with
                continue
            event = bowtie.events[name]
            waiting += event.barriers
            if isinstance(event, Combination):
                waiting += event.inputs
                if event.form == "when_works":
                    waiting += [
                        other for other, on in bowtie.events.items() if event.inputs[0] in on.barriers
                    ]
    return used


def analyse_structure(bowtie: Bowtie) -> Structure:
    events = bowtie.events
    placements = {
        name: [event for event in events if name in events[event].barriers] for name in bowtie.barriers
    }
    feeds = {name: _inputs(bowtie, name, placements) for name in events}
    order = _order(bowtie, feeds)
    frequencies: set[str] = set()
    behind: dict[str, frozenset[str]] = {}
    for name in order:
        event = events[name]
        own = [name] if isinstance(event, Cause) else []
        behind[name] = frozenset(own).union(*(behind[source] for source in feeds[name]))
        timed = [source for source in feeds[name] if source in frequencies]
        if own or timed:
            frequencies.add(name)
        if isinstance(event, Combination) and event.form != "all" and 0 < len(timed) < len(feeds[name]):
            other = next(source for source in feeds[name] if source not in frequencies)
            raise (event.origin / event.form).error(
                "'{timed}' has a frequency and '{other}' a probability, and the two cannot be alternatives. "
                "Make '{other}' a cause with a frequency, or join it to one with `all`.",
                timed=str(timed[0]),
                other=str(other),
            )
    structure = Structure(order, frozenset(frequencies), behind, placements)
    _check_types(bowtie, structure)
    _check_groups(bowtie)
    _warn_of_double_credit(bowtie, order, feeds)
    return structure


def _inputs(bowtie: Bowtie, name: str, placements: Mapping[str, list[str]]) -> list[str]:
    event = bowtie.events[name]
    if not isinstance(event, Combination):
        return []
    if event.form != "when_works":
        return list(event.inputs)
    if not placements[event.inputs[0]]:
        raise (event.origin / "when_works").error(
            "nothing calls on '{barrier}' before a central event. List it under the `barriers` of a cause or "
            "a gate. After a central event, use the `works` branch.",
            barrier=event.inputs[0],
        )
    return placements[event.inputs[0]]


def _order(bowtie: Bowtie, feeds: Mapping[str, list[str]]) -> list[str]:
    needs = {}
    for name, event in bowtie.events.items():
        supports = (support for barrier in event.barriers for support in bowtie.barriers[barrier].fails_with)
        # A barrier fails with a cause as it arises, whatever comes after that cause.
        needs[name] = [
            *feeds[name],
            *(support for support in supports if not isinstance(bowtie.events[support], Cause)),
        ]
    try:
        order = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        raise bowtie.events[cycle[0]].origin.error(
            "this event depends on itself: {names}. Remove one of these links.", names=" → ".join(cycle)
        ) from None
    depth: dict[str, int] = {}
    for name in order:
        depth[name] = 1 + max((depth[need] for need in needs[name]), default=0)
        if depth[name] > MAX_DEPTH:
            raise bowtie.events[name].origin.error(
                "this lies over {limit} gates deep. Merge gates of one kind, or import the tree from "
                "Open-PSA as a condition.",
                limit=MAX_DEPTH,
            )
    return order


def _check_types(bowtie: Bowtie, structure: Structure) -> None:
    for name in bowtie.consequences:
        if name not in structure.frequencies:
            raise bowtie.events[name].origin.error(
                "a central event needs a frequency, and only probabilities lead to this one. Add a cause."
            )
    for fork in bowtie.forks:
        if fork.form == "if" and fork.subject in structure.frequencies:
            raise (fork.origin / "if").error(
                "'{subject}' has a frequency, and a branch needs a probability. Name a condition.",
                subject=fork.subject,
            )
    afterwards = names_in_use(bowtie, (), bowtie.consequences.values())
    met = {name: names_in_use(bowtie, [name], [tree]) for name, tree in bowtie.consequences.items()}
    for name, barrier in bowtie.barriers.items():
        callers = set[str]().union(
            *(structure.causes_behind[central] for central in met if name in met[central])
        )
        for support in barrier.fails_with:
            origin, event = barrier.origin / "fails_with", bowtie.events[support]
            if isinstance(event, Cause):
                if support not in callers and event.duration_h is None:
                    raise origin.error(
                        "the cause '{name}' never calls on this barrier, so this would change nothing. If it "
                        "leaves the barrier out of order for a time, give it `duration_h`.",
                        name=support,
                    )
            elif support in structure.frequencies:
                raise origin.error(
                    "'{name}' is a gate with a frequency. Name its causes, or a condition.", name=support
                )
        if "second_person" in barrier.reinforced and name in afterwards:
            raise (barrier.origin / "second_person").error(
                "a second person's check earns more credit only before the central event, and this barrier "
                "also acts after it. Remove the key."
            )
    for event in bowtie.events.values():
        if isinstance(event, Combination) and event.form == "when_works" and event.inputs[0] in afterwards:
            (event.origin / "when_works").warn(
                "this counts only the demands before a central event. Where the barrier stands in an event "
                "tree, lead its `works` branch to the effect."
            )


def _check_groups(bowtie: Bowtie) -> None:
    group_of: dict[str, str] = {}
    for name, group in bowtie.common_causes.items():
        origin, members = group.origin / "members", [bowtie.events.get(member) for member in group.members]
        for part, member in zip(group.members, members, strict=True):
            if isinstance(member, Combination) or getattr(member, "tree", False) is not False:
                raise origin.error(
                    "'{name}' is a gate or a tree. Name causes, conditions or barriers.", name=part
                )
            if group_of.setdefault(part, name) != name:
                raise origin.error(
                    "'{name}' is already in the group '{group}'. Keep it in one.",
                    name=part,
                    group=group_of[part],
                )
        if len({member.unit if isinstance(member, Cause) else None for member in members}) > 1:
            raise origin.error(
                "these members have different units. A group holds barriers and conditions, or else causes "
                "with one unit."
            )


def _questions(consequence: Consequence, passed: frozenset[str], known: dict[Fork, set[str]]) -> set[str]:
    """The barriers and conditions met from here on, with a warning for each that comes twice."""
    if not isinstance(consequence, Fork):
        return set()
    if consequence not in known:
        subject, origin = consequence.subject, consequence.origin / consequence.form
        found = known[consequence] = set().union(
            *(_questions(later, passed, known) for later in consequence.answers.values())
        )
        if consequence.form == "barrier" and subject in found | passed:
            _warn_twice(origin, [subject])
        elif consequence.form == "if" and subject in found:
            origin.warn(
                "'{subject}' is asked again further on, and gets the same answer there. If these are two "
                "chances, such as immediate and delayed ignition, give each its own name.",
                subject=subject,
            )
        found.add(subject)
    return known[consequence]


def _warn_of_double_credit(bowtie: Bowtie, order: list[str], feeds: Mapping[str, list[str]]) -> None:
    passed: dict[str, frozenset[str]] = {}
    for name in order:
        event = bowtie.events[name]
        earlier = frozenset[str]().union(*(passed[source] for source in feeds[name]))
        if isinstance(event, Combination) and event.form == "when_works":
            earlier = frozenset()  # those after the one that works are never called on
        if twice := [barrier for barrier in event.barriers if barrier in earlier]:
            _warn_twice(event.origin / "barriers", twice)
        passed[name] = earlier | set(event.barriers)
    for name, tree in bowtie.consequences.items():
        _questions(tree, passed[name], {})


def _warn_twice(origin: InputLocation, names: list[str]) -> None:
    origin.warn(
        "{names} stands twice on one path, and earns its credit once: what has failed stays failed. If there "
        "are two devices, give each its own name.",
        names=listing(map(quoted, names)),
    )
