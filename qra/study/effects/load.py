"""Every effect of a study as footprints, whatever its model."""

import re
from collections.abc import Mapping, Sequence

from qra.core.compiled import in_parallel
from qra.core.messages import Message, listing
from qra.effects.footprint import Effect
from qra.effects.hazards import Hazard
from qra.effects.models.parameters import EffectSpec
from qra.io.document import InputLocation
from qra.library.effect_specs import depends_on_weather
from qra.schema.effects import ImportedSection, PhysicalSection
from qra.schema.study import StudySection
from qra.study.effects.imported import build_imported_effect
from qra.study.effects.physics import Physics
from qra.study.effects.typed import build_typed_effect
from qra.study.plausibility import warn_of_reach

ANY_WEATHER = "D5"  # for models that take only the air's temperature, humidity and pressure
# By place and wording, then by effect and weather class.
Notices = dict[tuple[InputLocation, str], dict[tuple[str, str | None], str]]


def build_effects(
    spec: StudySection, physical: Mapping[str, EffectSpec], physics: Physics
) -> dict[str, Effect]:
    effects = {
        name: typed_effect(spec, name, physics)
        for name, section in spec.effects.items()
        if not isinstance(section, PhysicalSection)
    }
    found = build_hazards(list(physical.values()), physics.weather.rose.classes, physics)
    for name, hazards in zip(physical, found, strict=True):
        effects[name] = {weather: hazard.footprint for weather, hazard in hazards.items()}
        physics.hazards[name] = hazards
    return effects


def typed_effect(spec: StudySection, name: str, physics: Physics) -> Effect:
    """An effect of zones, of a profile or of an imported field."""
    section = spec.effects[name]
    assert not isinstance(section, PhysicalSection)
    if isinstance(section, ImportedSection):
        return build_imported_effect(name, section, physics)
    effect = build_typed_effect(physics.document, name, section, physics.weather.rose)
    warn_of_reach(
        physics.document, ("effects", name), max(footprint.reach_m for footprint in effect.values())
    )
    return effect


def build_hazards(
    effects: Sequence[EffectSpec], classes: Sequence[str], physics: Physics
) -> list[dict[str | None, Hazard]]:
    """Each effect's hazard in each weather class, or under None if the weather does not matter."""
    notices: Notices = {}
    every = []
    for effect in effects:
        found: dict[str | None, Hazard] = {}
        for weather in classes if depends_on_weather(effect) else [None]:
            with physics.weather.origin.located():
                atmosphere = physics.weather.atmosphere(weather or ANY_WEATHER)
            found[weather] = physics.build_hazard(effect, atmosphere)
            for notice in found[weather].models_used.notices:
                wording = without_numbers(notice)
                notices.setdefault((effect.origin, wording), {}).setdefault((effect.label, weather), notice)
        every.append(found)
    hazards = [hazard for found in every for hazard in found.values()]
    list(in_parallel(lambda hazard: hazard.footprint, hazards))
    for effect, found in zip(effects, every, strict=True):
        reach_m = max(hazard.footprint.reach_m for hazard in found.values())
        if not effect.label:
            warn_of_reach(effect.origin.document, effect.origin.key, reach_m)
        elif not reach_m:
            effect.origin.warn(
                "{label} kills nobody at any distance. Check the cargo's `load`.", label=effect.label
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
        notice = next(iter(texts.values()))
        if len(set(texts.values())) > 1:
            notice = Message("{notice} (in the first of these cases)", notice=notice)
        if 0 < len(weathers) < class_count:
            notice = Message("in {classes}, {notice}", classes=listing(weathers), notice=notice)
        if labels:
            notice = Message("for {names}, {notice}", names=listing(labels), notice=notice)
        origin.warn(notice + ".")
