import json
import os
import sys
import warnings
from pathlib import Path

import pytest

import qra
from tests.support.bowties import analysed

pytest_plugins = ["tests.support.message_guard"]

# Tests that compare two runs must compute both, and none may touch the user's cache.
os.environ["QRA_CACHE_LIMIT_MB"] = "0"
# The terminal that runs the tests must not decide where a command wraps its lines.
os.environ.pop("COLUMNS", None)
# Without bytecode on disk, each command that a test starts would first compile all of qra's Python.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# The workers already fill the cores, and the idle threads of OpenBLAS spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
SHARED = Path(__file__).resolve().parents[2] / "shared"
# The longest file starts first. The installed package borrows the machine code that the others compile.
TURNS = {"test_tunnels.py": -1, "test_install.py": 1}


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: TURNS.get(item.path.name, 0))


@pytest.fixture
def blank_figures(monkeypatch):
    """For a test that writes results, and looks at no figure."""
    from tests.support.unpainted import save_blank

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", save_blank)


@pytest.fixture
def data_only(monkeypatch):
    """For a test that reads only the summary, the tables or the maps: the documents hold next to nothing."""
    from qra.report import folder
    from qra.report.html.page import Report

    def plain_report(run, summary, _):
        return Report(json.dumps(summary["results"]), {}, {})

    monkeypatch.setattr(folder, "render_report", plain_report)
    for document in ("dossier", "workbook"):
        monkeypatch.setattr(folder, document, lambda *_: b"a document")


@pytest.fixture
def shared():
    if not (SHARED / "cases").is_dir():
        pytest.skip("the folder of check cases and real data is not beside the checkout")
    return SHARED


@pytest.fixture
def write(tmp_path):
    """Save a study given as a dictionary, and return its path."""

    def save(study, name="study.yaml"):
        path = tmp_path / name
        path.write_text(json.dumps(study, indent=1, default=lambda value: value.tolist()))
        return path

    return save


@pytest.fixture
def run(write):
    def compute(study, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", qra.QraWarning)
            return qra.run(write(study), **options)

    return compute


@pytest.fixture
def solve(write):
    """Quantify a bow-tie given as a dictionary. Its warnings are added under `warnings`."""

    def compute(bowtie, **given):
        (case,), found = analysed(write({"format": 1} | bowtie, "tie.yaml"), **given)
        return case | {"warnings": found}

    return compute
