"""A site's conclusion, with its reasons."""

from qra.analysis.verdict import SiteVerdict
from qra.core.language import say, translated
from qra.core.messages import Term
from qra.report.text.numbers import and_list, labelled
from qra.site.scales import MAX_IN_RANK_2

_CELLS = {
    "acceptable": Term("acceptable"),
    "mmr-1": Term("MMR rank 1"),
    "mmr-2": Term("MMR rank 2"),
    "no-partial": Term("partial NO"),
    "no-1": Term("NO rank 1"),
    "no-2": Term("NO rank 2"),
    "no-3": Term("NO rank 3"),
    "no-4": Term("NO rank 4"),
}


def cell_words(cell: str) -> str:
    """The name of a cell of the MMR grid."""
    return translated(_CELLS[cell])


def site_conclusion(name: str, site: SiteVerdict) -> list[str]:
    """The headline comes first."""
    if site.cell is None:
        headline = say("no irreversible effect passes the boundary, so no accident is on the MMR grid.")
    elif site.cell == "acceptable":
        headline = say("every accident is in the acceptable zone of the MMR grid.")
    elif site.must_be_reduced:
        headline = say(
            "the risk is in the NO zone of the MMR grid ({cell}), and must be reduced.",
            cell=_CELLS[site.cell],
        )
    else:
        headline = say(
            "the worst accident is in {cell}: reduce the risk as far as is reasonable.",
            cell=_CELLS[site.cell],
        )
    sentences = [labelled(name, headline)]
    sentences += [labelled(cell_words(cell), f"{and_list(names)}.") for cell, names in site.to_reduce.items()]
    if site.has_too_many_in_rank_2:
        sentences.append(
            say(
                "{count} accidents are in MMR rank 2, and more than {most} count as NO rank 1.",
                count=len(site.to_reduce["mmr-2"]),
                most=MAX_IN_RANK_2,
            )
        )
    if site.uncounted_dominoes:
        names = and_list(site.uncounted_dominoes)
        sentences.append(say("Domino effects on {names} are not counted: see the warnings.", names=names))
    if site.data_gap is not None:
        sentences.append(
            say(
                "{share:.1%} of the ground within reach has no population data, so gravities may be too low.",
                share=site.data_gap,
            )
        )
    return sentences
