"""The report in headless Chromium. Every request is intercepted, so none leaves the machine."""

import json
import math
import os
import re
import shutil
import warnings

import pyproj
import pytest

import qra
from tests.support.scenes import CRS, PER_METRE, at, circle, close, road, road_study

HOSTILE = '</script><img src=x onerror="window.hit=1">$& {end} <!--'
RADIUS_M, DENSITY = 100, 2500e-6
DEATHS = math.pi * RADIUS_M**2 * DENSITY  # all within the circle die
STUDY = road_study(
    circle(RADIUS_M),
    title=HOSTILE,
    routes={
        HOSTILE: road((0, 0), (0, 2000)),
        "east": road((1500, 0), (1500, 2000), vehicles_per_year={"lpg": 50}),
    },
    receptors={HOSTILE: at(60, 400)},
    decision={"criteria": [{"name": "limit", "frequency_per_year": 1e-3, "at_deaths": 1, "slope": -2}]},
)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        (pytest.fail if os.environ.get("QRA_NEEDS_BROWSER") else pytest.skip)("no Chromium is on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    town = {
        "type": "Polygon",
        "coordinates": [
            [at(*one) for one in ((-500, -500), (2000, -500), (2000, 2500), (-500, 2500), (-500, -500))]
        ],
    }
    people = {"type": "Feature", "geometry": town, "properties": {"people": 2500 * 3000 * DENSITY}}
    (folder / "town.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [people]}))
    layer = {"name": "town", "file": "town.geojson", "crs": CRS, "people": "people"}
    (folder / "study.yaml").write_text(json.dumps(STUDY | {"population": [layer]}))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qra.QraWarning)
        results = qra.run(folder / "study.yaml", folder / "en")
        results.write(folder / "fr", lang="fr")
    return folder


class Reader:
    def __init__(self, browser, path):
        self.page, self.faults, self.requests = (
            browser.new_page(viewport={"width": 1200, "height": 1000}),
            [],
            [],
        )
        self.page.on("console", lambda message: self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.route(re.compile("^(?!file:|data:)"), self._intercept)
        self.page.goto(path.as_uri())
        self.map = self.page.locator("#map-canvas")

    def _intercept(self, route):
        self.requests.append(route.request.url)
        route.fulfill(
            content_type="image/svg+xml",
            body='<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>',
        )

    def picture(self):
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return self.map.evaluate("(canvas) => canvas.toDataURL()")

    def pixel_of(self, east, north):
        """By pyproj's Web Mercator, from the view's centre and scale."""
        plane = self.page.evaluate("QRA.map.plane")
        x, y = pyproj.Transformer.from_crs(CRS, "EPSG:3857", always_xy=True).transform(*at(east, north))
        radians = x / 6378137 - math.radians(plane["longitude"]), plane["northing"] - y / 6378137
        place = [one * plane["unitsPerRadian"] for one in radians]
        return dict(
            zip("xy", self.page.evaluate("(at) => QRA.shownMap.view.toPixel(at)", place), strict=True)
        )


@pytest.fixture
def reader(browser, reports):
    opened = Reader(browser, reports / "en/report.html")
    yield opened
    assert opened.faults == []
    opened.page.close()


def test_the_page_answers_with_no_network_and_a_hostile_name_stays_text(reader):
    page, start = reader.page, reader.picture()
    assert page.title() == page.inner_text("h1") == HOSTILE
    for layer in ("people", "contours", "route-0", "route-1", "receptors"):
        page.uncheck(f"#layer-{layer}")
        assert reader.picture() != start, layer
        page.check(f"#layer-{layer}")
        assert reader.picture() == start, layer

    reader.map.click(position=reader.pixel_of(0, 1025))
    assert page.inner_text("#chosen h3") == f"{HOSTILE}, km 1.00 to 1.05"
    figures = page.locator("#chosen .pairs td.n").all_inner_texts()
    assert list(map(float, figures)) == close([1000 * PER_METRE * DEATHS, 1000 * PER_METRE, DEATHS], 0.005)
    assert float(page.locator("#chosen tr").last.locator("td").nth(-2).inner_text()) == close(
        50 * PER_METRE * DEATHS, 0.005
    )

    reader.map.click(position=reader.pixel_of(60, 400))
    assert page.inner_text("#chosen h3") == HOSTILE
    chord_m = 2 * math.sqrt(RADIUS_M**2 - 60**2)
    assert float(page.locator("#chosen tr").last.locator("td").nth(-2).inner_text()) == close(
        chord_m * PER_METRE, 0.005
    )
    assert page.evaluate("[window.hit, document.querySelector('img[src=x]')]") == [None, None]
    assert reader.requests == []


def test_pan_zoom_and_a_true_scale(reader):
    page, before = reader.page, reader.pixel_of(0, 1000)
    reader.map.hover(position=before)
    page.mouse.wheel(0, -200)
    reader.picture()
    assert reader.pixel_of(0, 1000) == pytest.approx(
        before, abs=1
    )  # pixels: the wheel zooms about the pointer
    pixels_per_m = (reader.pixel_of(1000, 1000)["x"] - before["x"]) / 1000
    length, unit = page.inner_text("#scale").split()
    assert unit == "m"
    assert page.locator("#scale").bounding_box()["width"] == close(float(length) * pixels_per_m, 0.01)

    box = reader.map.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + before["x"] + 40, box["y"] + before["y"] - 30, steps=3)
    page.mouse.up()
    assert reader.pixel_of(0, 1000) == pytest.approx({"x": before["x"] + 40, "y": before["y"] - 30}, abs=2)
    assert page.inner_text("#chosen") == ""  # a drag is no click
    page.click("#zoom-all")
    assert reader.pixel_of(0, 1000) == close(before, 1e-9)


