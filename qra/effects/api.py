"""The public functions of `qra.effects`: each checks its input, and calls the model that a study calls."""

from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cache
from itertools import chain
from typing import Any, Literal, TypeVar, get_args

from numpy.typing import ArrayLike

from qra.core.arrays import Floats
from qra.core.bundled import bundled
from qra.core.errors import QraError, issue_warnings
from qra.core.messages import Message
from qra.core.model_info import ModelsUsed
from qra.effects import atmosphere as air
from qra.effects import hazards
from qra.effects.arguments import as_array, as_number, broadcast, require_choice
from qra.effects.dispersion import cloud
from qra.effects.dispersion.passive import CROSSWIND
from qra.effects.explosions import blast
from qra.effects.fires import fireball as ball
from qra.effects.fires import jet, pool
from qra.effects.fires.fire import heat_of_combustion_j_kg
from qra.effects.probit import Probit
from qra.effects.releases import release as source
from qra.effects.releases.storage import Ground, Storage, usual_storage
from qra.effects.releases.variants import WORST_OF, emission_variants
from qra.effects.results import Blast, Cloud, Fire, Release, plain
from qra.effects.substance import State, Substance
from qra.effects.vulnerability import Vulnerability
from qra.io.document import Document

Result = TypeVar("Result", Blast, Cloud, Fire, Release)
COLDEST_AIR_K = 183.15
# What can be given at all, in SI units, much as in a study. A model's range is narrower, and gives a notice.
_BOUNDS = {
    "wind_speed_m_s": (0, 60),
    "relative_humidity": (0, 1),
    "roughness_m": (1e-6, 10),
    "mass_kg": (1e-3, 1e9),
    "rate_kg_s": (1e-6, 1e6),
    "duration_s": (0.1, 1e7),
    "hole_diameter_m": (5e-4, 5),
    "discharge_coefficient": (0.1, 1),
    "temperature_k": (3, 873.15),
    "pressure_pa": (1e5, 2e8),
    "burst_pressure_pa": (1e5, 2e8),
    "liquid_head_m": (0, 100),
    "height_m": (0, 300),
    "diameter_m": (0.1, 2000),
    "bund_area_m2": (0.1, 3e6),
    "tnt_kg": (1e-3, 1e8),
    "energy_j": (1e3, 1e17),
}


@dataclass(frozen=True)
class Atmosphere(air.Atmosphere):
    """The air near the ground, such as `Atmosphere("F", 1.5, roughness_m=0.03)`.

    The defaults are those of a study. Each parameter is also an attribute.

    Parameters
    ----------
    stability : str
        Pasquill's class, from "A" (very unstable) to "F" (stable).
    wind_speed_m_s : float
        At 10 m, from 0 to 60. Dispersion needs a wind, and gives a notice outside 1 to 20 m/s.
    temperature_k : float
        From 183.15 to 333.15 K, which is −90 to 60 °C.
    relative_humidity : float
        A share from 0 to 1, not a percentage.
    roughness_m : float
        The ground's roughness length. The default suits suburbs: a dense cloud goes two or three times as
        far over open fields or water. Dispersion gives a notice outside 0.0001 to 1.5 m.

    References
    ----------
    Wind profile: Monin-Obukhov similarity, with Obukhov lengths after Pasquill (1974); unverified.
    Defaults: the Purple Book (CPR 18E) and the Dutch transport guide (HART); unverified.
    """

    stability: str
    wind_speed_m_s: float
    _: KW_ONLY
    temperature_k: float = 282.15
    relative_humidity: float = 0.83
    roughness_m: float = 0.3
    pressure_pa: float = field(default=air.STANDARD_PRESSURE_PA, init=False, repr=False)
    inverse_obukhov_per_m: float | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        require_choice("stability", self.stability, CROSSWIND)
        kelvin = as_number("temperature_k", self.temperature_k, COLDEST_AIR_K, 333.15)
        object.__setattr__(self, "temperature_k", kelvin)
        for name in ("wind_speed_m_s", "relative_humidity", "roughness_m"):
            object.__setattr__(self, name, _number(name, getattr(self, name)))


