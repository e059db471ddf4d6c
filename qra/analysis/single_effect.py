"""One effect of a study in one weather class, as `qra effect` shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message
from qra.effects.fields import Field, farthest_m
from qra.effects.footprint import Footprint
from qra.effects.hazards import Hazard
from qra.effects.probit import LETHALITY_CUT_OFF
from qra.effects.typed import Profile
from qra.io.document import Document, as_document
from qra.library.defaults import Defaults
from qra.library.effect_specs import is_sizeless, read_effect_specs
from qra.schema.effects import ProfileSection
from qra.schema.study import StudySection
from qra.schema.validation import shares_of_one
from qra.study.bowties.cases import Cases
from qra.study.effects.load import ANY_WEATHER, build_hazards, typed_effect
from qra.study.effects.physics import Physics
from qra.study.effects.typed import INTENSITIES, intensity_column
from qra.study.routes.cargoes import Cargoes
from qra.study.validation import validate
from qra.study.weather import LoadedWeather
from qra.weather.rose import normalise_class

LEVELS_PERCENT = (1, 10, 50, 99)
SHARES_OF_REACH = (0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.2)  # where it is shown, unless the user says


@dataclass(frozen=True, eq=False)
class SingleEffect:
    name: str
    model: str
    weather: str | None  # None if it is the same in all
    footprint: Footprint
    measures: Mapping[str, Field]
    hazard: Hazard | None  # of a physical model
    defaults: Defaults
    warnings: list[str]

    def lethality(self, x_m: Floats, y_m: Floats) -> Floats:
        """The lethality for someone outdoors and unprotected. Crosswind is to the left."""
        if self.hazard is not None:
            return self.hazard.lethality(x_m, y_m)
        x_m, y_m = np.broadcast_arrays(x_m, y_m)
        arcs = self.footprint.arcs(np.hypot(x_m, y_m).ravel())
        arc = (arcs.edges_rad[:, 1:-1] <= np.arctan2(-y_m, x_m).reshape(-1, 1)).sum(1)
        return arcs.individual[np.arange(len(arc)), arc].reshape(x_m.shape)

    def distance_m(self, lethality: float) -> float:
        """The greatest distance at which it kills this share, in any direction."""

        def highest(radii_m: Floats) -> Floats:
            arcs = self.footprint.arcs(radii_m)
            return (arcs.individual * (np.diff(arcs.edges_rad) > 0)).max(1)

        level = lethality * (1 - 1e-9)
        drawn_m = farthest_m(highest, level, 1.05 * self.footprint.reach_m)
        if self.hazard is None:
            return drawn_m
        # The axis is exact, where a band holds its mean; but a flame may reach farther beside it.
        exact_m = self.hazard.distance_m(self.hazard.lethality, level)
        return drawn_m if drawn_m > 1.05 * exact_m else exact_m


def load_effect(study: Path | Document, name: str, weather_class: str | None) -> SingleEffect:
    document, defaults = as_document(study), Defaults()
    spec = validate(document, StudySection)
    cases = Cases(document, spec, shares_of_one(document, ("periods",), spec.periods, list(spec.periods)))
    physical = Cargoes(document, spec, cases, defaults).every_effect() | read_effect_specs(document, spec)
    if name not in (known := [*spec.effects, *(label for label in physical if label not in spec.effects)]):
        raise QraError(
            "{path} has no effect '{name}'. {cure}",
            path=document.path,
            name=name,
            cure=suggestion(name, known),
        )
    chosen = normalise_class(weather_class or ANY_WEATHER)
    physics = Physics(
        document, spec, LoadedWeather(document, spec, defaults, None, needs_classes=False), defaults
    )
    if name in physical:
        if spec.sites and is_sizeless(physical[name]):
            raise physical[name].origin.error(
                "this takes its size from the area where it burns. To see it alone, give it an `area_m2`."
            )
        physics.weather.check_class(chosen)
        ((weather, hazard),) = build_hazards([physical[name]], [chosen], physics)[0].items()
        parts = hazard.footprint, hazard.measures, hazard
        return SingleEffect(name, physical[name].model, weather, *parts, defaults, document.warnings)
    effect, section = typed_effect(spec, name, physics), spec.effects[name]
    if None not in effect and chosen not in effect:
        raise QraError(
            "the effect '{name}' has no weather class '{chosen}'. {cure}",
            name=name,
            chosen=chosen,
            cure=suggestion(chosen, effect),
        )
    weather = None if None in effect else chosen
    footprint, measures = effect[weather], {}
    if isinstance(section, ProfileSection) and isinstance(footprint, Profile):
        rows = next(
            (entry for key, entry in (section.by_weather or {}).items() if normalise_class(key) == chosen),
            section,
        )
        column = intensity_column(document, rows)
        measures = {
            column.replace("concentration", "peak_concentration"): _along(footprint, INTENSITIES[column][0])
        }
    return SingleEffect(name, section.model, weather, footprint, measures, None, defaults, document.warnings)


def describe(effect: SingleEffect, at_m: Sequence[float] | None = None) -> dict[str, Any]:
    """What `qra effect --json` prints."""
    if at_m is None:
        reach_m = effect.distance_m(LETHALITY_CUT_OFF) or effect.footprint.reach_m or 100.0
        at_m = list(dict.fromkeys(float(f"{share * reach_m:.2g}") for share in SHARES_OF_REACH))
    x_m = np.array(at_m, float)
    if not (np.abs(x_m) <= 1e5).all():
        raise QraError("a distance is not a number within 100 km. Give metres, such as 100,500.")
    hazard, warnings = effect.hazard, list(effect.warnings)
    if hazard and x_m.max(initial=0) > hazard.limit_m:
        warnings.append(
            Message(
                "this model stops at {limit_m:,.0f} m, and its values beyond mean nothing.",
                limit_m=hazard.limit_m,
            )
        )
    thresholds = []
    if hazard:
        for threshold in hazard.thresholds:
            distance_m = threshold.stretch * hazard.distance_m(threshold.field, threshold.level)
            thresholds.append(
                {"name": threshold.name, "meaning": threshold.meaning, "distance_m": distance_m}
            )
    return {
        "name": effect.name,
        "model": effect.model,
        "weather": effect.weather,
        **{f"lethality_{level}_percent_m": effect.distance_m(level / 100) for level in LEVELS_PERCENT},
        "reach_m": effect.footprint.reach_m,
        "french_thresholds": thresholds,
        "distance_m": x_m.tolist(),
        "lethality": effect.lethality(x_m, 0 * x_m).tolist(),
        **{key: measure(x_m, 0 * x_m).tolist() for key, measure in effect.measures.items()},
        "facts": {
            key: float(value) for key, value in (hazard.facts if hazard else {}).items() if np.isfinite(value)
        },
        "rests_on": effect.defaults.listed(),
        "warnings": warnings,
    }


def _along(profile: Profile, factor: float) -> Field:
    def measure(x_m: Floats, y_m: Floats) -> Floats:
        inside = np.abs(np.arctan2(y_m, x_m)) <= profile.opening_rad / 2
        return inside * np.interp(np.hypot(x_m, y_m), profile.distance_m, profile.intensity, right=0) / factor

    return measure
