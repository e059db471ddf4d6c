"""From fires, clouds and blasts to footprints, and to the figures that engineers quote."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.core.model_info import ModelsUsed
from qra.effects.dispersion.cloud import Cloud
from qra.effects.explosions.blast import Blast
from qra.effects.fields import Banded, Field, Radial, farthest_m
from qra.effects.fires.fire import Fire
from qra.effects.footprint import Footprint
from qra.effects.probit import Probit
from qra.effects.vulnerability import DoseResponse, Vulnerability, flame_harm, toxic_harm

HEIGHT_M = 1.0  # at which effects are taken (Purple Book, second-hand)
FARTHEST_M = 30_000.0
# The French order of 29 September 2005. Fluxes and overpressures are second-hand, from the APR/AQR
# method document. The doses, for fires of under two minutes, and the rule for flash fires are unverified.
SHORT_FIRE_S = 120.0
FLUX_THRESHOLDS_KW_M2 = {"SELS": 8.0, "SEL": 5.0, "SEI": 3.0}
DOSE_THRESHOLDS = {"SELS": 1800.0, "SEL": 1000.0, "SEI": 600.0}  # (kW/m²)^(4/3)·s
BLAST_THRESHOLDS_KPA = {"SELS": 20.0, "SEL": 14.0, "SEI": 5.0, "broken glass": 2.0}
TOXIC_THRESHOLDS = {"SELS": 0.05, "SEL": 0.01}  # lethality
FLASH_FIRE_SEI = 1.1  # times the distance to the lower flammable limit


class Threshold(NamedTuple):
    name: str
    meaning: str
    of: Field
    level: float
    kind: str  # thermal, blast or toxic
    status: str = "second-hand"
    stretch: float = 1.0  # multiplies the distance


@dataclass(frozen=True, eq=False)
class Hazard:
    """One physical effect in one weather class."""

    intensity: Field  # in the unit that `harm` takes
    harm: DoseResponse
    turns: bool
    limit_m: float  # how far the model goes
    measures: Mapping[str, Field]  # what users read, with the unit in each name
    thresholds: Sequence[Threshold]
    facts: Mapping[str, float] = field(default_factory=dict)
    basis: ModelsUsed = field(default_factory=ModelsUsed)
    domino: Sequence[Threshold] = ()
    # From an exponent n, to the concentration in mg/m³ that gives the cloud's ∫Cⁿ dt in one minute.
    toxic_dose: Callable[[float], Field] | None = None

    @property
    def footprint(self) -> Footprint:
        # Not a cached_property, whose one lock in Python 3.11 would make threads take turns.
        if "_footprint" not in vars(self):
            vars(self)["_footprint"] = (Banded if self.turns else Radial).of(
                self.intensity, self.harm, self.limit_m
            )
        return cast(Footprint, vars(self)["_footprint"])

    def lethality(self, x_m: Floats, y_m: Floats) -> Floats:
        return self.harm.shares(self.intensity(x_m, y_m)).individual

    def distance_m(self, of: Field, level: float) -> float:
        """Downwind, on the axis."""
        return farthest_m(lambda x_m: of(x_m, 0 * x_m), level, self.limit_m)


def of_fire(fire: Fire, rules: Vulnerability) -> Hazard:
    harm = rules.to_heat(fire.duration_s)

    def flux_kw_m2(x_m: Floats, y_m: Floats) -> Floats:
        return fire.heat_flux_w_m2(x_m, y_m, HEIGHT_M) / 1000

    def intensity(x_m: Floats, y_m: Floats) -> Floats:
        return np.maximum(1000 * flux_kw_m2(x_m, y_m), harm.fatal * fire.engulfs(x_m, y_m))

    def flux_or_flame(x_m: Floats, y_m: Floats) -> Floats:
        return np.where(fire.engulfs(x_m, y_m), np.inf, flux_kw_m2(x_m, y_m))

    if fire.duration_s < SHORT_FIRE_S:
        levels = {
            name: (f"{dose:g} (kW/m²)^(4/3)·s", (dose / fire.duration_s) ** 0.75)
            for name, dose in DOSE_THRESHOLDS.items()
        }
    else:
        levels = {name: (f"{flux:g} kW/m²", flux) for name, flux in FLUX_THRESHOLDS_KW_M2.items()}
    status = "unverified" if fire.duration_s < SHORT_FIRE_S else "second-hand"
    thresholds = [
        Threshold(name, words, flux_or_flame, level, "thermal", status)
        for name, (words, level) in levels.items()
    ]
    domino_kw_m2 = FLUX_THRESHOLDS_KW_M2["SELS"]
    return Hazard(
        intensity,
        harm,
        fire.turns,
        FARTHEST_M,
        {"heat_flux_kw_m2": flux_kw_m2},
        thresholds,
        fire.facts,
        fire.basis,
        [Threshold("domino", f"{domino_kw_m2:g} kW/m²", flux_or_flame, domino_kw_m2, "thermal")],
    )


def of_toxic_clouds(stages: Sequence[Sequence[Cloud]], probit: Probit, rules: Vulnerability) -> Hazard:
    """The stages follow each other, so their loads add. Of one stage's variants, the worst counts."""
    clouds = [cloud for variants in stages for cloud in variants]
    harm = toxic_harm(probit, rules.value("toxic", "indoor_factor"))
    longest_s = rules.value("toxic", "longest_exposure_s")

    def dose(exponent: float, x_m: Floats, y_m: Floats) -> Floats:
        loads = (
            np.max(
                [
                    one.toxic_load(x_m, y_m, z_m, exponent, longest_s)
                    for one in variants
                    for z_m in _heights_m(one)
                ],
                axis=0,
            )
            for variants in stages
        )
        return sum(loads, np.zeros(np.broadcast(x_m, y_m).shape)) ** (1 / exponent)

    intensity = partial(dose, probit.n)
    thresholds = [
        Threshold(name, f"{share:.0%} lethality", intensity, probit.intensity(share, 1), "toxic")
        for name, share in TOXIC_THRESHOLDS.items()
    ]
    hazard = _of_clouds(clouds, intensity, harm, {"peak_concentration_ppm": _ppm(clouds)}, thresholds)
    return replace(hazard, toxic_dose=lambda exponent: partial(dose, exponent))


