"""The effect models that a study can name, each declared once with `effect_model`.

Every module of this package is imported when the models are first needed, so a model is added by adding a
file. See docs/adding-a-model.md. Reading a study's keys must not load numba: a model imports compiled
physics inside its function.
"""

from qra.effects.hazards import Hazard
from qra.effects.models.context import EffectContext
from qra.effects.models.parameters import SHIPPED, Default, DelayedParameters, Parameters, key
from qra.effects.models.registry import TankBurst, effect_model
from qra.effects.models.releases import ReleaseParameters

__all__ = [
    "SHIPPED",
    "Default",
    "DelayedParameters",
    "EffectContext",
    "Hazard",
    "Parameters",
    "ReleaseParameters",
    "TankBurst",
    "effect_model",
    "key",
]
