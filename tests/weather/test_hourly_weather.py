"""Roses from hourly records: against published keys, counts made by hand, and one station in two formats."""

import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pyproj
import pytest
import typer
from typer.testing import CliRunner

from qra.cli.rose import rose as command
from qra.core.errors import QraError
from qra.core.messages import warn_into
from qra.weather import stability, sun
from qra.weather.hourly_rose import CLASS_NAMES, default_rose, rose_from_records, sector_shares
from qra.weather.rose_file import read_rose
from qra.weather.station_files import read_records
from tests.support.scenes import close

DAY_NIGHT, ALWAYS = ["day", "night"], ["always"]
PARIS = {"position": (2.35, 48.85), "utc_offset_h": 1}
TMY3, EPW = "data/baltimore/724060TYA.CSV", "data/baltimore/724060_TMY3.epw"
KNMI = "data/weather/knmi_uurgeg_260_1991-2000.txt"


def built(path, periods=ALWAYS, **options):
    warnings = []
    return rose_from_records(path, periods, warn=warn_into(warnings), **options), " ".join(warnings)


def shares(found, period=0):
    return dict(zip(found.rose.classes, found.rose.probability[:, period].sum(1), strict=True))


@pytest.fixture
def table(tmp_path):
    """A plain file. Each column is one value, or a list that is repeated. None leaves it out."""

    def save(count=48, step_h=1, stamp="%Y-%m-%d %H:%M", keep=lambda time: True, **columns):
        columns = {"wind_from_deg": 270, "wind_speed_m_s": 4.2, "stability": "D"} | columns
        columns = {name: np.resize(values, count) for name, values in columns.items() if values is not None}
        times = [datetime(2023, 1, 1, 0, 30) + timedelta(hours=step_h * index) for index in range(count)]
        lines = [",".join(["time", *columns])] + [
            ",".join([time.strftime(stamp), *(str(values[index]) for values in columns.values())])
            for index, time in enumerate(times)
            if keep(time)
        ]
        (tmp_path / "hours.csv").write_text("\n".join(lines))
        return tmp_path / "hours.csv"

    return save


def test_the_sun_agrees_with_nrel(shared):
    """NREL's radiation above the air, on the level and facing the sun, has the ratio sin(elevation)."""
    nrel, records = pd.read_csv(shared / TMY3, skiprows=1), read_records(shared / TMY3, warn_into([]))
    sine = (nrel["ETR (W/m^2)"] / nrel["ETRN (W/m^2)"]).to_numpy()
    ours = sun.elevation_deg(records.clock_h - records.clock_offset_h, records.position)
    assert np.sin(np.radians(ours[sine > 0.3])) == close(sine[sine > 0.3], 0.01)


@pytest.mark.parametrize("name", [TMY3, EPW, KNMI])
def test_each_clock_puts_the_measured_radiation_at_noon(shared, name):
    """A slip between the start, middle and end of an hour would show as 0.5 h or more."""
    records = read_records(shared / name, warn_into([]))
    time_ut_h = records.clock_h - records.clock_offset_h
    assert abs(sun.lag_h(time_ut_h, records.position, records.radiation_w_m2)) < 0.2


@pytest.mark.parametrize(
    ("elevation_deg", "cloud", "ceiling_m", "knots", "letter"),
    [
        (65, 0.5, 500, 5, "A"),
        (65, 0.0, 9000, 12, "C"),
        (65, 0.6, 500, 3, "B"),
        (65, 0.6, 500, 4, "C"),
        (65, 0.6, 3000, 7, "B"),
        (65, 1.0, 3000, 7, "C"),
        (65, 1.0, 6000, 8, "C"),
        (65, 1.0, 2000, 1, "D"),
        (20, 0.9, 500, 3, "C"),
        (-9, 1.0, 2000, 1, "D"),
        (-9, 1.0, 3000, 3, "F"),
        (-9, 0.4, 9000, 6, "F"),
        (-9, 0.5, 9000, 6, "E"),
        (-9, 0.0, 9000, 10, "E"),
        (-9, 0.0, 9000, 11, "D"),
    ],
)
def test_turners_key(elevation_deg, cloud, ceiling_m, knots, letter):
    """By hand from the EPA's tables 6-4 to 6-6, second-hand."""
    index = stability.turner_index(*map(np.array, (elevation_deg, elevation_deg > 0, cloud, ceiling_m)))
    assert " ABCDEF"[stability.turner(index, np.array(knots * 0.5144))] == letter


def test_the_radiation_key():
    """By hand from the EPA's table 6-7, second-hand."""
    found = stability.from_radiation(
        np.array([950, 700, 400, 400, 100, 950]), np.array([2.5, 4, 1, 5.5, 1, 7])
    )
    assert "".join(" ABCDEF"[rank] for rank in found) == "ABBDDC"


