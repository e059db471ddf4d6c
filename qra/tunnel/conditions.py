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
from qra.tunnel import correlations, sources
from qra.tunnel.escape import Air
from qra.tunnel.immediate_effects import (
    CONFINEMENT,
    IGNITIONS_S,
    NO_IMMEDIATE_EFFECT,
    ImmediateEffect,
    blast_lethality,
    burst_effect,
    flame_lethality,
    flame_m,
    flammable_share,
    ignition_effect,
    offsets_m,
    scattered,
)
from qra.tunnel.incidents import Burst, Charge, Incident, Leak, LorryFire
from qra.tunnel.transport import TRANSPORT, Concentrations, Flow, Pool, carry, times_s, ventilation_flow
from qra.tunnel.tube import Tube, Ventilation

FOLLOWED_S = 3600.0
SOOT_M2_KG = 8700.0  # Mulholland and Croarkin
HEAT_PER_OXYGEN_J_KG = 13.1e6  # Huggett
FLEEING_S = 20.0  # how long people take the radiation of a fire that starts at full size
STEEP_PERCENT = 2.0


@dataclass(frozen=True, eq=False)
class Conditions:
    air: Air
    immediate: tuple[ImmediateEffect, ...]  # flames and blasts that are equally likely alternatives
    facts: dict[str, float]
    models: ModelsUsed
    field: Concentrations | None = None
    gas_danger: Floats | None = None  # from 0 to 1, at `field.x_m`: the danger to people at a portal there


def compute_conditions(
    tube: Tube,
    ventilation: Ventilation,
    detection_s: float,
    incident: Incident,
    vulnerability: Vulnerability,
    refinement: float = 1.0,
) -> Conditions:
    time_s = times_s(FOLLOWED_S, refinement)
    if isinstance(incident, Charge):
        blast = tnt_equivalent(incident.tnt_kg)
        effect = scattered(tube, incident.delay_s, blast_lethality(tube, vulnerability, blast))
        conditions = Conditions(Air.clean(), (effect,), {}, blast.models_used + CONFINEMENT.used())
    elif isinstance(incident, Burst):
        effect, models = burst_effect(tube, incident, vulnerability)
        conditions = Conditions(Air.clean(), (), {}, ModelsUsed())
        if incident.substance.toxic_probit and incident.burning_kg < incident.mass_kg:
            time_s = np.unique(np.append(0.0, incident.delay_s + time_s))
            rate = sources.steady_kg_s(time_s, incident.mass_kg - incident.burning_kg, 0, incident.delay_s)
            flow = ventilation_flow(ventilation, detection_s, time_s)
            source = sources.Source(rate, ModelsUsed())
            conditions = _gas(tube, flow, time_s, incident.substance, source, refinement)
            conditions = _with_toxic_dose(tube, conditions, incident.substance)
        conditions = replace(conditions, immediate=(effect,), models=conditions.models + models)
    else:
        flow = ventilation_flow(ventilation, detection_s, time_s)
        if isinstance(incident, LorryFire) or incident.fate == "fire":
            conditions = _fire(tube, flow, time_s, incident, vulnerability, refinement)
        else:
            source = sources.vapour(tube, incident, time_s, flow.speed_m_s)
            conditions = _gas(tube, flow, time_s, incident.substance, source, refinement)
            if incident.fate == "toxic":
                conditions = _with_toxic_dose(tube, conditions, incident.substance)
            else:
                conditions = _with_late_ignition(tube, conditions, incident, vulnerability)
    facts, immediate = dict(conditions.facts), conditions.immediate
    if immediate:
        facts["flame_and_blast_length_m"] = float(np.mean([effect.length_m for effect in immediate]))
    models = TRANSPORT.used(length_m=tube.length_m, area_m2=tube.area_m2, height_m=tube.height_m)
    immediate = immediate or (NO_IMMEDIATE_EFFECT,)
    return replace(conditions, immediate=immediate, facts=facts, models=models + conditions.models)


