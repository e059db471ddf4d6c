"""A road network, with what a study's cargoes may do on it."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from qra.core.arrays import Booleans
from qra.core.errors import QraError, suggestion
from qra.core.frame import Frame, convert_shapes, longitude_latitude, parse_crs
from qra.core.messages import Message, Term, listing, located
from qra.io.crs import with_keys_at
from qra.io.document import Document, InputLocation, LocatedError, as_document
from qra.io.tables.attributes import as_stored
from qra.io.vectors.reading import Features
from qra.library.defaults import Defaults
from qra.network.ends import in_degrees
from qra.network.graph import NEAR_MISS_M, Graph, build_graph
from qra.network.reading import is_osm, read_roads
from qra.network.tags import (
    Restrictions,
    check_one_way,
    find_restrictions,
    has_category,
    is_tunnel,
    road_levels,
    road_tags,
)
from qra.schema.routes import NetworkSection, RouteSection
from qra.schema.study import StudySection
from qra.schema.validation import forbid, require_known
from qra.study.routes.cargoes import transport_mode
from qra.study.routes.stretches import with_stretch_tables
from qra.study.tunnels.categories import first_category_barring
from qra.study.tunnels.places import with_diverted_traffic
from qra.study.validation import validate

STRICTEST = "B"


@dataclass(frozen=True, eq=False)
class Network:
    document: Document
    written: dict[str, Any]  # the study's data, with its distributions still in place
    spec: StudySection
    crs: pyproj.CRS  # of the maps
    traffic_of: str  # the route whose traffic and rates the search takes
    section: RouteSection  # that route, less what only holds along its own line
    path: Path
    roads: Features
    is_tunnel: Booleans  # for each road
    rules: Restrictions
    barred_from: str | None  # None where no road has a tunnel category
    graph: Graph
    defaults: Defaults

    def warn(self, template: str, /, **fields: Any) -> None:
        self.document.warnings.append(located(self.path, template, **fields))

    @cached_property
    def road_names(self) -> list[str]:
        def column(name: str) -> list[str]:
            return self.roads.labels(name) if name in self.roads.table else [""] * len(self.roads.table)

        rows = zip(column("name"), column("ref"), column("osm_id"), self.roads.table.index, strict=True)
        return [
            name or ref or (Message("way {id!s}", id=way) if way else Message("feature {id!s}", id=rank))
            for name, ref, way, rank in rows
        ]


def load_network(study: Path | Document, path: Path) -> Network:
    document, defaults = as_document(study), Defaults()
    written = deepcopy(document.data)
    spec = with_diverted_traffic(document, with_stretch_tables(document, validate(document, StudySection)))
    options, origin = spec.network or NetworkSection(), InputLocation(document, ("network",))
    name = _reference_route(document, spec, options)
    for key in ("crs", "population"):
        if not getattr(spec, key):
            raise document.error((key,), "this key is missing. Add it: a search for routes needs it.")
    with document.at("crs"):
        crs = parse_crs(str(spec.crs))
    if is_osm(path):
        forbid(document, origin.key, options, ("layer", "crs"), Message("an OpenStreetMap file"))
    with (origin / "crs").located():
        stated = parse_crs(options.crs) if options.crs else None

    def warn(template: str, /, **fields: Any) -> None:
        document.warnings.append(located(path, template, **fields))

    words = set(_words(document, written, {document.path.resolve()}))
    try:
        roads = read_roads(path, options.layer, stated, words, warn)
    except QraError as error:
        raise with_keys_at(error, Message("under `network:` in the study")) from None
    tags = road_tags(roads)
    if not is_osm(path):
        check_one_way(roads.origin, tags)
    frame = Frame.around(longitude_latitude(shapely.get_coordinates(roads.shapes), roads.crs))
    levels = road_levels(tags)
    graph = build_graph(convert_shapes(roads.shapes, roads.crs, frame.crs), levels, frame, is_osm(path))
    if not len(graph.lines):
        raise QraError(
            "the lines of {path} have no length in {crs}. Check its coordinate system.",
            path=path,
            crs=roads.crs.name,
        )
    if not is_osm(path) and len(misses := graph.near_misses(levels)):
        warn(
            "{count} line(s) end within {near_miss_m:g} m of another but share no vertex with it, so they do "
            "not join: at {places}. Snap them if they should.",
            count=len(misses),
            near_miss_m=NEAR_MISS_M,
            places=listing((in_degrees(graph, node) for node in misses), 3),
        )
    barred_from = _first_category(document, spec, spec.routes[name], defaults) if has_category(tags) else None
    rules, tunnels = find_restrictions(tags, barred_from or "never"), is_tunnel(tags)
    for reason, shut in (
        ("`network.tunnels: avoid`", tunnels & (options.tunnels == "avoid")),
        ("`network.where`", ~_wanted(origin / "where", options, roads)),
    ):
        newly = shut[:, None] & (~rules.closed | (rules.reasons == "one-way"))
        rules.reasons[newly], rules.closed[newly] = reason, True
    if rules.closed.all():
        raise QraError(
            "every road of {path} is closed to these goods, by {reasons}. Use a wider network, or mend its "
            "attributes.",
            path=path,
            reasons=listing(sorted(set(rules.reasons.ravel()))),
        )
    section, roads = _for_any_road(InputLocation(document, ("routes", name)), spec.routes[name], roads)
    return Network(
        document, written, spec, crs, name, section, path, roads, tunnels, rules, barred_from, graph, defaults
    )


def _reference_route(document: Document, spec: StudySection, options: NetworkSection) -> str:
    if not spec.routes:
        raise document.error(("routes",), "a search takes its traffic and rates from a route. Add one.")
    name = options.traffic_of or next(iter(spec.routes))
    require_known(document, ("network", "traffic_of"), name, spec.routes, "`routes`")
    if (mode := transport_mode(spec.routes[name])) not in (None, "road"):
        raise document.error(
            ("routes", name),
            "the search is for roads, and the mode here is {mode}. Name a road under `network.traffic_of`.",
            mode=Term(mode),
        )
    return name


def _words(document: Document, data: Any, seen: set[Path]) -> Iterator[str]:
    """Every name in a study and in the files that it includes: any may be that of a tag."""
    if isinstance(data, dict | list):
        for item in [*data, *data.values()] if isinstance(data, dict) else data:
            yield from _words(document, item, seen)
    elif isinstance(data, str):
        yield data
        if data.lower().endswith((".yaml", ".yml")):
            path = document.path_to(data)
            if path.is_file() and path.resolve() not in seen:
                included = Document(path)
                yield from _words(included, included.data, seen | {path.resolve()})


def _first_category(document: Document, spec: StudySection, route: RouteSection, defaults: Defaults) -> str:
    """All the cargoes take one route, so the first to be barred decides."""
    found = ["never"]
    for cargo in (name for name, vehicles in (route.vehicles_per_year or {}).items() if vehicles != 0):
        origin = InputLocation(document, ("cargoes", cargo))
        try:
            found.append(first_category_barring(origin, cargo, spec, defaults))
        except LocatedError:
            found.append(STRICTEST)
            origin.warn(
                "the network has tunnel categories, and this cargo is taken as barred from {strictest}, the "
                "strictest case. Give its `barred_from`: B, C, D, E or never.",
                strictest=STRICTEST,
            )
    return min(found)  # capitals come before "never"


def _wanted(origin: InputLocation, options: NetworkSection, roads: Features) -> Booleans:
    wanted = np.ones(len(roads.table), bool)
    for column, values in options.where.items():
        with (origin / column).located():
            labels = roads.labels(column)
        known = set(labels)
        stored = [as_stored(value, known) for value in values]
        for label in (label for label in stored if label not in known):
            (origin / column).warn(
                "no road has '{label}'. {cure}", label=label, cure=suggestion(label, sorted(known - {""}))
            )
        wanted &= np.isin(labels, stored)
    return wanted


def _for_any_road(
    origin: InputLocation, section: RouteSection, roads: Features
) -> tuple[RouteSection, Features]:
    """The network's own attributes replace those typed for the route."""
    own = {*roads.table, *(["road_class"] if "highway" in roads.table else [])}
    kept = {name: value for name, value in section.attributes.items() if name not in own}
    if replaced := [name for name in section.attributes if name in own]:
        (origin / "attributes").warn(
            "the search takes {names} from the network, wherever that gives one.", names=listing(replaced)
        )
    if kept:
        (origin / "attributes").warn(
            "the search gives this {names} to every road of the network.", names=listing(kept)
        )
    if section.stretches:
        (origin / "stretches").warn("these lie along this route alone, so the search leaves them out.")
    if section.road_users:
        (origin / "road_users").warn("the search counts these same users on every road, large or small.")
    for cargo, vehicles in (section.vehicles_per_year or {}).items():
        if not isinstance(vehicles, float):
            (origin / "vehicles_per_year" / cargo).warn(
                "this traffic differs from road to road, so the search favours the roads with less of it. "
                "Give one number to send the same vehicles along every route."
            )
    blank = {
        name: None for stretch in section.stretches for name in stretch.attributes if name not in roads.table
    }
    table = roads.table.assign(
        **{name: pd.Series(value, roads.table.index, object) for name, value in (blank | kept).items()}
    )
    for name in (key for key in replaced if key in roads.table):
        table[name] = (
            table[name].astype(object).mask(np.array(roads.labels(name)) == "", section.attributes[name])
        )
    return section.model_copy(update={"attributes": kept, "stretches": []}), replace(roads, table=table)