def fireball(
    substance: Substance, mass_kg: float, atmosphere: Atmosphere, *, burst_pressure_pa: float
) -> Fire:
    """The fireball of a BLEVE. Its blast is not included.

    Parameters
    ----------
    substance : Substance
        One that burns, from `qra.library.substance`. A molar mass outside 16 to 120 g/mol gives a notice.
    mass_kg : float
        The fuel that burns in the fireball. Outside 100 to 1e6 kg (our range), the result has a notice.
    atmosphere : Atmosphere
        Its humidity absorbs some of the heat.
    burst_pressure_pa : float
        The vessel's absolute pressure as it bursts. Outside 2e5 to 6e6 Pa (our range), there is a notice.

    Returns
    -------
    Fire

    References
    ----------
    Size, duration and radiated fraction: TNO Yellow Book (CPR 14E), chapter 6; second-hand.
    Height and net heat: the same chapter; unverified.
    """
    _check_inputs(substance, atmosphere)
    mass_kg, pressure_pa = _number("mass_kg", mass_kg), _number("burst_pressure_pa", burst_pressure_pa)
    flame = ball.fireball(substance, mass_kg, atmosphere, burst_pressure_pa=pressure_pa)
    title = f"fireball, {substance.name}, {mass_kg:,.6g} kg"
    return _announced(Fire(title, flame, hazards.fire_hazard(flame, _DefaultVulnerability())))


def pool_fire(
    substance: Substance,
    diameter_m: float,
    atmosphere: Atmosphere,
    *,
    surface: Literal["land", "water"] = "land",
) -> Fire:
    """The steady fire of a round pool, centred on the source. Its flame leans with the wind.

    Parameters
    ----------
    substance : Substance
        A liquid or a liquefied gas that burns, from `qra.library.substance`.
    diameter_m : float
        The pool's diameter. Outside 1 to 80 m (our range), the result has a notice.
    atmosphere : Atmosphere
        A wind above 15 m/s gives a notice.
    surface : {"land", "water"}
        A liquefied gas burns faster on water.

    Returns
    -------
    Fire

    References
    ----------
    Flame length (Thomas) and tilt: TNO Yellow Book (CPR 14E), chapter 6; second-hand.
    Emissive power: Mudan and Croce for sooty flames, second-hand; for other flames, our assumption.
    """
    _check_inputs(substance, atmosphere)
    diameter_m = _number("diameter_m", diameter_m)
    flame = pool.pool_fire(substance, diameter_m, atmosphere, surface)
    if substance.carried_as == "gas":
        raise QraError("{name} is carried as a gas, and makes no pool. Try `jet_fire`.", name=substance.name)
    title = f"pool, {substance.name}, {diameter_m:g} m"
    return _announced(Fire(title, flame, hazards.fire_hazard(flame, _DefaultVulnerability())))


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
    _check_inputs(substance, atmosphere)
    size = _numbers(
        mass_kg=mass_kg, hole_diameter_m=hole_diameter_m, rate_kg_s=rate_kg_s, duration_s=duration_s
    )
    if set(size) not in ({"mass_kg"}, {"mass_kg", "hole_diameter_m"}, {"rate_kg_s", "duration_s"}):
        raise QraError("give mass_kg alone, mass_kg and hole_diameter_m, or rate_kg_s and duration_s.")
    given: dict[str, Any] = _numbers(
        height_m=height_m,
        liquid_head_m=liquid_head_m,
        discharge_coefficient=discharge_coefficient,
        bund_area_m2=bund_area_m2,
    )
    if surface is not None:
        given["surface"] = surface
    storage = _storage(
        substance, atmosphere, state, **_numbers(temperature_k=temperature_k, pressure_pa=pressure_pa)
    )
    _refuse_unused(given, size, storage.is_gas)
    option = {key: entry["value"] for key, entry in _assumptions()["effect"].items()} | given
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
    return _announced(Release(flow, substance, atmosphere, option["height_m"]))


def jet_fire(release: Release, *, direction: Literal["horizontal", "vertical"] | None = None) -> Fire:
    """The steady fire of a jet of gas or of flashing liquid, at its mean rate over the first 20 s.

    Parameters
    ----------
    release : Release
        A leak or a steady release of a substance that burns. There is a notice outside 1 to 25 kg/s for a
        horizontal jet of gas, and outside 0.1 to 100 kg/s for any other (our ranges).
    direction : {"horizontal", "vertical"}, optional
        By default the release's own, which is horizontal. A horizontal jet points downwind.

    Returns
    -------
    Fire

    References
    ----------
    Horizontal jets of gas: Johnson, Brightwell and Carsley (1994); unverified.
    Other jets: Chamberlain (1987), as in the TNO Yellow Book (CPR 14E), chapter 6; second-hand.
    """
    flow, substance = _check_release(release)._flow, release._substance
    heat_of_combustion_j_kg(substance, Message("jet fire"))
    if not (flow.jet_velocity_m_s and flow.jet_diameter_m and flow.jet_temperature_k):
        raise QraError(
            "this release makes no jet. A jet needs a hole or a rate, and a gas under pressure or a liquid "
            "that flashes."
        )
    direction = "horizontal" if direction is None else direction
    flame = jet.jet_fire(
        substance,
        flow.fire_rate_kg_s,
        release._atmosphere,
        velocity_m_s=flow.jet_velocity_m_s,
        diameter_m=flow.jet_diameter_m,
        temperature_k=flow.jet_temperature_k,
        liquid_fraction=flow.jet_liquid_fraction,
        height_m=release._height_m,
        direction=direction,
    )
    title = f"{direction} jet, {substance.name}, {flow.fire_rate_kg_s:.3g} kg/s"
    return _announced(
        Fire(title, flame, hazards.fire_hazard(flame, _DefaultVulnerability()), flow.models_used)
    )


