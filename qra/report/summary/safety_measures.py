"""One sheet for each safety measure (MMR) of a site: each barrier of each bow-tie."""

import math
from collections.abc import Mapping
from typing import Any

from qra.core.language import say, translated
from qra.frequency.bowtie.barriers import CRITERIA
from qra.frequency.bowtie.classes import probability_level
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.site.hazard_study import SitePlan


def safety_measures(plan: SitePlan, analyses: Mapping[Case, Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Equipment that shares a bow-tie shares a sheet, if the barrier earns the same credit there."""
    sheets: dict[tuple[object, ...], dict[str, Any]] = {}
    kinetics = {
        (phenomenon.equipment.name, phenomenon.named): phenomenon.kinetics for phenomenon in plan.phenomena
    }
    for equipment in plan.site.equipment:
        for name, found in analyses[equipment.case]["barriers"].items() if equipment.case else ():
            if equipment.case is None or found["failure_probability"] is None:
                continue
            key = (equipment.case.compiled, name, found["failure_probability"]["highest"])
            sheet = sheets.setdefault(key, _sheet(equipment.case, name, found, analyses[equipment.case]))
            sheet["equipment"].append(equipment.name)
            for effect, result in analyses[equipment.case]["outcomes"].items():
                worth = (result["importance"].get(name) or {}).get("risk_achievement_worth")
                if worth is not None and worth > 1 + 1e-9:
                    sheet["acts_on"].append(
                        {
                            "name": f"{equipment.name}: {effect}",
                            "kinetics": kinetics[equipment.name, effect],
                            "factor_if_it_fails": worth,
                        }
                    )
    return list(sheets.values())


def _sheet(case: Case, name: str, found: Mapping[str, Any], analysis: Mapping[str, Any]) -> dict[str, Any]:
    bowtie, worst = case.compiled.bowtie, found["failure_probability"]["highest"]
    barrier, level = bowtie.barriers[name], probability_level(worst)
    prevents = [event for event, entry in bowtie.events.items() if name in entry.barriers]
    follows = [
        path.central_event
        for path in case.compiled.scenarios.paths
        if any(step.fork.subject == name for step in path.steps)
    ]
    parts = [
        {
            "name": str(link.origin.key[-1]),
            "kind": link.kind,
            "form": link.form,
            "value": link.value if isinstance(link.value, float) else None,
        }
        for link in barrier.links
    ]
    return {
        "name": name,
        "bowtie": bowtie.name,
        "equipment": [],
        "prevents": prevents,
        "limits": list(dict.fromkeys(follows)),
        "kinds": list(found["kinds"]),
        "parts": parts if len(parts) > 1 else [],
        "meets": {criterion: criterion in barrier.meets for criterion in CRITERIA},
        "failure_probability": worst,
        "confidence_level": int(level) if math.isfinite(level) else None,
        "remarks": [
            *map(translated, found["remarks"]),
            *(say("fails with {names}", names=other) for other in barrier.fails_with),
        ],
        "acts_on": [],
        **barrier.sheet,
    }
