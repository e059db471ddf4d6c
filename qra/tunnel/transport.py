"""Heat and gas carried along the tube, by finite volumes. Places are offsets from the accident.

At constant pressure, heat swells air by a fixed volume for each joule. So heat is carried as one more gas,
whose share of the volume is 1 − T₀/T, and the air speed follows from the volumes added and taken.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.compiled import compiled
from qra.core.model_info import ModelInfo
from qra.effects.releases.pool import CONCRETE_EFFUSIVITY
from qra.tunnel.correlations import BACKLAYER_HEIGHTS, air_j_m3, kennedy_m_s
from qra.tunnel.tube import Tube, Ventilation

TRANSPORT = ModelInfo(
    "tunnel flow model",
    "one-dimensional and mixed over the section, with textbook heat transfer to concrete; "
    "no chimney or piston effect",
    "our assumption",
    {"length_m": (200, 15_000), "area_m2": (25, 200), "height_m": (3.5, 12)},
)
FRICTION = 0.02  # Darcy's factor
STANTON = FRICTION / 8 / 0.71 ** (2 / 3)  # Colburn's analogy
RADIATION_W_M2_K4 = 0.8 * 5.670374e-8
STILL_AIR_W_M2_K, STILL_AIR_M2_S = 5.0, 1.0
SOURCE_M = 20.0  # a lorry's length
HOTTEST = 0.82  # 1 − T₀/T at about 1,350 °C, the most that tunnel fires reach
NEAR_M = 130.0  # within this, cells are fine enough for the upwind edge of a cloud, and steps are implicit


class Flow(NamedTuple):
    """What the ventilation does in each interval of time."""

    speed_m_s: Floats
    held: Floats  # from 0 to 1: how far fans hold the incoming air at that speed
    extraction_m3_s: Floats
    extraction_length_m: float


class Pool(NamedTuple):
    """How far a pool reaches behind and ahead of the accident, in each interval of time."""

    back_m: Floats
    ahead_m: Floats
    share: Floats  # of the source; the rest comes from the lorry


@dataclass(frozen=True, eq=False)
class Concentrations:
    """The gas and the heat in each cell of the tube, over time."""

    time_s: Floats
    faces_m: Floats
    share: Floats  # (time, cell): the volume of gas, or of all the heat ever given to the air, per volume
    warmth: Floats  # (time, cell): 1 − T₀/T
    lost_m3: Floats  # by the end: gas that left; heat that left; heat that the walls took
    critical_m_s: Floats  # in each interval

    @property
    def x_m(self) -> Floats:
        return (self.faces_m[1:] + self.faces_m[:-1]) / 2

    @property
    def swelling(self) -> Floats:
        """T/T₀."""
        return 1 / (1 - np.minimum(self.warmth, HOTTEST))


def stretched(end: float, first: float, doubling: float) -> Floats:
    """From 0 to `end`, in steps that start near `first` and are twice as long at `doubling`."""
    span = math.log1p(end / doubling)
    return doubling * np.expm1(np.linspace(0, span, max(math.ceil(span * doubling / first), 2) + 1))


def times_s(end_s: float, refinement: float = 1.0) -> Floats:
    """The times of the simulation, with short steps at first, while a front crosses the finest cells."""
    early_s, late_s = stretched(100, 0.07 / refinement, 8), stretched(end_s - 100, 1.0 / refinement, 120)
    return np.append(early_s, 100 + late_s[1:])


def ventilation_flow(ventilation: Ventilation, detection_s: float, time_s: Floats) -> Flow:
    """The ventilation over time. Fans rise evenly from detection to their full effect."""
    ramp_s, since_s = max(ventilation.start_s, 1e-3), np.maximum(time_s - detection_s, 0)
    run_s = np.minimum(since_s, ramp_s) ** 2 / (2 * ramp_s) + np.maximum(since_s - ramp_s, 0)
    running = np.diff(run_s) / np.diff(time_s)
    held, draught_m_s = running * (ventilation.kind == "longitudinal"), ventilation.natural_speed_m_s
    speed_m_s = (
        draught_m_s + held * (ventilation.air_speed_m_s - draught_m_s) if held.any() else held + draught_m_s
    )
    if ventilation.kind != "extraction":
        return Flow(speed_m_s, held, 0 * running, 1.0)
    return Flow(speed_m_s, held, running * ventilation.extraction_m3_s, ventilation.extraction_length_m)


def carry(
    tube: Tube,
    flow: Flow,
    time_s: Floats,
    volume_m3_s: Floats,
    buoyancy_w: Floats,
    hot: bool,
    refinement: float = 1.0,
    pool: Pool | None = None,
) -> Concentrations:
    """Follow a gas, or a fire's swelling if `hot`, for one tube's length either way.

    `buoyancy_w` is the fire that would spread as strongly against the air.
    """
    # A puff of gas keeps its sharp edges far down the tube, and smoke does not.
    far_m = stretched(max(tube.length_m - NEAR_M, 50.0), 7 / refinement, 400 if hot else 1200)
    half_m = np.append(stretched(NEAR_M, 0.6 / refinement, 15), NEAR_M + far_m[1:])
    faces_m = np.concatenate([-half_m[:0:-1], half_m])
    critical_m_s = kennedy_m_s(tube, buoyancy_w, flow.speed_m_s >= 0)
    radius_m = 2 * tube.area_m2 / tube.perimeter_m
    share, warmth, lost_m = _march(
        time_s,
        faces_m,
        _source_shares(faces_m, len(time_s) - 1, pool),
        np.clip(faces_m / min(flow.extraction_length_m, 2 * half_m[-1]), -0.5, 0.5),
        np.array(
            [
                volume_m3_s / tube.area_m2,
                flow.speed_m_s,
                0.5 - 0.5 * flow.held * np.sign(flow.speed_m_s),
                flow.extraction_m3_s / tube.area_m2,
                critical_m_s,
            ]
        ),
        10.1 * radius_m * math.sqrt(FRICTION / 8),  # Taylor's dispersion in a pipe
        BACKLAYER_HEIGHTS * tube.height_m / 2,
        float(tube.air_temperature_k),
        air_j_m3(tube),
        tube.perimeter_m / tube.area_m2 if hot else 0.0,
    )
    return Concentrations(time_s, faces_m, share, warmth, lost_m * tube.area_m2, critical_m_s)


def _source_shares(faces_m: Floats, intervals: int, pool: Pool | None) -> Floats:
    """Each cell's share of the source, in each interval."""
    lorry = np.diff(np.clip(faces_m / SOURCE_M, -0.5, 0.5))
    if pool is None:
        return np.tile(lorry, (intervals, 1))
    back_m, ahead_m = (np.clip(reach_m, SOURCE_M / 2, faces_m[-1])[:, None] for reach_m in pool[:2])
    wetted = np.diff(np.clip(faces_m, -back_m, ahead_m)) / (back_m + ahead_m)
    return lorry + pool.share[:, None] * (wetted - lorry)


