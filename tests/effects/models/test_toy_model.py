"""A model that is added in one file works everywhere. The file is the one that the manual shows.

Expected values are closed forms. The toy's overpressure is 200 kPa·W^(1/3)/r, where W is a tenth of the dust,
so 80 t of dust give 4,000 kPa·m/r. Outdoors, everybody dies from 30 kPa, and nobody under it.
"""

import json
import math
import pickle
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from typer.testing import CliRunner

import qra
from qra.cli import app
from qra.core.language import catalogue
from qra.io.document import Document
from qra.io.storage.cache import FOLDER_VARIABLE, LIMIT_VARIABLE, Cache
from qra.schema.study import StudySection
from qra.study.load import load_study
from qra.study.reference.json_schema import study_schema
from qra.study.validation import validate
from qra.tunnel.incidents import Charge
from tests.study.test_tunnels import JAMMED, study_of
from tests.support.scenes import CRS, UNIFORM, at, close, result, road_study, site_study

pytestmark = pytest.mark.filterwarnings("ignore::qra.QraWarning")
ROOT = Path(__file__).resolve().parents[3]
(SOURCE,) = re.findall(r"(?s)```py\n(.*?)```", (ROOT / "docs/adding-a-model.md").read_text("utf-8"))
SILO = {"model": "dust_explosion", "dust_kg": 80_000}
KPA_M = 4000
OUTDOORS = [UNIFORM[0] | {"indoors": 0}]
FRENCH = {"blast of dust": "souffle de poussières", "a toy for the manual": "un jouet pour le manuel"}


@pytest.fixture
def declare(tmp_path, monkeypatch):
    """Run the toy's file, after any edits. Its French stands for what its author would add to fr.po."""
    for english, french in (FRENCH | {"quantity\x04dust_kg": "la masse de poussières"}).items():
        monkeypatch.setitem(catalogue("fr")._catalog, english, french)

    def run_file(*edits):
        source = SOURCE
        for old, new in edits:
            assert old in source
            source = source.replace(old, new)
        (path := tmp_path / "dust.py").write_text(source, encoding="utf-8")
        runpy.run_path(str(path))

    run_file()
    return run_file


def deaths_per_year(kpa_m):
    return 1e-5 * 2500e-6 * math.pi * (kpa_m / 30) ** 2


def tunnel_study():
    study = study_of({"bomb": 100}, {"congested_share": 1}, length_m=300)
    return study | {"effects": {"bomb": SILO}}


@pytest.mark.parametrize(
    ("language", "words"),
    [("en", list(FRENCH)), ("fr", [*FRENCH.values(), "la masse de poussières"])],
)
def test_qra_run_computes_it_and_the_report_cites_it(
    declare, write, tmp_path, blank_figures, language, words
):
    study = site_study(SILO, population=OUTDOORS, resolution={"map_cell_m": 20})
    study["effects"]["huge"] = SILO | {"dust_kg": 2e5}  # which is outside the model's range
    out = tmp_path / "out"
    ran = CliRunner().invoke(app, ["run", str(write(study)), "--out", str(out), "--lang", language])
    assert ran.exit_code == 0, ran.exception
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    assert summary["results"]["a"]["expected_deaths_per_year"] == close(deaths_per_year(KPA_M), 2e-3)
    default = {
        "what": "tnt_share",
        "value": "0.1",
        "source": "a toy for the manual",
        "status": "our assumption",
    }
    assert default in summary["rests_on"]
    assert any("outside the 10 to 100000 of the blast of dust" in warning for warning in summary["warnings"])
    assert '"dust_kg": 80000' in "".join(path.read_text("utf-8") for path in out.glob("*.json"))
    page = (out / "report.html").read_text("utf-8")
    assert [text for text in (*words, "dust_explosion", "dust_kg: 80000") if text not in page] == []


def test_qra_effect_shows_it(declare, write, tmp_path):
    command = ["effect", str(write({"format": 1, "effects": {"silo": SILO}})), "silo", "--at", "100"]
    found = json.loads(CliRunner().invoke(app, [*command, "--json", "--lang", "fr"]).stdout)
    assert (found["model"], found["weather"], found["facts"]) == ("dust_explosion", None, {"tnt_kg": 8000})
    assert found["overpressure_kpa"] == close([KPA_M / 100], 1e-9)
    assert found["lethality_99_percent_m"] == close(KPA_M / 30, 1e-3)
    assert found["french_thresholds"][-1]["name"] == "broken glass"
    shown = CliRunner().invoke(app, [*command, "--lang", "fr", "--plot", str(tmp_path / "silo.svg")]).stdout
    assert re.search(r"bris de vitres\s: 20 mbar\W+2\s000", shown) and "Surpression, kPa" in shown
    assert (tmp_path / "silo.svg").exists()


def test_a_site_draws_its_regulatory_zones(declare, run):
    fence = [at(-50, -50), at(50, -50), at(50, 50), at(-50, 50)]
    equipment = {"silo": {"at": at(0, 0), "outcomes_per_year": {"dust": 1e-5}}}
    study = {"format": 1, "crs": CRS, "population": UNIFORM, "effects": {"dust": SILO}}
    study["sites"] = {"a": {"stage": "existing", "boundary": fence, "equipment": equipment}}
    (phenomenon,) = run(study | {"resolution": {"map_cell_m": 20}}).summary()["sites"]["a"]["phenomena"]
    kpa = {"sels_m": 20, "sel_m": 14, "sei_m": 5, "broken_glass_m": 2, "domino_m": 20}
    assert phenomenon["zones"] == {"blast": close({key: KPA_M / kpa[key] for key in kpa}, 1e-3)}


