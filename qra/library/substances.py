"""The substance library: finding an entry by any of its names, and building a checked substance."""

import difflib
import json
import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cache
from itertools import pairwise
from numbers import Integral
from typing import TYPE_CHECKING, Any, get_args

from qra.core.bundled import bundled
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, Term, in_english, join, listing
from qra.core.model_info import Status
from qra.effects.arguments import require_choice
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, STANDARD_PRESSURE_PA
from qra.effects.probit import Probit
from qra.effects.substance import State, Substance

if TYPE_CHECKING:
    import pandas as pd

# not translated: this is the help of the keys, in the JSON Schema and the reference page
PROPERTIES = {
    "carried_as": "liquid, liquefied (under its own pressure), refrigerated or gas",
    "carried_at_k": "temperature in the tank, if neither the air's nor the boiling point",
    "molar_mass_kg_mol": "molar mass",
    "boiling_point_k": "boiling point at 1 atm, or sublimation point",
    "critical_temperature_k": "critical temperature",
    "critical_pressure_pa": "critical pressure",
    "vapour_pressure_shape": "{b, c, d} of Wagner's curve through the boiling and critical points",
    "heat_capacity_ratio": "cp/cv of the ideal gas at 15 °C",
    "gas_heat_capacity_j_kg_k": "cp of the ideal gas at 15 °C",
    "liquid_heat_capacity_j_kg_k": "cp of the liquid; of a liquefied gas, the mean from boiling to 15 °C",
    "heat_of_vaporisation_j_kg": "heat of vaporisation at the boiling point, or of sublimation",
    "liquid_density_kg_m3": "density of the liquid at its boiling point, or at 15 °C if that is lower",
    "schmidt_number": "Schmidt number of the vapour in air (0.8 if not given)",
    "triple_point_k": "triple point, only of a substance with no liquid at 1 atm",
    "triple_point_pressure_pa": "pressure at that triple point",
    "heat_of_fusion_j_kg": "heat of fusion at that triple point",
    "heat_of_combustion_j_kg": "lower heat of combustion",
    "lower_flammable_limit": "lower flammable limit, as a share by volume",
    "upper_flammable_limit": "upper flammable limit, as a share by volume",
    "flash_point_k": "flash point",
    "burning_rate_kg_m2_s": "burning rate of a large pool on land (estimated if not given)",
    "flame": "sooty, luminous or clear",
    "toxic_probit": "{a, b, n} of Y = a + b·ln(Cⁿ·t), in mg/m³ and minutes",
    "caution": "a notice that goes with every release of it",
}
# Wide enough for any real substance, and narrow enough to catch most wrong units.
BOUNDS = {
    "carried_at_k": (3, 1000),
    "molar_mass_kg_mol": (0.002, 1),
    "boiling_point_k": (3, 1000),
    "critical_temperature_k": (5, 2000),
    "critical_pressure_pa": (2e5, 2e8),
    "heat_capacity_ratio": (1.001, 1.7),
    "gas_heat_capacity_j_kg_k": (50, 20_000),
    "liquid_heat_capacity_j_kg_k": (100, 20_000),
    "heat_of_vaporisation_j_kg": (1e4, 5e6),
    "liquid_density_kg_m3": (50, 15_000),
    "schmidt_number": (0.1, 10),
    "triple_point_k": (3, 1000),
    "triple_point_pressure_pa": (STANDARD_PRESSURE_PA, 2e7),
    "heat_of_fusion_j_kg": (1e3, 1e6),
    "heat_of_combustion_j_kg": (1e6, 1.5e8),
    "lower_flammable_limit": (0.001, 0.4),
    "upper_flammable_limit": (0.01, 1),
    "flash_point_k": (100, 700),
    "burning_rate_kg_m2_s": (0.001, 1),
}
CHOICES = {"carried_as": get_args(State), "flame": ("sooty", "luminous", "clear")}
_TOGETHER: tuple[tuple[str, ...], ...] = (
    ("heat_of_combustion_j_kg", "lower_flammable_limit", "upper_flammable_limit", "flame"),
    ("triple_point_k", "triple_point_pressure_pa", "heat_of_fusion_j_kg"),
)
_RISING = (
    ("boiling_point_k", "triple_point_k", "critical_temperature_k"),
    ("triple_point_pressure_pa", "critical_pressure_pa"),
    ("heat_of_fusion_j_kg", "heat_of_vaporisation_j_kg"),
    ("lower_flammable_limit", "upper_flammable_limit"),
)


@dataclass(frozen=True)
class Fact:
    value: Any  # a number, a word or a mapping of constants; None takes an optional property away
    source: str
    status: Status


@dataclass(frozen=True)
class Entry:
    key: str  # a `Term`, so that a message shows the French name
    english: str
    french: str
    cas: str
    un_numbers: tuple[int, ...]
    other_names: tuple[str, ...]
    facts: dict[str, Fact]
    stand_in: str | None = None  # the pure substance whose properties a mixture takes