def burn(
    tube: Tube, flow: Flow, time_s: Floats, heat_w: Floats, refinement: float = 1.0, pool: Pool | None = None
) -> Concentrations:
    """Carry the smoke and heat of a fire along the tube."""
    return carry(tube, flow, time_s, heat_w / correlations.air_j_m3(tube), heat_w, True, refinement, pool)


def backlayer_m(field: Concentrations, speed_m_s: float, moment: int = -1) -> float:
    """How far upwind the smoke is a hundredth as thick as at its thickest."""
    way = -1 if speed_m_s >= 0 else 1
    smoke = field.share[moment, ::way]
    upwind_m, level = way * field.x_m[::way], 0.01 * smoke.max()
    last = int(np.flatnonzero(smoke >= level)[-1])
    reach_m = np.interp(-level, -smoke[last : last + 2], upwind_m[last : last + 2])
    return max(float(reach_m) - 10.0, 0.0)  # from the end of the lorry


def _fire(
    tube: Tube,
    flow: Flow,
    time_s: Floats,
    fire: LorryFire | Leak,
    vulnerability: Vulnerability,
    refinement: float,
) -> Conditions:
    if isinstance(fire, LorryFire):
        source = sources.lorry_fire(tube, fire, time_s, flow.speed_m_s)
    else:
        source = sources.fuel_fire(tube, fire, time_s, flow.speed_m_s)
    field = burn(tube, flow, time_s, source.rate, refinement, source.pool)
    heat_j_m3, swelling = field.share * correlations.air_j_m3(tube), field.swelling
    heat_j_mol = heat_j_m3 * swelling * AIR_MOLAR_MASS_KG_MOL / tube.air_kg_m3
    # Where the oxygen is all gone, nothing more has burnt.
    most_j_mol = correlations.OXYGEN_PERCENT / 100 * 0.032 * HEAT_PER_OXYGEN_J_KG
    heat_j_mol = np.minimum(heat_j_mol, most_j_mol)
    dose = correlations.purser_gas_per_min(
        1e6 * heat_j_mol * source.yields.monoxide / 0.028,
        100 * heat_j_mol * source.yields.dioxide / 0.044,
        correlations.OXYGEN_PERCENT * (1 - heat_j_mol / most_j_mol),
    ) + correlations.purser_heat_per_min(tube.air_temperature_k * swelling - 273.15)
    dose = np.maximum(dose - dose[0, 0], 0.0)  # clean air harms nobody
    extinction_per_m = SOOT_M2_KG * source.yields.soot * heat_j_m3
    air = Air.of(time_s, field.x_m, dose / 60, extinction_per_m, correlations.INCAPACITATION)

    peak_w = float(source.rate.max())
    last_peak = int(np.flatnonzero(source.rate >= 0.95 * peak_w)[-1])
    facts = {
        "peak_heat_mw": peak_w / 1e6,
        "critical_velocity_m_s": float(field.critical_m_s.max()),
        "air_speed_m_s": float(flow.speed_m_s[-1]),
        "backlayer_m": backlayer_m(field, flow.speed_m_s[last_peak], last_peak + 1),
        "peak_temperature_c": float(tube.air_temperature_k * swelling.max() - 273.15),
    } | ({"pool_area_m2": source.pool_m2} if source.pool_m2 else {})
    models = source.models + correlations.SMOKE_MODELS
    if abs(tube.gradient_percent) > STEEP_PERCENT and not flow.held.any():
        notice = Message(
            "on a gradient over {steep_percent:g} % a fire draws air uphill, which the tunnel model leaves "
            "out: try a draught of 2 to 4 m/s uphill too",
            steep_percent=STEEP_PERCENT,
        )
        models += ModelsUsed(notices=(notice,))
    if isinstance(fire, LorryFire):
        return Conditions(air, (), facts, models, field)

    # A jet's fuel burns on where it finds air, and it may point either way. A pool's flame leans downwind.
    jet_j = fire.mass_kg * fire.airborne_fraction * heat_of_combustion_j_kg(fire.substance, Message("fire"))
    jet_w = jet_j / max(fire.duration_s, sources.AT_ONCE_S)
    jet_m = min(correlations.ceiling_flame_m(tube, jet_w), float(flame_m(tube, jet_j)) / 2)
    early_w = float(np.interp(FLEEING_S, time_s[1:], np.maximum.accumulate(source.rate)))
    downwind_m = correlations.ceiling_flame_m(tube, early_w) if source.pool_m2 else 0.0
    critical_m_s = np.interp(FLEEING_S, time_s[1:], np.maximum.accumulate(field.critical_m_s))
    upwind_m = downwind_m * max(1 - abs(flow.speed_m_s[0]) / critical_m_s, 0.0)
    back_m, ahead_m = (max(jet_m, upwind_m), max(jet_m, downwind_m))[:: 1 if flow.speed_m_s[0] >= 0 else -1]
    lethality = flame_lethality(tube, vulnerability, back_m, ahead_m, max(early_w, jet_w), FLEEING_S)
    models += correlations.CEILING_FLAME.used() + CONFINEMENT.used()
    facts["flame_length_m"] = float(back_m + ahead_m)
    return Conditions(air, (scattered(tube, FLEEING_S, lethality),), facts, models, field)


