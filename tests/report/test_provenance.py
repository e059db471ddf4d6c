"""What a result records of its inputs, and that nothing but those inputs changes it."""

import hashlib
import json
import os
import subprocess
import sys

import pytest

import qra
from qra.analysis.run import run_study
from qra.study.load import load_study
from tests.report.test_outputs import contents
from tests.support import unpainted
from tests.support.capped import refusals
from tests.support.scenes import UNIFORM, at, circle, site_study


def test_any_number_of_threads_gives_the_same_files_and_each_input_has_its_checksum(tmp_path):
    """The checksums are hashlib's, of the files that the example is made of."""
    study, found = qra.init(tmp_path / "mine", example="itineraries"), []
    for threads in ("1", "5"):
        names = ("NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "PYTHONHASHSEED")
        command = [sys.executable, unpainted.__file__, "run", study, "--out", tmp_path / threads]
        shown = subprocess.check_output(command, env=os.environ | dict.fromkeys(names, threads), text=True)
        files = contents(tmp_path / threads)
        summary = json.loads(files["summary.json"]) | {"timings_s": None}
        found.append((summary, {name: one for name, one in files.items() if name.endswith((".csv", ".tif"))}))
    assert found[0] == found[1] and "People read" in shown
    assert {one["file"]: one["sha256"] for one in summary["inputs"]} == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in study.parent.iterdir()
    }
    assert summary["qra_version"] == qra.__version__
    assert (
        summary["resolved_study"]["resolution"]["fineness"] == 1
    )  # a default, which the study does not give
    assert summary["inputs"][0]["sha256"] in files["report.html"].decode()


def test_a_file_that_changes_while_it_is_read_is_refused(write):
    loaded = load_study(write(site_study(circle(50))))
    write(site_study(circle(500)))
    with pytest.raises(qra.QraError, match=r"study\.yaml changed while it was being read"):
        run_study(loaded)


def test_addresses_devices_and_too_many_occasional_layers_are_refused(write, tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    crowds = [{"name": str(n), "at": at(n, 0), "people": 9, "time_share": 0.1} for n in range(201)]
    said = refusals(
        write(site_study(circle(50), weather={"rose": "https://example.invalid/rose.csv"}), "a.yaml"),
        write(site_study(circle(50), population=[{"name": "a", "file": "/vsizip/a.zip/b.tif"}]), "b.yaml"),
        write(site_study(circle(50), weather={"rose": "pipe.csv"}), "c.yaml"),
        write(site_study(circle(50), population=crowds), "d.yaml"),
        write(site_study(circle(50), population=UNIFORM), "e.yaml"),
    )
    wanted = ["only files on disk", "only files on disk", "a device or a pipe", "limit of 200", "accepted"]
    assert [part in one for part, one in zip(wanted, said, strict=True)] == [True] * 5, said


PROGRAM = """
from qra.core.compiled import compiled

@compiled
def twice(x):
    return 2 * x

print(twice(21), sum(twice.stats.cache_hits.values()))
"""


def test_compiled_code_survives_a_damaged_or_unwritable_cache(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "home").write_text("a file, so that not even root can make a folder in it")
    homeless = {
        "HOME": str(tmp_path / "home"),
        "XDG_CACHE_HOME": str(tmp_path / "home"),
        "NUMBA_CACHE_DIR": "",
    }

    def answer_and_hits():
        return subprocess.check_output(
            [sys.executable, tmp_path / "program.py"], env=os.environ | homeless
        ).split()

    assert [answer_and_hits(), answer_and_hits()] == [[b"42", b"0"], [b"42", b"1"]]
    (stored,) = (tmp_path / "__pycache__").glob("*.nbc")
    damaged = bytearray(stored.read_bytes())
    damaged[len(damaged) // 4] ^= 1
    stored.write_bytes(damaged)
    assert answer_and_hits() == [b"42", b"0"] and stored.read_bytes() != damaged
    (tmp_path / "__pycache__").rename(tmp_path / "away")
    (tmp_path / "__pycache__").write_text("")
    assert answer_and_hits() == [b"42", b"0"]
