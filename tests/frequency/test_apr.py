"""The preliminary analysis. Expected values are read in the APR method (II.3, II.4, annexes 1 and 3),
or are the arithmetic written beside them."""

import csv
import datetime
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from typer.testing import CliRunner

from qra.cli import app
from qra.core.errors import QraError
from qra.core.messages import warn_into
from qra.frequency.apr.analysis import analyse_worksheet
from qra.frequency.apr.grid import STAGES
from qra.frequency.apr.notation import parse_factors, parse_frequency
from qra.report.html.environment import template
from tests.support.scenes import close

EXAMPLE = Path(__file__).parents[2] / "examples" / "depot" / "apr.csv"
HEADER = "scenario;gravity;formula;cause;frequency;barrier;factor;residual frequency;proposed barrier;FRR'"
SUGAR_TUNNEL = """\
N°;Evénement redouté;Gp;Formule;Evénements initiateurs;Pp;Barrières;FRR;Pr;Propositions d’amélioration;FRR
A3;Explosion;3;[(a x b) + c] x [d + (e1 + e2 + e3)];a. Dépôt;1;Nettoyage;10;;;
;;;;b. Mise en suspension;Cf. Scénario A6;;;;;
;;;;c. Concentration;10-2;;;;;
;;;;d. Sources génériques;1,1;;;2.10-2;;
;;;;e1. Transporteur;1,4.10-1;;;5.10-4;;
;;;;e2. Déferrailleur;0;---;---;---;;
;;;;e3. Emotteur;Cf. Scénario A6;;;;;
A6;Explosion dans l'émotteur;3;;Toutes;1,2.10-1;;;2,2.10-2;;
"""


def analysed(path):
    warnings = []
    return analyse_worksheet(path, warn_into(warnings)), warnings


def frequencies(scenario):
    return [scenario[stage]["frequency_per_year"] for stage in STAGES]


def command(*arguments):
    return CliRunner().invoke(app, ["apr", *map(str, arguments)], catch_exceptions=False).stdout


@pytest.fixture
def sheet(tmp_path):
    def save(*rows, header=HEADER):
        (path := tmp_path / "in.csv").write_text("\n".join([header, *rows]), encoding="cp1252")
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(*rows, merged=(), header=HEADER):
        book = openpyxl.Workbook()
        for row in (header.split(";"), *rows):
            book.active.append(row)
        for block in merged:
            book.active.merge_cells(block)
        book.save(path := tmp_path / "in.xlsx")
        return path

    return save


def test_every_cell_of_the_grid(sheet):
    printed = {5: "11111", 4: "22111", 3: "32221", 2: "33322", 1: "33333"}
    inside = {"E": 3e-6, "D": 3e-5, "C": 3e-4, "B": 3e-3, "A": 3e-2}
    result, _ = analysed(sheet(*(f"{g}{k};{g};;leak;{f}" for g in printed for k, f in inside.items())))
    assert "".join(str(scenario["potential"]["level"]) for scenario in result["scenarios"]) == "".join(
        printed.values()
    )
    for rows in result["grids"].values():
        assert {row["gravity"]: "".join(str(c["level"]) for c in row["cells"]) for row in rows} == printed
        for row in rows:
            assert [cell["scenarios"] for cell in row["cells"]] == [[f"{row['gravity']}{k}"] for k in inside]
    assert result["detailed_study"] == [f"{g}{k}" for g in (5, 4, 3) for k in inside]  # III.1


@pytest.mark.parametrize(
    ("bound", "at", "under"), [(1e-2, "A", "B"), (1e-3, "B", "C"), (1e-4, "C", "D"), (1e-5, "D", "E")]
)
def test_a_class_includes_its_lower_bound(sheet, bound, at, under):
    rows = [f"1;3;;leak;{bound}", f"2;3;;leak;{bound * 0.999999}", f"3;3;;leak;{bound * 100:g};valve;100"]
    rows += [f"4;3;;leak;{bound * 0.7:g}", f";;;hole;{bound * 0.3:g}"]
    result, _ = analysed(sheet(*rows))
    assert [scenario["residual"]["probability_class"] for scenario in result["scenarios"]] == [
        at,
        under,
        at,
        at,
    ]


def test_a_tenth_of_a_thousandth_is_in_class_c(sheet):
    result, _ = analysed(sheet("1;3;AND;spark;0.1", ";;;leak;1e-3"))
    assert result["scenarios"][0]["potential"]["probability_class"] == "C"
    assert "multiplies" in result["notes"][0]


