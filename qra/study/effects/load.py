"""Every effect of a study as footprints, whatever its model."""

import re
from collections.abc import Mapping, Sequence

from qra.core.compiled import in_parallel
from qra.core.messages import Message, listing
from qra.effects.footprint import Effect
from qra.effects.hazards import Hazard
from qra.io.document import InputLocation
from qra.library.effect_specs import EffectSpec, depends_on_weather
from qra.schema.effects import ImportedSection, PhysicalSection
from qra.schema.study import StudySection
from qra.study.effects.imported import build_imported_effect
from qra.study.effects.models import build_hazard
from qra.study.effects.physics import Physics
from qra.study.effects.typed import build_typed_effect
from qra.study.plausibility import warn_of_reach

ANY_WEATHER = "D5"  # for models that take only the air's temperature, humidity and pressure
Notices = dict[
    tuple[InputLocation, str], dict[tuple[str, str | None], str]
]  # by place and wording; by effect and class


def build_effects(
    spec: StudySection, recipes: Mapping[str, EffectSpec], physics: Physics
) -> dict[str, Effect]:
    effects = {
        name: typed_effect(spec, name, physics)
        for name, one in spec.effects.items()
        if not isinstance(one, PhysicalSection)
    }
    found = hazards_of(list(recipes.values()), physics.weather.rose.classes, physics)
    for name, hazards in zip(recipes, found, strict=True):
        effects[name] = {weather: hazard.footprint for weather, hazard in hazards.items()}
        physics.hazards[name] = hazards
    return effects


def typed_effect(spec: StudySection, name: str, physics: Physics) -> Effect:
    """Zones, a profile or an imported field."""
    section = spec.effects[name]
    assert not isinstance(section, PhysicalSection)
    if isinstance(section, ImportedSection):
        return build_imported_effect(name, section, physics)
    effect = build_typed_effect(physics.document, name, section, physics.weather.rose)
    warn_of_reach(physics.document, ("effects", name), max(one.reach_m for one in effect.values()))
    return effect


def hazards_of(
    recipes: Sequence[EffectSpec], classes: Sequence[str], physics: Physics
) -> list[dict[str | None, Hazard]]:
    """Each in each class, or under None if the weather does not matter. Warns of models out of range."""
    notices: Notices = {}
    every = []
    for recipe in recipes:
        found: dict[str | None, Hazard] = {}
        for weather in classes if depends_on_weather(recipe) else [None]:
            with physics.weather.origin.located():
                atmosphere = physics.weather.atmosphere(weather or ANY_WEATHER)
            found[weather] = build_hazard(recipe, atmosphere, physics)
            for notice in found[weather].basis.notices:
                wording = without_numbers(notice)
                notices.setdefault((recipe.origin, wording), {}).setdefault((recipe.label, weather), notice)
        every.append(found)
    list(
        in_parallel(lambda hazard: hazard.footprint, (hazard for found in every for hazard in found.values()))
    )
    for recipe, found in zip(recipes, every, strict=True):
        reach_m = max(hazard.footprint.reach_m for hazard in found.values())
        if not recipe.label:
            warn_of_reach(recipe.origin.document, recipe.origin.key, reach_m)
        elif not reach_m:
            recipe.origin.warn(
                "{label} kills nobody at any distance. Check the cargo's `load`.", label=recipe.label
            )
    _warn(notices, len(classes))
    return every


def without_numbers(notice: str) -> str:
    return re.sub(r"\d[\d,.e+-]*", "", notice)


def _warn(notices: Notices, class_count: int) -> None:
    """Notices of one cargo or effect that differ only by their numbers make one warning."""
    for (origin, _), texts in notices.items():
        labels = [label for label in dict.fromkeys(label for label, _ in texts) if label]
        weathers = [weather for weather in dict.fromkeys(weather for _, weather in texts) if weather]
        where = Message("for {names}, ", names=listing(labels)) if labels else ""
        where += Message("in {names}, ", names=listing(weathers)) if 0 < len(weathers) < class_count else ""
        first = " (in the first of these cases)" if len(set(texts.values())) > 1 else ""
        origin.warn("{where}{next}{first}.", where=where, next=next(iter(texts.values())), first=first)
