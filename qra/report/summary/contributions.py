"""Where the risk comes from, as a summary, a table and map layers."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from qra.analysis.pll_distribution import RiskContributions, WorstStretch
from qra.core.frame import convert_shapes
from qra.study.load import LoadedStudy

PER_KM = "expected_deaths_per_km_year"
PROFILE_COLUMNS = ["name", "start_m", "end_m", "tunnel", PER_KM, f"residents_{PER_KM}", f"users_{PER_KM}"]
BEARER_COLUMNS = ["name", "layer", "people", "expected_deaths_per_year", "risk_per_person_year"]


def summarise_contributions(found: RiskContributions) -> dict[str, Any]:
    """Keys to add to one source's results."""
    mapped, profile = found.mapped_deaths_per_year, found.profile
    layers = {name: float(pll.expected_deaths_per_year.sum()) for name, pll in found.pll_maps.items()}
    bearers = {
        "expected_deaths_per_year": mapped,
        "residue": found.residue,
        "people_at_risk": float(found.everyone.part_people.sum()),
        "people_bearing_half": found.people_for_half,
        "layers": {
            name: {"expected_deaths_per_year": deaths, "share": deaths / mapped if mapped else None}
            | ({"gathered_in_squares_m": found.squares_m[name]} if name in found.squares_m else {})
            for name, deaths in layers.items()
        },
    }
    if profile is None:
        return {"bearers": bearers}
    return {
        "worst_stretches": [_stretch(stretch, profile.users is not None) for stretch in profile.stretches],
        "length_share_holding_half": profile.length_share_for_half,
        "bearers": bearers,
    }


def _stretch(stretch: WorstStretch, counts_users: bool) -> dict[str, Any]:
    return stretch._asdict() | ({} if counts_users else {"users_expected_deaths_per_year": None})


def profile_table(study: LoadedStudy, contributions: Mapping[str, RiskContributions]) -> pd.DataFrame:
    """One row for each segment. Road users are left empty where they are not counted."""
    tables = []
    for name, profile in ((name, found.profile) for name, found in contributions.items() if found.profile):
        source = study.sources[name]
        lengths_km, tunnel = (source.end_m - source.start_m) / 1000, np.full(len(source.end_m), "", object)
        for key, span in study.routes[name].tunnels.items():
            tunnel[span.holds((source.start_m + source.end_m) / 2)] = key
        everyone = profile.residents + (0 if profile.users is None else profile.users)
        users = np.nan if profile.users is None else profile.users.sum(1)
        rates = (deaths / lengths_km for deaths in (everyone.sum(1), profile.residents.sum(1), users))
        columns = dict(
            zip(PROFILE_COLUMNS, (name, source.start_m, source.end_m, tunnel, *rates), strict=True)
        )
        for effect, deaths in zip(source.effects, everyone.T, strict=True):
            columns[f"{PER_KM}:{effect}"] = deaths / lengths_km
        tables.append(pd.DataFrame(columns))
    if not tables:
        return pd.DataFrame(columns=PROFILE_COLUMNS)
    table = pd.concat(tables, ignore_index=True)
    return table.fillna(dict.fromkeys(table.columns[len(PROFILE_COLUMNS) :], 0.0))


def worst_stretches(study: LoadedStudy, contributions: Mapping[str, RiskContributions]) -> gpd.GeoDataFrame:
    rows, lines = [], []
    for name, found in contributions.items():
        centreline = study.sources[name].centreline
        for rank, stretch in enumerate(found.profile.stretches if found.profile else (), 1):
            assert centreline is not None
            figures = (stretch.start_m, stretch.end_m, stretch.expected_deaths_per_year, stretch.share)
            rows.append(
                (
                    name,
                    rank,
                    *figures,
                    stretch.outcome,
                    "; ".join(stretch.streets),
                    "; ".join(stretch.tunnels),
                )
            )
            lines.append(centreline.between(stretch.start_m, stretch.end_m))
    columns = ["name", "rank", "start_m", "end_m", "expected_deaths_per_year", "share"]
    return _layer(study, pd.DataFrame(rows, columns=[*columns, "outcome", "streets", "tunnels"]), lines)


def bearer_areas(study: LoadedStudy, contributions: Mapping[str, RiskContributions]) -> gpd.GeoDataFrame:
    return _bearers(study, contributions, points=False)


def bearer_points(study: LoadedStudy, contributions: Mapping[str, RiskContributions]) -> gpd.GeoDataFrame:
    return _bearers(study, contributions, points=True)


def _bearers(
    study: LoadedStudy, contributions: Mapping[str, RiskContributions], points: bool
) -> gpd.GeoDataFrame:
    tables, shapes = [], []
    for name, found in contributions.items():
        for layer, pll in found.pll_maps.items():
            if (kept := pll.is_point == points).any():
                people, deaths = pll.people[kept], pll.expected_deaths_per_year[kept]
                values = (name, layer, people, deaths, deaths / people)
                tables.append(pd.DataFrame(dict(zip(BEARER_COLUMNS, values, strict=True))))
                shapes += pll.shapes[kept].tolist()
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=BEARER_COLUMNS)
    return _layer(study, table, shapes)


def _layer(study: LoadedStudy, table: pd.DataFrame, shapes_in_frame: list[Any]) -> gpd.GeoDataFrame:
    shapes = convert_shapes(np.array(shapes_in_frame, object), study.grid.frame.crs, study.grid.crs)
    return gpd.GeoDataFrame(table, geometry=shapes, crs=study.grid.crs)


# By name in the GeoPackage: what builds the layer, and its type of geometry.
LAYERS = {
    "worst_stretches": (worst_stretches, "MultiLineString"),
    "bearer_areas": (bearer_areas, "MultiPolygon"),
    "bearer_points": (bearer_points, "Point"),
}