def test_the_sugar_tunnel(sheet):
    result, warnings = analysed(sheet(header=SUGAR_TUNNEL))
    tunnel = result["scenarios"][0]
    assert [f"{value:.1e}" for value in frequencies(tunnel)] == ["1.8e-01", "5.2e-04", "5.2e-04"]
    assert frequencies(tunnel) == close([0.13 * 1.36, 0.0122 * 0.0425, 0.0122 * 0.0425], 1e-12)
    assert [tunnel[stage]["level"] for stage in STAGES] == [1, 2, 2]
    assert [tunnel[stage]["probability_class"] for stage in STAGES] == ["A", "C", "C"]
    assert tunnel["detailed_study"]
    assert len(warnings) == 2  # the other is on the 0 of e2
    assert "scenario A6, stands more than once (as b and e3)" in warnings[1]


def test_the_example():
    result, warnings = analysed(EXAMPLE)
    bund, boil_over, pump = (result["scenarios"][index] for index in (1, 2, 4))
    assert frequencies(bund) == close([0.102 * 0.1, (1e-4 + 2e-3) * 0.1, (1e-4 + 2e-4) * 0.1], 1e-12)
    assert frequencies(boil_over) == close([0.0102 + 0.999e-4, 3.099e-4 / 10, 1.299e-4 / 10], 1e-12)
    assert [pump[stage]["gravity"] for stage in STAGES] == [2, 1, 1]  # the environment's is the worst
    assert (result["detailed_study"], warnings) == (["S1", "S2", "S3", "S4", "S6"], [])


def test_a_typed_residual_carries_over_to_the_improved(sheet):
    result, _ = analysed(sheet("1;3;;;;;;1e-3;wall;2", ";;;leak;0.1;;;;alarm;10"))
    assert frequencies(result["scenarios"][0]) == close([0.1, 1e-3, 1e-3 / 20], 1e-12)


def test_barriers_do_not_spare_a_scenario_the_detailed_study(sheet):
    result, warnings = analysed(
        sheet("1;3;leak;E;1", "2;2;leak;E;3", header="scenario;gravity;cause;frequency;residual gravity")
    )
    assert result["detailed_study"] == ["1", "2"]
    assert "3 is worse than the potential gravity" in warnings[0]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (
            ["0,12", "1.2E-01", "1,2.10-1", "1.2.10-1", "1,2 × 10^-1", "1,2·10⁻¹", "1,2x10−1", "0.120 /an"],
            0.12,
        ),
        (["10-2", "10⁻²", "1.10-2", "10^-2"], 0.01),
        (["10²", "1.10²"], 100),
        (["C", "c", "F3", "improbable"], 0.999e-3),
    ],
)
def test_spellings_of_a_frequency(texts, expected):
    assert [parse_frequency(text) for text in texts] == close([expected] * len(texts), 1e-12)


def test_doubtful_numbers_are_refused():
    for text in ("10e-3", "1,000", "1.200", "210-2", "1,210-1", "1/100", "10%", "-1", "nan", "≥C", "1e-300"):
        with pytest.raises(QraError):
            parse_frequency(text)
    for text in ("0.1", "10-100", "10 100", "1,000", "10 x"):
        with pytest.raises(QraError):
            parse_factors(text)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["1;6;;leak;1"], "line 2, column gravity: '6' is not a gravity"),
        (["1;;;leak;1"], "has no gravity"),
        (["1;3;;leak;"], "has no frequency"),
        (["1;3;;;1"], "a frequency and no cause"),
        (["1;3;;leak;1", ";4;;hole;1"], "line 3, column gravity: scenario 1 already has '3'"),
        (["1;3;;leak;1", "2;3;;leak;1", "1;3;;hole;1"], "1 is already on row 2"),
        (["1;3;a;leak;1", ";;;hole;1"], "leaves out the cause b"),
        (["1;3;a AND z;leak;1"], "no cause here has the label 'z'"),
        (["1;3;(a OR b];leak;1", ";;;hole;1"], "cannot be read at ']'"),
        (["1;3;" + "(" * 2000 + ";leak;1"], "cannot be read"),
        (["1;3;;fire;see 2", "2;3;;fire;see 1"], "causes itself"),
        (["A1;3;;fire;see A2"], "no scenario 'A2'"),
        (["1;3;;leak;1;valve;10", ";;;;;valve;10"], "would count twice"),
        (['1;3;;leak;1;"valve', "2;5;;hole;1"], "line 2: a cell starts with a quote"),
    ],
)
def test_bad_worksheets(sheet, rows, message):
    with pytest.raises(QraError, match=message):
        analysed(sheet(*rows))


