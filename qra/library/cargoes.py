"""The library's cargoes: their loads, bow-ties and effects, as data/ holds them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, Term, join, located
from qra.effects.models.parameters import Setting
from qra.frequency.bowtie.model import Bowtie
from qra.frequency.bowtie.values import Lookup, Value
from qra.io.document import InputLocation, shipped
from qra.library.substances import find_substance
from qra.schema.bowties import BowtieSection

MODES = ("road", "rail", "waterway", "pipeline")


def cargo_library() -> Mapping[str, Mapping[str, Any]]:
    return shipped("cargoes.yaml").data


def find_cargo(text: str) -> str | None:
    return next((name for name in cargo_library() if name.casefold() == text.casefold()), None)


def cargo_modes(cargo: str) -> list[str]:
    return [mode for mode in MODES if mode in cargo_library()[cargo]]


@dataclass(frozen=True)
class LibraryCargo:
    """One of the library's cargoes by one mode."""

    cargo: str
    mode: str

    @property
    def title(self) -> str:
        title = Message(cargo_library()[self.cargo]["title"])
        return Message("{title}, by {mode}", title=title, mode=Term(self.mode))

    @property
    def _entry(self) -> Mapping[str, Any]:
        return cargo_library()[self.cargo][self.mode]

    @property
    def parts(self) -> list[str]:
        return self._entry["parts"]

    def layers(self, with_a_rate: bool) -> list[tuple[InputLocation, BowtieSection]]:
        document = shipped("bowties.yaml")
        keys = ("bowtie", "with_a_rate") if with_a_rate else ("bowtie",)
        return [
            (InputLocation(document, (part, key)), BowtieSection.model_validate(document.data[part][key]))
            for part in self.parts
            for key in keys
            if key in document.data[part]
        ]

    def load(self) -> dict[str, Setting]:
        what = Message("{cargo} by {mode}", cargo=Term(self.cargo, "cargo"), mode=Term(self.mode))
        settings = _recorded(what, self._entry.get("load", {}), self._entry)
        return {"substance": Setting(cargo_library()[self.cargo]["substance"])} | settings

    def effects(self) -> dict[str, tuple[str, dict[str, Setting]]]:
        """For each effect, its model and the keys that it adds to the load."""
        parts = {name: shipped("bowties.yaml").data[name] for name in self.parts}
        scenarios = {}
        for part, entry in parts.items():
            for name, scenario in entry.get("scenarios", {}).items():
                scenarios[name] = part, scenario
        effects = {}
        for entry in parts.values():
            for name, effect in entry.get("effects", {}).items():
                settings = {key: Setting(effect[key]) for key in effect if key not in ("model", "scenario")}
                if "scenario" in effect:
                    part, scenario = scenarios[effect["scenario"]]
                    what = join(", ", [_part_name(part), Term(effect["scenario"], "scenario")])
                    values = {key: scenario[key] for key in scenario if key not in ("source", "status")}
                    settings |= _recorded(what, values, scenario)
                effects[name] = effect["model"], settings
        return effects


def _recorded(what: Message, values: Mapping[str, Any], entry: Mapping[str, Any]) -> dict[str, Setting]:
    """Settings that are listed under `rests_on`, with the source and status of an entry of data/."""
    return {
        key: Setting(
            value, record=(located(what, "{key}", key=key), Message(entry["source"]), entry["status"])
        )
        for key, value in values.items()
    }


def _part_name(part: str | int) -> Term:
    return Term(str(part).replace("-", " "), "library bow-tie")


def shipped_numbers(bowtie: Bowtie) -> Iterator[tuple[str, object, str, str]]:
    """The name, value, source and status of each number that a bow-tie takes from the library."""
    numbers: list[tuple[Any, str, str, Value | None]] = [
        *((cause, name, cause.unit, cause.rate) for name, cause in bowtie.causes.items()),
        *((event, name, "probability", event.probability) for name, event in bowtie.conditions.items()),
        *((item, name, item.links[0].form, item.links[0].value) for name, item in bowtie.barriers.items()),
    ]
    for node, name, key, value in numbers:
        if _is_shipped(node):
            what = join(
                ", ", [Term(name, "bow-tie part"), Message("probability") if key == "probability" else key]
            )
            yield _row(node, what, _plain(value))
    for fork in bowtie.forks:
        if fork.form == "branches" and _is_shipped(fork):
            answers = (Term(answer, "bow-tie part") for answer in fork.answers)
            values = dict(zip(answers, map(_plain, fork.probabilities), strict=True))
            yield _row(fork, Message("probabilities"), values)


def _is_shipped(node: Any) -> bool:
    return bool(node.origin.document is shipped("bowties.yaml") and node.source and node.status)


def _row(node: Any, what: Message, value: object) -> tuple[str, object, str, str]:
    return located(_part_name(node.origin.key[0]), what), value, Message(node.source), node.status


def _plain(value: Value | None) -> object:
    if isinstance(value, Lookup):
        return {label: _plain(choice) for label, choice in (value.values or {}).items()}
    return Message("the rest") if value is None else value


def suggest_cargo(text: str, own: Iterable[str] = ()) -> str:
    """A sentence that offers the nearest cargo, or those that hold the substance of this name or number."""
    try:
        entry = find_substance(text)
    except QraError:
        return suggestion(text, [*own, *cargo_library()])
    keys = (entry.key, entry.stand_in)
    holding = [
        name for name, cargo in cargo_library().items() if name == entry.key or cargo["substance"] in keys
    ]
    if holding:
        return Message("Did you mean {names}?", names=join(Message(" or "), map(repr, holding)))
    return Message(
        "For {key}, start from a like cargo: `{{library: NAME, load: {{substance: {key}}}}}`.",
        key=str(entry.key),
    )
