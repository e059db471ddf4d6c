"""The regulatory zones of each effect: typed under `phenomena`, or drawn from its model."""

from collections.abc import Iterable, Mapping
from itertools import groupby

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, Term
from qra.effects.footprint import Effect
from qra.effects.hazards import BLAST_THRESHOLDS_KPA, FLUX_THRESHOLDS_KW_M2, Hazard, Threshold
from qra.effects.models.parameters import EffectSpec
from qra.effects.models.registry import effect_models
from qra.effects.typed import Profile
from qra.io.document import InputLocation
from qra.library.substances import find_substance
from qra.schema.effects import ProfileSection
from qra.schema.sites import DistancesSection, PhenomenonSection, ToxicThresholdsSection
from qra.schema.study import StudySection
from qra.schema.validation import forbid
from qra.site.outlines import KINDS, PEOPLE_LEVELS, Outlines, Zone, farthest, sector, trace_outlines
from qra.study.effects.physics import Physics, mg_m3_per_ppm
from qra.study.effects.typed import intensity_column

SOURCE = Message("the order of 29 September 2005")


class RegulatoryZones:
    """The zones of a study's effects, drawn on demand. `bases` gives the effect behind each bund's fire."""

    def __init__(
        self,
        spec: StudySection,
        effects: Mapping[str, Effect],
        physical: Mapping[str, EffectSpec],
        bases: Mapping[str, str],
        physics: Physics,
    ) -> None:
        self._spec, self._effects, self._physical = spec, effects, physical
        self._bases, self._physics = bases, physics
        self._origin, self._known = InputLocation(physics.document), dict[tuple[str, bool], Outlines]()
        self._unused = {
            (key, name) for key in ("phenomena", "toxic_thresholds") for name in getattr(spec, key)
        }
        for name in spec.phenomena.keys() - {*effects, *spec.effects}:
            raise (self._origin / "phenomena" / name).error(
                "there is no such effect. {cure}", cure=suggestion(name, effects)
            )

    def phenomenon(self, effect: str) -> PhenomenonSection:
        name = self._bases.get(effect, effect)
        self._unused.discard(("phenomena", name))
        return self._spec.phenomena.get(name, PhenomenonSection())

    def zones(self, effect: str) -> Outlines:
        found = self._draw(effect, domino_only=False)
        if not next(iter(found.values())):
            raise (self._origin / "effects" / effect).error(
                "a site needs the regulatory zones of this effect, which its lethality does not give. Add "
                "them, as in `phenomena: {{{effect}: {{thermal: {{sels_m: 30, sel_m: 40, sei_m: 55}}}}}}`, "
                "or `blast` or `toxic`.",
                effect=effect,
            )
        widest_m = max(reach_m for zone, reach_m in farthest(found).items() if zone.level == "sei")
        lethal_m = max(footprint.reach_m for footprint in self._effects[effect].values())
        if lethal_m > 1.1 * widest_m and effect in self._spec.phenomena:
            (self._origin / "phenomena" / effect).warn(
                "this effect kills up to {lethal_m:,.0f} m, but its SEI ends at {widest_m:,.0f} m, so its "
                "gravity may be too low. Check both.",
                lethal_m=lethal_m,
                widest_m=widest_m,
            )
        return found

    def domino_zones(self, effect: str) -> Outlines | None:
        """The zones in which the effect damages equipment, or None if the study does not tell."""
        section, typed = self._spec.effects.get(effect), self.phenomenon(effect)
        is_typed = typed.thermal or typed.blast or typed.toxic
        is_known = effect in self._physical or isinstance(section, ProfileSection) or is_typed
        return self._draw(effect, domino_only=True) if is_known else None

    def warn_of_unused(self) -> None:
        for key in sorted(self._unused):
            self._physics.document.warn(key, "no site makes use of this, so it does not count.")

    def _draw(self, effect: str, domino_only: bool) -> Outlines:
        if (effect, False) in self._known or (effect, domino_only) in self._known:
            return self._known.get((effect, False)) or self._known[effect, True]
        section = self.phenomenon(effect)
        origin = self._origin / "phenomena" / self._bases.get(effect, effect)
        kinds = [kind for kind in KINDS if getattr(section, kind)]
        typed = {
            zone: outline
            for kind in kinds
            for zone, outline in self._typed(origin / kind, kind, getattr(section, kind)).items()
        }
        skipped = [*kinds, "toxic"] if domino_only else kinds
        found: dict[str | None, dict[Zone, Floats]] = {}
        for weather, footprint in self._effects[effect].items():
            if effect in self._physical:
                drawn = self._hazard_zones(
                    effect, self._physics.hazards[effect][weather], skipped, domino_only
                )
            else:
                drawn = (
                    self._profile_zones(effect, footprint, skipped) if isinstance(footprint, Profile) else {}
                )
            found[weather] = drawn | typed
        self._known[effect, domino_only] = (
            found if any(outlines.keys() - typed.keys() for outlines in found.values()) else {None: typed}
        )
        return self._known[effect, domino_only]

    def _typed(self, origin: InputLocation, kind: str, section: DistancesSection) -> dict[Zone, Floats]:
        foreign = {"thermal": ["broken_glass_m"], "blast": [], "toxic": ["broken_glass_m", "domino_m"]}[kind]
        forbid(origin.document, origin.key, section, foreign, Message("a {kind} effect", kind=Term(kind)))
        radii_m = {level: getattr(section, f"{level}_m") for level in PEOPLE_LEVELS}
        if kind == "blast":
            given = section.broken_glass_m
            radii_m["broken_glass"] = (
                self._physics.defaults.take("site", "broken_glass_over_sei") * section.sei_m
                if given is None
                else given
            )
        if list(radii_m.values()) != sorted(radii_m.values()):
            raise origin.error(
                "these distances must rise: sels_m, sel_m, sei_m, then broken_glass_m. Put them in order."
            )
        if kind != "toxic":
            radii_m["domino"] = section.sels_m if section.domino_m is None else section.domino_m
        return {
            Zone(kind, level): sector(radius_m, section.opening_deg) for level, radius_m in radii_m.items()
        }

    def _hazard_zones(
        self, effect: str, hazard: Hazard, skipped: list[str], domino_only: bool
    ) -> dict[Zone, Floats]:
        thresholds = [*(() if domino_only else hazard.thresholds), *hazard.domino]
        thresholds = [threshold for threshold in thresholds if threshold.kind not in (*skipped, "toxic")]
        if hazard.toxic_dose and "toxic" not in skipped:
            thresholds += self._toxic(effect, hazard)
        found, by_kind = {}, sorted(thresholds, key=lambda threshold: threshold.kind)
        for field, alike in groupby(by_kind, lambda threshold: threshold.field):
            group = list(alike)
            levels = [threshold.level for threshold in group]
            outlines_m = trace_outlines(field, levels, hazard.turns, hazard.limit_m, hazard.centre_m)
            for threshold, outline_m in zip(group, outlines_m, strict=True):
                name, kind = threshold.name, threshold.kind
                found[Zone(kind, name.lower().replace(" ", "_"))] = threshold.stretch * outline_m
                if kind != "toxic":
                    what = Message(
                        "blast threshold {zone}" if kind == "blast" else "thermal threshold {zone}", zone=name
                    )
                    self._physics.defaults.note(what, threshold.meaning, SOURCE, threshold.status)
                if outline_m.max() >= hazard.limit_m:
                    self._physical[effect].origin.warn(
                        "its {name} zone goes on where the model stops, so it is drawn too short.", name=name
                    )
        return found

    def _toxic(self, effect: str, hazard: Hazard) -> list[Threshold]:
        text = self._physical[effect].settings["substance"].value
        model = effect_models()[self._physical[effect].model]
        substance = self._physics.substance(text, model.unused_properties)
        names = [
            effect,
            *(name for name in self._spec.toxic_thresholds if _substance_key(name) == _substance_key(text)),
        ]
        given = self._toxic_thresholds(effect, names, text)
        assert substance.toxic_probit and hazard.toxic_dose
        exponent = given.n or substance.toxic_probit.n
        factor = 1.0
        if given.unit == "ppm":
            factor = mg_m3_per_ppm(substance.molar_mass_kg_mol, self._physics.weather.temperature_k)
        field, factor = hazard.toxic_dose(exponent), factor * given.minutes ** (1 / exponent)
        return [
            Threshold(level.upper(), "", field, factor * getattr(given, level), "toxic")
            for level in PEOPLE_LEVELS
        ]

    def _toxic_thresholds(self, effect: str, names: Iterable[str], suggested: str) -> ToxicThresholdsSection:
        for name in (name for name in names if name in self._spec.toxic_thresholds):
            self._unused.discard(("toxic_thresholds", name))
            given = self._spec.toxic_thresholds[name]
            if not given.sei <= given.sel <= given.sels:
                raise (self._origin / "toxic_thresholds" / name).error(
                    "these concentrations must rise: sei, sel, then sels. Put them in order."
                )
            return given
        raise (self._origin / "effects" / effect).error(
            "a site needs the toxic thresholds of '{suggested}'. Give its SEI, SEL and SELS for one "
            "duration, as in `toxic_thresholds: {{{suggested}: {{unit: ppm, minutes: 30, sei: …, sel: …, "
            "sels: …}}}}`.",
            suggested=suggested,
        )

    def _profile_zones(self, effect: str, profile: Profile, skipped: list[str]) -> dict[Zone, Floats]:
        section = self._spec.effects[effect]
        assert isinstance(section, ProfileSection)
        rows = next(iter((section.by_weather or {"": section}).values()))
        column = intensity_column(self._physics.document, rows)
        kind = {"heat_flux_kw_m2": "thermal", "overpressure_kpa": "blast"}.get(column, "toxic")
        if kind in skipped:
            return {}
        if kind == "toxic":
            given = self._toxic_thresholds(effect, [effect], effect)
            if given.unit != section.probit.unit:
                raise (self._origin / "toxic_thresholds" / effect / "unit").error(
                    "the profile is in {unit}. Convert one.", unit=section.probit.unit
                )
            factor = (given.minutes / profile.exposure) ** (1 / (given.n or profile.probit.n))
            levels = {level: factor * getattr(given, level) for level in PEOPLE_LEVELS}
        else:
            table = FLUX_THRESHOLDS_KW_M2 if kind == "thermal" else BLAST_THRESHOLDS_KPA
            levels = {
                name.lower().replace(" ", "_"): 1000 * level
                for name, level in (table | {"domino": table["SELS"]}).items()
            }
        if profile.intensity[-1] > min(levels.values()):
            (self._origin / "effects" / effect).warn(
                "this profile ends above its lowest regulatory threshold, so that zone stops short at "
                "{distance_m:g} m. Add rows.",
                distance_m=profile.distance_m[-1],
            )
        radii_m = trace_outlines(
            lambda x_m, _: np.interp(x_m, profile.distance_m, profile.intensity),
            list(levels.values()),
            False,
            profile.distance_m[-1],
        )
        opening_deg = round(float(np.degrees(profile.opening_rad)), 6)
        return {
            Zone(kind, level): sector(outline_m[0], opening_deg)
            for level, outline_m in zip(levels, radii_m, strict=True)
        }


def _substance_key(name: str) -> str:
    try:
        return find_substance(name).key
    except QraError:
        return name
