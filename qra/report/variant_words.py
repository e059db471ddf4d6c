"""One sentence for each variant, from its summary."""

from qra.report.bowtie_tables import Data
from qra.report.numbers import MOST_NAMED, and_list, number
from qra.report.site_words import CELL_WORDS

VERDICT_WORDS = {
    "significant": "significant",
    "sensitivity-study": "needs a sensitivity study",
    "not-significant": "not significant",
}


def money(amount: float, variant: Data) -> str:
    """Three significant digits: the deaths behind it are known no better."""
    size, word = next(
        (pair for pair in ((1e9, " billion"), (1e6, " million")) if amount >= 0.9995 * pair[0]), (1, "")
    )
    return f"{number(float(f'{amount / size:.3g}'))}{word} {variant['currency'] or ''}".strip()


def variant_sentences(variants: Data) -> list[str]:
    return [_sentence(one) for one in variants.values()]


def _sentence(variant: Data) -> str:
    if not variant["changes_results"]:
        return f"{variant['title']}: no result changes."
    if blind := variant["without_population_data"]:
        return f"{variant['title']}: no verdict, for lack of population data along {and_list(blind)}."
    parts = [text for name, one in variant["results"].items() if (text := _of_source(name, one, variant))]
    if len(parts) > MOST_NAMED + 1:
        parts = [*parts[:MOST_NAMED], f"{len(parts) - MOST_NAMED} others change too"]
    parts = parts or ["expected deaths do not change"]
    return f"{variant['title']}: {'; '.join([*parts, *_verdicts(variant)])}."


def _of_source(name: str, result: Data, variant: Data) -> str | None:
    deaths, place = (
        result["expected_deaths_per_year"],
        f"{'on' if result['kind'] == 'route' else 'for'} {name}",
    )
    if result["status"] == "added":
        return f"{name} is new" + (
            f", with {number(deaths['variant'])} expected deaths per year" if deaths else ""
        )
    cost = result["cost_per_death_avoided"]
    price = "" if cost is None else f", at {money(cost, variant)} per death avoided"
    if price and result["kind"] != "sum" and _rises_elsewhere(name, variant):
        price += " (before the rise elsewhere: a `sums` entry gives the net price)"
    if result["status"] == "removed":
        return f"{name} is removed{price}"
    if not deaths or not deaths["difference"]:
        return f"individual risk changes {place}" if result["individual_risk_changes"] else None
    if not result["difference_is_resolved"]:
        return f"expected deaths {place} change by less than the calculation resolves"
    if deaths["ratio"] is None or deaths["ratio"] >= 2:
        size = f"from {number(deaths['base'])} to {number(deaths['variant'])} per year"
    else:
        size = f"by {number(100 * abs(deaths['ratio'] - 1))} %"
    if deaths["difference"] < 0:
        return f"expected deaths {place} fall {size}{price}"
    wasted = "" if variant["cost_per_year"] is None else ", so its cost avoids no death there"
    return f"expected deaths {place} rise {size}{wasted}"


def _rises_elsewhere(name: str, variant: Data) -> bool:
    others = (one["expected_deaths_per_year"] for key, one in variant["results"].items() if key != name)
    return any(deaths and (deaths["difference"] or 0) > 0 for deaths in others)


def _verdicts(variant: Data) -> list[str]:
    """Only those that differ from the base's. With a tunnel, its categories decide, and not the routes."""
    before = {(one["lower"], one["higher"]): one["verdict"] for one in variant["base_comparisons"]}
    parts = [
        f"{one['lower']} now leads {one['higher']} ({VERDICT_WORDS[one['verdict']]})"
        if (one["lower"], one["higher"]) not in before
        else f"the lead of {one['lower']} over {one['higher']} "
        + ("now " if one["verdict"] == "sensitivity-study" else "is now ")
        + VERDICT_WORDS[one["verdict"]]
        for one in variant["comparisons"]
        if before.get((one["lower"], one["higher"])) != one["verdict"] and not variant["tunnels"]
    ]
    if len(parts) > MOST_NAMED:
        parts = [f"the verdicts of {len(parts)} pairs of routes change"]
    for name, tunnel in variant["tunnels"].items():
        old, new = tunnel["base"] or {}, tunnel["variant"]
        if new["exceeds_threshold"] != old.get("exceeds_threshold"):
            parts.append(f"{name} is now {'over' if new['exceeds_threshold'] else 'under'} its threshold")
        if new["lowest"] and new["lowest"] != old.get("lowest"):
            parts.append(f"the category of least risk for {name} becomes {new['lowest']}")
    for name, site in variant["sites"].items():
        if site["mmr"]["base"] != site["mmr"]["variant"]:
            parts.append(f"{name} moves to {CELL_WORDS[site['mmr']['variant']]} on the MMR grid")
    for name, result in variant["results"].items():
        for line, ratio in result["highest_ratio_to_lines"].items():
            if (ratio["variant"] > 1) != ((ratio["base"] or 0) > 1):
                parts.append(f"{name} now {'exceeds' if ratio['variant'] > 1 else 'meets'} the line {line}")
    return parts
