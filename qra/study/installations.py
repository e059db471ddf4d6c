"""From the `installations` of a study to accident points."""

from collections.abc import Collection

import numpy as np
import pyproj

from qra.arrays import Floats
from qra.bowtie.event_tree import outcome_probabilities
from qra.files.document import Document, Key
from qra.geo import Frame
from qra.risk.source import Source
from qra.study.outcomes import build_tree
from qra.study.schema import AccidentPointSection, InstallationSection
from qra.study.validation import exactly_one, forbid, require, require_known


def build_installation(
    document: Document,
    name: str,
    section: InstallationSection,
    effects: Collection[str],
    period_shares: Floats,
    crs: pyproj.CRS,
    frame: Frame,
) -> Source:
    key = ("installations", name)
    points = [
        _outcomes(document, (*key, "sources", i), point, effects) for i, point in enumerate(section.sources)
    ]
    names = tuple(dict.fromkeys(effect for outcomes in points for effect in outcomes))
    if not names:
        raise document.error(
            key, "none of its sources has an effect. Add `effect:` to a branch of their trees."
        )
    frequency = np.array([[outcomes.get(effect, 0.0) for effect in names] for outcomes in points])
    places = frame.place(np.array([point.at for point in section.sources]), crs)
    return Source.at_points(name, names, places, frequency[..., None] * period_shares, frame)


def _outcomes(
    document: Document, key: Key, point: AccidentPointSection, effects: Collection[str]
) -> dict[str, float]:
    with document.at(*key):
        exactly_one(point, "outcomes_per_year", "event_tree")
    if point.outcomes_per_year is not None:
        forbid(document, key, point, ("events_per_year",), "`outcomes_per_year`")
        for effect in point.outcomes_per_year:
            require_known(document, (*key, "outcomes_per_year", effect), effect, effects, "`effects`")
        return point.outcomes_per_year
    require(document, key, point, ("events_per_year",), "an `event_tree`")
    assert point.events_per_year is not None and point.event_tree is not None
    tree = build_tree(document, (*key, "event_tree"), point.event_tree, effects)
    return {effect: point.events_per_year * share for effect, share in outcome_probabilities(tree).items()}
