"""Tiles, the cache and the cluster change no number. Expected values are closed forms, or a plain run."""

import os
import signal
import socket

import numpy as np
import pyproj
import pytest
from typer.testing import CliRunner

import qra
from qra.analysis import sweeping
from qra.analysis.run import run_study
from qra.analysis.societal import societal_risk
from qra.analysis.sweeping import computing
from qra.cli import app
from qra.core import cluster
from qra.core.fingerprint import fingerprint
from qra.io.storage import spill
from qra.io.storage.cache import Cache
from qra.risk.societal import tiles
from qra.study.load import load_study
from tests.support.scenes import (
    UNIFORM,
    at,
    circle,
    close,
    ellipse,
    result,
    road,
    road_study,
    site_study,
    write_raster,
    write_rose,
)


@pytest.fixture
def town(tmp_path, monkeypatch):
    """Five tiles over uneven people."""
    monkeypatch.setattr(tiles, "ROWS_PER_TILE", 8)
    people = np.random.default_rng(1).gamma(1, 30, (30, 12))
    grid = write_raster(tmp_path / "people.tif", people, *at(-600, 2500), 100)
    layers = [
        {"name": "homes", "file": grid},
        {"name": "school", "at": at(70, 1190), "people": 200, "time_share": 0.2},
    ]
    weather = write_rose(tmp_path / "rose.csv", [1, 2, 3, 4])
    return road_study(ellipse(400, 100), population=layers, weather=weather, resolution={"map_cell_m": 20})


@pytest.fixture
def swept(tmp_path, monkeypatch):
    """With a cache: the list of the tiles that are really swept."""
    monkeypatch.setenv("QRA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("QRA_CACHE_LIMIT_MB")
    found = []
    monkeypatch.setattr(sweeping, "sweep_tile", lambda *both: (found.append(1), tiles.sweep_tile(*both))[1])
    return found


def digits(results):
    summary = results.summary()
    return (
        summary["results"],
        results.fn("outcome").to_numpy().tolist(),
        results.contours().to_wkb().to_numpy().tolist(),
    )


def test_small_tiles_give_the_risk_of_one(run, town, monkeypatch):
    tiled = result(run(town))
    monkeypatch.setattr(tiles, "ROWS_PER_TILE", 1024)
    whole = result(run(town))
    assert tiled["expected_deaths_per_year"] == close(whole["expected_deaths_per_year"], 1e-3)
    assert tiled["max_deaths"] == close(whole["max_deaths"], 0.01)


def test_metres_and_north_are_true_at_the_ends_of_1000_km(write, tmp_path):
    """The wind blows within 5° of true north, where the frame's north is 7° off and its scale 0.3 %."""
    line, ground = [[0, 60], [18, 60]], pyproj.Geod(ellps="WGS84")
    dense = [line[0], *map(list, ground.npts(*line[0], *line[1], 500)), line[1]]
    study = road_study(
        ellipse(1000, 20),
        crs="EPSG:4326",
        routes={"a": road() | {"line": dense}},
        weather=write_rose(tmp_path / "rose.csv", np.eye(36)[18]),
        population=[{"name": "school", "at": ground.fwd(*line[1], 0, 500)[:2], "people": 100}],
        resolution={"map_cell_m": 500},
    )

    def deaths():
        loaded = load_study(write(study))
        found = societal_risk(loaded, loaded.resolution, lambda done: None)["a"]
        return found.risk.expected_deaths_per_year.sum(), loaded.sources["a"].frequency_per_year.sum()

    # Half of the winds carry a cloud 20 m wide from the road, which ends due south, onto the school.
    bearing = np.radians(ground.inv(*line[1], *line[0])[0])
    assert deaths()[0] == close(1e-8 * 100 * 10 / abs(np.sin(bearing)), 0.02)
    study["population"] = UNIFORM
    expected, frequency = deaths()
    assert frequency == close(1e-8 * ground.inv(*line[0], *line[1])[2], 1e-5)
    assert expected == close(frequency * 2500e-6 * np.pi * 500 * 10, 2e-4)


def test_consequences_that_do_not_fit_in_memory(run, town, monkeypatch):
    town["decision"] = {"criteria": ["netherlands-routes"]}
    plain = digits(run(town))
    monkeypatch.setattr(spill, "BUDGET_BYTES", 0)
    assert digits(run(town)) == plain


def test_new_frequencies_need_no_sweep(run, town, swept):
    run(town)
    town["routes"]["a"] |= {"vehicles_per_year": {"lpg": 7}, "accidents_per_vehicle_km": 3e-7}
    town["cargoes"]["lpg"]["outcomes"] = dict.fromkeys(town["effects"], 0.3)
    cached = digits(run(town))
    assert len(swept) == 5
    assert cached == digits(run(town, cache=False)) and len(swept) == 10


def test_nor_at_an_installation(run, swept):
    study = site_study(circle(50), 3e-5, population=UNIFORM)
    run(site_study(circle(50), population=UNIFORM))
    assert result(run(study))["expected_deaths_per_year"] == close(3e-5 * 2500e-6 * np.pi * 50**2, 1e-4)
    assert len(swept) == 1


def test_whatever_changes_the_deaths_misses_the_cache(run, town, swept, tmp_path):
    (effect,) = town["effects"].values()
    changes = [
        lambda: effect["zones"][0].update(width_m=101),
        lambda: effect["zones"][0].update(indoor_lethality=0.5),
        lambda: town["population"][0].update(indoors=0.5),
        lambda: town["population"][0].update(factor=2),
        lambda: town["population"][1].update(time_share=0.3),
        lambda: town["population"][1].update(people=201),
        lambda: town["resolution"].update(step_m=7),
        lambda: write_rose(tmp_path / "rose.csv", [1, 2, 3, 5]),
        lambda: write_raster(tmp_path / "people.tif", np.ones((30, 12)), *at(-600, 2500), 100),
        lambda: town["routes"].update(a=road((0, 0), (5, 1000), (0, 2000))),
    ]
    run(town)
    for change in changes:
        change()
        assert result(run(town)) == result(run(town, cache=False))


def test_physical_footprints_have_checksums_that_follow_the_rules_of_harm(write):
    def checksums(**more):
        fires = {"ball": {"model": "fireball", "substance": "propane", "mass_kg": 5000}}
        cloud = {"gas": {"model": "toxic_cloud", "substance": "chlorine", "rate_kg_s": 1, "duration_s": 600}}
        study = site_study(circle(5)) | more
        study["effects"] |= fires | cloud
        effects = load_study(write(study)).effects
        return fingerprint(effects["ball"]), fingerprint(effects["gas"])

    first = checksums()
    assert checksums() == first
    assert not set(
        checksums(vulnerability={"heat": {"indoor_factor": 0.5}, "toxic": {"indoor_factor": 0.5}})
    ) & set(first)


def test_an_interrupted_run_resumes_and_damage_is_only_a_miss(run, town, swept, tmp_path, monkeypatch):
    plain, real = digits(run(town, cache=False)), Cache.put

    def put(cache, *entry):
        real(cache, *entry)
        if len(cache.entries()) == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Cache, "put", put)
        run(town)
    swept.clear()
    assert digits(run(town)) == plain and len(swept) == 2
    flipped, cut, swapped, other, _ = (tmp_path / "cache").iterdir()
    flipped.write_bytes(flipped.read_bytes()[:-40] + b"\xff" * 40)
    cut.write_bytes(cut.read_bytes()[:100])
    swapped.write_bytes(other.read_bytes())
    assert digits(run(town)) == plain and len(swept) == 2 + 3
    monkeypatch.setenv("QRA_CACHE_DIR", str(flipped))  # a file: nothing can be written there
    assert digits(run(town)) == plain