def test_the_profile_and_the_map_are_linked(reader):
    page = reader.page
    reader.map.click(position=reader.pixel_of(1500, 525))
    assert page.input_value("#profile-of") == page.input_value("#contours-of") == "1"
    marked = page.locator("#profile .chosen").bounding_box()
    before = page.evaluate("document.getElementById('map-marks').toDataURL()")
    page.mouse.move(marked["x"] + marked["width"] / 2, marked["y"] + 20)
    page.mouse.down()
    page.mouse.move(marked["x"] + marked["width"] * 5, marked["y"] + 20)
    page.mouse.up()
    assert re.fullmatch(r"east, km 0\.50 to 0\.(75|80)", page.inner_text("#chosen h3"))
    assert page.evaluate("document.getElementById('map-marks').toDataURL()") != before


def test_curves_give_their_values_on_hover(reader):
    chart = reader.page.locator("#curves .chart").first
    width = chart.bounding_box()["width"]
    chart.hover(position={"x": width * 262 / 490, "y": 100})  # half-way from 1 to 100
    assert reader.page.inner_text("#tip b") == "10 or more deaths, per year"
    values = list(map(float, reader.page.locator("#tip td.n").all_inner_texts()))
    assert values == close([2000 * PER_METRE, 100 * PER_METRE, 1e-3 / 10**2], 0.005)


def test_the_base_map_is_fetched_only_on_request_and_of_the_right_place(reader):
    assert reader.requests == []
    with reader.page.expect_request_finished():
        reader.page.check("#layer-base")
    reader.page.wait_for_timeout(200)
    tiles = [tuple(map(int, re.findall(r"\d+", url))) for url in reader.requests]
    x, y = pyproj.Transformer.from_crs(CRS, "EPSG:3857", always_xy=True).transform(*at(750, 1000))
    zoom, half_m = tiles[0][0], math.pi * 6378137
    assert (zoom, *(int(2**zoom * (half_m + one) / (2 * half_m)) for one in (x, -y))) in tiles
    assert len(tiles) <= 30 and reader.page.is_visible("#base-credit")


def test_print_shows_the_still_figures(reader):
    still = reader.page.locator("img.paper").first
    assert reader.map.is_visible() and not still.is_visible()
    reader.page.emulate_media(media="print")
    assert still.is_visible() and not reader.map.is_visible()


def test_french_words_and_numbers(browser, reports):
    reader = Reader(browser, reports / "fr/report.html")
    reader.map.click(position=reader.pixel_of(1500, 1025))
    assert reader.page.inner_text("#chosen h3") == "east, PK 1,00 à 1,05"
    assert reader.page.locator("#chosen .pairs td.n").all_inner_texts() == ["3,93·10⁻⁵", "5,00·10⁻⁷", "78,5"]
    assert reader.page.get_attribute("html", "lang") == "fr" and reader.faults == reader.requests == []
