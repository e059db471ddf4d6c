"""The `variants` of summary.json, and the names of their files."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from qra.analysis.tunnel_dossiers import Dossier
from qra.analysis.variants.load import Variant
from qra.analysis.variants.run import SWEEP_ERROR, VariantRun, settled
from qra.report.file_names import stems_of
from qra.study.population.load import without_data

CURVES_FILE = "fn-variants.csv"


def difference_files(loaded: Mapping[str, Variant]) -> dict[tuple[str, str], str]:
    """By variant, and source or sum."""
    return {
        (key, name): f"variants/{folder}/{stem}.tif"
        for key, folder in stems_of(loaded, of_folders=True).items()
        for name, stem in stems_of(loaded[key].names).items()
    }


def variant_file_names(loaded: Mapping[str, Variant]) -> list[str]:
    """Known before the run, so that the folder can be checked first."""
    return [CURVES_FILE, *difference_files(loaded).values()] if loaded else []


def summarise_variants(runs: Mapping[str, VariantRun]) -> dict[str, Any]:
    files = difference_files({key: run.variant for key, run in runs.items()})
    return {
        key: {
            "title": run.variant.title,
            "cost_per_year": run.variant.cost_per_year,
            "currency": run.variant.currency,
            "changes_results": run.alters_anything,
            "without_population_data": without_data(run.variant.study.population),
            "results": {
                name: _result(run, name) | {"individual_risk_difference_map": files[key, name]}
                for name in run.variant.names
            },
            "comparisons": [asdict(one) for one in run.after.comparisons],
            "base_comparisons": [asdict(one) for one in run.before.comparisons],
            "tunnels": {name: _tunnel(run, name) for name in run.after.dossiers},
            "sites": {name: _site(run, name) for name in run.after.hazards},
        }
        for key, run in runs.items()
    }


def _pair(old: float, new: float) -> dict[str, Any]:
    new = settled(old, new)
    return {"base": old, "variant": new, "difference": new - old, "ratio": new / old if old else None}


def _cost_per_death(run: VariantRun, deaths: Mapping[str, float] | None) -> float | None:
    cost = run.variant.cost_per_year
    return cost / -deaths["difference"] if cost is not None and deaths and deaths["difference"] < 0 else None


def _result(run: VariantRun, name: str) -> dict[str, Any]:
    base, study = run.variant.base, run.variant.study
    was, stays = (name in one.sources or name in one.sums for one in (base, study))
    holder, found = study if stays else base, run.deaths(name)
    kind = holder.sources[name].kind if name in holder.sources else "sum"
    deaths, resolved = _pair(*found) if found else None, run.is_resolved(name)
    # The goods of a closed route go somewhere else, so its deaths are not all avoided.
    counts = resolved and (stays or kind == "installation")
    old, new = (side.receptors.get(name, {}) for side in (run.before, run.after))
    old_lines = run.before.line_ratios.get(name, {})
    return {
        "kind": kind,
        "status": "kept" if was and stays else "added" if stays else "removed",
        "swept_again": name in run.swept,
        "expected_deaths_per_year": deaths,
        "difference_is_resolved": resolved,
        "cost_per_death_avoided": _cost_per_death(run, deaths) if counts else None,
        "individual_risk_changes": run.alters_map(name),
        "individual_risk_per_year": {
            one: _pair(old.get(one, 0.0), new.get(one, 0.0)) for one in study.receptors
        },
        "highest_ratio_to_lines": {
            line: {"base": old_lines.get(line), "variant": ratio}
            for line, ratio in run.after.line_ratios.get(name, {}).items()
        },
    }


def _tunnel(run: VariantRun, name: str) -> dict[str, Any]:
    new, old = run.after.dossiers[name], run.before.dossiers.get(name)
    categories = {}
    for letter, category in new.categories.items():
        after = category.total.curve.expected_deaths_per_year
        deaths = {"base": None, "variant": after, "difference": None, "ratio": None}
        cost = None
        if old and old.categories:
            deaths = _pair(before := old.categories[letter].total.curve.expected_deaths_per_year, after)
            if not run.swept or abs(after - before) > SWEEP_ERROR * before:
                cost = _cost_per_death(run, {"difference": settled(before, after) - before})
        categories[letter] = {"expected_deaths_per_year": deaths, "cost_per_death_avoided": cost}
    return {"base": old and _standing(old), "variant": _standing(new), "categories": categories}


def _standing(dossier: Dossier) -> dict[str, Any]:
    ranking = dossier.ranking
    return {
        "intrinsic_expected_deaths_per_year": dossier.intrinsic.curve.expected_deaths_per_year,
        "exceeds_threshold": dossier.exceeds_threshold,
        "lowest": ranking and ranking.lowest,
        "ruled_out": ranking and ranking.ruled_out,
        "in_doubt": ranking and ranking.in_doubt,
    }


def _site(run: VariantRun, name: str) -> dict[str, Any]:
    old, new = run.before.hazards.get(name), run.after.hazards[name]
    before, after = (
        {one.phenomenon.name: one.worst.mmr for one in found.accidents} if found else {}
        for found in (old, new)
    )
    return {
        "mmr": {"base": old and old.overall, "variant": new.overall},
        "accidents_that_move": {
            one: {"base": before.get(one), "variant": after.get(one)}
            for one in before | after
            if before.get(one) != after.get(one)
        },
    }
