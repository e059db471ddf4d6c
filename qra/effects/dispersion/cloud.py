"""The cloud of one emission in one weather: concentrations, toxic loads and flammable mass."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message, Term
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.arguments import require_choice, require_not_negative, require_positive, require_within
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, ROUGHNESS, WIND_PROFILE, WIND_SPEED, Atmosphere
from qra.effects.dispersion.parcel import FARTHEST_M, Parcel, follow
from qra.effects.dispersion.passage import SHARES, WholeRelease, ages_near, make_train, watch
from qra.effects.dispersion.passive import AVERAGING_TIME, CROSSWIND, DISTANCE, SPREAD, reflected_per_m
from qra.effects.emission import Emission

MASS, HEIGHT = Term("mass in kg", "quantity"), Term("height of release in m", "quantity")
INTEGRAL_MODEL = ModelInfo(
    "integral dispersion model",
    "entrainment and ground heat of DEGADIS (Spicer and Havens, 1989); gravity spreading of van Ulden (1974)"
    " and HEGADAS (Witlox, 1994); jets of Chen and Rodi (1980) and Ellison and Turner (1959)",
    "unverified",
    {MASS: (0, 200_000), HEIGHT: (0, 10)},
)
JOINS = ModelInfo(
    "joins of the dispersion model",
    "one parcel for puffs and plumes, the wind among obstacles, and mixing heights: see docs/dispersion.md",
    "our assumption",
)
FAINTEST_KG_M3 = 1e-7  # 0.1 mg/m³
SLICES = 120  # along the wind, to sum the flammable mass
NEAR_SOURCE_M = 30.0  # every cloud from a pool starts thin: only farther out is that worth a notice


@dataclass(frozen=True)
class Cloud:
    """x is downwind of the source and y across the wind. Positions broadcast against each other.

    Concentrations count droplets with the vapour, per m³ of the cloud as it is at that point.
    """

    emission: Emission
    atmosphere: Atmosphere
    parcel: Parcel
    models_used: ModelsUsed

    @property
    def reach_m(self) -> float:
        """Where the cloud has thinned to 0.1 mg/m³, or else 100 km, where the fields end."""
        parcel = self.parcel
        faint = np.flatnonzero(parcel.concentration_kg_m3 < FAINTEST_KG_M3)
        last = faint[0] if len(faint) else -1
        return min(float(parcel.x_m[last] + parcel.along.size_m[last] / 2), FARTHEST_M)

    def models_used_at(self, distance_m: float) -> ModelsUsed:
        """The models used, with a notice if a result reaches beyond their range."""
        return self.models_used + SPREAD.used(**{DISTANCE: abs(distance_m)})

    def peak_kg_m3(self, x_m: ArrayLike, y_m: ArrayLike, height_m: ArrayLike) -> Floats:
        """The highest concentration during the cloud's passage."""
        return self._watch(x_m, y_m, height_m, np.empty(0), math.inf)[0]

    def peak_fraction(self, x_m: ArrayLike, y_m: ArrayLike, height_m: ArrayLike) -> Floats:
        """The highest mole fraction: ppm over a million.

        It converts at the temperature that the cloud has at that dilution, which is the air's once the
        cloud is dilute, and not at that of the release.
        """
        return np.interp(self.peak_kg_m3(x_m, y_m, height_m), *self._mixing_line)

    def toxic_load(
        self, x_m: ArrayLike, y_m: ArrayLike, height_m: ArrayLike, exponent: float, longest_s: float = 1800
    ) -> Floats:
        """∫Cⁿ dt over the worst `longest_s` of the passage, in (mg/m³)ⁿ·min."""
        if not (0 < exponent < math.inf and longest_s > 0):
            raise QraError(
                "a toxic load needs an exponent and a time above 0, not {exponent:g} and {longest_s:g} s",
                exponent=exponent,
                longest_s=longest_s,
            )
        peak_kg_m3, at_peak_s = self._watch(x_m, y_m, height_m, SHARES**exponent, longest_s)
        return (peak_kg_m3 * 1e6) ** exponent * at_peak_s / 60

    def flammable(self, lower_fraction: float) -> tuple[float, float]:
        """The greatest mass in kg above a mole fraction at one time, and the x in m of its centre."""
        if not 0 < lower_fraction <= 1:
            raise QraError(
                "a flammable limit is a fraction above 0 and up to 1, not {lower_fraction:g}",
                lower_fraction=lower_fraction,
            )
        concentrations_kg_m3, fractions = self._mixing_line
        limit_kg_m3 = float(np.interp(lower_fraction, fractions, concentrations_kg_m3))
        return mass_above(self.parcel, self.emission.mass_kg, self.emission.duration_s, limit_kg_m3)

    @cached_property
    def _train(self) -> WholeRelease:
        return make_train(self.parcel, self.emission.mass_kg, self.emission.duration_s)

    @cached_property
    def _mixing_line(self) -> tuple[Floats, Floats]:
        """Concentration and mole fraction, both rising, from clean air to the source."""
        parcel, air = self.parcel, self.atmosphere
        concentrations_kg_m3 = np.minimum.accumulate(parcel.concentration_kg_m3)[::-1]
        molar_mass_kg_mol = self.emission.substance.molar_mass_kg_mol
        pure_kg_m3 = air.pressure_pa * molar_mass_kg_mol / (GAS_CONSTANT_J_MOL_K * air.temperature_k)
        trace_kg_m3 = concentrations_kg_m3[0] / 100
        return (
            np.concatenate(([0, trace_kg_m3], concentrations_kg_m3)),
            np.concatenate(([0, trace_kg_m3 / pure_kg_m3], parcel.mole_fraction[::-1])),
        )

    def _watch(
        self, x_m: ArrayLike, y_m: ArrayLike, height_m: ArrayLike, powers: Floats, longest_s: float
    ) -> Floats:
        given = np.array(np.broadcast_arrays(x_m, y_m, height_m), dtype=float)
        points = given.reshape(3, -1)
        if not np.isfinite(points).all() or (points[2] < 0).any():
            raise QraError("a point in a cloud needs finite coordinates, and a height of 0 or more")
        order = np.argsort(points[2], kind="stable")  # each height's profile is then computed once
        points = np.ascontiguousarray(points[:, order])
        firsts, lasts = ages_near(self._train, points[0], points[1])
        in_order, results = np.zeros((2, len(order))), np.empty((2, len(order)))
        watch(self._train, points, firsts, lasts, powers, float(longest_s), in_order)
        results[:, order] = in_order
        return results.reshape(2, *given.shape[1:])


