"""The depot library. Expected values are read in INERIS DRA-09-102965-04675C, or worked by hand from it."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import qra
from qra.cli import app
from qra.frequency.bowtie.classes import frequency_level
from qra.frequency.bowtie.confrontation import levels_of_cause
from qra.frequency.bowtie.exposure import Setting
from qra.io.document import Document
from qra.library import depots
from qra.library.defaults import Defaults
from qra.report.tables import bowties as bowtie_tables
from qra.schema.study import StudySection
from qra.study.bowties.cases import Cases, one_place
from qra.study.bowties.depot_bowties import generic_bowties
from qra.study.reference.depot_catalogue import depot_names
from qra.study.sources import read_accidents
from qra.study.validation import validate
from tests.support.bowties import barrier, tie
from tests.support.scenes import CRS, at, circle, close

EFFECTS = {"pool fire": "fire", "small pool fire": "no effect"}
PIPE = {"generic": "pipe leak or rupture", "diameter_mm": 100}
RATES = [rate for event in depots.depot_data()["events"] for rate in depots.event_rates(event)]


def frequencies(results):
    return {name: result["frequency"] for name, result in results.items()}


def loaded(write, bowties, **source):
    """The document and the specification of a study with one source for each bow-tie."""
    sources = [{"at": at(0, 0), "bowtie": name} | source for name in bowties]
    study = {"format": 1, "crs": CRS, "effects": {"fire": circle(50)}, "bowties": bowties}
    document = Document(write(study | {"installations": {"depot": {"sources": sources}}}))
    return document, validate(document, StudySection)


def test_every_rate_is_printed_in_its_table_of_the_guide(shared):
    text = (shared / "references/ineris-flammable-depots.txt").read_text("utf-8")
    annex = text[text.index("# 1. RESERVOIRS") : text.index("***Annexe C")]
    pieces = re.split(r"^(?:#+ )?(\d\.\d(?:\.\d)?) ", annex, flags=re.MULTILINE)
    tables = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    for rate in (rate for rate in RATES if rate.rate and not rate.mended):
        assert rate.rate in map(float, re.findall(r"\d[.\d]*E-\d\d", tables[rate.table])), rate


def test_mended_totals_and_classes_follow_from_the_rows():
    for total in (
        rate for rate in depots.event_rates("pipe leak or rupture") if rate.rate and rate.source != "dnv"
    ):
        parts = [
            rate.rate
            for rate in depots.event_rates("pipe leak") + depots.event_rates("pipe rupture")
            if (rate.source, rate.pipes) == (total.source, total.pipes)
        ]
        assert total.rate == float(f"{sum(parts):.3g}")  # as the guide rounds
    for event in ("pipe leak", "pipe rupture"):
        for guide in (rate for rate in depots.event_rates(event) if rate.classes):
            rows = [rate for rate in depots.event_rates(event) if rate.rate and rate.pipes == guide.pipes]
            levels = [frequency_level(row.rate) for row in rows]
            assert guide.levels == (min(levels), max(levels))


@pytest.mark.parametrize(
    ("cause", "expected", "status"),
    [
        ({"library": "tank rupture", "source": "purple-book"}, 5e-6, "second-hand"),
        (
            {"library": "tank rupture", "source": "taylor", "variant": "floating roof", "items": 3},
            15e-5,
            "second-hand",
        ),
        ({"library": "tank rupture", "source": "ineris"}, 0.999e-4, "primary"),
        ({"library": "hose rupture", "source": "purple-book", "hours_per_year": 200}, 8e-4, "second-hand"),
        (
            {"library": "hose leak", "source": "hse", "variant": "basic", "operations_per_year": 10},
            13e-5,
            "second-hand",
        ),
        (
            {"library": "pipe rupture", "source": "hse", "diameter_mm": 40, "length_m": 10},
            1e-5,
            "our assumption",
        ),
    ],
)
def test_a_rate_comes_with_its_unit_and_status(solve, cause, expected, status):
    for case in (solve(tie({"a": cause}, {"any": "a"})), solve(tie({}, cause))):
        (found,) = case["causes"].values()
        assert (found["frequency"], found["status"]) == (close(expected, 1e-12), status)
        assert "DRA-09-102965-04675C" in found["source"]


@pytest.mark.parametrize(("diameter_mm", "expected"), [(74, 1e-6), (75, 3e-7), (150, 3e-7), (151, 1e-7)])
def test_bands_of_diameter(solve, diameter_mm, expected):
    event = {"library": "pipe rupture", "source": "purple-book", "diameter_mm": diameter_mm, "length_m": 1}
    assert solve(tie({}, event))["central_events"]["top"]["frequency"] == close(expected, 1e-12)


def test_the_ignition_table():
    found = [
        depots.ignition_probability(name, product).value
        for name in depots.depot_data()["ignition"]
        for product in "BC"
    ]
    assert found == [1e-2, 1e-3, 1e-1, 1e-2, 1, 1e-1, 1, 1e-1]


GENERIC = [
    (
        {"library": "fixed-roof-tank", "source": "taylor"},
        {"pool fire": 1.06e-4 * 0.01, "small pool fire": 3.3e-3 * 0.01, "tank explosion": 1e-4 + 7.8e-7},
    ),
    (  # small leaks and roof spills from the guide's class F2
        {"library": "floating-roof-tank", "exposure": {"items": 2}},
        {"pool fire": 2.2e-4 * 0.01, "small pool fire": 2 * 0.999e-4, "roof fire": 2 * 0.999e-4},
    ),
    (
        {"library": "pipe", "diameter_mm": 100, "product": "C", "exposure": {"length_m": 50}},
        {"pool fire": 3e-7 * 50 * 0.1, "small pool fire": 2e-6 * 50 * 0.1},
    ),
    (
        {"library": "hose", "source": "hse", "variant": "typical", "exposure": {"operations_per_year": 100}},
        {"pool fire": 4e-4 * 0.1, "small pool fire": 6e-4 * 0.1},
    ),
    (
        {"library": "loading-arm", "exposure": {"hours_per_year": 1000}},
        {"pool fire": 3e-5 * 0.1, "small pool fire": 3e-4 * 0.1},
    ),
    ({"library": "tanker"}, {"pool fire": 5e-7 * 0.1}),
    ({"library": "pump"}, {"pool fire": 1e-4 * 0.01, "small pool fire": 5e-4 * 0.01}),
]
assert {bowtie["library"] for bowtie, _ in GENERIC} == set(generic_bowties())


@pytest.mark.parametrize(("bowtie", "expected"), GENERIC)
def test_generic_bowties_keep_the_librarys_totals(solve, bowtie, expected):
    case = solve(bowtie)
    assert frequencies(case["outcomes"]) == close(expected, 1e-12)
    assert case["warnings"] == "" and not any("domino" in note for note in case["notes"])
    for name, cause in case["causes"].items():
        assert (cause["frequency"] > 0) == (name != "domino")
        assert (cause["status"] == "our assumption") >= (" by " in name)
    json.dumps(case, allow_nan=False)


def test_entries_are_replaced_by_name_also_through_an_include(solve, write):
    write({"format": 1, "library": "pump", "variant": "sealless"}, "pump.yaml")
    changes = {
        "causes": {"leak by seal leak": {"per_year": 0}},
        "conditions": {"ignition": {"library": "ignition at a loading bay", "product": "C"}},
    }
    # Seals are 30 to 50 % of leaks.
    expected = {"pool fire": 1e-5 * 0.01, "small pool fire": 5e-5 * 0.6 * 0.01}
    for start in ({"include": "pump.yaml"}, {"library": "pump", "variant": "sealless"}):
        assert frequencies(solve(start | changes)["outcomes"]) == close(expected, 1e-12)


@pytest.mark.parametrize(("product", "usual", "hot"), [("B", 0.01, 1), ("C", 0.001, 0.1)])
def test_a_domino_effect_ignites_as_a_hot_cause(write, product, usual, hot):
    pump = {"library": "pump", "product": product, "effects": EFFECTS}
    defaults = Defaults()
    cases = Cases(*loaded(write, {"pump": pump}), np.ones(1), defaults)
    setting = Setting(cases.places("p", one_place("p", {})), added={"domino": np.full((1, 1), 2e-5)})
    case = cases.add(cases.compiled_bowties["pump"], setting, np.ones(1), "depot", "p")
    assert case.frequencies()["fire"].sum() == close(1e-4 * usual + 2e-5 * hot, 1e-12)
    assert {row["what"]: row["status"] for row in defaults.listed()} == {
        "depot pump rupture, plain: per_item_year": "second-hand",
        "depot pump leak, plain: per_item_year": "second-hand",
        "depot pump leak: split among causes": "our assumption",
        f"depot ignition in a bund, product {product}: probability": "second-hand",
        f"depot ignition by a hot cause, product {product}: probability": "second-hand",
    }


def test_a_study_rests_on_the_numbers_that_it_takes(write):
    defaults = Defaults()
    read_accidents(*loaded(write, {"pump": {"library": "pump", "effects": EFFECTS}}), defaults)
    assert "depot pump rupture, plain: per_item_year" in [row["what"] for row in defaults.listed()]


@pytest.mark.parametrize(("source", "count"), [("purple-book", 0), ("cox", 1), ("ineris", 1)])
def test_mixed_sources_get_one_warning(write, source, count):
    tank = {"library": "fixed-roof-tank", "effects": EFFECTS | {"tank explosion": "fire"}}
    pump = {"library": "pump", "source": source, "effects": EFFECTS}
    document, spec = loaded(write, {"tank": tank, "pump": pump, "spare": pump})
    read_accidents(document, spec, Defaults())
    assert len(document.warnings) == count
    assert all(f"purple-book (in 'tank'), {source} (in 'pump')" in warning for warning in document.warnings)


def test_unmapped_effects_are_named_together(write):
    with pytest.raises(qra.QraError, match=r"bowties.t.effects: .*'pool fire', 'small pool fire'"):
        read_accidents(*loaded(write, {"t": {"library": "pump"}}), Defaults())


@pytest.mark.parametrize(
    ("percent", "expected"),
    [(50, (3, 4)), (10, (3, 4)), (9.9, (4, 4)), (1, (4, 4)), (0.9, (5, 5)), (0.09, (6, 6))],
)
def test_the_class_of_a_share(percent, expected):
    """Section 3.7.2, for an event in F3."""
    assert levels_of_cause((3, 3), (percent, percent)) == expected
    assert levels_of_cause((3, 4), (0, percent)) == (expected[0], math.inf)


def test_the_guides_fictitious_pipe(solve):
    """Section 3.7: 100 m of 100 mm pipe. Its figure is missing, and the text gives the working group's class
    only for the supports (F3). The other inputs are ours. The generic classes, and the uncertainties, are
    the text's; so are the findings, which the inputs were chosen to allow."""
    causes = {
        "pressure": {"per_year": 3e-5, "generic": "pressure surge"},
        "aggression": {"per_year": 3e-5, "barriers": "rail", "generic": ["vehicle impact", "works"]},
        "erosion": {"per_year": 2e-4, "generic": "erosion"},
        "corrosion": {"per_year": 2e-4, "generic": "corrosion"},
        "support": {"per_year": 2e-4, "generic": "support failure"},
        "expansion": {"per_year": 3e-5, "generic": "thermal expansion"},
    }
    case = solve(tie(causes, {"any": list(causes), "length_m": 100} | PIPE, barriers={"rail": barrier(0.01)}))
    event = case["confrontation"]["top"]
    found = {cause["events"][0]: cause for cause in event["causes"]}
    assert (event["finding"], event["rate"]) == ("average", close(6.603e-6, 1e-12))
    assert {name: result["finding"] for name, result in found.items()} == {
        "pressure": "average",
        "aggression": "much rarer",
        "erosion": "much more frequent",
        "corrosion": "average",
        "support": "more frequent",
        "expansion": "no generic value",
    }
    # The text brings aggression back to 1e-4 to 1e-3, and erosion to 1e-6 to 1e-5: F5 and F7 per metre.
    assert (
        found["aggression"]["generic_classes"].startswith("F5")
        and found["erosion"]["generic_classes"] == "F7"
    )
    stated = {
        name: result["uncertainty"] for name, result in found.items() if not result["uncertainty_is_ours"]
    }
    assert stated == {"erosion": "high", "support": "very high", "expansion": None}
    assert sum("average depot" in note for note in case["notes"]) == 3
    assert list(bowtie_tables.inputs(case))[-1].rows[3][-2:] == ["much more frequent", "high"]


