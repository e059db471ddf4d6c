"""From fires, clouds and blasts to footprints, and to the figures that engineers quote."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message, Term
from qra.core.model_info import ModelsUsed
from qra.effects.explosions.blast import Blast
from qra.effects.fields import Banded, Field, Radial, farthest_m
from qra.effects.fires.fire import Fire
from qra.effects.footprint import Footprint
from qra.effects.probit import Probit
from qra.effects.vulnerability import DoseResponse, Vulnerability, flame_response, toxic_response

if TYPE_CHECKING:
    from qra.effects.dispersion.cloud import Cloud

HEIGHT_M = 1.0  # at which effects are taken (Purple Book, second-hand)
FARTHEST_M = 30_000.0
# The French order of 29 September 2005. Fluxes and overpressures are second-hand, from the APR/AQR
# method document. The doses, for fires of under two minutes, and the rule for flash fires are unverified.
SHORT_FIRE_S = 120.0
FLUX_THRESHOLDS_KW_M2 = {"SELS": 8.0, "SEL": 5.0, "SEI": 3.0}
DOSE_THRESHOLDS = {"SELS": 1800.0, "SEL": 1000.0, "SEI": 600.0}  # (kW/m²)^(4/3)·s
BLAST_THRESHOLDS_KPA = {"SELS": 20.0, "SEL": 14.0, "SEI": 5.0, Term("broken glass"): 2.0}
TOXIC_THRESHOLDS = {"SELS": 0.05, "SEL": 0.01}  # lethality
FLASH_FIRE_SEI = 1.1  # times the distance to the lower flammable limit
MEASURES = {  # the heading of each; a model's other measures are shown by their names
    "heat_flux_kw_m2": Message("Heat flux, kW/m²"),
    "overpressure_kpa": Message("Overpressure, kPa"),
    "peak_concentration_ppm": Message("Peak concentration, ppm"),
    "peak_concentration_mg_m3": Message("Peak concentration, mg/m³"),
}


class Threshold(NamedTuple):
    """A regulatory zone, which is where `field` reaches `level`."""

    name: str
    meaning: str
    field: Field
    level: float
    kind: str  # thermal, blast or toxic
    status: str = "second-hand"
    stretch: float = 1.0  # multiplies the distance
    is_flash_fire: bool = False


@dataclass(frozen=True, eq=False)
class Hazard:
    """One physical effect in one weather class."""

    intensity: Field  # in the unit that `response` takes
    response: DoseResponse
    turns: bool  # with the wind; if not, it is the same in all directions
    limit_m: float  # how far the model goes
    measures: Mapping[str, Field]  # what users read, with the unit in each name
    thresholds: Sequence[Threshold]
    facts: Mapping[str, float] = field(default_factory=dict)  # intermediate figures, named with their units
    models_used: ModelsUsed = field(default_factory=ModelsUsed)
    domino: Sequence[Threshold] = ()
    # From an exponent n, to the concentration in mg/m³ that gives the cloud's ∫Cⁿ dt in one minute.
    toxic_dose: Callable[[float], Field] | None = None
    centre_m: float = 0.0  # how far downwind of the accident it is centred

    @property
    def footprint(self) -> Footprint:
        # Not a cached_property, whose one lock in Python 3.11 would make threads take turns.
        if "_footprint" not in vars(self):
            vars(self)["_footprint"] = (Banded if self.turns else Radial).from_field(
                self.intensity, self.response, self.limit_m
            )
        return cast(Footprint, vars(self)["_footprint"])

    def lethality(self, x_m: Floats, y_m: Floats) -> Floats:
        return self.response.shares(self.intensity(x_m, y_m)).individual

    def distance_m(self, values: Field, level: float) -> float:
        """How far downwind, on the axis, a field is still at this level."""
        return farthest_m(lambda x_m: values(x_m, 0 * x_m), level, self.limit_m)

    def with_facts(self, **facts: float) -> "Hazard":
        """A copy that lists these figures before its own."""
        return replace(self, facts=facts | dict(self.facts))

    def with_notice(self, notice: Message) -> "Hazard":
        """A copy that warns the user. A notice is a clause, with no capital and no full stop."""
        return replace(self, models_used=self.models_used + ModelsUsed(notices=(notice,)))


def fire_hazard(fire: Fire, vulnerability: Vulnerability) -> Hazard:
    response = vulnerability.to_heat(fire.duration_s)

    def flux_kw_m2(x_m: Floats, y_m: Floats) -> Floats:
        return fire.heat_flux_w_m2(x_m, y_m, HEIGHT_M) / 1000

    def intensity(x_m: Floats, y_m: Floats) -> Floats:
        return np.maximum(1000 * flux_kw_m2(x_m, y_m), response.fatal * fire.engulfs(x_m, y_m))

    def flux_or_flame(x_m: Floats, y_m: Floats) -> Floats:
        return np.where(fire.engulfs(x_m, y_m), np.inf, flux_kw_m2(x_m, y_m))

    def by_flux(name: str, level: float) -> Threshold:
        return Threshold(name, Message("{flux:g} kW/m²", flux=level), flux_or_flame, level, "thermal")

    def by_dose(name: str, dose: float) -> Threshold:
        meaning, level = Message("{dose:g} (kW/m²)^(4/3)·s", dose=dose), (dose / fire.duration_s) ** 0.75
        return Threshold(name, meaning, flux_or_flame, level, "thermal", "unverified")

    if fire.duration_s < SHORT_FIRE_S:
        thresholds = [by_dose(*pair) for pair in DOSE_THRESHOLDS.items()]
    else:
        thresholds = [by_flux(*pair) for pair in FLUX_THRESHOLDS_KW_M2.items()]
    return Hazard(
        intensity,
        response,
        fire.turns,
        FARTHEST_M,
        {"heat_flux_kw_m2": flux_kw_m2},
        thresholds,
        fire.facts,
        fire.models_used,
        [by_flux("domino", FLUX_THRESHOLDS_KW_M2["SELS"])],
    )


def toxic_hazard(stages: Sequence[Sequence["Cloud"]], probit: Probit, vulnerability: Vulnerability) -> Hazard:
    """The stages follow each other, so their loads add. Of one stage's variants, the worst counts."""
    clouds = [cloud for variants in stages for cloud in variants]
    response = toxic_response(probit, vulnerability.value("toxic", "indoor_factor"))
    longest_s = vulnerability.value("toxic", "longest_exposure_s")

    def dose(exponent: float, x_m: Floats, y_m: Floats) -> Floats:
        total = np.zeros(np.broadcast(x_m, y_m).shape)
        for variants in stages:
            places = [(cloud, z_m) for cloud in variants for z_m in counted_heights_m(cloud)]
            loads = [cloud.toxic_load(x_m, y_m, z_m, exponent, longest_s) for cloud, z_m in places]
            total += np.max(loads, axis=0)
        return total ** (1 / exponent)

    intensity = partial(dose, probit.n)
    thresholds = []
    for name, share in TOXIC_THRESHOLDS.items():
        meaning = Message("{share:.0%} lethality", share=share)
        thresholds.append(Threshold(name, meaning, intensity, probit.intensity(share, 1), "toxic"))
    hazard = _cloud_hazard(clouds, intensity, response, thresholds)
    return replace(hazard, toxic_dose=lambda exponent: partial(dose, exponent))


