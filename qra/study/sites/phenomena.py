"""Each effect of each piece of equipment, with its zones; and a site as one source of accidents."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from qra.core.arrays import Floats
from qra.core.frame import Frame
from qra.core.messages import Message
from qra.effects.footprint import Effect
from qra.library.effect_specs import EffectSpec, Setting, is_sizeless
from qra.risk.resolution import members_of
from qra.risk.source import Source
from qra.site.outlines import Outlines, Zone, farthest
from qra.site.places import spread
from qra.study.sites.equipment import Equipment
from qra.study.sites.load import Site
from qra.study.sites.zones import RegulatoryZones

PLACES_PER_REACH, MAX_PLACES = (1, 25, 6), 2000  # on a point, a line and an area
LONG_BUND = 1.6  # its farthest corner, over the radius of a circle of its area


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
        """Over every place on the equipment, all weather and all directions."""
        return self.shape.buffer(self.distances_m[zone] / scale, quad_segs=32)


def with_bund_fires(
    sites: Mapping[str, Site], recipes: Mapping[str, EffectSpec]
) -> tuple[dict[str, Site], dict[str, EffectSpec]]:
    """A pool fire of no stated size fills the area where it burns, as an effect of its own."""
    sizeless = {name for name, one in recipes.items() if is_sizeless(one)}
    made, filled, kept = {}, set[str](), set[str]()

    def fill(site: Site, one: Equipment) -> Equipment:
        fires, area_m2 = (
            [name for name in one.outcomes_per_year if name in sizeless],
            one.shape.area * abs(site.to_ground) ** 2,
        )
        (filled if area_m2 else kept).update(fires)
        for name in one.outcomes_per_year if area_m2 and one.section.spread is None else ():
            if name in recipes and _pool_m2(recipes[name]) >= area_m2 / 2:
                one.origin.warn(
                    "the middle of '{name}' is taken anywhere on '{other_name}', so its zones reach farther "
                    "than from one place. Write `spread: false` to centre it, or `spread: true`.",
                    name=name,
                    other_name=one.name,
                )
        if not area_m2 or not fires:
            return one
        if shapely.hausdorff_distance(one.shape, one.shape.centroid) > LONG_BUND * math.sqrt(
            one.shape.area / math.pi
        ):
            one.origin.warn(
                "'{name}' is long, and its fire counts as a round one in contours and F-N curves, which are "
                "too low near its ends. Regulatory zones follow its edge.",
                name=one.name,
            )
        names = {
            name: Message("{name} in {other_name}", name=name, other_name=one.name)
            + (Message(" of {name}", name=site.name) if len(sites) > 1 else "")
            for name in fires
        }
        for name, own in names.items():
            made[own] = replace(
                recipes[name], settings={**recipes[name].settings, "area_m2": Setting(area_m2, one.origin)}
            )
        return replace(one, fills=names)

    sites = {
        name: replace(site, equipment=[fill(site, one) for one in site.equipment])
        for name, site in sites.items()
    }
    return sites, {name: one for name, one in recipes.items() if name not in filled - kept} | made


def _pool_m2(recipe: EffectSpec) -> float:
    sizes = {key: one.value for key, one in recipe.settings.items()}
    return float(
        sizes.get("area_m2") or sizes.get("bund_area_m2") or math.pi / 4 * sizes.get("diameter_m", 0) ** 2
    )


def phenomena_of(equipment: Equipment, scale: float, book: RegulatoryZones) -> list[Phenomenon]:
    found = []
    for named in equipment.outcomes_per_year:
        effect = equipment.fills.get(named, named)
        outlines, section = book.zones(effect), book.phenomenon(effect)
        if named in equipment.fills:
            # The model measures from the middle of a round pool. Typed distances are from the edge already.
            radius_m = scale * math.sqrt(equipment.shape.area / math.pi)
            outlines = {
                None: {
                    zone: np.array([one if getattr(section, zone.kind) else max(one - radius_m, 0.01)])
                    for zone, one in farthest(outlines).items()
                }
            }
        found.append(Phenomenon(equipment, named, outlines, section.kinetics))
    return found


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


def source_of(
    site: Site, phenomena: Sequence[Phenomenon], effects: Mapping[str, Effect], frame: Frame, fineness: float
) -> tuple[Source, list[slice]]:
    """And the rows of each phenomenon."""
    names = tuple(dict.fromkeys(one.effect for one in phenomena))
    places, frequencies, rows = list[Floats](), list[Floats](), dict[Phenomenon, slice]()
    # Effects of like size share their places.
    groups: dict[tuple[Equipment, shapely.Geometry, int], dict[Phenomenon, float]] = {}
    for one in phenomena:
        reaches_m = [member.footprint.reach_m for member in members_of([one.effect], effects)] or [1000.0]
        shape, reach_m = (
            one.shape.centroid if one.fills else one.shape,
            max(min(reaches_m), max(reaches_m) / 3),
        )
        size = int(math.log(reach_m, 4)) if shape.length else 0
        groups.setdefault((one.equipment, shape, size), {})[one] = reach_m
    for (_, shape, _), own in groups.items():
        smallest, most = min(own, key=own.__getitem__), round(MAX_PLACES * fineness)
        spacing = own[smallest] / PLACES_PER_REACH[shapely.get_dimensions(shape)] / fineness
        warn_if_coarse(smallest, shape, spacing, most, "its contours and deaths")
        points, shares = spread(shape, spacing, most)
        frequency, first = (
            np.zeros((len(points), len(names), len(smallest.frequency_per_year))),
            sum(map(len, places)),
        )
        for one in own:
            frequency[:, names.index(one.effect)] = np.outer(shares, one.frequency_per_year)
            rows[one] = slice(first, first + len(points))
        places.append(points)
        frequencies.append(frequency)
    return Source.at_points(site.name, names, np.concatenate(places), np.concatenate(frequencies), frame), [
        rows[one] for one in phenomena
    ]
