"""The nested parts of the summary as flat records, one function for each sheet of the workbook."""

from collections.abc import Iterator, Mapping
from typing import Any

from qra.core.language import term
from qra.report.tables.bowties import heading, results_of, step_words
from qra.report.tables.text_table import Data
from qra.report.text.library_names import names_in, strike_name

Rows = Iterator[dict[Any, Any]]  # by column: see workbook_words.py


def flat(data: Data | None, *without: str, under: str = "") -> dict[str, Any]:
    """Nested keys are joined by dots, and lists of names by semicolons. Lists of records are left out."""
    found: dict[str, Any] = {}
    for key, value in (data or {}).items():
        if key in without:
            continue
        if isinstance(value, Mapping):
            found |= flat(value, *without, under=f"{under}{key}.")
        elif not isinstance(value, list | tuple):
            found[under + key] = value
        elif not any(isinstance(one, Mapping) for one in value):
            found[under + key] = "; ".join(map(str, value)) or None
    return found


def only(data: Data, *keys: str) -> dict[str, Any]:
    return flat({key: data[key] for key in keys if key in data})


def leaves(value: Any, key: str = "") -> Rows:
    """Each single value under its path, as a study file spells it."""
    if isinstance(value, Mapping):
        for name, one in value.items():
            yield from leaves(one, f"{key}.{name}" if key else name)
    elif isinstance(value, list | tuple):
        for index, one in enumerate(value):
            yield from leaves(one, f"{key}[{index}]")
    elif value is not None:
        yield {"key": key, "setting": value}


def totals(summary: Data) -> Rows:
    deaths = [f"{who}expected_deaths_per_year" for who in ("", "users_", "residents_")]
    keys = ["kind", "mode", "length_m", *deaths, "max_deaths", "risk_averse_measure", "worst_kilometre"]
    for name, one in summary["results"].items():
        yield {"name": name} | only(one, *keys, "length_share_holding_half")
    for name, one in summary["sums"].items():
        yield {"name": name, "kind": "sum"} | only(one, *keys, "of")


def outcomes(summary: Data) -> Rows:
    for name, result in summary["results"].items():
        for outcome, one in result["outcomes"].items():
            total = result["expected_deaths_per_year"]
            share = one["expected_deaths_per_year"] / total if total else None
            yield {"name": name, "outcome": outcome} | one | {"share": share}


def criteria(summary: Data) -> Rows:
    for name, result in summary["results"].items():
        for line, one in result["criteria"].items():
            yield {"name": name, "line": line} | flat(one)


def receptor_totals(summary: Data) -> Rows:
    for name, result in (summary["results"] | summary["sums"]).items():
        for receptor, risk in result["individual_risk_per_year"].items():
            yield {"name": name, "receptor": receptor, "individual_risk_per_year": risk}


def stretches(summary: Data) -> Rows:
    for name, result in summary["results"].items():
        for rank, one in enumerate(result.get("worst_stretches", ()), 1):
            yield {"name": name, "rank": rank} | flat(one)


def bearers(summary: Data) -> Rows:
    for name, result in summary["results"].items():
        if found := result.get("bearers"):
            yield {"name": name, "layer": None} | flat(found, "layers")
            for layer, one in found["layers"].items():
                yield {"name": name, "layer": layer} | one | result["population"].get(layer, {})


def population(summary: Data) -> Rows:
    return ({"layer": name} | one for name, one in summary["population"].items())


def tunnels(summary: Data) -> Rows:
    apart = ("categories", "barred_from", "outcomes", "lorry_fires", "sheet", "road_users", "conclusion")
    return ({"tunnel": name} | flat(one, *apart, "escort") for name, one in summary["tunnels"].items())


