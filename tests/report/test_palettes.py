"""Figures and coloured tables read with deuteranopia, with protanopia and in grey.

colorspacious simulates the first two (Machado, Oliveira and Fernandes, 2009). Grey is CIE lightness.
The least steps are our own choice: a step of about 2 is just noticeable, side by side.
"""

import itertools

import numpy as np
import pytest
from colorspacious import cspace_convert
from matplotlib.colors import to_rgb, to_rgba
from shapely import LineString

from qra.report.plots import bowtie, confidence, effect, risk_profile, tunnel, variants
from qra.report.plots.maps import individual_risk, network, pll, sites
from qra.report.plots.maps.parts import zone_style
from qra.report.plots.style import COLOURS, line_styles
from qra.report.plots.svg import GREY, INK
from qra.report.text.apr import GRID_COLOURS
from tests.support.scenes import UNIFORM, at, circle, road, road_study, write_shapes

EYES = {"usual": "sRGB1"} | {
    name: {"name": "sRGB1+CVD", "cvd_type": kind, "severity": 100}
    for name, kind in (("deuteranopia", "deuteranomaly"), ("protanopia", "protanomaly"))
}
MIN_STEP = 5


def seen(colours, eyes, space="CIELab"):
    simulated = cspace_convert([to_rgb(one) for one in colours], EYES[eyes], "sRGB1")
    return cspace_convert(np.clip(simulated, 0, 1), "sRGB1", space)


def on_white(colours):
    return [
        tuple(1 - one[3] * (1 - np.array(one[:3])))
        for one in (to_rgba(zone_style(colour)["facecolor"]) for colour in colours)
    ]


# Each from its darkest, with the paper where a map leaves it blank.
SCALES = {
    "individual risk": [*on_white(individual_risk.LEVEL_COLOURS.values()), "white"],
    "people": [individual_risk.GREYS(share) for share in (1.0, 0.67, 0.33, 0.0)],
    "network": [*map(network.SHADES, (1.0, 0.75, 0.5, 0.25, 0.0)), "white"],
    "zones": on_white(colour for _, colour in sites.ZONES.values()),
    "hazard levels": on_white(reversed(sites.LEVEL_COLOURS.values())),
    "bearers": [*pll.DECADES, "white"],
    "profile": risk_profile.SHADES,
    "profile with others": [*risk_profile.SHADES[: risk_profile.MAX_OUTCOMES], risk_profile.OTHERS, "white"],
    "falls": [*variants.FALLS[::-1], "white"],
    "rises": [*variants.RISES[::-1], "white"],
    "smoke": [*tunnel.GREYS, "white"],
    "lethality": [*effect.SHADES[::-1], "white"],
    "tornado": confidence.ENDS[::-1],
    "APR and MMR grids": GRID_COLOURS.values(),
}


@pytest.mark.parametrize("name", SCALES)
def test_an_ordered_scale_lightens_at_every_step(name):
    for eyes in EYES:
        assert np.diff(seen(SCALES[name], eyes)[:, 0]).min() >= MIN_STEP, eyes


@pytest.mark.parametrize("eyes", EYES)
def test_the_colours_of_lines_stay_apart(eyes):
    assert (
        min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen(COLOURS, eyes), 2)) > 2 * MIN_STEP
    )


def test_lines_differ_without_colour():
    in_a_tunnel = [tunnel.WALKS_OUT, tunnel.DIES, tunnel.QUEUE, tunnel.HOT, tunnel.EXIT]
    for styles in (line_styles(map(str, range(40))).values(), in_a_tunnel):
        assert len({(one.get("linestyle"), one.get("marker")) for one in styles}) == len(styles)


def test_text_reads_on_its_background():
    """WCAG 2 asks for a contrast of 4.5."""
    boxes = [fill for name, (fill, *_) in bowtie.STYLES.items() if name != "barrier"]
    for ink, backgrounds in ((INK, GRID_COLOURS.values()), (GREY, boxes)):
        dark, *light = seen([ink, *backgrounds], "usual", "XYZ1")[:, 1] + 0.05
        assert min(light) / dark >= 4.5


@pytest.mark.parametrize("largest", [1e-6, 1.01e-6, 4.9e-7, 9.9e-5])
def test_the_scale_of_changes_ends_just_above_the_largest(largest):
    edges = variants.change_edges(largest)
    assert len(edges) == len(variants.FALLS) + 1
    assert edges[-2] < largest <= edges[-1] * (1 + 1e-12)


@pytest.mark.filterwarnings("error:constrained_layout")
def test_falls_and_rises_have_their_own_panels(run):
    """A moved source: its risk falls on one disc, and rises on another."""
    site = {"sources": [{"at": at(0, 0), "outcomes_per_year": {"fire": 3e-6}}]}
    moved = {"change": {"installations": {"a": {"sources": {"0": {"at": at(300, 0)}}}}}}
    study = {"effects": {"fire": circle(100)}, "installations": {"a": site}, "variants": {"moved": moved}}
    figure = variants.plot_difference(run({"format": 1, "crs": "EPSG:3007"} | study)._run.variants["moved"])
    figure.draw_without_rendering()
    for axes, title, shades, side in zip(
        figure.axes, ("falls", "rises"), (variants.FALLS, variants.RISES), (-1, 1), strict=False
    ):
        image = np.asarray(axes.images[0].get_array())
        _, columns = np.nonzero(np.isclose(image, to_rgba(shades[-1])).all(-1))
        assert axes.get_title("left") == f"a: where risk {title}"
        assert set(np.sign(columns - image.shape[1] / 2)) == {side}


def test_an_undescribed_tunnel_is_hatched_in_the_profile(run, tmp_path):
    lines = [LineString([(0, a), (0, b)]) for a, b in itertools.pairwise((0, 500, 1200, 2000))]
    file = write_shapes(tmp_path / "road.gpkg", lines, tunnel=["no", "yes", "no"])
    found = run(road_study(population=UNIFORM, routes={"a": road(file=file)}))._run
    figure = risk_profile.plot_profiles(found.study, found.contributions)
    (span,) = (one for one in figure.axes[0].patches if one.get_hatch())
    assert [span.get_x(), span.get_width()] == pytest.approx([0.5, 0.7], rel=1e-4)
    assert "undescribed tunnel, as open road" in [one.get_text() for one in figure.legends[0].texts]
