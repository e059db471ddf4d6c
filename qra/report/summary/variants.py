"""The `variants` of summary.json, and the names of their files."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from qra.analysis.tunnel_dossiers import Dossier
from qra.analysis.variants.load import Variant
from qra.analysis.variants.run import VariantRun
from qra.analysis.variants.verdict import Shift, SourceVerdict, VariantVerdict
from qra.report.folder_files import file_stems
from qra.report.text.variants import variant_conclusion

CURVES_FILE = "fn-variants.csv"


def difference_files(loaded: Mapping[str, Variant]) -> dict[tuple[str, str], str]:
    """The path of each map of differences, by variant and by source or sum."""
    return {
        (key, name): f"variants/{folder}/{stem}.tif"
        for key, folder in file_stems(loaded, of_folders=True).items()
        for name, stem in file_stems(loaded[key].names).items()
    }


def summarise_variants(
    runs: Mapping[str, VariantRun], verdicts: Mapping[str, VariantVerdict]
) -> dict[str, Any]:
    files = difference_files({key: run.variant for key, run in runs.items()})
    return {
        key: {
            "title": run.variant.title,
            "conclusion": variant_conclusion(run.variant, verdicts[key]),
            "cost_per_year": run.variant.cost_per_year,
            "currency": run.variant.currency,
            "changes_results": verdicts[key].changes_results,
            "without_population_data": verdicts[key].without_data,
            "results": {
                name: _result(run, name, source) | {"individual_risk_difference_map": files[key, name]}
                for name, source in verdicts[key].sources.items()
            },
            "comparisons": [asdict(pair) for pair in run.after.comparisons],
            "base_comparisons": [asdict(pair) for pair in run.before.comparisons],
            "tunnels": {name: _tunnel(run, name, verdicts[key]) for name in run.after.dossiers},
            "sites": {name: _site(run, name) for name in run.after.hazards},
        }
        for key, run in runs.items()
    }


def _result(run: VariantRun, name: str, source: SourceVerdict) -> dict[str, Any]:
    old, new = (side.individual_risks(name) for side in (run.before, run.after))
    old_ratios = {held.line.name: held.highest_ratio for held in run.before.assessments.get(name, [])}
    return {
        "kind": source.kind,
        "status": source.status,
        "swept_again": name in run.swept,
        "expected_deaths_per_year": source.deaths and source.deaths._asdict(),
        "difference_is_resolved": source.is_resolved,
        "cost_per_death_avoided": source.cost_per_death_avoided,
        "individual_risk_changes": source.alters_map,
        "individual_risk_per_year": {
            receptor: Shift.between(old.get(receptor, 0.0), new.get(receptor, 0.0))._asdict()
            for receptor in run.after.study.receptors
        },
        "highest_ratio_to_lines": {
            held.line.name: {"base": old_ratios.get(held.line.name), "variant": held.highest_ratio}
            for held in run.after.assessments.get(name, [])
        },
    }


def _tunnel(run: VariantRun, name: str, verdict: VariantVerdict) -> dict[str, Any]:
    new, old = run.after.dossiers[name], run.before.dossiers.get(name)
    categories = {}
    for letter, category in new.categories.items():
        alone = dict.fromkeys(Shift._fields) | {"variant": category.total.curve.expected_deaths_per_year}
        compared = verdict.categories.get((name, letter))
        categories[letter] = {
            "expected_deaths_per_year": compared.deaths._asdict() if compared else alone,
            "cost_per_death_avoided": compared and compared.cost_per_death_avoided,
        }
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
        {accident.phenomenon.name: accident.worst.mmr for accident in found.accidents} if found else {}
        for found in (old, new)
    )
    return {
        "mmr": {"base": old and old.overall, "variant": new.overall},
        "accidents_that_move": {
            accident: {"base": before.get(accident), "variant": after.get(accident)}
            for accident in before | after
            if before.get(accident) != after.get(accident)
        },
    }
