import math
from dataclasses import replace

import numpy as np
import pytest

from qra.core.errors import QraError
from qra.effects.explosions.blast import (
    TNT_J_KG,
    flashing_energy_j_kg,
    multi_energy,
    shock_tube_overpressure,
    tnt_equivalent,
    tnt_mass_kg,
    vessel_burst,
)
from tests.effects.test_fires import CHLORINE, HYDROGEN, PROPANE
from tests.support.scenes import close

pytestmark = pytest.mark.filterwarnings("error")

AMBIENT_PA = 101_325.0
AIR = replace(CHLORINE, name="air", carried_as="gas", molar_mass_kg_mol=0.028965, heat_capacity_ratio=1.4)


def tail(r):
    return 0.47 * r**-1.46 if r <= 3.21 else 0.32 * r**-1.13


# The fits to the multi-energy chart as they are tabulated, with rounded ends to their pieces.
TABULATED = {
    1: lambda r: 0.01 if r <= 0.69 else 0.007 * r**-0.98,
    2: lambda r: 0.02 if r <= 0.64 else 0.013 * r**-0.97,
    3: lambda r: 0.05 if r <= 0.61 else 0.031 * r**-0.96,
    4: lambda r: 0.1 if r <= 0.63 else 0.064 * r**-0.97,
    5: lambda r: 0.2 if r <= 0.60 else 0.12 / r,
    6: lambda r: 0.5 if r <= 0.64 else 0.32 * r**-1.01 if r <= 2.35 else tail(r),
    7: lambda r: 1 if r <= 0.48 else 0.48 / r if r <= 0.96 else tail(r),
    8: lambda r: 2 if r <= 0.37 else tail(r),
    9: lambda r: 5 if r <= 0.20 else tail(r),
    10: lambda r: 0.43 * r**-2.35 if r <= 0.90 else tail(r),
}


@pytest.mark.parametrize("strength", TABULATED)
def test_multi_energy_follows_the_tabulated_fits_without_a_jump(strength):
    scaled = np.geomspace(0.23, 300, 4000)
    found = multi_energy(9e4 * 50**3, strength, 9e4).overpressure_pa(50 * scaled) / 9e4
    assert np.abs(found / [TABULATED[strength](r) for r in scaled] - 1).max() < 0.01
    assert (np.diff(np.log(found)) / np.diff(np.log(scaled))).min() > -2.36


def test_a_plateau_is_reached_and_nothing_above_it():
    blast = multi_energy(1e5 * 100**3, 5, 1e5)
    assert blast.overpressure_pa(0.0) == 2e4
    assert blast.distance_m(2e4) == close(60, 1e-9)
    assert blast.distance_m(2.001e4) == 0


def test_tnt_meets_another_program():
    """The example in the manual of the Python package kingery-bulmash."""
    assert tnt_equivalent(1e4, AMBIENT_PA).overpressure_pa(500.0) == close(5054.96, 1e-4)


@pytest.mark.parametrize("scaled", [2.0, 3.0, 5.0, 10.0, 20.0])
def test_tnt_is_near_kinney_and_grahams_curve(scaled):
    """An independent curve, for free air; the ground doubles the charge. Such curves differ by a fifth."""
    z = scaled / 2 ** (1 / 3)
    ratio = 808 * (1 + (z / 4.5) ** 2) / math.prod(math.hypot(1, z / a) for a in (0.048, 0.32, 1.35))
    assert tnt_equivalent(1000, AMBIENT_PA).overpressure_pa(10 * scaled) == close(ratio * AMBIENT_PA, 0.25)


def test_sachs_scaling():
    """An eighth of the pressure is the same blast, relative to ambient, at twice the distance."""
    low, high = tnt_equivalent(100, AMBIENT_PA), tnt_equivalent(100, AMBIENT_PA / 8)
    assert high.overpressure_pa(60.0) == close(low.overpressure_pa(30.0) / 8, 1e-9)


def test_tnt_mass_has_the_stated_share_of_the_heat():
    assert tnt_mass_kg(PROPANE, 1000, 0.1) * TNT_J_KG == close(4.635e9, 1e-12)


def test_the_shock_of_sods_tube():
    """Sod (1978): pressures 1 and 0.1, densities 1 and 0.125, give 0.30313 behind the shock."""
    assert shock_tube_overpressure(10, 1.4, math.sqrt(1 / 0.8)) == close(2.0313, 1e-4)


