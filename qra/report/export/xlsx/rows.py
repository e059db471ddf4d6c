"""The nested parts of the summary as flat records, one function for each sheet of the workbook."""

from collections.abc import Iterator, Mapping
from typing import Any

from qra.core.language import term, translated
from qra.report.tables.bowties import event_results, heading
from qra.report.text.library_names import bowtie_namer, initiator_name
from qra.report.text.table import Data

Rows = Iterator[dict[Any, Any]]  # by column: see headers.py
_BY_NAME = ("frequency_of_at_least_per_year", "individual_risk_per_year", "other_criteria")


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
        elif not any(isinstance(item, Mapping) for item in value):
            found[under + key] = "; ".join(map(translated, value)) or None
    return found


def only(data: Data, *keys: str) -> dict[str, Any]:
    return flat({key: data[key] for key in keys if key in data})


def leaves(value: Any, key: str = "") -> Rows:
    """Each single value under its path, as a study file spells it."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from leaves(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from leaves(item, f"{key}[{index}]")
    elif value is not None:
        yield {"key": key, "setting": value}


def totals(summary: Data) -> Rows:
    deaths = [f"{who}expected_deaths_per_year" for who in ("", "users_", "residents_")]
    keys = ["kind", "mode", "length_m", *deaths, "max_deaths", "risk_averse_measure", "worst_kilometre"]
    for name, result in summary["results"].items():
        yield {"name": name} | only(result, *keys, "length_share_holding_half")
    for name, result in summary["sums"].items():
        yield {"name": name, "kind": "sum"} | only(result, *keys, "of")


def outcomes(summary: Data) -> Rows:
    for name, result in summary["results"].items():
        for outcome, figures in result["outcomes"].items():
            total = result["expected_deaths_per_year"]
            share = figures["expected_deaths_per_year"] / total if total else None
            yield {"name": name, "outcome": outcome} | figures | {"share": share}


def criteria(summary: Data) -> Rows:
    for name, result in summary["results"].items():
        for line, assessment in result["criteria"].items():
            yield {"name": name, "line": line} | flat(assessment)


def receptor_totals(summary: Data) -> Rows:
    for name, result in (summary["results"] | summary["sums"]).items():
        for receptor, risk in result["individual_risk_per_year"].items():
            yield {"name": name, "receptor": receptor, "individual_risk_per_year": risk}


def stretches(summary: Data) -> Rows:
    for name, result in summary["results"].items():
        for rank, stretch in enumerate(result.get("worst_stretches", ()), 1):
            yield {"name": name, "rank": rank} | flat(stretch)


def pll_by_layer(summary: Data) -> Rows:
    for name, result in summary["results"].items():
        if found := result.get("bearers"):
            yield {"name": name, "layer": None} | flat(found, "layers")
            for layer, figures in found["layers"].items():
                yield {"name": name, "layer": layer} | figures | result["population"].get(layer, {})


def population(summary: Data) -> Rows:
    return ({"layer": name} | layer for name, layer in summary["population"].items())


def tunnels(summary: Data) -> Rows:
    apart = ("categories", "barred_from", "outcomes", "lorry_fires", "sheet", "road_users", "conclusion")
    return ({"tunnel": name} | flat(tunnel, *apart, "escort") for name, tunnel in summary["tunnels"].items())


def tunnel_sheets(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for row in leaves(tunnel["sheet"] | {key: tunnel[key] for key in ("escort", "barred_from")}):
            yield {"tunnel": name} | row


def road_users(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for route, periods in tunnel["road_users"].items():
            for period, users in periods.items():
                yield {"tunnel": name, "route": route, "period": period} | users


def tunnel_outcomes(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for key in ("outcomes", "lorry_fires"):
            for outcome, figures in tunnel[key].items():
                yield {"tunnel": name, "outcome": outcome, "ordinary_lorry": key == "lorry_fires"} | figures


def categories(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for letter, category in tunnel["categories"].items():
            row = {"tunnel": name, "category": letter} | flat(category, "vehicles_per_year", *_BY_NAME)
            yield row | {(key, own): value for key in _BY_NAME for own, value in category[key].items()}


def category_traffic(summary: Data) -> Rows:
    for name, tunnel in summary["tunnels"].items():
        for letter, category in tunnel["categories"].items():
            ways = category["vehicles_per_year"]
            for cargo in dict.fromkeys(cargo for some in ways.values() for cargo in some):
                vehicles = {f"vehicles_per_year.{way}": some.get(cargo) for way, some in ways.items()}
                yield {"tunnel": name, "category": letter, "cargo": cargo} | vehicles


def sites(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        people = {("on_site_people", layer): count for layer, count in site["on_site"]["people"].items()}
        own = flat(site["on_site"], "people", under="on_site.")
        yield {"site": name} | only(site, "mmr") | own | people | flat(site["aircraft"], under="aircraft.")


def _phenomenon(name: str, phenomenon: Data) -> dict[str, Any]:
    return {"site": name, "equipment": phenomenon["equipment"], "outcome": phenomenon["effect"]}


def accidents(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        for accident in site["accidents"]:
            yield _phenomenon(name, accident) | flat(accident, "name", "effect")


def zones(summary: Data) -> Rows:
    keys = ("kinetics", "frequency_per_year", "probability_class", "leaves_site")
    for name, site in summary["sites"].items():
        for phenomenon in site["phenomena"]:
            for kind, reaches in (phenomenon["zones"] or {None: {}}).items():
                from_edge = {"from_edge": phenomenon["measured_from"] == "edge", "kind": kind}
                yield _phenomenon(name, phenomenon) | only(phenomenon, *keys) | from_edge | reaches


def domino(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        for equipment, found in site["domino"].items():
            row = {"site": name, "equipment": equipment}
            for initiator in found["struck_by"]:
                figures = only(initiator, "frequency_per_year", "counted")
                yield row | {"struck_by": initiator_name(initiator["name"])} | figures
            added = {"added_per_year": sum(found["added_per_year"].values())}
            yield row | added | only(found, "through_chains_per_year")


def left_out(summary: Data) -> Rows:
    return ({"site": name} | cause for name, site in summary["sites"].items() for cause in site["left_out"])


def site_receptors(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        for receptor, ranking in site["receptors"].items():
            for scenario in ranking:
                yield {"site": name, "receptor": receptor, "scenario": scenario["name"]} | flat(
                    scenario, "name"
                )


def safety_measures(summary: Data) -> Rows:
    for name, site in summary["sites"].items():
        for measure in site["safety_measures"]:
            row = {"site": name, "barrier": measure["name"]} | flat(
                measure, "name", "parts", "acts_on", "meets"
            )
            row |= {("meets", term(key)): value for key, value in measure["meets"].items()}
            yield row | flat({"kinds": list(map(term, measure["kinds"]))})


def _scenarios(summary: Data) -> Iterator[tuple[dict[str, Any], Data]]:
    for name, site in summary["sites"].items():
        for scenario in site["apr"]["scenarios"] if site["apr"] else ():
            yield {"site": name, "scenario": scenario["id"]}, scenario


def _barriers(part: Data) -> dict[str, Any]:
    keys = ("barriers", "proposed_barriers")
    return flat(
        {key: [f"{barrier['name'] or '?'} (÷{barrier['factor']:g})" for barrier in part[key]] for key in keys}
    )


def apr(summary: Data) -> Rows:
    keys = ("equipment", "feared_event", "phenomenon", "kinetics", "formula")
    for row, scenario in _scenarios(summary):
        stages = only(scenario, "potential", "residual", "improved", "detailed_study")
        yield row | only(scenario, *keys) | _barriers(scenario) | stages


def apr_causes(summary: Data) -> Rows:
    for row, scenario in _scenarios(summary):
        for entry in scenario["causes"]:
            stages = {f"{key}.frequency_per_year": own for key, own in entry["frequency_per_year"].items()}
            cause = {"label": entry["label"], "cause": entry["name"], "from_scenario": entry["scenario"]}
            yield row | cause | _barriers(entry) | stages


def _bowtie_results(summary: Data) -> Iterator[tuple[Data, dict[str, Any], str, Data]]:
    for case in summary["bowties"]:
        for kind, name, result in event_results(case):
            yield case, {"bowtie": heading(case), "event": name}, kind, result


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
        parts = [(kind, name, part) for key, kind in kinds.items() for name, part in case[key].items()]
        parts += [
            ("branch", name, fork | {"probability": share})
            for fork in case["branches"]
            for name, share in fork["probabilities"].items()
        ]
        shown = bowtie_namer(case)
        for kind, name, part in parts:
            chance = part.get("probability") or part.get("failure_probability") or part.get("beta")
            yield (
                {"bowtie": heading(case), "part": shown(name), "kind": kind}
                | only(part, "rate", "rate_unit", "frequency")
                | ({"unit": case["unit"]} if "frequency" in part else {})
                | flat(chance, under="probability.")
                | only(part, "source", "status")
            )


def bowtie_paths(summary: Data) -> Rows:
    for case in summary["bowties"]:
        shown = bowtie_namer(case)
        for path in case["paths"]:
            yield {
                "bowtie": heading(case),
                "event": shown(path["central_event"]),
                "path": " · ".join(map(shown, path["steps"])),
                "outcome": path["effect"],
                "frequency": path["frequency"],
                "unit": case["unit"],
            }


def cut_sets(summary: Data) -> Rows:
    for case, row, _, result in _bowtie_results(summary):
        shown = bowtie_namer(case)
        for cut_set in result["cut_sets"] or ():
            events = " · ".join(map(shown, cut_set["events"]))
            frequency = {"frequency": cut_set["frequency"], "unit": case["unit"]}
            yield row | {"cut_set": events} | frequency | only(cut_set, "share")


def importance(summary: Data) -> Rows:
    for case, row, _, result in _bowtie_results(summary):
        shown = bowtie_namer(case)
        for name, measures in result["importance"].items():
            # The worth is infinite if nothing happens without that part.
            endless = measures["risk_reduction_worth"] is None and result["frequency"]
            worth = {"risk_reduction_worth": float("inf")} if endless else {}
            yield row | {"part": shown(name)} | measures | worth


def confrontation(summary: Data) -> Rows:
    keys = ("rate", "f_class", "generic_classes", "finding", "uncertainty")
    for case in summary["bowties"]:
        shown = bowtie_namer(case)
        for name, event in case["confrontation"].items():
            row = {"bowtie": heading(case), "event": shown(name), "cause": None, "rate_unit": event["unit"]}
            yield row | only(event, *keys)
            for cause in event["causes"]:
                yield row | {"cause": "; ".join(map(shown, cause["events"]))} | only(cause, *keys)


def sensitivity(summary: Data) -> Rows:
    for pair in summary["sensitivity"]:
        for factor in pair["factors"]:
            row = only(pair, "tunnel", "lower", "higher", "ratio", "verdict", "two_together")
            is_shift = {"is_shift": factor["kind"] == "probit_shift"}
            yield row | {"factor": factor["name"]} | is_shift | flat(factor, "name", "kind")


def _uncertain(summary: Data, key: str) -> Any:
    return (summary["uncertainty"] or {}).get(key, {})


def uncertain_results(summary: Data) -> Rows:
    return ({"name": name} | flat(result, "sobol") for name, result in _uncertain(summary, "results").items())


def uncertain_ratios(summary: Data) -> Rows:
    return (flat(pair, "sobol") for pair in _uncertain(summary, "comparisons"))


def parameters(summary: Data) -> Rows:
    return ({"parameter": name} | parameter for name, parameter in _uncertain(summary, "parameters").items())


def sobol(summary: Data) -> Rows:
    spreads = [({"name": name}, result) for name, result in _uncertain(summary, "results").items()]
    spreads += [(only(pair, "lower", "higher"), pair) for pair in _uncertain(summary, "comparisons")]
    for row, spread in spreads:
        for name, index in spread["sobol"].items():
            indices = {"parameter": name, "first_order": index["first_order"], "total_index": index["total"]}
            yield dict.fromkeys(("name", "lower", "higher")) | row | indices


def variants(summary: Data) -> Rows:
    keys = ("status", "expected_deaths_per_year", "difference_is_resolved", "cost_per_death_avoided")
    for key, variant in summary["variants"].items():
        cost = only(variant, "cost_per_year", "currency")
        for name, result in variant["results"].items():
            yield {"variant": key, "name": name} | only(result, *keys) | cost
        for name, tunnel in variant["tunnels"].items():
            for letter, result in tunnel["categories"].items():
                yield {"variant": key, "tunnel": name, "category": letter} | flat(result) | cost


def variant_receptors(summary: Data) -> Rows:
    for key, variant in summary["variants"].items():
        for name, result in variant["results"].items():
            for receptor, risk in result["individual_risk_per_year"].items():
                row = {"variant": key, "name": name, "receptor": receptor}
                yield row | flat(risk, under="individual_risk_per_year.")


def variant_verdicts(summary: Data) -> Rows:
    for key, variant in summary["variants"].items():
        row = {"variant": key}
        yield from (row | pair for pair in variant["comparisons"])
        for name, result in variant["results"].items():
            for line, ratio in result["highest_ratio_to_lines"].items():
                yield row | {"name": name, "line": line} | flat(ratio, under="highest_ratio.")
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
    return (only(file, "file", "bytes", "sha256") for file in summary["inputs"])


def software(summary: Data) -> Rows:
    versions = {"qra": summary["qra_version"], **summary["software"]} | only(summary, "library_sha256")
    return ({"software": name, "version": version} for name, version in versions.items())


def warnings(summary: Data) -> Rows:
    return ({"warning": warning} for warning in summary["warnings"])


def conclusion(summary: Data) -> Rows:
    parts = [summary, *summary["tunnels"].values(), *summary["sites"].values()]
    sentences = [summary["title"], *(sentence for part in parts for sentence in part["conclusion"])]
    return ({"conclusion": sentence} for sentence in dict.fromkeys(sentences))