def _gas_kg_m3(tube: Tube, substance: Substance) -> float:
    return tube.air_kg_m3 * substance.molar_mass_kg_mol / AIR_MOLAR_MASS_KG_MOL


def _gas(
    tube: Tube, flow: Flow, time_s: Floats, substance: Substance, source: sources.Source, refinement: float
) -> Conditions:
    gas_kg_m3, air_j_m3 = _gas_kg_m3(tube, substance), correlations.air_j_m3(tube)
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
    volume_m3_s, buoyancy_w = source.rate / gas_kg_m3, mean_kg_s * abs(sinking_j_kg)
    field = carry(sloped, flow, time_s, volume_m3_s, buoyancy_w, False, refinement, source.pool)
    facts = {
        "peak_gas_kg_s": float(source.rate.max()),
        "gas_kg": float(given_kg[-1]),
        "air_speed_m_s": float(flow.speed_m_s[-1]),
    } | ({"pool_area_m2": source.pool_m2} if source.pool_m2 else {})
    models = source.models + correlations.BACKLAYER_MODELS
    if substance.caution:
        models += ModelsUsed(notices=(substance.caution,))
    return Conditions(Air.clean(), (), facts, models, field)


def _with_toxic_dose(tube: Tube, conditions: Conditions, substance: Substance) -> Conditions:
    field, probit = conditions.field, substance.toxic_probit
    assert field is not None and probit is not None
    # In units of the concentration that kills half in a minute, so that no power overflows.
    scaled = field.share * (1e6 * _gas_kg_m3(tube, substance) / probit.intensity(0.5, 1))
    rate = np.power(scaled, probit.n, out=np.zeros_like(scaled), where=scaled > 1e-9) / 60
    air = Air.of(field.time_s, field.x_m, rate, np.zeros_like(rate), Probit(5.0, probit.b, 1.0))
    # Whatever would kill one in a hundred who stood in the portal counts in full.
    return replace(conditions, air=air, gas_danger=np.minimum(air.standing_lethality() / 0.01, 1.0))


def _with_late_ignition(
    tube: Tube, conditions: Conditions, leak: Leak, vulnerability: Vulnerability
) -> Conditions:
    field, models, lit = conditions.field, conditions.models, []
    explodes = leak.fate == "explosion"
    assert field is not None
    for time_s in IGNITIONS_S:
        row, part = divmod(float(np.interp(time_s, field.time_s, np.arange(len(field.time_s)))), 1)
        fraction = (1 - part) * field.share[int(row)] + part * field.share[int(row) + 1]
        fraction = np.interp(offsets_m(tube), field.x_m, fraction, left=0, right=0)
        effect, more = ignition_effect(tube, leak.substance, time_s, fraction, vulnerability, explodes)
        lit.append(effect)
        models += more
    if not any(effect.length_m for effect in lit):
        notice = Message("the vapour can stay too lean to burn in the tube, and then kills nobody")
        models += ModelsUsed(notices=(notice,))
    danger = flammable_share(leak.substance, field.share.max(axis=0))
    return replace(conditions, immediate=tuple(lit), models=models, gas_danger=danger)