def toxic_cloud(release: Release) -> Cloud:
    """The dispersion of a toxic release over flat open ground, with concentrations averaged over 10 minutes.

    The cloud may be dense or passive. Its lethality is that of the toxic load over its passage.

    Parameters
    ----------
    release : Release
        Of a substance that has a toxic probit. There is a notice above 200,000 kg in the air, for a cloud
        that is lighter than air, and for distances beyond 10 km.

    Returns
    -------
    Cloud

    References
    ----------
    An integral model after DEGADIS (Spicer and Havens, 1989) and HEGADAS (Witlox, 1994), with the Yellow
    Book's passive curves; unverified. docs/validation.md compares it with field trials.
    """
    probit = _toxic_probit(_check_release(release)._substance)
    stages, earlier = _dispersed(release, flammable=False)
    hazard = hazards.toxic_hazard(stages, probit, _DefaultVulnerability())
    return _announced(Cloud(f"toxic, {release._substance.name}", list(chain(*stages)), hazard, earlier))


def flash_fire(release: Release) -> Cloud:
    """The dispersion of a flammable release, with concentrations averaged over 18.75 s.

    Its lethality is 1 wherever the cloud reaches the lower flammable limit, and 0 elsewhere.

    Parameters
    ----------
    release : Release
        Of a substance that burns. The notices are those of `toxic_cloud`.

    Returns
    -------
    Cloud

    References
    ----------
    The dispersion model of `toxic_cloud`; unverified. Averaging time: Purple Book (CPR 18E); unverified.
    """
    substance = _check_release(release)._substance
    heat_of_combustion_j_kg(substance, Message("flash fire"))
    assert substance.lower_flammable_limit is not None
    stages, earlier = _dispersed(release, flammable=True)
    clouds = list(chain(*stages))
    hazard = hazards.flash_fire_hazard(clouds, substance.lower_flammable_limit)
    return _announced(Cloud(f"flammable, {substance.name}", clouds, hazard, earlier))


def tnt_explosion(tnt_kg: float, atmosphere: Atmosphere) -> Blast:
    """The blast of a charge of TNT on the ground.

    Parameters
    ----------
    tnt_kg : float
        From 0.001 to 1e8 kg. The curve covers scaled distances from 0.2 to 198.5 m/kg^(1/3).
    atmosphere : Atmosphere
        Only its pressure counts.

    Returns
    -------
    Blast

    References
    ----------
    Kingery and Bulmash's hemispherical surface burst, as simplified by Swisdak (1994); second-hand.
    """
    tnt_kg = _number("tnt_kg", tnt_kg)
    wave = blast.tnt_equivalent(tnt_kg, _check_atmosphere(atmosphere).pressure_pa)
    return _announced(
        Blast(f"TNT, {tnt_kg:,.6g} kg", wave, hazards.blast_hazard(wave, _DefaultVulnerability()))
    )


def multi_energy_explosion(energy_j: float, atmosphere: Atmosphere, *, strength: int) -> Blast:
    """The blast of a vapour cloud explosion (VCE), by the multi-energy method, without its flash fire.

    Parameters
    ----------
    energy_j : float
        The heat of combustion of the fuel in the confined or congested part of the cloud, from 1e3 to 1e17 J.
    atmosphere : Atmosphere
        Only its pressure counts.
    strength : int
        The blast strength, from 1 (a weak deflagration) to 10 (a detonation).

    Returns
    -------
    Blast

    References
    ----------
    Van den Berg (1985), as power laws through the chart of the TNO Yellow Book (CPR 14E), chapter 5;
    second-hand. The peak of strength 10 is our assumption.
    """
    energy_j, ambient_pa = _number("energy_j", energy_j), _check_atmosphere(atmosphere).pressure_pa
    as_number("strength", strength, 1, 10)
    wave = blast.multi_energy(energy_j, strength, ambient_pa)
    title = f"multi-energy {strength:g}, {energy_j:.3g} J"
    return _announced(Blast(title, wave, hazards.blast_hazard(wave, _DefaultVulnerability())))


