"""The shared check cases: closed forms, and real cities computed by an independent direct summation."""

import subprocess
import sys

import geopandas as gpd
import pytest

import qra

CLOSED_FORMS = ["chord", "day-night", "point-target", "presence", "probit", "verdicts", "wind"]


@pytest.mark.filterwarnings("ignore::qra.QraWarning")
@pytest.mark.parametrize("case", [*CLOSED_FORMS, "bordeaux", "baltimore", "speed"])
def test_case_is_within_tolerance(case, shared, tmp_path, request):
    if case not in ("bordeaux", "baltimore"):  # the real cities also try the figures and documents
        request.getfixturevalue("data_only")
    qra.run(shared / f"cases/{case}.yaml", tmp_path)
    command = [
        sys.executable,
        shared / "tools/check_case.py",
        tmp_path,
        shared / f"cases/{case}.expected.json",
    ]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr

    contours = gpd.read_file(tmp_path / "risk.gpkg", layer="contours")
    assert len(contours) and contours.is_valid.all()
    for _, levels in contours.sort_values("level_per_year").groupby("name"):
        for outer, inner in zip(levels.geometry[:-1], levels.geometry[1:], strict=True):
            assert inner.difference(outer).area <= 1e-4 * inner.area
