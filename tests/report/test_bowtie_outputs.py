"""`qra bowtie`: its tables, drawing and export; and Open-PSA trees inside bow-ties."""

import json
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

import qra
from qra.cli import app
from tests.frequency.test_bowtie_random import random_bowtie
from tests.support.bowties import analysed, barrier, tie, top
from tests.support.scenes import close

ROOT = Path(__file__).resolve().parents[2]
DEPOT = ROOT / "examples/depot/unloading.yaml"
SHORT_H = 1e-6  # so short that two causes never both start in it


def command(*arguments):
    return CliRunner().invoke(app, ["bowtie", *map(str, arguments)], catch_exceptions=False)


def test_the_example_of_the_manual(tmp_path):
    """By hand: 8e-4 + 1e-2 × 0.1, then × 0.1 × 0.1."""
    (tmp_path / "hose.yaml").write_text(
        (ROOT / "docs/bowties.md").read_text("utf-8").split("```")[1].removeprefix("yaml")
    )
    found = json.loads(command(tmp_path / "hose.yaml", "--json").stdout)
    assert found["warnings"] == []
    assert found["bowties"][0]["outcomes"]["jet fire"]["frequency"] == close(1.8e-5, 1e-12)
    shown = command(tmp_path / "hose.yaml").stdout
    assert all(text in shown for text in ("1.80e-3", "tanker drives off · wheel chocks fails", "Birnbaum"))


def test_the_drawing_names_everything_and_escapes_it(write, tmp_path):
    name = "<b>fuite</b> & 火災"
    after = {"barrier": "vanne", "works": "no effect", "fails": name}
    gates = {"twice": {"any": ["rouille", "choc"]}, "one": {"all": ["twice", "pluie"]}}
    bowtie = tie(
        {"rouille": 1e-3, "choc": 1e-4},
        {"any": ["one", "twice"], "consequences": after},
        gates=gates,
        conditions={"pluie": 0.2},
        barriers={"vanne": barrier(0.1)},
    )
    command(write({"format": 1} | bowtie), "--svg", tmp_path / "a.svg")
    texts = [
        one.text for one in ElementTree.parse(tmp_path / "a.svg").iter("{http://www.w3.org/2000/svg}text")
    ]
    assert name in " ".join(texts)
    assert {"vanne", "pluie", "AND", "1.10e-4 · class C"} <= set(texts)
    assert (texts.count("twice"), texts.count("rouille")) == (2, 1)  # the second is a transfer


def test_the_manual_shows_the_drawing_of_today(tmp_path):
    command(DEPOT, "--svg", tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text("utf-8") == (ROOT / "docs/bowtie.svg").read_text("utf-8")


def test_only_our_own_files_are_replaced(tmp_path):
    study = ROOT / "examples/itineraries/study.yaml"
    for _ in range(2):
        command(study, "--svg", tmp_path / "a.svg")
    assert sorted(one.name for one in tmp_path.iterdir()) == [
        "a-lpg-tanker-bypass.svg",
        "a-lpg-tanker-centre.svg",
    ]
    (tmp_path / "mine.svg").write_text("<svg/>")
    with pytest.raises(qra.QraError, match="not as qra wrote it"):
        command(DEPOT, "--svg", tmp_path / "mine.svg")
    with pytest.raises(qra.QraError, match="--set NAME=VALUE"):
        command(study, "--open-psa", tmp_path / "a.xml")
    assert (tmp_path / "mine.svg").read_text() == "<svg/>"


def awkward():
    """A barrier that one cause of a coincidence disables, and one event twice in a vote."""
    causes = {name: {"per_year": 0.5, "duration_h": 2} for name in "ab"}
    after = {"barrier": "pump", "works": "smoke", "fails": "fire"}
    gates = {"same": {"any": ["p"]}, "vote": {"at_least": 2, "of": ["p", "same", "q"]}}
    central = {"all": ["a", "b", "vote"], "consequences": after}
    return tie(
        causes,
        central,
        gates=gates,
        conditions={"p": 0.3, "q": 0.2},
        barriers={"pump": barrier(0.1, fails_with="a")},
    )


@pytest.fixture(params=["depot", "awkward", 1, 2, 3])
def exported(request, write, tmp_path):
    """The file, and the frequency of each result under its name there."""
    if request.param == "depot":
        path = DEPOT
    else:
        path = write(
            {"format": 1} | (awkward() if request.param == "awkward" else random_bowtie(request.param)[0])
        )
    command(path, "--open-psa", tmp_path / "out.xml")
    (case,), _ = analysed(path)
    results = case["central_events"] | case["outcomes"]
    expected = {name.replace(" ", "_"): one["frequency"] for name, one in results.items()}
    for one in case["paths"]:
        key = f"start of {one['central_event']}/ends in {one['effect'] or 'no effect'}".replace(" ", "_")
        expected[key] = expected.get(key, 0) + one["frequency"]
    return tmp_path / "out.xml", {name: close(value, 1e-5) for name, value in expected.items() if value}


def test_an_export_reads_back_to_the_same_frequencies(exported):
    path, expected = exported
    found = qra.analyse_trees([path], mission_time_h=SHORT_H)
    assert {name: found[name]["probability"] * 8760 / SHORT_H for name in expected} == expected


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_scram_finds_the_same_frequencies_in_an_export(exported):
    path, expected = exported
    options = ["--bdd", "--probability", "true", "--mission-time", "1e-3"]
    report = ElementTree.fromstring(
        subprocess.run(["scram", *options, path], capture_output=True, check=True).stdout
    )
    found = {
        "/".join(filter(None, (one.get("initiating-event"), one.get("name")))): float(one.get("probability"))
        for one in report.iter("sum-of-products")
    }
    # SCRAM takes 1 − e^−x as written, which leaves few digits of a very small x.
    large = [name for name, value in expected.items() if value.expected > 1e-4]
    assert {name: found[name] * 8760e3 for name in large} == {
        name: close(expected[name].expected, 1e-3) for name in large
    }


def test_imported_trees_share_their_basic_events(solve, tmp_path):
    """By hand: (power or a) and (power or b)."""
    gates = "".join(
        f'<define-gate name="{name}"><or><event name="power"/><event name="{name}-own"/></or></define-gate>'
        for name in "ab"
    )
    chances = {"power": 0.1, "a-own": 0.2, "b-own": 0.3}
    events = "".join(
        f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
        for name, value in chances.items()
    )
    (tmp_path / "m.xml").write_text(
        f'<opsa-mef><define-fault-tree name="t">{gates}{events}</define-fault-tree></opsa-mef>'
    )
    bowtie = tie({"demand": 0.5}, {"all": ["demand", "a", "b"]})
    bowtie["conditions"] = {name: {"open_psa": {"files": "m.xml", "gate": name}} for name in "ab"}
    case = solve(bowtie)
    assert top(case)["frequency"] == close(0.5 * (0.1 + 0.9 * 0.06), 1e-12)
    assert case["conditions"]["a"]["probability"]["highest"] == close(0.28, 1e-12)
    assert top(case)["importance"]["a"]["birnbaum"] == close(0.5 * 0.37, 1e-12)
    assert top(case)["cut_sets"][0]["events"] == ["demand", "a", "b"]
    del bowtie["conditions"]["a"]["open_psa"]["gate"]
    with pytest.raises(qra.QraError, match="Name one with `gate`: a, b"):
        solve(bowtie)
