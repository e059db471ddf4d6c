"""What an incident does to the air around it, whoever is there. Places are offsets from the accident."""

from dataclasses import dataclass, replace

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.core.model_info import ModelsUsed
from qra.effects.atmosphere import AIR_MOLAR_MASS_KG_MOL
from qra.effects.explosions.blast import tnt_equivalent
from qra.effects.fires.fire import heat_of_combustion_j_kg
from qra.effects.probit import Probit
from qra.effects.substance import Substance
from qra.effects.vulnerability import Vulnerability
from qra.tunnel import correlations as formulas
from qra.tunnel import immediate_effects as strikes
from qra.tunnel import sources
from qra.tunnel.escape import Air
from qra.tunnel.immediate_effects import NO_STRIKE, ImmediateEffect
from qra.tunnel.incidents import Burst, Charge, Incident, Leak, LorryFire
from qra.tunnel.transport import TRANSPORT, Field, Flow, Pool, carry, flow_of, times_s
from qra.tunnel.tube import Tube, Ventilation

FOLLOWED_S = 3600.0
SOOT_M2_KG = 8700.0  # Mulholland and Croarkin
HEAT_PER_OXYGEN_J_KG = 13.1e6  # Huggett
FLEEING_S = 20.0  # how long people take the radiation of a fire that starts at full size
STEEP_PERCENT = 2.0


@dataclass(frozen=True, eq=False)
class Conditions:
    air: Air
    strikes: tuple[ImmediateEffect, ...]  # equally likely
    facts: dict[str, float]
    basis: ModelsUsed
    field: Field | None = None
    gas_danger: Floats | None = None  # from 0 to 1, at `field.x_m`: of the gas that passes, to those outside


def conditions_of(
    tube: Tube,
    ventilation: Ventilation,
    detection_s: float,
    incident: Incident,
    rules: Vulnerability,
    refinement: float = 1.0,
) -> Conditions:
    time_s = times_s(FOLLOWED_S, refinement)
    if isinstance(incident, Charge):
        blast = tnt_equivalent(incident.tnt_kg)
        strike = strikes.scattered(tube, incident.delay_s, strikes.blast_lethality(tube, rules, blast))
        found = Conditions(Air.clean(), (strike,), {}, blast.basis + strikes.CONFINEMENT.used())
    elif isinstance(incident, Burst):
        strike, basis = strikes.burst_strike(tube, incident, rules)
        found = Conditions(Air.clean(), (), {}, ModelsUsed())
        if incident.substance.toxic_probit and incident.burning_kg < incident.mass_kg:
            time_s = np.unique(np.append(0.0, incident.delay_s + time_s))
            rate = sources.steady_kg_s(time_s, incident.mass_kg - incident.burning_kg, 0, incident.delay_s)
            flow = flow_of(ventilation, detection_s, time_s)
            found = _gas(
                tube, flow, time_s, incident.substance, sources.Source(rate, ModelsUsed()), refinement
            )
            found = _poisoned(tube, found, incident.substance)
        found = replace(found, strikes=(strike,), basis=found.basis + basis)
    else:
        flow = flow_of(ventilation, detection_s, time_s)
        if isinstance(incident, LorryFire) or incident.fate == "fire":
            found = _fire(tube, flow, time_s, incident, rules, refinement)
        else:
            source = sources.vapour(tube, incident, time_s, flow.speed_m_s)
            found = _gas(tube, flow, time_s, incident.substance, source, refinement)
            toxic = incident.fate == "toxic"
            found = (
                _poisoned(tube, found, incident.substance) if toxic else _lit(tube, found, incident, rules)
            )
    facts = dict(found.facts)
    if found.strikes:
        facts["flame_and_blast_length_m"] = float(np.mean([strike.length_m for strike in found.strikes]))
    basis = TRANSPORT.used(length_m=tube.length_m, area_m2=tube.area_m2, height_m=tube.height_m)
    return replace(found, strikes=found.strikes or (NO_STRIKE,), facts=facts, basis=basis + found.basis)


def burn(
    tube: Tube, flow: Flow, time_s: Floats, heat_w: Floats, refinement: float = 1.0, pool: Pool | None = None
) -> Field:
    return carry(tube, flow, time_s, heat_w / formulas.air_j_m3(tube), heat_w, True, refinement, pool)


