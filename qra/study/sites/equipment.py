"""One piece of a site's equipment: how often it gives each phenomenon, by itself or when it is struck."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.exposure import Setting, exposure_keys
from qra.frequency.bowtie.model import Bowtie
from qra.frequency.bowtie.numbers import resolve_numbers
from qra.frequency.bowtie.quantify import probabilities_of
from qra.io.document import InputLocation
from qra.schema.bowties import ExposureSection
from qra.schema.sites import EquipmentSection
from qra.schema.study import StudySection
from qra.schema.validation import exactly_one, forbid, require_known
from qra.site.reach import DOMINO_KINDS
from qra.study.bowties.cases import Cases
from qra.study.sites.installations import BOWTIE_KEYS, setting_of

WITHSTANDS, USUAL_CAUSE = "none", "domino"
PROBE_PER_YEAR = 1e-3  # results are linear in a cause, so any frequency shows its effect


@dataclass(frozen=True, eq=False)
class Equipment:
    site: str
    name: str
    origin: InputLocation
    section: EquipmentSection
    shape: shapely.Geometry
    outcomes_per_year: dict[str, Floats]  # in each period
    struck: Mapping[str, str]  # each kind of domino effect to its cause, its effect or WITHSTANDS
    case: Case | None = None
    setting: Setting | None = None
    fills: Mapping[str, str] = field(
        default_factory=dict
    )  # pool fires over its whole area, to their own effect

    def when_struck(self, cause: str) -> dict[str, Floats]:
        """The chance of each phenomenon, in each period."""
        probe = np.full_like(next(iter(self.outcomes_per_year.values())), PROBE_PER_YEAR)
        after = self.with_added({cause: probe}).outcomes_per_year
        return {
            effect: np.clip((one - self.outcomes_per_year[effect]) / probe, 0, 1)
            for effect, one in after.items()
        }

    def with_added(self, added_per_year: Mapping[str, Floats]) -> "Equipment":
        if self.case is None or self.setting is None:
            outcomes = {
                effect: one + added_per_year.get(effect, 0) for effect, one in self.outcomes_per_year.items()
            }
            return replace(self, outcomes_per_year=outcomes)
        numbers = resolve_numbers(self.case.engine.scenarios, replace(self.setting, added=added_per_year))
        case = replace(self.case, numbers=numbers)
        return replace(
            self, case=case, outcomes_per_year={effect: one[0] for effect, one in case.frequencies().items()}
        )

    def works_factors(self) -> dict[str, float]:
        """For each phenomenon. In the French method, a barrier that works takes nothing off its branch."""
        factors = dict.fromkeys(self.outcomes_per_year, 1.0)
        if self.case is None or not (failures := self.case.engine.scenarios.failures):
            return factors
        engine, numbers = self.case.engine, self.case.numbers
        fails = dict(
            zip(failures, probabilities_of(engine.scenarios, list(failures.values()), numbers), strict=True)
        )
        sums = {effect: np.zeros(2) for effect in factors}
        for path, frequency in zip(engine.scenarios.paths, engine.of_paths.frequencies(numbers), strict=True):
            if path.effect in sums:
                whole = frequency
                for barrier in {
                    step.fork.subject
                    for step in path.steps
                    if (step.fork.form, step.answer) == ("barrier", "works")
                }:
                    whole = whole / np.where(fails[barrier] < 1, 1 - fails[barrier], 1)
                sums[path.effect] += whole.sum(), frequency.sum()
        # Several branches to one effect cannot add up to more than their central events.
        events = dict(zip(engine.timed_events, engine.of_events.totals(numbers, np.ones(1)), strict=True))
        for effect, (whole, exact) in ((effect, one) for effect, one in sums.items() if one[1]):
            most = sum(
                events[name]
                for name in {path.central_event for path in engine.scenarios.paths if path.effect == effect}
            )
            factors[effect] = max(float(min(whole, most) / exact), 1.0)
        return factors


def read_equipment(
    origin: InputLocation,
    site: str,
    name: str,
    section: EquipmentSection,
    shape: shapely.Geometry,
    scale: float,
    columns: Mapping[Any, Any],
    spec: StudySection,
    cases: Cases,
) -> Equipment:
    """`scale` turns the frame's lengths into metres. `columns` are those of its feature in a file."""
    with origin.located():
        exactly_one(section, "outcomes_per_year", "bowtie")
    if section.outcomes_per_year is not None:
        forbid(origin.document, origin.key, section, BOWTIE_KEYS, "`outcomes_per_year`")
        for effect in section.outcomes_per_year:
            require_known(
                origin.document, (*origin.key, "outcomes_per_year", effect), effect, spec.effects, "`effects`"
            )
        struck = _struck(origin, section, list(spec.effects), "`effects`")
        yearly = {one: 0.0 for one in struck.values() if one != WITHSTANDS} | section.outcomes_per_year
        return Equipment(
            site,
            name,
            origin,
            section,
            shape,
            {effect: one * cases.period_shares for effect, one in yearly.items()},
            struck,
        )
    engine, exposure = (
        cases.engine((*origin.key, "bowtie"), str(section.bowtie)),
        section.exposure or ExposureSection(),
    )
    if not engine.effects:
        raise (origin / "bowtie").error(
            "this bow-tie ends in no effect. Add `consequences` to a central event."
        )
    section = section.model_copy(
        update={
            "exposure": _exposure(
                origin, name, exposure, engine.bowtie, scale * shape.length * (shape.area == 0), columns
            )
        }
    )
    setting = replace(
        setting_of(
            origin,
            Message("'{name}' of '{site}'", name=name, site=site),
            section,
            engine,
            cases,
            spec.periods,
            columns,
        ),
        period_shares=cases.period_shares,
    )
    case = cases.add(engine, setting, np.ones(1), site, name)
    struck = _struck(origin, section, list(engine.bowtie.causes), "bow-tie's causes")
    if section.domino is None and USUAL_CAUSE in engine.bowtie.causes:
        struck = dict.fromkeys(DOMINO_KINDS, USUAL_CAUSE)
    for cause in (one for one in struck.values() if one != WITHSTANDS and engine.bowtie.causes[one].left_out):
        raise (origin / "domino").error(
            "the cause '{cause}' is `left_out`, but would take domino effects. Write `domino: {withstands}`.",
            cause=cause,
            withstands=WITHSTANDS,
        )
    outcomes = {effect: one[0] for effect, one in case.frequencies().items()}
    return Equipment(site, name, origin, section, shape, outcomes, struck, case, setting)


