"""One of the library's cargoes with a study's changes: its effects and its bow-tie."""

from collections.abc import Collection

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, Term, listing, located
from qra.effects.models.parameters import EffectSpec, Setting
from qra.effects.models.registry import effect_models
from qra.effects.models.releases import AMOUNT_KEYS, OUTFLOW_KEYS
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.values import Value, lookups_in
from qra.io.document import InputLocation
from qra.library.accident_rates import HIGHEST_RELEASE_RATE
from qra.library.cargoes import LibraryCargo, cargo_library, find_cargo
from qra.library.effect_specs import read_settings
from qra.library.substances import find_substance
from qra.schema.bowties import BowtieSection
from qra.schema.effects import LoadSection
from qra.schema.study import CargoSection
from qra.study.bowties.load import compile_bowtie

# A key that the study gives takes the place of the library's other ways to say the same.
REPLACES = {
    "mass_kg": "volume_m3",
    "volume_m3": "mass_kg",
    "diameter_m": "area_m2",
    "area_m2": "diameter_m",
    "rate_kg_s": "hole_mm",
}


class ChangedCargo:
    def __init__(self, origin: InputLocation, name: str, section: CargoSection) -> None:
        self._origin, self._name, self._section = origin, name, section
        shown = Term(name, "cargo") if name in cargo_library() else name
        self._load = _read(origin / "load", section.load, shown)
        self._modes: dict[str, None] = {}

    def effect_specs(self, cargo: LibraryCargo) -> dict[str, EffectSpec]:
        """The cargo's effects, by the names that the library's bow-tie gives them."""
        effects, given, specs = cargo.effects(), self._section.effects or {}, {}
        for effect in given.keys() - effects.keys():
            raise (self._origin / "effects" / effect).error(
                "this cargo has no such effect. {cure}", cure=suggestion(effect, effects)
            )
        prefix = self._name if cargo.mode == "road" else f"{self._name} {cargo.mode}"
        for effect, (model, scenario) in effects.items():
            label = f"{prefix} {effect}"
            own = _read(self._origin / "effects" / effect, given.get(effect), label)
            # The load says what the tank holds, so a spill of 5 m³ stays one.
            amounts = {key: setting for key, setting in self._load.items() if key in AMOUNT_KEYS}
            settings = _replaced(cargo.load(), amounts) | scenario
            # A hole is for the effects that have one: it must not turn a burst into a leak.
            suited = {
                key: setting
                for key, setting in self._load.items()
                if key not in AMOUNT_KEYS
                and (key not in OUTFLOW_KEYS or key in settings or REPLACES.get(key) in settings)
            }
            specs[effect] = EffectSpec(
                self._origin, model, _replaced(_replaced(settings, suited), own), label, frozenset(own)
            )
        self._warn_of_load(cargo, specs)
        return specs

    def compile(
        self, cargo: LibraryCargo, title: str, with_a_rate: bool, effects: Collection[str]
    ) -> tuple[CompiledBowtie, list[EffectSpec]]:
        """The bow-tie, and the library's effects that it leads to. `effects` are the study's own."""
        specs = self.effect_specs(cargo)
        labels = {effect: spec.label for effect, spec in specs.items()}
        for name in (name for name in effects if name.casefold() in map(str.casefold, labels.values())):
            raise self._origin.document.error(
                ("effects", name), "the library has an effect of this name. Rename it."
            )
        under = [*cargo.layers(with_a_rate), (self._origin, BowtieSection(effects=labels))]
        changes = self._section.changes or BowtieSection()
        compiled = compile_bowtie(
            title, self._origin / "changes", changes, [*effects, *labels.values()], under
        )
        for effect in self._section.effects or {}:
            if labels[effect] not in compiled.effects:
                raise (self._origin / "effects" / effect).error(
                    "no branch leads to this effect any more. Remove these keys."
                )
        cause = compiled.bowtie.causes.get("release over 100 kg")  # not translated
        if cause and cause.unit == "per_vehicle_km" and _highest(cause.rate) > 10 * HIGHEST_RELEASE_RATE:
            cause.origin.warn(
                "this is the size of a rate of accidents, few of which release anything. If it is one, "
                "give it to the route as `accidents_per_vehicle_km`."
            )
        return compiled, [spec for spec in specs.values() if spec.label in compiled.effects]

    def refuse_unread_load(self) -> None:
        """Call this once all the cargo's effects have been computed."""
        for key in (key for key, setting in self._load.items() if not setting.was_read):
            raise (self._origin / "load" / key).error(
                "no effect of this cargo makes use of `{key}`. `qra library` shows what each takes, such as "
                "a pool of a stated size: change that under `effects`.",
                key=key,
            )

    def _warn_of_load(self, cargo: LibraryCargo, specs: dict[str, EffectSpec]) -> None:
        self._modes[cargo.mode] = None
        if len(self._modes) > 1 and (amount := min(AMOUNT_KEYS & self._load.keys(), default=None)):
            (self._origin / "load" / amount).warn(
                "this one load holds by {names}. For a load by each mode, name a cargo for each, with "
                "`library: {cargo}`.",
                names=listing(map(Term, self._modes)),
                cargo=cargo.cargo,
            )
        if cargo.mode == "pipeline" and not {"pipe_diameter_mm", "pressure_barg"} <= self._load.keys():
            typical = {key: setting.value for key, setting in cargo.load().items()}
            self._origin.warn(
                "the library's is a typical line, of {diameter} mm at {pressure} barg. Give "
                "your `pipe_diameter_mm` and `pressure_barg` in the cargo's `load`.",
                diameter=typical["pipe_diameter_mm"],
                pressure=typical["pressure_barg"],
            )
        if "substance" not in self._load:
            return
        try:
            entry = find_substance(self._load["substance"].value)
        except QraError:
            return  # the study's own, or an error that comes with the effects
        origin, ready = self._origin / "load" / "substance", find_cargo(entry.key)
        has_toxic_effect = any(effect_models()[effect.model].is_toxic for effect in specs.values())
        if "toxic_probit" in entry.facts and not has_toxic_effect:
            origin.warn(
                "{substance} is toxic, and the scenarios of {cargo} have no toxic cloud.",
                substance=entry.key,
                cargo=cargo.cargo,
            )
        elif ready and cargo_library()[ready].get(cargo.mode, {}).get("parts", cargo.parts) != cargo.parts:
            origin.warn(
                "this keeps the scenarios of {cargo}. The library's {ready} has others.",
                cargo=cargo.cargo,
                ready=ready,
            )


def _read(origin: InputLocation, section: LoadSection | None, what: str) -> dict[str, Setting]:
    """The study's settings, recorded so that a reader of the report sees what took a default's place."""
    settings = read_settings(origin, section) if section else {}
    for key, setting in settings.items():
        setting.record = located(what, "{key}", key=key), Message("the study"), "user's value"
    return settings


def _replaced(settings: dict[str, Setting], changes: dict[str, Setting]) -> dict[str, Setting]:
    dropped = {REPLACES.get(key) for key in changes}
    return {key: setting for key, setting in settings.items() if key not in dropped} | changes


def _highest(value: Value) -> float:
    numbers = [
        value,
        *(choice for lookup in lookups_in(value) for choice in (*lookup.choices, lookup.default)),
    ]
    return max((number for number in numbers if isinstance(number, float)), default=0.0)
