"""`qra schema` and the reference of keys. What is right is what qra's own reader accepts and refuses."""

import copy
import json
import runpy
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from typer.testing import CliRunner

import qra
from qra.cli import app
from qra.io.document import Document
from qra.schema.study import StudySection
from qra.study.reference.json_schema import section_classes, study_schema
from qra.study.reference.key_help import describe_keys, tables
from qra.study.validation import validate

ROOT = Path(__file__).resolve().parents[2]
FILES = sorted([*ROOT.glob("examples/*/*.yaml"), *ROOT.glob("tests/formats/*.yaml")])
DRAWN = {"distribution": "uniform", "low": 0.1, "high": 0.2}
ZONES = {"model": "zones", "zones": [{"radius_m": 50, "lethality": 1}]}


@pytest.fixture(scope="module")
def validator():
    return Draft7Validator(study_schema())


def faults(validator, data):
    return [f"{error.json_path}: {error.message[:200]}" for error in validator.iter_errors(data)]


def at(path, value):
    for key in reversed(path.split(".")):
        value = [value] if key == "0" else {key: value}
    return {"format": 1} | value


def is_read(path):
    try:
        validate(Document(path), StudySection)
    except qra.QraError:
        return False
    return True


def test_it_is_a_schema_whose_references_resolve(validator):
    Draft7Validator.check_schema(validator.schema)
    named = {part.partition('"')[0] for part in json.dumps(validator.schema).split('"#/definitions/')[1:]}
    assert named == validator.schema["definitions"].keys()


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_examples_and_formats_are_valid(validator, path):
    assert faults(validator, Document(path).data) == []


def test_check_cases_are_valid(validator, shared):
    cases = sorted((shared / "cases").glob("*.yaml"))
    assert cases
    assert {path.name: faults(validator, Document(path).data) for path in cases} == {
        path.name: [] for path in cases
    }


@pytest.mark.parametrize(
    ("path", "value", "is_right"),
    [
        ("title", 2030, True),
        ("title", ["a"], False),
        ("title", None, False),
        ("titel", "a", False),
        ("format", 2, False),
        ("periods.day", "0.5", False),
        ("periods.day", 50, False),
        ("weather.sectors", 12.5, False),
        ("population.0", {"name": "a", "people": "ind", "no_data": -1, "where": {"type": 3}}, True),
        ("population.0", {"name": "a", "no_data": [-1, "x"], "where": {"type": ["a", True]}}, True),
        ("population.0", {"name": "a", "presence": {"day": 1}, "indoors": 0.5}, True),
        ("population.0", {"name": "a", "complete": "yes"}, False),
        ("population.0", {"people": 3}, False),
        ("routes.a.stretches", "traffic.csv", True),
        ("routes.a.stretches", 3, False),
        ("routes.a.accidents_per_vehicle_km", "library", True),
        ("routes.a.accidents_per_vehicle_km", "libary", False),
        ("routes.a.vehicles_per_year.lpg", {"by": "road", "values": {"urban": 3}, "default": 0}, True),
        ("routes.a.vehicles_per_year.lpg", {"by": "road", "from": {"0": 3}}, False),
        ("routes.a.line", [[0, 0], [1, 1, 1]], False),
        ("effects.a", ZONES, True),
        ("effects.a", ZONES | {"mass_kg": 3}, False),
        ("effects.a", {"model": "fireball", "substance": 1978, "mass_kg": 3}, True),
        ("effects.a", {"model": "firebal"}, False),
        ("cargoes.a.event_tree.b.probability", "rest", True),
        ("cargoes.a.event_tree.b.probability", "others", False),
        ("bowties.a.causes.b", {"per_year": "F3", "barriers": "c"}, True),
        ("bowties.a.causes.b.per_hour", {"observed": 0, "over": 1e5}, True),
        ("bowties.a.causes.b.per_year", {"by": "speed", "from": {"0": {"by": "x"}, "50": "C"}}, True),
        ("bowties.a.causes.b.per_year", {"by": "speed", "steps": {"0": 1}}, False),
        ("bowties.a.event_trees.b", {"if": "c", "yes": "fire", "no": {"transfer": "d"}}, True),
        ("bowties.a.event_trees.b.branches.c", {"probability": "rest", "effect": "fire"}, True),
        ("decision.criteria", ["uk-hse", {"name": "mine"}], False),
        ("uncertainty.parameters.a", DRAWN, True),
        ("uncertainty.parameters.a", DRAWN | {"hihg": 1}, False),
    ],
)
def test_it_agrees_with_the_reader_on_each_form(validator, write, path, value, is_right):
    study = at(path, value)
    assert (validator.is_valid(study), is_read(write(study))) == (is_right, is_right)


