"""The names that the library gives to cargoes, effects and the parts of bow-ties, in the report's language.

A user may choose the same names, and those stay as they are typed.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from qra.core.language import language, say, term
from qra.report.text.terms import glossary

if TYPE_CHECKING:
    from qra.study.load import LoadedStudy

_MODES = "road|rail|waterway|pipeline"
_OF_A_CARGO = re.compile(rf"(.+) by ({_MODES})(, per accident)?")
_OF_A_TUNNEL = re.compile(r"lorry fires in (.+)")
_study: ContextVar["LoadedStudy | None"] = ContextVar("study", default=None)


@contextmanager
def naming(study: "LoadedStudy") -> Iterator[None]:
    """Inside, `named` and `cargo_name` can tell the library's names from the study's own."""
    token = _study.set(study)
    try:
        yield
    finally:
        _study.reset(token)


def cargo_name(name: str) -> str:
    if language() != "fr" or (study := _study.get()) is None:
        return name
    own = study.spec.cargoes.get(name)
    if own and (own.outcomes or own.event_tree or own.bowtie or own.library not in (None, name)):
        return name
    return glossary("library")["cargoes"].get(name, name)


def named(effect: str) -> str:
    """The library's are a cargo, perhaps a mode, and an effect: `lpg rail fireball`."""
    if language() != "fr" or (study := _study.get()) is None or effect in study.spec.effects:
        return effect
    if found := re.fullmatch(r"([\d.]+) MW(, no fans)?", effect):
        return (
            say("{peak:g} MW, no fans", peak=float(found[1]))
            if found[2]
            else say("{peak:g} MW", peak=float(found[1]))
        )
    effects = glossary("library")["effects"]
    if not (found := re.fullmatch(rf"(.+?)(?: ({_MODES}))? ({'|'.join(effects)})", effect)):
        return effect
    mode = f" ({term(found[2])})" if found[2] else ""
    return f"{cargo_name(found[1])}{mode} – {effects[found[3]]}"


def initiator_name(name: str) -> str:
    """What strikes a site's equipment may be a route's effect: `road: lpg fireball`."""
    route, mark, effect = name.rpartition(": ")
    study = _study.get()
    return f"{route}{mark}{named(effect)}" if study and route in study.routes else name


def part_name(name: str) -> str:
    """Of an event, a cause or a branch that is known to be the library's."""
    if language() != "fr":
        return name
    parts = glossary("library")["parts"]
    event, _, cause = name.partition(" by ")
    if name not in parts and event in parts and cause in parts:
        return f"{parts[event]} ({parts[cause]})"
    return parts.get(name, name)


def bowtie_namer(case: Mapping[str, Any]) -> Callable[[str], str]:
    """What shows any name in one bow-tie, from its analysis."""
    is_ours = _is_made_by_us(case) or "loss by domino" in case["central_events"]
    return lambda name: named(name) if name in case["outcomes"] else part_name(name) if is_ours else name


def bowtie_title(case: Mapping[str, Any]) -> str:
    title = str(case["title"])
    if not _is_made_by_us(case):
        return title
    if found := _OF_A_TUNNEL.fullmatch(title):
        return say("lorry fires in {tunnel}", tunnel=found[1])
    if found := _OF_A_CARGO.fullmatch(title):
        title = say("{cargo} by {mode}", cargo=cargo_name(found[1]), mode=term(found[2]))
        return f"{title}, {term('per accident')}" if found[3] else title
    return title


def _is_made_by_us(case: Mapping[str, Any]) -> bool:
    study, name = _study.get(), case["bowtie"]
    return (
        study is not None
        and name not in study.spec.bowties
        and bool(_OF_A_CARGO.fullmatch(name) or _OF_A_TUNNEL.fullmatch(name))
    )