def tunnel_sheets(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for one in leaves(tunnel["sheet"] | {key: tunnel[key] for key in ("escort", "barred_from")}):
            yield {"tunnel": name} | one


def road_users(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for route, periods in tunnel["road_users"].items():
            for period, one in periods.items():
                yield {"tunnel": name, "route": route, "period": period} | one


def tunnel_outcomes(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for key in ("outcomes", "lorry_fires"):
            for outcome, one in tunnel[key].items():
                yield {"tunnel": name, "outcome": outcome, "ordinary_lorry": key == "lorry_fires"} | one


def categories(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for letter, one in tunnel["categories"].items():
            row = {"tunnel": name, "category": letter} | flat(one, "vehicles_per_year", *_BY_NAME)
            yield row | {(key, own): value for key in _BY_NAME for own, value in one[key].items()}


_BY_NAME = ("frequency_of_at_least_per_year", "individual_risk_per_year", "other_criteria")


def category_traffic(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for letter, one in tunnel["categories"].items():
            ways = one["vehicles_per_year"]
            for cargo in dict.fromkeys(cargo for some in ways.values() for cargo in some):
                vehicles = {f"vehicles_per_year.{way}": some.get(cargo) for way, some in ways.items()}
                yield {"tunnel": name, "category": letter, "cargo": cargo} | vehicles


def sites(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        people = {("on_site_people", layer): count for layer, count in site["on_site"]["people"].items()}
        own = flat(site["on_site"], "people", under="on_site.")
        yield {"site": name} | only(site, "mmr") | own | people | flat(site["aircraft"], under="aircraft.")


def _phenomenon(name: str, one: Data) -> dict[str, Any]:
    return {"site": name, "equipment": one["equipment"], "outcome": one["effect"]}


def accidents(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        for one in site["accidents"]:
            yield _phenomenon(name, one) | flat(one, "name", "effect")


def zones(summary: Data) -> Rows:
    keys = ("kinetics", "frequency_per_year", "probability_class", "leaves_site")
    for name, site in summary["sites"].items():
        for one in site["phenomena"]:
            for kind, reaches in (one["zones"] or {None: {}}).items():
                from_edge = {"from_edge": one["measured_from"] == "edge", "kind": kind}
                yield _phenomenon(name, one) | only(one, *keys) | from_edge | reaches


def domino(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        for equipment, found in site["domino"].items():
            row = {"site": name, "equipment": equipment}
            for one in found["struck_by"]:
                yield (
                    row | {"struck_by": strike_name(one["name"])} | only(one, "frequency_per_year", "counted")
                )
            yield row | {"added_per_year": sum(found["added_per_year"].values())} | only(found, _CHAINS)


_CHAINS = "through_chains_per_year"


def left_out(summary: Data) -> Rows:
    return ({"site": name} | one for name, site in summary["sites"].items() for one in site["left_out"])


def site_receptors(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        for receptor, ranking in site["receptors"].items():
            for one in ranking:
                yield {"site": name, "receptor": receptor, "scenario": one["name"]} | flat(one, "name")


def safety_measures(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        for one in site["safety_measures"]:
            row = {"site": name, "barrier": one["name"]} | flat(one, "name", "parts", "acts_on", "meets")
            row |= {("meets", term(key)): value for key, value in one["meets"].items()}
            yield row | flat({"kinds": list(map(term, one["kinds"]))})


def _scenarios(summary: Data) -> Iterator[tuple[dict[str, Any], Data]]:
    for name, site in summary["sites"].items():
        for one in site["apr"]["scenarios"] if site["apr"] else ():
            yield {"site": name, "scenario": one["id"]}, one


def _barriers(part: Data) -> dict[str, Any]:
    keys = ("barriers", "proposed_barriers")
    return flat({key: [f"{one['name'] or '?'} (÷{one['factor']:g})" for one in part[key]] for key in keys})


def apr(summary: Data) -> Rows:
    keys = ("equipment", "feared_event", "phenomenon", "kinetics", "formula")
    for row, one in _scenarios(summary):
        stages = only(one, "potential", "residual", "improved", "detailed_study")
        yield row | only(one, *keys) | _barriers(one) | stages


def apr_causes(summary: Data) -> Rows:
    for row, scenario in _scenarios(summary):
        for one in scenario["causes"]:
            stages = {f"{key}.frequency_per_year": own for key, own in one["frequency_per_year"].items()}
            cause = {"label": one["label"], "cause": one["name"], "from_scenario": one["scenario"]}
            yield row | cause | _barriers(one) | stages


def _bowtie_results(summary: Data) -> Iterator[tuple[Data, dict[str, Any], str, Data]]:
    for case in summary["bowties"]:
        for kind, name, result in results_of(case):
            yield case, {"bowtie": heading(case), "event": names_in(case)(name)}, kind, result


def bowtie_frequencies(summary: Data) -> Rows:
    for case, row, kind, result in _bowtie_results(summary):
        row |= {"kind": kind, "frequency": result["frequency"], "unit": case["unit"]}
        keys = ("yearly_probability", "class", "f_class", "minimal_cut_sets")
        yield row | only(result, *keys) | flat(result["semi_quantitative"])


def bowtie_inputs(summary: Data) -> Rows:
    kinds = {
        "causes": "cause",
        "barriers": "barrier",
        "conditions": "condition",
        "common_causes": "common cause",
    }
    for case in summary["bowties"]:
        parts = [(kind, name, one) for key, kind in kinds.items() for name, one in case[key].items()]
        parts += [
            ("branch", name, fork | {"probability": share})
            for fork in case["branches"]
            for name, share in fork["probabilities"].items()
        ]
        for kind, name, one in parts:
            chance = one.get("probability") or one.get("failure_probability") or one.get("beta")
            yield (
                {"bowtie": heading(case), "part": names_in(case)(name), "kind": kind}
                | only(one, "rate", "rate_unit", "frequency")
                | ({"unit": case["unit"]} if "frequency" in one else {})
                | flat(chance, under="probability.")
                | only(one, "source", "status")
            )


def bowtie_paths(summary: Data) -> Rows:
    for case in summary["bowties"]:
        shown = names_in(case)
        for one in case["paths"]:
            yield {
                "bowtie": heading(case),
                "event": shown(one["central_event"]),
                "path": " · ".join(step_words(case, step) for step in one["steps"]),
                "outcome": one["effect"],
                "frequency": one["frequency"],
                "unit": case["unit"],
            }


def cut_sets(summary: Data) -> Rows:
    for case, row, _, result in _bowtie_results(summary):
        for one in result["cut_sets"] or ():
            events = " · ".join(step_words(case, step) for step in one["events"])
            yield (
                row
                | {"cut_set": events, "frequency": one["frequency"], "unit": case["unit"]}
                | only(one, "share")
            )


def importance(summary: Data) -> Rows:
    for case, row, _, result in _bowtie_results(summary):
        for name, one in result["importance"].items():
            # No finite worth, where nothing happens without that part.
            endless = one["risk_reduction_worth"] is None and result["frequency"]
            worth = {"risk_reduction_worth": float("inf")} if endless else {}
            yield row | {"part": names_in(case)(name)} | one | worth


def confrontation(summary: Data) -> Rows:
    keys = ("rate", "f_class", "generic_classes", "finding", "uncertainty")
    for case in summary["bowties"]:
        shown = names_in(case)
        for name, event in case["confrontation"].items():
            row = {"bowtie": heading(case), "event": shown(name), "cause": None, "rate_unit": event["unit"]}
            yield row | only(event, *keys)
            for one in event["causes"]:
                yield row | {"cause": "; ".join(map(shown, one["events"]))} | only(one, *keys)


def sensitivity(summary: Data) -> Rows:
    for pair in summary["sensitivity"]:
        for one in pair["factors"]:
            row = only(pair, "tunnel", "lower", "higher", "ratio", "verdict", "two_together")
            is_shift = {"is_shift": one["kind"] == "probit_shift"}
            yield row | {"factor": one["name"]} | is_shift | flat(one, "name", "kind")


def _uncertain(summary: Data, key: str) -> Any:
    return (summary["uncertainty"] or {}).get(key, {})


def uncertain_results(summary: Data) -> Rows:
    return ({"name": name} | flat(one, "sobol") for name, one in _uncertain(summary, "results").items())


def uncertain_ratios(summary: Data) -> Rows:
    return (flat(one, "sobol") for one in _uncertain(summary, "comparisons"))


def parameters(summary: Data) -> Rows:
    return ({"parameter": name} | one for name, one in _uncertain(summary, "parameters").items())


def sobol(summary: Data) -> Rows:
    spreads = [({"name": name}, one) for name, one in _uncertain(summary, "results").items()]
    spreads += [(only(one, "lower", "higher"), one) for one in _uncertain(summary, "comparisons")]
    for row, spread in spreads:
        for name, one in spread["sobol"].items():
            indices = {"parameter": name, "first_order": one["first_order"], "total_index": one["total"]}
            yield dict.fromkeys(("name", "lower", "higher")) | row | indices


def variants(summary: Data) -> Rows:
    keys = ("status", "expected_deaths_per_year", "difference_is_resolved", "cost_per_death_avoided")
    for key, variant in summary["variants"].items():
        cost = only(variant, "cost_per_year", "currency")
        for name, one in variant["results"].items():
            yield {"variant": key, "name": name} | only(one, *keys) | cost
        for name, tunnel in variant["tunnels"].items():
            for letter, one in tunnel["categories"].items():
                yield {"variant": key, "tunnel": name, "category": letter} | flat(one) | cost


def variant_receptors(summary: Data) -> Rows:
    for key, variant in summary["variants"].items():
        for name, result in variant["results"].items():
            for receptor, one in result["individual_risk_per_year"].items():
                row = {"variant": key, "name": name, "receptor": receptor}
                yield row | flat(one, under="individual_risk_per_year.")


def variant_verdicts(summary: Data) -> Rows:
    for key, variant in summary["variants"].items():
        row = {"variant": key}
        yield from (row | one for one in variant["comparisons"])
        for name, result in variant["results"].items():
            for line, one in result["highest_ratio_to_lines"].items():
                yield row | {"name": name, "line": line} | flat(one, under="highest_ratio.")
        for name, tunnel in variant["tunnels"].items():
            standing = tunnel["variant"]
            yield row | {"tunnel": name, "lowest_category": standing["lowest"]} | flat(standing, "lowest")
        for name, site in variant["sites"].items():
            for scenario, cells in {None: site["mmr"], **site["accidents_that_move"]}.items():
                yield row | {"site": name, "scenario": scenario} | flat(cells, under="mmr.")


def convergence(summary: Data) -> Rows:
    for name, changes in (summary["convergence"] or {}).get("relative_changes", {}).items():
        yield {"name": name} | flat(changes, under="change.")


def inputs(summary: Data) -> Rows:
    return (only(one, "file", "bytes", "sha256") for one in summary["inputs"])


def software(summary: Data) -> Rows:
    versions = {
        "qra": summary["qra_version"],
        **summary["software"],
        "library_sha256": summary["library_sha256"],
    }
    return ({"software": name, "version": one} for name, one in versions.items())
