"""The tunnel model beside measurements and published values, as Markdown tables.

python benchmarks/tunnel_trials.py [--steps]

With --steps it also times every kind of incident, and shows what halving the steps does to deaths.
"""

import sys
import time
from dataclasses import replace

import numpy as np

from qra.effects.probit import Probit
from qra.effects.vulnerability import Vulnerability
from qra.library.substances import build_substance, find_substance
from qra.tunnel.conditions import backlayer_m, burn
from qra.tunnel.correlations import kennedy_m_s, li_backlayer_m, purser_gas_per_min
from qra.tunnel.incidents import Burst, Charge, Leak, LorryFire
from qra.tunnel.model import accident_positions_m, simulate
from qra.tunnel.transport import times_s, ventilation_flow
from qra.tunnel.tube import Response, Stream, Traffic, Tube, Ventilation

# The Memorial Tunnel, from NIST's data. The fans blew downhill; the inlet air was at 3 to 8 °C.
MEMORIAL = Tube(
    length_m=853, area_m2=59.6, height_m=7.86, width_m=8.8, gradient_percent=-3.2, air_temperature_k=278.65
)
STATIONS_M = (29, 66, 108, 218)
TESTS = {"615B": (100.6e6, 147, (494, 454, 394, 295)), "607": (14.0e6, 117, (138, 118, 104, 71))}
KENNEDY_TUBE = Tube(
    length_m=500, area_m2=11.85, height_m=5, width_m=2.37, gradient_percent=-5, air_temperature_k=294.15
)


def steady_fire(tube, heat_w, speed_m_s, burning_s=900):
    time_s = times_s(burning_s)
    fans = Ventilation(kind="longitudinal", natural_speed_m_s=speed_m_s, air_speed_m_s=speed_m_s)
    return burn(tube, ventilation_flow(fans, 0, time_s), time_s, np.full(len(time_s) - 1, heat_w))


def memorial_rises_k(test, burning_s=900):
    """Computed and measured."""
    heat_w, flow_m3_s, measured_c = TESTS[test]
    field, air_k = steady_fire(MEMORIAL, heat_w, flow_m3_s / MEMORIAL.area_m2, burning_s), 278.65
    computed_k = np.interp(STATIONS_M, field.x_m, air_k * (field.swelling[-1] - 1))
    return computed_k, np.array(measured_c) + 273.15 - air_k


class PurpleBook(Vulnerability):
    def value(self, kind, key):
        heat = {"longest_exposure_s": 20, "fatal_flux_kw_m2": 35, "outdoor_factor": 0.14, "indoor_factor": 0}
        blast = {"fatal_overpressure_kpa": 30, "collapse_overpressure_kpa": 10, "collapse_lethality": 0.025}
        return (heat | blast)[key]

    def probit(self, kind):
        return Probit(-36.38, 2.56, 4 / 3) if kind == "heat" else None


def substance(name):
    return build_substance(name, find_substance(name).facts)


def leak(name, mass_kg, rate_kg_s, airborne, fate):
    duration_s = mass_kg / rate_kg_s if rate_kg_s else 0
    return Leak(
        substance=substance(name),
        mass_kg=mass_kg,
        duration_s=duration_s,
        airborne_fraction=airborne,
        fate=fate,
    )


def burst(name, mass_kg, burning_kg, pressure_pa, delay_s):
    return Burst(
        substance=substance(name),
        mass_kg=mass_kg,
        burning_kg=burning_kg,
        pressure_pa=pressure_pa,
        is_gas=name == "hydrogen",
        delay_s=delay_s,
    )


INCIDENTS = {
    "lorry fire, 20 MW": LorryFire(peak_w=20e6),
    "lorry fire, 100 MW": LorryFire(peak_w=100e6),
    "petrol pool fire": leak("petrol", 28e3, 20.6, 0, "fire"),
    "diesel fire, at once": leak("diesel", 28e3, 0, 0, "fire"),
    "petrol vapour explosion": leak("petrol", 28e3, 20.6, 0, "explosion"),
    "propane torch": leak("propane", 18e3, 36, 1, "fire"),
    "propane explosion": leak("propane", 18e3, 36, 1, "explosion"),
    "LNG flash fire": leak("lng", 18e3, 15, 0.2, "flash_fire"),
    "hydrogen jet fire": leak("hydrogen", 400, 1, 1, "fire"),
    "hydrogen explosion": leak("hydrogen", 400, 1, 1, "explosion"),
    "chlorine, 20 t": leak("chlorine", 20e3, 45, 0.7, "toxic"),
    "chlorine, 50 kg at once": leak("chlorine", 50, 0, 1, "toxic"),
    "ammonia": leak("ammonia", 20e3, 36, 0.7, "toxic"),
    "acrolein, 25 t": leak("acrolein", 25e3, 24.8, 0, "toxic"),
    "acrolein, 100 l": leak("acrolein", 84, 0.02, 0, "toxic"),
    "propane cylinder burst": burst("propane", 50, 50, 2e6, 180),
    "propane tank burst": burst("propane", 18e3, 18e3, 2e6, 600),
    "CO₂ tank burst": burst("carbon dioxide", 20e3, 0, 2e6, 120),
    "hydrogen vessel burst": burst("hydrogen", 50, 50, 2e7, 0),
    "100 kg of TNT": Charge(tnt_kg=100),
}
TUBE = Tube(
    length_m=2300,
    area_m2=55,
    height_m=6,
    width_m=9,
    gradient_percent=1.5,
    exits_m=tuple(range(300, 2300, 300)),
    drainage="gullies",
    drain_spacing_m=50,
)
DRAUGHT = Ventilation(kind="natural", natural_speed_m_s=1)
FANS = replace(DRAUGHT, kind="longitudinal", air_speed_m_s=3.5, start_s=120)
EXTRACTION = replace(DRAUGHT, kind="extraction", extraction_m3_s=200, extraction_length_m=300, start_s=120)
RESPONSE = Response(detection_s=60, closure_s=120, reaction_s=(60, 300), walking_m_s=(0.5, 1.5))
STREAM = Stream(vehicles_per_hour=1800, lanes=2, speed_km_h=80, people_per_vehicle=1.6, jam_spacing_m=9)
LANE = replace(STREAM, vehicles_per_hour=700, lanes=1)
TRAFFICS = (
    Traffic(forward=STREAM),
    Traffic(forward=replace(STREAM, vehicles_per_hour=300)),
    Traffic(forward=LANE, backward=LANE),
    Traffic(forward=replace(STREAM, congested=True)),
)


