"""report.html: one file that fetches nothing."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from qra.analysis.run import Run
from qra.analysis.tunnel_dossiers import Dossier
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.report.folder_files import file_stems
from qra.report.html.annex import annex_chapter
from qra.report.html.breakdown import breakdown_chapter
from qra.report.html.contributions import contributions_chapter
from qra.report.html.environment import template
from qra.report.html.script import page_script
from qra.report.html.variants import variants_chapter
from qra.report.plots.bowtie import draw_bowtie
from qra.report.plots.confidence import plot_bands, plot_tornado
from qra.report.plots.fn_curves import plot_fn, plot_fn_by_category, plot_fn_by_outcome
from qra.report.plots.gallery import Embed, Gallery, Picture, Plot
from qra.report.plots.maps.individual_risk import plot_map
from qra.report.plots.maps.sites import plot_hazard_levels, plot_zones
from qra.report.plots.selection import left_out_note, pairs_shown, sources_drawn
from qra.report.plots.tunnel import plot_space_time
from qra.report.tables import bowties as bowtie_tables
from qra.report.tables import sites as site_tables
from qra.report.tables import tunnels as tunnel_tables
from qra.report.text.conclusion import highest_receptors

MAX_RECEPTORS = MAX_BOWTIES = 20
MAX_CUT_SETS, MAX_TORNADOES = 8, 4


class Report(NamedTuple):
    html: str
    pictures: dict[str, Picture]  # by file stem
    drawings: dict[str, Picture]  # of the bow-ties, by their SVG


def render_report(run: Run, summary: dict[str, Any], more_plots: Mapping[str, Plot] | None = None) -> Report:
    """The page and its figures, in the language in force, in which the summary must have been made."""
    gallery, stems = Gallery(), file_stems([*run.dossiers, *run.hazards])
    embed, note = gallery.embed, left_out_note(run)
    left_out = run.study.sources.keys() - sources_drawn(run, run.study.sources)
    plots = {"map": plot_map} | ({"fn": plot_fn, "fn-by-outcome": plot_fn_by_outcome} if run.societal else {})
    figures = {stem: embed(stem, partial(plot, run)) for stem, plot in plots.items()}
    figures |= {stem: embed(stem, plot) for stem, plot in (more_plots or {}).items()}
    if run.uncertainty:
        figures["bands"] = embed("fn-bands", partial(plot_bands, run.uncertainty, left_out, note))
    chapters = [
        _bowtie_chapter(*pair) for pair in zip(run.study.cases, run.bowties[:MAX_BOWTIES], strict=False)
    ]
    parts = {
        "left_out_note": note,
        "shown_pairs": pairs_shown(summary["comparisons"], run),
        "bowtie_chapters": chapters,
        "figures": figures,
        "dossiers": [
            _dossier(name, dossier, summary, embed, stems[name]) for name, dossier in run.dossiers.items()
        ],
        "hazard_studies": [_hazard_study(run, name, summary, embed, stems[name]) for name in run.hazards],
        "tornadoes": [
            embed(f"tornado-{rank}", partial(plot_tornado, pair))
            for rank, pair in enumerate(run.sensitivity[:MAX_TORNADOES], 1)
        ],
        "contributions": contributions_chapter(run.study, run.contributions, embed, left_out, note),
        "variants_chapter": variants_chapter(run.variants, summary["variants"], embed),
        "counts_users": bool(run.study.roads),
        "societal": bool(run.societal),
        "receptors": highest_receptors(run, MAX_RECEPTORS),
        "receptor_count": len(run.study.receptors),
        "lines": run.study.lines,
        "study_file": run.study.document.path.name,
    }
    bowties = {f"bowtie-{rank}": chapter["drawing"] for rank, chapter in enumerate(chapters, 1)}
    for stem, drawing in bowties.items():
        gallery.add_drawing(stem, drawing)
    with gallery.drawing() as finish:
        parts |= {
            "script": page_script(run),
            "breakdown": breakdown_chapter(run),
            "annex": annex_chapter(run.study, summary),
        }
        page = template("report.html.jinja")
        pictures = finish()
    drawings = {drawing: pictures[stem] for stem, drawing in bowties.items()}
    return Report(page.render(summary | parts), pictures, drawings)


def _dossier(name: str, dossier: Dossier, summary: dict[str, Any], embed: Embed, stem: str) -> dict[str, Any]:
    tunnel = summary["tunnels"][name]
    return tunnel | {
        "name": name,
        "sheet": tunnel_tables.sheet(tunnel),
        "traffic": tunnel_tables.traffic(tunnel),
        "outcomes": tunnel_tables.outcomes(tunnel),
        "tables": tunnel_tables.comparison(tunnel, summary["aversion"]),
        "space_time": embed(f"smoke-{stem}", partial(plot_space_time, dossier.tunnel)),
        "fn": embed(f"fn-tunnel-{stem}", partial(plot_fn_by_category, dossier)),
    }


def _hazard_study(run: Run, name: str, summary: dict[str, Any], embed: Embed, stem: str) -> dict[str, Any]:
    site = summary["sites"][name]
    plots = {"zones": plot_zones, "levels": plot_hazard_levels} if run.hazards[name].hazard_levels else {}
    return site | {
        "name": name,
        "figures": {key: embed(f"{key}-{stem}", partial(plot, run, name)) for key, plot in plots.items()},
        "grid": site_tables.grid(site),
        "tables": site_tables.chapter(site),
        "sheets": list(map(site_tables.sheet, site["safety_measures"])),
    }


def _bowtie_chapter(case: Case, analysis: dict[str, Any]) -> dict[str, Any]:
    drawing = draw_bowtie(case.compiled.bowtie, analysis)
    return {
        "heading": bowtie_tables.heading(analysis),
        "drawing": drawing,
        "tables": [bowtie_tables.frequencies(analysis), *bowtie_tables.inputs(analysis)],
        "notes": analysis["notes"],
        "details": [
            (name, list(bowtie_tables.details(analysis, result, MAX_CUT_SETS)))
            for _, name, result in bowtie_tables.event_results(analysis)
            # With one cut set and no barrier, the drawing says it all.
            if analysis["barriers"] or result["minimal_cut_sets"] != 1
        ],
    }