@pytest.mark.parametrize(
    ("path", "value", "is_right"),
    [
        ("substances.a", {"like": "toluene", "boiling_point_k": 390, "flash_point_k": "none"}, True),
        ("substances.a.toxic_probit", {"a": -8, "b": 1, "n": 2, "unit": "ppm"}, True),
        ("substances.a.boiling_point", 390, False),
        ("bowties.a.conditions.b.probability", "often", False),
        ("variants.a.change.effects.b.zones", {"0": {"radius_m": 60}}, True),
        ("variants.a.change.population.school.people", 600, True),
        ("variants.a.change.population.school.peple", 600, False),
        ("variants.a.change.tunnels.b.lanes", "two", False),
        ("variants.a.change.cargoes.b.outcomes.c", DRAWN, False),
        ("variants.a.change.crs", "EPSG:2154", False),
        ("variants.a.add.tunnels.b.exits_m", 400, True),
        ("variants.a.remove.routes.b.stretches", [0], True),
        ("variants.a.remove.route", "b", False),
    ],
)
def test_forms_that_qra_checks_later(validator, path, value, is_right):
    """From docs/effects.md and docs/variants.md."""
    assert validator.is_valid(at(path, value)) == is_right


def places(data, key=()):
    if isinstance(data, dict | list):
        for name, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from places(value, (*key, name))
    elif type(data) is not bool and not isinstance(data, str):
        yield key


def test_distributions_stand_where_the_reader_takes_them(validator, tmp_path):
    """Each kind of number in the examples is made uncertain in turn."""
    tried, taken = set(), 0
    document = Document(ROOT / "examples/starter/study.yaml")
    for path in FILES:
        whole = json.loads(json.dumps(Document(path).data))
        if "central_events" in whole:
            whole = {"bowties": {"a": {key: section for key, section in whole.items() if key != "format"}}}
        for key in places(
            {name: section for name, section in whole.items() if name not in ("format", "variants")}
        ):
            if (kind := (key[0], *key[2:][-2:])) in tried or len(key) < 2:
                continue
            if key[0] == "tunnels" and "barrier" in key:
                continue  # it shares the definition of other barriers: only `qra check` refuses one here
            tried.add(kind)
            entry = copy.deepcopy(whole[key[0]][key[1]])
            is_list = isinstance(whole[key[0]], list)
            study = {"format": 1, key[0]: [entry] if is_list else {key[1]: entry}}
            key = (key[0], 0, *key[2:]) if is_list else key
            holder = study
            for part in key[:-1]:
                holder = holder[part]
            holder[key[-1]] = DRAWN
            is_valid, document.data, document.starts[key] = validator.is_valid(study), study, 0
            try:
                validate(document, StudySection)
            except qra.QraError:
                assert not is_valid, key
            else:
                assert is_valid, key
                taken += 1
    assert 20 < taken < len(tried) - 20


def test_every_key_has_a_description_and_no_description_lacks_a_key(validator):
    for name, definition in validator.schema["definitions"].items():
        assert definition["additionalProperties"] is False, name
        for key, form in definition["properties"].items():
            assert form["description"].endswith("."), (name, key)
            assert "](" not in form["description"], (name, key)
    known = section_classes()
    for name, table in tables().items():
        assert {key for key in table if not key.startswith("_")} <= describe_keys(known[name]).keys(), name


def test_descriptions_give_the_unit_and_the_default(validator):
    """From data/assumptions.yaml, and from the model."""
    found = validator.schema["definitions"]
    assert found["Load"]["properties"]["shut_off_s"]["description"].endswith(
        "Unit: s. Default: `900` (our assumption)."
    )
    assert found["Tunnel"]["properties"]["walking_m_s"]["description"].endswith(
        "Unit: m/s. Default: `[0.5, 1.5]` (second-hand)."
    )
    assert found["Network"]["properties"]["farthest_end_m"]["description"].endswith(
        "Unit: m. Default: `500`."
    )


def test_the_command_prints_it_or_writes_it_and_spares_other_files(tmp_path, validator):
    runner, out = CliRunner(), tmp_path / "qra.schema.json"
    printed = json.loads(runner.invoke(app, ["schema"]).stdout)
    assert printed["definitions"] == validator.schema["definitions"]
    for _ in range(2):
        assert runner.invoke(app, ["schema", "--out", str(out)]).exit_code == 0
    assert json.loads(out.read_text()) == printed
    out.write_text("mine")
    assert isinstance(runner.invoke(app, ["schema", "--out", str(out)]).exception, qra.QraError)
    assert out.read_text() == "mine"


def test_the_reference_is_current():
    tool = runpy.run_path(str(ROOT / "tools/make_reference.py"))
    assert tool["PAGE"].read_text(encoding="utf-8") == tool["reference"](), "run tools/make_reference.py"