def test_a_cause_counts_after_later_barriers_and_per_the_exposure_of_its_source(write):
    causes = {
        "inside": {"per_km_year": 2e-3, "generic": "corrosion"},
        "outside": {"per_year": 4e-4, "generic": "corrosion"},
        "joints": {"per_item_year": 1e-5, "items": 30, "generic": ["gasket leak", "flange leak"]},
    }
    top = {"any": list(causes), "barriers": "b", "consequences": "fire"} | PIPE
    bowtie = tie(causes, top, barriers={"b": barrier(0.1)})
    document, _ = loaded(write, {"t": bowtie}, exposure={"length_m": 400})
    event = qra.analyse_bowties(document.path)[0]["confrontation"]["top"]
    corrosion, joints = event["causes"]
    assert event["exposure"] == close({"length_m": 400}, 1e-12)
    assert corrosion["rate"] == close((2e-6 + 4e-4 / 400) * 0.1, 1e-12)
    assert (joints["share_percent"], joints["generic_classes"]) == ([0, 23], "F5 or rarer")
    assert (event["finding"], event["gap_classes"], event["shares_apply"]) == ("rarer", -1, False)


@pytest.mark.parametrize("hours", [{"hours_per_year": 200}, {"hours_per_operation": 2}])
def test_an_hourly_rate_is_held_against_classes_per_operation(solve, hours):
    top = {"per_hour": 4e-6, "operations_per_year": 100, "generic": "hose rupture"} | hours
    assert solve(tie({}, top))["confrontation"]["top"]["rate"] == close(8e-6, 1e-12)


