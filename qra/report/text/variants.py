"""One sentence for each variant, from its summary."""

from qra.core.language import say, term
from qra.report.tables.text_table import Data
from qra.report.text.numbers import MAX_NAMED, and_list, clauses, labelled, number
from qra.report.text.sites import cell_words

_VERDICTS = {
    "significant": "significant",
    "sensitivity-study": "needs a sensitivity study",
    "not-significant": "not significant",
}


def verdict_words(verdict: str) -> str:
    return term(_VERDICTS[verdict])


def money(amount: float, variant: Data) -> str:
    """Three significant digits: the deaths behind it are known no better."""
    size, word = next(
        (pair for pair in ((1e9, "billion"), (1e6, "million")) if amount >= 0.9995 * pair[0]), (1, "")
    )
    count = float(f"{amount / size:.3g}")
    parts = (number(count), term(word, "plural" if count >= 2 else "plain"), variant["currency"])
    return " ".join(filter(None, parts))


def variant_sentences(variants: Data) -> list[str]:
    return [labelled(one["title"], f"{_changes(one)}.") for one in variants.values()]


def _changes(variant: Data) -> str:
    if not variant["changes_results"]:
        return say("no result changes")
    if blind := variant["without_population_data"]:
        return say("no verdict, for lack of population data along {names}", names=and_list(blind))
    parts = [text for name, one in variant["results"].items() if (text := _of_source(name, one, variant))]
    if len(parts) > MAX_NAMED + 1:
        parts = [*parts[:MAX_NAMED], say("{count} others change too", count=len(parts) - MAX_NAMED)]
    parts = parts or [say("expected deaths do not change")]
    return clauses([*parts, *_verdicts(variant)])


def _of_source(name: str, result: Data, variant: Data) -> str | None:
    deaths = result["expected_deaths_per_year"]
    place = say("on {name}", name=name) if result["kind"] == "route" else say("for {name}", name=name)
    if result["status"] == "added":
        if not deaths:
            return say("{name} is new", name=name)
        return say(
            "{name} is new, with {deaths} expected deaths per year",
            name=name,
            deaths=number(deaths["variant"]),
        )
    cost = result["cost_per_death_avoided"]
    price = "" if cost is None else ", " + say("at {cost} per death avoided", cost=money(cost, variant))
    if price and result["kind"] != "sum" and _rises_elsewhere(name, variant):
        price += " " + say("(before the rise elsewhere: a `sums` entry gives the net price)")
    if result["status"] == "removed":
        return say("{name} is removed", name=name) + price
    if not deaths or not deaths["difference"]:
        return (
            say("individual risk changes {place}", place=place) if result["individual_risk_changes"] else None
        )
    if not result["difference_is_resolved"]:
        return say("expected deaths {place} change by less than the calculation resolves", place=place)
    if deaths["ratio"] is None or deaths["ratio"] >= 2:
        size = say(
            "from {base} to {variant} per year",
            base=number(deaths["base"]),
            variant=number(deaths["variant"]),
        )
    else:
        size = say("by {percent} %", percent=number(100 * abs(deaths["ratio"] - 1)))
    if deaths["difference"] < 0:
        return say("expected deaths {place} fall {size}", place=place, size=size) + price
    if variant["cost_per_year"] is None:
        return say("expected deaths {place} rise {size}", place=place, size=size)
    return say(
        "expected deaths {place} rise {size}, so its cost avoids no death there", place=place, size=size
    )


def _rises_elsewhere(name: str, variant: Data) -> bool:
    others = (one["expected_deaths_per_year"] for key, one in variant["results"].items() if key != name)
    return any(deaths and (deaths["difference"] or 0) > 0 for deaths in others)


def _new_lead(pair: Data, led_before: bool) -> str:
    both = {"lower": pair["lower"], "higher": pair["higher"]}
    verdict = verdict_words(pair["verdict"])
    if not led_before:
        return say("{lower} now leads {higher} ({verdict})", verdict=verdict, **both)
    if pair["verdict"] == "sensitivity-study":
        return say("the lead of {lower} over {higher} now needs a sensitivity study", **both)
    return say("the lead of {lower} over {higher} is now {verdict}", verdict=verdict, **both)


def _verdicts(variant: Data) -> list[str]:
    """Only those that differ from the base's. With a tunnel, its categories decide, and not the routes."""
    before = {(one["lower"], one["higher"]): one["verdict"] for one in variant["base_comparisons"]}
    parts = [
        _new_lead(one, (one["lower"], one["higher"]) in before)
        for one in variant["comparisons"]
        if before.get((one["lower"], one["higher"])) != one["verdict"] and not variant["tunnels"]
    ]
    if len(parts) > MAX_NAMED:
        parts = [say("the verdicts of {count} pairs of routes change", count=len(parts))]
    for name, tunnel in variant["tunnels"].items():
        old, new = tunnel["base"] or {}, tunnel["variant"]
        if new["exceeds_threshold"] != old.get("exceeds_threshold"):
            parts.append(
                say("{name} is now over its threshold", name=name)
                if new["exceeds_threshold"]
                else say("{name} is now under its threshold", name=name)
            )
        if new["lowest"] and new["lowest"] != old.get("lowest"):
            parts.append(
                say(
                    "the category of least risk for {name} becomes {category}",
                    name=name,
                    category=new["lowest"],
                )
            )
    for name, site in variant["sites"].items():
        if site["mmr"]["base"] != site["mmr"]["variant"]:
            parts.append(
                say(
                    "{name} moves to {cell} on the MMR grid",
                    name=name,
                    cell=cell_words(site["mmr"]["variant"]),
                )
            )
    for name, result in variant["results"].items():
        for line, ratio in result["highest_ratio_to_lines"].items():
            if (ratio["variant"] > 1) != ((ratio["base"] or 0) > 1):
                parts.append(
                    say("{name} now exceeds the line {line}", name=name, line=line)
                    if ratio["variant"] > 1
                    else say("{name} now meets the line {line}", name=name, line=line)
                )
    return parts
