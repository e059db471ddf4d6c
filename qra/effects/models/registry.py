"""The declaration of an effect model: all that the rest of qra knows of it."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Collection
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from qra.effects.hazards import Hazard
from qra.effects.models.context import EffectContext
from qra.effects.models.parameters import Key, Parameters
from qra.effects.models.releases import ReleaseParameters
from qra.effects.substance import Substance

Function = TypeVar("Function", bound=Callable[[Any, EffectContext], Hazard])
LeakFate = Literal["fire", "toxic", "flash_fire", "explosion"]
InTunnel = LeakFate | Literal["charge", "impossible"]
Delay = Literal["fire", "flammable_cloud", "toxic_cloud"]  # under `delays_s` in data/assumptions.yaml
LEAK_FATES = get_args(LeakFate)
TYPED_MODELS = ("zones", "profile", "imported")  # which a study describes by their results
_DELAYS: dict[object, Delay] = {
    "fire": "fire",
    "charge": "fire",
    "flash_fire": "flammable_cloud",
    "explosion": "flammable_cloud",
    "toxic": "toxic_cloud",
}


class TankBurst(NamedTuple):
    """A tank that bursts in a tunnel."""

    substance: Substance
    mass_kg: float
    burning_kg: float  # what does not burn is a toxic cloud, if the substance has a probit
    pressure_pa: float  # absolute
    is_gas: bool
    volume_m3: float | None = None  # None for the volume that the mass needs
    liquid_temperature_k: float | None = None  # None for its boiling point at that pressure


# From the parameters, the context and the hazard in the open air.
TunnelFunction = Callable[[Any, EffectContext, Hazard], TankBurst | InTunnel]


@dataclass(frozen=True, eq=False)
class EffectModel:
    """A declared model. `effect_model` describes the fields."""

    name: str
    function: Callable[[Any, EffectContext], Hazard]
    parameters: type[Parameters]
    uses_weather: bool
    in_tunnel: InTunnel | TunnelFunction
    unused_properties: Collection[str]
    delay: Delay
    fills_area: bool

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    @property
    def is_toxic(self) -> bool:
        return self.delay == "toxic_cloud"

    def check_hazard(self, hazard: Hazard, in_tunnel: object) -> None:
        """Refuse a hazard that contradicts what the model says that it is inside a tunnel."""
        if not isinstance(hazard, Hazard):
            raise TypeError(f"{self.name}: return a Hazard, such as that of `blast_hazard` or `fire_hazard`")
        if in_tunnel in _DELAYS and (in_tunnel == "toxic") != (hazard.toxic_dose is not None):
            raise TypeError(
                f"{self.name}: `in_tunnel` is 'toxic' if, and only if, its hazard is a toxic cloud"
            )


DECLARED: dict[str, EffectModel] = {}


def effect_model(
    name: str,
    *,
    uses_weather: bool,
    in_tunnel: InTunnel | TunnelFunction,
    unused_properties: Collection[str],
    delay: Delay | None = None,
    fills_area: bool = False,
) -> Callable[[Function], Function]:
    """Declare `function(parameters, context) -> Hazard` as the effect model that a study calls `name`.

    The annotation of `parameters`, a subclass of `Parameters`, gives the model's keys. The first line of the
    function's docstring describes it on the reference page. A faulty declaration raises `TypeError`.

    Parameters
    ----------
    uses_weather : Whether the wind or the stability matter. If not, it is computed once, in class D5.
    in_tunnel : What it is inside a tunnel. "fire", "toxic", "flash_fire" and "explosion" are the fates of a
        leak, which its `ReleaseParameters` describe. "charge" is the `tnt_kg` among its hazard's facts.
        "impossible" refuses a study that has it in a tunnel. A function of the parameters, the context and
        the hazard in the open returns a `TankBurst`, or one of these words.
    unused_properties : The properties of a substance that play no part, and that the report does not list.
    delay : How long a queue of road users builds before it comes: as for a "fire", a "flammable_cloud" or a
        "toxic_cloud". A leak has that of its fate and a charge that of a fire; any other model must say.
    fills_area : Whether an effect that is given no size takes, as `area_m2`, the area of a site's equipment.
    """

    def declare(function: Function) -> Function:
        first = next(iter(inspect.signature(function, eval_str=True).parameters.values())).annotation
        if not (isinstance(first, type) and issubclass(first, Parameters)):
            raise TypeError(f"{name}: annotate its first argument with a subclass of Parameters")
        if not callable(in_tunnel) and in_tunnel not in (*_DELAYS, "impossible"):
            raise TypeError(f"{name}: `in_tunnel` is a function, 'impossible' or one of {list(_DELAYS)}")
        if (queue := delay or _DELAYS.get(in_tunnel)) is None or queue not in get_args(Delay):
            raise TypeError(f"{name}: give `delay`, as one of {get_args(Delay)}")
        model = EffectModel(
            name, function, first, uses_weather, in_tunnel, unused_properties, queue, fills_area
        )
        _check(model)
        DECLARED[name] = model
        return function

    return declare


def _check(model: EffectModel) -> None:
    name, keys = model.name, model.parameters.keys
    # A notebook may declare the same function again.
    others = [other for other in DECLARED.values() if (other.name, _place(other)) != (name, _place(model))]
    if name in (*TYPED_MODELS, *(other.name for other in others)):
        raise TypeError(f"{name}: another model has this name")
    for other in others:
        for shared in keys.keys() & other.parameters.keys.keys():
            if keys[shared] is not other.parameters.keys[shared]:
                raise TypeError(f"{name}: {other.name} declares the key {shared}. Inherit it, or rename it")
    if unknown := set(model.unused_properties) - {field.name for field in fields(Substance)}:
        raise TypeError(f"{name}: `unused_properties` lists {sorted(unknown)}, which no substance has")
    if model.fills_area and "area_m2" not in keys:
        raise TypeError(f"{name}: a model that fills an area needs the key area_m2")
    if model.in_tunnel in LEAK_FATES:
        if not issubclass(model.parameters, ReleaseParameters):
            raise TypeError(f"{name}: a leak in a tunnel needs the keys of ReleaseParameters")
        for own in keys.keys() - ReleaseParameters.keys.keys() - {"delay_s"}:
            if not keys[own].open_air_only:
                raise TypeError(f"{name}: a leak in a tunnel ignores {own}, so declare it `open_air_only`")


def _place(model: EffectModel) -> tuple[str, str]:
    return model.function.__module__, model.function.__qualname__


@cache
def _import_families() -> None:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)], f"{__package__}."):
        importlib.import_module(module.name)


def effect_models() -> dict[str, EffectModel]:
    """Every model by its name: qra's own by file, whichever was imported first, and then any others."""
    _import_families()

    def rank(model: EffectModel) -> tuple[bool, str]:
        return not model.function.__module__.startswith("qra."), model.function.__module__

    return {model.name: model for model in sorted(DECLARED.values(), key=rank)}


def model_keys() -> dict[str, Key]:
    """The keys of all the models. They share one set of names, since a cargo's load serves several."""
    return {name: key for model in effect_models().values() for name, key in model.parameters.keys.items()}
