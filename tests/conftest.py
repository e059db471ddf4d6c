import json
import os
import warnings
from pathlib import Path

import pytest
from ties import analysed

import qra

# Tests that compare two runs must compute both, and none may touch the user's cache.
os.environ["QRA_CACHE_LIMIT_MB"] = "0"
# The terminal that runs the tests must not decide where a command wraps its lines.
os.environ.pop("COLUMNS", None)
SHARED = Path(__file__).resolve().parents[2] / "shared"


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
