"""Where each tunnel lies on its route, and what its alternative carries."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.messages import Message, join, listing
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
    """A tunnel's place on its route, by chainage."""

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


def has_alternative(tunnel: TunnelSection, spec: StudySection) -> bool:
    """`alternative: none` says that there is none, unless a route has that name."""
    return tunnel.alternative != NO_ALTERNATIVE or NO_ALTERNATIVE in spec.routes


def with_diverted_traffic(document: Document, spec: StudySection) -> StudySection:
    """The study, where each alternative carries what would otherwise take its tunnel."""
    routes, diverted_from = dict(spec.routes), dict[str, str]()
    for name, tunnel in spec.tunnels.items():
        key = ("tunnels", name)
        require_known(document, (*key, "route"), tunnel.route, routes, "`routes`")
        if tunnel.alternative is None:
            raise document.error(
                (*key, "alternative"),
                "this key is missing. Name the route that barred goods would take, or write `none` to "
                "compare no categories.",
            )
        if not has_alternative(tunnel, spec):
            foreign = ("restricted_periods", "escort", "other_criteria")
            forbid(document, key, tunnel, foreign, Message("a tunnel with no alternative"))
            _require_road_users(document, name, tunnel.route, routes)
            continue
        others = [route for route in routes if route != tunnel.route]
        require_known(document, (*key, "alternative"), tunnel.alternative, others, Message("other `routes`"))
        for route in (tunnel.route, tunnel.alternative):
            _require_road_users(document, name, route, routes)
        first = diverted_from.setdefault(tunnel.alternative, tunnel.route)
        if _traffic(routes[first]) != _traffic(routes[tunnel.route]):
            raise document.error(
                (*key, "alternative"),
                "this route already carries the goods of '{first}', which differ. Copy it under another "
                "name for this tunnel.",
                first=first,
            )
        routes[tunnel.alternative] = _diverted(document, tunnel.route, tunnel.alternative, routes)
    return spec.model_copy(update={"routes": routes})


def _traffic(route: RouteSection) -> dict[str, object]:
    return {key: getattr(route, key) for key in DIVERTED_KEYS}


def _require_road_users(
    document: Document, tunnel: str, route: str, routes: Mapping[str, RouteSection]
) -> None:
    origin, section = InputLocation(document, ("routes", route)), routes[route]
    if (section.mode or "road") != "road" or section.cargo:
        raise (origin / "mode").error("the tunnel '{name}' needs this to be a road.", name=tunnel)
    if section.road_users is None:
        raise (origin / "road_users").error(
            "this key is missing. Add it: the tunnel '{name}' counts the people on both of its routes.",
            name=tunnel,
        )


def _diverted(
    document: Document, through: str, around: str, routes: Mapping[str, RouteSection]
) -> RouteSection:
    """The route `around`, with the traffic of the route `through` and its distributions."""
    for cargo, vehicles in (routes[through].vehicles_per_year or {}).items():
        if not isinstance(vehicles, float):
            raise document.error(
                ("routes", through, "vehicles_per_year", cargo),
                "goods that may be diverted take the whole route. Give one number.",
            )
    traffic = _traffic(routes[through])
    for key, value in traffic.items():
        if getattr(routes[around], key) not in (None, value):
            raise document.error(
                ("routes", around, key),
                "an alternative carries what would take the tunnel, as '{route}' gives it. Remove this key: "
                "its other goods are the same in every category.",
                route=through,
            )
    for place, number in list(document.numbers.items()):
        if place[:3] == ("routes", through, "vehicles_per_year"):
            document.numbers["routes", around, *place[2:]] = number
    return routes[around].model_copy(update=traffic)


def find_spans(
    document: Document, tunnels: Mapping[str, TunnelSection], pieces: Centreline, attributes: Attributes
) -> dict[str, Span]:
    spans: dict[str, Span] = {}
    for name, section in tunnels.items():
        origin = InputLocation(document, ("tunnels", name))
        with origin.located():
            form = exactly_one(section, "where", "from_m")
        if form == "where":
            span = _by_attribute(origin, section, pieces, attributes)
        else:
            span = _by_chainage(origin, section, pieces)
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
    apart_m = min(np.hypot(*(ends - pair).T).max() for pair in (others, others[::-1]))
    if apart_m > ENDS_APART * through.length_m:
        origin.warn(
            "this route ends {apart_m:,.0f} m from where the tunnel's does, so the categories do not compare "
            "like with like. Draw both between the same two points.",
            apart_m=apart_m,
        )
    tube = through.between(span.start_m, span.end_m)
    if shapely.LineString(around.vertices).buffer(5).covers(tube):
        origin.warn("this route follows the tunnel itself, as open road. Check that it goes round.")


def tunnel_zones(spans: Mapping[str, Span], chainage_m: Floats) -> Integers:
    """A number that changes at each portal, so that stretches are not joined across one."""
    return np.searchsorted(np.sort([cut_m for span in spans.values() for cut_m in span.cuts_m]), chainage_m)


def warn_of_undescribed(
    origin: InputLocation, spans: Mapping[str, Span], pieces: Centreline, attributes: Attributes
) -> list[Span]:
    """Return the spans that an attribute marks as tunnels, but that the study does not describe."""
    column = next((name for name in attributes.table if str(name).casefold() == "tunnel"), None)
    if column is None:
        return []
    marked = ~np.isin([label.casefold() for label in attributes.labels(column)], NOT_A_TUNNEL)
    for span in spans.values():
        marked &= ~span.holds((pieces.stretch_start_m + pieces.stretch_end_m) / 2)
    runs = [run for run in _runs(marked, pieces) if run.length_m >= SHORTEST_M]
    if runs:
        origin.warn(
            "its attribute `{column}` marks a tunnel at {spans}, which counts as open road: nobody in it "
            "is counted, and nobody above it is shielded. Describe it under `tunnels`.",
            column=column,
            spans=_list_spans(runs),
        )
    return runs


def _runs(inside: Booleans, pieces: Centreline) -> list[Span]:
    """Each unbroken run of the stretches that are `inside`."""
    joined = np.append(False, inside[1:] & inside[:-1] & (pieces.gaps_m <= GAP_M))
    opens, closes = inside & ~joined, inside & ~np.append(joined[1:], False)
    starts_m, ends_m = pieces.stretch_start_m[opens].tolist(), pieces.stretch_end_m[closes].tolist()
    return list(map(Span, starts_m, ends_m))


def _list_spans(spans: list[Span]) -> Message:
    return listing((Message("{start_m:.0f} to {end_m:.0f} m", **span._asdict()) for span in spans), 6)


def _by_attribute(
    origin: InputLocation, section: TunnelSection, pieces: Centreline, attributes: Attributes
) -> Span:
    forbid(origin.document, origin.key, section, ("to_m", "length_m"), Message("a tunnel chosen by `where`"))
    where = section.where or {}
    for column in where:
        with (origin / "where" / column).located():
            attributes.column(column)
    places = Places(Message("the route '{name}'", name=section.route), attributes)
    runs = _runs(places.matches(origin / "where", where, "")[:, 0], pieces)
    if not runs:
        labels = {column: listing(map(repr, sorted(set(attributes.labels(column))))) for column in where}
        found = (Message("{column} is {labels}", column=column, labels=labels[column]) for column in where)
        raise (origin / "where").error(
            "no part of the route matches, since {found}. Check the values.", found=join("; ", found)
        )
    if len(runs) > 1:
        raise (origin / "where").error(
            "this matches separate stretches: {spans}. Narrow it, or give `from_m` and `to_m`.",
            spans=_list_spans(runs),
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
