"""Which sheets tables.xlsx has, and where the rows of each come from."""

from collections.abc import Callable, Iterable, Mapping
from operator import itemgetter
from typing import Any, NamedTuple

import pandas as pd

from qra.analysis.breakdown.explain import Explanation
from qra.analysis.run import Run
from qra.core.language import say
from qra.core.messages import Message
from qra.report.export.xlsx import rows
from qra.report.export.xlsx.headers import Column
from qra.report.summary.run import CUT_SETS_KEPT
from qra.report.tables.breakdown import breakdown_frame, leading_receptors, leading_sources
from qra.report.text.library_names import effect_name
from qra.report.text.table import Data


class Content(NamedTuple):
    table: pd.DataFrame
    place: str = "summary.json"  # where all its rows are
    note: str = ""


# A sheet's rows, the name of the CSV file that holds them, or the function that takes them from the summary.
Source = Content | str | Callable[[Data], Iterable[Data]]


def records(found: Iterable[Mapping[Any, Any]]) -> Content:
    """A table with a column for each key of any record."""
    found = list(found)
    keys, columns = list(dict.fromkeys(key for row in found for key in row)), []
    for key in keys:
        cells = [row.get(key) for row in found]
        # A column that pandas takes for text need not keep the fields of its messages.
        columns.append(
            pd.Series(cells, dtype=object) if any(isinstance(cell, Message) for cell in cells) else cells
        )
    return Content(_with_keys(pd.DataFrame(dict(enumerate(columns))), keys))


def _with_keys(table: pd.DataFrame, keys: list[Column]) -> pd.DataFrame:
    return table.set_axis(pd.Index(keys, object, tupleize_cols=False), axis=1)


def _from_csv(name: str, table: pd.DataFrame | None) -> Content:
    if table is None:
        return Content(pd.DataFrame())
    keys: list[Column] = []
    for key in table:
        measure, _, outcome = key.partition(":")
        if outcome:
            keys.append((measure, effect_name(outcome)))
        elif "deaths" in table and key.endswith("_per_year"):
            keys.append(
                "at_least_per_year" + ("" if key == "frequency_per_year" else f".{key.split('_')[0]}")
            )
        else:
            keys.append("curve" if key == "part" else key)
    return Content(_with_keys(table, keys), name)


def _breakdown(run: Run, answers: list[Explanation], count: int) -> Content:
    """`count` is how many answers there could be."""
    if not answers:
        return Content(pd.DataFrame())
    table, note = breakdown_frame(run.study, answers), ""
    if answers[0].receptor is not None:
        receptors = [
            answer.receptor for answer in answers for _ in range(len(answer.rows) + answer.has_remainder)
        ]
        table.insert(1, "receptor", receptors)
    if len(answers) < count:
        note = say(
            "Only the sources and receptors with the highest figures are here. qra explain gives any other."
        )
    return Content(table, "qra explain --json", note)


