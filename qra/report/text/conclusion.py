"""Numbers and verdicts in plain words, for the terminal and the report alike."""

import math
from typing import NamedTuple

import numpy as np

from qra.analysis.run import Run
from qra.core.language import say
from qra.decision.compare import INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO, Comparison, first_above
from qra.report.text.confidence import after_study, doubt_from_draws, sensitivity_words, uncertainty_words
from qra.report.text.numbers import MAX_NAMED, and_list, number
from qra.report.text.sites import site_conclusion
from qra.report.text.tunnels import conclusion_of
from qra.study.population.load import SHARE_WORTH_A_WORD, without_data


class Verdict(NamedTuple):
    headline: str
    details: list[str]


def verdict_of(run: Run) -> Verdict:
    if not run.societal:
        return Verdict(say("This study has no population, so it gives individual risk only."), [])
    expected = {name: result.risk.total.expected_deaths_per_year for name, result in run.societal.items()}
    if blind := without_data(run.study.population):
        headline = say(
            "No verdict: the population data covers almost none of the effect band of {names}.",
            names=and_list(blind),
        )
        return Verdict(
            headline,
            [
                say(
                    "Check the coordinates, or use a wider file. The figures below count that ground as "
                    "empty."
                )
            ],
        )
    verdict = _of_tunnels(run) if run.dossiers else _of_sources(run, expected)
    more = [
        say(
            "{name} adds up to {deaths} expected deaths per year.",
            name=name,
            deaths=number(run.curve_of(name).expected_deaths_per_year),
        )
        for name in run.study.sums
    ]
    if run.uncertainty:
        more += uncertainty_words(
            run.uncertainty, min(run.study.routes, key=expected.__getitem__, default=None)
        )
    sites = [site_conclusion(one, []) for one in run.hazards.values()]
    if not sites:
        return Verdict(verdict.headline, verdict.details + more)
    reasons = sites[0][1:] if len(sites) == 1 else []
    return Verdict(" ".join(one[0] for one in sites), [*reasons, verdict.headline, *verdict.details, *more])


def curve_names(run: Run) -> list[str]:
    """Of the sources and sums that have an F-N curve."""
    return [*run.societal, *run.study.sums] if run.societal else []


def _of_tunnels(run: Run) -> Verdict:
    headlines, details = list[str](), list[str]()
    for dossier in run.dossiers.values():
        headline, *reasons = conclusion_of(dossier, run.study.aversion, run.sensitivity)
        headlines.append(headline)
        details += reasons if len(run.dossiers) == 1 else ()
    return Verdict(" ".join(headlines), [*details, *_against_lines(run), *_data_gaps(run)])


def _of_sources(run: Run, expected: dict[str, float]) -> Verdict:
    if not any(expected.values()):
        return Verdict(say("No accident of this study kills anyone of its population."), _data_gaps(run))
    if not run.comparisons:
        totals = [
            say("{deaths} from {name}", deaths=number(expected[name]), name=name)
            for name in sorted(expected, key=lambda one: -expected[one])
        ]
        return Verdict(
            say("Expected deaths per year: {totals}.", totals=and_list(totals)),
            _against_lines(run) + _data_gaps(run),
        )
    best = min(run.study.routes, key=lambda name: expected[name])
    rivals = sorted(
        (one for one in run.comparisons if one.lower == best), key=lambda one: expected[one.higher]
    )
    names = [one.higher for one in rivals if one.verdict == rivals[0].verdict]
    lead = (
        say("{best} has the lowest F-N curve", best=best)
        if all(one.dominates for one in rivals)
        else say("{best} has the fewest expected deaths", best=best)
    )
    headline = {
        "significant": say("{best} is the safer route, by a significant margin.", best=best)
        if len(rivals) == 1
        else say("{best} is the safest route, by a significant margin.", best=best),
        "sensitivity-study": say(
            "{lead}, but a sensitivity study must confirm its lead over {names}.",
            lead=lead,
            names=and_list(names),
        ),
        "not-significant": say(
            "{lead}, but its lead over {names} is not significant: weigh other criteria.",
            lead=lead,
            names=and_list(names),
        ),
    }[rivals[0].verdict]
    studied = [one for one in run.sensitivity if one.pair.tunnel is None and one.pair.lower == best]
    if rivals[0].verdict == "sensitivity-study" and studied:
        doubts = {one.pair.higher: one.verdict for one in studied if one.pair.higher in names}
        headline = after_study(lead, doubts)
    if run.uncertainty and rivals[0].verdict != "not-significant":
        headline += doubt_from_draws(run.uncertainty, best, [one.higher for one in rivals])
    if rivals[0].ratio is not None and rivals[0].ratio < 1.001:
        headline = say(
            "{best} and {rival} have the same expected deaths: weigh other criteria.",
            best=best,
            rival=rivals[0].higher,
        )
    return Verdict(
        headline,
        [
            *(_pair(run, one) for one in rivals[:MAX_NAMED]),
            *map(sensitivity_words, studied[:MAX_NAMED]),
            *_against_lines(run),
            *_data_gaps(run),
        ],
    )


