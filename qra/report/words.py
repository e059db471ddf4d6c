"""Numbers and verdicts in plain words, for the terminal and the report alike."""

import math
from typing import NamedTuple

import numpy as np

from qra.decision.compare import INSIGNIFICANT_RATIO, SIGNIFICANT_RATIO, Comparison, first_above
from qra.report.confidence import after_study, doubt_from_draws, sensitivity_words, uncertainty_words
from qra.report.numbers import MOST_NAMED, and_list, number
from qra.report.site_words import site_conclusion
from qra.report.tunnel_words import conclusion_of
from qra.study.population import SHARE_WORTH_A_WORD, without_data
from qra.study.run import Run

RULE = {
    "significant": f"over {SIGNIFICANT_RATIO}, so the difference is significant",
    "sensitivity-study": (
        f"between {INSIGNIFICANT_RATIO} and {SIGNIFICANT_RATIO}, so a sensitivity study is needed"
    ),
    "not-significant": f"under {INSIGNIFICANT_RATIO}, so the difference is not significant",
}


class Verdict(NamedTuple):
    headline: str
    details: list[str]


def verdict_of(run: Run) -> Verdict:
    if not run.societal:
        return Verdict("This study has no population, so it gives individual risk only.", [])
    expected = {name: result.risk.total.expected_deaths_per_year for name, result in run.societal.items()}
    if blind := without_data(run.study.population):
        headline = (
            f"No verdict: the population data covers almost none of the effect band of {and_list(blind)}."
        )
        return Verdict(
            headline,
            ["Check the coordinates, or use a wider file. The figures below count that ground as empty."],
        )
    verdict = _of_tunnels(run) if run.dossiers else _of_sources(run, expected)
    more = [
        f"{name} adds up to {number(run.curve_of(name).expected_deaths_per_year)} expected deaths per year."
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
        return Verdict("No accident of this study kills anyone of its population.", _data_gaps(run))
    if not run.comparisons:
        totals = [
            f"{number(expected[name])} from {name}"
            for name in sorted(expected, key=lambda one: -expected[one])
        ]
        return Verdict(
            f"Expected deaths per year: {and_list(totals)}.", _against_lines(run) + _data_gaps(run)
        )
    best = min(run.study.routes, key=lambda name: expected[name])
    rivals = sorted(
        (one for one in run.comparisons if one.lower == best), key=lambda one: expected[one.higher]
    )
    names = [one.higher for one in rivals if one.verdict == rivals[0].verdict]
    lead = "the lowest F-N curve" if all(one.dominates for one in rivals) else "the fewest expected deaths"
    headline = {
        "significant": (
            f"{best} is the {'safer' if len(rivals) == 1 else 'safest'} route, by a significant margin."
        ),
        "sensitivity-study": (
            f"{best} has {lead}, but a sensitivity study must confirm its lead over {and_list(names)}."
        ),
        "not-significant": (
            f"{best} has {lead}, but its lead over {and_list(names)} is not significant: weigh other "
            "criteria."
        ),
    }[rivals[0].verdict]
    studied = [one for one in run.sensitivity if one.pair.tunnel is None and one.pair.lower == best]
    if rivals[0].verdict == "sensitivity-study" and studied:
        doubts = {one.pair.higher: one.verdict for one in studied if one.pair.higher in names}
        headline = after_study(f"{best} has {lead}", doubts)
    if run.uncertainty and rivals[0].verdict != "not-significant":
        headline += doubt_from_draws(run.uncertainty, best, [one.higher for one in rivals])
    if rivals[0].ratio is not None and rivals[0].ratio < 1.001:
        headline = f"{best} and {rivals[0].higher} have the same expected deaths: weigh other criteria."
    return Verdict(
        headline,
        [
            *(_pair(run, one) for one in rivals[:MOST_NAMED]),
            *map(sensitivity_words, studied[:MOST_NAMED]),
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
    if pair.ratio is None:
        return f"No accident on {pair.lower} kills anyone, and some on {pair.higher} do."
    if pair.ratio < 1.001 and pair.dominates:
        return f"{pair.lower} and {pair.higher} cannot be told apart."
    text = (
        f"{pair.higher} has {number(pair.ratio)} times the expected deaths of {pair.lower}: "
        f"{RULE[pair.verdict]}."
    )
    if pair.dominates:
        return f"{text} The F-N curve of {pair.lower} is nowhere above that of {pair.higher}."
    deaths = first_above(run.societal[pair.lower].risk.total, run.societal[pair.higher].risk.total)
    if deaths is not None:
        text += f" But accidents that kill {math.ceil(deaths):,} or more are more frequent on {pair.lower}."
    if pair.risk_averse_ratio is not None and pair.risk_averse_ratio < 0.999:
        text += f" With aversion to large accidents, {pair.higher} comes out ahead."
    return text


def _against_lines(run: Run) -> list[str]:
    sentences = []
    for line in run.study.lines:
        held = {name: one for name, found in run.assessments.items() for one in found if one.line is line}
        above = [
            f"{name} (by a factor of {number(one.highest_ratio)})"
            for name, one in sorted(held.items(), key=lambda pair: -pair[1].highest_ratio)
            if one.highest_ratio > 1
        ]
        below = [name for name, one in held.items() if one.highest_ratio <= 1]
        parts = [
            f"{word} by {and_list(names)}" for word, names in (("exceeded", above), ("met", below)) if names
        ]
        if parts:
            sentences.append(
                f"{'For residents, the' if run.study.roads else 'The'} line {line.name} is "
                f"{', and '.join(parts)}."
            )
    return sentences


def _data_gaps(run: Run) -> list[str]:
    shares = [share for one in run.study.population for share in one.band_outside_data.values()]
    sentences = []
    if (largest := max(shares, default=0)) >= SHARE_WORTH_A_WORD:
        sentences.append(
            f"Up to {largest:.1%} of an effect band has no population data and counts as empty: "
            "see the warnings."
        )
    if names := [name for name, route in run.study.routes.items() if route.undescribed_tunnels]:
        sentences.append(
            f"A tunnel on {and_list(names)} is not described and counts as open road, so the true risk "
            "there may be far higher."
        )
    return sentences