PUMP = {"library": "pump leak", "source": "cox"}


@pytest.mark.parametrize(
    ("bowtie", "words"),
    [
        ({"library": "pumps"}, "Did you mean 'pump'"),
        ({"library": "pump", "source": "hse"}, "source: .*ineris, cox, purple-book"),
        ({"library": "pump", "source": "cox", "variant": "plain"}, "variant: .*does not apply"),
        ({"library": "pump", "variant": "canned"}, "plain, forged steel, sealless"),
        ({"library": "pump", "diameter_mm": 80}, "does not depend on a diameter"),
        ({"library": "pump", "causes": {"leak by corosion": {"per_year": 0}}}, "'leak by corrosion'"),
        ({"library": "hose", "source": "hse"}, "variant: this key is missing"),
        ({"library": "hose"}, "tie.yaml, line 3: .*needs `hours_per_year`"),
        ({"library": "pipe"}, "diameter_mm: this key is missing"),
        ({"library": "pipe", "diameter_mm": 0.1}, "at least 5"),
        (tie({}, {"per_year": 1}, product="B"), "product: .*no `library`"),
        (tie({}, {"library": "pump leak"}), "source: this key is missing"),
        (tie({}, PUMP | {"per_year": 1}), "per_year: .*does not apply"),
        (tie({}, PUMP | {"any": "a"}), "any: .*does not apply"),
        (tie({}, {"per_year": 1, "diameter_mm": 80}), "diameter_mm: .*does not apply"),
        (tie({"a": PUMP, "b": {"per_item_year": 1e-4}}, {"any": ["a", "b"]}), "needs `items`"),
        ({"library": "pump", "conditions": {"ignition": {"library": "ignition in a bund"}}}, "product: "),
        (tie({}, {"per_year": 1e-4} | PIPE), "length_m: this key is missing"),
        (tie({}, {"per_year": 1e-4, "length_m": 0} | PIPE), "above 0"),
        (tie({}, {"per_year": 1e-4, "generic": "tank medium leak"}), "no class"),
        (
            tie({"a": {"per_year": 1, "generic": "works"}}, {"any": "a"}),
            "no central event that has `generic`",
        ),
        (
            tie({"a": {"per_year": 1, "generic": "work"}}, {"any": "a", "generic": "pump leak"}),
            "mean 'works'",
        ),
        (tie({"a": PUMP | {"items": 4}}, {"any": "a", "generic": "pump leak"}), "items: this key is missing"),
    ],
)
def test_errors(solve, bowtie, words):
    with pytest.raises(qra.QraError, match=words):
        solve(bowtie)


def test_the_library_command():
    def rows(name):
        tables = json.loads(CliRunner().invoke(app, ["library", name, "--json"]).stdout)
        return [row for table in tables for row in table["rows"]]

    assert sum("from" in row for row in rows("depots")) == len(RATES)
    assert all(any(row.get("status") and row["source"] for row in rows(name)) for name in depot_names())


def test_the_manuals_examples_run(tmp_path):
    page = (Path(__file__).parents[2] / "docs/depot-library.md").read_text("utf-8")
    bowties, changes, causes, confronted = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    (path := tmp_path / "a.yaml").write_text(bowties + changes)
    sections = Document(path).data["bowties"]
    texts = [json.dumps({"format": 1} | section) for section in sections.values()]
    texts += [f"format: 1\n{causes}central_events: {{a: {{any: [line breaks, hose bursts, pump leaks]}}}}"]
    for text in [*texts, confronted]:
        path.write_text(text)
        assert CliRunner().invoke(app, ["bowtie", str(path)]).exit_code == 0
