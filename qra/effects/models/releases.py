"""The keys that describe a substance and its release, which most models share."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.effects.atmosphere import Atmosphere
from qra.effects.hazards import Hazard
from qra.effects.models.context import EffectContext
from qra.effects.models.parameters import SHIPPED, Parameters, key
from qra.effects.releases.flash import flash
from qra.effects.releases.history import COUNTED_S
from qra.effects.releases.outflow import gas_density
from qra.effects.releases.storage import Ground, Storage, usual_storage
from qra.effects.substance import Substance

if TYPE_CHECKING:
    from qra.effects.releases.release import Release

AMOUNT_KEYS = frozenset({"mass_kg", "volume_m3"})
OUTFLOW_KEYS = frozenset({"hole_mm", "rate_kg_s", "duration_s", "diameter_m", "area_m2", "pipe_diameter_mm"})
# Properties of a substance, for a model's `unused_properties`.
COMBUSTION_PROPERTIES = (
    "burning_rate_kg_m2_s",
    "heat_of_combustion_j_kg",
    "lower_flammable_limit",
    "upper_flammable_limit",
    "flash_point_k",
    "flame",
)
POOL_AND_CLOUD_PROPERTIES = ("burning_rate_kg_m2_s", "toxic_probit", "schmidt_number")


class ReleaseParameters(Parameters):
    """What is released, and how. Each model reads those that it needs."""

    substance: str = key(
        help="An English or French name, a CAS number, `UN 1017`, or one of the study's `substances`."
    )
    state: Literal["liquid", "liquefied", "refrigerated", "gas"] | None = key(
        help=("In storage. `liquefied` is under pressure, and flashes.", "as it is usually carried")
    )
    temperature_c: float | None = key(
        help=("In storage.", "[by state](releases.md#storage)"), ge=-270, le=600
    )
    pressure_barg: float | None = key(
        help=(
            "In storage, or at the burst.",
            "[by state](releases.md#storage), or [by `burst_by`](effects.md#models)",
        ),
        ge=0,
        le=2000,
    )
    liquid_head_m: float = key(help="The depth of liquid above the hole.", default=SHIPPED, ge=0, le=100)
    mass_kg: float | None = key(help="The inventory.", ge=1e-3, le=1e9)
    volume_m3: float | None = key(help="The vessel's volume. It may stand for `mass_kg`.", ge=1e-4, le=1e6)
    rate_kg_s: float | None = key(help="The rate of a steady release.", ge=1e-6, le=1e6)
    duration_s: float | None = key(help="How long a steady release lasts.", ge=0.1, le=1e7)
    hole_mm: float | None = key(help="The diameter of a hole.", ge=0.5, le=5000)
    discharge_coefficient: float = key(help="Of a vessel's hole.", default=SHIPPED, ge=0.1, le=1)
    height_m: float = key(help="The height of a jet.", default=SHIPPED, open_air_only=True, ge=0, le=300)
    diameter_m: float | None = key(help="Of a pool.", ge=0.1, le=2000)
    area_m2: float | None = key(help="Of a pool, in place of its diameter.", ge=0.01, le=3e6)
    bund_area_m2: float | None = key(
        help=("The most that a pool may cover.", "no bund"), open_air_only=True, ge=0.1, le=3e6
    )
    surface: Literal["land", "water"] = key(help="What a pool lies on.", default=SHIPPED, open_air_only=True)
    pipe_diameter_mm: float | None = key(help="Of a pipeline.", ge=10, le=3000)
    pipe_length_m: float | None = key(help="Between a pipeline's valves. It breaks midway.", ge=10, le=1e6)
    pumped_kg_s: float | None = key(
        help="The flow of a pipeline of liquid, until `shut_off_s`.", ge=0, le=1e5
    )
    shut_off_s: float = key(help="From the break until the pumps stop.", default=SHIPPED, ge=0, le=1e6)

    def released_substance(self, context: EffectContext) -> Substance:
        name = self.substance
        try:
            return context.substance(name)
        except QraError as error:
            raise self.error("substance", error.message) from None

    def fuel(self, context: EffectContext) -> Substance:
        """The substance, which must burn."""
        substance = self.released_substance(context)
        if substance.heat_of_combustion_j_kg is None:
            raise self.error(
                "substance",
                "{name} does not burn, so it makes no {model}. Try `model: {other}`.",
                name=substance.name,
                model=self.model,
                other="toxic_cloud" if substance.toxic_probit else "vessel_burst",
            )
        return substance

    def is_gas(self, substance: Substance) -> bool:
        return (self.state or substance.carried_as) == "gas"

    def storage(self, substance: Substance, atmosphere: Atmosphere, with_head: bool = False) -> Storage:
        celsius, barg, state = self.temperature_c, self.pressure_barg, self.state
        options: dict[str, Any] = {}
        if with_head and not self.is_gas(substance):
            options["liquid_head_m"] = self.liquid_head_m
        if (
            celsius is None
            and barg is None
            and substance.carried_as == "liquid"
            and state in (None, "liquid")
        ):
            # In a heat wave, the pure substance that stands for petrol would boil.
            celsius = min(atmosphere.temperature_k, substance.boiling_point_k - 0.1) - 273.15
        return usual_storage(
            substance,
            atmosphere,
            state=state,
            temperature_k=None if celsius is None else celsius + 273.15,
            pressure_pa=None if barg is None else atmosphere.pressure_pa + 1e5 * barg,
            **options,
        )

    def inventory_kg(self, storage: Storage) -> float | None:
        """A volume is that of the liquid, or of a vessel of gas. A spill is no more than a cargo's load."""
        if (volume_m3 := self.volume_m3) is None:
            return self.mass_kg
        mass_kg = volume_m3 * (gas_density(storage)[0] if storage.is_gas else storage.liquid_density_kg_m3)
        if "mass_kg" in self and not self.is_own(*AMOUNT_KEYS):
            mass_kg = min(mass_kg, self.need("mass_kg"))
        return float(mass_kg)

    def pool_diameter_m(self) -> float | None:
        """The size of the pool, if it is stated."""
        if "area_m2" in self and not self.is_own("diameter_m"):
            return math.sqrt(4 * self.need("area_m2") / math.pi)
        return self.diameter_m

    def release(self, substance: Substance, context: EffectContext, is_fire: bool = False) -> "Release":
        """The keys that are given choose among five kinds of release. A fire needs no duration."""
        from qra.effects.releases import release as kinds

        air, in_pipe = context.atmosphere, "pipe_diameter_mm" in self
        storage = self.storage(substance, air, with_head="hole_mm" in self or in_pipe)
        spills = storage.state != "gas"
        ground = Ground(self.surface, self.bund_area_m2) if spills else Ground()
        if in_pipe:
            pipe = self.need("pipe_diameter_mm") / 1000, self.need("pipe_length_m", Message("a pipeline"))
            hole_m = None if self.hole_mm is None else self.hole_mm / 1000
            pumps = self._pumps(storage)
            return context.once(kinds.release_from_pipeline, storage, *pipe, hole_m, air, ground, **pumps)
        mass_kg = self.inventory_kg(storage)
        if (diameter_m := self.pool_diameter_m()) is not None:
            if spills and flash(storage, air).vapour_fraction > 0:
                raise self.error(
                    "diameter_m" if "diameter_m" in self else "area_m2",
                    "{name} flashes as it leaves, and a pool alone would leave that cloud out. Give "
                    "`bund_area_m2` in its place, or `state: refrigerated`.",
                    name=substance.name,
                )
            return context.once(kinds.release_from_pool, storage, diameter_m, mass_kg, air, ground)
        if "rate_kg_s" in self or "duration_s" in self:
            steady = self._rate_and_duration(mass_kg, is_fire)
            return context.once(kinds.release_at_rate, storage, *steady, air, ground, self.height_m)
        if mass_kg is None:
            raise self.error(
                "mass_kg",
                "nothing says how much is released. Give `mass_kg` alone or with `hole_mm`; `rate_kg_s` and "
                "`duration_s`; a pool's `diameter_m`; or `pipe_diameter_mm`.",
            )
        if self.hole_mm is None:
            return context.once(kinds.release_at_once, storage, mass_kg, air, ground)
        hole = self.hole_mm / 1000, air, ground, self.height_m, self.discharge_coefficient
        return context.once(kinds.release_through_hole, storage, mass_kg, *hole)

    def _rate_and_duration(self, mass_kg: float | None, is_fire: bool) -> tuple[float, float]:
        rate_kg_s, duration_s = self.rate_kg_s, self.duration_s
        if rate_kg_s and duration_s:
            if self.is_own(*AMOUNT_KEYS):
                raise self.error("duration_s", "a mass, a rate and a duration are one too many. Give two.")
            return rate_kg_s, duration_s
        if mass_kg is not None and rate_kg_s:
            return rate_kg_s, mass_kg / rate_kg_s
        if mass_kg is not None and duration_s:
            return mass_kg / duration_s, duration_s
        if rate_kg_s and is_fire:  # a steady fire outlasts any exposure
            return rate_kg_s, COUNTED_S
        missing = "duration_s" if rate_kg_s else "rate_kg_s"
        raise self.error(missing, "this key is missing. Add it, or `mass_kg`.")

    def _pumps(self, storage: Storage) -> dict[str, float]:
        if storage.is_gas and "pumped_kg_s" not in self:
            return {}
        pumped_kg_s = self.need("pumped_kg_s", Message("a line of liquid, even if it is 0,"))
        return {"pumped_kg_s": pumped_kg_s, "shut_off_s": self.shut_off_s}


def with_release(hazard: Hazard, release: "Release") -> Hazard:
    """The hazard, with the figures and the models of the release that feeds it."""
    facts = {"released_kg": release.mass_kg, "rate_kg_s": release.rate_kg_s, "duration_s": release.duration_s}
    facts |= {"flash_fraction": release.flash_fraction, "spill_diameter_m": release.pool_diameter_m}
    known = {name: value for name, value in facts.items() if 0 < value < math.inf}
    return replace(hazard.with_facts(**known), models_used=release.models_used + hazard.models_used)
