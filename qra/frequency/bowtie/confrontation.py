"""Holding a bow-tie's own classes against generic ones.

INERIS report DRA-09-102965-04675C, section 3.7. A level is the x of class Fx, so a higher one is rarer.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qra.core.messages import Message
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.exposure import EXPOSURE_OF, UNIT_WORDS
from qra.frequency.bowtie.model import Counterpart, Share
from qra.frequency.bowtie.quantify import Quantifier
from qra.frequency.logic.formula import all_of, any_of

Data = dict[str, Any]
Levels = tuple[float, float]  # the most frequent class, and the least
UNCERTAINTIES = ("medium", "high", "very high")
SIGNIFICANT_GAP = 2  # classes: our reading of the guide's example


def levels_of_cause(event: Levels, percent: tuple[float, float]) -> Levels:
    """From 10 %, the event's class or the next. Under 10 %, one class rarer; under 1 %, two; and so on."""

    def decades(share: float) -> float:
        return classes.frequency_level(share / 100) if share < 100 else 0

    return event[0] + decades(percent[1]), event[1] + max(1, decades(percent[0]))


def gap_in_classes(level: float, generic: Levels) -> float:
    """Positive where it is more frequent than the generic range, negative where it is rarer."""
    return generic[0] - level if level < generic[0] else generic[1] - level if level > generic[1] else 0


def confront(case: Case) -> Data:
    """For each central event that names a generic one."""
    return {name: _of_event(case, name, one) for name, one in case.engine.bowtie.counterparts.items()}


def confrontation_notes(confrontation: Data) -> list[str]:
    notes: list[str] = []
    for name, event in confrontation.items():
        rows = [(name, event), *((" or ".join(one["events"]), one) for one in event["causes"])]
        for label, row in (one for one in rows if one[1]["flagged"]):
            doubt = (
                Message(" The uncertainty of this finding is {uncertainty}.", uncertainty=row["uncertainty"])
                if row["uncertainty"]
                else ""
            )
            cure = (
                "Justify it by further barriers" if "rarer" in row["finding"] else "Look for a reason on site"
            )
            notes.append(
                Message(
                    "'{label}' is {finding} than at the average depot: {f_class} against {generic_classes} "
                    "{unit}.{doubt} {cure}, or revise it.",
                    label=label,
                    finding=row["finding"],
                    f_class=row["f_class"] or "never",
                    generic_classes=row["generic_classes"],
                    unit=event["unit"],
                    doubt=doubt,
                    cure=cure,
                )
            )
    return notes


def _of_event(case: Case, name: str, counterpart: Counterpart) -> Data:
    scenarios = case.engine.scenarios
    whole = scenarios.events[name]
    # What a cause adds to the central event is what every barrier and gate on its way lets through.
    formulas = [
        all_of([whole, any_of(scenarios.events[one] for one in own)]) for own in counterpart.causes.values()
    ]
    total, *parts = Quantifier.of(scenarios, [whole, *formulas]).totals(case.numbers, case.weights).tolist()
    exposure = _exposure(case, counterpart)
    event = _compared(total, exposure, counterpart.levels)
    causes = []
    for (generic, own), part in zip(counterpart.causes.items(), parts, strict=True):
        shares = [counterpart.shares[one] for one in generic]
        percent = _sum_of(shares)
        least_sure = max(
            (one for one in shares if percent),
            key=lambda one: (UNCERTAINTIES.index(str(one.uncertainty)), not one.uncertainty_is_ours),
            default=Share(None, ""),
        )
        causes.append(
            {"events": list(own), "generic": list(generic), "share_percent": percent and list(percent)}
            | _compared(part, exposure, percent and levels_of_cause(counterpart.levels, percent))
            | {"uncertainty": least_sure.uncertainty, "uncertainty_is_ours": least_sure.uncertainty_is_ours}
        )
    named = {one for generic in counterpart.causes for one in generic}
    return event | {
        "generic": counterpart.title,
        "unit": UNIT_WORDS[counterpart.unit],
        "exposure": {EXPOSURE_OF[counterpart.unit][0]: exposure},
        "uncertainty": None,
        "source": counterpart.record.source,
        "status": counterpart.record.status,
        "shares_apply": event["finding"] == "average",  # section 3.2.2.2
        "causes": causes,
        "generic_causes_not_named": [one for one in counterpart.shares if one not in named],
    }


def _exposure(case: Case, counterpart: Counterpart) -> float | None:
    """In the generic unit: its own, or else the one that its causes were given. None if nothing tells."""
    if counterpart.exposure is not None:
        return counterpart.exposure
    numbers = case.numbers
    for name in counterpart.exposed_as:
        if (rate := numbers.rates[name]).all():
            factor = EXPOSURE_OF[case.engine.bowtie.causes[name].unit][1]
            amounts = np.broadcast_to(numbers.whole[name] / rate / factor, numbers.shape)
            return float(amounts.sum(1) @ case.weights)
    return None


def _sum_of(shares: Sequence[Share]) -> tuple[float, float] | None:
    """A range that several causes have between them counts once. One unknown share leaves the sum unknown."""
    if any(one.percent is None for one in shares):
        return None
    distinct = [one for index, one in enumerate(shares) if one.among == 1 or one not in shares[:index]]
    lowest, highest = (round(sum(one.percent[end] for one in distinct if one.percent), 6) for end in (0, 1))
    return lowest, min(100.0, highest)


def _compared(frequency: float, exposure: float | None, generic: Levels | None) -> Data:
    rate = frequency / exposure if exposure else None
    level = math.inf if rate is None else classes.frequency_level(rate)
    gap = None if rate is None or generic is None else gap_in_classes(level, generic)
    if gap is None:
        finding = "no exposure" if rate is None else "no generic value"
    elif gap:
        finding = "much " * (abs(gap) >= SIGNIFICANT_GAP) + ("more frequent" if gap > 0 else "rarer")
    else:
        finding = "average"
    return {
        "rate": rate,
        "f_class": classes.f_class(level),
        "generic_classes": generic and _in_words(generic),
        "gap_classes": int(gap) if gap is not None and math.isfinite(gap) else None,
        "finding": finding,
        "flagged": bool(gap),
    }


def _in_words(levels: Levels) -> str:
    most, least = map(classes.f_class, levels)
    return (
        Message("{most} or rarer", most=most)
        if least is None
        else str(most)
        if most == least
        else Message("{most} to {least}", most=most, least=least)
    )