def heat_lethality(heat_flux_w_m2: ArrayLike, exposure_s: ArrayLike) -> Floats | float:
    """The share of unprotected people that a steady heat flux kills, by a study's default probit.

    This is the probit alone. `Fire.lethality` also limits the exposure, and counts the flame as fatal.

    Parameters
    ----------
    heat_flux_w_m2 : array_like
        From 0 to 1e7 W/m².
    exposure_s : array_like
        From 0 to 86,400 s. A study counts 20 s at most.

    Returns
    -------
    float or ndarray
        From 0 to 1. As in a study, a share under 0.01 counts as 0.

    References
    ----------
    Y = −36.38 + 2.56·ln(q^(4/3)·t): Purple Book (CPR 18E), chapter 5; second-hand.
    """
    flux_w_m2, time_s = broadcast(
        heat_flux_w_m2=as_array("heat_flux_w_m2", heat_flux_w_m2, 0, 1e7),
        exposure_s=as_array("exposure_s", exposure_s, 0, 86_400),
    )
    return plain(_default_probit("heat").lethality(flux_w_m2, time_s))


def toxic_lethality(
    substance: Substance, concentration_kg_m3: ArrayLike, exposure_s: ArrayLike
) -> Floats | float:
    """The share of people that a steady concentration kills, by the substance's probit.

    Parameters
    ----------
    substance : Substance
        One that has a toxic probit, from `qra.library.substance`.
    concentration_kg_m3 : array_like
        From 0 to 10 kg/m³. A mg/m³ is 1e-6 kg/m³.
    exposure_s : array_like
        From 0 to 86,400 s. A study counts 1,800 s at most.

    Returns
    -------
    float or ndarray
        From 0 to 1. As in a study, a share under 0.01 counts as 0.

    References
    ----------
    `qra.library.substance_properties` gives each probit's source and status. Most are from the Purple Book
    (CPR 18E, 1999), second-hand, and RIVM has revised many since.
    """
    probit = _toxic_probit(_check_substance(substance))
    kg_m3, time_s = broadcast(
        concentration_kg_m3=as_array("concentration_kg_m3", concentration_kg_m3, 0, 10),
        exposure_s=as_array("exposure_s", exposure_s, 0, 86_400),
    )
    return plain(probit.lethality(1e6 * kg_m3, time_s / 60))


@cache
def _assumptions() -> Any:
    return Document(bundled("data") / "assumptions.yaml").data


def _default_probit(kind: str) -> Probit:
    return Probit(**_assumptions()[f"{kind}_probits"][_assumptions()[kind]["probit"]["value"]]["value"])


class _DefaultVulnerability(Vulnerability):
    """The rules of lethality of a study that sets none."""

    def value(self, kind: str, key: str) -> float:
        return float(_assumptions()[kind][key]["value"])

    def probit(self, kind: str) -> Probit | None:
        return _default_probit(kind) if "probit" in _assumptions()[kind] else None


def _announced(result: Result) -> Result:
    issue_warnings(result.notices, stacklevel=3)
    return result


def _number(name: str, value: object) -> float:
    return as_number(name, value, *_BOUNDS[name])


def _numbers(**values: object) -> dict[str, float]:
    """Those that are given."""
    return {name: _number(name, value) for name, value in values.items() if value is not None}


def _check_substance(substance: Substance) -> Substance:
    if not isinstance(substance, Substance):
        name = substance if isinstance(substance, str) else "propane"
        raise QraError(
            "substance is not a Substance. Get one with `qra.library.substance({name!r})`.", name=name
        )
    return substance


def _check_atmosphere(atmosphere: Atmosphere) -> Atmosphere:
    if not isinstance(atmosphere, Atmosphere):
        raise QraError('atmosphere is not an Atmosphere. Make one, such as `qra.effects.Atmosphere("D", 5)`.')
    return atmosphere


def _check_inputs(substance: Substance, atmosphere: Atmosphere) -> None:
    _check_substance(substance)
    _check_atmosphere(atmosphere)


def _check_release(release: Release) -> Release:
    if not isinstance(release, Release):
        raise QraError("release is not a Release. Make one with `qra.effects.release`.")
    return release


def _toxic_probit(substance: Substance) -> Probit:
    if substance.toxic_probit is None:
        raise QraError(
            "{name} has no toxic probit. `qra.library.list_substances()` shows those that have one.",
            name=substance.name,
        )
    return substance.toxic_probit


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


def _dispersed(release: Release, flammable: bool) -> tuple[list[list[cloud.Cloud]], ModelsUsed]:
    """The clouds of each stage of a release, and the models that lead to them."""
    averaging_s = _assumptions()["fixed"]["flammable_averaging_s" if flammable else "toxic_averaging_s"][
        "value"
    ]
    stages = [
        [cloud.disperse(emission, release._atmosphere, averaging_s=averaging_s) for emission in variants]
        for variants in emission_variants(release._flow, flammable)
    ]
    has_variants = any(len(variants) > 1 for variants in stages)
    return stages, release._flow.models_used + (WORST_OF.used() if has_variants else ModelsUsed())
