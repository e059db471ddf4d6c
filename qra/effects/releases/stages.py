"""From a jet and a pool that vary with time to one or two steady emissions."""

from dataclasses import replace

import numpy as np

from qra.core.arrays import Floats
from qra.core.model_info import ModelInfo
from qra.effects.emission import Emission
from qra.effects.releases.history import FIRE_S, History
from qra.effects.releases.outflow import circle_diameter_m
from qra.effects.releases.pool import Pool
from qra.effects.substance import Substance

STAGES = ModelInfo(
    "steady stages of a release",
    "a strong stage and a weak one, which keep the mass and the time integral of the rate squared",
    "our assumption",
)
# Rates between these shares of the typical one count partly in each stage, so that results have no jumps.
_WEAK, _STRONG = 0.25, 0.55
_NEGLIGIBLE = 0.01  # of the mass: a weak stage this small joins the strong one


def evened_start(vapour: History, without_kg: float = 0.0) -> History:
    """The first 20 s at their mean: on fresh ground a cold pool starts with an endless rate."""
    later = vapour.time_s > FIRE_S * (1 + 1e-9)
    masses_kg = np.append(vapour.mass_at(FIRE_S), vapour.mass_kg[later]) - without_kg
    return History(np.concatenate([[0.0, FIRE_S], vapour.time_s[later]]), np.append(0.0, masses_kg))


def steady_stages(
    substance: Substance, jet: tuple[Emission, History] | None, pool: Pool | None, taken_kg: float = 0.0
) -> tuple[Emission, ...]:
    """The strong stage, then the weak one if there is any. A steady flow stays whole.

    The jet comes as its state and its airborne mass. `taken_kg` of the pool's first vapour is
    counted elsewhere.
    """
    nothing = History.steady(0.0, FIRE_S)
    jet_flow = jet[1] if jet else nothing
    pool_flow = evened_start(pool.vapour, taken_kg) if pool else nothing
    time_s = np.union1d(jet_flow.time_s, pool_flow.time_s)
    jet_kg_s, pool_kg_s = jet_flow.rates_at(time_s[:-1]), pool_flow.rates_at(time_s[:-1])
    rates_kg_s, spans_s = jet_kg_s + pool_kg_s, np.diff(time_s)
    total_kg = float(rates_kg_s @ spans_s)
    if total_kg <= 0:
        return ()
    relative = rates_kg_s / rates_kg_s.max()
    typical = (relative**3 @ spans_s) / (relative**2 @ spans_s)
    strength = np.clip((relative / typical - _WEAK) / (_STRONG - _WEAK), 0, 1)
    parts = [strength * spans_s, (1 - strength) * spans_s]
    if parts[1] @ rates_kg_s < _NEGLIGIBLE * total_kg:
        parts = [spans_s]

    def stage(weights_s: Floats) -> Emission:
        mass_kg = float(weights_s @ rates_kg_s)
        duration_s = float((weights_s @ relative) ** 2 / (weights_s @ relative**2))
        from_jet = float(weights_s @ jet_kg_s) / mass_kg
        emission = Emission(substance=substance, mass_kg=mass_kg, duration_s=duration_s, temperature_k=0.0)
        if jet:
            state, own_kg_s = jet[0], from_jet * mass_kg / duration_s
            emission = replace(
                emission,
                temperature_k=from_jet * state.temperature_k,
                liquid_fraction=from_jet * state.liquid_fraction,
                diameter_m=from_jet * state.diameter_m * (own_kg_s * state.duration_s / state.mass_kg) ** 0.5,
                height_m=from_jet * state.height_m,
                velocity_m_s=from_jet * state.velocity_m_s,
            )
        if pool and (shares := weights_s * pool_kg_s / mass_kg).any():
            middles_s = (pool.vapour.time_s[1:] + pool.vapour.time_s[:-1]) / 2
            at_s = time_s[:-1] + spans_s / 2
            area_m2 = float(shares @ np.interp(at_s, middles_s, pool.area_m2) / shares.sum())
            kelvin = float(shares @ np.interp(at_s, middles_s, pool.temperature_k))
            emission = replace(
                emission,
                temperature_k=emission.temperature_k + kelvin,
                diameter_m=emission.diameter_m + float(shares.sum()) * circle_diameter_m(area_m2),
            )
        return emission

    return tuple(stage(part) for part in parts)
