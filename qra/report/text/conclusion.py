"""The verdict in plain words, for the terminal and the report alike."""

import math

import numpy as np

from qra.analysis.run import Run
from qra.analysis.verdict import Gaps, Rival, RouteVerdict
from qra.core.language import say, translated
from qra.core.messages import Message
from qra.decision.compare import INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO
from qra.report.text.confidence import lead_after_study, sensitivity_words, uncertainty_words
from qra.report.text.numbers import MAX_NAMED, and_list, number
from qra.report.text.sites import site_conclusion
from qra.report.text.tunnels import tunnel_conclusion

OBJECTIONS = {
    "data-gap": Message("The verdict is withheld: the lead may come from the gap in the population data."),
    "broken-line": Message("The verdict is withheld: the lead may come from the gaps in the route's line."),
    "not-like-for-like": Message(
        "The verdict is withheld: the leader leaves out cargoes or road users that a rival counts."
    ),
    "undescribed-tunnel": Message(
        "The verdict is withheld: a tunnel that is not described could undo the lead."
    ),
    "not-converged": Message("The verdict is withheld: it changes when the study is computed more finely."),
}


def conclusion(run: Run) -> list[str]:
    """The headline comes first. With sites it is theirs, and the comparison follows."""
    sentences = _comparison(run)
    if not run.verdict.sites or run.verdict.finding == "no-data":
        return sentences
    sites = [site_conclusion(name, site._replace(data_gap=None)) for name, site in run.verdict.sites.items()]
    return [*_together(sites), *sentences]


def reasons(run: Run) -> list[str]:
    """Why the verdict is of its kind: the sentences of the comparison, and any that they leave unsaid."""
    verdict, sentences = run.verdict, _comparison(run)
    if verdict.kind == "none":
        return [say("This study has no two routes or tunnel categories to compare."), *sentences]
    if verdict.routes:
        sentences += [
            sensitivity_words(study) for study in verdict.routes.studies if study.verdict != "robust"
        ]
    elif verdict.finding == "tunnels" and verdict.kind == "withheld":
        if len(verdict.tunnels) > 1:
            sentences.append(
                say("Each tunnel has its own verdict, and no category is preferred for them all.")
            )
        if all(tunnel.kind == "none" for tunnel in verdict.tunnels.values()):
            sentences.append(say("In a study with a tunnel, its categories are ranked, and not the routes."))
    return list(dict.fromkeys(sentences))


def highest_receptors(run: Run, most: int) -> list[str]:
    """All the receptors in their own order, or if they are too many, those at most risk."""
    names = list(run.study.receptors)
    risk = np.max([source.killed.sum(1) for source in run.receptors.values()], axis=0)
    return names if len(names) <= most else [names[index] for index in np.argsort(-risk)[:most]]


def _together(conclusions: list[list[str]]) -> list[str]:
    """One conclusion whole, or of several only their headlines."""
    return conclusions[0] if len(conclusions) == 1 else [" ".join(headline for headline, *_ in conclusions)]


def _comparison(run: Run) -> list[str]:
    verdict = run.verdict
    expected = {name: curve.expected_deaths_per_year for name, curve in run.curves.items()}
    match verdict.finding:
        case "no-population":
            return [say("This study has no population, so it gives individual risk only.")]
        case "no-data":
            return [
                say(
                    "No verdict: the population data covers almost none of the effect band of {names}.",
                    names=and_list(verdict.gaps.without_data),
                ),
                say(
                    "Check the coordinates, or use a wider file. The figures below count that ground as "
                    "empty."
                ),
            ]
        case "tunnels":
            sentences = _together(
                [tunnel_conclusion(run.dossiers[name], tunnel) for name, tunnel in verdict.tunnels.items()]
            )
        case "nobody-killed":
            sentences = [say("No accident of this study kills anyone of its population.")]
        case "no-rival":
            totals = [
                say("{deaths} from {name}", deaths=number(expected[name]), name=name)
                for name in sorted(run.societal, key=lambda name: -expected[name])
            ]
            sentences = [say("Expected deaths per year: {totals}.", totals=and_list(totals))]
        case "routes":
            assert verdict.routes is not None
            sentences = [
                _headline(verdict.routes),
                *map(_rival_words, verdict.routes.rivals[:MAX_NAMED]),
                *map(sensitivity_words, verdict.routes.studies[:MAX_NAMED]),
            ]
    sentences[0] = " ".join(
        [sentences[0], *(translated(OBJECTIONS[key]) for key in dict.fromkeys(verdict.objections))]
    )
    if verdict.finding != "nobody-killed":
        sentences += _criteria_words(run)
    sentences += _gap_words(verdict.gaps)
    sentences += [
        say("{name} adds up to {deaths} expected deaths per year.", name=name, deaths=number(expected[name]))
        for name in run.study.sums
    ]
    if run.uncertainty:
        sentences += uncertainty_words(run.uncertainty, verdict.safest_route)
    return sentences