def test_the_limit_and_clearing(tmp_path, monkeypatch):
    (tmp_path / "mine.tile").write_text("mine")
    a, b, c, d = (letter * 64 for letter in "abcd")
    megabyte = [np.zeros(1_000_000, np.uint8)]
    first = Cache(tmp_path, 2.5)
    for key in (a, b, c):
        first.put(key, megabyte)
    assert first.not_stored == 1 and first.get(c) is None and first.get(a)  # a run keeps its start
    Cache(tmp_path, 2.5).put(d, megabyte)
    assert [path.name[0] for path, _ in sorted(first.entries())] == ["a", "d"]
    monkeypatch.setenv("QRA_CACHE_DIR", str(tmp_path))
    assert "2 tile(s), 2 MB" in CliRunner().invoke(app, ["cache"]).output
    assert "0 tile(s)" in CliRunner().invoke(app, ["cache", "--clear"]).output
    assert [path.name for path in tmp_path.iterdir()] == ["mine.tile"]
    monkeypatch.setenv("QRA_CACHE_LIMIT_MB", "2GB")
    with pytest.raises(qra.QraError, match="number of megabytes"):
        Cache.for_user()


@pytest.fixture
def distributed():
    return pytest.importorskip("distributed", reason="the cluster extra is not installed")


def test_a_cluster_gives_the_same_digits_also_when_a_worker_is_killed(
    run, write, town, distributed, monkeypatch
):
    monkeypatch.setattr(tiles, "ROWS_PER_TILE", 2)
    plain = digits(run(town))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as local, distributed.Client(local) as client:
        assert digits(run(town, scheduler=local.scheduler_address)) == plain
        computed = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(computed.values()) > 20  # twenty tiles, and the maps
        victims = [client.run(os.getpid)[max(computed, key=computed.get)]]

        def progress(stage, total):
            return lambda done: (
                stage == "Societal risk" and victims and os.kill(victims.pop(), signal.SIGKILL)
            )

        with computing(False, None, local.scheduler_address):
            survived = qra.Results(run_study(load_study(write(town)), progress=progress))
        assert digits(survived) == plain and not victims
        monkeypatch.setattr(cluster, "code_fingerprint", lambda: "another")
        with pytest.raises(qra.QraError, match="another version of qra"):
            run(town, scheduler=local.scheduler_address)


def test_the_local_cluster_listens_on_loopback_alone_and_has_no_dashboard(distributed, monkeypatch):
    psutil, started = pytest.importorskip("psutil"), []
    start = distributed.LocalCluster
    monkeypatch.setattr(distributed, "LocalCluster", lambda **own: started.append(start(**own)) or started[0])
    with computing(False, 2, None):
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [connection for process in processes for connection in process.net_connections()]
        assert {connection.laddr.ip for connection in sockets if connection.status == psutil.CONN_LISTEN} == {
            "127.0.0.1"
        }
        web = started[0].scheduler.http_application
        assert not web.applications and not web.wildcard_router.rules


def test_a_scheduler_that_is_absent_or_has_no_worker(run, town, distributed, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.5)
    monkeypatch.setattr(cluster, "WORKERS_S", 0.5)
    with socket.socket() as deaf:  # ours, and it accepts nobody
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(qra.QraError, match=r"no Dask scheduler answers at tcp://127\.0\.0\.1:"):
            run(town, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(qra.QraError, match="Give one"):
            run(town, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}", workers=2)
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local,
        pytest.raises(qra.QraError, match="has had no worker"),
    ):
        run(town, scheduler=local.scheduler_address)
