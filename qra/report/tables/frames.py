"""The results as DataFrames, for the CSV files and for Python. Their columns are never translated."""

from collections.abc import Iterable
from dataclasses import asdict, fields

import pandas as pd

from qra.analysis.run import Run
from qra.decision.compare import Comparison
from qra.decision.sampling import PERCENTILES
from qra.report.summary.contributions import profile_table
from qra.report.summary.run import summarise
from qra.report.summary.sites import summarise_accidents
from qra.risk.fn_curve import FNCurve


def _curves(keys: list[str], curves: Iterable[tuple[tuple[str, ...], FNCurve]]) -> pd.DataFrame:
    rows = [(*labels, *step) for labels, curve in curves for step in zip(*curve.steps, strict=True)]
    table = pd.DataFrame(rows, columns=[*keys, "deaths", "frequency_per_year"])
    return table.astype({"deaths": float, "frequency_per_year": float})


def fn_totals(run: Run) -> pd.DataFrame:
    return _curves(["name"], (((name,), run.curves[name]) for name in run.curves))


def fn_by_outcome(run: Run) -> pd.DataFrame:
    curves = (
        ((name, effect), curve)
        for name, result in run.societal.items()
        for effect, curve in zip(run.study.sources[name].effects, result.risk.by_effect, strict=True)
    )
    return _curves(["name", "outcome"], curves)


def fn_worst_kilometre(run: Run) -> pd.DataFrame:
    windows = {name: result.worst_kilometre for name, result in run.societal.items()}
    return _curves(["name"], (((name,), window.curve) for name, window in windows.items() if window))


def fn_categories(run: Run) -> pd.DataFrame:
    curves = []
    for name, dossier in run.dossiers.items():
        curves += [
            ((name, "", "intrinsic"), dossier.intrinsic.curve),
            ((name, "", "lorry fires"), dossier.lorry_fires),
        ]
        for key, category in dossier.categories.items():
            curves += [
                ((name, key, "in tunnel"), category.in_tunnel.curve),  # not translated
                ((name, key, "total"), category.total.curve),
            ]
    return _curves(["tunnel", "category", "part"], curves)


def profile(run: Run) -> pd.DataFrame:
    return profile_table(run.study, run.contributions)


def fn_bands(run: Run) -> pd.DataFrame:
    rows = []
    if found := run.uncertainty:
        for name, band in found.bands.items():
            rows += [(name, *row) for row in zip(found.deaths, *band, strict=True) if row[-1]]
    return pd.DataFrame(rows, columns=["name", "deaths", *(f"p{level}_per_year" for level in PERCENTILES)])


def accidents(run: Run) -> pd.DataFrame:
    keys = ["equipment", "effect", "frequency_per_year", "probability_class"]
    keys += ["gravity", "mmr", "kinetics", "kind"]
    rows = [
        [name, *(accident[key] for key in keys), *accident["people"].values()]
        for name in run.hazards
        for accident in summarise_accidents(run.hazards[name])
    ]
    return pd.DataFrame(rows, columns=["name", *keys, "people_in_sels", "people_in_sel", "people_in_sei"])


def totals(run: Run) -> pd.DataFrame:
    columns = ["kind", "length_m", "expected_deaths_per_year", "max_deaths", "risk_averse_measure"]
    rows = [{"name": name} | result for name, result in summarise(run)["results"].items()]
    return pd.DataFrame(rows, columns=["name", *columns]).astype(dict.fromkeys(columns[1:], float))


def outcomes(run: Run) -> pd.DataFrame:
    results = summarise(run)["results"]
    rows = [
        {"name": name, "outcome": effect} | outcome
        for name in results
        for effect, outcome in results[name]["outcomes"].items()
    ]
    return pd.DataFrame(rows).astype({"expected_deaths_per_year": float, "max_deaths": float})


def comparisons(run: Run) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, run.comparisons), columns=[field.name for field in fields(Comparison)])


def criteria(run: Run) -> pd.DataFrame:
    rows = [
        {"name": name, "criterion": line} | assessment | (assessment["stretch"] or {})
        for name, result in summarise(run)["results"].items()
        for line, assessment in result["criteria"].items()
    ]
    figures = ["highest_ratio", "at_deaths", "start_m", "end_m"]
    figures += ["margin_area_deaths_per_year", "excess_area_decades2"]
    return pd.DataFrame(rows, columns=["name", "criterion", *figures]).astype(dict.fromkeys(figures, float))


def receptors(run: Run) -> pd.DataFrame:
    rows = [
        (name, receptor, effect, risk.killed[row, column], risk.reached[row, column])
        for name, risk in run.receptors.items()
        for row, receptor in enumerate(run.study.receptors)
        for column, effect in enumerate(run.study.sources[name].effects)
    ]
    return pd.DataFrame(
        rows, columns=["name", "receptor", "outcome", "individual_risk_per_year", "reached_per_year"]
    )
