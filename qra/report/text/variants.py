"""One sentence for each variant."""

from qra.analysis.variants.load import Variant
from qra.analysis.variants.verdict import SourceVerdict, VariantVerdict
from qra.core.language import say, term
from qra.decision.compare import Comparison
from qra.report.text.numbers import MAX_NAMED, and_list, clauses, labelled, number
from qra.report.text.sites import cell_words
from qra.report.text.table import Data


def verdict_words(margin: str) -> str:
    return {
        "significant": term("significant"),
        "sensitivity-study": term("needs a sensitivity study"),
        "not-significant": term("not significant"),
    }[margin]


def money(amount: float, variant: Data) -> str:
    """An amount to three significant digits, since the deaths behind it are known no better."""
    size, word = next(
        (pair for pair in ((1e9, "billion"), (1e6, "million")) if amount >= 0.9995 * pair[0]), (1, "")
    )
    count = float(f"{amount / size:.3g}")
    parts = (number(count), term(word, "plural" if count >= 2 else "term"), variant["currency"])
    return " ".join(filter(None, parts))


def variant_sentences(variants: Data) -> list[str]:
    """The sentence of each variant, from their summary."""
    return [variant["conclusion"] for variant in variants.values()]


def variant_conclusion(variant: Variant, verdict: VariantVerdict) -> str:
    if not verdict.changes_results:
        text = say("no result changes")
    elif verdict.without_data:
        text = say(
            "no verdict, for lack of population data along {names}", names=and_list(verdict.without_data)
        )
    else:
        parts = [
            text
            for name, source in verdict.sources.items()
            if (text := _source_words(name, source, variant, verdict.rises))
        ]
        if len(parts) > MAX_NAMED + 1:
            parts = [*parts[:MAX_NAMED], say("{count} others change too", count=len(parts) - MAX_NAMED)]
        text = clauses([*(parts or [say("expected deaths do not change")]), *_changed_verdicts(verdict)])
    return labelled(variant.title, f"{text}.")


def _source_words(name: str, source: SourceVerdict, variant: Variant, rises: list[str]) -> str:
    deaths, price = source.deaths, ""
    place = say("on {name}", name=name) if source.kind == "route" else say("for {name}", name=name)
    if source.status == "added":
        if not deaths:
            return say("{name} is new", name=name)
        return say(
            "{name} is new, with {deaths} expected deaths per year", name=name, deaths=number(deaths.variant)
        )
    if source.cost_per_death_avoided is not None:
        cost = money(source.cost_per_death_avoided, {"currency": variant.currency})
        price = ", " + say("at {cost} per death avoided", cost=cost)
        if rises and source.kind != "sum":
            price += " " + say("(before the rise elsewhere: a `sums` entry gives the net price)")
    if source.status == "removed":
        return say("{name} is removed", name=name) + price
    if not deaths or not deaths.difference:
        return say("individual risk changes {place}", place=place) if source.alters_map else ""
    if not source.is_resolved:
        return say("expected deaths {place} change by less than the calculation resolves", place=place)
    if deaths.ratio is None or deaths.ratio >= 2:
        size = say(
            "from {base} to {variant} per year", base=number(deaths.base), variant=number(deaths.variant)
        )
    else:
        size = say("by {percent} %", percent=number(100 * abs(deaths.ratio - 1)))
    if deaths.difference < 0:
        return say("expected deaths {place} fall {size}", place=place, size=size) + price
    if variant.cost_per_year is None:
        return say("expected deaths {place} rise {size}", place=place, size=size)
    return say(
        "expected deaths {place} rise {size}, so its cost avoids no death there", place=place, size=size
    )


def _lead_words(pair: Comparison, led_before: bool) -> str:
    both, verdict = {"lower": pair.lower, "higher": pair.higher}, verdict_words(pair.verdict)
    if not led_before:
        return say("{lower} now leads {higher} ({verdict})", verdict=verdict, **both)
    if pair.verdict == "sensitivity-study":
        return say("the lead of {lower} over {higher} now needs a sensitivity study", **both)
    return say("the lead of {lower} over {higher} is now {verdict}", verdict=verdict, **both)


def _changed_verdicts(verdict: VariantVerdict) -> list[str]:
    parts = [_lead_words(*lead) for lead in verdict.leads]
    if len(parts) > MAX_NAMED:
        parts = [say("the verdicts of {count} pairs of routes change", count=len(parts))]
    for name, (exceeds_threshold, lowest) in verdict.tunnels.items():
        if exceeds_threshold:
            parts.append(say("{name} is now over its threshold", name=name))
        elif exceeds_threshold is not None:
            parts.append(say("{name} is now under its threshold", name=name))
        if lowest:
            parts.append(
                say("the category of least risk for {name} becomes {category}", name=name, category=lowest)
            )
    for name, cell in verdict.mmr.items():
        parts.append(say("{name} moves to {cell} on the MMR grid", name=name, cell=cell_words(cell)))
    for name, line, is_exceeded in verdict.lines:
        parts.append(
            say("{name} now exceeds the line {line}", name=name, line=line)
            if is_exceeded
            else say("{name} now meets the line {line}", name=name, line=line)
        )
    return parts
