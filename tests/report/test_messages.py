"""The French of what comes finished from below the report. Expected sentences are written out by hand.

To list what has no French yet:  pytest -n0 tests/test_messages.py -k has_its_french
"""

import re
import string
import tomllib

import pytest

import qra
from qra.analysis.checks import check_study
from qra.core.language import use_language
from qra.frequency.bowtie.model import LibraryValue
from qra.library import depots
from qra.library.cargoes import LibraryCargo, cargo_library, modes_of
from qra.library.defaults import Defaults, in_words, shipped
from qra.library.substances import substance_library
from qra.report.text.recognised import PLAIN_KINDS, in_french, tables, translated
from qra.study.bowties.depot_bowties import _split, generic_bowties
from qra.study.bowties.depot_parts import Taken
from tests.support.scenes import at, road, road_study
from tests.support.sentences import ROOT, sentences, skeleton

TABLES = tables()
ENTRIES = [(kind, english, french) for kind, table in TABLES.items() for english, french in table.items()]
FOLDER = "qra/report/french/messages"


def fr(sentence):
    """With plain spaces, as the expected values are typed."""
    with use_language("fr"):
        return re.sub("[\u00a0\u202f]", " ", translated(sentence))


def fields(template):
    return [(name, kind) for _, name, kind, _ in string.Formatter().parse(template) if name is not None]


def fixed_words(template):
    return [words for words, *_ in string.Formatter().parse(template)]


def test_a_field_that_the_code_formats_as_a_number_is_marked_as_one():
    """Unless it is for typing into a study, or a coordinate."""
    entries = {skeleton(english): english for _, english, _ in ENTRIES}
    for one in sentences():
        marked = fields(entries.get(skeleton(one.template), one.template))
        for (_, formatted), (name, kind) in zip(fields(one.template), marked, strict=True):
            assert not formatted or kind == "number" or name in ("side", "typed", "longitude", "latitude"), (
                one
            )


def numbers_in(text):
    """Their digits, whichever way the language writes them."""
    text = re.sub(r"(·)?10([⁻⁰¹²³⁴-⁹]+)", lambda found: ("e" if found[1] else "1e") + found[2], text)
    text = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
    text = re.sub(r"(?<=[1-9])[,\u202f](?=\d{3}\b)", "", text)
    return sorted(re.findall(r"\d+(?:\.\d+)*(?:e-?\d+)?", re.sub(r"(?<=\d),(?=\d)", ".", text)))


def test_fields_figures_and_study_keys_are_the_same_in_both_languages():
    for _, english, french in ENTRIES:
        assert sorted(name for name, _ in fields(english)) == sorted(name for name, _ in fields(french))
        assert all(not kind or kind in TABLES or kind in PLAIN_KINDS for _, kind in fields(english)), english
        assert not any(kind for _, kind in fields(french)), french
        assert numbers_in(skeleton(english)) == numbers_in(skeleton(french)), english
        keys = [sorted(re.findall("`[^`]*`", skeleton(one))) for one in (english, french)]
        assert keys[0] == keys[1], english
        assert not re.search(r" [:;?»]|« ", re.sub("`[^`]*`", "", french)), f"no-break space: {french}"


def test_no_entry_stands_in_two_files():
    files = [tomllib.loads(path.read_text("utf-8")) for path in (ROOT / FOLDER).glob("*.toml")]
    assert sum(len(table) for file in files for table in file.values()) == len(ENTRIES)


SAMPLES = {
    "digits": ("1234", "1234"),
    "paragraph": ("3.5.1", "3.5.1"),
    "key": ("mass_kg", "mass_kg"),
    "weather class": ("D1.5", "D1.5"),
    "frequency class": ("F4", "F4"),
    "quotation": ("Vu. Et revu.", "Vu. Et revu."),
    "library substance": ("chlorine", "chlore"),
    "library cargo": ("lpg", "GPL"),
    "library part": ("corrosion", "corrosion"),
    "term": ("per year", "par an"),
    "status": ("unverified", "non vérifié"),
}