def _check(emission: Emission, air: Atmosphere, averaging_s: float, refinement: float) -> None:
    require_choice("stability", air.stability, CROSSWIND)
    require_positive(mass_kg=emission.mass_kg, temperature_k=emission.temperature_k, refinement=refinement)
    require_positive(wind_speed_m_s=air.wind_speed_m_s, roughness_m=air.roughness_m)
    require_positive(air_temperature_k=air.temperature_k, air_pressure_pa=air.pressure_pa)
    require_not_negative(duration_s=emission.duration_s, averaging_s=averaging_s, height_m=emission.height_m)
    require_not_negative(diameter_m=emission.diameter_m, velocity_m_s=emission.velocity_m_s)
    require_within(0, 1, liquid_fraction=emission.liquid_fraction, relative_humidity=air.relative_humidity)


def _cautions(emission: Emission, atmosphere: Atmosphere, parcel: Parcel) -> ModelsUsed:
    notices, name = [], emission.substance.name
    if parcel.richardson.min() < -1:  # buoyancy then outweighs turbulence
        notices.append(
            Message(
                "the cloud of {name} is lighter than air but is given no rise, which overstates its effects "
                "at the ground",
                name=name,
            )
        )
    thin = math.sqrt(math.pi / 2) * parcel.sigma_z_m < atmosphere.roughness_m
    if (thin & (parcel.richardson > 1) & (parcel.x_m > max(emission.diameter_m, NEAR_SOURCE_M))).any():
        notices.append(
            Message(
                "the cloud of {name} is thinner than the ground is rough, so near its source obstacles may "
                "lift more of it to head height than is computed",
                name=name,
            )
        )
    return ModelsUsed(notices=tuple(notices))


def disperse(
    emission: Emission, atmosphere: Atmosphere, *, averaging_s: float, refinement: float = 1.0
) -> Cloud:
    """Disperse a dense, passive or light emission of any duration, over flat open ground.

    `averaging_s` sets how much the wind's meander widens the cloud, and counts only up to the release's
    duration. `refinement` divides the time steps.
    """
    _check(emission, atmosphere, averaging_s, refinement)
    parcel = follow(emission, atmosphere, averaging_s, refinement)
    wind = {WIND_SPEED: atmosphere.wind_speed_m_s, ROUGHNESS: atmosphere.roughness_m}
    models_used = (
        INTEGRAL_MODEL.used(**{MASS: emission.mass_kg, HEIGHT: emission.height_m})
        + JOINS.used()
        + SPREAD.used(**{AVERAGING_TIME: averaging_s})
        + WIND_PROFILE.used(**wind)
    )
    return Cloud(emission, atmosphere, parcel, models_used + _cautions(emission, atmosphere, parcel))


