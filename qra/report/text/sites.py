"""A site's conclusion, with its reasons."""

from collections.abc import Sequence

from qra.core.language import say, term
from qra.report.text.numbers import and_list, labelled
from qra.site.scales import MAX_IN_RANK_2
from qra.study.population.load import SHARE_WORTH_A_WORD, LoadedPopulation
from qra.study.sites.hazard_studies import HazardStudy

_CELLS = {"acceptable": "acceptable", "no-partial": "partial NO"} | {
    f"{zone}-{rank}": f"{zone.upper()} rank {rank}" for zone in ("mmr", "no") for rank in range(1, 5)
}


def cell_words(cell: str) -> str:
    """Of the MMR grid."""
    return term(_CELLS[cell])


def site_conclusion(study: HazardStudy, population: Sequence[LoadedPopulation]) -> list[str]:
    """The headline comes first."""
    site, cells = study.plan.site, dict[str, list[str]]()
    for one in study.accidents:
        cells.setdefault(one.worst.mmr, []).append(one.phenomenon.name)
    if not cells:
        headline = say("no irreversible effect passes the boundary, so no accident is on the MMR grid.")
    elif study.overall.startswith("no"):
        headline = say(
            "the risk is in the NO zone of the MMR grid ({cell}), and must be reduced.",
            cell=cell_words(study.overall),
        )
    elif study.overall.startswith("mmr"):
        headline = say(
            "the worst accident is in {cell}: reduce the risk as far as is reasonable.",
            cell=cell_words(study.overall),
        )
    else:
        headline = say("every accident is in the acceptable zone of the MMR grid.")
    reasons = [
        labelled(cell_words(cell), f"{and_list(names)}.")
        for cell, names in cells.items()
        if cell != "acceptable"
    ]
    if (count := len(cells.get("mmr-2", ()))) > MAX_IN_RANK_2:
        reasons.append(
            say(
                "{count} accidents are in MMR rank 2, and more than {most} count as NO rank 1.",
                count=count,
                most=MAX_IN_RANK_2,
            )
        )
    if unheeded := [one.name for one in site.equipment if study.plan.struck[one.name].unstated_per_year]:
        reasons.append(
            say("Domino effects on {names} are not counted: see the warnings.", names=and_list(unheeded))
        )
    if (
        gap := max((one.band_outside_data.get(site.name, 0) for one in population), default=0)
    ) >= SHARE_WORTH_A_WORD:
        reasons.append(
            say(
                "{share:.1%} of the ground within reach has no population data, so gravities may be too low.",
                share=gap,
            )
        )
    return [labelled(site.name, headline), *reasons]
