"""Kills, full disks, other runs and other people's files. The expected state is a copy taken beforehand."""

import hashlib
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import qra
from qra.io.storage.atomic_folder import folder_lock
from qra.report import folder as writing
from qra.report.export import gis
from qra.report.folder_files import check_names
from tests.report.test_outputs import contents
from tests.support.scenes import UNIFORM, circle, road, road_study, site_study

resource = pytest.importorskip("resource", reason="these tests fork and send signals")
pytestmark = [
    pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning"),
    pytest.mark.usefixtures("data_only"),
]
MOVES = 26  # twelve files out, twelve in, and two marks


@pytest.fixture(scope="module")
def first_scene():
    return {}


@pytest.fixture
def scene(first_scene, run, tmp_path, tmp_path_factory):
    """A folder of earlier results with a file of the user's, its content, and new results to write."""
    if not first_scene:
        run(site_study(circle(50)), out=(earlier := tmp_path_factory.mktemp("earlier")))
        (earlier / "notes.txt").write_text("mine")
        first_scene.update(folder=earlier, results=run(site_study(circle(80))))
    out = shutil.copytree(first_scene["folder"], tmp_path / "out")
    return out, contents(out), first_scene["results"]


def visible(folder):
    return {name: content for name, content in contents(folder).items() if not name.startswith(".qra-")}


def is_whole(folder):
    """Every file that the summary lists is there, as one run wrote it."""
    lines = [line.split("  ") for line in (folder / "checksums.txt").read_text().splitlines()]
    listed = json.loads((folder / "summary.json").read_text())["files"]
    return {name for _, name in lines} | {"checksums.txt"} == set(listed) and all(
        hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest for digest, name in lines
    )


def forked(work):
    process = multiprocessing.get_context("fork").Process(target=work)
    process.start()
    return process


def at_call(owner, name, rank, action):
    """In a forked process: do `action` just before that call of a function."""
    real, calls = getattr(owner, name), []

    def counting(*arguments, **options):
        calls.append(1)
        if len(calls) == rank:
            action()
        return real(*arguments, **options)

    setattr(owner, name, counting)


def killed(results, out, owner, name, rank, with_mover=False):
    def work():
        writer = os.getpid()

        def kill():
            os.kill(writer, signal.SIGKILL)
            if with_mover:
                os.kill(os.getpid(), signal.SIGKILL)

        at_call(owner, name, rank, kill)
        results.write(out)

    process = forked(work)
    process.join()
    assert process.exitcode == -signal.SIGKILL


@pytest.mark.parametrize(
    ("owner", "name", "rank"),
    [(gis, "write_raster", 1), (gis, "write_layer", 2), (writing, "render_report", 1), (os, "fsync", 4)],
)
def test_a_kill_while_writing_leaves_the_earlier_results(scene, owner, name, rank):
    out, before, results = scene
    killed(results, out, owner, name, rank)
    assert visible(out) == before
    results.write(out)
    assert is_whole(out) and set(contents(out)) == set(before)  # and what the kill left is gone


@pytest.mark.parametrize("rank", [1, 2, 13, 14, MOVES])
def test_a_kill_while_moving_leaves_the_new_results_whole(scene, rank):
    out, before, results = scene
    killed(results, out, Path, "replace", rank)
    with folder_lock(out):  # the mover has the lock until it is done
        assert (
            is_whole(out) and (out / "individual-risk/a.tif").read_bytes() != before["individual-risk/a.tif"]
        )
    assert set(contents(out)) == set(before)


def test_after_a_power_cut_no_mix_passes_for_results_and_the_earlier_ones_come_back(scene):
    out, before, results = scene
    for rank in range(1, MOVES + 1, 3):
        killed(results, out, Path, "replace", rank, with_mover=True)
        assert not (out / "summary.json").exists() or is_whole(out)
        check_names([], out)  # the first thing that the next run does
        assert contents(out) == before


# The command sends itself the signal as it opens its second table, so always in the middle of the write.
STOPPED = """
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
stop = int(sys.argv.pop(1))

def hook(event, arguments):
    if event == "open" and str(arguments[0]).endswith("new/fn-by-outcome.csv"):
        signal.raise_signal(stop)

sys.addaudithook(hook)
runpy.run_module("tests.support.unpainted", run_name="__main__")
"""


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_the_command_stops_cleanly(scene, write, stop):
    """A shell's code for a signal is 128 and its number."""
    out, before, _ = scene
    command = [
        sys.executable,
        "-c",
        STOPPED,
        str(stop.value),
        "run",
        write(site_study(circle(80))),
        "--out",
        out,
    ]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    assert done.returncode == 128 + stop and contents(out) == before