def backlayer_m(field: Field, speed_m_s: float, moment: int = -1) -> float:
    """How far upwind the smoke is a hundredth as thick as at its thickest."""
    way = -1 if speed_m_s >= 0 else 1
    smoke = field.share[moment, ::way]
    upwind_m, level = way * field.x_m[::way], 0.01 * smoke.max()
    last = int(np.flatnonzero(smoke >= level)[-1])
    reach_m = np.interp(-level, -smoke[last : last + 2], upwind_m[last : last + 2])
    return max(float(reach_m) - 10.0, 0.0)  # from the end of the lorry


def _fire(
    tube: Tube, flow: Flow, time_s: Floats, fire: LorryFire | Leak, rules: Vulnerability, refinement: float
) -> Conditions:
    if isinstance(fire, LorryFire):
        source = sources.lorry_fire(tube, fire, time_s, flow.speed_m_s)
    else:
        source = sources.fuel_fire(tube, fire, time_s, flow.speed_m_s)
    field = burn(tube, flow, time_s, source.rate, refinement, source.pool)
    heat_j_m3, swelling = field.share * formulas.air_j_m3(tube), field.swelling
    heat_j_mol = heat_j_m3 * swelling * AIR_MOLAR_MASS_KG_MOL / tube.air_kg_m3
    # Where the oxygen is all gone, nothing more has burnt.
    most_j_mol = formulas.OXYGEN_PERCENT / 100 * 0.032 * HEAT_PER_OXYGEN_J_KG
    heat_j_mol = np.minimum(heat_j_mol, most_j_mol)
    dose = formulas.purser_gas_per_min(
        1e6 * heat_j_mol * source.yields.monoxide / 0.028,
        100 * heat_j_mol * source.yields.dioxide / 0.044,
        formulas.OXYGEN_PERCENT * (1 - heat_j_mol / most_j_mol),
    ) + formulas.purser_heat_per_min(tube.air_temperature_k * swelling - 273.15)
    dose = np.maximum(dose - dose[0, 0], 0.0)  # clean air harms nobody
    extinction_per_m = SOOT_M2_KG * source.yields.soot * heat_j_m3
    air = Air.of(time_s, field.x_m, dose / 60, extinction_per_m, formulas.INCAPACITATION)

    peak_w = float(source.rate.max())
    last_peak = int(np.flatnonzero(source.rate >= 0.95 * peak_w)[-1])
    facts = {
        "peak_heat_mw": peak_w / 1e6,
        "critical_velocity_m_s": float(field.critical_m_s.max()),
        "air_speed_m_s": float(flow.speed_m_s[-1]),
        "backlayer_m": backlayer_m(field, flow.speed_m_s[last_peak], last_peak + 1),
        "peak_temperature_c": float(tube.air_temperature_k * swelling.max() - 273.15),
    } | ({"pool_area_m2": source.pool_m2} if source.pool_m2 else {})
    cards = (formulas.KENNEDY, formulas.BACKLAYER, formulas.PURSER, formulas.SUSCEPTIBILITY, formulas.WALKING)
    basis = source.basis + ModelsUsed(cards)
    if abs(tube.gradient_percent) > STEEP_PERCENT and not flow.held.any():
        notice = Message(
            "on a gradient over {steep_percent:g} % a fire draws air uphill, which the tunnel model leaves "
            "out: try a draught of 2 to 4 m/s uphill too",
            steep_percent=STEEP_PERCENT,
        )
        basis += ModelsUsed(notices=(notice,))
    if isinstance(fire, LorryFire):
        return Conditions(air, (), facts, basis, field)

    # A jet's fuel burns on where it finds air, and it may point either way. A pool's flame leans downwind.
    jet_j = fire.mass_kg * fire.airborne_fraction * heat_of_combustion_j_kg(fire.substance, "fire")
    jet_w = jet_j / max(fire.duration_s, sources.AT_ONCE_S)
    jet_m = min(formulas.ceiling_flame_m(tube, jet_w), float(strikes.flame_m(tube, jet_j)) / 2)
    early_w = float(np.interp(FLEEING_S, time_s[1:], np.maximum.accumulate(source.rate)))
    downwind_m = formulas.ceiling_flame_m(tube, early_w) if source.pool_m2 else 0.0
    critical_m_s = np.interp(FLEEING_S, time_s[1:], np.maximum.accumulate(field.critical_m_s))
    upwind_m = downwind_m * max(1 - abs(flow.speed_m_s[0]) / critical_m_s, 0.0)
    back_m, ahead_m = (max(jet_m, upwind_m), max(jet_m, downwind_m))[:: 1 if flow.speed_m_s[0] >= 0 else -1]
    lethality = strikes.flame_lethality(tube, rules, back_m, ahead_m, max(early_w, jet_w), FLEEING_S)
    basis += formulas.CEILING_FLAME.used() + strikes.CONFINEMENT.used()
    facts["flame_length_m"] = float(back_m + ahead_m)
    return Conditions(air, (strikes.scattered(tube, FLEEING_S, lethality),), facts, basis, field)


