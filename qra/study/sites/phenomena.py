"""Each effect of each piece of equipment, with its zones; and a site as one source of accidents."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from qra.core.arrays import Floats
from qra.core.frame import Frame
from qra.core.messages import Message
from qra.effects.footprint import Effect
from qra.effects.models.parameters import EffectSpec, Setting
from qra.library.effect_specs import is_sizeless
from qra.risk.resolution import lethal_cases
from qra.risk.source import Source
from qra.site.model import Equipment, Phenomenon, Site, spread, warn_if_coarse
from qra.site.outlines import farthest
from qra.study.sites.zones import RegulatoryZones

PLACES_PER_REACH, MAX_PLACES = (1, 25, 6), 2000  # on a point, a line and an area
LONG_BUND = 1.6  # its farthest corner, over the radius of a circle of its area


def with_bund_fires(
    sites: Mapping[str, Site], effects: Mapping[str, EffectSpec]
) -> tuple[dict[str, Site], dict[str, EffectSpec]]:
    """A pool fire of no stated size fills the area where it burns, as an effect of its own."""
    sizeless = {name for name, effect in effects.items() if is_sizeless(effect)}
    made, filled, kept = {}, set[str](), set[str]()

    def fill(site: Site, equipment: Equipment) -> Equipment:
        shape, origin = equipment.shape, equipment.origin
        fires = [name for name in equipment.outcomes_per_year if name in sizeless]
        area_m2 = shape.area * abs(site.to_ground) ** 2
        (filled if area_m2 else kept).update(fires)
        for name in equipment.outcomes_per_year if area_m2 and equipment.section.spread is None else ():
            if name in effects and _pool_m2(effects[name]) >= area_m2 / 2:
                origin.warn(
                    "the middle of '{effect}' is taken anywhere on '{equipment}', so its zones reach farther "
                    "than from one place. Write `spread: false` to centre it, or `spread: true`.",
                    effect=name,
                    equipment=equipment.name,
                )
        if not area_m2 or not fires:
            return equipment
        if shapely.hausdorff_distance(shape, shape.centroid) > LONG_BUND * math.sqrt(shape.area / math.pi):
            origin.warn(
                "'{name}' is long, and its fire counts as a round one in contours and F-N curves, which are "
                "too low near its ends. Regulatory zones follow its edge.",
                name=equipment.name,
            )
        # not translated, since an effect's name is a key of the results
        place = f"in {equipment.name} of {site.name}" if len(sites) > 1 else f"in {equipment.name}"
        for name in fires:
            settings = {**effects[name].settings, "area_m2": Setting(area_m2, origin)}
            made[f"{name} {place}"] = replace(effects[name], settings=settings)
        return replace(equipment, fills={name: f"{name} {place}" for name in fires})

    sites = {
        name: replace(site, equipment=[fill(site, equipment) for equipment in site.equipment])
        for name, site in sites.items()
    }
    return sites, {name: effect for name, effect in effects.items() if name not in filled - kept} | made


def _pool_m2(effect: EffectSpec) -> float:
    sizes = {key: setting.value for key, setting in effect.settings.items()}
    return float(
        sizes.get("area_m2") or sizes.get("bund_area_m2") or math.pi / 4 * sizes.get("diameter_m", 0) ** 2
    )


def build_phenomena(equipment: Equipment, scale: float, zones: RegulatoryZones) -> list[Phenomenon]:
    found = []
    for named in equipment.outcomes_per_year:
        effect = equipment.fills.get(named, named)
        outlines, section = zones.zones(effect), zones.phenomenon(effect)
        if named in equipment.fills:
            # The model measures from the middle of a round pool. Typed distances are from the edge already.
            radius_m = scale * math.sqrt(equipment.shape.area / math.pi)
            outlines = {
                None: {
                    zone: np.array(
                        [reach_m if getattr(section, zone.kind) else max(reach_m - radius_m, 0.01)]
                    )
                    for zone, reach_m in farthest(outlines).items()
                }
            }
        found.append(Phenomenon(equipment, named, outlines, section.kinetics))
    return found


def site_source(
    site: Site, phenomena: Sequence[Phenomenon], effects: Mapping[str, Effect], frame: Frame, fineness: float
) -> tuple[Source, list[slice]]:
    """A site as a source of accidents, and the rows of each phenomenon in it."""
    names = tuple(dict.fromkeys(phenomenon.effect for phenomenon in phenomena))
    places, frequencies, rows = list[Floats](), list[Floats](), dict[Phenomenon, slice]()
    # Effects of like size share their places.
    groups: dict[tuple[Equipment, shapely.Geometry, int], dict[Phenomenon, float]] = {}
    for phenomenon in phenomena:
        reaches_m = [member.footprint.reach_m for member in lethal_cases([phenomenon.effect], effects)] or [
            1000.0
        ]
        shape = phenomenon.shape.centroid if phenomenon.fills else phenomenon.shape
        reach_m = max(min(reaches_m), max(reaches_m) / 3)
        size = int(math.log(reach_m, 4)) if shape.length else 0
        groups.setdefault((phenomenon.equipment, shape, size), {})[phenomenon] = reach_m
    for (_, shape, _), own in groups.items():
        smallest, most = min(own, key=own.__getitem__), round(MAX_PLACES * fineness)
        spacing = own[smallest] / PLACES_PER_REACH[shapely.get_dimensions(shape)] / fineness
        warn_if_coarse(smallest, shape, spacing, most, Message("its contours and deaths"))
        points, shares = spread(shape, spacing, most)
        frequency = np.zeros((len(points), len(names), len(smallest.frequency_per_year)))
        first = sum(map(len, places))
        for phenomenon in own:
            frequency[:, names.index(phenomenon.effect)] = np.outer(shares, phenomenon.frequency_per_year)
            rows[phenomenon] = slice(first, first + len(points))
        places.append(points)
        frequencies.append(frequency)
    source = Source.at_points(site.name, names, np.concatenate(places), np.concatenate(frequencies), frame)
    return source, [rows[phenomenon] for phenomenon in phenomena]