@compiled
def _advect(value: Floats, speed: Floats, per_width: Floats, step: float, flux: Floats) -> float:
    """Van Leer's limited scheme. Clean air comes in at the ends; returns what goes out."""
    count = len(value)
    for face in range(count + 1):
        way = 1 if speed[face] > 0 else -1
        cell = face - 1 if way > 0 else face
        carried = value[cell] if 0 <= cell < count else 0.0
        if 0 < cell < count - 1:
            behind, ahead = carried - value[cell - way], value[cell + way] - carried
            if behind * ahead > 0:
                carried += behind * ahead / (behind + ahead) * (1 - abs(speed[face]) * step * per_width[cell])
        flux[face] = speed[face] * carried * step
    for cell in range(count):
        value[cell] += (flux[cell] - flux[cell + 1]) * per_width[cell]
    return flux[count] - flux[0]


@compiled
def _diffuse(gas: Floats, heat: Floats, onward: Floats, back: Floats, width: Floats, work: Floats) -> None:
    """One implicit step for both, by Thomas's algorithm, from the volumes that cross each face each way.

    The floor keeps subnormal numbers out.
    """
    upper = last_gas = last_heat = 0.0
    for cell in range(len(gas)):
        pivot = 1 / (width[cell] + onward[cell + 1] + back[cell] - onward[cell] * upper)
        upper = work[cell] = back[cell + 1] * pivot
        last_gas = gas[cell] = (gas[cell] * width[cell] + 1e-40 + onward[cell] * last_gas) * pivot
        last_heat = heat[cell] = (heat[cell] * width[cell] + 1e-40 + onward[cell] * last_heat) * pivot
    for cell in range(len(gas) - 2, -1, -1):
        last_gas = gas[cell] = gas[cell] + work[cell] * last_gas
        last_heat = heat[cell] = heat[cell] + work[cell] * last_heat


