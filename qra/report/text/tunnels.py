"""A tunnel's conclusion, with its reasons."""

from collections.abc import Sequence

from qra.analysis.confidence.sensitivity import Sensitivity
from qra.analysis.tunnel_dossiers import Dossier
from qra.core.language import format_number, say
from qra.decision.categories import Ranking
from qra.decision.compare import INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO
from qra.report.text.confidence import after_study, sensitivity_words
from qra.report.text.library_names import cargo_name, named
from qra.report.text.numbers import and_list, clauses, labelled, number

LEADING = 3  # outcomes to name


def conclusion_of(dossier: Dossier, aversion: float, sensitivity: Sequence[Sensitivity]) -> list[str]:
    """The headline comes first."""
    name, ranking = dossier.tunnel.name, dossier.ranking
    studied = [one for one in sensitivity if one.pair.tunnel == name]
    if not dossier.exceeds_threshold:
        headline = say(
            "the intrinsic risk is under its threshold, so risk alone does not decide the category."
        )
    elif ranking is None:
        headline = say("the intrinsic risk is over its threshold, so its categories must be compared.")
    else:
        headline = _choice(dossier, ranking, studied)
    reasons = [
        _intrinsic(dossier),
        *(_comparison(dossier, ranking, aversion) if ranking else ()),
        *map(sensitivity_words, studied),
    ]
    fires = number(dossier.lorry_fires.expected_deaths_per_year)
    return [
        labelled(name, headline),
        *reasons,
        say(
            "Fires of ordinary lorries add {deaths} expected deaths per year, whatever the category. That "
            "figure is prudent: no fire is fought, and smoke fills the whole section.",
            deaths=fires,
        ),
    ]


def _named(names: list[str]) -> str:
    if len(names) == 1:
        return say("category {name}", name=names[0])
    return say("categories {names}", names=and_list(names))


def _terms(dossier: Dossier, category: str) -> str:
    """What keeps a category from being a plain ban."""
    vehicles, periods = (
        dossier.categories[category].vehicles_per_year,
        dossier.tunnel.section.restricted_periods,
    )
    escorted = [cargo_name(cargo) for cargo, count in vehicles["escorted"].items() if count]
    terms = [say("with {cargoes} still passing under escort", cargoes=and_list(escorted))] if escorted else []
    if periods and (escorted or any(vehicles["diverted"].values())):
        terms.append(say("applied only in: {periods}", periods=and_list(periods)))
    return f" ({clauses(terms)})" if terms else ""


def _choice(dossier: Dossier, ranking: Ranking, studied: Sequence[Sensitivity]) -> str:
    best = next(names for names in dossier.alike if ranking.lowest in names)
    if len(dossier.alike) == 1:
        return say("no category bars any of these goods, so all have the same risk.")
    subject = _named(best) + _terms(dossier, ranking.lowest)
    lead = (
        say("{category} has the lowest total risk", category=subject)
        if len(best) == 1
        else say("{categories} have the lowest total risk", categories=subject)
    )
    level = [one for one in dossier.categories if one not in (*best, *ranking.ruled_out, *ranking.in_doubt)]
    if level:
        return say(
            "{lead}, but the lead over {names} is not significant: weigh other criteria.",
            lead=lead,
            names=and_list(level),
        )
    found = {one.pair.higher: one.verdict for one in studied}
    doubts = {
        name: found[names[0]]
        for names in dossier.alike
        if names[0] in found
        for name in names
        if name in ranking.in_doubt
    }
    if doubts:
        return after_study(lead, doubts)
    if ranking.in_doubt:
        return say(
            "{lead}, but a sensitivity study must confirm the lead over {names}.",
            lead=lead,
            names=and_list(ranking.in_doubt),
        )
    return say("{lead}, by a significant margin.", lead=lead)


def _intrinsic(dossier: Dossier) -> str:
    total = dossier.intrinsic.curve.expected_deaths_per_year
    text = say(
        "With all goods allowed, accidents in the tube give {deaths} expected deaths per year, "
        "against a threshold of {threshold}.",
        deaths=number(total),
        threshold=number(dossier.tunnel.threshold_deaths_per_year),
    )
    if not total:
        return text
    shares = {
        name: (one.users_expected_deaths_per_year + one.residents_expected_deaths_per_year) / total
        for name, one in dossier.by_effect.items()
    }
    leading = [
        f"{named(name)} ({format_number(shares[name], '.0%')})"
        for name in sorted(shares, key=lambda one: -shares[one])[:LEADING]
        if shares[name] >= 0.05
    ]
    text += " " + say("Road users bear {share:.0%} of it.", share=dossier.intrinsic.users_per_year / total)
    if leading:
        text += " " + say("It comes mostly from {outcomes}.", outcomes=and_list(leading))
    return text


def _comparison(dossier: Dossier, ranking: Ranking, aversion: float) -> list[str]:
    curves = {name: one.total.curve for name, one in dossier.categories.items()}
    totals = (
        say(
            "{deaths} in {categories}",
            deaths=number(curves[names[0]].expected_deaths_per_year),
            categories=and_list(names),
        )
        for names in dossier.alike
    )
    sentences = [say("Expected deaths per year over both routes: {totals}.", totals=clauses(totals))]
    if ranking.ruled_out:
        sentences.append(
            say(
                "In {categories}, the total is over {high} times the lowest, which is significant.",
                categories=_named(ranking.ruled_out),
                high=SIGNIFICANT_RATIO,
            )
        )
    if ranking.in_doubt:
        sentences.append(
            say(
                "In {categories}, the total is {low} to {high} times the lowest, which calls for a "
                "sensitivity study.",
                categories=_named(ranking.in_doubt),
                low=INSIGNIFICANT_RATIO,
                high=SIGNIFICANT_RATIO,
            )
        )
    averse = min(curves, key=lambda name: curves[name].moment(aversion))
    if curves[averse].moment(aversion) < 0.999 * curves[ranking.lowest].moment(aversion):
        sentences.append(
            say(
                "With aversion to large accidents, category {averse} comes out ahead of {lowest}.",
                averse=averse,
                lowest=ranking.lowest,
            )
        )
    return sentences
