"""The keys of a physical effect, whether a study or the library gave them, and who has read them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from qra.core.messages import Message
from qra.io.document import Document, InputLocation
from qra.library.defaults import Defaults
from qra.schema.effects import LoadSection, PhysicalSection
from qra.schema.study import StudySection

OUTFLOW_KEYS = frozenset({"hole_mm", "rate_kg_s", "duration_s", "diameter_m", "area_m2", "pipe_diameter_mm"})
WEATHERLESS = ("fireball", "vessel_burst", "tnt_explosion")


@dataclass(eq=False)
class Setting:
    value: Any
    origin: InputLocation | None = None  # if the study gave it
    record: tuple[str, str, str] | None = (
        None  # for the list of defaults: what it is, its source and its status
    )
    was_read: bool = False


@dataclass(frozen=True, eq=False)
class EffectSpec:
    origin: InputLocation
    model: str
    settings: Mapping[str, Setting]
    label: str = ""  # for messages, where the origin does not name the effect
    own: frozenset[str] = field(default_factory=frozenset)  # the keys given for this very effect


def settings_of(origin: InputLocation, section: LoadSection) -> dict[str, Setting]:
    given = ((key, getattr(section, key)) for key in LoadSection.model_fields)
    return {key: Setting(value, origin / key) for key, value in given if value is not None}


def read_effect_specs(document: Document, spec: StudySection) -> dict[str, EffectSpec]:
    recipes = {}
    for name, section in spec.effects.items():
        if isinstance(section, PhysicalSection):
            settings = settings_of(origin := InputLocation(document, ("effects", name)), section)
            recipes[name] = EffectSpec(origin, section.model, settings, own=frozenset(settings))
    return recipes


def is_sizeless(recipe: EffectSpec) -> bool:
    return recipe.model == "pool_fire" and not recipe.settings.keys() & (
        OUTFLOW_KEYS | {"mass_kg", "volume_m3", "bund_area_m2"}
    )


def depends_on_weather(recipe: EffectSpec) -> bool:
    return recipe.model not in WEATHERLESS


class Keys:
    """Reads a recipe. A key that the study gave and no model reads is an error, not a silent nothing."""

    def __init__(self, recipe: EffectSpec, defaults: Defaults) -> None:
        self.recipe, self._defaults = recipe, defaults
        self._read: set[str] = set()

    def __contains__(self, key: str) -> bool:
        return key in self.recipe.settings

    def get(self, key: str) -> Any:
        if (setting := self.recipe.settings.get(key)) is None:
            return None
        setting.was_read = True
        self._read.add(key)
        if setting.record:
            self._defaults.note(setting.record[0], setting.value, *setting.record[1:])
        return setting.value

    def or_default(self, key: str) -> Any:
        return self.get(key) if key in self else self._defaults.take("effect", key)

    def need(self, key: str, reason: str) -> Any:
        if key not in self:
            raise self.error(key, "this key is missing. Add it: {reason} needs it.", reason=reason)
        return self.get(key)

    def error(self, key: str, template: str, /, **fields: Any) -> Exception:
        message = Message(template, **fields)
        setting, label = self.recipe.settings.get(key), self.recipe.label
        origin = (
            setting.origin
            if setting and setting.origin
            else self.recipe.origin
            if label
            else self.recipe.origin / key
        )
        return origin.error(
            Message("for {label}, {key}: {message}", label=label, key=key, message=message)
            if label
            else message
        )

    def refuse_unread(self, but: Collection[str]) -> None:
        for key in sorted(self.recipe.own - self._read - set(but)):
            used = ", ".join(sorted(self._read))
            raise self.error(
                key,
                "this {model} makes no use of this key, given {used}. Remove it.",
                model=self.recipe.model,
                used=used,
            )
