"""What all the physical effects of a study share: its substances, its air and its rules of lethality."""

import math
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, Term, listing, located
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, STANDARD_PRESSURE_PA, Atmosphere
from qra.effects.hazards import Hazard
from qra.effects.models import EffectContext
from qra.effects.models.parameters import EffectSpec
from qra.effects.models.registry import effect_models
from qra.effects.probit import Probit
from qra.effects.substance import Substance
from qra.effects.vulnerability import Vulnerability
from qra.io.document import Document, InputLocation, LocatedError, shipped
from qra.library.defaults import Defaults
from qra.library.substances import PROPERTIES, Fact, build_substance, find_substance, substance_library
from qra.schema.effects import ProbitSection
from qra.schema.study import StudySection
from qra.schema.validation import forbid
from qra.study.weather import LoadedWeather

# An exposure, and wide bounds on the intensity that then kills half. Constants for another unit fall outside.
HALF_DIE = {"heat": (20, 2000, 200_000, "W/m²"), "blast": (1, 3000, 900_000, "Pa")}
THE_STUDY = Message("the study")  # the source of a value that the user gave


def mg_m3_per_ppm(molar_mass_kg_mol: float, air_temperature_k: float) -> float:
    """The factor in the ambient air, whatever the temperature of the release."""
    return molar_mass_kg_mol * STANDARD_PRESSURE_PA / (GAS_CONSTANT_J_MOL_K * air_temperature_k)


class Physics:
    def __init__(
        self, document: Document, spec: StudySection, weather: LoadedWeather, defaults: Defaults
    ) -> None:
        self.document, self.weather, self.defaults, self._spec = document, weather, defaults, spec
        self.vulnerability = _StudyVulnerability(document, spec, defaults)
        self.hazards: dict[str, Mapping[str | None, Hazard]] = {}  # by effect and class, once built
        self._results: dict[tuple[Any, ...], Any] = {}
        self._facts: dict[str, Mapping[str, Fact]] = {}
        self._substances: dict[str, Substance] = {}
        self._unused: dict[str, InputLocation] = {}
        for name, section in spec.substances.items():
            self._define(InputLocation(document, ("substances", name)), name, section)

    def context(self, effect: EffectSpec, atmosphere: Atmosphere) -> EffectContext:
        substance = partial(self.substance, unused=effect_models()[effect.model].unused_properties)
        return EffectContext(
            atmosphere,
            self.vulnerability,
            self.defaults,
            substance,
            self.weather.warn_of_water,
            self._results,
        )

    def build_hazard(self, effect: EffectSpec, atmosphere: Atmosphere) -> Hazard:
        model = effect_models()[effect.model]
        parameters = model.parameters(effect, self.defaults)
        try:
            hazard = model.function(parameters, self.context(effect, atmosphere))
        except LocatedError:
            raise
        except QraError as error:
            message = Message("for {label}, {error}", label=effect.label, error=error)
            raise effect.origin.error(message if effect.label else error.message) from None
        model.check_hazard(hazard, model.in_tunnel)
        parameters.refuse_unread()
        # A cargo's fireball may be a pool fire, which is then computed in one class.
        if hazard.turns and not model.uses_weather and not parameters.is_of_cargo:
            raise TypeError(f"{model.name}: its hazard turns with the wind, so declare `uses_weather=True`")
        self.defaults.note_models(hazard.models_used)
        return hazard

    def substance(self, text: str, unused: Collection[str]) -> Substance:
        """A substance, whose properties are noted among the defaults, apart from the `unused` ones."""
        name = text if text in self._substances else find_substance(text).key
        if name not in self._substances:
            self._facts[name] = find_substance(text).facts
            self._substances[name] = build_substance(name, self._facts[name])
        self._unused.pop(name, None)
        shown = Term(name, "substance") if name in substance_library() else name
        sure: dict[tuple[str, str], list[str]] = {}
        for key, fact in self._facts[name].items():
            if key in (*unused, "caution") or fact.status == "user's value":
                continue
            if fact.status in ("unverified", "our assumption") or key == "toxic_probit":
                self.defaults.note(located(shown, "{key}", key=key), fact.value, fact.source, fact.status)
            else:
                sure.setdefault((fact.source, fact.status), []).append(key)
        for (source, status), keys in sure.items():
            self.defaults.note(located(shown, listing(keys, 99)), "", source, status)
        return self._substances[name]

    def warn_of_unused(self) -> None:
        for origin in self._unused.values():
            origin.warn("no effect has this substance, so these values do not count.")
        for kind in self._spec.vulnerability.model_fields_set - self.vulnerability.asked:
            InputLocation(self.document, ("vulnerability", kind)).warn(
                "no physical or imported effect is of this kind, so these values do not count."
            )

    def _define(self, origin: InputLocation, name: str, section: Mapping[str, Any]) -> None:
        given = dict(section)
        for key in given.keys() - {"like", *PROPERTIES}:
            raise (origin / key).error("unknown key. {cure}", cure=suggestion(key, ["like", *PROPERTIES]))
        try:
            known = find_substance(name)
        except QraError as error:
            known = None
            if "like" not in given and "molar_mass_kg_mol" not in given:
                raise origin.error(
                    "{error} For a new one, add `like`, or give all its properties.", error=error
                ) from None
        with (origin / "like").located():
            base = find_substance(str(given.pop("like"))) if "like" in given else known
        key = known.key if known else name
        if key in self._substances:
            raise origin.error("this is {key} again. Keep only one entry.", key=key)
        facts = dict(base.facts) if base else {}
        facts |= {
            prop: Fact(None if value == "none" else value, THE_STUDY, "user's value")
            for prop, value in given.items()
        }
        if isinstance(probit := given.get("toxic_probit"), dict):
            constants = self._in_mg_m3(origin / "toxic_probit", probit, facts.get("molar_mass_kg_mol"))
            facts["toxic_probit"] = Fact(constants, THE_STUDY, "user's value")
        with origin.located():
            self._substances[key] = build_substance(key, facts)
        self._facts[key], self._unused[key] = facts, origin

    def _in_mg_m3(
        self, origin: InputLocation, probit: dict[str, Any], molar_mass: Fact | None
    ) -> dict[str, Any]:
        constants = {key: value for key, value in probit.items() if key != "unit"}
        if probit.get("unit") not in ("mg/m3", "ppm"):
            raise (origin / "unit").error(
                "say which concentration these constants are for. Add `unit: mg/m3` or `unit: ppm`; time "
                "is in minutes."
            )
        numbers = [constants.get(key) for key in "abn"] + [molar_mass and molar_mass.value]
        # Anything amiss with the numbers is reported as the substance is built.
        if (
            probit["unit"] == "ppm"
            and all(isinstance(number, int | float) for number in numbers)
            and molar_mass
            and molar_mass.value > 0
        ):
            factor = mg_m3_per_ppm(molar_mass.value, self.weather.temperature_k)
            constants["a"] -= constants["b"] * constants["n"] * math.log(factor)
        return constants


