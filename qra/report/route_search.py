"""The results of `qra route`: the routes found with their comparison, or the map of a network."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyogrio

from qra.analysis.evaluation import Progress, silent
from qra.analysis.route_search.edge_risk import NetworkRisk, map_network
from qra.analysis.route_search.found_study import ROUTES_FILE, STUDY_FILE
from qra.analysis.route_search.search import FoundRoutes, compare_found, edge_table, find_routes
from qra.core.errors import QraError
from qra.core.language import use_language
from qra.core.messages import Message, Term, listing
from qra.io.document import Document
from qra.io.inputs import Input, checksum_inputs, noting_inputs
from qra.report.folder import write_results
from qra.report.folder_files import check_names, earlier_among, replace_results
from qra.report.job import Job
from qra.report.plots.gallery import as_png
from qra.report.plots.maps.network import plot_network, plot_routes
from qra.report.summary.provenance import provenance
from qra.report.summary.run import RESULTS_FORMAT, summarise_in
from qra.version import __version__

ROUTES_PICTURE, MAP_FILE, MAP_PICTURE = "routes.png", "network-risk.gpkg", "network-risk.png"
WORST_ROADS, SHORTEST_ROAD_M = 10, 100.0
NO_ROUTES = Message("A map of a network compares no routes.")


class SearchResults(NamedTuple):
    summary: dict[str, Any]  # the content of summary.json
    job: Job | None  # the comparison of the routes found; None for the map of a network


def route_network(
    study: Path | Document,
    network: Path,
    start: Sequence[float] | None,
    end: Sequence[float] | None,
    folder: Path,
    progress: Progress = silent,
    language: str = "en",
) -> SearchResults:
    """Find and compare routes between two ends, or with no ends map the network's risk. Write the results."""
    if (start is None) != (end is None):
        raise QraError(
            "only the {given} is given. Give both ends for routes, or neither for a risk map.",
            given=Term("end", "trip") if start is None else Term("start", "trip"),
        )
    if inputs := earlier_among([study.path if isinstance(study, Document) else study, network], folder):
        raise QraError(
            "new results in {folder} would replace {names}. Choose another folder.",
            folder=folder,
            names=listing(inputs),
        )
    if start is None or end is None:
        check_names([MAP_FILE, MAP_PICTURE], folder)
        advance = progress(Message("Mapping the network"), 1)
        with noting_inputs() as read:
            risk = map_network(study, network)
        with use_language(language):
            summary = _write_map(risk, checksum_inputs(read), folder)
        advance(1)
        return SearchResults(summary, None)
    check_names([ROUTES_FILE, STUDY_FILE, ROUTES_PICTURE], folder)
    advance = progress(Message("Searching the network"), 1)
    with noting_inputs() as read:
        found = find_routes(study, network, start, end)
    advance(1)
    compared = compare_found(found, read, progress)
    advance = progress(Message("Writing the results"), 1)
    run, search = compared.run, _summarise_search(found)
    summaries = {
        name: summary | {"route_search": search} for name, summary in summarise_in(run, language).items()
    }
    notices = write_results(
        run,
        folder,
        language=language,
        summaries=summaries,
        more_files={ROUTES_FILE: compared.geojson, **compared.document.as_files(folder)},
        more_plots={Path(ROUTES_PICTURE).stem: partial(plot_routes, found)},
    )
    advance(1)
    summary = summaries["en"] | {"warnings": run.warnings + notices}
    return SearchResults(summary, Job(run, None, summaries[language], notices))


def _summarise_network(risk: NetworkRisk) -> dict[str, Any]:
    network, graph = risk.network, risk.graph
    closed = network.rules.closed[graph.road].all(1)
    by_reason = pd.Series(graph.length_m[closed]).groupby(_restrictions(risk)[closed]).sum()
    return {
        "file": network.path.name,
        "traffic_of": network.traffic_of,
        "barred_from": network.barred_from,
        "edges": len(graph.lines),
        "length_m": float(graph.length_m.sum()),
        "closed_m": by_reason.sort_values(ascending=False).to_dict(),
    }


def _restrictions(risk: NetworkRisk) -> np.ndarray:
    """What restricts each edge, in words."""
    words = ["; ".join(sorted(set(pair) - {"", "one-way"})) for pair in risk.network.rules.reasons]
    return np.array(words, object)[risk.graph.road]


def _summarise_search(found: FoundRoutes) -> dict[str, Any]:
    return {
        "network": _summarise_network(found.risk),
        "start": {"at": found.ends[0].tolist(), "moved_m": found.moved_m[0]},
        "end": {"at": found.ends[1].tolist(), "moved_m": found.moved_m[1]},
        "shortest_is_least_risk": len(found.front) == 1,
        "routes": {
            name: {
                "length_m": path.length_m,
                "expected_deaths_per_year": path.risk,
                "undescribed_tunnels_m": found.tunnels_m(name),
                "not_honoured": found.not_honoured(name),
            }
            for name, path in found.routes.items()
        },
        "front": [{"length_m": path.length_m, "expected_deaths_per_year": path.risk} for path in found.front],
        "search_s": found.search_s,
    }


def _write_map(risk: NetworkRisk, inputs: Sequence[Input], folder: Path) -> dict[str, Any]:
    network, graph = risk.network, risk.graph
    edges = edge_table(risk, np.arange(len(graph.lines)), restriction=_restrictions(risk))
    usable = edges.assign(road=np.array(network.road_names)[graph.road]).dropna(
        subset="expected_deaths_per_year"
    )
    per_km = usable["expected_deaths_per_km_year"]
    roads = usable.groupby("road")[["length_m", "expected_deaths_per_year"]].sum()
    roads["expected_deaths_per_km_year"] = 1000 * roads["expected_deaths_per_year"] / roads["length_m"]
    worst = roads[roads["length_m"] >= SHORTEST_ROAD_M].nlargest(WORST_ROADS, "expected_deaths_per_km_year")
    summary = {
        "format": RESULTS_FORMAT,
        "qra_version": __version__,
        "title": network.spec.title or network.document.path.stem,
        "verdict": {"kind": "none", "preferred": None, "reasons": [NO_ROUTES], "tunnels": {}},
        "warnings": network.document.warnings,
        "network": _summarise_network(risk),
        "expected_deaths_per_km_year": {
            "mean": float(np.average(per_km, weights=usable["length_m"])),
            "highest": float(per_km.max()),
        },
        "undescribed_tunnels_m": float(usable["length_m"][usable["undescribed_tunnel"]].sum()),
        "worst_roads": worst.reset_index().to_dict("records"),
        "rests_on": network.defaults.listed(),
        **provenance(network.document.path, network.spec, inputs),
    }
    writers: dict[str, Callable[[Path], object]] = {
        MAP_FILE: partial(pyogrio.write_dataframe, edges.to_crs(network.crs), layer="edges"),
        MAP_PICTURE: partial(Path.write_bytes, data=as_png(plot_network(risk), 130)),
    }
    network.document.warnings += replace_results(folder, summary, writers, [file.path for file in inputs])
    return summary
