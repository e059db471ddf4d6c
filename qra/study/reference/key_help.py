"""The meaning, unit and default of each key, from keys.toml, the models and the shipped assumptions."""

import json
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from qra.core.messages import Message
from qra.library.defaults import shipped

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
class Words:
    """All in Markdown."""

    meaning: str
    unit: str
    default: str


@cache
def tables() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_name("keys.toml").read_text(encoding="utf-8"))


def name_of(model: type) -> str:
    return model.__name__.removesuffix("Section")


def words_of(model: type[BaseModel]) -> dict[str, Words]:
    """By key, as it is typed in a study."""
    lineage = [tables().get(name_of(base), {}) for base in model.__mro__]
    found = {}
    for name, field in model.model_fields.items():
        key = field.alias or name
        table = next((table for table in lineage if key in table), None)
        if table is None:
            raise LookupError(
                Message("keys.toml does not describe `{key}` of {name}.", key=key, name=name_of(model))
            )
        meaning, default = (table[key], "") if isinstance(table[key], str) else table[key]
        assumed = shipped("assumptions.yaml").data.get(table.get("_assumptions"), {})
        if key in assumed and not default:
            default = f"`{as_typed(assumed[key]['value'])}` ({assumed[key]['status']})"
        elif not default and has_plain_default(field.default):
            default = f"`{as_typed(field.default)}`"
        endings = [ending for ending in UNITS if f"_{key}".endswith(ending) and len(key) > 1]
        found[key] = Words(meaning, UNITS[max(endings, key=len)] if endings else "", default)
    return found


def has_plain_default(default: Any) -> bool:
    return isinstance(default, bool | int | float | str) or (isinstance(default, dict) and bool(default))


def as_typed(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(as_typed, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {as_typed(one)}" for key, one in value.items()) + "}"
    if isinstance(value, bool):
        return json.dumps(value)
    return value if isinstance(value, str) else f"{value:g}".replace("e+0", "e").replace("e-0", "e-")