def test_one_station_in_two_formats(shared):
    """They differ only in one hour of wind from 0°, which is north in EPW and undefined in TMY3."""
    (tmy3, warnings), (epw, more) = (built(shared / name, DAY_NIGHT) for name in (TMY3, EPW))
    assert (tmy3.hours, epw.hours, warnings + more) == (8760, 8760, "")
    assert tmy3.rose.probability.sum(2) == close(epw.rose.probability.sum(2), 1e-12)
    # That hour leaves one cell for others, and so steers at most one calm hour, of over 4,000 in a period.
    assert 0 < np.abs(tmy3.rose.probability - epw.rose.probability).sum() < 2 * 2 / 4000
    nrel = pd.read_csv(shared / TMY3, skiprows=1)
    assert epw.mean_temperature_c == close(nrel["Dry-bulb (C)"].mean(), 1e-9)
    assert epw.mean_humidity_percent == close(nrel["RHum (%)"].mean(), 1e-9)


def test_knmi_against_a_count_by_pandas(shared, tmp_path):
    knmi = pd.read_csv(shared / KNMI, skiprows=31, skipinitialspace=True)
    found, warnings = built(shared / KNMI, DAY_NIGHT)
    assert (found.hours, found.calm_hours, warnings) == (8784, (knmi.FH == 0).sum(), "")
    assert found.variable_hours == (knmi.DD.isin([0, 990]) & (knmi.FH > 0)).sum()
    assert found.mean_temperature_c == close(knmi["T"].mean() / 10, 1e-9)
    start = pd.to_datetime(knmi.YYYYMMDD.astype(str))
    plain = {"time": start + pd.to_timedelta(knmi.HH + 0.5, "h"), "wind_speed_m_s": knmi.FH / 10}
    plain |= {"wind_from_deg": knmi.DD.replace(0, 990), "cloud_oktas": knmi.N}
    pd.DataFrame(plain).to_csv(tmp_path / "a.csv", sep=";", decimal=",", date_format="%d/%m/%Y %H:%M")
    same = built(tmp_path / "a.csv", DAY_NIGHT, position=(5.18, 52.1), utc_offset_h=1)[0]
    assert same.rose.probability == close(found.rose.probability, 1e-9)


def test_the_default_is_de_bilt(shared):
    for periods in (["night", "Day"], ALWAYS):
        expected = built(shared / KNMI, periods, sectors=1)[0].rose
        rose, models_used = default_rose(periods)
        assert (rose.classes, rose.sectors) == (CLASS_NAMES, 1)
        assert rose.probability == close(expected.probability, 3e-3)
    assert "KNMI" in models_used.models[0].source
    assert default_rose(["a", "b", "day"])[0].probability == close(rose.probability.repeat(3, 1), 1e-12)


def test_the_files_own_place_wins_and_a_far_one_is_named(shared):
    (here, _), (there, warnings) = (
        built(shared / KNMI, DAY_NIGHT, position=at) for at in (None, (-0.58, 44.84))
    )
    assert (here.rose.probability == there.rose.probability).all()
    geodesic_m = pyproj.Geod(ellps="WGS84").inv(5.18, 52.1, -0.58, 44.84)[2]
    assert float(warnings.split("about ")[1].split()[0]) == close(geodesic_m / 1000, 0.005)


def test_a_wrong_clock_shows_in_the_radiation(shared):
    assert "-5 would fit" in built(shared / EPW, utc_offset_h=0)[1]


@pytest.mark.parametrize("sectors", [1, 8, 12, 16, 36, 72])
@pytest.mark.parametrize("step_deg", [1, 10, 22.5, 45])
def test_an_even_wind_gives_even_sectors(sectors, step_deg):
    directions = np.round(np.arange(step_deg, 361, step_deg))
    assert sector_shares(directions, sectors).mean(0) == close(np.full(sectors, 1 / sectors), 1e-9)


def test_a_west_wind_blows_east(table):
    rose = built(table())[0].rose
    assert np.diff(rose.cumulative("D5", np.radians([75, 105]))).item() == close(1, 1e-9)


def test_grouping_and_whole_speeds(table):
    """By hand. A whole 6 m/s stands for 5.5 to 6.5, so half of it is D9."""
    path = table(
        stability=["A", "b/c", "C", "C/D", "D", "E", "F", "G"], wind_speed_m_s=[7, 1, 2, 6, 9, 2, 3, 0]
    )
    expected = {"B3": 2, "D1.5": 1, "D5": 0.5, "D9": 1.5, "E5": 1, "F1.5": 2}
    assert shares(built(path)[0]) == close({name: count / 8 for name, count in expected.items()}, 1e-9)


