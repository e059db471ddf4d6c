"""Sensitivity and uncertainty in words."""

import math

from qra.analysis.confidence.sensitivity import Sensitivity
from qra.analysis.confidence.uncertainty import Uncertainty
from qra.core.language import format_number, say, term
from qra.decision.sampling import percentiles
from qra.decision.sensitivity import Factor, Robustness
from qra.report.text.library_names import cargo_name, effect_name
from qra.report.text.numbers import and_list, number

MAX_PAIRS = 4


def value_words(factor: Factor, value: float) -> str:
    return format_number(value, "+.2g") if factor.is_shift else f"×{number(value)}"


def factor_name(factor: Factor) -> str:
    match factor.kind, factor.subject:
        case "accident_rate", _:
            return say("accident rate on {route}", route=factor.route)
        case "road_users", _:
            return say("road users on {route}", route=factor.route)
        case "population", None:
            return say("people along {route}", route=factor.route)
        case "population", layer:
            return say("people of {layer}", layer=layer)
        case "traffic", str(cargo):
            return say("traffic of {cargo}", cargo=cargo_name(cargo))
        case "outcome", str(effect):
            return say("chance of {effect}", effect=effect_name(effect))
    return {
        "traffic": term("all the traffic"),
        "ignition": term("ignition"),
        "outdoors": term("share of people outdoors"),
        "effect_size": term("size of the effects"),
        "probit_shift": term("probit"),
    }[factor.kind]


def sensitivity_words(study: Sensitivity) -> str:
    worst, second = study.swings[:2]
    sides = {"lower": study.pair.lower, "higher": study.pair.higher, "verdict": term(study.verdict)}
    lead = (
        say("The lead of category {lower} over category {higher} is {verdict}", **sides)
        if study.pair.tunnel
        else say("The lead of {lower} over {higher} is {verdict}", **sides)
    )
    if study.verdict == "fragile":
        flips = [
            say("{factor} (at {value})", factor=factor_name(factor), value=value_words(factor, value))
            for factor, value in study.flips
        ]
        return say(
            "{lead}: within its range, the ranking flips with {factors}.",
            lead=lead,
            factors=and_list(flips or [factor_name(worst.factor)]),
        )
    both = {"lead": lead, "first": factor_name(worst.factor), "second": factor_name(second.factor)}
    if study.verdict == "likely":
        return say(
            "{lead}: no one factor takes the ratio under {ratio}, but {first} and {second} together"
            " can reverse it.",
            ratio=number(worst.lowest),
            **both,
        )
    return say(
        "{lead}: with {first} and {second} both at their worst, the ratio is still {ratio}.",
        ratio=number(study.two_together),
        **both,
    )


def lead_after_study(lead: str, robustness: Robustness, names: str) -> str:
    fields = {"lead": lead, "names": names}
    return {
        "robust": say("{lead}, and the sensitivity study confirms the lead over {names}.", **fields),
        "likely": say(
            "{lead}, and the sensitivity study finds the lead over {names} likely, but not certain.", **fields
        ),
        "fragile": say(
            "{lead}, but the sensitivity study does not confirm the lead over {names}: weigh other criteria.",
            **fields,
        ),
    }[robustness]


def uncertainty_words(found: Uncertainty, best: str | None) -> list[str]:
    """The best route against the others, or with no routes to compare, the range of each source."""
    if not found.ratios:
        ends = {name: percentiles(spread.draws) for name, spread in list(found.expected.items())[:MAX_PAIRS]}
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
    for (lower, higher), ratio in found.ratios.items():
        low, _, high = (
            number(value) if math.isfinite(value) else say("infinite") for value in percentiles(ratio.draws)
        )
        if lower == best:
            sentences.append(
                say(
                    "{lower} is safer than {higher} in {share:.1%} of the draws; in 90% of them the ratio "
                    "is {low} to {high}.",
                    lower=lower,
                    higher=higher,
                    share=ratio.share_over_one,
                    low=low,
                    high=high,
                )
            )
    return sentences[:MAX_PAIRS]
