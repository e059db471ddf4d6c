"""The library's cargoes: their loads, bow-ties and effects, as data/ holds them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message
from qra.frequency.bowtie.model import Bowtie
from qra.frequency.bowtie.values import Lookup, Value
from qra.io.document import InputLocation
from qra.library.defaults import shipped
from qra.library.effect_specs import Setting
from qra.library.substances import find_substance
from qra.schema.bowties import BowtieSection

MODES = ("road", "rail", "waterway", "pipeline")


def cargo_library() -> Mapping[str, Mapping[str, Any]]:
    return shipped("cargoes.yaml").data


def find_cargo(text: str) -> str | None:
    return next((name for name in cargo_library() if name.casefold() == text.casefold()), None)


def modes_of(cargo: str) -> list[str]:
    return [mode for mode in MODES if mode in cargo_library()[cargo]]


@dataclass(frozen=True)
class LibraryCargo:
    """One of the library's cargoes by one mode."""

    cargo: str
    mode: str

    @property
    def title(self) -> str:
        return Message("{title}, by {mode}", title=cargo_library()[self.cargo]["title"], mode=self.mode)

    @property
    def _entry(self) -> Mapping[str, Any]:
        return cargo_library()[self.cargo][self.mode]

    @property
    def parts(self) -> list[str]:
        return self._entry["parts"]

    def layers(self, with_a_rate: bool) -> list[tuple[InputLocation, BowtieSection]]:
        document = shipped("bowties.yaml")
        keys = [(part, key) for part in self.parts for key in ("bowtie", "with_a_rate")[: 1 + with_a_rate]]
        return [
            (InputLocation(document, (part, key)), BowtieSection.model_validate(document.data[part][key]))
            for part, key in keys
            if key in document.data[part]
        ]

    def load(self) -> dict[str, Setting]:
        entry, what = self._entry, Message("{cargo} by {mode}", cargo=self.cargo, mode=self.mode)
        settings = {
            key: Setting(value, record=(f"{what}: {key}", entry["source"], entry["status"]))
            for key, value in entry.get("load", {}).items()
        }
        return {"substance": Setting(cargo_library()[self.cargo]["substance"])} | settings

    def effects(self) -> dict[str, tuple[str, dict[str, Setting]]]:
        """The model of each, and the keys that it adds to the load."""
        parts = [(name, shipped("bowties.yaml").data[name]) for name in self.parts]
        scenarios = {
            key: (name, one) for name, part in parts for key, one in part.get("scenarios", {}).items()
        }
        effects = {}
        for name, effect in (
            (name, one) for _, part in parts for name, one in part.get("effects", {}).items()
        ):
            settings = {
                key: Setting(value) for key, value in effect.items() if key not in ("model", "scenario")
            }
            part, scenario = scenarios[effect["scenario"]] if "scenario" in effect else ("", {})
            for key in scenario.keys() - {"source", "status"}:
                what = f"{part.replace('-', ' ')}, {effect['scenario']}: {key}"
                settings[key] = Setting(scenario[key], record=(what, scenario["source"], scenario["status"]))
            effects[name] = effect["model"], settings
        return effects


def shipped_numbers(bowtie: Bowtie) -> Iterator[tuple[str, object, str, str]]:
    """What, value, source and status of each number that a bow-tie takes from the library."""
    parts: list[tuple[InputLocation, str, object, str | None, str | None]] = [
        *(
            (one.origin, f"{name}, {one.unit}", _plain(one.rate), one.source, one.status)
            for name, one in bowtie.causes.items()
        ),
        *(
            (one.origin, f"{name}, probability", _plain(one.probability), one.source, one.status)
            for name, one in bowtie.conditions.items()
        ),
        *(
            (one.origin, f"{name}, {one.links[0].form}", _plain(one.links[0].value), one.source, one.status)
            for name, one in bowtie.barriers.items()
        ),
        *(
            (
                one.origin,
                "probabilities",
                dict(zip(one.answers, map(_plain, one.probabilities), strict=True)),
                one.source,
                one.status,
            )
            for one in bowtie.forks
            if one.form == "branches"
        ),
    ]
    for origin, what, value, source, status in parts:
        if origin.document is shipped("bowties.yaml") and source and status:
            yield f"{str(origin.key[0]).replace('-', ' ')}: {what}", value, source, status


def _plain(value: Value | None) -> object:
    if isinstance(value, Lookup):
        return {label: _plain(one) for label, one in (value.values or {}).items()}
    return "the rest" if value is None else value


def suggest_cargo(text: str, own: Iterable[str] = ()) -> str:
    """Also from the name or number of the substance that a cargo holds."""
    try:
        entry = find_substance(text)
    except QraError:
        return suggestion(text, [*own, *cargo_library()])
    keys = (entry.key, entry.stand_in)
    holding = [
        name for name, cargo in cargo_library().items() if name == entry.key or cargo["substance"] in keys
    ]
    if holding:
        return Message("Did you mean {names}?", names=" or ".join(map(repr, holding)))
    return Message(
        "For {key}, start from a like cargo: `{{library: NAME, load: {{substance: {key}}}}}`.", key=entry.key
    )