@cache
def substance_library() -> dict[str, Entry]:
    """Every shipped substance, by key."""
    # Each value in the file is one line of JSON: a YAML parser in pure Python takes most of a second.
    blocks: dict[str, dict[str, Any]] = {}
    for line in (bundled("data") / "substances.yaml").read_text(encoding="utf-8").splitlines():
        key, _, value = line.strip().partition(":")
        if not key or key.startswith("#"):
            continue
        if value:
            blocks[next(reversed(blocks))][key] = json.loads(value)
        else:
            blocks[key] = {}
    sources = blocks.pop("sources")

    def fact(value: Any, source: str, status: Status) -> Fact:
        stand_in, _, key = source.rpartition(": ")
        source = Message(sources[key])
        if stand_in:
            source = Message("that of {name}: {source}", name=Term(stand_in, "substance"), source=source)
        return Fact(value, source, status)

    for block in blocks.values():
        if "caution" in block:
            block["caution"][0] = Message(block["caution"][0])
    return {
        key: Entry(
            Term(key, "substance"),
            block.pop("english"),
            block.pop("french"),
            block.pop("cas"),
            tuple(block.pop("un_numbers")),
            tuple(block.pop("other_names")),
            stand_in=block.pop("stand_in", None),
            facts={name: fact(*given) for name, given in block.items()},
        )
        for key, block in blocks.items()
    }


def find_substance(text: str) -> Entry:
    """The entry with this name, CAS number or UN number. A near miss is suggested, never taken."""
    index = _index()
    found = index.get(_folded(text), {})
    if len(found) == 1:
        return substance_library()[next(iter(found))]
    if found:
        raise QraError(
            "'{text}' fits several substances. Choose from: {names}.", text=text, names=listing(found)
        )
    # A number one digit off is another substance altogether, so only names are suggested.
    names = [name for name in index if not re.fullmatch(r"(un)?\d+", name)]
    near = difflib.get_close_matches(_folded(text), names, n=3, cutoff=0.7)
    offers = dict.fromkeys(
        f"'{key}'" if _folded(key) == name else f"'{written}' ({key})"
        for name in near
        for key, written in index[name].items()
    )
    cure = (
        Message("Did you mean {names}?", names=join(Message(" or "), offers))
        if offers
        else Message("It has: {names}.", names=listing(substance_library(), 99))
    )
    raise QraError("the library has no substance '{text}'. {cure}", text=text, cure=cure)


def substance(name: str | int) -> Substance:
    """A substance of the library, to pass to the functions of `qra.effects`.

    Parameters
    ----------
    name : str or int
        Its English or French name, its CAS number or its UN number: "chlorine", "chlore", "7782-50-5",
        "UN 1017" or 1017. Letter case and accents do not matter. A near miss is suggested, never taken.

    Returns
    -------
    Substance
        Its public attributes are `name`, `molar_mass_kg_mol`, `boiling_point_k`, `critical_temperature_k`,
        `critical_pressure_pa`, `liquid_density_kg_m3`, `heat_of_combustion_j_kg`, `lower_flammable_limit` and
        `upper_flammable_limit`. The last three are None if it does not burn.

    References
    ----------
    `substance_properties` gives the source and status of each property.
    """
    entry = _public_entry(name)
    return build_substance(entry.key, entry.facts)


