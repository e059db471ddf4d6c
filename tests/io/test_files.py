"""Files as editors and spreadsheets save them give the same numbers as clean ones."""

import numpy as np
import pytest

import qra
from qra.core.messages import Message
from qra.io.crs import with_keys_at
from qra.io.document import Document
from qra.io.vectors.reading import read_features
from tests.support.scenes import at, close, ellipse, result, site_study, write_rose

FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 and tabs": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "French spreadsheet": lambda text: ("Rose d'été;;\n\n" + text.replace(",", ";").replace(".", ",")).encode(
        "cp1252"
    ),
    "capitals and spaces": lambda text: (text.upper().replace(",", " , ") + ",,,,\n").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_rose_in_another_form(run, tmp_path, form):
    rose = tmp_path / "rose.csv"
    study = site_study(
        ellipse(500, 50), weather=write_rose(rose, np.arange(16.0)), receptors={"r": at(200, 90)}
    )
    clean = result(run(study))["individual_risk_per_year"]["r"]
    rose.write_bytes(FORMS[form](rose.read_text()))
    assert result(run(study))["individual_risk_per_year"]["r"] == clean > 0


def test_a_rose_that_lists_only_its_windy_sectors(run, tmp_path):
    rose = tmp_path / "rose.csv"
    study = site_study(
        ellipse(500, 50),
        weather=write_rose(rose, np.eye(12)[9] + np.eye(12)[1]),
        receptors={"r": at(200, 50)},
    )
    whole = result(run(study))["individual_risk_per_year"]["r"]
    rose.write_text(
        "".join(line for line in rose.read_text().splitlines(True) if not line.endswith(",0.0\n"))
    )
    study["weather"]["sectors"] = 12
    assert result(run(study))["individual_risk_per_year"]["r"] == close(whole, 1e-9)


def test_yaml_is_version_1_2_with_merges_and_names_as_text(tmp_path):
    (tmp_path / "a.yaml").write_text("a: &a {rate: 1e-6, no: yes, 2030: 007}\nb: {<<: *a, rate: 2}\n")
    first = {"rate": 1e-6, "no": "yes", "2030": "007"}
    assert Document(tmp_path / "a.yaml").data == {"a": first, "b": first | {"rate": 2}}


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("roads.geojson", '{"type": "Feature",', '{"type": "FEATURE",', "feature 1: only 14 of 15"),
        ("residents.asc", "\n0 0 ", "\n0 n/a ", "line 6: this is neither"),
        ("residents.asc", "\n0 0 ", "\n0 0 0 ", "7,489 values"),
        ("residents.asc", "ncols", "\ufeffncols", "byte-order mark"),
    ],
)
def test_damage_that_gdal_would_pass_over_is_refused(tmp_path, file, old, new, words):
    study, path = qra.init(tmp_path, example="itineraries"), tmp_path / file
    path.write_text(path.read_text().replace(old, new, 1), encoding="utf-8")
    with pytest.raises(qra.QraError, match=words):
        qra.check(study)


def test_a_piece_left_out_for_its_letter_case_is_reported(tmp_path):
    study, path = qra.init(tmp_path, example="itineraries"), tmp_path / "roads.geojson"
    path.write_text(path.read_text().replace('"centre"', '"Centre"', 1))
    assert ["'Centre' are left out" in warning for warning in qra.check(study)] == [True]


def test_a_caller_can_say_where_a_missing_key_goes(tmp_path):
    (path := tmp_path / "points.csv").write_text("x,y\n1,2\n")
    with pytest.raises(qra.QraError, match="Add its code beside `file:`, as") as refusal:
        read_features(path, None, None)
    assert "Add its code under `network:`, as" in str(
        with_keys_at(refusal.value, Message("under `network:`"))
    )
    other = qra.QraError("This asks for no key.")
    assert with_keys_at(other, Message("under `network:`")) is other
