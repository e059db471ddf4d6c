"""From the `installations` of a study to accident points."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pyproj

from qra.core.arrays import Floats
from qra.core.frame import Frame
from qra.core.messages import Message, listing
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.distributions import UncertainNumber
from qra.frequency.bowtie.event_tree import outcome_probabilities
from qra.frequency.bowtie.exposure import Setting, is_in_use_only
from qra.frequency.bowtie.model import Bowtie
from qra.frequency.bowtie.values import attribute_uses
from qra.io.document import Document, InputLocation
from qra.risk.source import Source
from qra.schema.bowties import ExposureSection
from qra.schema.sites import EquipmentSection
from qra.schema.study import AccidentPointSection, StudySection
from qra.schema.validation import exactly_one, forbid, require, require_known, shares_of_one
from qra.study.bowties.cases import Cases, check_attributes, one_place
from qra.study.bowties.outcomes import build_tree
from qra.study.bowties.values import read_exposure

BOWTIE_KEYS = ("exposure", "use_share", "attributes")


def build_installation(
    document: Document, spec: StudySection, name: str, cases: Cases, crs: pyproj.CRS, frame: Frame
) -> Source:
    origin, section = InputLocation(document, ("installations", name)), spec.installations[name]
    outcomes: dict[int, dict[str, Floats]] = {}
    alike: dict[str, list[int]] = {}  # sources that differ only by their place make one case
    for index, point in enumerate(section.sources):
        here = origin / "sources" / index
        with here.located():
            form = exactly_one(point, "outcomes_per_year", "event_tree", "bowtie")
        if form == "bowtie":
            forbid(document, here.key, point, ["events_per_year"], Message("a `bowtie`"))
            alike.setdefault(point.model_dump_json(exclude={"at"}) + _distributions_in(here), []).append(
                index
            )
            continue
        if form == "event_tree":
            totals = _tree_outcomes(here, point, spec.effects)
        else:
            totals = read_outcomes(here, point, (*BOWTIE_KEYS, "events_per_year"), spec.effects)
        outcomes[index] = {effect: total * cases.period_shares for effect, total in totals.items()}
    for indexes in alike.values():
        first = indexes[0]
        case = _add_case(
            origin / "sources" / first, name, indexes, section.sources[first], cases, spec.periods
        )
        found = {effect: by_place[0] for effect, by_place in case.frequencies().items()}
        outcomes |= dict.fromkeys(indexes, found)
    points = [outcomes[index] for index in sorted(outcomes)]
    names = tuple(dict.fromkeys(effect for point in points for effect in point))
    if not names:
        raise origin.error("none of its sources has an effect. Add `effect:` to a branch of their trees.")
    frequency = np.array(
        [[point.get(effect, 0 * cases.period_shares) for effect in names] for point in points]
    )
    places = frame.place(np.array([point.at for point in section.sources]), crs)
    return Source.at_points(name, names, places, frequency, frame)


def _distributions_in(origin: InputLocation) -> str:
    """A text that tells apart two sources whose distributions differ, but have the same means."""
    key, numbers = origin.key, origin.document.numbers
    own = (number for place, number in numbers.items() if place[: len(key)] == key)
    return str([number.distribution.identity for number in own if isinstance(number, UncertainNumber)])


def _add_case(
    origin: InputLocation,
    site: str,
    indexes: Sequence[int],
    point: AccidentPointSection,
    cases: Cases,
    periods: Mapping[str, float],
) -> Case:
    compiled = cases.compiled((*origin.key, "bowtie"), str(point.bowtie))
    title = Message("source {rank} of '{site}'", rank=indexes[0] + 1, site=site)
    setting = read_setting(origin, title, point, compiled.bowtie, cases, periods, {})
    cases.settings |= {(site, index): (compiled, setting) for index in indexes}
    detail = Message("source {rank}", rank=indexes[0] + 1)
    if len(indexes) > 1:
        detail = Message("each of sources {ranks}", ranks=listing(index + 1 for index in indexes))
    return cases.add(compiled, setting, np.ones(1), site, detail)


def read_setting(
    origin: InputLocation,
    name: str,
    point: AccidentPointSection | EquipmentSection,
    bowtie: Bowtie,
    cases: Cases,
    periods: Mapping[str, float],
    columns: Mapping[str, object],
) -> Setting:
    """What a bow-tie needs to know of one source or piece of equipment. `columns` come from its file."""
    exposure = read_exposure(origin / "exposure", point.exposure or ExposureSection())
    used = bowtie.uses + [use for value in exposure.values() for use in attribute_uses(value)]
    check_attributes(origin / "attributes", point.attributes, used)
    if point.use_share and not any(map(is_in_use_only, bowtie.causes.values())):
        raise (origin / "use_share").error(
            "no cause of this bow-tie depends on operations or hours of use. Remove the key, or give the "
            "rates `by: period`."
        )
    places = cases.places(name, one_place(name, {**columns, **point.attributes}))
    shares = shares_of_one(
        origin.document, (*origin.key, "use_share"), point.use_share or periods, list(periods)
    )
    return Setting(places, cases.period_shares, shares, exposure=exposure, origin=origin / "exposure")


def read_outcomes(
    origin: InputLocation,
    point: AccidentPointSection | EquipmentSection,
    foreign: Sequence[str],
    effects: Collection[str],
) -> dict[str, float]:
    """The typed `outcomes_per_year`, with which none of the `foreign` keys can go."""
    forbid(origin.document, origin.key, point, foreign, "`outcomes_per_year`")
    for effect in point.outcomes_per_year or ():
        require_known(
            origin.document, (*origin.key, "outcomes_per_year", effect), effect, effects, "`effects`"
        )
    return point.outcomes_per_year or {}


def _tree_outcomes(
    origin: InputLocation, point: AccidentPointSection, effects: Collection[str]
) -> dict[str, float]:
    forbid(origin.document, origin.key, point, BOWTIE_KEYS, "`event_tree`")
    require(origin.document, origin.key, point, ["events_per_year"], Message("an `event_tree`"))
    assert point.events_per_year is not None and point.event_tree is not None
    tree = build_tree(origin.document, (*origin.key, "event_tree"), point.event_tree, effects)
    return {effect: point.events_per_year * share for effect, share in outcome_probabilities(tree).items()}
