"""The half of a study that says where accidents happen, and how often."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from qra.core.frame import Frame, longitude_latitude, parse_crs
from qra.core.messages import Message, join
from qra.io.document import Document, InputLocation
from qra.io.vectors.reading import Features
from qra.library.defaults import Defaults
from qra.risk.source import Source
from qra.schema.study import StudySection
from qra.schema.validation import require_known, shares_of_one
from qra.site.model import Site
from qra.study.bowties.cases import Cases
from qra.study.plausibility import warn_of_cargoes, warn_of_frequencies
from qra.study.routes.cargoes import Cargoes
from qra.study.routes.lines import read_lines
from qra.study.routes.load import LoadedRoute, build_route
from qra.study.routes.road_users import RoadUsers, users_by_route
from qra.study.routes.stretches import with_stretch_tables
from qra.study.routes.swapped_axes import refuse_swaps
from qra.study.sites.installations import build_installation
from qra.study.sites.load import build_sites, read_boundaries
from qra.study.tunnels.lorry_fires import LorryFires, read_lorry_fires
from qra.study.tunnels.places import warn_of_alternative, with_diverted_traffic

SOURCE_SECTIONS = ("routes", "installations", "sites", "sums")
# Names become columns and files, so those of one group must differ by more than letter case.
NAMESPACES = (SOURCE_SECTIONS, ("effects",), ("cargoes",), ("bowties",), ("tunnels",))


@dataclass(frozen=True, eq=False)
class Accidents:
    crs: pyproj.CRS
    frame: Frame
    routes: dict[str, LoadedRoute]
    sources: dict[str, Source]  # routes, then installations
    cases: Cases
    cargoes: Cargoes
    spec: StudySection  # with the traffic of alternatives filled in
    road_users: dict[str, RoadUsers]  # by route
    lorry_fires: dict[str, LorryFires]  # by tunnel
    sites: dict[str, Site]  # before their domino effects


def read_accidents(document: Document, spec: StudySection, defaults: Defaults) -> Accidents:
    _check_names(document, spec)
    _check_sums(document, spec)
    spec = with_stretch_tables(document, with_diverted_traffic(document, spec))
    if spec.crs is None:
        raise document.error(
            ("crs",), "this key is missing. Add it, the coordinate system, such as `crs: EPSG:2154`."
        )
    with document.at("crs"):
        crs = parse_crs(spec.crs)
    period_shares = shares_of_one(document, ("periods",), spec.periods, list(spec.periods))
    cases = Cases(document, spec, period_shares, defaults)
    cargoes = Cargoes(document, spec, cases, defaults)
    lines = {name: read_lines(document, name, section, crs) for name, section in spec.routes.items()}
    boundaries = read_boundaries(document, spec, crs)
    refuse_swaps(document, spec, lines | boundaries, crs)
    frame = _frame(document, spec, lines | boundaries, crs)
    routes = {name: build_route(document, spec, name, lines[name], cargoes, cases, frame) for name in lines}
    sources = {name: route.source for name, route in routes.items()}
    for name in spec.installations:
        sources[name] = build_installation(document, spec, name, cases, crs, frame)
    sites = build_sites(document, spec, boundaries, cases, crs, frame)
    users = users_by_route(document, spec, {name: route.mode for name, route in routes.items()}, defaults)
    fires = {}
    for name, tunnel in spec.tunnels.items():
        origin, span = InputLocation(document, ("tunnels", name)), routes[tunnel.route].tunnels[name]
        fires[name] = read_lorry_fires(origin, tunnel, span.length_m, users[tunnel.route], cases, defaults)
    for name, tunnel in spec.tunnels.items():
        through, around = routes[tunnel.route], routes.get(str(tunnel.alternative))
        if around and around.source.centreline and through.source.centreline:
            origin = InputLocation(document, ("tunnels", name, "alternative"))
            warn_of_alternative(
                origin, through.tunnels[name], through.source.centreline, around.source.centreline
            )
    cases.warn_of_unused()
    cargoes.warn_of_unused()
    warn_of_frequencies(document, sources)
    warn_of_cargoes(document, spec.routes)
    return Accidents(crs, frame, routes, sources, cases, cargoes, spec, users, fires, sites)


def _check_names(document: Document, spec: StudySection) -> None:
    if not (spec.routes or spec.installations or spec.sites):
        raise document.error(
            ("routes",), "there is nothing to compute. Add `routes`, `installations` or `sites`."
        )
    for sections in NAMESPACES:
        seen: set[str] = set()
        for section, name in [(key, name) for key in sections for name in getattr(spec, key)]:
            if name.casefold() in seen or not name.strip():
                raise document.error(
                    (section, name),
                    "this name is blank, or already among the {sections}. Rename it.",
                    sections=join(Message(" and "), (key for key in sections if getattr(spec, key))),
                )
            seen.add(name.casefold())


def _check_sums(document: Document, spec: StudySection) -> None:
    known = [*spec.routes, *spec.installations, *spec.sites]
    for name, terms in spec.sums.items():
        for index, term in enumerate(terms):
            require_known(document, ("sums", name, index), term, known, Message("routes and sites"))
            if term in terms[:index]:
                raise document.error(("sums", name, index), "this is listed twice. Keep only one.")


def _frame(document: Document, spec: StudySection, shapes: dict[str, Features], crs: pyproj.CRS) -> Frame:
    degrees = [longitude_latitude(shapely.get_coordinates(own.shapes), own.crs) for own in shapes.values()]
    for name, installation in spec.installations.items():
        for index, point in enumerate(installation.sources):
            with document.at("installations", name, "sources", index, "at"):
                degrees.append(longitude_latitude(np.array(point.at), crs))
    with document.at("crs"):
        return Frame.around(np.concatenate(degrees))
