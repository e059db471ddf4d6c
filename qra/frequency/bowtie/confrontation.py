"""Comparing a bow-tie's own frequency classes with those of the average depot.

INERIS report DRA-09-102965-04675C, section 3.7. A level is the x of class Fx, so a higher one is rarer.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qra.core.messages import Message, Term, join
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.exposure import EXPOSURE_OF, UNIT_WORDS
from qra.frequency.bowtie.model import Counterpart, Share
from qra.frequency.bowtie.quantify import Quantifier
from qra.frequency.logic.formula import all_of, any_of

Data = dict[str, Any]
Levels = tuple[float, float]  # the most frequent class, and the least
UNCERTAINTIES = (Term("medium"), Term("high"), Term("very high"))
SIGNIFICANT_GAP = 2  # classes: our reading of the guide's example


def levels_of_cause(event: Levels, percent: tuple[float, float]) -> Levels:
    """The classes of a cause, from its share of an event.

    From 10 % it has the event's class or the next. Under 10 % it is one class rarer, under 1 % two, etc.
    """

    def decades(share: float) -> float:
        return classes.frequency_level(share / 100) if share < 100 else 0

    return event[0] + decades(percent[1]), event[1] + max(1, decades(percent[0]))


def gap_in_classes(level: float, generic: Levels) -> float:
    """Positive for a level that is more frequent than the generic range, and negative for a rarer one."""
    return generic[0] - level if level < generic[0] else generic[1] - level if level > generic[1] else 0


def confront(case: Case) -> Data:
    """The comparison of each central event that names a generic one."""
    return {
        name: _of_event(case, name, counterpart)
        for name, counterpart in case.compiled.bowtie.counterparts.items()
    }


def confrontation_notes(confrontation: Data) -> list[Message]:
    notes = []
    for name, event in confrontation.items():
        for names, row in [([name], event), *((cause["events"], cause) for cause in event["causes"])]:
            if not row["flagged"]:
                continue
            note = Message(
                "'{names}' is {finding} than at the average depot: {own} against {generic} {unit}.",
                names=join(Message(" or "), names),
                finding=row["finding"],
                own=row["f_class"] or Message("never"),
                generic=row["generic_classes"],
                unit=event["unit"],
            )
            if row["uncertainty"]:
                note += " " + Message("The uncertainty of this finding is {level}.", level=row["uncertainty"])
            if row["finding"] in ("rarer", "much rarer"):
                notes.append(note + " " + Message("Justify it by further barriers, or revise it."))
            else:
                notes.append(note + " " + Message("Look for a reason on site, or revise it."))
    return notes


def _of_event(case: Case, name: str, counterpart: Counterpart) -> Data:
    scenarios = case.compiled.scenarios
    whole = scenarios.events[name]
    # What a cause adds to the central event is what every barrier and gate on its way lets through.
    formulas = [
        all_of([whole, any_of(scenarios.events[event] for event in own)])
        for own in counterpart.causes.values()
    ]
    total, *parts = Quantifier.of(scenarios, [whole, *formulas]).totals(case.numbers, case.weights).tolist()
    exposure = _exposure(case, counterpart)
    event = _compared(total, exposure, counterpart.levels)
    causes = []
    for (generic, own), part in zip(counterpart.causes.items(), parts, strict=True):
        shares = [counterpart.shares[cause] for cause in generic]
        percent = _sum_of(shares)
        least_sure = max(
            (share for share in shares if percent),
            key=lambda share: (UNCERTAINTIES.index(str(share.uncertainty)), not share.uncertainty_is_ours),
            default=Share(None, ""),
        )
        causes.append(
            {"events": list(own), "generic": list(generic), "share_percent": percent and list(percent)}
            | _compared(part, exposure, percent and levels_of_cause(counterpart.levels, percent))
            | {"uncertainty": least_sure.uncertainty, "uncertainty_is_ours": least_sure.uncertainty_is_ours}
        )
    named = {cause for generic in counterpart.causes for cause in generic}
    return event | {
        "generic": counterpart.title,
        "unit": UNIT_WORDS[counterpart.unit],
        "exposure": {EXPOSURE_OF[counterpart.unit][0]: exposure},
        "uncertainty": None,
        "source": counterpart.record.source,
        "status": counterpart.record.status,
        "shares_apply": event["finding"] == "average",  # section 3.2.2.2
        "causes": causes,
        "generic_causes_not_named": [cause for cause in counterpart.shares if cause not in named],
    }


def _exposure(case: Case, counterpart: Counterpart) -> float | None:
    """The event's exposure in the generic unit: its own, or else that of its causes. None if unknown."""
    if counterpart.exposure is not None:
        return counterpart.exposure
    numbers = case.numbers
    for name in counterpart.exposed_as:
        if (rate := numbers.rates[name]).all():
            factor = EXPOSURE_OF[case.compiled.bowtie.causes[name].unit][1]
            amounts = np.broadcast_to(numbers.whole[name] / rate / factor, numbers.shape)
            return float(amounts.sum(1) @ case.weights)
    return None


def _sum_of(shares: Sequence[Share]) -> tuple[float, float] | None:
    """A range that several causes have between them counts once. One unknown share leaves the sum unknown."""
    if any(share.percent is None for share in shares):
        return None
    distinct = [
        share for index, share in enumerate(shares) if share.among == 1 or share not in shares[:index]
    ]
    lowest, highest = (
        round(sum(share.percent[end] for share in distinct if share.percent), 6) for end in (0, 1)
    )
    return lowest, min(100.0, highest)


def _compared(frequency: float, exposure: float | None, generic: Levels | None) -> Data:
    rate = frequency / exposure if exposure else None
    level = math.inf if rate is None else classes.frequency_level(rate)
    gap = None if rate is None or generic is None else gap_in_classes(level, generic)
    if gap is None:
        finding = Term("no exposure") if rate is None else Term("no generic value")
    elif gap > 0:
        finding = Term("much more frequent") if gap >= SIGNIFICANT_GAP else Term("more frequent")
    elif gap < 0:
        finding = Term("much rarer") if -gap >= SIGNIFICANT_GAP else Term("rarer")
    else:
        finding = Term("average")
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
    if least is None:
        return Message("{level} or rarer", level=most)
    return least if most == least else Message("{most} to {least}", most=most, least=least)
