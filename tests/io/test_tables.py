"""An odd form of a table gives the figures that the test wrote in it, or a message that names the cause."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pytest

from qra.core.errors import QraError
from qra.core.messages import warn_into
from qra.io.tables import delimited
from qra.io.tables.table import find_table, first_rows, folded
from qra.io.text import encoding_warning, read_text
from qra.weather.rose_file import read_rose
from qra.weather.station_files import read_records
from tests.support.capped import refusals
from tests.support.scenes import at, circle, close, result, site_study

PERIODS = ["day", "night"]
PLACES = "nom,x,gens\nÉcole,0.5,1200\nGare,-2.25,30\n"
FRENCH = "nom;x;gens\nÉcole;0,5;1200\nGare;−2,25;30\n"


def save(folder, content, name="table.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def workbook(folder, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(sheet)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def places(path):
    table = find_table(path, lambda names: {"nom", "x", "gens"} <= set(names))
    if table is None:
        raise QraError("no header")
    name, x, people = (table.column(column) for column in ("nom", "x", "gens"))
    return [
        row
        for chunk in table.chunks([name, x, people])
        for row in zip(
            chunk.index, chunk[name], table.numbers(chunk[x]), table.numbers(chunk[people]), strict=True
        )
    ]


FORMS = {
    **{name: PLACES.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "stray byte": b"Relev\xe9\n" + PLACES.encode(),
    "old Mac": PLACES.replace("\n", "\r"),
    "DOS": PLACES.replace("\n", "\r\n") + "\x1a",
    "tabs": PLACES.replace(",", "\t"),
    "stated separator": "sep=:\n" + PLACES.replace(",", ":"),
    **{f"thousands {mark!r}": FRENCH.replace("1200", f"1{mark}200") for mark in " \xa0\u202f'’."},
    "English thousands": PLACES.replace("1200", '"1,200"'),
    "percent": FRENCH.replace("0,5", "50 %"),
    "title and margins": ";Lieux, 2024;;;\n\n; NOM ;X;Gèns;\n;École;0,5;1200;\n;;;;\n;Gare;-2,25;30;\n",
    "total and notes": FRENCH + "Total;;1230\n\nSource : mairie, 2024\nChiffres arrondis\n",
    "joined": "nom,x,gens\nÉcole,0.5,1200\n\ufeffnom,x,gens\nGare,-2.25,30\n",
    "gzip": gzip.compress(FRENCH.encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_in_another_form(tmp_path, form):
    assert [row[1:] for row in places(save(tmp_path, FORMS[form]))] == [
        ("École", 0.5, 1200),
        ("Gare", -2.25, 30),
    ]


@pytest.mark.parametrize("name", ["Total", "Source du Lez", "#4", "Lot: nord"])
def test_a_last_row_is_not_taken_for_a_note(tmp_path, name):
    assert places(save(tmp_path, PLACES + f"\n{name},1,7\n"))[-1] == (5, name, 1, 7)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("nom;x;gens\na;1;1,200\n", "line 2, column gens: '1,200' may hold a mark"),
        ("nom,x,gens\na,1,950\nb,1,1.200\n", "line 3, column gens: '1.200' may hold a mark"),
        ("nom,x,gens\na,0,5,12\n", "line 2: more cells"),
        ('nom,x,gens\n"a,1,2\nb,1,2\n', "line 2: a cell starts with a quote"),
        ("nom,x,gens,X\na,1,2,3\n", "two columns"),
        *(
            (f"nom;x;gens\na;1;{odd}\n", "is not a number")
            for odd in ("12 34", "1_0", "inf", "1e999", "1,2,3")
        ),
        (b"\xd0\xcf\x11\xe0" + bytes(600), r"old \.xls.*Save it as \.xlsx"),
    ],
)
def test_what_is_in_doubt_is_refused(tmp_path, text, words):
    with pytest.raises(QraError, match=words):
        places(save(tmp_path, text))


def test_blocks_keep_every_row_and_its_line(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK", 2000)
    text, expected = "Titre\r\nnom;x;gens\r\n", []
    for row in range(3000):
        name = "deux\nlignes; ici" if row % 170 == 9 else f"é {row}"
        text += "\r\n" * (row % 700 == 5) + (f'"{name}"' if "\n" in name else name) + f"; {row},5;{row}\r\n"
        expected.append((text.count("\n"), name, row + 0.5, row))
    with zipfile.ZipFile(tmp_path / "table.zip", "w") as archive:
        archive.writestr("a.csv", text + "Total;;1\r\n")
    assert places(tmp_path / "table.zip") == expected
    with pytest.raises(QraError, match="more cells"):
        places(save(tmp_path, text.replace("; 1500,5;", ";1500;5;")))


def test_a_workbook_keeps_merged_cells_percentages_and_true_numbers(tmp_path):
    def change(sheet):
        sheet.merge_cells("A3:A4")
        sheet["B3"].number_format = "0.0%"

    path = workbook(
        tmp_path,
        change,
        notes=[["rien"]],
        lieux=[["Lieux"], ["Nom", "X", "Gens"], ["a", 0.07, 1.234], [None, 2, 5]],
    )
    assert places(path.rename(tmp_path / "named.csv")) == [(3, "a", 0.07, 1.234), (4, "a", 2, 5)]
    with pytest.raises(QraError, match="row 3, column gens: a merged number"):
        rows = [["nom", "x", "gens"], ["a", 1, 100], ["b", 2]]
        places(workbook(tmp_path, lambda sheet: sheet.merge_cells("C2:C3"), a=rows))
    with pytest.raises(QraError, match=r"sheet a, row 2, column gens: .*no stored value"):
        places(workbook(tmp_path, a=[["nom", "x", "gens"], ["a", 1, "=1+1"]]))


def test_names_and_first_rows(tmp_path):
    assert folded(" Vitesse (m/s) ") == "vitesse_m_s"
    assert first_rows(save(tmp_path, "1,5;2,5\n3,5;4,5\n")) == [["1,5", "2,5"], ["3,5", "4,5"]]


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Москва", "cp1251"),
        ("北京市", "gbk"),
        ("Łódź, Białystok", "cp1250"),
        ("Plzeň, Přerov, Třebíč", "cp1250"),
    ],
)
def test_another_code_page_is_reported(tmp_path, text, page):
    assert "another encoding" in encoding_warning(save(tmp_path, text.encode(page)))
    western = save(tmp_path, (french := "L'été\xa0» à Nîmes, cœur, 20 m³, 5 °C").encode("cp1252"))
    assert (read_text(western), encoding_warning(western)) == (french, None)


# Percent by period, class and direction from north. No two cells are alike, so any mix-up shows.
PERCENT = np.array([[[1, 2, 3, 4], [15, 20, 25, 30]], [[5, 6, 7, 8], [16, 17, 19, 22]]])
JOUR, CLASSES, POINTS = ("Jour", "Nuit"), ("D5", "F1,5"), ("N", "E", "S", "O")


def listed(header, row):
    return "\n".join([header, *(row(*index, value) for index, value in np.ndenumerate(PERCENT))])


def lines(rows):
    return "\n".join(";".join(map(str, row)) for row in rows) + "\n"


def down(period):
    rows = [
        [point, *values, sum(values)]
        for point, values in zip(POINTS, PERCENT[period].T.tolist(), strict=True)
    ]
    return [["Secteur", *CLASSES, "Total"], *rows, ["Total", *PERCENT[period].sum(1).tolist(), 100]]


def across(period):
    return [list(row) for row in zip(*down(period), strict=True)]


def by_points(points, header="direction"):
    return listed(f"period;class;{header};%", lambda p, c, d, v: f"{PERIODS[p]};{CLASSES[c]};{points[d]};{v}")


def by_speeds(header, speeds):
    return listed(
        f"Période;Stabilité;{header};Direction (°);Fréquence (%)",
        lambda p, c, d, v: f"{JOUR[p]};{'DF'[c]};{speeds[c]};{90 * d}°;{v},0 %",
    )


ROSES = {
    "French": by_speeds("Vitesse du vent (m/s)", ("5", "1,5")),
    "km/h": by_speeds("vitesse à 10 m (km/h)", ("18", "5,4")),
    "knots": by_speeds("wind speed [kt]", ("9.72", "2.92")),
    "unit in the cell": by_speeds("speed", ("18 km/h", "1.5m/s")),
    "French points": by_points(POINTS),
    "German points": by_points("NOSW"),
    "Dutch points": by_points("NOZW"),
    "words": by_points(["Nord", "Est", "Sud", "Ouest"]),
    "ranges": by_points(["315-45", "45-135", "135 - 225", "225°-315°"]),
    "blows to": by_points("SWNE", "wind_to_deg"),
    "from north": by_points("NESW", "direction (relative to north)"),
    "blocks": lines(
        [["Rose de jour et de nuit"], ["Jour"], *down(0), [], ["Nuit"], *down(1), ["Source : x", 2020]]
    ),
    "blocks across": lines([["Rose de jour"], *across(0), ["Rose de nuit"], *across(1)]),
    "one header": lines([down(0)[0], ["Jour"], *down(0)[1:], ["Nuit"], *down(1)[1:]]),
    "period column": lines(
        [["Période", *down(0)[0]]] + [[JOUR[p] * (not d), *down(p)[d + 1]] for p in (0, 1) for d in range(4)]
    ),
    "periods across": lines(
        [["", "Jour", "", "", "Nuit"], *(a + b[1:] for a, b in zip(down(0), down(1), strict=True))]
    ),
    "class in two columns": lines(
        [["period", "stability", "speed (km/h)", 0, 90, 180, 270]]
        + [[PERIODS[p], "DF"[c], (18, 5.4)[c], *PERCENT[p, c]] for p in (0, 1) for c in (0, 1)]
    ),
}


def assert_is_the_rose(path, percent=PERCENT):
    rose = read_rose(path, PERIODS, None, pytest.fail)
    assert rose.classes == ("D5", "F1.5")
    assert rose.first_edge_rad == close(np.radians(135), 1e-12)  # a north wind blows to 180° ± 45°
    np.testing.assert_allclose(rose.probability, percent.swapaxes(0, 1) / 100, rtol=1e-12)


@pytest.mark.parametrize("form", ROSES)
def test_a_rose_in_another_layout(tmp_path, form):
    assert_is_the_rose(save(tmp_path, ROSES[form]))


def test_a_sheet_for_each_period_or_no_period_at_all(tmp_path):
    assert_is_the_rose(workbook(tmp_path, Lisez=[["moi"]], Nuit=across(1), Jour=down(0)))
    assert_is_the_rose(save(tmp_path, lines(down(1))), PERCENT[[1, 1]])


def test_calms_are_spread_within_their_class(tmp_path):
    warnings, rows = [], [["", *CLASSES], *([point, 20, 3] for point in POINTS), ["Calmes", 0, 8]]
    rose = read_rose(save(tmp_path, lines(rows)), ["day"], None, warn_into(warnings))
    np.testing.assert_allclose(rose.probability[:, 0], [[0.2] * 4, [0.05] * 4], rtol=1e-12)
    assert ["calms of F1.5" in warning for warning in warnings] == [True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (by_points(["NO", "SO", "S", "N"]), "O may be west"),
        (by_points(["NE", "SE", "SO", "NW"]), "O may be west"),
        (by_speeds("speed (ft/s)", "51"), "unit of 'speed .ft/s.' is not known"),
        ("Vitesses en km/h\n" + lines(down(0)), "a title names a unit"),
        ("Where the wind blows to\n" + by_points(POINTS), "comes from these directions or blows to"),
        (lines([*down(0), ["Calme", "", "", 2]]), "calms have one figure"),
        (lines([*down(0), ["Autres", 1, 1]]), "'Autres' is not allowed"),
        (lines([*down(0), *down(1)]), "name each one's period"),
        (lines(down(0)).replace("F1,5", "Fl,5"), "'Fl,5' is not a Pasquill class"),
        (lines(down(0)[:-2]), "sums to 66, not 100|not the centres"),
        (by_points(POINTS).replace("F1,5", "F"), "'F' has no speed"),
    ],
)
def test_a_rose_in_doubt_is_refused(tmp_path, text, words):
    with pytest.raises(QraError, match=words):
        read_rose(save(tmp_path, text), PERIODS, None, warn_into([]))


def test_a_period_is_not_translated_if_two_could_be_meant(tmp_path):
    with pytest.raises(QraError, match="'Jour' is not among"):
        read_rose(save(tmp_path, ROSES["French"]), ["day", "daytime", "night"], None, warn_into([]))


def test_hourly_records_in_a_french_workbook(tmp_path):
    header = ["Date et heure", "Direction du vent (°)", "Vitesse du vent (km/h)", "Stabilité", "Humidité (%)"]
    rows = [["1970-01-02 01:00", "SO", 18, "D", "80 %"], ["1970-01-02 02:00", "E", "5,4", "F", 70]]
    records = read_records(workbook(tmp_path, a=[header, *rows, ["Total", 315, 23.4]]), pytest.fail)
    found = records.clock_h, records.wind_from_deg, records.wind_speed_m_s, records.humidity_percent
    np.testing.assert_allclose(found, [[25, 26], [225, 90], [5, 1.5], [80, 70]], rtol=1e-12)


def test_a_profile_from_a_table_is_the_typed_one(run, tmp_path):
    effect = {
        "model": "profile",
        "exposure_s": 20,
        "probit": {"a": -36.38, "b": 2.56, "n": 4 / 3},
        "opening_deg": 90,
    }
    save(tmp_path, "Distance (m);Flux thermique (kW/m²)\n1 000;0,5\n0;60\n100;22,5\n".encode("cp1252"))
    typed, read = (
        result(run(site_study(effect | rows, receptors={"r": at(150, 0)})))["individual_risk_per_year"]["r"]
        for rows in (
            {"distance_m": [0, 100, 1000], "heat_flux_kw_m2": [60, 22.5, 0.5]},
            {"file": "table.csv"},
        )
    )
    assert read == typed > 0


def test_every_real_weather_file_loads(shared):
    """A typical year has 8,760 hours, and the KNMI file has one on each line that starts with its station."""
    data = shared / "data"
    knmi = data / "weather/knmi_uurgeg_260_1991-2000.txt"
    hours = {"724060TYA.CSV": 8760, "724060_TMY3.epw": 8760}
    hours[knmi.name] = sum(line.strip().startswith(b"260,") for line in knmi.read_bytes().splitlines())
    for name, count in hours.items():
        assert len(read_records(next(data.glob(f"*/{name}")), warn_into([])).lines) == count
    roses = [read_rose(path, PERIODS, None, pytest.fail) for path in data.glob("*/rose.csv")]
    assert [rose.sectors for rose in roses] == [12, 12, 12]


def test_limits_on_tables(write, tmp_path):
    def repacked(name, old, new):
        with (
            zipfile.ZipFile(workbook(tmp_path, a=[["x"]])) as source,
            zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
        ):
            for member in source.namelist():
                target.writestr(member, source.read(member).replace(old, new))

    end = b"</sheetData>"
    repacked("merged.xlsx", end, end + b'<mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>')
    repacked("linked.xlsx", end, end + b'<hyperlinks><hyperlink ref="A1:XFD1048576"/></hyperlinks>')
    repacked("cells.xlsx", end, b"<row>" + b"<c/>" * 2_000_001 + b"</row>" + end)
    repacked("swollen.xlsx", end, b" " * 201_000_000 + end)
    save(tmp_path, gzip.compress(b"period,class,direction,probability\n" + b" " * 12_000_000, 1), "rose.gz")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_000)
    weathers = [
        {"rose": name} for name in ("merged.xlsx", "linked.xlsx", "cells.xlsx", "swollen.xlsx", "rose.gz")
    ]
    weathers += [{"rose": "huge.csv"}, {"records": "huge.csv"}]
    studies = [
        write(site_study(circle(9), weather=weather), f"{rank}.yaml") for rank, weather in enumerate(weathers)
    ]
    assert ["over the limit" in message for message in refusals(*studies)] == [True] * 7


def test_sous_le_vent_is_where_the_wind_goes(tmp_path):
    def rose(header, rows):
        return read_rose(save(tmp_path, f"{header};D5\nE;20\nO;20\n{rows}"), PERIODS, None, pytest.fail)

    going, coming = rose("Direction sous le vent", "N;50\nS;10\n"), rose("Direction", "N;10\nS;50\n")
    assert np.array_equal(going.probability, coming.probability)
