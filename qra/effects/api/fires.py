"""The public fires: a fireball, a pool fire and a jet fire."""

from typing import Literal

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.effects import hazards
from qra.effects.api.defaults import DefaultVulnerability
from qra.effects.api.inputs import Atmosphere, check_inputs, check_number, check_release
from qra.effects.api.results import Fire, Release, announced
from qra.effects.fires import fireball as ball
from qra.effects.fires import jet, pool
from qra.effects.fires.fire import heat_of_combustion_j_kg
from qra.effects.substance import Substance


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
    check_inputs(substance, atmosphere)
    mass_kg, pressure_pa = (
        check_number("mass_kg", mass_kg),
        check_number("burst_pressure_pa", burst_pressure_pa),
    )
    flame = ball.fireball(substance, mass_kg, atmosphere, burst_pressure_pa=pressure_pa)
    title = f"fireball, {substance.name}, {mass_kg:,.6g} kg"
    return announced(Fire(title, flame, hazards.fire_hazard(flame, DefaultVulnerability())))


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
    check_inputs(substance, atmosphere)
    diameter_m = check_number("diameter_m", diameter_m)
    flame = pool.pool_fire(substance, diameter_m, atmosphere, surface)
    if substance.carried_as == "gas":
        raise QraError("{name} is carried as a gas, and makes no pool. Try `jet_fire`.", name=substance.name)
    title = f"pool, {substance.name}, {diameter_m:g} m"
    return announced(Fire(title, flame, hazards.fire_hazard(flame, DefaultVulnerability())))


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
    flow, substance = check_release(release)._flow, release._substance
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
    return announced(Fire(title, flame, hazards.fire_hazard(flame, DefaultVulnerability()), flow.models_used))
