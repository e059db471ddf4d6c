"""The cloud of one emission in one weather: concentrations, toxic loads and flammable mass."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qra.core.arrays import Floats
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, WIND_PROFILE, Atmosphere
from qra.effects.dispersion.flammable import mass_above
from qra.effects.dispersion.parcel import FARTHEST_M, Parcel, follow
from qra.effects.dispersion.passage import SHARES, Train, ages_near, train_of, watch
from qra.effects.dispersion.passive import CROSSWIND, SPREAD
from qra.effects.emission import Emission

INTEGRAL_MODEL = ModelInfo(
    "integral dispersion model",
    "entrainment and ground heat of DEGADIS (Spicer and Havens, 1989); gravity spreading of van Ulden (1974)"
    " and HEGADAS (Witlox, 1994); jets of Chen and Rodi (1980) and Ellison and Turner (1959)",
    "unverified",
    {"mass in kg": (0, 200_000), "height of release in m": (0, 10)},
)
JOINS = ModelInfo(
    "joins of the dispersion model",
    "one parcel for puffs and plumes, the wind among obstacles, and mixing heights: see docs/dispersion.md",
    "our assumption",
)
FAINTEST_KG_M3 = 1e-7  # 0.1 mg/m³
NEAR_SOURCE_M = 30.0  # every cloud from a pool starts thin: only farther out is that worth a notice


@dataclass(frozen=True)
class Cloud:
    """x is downwind of the source and y across the wind. Positions broadcast against each other.

    Concentrations count droplets with the vapour, per m³ of the cloud as it is at that point.
    """

    emission: Emission
    atmosphere: Atmosphere
    parcel: Parcel
    basis: ModelsUsed

    @property
    def reach_m(self) -> float:
        """Where the cloud has thinned to 0.1 mg/m³, or else 100 km, where the fields end."""
        parcel = self.parcel
        faint = np.flatnonzero(parcel.concentration_kg_m3 < FAINTEST_KG_M3)
        last = faint[0] if len(faint) else -1
        return min(float(parcel.x_m[last] + parcel.along.size_m[last] / 2), FARTHEST_M)

    def basis_at(self, distance_m: float) -> ModelsUsed:
        """The basis of a result that reaches so far."""
        return self.basis + SPREAD.used(**{"distance in m": abs(distance_m)})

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
    def _train(self) -> Train:
        return train_of(self.parcel, self.emission.mass_kg, self.emission.duration_s)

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


def _check(emission: Emission, atmosphere: Atmosphere, averaging_s: float, refinement: float) -> None:
    if atmosphere.stability not in CROSSWIND:
        hint = suggestion(atmosphere.stability, CROSSWIND)
        raise QraError(
            "'{stability}' is not a stability class. {hint}", stability=atmosphere.stability, hint=hint
        )
    positive = {
        "mass": emission.mass_kg,
        "temperature of release": emission.temperature_k,
        "wind speed": atmosphere.wind_speed_m_s,
        "roughness": atmosphere.roughness_m,
        "air temperature": atmosphere.temperature_k,
        "air pressure": atmosphere.pressure_pa,
        "refinement": refinement,
    }
    not_negative = {
        "duration": emission.duration_s,
        "source diameter": emission.diameter_m,
        "height of release": emission.height_m,
        "speed of release": emission.velocity_m_s,
        "averaging time": averaging_s,
    }
    shares = {"liquid fraction": emission.liquid_fraction, "relative humidity": atmosphere.relative_humidity}
    for name, value in positive.items():
        if not 0 < value < math.inf:
            raise QraError("dispersion needs a finite {name} above 0, not {value:g}", name=name, value=value)
    for name, value in not_negative.items():
        if not 0 <= value < math.inf:
            raise QraError(
                "dispersion needs a finite {name} of 0 or more, not {value:g}", name=name, value=value
            )
    for name, value in shares.items():
        if not 0 <= value <= 1:
            raise QraError("dispersion needs a {name} from 0 to 1, not {value:g}", name=name, value=value)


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
    """Dense, passive or light, and of any duration, over flat open ground in a steady wind.

    `averaging_s` sets how much the wind's meander widens the cloud, and counts only up to the release's
    duration. `refinement` divides the time steps.
    """
    _check(emission, atmosphere, averaging_s, refinement)
    parcel = follow(emission, atmosphere, averaging_s, refinement)
    wind = {"wind speed in m/s": atmosphere.wind_speed_m_s, "roughness in m": atmosphere.roughness_m}
    basis = (
        INTEGRAL_MODEL.used(**{"mass in kg": emission.mass_kg, "height of release in m": emission.height_m})
        + JOINS.used()
        + SPREAD.used(**{"averaging time in s": averaging_s})
        + WIND_PROFILE.used(**wind)
    )
    return Cloud(emission, atmosphere, parcel, basis + _cautions(emission, atmosphere, parcel))
