"""With more routes than a figure can hold, the report shows the leading ones and says so."""

import json
import re

import pytest

from qra.report.plots import selection
from tests.support.scenes import UNIFORM, road, road_study


@pytest.fixture
def study(monkeypatch):
    """Among evenly spread people, expected deaths go as the length: d, b, e, a, c from the lowest."""
    monkeypatch.setattr(selection, "MAX_DRAWN", 3)
    monkeypatch.setattr(selection, "MAX_PAIRS", 5)
    lengths_m = {"a": 400, "b": 330, "c": 450, "d": 300, "e": 360}
    routes = {name: road((0, 0), (0, length_m)) for name, length_m in lengths_m.items()}
    return road_study(routes=routes, population=UNIFORM)


def titles(figure):
    return [title for axes in figure.axes if (title := axes.get_title("left"))]


def test_the_lowest_and_the_highest_are_drawn_and_all_are_in_the_data(run, study, tmp_path):
    results, out = run(study), tmp_path / "out"
    assert titles(results.plot_map()) == titles(results.plot_fn("outcome")) == ["a", "c", "d"]
    assert [line.get_label() for line in results.plot_fn().axes[0].lines] == ["a", "c", "d"]
    results.write(out, lang="fr")
    page, note = (out / "report.html").read_text("utf-8"), "Les figures montrent 3 des 5 itinéraires"
    assert note in page and "5 des 10 paires" in page
    for stem in ("map", "fn", "fn-by-outcome", "profiles", "bearers"):
        drawing = (out / "figures" / f"{stem}.svg").read_text("utf-8")
        assert note in drawing and "<!-- d -->" in drawing and "<!-- e -->" not in drawing
    pairs = re.findall(r"<tr><td>([a-e])</td><td>([a-e])</td>", page)
    assert list(map("".join, pairs)) == ["db", "de", "da", "dc", "be"]
    assert len(json.loads((out / "summary.json").read_text())["comparisons"]) == 10


def test_without_people_the_first_are_drawn(run, study):
    del study["population"]
    figure = run(study).plot_map()
    assert titles(figure) == ["a", "b", "c"]
    assert "the first 3 of the 5" in figure.get_supxlabel()