def flash_fire_hazard(clouds: Sequence["Cloud"], lower_limit: float) -> Hazard:
    fraction = _highest(clouds, counted_heights_m)
    sels = Threshold(
        "SELS", Message("the flash fire"), fraction, lower_limit, "thermal", "unverified", is_flash_fire=True
    )
    beyond = Message("{factor:g} times the flash fire", factor=FLASH_FIRE_SEI)
    sei = sels._replace(name="SEI", meaning=beyond, stretch=FLASH_FIRE_SEI)
    return _cloud_hazard(
        clouds, fraction, flame_response(lower_limit), [sels, sels._replace(name="SEL"), sei]
    )


def blast_hazard(blast: Blast, vulnerability: Vulnerability, centre_m: float = 0.0) -> Hazard:
    def pressure_pa(x_m: Floats, y_m: Floats) -> Floats:
        return blast.overpressure_pa(np.hypot(x_m - centre_m, y_m))

    thresholds = [
        Threshold(name, Message("{mbar:g} mbar", mbar=10 * kpa), pressure_pa, 1000 * kpa, "blast")
        for name, kpa in BLAST_THRESHOLDS_KPA.items()
    ]
    return Hazard(
        pressure_pa,
        vulnerability.to_blast(),
        bool(centre_m),
        FARTHEST_M,
        {"overpressure_kpa": lambda x_m, y_m: pressure_pa(x_m, y_m) / 1000},
        thresholds,
        blast.facts,
        blast.models_used,
        [thresholds[0]._replace(name="domino")],
        centre_m=centre_m,
    )


