"""The tables of the variants, as text, from their summary."""

from qra.core.language import say, term
from qra.report.text.numbers import join_with_and, labelled, number
from qra.report.text.sites import cell_words
from qra.report.text.table import Data, Table
from qra.report.text.variants import money, verdict_words

MAX_RECEPTORS = 20


def _headers() -> list[str]:
    return [say("Base"), say("Variant"), say("Difference"), say("Ratio")]


def _cells(pair: Data | None) -> list[str]:
    if pair is None:
        return ["–"] * len(_headers())
    change = pair["difference"]
    sign = "+" if change and change > 0 else ""
    return [number(pair["base"]), number(pair["variant"]), sign + number(change), number(pair["ratio"])]


def _price(result: Data, variant: Data) -> str:
    deaths = result["expected_deaths_per_year"]
    if not result.get("difference_is_resolved", True):
        return say("unresolved")
    if result["cost_per_death_avoided"] is not None:
        return money(result["cost_per_death_avoided"], variant)
    if variant["cost_per_year"] is None or not deaths or deaths["difference"] is None:
        return "–"
    if deaths["difference"] > 0:
        return say("risk rises")
    return "–" if deaths["difference"] else say("none avoided")


def variants_table(variants: Data) -> Table:
    """The expected deaths with each variant. It has no rows if there is no population."""
    rows = []
    for key, variant in variants.items():
        for index, (name, result) in enumerate(variant["results"].items()):
            if deaths := result["expected_deaths_per_year"]:
                label = name if result["status"] == "kept" else f"{name} ({term(result['status'])})"
                rows.append(["" if index else key, label, *_cells(deaths), _price(result, variant)])
    headers = [say("Variant"), say("On"), say("Base"), say("With it"), say("Difference"), say("Ratio")]
    headers.append(say("Cost per death avoided"))
    note = say("Expected deaths per year.")
    if any(variant["cost_per_year"] is not None for variant in variants.values()):
        note += say(
            " Each row bears the variant's whole cost: routes are alternatives, and are not added up."
        )
    if any(row[-1] == say("unresolved") for row in rows):
        note += say(" Unresolved: the difference is within the calculation's own error.")
    if all(row[-1] == "–" for row in rows):
        headers, rows = headers[:-1], [row[:-1] for row in rows]
    return Table(say("Variants"), headers, range(2, len(headers)), rows, note)


def variant_details(variant: Data) -> list[Table]:
    tables = [
        _receptors(variant),
        _verdicts(variant),
        *(_tunnel(name, variant) for name in variant["tunnels"]),
    ]
    return [table for table in tables if table.rows]


def _receptors(variant: Data) -> Table:
    found = [
        (receptor, name, pair)
        for name, result in variant["results"].items()
        for receptor, pair in result["individual_risk_per_year"].items()
        if pair["base"] or pair["variant"]
    ]
    found.sort(key=lambda row: -abs(row[2]["difference"]))
    note = say("Individual risk per year, the largest changes first.")
    if len(found) > MAX_RECEPTORS:
        note += " " + say(
            "These are {shown} of {count}: all are in summary.json.", shown=MAX_RECEPTORS, count=len(found)
        )
    rows = [[receptor, name, *_cells(pair)] for receptor, name, pair in found[:MAX_RECEPTORS]]
    return Table(say("Receptors"), [say("Receptor"), say("From"), *_headers()], range(2, 6), rows, note)


def _lead(pair: Data | None) -> str:
    if pair is None:
        return "–"
    lead = (
        say("{lower} leads by a factor of {ratio}", lower=pair["lower"], ratio=number(pair["ratio"]))
        if pair["ratio"]
        else say("{lower} leads", lower=pair["lower"])
    )
    return labelled(lead, verdict_words(pair["verdict"]))


def _verdicts(variant: Data) -> Table:
    before = {
        frozenset((comparison["lower"], comparison["higher"])): comparison
        for comparison in variant["base_comparisons"]
    }
    rows = []
    for comparison in [] if variant["without_population_data"] else variant["comparisons"]:
        pair = frozenset((comparison["lower"], comparison["higher"]))
        rows.append([join_with_and(sorted(pair)), _lead(before.get(pair)), _lead(comparison)])
    for name, result in variant["results"].items():
        for line, ratio in result["highest_ratio_to_lines"].items():
            rows.append(
                [say("{name}: highest ratio to {line}", name=name, line=line), *map(number, ratio.values())]
            )
    for name, tunnel in variant["tunnels"].items():
        sides = [tunnel["base"] or {}, tunnel["variant"]]
        intrinsic = [number(side.get("intrinsic_expected_deaths_per_year")) for side in sides]
        rows.append([say("{name}: intrinsic risk, deaths per year", name=name), *intrinsic])
        if tunnel["categories"]:
            for key, words in (
                ("lowest", say("category of least risk")),
                ("ruled_out", say("categories ruled out")),
            ):
                rows.append([labelled(name, words), *(", ".join(side.get(key) or "–") for side in sides)])
    for name, site in variant["sites"].items():
        for what, cells in {say("MMR grid"): site["mmr"], **site["accidents_that_move"]}.items():
            rows.append(
                [labelled(name, what), *(cell_words(cell) if cell else "–" for cell in cells.values())]
            )
    return Table(say("Verdicts"), [say("Verdict"), *_headers()[:2]], range(0), rows)


def _tunnel(name: str, variant: Data) -> Table:
    rows = [
        [letter, *_cells(category["expected_deaths_per_year"]), _price(category, variant)]
        for letter, category in variant["tunnels"][name]["categories"].items()
    ]
    headers = [say("Category of {name}", name=name), *_headers(), say("Cost per death avoided")]
    return Table(name, headers, range(1, 6), rows, say("Expected deaths per year, on both routes together."))
