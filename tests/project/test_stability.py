"""What later releases must keep, and what the docs promise."""

import re
from pathlib import Path

import numpy as np
from pydantic import BaseModel

import qra
from qra.effects.models.registry import model_keys
from qra.library.substances import PROPERTIES
from qra.schema import bowties as bowtie_schema
from qra.schema import effects as effect_schema
from qra.schema import sites as site_schema
from qra.schema import study as schema
from qra.schema import tunnels as tunnel_schema
from qra.schema import uncertainty as uncertainty_schema
from tests.support.scenes import close, result

ROOT = Path(__file__).resolve().parents[2]


def test_a_study_of_format_1_opens():
    """By hand: density × area × mean lethality × mean presence, and the fair's chord."""
    results = qra.run(ROOT / "tests/formats/1.yaml")
    road = 1e-5 * 1e-3 * np.pi * 100**2 * 0.75 * 0.6 + 1e-8 * 2 * np.sqrt(100**2 - 20**2) * 100 * 0.1
    assert result(results, "road")["expected_deaths_per_year"] == close(road, 1e-4)
    assert result(results, "pipe")["expected_deaths_per_year"] == close(
        1e-5 * 1e-3 * np.pi * 100 * 20 * 0.75, 1e-3
    )
    assert list(result(results, "depot")["outcomes"]) == ["heat", "blast", "toxic"]


def test_a_study_of_format_1_with_models_opens():
    """By hand: 1e-3 accidents × 0.5 × (half unguarded, half at a tenth) × the mean chance of a spark."""
    results = qra.run(ROOT / "tests/formats/1-models.yaml")
    outcomes = result(results, "road")["outcomes"]
    assert outcomes["fire"]["frequency_per_year"] == close(1e-3 * 0.5 * 0.55 * 0.2, 1e-6)
    assert "fuel large pool fire" in outcomes
    assert result(results, "site")["outcomes"]["cloud"]["frequency_per_year"] == close(2e-4, 1e-9)


def test_the_docs_name_every_key_and_every_public_name():
    def words(page):
        return set(
            re.findall(
                r"\w+", " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs" / page).read_text("utf-8")))
            )
        )

    def keys(module):
        kinds = [one for one in vars(module).values() if isinstance(one, type) and issubclass(one, BaseModel)]
        own = [one for one in kinds if one.__module__ == module.__name__]
        return {field.alias or key for one in own for key, field in one.model_fields.items()}

    def all_keys(data, names):
        if isinstance(data, dict | list):
            inner = data.values() if isinstance(data, dict) else data
            return {key for key in data if isinstance(data, dict) and key not in names}.union(
                *(all_keys(one, names) for one in inner)
            )
        return set()

    modules = (schema, effect_schema, tunnel_schema, site_schema, uncertainty_schema, bowtie_schema)
    assert set(PROPERTIES).union(model_keys(), *map(keys, modules)) - words("reference.md") == set()
    (case,) = qra.analyse_bowties(ROOT / "examples/depot/unloading.yaml")
    own_names = {name for part in case.values() if isinstance(part, dict) for name in part}
    own_names |= set(case["branches"][0]["probabilities"])
    assert all_keys(case, own_names) - words("bowties.md") == set()
    summary = qra.run(ROOT / "tests/formats/1.yaml").summary()
    assert {*summary, *summary["results"]["road"], *summary["comparisons"][0]} - words("results.md") == set()
    assert {name for name in (*qra.__all__, *vars(qra.Results)) if name[0] != "_"} - words("api.md") == set()
