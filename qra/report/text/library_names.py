"""The names that the library gives to cargoes and effects, in the report's language.

They are keys of a study, and so plain text. A user may choose the same names, and those stay as typed.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING, Any

from qra.core.language import language, term, translated
from qra.core.messages import Message
from qra.io.document import shipped
from qra.library.cargoes import cargo_library

if TYPE_CHECKING:
    from qra.study.load import LoadedStudy

_MODES = ("road", "rail", "waterway", "pipeline")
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
    if isinstance(name, Message) or language() == "en" or (study := _study.get()) is None:
        return translated(name)
    own = study.spec.cargoes.get(name)
    if own and (own.outcomes or own.event_tree or own.bowtie or own.library not in (None, name)):
        return name
    return term(name, "cargo") if name in cargo_library() else name


@cache
def _library_effects() -> list[str]:
    """The longest first, since one may end with another."""
    parts = shipped("bowties.yaml").data.values()
    return sorted({effect for part in parts for effect in part.get("effects", ())}, key=len, reverse=True)


def effect_name(effect: str) -> str:
    """The library names an effect by its cargo, perhaps its mode, and its kind: `lpg rail fireball`."""
    study = _study.get()
    if isinstance(effect, Message) or language() == "en" or study is None or effect in study.spec.effects:
        return translated(effect)
    kind = next((kind for kind in _library_effects() if effect.endswith(f" {kind}")), None)
    if kind is None:
        return effect
    subject = effect.removesuffix(f" {kind}")
    cargo, _, mode = subject.rpartition(" ")
    subject = f"{cargo_name(cargo)} ({term(mode)})" if cargo and mode in _MODES else cargo_name(subject)
    return f"{subject} – {term(kind, 'effect')}"


def initiator_name(name: str) -> str:
    """What starts a domino effect, which may be the effect of a route: `road: lpg fireball`."""
    route, mark, effect = name.rpartition(": ")
    study = _study.get()
    return f"{route}{mark}{effect_name(effect)}" if study and route in study.routes else translated(name)


def bowtie_namer(case: Mapping[str, Any]) -> Callable[[str], str]:
    """The function that shows any name in one bow-tie. The library's events and causes are messages."""
    # Where a bow-tie refers to one of its parts, the name is plain text, so it is looked up.
    kinds = ("causes", "conditions", "gates", "barriers", "central_events")
    defined = {name: name for kind in kinds for name in case[kind]}
    return lambda name: effect_name(name) if name in case["outcomes"] else translated(defined.get(name, name))
