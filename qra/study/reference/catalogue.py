"""What the library holds, as `qra library` shows it."""

import importlib
import pkgutil
from typing import Any

from qra.core.errors import QraError, nearest
from qra.core.messages import Message
from qra.core.model_info import ModelInfo
from qra.library.cargoes import LibraryCargo, cargo_library, find_cargo, modes_of, shipped_numbers
from qra.library.defaults import in_words, shipped
from qra.library.substances import find_substance, substance_library
from qra.schema.bowties import BowtieSection
from qra.study.bowties.load import build_engine
from qra.study.reference.depot_catalogue import depot_entry, depot_names, depot_tables
from qra.study.tunnels.lorry_fires import tunnel_layers

Table = dict[str, Any]  # a title, and rows that all have the same keys
MODEL_PACKAGES = ("qra.effects", "qra.weather", "qra.tunnel")


def catalogue(name: str | None) -> list[Table]:
    topics = {
        "cargoes": _cargoes,
        "substances": _substances,
        "rates": _rates,
        "assumptions": _assumptions,
        "models": _models,
        "tunnels": _tunnels,
        "depots": depot_tables,
    }
    if name is None:
        return [*_cargoes(), *_substances()]
    if name in topics:
        return topics[name]()
    cargo = find_cargo(name)
    if cargo is None and name.casefold() in (entries := {one.casefold(): one for one in depot_names()}):
        return depot_entry(entries[name.casefold()])
    tables = (
        [table for mode in modes_of(cargo) for table in _carriage(LibraryCargo(cargo, mode))] if cargo else []
    )
    try:
        entry = find_substance(cargo_library()[cargo]["substance"] if cargo else name)
    except QraError as error:
        near = nearest(name, [*topics, *cargo_library(), *depot_names()], 0.65)
        raise QraError(
            Message("the library has no '{name}'. Did you mean '{near}'?", name=name, near=near)
            if near
            else str(error)
        ) from None
    rows = [_row(key, fact.value, fact.source, fact.status) for key, fact in entry.facts.items()]
    return [*tables, {"title": f"{entry.english} ({entry.french}), CAS {entry.cas}", "rows": rows}]


def _row(what: str, value: object, source: str, status: str) -> dict[str, Any]:
    return {"what": what, "value": value, "source": source, "status": status}


def _cargoes() -> list[Table]:
    rows = [
        {"cargo": name, "title": one["title"], "modes": modes_of(name)}
        for name, one in cargo_library().items()
    ]
    return [{"title": "Cargoes", "rows": rows}]


def _substances() -> list[Table]:
    rows = [
        {
            "substance": key,
            "french": one.french,
            "cas": one.cas,
            "un_numbers": list(one.un_numbers),
            "hazards": [
                word for word, fact in (("burns", "flame"), ("toxic", "toxic_probit")) if fact in one.facts
            ],
        }
        for key, one in substance_library().items()
    ]
    return [{"title": "Substances", "rows": rows}]


def _carriage(carriage: LibraryCargo) -> list[Table]:
    effects, load = carriage.effects(), carriage.load()
    numbers: dict[str, dict[str, Any]] = {}
    for with_a_rate in (False, True):
        layers = carriage.layers(with_a_rate)
        engine = build_engine(carriage.title, layers[0][0], BowtieSection(), list(effects), layers)
        numbers |= {row[0]: _row(*row) for row in shipped_numbers(engine.bowtie)}
    for settings in (load, *(settings for _, settings in effects.values())):
        numbers |= {
            one.record[0]: _row(one.record[0], one.value, *one.record[1:])
            for one in settings.values()
            if one.record
        }
    scenarios = [
        {"effect": name, "model": model, "keys": in_words({key: one.value for key, one in settings.items()})}
        for name, (model, settings) in effects.items()
    ]
    return [
        {"title": carriage.title, "rows": list(numbers.values())},
        {"title": "Its effects", "rows": scenarios},
    ]


def _rates() -> list[Table]:
    rows = [
        _row(f"{name}: {key}".removesuffix(": values"), value, entry["source"], entry["status"])
        for name, entry in shipped("rates.yaml").data.items()
        for key, value in entry.items()
        if key not in ("source", "status")
    ]
    return [{"title": "Accident rates", "rows": rows}]


def _tunnels() -> list[Table]:
    layers = tunnel_layers(has_fans=True)
    engine = build_engine("lorry fires", layers[0][0], BowtieSection(), None, layers)
    codes = [
        _row(
            Message("barred from category {category}", category=category),
            cargoes,
            entry["source"],
            entry["status"],
        )
        for entry in shipped("tunnel-codes.yaml").data
        for category, cargoes in entry["barred_from"].items()
    ]
    return [
        {"title": "Lorry fires in a tunnel", "rows": [_row(*row) for row in shipped_numbers(engine.bowtie)]},
        {"title": "ADR tunnel categories", "rows": codes},
    ]


def _assumptions() -> list[Table]:
    groups = shipped("assumptions.yaml").data.items()
    rows = [_row(f"{group}: {key}", **entry) for group, entries in groups for key, entry in entries.items()]
    return [{"title": "Where a study says nothing", "rows": rows}]


def all_models() -> list[ModelInfo]:
    """Every model that a module of `MODEL_PACKAGES` declares. A test fails if one is declared elsewhere."""
    modules = (
        importlib.import_module(module.name)
        for package in map(importlib.import_module, MODEL_PACKAGES)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    )
    found = (value for module in modules for value in vars(module).values() if isinstance(value, ModelInfo))
    return list(dict.fromkeys(found))


def _models() -> list[Table]:
    rows = [
        {
            "model": card.name,
            "range": [
                Message("{key} {low:g} to {high:g}", key=key, low=low, high=high)
                for key, (low, high) in card.ranges.items()
            ],
            "source": card.source,
            "status": card.status,
        }
        for card in all_models()
    ]
    return [{"title": "Models", "rows": rows}]
