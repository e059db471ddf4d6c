"""Sensitivity and uncertainty in summary.json, and in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qra.analysis.confidence.sensitivity import Sensitivity
from qra.analysis.confidence.uncertainty import Spread, Uncertainty
from qra.core.arrays import Floats
from qra.core.language import format_number, say, term
from qra.decision.sampling import PERCENTILES, percentiles
from qra.decision.sensitivity import Factor
from qra.frequency.bowtie.distributions import Distribution
from qra.report.text.library_names import cargo_name, named
from qra.report.text.numbers import and_list, number
from qra.study.load import LoadedStudy

MAX_PAIRS = 4
SURE_SHARE = 0.945  # our assumption: 95 % of the draws, once rounded
VERDICTS = ("robust", "likely", "fragile")  # from best to worst


def summarise_sensitivity(one: Sensitivity) -> dict[str, Any]:
    return one.pair._asdict() | {
        "ratio": one.ratio,
        "verdict": one.verdict,
        "conclusion": sensitivity_words(one),
        "two_together": _finite(one.two_together),
        "factors": [
            {
                "name": factor_name(swing.factor),
                "kind": swing.factor.kind,
                "low": swing.factor.low,
                "high": swing.factor.high,
                "ratio_at_low": _finite(swing.at_low),
                "ratio_at_high": _finite(swing.at_high),
                "flips_at": swing.flips_at,
            }
            for swing in one.swings
        ],
    }


def value_words(factor: Factor, value: float) -> str:
    return format_number(value, "+.2g") if factor.is_shift else f"×{number(value)}"


def factor_name(factor: Factor) -> str:
    """The ledger names a factor in English, by what it acts on."""
    name = factor.name
    match factor.kind:
        case "accident_rate":
            return say("accident rate on {route}", route=factor.route)
        case "road_users":
            return say("road users on {route}", route=factor.route)
        case "population" if factor.route:
            return say("people along {route}", route=factor.route)
        case "population":
            return say("people of {layer}", layer=name.removeprefix("people of "))
        case "traffic" if name.startswith("traffic of "):
            return say("traffic of {cargo}", cargo=cargo_name(name.removeprefix("traffic of ")))
        case "outcome":
            return say("chance of {effect}", effect=named(name.removeprefix("chance of ")))
    return term(name)


def sensitivity_words(one: Sensitivity) -> str:
    worst, second = one.swings[:2]
    sides = {"lower": one.pair.lower, "higher": one.pair.higher, "verdict": term(one.verdict)}
    lead = (
        say("The lead of category {lower} over category {higher} is {verdict}", **sides)
        if one.pair.tunnel
        else say("The lead of {lower} over {higher} is {verdict}", **sides)
    )
    if one.verdict == "fragile":
        flips = [
            say(
                "{factor} (at {value})",
                factor=factor_name(swing.factor),
                value=value_words(swing.factor, swing.flips_at),
            )
            for swing in one.swings
            if swing.lowest <= 1 and swing.flips_at is not None
        ]
        return say(
            "{lead}: within its range, the ranking flips with {factors}.",
            lead=lead,
            factors=and_list(flips or [factor_name(worst.factor)]),
        )
    both = {"lead": lead, "first": factor_name(worst.factor), "second": factor_name(second.factor)}
    if one.verdict == "likely":
        return say(
            "{lead}: no one factor takes the ratio under {ratio}, but {first} and {second} together"
            " can reverse it.",
            ratio=number(worst.lowest),
            **both,
        )
    return say(
        "{lead}: with {first} and {second} both at their worst, the ratio is still {ratio}.",
        ratio=number(one.two_together),
        **both,
    )


def after_study(lead: str, verdicts: Mapping[str, str]) -> str:
    """`verdicts` are against each rival; the worst speaks."""
    worst = max(verdicts.values(), key=VERDICTS.index)
    fields = {"lead": lead, "names": and_list([one for one in verdicts if verdicts[one] == worst])}
    return {
        "robust": say("{lead}, and the sensitivity study confirms the lead over {names}.", **fields),
        "likely": say(
            "{lead}, and the sensitivity study finds the lead over {names} likely, but not certain.", **fields
        ),
        "fragile": say(
            "{lead}, but the sensitivity study does not confirm the lead over {names}: weigh other criteria.",
            **fields,
        ),
    }[worst]


def summarise_uncertainty(found: Uncertainty, study: LoadedStudy) -> dict[str, Any]:
    names = parameter_names(found.parameters)

    def sobol(spread: Spread) -> dict[str, dict[str, float]]:
        indices = zip(
            names, spread.first_order.clip(0, 1).tolist(), spread.total.clip(0, 1).tolist(), strict=True
        )
        return {
            name: {"first_order": first, "total": total}
            for name, first, total in sorted(indices, key=lambda one: -one[2])
            if math.isfinite(first + total)
        }

    return {
        "draws": study.spec.uncertainty.draws,
        "seed": study.spec.uncertainty.seed,
        "parameters": {
            name: {"distribution": one.kind, "mean": one.mean}
            | _named(one.quantile(np.array(PERCENTILES) / 100))
            for name, one in zip(names, found.parameters, strict=True)
        },
        "results": {
            name: {
                "expected_deaths_per_year": {"mean": float(one.draws.mean())}
                | _named(percentiles(one.draws)),
                "sobol": sobol(one),
            }
            for name, one in found.expected.items()
        },
        "comparisons": [
            {
                "lower": lower,
                "higher": higher,
                "ratio": _named(percentiles(one.draws)),
                "probability_lower_is_safer": _safer(one),
                "sobol": sobol(one),
            }
            for (lower, higher), one in found.ratios.items()
        ],
    }


def uncertainty_words(found: Uncertainty, best: str | None) -> list[str]:
    """Of the best route against the others; or with no routes to compare, of each source."""
    if not found.ratios:
        ends = {name: percentiles(one.draws) for name, one in list(found.expected.items())[:MAX_PAIRS]}
        return [
            say(
                "In 90% of the draws, {name} gives {low} to {high} expected deaths per year.",
                name=name,
                low=number(low),
                high=number(high),
            )
            for name, (low, _, high) in ends.items()
        ]
    sentences = []
    for (lower, higher), one in found.ratios.items():
        low, _, high = (
            number(value) if math.isfinite(value) else say("infinite") for value in percentiles(one.draws)
        )
        if lower == best:
            sentences.append(
                say(
                    "{lower} is safer than {higher} in {share:.1%} of the draws; in 90% of them the ratio "
                    "is {low} to {high}.",
                    lower=lower,
                    higher=higher,
                    share=_safer(one),
                    low=low,
                    high=high,
                )
            )
    return sentences[:MAX_PAIRS]


def doubt_from_draws(found: Uncertainty, best: str, rivals: Sequence[str]) -> str:
    """A sentence for the headline, if the study's own distributions undo a lead that it announces."""
    chances = {
        higher: _safer(one)
        for (lower, higher), one in found.ratios.items()
        if lower == best and higher in rivals
    }
    rival = min(chances, key=chances.__getitem__, default=None)
    if rival is None or chances[rival] >= SURE_SHARE:
        return ""
    return " " + say(
        "But it is safer than {rival} in only {share:.0%} of the draws.", rival=rival, share=chances[rival]
    )


def parameter_names(parameters: list[Distribution]) -> list[str]:
    """Two that have one name are still two."""
    names = [one.name for one in parameters]
    return [
        name if names.count(name) == 1 else f"{name} ({names[: index + 1].count(name)})"
        for index, name in enumerate(names)
    ]


def _safer(ratio: Spread) -> float:
    return float(np.mean(ratio.draws > 1))


def _named(values: Floats) -> dict[str, float | None]:
    return {f"p{level}": _finite(value) for level, value in zip(PERCENTILES, values.tolist(), strict=True)}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