def of_flash_fire(clouds: Sequence[Cloud], lower_limit: float) -> Hazard:
    intensity = _highest(clouds, _heights_m)
    measures = {"peak_concentration_ppm": _ppm(clouds)}
    return _of_clouds(
        clouds, intensity, flame_harm(lower_limit), measures, _flash_thresholds(intensity, lower_limit)
    )


def of_blast(blast: Blast, rules: Vulnerability) -> Hazard:
    def pressure_pa(x_m: Floats, y_m: Floats) -> Floats:
        return blast.overpressure_pa(np.hypot(x_m, y_m))

    measures = {"overpressure_kpa": lambda x_m, y_m: pressure_pa(x_m, y_m) / 1000}
    return Hazard(
        pressure_pa,
        rules.to_blast(),
        False,
        FARTHEST_M,
        measures,
        _blast_thresholds(pressure_pa),
        blast.facts,
        blast.basis,
        _blast_domino(pressure_pa),
    )


def of_cloud_explosion(
    clouds: Sequence[Cloud], lower_limit: float, blast: Blast, centre_m: float, rules: Vulnerability
) -> Hazard:
    """The cloud burns as a flash fire, and a blast spreads from its centre."""
    fraction, harm = _highest(clouds, _heights_m), rules.to_blast()

    def pressure_pa(x_m: Floats, y_m: Floats) -> Floats:
        return blast.overpressure_pa(np.hypot(x_m - centre_m, y_m))

    def intensity(x_m: Floats, y_m: Floats) -> Floats:
        return np.maximum(pressure_pa(x_m, y_m), harm.fatal * (fraction(x_m, y_m) >= lower_limit))

    measures = {
        "overpressure_kpa": lambda x_m, y_m: pressure_pa(x_m, y_m) / 1000,
        "peak_concentration_ppm": _ppm(clouds),
    }
    thresholds = [*_blast_thresholds(pressure_pa), *_flash_thresholds(fraction, lower_limit)]
    basis = of_flash_fire(clouds, lower_limit).basis + blast.basis
    return Hazard(
        intensity,
        harm,
        True,
        FARTHEST_M,
        measures,
        thresholds,
        {"centre_m": centre_m, **blast.facts},
        basis,
        _blast_domino(pressure_pa),
    )


def _of_clouds(
    clouds: Sequence[Cloud],
    intensity: Field,
    harm: DoseResponse,
    measures: Mapping[str, Field],
    thresholds: Sequence[Threshold],
) -> Hazard:
    limit_m = max((cloud.reach_m for cloud in clouds), default=1.0)
    reach_m = farthest_m(lambda x_m: intensity(x_m, 0 * x_m), harm.levels[0], limit_m)
    basis = sum((cloud.basis_at(reach_m) for cloud in clouds), ModelsUsed())
    if reach_m >= limit_m:
        basis += ModelsUsed(
            notices=(
                (
                    Message(
                        "the cloud still kills at {limit_m:,.0f} m, where the model stops", limit_m=limit_m
                    ),
                )
            )
        )
    return Hazard(intensity, harm, True, limit_m, measures, thresholds, basis=basis)


def _heights_m(cloud: Cloud) -> tuple[float, ...]:
    """The worst of the first metre counts, since a dense cloud can be modelled thinner than a person."""
    return (0.0, HEIGHT_M) if cloud.emission.height_m else (0.0,)


def _highest(clouds: Sequence[Cloud], heights_m: Callable[[Cloud], Sequence[float]]) -> Field:
    def fraction(x_m: Floats, y_m: Floats) -> Floats:
        found = [cloud.peak_fraction(x_m, y_m, height_m) for cloud in clouds for height_m in heights_m(cloud)]
        return np.max([np.zeros(np.broadcast(x_m, y_m).shape), *found], axis=0)

    return fraction


def _ppm(clouds: Sequence[Cloud]) -> Field:
    fraction = _highest(clouds, lambda _: (HEIGHT_M,))
    return lambda x_m, y_m: 1e6 * fraction(x_m, y_m)


def _flash_thresholds(fraction: Field, lower_limit: float) -> list[Threshold]:
    lethal = [
        Threshold(name, "the flash fire", fraction, lower_limit, "thermal", "unverified")
        for name in ("SELS", "SEL")
    ]
    return [
        *lethal,
        Threshold(
            "SEI",
            Message("{flash_fire_sei:g} times the flash fire", flash_fire_sei=FLASH_FIRE_SEI),
            fraction,
            lower_limit,
            "thermal",
            "unverified",
            FLASH_FIRE_SEI,
        ),
    ]


def _blast_thresholds(pressure_pa: Field) -> list[Threshold]:
    return [
        Threshold(name, f"{10 * kpa:g} mbar", pressure_pa, 1000 * kpa, "blast")
        for name, kpa in BLAST_THRESHOLDS_KPA.items()
    ]


def _blast_domino(pressure_pa: Field) -> list[Threshold]:
    return [_blast_thresholds(pressure_pa)[0]._replace(name="domino")]