def _exposure(
    origin: InputLocation,
    name: str,
    given: ExposureSection,
    bowtie: Bowtie,
    drawn_m: float,
    columns: Mapping[Any, Any],
) -> ExposureSection:
    """A line gives its own length. `drawn_m` is 0 for any other shape."""
    wanted = {
        key
        for one in bowtie.causes.values()
        for key in exposure_keys(one) - set(one.exposure)
        if getattr(given, key) is None
    }
    for key in sorted(wanted & columns.keys()):
        origin.warn(
            "the column `{key}` is not used. To use it, write `exposure: {{{key}: {{by: {key}}}}}`.", key=key
        )
    if not drawn_m or "length_m" not in wanted:
        return given
    if isinstance(stated_m := bowtie.exposure.get("length_m"), float) and abs(stated_m / drawn_m - 1) > 0.1:
        origin.warn(
            "'{name}' takes its drawn length, {drawn_m:,.0f} m, and not the {stated_m:,.0f} m of its "
            "bow-tie. Give `exposure` here for another.",
            name=name,
            drawn_m=drawn_m,
            stated_m=stated_m,
        )
    return given.model_copy(update={"length_m": drawn_m})


def _struck(origin: InputLocation, section: EquipmentSection, known: list[str], what: str) -> dict[str, str]:
    given = section.domino
    struck = (
        {}
        if given is None
        else dict.fromkeys(DOMINO_KINDS, given)
        if isinstance(given, str)
        else given.model_dump()
    )
    for name in set(struck.values()) - {WITHSTANDS}:
        require_known(origin.document, (*origin.key, "domino"), name, known, what)
    return struck