def test_a_vessel_of_gas_has_brodes_energy_and_starts_with_the_shock_tubes_pressure():
    blast = vessel_burst(AIR, 10, 11e5, 1e5)
    assert blast.facts["energy_j"] == close(1e6 * 10 / 0.4, 1e-12)
    assert blast.overpressure_pa(0.0) == close(1e5 * shock_tube_overpressure(11, 1.4, 1), 1e-9)
    assert blast.overpressure_pa(40.0) == close(
        tnt_equivalent(2.5e7 / TNT_J_KG, 1e5).overpressure_pa(40.0), 1e-9
    )


@pytest.mark.parametrize(
    ("temperature_k", "mean_capacity", "expected_j_kg"),
    [(260, 2326, 10090), (290, 2424, 28090), (330, 2604, 64460), (350, 2743, 89380)],
)
def test_flashing_energy_is_near_that_of_real_propane(temperature_k, mean_capacity, expected_j_kg):
    """u₁ − u₂ at constant entropy from saturated liquid, and the liquid's heat capacity, by CoolProp 8.1."""
    liquid = replace(PROPANE, liquid_heat_capacity_j_kg_k=mean_capacity)
    assert flashing_energy_j_kg(liquid, temperature_k) == close(expected_j_kg, 0.1)


def test_liquid_adds_energy_only_when_it_is_superheated():
    def energy_j(**given):
        return vessel_burst(PROPANE, 50, 19e5, AMBIENT_PA, **given).facts["energy_j"]

    assert energy_j(liquid_mass_kg=2e4, liquid_temperature_k=220) < energy_j() < energy_j(liquid_mass_kg=2e4)
    # Propane boils at 328 K under 19 bar (CoolProp 8.1).
    assert energy_j(liquid_mass_kg=2e4) == close(energy_j(liquid_mass_kg=2e4, liquid_temperature_k=328), 0.05)
    near_critical = vessel_burst(PROPANE, 50, 60e5, AMBIENT_PA, liquid_mass_kg=1e4)
    assert "critical" in near_critical.models_used.notices[0]


def test_blasts_fall_with_distance_grow_with_size_and_invert():
    random = np.random.default_rng(1)
    distances = np.append(0, np.geomspace(1e-3, 1e6, 400))
    for _ in range(150):
        size, ambient = 10 ** random.uniform(-2, 4), random.uniform(6e4, 1.1e5)
        strength, pressure = random.integers(1, 11), ambient * (1 + 10 ** random.uniform(-3, 3))
        substance, filling = (PROPANE, HYDROGEN, AIR)[random.integers(3)], random.choice([0, 500])
        small, large = (
            [
                multi_energy(1e9 * n, strength, ambient),
                tnt_equivalent(100 * n, ambient),
                vessel_burst(substance, n, pressure, ambient, liquid_mass_kg=filling * n),
            ]
            for n in (size, 2 * size)
        )
        for less, more in zip(small, large, strict=True):
            found = less.overpressure_pa(distances)
            assert np.all(np.isfinite(found) & (found > 0)) and np.all(np.diff(found) <= 0)
            level = found[0] * 10 ** random.uniform(-6, 0)
            assert less.overpressure_pa(less.distance_m(level)) == close(level, 1e-9)
            assert more.distance_m(level) == close(2 ** (1 / 3) * less.distance_m(level), 1e-6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: multi_energy(1e9, 11, AMBIENT_PA), "from 1 to 10"),
        (lambda: multi_energy(1e9, 6.5, AMBIENT_PA), "whole number"),
        (lambda: multi_energy(0, 6, AMBIENT_PA), "energy_j is 0"),
        (lambda: tnt_equivalent(math.inf, AMBIENT_PA), "tnt_kg is inf"),
        (lambda: tnt_equivalent(1, AMBIENT_PA).distance_m(0), "overpressure_pa is 0"),
        (lambda: tnt_mass_kg(CHLORINE, 1000, 0.1), "chlorine does not burn"),
        (lambda: tnt_mass_kg(PROPANE, 1000, 10), "from 0 to 1"),
        (lambda: vessel_burst(PROPANE, 50, 19, AMBIENT_PA), "absolute pressure"),
        (lambda: vessel_burst(PROPANE, 5, 19e5, AMBIENT_PA, liquid_mass_kg=2e4), "leaves no room"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(QraError, match=message):
        make()
