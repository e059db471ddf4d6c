"""`--lang` in the terminal. The French that is expected is that of qra/locale."""

import json
import sys

import pytest
from typer.testing import CliRunner

from qra.cli import app, main
from qra.core.language import language
from tests.support.scenes import UNIFORM, road, road_study


@pytest.fixture
def study(write):
    """b has 20 times the accidents of a, and `uncertainty` with no distribution earns a warning."""
    routes = {"a": road((0, 0), (0, 200)), "b": road((900, 0), (900, 200), accidents_per_vehicle_km=2e-5)}
    return write(road_study(routes=routes, uncertainty={}, population=UNIFORM, resolution={"map_cell_m": 50}))


def test_a_run_speaks_french_and_writes_its_data_in_english(study, tmp_path, data_only):
    outputs = {}
    for name in ("fr", "en"):
        done = CliRunner().invoke(app, ["run", str(study), "--out", str(tmp_path / name), "--lang", name])
        assert done.exit_code == 0 and language() == "en"
        outputs[name] = done.output
    for english, french in [
        ("Warning: ", "Avertissement"),
        ("a is the safer route", "le plus sûr"),
        ("Length", "Longueur"),
    ]:
        assert english in outputs["en"] and english not in outputs["fr"] and french in outputs["fr"]
    assert "nothing is sampled" in outputs["en"] and "sampled" not in outputs["fr"]
    french, english = (json.loads((tmp_path / name / "summary.json").read_text()) for name in outputs)
    assert french | {"timings_s": None} == english | {"timings_s": None}
    for path in (tmp_path / "en").glob("*.csv"):
        assert path.read_bytes() == (tmp_path / "fr" / path.name).read_bytes()


def test_check_speaks_french(study):
    assert (
        "est valide, avec 1 avertissement"
        in CliRunner().invoke(app, ["check", str(study), "--lang", "fr"]).output
    )


def test_the_last_error_is_french_and_the_language_ends_with_the_command(study, monkeypatch, capsys):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("qra.cli.reuse_freed_memory", lambda: None)
    monkeypatch.setattr(sys, "argv", ["qra", "run", str(study), "--out", str(study), "--lang", "fr"])
    with pytest.raises(SystemExit, match="2"):
        main()
    error = capsys.readouterr().err
    assert error.startswith("Erreur") and "est un fichier" in error and language() == "en"
    assert CliRunner().invoke(app, ["run", "--lang", "fr"]).exit_code == 2 and language() == "en"