def test_a_decimal_comma_among_commas_is_refused(sheet):
    with pytest.raises(QraError, match="more cells"):
        analysed(sheet("1,3,leak,1,5e-3,", header="scenario,gravity,cause,frequency,remarks"))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["1;3;;leak;0.1;valve;1000"], "1000 is above 100"),
        (["1;3;;leak;0.1;;;0.2"], "0.2 is worse than the potential"),
        (["1;3;;leak;0.1;valve;10;1e-3"], "the barriers give 0.01"),
        (["1;3;a AND (a OR b);leak;0.1", ";;;hole;0.1"], "'leak', stands more than once"),
        (["1;3;ET;leak;0.1;guard;10", ";;;spark;0.1;Guard;10"], "'guard' is multiplied by itself"),
        (["1;3;;leak;0.1", "2;3;;pool;see 1", "3;3;AND;x;see 1", ";;;y;see 2"], "scenario 1 is multiplied"),
        (["1;3;;leak;3"], "3 times a year"),
    ],
)
def test_warnings(sheet, rows, message):
    (warning,) = analysed(sheet(*rows))[1]
    assert message in warning


def test_the_ceilings_of_annex_3(sheet):
    ceilings = {"control system": 10, "safety system": 100, "safety device": 100, "construction": 100}
    ceilings |= {"pré-dérive": 10, "pré-dérive par un tiers": 100, "rattrapage de dérive": 10}
    header = "scenario;gravity;cause;frequency;barrier;barrier category;factor"
    for excess, count in ((0, 0), (1, len(ceilings))):
        rows = (f"{name};3;leak;1;one;{name};{most + excess}" for name, most in ceilings.items())
        assert len(analysed(sheet(*rows, header=header))[1]) == count


def test_two_columns_named_frr_must_follow_their_barriers(sheet):
    with pytest.raises(QraError, match="both give the factor"):
        analysed(sheet("1;3;x;1;10", header="N°;Gp;cause;Pp;FRR;barrières proposées;FRR;barrières"))


def test_another_encoding_is_flagged(sheet):
    _, (warning,) = analysed(sheet(f"1;3;;{'утечка'.encode('cp1251').decode('cp1252')};1"))
    assert "another encoding" in warning


def test_a_misspelt_column_is_flagged(sheet):
    _, (warning,) = analysed(sheet("1;2;leak;1;5", header="scenario;gravity;cause;frequency;gravity peple"))
    assert "Did you mean 'gravity people'" in warning


def test_merged_cells_count_once_for_each_cause(workbook, tmp_path):
    rows = [
        ["A", 3, None, "leak", 0.1, "valve", 10, None, "alarm", 2],
        [None] * 8 + ["foam", 5],
        [None, None, None, "hole", 0.2],
        ["B", None, None, None, None, "wall", 10],
        [None, None, None, "fire", 1.125],
    ]
    merged = ("A2:A4", "B2:B6", "D2:D3", "E2:E3", "F2:F4", "G2:G4", "F5:F6", "G5:G6")
    result, warnings = analysed(path := workbook(*rows, merged=merged))
    assert frequencies(result["scenarios"][0]) == close([0.3, 0.03, 0.001 + 0.02], 1e-12)
    assert frequencies(result["scenarios"][1]) == close([1.125, 0.1125, 0.1125], 1e-12)
    for name in ("out.csv", "out.xlsx"):
        command(path, "--out", tmp_path / name)
        assert analysed(tmp_path / name) == (result, warnings) == (result, [])
    with pytest.raises(QraError, match=r"cell E4 .* merged over several causes"):
        analysed(workbook(*rows, merged=["E2:E4"]))


def test_a_header_on_two_rows(workbook):
    rows = [[None, "Humaine", "Équipement"], [1, 2, 4, "fuite", "B"]]
    path = workbook(*rows, header="N°;Gravité;;Cause;Fréquence", merged=("A1:A2", "B1:C1", "D1:D2", "E1:E2"))
    by_target = analysed(path)[0]["scenarios"][0]["gravity_by_target"]
    assert by_target == {"people": 2, "environment": None, "equipment": 4}


def test_raised_digits_are_an_exponent(workbook):
    hundred = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "2"))
    result, _ = analysed(workbook([1, 3, None, "leak", 1, "valve", hundred]))
    assert result["scenarios"][0]["residual"]["frequency_per_year"] == close(0.01, 1e-12)


