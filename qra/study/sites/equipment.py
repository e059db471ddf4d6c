"""From the keys of one piece of equipment to the frequencies of its phenomena."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import shapely

from qra.core.messages import Message
from qra.frequency.bowtie.exposure import exposure_keys
from qra.frequency.bowtie.model import Bowtie
from qra.io.document import InputLocation
from qra.schema.bowties import ExposureSection
from qra.schema.sites import EquipmentSection
from qra.schema.study import StudySection
from qra.schema.validation import exactly_one, require_known
from qra.site.model import WITHSTANDS, Equipment
from qra.site.reach import DOMINO_KINDS
from qra.study.bowties.cases import Cases
from qra.study.sites.installations import BOWTIE_KEYS, read_outcomes, read_setting

USUAL_CAUSE = "domino"  # a cause of this name takes domino effects, unless `domino` says otherwise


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
        typed = read_outcomes(origin, section, BOWTIE_KEYS, spec.effects)
        causes = _domino_causes(origin, section, spec.effects, "`effects`")
        totals = {effect: 0.0 for effect in causes.values() if effect != WITHSTANDS} | typed
        outcomes = {effect: total * cases.period_shares for effect, total in totals.items()}
        return Equipment(site, name, origin, section, shape, outcomes, causes)
    compiled = cases.engine((*origin.key, "bowtie"), str(section.bowtie))
    bowtie = compiled.bowtie
    if not compiled.effects:
        raise (origin / "bowtie").error(
            "this bow-tie ends in no effect. Add `consequences` to a central event."
        )
    drawn_m = 0.0 if shape.area else scale * shape.length
    exposure = _exposure(origin, name, section.exposure or ExposureSection(), bowtie, drawn_m, columns)
    section = section.model_copy(update={"exposure": exposure})
    title = Message("'{name}' of '{site}'", name=name, site=site)
    setting = read_setting(origin, title, section, bowtie, cases, spec.periods, columns)
    case = cases.add(compiled, setting, np.ones(1), site, name)
    causes = _domino_causes(origin, section, bowtie.causes, Message("bow-tie's causes"))
    if section.domino is None and USUAL_CAUSE in bowtie.causes:
        causes = dict.fromkeys(DOMINO_KINDS, USUAL_CAUSE)
    for cause in causes.values():
        if cause != WITHSTANDS and bowtie.causes[cause].left_out:
            raise (origin / "domino").error(
                "the cause '{cause}' is `left_out`, but would take domino effects. Write `domino: none`.",
                cause=cause,
            )
    outcomes = {effect: by_place[0] for effect, by_place in case.frequencies().items()}
    return Equipment(site, name, origin, section, shape, outcomes, causes, case, setting)


def _exposure(
    origin: InputLocation,
    name: str,
    given: ExposureSection,
    bowtie: Bowtie,
    drawn_m: float,
    columns: Mapping[Any, Any],
) -> ExposureSection:
    """The given exposure, with a line's drawn length if one is needed. `drawn_m` is 0 for other shapes."""
    needed = {key for cause in bowtie.causes.values() for key in exposure_keys(cause) - set(cause.exposure)}
    wanted = {key for key in needed if getattr(given, key) is None}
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


def _domino_causes(
    origin: InputLocation, section: EquipmentSection, known: Collection[str], among: str
) -> dict[str, str]:
    if (given := section.domino) is None:
        return {}
    causes = dict.fromkeys(DOMINO_KINDS, given) if isinstance(given, str) else given.model_dump()
    for name in causes.values():
        if name != WITHSTANDS:
            require_known(origin.document, (*origin.key, "domino"), name, known, among)
    return causes