def test_in_a_tunnel_it_is_the_charge_that_it_declares(declare, write, run):
    """8 t of TNT kill everybody in 300 m of jammed tube, and as many at its portals as on the open road."""
    tunnel = load_study(write(tunnel_study())).roads["a"].tunnels["t"]
    assert tunnel.effects["bomb"].scenario.incident == Charge(tnt_kg=8000, delay_s=30)
    results, frequency = run(tunnel_study()), 100 * 1e-6 * 0.3 * 0.01
    inside = results.summary()["tunnels"]["t"]["intrinsic_users_expected_deaths_per_year"]
    outside = result(results)["users_expected_deaths_per_year"] - inside
    assert inside - outside * 0.3 / 1.7 == close(frequency * 300 * JAMMED, 1e-3)


def test_a_model_that_cannot_be_in_a_tunnel_is_refused_there_only(declare, write):
    declare(('in_tunnel="charge"', 'in_tunnel="impossible", delay="fire"'))
    with pytest.raises(qra.QraError, match=r"line \d+: effects.bomb.model: .* a dust_explosion cannot be"):
        load_study(write(tunnel_study()))
    assert load_study(write(road_study(SILO))).effects["fire"][None].reach_m == close(KPA_M / 10, 1e-3)


@pytest.mark.parametrize(
    ("effect", "complaint"),
    [
        (SILO | {"dust_kg": 2e6}, r"line \d+: effects.a.dust_kg: .* Give at most 1e\+06"),
        (SILO | {"dust_kg": "5"}, "effects.a.dust_kg: '5' is not allowed. Give a number"),
        (SILO | {"dust_kgs": 5}, "effects.a.dust_kgs: unknown key. Did you mean 'dust_kg'"),
        (SILO | {"mass_kg": 5}, "effects.a.mass_kg: this dust_explosion makes no use .* given dust_kg"),
        (SILO | {"delay_s": 5}, "effects.a.delay_s: this dust_explosion makes no use"),
        (SILO | {"model": "dust_explosoin"}, "Did you mean 'dust_explosion'"),
        (
            {"model": "dust_explosion"},
            "effects.a.dust_kg: this key is missing. Add it: a dust_explosion needs",
        ),
        (
            SILO | {"model": "tnt_explosion", "tnt_kg": 5},
            "effects.a.dust_kg: this tnt_explosion makes no use",
        ),
    ],
)
def test_its_keys_are_checked(declare, write, effect, complaint):
    with pytest.raises(qra.QraError, match=complaint):
        qra.analyse_effect(write({"format": 1, "effects": {"a": effect}}), "a")


def test_the_schema_and_the_reference_have_it(declare):
    validator = Draft7Validator(study_schema())
    assert validator.is_valid({"format": 1, "effects": {"a": SILO}})
    assert not validator.is_valid({"format": 1, "effects": {"a": SILO | {"dust_kg": 2e6}}})
    assert validator.schema["definitions"]["Physical"]["properties"]["dust_kg"] == {
        "type": "number",
        "minimum": 1,
        "maximum": 1e6,
        "description": "The mass of dust in the air. Unit: kg.",
    }
    page = runpy.run_path(str(ROOT / "tools/make_reference.py"))["reference"]()
    assert "| `dust_explosion` | The blast of a cloud of dust. | `dust_kg`, `tnt_share` | no | yes |" in page
    assert "| `dust_kg` | The mass of dust in the air. | 1 to 1e6 | kg |  |" in page
    assert "stands for. | > 0 and ≤ 1 |  | `0.1` (our assumption) |" in page


def test_a_study_that_has_it_survives_pickling(declare, write):
    spec = validate(Document(write(road_study(SILO))), StudySection)
    assert pickle.loads(pickle.dumps(spec)).effects["fire"].dust_kg == 80_000


def test_no_change_of_its_code_or_keys_meets_a_stale_cache(declare, run, monkeypatch, tmp_path):
    monkeypatch.setenv(LIMIT_VARIABLE, "50")
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "cache"))
    stored, put = [], Cache.put
    monkeypatch.setattr(Cache, "put", lambda self, key, arrays: stored.append(key) or put(self, key, arrays))

    def deaths(**keys):
        study = site_study(SILO | keys, population=OUTDOORS, resolution={"map_cell_m": 50})
        return result(run(study))["expected_deaths_per_year"]

    first, count = deaths(), len(stored)
    assert count and (deaths(), len(stored)) == (first, count)  # so the cache is at work
    assert deaths(tnt_share=0.8) == close(deaths_per_year(2 * KPA_M), 2e-3)
    declare(("[200e3, 2e3]", "[100e3, 1e3]"))
    assert deaths() == close(deaths_per_year(KPA_M / 2), 2e-3)
    # A rule of lethality of its own is code inside the footprint, where a key cannot tell its content.
    for share in (0.5, 0.25):
        own_rule = f"""
    from dataclasses import replace
    hazard = blast_hazard(blast, context.vulnerability)
    shares = lambda pa: type(hazard.response.shares(pa))(*[{share} * (pa >= 30e3)] * 3)
    return replace(hazard, response=replace(hazard.response, shares=shares))"""
        declare(("\n    return blast_hazard(blast, context.vulnerability)", own_rule))
        assert deaths() == close(share * first, 1e-6)


def test_its_file_is_found_in_the_package_and_no_model_loads_numba_for_the_schema(tmp_path):
    for folder in ("qra", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.nb?"))
    (tmp_path / "qra/effects/models/dust.py").write_text(SOURCE, encoding="utf-8")
    script = (
        "import sys; from qra.study.reference.json_schema import "
        "study_schema;print(study_schema()['definitions']['Physical']['properties']['model']['enum'], "
        "'numba' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "'dust_explosion'" in printed.stdout and printed.stdout.endswith("False\n"), printed.stderr