def sample(english, french):
    """A text of this template with its French. Each field differs, so that a swap would show."""
    texts = {}
    for rank, (name, kind) in enumerate(fields(english), 1):
        if kind in TABLES:
            simple = (entry for entry in TABLES[kind].items() if f":{kind}}}" not in entry[0])
            texts[name] = sample(*min(simple, key=lambda entry: len(fields(entry[0]))))
        elif kind == "number":
            texts[name] = f"{rank},234.5", f"{rank}\u202f234,5"
        else:
            texts[name] = SAMPLES[kind] if kind else (f"Zoé_{rank}.5",) * 2
    bare = re.sub(r"\{(\w+):\w[\w ]*\}", r"{\1}", english)
    return tuple(
        one.format(**{name: pair[at] for name, pair in texts.items()})
        for at, one in enumerate((bare, french))
    )


def test_no_entry_is_hidden_by_another():
    for kind, *entry in ENTRIES:
        english, french = sample(*entry)
        assert in_french(english, kind) == french
        if kind == "warning":
            assert in_french(f"a.yaml, line 7: b.c: {english}") == f"a.yaml, ligne 7\xa0: b.c\xa0: {french}"
        elif kind in ("note", "source", "model", "reading", "what", "value"):
            assert in_french(english) == french


def under(key, data):
    if isinstance(data, dict):
        yield from [data[key]] if key in data else []
        data = list(data.values())
    for one in data if isinstance(data, list) else ():
        yield from under(key, one)


def library_texts():
    """What, value and source of every row that data/ can put in `rests_on`, and the sources of bow-ties."""
    for name in ("assumptions", "bowties", "cargoes", "criteria", "rates", "tunnel-codes", "weather"):
        yield from under("source", shipped(f"{name}.yaml").data)
    defaults = Defaults()
    for group, entries in shipped("assumptions.yaml").data.items():
        for key in entries:
            defaults.take(group, key)
    for carriage in (LibraryCargo(cargo, mode) for cargo in cargo_library() for mode in modes_of(cargo)):
        for settings in (carriage.load(), *(one for _, one in carriage.effects().values())):
            for one in (one for one in settings.values() if one.record):
                defaults.note(one.record[0], one.value, *one.record[1:])
    for entry in substance_library().values():
        for key, fact in entry.facts.items():
            if key == "caution":
                yield f"{fact.value}."
            else:
                defaults.note(f"{entry.key}: {key}", fact.value, fact.source, fact.status)
    yield from (text for row in defaults.listed() for text in row.values())
    for name, part in shipped("bowties.yaml").data.items():
        for kind in ("causes", "conditions", "barriers"):
            for event in (event for events in under(kind, part) for event in events):
                yield f"{name.replace('-', ' ')}: {event}, probability"
        for branches in under("branches", part):
            yield in_words(dict.fromkeys(branches, 0.5))
    yield from (in_words(one) for one in under("values", shipped("bowties.yaml").data))


def depot_texts():
    taken = [Taken.of(rate) for event in depots.depot_data()["events"] for rate in depots.rates_of(event)]
    for bowtie in generic_bowties().values():
        for name, one in bowtie["central_events"].items():
            for rate in depots.rates_of(one["event"]) if one.get("split") else ():
                taken += _split(name, one["event"], Taken.of(rate)).values()
    records: list[LibraryValue] = [record for one in taken for record in one.records]
    records += [depots.ignition_of(name, "B") for name in depots.depot_data()["ignition"]]
    yield from (one.source for one in taken)
    yield from (text for one in records for text in (one.what, in_words(one.value), one.source))


def unknown(texts):
    """A bare study key needs no French."""
    return [
        one
        for one in dict.fromkeys(texts)
        if in_french(one) is None and not re.fullmatch(r"(\w+_\w+|surface|efficiency|purple-book)?", one)
    ]


@pytest.mark.parametrize("texts", [library_texts, depot_texts])
def test_each_text_of_the_library_has_its_french(texts):
    assert not unknown(texts()), f"Add these to {FOLDER}/library.toml or depots.toml."


def test_each_row_that_an_example_rests_on_has_its_french():
    study = check_study(ROOT / "examples" / "tankers" / "study.yaml")
    rows = study.defaults.listed()
    assert len(rows) > 5
    assert not unknown([*study.document.warnings, *(text for row in rows for text in row.values())])