def _gas_kg_m3(tube: Tube, substance: Substance) -> float:
    return tube.air_kg_m3 * substance.molar_mass_kg_mol / AIR_MOLAR_MASS_KG_MOL


def _gas(
    tube: Tube, flow: Flow, time_s: Floats, substance: Substance, source: sources.Source, refinement: float
) -> Conditions:
    gas_kg_m3, air_j_m3 = _gas_kg_m3(tube, substance), formulas.air_j_m3(tube)
    sinking_j_kg = air_j_m3 * (1 / tube.air_kg_m3 - 1 / gas_kg_m3)
    if substance.carried_as == "liquefied":  # its droplets chill the air
        sinking_j_kg += substance.heat_of_vaporisation_j_kg
    elif substance.carried_as == "refrigerated":
        chill_k = max(tube.air_temperature_k - substance.boiling_point_k, 0.0)
        sinking_j_kg += substance.gas_heat_capacity_j_kg_k * chill_k
    # A cloud goes on slumping after its release, so it is driven by the mean rate so far.
    given_kg = np.cumsum(source.rate * np.diff(time_s))
    mean_kg_s = given_kg / np.maximum(time_s[1:] - time_s[np.argmax(source.rate > 0)], 1e-9)
    # A heavy gas runs downhill as smoke runs uphill.
    sloped = replace(tube, gradient_percent=-tube.gradient_percent) if sinking_j_kg > 0 else tube
    field = carry(
        sloped,
        flow,
        time_s,
        source.rate / gas_kg_m3,
        mean_kg_s * abs(sinking_j_kg),
        False,
        refinement,
        source.pool,
    )
    facts = {
        "peak_gas_kg_s": float(source.rate.max()),
        "gas_kg": float(given_kg[-1]),
        "air_speed_m_s": float(flow.speed_m_s[-1]),
    } | ({"pool_area_m2": source.pool_m2} if source.pool_m2 else {})
    basis = source.basis + ModelsUsed((formulas.KENNEDY, formulas.BACKLAYER))
    basis += ModelsUsed(notices=(substance.caution,) if substance.caution else ())
    return Conditions(Air.clean(), (), facts, basis, field)


def _poisoned(tube: Tube, found: Conditions, substance: Substance) -> Conditions:
    field, probit = found.field, substance.toxic_probit
    assert field is not None and probit is not None
    # In units of the concentration that kills half in a minute, so that no power overflows.
    scaled = field.share * (1e6 * _gas_kg_m3(tube, substance) / probit.intensity(0.5, 1))
    rate = np.power(scaled, probit.n, out=np.zeros_like(scaled), where=scaled > 1e-9) / 60
    air = Air.of(field.time_s, field.x_m, rate, np.zeros_like(rate), Probit(5.0, probit.b, 1.0))
    # Whatever would kill one in a hundred who stood in the portal counts in full.
    return replace(found, air=air, gas_danger=np.minimum(air.standing_lethality() / 0.01, 1.0))


def _lit(tube: Tube, found: Conditions, leak: Leak, rules: Vulnerability) -> Conditions:
    field, basis, lit = found.field, found.basis, []
    assert field is not None
    for time_s in strikes.IGNITIONS_S:
        row, part = divmod(float(np.interp(time_s, field.time_s, np.arange(len(field.time_s)))), 1)
        fraction = (1 - part) * field.share[int(row)] + part * field.share[int(row) + 1]
        fraction = np.interp(strikes.offsets_m(tube), field.x_m, fraction, left=0, right=0)
        strike, more = strikes.cloud_strike(
            tube, leak.substance, time_s, fraction, rules, leak.fate == "explosion"
        )
        lit.append(strike)
        basis += more
    if not any(strike.length_m for strike in lit):
        basis += ModelsUsed(
            notices=("the vapour can stay too lean to burn in the tube, and then kills nobody",)
        )
    danger = strikes.flammable_share(leak.substance, field.share.max(axis=0))
    return replace(found, strikes=tuple(lit), basis=basis, gas_danger=danger)
