"""The public source term: a burst, a leak or a steady release."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal, get_args

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.core.model_info import ModelsUsed
from qra.effects.api.defaults import assumptions
from qra.effects.api.inputs import (
    COLDEST_AIR_K,
    Atmosphere,
    check_inputs,
    check_numbers,
)
from qra.effects.api.results import Release, announced
from qra.effects.arguments import require_choice
from qra.effects.releases import release as source
from qra.effects.releases.storage import Ground, Storage, usual_storage
from qra.effects.substance import State, Substance


def release(
    substance: Substance,
    atmosphere: Atmosphere,
    *,
    mass_kg: float | None = None,
    hole_diameter_m: float | None = None,
    rate_kg_s: float | None = None,
    duration_s: float | None = None,
    state: State | None = None,
    temperature_k: float | None = None,
    pressure_pa: float | None = None,
    height_m: float | None = None,
    liquid_head_m: float | None = None,
    discharge_coefficient: float | None = None,
    surface: Literal["land", "water"] | None = None,
    bund_area_m2: float | None = None,
) -> Release:
    """A source term: the outflow, its flash and rain-out, and the vapour of any pool.

    Give `mass_kg` alone for a release all at once, `mass_kg` and `hole_diameter_m` for a leak, or `rate_kg_s`
    and `duration_s` for a steady release. Only the first 30 minutes count. An option that is left out takes
    a study's default (`qra library assumptions`), and one that would play no part is refused.

    Parameters
    ----------
    substance : Substance
        From `qra.library.substance`.
    atmosphere : Atmosphere
        It also holds for the fire or the cloud that is made from this release.
    mass_kg : float, optional
        What the vessel holds, from 0.001 to 1e9 kg.
    hole_diameter_m : float, optional
        From 0.0005 to 5 m. The hole is under the liquid, if there is any.
    rate_kg_s, duration_s : float, optional
        From 1e-6 to 1e6 kg/s, and from 0.1 to 1e7 s.
    state : {"liquid", "liquefied", "refrigerated", "gas"}, optional
        How the substance is held. By default, as it is usually carried.
    temperature_k : float, optional
        In the vessel, in kelvins. By default the air's, or the boiling point of a refrigerated liquid.
    pressure_pa : float, optional
        Absolute, in the vessel, from 1e5 to 2e8 Pa. By default the vapour pressure of a liquefied gas, or
        else the air's. A leak or a jet fire of gas needs it.
    height_m : float, optional
        Of a leak or a steady release, from 0 to 300 m. Its cloud has a notice above 10 m.
    liquid_head_m : float, optional
        The depth of liquid over the hole, from 0 to 100 m.
    discharge_coefficient : float, optional
        Of the hole, from 0.1 to 1.
    surface : {"land", "water"}, optional
        What a liquid falls on.
    bund_area_m2 : float, optional
        The largest area that a pool can cover, from 0.1 to 3e6 m².

    Returns
    -------
    Release
        To pass to `jet_fire`, `toxic_cloud` or `flash_fire`.

    References
    ----------
    Outflow: TNO Yellow Book (CPR 14E), chapter 2; second-hand. Flash: a balance of enthalpy; our assumption.
    Rain-out: Purple Book (CPR 18E) for a burst, second-hand; De Vaull and King (1992) for a jet, unverified.
    Pool: Yellow Book, chapter 3, unverified; evaporation of Mackay and Matsugu (1973), second-hand.
    """
    check_inputs(substance, atmosphere)
    size = check_numbers(
        mass_kg=mass_kg, hole_diameter_m=hole_diameter_m, rate_kg_s=rate_kg_s, duration_s=duration_s
    )
    if set(size) not in ({"mass_kg"}, {"mass_kg", "hole_diameter_m"}, {"rate_kg_s", "duration_s"}):
        raise QraError("give mass_kg alone, mass_kg and hole_diameter_m, or rate_kg_s and duration_s.")
    given: dict[str, Any] = check_numbers(
        height_m=height_m,
        liquid_head_m=liquid_head_m,
        discharge_coefficient=discharge_coefficient,
        bund_area_m2=bund_area_m2,
    )
    if surface is not None:
        given["surface"] = surface
    storage = _storage(
        substance, atmosphere, state, **check_numbers(temperature_k=temperature_k, pressure_pa=pressure_pa)
    )
    _refuse_unused(given, size, storage.is_gas)
    option = {key: entry["value"] for key, entry in assumptions()["effect"].items()} | given
    storage = replace(storage, liquid_head_m=option["liquid_head_m"])
    place = atmosphere, Ground(option["surface"], given.get("bund_area_m2"))
    if "rate_kg_s" in size:
        flow = source.release_at_rate(
            storage, size["rate_kg_s"], size["duration_s"], *place, option["height_m"]
        )
    elif "hole_diameter_m" in size:
        hole = size["hole_diameter_m"], *place, option["height_m"], option["discharge_coefficient"]
        flow = source.release_through_hole(storage, size["mass_kg"], *hole)
    else:
        flow = source.release_at_once(storage, size["mass_kg"], *place)
    flow = replace(flow, models_used=flow.models_used + _likely_slips(storage, *place))
    return announced(Release(flow, substance, atmosphere, option["height_m"]))


def _storage(substance: Substance, atmosphere: Atmosphere, state: State | None, **given: float) -> Storage:
    if state is not None:
        require_choice("state", state, get_args(State))
    if not given and (state or substance.carried_as) == substance.carried_as == "liquid":
        # In a heat wave, the pure substance that stands in for petrol would boil.
        given["temperature_k"] = min(atmosphere.temperature_k, substance.boiling_point_k - 0.1)
    return usual_storage(substance, atmosphere, state, **given)


def _refuse_unused(given: Collection[str], size: Collection[str], is_gas: bool) -> None:
    has_hole = "hole_diameter_m" in size
    counts = {
        "height_m": has_hole or "rate_kg_s" in size,
        "discharge_coefficient": has_hole,
        "liquid_head_m": has_hole and not is_gas,
        "surface": not is_gas,
        "bund_area_m2": not is_gas,
    }
    for name in given:
        if not counts[name]:
            raise QraError("{name} plays no part in this kind of release. Remove it.", name=name)


def _likely_slips(storage: Storage, atmosphere: Atmosphere, ground: Ground) -> ModelsUsed:
    """Notices of what can be computed, but is seldom meant."""
    substance, kelvin, notices = storage.substance, storage.temperature_k, []
    is_cryogenic_liquid = 0.9 * substance.boiling_point_k <= kelvin <= substance.critical_temperature_k
    if kelvin < COLDEST_AIR_K and not is_cryogenic_liquid:
        notices.append(
            Message(
                "temperature_k is {kelvin:g}, which is {celsius:.0f} °C: check that it is in kelvins",
                kelvin=kelvin,
                celsius=kelvin - 273.15,
            )
        )
    if ground.surface == "water" and atmosphere.roughness_m == Atmosphere.roughness_m:
        notices.append(
            Message("the spill is on water, but roughness_m is that of suburbs: open water has 0.0002 m")
        )
    return ModelsUsed(notices=tuple(notices))