@compiled
def _march(
    time_s: Floats,
    faces: Floats,
    sources: Floats,
    extracted: Floats,
    schedule: Floats,
    taylor_m: float,
    backlayer_m: float,
    air_k: float,
    air_j_m3: float,
    wall_per_m: float,
) -> tuple[Floats, Floats, Floats]:
    """Volumes are per square metre of section. `wall_per_m` is 0 for a cold gas."""
    count, hot = len(faces) - 1, wall_per_m > 0
    shares, warmths, lost = np.zeros((len(time_s), count)), np.zeros((len(time_s), count)), np.zeros(3)
    gas, heat, stored, cooling = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    width, per_width, per_gap = np.zeros(count), np.zeros(count), np.zeros(count)
    speed, explicit, work = np.zeros(count + 1), np.zeros(count + 1), np.zeros(count + 1)
    onward, back = np.zeros(count + 1), np.zeros(count + 1)
    for cell in range(count):
        width[cell] = faces[cell + 1] - faces[cell]
        per_width[cell] = 1 / width[cell]
        per_gap[cell] = 2 / (width[cell] + width[max(cell - 1, 0)])
    for interval in range(len(time_s) - 1):
        added, draught, back_share = schedule[0, interval], schedule[1, interval], schedule[2, interval]
        extraction, critical = schedule[3, interval], schedule[4, interval]
        now, end, source = time_s[interval], time_s[interval + 1], sources[interval]
        while now < end - 1e-9:
            net, stiffest, densest = added, 0.0, 1e-30
            if hot:
                # The surface of thick concrete that has taken this heat at an even rate.
                wall_k_m2_j = 2 / (CONCRETE_EFFUSIVITY * math.sqrt(math.pi * (now + 1)))
                for cell in range(count):
                    thinning = 1 - min(heat[cell], HOTTEST)
                    kelvin, wall_k = air_k / thinning, air_k + stored[cell] * wall_k_m2_j
                    blown = STANTON * air_j_m3 / air_k * thinning * abs(speed[cell] + speed[cell + 1]) / 2
                    radiant = RADIATION_W_M2_K4 * (kelvin * kelvin + wall_k * wall_k) * (kelvin + wall_k)
                    transfer = (max(blown, STILL_AIR_W_M2_K) + radiant) * (wall_per_m / air_j_m3)
                    cooling[cell] = transfer * (kelvin - wall_k) * width[cell]
                    net -= cooling[cell]
                    stiffest = max(stiffest, transfer * kelvin)
            speed[0] = explicit[0] = draught + extraction / 2 - back_share * net
            for cell in range(count):
                taken = extraction * (extracted[cell + 1] - extracted[cell])
                speed[cell + 1] = speed[cell] + added * source[cell] - cooling[cell] - taken
                explicit[cell + 1] = speed[cell + 1] if abs(faces[cell + 1]) > NEAR_M + 1e-6 else 0.0
                leaving = max(explicit[cell + 1], 0.0) + max(-explicit[cell], 0.0) + taken
                stiffest, densest = max(stiffest, leaving * per_width[cell]), max(densest, gas[cell])
            step = (end - now) / max(math.ceil((end - now) * stiffest / 0.8), 1)
            for face in range(1, count):
                # A layer spreads by its own buoyancy, so its front is sharp, and stops at the critical speed.
                spare = max(critical - abs(draught - extraction * extracted[face]), 0.0)
                layer = math.sqrt(max(gas[face - 1] + gas[face], 0.0) * (0.5 / densest))
                mixing = STILL_AIR_M2_S + taylor_m * abs(speed[face]) + backlayer_m * spare * layer
                link, implicit = mixing * per_gap[face], speed[face] - explicit[face]
                if implicit != 0:  # Patankar's power law takes out the smearing of an upwind step
                    link *= max(1 - 0.1 * abs(implicit) / link, 0.0) ** 5
                onward[face] = (link + max(implicit, 0.0)) * step
                back[face] = (link + max(-implicit, 0.0)) * step
            lost[0] += _advect(gas, explicit, per_width, step, work)
            if hot:
                lost[1] += _advect(heat, explicit, per_width, step, work)
            gas_out = heat_out = to_walls = 0.0
            for cell in range(count):
                taken = extraction * (extracted[cell + 1] - extracted[cell]) * step
                gas_out += taken * gas[cell]
                gas[cell] += (added * source[cell] * step - taken * gas[cell]) * per_width[cell]
                if hot:
                    heat_out += taken * heat[cell]
                    to_walls += cooling[cell] * step
                    gain = (added * source[cell] - cooling[cell]) * step - taken * heat[cell]
                    heat[cell] += gain * per_width[cell]
                    stored[cell] += cooling[cell] * step * per_width[cell] * (air_j_m3 / wall_per_m)
            lost[0], lost[1], lost[2] = lost[0] + gas_out, lost[1] + heat_out, lost[2] + to_walls
            _diffuse(gas, heat, onward, back, width, work)
            now += step
        for cell in range(count):
            shares[interval + 1, cell], warmths[interval + 1, cell] = max(gas[cell], 0.0), heat[cell]
    return shares, warmths, lost
