"""Bow-ties, the APR and the depot library in French. The expected words are those of docs/glossary.md and
of the catalogue, put together here by hand."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from qra.analysis.bowties import load_cases
from qra.cli import app
from qra.core.language import catalogue, translated, use_language
from qra.frequency.bowtie.analysis import analyse
from tests.support.bowties import barrier, tie
from tools.depot_messages import depot_texts

DEPOT = Path(__file__).parents[2] / "examples" / "depot"
PUMP = {"format": 1, "library": "pump"}
TREE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or><basic-event name="a"/></or>
</define-gate><define-basic-event name="a"><float value="0.25"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def french(text):
    with use_language("fr"):
        return translated(text).replace("\N{NO-BREAK SPACE}", " ")


def analysis(path):
    (case,), _ = load_cases(path, None, {})
    return analyse(case)


def printed(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_every_text_of_the_depot_library_has_its_french():
    known = catalogue("fr")._catalog
    keys = {f"{text.context}\x04{text.template}" if text.context else text.template for text in depot_texts()}
    assert {"single wall", "bow-tie part\x04seal leak", "bow-tie part\x04whole load"} <= keys
    assert keys - known.keys() == set()


def test_the_names_and_sources_of_a_generic_bowtie_are_translated(write):
    found = analysis(write(PUMP))
    causes = {french(name): french(cause["source"]) for name, cause in found["causes"].items()}
    # The seal's share is 30 to 50 % in data/depot-causes.yaml, and its middle is taken.
    assert causes["fuite (fuite de garniture)"] == "40 % de : fuite de pompe, ordinaire : Purple Book (2005)"
    assert causes["rupture de pompe"] == (
        "rupture de pompe, ordinaire : Purple Book (2005), dans le guide INERIS des dépôts "
        "DRA-09-102965-04675C (2011), annexe B, tableau 4.2"
    )
    steps = {french(step) for path in found["paths"] for step in path["steps"]}
    assert {"inflammation", "inflammation : non"} <= steps


def test_a_users_names_and_sources_stay_as_typed_even_if_the_library_has_them(write):
    causes = {"rupture ignites": {"per_year": 1e-3, "source": "single wall", "barriers": ["ventilation"]}}
    bowtie = tie(causes, {"any": ["rupture ignites"]}, barriers={"ventilation": barrier(0.01)})
    found = analysis(write({"format": 1} | bowtie))
    assert french(found["causes"]["rupture ignites"]["source"]) == "single wall"
    assert french(found["central_events"]["top"]["cut_sets"][0]["events"][0]) == "rupture ignites"
    (remark,) = found["barriers"]["ventilation"]["remarks"]
    assert french(remark) == "au-delà de son plafond NC1 : a test"


@pytest.mark.parametrize(
    ("command", "option", "name", "words"),
    [
        ("apr", "--out", "apr.csv", "G est la gravité."),
        ("bowtie", "--svg", "unloading.yaml", "moins prudente que la classe"),
    ],
)
def test_only_what_is_printed_follows_the_language(tmp_path, command, option, name, words):
    ending = ".csv" if command == "apr" else ".svg"
    files = {language: tmp_path / f"{language}{ending}" for language in ("en", "fr")}
    shown = {key: printed(command, DEPOT / name, option, file, "--lang", key) for key, file in files.items()}
    assert words in shown["fr"]
    assert words not in shown["en"]
    assert files["fr"].read_bytes() == files["en"].read_bytes()
    as_json = [json.loads(printed(command, DEPOT / name, "--json", "--lang", key)) for key in files]
    assert as_json[0] == as_json[1]


def test_a_fault_tree_is_shown_in_french(tmp_path):
    (path := tmp_path / "tree.xml").write_text(TREE)
    shown = printed("tree", path, "--no-cut-sets", "--lang", "fr")
    assert "Porte sommet" in shown
    assert "0,25" in shown