def mean_deaths(tube, ventilation, incident, traffics=TRAFFICS, response=RESPONSE, refinement=1.0):
    positions_m, weights = accident_positions_m(tube, refinement)
    outcome = simulate(tube, ventilation, response, incident, traffics, positions_m, PurpleBook(), refinement)
    return outcome.deaths @ weights


def table(heads, rows):
    for row in (heads, ["---"] * len(heads), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def trials():
    rows = []
    for test, (heat_w, *_) in TESTS.items():
        (computed, measured), early, late = (memorial_rises_k(test, time_s) for time_s in (900, 300, 1800))
        for index, station_m in enumerate(STATIONS_M):
            errors = [
                f"{100 * (k[index] / measured[index] - 1):+.0f} %" for k in (computed, early[0], late[0])
            ]
            name = f"{test}, {heat_w / 1e6:g} MW"
            rows.append([name, station_m, f"{measured[index]:.0f}", f"{computed[index]:.0f}", *errors])
    table(["Test", "m downwind", "Measured rise, K", "Model, 15 min", "Error", "At 5 min", "At 30 min"], rows)
    rows = [
        ["Kennedy's worked case, m/s", "2.730", f"{kennedy_m_s(KENNEDY_TUBE, 10e6):.3f}"],
        ["Purser's worked dose", "0.5994", f"{purser_gas_per_min(3242, 3.43, 9.77) * 100 / 60:.4f}"],
    ]
    for heat_mw in (44, 107):
        measured = "held at 2.75 to 3.13, not at 2.4"
        computed = f"{kennedy_m_s(MEMORIAL, heat_mw * 1e6):.2f}"
        rows.append([f"Memorial critical velocity at {heat_mw} MW, m/s", measured, computed])
    table(["Quantity", "Published", "Model"], rows)
    rows = [
        [
            speed_m_s,
            f"{backlayer_m(steady_fire(MEMORIAL, 100e6, speed_m_s), speed_m_s):.0f}",
            f"{li_backlayer_m(MEMORIAL, 100e6, speed_m_s):.0f}",
        ]
        for speed_m_s in (1.0, 2.0, 2.4, 2.75, 3.13, 4.0)
    ]
    table(["Air speed at 100 MW, m/s", "Model's backlayer, m", "Li's formula, m"], rows)


def steps():
    against, strong = replace(DRAUGHT, natural_speed_m_s=-1), replace(FANS, natural_speed_m_s=3)
    winds = (DRAUGHT, against, FANS, strong, EXTRACTION)
    cases = [(tube, wind) for tube in (TUBE, replace(TUBE, exits_m=())) for wind in winds]
    mean_deaths(TUBE, DRAUGHT, LorryFire(peak_w=20e6))  # compile
    rows = []
    for name, incident in INCIDENTS.items():
        started = time.process_time()
        coarse = np.array([mean_deaths(*case, incident) for case in cases])
        each_ms = 1000 * (time.process_time() - started) / len(cases)
        fine = np.array([mean_deaths(*case, incident, refinement=2) for case in cases])
        change = 100 * np.abs(coarse - fine) / np.maximum(fine, 1e-300)
        summed = 100 * np.abs(coarse.sum(axis=1) / np.maximum(fine.sum(axis=1), 1e-300) - 1)
        worst = (summed[fine.sum(axis=1) > 0.01].max(initial=0), change[fine > 0.01].max(initial=0))
        deaths = (f"{value:.3g}" for value in coarse[0, [0, 2, 3]])
        rows.append([name, *deaths, *(f"{value:.1f} %" for value in worst), f"{each_ms:.0f}"])
    heads = ["One-way", "Two-way", "Congested", "Worst change, all traffics", "Of one traffic", "CPU, ms"]
    table(["Incident", *heads], rows)


if __name__ == "__main__":
    trials()
    if "--steps" in sys.argv:
        steps()
