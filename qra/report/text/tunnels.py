"""A tunnel's conclusion, with its reasons."""

from qra.analysis.tunnel_dossiers import Dossier
from qra.analysis.verdict import TunnelVerdict
from qra.core.language import format_number, say
from qra.decision.categories import Ranking
from qra.decision.compare import INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO
from qra.decision.lead import Lead
from qra.report.text.confidence import lead_after_study, sensitivity_words
from qra.report.text.library_names import cargo_name, effect_name
from qra.report.text.numbers import and_list, clauses, labelled, number

LEADING = 3  # outcomes to name


def tunnel_conclusion(dossier: Dossier, verdict: TunnelVerdict) -> list[str]:
    """The headline comes first."""
    if verdict.lead:
        headline = _lead_words(dossier, verdict.lead)
    elif verdict.finding == "under-threshold":
        headline = say(
            "the intrinsic risk is under its threshold, so risk alone does not decide the category."
        )
    elif verdict.finding == "no-alternative":
        headline = say("the intrinsic risk is over its threshold, so its categories must be compared.")
    else:
        headline = say("no category bars any of these goods, so all have the same risk.")
    return [
        labelled(dossier.tunnel.name, headline),
        _intrinsic(dossier),
        *(_comparison(dossier, dossier.ranking) if dossier.ranking else ()),
        *map(sensitivity_words, verdict.studies),
        say(
            "Fires of ordinary lorries add {deaths} expected deaths per year, whatever the category. That "
            "figure is prudent: no fire is fought, and smoke fills the whole section.",
            deaths=number(dossier.lorry_fires.expected_deaths_per_year),
        ),
    ]


def _named(names: list[str]) -> str:
    if len(names) == 1:
        return say("category {name}", name=names[0])
    return say("categories {names}", names=and_list(names))


def _terms(dossier: Dossier, category: str) -> str:
    """What keeps a category from being a plain ban."""
    vehicles = dossier.categories[category].vehicles_per_year
    periods = dossier.tunnel.section.restricted_periods
    escorted = [cargo_name(cargo) for cargo, count in vehicles["escorted"].items() if count]
    terms = [say("with {cargoes} still passing under escort", cargoes=and_list(escorted))] if escorted else []
    if periods and (escorted or any(vehicles["diverted"].values())):
        terms.append(say("applied only in: {periods}", periods=and_list(periods)))
    return f" ({clauses(terms)})" if terms else ""


def _lead_words(dossier: Dossier, found: Lead) -> str:
    best, names = dossier.same_as(found.best), and_list(found.over)
    subject = _named(best) + _terms(dossier, found.best)
    lead = (
        say("{category} has the lowest total risk", category=subject)
        if len(best) == 1
        else say("{categories} have the lowest total risk", categories=subject)
    )
    match found.standing:
        case "tie" | "not-significant":
            return say(
                "{lead}, but the lead over {names} is not significant: weigh other criteria.",
                lead=lead,
                names=names,
            )
        case "sensitivity-study":
            return say(
                "{lead}, but a sensitivity study must confirm the lead over {names}.", lead=lead, names=names
            )
        case "significant":
            return say("{lead}, by a significant margin.", lead=lead)
        case robustness:
            return lead_after_study(lead, robustness, names)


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
        name: (outcome.users_expected_deaths_per_year + outcome.residents_expected_deaths_per_year) / total
        for name, outcome in dossier.by_effect.items()
    }
    leading = [
        f"{effect_name(name)} ({format_number(shares[name], '.0%')})"
        for name in sorted(shares, key=lambda name: -shares[name])[:LEADING]
        if shares[name] >= 0.05
    ]
    text += " " + say("Road users bear {share:.0%} of it.", share=dossier.intrinsic.users_per_year / total)
    if leading:
        text += " " + say("It comes mostly from {outcomes}.", outcomes=and_list(leading))
    return text


def _comparison(dossier: Dossier, ranking: Ranking) -> list[str]:
    deaths = {
        name: category.total.curve.expected_deaths_per_year for name, category in dossier.categories.items()
    }
    totals = (
        say("{deaths} in {categories}", deaths=number(deaths[names[0]]), categories=and_list(names))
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
    if ranking.ahead_with_aversion:
        sentences.append(
            say(
                "With aversion to large accidents, category {averse} comes out ahead of {lowest}.",
                averse=ranking.ahead_with_aversion,
                lowest=ranking.lowest,
            )
        )
    return sentences
