"""Any damaged study or table gives a result or our own error. The seeds are fixed."""

import io
import random
import re
import warnings
import zipfile
from pathlib import Path

import pytest

import qra
from qra.core.messages import warn_into
from qra.effects.imported.files import read_field
from qra.frequency.apr.layout import find_table
from qra.frequency.apr.worksheet import read_scenarios
from qra.weather.rose_file import read_rose
from qra.weather.station_files import read_records
from tests.io.test_study_files import BOWTIE, STUDY
from tests.io.test_tables import FRENCH, ROSES, down, places, workbook

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
ROUNDS = 150
TOKENS = (
    *(
        "",
        "0",
        "-1",
        "1e999",
        "1e-999",
        "nan",
        ".inf",
        "9" * 400,
        "1,5",
        "1.234",
        "50%",
        "²",
        "٣",
        "é",
        "\xa0",
        "\0",
    ),
    *(
        "null",
        "true",
        "~",
        "[]",
        "{}",
        "[",
        "*a",
        "&a",
        "<<",
        "!!int",
        "!x",
        "? ",
        "- ",
        ":",
        "#",
        "---",
        "%YAML 9",
    ),
    *(
        '"',
        "'",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "“",
        '"\\U99999999"',
        "Total",
        "calme",
        "O",
        "D5",
        "jour",
        "sep=;",
    ),
)


def damaged(content, draw):
    for _ in range(draw.randint(1, 3)):
        at, kind = draw.randrange(len(content) + 1), draw.randrange(6)
        if kind == 0:
            content = content[:at] + bytes([draw.randrange(256)]) + content[at + 1 :]
        elif kind == 1:
            content = content[:at] + draw.choice([b"", content[at + draw.randrange(40) :]])
        elif kind == 2:
            lines = content.split(b"\n")
            first, second = draw.randrange(len(lines)), draw.randrange(len(lines))
            lines[first], lines[second] = lines[second], lines[first]
            content = b"\n".join(lines)
        elif words := list(re.finditer(rb"[\w.+-]+", content)):
            word = draw.choice(words)
            content = content[: word.start()] + draw.choice(TOKENS).encode() + content[word.end() :]
    return content


def damaged_within(content, draw):
    """A flipped byte seldom gets past an archive's checksum."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed, "w") as target:
        chosen = draw.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 9])
        for name in source.namelist():
            target.writestr(name, damaged(source.read(name), draw) if name == chosen else source.read(name))
    return packed.getvalue()


def rose(path):
    assert read_rose(path, ["day", "night"], None, warn_into([])).probability.sum() == pytest.approx(
        2, rel=1e-9
    )


HOURS = "time,wind_from_deg,wind_speed_m_s,cloud_oktas,ceiling_m\n" + "".join(
    f"2024-01-31 0{hour}:00,{hour}0,3.5,4,1200\n" for hour in range(6)
)
CASES = {
    "study": (STUDY, qra.check),
    "bow-tie": (BOWTIE, qra.analyse_bowties),
    "table": (FRENCH + "Total;;1230\n", places),
    **{name: (ROSES[name], rose) for name in ("km/h", "blocks", "periods across", "class in two columns")},
    "hours": (HOURS, lambda path: read_records(path, warn_into([]))),
    "profile": (
        "distance_m,lethality\n0,1\n50,0.5\n200,0\n",
        lambda path: read_field(path, "lethality", warn_into([])),
    ),
    "worksheet": (
        (EXAMPLES / "depot/apr.csv").read_text("utf-8"),
        lambda path: read_scenarios(find_table(path, warn_into([])), warn_into([])),
    ),
}


def survives(path, content, read, damage, rounds):
    path.write_bytes(content)
    refused = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        read(path)
        for seed in range(rounds):
            path.write_bytes(damage(content, random.Random(seed)))
            try:
                read(path)
            except qra.QraError:
                refused += 1
            except Exception as error:
                error.add_note(f"seed {seed}")
                raise
    assert refused > 0


@pytest.mark.parametrize("case", CASES)
def test_damaged_text(tmp_path, case):
    text, read = CASES[case]
    survives(tmp_path / "file", text.encode(), read, damaged, ROUNDS)


@pytest.mark.parametrize("damage", [damaged, damaged_within])
def test_a_damaged_workbook(tmp_path, damage):
    path = workbook(tmp_path, Jour=down(0), Nuit=down(1))
    survives(path, path.read_bytes(), rose, damage, ROUNDS // 2)