def highest_receptors(run: Run, most: int) -> list[str]:
    """All the receptors in their own order, or if they are too many, those at most risk."""
    names = list(run.study.receptors)
    risk = np.max([one.killed.sum(1) for one in run.receptors.values()], axis=0)
    return names if len(names) <= most else [names[index] for index in np.argsort(-risk)[:most]]


def _pair(run: Run, pair: Comparison) -> str:
    both = {"lower": pair.lower, "higher": pair.higher}
    if pair.ratio is None:
        return say("No accident on {lower} kills anyone, and some on {higher} do.", **both)
    if pair.ratio < 1.001 and pair.dominates:
        return say("{lower} and {higher} cannot be told apart.", **both)
    sentences = [
        say(
            "{higher} has {ratio} times the expected deaths of {lower}: {rule}.",
            ratio=number(pair.ratio),
            rule=_rule(pair.verdict),
            **both,
        )
    ]
    if pair.dominates:
        sentences.append(say("The F-N curve of {lower} is nowhere above that of {higher}.", **both))
        return " ".join(sentences)
    deaths = first_above(run.societal[pair.lower].risk.total, run.societal[pair.higher].risk.total)
    if deaths is not None:
        sentences.append(
            say(
                "But accidents that kill {deaths:,} or more are more frequent on {lower}.",
                deaths=math.ceil(deaths),
                lower=pair.lower,
            )
        )
    if pair.risk_averse_ratio is not None and pair.risk_averse_ratio < 0.999:
        sentences.append(
            say("With aversion to large accidents, {higher} comes out ahead.", higher=pair.higher)
        )
    return " ".join(sentences)


def _rule(verdict: str) -> str:
    low, high = INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO
    return {
        "significant": say("over {high}, so the difference is significant", high=high),
        "sensitivity-study": say(
            "between {low} and {high}, so a sensitivity study is needed", low=low, high=high
        ),
        "not-significant": say("under {low}, so the difference is not significant", low=low),
    }[verdict]


def _against_lines(run: Run) -> list[str]:
    sentences = []
    for line in run.study.lines:
        held = {name: one for name, found in run.assessments.items() for one in found if one.line is line}
        above = [
            say("{name} (by a factor of {ratio})", name=name, ratio=number(one.highest_ratio))
            for name, one in sorted(held.items(), key=lambda pair: -pair[1].highest_ratio)
            if one.highest_ratio > 1
        ]
        below = [name for name, one in held.items() if one.highest_ratio <= 1]
        parts = [say("exceeded by {names}", names=and_list(above))] if above else []
        parts += [say("met by {names}", names=and_list(below))] if below else []
        if parts:
            found = say(", and ").join(parts)
            sentences.append(
                say("For residents, the line {line} is {found}.", line=line.name, found=found)
                if run.study.roads
                else say("The line {line} is {found}.", line=line.name, found=found)
            )
    return sentences


def _data_gaps(run: Run) -> list[str]:
    shares = [share for one in run.study.population for share in one.band_outside_data.values()]
    sentences = []
    if (largest := max(shares, default=0)) >= SHARE_WORTH_A_WORD:
        sentences.append(
            say(
                "Up to {share:.1%} of an effect band has no population data and counts as empty: see "
                "the warnings.",
                share=largest,
            )
        )
    if names := [name for name, route in run.study.routes.items() if route.undescribed_tunnels]:
        sentences.append(
            say(
                "A tunnel on {names} is not described and counts as open road, so the true risk there "
                "may be far higher.",
                names=and_list(names),
            )
        )
    return sentences
