"""A tunnel's part of summary.json."""

from dataclasses import asdict
from typing import Any

import numpy as np

from qra.analysis.tunnel_dossiers import Dossier
from qra.analysis.verdict import TunnelVerdict
from qra.report.text.tunnels import tunnel_conclusion
from qra.study.load import LoadedStudy
from qra.study.tunnels.load import Tunnel
from qra.study.tunnels.tubes import FAN_KEYS

LARGE_DEATHS = (10, 100)


def summarise_tunnel(dossier: Dossier, verdict: TunnelVerdict, study: LoadedStudy) -> dict[str, Any]:
    tunnel, options, ranking = dossier.tunnel, dossier.options, dossier.ranking
    routes = [tunnel.section.route, *([options.alternative] if options else [])]
    return {
        "route": routes[0],
        "alternative": options and options.alternative,
        "start_m": tunnel.span.start_m,
        "end_m": tunnel.span.end_m,
        "conclusion": tunnel_conclusion(dossier, verdict),
        "intrinsic_expected_deaths_per_year": dossier.intrinsic.curve.expected_deaths_per_year,
        "intrinsic_users_expected_deaths_per_year": dossier.intrinsic.users_per_year,
        "intrinsic_residents_expected_deaths_per_year": dossier.intrinsic.residents_per_year,
        "threshold_deaths_per_year": tunnel.threshold_deaths_per_year,
        "exceeds_threshold": dossier.exceeds_threshold,
        "lorry_fires_expected_deaths_per_year": dossier.lorry_fires.expected_deaths_per_year,
        "lowest_category": ranking and ranking.lowest,
        "categories": {name: _category(name, dossier, study.aversion) for name in dossier.categories},
        "barred_from": dict(options.barred_from) if options else {},
        "restricted_periods": tunnel.section.restricted_periods,
        "escort": tunnel.section.escort and tunnel.section.escort.model_dump(),
        "outcomes": {name: outcome._asdict() for name, outcome in dossier.by_effect.items()},
        "lorry_fires": {name: outcome._asdict() for name, outcome in dossier.by_fire.items()},
        "sheet": _sheet(tunnel, study),
        "road_users": {name: _road_users(name, study) for name in routes},
    }


def _category(name: str, dossier: Dossier, aversion: float) -> dict[str, Any]:
    category = dossier.categories[name]
    curve = category.total.curve
    against = dossier.ranking.against_lowest.get(name) if dossier.ranking else None
    return {
        "in_tunnel_expected_deaths_per_year": category.in_tunnel.curve.expected_deaths_per_year,
        "tunnel_route_expected_deaths_per_year": category.tunnel_route.curve.expected_deaths_per_year,
        "alternative_expected_deaths_per_year": category.alternative.curve.expected_deaths_per_year,
        "total_expected_deaths_per_year": curve.expected_deaths_per_year,
        "users_expected_deaths_per_year": category.total.users_per_year,
        "residents_expected_deaths_per_year": category.total.residents_per_year,
        "ratio_to_lowest": against.ratio if against else 1.0,
        "verdict": against.verdict if against else "lowest",
        "risk_averse_measure": curve.moment(aversion),
        "frequency_of_at_least_per_year": dict(
            zip(map(str, LARGE_DEATHS), curve.at_least(np.array(LARGE_DEATHS)).tolist(), strict=True)
        ),
        "vehicles_per_year": {way: dict(some) for way, some in category.vehicles_per_year.items()},
        "extra_vehicle_km_per_year": category.extra_vehicle_km_per_year,
        "accidents_per_year": category.accidents_per_year,
        "individual_risk_per_year": dict(category.receptors),
        "other_criteria": {
            key: values[name] for key, values in dossier.tunnel.section.other_criteria.items()
        },
    }


def _sheet(tunnel: Tunnel, study: LoadedStudy) -> dict[str, Any]:
    tube, fans, section = tunnel.layout.tube, tunnel.layout.ventilation, tunnel.section
    keys = ("kind", "natural_speed_m_s", *FAN_KEYS[fans.kind])
    ventilation = {key: getattr(fans, key) for key in keys}
    if FAN_KEYS[fans.kind]:
        fails = dict(zip(study.periods, tunnel.lorries.fans_fail.tolist(), strict=True))
        ventilation |= {"start_s": fans.start_s, "failure_probability": fails}
    return {
        "length_m": tube.length_m,
        "section_m2": tube.area_m2,
        "height_m": tube.height_m,
        "width_m": tube.width_m,
        "gradient_percent": tube.gradient_percent,
        "lanes": section.lanes,
        "two_way": section.two_way,
        "speed_km_h": tunnel.layout.states[0].own.speed_km_h,
        "drainage": tube.drainage,
        "drain_spacing_m": tube.drain_spacing_m,
        "exits_m": list(tube.exits_m),
        **{
            key: list(value) if isinstance(value, tuple) else value
            for key, value in asdict(tunnel.layout.response).items()
        },
        "ventilation": ventilation,
    }


def _road_users(route: str, study: LoadedStudy) -> dict[str, dict[str, float]]:
    users = study.roads[route].users
    columns = {
        "vehicles_per_hour": users.vehicles_per_hour[0],
        "backward_vehicles_per_hour": users.vehicles_per_hour[1],
        "lorry_share": users.lorry_share,
        "congested_share": users.congested_share,
        "people_per_vehicle": users.people_per_vehicle,
    }
    return {
        period: {key: float(values[index]) for key, values in columns.items()}
        for index, period in enumerate(study.periods)
    }