class _StudyVulnerability(Vulnerability):
    """It takes each constant as it is needed, so that only those that matter are listed."""

    def __init__(self, document: Document, spec: StudySection, defaults: Defaults) -> None:
        self._origin = InputLocation(document, ("vulnerability",))
        self._section, self._defaults = spec.vulnerability, defaults
        self.asked: set[str] = set()

    def value(self, kind: str, key: str) -> float:
        self.asked.add(kind)
        given = getattr(getattr(self._section, kind), key)
        return float(self._defaults.take(kind, key) if given is None else given)

    def probit(self, kind: str) -> Probit | None:
        given, origin = getattr(self._section, kind).probit, self._origin / kind / "probit"
        if isinstance(given, ProbitSection):
            reason = Message("{kind}, whose unit is W/m² or Pa", kind=kind)
            forbid(origin.document, origin.key, given, ("unit",), reason)
            probit, (exposure, low, high, unit) = Probit(given.a, given.b, given.n), HALF_DIE[kind]
            if not low <= (half := probit.intensity(0.5, exposure)) <= high:
                raise origin.error(
                    "by these constants half die at {half:.3g} {unit}, where {low:,g} to {high:,g} is usual. "
                    "Give those for {unit}.",
                    half=half,
                    unit=unit,
                    low=low,
                    high=high,
                )
            return probit
        data = shipped("assumptions.yaml").data
        if given is None and "probit" not in data[kind]:
            return None
        name, known = given or data[kind]["probit"]["value"], data[f"{kind}_probits"]
        if name not in known:
            raise origin.error("there is no such probit. {cure}", cure=suggestion(name, known))
        return Probit(**self._defaults.take(f"{kind}_probits", name))