def mass_above(parcel: Parcel, mass_kg: float, duration_s: float, limit_kg_m3: float) -> tuple[float, float]:
    """The greatest mass in kg above the limit at one time, and the x in m of its centre.

    Where the mass stays near its greatest for a while, as in a puff that is still rich throughout, the
    centre is that of the last time within 2 % of it. Parcels of different depths are merged into one
    profile, which overstates the mass of a short dense plume by up to a fifth.
    """
    rich = int(np.count_nonzero(parcel.concentration_kg_m3 > 0.5 * limit_kg_m3))
    if parcel.concentration_kg_m3[0] <= limit_kg_m3:
        return 0.0, 0.0
    along, across = parcel.along, parcel.across
    upwind_m, downwind_m = (parcel.x_m + sign * (along.half_core_m + 3.5 * along.edge_m) for sign in (-1, 1))
    span_m = np.array([upwind_m[:rich].min(), downwind_m[:rich].max()])
    kept = slice(max(int(np.flatnonzero(upwind_m < span_m[1])[-1]) + 1, 2))
    scale_m = max(along.size_m[0] / 2, span_m[1] / 200)  # slices are finest at the source
    first, last = np.arcsinh(span_m / scale_m)
    bounds_m = scale_m * np.sinh(np.linspace(first, last, SLICES + 1))
    x_m = (bounds_m[1:] + bounds_m[:-1]) / 2

    # For each age and slice: mass per metre, the part of it in the flat core, and the axis's concentration.
    beyond_m = np.maximum(np.abs(x_m - parcel.x_m[kept, None]) - along.half_core_m[kept, None], 0)
    tails = np.exp(-0.5 * np.minimum(beyond_m / along.edge_m[kept, None], 10) ** 2)
    centre_m, sigma_m = parcel.centre_height_m, parcel.sigma_z_m
    per_m = np.maximum(reflected_per_m(centre_m, centre_m, sigma_m), reflected_per_m(0, centre_m, sigma_m))
    weights = np.array([np.ones_like(per_m), 2 * across.half_core_m / across.size_m, per_m / across.size_m])
    by_age = (mass_kg * weights / along.size_m)[:, kept, None] * tails

    # The cloud only grows while it is fed, so look from then on: at each age of its youngest parcel.
    ages_s = parcel.age_s[kept]
    steps_s = np.diff(ages_s)
    duration_s = max(duration_s, 1e-6 * steps_s[0])
    sums = np.zeros_like(by_age)
    np.cumsum((by_age[:, 1:] + by_age[:, :-1]) * (steps_s[:, None] / 2), axis=1, out=sums[:, 1:])
    youngest = np.arange(min(rich, len(steps_s)))
    oldest_s = np.minimum(ages_s[youngest] + duration_s, ages_s[-1])
    before = np.minimum(np.searchsorted(ages_s, oldest_s, side="right") - 1, len(steps_s) - 1)
    extra_s = (oldest_s - ages_s[before])[:, None]
    share = extra_s / (2 * steps_s[before, None])
    partial = extra_s * (by_age[:, before] * (1 - share) + by_age[:, before + 1] * share)
    line_kg_m, core_kg_m, axis_kg_m3 = (sums[:, before] - sums[:, youngest] + partial) / duration_s

    # The share above the limit is closed in form: the core is Gaussian in one direction, the edges in two.
    excess = np.maximum(axis_kg_m3 / limit_kg_m3, 1)
    above_kg_m = core_kg_m * erf(np.sqrt(np.log(excess))) + (line_kg_m - core_kg_m) * (1 - 1 / excess)
    slices_kg = above_kg_m * np.diff(bounds_m)
    totals_kg = slices_kg.sum(axis=1)
    if totals_kg.max() <= 0:
        return 0.0, 0.0
    when = np.flatnonzero(totals_kg >= 0.98 * totals_kg.max())[-1]
    return min(float(totals_kg.max()), mass_kg), float(slices_kg[when] @ x_m / totals_kg[when])
