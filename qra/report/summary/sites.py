"""A site's part of summary.json."""

from copy import deepcopy
from typing import Any

from qra.analysis.run import Run
from qra.report.summary.safety_measures import safety_measures
from qra.report.text.sites import site_conclusion
from qra.site.exposed_people import leaving_zones
from qra.site.hazard_study import HazardStudy, SitePlan
from qra.site.model import Phenomenon
from qra.site.scales import classify_frequency
from qra.study.sites.external_initiators import RUNWAY_M


def summarise_site(run: Run, name: str) -> dict[str, Any]:
    study, risk = run.hazards[name], run.on_site.get(name)
    plan, site = study.plan, study.plan.site
    analyses = dict(zip(run.study.cases, run.bowties, strict=True))
    return {
        "stage": site.stage,
        "refine": list(site.refine),
        "conclusion": site_conclusion(name, run.verdict.sites[name]),
        "mmr": study.overall,
        "accidents": summarise_accidents(study),
        "phenomena": [
            _phenomenon(phenomenon, study.yearly[phenomenon])
            | {"leaves_site": bool(leaving_zones(plan.site, phenomenon))}
            for phenomenon in plan.phenomena
        ],
        "on_site": {
            "people": dict(run.study.site_people[name].on_site_people),
            "expected_deaths_per_year": risk.total.expected_deaths_per_year if risk else 0.0,
            "max_deaths": float(risk.max_deaths.max()) if risk else 0.0,
        },
        "receptors": {
            receptor: _ranking(plan, by_row.toarray())
            for receptor, by_row in zip(run.study.receptors, run.receptors[name].killed_by_row, strict=True)
        },
        "domino": _domino(plan),
        "domino_is_exact": plan.chains_are_exact,
        "aircraft": None
        if plan.runway_distance_m is None
        else {"runway_distance_m": plan.runway_distance_m, "counted": plan.runway_distance_m <= RUNWAY_M},
        "left_out": [
            {"equipment": equipment.name, "cause": key, "justification": why}
            for equipment in plan.site.equipment
            for key, why in (equipment.case.compiled.bowtie.left_out.items() if equipment.case else ())
        ],
        "safety_measures": safety_measures(plan, analyses),
        "apr": deepcopy(plan.apr),
    }


def summarise_accidents(study: HazardStudy) -> list[dict[str, Any]]:
    return [
        _names(accident.phenomenon)
        | deepcopy(accident.worst._asdict())
        | {"levels": [deepcopy(level._asdict()) for level in accident.levels]}
        for accident in study.accidents
    ]


def _names(phenomenon: Phenomenon) -> dict[str, Any]:
    return {
        "name": phenomenon.name,
        "equipment": phenomenon.equipment.name,
        "effect": phenomenon.named,
        "kinetics": phenomenon.kinetics,
    }


def _phenomenon(phenomenon: Phenomenon, yearly: float) -> dict[str, Any]:
    zones: dict[str, dict[str, float]] = {}
    for (kind, level), reach_m in phenomenon.distances_m.items():
        zones.setdefault(kind, {})[f"{level}_m"] = reach_m
    return _names(phenomenon) | {
        "frequency_per_year": yearly,
        "exact_frequency_per_year": float(phenomenon.frequency_per_year.sum()),
        "probability_class": classify_frequency(yearly),
        "measured_from": "edge" if phenomenon.fills else "accident",
        "zones": zones,
    }


def _ranking(plan: SitePlan, killed: Any) -> list[dict[str, Any]]:
    """The phenomena by their risk at one receptor. `killed` is (rows, effects)."""
    risks = {
        phenomenon.name: float(killed[rows, plan.source.effects.index(phenomenon.effect)].sum())
        for phenomenon, rows in zip(plan.phenomena, plan.rows, strict=True)
    }
    return [
        {"name": name, "individual_risk_per_year": risks[name], "share": risks[name] / sum(risks.values())}
        for name in sorted(filter(risks.get, risks), key=lambda name: -risks[name])
    ]


def _domino(plan: SitePlan) -> dict[str, Any]:
    found = {}
    for name, struck in plan.struck.items():
        added = {cause: float(frequency.sum()) for cause, frequency in struck.added_per_year.items()}
        if struck.direct or any(added.values()):
            found[name] = {
                "added_per_year": added,
                "through_chains_per_year": max(
                    0.0,
                    sum(added.values())
                    - (1 + 1e-12) * sum(frequency for _, frequency, counts in struck.direct if counts),
                ),
                "struck_by": [
                    {
                        "name": strike.name,
                        "kind": strike.kind,
                        "frequency_per_year": frequency,
                        "counted": counts,
                    }
                    for strike, frequency, counts in struck.direct
                ],
            }
    return found
