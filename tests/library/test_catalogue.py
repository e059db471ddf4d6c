"""What `qra library` lists, and the French of the library's texts."""

import ast

import pytest

from qra.cli import app
from qra.core.language import translated, use_language
from qra.core.model_info import ModelInfo
from qra.library.defaults import Defaults
from qra.library.substances import substance, substance_library
from qra.study.reference.catalogue import all_models, catalogue
from tools.messages import calls


def in_french(*texts):
    with use_language("fr"):
        return [translated(text).replace("\N{NO-BREAK SPACE}", " ") for text in texts]


def test_every_model_in_the_source_is_listed():
    declared = [
        call.args[0].value
        for _, call in calls()
        if ast.unparse(call.func).endswith("ModelInfo") and "data[" not in ast.unparse(call)
    ]
    # The one that is made from a file of data/ is no model: it names the default weather.
    assert len(declared) > 50
    assert sorted(model.name for model in all_models()) == sorted(declared)
    assert len(catalogue("models")[0]["rows"]) == len(declared)


def test_a_substance_s_french_name_is_that_of_the_data():
    for key, entry in substance_library().items():
        assert substance(key).name == key
        assert in_french(substance(key).name) == [entry.french]


def test_a_notice_keeps_its_fields():
    (notice,) = (
        ModelInfo("pool fire model", "qra", "primary", {"wind_speed_m_s": (1, 15)})
        .used(wind_speed_m_s=0.5)
        .notices
    )
    assert notice == "wind_speed_m_s is 0.5, outside the 1 to 15 of the pool fire model"
    assert in_french(notice) == [
        "la vitesse du vent en m/s vaut 0,5, hors du domaine de validité, de 1 à 15 (modèle de feu de nappe)"
    ]


@pytest.mark.parametrize(
    ("key", "english", "french"),
    [("walking_m_s", "0.5, 1.5", "0,5 ; 1,5"), ("drainage", "none", "aucun")],
)
def test_a_default_is_listed_in_either_language(key, english, french):
    defaults = Defaults()
    defaults.take("tunnel", key)
    (row,) = defaults.listed()
    assert (row["what"], row["value"]) == (f"tunnel: {key}", english)
    assert in_french(row["what"], row["value"]) == [f"tunnel : {key}", french]
    assert all(in_french(row[column]) != [row[column]] for column in ("source", "status"))


def test_the_command_speaks_french_but_its_json_does_not(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "250")
    app(["library", "rates", "--lang", "fr"], standalone_mode=False)
    shown = capsys.readouterr().out
    assert all(
        words in shown for words in ("Taux d'accidents", "statut", "autoroute urbaine", "de seconde main")
    )
    app(["library", "rates", "--lang", "fr", "--json"], standalone_mode=False)
    assert '"title": "Accident rates"' in capsys.readouterr().out