@pytest.mark.parametrize(("count", "east"), [(400, 1), (40, 0.25 + 0.75 / 12)])
def test_calms_follow_their_class_or_else_go_everywhere(table, count, east):
    path = table(count, stability="F", wind_speed_m_s=[1.2, 0, 1.2, 1.2], wind_from_deg=[90, 0, "VRB", ""])
    found, warnings = built(path)
    assert (found.hours, found.calm_hours, found.variable_hours) == (count, count / 4, count / 2)
    assert found.rose.probability[0, 0, 3] == close(east, 1e-9)
    assert "wind but no direction" in warnings and "calm or variable" in warnings


def test_day_hours_move_periods_but_not_stability(table):
    path = table(stability=None, cloud_oktas=0, wind_speed_m_s=1.4)
    by_sun, by_clock = (built(path, DAY_NIGHT, day_hours=hours, **PARIS)[0] for hours in (None, (8, 18.5)))
    # In Paris on 1 January the sun is up from 8:44 to 17:04.
    assert by_sun.period_shares["day"] == close(8 / 24, 1e-9)
    assert by_clock.period_shares["day"] == close(10.5 / 24, 1e-9)
    whole = [
        list(recorded.period_shares.values()) @ recorded.rose.probability.sum(2).T
        for recorded in (by_sun, by_clock)
    ]
    assert whole[0] == close(whole[1], 1e-9)
    assert shares(by_sun, 1) == close({"B3": 0, "D1.5": 0, "F1.5": 1}, 1e-9)
    assert shares(by_sun)["F1.5"] == close(2 / 8, 1e-9)  # Turner's night lasts an hour longer at each end


def test_day_hours_are_local_for_a_file_in_ut(table):
    path = table(stamp="%Y-%m-%dT%H:%MZ", stability=["B"] * 12 + ["F"] * 12)
    assert shares(built(path, DAY_NIGHT, day_hours=(3, 15), utc_offset_h=3)[0])["B3"] == close(1, 1e-9)
    with pytest.raises(QraError, match="utc_offset_h"):
        built(path, DAY_NIGHT, day_hours=(3, 15))


def test_radiation_stands_in_for_cloud(table):
    found, warnings = built(table(stability=None, radiation_w_m2=200, wind_speed_m_s=1.4), **PARIS)
    assert shares(found) == close({"B3": 6 / 24, "F1.5": 18 / 24}, 1e-9)
    assert "taken as clear" in warnings


@pytest.mark.parametrize("step_h", [1 / 6, 1, 3])
def test_hours_do_not_depend_on_the_interval(table, step_h):
    found = built(table(round(47.5 / step_h), step_h, wind_speed_m_s=None, wind_speed_km_h=20.5))[0]
    assert (found.hours, found.missing_hours, found.rose.classes) == (48, 0, ("D5",))
    assert found.mean_temperature_c is None


def test_gaps_are_counted(table):
    path = table(240, keep=lambda time: time.day != 5, wind_speed_m_s=[4.2] * 23 + [-999])
    found, warnings = built(path)
    assert (found.hours, found.missing_hours) == (207, 33)
    assert "24 have no record, and 9 lack" in warnings and "less than a year" in warnings


def test_uneven_cover_is_warned_of(table):
    assert built(table(2920, 3))[1] == ""
    assert "seasons unevenly" in built(table(4380, 3))[1]
    assert "day and night unevenly" in built(table(480, keep=lambda time: time.hour > 3))[1]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({}, {"periods": ["day", "evening", "night"]}, "Name the periods"),
        ({}, {"periods": DAY_NIGHT}, "--position"),
        ({}, {"periods": DAY_NIGHT, "position": (2, 48)}, "which clock"),
        ({}, {"periods": DAY_NIGHT, "day_hours": (18, 8)}, "two rising hours"),
        ({"count": 3}, {"periods": DAY_NIGHT, **PARIS}, "no hour of day"),
        ({"wind_speed_m_s": [4, 4, ""]}, {}, "At most 25%"),
        ({"wind_speed_m_s": [4, -3]}, {}, "line 3, column wind_speed_m_s"),
        ({"wind_speed_m_s": None, "wind_speed": 4}, {}, "wind_speed_km_h"),
        ({"wind_from_deg": ""}, {}, "no direction"),
        ({"count": 600, "wind_from_deg": range(37)}, {}, "tens of degrees"),
        ({"stability": 4}, {}, "not a Pasquill class"),
        ({"stability": None}, {}, "nothing tells"),
        ({"temperature_c": 283}, {}, "column temperature_c"),
        ({"ceiling_m": '"3,000"', "temperature_c": '"9,5"'}, {}, "thousands"),
        ({"stamp": "%d/%m/%Y %H:%M"}, {}, "the day or the month"),
        ({"stamp": "%Y-%m-%d"}, {}, "comes twice"),
        ({"step_h": 24}, {}, "24 hours apart"),
    ],
)
def test_refusals(table, columns, options, message):
    with pytest.raises(QraError, match=message):
        built(table(**columns), **options)