def _headline(routes: RouteVerdict) -> str:
    best, names = routes.lead.best, and_list(routes.lead.over)
    lead = (
        say("{best} has the lowest F-N curve", best=best)
        if routes.has_lowest_curve
        else say("{best} has the fewest expected deaths", best=best)
    )
    match routes.lead.standing:
        case "tie":
            headline = say(
                "{best} and {rival} have the same expected deaths: weigh other criteria.",
                best=best,
                rival=routes.lead.over[0],
            )
        case "not-significant":
            headline = say(
                "{lead}, but its lead over {names} is not significant: weigh other criteria.",
                lead=lead,
                names=names,
            )
        case "sensitivity-study":
            headline = say(
                "{lead}, but a sensitivity study must confirm its lead over {names}.", lead=lead, names=names
            )
        case "significant" if len(routes.rivals) == 1:
            headline = say("{best} is the safer route, by a significant margin.", best=best)
        case "significant":
            headline = say("{best} is the safest route, by a significant margin.", best=best)
        case robustness:
            headline = lead_after_study(lead, robustness, names)
    if routes.doubt:
        rival, share = routes.doubt
        headline += " " + say(
            "But it is safer than {rival} in only {share:.0%} of the draws.", rival=rival, share=share
        )
    return headline


def _rival_words(rival: Rival) -> str:
    pair, low, high = rival.comparison, INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO
    both = {"lower": pair.lower, "higher": pair.higher}
    if pair.ratio is None:
        return say("No accident on {lower} kills anyone, and some on {higher} do.", **both)
    if pair.is_tie and pair.dominates:
        return say("{lower} and {higher} cannot be told apart.", **both)
    rule = {
        "significant": say("over {high}, so the difference is significant", high=high),
        "sensitivity-study": say(
            "between {low} and {high}, so a sensitivity study is needed", low=low, high=high
        ),
        "not-significant": say("under {low}, so the difference is not significant", low=low),
    }[pair.verdict]
    sentences = [
        say(
            "{higher} has {ratio} times the expected deaths of {lower}: {rule}.",
            ratio=number(pair.ratio),
            rule=rule,
            **both,
        )
    ]
    if pair.dominates:
        sentences.append(say("The F-N curve of {lower} is nowhere above that of {higher}.", **both))
        return " ".join(sentences)
    if rival.safer_from_deaths is not None:
        sentences.append(
            say(
                "But accidents that kill {deaths:,} or more are more frequent on {lower}.",
                deaths=math.ceil(rival.safer_from_deaths),
                lower=pair.lower,
            )
        )
    if pair.is_reversed_by_aversion:
        sentences.append(
            say("With aversion to large accidents, {higher} comes out ahead.", higher=pair.higher)
        )
    return " ".join(sentences)


def _criteria_words(run: Run) -> list[str]:
    sentences = []
    for line, exceeded_by, met_by in run.verdict.criteria:
        above = [
            say("{name} (by a factor of {ratio})", name=name, ratio=number(ratio))
            for name, ratio in exceeded_by.items()
        ]
        parts = [say("exceeded by {names}", names=and_list(above))] if above else []
        parts += [say("met by {names}", names=and_list(met_by))] if met_by else []
        if found := say(", and ").join(parts):
            sentences.append(
                say("For residents, the line {line} is {found}.", line=line.name, found=found)
                if run.study.roads
                else say("The line {line} is {found}.", line=line.name, found=found)
            )
    return sentences


def _gap_words(gaps: Gaps) -> list[str]:
    sentences = []
    if gaps.largest_share is not None:
        sentences.append(
            say(
                "Up to {share:.1%} of an effect band has no population data and counts as empty: see "
                "the warnings.",
                share=gaps.largest_share,
            )
        )
    if gaps.undescribed_tunnels:
        sentences.append(
            say(
                "A tunnel on {names} is not described and counts as open road, so the true risk there "
                "may be far higher.",
                names=and_list(gaps.undescribed_tunnels),
            )
        )
    return sentences
