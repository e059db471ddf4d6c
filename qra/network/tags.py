"""What OpenStreetMap's tags allow a lorry of dangerous goods to do.

The meanings are those of the OpenStreetMap wiki's pages on `oneway`, `access` and `hazmat`.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from qra.core.arrays import Booleans, Integers
from qra.core.errors import QraError
from qra.core.messages import Message, Term, listing
from qra.io.tables.attributes import Attributes

ROADS = (
    *("motorway", "trunk", "primary", "secondary", "tertiary"),
    *("unclassified", "residential", "living_street", "service", "road"),
)
NOT_ROADS = (
    *("footway", "path", "steps", "pedestrian", "cycleway", "bridleway", "corridor", "platform", "elevator"),
    *("track", "busway", "bus_guideway", "bus_stop", "raceway", "escape", "via_ferrata", "rest_area"),
    *("services", "proposed", "planned", "construction", "abandoned", "disused", "razed", "no"),
)
CATEGORIES = "abcde"
VEHICLE_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # the first one given applies
GOODS_KEYS = ("hazmat", "hazmat:water", "hazmat:explosive")  # all apply
CATEGORY_KEYS = ("hazmat:adr_tunnel_cat", "hazmat:tunnel_cat")
ONE_WAY_KEYS = ("oneway:hgv", "oneway")
LIMIT_KEYS = ("maxweight", "maxweightrating", "maxaxleload", "maxheight", "maxwidth", "maxlength")
SHAPEFILE_LETTERS = 10
DIRECTIONS = ("forward", "backward")
KEYS = (
    *("highway", "railway", "waterway", "barrier", "junction", "service", "bridge", "tunnel", "layer"),
    *(f"{key}{way}" for key in (*VEHICLE_KEYS, *GOODS_KEYS) for way in ("", ":forward", ":backward")),
    *(f"hazmat:{letter}" for letter in CATEGORIES[1:]),
    *CATEGORY_KEYS,
    *ONE_WAY_KEYS,
)
YES, NO = ("yes", "true", "1"), ("no", "false", "0")
ABSENT = ("", "f", "none", *NO)
OPEN = ("", "designated", "permissive", "official", "discouraged", "unknown", *YES)
LOCAL = ("destination", "delivery", "customers", "private", "permit", "local")
LOCAL_SERVICES = ("driveway", "parking_aisle", "drive-through")
# Whether a lorry may go forward, and backward. A reversible road is open at hours that we do not know.
ONE_WAY = (
    dict.fromkeys(YES, (True, False))
    | dict.fromkeys(("-1", "reverse"), (False, True))
    | dict.fromkeys((*NO, "alternating"), (True, True))
    | {"reversible": (False, False)}
)


ONE_WAY_REASON = Term("one-way", "road")


class Restrictions(NamedTuple):
    """The restrictions on each road, forward then backward."""

    reasons: np.ndarray  # a tag or a message that says what restricts it, or ""
    closed: Booleans  # a road that is restricted and not closed only serves the places along it


@cache
def is_kept(tag: str) -> bool:
    return tag.lower() in (*KEYS, "ref", "maxspeed", "lanes") or is_not_honoured(tag)


def is_not_honoured(tag: str) -> bool:
    """Whether a tag is a restriction that the search does not apply, such as a weight limit.

    A shapefile cuts a name to ten letters, and numbers those that then clash.
    """
    plain = tag.strip().lower().replace(":", "_")
    if any(plain == key[:SHAPEFILE_LETTERS] or plain.startswith(key) for key in LIMIT_KEYS):
        return True
    for key in (*VEHICLE_KEYS, "hazmat", "oneway"):
        if plain.startswith(f"{key}_") and plain.endswith("_conditional"):
            return True
        if len(plain) == SHAPEFILE_LETTERS and plain.startswith(key[:8]):
            is_cut = len(key) < 9 and f"{key}_conditional".startswith(plain)
            if is_cut or plain[-1].isdigit():
                return True
    return False


def road_tags(roads: Attributes) -> pd.DataFrame:
    """The tags that matter, in lower case, also under the names that a shapefile or a GIS gives them."""
    columns = {str(name).strip().lower().replace(":", "_"): name for name in roads.table}
    found = {}
    for key in KEYS:
        plain = key.replace(":", "_")
        cut = plain[:SHAPEFILE_LETTERS]
        is_first = next(other for other in KEYS if other.replace(":", "_").startswith(cut)) == key
        name = columns.get(plain, columns.get(cut) if is_first else None)
        codes, labels = (np.zeros(len(roads.table), int), [""]) if name is None else roads.coded(name)
        found[key] = np.array([label.lower() for label in labels], object)[codes]
    return pd.DataFrame(found, roads.table.index, dtype=object)


def is_tunnel(tags: pd.DataFrame) -> Booleans:
    return ~tags["tunnel"].isin((*ABSENT, "culvert")).to_numpy()


def has_category(tags: pd.DataFrame) -> bool:
    keys = [*CATEGORY_KEYS, *(f"hazmat:{letter}" for letter in CATEGORIES[1:])]
    return not tags[keys].isin((*OPEN, "a")).all(axis=None)


def road_levels(tags: pd.DataFrame) -> Integers:
    """Each road's `layer`. Without one, it is 1 on a bridge and −1 in a tunnel."""
    layer = pd.to_numeric(tags["layer"], errors="coerce").fillna(0).clip(-9, 9).to_numpy(int)
    return np.where(layer != 0, layer, (~tags["bridge"].isin(ABSENT)).to_numpy(int) - is_tunnel(tags))