def test_missing_codes_of_each_format(tmp_path):
    """From each format's documentation. Of ten hours, the last has no speed."""
    epw = ["LOCATION,X,,,,,48,2,1,0", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    tmy3 = ["1,X,Y,1,48,2,0", "Date (MM/DD/YYYY),Time (HH:MM),Wdir (degrees),Wspd (m/s),TotCld (tenths)"]
    knmi = ["# 380  5.762  50.906  114.30  Maastricht", "# STN,YYYYMMDD,HH,DD,FH,N"]
    for hour in range(1, 11):
        speeds = ("4.2", "4.2", "42") if hour < 10 else ("999", "-9900", " ")
        epw.append(f"2023,1,1,{hour},0,?,99.9,99.9,999,{'9999,' * 11}90,{speeds[0]},10,99,9999,99999")
        tmy3.append(f"01/01/2023,{hour}:00,90,{speeds[1]},10")
        knmi.append(f"380,20230101,{hour},90,{speeds[2]},9")
    for lines in (epw, tmy3, knmi):
        (tmp_path / "any.txt").write_text("\n".join(lines))
        found = built(tmp_path / "any.txt")[0]
        assert (found.hours, found.missing_hours, found.mean_humidity_percent) == (9, 1, None)
        assert found.rose.by_sector("D5")[0, 3] == close(1, 1e-9)
    assert read_records(tmp_path / "any.txt", warn_into([])).position == (5.762, 50.906)
    for line, message in (("260,20230101,11,90,42,9", "stations 380, 260"), ("380,20230101,11,9", "line 13")):
        (tmp_path / "any.txt").write_text("\n".join([*knmi, line]))
        with pytest.raises(QraError, match=message):
            built(tmp_path / "any.txt")


@pytest.mark.parametrize("seed", range(8))
def test_no_hour_is_lost_anywhere_on_earth(table, seed):
    random = np.random.default_rng(seed)
    wind = {"wind_from_deg": random.integers(0, 37, 200) * 10, "wind_speed_m_s": random.integers(0, 12, 200)}
    path = table(200, stability=None, cloud_oktas=random.integers(0, 10, 200), **wind)
    place = {"position": (random.uniform(-180, 180), random.uniform(-90, 90)), "utc_offset_h": 0}
    found = built(path, DAY_NIGHT, sectors=int(random.integers(1, 40)), day_hours=(7.2, 19), **place)[0]
    assert found.hours == 200 and found.rose.probability.min() >= 0
    assert found.rose.probability.sum((0, 2)) == close([1, 1], 1e-12)


def test_the_command_writes_what_read_rose_reads(table, tmp_path):
    path = table(
        stability=None, cloud_oktas=range(9), wind_from_deg=range(10, 300, 10), wind_speed_m_s=range(7)
    )
    app, out = typer.Typer(), tmp_path / "rose.csv"
    app.command()(command)
    words = [str(path), "--out", str(out), "--position", "-0.58", "44.84", "--utc-offset-h", "1"]
    assert "48 hours" in CliRunner().invoke(app, words).output
    expected = built(path, DAY_NIGHT, position=(-0.58, 44.84), utc_offset_h=1)[0].rose
    again = read_rose(out, DAY_NIGHT, None, pytest.fail)
    assert (again.classes, again.first_edge_rad) == (expected.classes, close(expected.first_edge_rad, 1e-12))
    assert again.probability == close(expected.probability, 1e-7)
    out.write_text("mine")
    assert "already exists" in str(CliRunner().invoke(app, words).exception)
    assert out.read_text() == "mine"


def test_the_command_loads_no_numpy():
    subprocess.run(
        [sys.executable, "-c", "import sys, qra.cli.rose; sys.exit('numpy' in sys.modules)"], check=True
    )


def test_the_command_speaks_french_but_prints_yaml_as_it_is_typed(table, tmp_path):
    """The table has 48 hours, of which the sun is up for about a third in January."""
    app = typer.Typer()
    app.command()(command)
    place = ["--position", "-0.58", "44.84", "--utc-offset-h", "1"]
    words = [str(table()), "--out", str(tmp_path / "rose.csv"), *place, "--lang", "fr"]
    output = CliRunner().invoke(app, words).output
    for text in ("48 heures", "moins d'un an", "Nuit", "100,0\u202f%", "Repose sur", "periods: {day: 0.3"):
        assert text in output