def cloud_explosion_hazard(
    clouds: Sequence["Cloud"], lower_limit: float, blast: Blast, centre_m: float, vulnerability: Vulnerability
) -> Hazard:
    """The cloud burns as a flash fire, and a blast spreads from its centre."""
    wave, flame = blast_hazard(blast, vulnerability, centre_m), flash_fire_hazard(clouds, lower_limit)

    def intensity(x_m: Floats, y_m: Floats) -> Floats:
        in_flame = flame.intensity(x_m, y_m) >= lower_limit
        return np.maximum(wave.intensity(x_m, y_m), wave.response.fatal * in_flame)

    return replace(
        wave.with_facts(centre_m=centre_m),
        intensity=intensity,
        turns=True,
        measures={**wave.measures, **flame.measures},
        thresholds=[*wave.thresholds, *flame.thresholds],
        models_used=flame.models_used + wave.models_used,
    )


def _cloud_hazard(
    clouds: Sequence["Cloud"],
    intensity: Field,
    response: DoseResponse,
    thresholds: Sequence[Threshold],
) -> Hazard:
    limit_m = max((cloud.reach_m for cloud in clouds), default=1.0)
    reach_m = farthest_m(lambda x_m: intensity(x_m, 0 * x_m), response.levels[0], limit_m)
    models_used = sum((cloud.models_used_at(reach_m) for cloud in clouds), ModelsUsed())
    measures = {"peak_concentration_ppm": _ppm(clouds)}
    hazard = Hazard(intensity, response, True, limit_m, measures, thresholds, models_used=models_used)
    if reach_m < limit_m:
        return hazard
    return hazard.with_notice(
        Message("the cloud still kills at {limit_m:,.0f} m, where the model stops", limit_m=limit_m)
    )


def counted_heights_m(cloud: "Cloud") -> tuple[float, ...]:
    """The worst of the first metre counts, since a dense cloud can be modelled thinner than a person."""
    return (0.0, HEIGHT_M) if cloud.emission.height_m else (0.0,)


def _highest(clouds: Sequence["Cloud"], heights_m: Callable[["Cloud"], Sequence[float]]) -> Field:
    def fraction(x_m: Floats, y_m: Floats) -> Floats:
        found = [cloud.peak_fraction(x_m, y_m, height_m) for cloud in clouds for height_m in heights_m(cloud)]
        return np.max([np.zeros(np.broadcast(x_m, y_m).shape), *found], axis=0)

    return fraction


def _ppm(clouds: Sequence["Cloud"]) -> Field:
    fraction = _highest(clouds, lambda _: (HEIGHT_M,))
    return lambda x_m, y_m: 1e6 * fraction(x_m, y_m)
