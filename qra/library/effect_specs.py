"""The physical effects of a study, as the values of their keys."""

from qra.effects.models.parameters import EffectSpec, Setting
from qra.effects.models.registry import effect_models
from qra.effects.models.releases import AMOUNT_KEYS, OUTFLOW_KEYS
from qra.io.document import Document, InputLocation
from qra.schema.effects import LoadSection, PhysicalSection
from qra.schema.study import StudySection


def read_settings(origin: InputLocation, section: LoadSection) -> dict[str, Setting]:
    return {
        key: Setting(value, origin / key) for key, value in section if value is not None and key != "model"
    }


def read_effect_specs(document: Document, spec: StudySection) -> dict[str, EffectSpec]:
    effects = {}
    for name, section in spec.effects.items():
        if isinstance(section, PhysicalSection):
            settings = read_settings(origin := InputLocation(document, ("effects", name)), section)
            effects[name] = EffectSpec(origin, section.model, settings, own=frozenset(settings))
    return effects


def is_sizeless(effect: EffectSpec) -> bool:
    """Whether the effect takes its size from the area of a site where it happens."""
    sizes = effect.settings.keys() & {*OUTFLOW_KEYS, *AMOUNT_KEYS, "bund_area_m2"}
    return effect_models()[effect.model].fills_area and not sizes


def depends_on_weather(effect: EffectSpec) -> bool:
    return effect_models()[effect.model].uses_weather
