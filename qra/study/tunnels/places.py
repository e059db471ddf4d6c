"""Where each tunnel lies on its route, and what its alternative carries."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.messages import Message, listing
from qra.frequency.bowtie.values import Places
from qra.io.document import Document, InputLocation
from qra.io.tables.attributes import Attributes
from qra.route.centreline import Centreline
from qra.schema.routes import RouteSection
from qra.schema.study import StudySection
from qra.schema.tunnels import TunnelSection
from qra.schema.validation import exactly_one, forbid, require_known

NO_ALTERNATIVE = "none"
SHORTEST_M, LONGEST_M = 50.0, 30_000.0
PORTAL_M = 1.0  # what leaves a portal is placed on the tube's first or last metre
GAP_M = 1.0
DIVERTED_KEYS = ("vehicles_per_year", "traffic_share")
ENDS_APART = 0.05  # of the route's length
NOT_A_TUNNEL = ("", "no", "false", "f", "0", "none", "culvert")


class Span(NamedTuple):
    start_m: float
    end_m: float

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m

    @property
    def cuts_m(self) -> tuple[float, ...]:
        return self.start_m, self.start_m + PORTAL_M, self.end_m - PORTAL_M, self.end_m

    def holds(self, chainage_m: Floats) -> Booleans:
        return (self.start_m < chainage_m) & (chainage_m < self.end_m)


def with_diverted_traffic(document: Document, spec: StudySection) -> StudySection:
    """The study, where each alternative carries what would otherwise take its tunnel."""
    routes, shared = dict(spec.routes), dict[str, str]()
    for name, tunnel in spec.tunnels.items():
        origin = InputLocation(document, ("tunnels", name))
        require_known(document, (*origin.key, "route"), tunnel.route, routes, "`routes`")
        if tunnel.alternative is None:
            raise (origin / "alternative").error(
                "this key is missing. Name the route that barred goods would take, or write "
                "`{no_alternative}` to compare no categories.",
                no_alternative=NO_ALTERNATIVE,
            )
        diverts = tunnel.alternative != NO_ALTERNATIVE or NO_ALTERNATIVE in routes
        if diverts:
            others = [one for one in routes if one != tunnel.route]
            require_known(
                document, (*origin.key, "alternative"), tunnel.alternative, others, "other `routes`"
            )
        else:
            forbid(
                document,
                origin.key,
                tunnel,
                ("restricted_periods", "escort", "other_criteria"),
                "a tunnel with no alternative",
            )
        for one in (tunnel.route, tunnel.alternative)[: 1 + diverts]:
            if (routes[one].mode or "road") != "road" or routes[one].cargo:
                raise document.error(
                    ("routes", one, "mode"), "the tunnel '{name}' needs this to be a road.", name=name
                )
            if routes[one].road_users is None:
                raise document.error(
                    ("routes", one, "road_users"),
                    "this key is missing. Add it: the tunnel '{name}' counts the people on both of its "
                    "routes.",
                    name=name,
                )
        if diverts:
            first = shared.setdefault(tunnel.alternative, tunnel.route)
            if any(
                getattr(routes[first], key) != getattr(routes[tunnel.route], key) for key in DIVERTED_KEYS
            ):
                raise (origin / "alternative").error(
                    "this route already carries the goods of '{first}', which differ. Copy it under another "
                    "name for this tunnel.",
                    first=first,
                )
            routes[tunnel.alternative] = _diverted(
                document, tunnel, spec.model_copy(update={"routes": routes})
            )
    return spec.model_copy(update={"routes": routes})


def _diverted(document: Document, tunnel: TunnelSection, spec: StudySection) -> RouteSection:
    through, around = spec.routes[tunnel.route], spec.routes[str(tunnel.alternative)]
    for cargo, vehicles in (through.vehicles_per_year or {}).items():
        if not isinstance(vehicles, float):
            raise document.error(
                ("routes", tunnel.route, "vehicles_per_year", cargo),
                "goods that may be diverted take the whole route. Give one number.",
            )
    traffic = {key: getattr(through, key) for key in DIVERTED_KEYS}
    for key, value in traffic.items():
        if getattr(around, key) not in (None, value):
            raise document.error(
                ("routes", str(tunnel.alternative), key),
                "an alternative carries what would take the tunnel, as '{route}' gives it. Remove this key: "
                "its other goods are the same in every category.",
                route=tunnel.route,
            )
    for place, number in list(document.numbers.items()):
        if place[:3] == ("routes", tunnel.route, "vehicles_per_year"):
            document.numbers["routes", str(tunnel.alternative), *place[2:]] = number
    return around.model_copy(update=traffic)


def find_spans(
    document: Document, tunnels: Mapping[str, TunnelSection], pieces: Centreline, attributes: Attributes
) -> dict[str, Span]:
    spans: dict[str, Span] = {}
    for name, section in tunnels.items():
        origin = InputLocation(document, ("tunnels", name))
        with origin.located():
            form = exactly_one(section, "where", "from_m")
        span = (
            _by_attribute(origin, section, pieces, attributes)
            if form == "where"
            else _by_chainage(origin, section, pieces)
        )
        if not SHORTEST_M <= span.length_m <= LONGEST_M:
            raise (origin / form).error(
                "this tunnel is {length_m:,.0f} m long. Give one of {shortest_m:g} to {longest_m:,g} m; a "
                "shorter cover counts as open road.",
                length_m=span.length_m,
                shortest_m=SHORTEST_M,
                longest_m=LONGEST_M,
            )
        covered_m = np.diff(np.clip([pieces.stretch_start_m, pieces.stretch_end_m], *span), axis=0).sum()
        if covered_m < span.length_m - GAP_M:
            raise (origin / form).error("the route has a gap or a branch inside this tunnel. Mend its line.")
        for other, (start_m, end_m) in spans.items():
            if start_m < span.end_m - 0.05 and span.start_m < end_m - 0.05:
                raise (origin / form).error(
                    "this overlaps the tunnel '{other}'. Mend one of the two.", other=other
                )
        spans[name] = span
    return spans


def warn_of_alternative(origin: InputLocation, span: Span, through: Centreline, around: Centreline) -> None:
    ends, others = through.vertices[[0, -1]], around.vertices[[0, -1]]
    apart_m = min(np.hypot(*(ends - one).T).max() for one in (others, others[::-1]))
    if apart_m > ENDS_APART * through.length_m:
        origin.warn(
            "this route ends {apart_m:,.0f} m from where the tunnel's does, so the categories do not compare "
            "like with like. Draw both between the same two points.",
            apart_m=apart_m,
        )
    tube = through.between(span.start_m, span.end_m)
    if shapely.LineString(around.vertices).buffer(5).covers(tube):
        origin.warn("this route follows the tunnel itself, as open road. Check that it goes round.")


def zones_of(spans: Mapping[str, Span], chainage_m: Floats) -> Integers:
    """A number that changes at each portal, so that stretches are not joined across one."""
    return np.searchsorted(np.sort([cut_m for span in spans.values() for cut_m in span.cuts_m]), chainage_m)


def warn_of_undescribed(
    origin: InputLocation, spans: Mapping[str, Span], pieces: Centreline, attributes: Attributes
) -> list[Span]:
    column = next((name for name in attributes.table if str(name).casefold() == "tunnel"), None)
    if column is None:
        return []
    marked = ~np.isin([label.casefold() for label in attributes.labels(column)], NOT_A_TUNNEL)
    for span in spans.values():
        marked &= ~span.holds((pieces.stretch_start_m + pieces.stretch_end_m) / 2)
    runs = [run for run in _runs(marked, pieces) if run.length_m >= SHORTEST_M]
    if runs:
        origin.warn(
            "its attribute `{column}` marks a tunnel at {in_words}, which counts as open road: nobody in it "
            "is counted, and nobody above it is shielded. Describe it under `tunnels`.",
            column=column,
            in_words=_in_words(runs),
        )
    return runs


def _runs(inside: Booleans, pieces: Centreline) -> list[Span]:
    joined = np.append(False, inside[1:] & inside[:-1] & (pieces.gaps_m <= GAP_M))
    opens, closes = inside & ~joined, inside & ~np.append(joined[1:], False)
    return [
        Span(float(a), float(b))
        for a, b in zip(pieces.stretch_start_m[opens], pieces.stretch_end_m[closes], strict=True)
    ]


def _in_words(runs: list[Span]) -> str:
    return listing(
        (Message("{start_m:.0f} to {end_m:.0f} m", start_m=run.start_m, end_m=run.end_m) for run in runs), 6
    )


def _by_attribute(
    origin: InputLocation, section: TunnelSection, pieces: Centreline, attributes: Attributes
) -> Span:
    forbid(origin.document, origin.key, section, ("to_m", "length_m"), "a tunnel chosen by `where`")
    where = section.where or {}
    for column in where:
        with (origin / "where" / column).located():
            attributes.column(column)
    inside = Places(Message("the route '{route}'", route=section.route), attributes).matches(
        origin / "where", where, ""
    )
    runs = _runs(inside[:, 0], pieces)
    if not runs:
        found = "; ".join(
            Message(
                "{column} is {names}",
                column=column,
                names=listing(map(repr, sorted(set(attributes.labels(column))))),
            )
            for column in where
        )
        raise (origin / "where").error(
            "no part of the route matches, since {found}. Check the values.", found=found
        )
    if len(runs) > 1:
        raise (origin / "where").error(
            "this matches separate stretches: {in_words}. Narrow it, or give `from_m` and `to_m`.",
            in_words=_in_words(runs),
        )
    return runs[0]


def _by_chainage(origin: InputLocation, section: TunnelSection, pieces: Centreline) -> Span:
    with origin.located():
        key = exactly_one(section, "to_m", "length_m")
    start_m, last_m = section.from_m or 0.0, float(pieces.stretch_end_m[-1])
    end_m = start_m + section.length_m if section.length_m is not None else section.to_m or 0.0
    if end_m > last_m + GAP_M:
        raise (origin / key).error(
            "this tunnel passes the route's end at {last_m:,.0f} m. Check both ends.", last_m=last_m
        )
    return Span(start_m, min(end_m, last_m))
