"""Which sheets tables.xlsx has, and where the rows of each come from."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from qra.analysis.run import Run
from qra.core.language import say
from qra.report.export.xlsx import rows
from qra.report.export.xlsx.headers import Column
from qra.report.html import breakdown as trace
from qra.report.summary.run import CUT_SETS_KEPT
from qra.report.tables.breakdown import frame_of
from qra.report.tables.text_table import Data
from qra.report.text.library_names import named


class Content(NamedTuple):
    table: pd.DataFrame
    place: str = "summary.json"  # where all its rows are
    note: str = ""


def records(found: Iterable[Mapping[Any, Any]]) -> Content:
    found = list(found)
    keys = dict.fromkeys(key for one in found for key in one)
    columns = {rank: [one.get(key) for one in found] for rank, key in enumerate(keys)}
    return Content(pd.DataFrame(columns).set_axis(pd.Index(list(keys), object, tupleize_cols=False), axis=1))


def _from_csv(name: str, table: pd.DataFrame | None) -> Content:
    if table is None:
        return Content(pd.DataFrame())
    keys: list[Column] = []
    for key in table:
        measure, _, outcome = key.partition(":")
        if outcome:
            keys.append((measure, named(outcome)))
        elif "deaths" in table and key.endswith("_per_year"):
            keys.append(
                "at_least_per_year" + ("" if key == "frequency_per_year" else f".{key.split('_')[0]}")
            )
        else:
            keys.append("curve" if key == "part" else key)
    return Content(table.set_axis(pd.Index(keys, object, tupleize_cols=False), axis=1), name)


def _conclusion(summary: Data) -> rows.Rows:
    parts = [summary, *summary["tunnels"].values(), *summary["sites"].values()]
    sentences = [summary["title"], *(sentence for one in parts for sentence in one["conclusion"])]
    return ({"conclusion": one} for one in dict.fromkeys(sentences))


def _traces(run: Run, at_receptors: bool) -> Content:
    """Of the sources and receptors that the page explains, so that nothing is computed again."""
    answers, count = trace.receptors_in_page(run) if at_receptors else trace.sources_in_page(run)
    if not answers:
        return Content(pd.DataFrame())
    table = frame_of(run.study, answers)
    table["path"] = table["path"].replace("not traced", say("not traced"))
    if at_receptors:
        table.insert(
            1,
            "receptor",
            [one.receptor for one in answers for _ in range(len(one.parts) + one.has_remainder)],
        )
    note = say(
        "Only the sources and receptors with the highest figures are here. qra explain gives any other."
    )
    return Content(table, "qra explain --json", note * (len(answers) < count))


def contents_of(run: Run, summary: Data, files: Mapping[str, pd.DataFrame]) -> list[tuple[str, str, Content]]:
    """Each sheet's name, what it holds, and its rows."""

    def csv(name: str) -> Content:
        return _from_csv(name, files.get(name))

    return [
        (
            say("Conclusion"),
            say("The study's title, and its conclusion in words."),
            records(_conclusion(summary)),
        ),
        (
            say("Totals"),
            say("The figures of each route, installation and sum."),
            records(rows.totals(summary)),
        ),
        (say("Outcomes"), say("Frequency and deaths of each outcome."), records(rows.outcomes(summary))),
        (say("Comparisons"), say("The routes in pairs."), records(summary["comparisons"])),
        (
            say("Criteria"),
            say("Each curve against each acceptability line."),
            records(rows.criteria(summary)),
        ),
        (say("F-N curves"), say("The steps of each whole curve."), csv("fn.csv")),
        (say("F-N by outcome"), say("The steps of each outcome's curve."), csv("fn-by-outcome.csv")),
        (
            say("F-N of the worst km"),
            say("The steps of the curve of each route's worst kilometre, for residents."),
            csv("fn-worst-kilometre.csv"),
        ),
        (say("Receptors"), say("Individual risk at each receptor."), records(rows.receptor_totals(summary))),
        (say("Receptors by outcome"), say("What kills or reaches each receptor."), csv("receptors.csv")),
        (say("Profile"), say("Expected deaths along each route, segment by segment."), csv("profile.csv")),
        (say("Stretches"), say("The worst stretches of each route."), records(rows.stretches(summary))),
        (
            say("Who bears it"),
            say("Expected deaths where people are: in all, then by layer."),
            records(rows.bearers(summary)),
        ),
        (
            say("Accidents behind totals"),
            say("The accidents that add up to each source's expected deaths."),
            _traces(run, at_receptors=False),
        ),
        (
            say("Accidents at receptors"),
            say("The accidents that add up to the individual risk at each receptor."),
            _traces(run, at_receptors=True),
        ),
        (say("Tunnels"), say("The intrinsic risk of each tunnel."), records(rows.tunnels(summary))),
        (
            say("Tunnel sheets"),
            say("Each tube and its equipment, under the keys of a study file."),
            records(rows.tunnel_sheets(summary)),
        ),
        (say("Road users"), say("The traffic on each tunnel's routes."), records(rows.road_users(summary))),
        (
            say("Tunnel accidents"),
            say("Frequency and deaths of each accident in the tube."),
            records(rows.tunnel_outcomes(summary)),
        ),
        (say("Categories"), say("The ADR categories over both routes."), records(rows.categories(summary))),
        (
            say("Traffic by category"),
            say("Where each cargo goes under each category."),
            records(rows.category_traffic(summary)),
        ),
        (say("F-N of tunnels"), say("The steps of each category's curves."), csv("fn-tunnels.csv")),
        (
            say("Sites"),
            say("Each site's worst cell of the MMR grid, and its own people."),
            records(rows.sites(summary)),
        ),
        (
            say("Site accidents"),
            say("Class, gravity and MMR cell of each accident."),
            records(rows.accidents(summary)),
        ),
        (say("Regulatory zones"), say("How far each phenomenon reaches."), records(rows.zones(summary))),
        (
            say("Domino effects"),
            say("What strikes each piece of equipment, then what it adds in all."),
            records(rows.domino(summary)),
        ),
        (
            say("Causes left out"),
            say("Causes that are shown and not counted."),
            records(rows.left_out(summary)),
        ),
        (
            say("Scenarios at receptors"),
            say("A site's scenarios, ranked at each receptor."),
            records(rows.site_receptors(summary)),
        ),
        (
            say("Barriers of sites"),
            say("The sheet of each safety measure."),
            records(rows.safety_measures(summary)),
        ),
        (say("APR scenarios"), say("The preliminary analysis."), records(rows.apr(summary))),
        (
            say("APR causes"),
            say("The causes and barriers of the preliminary analysis."),
            records(rows.apr_causes(summary)),
        ),
        (
            say("Bow-ties"),
            say("The frequency of each central event and outcome."),
            records(rows.bowtie_frequencies(summary)),
        ),
        (
            say("Bow-tie inputs"),
            say("Causes, barriers, conditions and branches, with their sources."),
            records(rows.bowtie_inputs(summary)),
        ),
        (
            say("Bow-tie paths"),
            say("Each way through the event trees."),
            records(rows.bowtie_paths(summary)),
        ),
        (
            say("Cut sets"),
            say(
                "The leading minimal cut sets, up to {count} for an event. qra bowtie --json lists them all.",
                count=CUT_SETS_KEPT,
            ),
            records(rows.cut_sets(summary)),
        ),
        (say("Importance"), say("What each part of a bow-tie weighs."), records(rows.importance(summary))),
        (
            say("Average depot"),
            say("Events and causes against the generic frequencies."),
            records(rows.confrontation(summary)),
        ),
        (
            say("Sensitivity"),
            say("The ratio of each pair as each factor moves."),
            records(rows.sensitivity(summary)),
        ),
        (
            say("Uncertainty"),
            say("The spread of expected deaths over the draws."),
            records(rows.uncertain_results(summary)),
        ),
        (
            say("Uncertain ratios"),
            say("The spread of each pair's ratio over the draws."),
            records(rows.uncertain_ratios(summary)),
        ),
        (
            say("Parameters"),
            say("The numbers that are drawn, each in the unit of its key."),
            records(rows.parameters(summary)),
        ),
        (
            say("Sobol indices"),
            say("Each parameter's share of the spread of a logarithm."),
            records(rows.sobol(summary)),
        ),
        (say("F-N bands"), say("Percentiles of the F-N curves over the draws."), csv("fn-bands.csv")),
        (
            say("Variants"),
            say("Expected deaths and costs, against the base."),
            records(rows.variants(summary)),
        ),
        (
            say("Variants at receptors"),
            say("Individual risk, against the base."),
            records(rows.variant_receptors(summary)),
        ),
        (
            say("Verdicts of variants"),
            say("Comparisons, criteria, categories and MMR cells with each variant."),
            records(rows.variant_verdicts(summary)),
        ),
        (say("F-N of variants"), say("The steps of each variant's curves."), csv("fn-variants.csv")),
        (
            say("Convergence"),
            say("The relative change at twice the resolution."),
            records(rows.convergence(summary)),
        ),
        (say("Population"), say("What was read of each layer."), records(rows.population(summary))),
        (
            say("Defaults"),
            say("The library's numbers and models that the results rest on."),
            records(summary["rests_on"]),
        ),
        (
            say("Input files"),
            say("Every file that was read, with its checksum."),
            records(rows.inputs(summary)),
        ),
        (
            say("Study"),
            say("Every value of the study, with the defaults filled in."),
            records(rows.leaves(summary["resolved_study"])),
        ),
        (
            say("Warnings"),
            say("Every warning of the run."),
            records({"warning": one} for one in summary["warnings"]),
        ),
        (
            say("Software"),
            say("Versions, and the checksum of the library's data."),
            records(rows.software(summary)),
        ),
    ]
