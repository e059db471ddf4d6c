"""Names stay text in everything that a run writes or shows."""

import csv
import html
import json
import re
import sys

import pytest

from qra.cli import main
from tests.support.scenes import UNIFORM, at, circle, road, road_study

TAG = "</script></title><img src=x onerror=alert(1)>"
NAMES = [f"={TAG}", "../../up", "$x^{$", "[red]a[/blue]", "\x1b[2J\x1b]0;b\x07\x9b1m", "\\$x^{\\$ $"]


@pytest.fixture
def command(monkeypatch, capsys):
    """The exit code, and all that a colour terminal is sent."""

    def call(*arguments):
        monkeypatch.setenv("FORCE_COLOR", "1")
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setenv("COLUMNS", "400")
        monkeypatch.setattr("signal.signal", lambda *_: None)
        monkeypatch.setattr(sys, "argv", ["qra", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return call


def test_names_stay_text(write, tmp_path, command):
    study = road_study(
        title=" ".join(NAMES),
        effects={name: circle(60) for name in NAMES} | {f"unused {NAMES[4]}": circle(9)},
        cargoes={"lpg": {"outcomes": dict.fromkeys(NAMES, 0.01)}},
        routes={name: road((90 * rank, 0), (90 * rank, 200 + 50 * rank)) for rank, name in enumerate(NAMES)},
        receptors={name: at(90 * rank, 100) for rank, name in enumerate(NAMES)},
        population=[UNIFORM[0] | {"name": name} for name in NAMES],
    )
    path, out = write(study), tmp_path / "a" / "b" / "out"
    code, shown = command("run", path, "--out", out)
    assert code == 0, shown

    assert "[red]a[/blue]" in shown
    assert r"\x1b[2J\x1b]0;b\x07\x9b1m" in shown
    assert not re.search("\x1b\\[2J|\x1b]|[\x07\x9b]", shown)

    summary = json.loads((out / "summary.json").read_text("utf-8"))
    assert list(summary["results"]) == NAMES
    assert {one for one in tmp_path.rglob("*") if one.is_file() and out not in one.parents} == {path}
    maps = {out / one["individual_risk_map"] for one in summary["results"].values()}
    assert maps == set((out / "individual-risk").iterdir())
    assert len(maps) == len(NAMES)

    page = (out / "report.html").read_text("utf-8")
    assert html.escape(TAG) in page
    assert "<img src=x" not in page
    assert "</script></title>" not in page
    assert len(re.findall("data:image/|<svg", page)) >= 2  # a map and the F-N curves

    cells = set()
    for table in out.glob("*.csv"):
        with table.open(encoding="utf-8", newline="") as file:
            cells |= {cell for row in csv.reader(file) for cell in row}
    assert f"'={TAG}" in cells
    assert not [cell for cell in cells if cell.startswith("=")]


@pytest.mark.parametrize("key", ["routes", "effects", "receptors"])
def test_half_a_character_is_refused(write, command, key):
    study = road_study(receptors={"r": at(0, 0)})
    study[key]["a\ud800\x1b[2J"] = next(iter(study[key].values()))
    code, shown = command("run", write(study))
    assert code == 2
    assert "half a character" in shown
    assert "\x1b[2J" not in shown