@pytest.mark.parametrize("room_bytes", [10, 5000, 60_000])
def test_a_full_disk_leaves_the_earlier_results(scene, room_bytes):
    """No file may pass this size: that stops a table, the raster and the GeoPackage in turn."""
    out, before, results = scene

    def work():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))
        try:
            results.write(out)
        except qra.QraError as error:
            os._exit(2 if "Free some space" in str(error) else 3)

    process = forked(work)
    process.join()
    assert process.exitcode == 2 and contents(out) == before


@pytest.mark.parametrize("locked", ["fn.csv", "summary.json"])
def test_a_file_that_cannot_be_moved_undoes_the_rest(scene, monkeypatch, locked):
    out, before, results = scene
    real = Path.replace

    def replace(origin, destination):
        if origin.name == locked and origin.parent.name == "new":
            raise PermissionError(13, "in use")
        return real(origin, destination)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(qra.QraError, match="in use"):
        results.write(out)
    assert contents(out) == before


def test_runs_into_one_folder_do_not_mix(run, tmp_path):
    out, barrier = tmp_path / "out", multiprocessing.get_context("fork").Barrier(3)
    runs = [run(road_study(routes={name: road()}, population=UNIFORM)) for name in "abc"]
    processes = [forked(lambda one=one: (barrier.wait(), one.write(out), one.write(out))) for one in runs]
    assert [(process.join(), process.exitcode)[1] for process in processes] == [0, 0, 0]
    assert is_whole(out) and set(contents(out)) == set(
        json.loads((out / "summary.json").read_text())["files"]
    )


def test_a_new_run_replaces_its_own_files_and_no_others(run, tmp_path):
    out = tmp_path / "out"
    run(road_study(routes={"old": road()}), out=out)
    (out / "individual-risk/mine.tif").write_text("mine")
    run(road_study(), out=out)
    assert set(contents(out)) == {
        *json.loads((out / "summary.json").read_text())["files"],
        "individual-risk/mine.tif",
    }
    assert not (out / "individual-risk/old.tif").exists()
    with pytest.raises(qra.QraError, match=r"mine\.tif"):
        run(road_study(routes={"mine": road()}), out=out)
    assert (out / "individual-risk/mine.tif").read_text() == "mine"


def test_a_result_that_the_user_edited_is_kept(scene):
    out, _, results = scene
    for rank in (1, 2):
        (out / "fn.csv").write_text(f"my notes {rank}")
        with pytest.warns(qra.QraWarning, match=rf"kept as fn\.edited-{rank}\.csv"):
            results.write(out)
    assert is_whole(out) and [(out / f"fn.edited-{rank}.csv").read_text() for rank in (1, 2)] == [
        "my notes 1",
        "my notes 2",
    ]


def test_results_with_no_checksums_are_replaced(scene):
    out, before, results = scene
    summary = json.loads(before["summary.json"])
    summary["files"].remove("checksums.txt")
    (out / "summary.json").write_text(json.dumps(summary))
    (out / "checksums.txt").unlink()
    results.write(out)
    assert is_whole(out) and set(contents(out)) == set(before)


def test_the_summary_of_another_program_is_not_ours(run, tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / "summary.json").write_text('{"files": ["summary.json", "thesis.txt"]}')
    (out / "thesis.txt").write_text("mine")
    before = contents(out)
    with pytest.raises(qra.QraError, match=r"holds summary\.json, which no earlier run"):
        run(site_study(circle(50)), out=out)
    assert contents(out) == before


def test_links_lead_nothing_out_of_the_folder(scene, tmp_path):
    out, before, results = scene
    (elsewhere := tmp_path / "elsewhere").mkdir()
    (elsewhere / "thesis.txt").write_text("mine")
    (out / "link").symlink_to(elsewhere)
    summary = json.loads(before["summary.json"])
    summary["files"] += ["link/thesis.txt", "../elsewhere/thesis.txt", str(elsewhere / "thesis.txt")]
    (out / "summary.json").write_text(json.dumps(summary))
    with pytest.warns(qra.QraWarning, match="summary.json was changed"):
        results.write(out)
    (out / "individual-risk").rename(tmp_path / "maps")
    (out / "individual-risk").symlink_to(elsewhere)
    with pytest.raises(qra.QraError, match="link that leads out"):
        results.write(out)
    assert contents(elsewhere) == {"thesis.txt": b"mine"}


def test_a_geopackage_with_pending_edits_is_not_replaced(scene):
    out, _, results = scene
    (out / "risk.gpkg-wal").write_text("pending")
    with pytest.raises(qra.QraError, match="being edited in another program"):
        results.write(out)
