"""A study typed another way gives the same data as the clean one, or a message that names the cause."""

import pytest

import qra
from qra.frequency.openpsa.elements import read_elements
from qra.io.document import Document
from tests.support.capped import refusals

STUDY = """\
format: 1
title: Dépôt
crs: EPSG:2154
periods: {day: 0.5, night: 0.5}
effects:
  fire:
    model: zones
    zones:
      - radius_m: 100
        lethality: 1
  blast:
    model: profile
    distance_m: [0, 100, 300]
    overpressure_kpa: [90, 20, 1]
    probit: {a: -77.1, b: 6.91, n: 1}
cargoes:
  lpg:
    outcomes: {fire: 0.01, blast: 1e-3}
routes:
  a:
    line: [[150000, 6400000], [150000, 6401000]]
    accidents_per_vehicle_km: 1e-6
    vehicles_per_year: {lpg: 1000}
"""
BOWTIE = """\
format: 1
causes:
  hose: {per_year: 1e-3, barriers: chocks}
  tanker:
    per_year: 0.02
conditions:
  ignition: {probability: 0.1}
barriers:
  chocks: {kind: passive, failure_probability: 0.1, meets: all}
  valve: {kind: active, failure_probability: 0.1, meets: all}
central_events:
  leak:
    any: [hose, tanker]
    consequences:
      barrier: valve
      works: no effect
      fails: {if: ignition, yes: jet, no: no effect}
"""
FORMS = {
    **{name: STUDY.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "stray byte": STUDY.encode() + b"# \xe9\n",
    "DOS": STUDY.replace("\n", "\r\n") + "\x1a",
    "old Mac": STUDY.replace("\n", "\r"),
    "tabs between words": STUDY.replace(": ", ":\t").replace("\n", "\t\n"),
    "no-break spaces": STUDY.replace(" ", "\xa0"),
    "French colons": STUDY.replace(": ", "\u202f: "),
    "curly quotes": STUDY.replace("Dépôt", "“Dépôt”")
    .replace("zones\n", "‘zones’\n")
    .replace("lpg", "«\xa0lpg\xa0»"),
}


def save(folder, content, name="study.yaml"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize("form", FORMS)
def test_a_study_in_another_form(tmp_path, form):
    clean, odd = Document(save(tmp_path, STUDY)), Document(save(tmp_path, FORMS[form]))
    assert (odd.data, odd.lines, odd.warnings) == (clean.data, clean.lines, [])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("lethality: 1", "lethality: 0,5", "a decimal comma: write 0.5"),
        ("lethality: 1", "lethality: 50%", "percent sign: write 0.5"),
        ("lpg: 1000", "lpg: 10 000", "between thousands: write 10000"),
        ("radius_m: 100", "radius_m: 1,500", "write 1.500 or 1500"),
        ("1e-6", "1e–6", "typographic dash or space: write 1e-06"),
        ("fire: 0.01", "fire: 0,01", "Write decimals with a point"),
        ("blast: 1e-3", "blast: 1,5e-3", "Write decimals with a point"),
        ("6401000]", "6401000,5]", "6401000,5 is read as two numbers"),
        ("Dépôt", "null", "If null is a name, put it in quotes"),
        ("Dépôt", "true", "If true is a name, put it in quotes"),
        ("Dépôt", "“a: b”", "Curly quotes do not quote"),
        ("Dépôt", "“a #1”", "curly quotes do not quote"),
        ("  lpg:", "\tlpg:", "line 17: .*A tab indents"),
        ("Dépôt", "!!python/object/apply:os.getcwd []", "holds only data"),
        ("Dépôt", "!!binary aGk=", "holds only data"),
        ("Dépôt", '"\\ud800"', "half a character"),
        ("radius_m: 100", "radius_m: " + "9" * 400, "cannot be read"),
    ],
)
def test_the_cause_is_named(tmp_path, old, new, words):
    with pytest.raises(qra.QraError, match=words):
        qra.check(save(tmp_path, STUDY.replace(old, new)))


def test_a_decimal_comma_that_leaves_a_valid_list_gets_a_warning(tmp_path):
    assert any(
        "20,1 is read as two" in warning
        for warning in qra.check(save(tmp_path, STUDY.replace("20, 1]", "20,1]")))
    )
    assert Document(save(tmp_path, "at: [0,5]\nline: [[0,0],[0,5]]\ndistance_m: [0,5,9]")).warnings == []


@pytest.mark.parametrize("name", ["no", "on", "1", "1.10", "1e3", "007", "2030-01-01"])
def test_a_name_is_text_where_it_is_referred_to(tmp_path, name):
    text = STUDY.replace("  a:", f"  {name}:").replace("lpg", name).replace("fire", name)
    text = text.replace(f"outcomes: {{{name}: 0.01, blast: 1e-3}}", TREE.format(name=name))
    assert not [warning for warning in qra.check(save(tmp_path, text)) if "blast" not in warning]


TREE = "event_tree: {{{name}: {{probability: 0.01, effect: {name}}}, b: {{probability: rest}}}}"


@pytest.mark.parametrize("old", ["hose", "chocks", "valve", "ignition", "jet"])
@pytest.mark.parametrize("name", ["on", "1", "1.10"])
def test_a_name_in_a_bow_tie_is_text(tmp_path, old, name):
    clean, odd = (
        str(qra.analyse_bowties(save(tmp_path, BOWTIE.replace(old, spelling))))
        for spelling in (f'"{name}"', name)
    )
    assert odd == clean


def test_limits_on_studies(tmp_path):
    def bomb(level):
        return "a0: &a0 {x: 1}\n" + "".join(
            f"a{rank + 1}: &a{rank + 1} {level.format(', '.join([f'*a{rank}'] * 9))}\n" for rank in range(12)
        )

    texts = [bomb("[{}]"), bomb("{{<<: [{}]}}"), "a: &a [*a]", "a: &a {<<: *a}", "a: " + "[" * 70 + "]" * 70]
    texts += ["a: " + "[" * 100_000, "- " * 100_000]
    studies = [save(tmp_path, text, f"{rank}.yaml") for rank, text in enumerate(texts)]
    with (huge := tmp_path / "huge.yaml").open("wb") as file:
        file.truncate(200_000_000)
    assert ["limit" in message for message in refusals(*studies, huge)] == [True] * 8
    with pytest.raises(qra.QraError, match="over the limit of 100 MB"):
        read_elements(huge)