def sheet_contents(
    run: Run, summary: Data, files: Mapping[str, pd.DataFrame]
) -> list[tuple[str, str, Content]]:
    """Each sheet's name, what it holds, and its rows."""

    def read(source: Source) -> Content:
        if isinstance(source, Content):
            return source
        return _from_csv(source, files.get(source)) if isinstance(source, str) else records(source(summary))

    sheets: list[tuple[str, str, Source]] = [
        (say("Conclusion"), say("The study's title, and its conclusion in words."), rows.conclusion),
        (say("Totals"), say("The figures of each route, installation and sum."), rows.totals),
        (say("Outcomes"), say("Frequency and deaths of each outcome."), rows.outcomes),
        (say("Comparisons"), say("The routes in pairs."), itemgetter("comparisons")),
        (say("Criteria"), say("Each curve against each acceptability line."), rows.criteria),
        (say("F-N curves"), say("The steps of each whole curve."), "fn.csv"),
        (say("F-N by outcome"), say("The steps of each outcome's curve."), "fn-by-outcome.csv"),
        (
            say("F-N of the worst km"),
            say("The steps of the curve of each route's worst kilometre, for residents."),
            "fn-worst-kilometre.csv",
        ),
        (say("Receptors"), say("Individual risk at each receptor."), rows.receptor_totals),
        (say("Receptors by outcome"), say("What kills or reaches each receptor."), "receptors.csv"),
        (say("Profile"), say("Expected deaths along each route, segment by segment."), "profile.csv"),
        (say("Stretches"), say("The worst stretches of each route."), rows.stretches),
        (
            say("Who bears it"),
            say("Expected deaths where people are: in all, then by layer."),
            rows.pll_by_layer,
        ),
        (
            say("Accidents behind totals"),
            say("The accidents that add up to each source's expected deaths."),
            _breakdown(run, *leading_sources(run)),
        ),
        (
            say("Accidents at receptors"),
            say("The accidents that add up to the individual risk at each receptor."),
            _breakdown(run, *leading_receptors(run)),
        ),
        (say("Tunnels"), say("The intrinsic risk of each tunnel."), rows.tunnels),
        (
            say("Tunnel sheets"),
            say("Each tube and its equipment, under the keys of a study file."),
            rows.tunnel_sheets,
        ),
        (say("Road users"), say("The traffic on each tunnel's routes."), rows.road_users),
        (
            say("Tunnel accidents"),
            say("Frequency and deaths of each accident in the tube."),
            rows.tunnel_outcomes,
        ),
        (say("Categories"), say("The ADR categories over both routes."), rows.categories),
        (
            say("Traffic by category"),
            say("Where each cargo goes under each category."),
            rows.category_traffic,
        ),
        (say("F-N of tunnels"), say("The steps of each category's curves."), "fn-tunnels.csv"),
        (say("Sites"), say("Each site's worst cell of the MMR grid, and its own people."), rows.sites),
        (say("Site accidents"), say("Class, gravity and MMR cell of each accident."), rows.accidents),
        (say("Regulatory zones"), say("How far each phenomenon reaches."), rows.zones),
        (
            say("Domino effects"),
            say("What strikes each piece of equipment, then what it adds in all."),
            rows.domino,
        ),
        (say("Causes left out"), say("Causes that are shown and not counted."), rows.left_out),
        (
            say("Scenarios at receptors"),
            say("A site's scenarios, ranked at each receptor."),
            rows.site_receptors,
        ),
        (say("Barriers of sites"), say("The sheet of each safety measure."), rows.safety_measures),
        (say("APR scenarios"), say("The preliminary analysis."), rows.apr),
        (say("APR causes"), say("The causes and barriers of the preliminary analysis."), rows.apr_causes),
        (say("Bow-ties"), say("The frequency of each central event and outcome."), rows.bowtie_frequencies),
        (
            say("Bow-tie inputs"),
            say("Causes, barriers, conditions and branches, with their sources."),
            rows.bowtie_inputs,
        ),
        (say("Bow-tie paths"), say("Each way through the event trees."), rows.bowtie_paths),
        (
            say("Cut sets"),
            say(
                "The leading minimal cut sets, up to {count} for an event. qra bowtie --json lists them all.",
                count=CUT_SETS_KEPT,
            ),
            rows.cut_sets,
        ),
        (say("Importance"), say("What each part of a bow-tie weighs."), rows.importance),
        (say("Average depot"), say("Events and causes against the generic frequencies."), rows.confrontation),
        (say("Sensitivity"), say("The ratio of each pair as each factor moves."), rows.sensitivity),
        (say("Uncertainty"), say("The spread of expected deaths over the draws."), rows.uncertain_results),
        (
            say("Uncertain ratios"),
            say("The spread of each pair's ratio over the draws."),
            rows.uncertain_ratios,
        ),
        (say("Parameters"), say("The numbers that are drawn, each in the unit of its key."), rows.parameters),
        (say("Sobol indices"), say("Each parameter's share of the spread of a logarithm."), rows.sobol),
        (say("F-N bands"), say("Percentiles of the F-N curves over the draws."), "fn-bands.csv"),
        (say("Variants"), say("Expected deaths and costs, against the base."), rows.variants),
        (say("Variants at receptors"), say("Individual risk, against the base."), rows.variant_receptors),
        (
            say("Verdicts of variants"),
            say("Comparisons, criteria, categories and MMR cells with each variant."),
            rows.variant_verdicts,
        ),
        (say("F-N of variants"), say("The steps of each variant's curves."), "fn-variants.csv"),
        (say("Convergence"), say("The relative change at twice the resolution."), rows.convergence),
        (say("Population"), say("What was read of each layer."), rows.population),
        (
            say("Defaults"),
            say("The library's numbers and models that the results rest on."),
            itemgetter("rests_on"),
        ),
        (say("Input files"), say("Every file that was read, with its checksum."), rows.inputs),
        (
            say("Study"),
            say("Every value of the study, with the defaults filled in."),
            records(rows.leaves(summary["resolved_study"])),
        ),
        (say("Warnings"), say("Every warning of the run."), rows.warnings),
        (say("Software"), say("Versions, and the checksum of the library's data."), rows.software),
    ]
    return [(name, holds, read(source)) for name, holds, source in sheets]
