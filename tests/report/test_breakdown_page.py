"""static/breakdown.js in Chromium, held against `Results.explain`, which shares none of its arithmetic."""

import json
from pathlib import Path

import pytest

from qra.report.html import breakdown
from tests.report.test_browser import HOSTILE, browser  # noqa: F401
from tests.support.scenes import at, close, ellipse, road, road_study

SCRIPT = (Path(breakdown.__file__).parent / "static" / "breakdown.js").read_text("utf-8")
ASK = """(question) => {
  const holder = document.querySelector("div");
  QRA.explain(holder, question);
  const texts = (row) => [...row.cells].map((one) => one.textContent);
  const rows = [...holder.querySelectorAll("tbody tr")].map(texts);
  return { rows, text: holder.textContent, images: holder.querySelectorAll("img").length };
}"""
ROUTE = road(
    stretches=[{"from_m": 930, "to_m": 2000, "attributes": {"kind": "busy"}}],
    vehicles_per_year={"lpg": {"by": "kind", "values": {"busy": 4000}, "default": 1000}, HOSTILE: 70},
    accidents_per_vehicle_km={"by": "kind", "values": {"busy": 3e-6}, "default": 1e-6},
)
STUDY = road_study(
    ellipse(600, 80),
    periods={"day": 0.4, "night": 0.6},
    population=[{"name": "school", "at": at(60, 900), "people": 300, "presence": {"day": 1, "night": 0.1}}],
    cargoes={"lpg": {"outcomes": {"fire": 0.01}}, HOSTILE: {"outcomes": {"fire": 0.03}}},
    routes={"a": ROUTE},
    receptors={"house": at(30, 400), "far": at(5000, 0)},
)


@pytest.mark.parametrize("most_bytes", [breakdown.PAGE_BYTES_OF_STRETCHES, 1100])
def test_the_page_gives_the_rows_of_any_stretch(browser, run, monkeypatch, most_bytes):  # noqa: F811
    monkeypatch.setattr(breakdown, "PAGE_BYTES_OF_STRETCHES", most_bytes)
    results, page = run(STUDY), browser.new_page()
    data = breakdown.breakdown_data(results._run)
    pieces = data["tables"][0]["pieces"]
    assert len(json.dumps(pieces)) <= most_bytes and (pieces["joined"] > 1) == (most_bytes < 2000)
    page.set_content("<div></div>")
    page.evaluate("(text) => { window.QRA = { trace: JSON.parse(text), number: String }; }", json.dumps(data))
    page.add_script_tag(content=SCRIPT)

    def check(shown, rows):
        rows = rows.assign(chance=rows.period_share * rows.weather_probability)
        keys = ["vehicles_per_year", "length_km", "rate", "path_probability", "chance", *rows.columns[-4:-2]]
        *cells, total = shown["rows"]
        assert [float(one) for row in cells for one in row[1:-1]] == close(
            rows[keys].to_numpy().ravel(), 3e-4
        )
        assert (total[0], float(total[-2])) == ("Total", close(rows[keys[-1]].sum(), 1e-6))
        assert HOSTILE in shown["text"] and not shown["images"]

    shown = page.evaluate(ASK, {"name": "a", "startM": 710, "endM": 1110})
    words = shown["text"].split(", the nearest")[0].split()
    from_km, to_km = float(words[-3]), float(words[-1])
    assert from_km < 0.71 and to_km > 1.11
    # The page states chainages to a metre.
    source = results._run.study.sources["a"]
    start_m, end_m = (
        ends[abs(ends - 1000 * km).argmin()]
        for ends, km in ((source.start_m, from_km), (source.end_m, to_km))
    )
    check(shown, results.explain("a", from_km=start_m / 1000, to_km=end_m / 1000))
    check(page.evaluate(ASK, {"name": "a"}), results.explain("a"))
    check(page.evaluate(ASK, {"receptor": "house"}), results.explain(receptor="house"))
    assert page.evaluate(ASK, {"receptor": "far"})["text"] == "No accident kills here."
    assert "qra explain" in page.evaluate(ASK, {"name": "other"})["text"]
