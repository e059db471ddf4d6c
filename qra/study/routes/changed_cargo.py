"""One of the library's cargoes with a study's changes: its effects and its bow-tie."""

from collections.abc import Collection

from qra.core.errors import QraError, suggestion
from qra.core.messages import listing
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.frequency.bowtie.values import Value, lookups_in
from qra.io.document import InputLocation
from qra.library.accident_rates import HIGHEST_RELEASE_RATE
from qra.library.cargoes import LibraryCargo, cargo_library, find_cargo
from qra.library.effect_specs import OUTFLOW_KEYS, EffectSpec, Setting, settings_of
from qra.library.substances import find_substance
from qra.schema.bowties import BowtieSection
from qra.schema.study import CargoSection
from qra.study.bowties.load import build_engine

AMOUNTS = frozenset({"mass_kg", "volume_m3"})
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
        self._load = self._recorded(name, settings_of(origin / "load", section.load)) if section.load else {}
        self._modes: dict[str, None] = {}

    def recipes(self, carriage: LibraryCargo) -> dict[str, EffectSpec]:
        """By the name that the library's bow-tie gives each effect."""
        effects, given, recipes = carriage.effects(), self._section.effects or {}, {}
        for effect in given.keys() - effects.keys():
            raise (self._origin / "effects" / effect).error(
                "this cargo has no such effect. {cure}", cure=suggestion(effect, effects)
            )
        for effect, (model, scenario) in effects.items():
            label = " ".join([self._name, *([carriage.mode] if carriage.mode != "road" else []), effect])
            own = (
                self._recorded(label, settings_of(self._origin / "effects" / effect, given[effect]))
                if effect in given
                else {}
            )
            # The load says what the tank holds, so a spill of 5 m³ stays one.
            settings = (
                _replaced(carriage.load(), {key: one for key, one in self._load.items() if key in AMOUNTS})
                | scenario
            )
            # A hole is for the effects that have one: it must not turn a burst into a leak.
            suited = {
                key: one
                for key, one in self._load.items()
                if key not in AMOUNTS
                and (key not in OUTFLOW_KEYS or key in settings or REPLACES.get(key) in settings)
            }
            recipes[effect] = EffectSpec(
                self._origin, model, _replaced(_replaced(settings, suited), own), label, frozenset(own)
            )
        self._warn_of_load(carriage, recipes)
        return recipes

    def engine(
        self, carriage: LibraryCargo, title: str, with_a_rate: bool, effects: Collection[str]
    ) -> tuple[CompiledBowtie, list[EffectSpec]]:
        """`effects` are the study's own. Also, the recipes of the effects that the bow-tie leads to."""
        recipes = self.recipes(carriage)
        labels = {effect: recipe.label for effect, recipe in recipes.items()}
        for name in (one for one in effects if one.casefold() in map(str.casefold, labels.values())):
            raise self._origin.document.error(
                ("effects", name), "the library has an effect of this name. Rename it."
            )
        under = [
            *carriage.layers(with_a_rate),
            (self._origin, BowtieSection(effects=labels)),
        ]
        changes = self._section.changes or BowtieSection()
        engine = build_engine(title, self._origin / "changes", changes, [*effects, *labels.values()], under)
        for effect in (one for one in self._section.effects or {} if labels[one] not in engine.effects):
            raise (self._origin / "effects" / effect).error(
                "no branch leads to this effect any more. Remove these keys."
            )
        cause = engine.bowtie.causes.get("release over 100 kg")
        if cause and cause.unit == "per_vehicle_km" and _highest(cause.rate) > 10 * HIGHEST_RELEASE_RATE:
            cause.origin.warn(
                "this is the size of a rate of accidents, few of which release anything. If it is one, "
                "give it to the route as `accidents_per_vehicle_km`."
            )
        return engine, [recipe for recipe in recipes.values() if recipe.label in engine.effects]

    def refuse_unread_load(self) -> None:
        """Once all its effects have been computed."""
        for key in (key for key, setting in self._load.items() if not setting.was_read):
            raise (self._origin / "load" / key).error(
                "no effect of this cargo makes use of `{key}`. `qra library` shows what each takes, such as "
                "a pool of a stated size: change that under `effects`.",
                key=key,
            )

    def _warn_of_load(self, carriage: LibraryCargo, recipes: dict[str, EffectSpec]) -> None:
        self._modes[carriage.mode] = None
        if len(self._modes) > 1 and (amount := min(AMOUNTS & self._load.keys(), default=None)):
            (self._origin / "load" / amount).warn(
                "this one load holds by {names}. For a load by each mode, name a cargo for each, with "
                "`library: {cargo}`.",
                names=listing(self._modes),
                cargo=carriage.cargo,
            )
        if carriage.mode == "pipeline" and not {"pipe_diameter_mm", "pressure_barg"} <= self._load.keys():
            typical = {key: one.value for key, one in carriage.load().items()}
            self._origin.warn(
                "the library's is a typical line, of {pipe_diameter_mm} mm at {pressure_barg} barg. Give "
                "your `pipe_diameter_mm` and `pressure_barg` in the cargo's `load`.",
                pipe_diameter_mm=typical["pipe_diameter_mm"],
                pressure_barg=typical["pressure_barg"],
            )
        if "substance" not in self._load:
            return
        try:
            entry = find_substance(self._load["substance"].value)
        except QraError:
            return  # the study's own, or an error that comes with the effects
        origin, ready = self._origin / "load" / "substance", find_cargo(entry.key)
        if "toxic_probit" in entry.facts and all(one.model != "toxic_cloud" for one in recipes.values()):
            origin.warn(
                "{key} is toxic, and the scenarios of {cargo} have no toxic cloud.",
                key=entry.key,
                cargo=carriage.cargo,
            )
        elif (
            ready
            and cargo_library()[ready].get(carriage.mode, {}).get("parts", carriage.parts) != carriage.parts
        ):
            origin.warn(
                "this keeps the scenarios of {cargo}. The library's {ready} has others.",
                cargo=carriage.cargo,
                ready=ready,
            )

    @staticmethod
    def _recorded(what: str, settings: dict[str, Setting]) -> dict[str, Setting]:
        """So that a reader of the report sees what took a default's place."""
        for key, setting in settings.items():
            setting.record = f"{what}: {key}", "the study", "user's value"
        return settings


def _replaced(settings: dict[str, Setting], changes: dict[str, Setting]) -> dict[str, Setting]:
    dropped = {REPLACES.get(key) for key in changes}
    return {key: one for key, one in settings.items() if key not in dropped} | changes


def _highest(value: Value) -> float:
    numbers = [value, *(one for lookup in lookups_in(value) for one in (*lookup.choices, lookup.default))]
    return max((one for one in numbers if isinstance(one, float)), default=0.0)
