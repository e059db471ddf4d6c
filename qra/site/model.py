"""A site, its equipment and their phenomena, and the places where each phenomenon happens."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from qra.core.arrays import Floats
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.exposure import Setting
from qra.frequency.bowtie.numbers import resolve_numbers
from qra.frequency.bowtie.quantify import formula_probabilities
from qra.io.document import InputLocation
from qra.schema.sites import EquipmentSection
from qra.site.outlines import Outlines, Zone, farthest

WITHSTANDS = "none"  # in place of a cause, where a domino effect sets nothing off
PROBE_PER_YEAR = 1e-3  # results are linear in a cause, so any frequency shows its effect


@dataclass(frozen=True, eq=False)
class Equipment:
    site: str
    name: str
    origin: InputLocation
    section: EquipmentSection
    shape: shapely.Geometry
    outcomes_per_year: dict[str, Floats]  # by effect, in each period
    domino_causes: Mapping[str, str]  # what each kind of domino effect sets off: a cause or an effect
    case: Case | None = None  # of its bow-tie, if it has one
    setting: Setting | None = None
    # Each pool fire that fills its whole area, and the effect that is made for that.
    fills: Mapping[str, str] = field(default_factory=dict)

    def when_struck(self, cause: str) -> dict[str, Floats]:
        """The probability of each phenomenon once a domino effect sets off this cause, in each period."""
        before = self.outcomes_per_year
        probe = np.full_like(next(iter(before.values())), PROBE_PER_YEAR)
        after = self.with_added({cause: probe}).outcomes_per_year
        return {effect: np.clip((after[effect] - before[effect]) / probe, 0, 1) for effect in after}

    def with_added(self, added_per_year: Mapping[str, Floats]) -> "Equipment":
        """The same equipment, with these frequencies added to its causes or, with no bow-tie, its effects."""
        if self.case is None or self.setting is None:
            before = self.outcomes_per_year
            after = {effect: before[effect] + added_per_year.get(effect, 0) for effect in before}
            return replace(self, outcomes_per_year=after)
        numbers = resolve_numbers(self.case.compiled.scenarios, replace(self.setting, added=added_per_year))
        case = replace(self.case, numbers=numbers)
        after = {effect: by_place[0] for effect, by_place in case.frequencies().items()}
        return replace(self, case=case, outcomes_per_year=after)

    def french_method_factors(self) -> dict[str, float]:
        """The frequency of each phenomenon by the French method, over its exact frequency.

        In that method, a barrier that works takes nothing off the frequency of its branch.
        """
        factors = dict.fromkeys(self.outcomes_per_year, 1.0)
        if self.case is None or not (failures := self.case.compiled.scenarios.failures):
            return factors
        compiled, numbers = self.case.compiled, self.case.numbers
        scenarios = compiled.scenarios
        fails = dict(
            zip(failures, formula_probabilities(scenarios, list(failures.values()), numbers), strict=True)
        )
        sums = {effect: np.zeros(2) for effect in factors}
        for path, frequency in zip(scenarios.paths, compiled.of_paths.frequencies(numbers), strict=True):
            if path.effect in sums:
                whole = frequency
                forks = (step.fork for step in path.steps if step.answer == "works")
                for barrier in {fork.subject for fork in forks if fork.form == "barrier"}:
                    whole = whole / np.where(fails[barrier] < 1, 1 - fails[barrier], 1)
                sums[path.effect] += whole.sum(), frequency.sum()
        # Several branches to one effect cannot add up to more than their central events.
        events = dict(zip(compiled.timed_events, compiled.of_events.totals(numbers, np.ones(1)), strict=True))
        for effect, (whole, exact) in sums.items():
            if exact:
                names = {path.central_event for path in scenarios.paths if path.effect == effect}
                factors[effect] = max(float(min(whole, sum(events[name] for name in names)) / exact), 1.0)
        return factors


@dataclass(frozen=True, eq=False)
class Site:
    name: str
    origin: InputLocation
    boundary: shapely.Geometry  # in the study's frame, as are all the shapes of a site
    to_ground: complex  # as `Frame.to_ground` gives it, at the middle of the site
    equipment: list[Equipment]
    stage: str  # "new" has a stricter MMR grid
    refine: Collection[str]  # which of position, wind and presence are weighed, and not taken at their worst

    @property
    def scale(self) -> float:
        """Metres on the ground for each unit of the frame."""
        return abs(self.to_ground)


@dataclass(frozen=True, eq=False)
class Phenomenon:
    equipment: Equipment
    named: str  # as the equipment names its effect
    outlines: Outlines  # from the accident, or from the edge of the area that it fills
    kinetics: str

    @property
    def name(self) -> str:
        return f"{self.equipment.name}: {self.named}"

    @property
    def effect(self) -> str:
        return self.equipment.fills.get(self.named, self.named)

    @property
    def fills(self) -> bool:
        return self.named in self.equipment.fills

    @property
    def shape(self) -> shapely.Geometry:
        """Where it happens."""
        is_centred = self.equipment.section.spread is False and not self.fills
        return self.equipment.shape.centroid if is_centred else self.equipment.shape

    @property
    def kinds(self) -> list[str]:
        return [zone.kind for zone in self.distances_m if zone.level == "sei"]

    @property
    def frequency_per_year(self) -> Floats:
        return self.equipment.outcomes_per_year[self.named]

    @cached_property
    def distances_m(self) -> dict[Zone, float]:
        return farthest(self.outlines)

    def envelope(self, zone: Zone, scale: float) -> shapely.Geometry:
        """The zone over every place on the equipment, all weather and all directions."""
        return self.shape.buffer(self.distances_m[zone] / scale, quad_segs=32)


def warn_if_coarse(
    phenomenon: Phenomenon, shape: shapely.Geometry, spacing: float, most: int, what: str
) -> None:
    taken = math.sqrt(shape.area / most) if shape.area else shape.length / most
    if taken > 2 * spacing:
        phenomenon.equipment.origin.warn(
            "'{name}' is taken only every {taken:.2g} m, which is coarse for so small an effect, so {what} "
            "may be too low near single buildings. Draw only the part of the equipment that matters, or "
            "split it.",
            name=phenomenon.name,
            taken=taken,
            what=what,
        )


def spread(shape: shapely.Geometry, spacing: float, most: int) -> tuple[Floats, Floats]:
    """Evenly spread places on a shape, and the share of each. The spacing grows to keep to about `most`."""
    dimensions = shapely.get_dimensions(shape)
    if dimensions == 0:
        places = shapely.get_coordinates(shape)
        return places, np.full(len(places), 1 / len(places))
    if dimensions == 1:
        count = min(math.ceil(shape.length / spacing), most)
        points = shapely.line_interpolate_point(shape, (np.arange(count) + 0.5) / count, normalized=True)
        return shapely.get_coordinates(points), np.full(count, 1 / count)
    west, south, east, north = shape.bounds
    side = max(spacing, math.sqrt(shape.area / most), max(east - west, north - south) / most)
    x, y = (
        np.linspace(low, high, math.ceil((high - low) / side) + 1)
        for low, high in ((west, east), (south, north))
    )
    cells = shapely.intersection(shape, shapely.box(x[:-1, None], y[:-1], x[1:, None], y[1:]).ravel())
    cells = cells[shapely.area(cells) > 1e-9 * shape.area]
    return shapely.get_coordinates(shapely.centroid(cells)), shapely.area(cells) / shapely.area(cells).sum()


def nearest_on(shape: shapely.Geometry, others: shapely.Geometry) -> Floats:
    """The place on the shape that is nearest to each of the others."""
    return shapely.get_coordinates(shapely.shortest_line(shape, others))[::2]
