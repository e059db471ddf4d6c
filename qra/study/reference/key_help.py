"""The meaning, unit and default of each key, from keys.toml, the effect models and the assumptions."""

# not translated: the schema and the reference are in English

import json
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from qra.effects.models.parameters import Default, Key
from qra.effects.models.registry import model_keys
from qra.io.document import shipped
from qra.schema.effects import LoadSection

# By the end of a key's name. The longest ending that fits is taken.
UNITS = {
    "_m": "m",
    "_mm": "mm",
    "_m2": "m²",
    "_m3": "m³",
    "_s": "s",
    "_h": "h",
    "_hours": "h",
    "_years": "years",
    "_minutes": "min",
    "_deg": "degrees",
    "_percent": "%",
    "_c": "°C",
    "_k": "K",
    "_pa": "Pa",
    "_kpa": "kPa",
    "_barg": "bar gauge",
    "_kg": "kg",
    "_mw": "MW",
    "_ppm": "ppm",
    "_m_s": "m/s",
    "_km_h": "km/h",
    "_m3_s": "m³/s",
    "_kg_s": "kg/s",
    "_kg_m2_s": "kg/m²/s",
    "_kg_m3": "kg/m³",
    "_kg_mol": "kg/mol",
    "_mg_m3": "mg/m³",
    "_kw_m2": "kW/m²",
    "_j_kg": "J/kg",
    "_j_kg_k": "J/kg/K",
    "_per_km2": "per km²",
    "_per_hour": "per hour",
    "_per_day": "per day",
    "_per_year": "per year",
    "_hours_per_year": "h per year",
    "_hours_per_operation": "h per operation",
    "_vehicle_km_per_year": "vehicle-km per year",
    "_per_operation": "per operation",
    "_per_accident": "per accident",
    "_per_vehicle_km": "per vehicle-km",
    "_per_item_year": "per item and year",
    "_per_metre_year": "per metre and year",
    "_per_km_year": "per km and year",
    "_per_m2_year": "per m² and year",
}


@dataclass(frozen=True)
class KeyHelp:
    """The help on one key, in Markdown."""

    meaning: str
    unit: str
    default: str


@cache
def tables() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("keys.toml").read_text(encoding="utf-8"))


def section_name(model: type) -> str:
    return model.__name__.removesuffix("Section")


def describe_keys(model: type[BaseModel]) -> dict[str, KeyHelp]:
    """The help on each key of a section, by the name that a study types."""
    lineage = [tables().get(section_name(base), {}) for base in model.__mro__]
    declared = model_keys() if issubclass(model, LoadSection) else {}
    found = {}
    for name, field in model.model_fields.items():
        key = field.alias or name
        if key in declared:
            found[key] = _describe_declared(declared[key])
            continue
        table = next((table for table in lineage if key in table), None)
        if table is None:
            raise LookupError(f"keys.toml does not describe `{key}` of {section_name(model)}.")
        meaning, default = (table[key], "") if isinstance(table[key], str) else table[key]
        default = default or _assumed(table.get("_assumptions", ""), key)
        if not default and has_plain_default(field.default):
            default = f"`{as_typed(field.default)}`"
        found[key] = KeyHelp(meaning, _unit(key), default)
    return found


def _describe_declared(key: Key) -> KeyHelp:
    default = key.default_in_words
    if isinstance(key.default, Default):
        default = f"`{as_typed(key.default.value)}` ({key.default.status})"
    elif key.default:
        default = _assumed("effect", key.name)
    return KeyHelp(key.meaning, key.unit or _unit(key.name), default)


def _assumed(group: str, key: str) -> str:
    entry = shipped("assumptions.yaml").data.get(group, {}).get(key)
    return f"`{as_typed(entry['value'])}` ({entry['status']})" if entry else ""


def _unit(key: str) -> str:
    endings = [ending for ending in UNITS if f"_{key}".endswith(ending) and len(key) > 1]
    return UNITS[max(endings, key=len)] if endings else ""


def has_plain_default(default: Any) -> bool:
    return isinstance(default, bool | int | float | str) or (isinstance(default, dict) and bool(default))


def as_typed(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(as_typed, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_typed(item)}" for key, item in value.items()) + "}"
    if isinstance(value, bool):
        return json.dumps(value)
    return value if isinstance(value, str) else f"{value:g}".replace("e+0", "e").replace("e-0", "e-")
