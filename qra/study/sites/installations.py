"""From the `installations` of a study to accident points."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyproj

from qra.core.arrays import Floats
from qra.core.frame import Frame
from qra.core.messages import Message, listing
from qra.frequency.bowtie.compiled_bowtie import Case, CompiledBowtie
from qra.frequency.bowtie.distributions import Drawn
from qra.frequency.bowtie.event_tree import outcome_probabilities
from qra.frequency.bowtie.exposure import Setting, is_in_use_only
from qra.frequency.bowtie.values import uses_of
from qra.io.document import Document, InputLocation, Key
from qra.risk.source import Source
from qra.schema.bowties import ExposureSection
from qra.schema.sites import EquipmentSection
from qra.schema.study import AccidentPointSection, InstallationSection
from qra.schema.validation import exactly_one, forbid, require, require_known, shares_of_one
from qra.study.bowties.cases import Cases, check_attributes, one_place
from qra.study.bowties.outcomes import build_tree
from qra.study.bowties.values import read_exposure

BOWTIE_KEYS = ("exposure", "use_share", "attributes")


def build_installation(
    document: Document,
    name: str,
    section: InstallationSection,
    effects: Collection[str],
    cases: Cases,
    periods: Mapping[str, float],
    crs: pyproj.CRS,
    frame: Frame,
) -> Source:
    key = ("installations", name)
    outcomes: dict[int, dict[str, Floats]] = {}
    alike: dict[str, list[int]] = {}  # sources that differ only by their place make one case
    for index, point in enumerate(section.sources):
        with document.at(*key, "sources", index):
            form = exactly_one(point, "outcomes_per_year", "event_tree", "bowtie")
        if form == "bowtie":
            forbid(document, (*key, "sources", index), point, ("events_per_year",), "a `bowtie`")
            alike.setdefault(
                point.model_dump_json(exclude={"at"}) + _drawn_in(document, (*key, "sources", index)), []
            ).append(index)
        else:
            forbid(document, (*key, "sources", index), point, BOWTIE_KEYS, f"`{form}`")
            yearly = _outcomes(document, (*key, "sources", index), point, effects)
            outcomes[index] = {effect: total * cases.period_shares for effect, total in yearly.items()}
    for indexes in alike.values():
        origin = InputLocation(document, (*key, "sources", indexes[0]))
        case = _add_case(origin, name, indexes, section.sources[indexes[0]], cases, periods)
        found = {effect: one[0] for effect, one in case.frequencies().items()}
        outcomes |= dict.fromkeys(indexes, found)
    points = [outcomes[index] for index in sorted(outcomes)]
    names = tuple(dict.fromkeys(effect for point in points for effect in point))
    if not names:
        raise document.error(
            key, "none of its sources has an effect. Add `effect:` to a branch of their trees."
        )
    frequency = np.array(
        [[point.get(effect, 0 * cases.period_shares) for effect in names] for point in points]
    )
    places = frame.place(np.array([point.at for point in section.sources]), crs)
    return Source.at_points(name, names, places, frequency, frame)


def _drawn_in(document: Document, key: Key) -> str:
    own = (one for place, one in document.numbers.items() if place[: len(key)] == key)
    return str([one.distribution.identity for one in own if isinstance(one, Drawn)])


def _add_case(
    origin: InputLocation,
    site: str,
    indexes: Sequence[int],
    point: AccidentPointSection,
    cases: Cases,
    periods: Mapping[str, float],
) -> Case:
    engine = cases.engine((*origin.key, "bowtie"), str(point.bowtie))
    ranks = listing(index + 1 for index in indexes)
    setting = setting_of(
        origin,
        Message("source {indexes} of '{site}'", indexes=indexes[0] + 1, site=site),
        point,
        engine,
        cases,
        periods,
        {},
    )
    cases.settings |= {
        (site, index): (engine, replace(setting, period_shares=cases.period_shares)) for index in indexes
    }
    detail = f"source {ranks}" if len(indexes) == 1 else Message("each of sources {ranks}", ranks=ranks)
    return cases.add(engine, setting, np.ones(1), site, detail)


def setting_of(
    origin: InputLocation,
    name: str,
    point: AccidentPointSection | EquipmentSection,
    engine: CompiledBowtie,
    cases: Cases,
    periods: Mapping[str, float],
    columns: Mapping[str, object],
) -> Setting:
    """`columns` are the attributes that a file gives it."""
    exposure = read_exposure(origin / "exposure", point.exposure or ExposureSection())
    used = engine.bowtie.uses + [use for value in exposure.values() for use in uses_of(value)]
    check_attributes(origin / "attributes", point.attributes, used)
    if point.use_share and not any(map(is_in_use_only, engine.bowtie.causes.values())):
        raise (origin / "use_share").error(
            "no cause of this bow-tie depends on operations or hours of use. Remove the key, or give the "
            "rates `by: period`."
        )
    return Setting(
        cases.places(name, one_place(name, {**columns, **point.attributes})),
        use_shares=shares_of_one(
            origin.document, (*origin.key, "use_share"), point.use_share or periods, list(periods)
        ),
        exposure=exposure,
        origin=origin / "exposure",
    )


def _outcomes(
    document: Document, key: Key, point: AccidentPointSection, effects: Collection[str]
) -> dict[str, float]:
    if point.outcomes_per_year is not None:
        forbid(document, key, point, ("events_per_year",), "`outcomes_per_year`")
        for effect in point.outcomes_per_year:
            require_known(document, (*key, "outcomes_per_year", effect), effect, effects, "`effects`")
        return point.outcomes_per_year
    require(document, key, point, ("events_per_year",), "an `event_tree`")
    assert point.events_per_year is not None and point.event_tree is not None
    tree = build_tree(document, (*key, "event_tree"), point.event_tree, effects)
    return {effect: point.events_per_year * share for effect, share in outcome_probabilities(tree).items()}
