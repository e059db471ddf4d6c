"""The content of summary.json."""

from copy import deepcopy
from dataclasses import asdict
from typing import Any

from qra.analysis.road_risk import Total
from qra.analysis.run import Run
from qra.core.language import use_language
from qra.decision.criteria import Assessment
from qra.report.folder_files import file_stems
from qra.report.summary.confidence import summarise_sensitivity, summarise_uncertainty
from qra.report.summary.contributions import summarise_contributions
from qra.report.summary.provenance import provenance
from qra.report.summary.sites import summarise_site
from qra.report.summary.tunnels import summarise_tunnel
from qra.report.summary.variants import summarise_variants
from qra.report.text.conclusion import conclusion, reasons
from qra.report.text.library_names import naming
from qra.report.text.variants import variant_sentences
from qra.risk.worst_stretches import Window
from qra.study.load import LoadedStudy
from qra.version import __version__

RESULTS_FORMAT = 1
CUT_SETS_KEPT = 100


def map_files(study: LoadedStudy) -> dict[str, str]:
    """Each raster's path in the results."""
    return {
        name: f"individual-risk/{stem}.tif"
        for name, stem in file_stems([*study.sources, *study.sums]).items()
    }


def summarise(run: Run) -> dict[str, Any]:
    """Its sentences are in the language in force. Warnings and sources stay messages, to be translated."""
    study, verdict, maps = run.study, run.verdict, map_files(run.study)
    variants = summarise_variants(run.variants, verdict.variants)
    convergence = run.convergence and {
        "relative_changes": run.convergence.changes,
        "verdicts_hold": run.convergence.verdicts_hold,
    }
    return {
        "format": RESULTS_FORMAT,
        "qra_version": __version__,
        "title": study.title,
        "conclusion": [*conclusion(run), *variant_sentences(variants)],
        "verdict": {
            "kind": verdict.kind,
            "preferred": verdict.preferred,
            "reasons": reasons(run),
            "tunnels": {
                name: {"kind": tunnel.kind, "preferred": tunnel.preferred}
                for name, tunnel in verdict.tunnels.items()
            },
        },
        "warnings": run.warnings,
        "aversion": study.aversion,
        "map_cell_m": study.grid.cell_m,
        "results": {name: _result(run, name) | {"individual_risk_map": maps[name]} for name in study.sources},
        "population": {
            loaded.layer.name: {
                "understood_as": loaded.understood_as,
                "people_read": loaded.people_read,
                "read_whole_file": loaded.read_whole_file,
                "people_within_reach": loaded.people_within_any_reach,
            }
            for loaded in study.population
        },
        "comparisons": [asdict(comparison) for comparison in run.comparisons],
        "sensitivity": list(map(summarise_sensitivity, run.sensitivity)),
        "uncertainty": run.uncertainty and summarise_uncertainty(run.uncertainty, study),
        "variants": variants,
        "tunnels": {
            name: summarise_tunnel(dossier, verdict.tunnels[name], study)
            for name, dossier in run.dossiers.items()
        },
        "sites": {name: summarise_site(run, name) for name in study.sites},
        "sums": {name: _sum(run, name) | {"individual_risk_map": maps[name]} for name in study.sums},
        "bowties": [_abridged(case) for case in run.bowties],
        "rests_on": study.defaults.listed(),
        "convergence": convergence,
        **provenance(study.document.path, study.spec, run.inputs),
        "timings_s": dict(run.timings_s),
    }


def summarise_in(run: Run, language: str) -> dict[str, dict[str, Any]]:
    """The summary by language: in English for summary.json, and in the language of the report."""
    summaries = {}
    for name in {"en", language}:
        with use_language(name), naming(run.study):
            summaries[name] = summarise(run)
    return summaries


def _result(run: Run, name: str) -> dict[str, Any]:
    study, source, societal = run.study, run.study.sources[name], run.societal.get(name)
    risk = societal.risk if societal else None
    result: dict[str, Any] = {"kind": source.kind}
    if source.centreline:
        result |= {"mode": study.routes[name].mode, "length_m": source.centreline.length_m}
    result |= {
        "expected_deaths_per_year": risk and risk.total.expected_deaths_per_year,
        "max_deaths": risk and float(risk.max_deaths.max()),
        "risk_averse_measure": risk and risk.total.moment(study.aversion),
        "individual_risk_per_year": run.individual_risks(name),
        "reached_per_year": {
            receptor: dict(zip(source.effects, row, strict=True))
            for receptor, row in zip(study.receptors, run.receptors[name].reached.tolist(), strict=True)
        },
        "outcomes": {
            effect: {
                "frequency_per_year": float(study.frequency_per_year(name)[:, index].sum()),
                "expected_deaths_per_year": risk and risk.by_effect[index].expected_deaths_per_year,
                "max_deaths": risk and float(risk.max_deaths[:, index].max()),
            }
            for index, effect in enumerate(source.effects)
        },
        "criteria": {held.line.name: _assessment(held) for held in run.assessments.get(name, [])},
        "population": {
            loaded.layer.name: {
                "people_within_reach": loaded.people_within_reach[name],
                "band_outside_data": loaded.band_outside_data.get(name),
            }
            for loaded in study.population
        },
    }
    if societal and societal.road:
        everyone = Total.of(societal.road.parts.values())
        result["users_expected_deaths_per_year"] = everyone.users_per_year
        result["residents_expected_deaths_per_year"] = everyone.residents_per_year
    if source.centreline:
        steps_m = [group.step_m for group in societal.groups] if societal else []
        result["worst_kilometre"] = _window(societal.worst_kilometre if societal else None)
        result["step_m"] = {"shortest": min(steps_m), "longest": max(steps_m)} if steps_m else None
    return result | (summarise_contributions(run.contributions[name]) if name in run.contributions else {})


def _sum(run: Run, name: str) -> dict[str, Any]:
    study, curve = run.study, run.curves.get(name)
    return {
        "of": list(study.sums[name]),
        "expected_deaths_per_year": curve and curve.expected_deaths_per_year,
        "risk_averse_measure": curve and curve.moment(study.aversion),
        "individual_risk_per_year": run.individual_risks(name),
    }


def _abridged(case: dict[str, Any]) -> dict[str, Any]:
    """A copy with the leading cut sets only. Their count stays, and `qra bowtie --json` lists them all."""
    copy = deepcopy(case)
    for result in (*copy["central_events"].values(), *copy["outcomes"].values()):
        result["cut_sets"] = result["cut_sets"] and result["cut_sets"][:CUT_SETS_KEPT]
    return copy


def _window(window: Window | None) -> dict[str, float] | None:
    if window is None:
        return None
    deaths = window.curve.expected_deaths_per_year
    return {"start_m": window.start_m, "end_m": window.end_m, "expected_deaths_per_year": deaths}


def _assessment(assessment: Assessment) -> dict[str, Any]:
    return {
        "highest_ratio": assessment.highest_ratio,
        "at_deaths": assessment.at_deaths,
        "stretch": _window(assessment.window),
        "margin_area_deaths_per_year": assessment.margin_area_deaths_per_year,
        "excess_area_decades2": assessment.excess_area_decades2,
        "area_to_deaths": assessment.area_to_deaths,
        "source": assessment.line.source,
        "status": assessment.line.status,
    }