def substance_properties(name: str | int) -> "pd.DataFrame":
    """The properties of a substance of the library, each with its source and status.

    Parameters
    ----------
    name : str or int
        As for `substance`.

    Returns
    -------
    pandas.DataFrame
        A row for each property, whose name ends in its unit, with the columns `value`, `source` and `status`.
        Flammable limits are shares by volume, and a toxic probit is for mg/m³ and minutes.
        A status is "primary", "second-hand", "unverified" or "our assumption".
    """
    import pandas as pd

    rows = {key: in_english(vars(fact)) for key, fact in _public_entry(name).facts.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("property")


def list_substances() -> "pd.DataFrame":
    """The substances of the library.

    Returns
    -------
    pandas.DataFrame
        A row for each name, with the columns `french`, `cas`, `un_numbers`, `flammable` and `toxic`.
        `toxic` says whether the library has a toxic probit for it, not whether it is harmless.
    """
    import pandas as pd

    rows = {
        key: (
            entry.french,
            entry.cas,
            entry.un_numbers,
            "flame" in entry.facts,
            "toxic_probit" in entry.facts,
        )
        for key, entry in substance_library().items()
    }
    columns = ["french", "cas", "un_numbers", "flammable", "toxic"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("substance")


def _public_entry(name: object) -> Entry:
    if not isinstance(name, str | Integral):
        raise QraError("{value!r} is not a substance's name, CAS number or UN number.", value=name)
    return find_substance(str(name))


def build_substance(name: str, facts: Mapping[str, Fact]) -> Substance:
    """A substance from its properties, which must be complete and agree with each other.

    The vapour-pressure curve always passes through the boiling and critical points given here.
    """
    for key in facts:
        if key not in PROPERTIES:
            raise QraError(
                "'{key}' is not a property of a substance. {cure}", key=key, cure=suggestion(key, PROPERTIES)
            )
    values = {key: _checked(key, fact.value) for key, fact in facts.items() if fact.value is not None}
    needed = [field.name for field in fields(Substance) if field.default is MISSING and field.name != "name"]
    if missing := [key for key in needed if key not in values]:
        raise QraError(
            "{name} lacks {names}. Give each, or start from a library substance.",
            name=name,
            names=listing(missing),
        )
    for group in _TOGETHER:
        missing = [key for key in group if key not in values]
        if 0 < len(missing) < len(group):
            raise QraError(
                "{name} lacks {names}. Give all of {group}, or none.",
                name=name,
                names=listing(missing),
                group=listing(group),
            )
    for group in _RISING:
        for low, high in pairwise(key for key in group if key in values):
            if values[low] >= values[high]:
                raise QraError(
                    "{low} of {name}, {low_value:g}, is not below its {high}, {high_value:g}. Correct one of "
                    "them.",
                    low=low,
                    name=name,
                    low_value=values[low],
                    high=high,
                    high_value=values[high],
                )
    built = Substance(name=name, **values)
    _check_physics(built)
    return built


def _folded(text: str) -> str:
    plain = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", str(text)).casefold()).replace("sulph", "sulf")
    return re.sub(r"^(?:un|onu)?(\d{4})$", r"un\1", re.sub(r"^cas(?=\d)", "", plain))


@cache
def _index() -> dict[str, dict[str, str]]:
    """From a folded name to the keys that it fits, each with that name as it is written."""
    index: dict[str, dict[str, str]] = {}
    for key, entry in substance_library().items():
        numbers = (entry.cas, *(f"UN {number}" for number in entry.un_numbers))
        for name in (key, entry.english, entry.french, *entry.other_names, *numbers):
            index.setdefault(_folded(name), {}).setdefault(key, name)
    return index


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def _constants(key: str, value: Any, names: str) -> tuple[float, ...]:
    if not isinstance(value, Mapping) or set(value) != set(names) or not all(map(_is_number, value.values())):
        raise QraError(
            "{key} is {value!r}. Give exactly three numbers, named {names}.",
            key=key,
            value=value,
            names=listing(names),
        )
    return tuple(float(value[name]) for name in names)


def _checked(key: str, value: Any) -> Any:
    if key == "caution":
        return value if isinstance(value, str) else str(value)
    if key == "vapour_pressure_shape":
        return _constants(key, value, "bcd")
    if key == "toxic_probit":
        probit = Probit(*_constants(key, value, "abn"))
        if probit.b <= 0 or probit.n <= 0:
            raise QraError("toxic_probit must rise with the dose. Give b and n above 0.")
        return probit
    if key in CHOICES:
        require_choice(key, value, CHOICES[key])
        return value
    low, high = BOUNDS[key]
    if not _is_number(value) or not low <= value <= high:
        raise QraError(
            "{key} is {value!r}. Check its unit, and give a number from {low:g} to {high:g}.",
            key=key,
            value=value,
            low=low,
            high=high,
        )
    return float(value)


def _check_physics(substance: Substance) -> None:
    name, boiling_k, critical_k = substance.name, substance.boiling_point_k, substance.critical_temperature_k
    # Real substances lie between 0.5 and 0.85; a point typed in °C seldom does.
    if not 0.35 <= boiling_k / critical_k <= 0.95:
        raise QraError(
            "{name} cannot boil at {boiling_k:g} K with a critical point of {critical_k:g} K. Give both in "
            "kelvins.",
            name=name,
            boiling_k=boiling_k,
            critical_k=critical_k,
        )
    capacity, ratio = substance.gas_heat_capacity_j_kg_k, substance.heat_capacity_ratio
    difference = capacity * (1 - 1 / ratio) * substance.molar_mass_kg_mol / GAS_CONSTANT_J_MOL_K
    if not 0.5 <= difference <= 2:
        raise QraError(
            "the gas_heat_capacity_j_kg_k, heat_capacity_ratio and molar_mass_kg_mol of {name} disagree: cp "
            "− cv is {difference:.2g} times the gas constant. Correct one of them.",
            name=name,
            difference=difference,
        )
    kelvins = [critical_k - (critical_k - 0.6 * boiling_k) * step / 40 for step in range(41)]
    try:
        pressures = [substance.vapour_pressure_pa(kelvin) for kelvin in kelvins]
    except OverflowError:
        pressures = [math.inf, math.inf]
    if any(colder >= warmer for warmer, colder in pairwise(pressures)):
        raise QraError(
            "the vapour pressure of {name} does not rise with temperature. Check its boiling and critical "
            "points, or set vapour_pressure_shape to null.",
            name=name,
        )
