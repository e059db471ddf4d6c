"""The French report: every text has its French, numbers are written the French way, and names stay."""

from typing import get_args

import pytest
from matplotlib.text import Text

from qra.core.language import catalogue, format_number, say, use_language
from qra.frequency.bowtie import barriers, classes, confrontation, exposure
from qra.io.document import shipped
from qra.library.cargoes import cargo_library
from qra.report.plots.bowtie import draw_bowtie
from qra.report.plots.confidence import plot_bands, plot_tornado
from qra.report.plots.fn_curves import plot_fn
from qra.report.plots.maps.individual_risk import plot_map
from qra.report.plots.risk_profile import plot_profiles
from qra.report.summary.run import summarise
from qra.report.tables.bowties import details, heading
from qra.report.text import numbers
from qra.report.text.library_names import cargo_name, effect_name, naming
from qra.report.text.sites import cell_words
from qra.report.text.variants import money
from qra.schema.sections import Status
from qra.site import outlines, scales
from qra.study.load import load_study
from tests.support.scenes import UNIFORM, at, circle, road, road_study

THIN, UNBROKEN = "\N{NARROW NO-BREAK SPACE}", "\N{NO-BREAK SPACE}"


def test_the_stretch_held_against_a_line_is_not_called_the_worst_kilometre():
    """They are chosen by different measures, and may be different places."""
    assert "critère" in catalogue("fr").gettext("Worst {length:,.0f} m against the line")


@pytest.mark.parametrize(
    ("write", "english", "in_french"),
    [
        (lambda: numbers.number(12345.6), "12,346", f"12{THIN}346"),
        (lambda: numbers.number(0.125), "0.125", "0,125"),
        (lambda: numbers.number(-2.5e-6), "-2.50e-6", "-2,50·10⁻⁶"),
        (lambda: numbers.short(1e-12), "1e-12", "10⁻¹²"),
        (lambda: numbers.short(2.5e-4), "2.5e-4", "2,5·10⁻⁴"),
        (lambda: numbers.percent(0.1234), "12.3%", f"12,3{THIN}%"),
        (lambda: numbers.kilometres(1_234_560), "1,234.56", f"1{THIN}234,56"),
        (lambda: format_number(0.5, "+.2g"), "+0.5", "+0,5"),
        (lambda: money(1.5e6, {"currency": "EUR"}), "1.5 million EUR", "1,5 million EUR"),
        (lambda: money(2e9, {"currency": None}), "2 billion", "2 milliards"),
        (lambda: numbers.and_list(["N1.5", "b", "c"]), "N1.5, b and c", "N1.5, b et c"),
        (lambda: say("{low} to {high}", low="A1.5", high=1.5), "A1.5 to 1.5", "A1.5 à 1,5"),
    ],
)
def test_number_formats(write, english, in_french):
    """By hand: a decimal comma, thin spaces, powers of ten, and a plural from two up."""
    with use_language("fr"):
        assert write() == in_french
    assert write() == english


def terms(context):
    """The English of the catalogue's entries in one context, which gettext puts before a character 4."""
    entries = (key.partition("\x04") for key in catalogue("fr")._catalog)
    return {english for own, _, english in entries if own == context}


def test_every_key_that_is_shown_has_its_term():
    keys = {
        *get_args(Status),
        *scales.GRAVITIES,
        *map(cell_words, scales.CELLS),
        *outlines.KINDS,
        *classes.WORDS.values(),
        *exposure.UNIT_WORDS.values(),
        *barriers.CRITERIA,
        *barriers.CEILINGS,
        *confrontation.UNCERTAINTIES,
    }
    assert keys - terms("term") == set()


def test_every_name_of_the_library_has_its_french():
    parts = shipped("bowties.yaml").data.values()
    assert cargo_library().keys() <= terms("cargo")
    assert {effect for part in parts for effect in part.get("effects", ())} <= terms("effect")
    layers = [part.get(key, {}) for part in parts for key in ("bowtie", "with_a_rate")]
    kinds = ("causes", "conditions", "gates", "barriers", "central_events")
    wanted = {name for layer in layers for kind in kinds for name in layer.get(kind, ())}
    wanted |= {name for one in shipped("depot-bowties.yaml").data.values() for name in one["central_events"]}
    wanted |= {name for one in shipped("depot-causes.yaml").data.values() for name in one["causes"]}
    wanted |= shipped("depot-rates.yaml").data["events"].keys()
    assert wanted - terms("bow-tie part") == set()


def test_the_users_names_stay_even_if_the_library_has_them(write):
    study = road_study(
        effects={"big fireball": circle(50)}, cargoes={"lpg": {"outcomes": {"big fireball": 0.01}}}
    )
    with use_language("fr"), naming(load_study(write(study))):
        assert [effect_name("big fireball"), cargo_name("lpg")] == ["big fireball", "lpg"]
        assert effect_name("petrol rail large pool fire") == "essence (rail) – grand feu de nappe"
        assert effect_name("citerne fireball") == "citerne – boule de feu"


def texts_of(figure):
    figure.draw_without_rendering()
    return {one.get_text() for one in figure.findobj(Text)}


def test_a_study_in_french(run):
    """The far route has a fifth of the other's accidents, in the same town, so the ratio is 5."""
    bowtie = {
        "causes": {"accident": {"per_accident": {"distribution": "uniform", "low": 0.2, "high": 0.8}}},
        "barriers": {"valve": {"kind": "active", "confidence_level": 1, "meets": "all"}},
        "central_events": {
            "release": {
                "any": ["accident"],
                "consequences": {"barrier": "valve", "works": "no effect", "fails": "fire"},
            }
        },
    }
    far = road((900, 0), (900, 2000), accidents_per_vehicle_km=2e-7)
    found = run(
        road_study(
            population=UNIFORM,
            bowties={"tanker": bowtie},
            cargoes={"lpg": {"bowtie": "tanker"}},
            routes={"near": road(), "far": far},
            receptors={"school": at(50, 1000)},
            uncertainty={"draws": 128},
        )
    )._run
    case, analysis = found.study.cases[0], found.bowties[0]
    with use_language("fr"), naming(found.study):
        summary = summarise(found)
        figures = [plot_map(found), plot_fn(found), plot_profiles(found.study, found.contributions)]
        figures += [plot_tornado(found.sensitivity[0]), plot_bands(found.uncertainty)]
        texts = set().union(*map(texts_of, figures))
        drawing, title = draw_bowtie(case.compiled.bowtie, analysis), heading(analysis)
        cut_sets = next(details(analysis, analysis["outcomes"]["fire"], 8))
    assert summary["conclusion"][1].startswith(
        f"Le rapport des décès attendus entre near et far vaut 5{UNBROKEN}:"
    )
    assert summary["comparisons"] == summarise(found)["comparisons"]  # keys and figures are not translated
    assert texts >= {"0,5", "10⁻⁵", "taux d'accidents sur far, ×0,5 à ×2", "point récepteur"}
    assert [one for one in texts if "e-" in one or "0." in one or say(one) != one] == []
    # 1000 vehicles on 2 km, at 1e-6 each; half are releases, and the valve fails once in ten.
    assert cut_sets.rows == [[f"accident · valve{UNBROKEN}: échec", "1,00·10⁻⁴", f"100,0{THIN}%"]]
    assert title == "tanker (near, lpg)"
    assert all(words in drawing for words in (">release<", ">succès<", ">sans effet<", ">−4</tspan>"))
