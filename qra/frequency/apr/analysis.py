"""A worksheet's results, as plain data."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from qra.core.messages import Warn
from qra.frequency.apr import grid
from qra.frequency.apr.formula import multiplied, written
from qra.frequency.apr.frequencies import Frequencies, compute_frequencies
from qra.frequency.apr.layout import find_table
from qra.frequency.apr.model import Reduction, Scenario
from qra.frequency.apr.worksheet import read_scenarios


def analyse_worksheet(path: Path, warn: Warn) -> dict[str, Any]:
    """The risk of each scenario of an XLSX or CSV worksheet, and the three grids."""
    return analyse(read_scenarios(find_table(path, warn), warn), warn)


def analyse(scenarios: list[Scenario], warn: Warn) -> dict[str, Any]:
    frequencies = compute_frequencies(scenarios, warn)
    results = [_scenario(scenario, frequencies[scenario.id], warn) for scenario in scenarios]
    return {
        "scenarios": results,
        "grids": {stage: _grid(results, stage) for stage in grid.STAGES},
        "detailed_study": [result["id"] for result in results if result["detailed_study"]],
        "detailed_study_rule": grid.RULE,
        "notes": [grid.AND_NOTE] if any(result["uses_and"] for result in results) else [],
        "other_columns": scenarios[0].line.table.other_columns(),
    }


def _scenario(scenario: Scenario, frequencies: Frequencies, warn: Warn) -> dict[str, Any]:
    risks = {}
    for index, stage in enumerate(grid.STAGES):
        gravity, frequency = scenario.gravities[index], frequencies.scenario[index]
        if index and gravity > scenario.gravities[index - 1]:
            warn(
                "{place}: {gravity} is worse than the {STAGES} gravity, {gravities}.",
                place=scenario.line.place(f"{stage} gravity"),
                gravity=gravity,
                STAGES=grid.STAGES[index - 1],
                gravities=scenario.gravities[index - 1],
            )
        risks[stage] = {
            "frequency_per_year": frequency,
            "probability_class": grid.probability_class(frequency),
            "gravity": gravity,
            "level": grid.risk_level(gravity, frequency),
        }
    causes = [
        {
            "label": cause.label,
            "name": cause.name,
            "scenario": cause.scenario,
            "frequency_per_year": dict(zip(grid.STAGES, frequencies.causes[cause.label], strict=True)),
            **_reductions(cause.reductions),
        }
        for cause in scenario.causes
    ]
    return {
        "id": scenario.id,
        "equipment": scenario.equipment,
        "feared_event": scenario.feared_event,
        "phenomenon": scenario.phenomenon,
        "kinetics": scenario.kinetics,
        "gravity_by_target": scenario.gravity_by_target,
        "formula": written(scenario.formula),
        "uses_and": any(multiplied(scenario.formula)),
        "causes": causes,
        **_reductions(scenario.reductions),
        **risks,
        "detailed_study": grid.needs_detailed_study(scenario.gravities),
    }


def _reductions(reductions: tuple[Reduction, Reduction]) -> dict[str, Any]:
    existing, proposed = ([asdict(barrier) for barrier in one.barriers] for one in reductions)
    stages = zip(grid.STAGES[1:], reductions, strict=True)
    typed = [stage for stage, one in stages if one.typed_per_year is not None]
    return {"barriers": existing, "proposed_barriers": proposed, "typed": typed}


def _grid(results: list[dict[str, Any]], stage: str) -> list[dict[str, Any]]:
    """Rows from gravity 5 down, with cells from class E to class A."""
    placed: dict[tuple[int, str], list[str]] = {}
    for result in results:
        risk = result[stage]
        placed.setdefault((risk["gravity"], risk["probability_class"]), []).append(result["id"])
    return [
        {
            "gravity": gravity,
            "cells": [
                {"probability_class": letter, "level": level, "scenarios": placed.get((gravity, letter), [])}
                for letter, level in zip(grid.CLASSES, levels, strict=True)
            ],
        }
        for gravity, levels in grid.LEVELS.items()
    ]