@pytest.mark.parametrize(
    ("value", "message"),
    [("=1/100", "no stored value"), ("#REF!", "error #REF!"), (datetime.date(2020, 3, 10), "a date")],
)
def test_cells_that_hold_no_number(workbook, value, message):
    with pytest.raises(QraError, match=f"cell E2 .*{message}"):
        analysed(workbook([1, 3, None, "leak", value]))


def test_a_formula_counts_by_its_stored_value(workbook, tmp_path):
    path = workbook([1, 3, None, "leak", "=1/100", '=""'])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"100</f><v />", b"100</f><v>0.01</v>")
            content = content.replace(b"100</f><v></v>", b"100</f><v>0.01</v>")
            new.writestr(name, content.replace(b'r="F2"', b'r="F2" t="str"'))
    assert frequencies(analysed(tmp_path / "saved.xlsx")[0]["scenarios"][0]) == [0.01] * 3


def test_a_completed_worksheet_reads_back(sheet, tmp_path):
    for source in (EXAMPLE, sheet(header=SUGAR_TUNNEL)):
        expected = analysed(source)[0]
        for name in ("a.csv", "b.xlsx", "c.xlsx", "d.csv"):
            printed = json.loads(command(source, "--out", tmp_path / name, "--json"))
            source = tmp_path / name
            assert printed.pop("warnings") is not None
            assert printed == analysed(source)[0] == expected
    grids = openpyxl.load_workbook(tmp_path / "c.xlsx")["Grids"]
    assert [grids[cell].value for cell in ("F5", "D13", "D21")] == ["[1] A3, A6", "[2] A3", "[2] A3"]
    assert len({grids[cell].fill.fgColor.rgb for cell in ("B3", "B4", "B5")}) == 3


def test_other_columns_are_carried_and_text_stays_text(sheet, tmp_path):
    path = sheet("1.10;3;=leak;0,1;=1+1", header="scenario;gravity;cause;frequency;owner")
    for name in ("out.xlsx", "out.csv"):
        command(path, "--out", tmp_path / name)
        assert analysed(tmp_path / name) == analysed(path)
    row = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)["APR"][2]
    assert [cell.value for cell in row[:5]] == ["1.10", 3, "=leak", 0.1, "=1+1"]
    assert ";'=1+1;" in (tmp_path / "out.csv").read_text("utf-8")


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_only_an_untouched_output_is_replaced(tmp_path, name):
    out = tmp_path / name
    assert "To the detailed study: S1, S2, S3, S4, S6." in command(EXAMPLE, "--out", out)
    command(EXAMPLE, "--out", out)
    with pytest.raises(QraError, match="the worksheet itself"):
        command(out, "--out", out)
    if name.endswith("csv"):
        out.write_bytes(out.read_bytes().replace(b"Hot work", b"Welding"))
    else:
        openpyxl.load_workbook(out).save(out)
    edited = out.read_bytes()
    for arguments in ((EXAMPLE, "--out", out), ("--new", out)):
        with pytest.raises(QraError, match="exists"):
            command(*arguments)
    assert out.read_bytes() == edited


def test_an_empty_worksheet_can_be_filled_in(tmp_path):
    command("--new", tmp_path / "new.csv")
    command("--new", path := tmp_path / "new.xlsx")
    book = openpyxl.load_workbook(path)
    headers = [cell.value for cell in book.active[1]]
    assert [headers] == list(csv.reader((tmp_path / "new.csv").read_text("utf-8-sig").splitlines()))
    for key, value in {"scenario": "1", "gravity people": 4, "cause": "leak", "frequency": "10-4"}.items():
        book.active.cell(2, headers.index(key) + 1, value)
    book.active.cell(2, headers.index("gravity equipment") + 1, "-")
    book.save(path)
    result, (warning,) = analysed(path)
    assert (result["scenarios"][0]["potential"]["level"], result["other_columns"]) == (1, [])
    assert "(gravity environment): this is not rated" in warning


def test_the_section_of_the_report(sheet):
    result, _ = analysed(sheet("<1>;3;AND;leak;0.1;<valve>;10", ";;;spark;0.1"))
    page = template("apr.html.jinja").render(apr=result, head=lambda *_: "")
    assert page.count("<b>&lt;1&gt;</b>") == 4  # in three grids, and over its causes
    assert "&lt;valve&gt; (÷10)" in page
    assert "multiplies" in page