def check_one_way(origin: str, tags: pd.DataFrame) -> None:
    """Refuse the codes of other sources, since F means forward in one and false in the next."""
    wrong = ~tags["oneway"].isin(("", *ONE_WAY))
    if wrong.any():
        raise QraError(
            "{origin}, feature {feature}: oneway cannot be {values}. Write yes for the way in which the line "
            "is drawn, -1 for the other way, or no.",
            origin=origin,
            feature=str(tags.index[wrong][0]),
            values=listing(map(repr, sorted(set(tags["oneway"][wrong])))),
        )


def find_restrictions(tags: pd.DataFrame, barred_from: str) -> Restrictions:
    """`barred_from` is the first tunnel category that bars any of the cargoes, or "never"."""
    codes, kinds = pd.factorize(pd.Series(list(tags.itertuples(index=False, name=None))))
    rows = [dict(zip(tags.columns, kind, strict=True)) for kind in kinds]
    found = np.array(
        [[_restriction(row, way, barred_from.lower()) for way in (0, 1)] for row in rows], object
    )
    return Restrictions(found[codes, :, 0], found[codes, :, 1].astype(bool))


def _restriction(tags: Mapping[str, str], way: int, barred_from: str) -> tuple[str, bool]:
    """What restricts a road in one direction, and whether that closes it."""

    def given(*keys: str) -> list[str]:
        return [tag for key in keys for tag in (f"{key}:{DIRECTIONS[way]}", key) if tags.get(tag)][:1]

    applying = [*given(*VEHICLE_KEYS), *(tag for key in GOODS_KEYS for tag in given(key))]
    if barred_from != "never":
        barring = CATEGORIES[CATEGORIES.index(barred_from) :]
        applying += [f"hazmat:{letter}" for letter in barring]
        for key in CATEGORY_KEYS:
            # A category that cannot be read may be the strictest.
            if tags[key] not in ("", *CATEGORIES[: -len(barring)]):
                return Message("tunnel category {category}", category=tags[key].upper()), True
    local = f"service={tags['service']}" if tags["service"] in LOCAL_SERVICES else ""
    for key in applying:
        words = f"{key[:-1] + key[-1].upper() if key[-2] == ':' else key}={tags[key]}"
        values = {value.strip() for value in tags[key].split(";")}
        if values.isdisjoint(OPEN):
            if values.isdisjoint(LOCAL):
                return words, True
            local = words
    implied = tags["highway"] == "motorway" or tags["junction"] in ("roundabout", "circular")
    one_way = next((tags[key] for key in ONE_WAY_KEYS if tags[key]), "yes" if implied else "no")
    allowed = ONE_WAY.get(one_way, (False, False))
    if not allowed[way]:
        return ONE_WAY_REASON if any(allowed) else f"oneway={one_way}", True
    return local, False
