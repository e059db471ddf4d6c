"""Warnings, sources and notes reach a French report in French, and the user's own words stay as typed.

The expected sentences are written out by hand, with plain spaces.
"""

import json
import re
from pathlib import Path

import lxml.html
import openpyxl
import pytest
import shapely

from qra.analysis.checks import check_study
from qra.core.language import catalogue, translated, use_language
from qra.core.messages import Message, warn_into
from qra.frequency.apr.analysis import analyse_worksheet
from qra.library.cargoes import cargo_library, cargo_modes
from tests.support.scenes import CRS, UNIFORM, at, circle, road, road_study, site_study, write_shapes
from tools.messages import has_words

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*/study.yaml"))


def with_plain_spaces(text):
    return re.sub("[\u00a0\u202f]", " ", text)


def fr(message):
    with use_language("fr"):
        return with_plain_spaces(translated(message))


def french_warnings(path):
    """Each without the file and line that must open it."""
    found = [fr(warning) for warning in check_study(path).document.warnings]
    place = re.compile(rf"{re.escape(str(path))}, ligne \d+ : ")
    assert all(map(place.match, found)), found
    return [place.sub("", warning, 1) for warning in found]


def test_the_warnings_of_a_careless_study_come_out_in_french(write):
    routes = {"RN 1,200: est": road((0, 0), (0, 2000), (0, 500)), "b": road(vehicles_per_year={"lpg": 0})}
    people = [{"name": "l'école", "at": at(2500, 0), "people": 10}]
    study = road_study(routes=routes, population=people, decision={"criteria": ["switzerland-upper"]})
    found = french_warnings(write(study))
    assert len(found) >= 4
    assert any(": le critère « switzerland-upper » n'a pas été vérifié" in warning for warning in found)
    assert any("aucune personne de « l'école » n'est à portée" in warning for warning in found)
    assert any("routes.RN 1,200" in warning for warning in found)


def test_a_warning_writes_its_numbers_in_french(write, tmp_path):
    """500 gaps of 2.5 m add 1,250 m."""
    pieces = [shapely.LineString([(0, 22.5 * rank), (0, 22.5 * rank + 20)]) for rank in range(501)]
    route = road(file=write_shapes(tmp_path / "road.gpkg", pieces))
    (warning,) = french_warnings(write(road_study(routes={"N1.5": route})))
    assert "N1.5" in warning
    assert warning.endswith(
        "des lacunes d'au plus 2,5 m entre ses tronçons sont comblées, ce qui ajoute 1 250 m à cet "
        "itinéraire."
    )


def test_a_model_outside_its_range_says_so_in_french(write):
    effect = {"model": "fireball", "substance": "propane", "mass_kg": 2.5e6}
    found = french_warnings(write(site_study(effect)))
    assert any("la masse en kg vaut 2,5·10⁶, hors du domaine de validité" in warning for warning in found), (
        found
    )


def test_a_cell_of_a_worksheet_is_named_in_french(write, tmp_path):
    """A barrier of 10 on a cause of 1e-4 gives 1e-5."""
    path, warnings = tmp_path / "apr.csv", []
    path.write_text("scenario;gravity;cause;frequency;barrier;factor;Pr\n1;3;leak;1e-4;valve;10;2.5e-6\n")
    analyse_worksheet(path, warn_into(warnings))
    ending = "les barrières donnent 10⁻⁵, mais c'est la valeur saisie, 2,5·10⁻⁶, qui compte."
    assert any(fr(warning).endswith(ending) and "ligne 2" in fr(warning) for warning in warnings), list(
        map(fr, warnings)
    )


def left_in_english(text):
    """The templates of a message that have no French, and the plain texts in it that read as English."""
    if not isinstance(text, Message):
        return (
            [text] if isinstance(text, str) and re.search(r"(?i)\b(the|of|by|per|and|with) \w", text) else []
        )
    key = f"{text.context}\x04{text.template}" if text.context else text.template
    is_worded = has_words(text.template) if text.fields else any(map(str.isalpha, text))
    found = [text.template] if is_worded and key not in catalogue("fr")._catalog else []
    return found + [english for field in text.fields.values() for english in left_in_english(field)]


def english_in_rows(study):
    rows = study.defaults.listed()
    assert all(isinstance(row["source"], Message) for row in rows)
    return [english for row in rows for text in row.values() for english in left_in_english(text)]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.parent.name)
def test_each_row_that_an_example_rests_on_has_its_french(path):
    study = check_study(path)
    assert len(study.defaults.listed()) > 5 or path.parent.name not in ("tankers", "tunnel", "depot")
    assert english_in_rows(study) == []
    assert all(isinstance(warning, Message) for warning in study.document.warnings)
    assert [english for warning in study.document.warnings for english in left_in_english(warning)] == []


def test_the_causes_of_a_generic_depot_bowtie_are_named_in_french():
    study = check_study(EXAMPLES[0].parents[1] / "depot" / "study.yaml")
    causes = {fr(name) for case in study.cases for name in case.compiled.bowtie.causes}
    assert "fuite importante (corrosion)" in causes, causes


def test_each_row_of_each_cargo_of_the_library_has_its_french(write):
    routes = {
        mode: {"line": [at(0, 0), at(0, 1000)], "mode": mode, "vehicles_per_year": {}}
        for mode in ("road", "rail", "waterway")
    }
    for cargo in cargo_library():
        for mode in routes.keys() & cargo_modes(cargo):
            routes[mode]["vehicles_per_year"][cargo] = 100
    routes["road"]["attributes"] = {"road_class": "motorway"}
    routes["waterway"]["accidents_per_vehicle_km"] = 1e-6
    study = check_study(write({"format": 1, "crs": CRS, "routes": routes}))
    assert len(study.defaults.listed()) > 50
    assert english_in_rows(study) == []


def test_the_page_and_the_workbook_are_in_french_and_the_users_words_stay(run, tmp_path):
    """Each of the user's names and sources here is also a text of the catalogue."""
    bowtie = {
        "causes": {"leak": {"per_accident": 0.1, "source": "No verdict changes."}},
        "central_events": {"release": {"any": ["leak"], "consequences": "Total"}},
    }
    study = road_study(
        effects={"Total": circle(100)},
        bowties={"Warnings": bowtie},
        cargoes={"lpg": {"bowtie": "Warnings"}},
        routes={"unverified": road()},
        population=[*UNIFORM, {"name": "Receptors", "at": at(2500, 0), "people": 10}],
    )
    folder = tmp_path / "results"
    run(study).write(folder, lang="fr")
    page = lxml.html.parse(folder / "report.html")
    in_page = [element.text_content() for element in page.xpath("//td | //li | //h3")]
    book = openpyxl.load_workbook(folder / "tables.xlsx", read_only=True)
    in_workbook = [cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, str)]
    book.close()
    for texts in (in_page, in_workbook):
        texts = set(map(with_plain_spaces, texts))
        assert any("aucune personne de « Receptors » n'est à portée" in text for text in texts)
        assert not any("within reach" in text for text in texts)
        assert {"unverified", "leak", "release", "No verdict changes.", "Warnings (unverified, lpg)"} <= texts
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    assert any("within reach" in warning for warning in summary["warnings"])
