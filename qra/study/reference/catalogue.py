"""What the library holds, as `qra library` shows it."""

import importlib
import pkgutil
from typing import Any

from qra.core.errors import QraError, nearest
from qra.core.messages import Message, Term
from qra.core.model_info import ModelInfo
from qra.io.document import shipped
from qra.library.cargoes import LibraryCargo, cargo_library, cargo_modes, find_cargo, shipped_numbers
from qra.library.defaults import in_words
from qra.library.substances import find_substance, substance_library
from qra.schema.bowties import BowtieSection
from qra.study.bowties.load import compile_bowtie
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
    if cargo is None and name.casefold() in (entries := {key.casefold(): key for key in depot_names()}):
        return depot_entry(entries[name.casefold()])
    tables = (
        [table for mode in cargo_modes(cargo) for table in _carriage(LibraryCargo(cargo, mode))]
        if cargo
        else []
    )
    try:
        entry = find_substance(cargo_library()[cargo]["substance"] if cargo else name)
    except QraError:
        near = nearest(name, [*topics, *cargo_library(), *depot_names()], 0.65)
        if near is None:
            raise
        raise QraError("the library has no '{name}'. Did you mean '{near}'?", name=name, near=near) from None
    rows = [_row(key, fact.value, fact.source, fact.status) for key, fact in entry.facts.items()]
    return [*tables, {"title": f"{entry.english} ({entry.french}), CAS {entry.cas}", "rows": rows}]


def _row(what: str, value: object, source: str, status: str) -> dict[str, Any]:
    return {"what": what, "value": value, "source": Message(source), "status": Term(status)}


def _cargoes() -> list[Table]:
    rows = [
        {"cargo": name, "title": Message(entry["title"]), "modes": list(map(Term, cargo_modes(name)))}
        for name, entry in cargo_library().items()
    ]
    return [{"title": Message("Cargoes"), "rows": rows}]


def _substances() -> list[Table]:
    hazards = {"flame": Message("burns"), "toxic_probit": Term("toxic")}
    rows = [
        {
            "substance": key,
            "french": entry.french,
            "cas": entry.cas,
            "un_numbers": list(entry.un_numbers),
            "hazards": [word for fact, word in hazards.items() if fact in entry.facts],
        }
        for key, entry in substance_library().items()
    ]
    return [{"title": Message("Substances"), "rows": rows}]


def _carriage(carriage: LibraryCargo) -> list[Table]:
    effects, load = carriage.effects(), carriage.load()
    numbers: dict[str, dict[str, Any]] = {}
    for with_a_rate in (False, True):
        layers = carriage.layers(with_a_rate)
        compiled = compile_bowtie(carriage.title, layers[0][0], BowtieSection(), list(effects), layers)
        numbers |= {row[0]: _row(*row) for row in shipped_numbers(compiled.bowtie)}
    for settings in (load, *(settings for _, settings in effects.values())):
        for setting in settings.values():
            if setting.record:
                what, source, status = setting.record
                numbers[what] = _row(what, setting.value, source, status)
    scenarios = [
        {
            "effect": name,
            "model": model,
            "keys": in_words({key: given.value for key, given in settings.items()}),
        }
        for name, (model, settings) in effects.items()
    ]
    return [
        {"title": carriage.title, "rows": list(numbers.values())},
        {"title": Message("Its effects"), "rows": scenarios},
    ]


def _rates() -> list[Table]:
    rows = [
        _row(f"{name}: {key}".removesuffix(": values"), value, entry["source"], entry["status"])
        for name, entry in shipped("rates.yaml").data.items()
        for key, value in entry.items()
        if key not in ("source", "status")
    ]
    return [{"title": Message("Accident rates"), "rows": rows}]


def _tunnels() -> list[Table]:
    layers = tunnel_layers(has_fans=True)
    compiled = compile_bowtie("lorry fires", layers[0][0], BowtieSection(), None, layers)
    codes = [
        _row(Message("barred from category {name}", name=name), cargoes, entry["source"], entry["status"])
        for entry in shipped("tunnel-codes.yaml").data
        for name, cargoes in entry["barred_from"].items()
    ]
    return [
        {
            "title": Message("Lorry fires in a tunnel"),
            "rows": [_row(*row) for row in shipped_numbers(compiled.bowtie)],
        },
        {"title": Message("ADR tunnel categories"), "rows": codes},
    ]


def _assumptions() -> list[Table]:
    groups = shipped("assumptions.yaml").data.items()
    rows = [_row(f"{group}: {key}", **entry) for group, entries in groups for key, entry in entries.items()]
    return [{"title": Message("Where a study says nothing"), "rows": rows}]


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
            "model": model.name,
            "range": [
                Message("{quantity} {low:g} to {high:g}", quantity=Term(key, "quantity"), low=low, high=high)
                for key, (low, high) in model.ranges.items()
            ],
            "source": model.source,
            "status": Term(model.status),
        }
        for model in all_models()
    ]
    return [{"title": Message("Models"), "rows": rows}]