def test_the_warnings_of_a_careless_study_come_out_in_french(write):
    routes = {
        "RN 1,200: est": road((0, 0), (0, 2000), (0, 500)),
        "b": road(vehicles_per_year={"lpg": 0}),
    }
    people = [{"name": "l'école", "at": at(2500, 0), "people": 10}]
    path = write(road_study(routes=routes, population=people, decision={"criteria": ["switzerland-upper"]}))
    found = [fr(one) for one in qra.check(path)]
    assert len(found) >= 4
    assert all(re.match(rf"{re.escape(str(path))}, ligne \d+ : ", one) for one in found), found
    assert any(": le critère « switzerland-upper » n'a pas été vérifié" in one for one in found)
    assert any("aucune personne de « l'école » n'est à portée" in one for one in found)
    assert any("routes.RN 1,200" in one for one in found)


@pytest.mark.parametrize(
    ("english", "french"),
    [
        (
            "C:\\études\\v1.5.yaml, line 1204: routes.a: gaps of up to 2.5 m between its pieces are joined, "
            "which adds 1,250 m to this route.",
            "C:\\études\\v1.5.yaml, ligne 1204 : routes.a : des lacunes d'au plus 2,5 m entre ses tronçons "
            "sont comblées, ce qui ajoute 1 250 m à cet itinéraire.",
        ),
        (
            "s.yaml, line 3: sites.x.apr: apr.xlsx, sheet APR, cell F12 (Pr): the barriers give 1e-05, but "
            "the typed 2.5e-06 counts.",
            "s.yaml, ligne 3 : sites.x.apr : apr.xlsx, feuille APR, cellule F12 (Pr) : les barrières donnent "
            "10⁻⁵, mais c'est la valeur saisie, 2,5·10⁻⁶, qui compte.",
        ),
        (
            "s.yaml, line 9: effects.e: for lpg fireball, lpg jet fire, in D1.5, F1.5, mass in kg is "
            "2.5e+06, outside the 1 to 1e+06 of the fireball model (in the first of these cases).",
            "s.yaml, ligne 9 : effects.e : pour lpg fireball, lpg jet fire, en conditions D1.5, F1.5, la "
            "masse en kg vaut 2,5·10⁶, hors du domaine de validité, de 1 à 10⁶ (modèle de boule de feu) "
            "(dans le premier de ces cas).",
        ),
        (
            "t.yaml, line 2: barriers.b: the barrier is absent, since rail is only '', '0.5' and 3 more.",
            "t.yaml, ligne 2 : barriers.b : la barrière est absente, car rail ne vaut que «  », « 0.5 » et "
            "3 autre(s).",
        ),
        (
            "200 m INSPIRE cells in column idcar_200m, EPSG:3035, 1,204 coded as secret or missing",
            "carreaux INSPIRE de 200 m dans la colonne idcar_200m, EPSG:3035, 1 204 valeur(s) codée(s) "
            "secrète(s) ou manquante(s)",
        ),
        ("a -36.38, b 2.56, n 1.33333", "a : -36,38 ; b : 2,56 ; n : 1,33333"),
        ("120, 360", "120 ; 360"),
        ("0.125", "0,125"),
    ],
)
def test_numbers_are_written_in_french_and_names_are_left(english, french):
    assert fr(english) == french
    assert translated(english) == english


@pytest.mark.parametrize(
    "text",
    [
        "s.yaml, line 3: routes.a: this is a new warning about 1,200.5 m.",
        "s.yaml, line 3: routes.a: no site makes use of this, so it does not count. It also says more.",
        "s.yaml, line 3: routes.a: this effect reaches only many m. Check that its distances are in metres.",
        "the mean of these is not known. Give one.",
        "Tank 1.5",
        "pump fails",
        "{unclosed",
        "",
        "a: " * 5000,
        "for " + "a, in D5, " * 3000 + "b.",
        "1, " * 5000 + "1",
    ],
    ids=lambda text: text[:40],
)
def test_what_is_not_recognised_comes_out_whole(text):
    assert fr(text) == text
