"""The cache never gives a consequence that other code computed.

Code is edited in a copy of the package. No value is expected but a hit or a miss, and a plain run's deaths.
"""

import functools
import importlib
import inspect
import json
import os
import runpy
import shutil
import subprocess
import sys
import types
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import qra
from qra.analysis.societal import societal_risk
from qra.analysis.sweeping import caching
from qra.core.bundled import bundled
from qra.core.compiled import compiled
from qra.core.fingerprint import OpaqueError, code_fingerprint, fingerprint
from qra.effects.footprint import Arcs
from qra.effects.probit import Probit
from qra.io.storage.cache import Cache
from qra.risk import resolution
from qra.study.load import load_study
from tests.support.scenes import UNIFORM, at, circle, close, site_study, write_raster

PACKAGE = Path(qra.__file__).parent
IN_A_COPY = "import sys, json, {} as test; print(json.dumps(test.sweep_file(*sys.argv[1:])))"


def sweep(study, folder):
    """The expected deaths, and whether they came from the cache."""
    with caching(cache := Cache(Path(folder), 100)):
        found = societal_risk(study, study.resolution, lambda done: None)["a"]
    return float(found.risk.expected_deaths_per_year.sum()), bool(cache.hits)


def sweep_file(path, folder):
    return sweep(load_study(Path(path)), folder)


def in_copy(copy, definition):
    """The copy's file that holds a class, a function or a module."""
    return copy / Path(inspect.getsourcefile(definition)).relative_to(PACKAGE)


def append(path, text):
    with path.open("a", encoding="utf-8") as file:
        file.write(f"\n{text}\n")


@pytest.fixture
def copy(tmp_path, monkeypatch):
    monkeypatch.setattr("qra.core.IMPORTED_AT_S", np.inf)  # as if each key were taken by a later process
    return Path(shutil.copytree(PACKAGE, tmp_path / "qra", ignore=shutil.ignore_patterns("__pycache__")))


def key(copy):
    return runpy.run_path(str(in_copy(copy, fingerprint)))["code_fingerprint"]()


def test_code_that_is_edited_after_its_import_shares_no_key(copy, monkeypatch):
    """A notebook still runs the old code after an upgrade."""
    append(in_copy(copy, resolution), "EDITED = 1")
    of_a_later_process = key(copy)
    monkeypatch.setattr("qra.core.IMPORTED_AT_S", in_copy(copy, resolution).stat().st_mtime - 1)
    assert key(copy) not in (of_a_later_process, code_fingerprint())


def test_an_edit_in_any_package_changes_the_key(copy):
    assert key(copy) == code_fingerprint()
    files = {path.parent: path for path in sorted(copy.rglob("*.py"))}
    assert {copy, copy / "effects", copy / "effects" / "fires", copy / "risk" / "societal"} <= set(files)
    keys = {code_fingerprint()}
    for path in files.values():
        append(path, "EDITED = 1")
        edited = key(copy)
        assert edited not in keys, path
        keys.add(edited)


def test_code_that_moves_changes_the_key_and_line_ends_do_not(copy):
    """The files are neighbours, so their bytes laid end to end are the same each time."""
    keys = []
    for sources in (
        {"zz_a.py": b"a = 1\nb = 2\n", "zz_b.py": b"c = 3\n"},
        {"zz_a.py": b"a = 1\n", "zz_b.py": b"b = 2\nc = 3\n"},
        {"zz_a.py": b"a = 1\n", "zz_c.py": b"b = 2\nc = 3\n"},
        {"zz_a.py": b"a = 1\r\n", "zz_c.py": b"b = 2\r\nc = 3\r\n"},
    ):
        for name, source in sources.items():
            (copy / name).write_bytes(source)
        keys.append(key(copy))
        for name in sources:
            (copy / name).unlink()
    assert len(set(keys[:3])) == 3 and keys[3] == keys[2]


def test_a_warm_cache_serves_an_unchanged_copy_and_no_edited_one(write, tmp_path):
    """Neither edit changes a footprint's stored arrays, so only the code's checksum can notice it."""
    fireball = {"model": "fireball", "substance": "propane", "mass_kg": 5000}
    homes = write_raster(tmp_path / "homes.tif", np.arange(36).reshape(6, 6), *at(-90, 90), 30)
    study = write(site_study(fireball, population=[{"name": "homes", "file": homes}]))
    folder = tmp_path / "cache"
    deaths, is_cached = sweep_file(study, folder)
    assert deaths > 0 and not is_cached
    # Copied after that run, so that the copy has the machine code and compiles nothing.
    copy = Path(shutil.copytree(PACKAGE, tmp_path / "qra", ignore=shutil.ignore_patterns("*.tmp")))
    shutil.copytree(bundled("data"), tmp_path / "data")

    def sweep_in_copy():
        command = [sys.executable, "-c", IN_A_COPY.format(__name__), study, folder]
        paths = {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, Path(__file__).parents[2])))}
        output = subprocess.check_output(command, cwd=tmp_path, env=os.environ | paths)
        return tuple(json.loads(output))

    assert sweep_in_copy() == (deaths, True)
    for definition, edit in (
        (Probit, "_own = Probit.lethality\nProbit.lethality = lambda *given: 0.5 * _own(*given)"),
        (resolution, "RING_GROWTH *= 3"),
    ):
        source = (path := in_copy(copy, definition)).read_bytes()
        append(path, edit)
        edited_deaths, is_cached = sweep_in_copy()
        assert not is_cached and edited_deaths != deaths, edit
        path.write_bytes(source)


def test_a_footprint_from_outside_the_package_is_never_cached(write, tmp_path):
    """Its author edits its code and no field. The deaths are frequency × density × area × lethality."""

    def disc(lethality):
        @dataclass(frozen=True)
        class Disc:
            reach_m: float
            turns, steps_m, tips_m = False, np.array([50.0]), np.zeros(0)

            def arcs(self, radii_m):
                inside = lethality * (radii_m <= self.reach_m)[:, None]
                return Arcs(np.tile([-np.pi, np.pi], (len(radii_m), 1)), inside, inside, inside)

        return Disc(50.0)

    study = load_study(write(site_study(circle(50), population=UNIFORM)))
    for lethality in (1.0, 0.5):
        edited = replace(study, effects={"fire": {None: disc(lethality)}})
        deaths, is_cached = sweep(edited, tmp_path / "cache")
        assert deaths == close(1e-5 * 2500e-6 * np.pi * 50**2 * lethality, 1e-3) and not is_cached


def test_code_from_outside_the_package_has_no_checksum_however_it_is_wrapped():
    def outside(value):
        return value

    @functools.wraps(fingerprint)
    def disguised(value):
        return value

    class Subclass(Arcs):
        pass

    fingerprint([fingerprint, functools.partial(fingerprint, 1), Arcs(1, 2, 3, 4)])
    for value in (outside, disguised, functools.partial(fingerprint, outside), Subclass(1, 2, 3, 4), Probit):
        with pytest.raises(OpaqueError):
            fingerprint({"footprint": [value]})


def test_two_lambdas_on_one_line_have_their_own_checksums():
    functions = eval(
        "lambda x: 2 * x, lambda x: 3 * x, lambda x: x.real, lambda x: x.imag", {"__name__": "qra.a"}
    )
    assert len(set(map(fingerprint, functions))) == 4


def test_machine_code_follows_a_constant_of_another_file(tmp_path, monkeypatch):
    """numba freezes a global into the code, and would compile again only if the function's file changed."""
    (program := tmp_path / "program.py").write_text("@compiled\ndef scaled(x):\n    return FACTORS[0] * x\n")

    def answer_and_hits(factors):
        module = types.ModuleType("program")
        vars(module).update(compiled=compiled, FACTORS=factors)
        monkeypatch.setitem(sys.modules, "program", module)
        exec(compile(program.read_text(), program, "exec"), vars(module))
        return module.scaled(10), sum(module.scaled.stats.cache_hits.values())

    assert [answer_and_hits((2,)), answer_and_hits((2,)), answer_and_hits((3,))] == [
        (20, 0),
        (20, 1),
        (30, 0),
    ]
    assert [answer_and_hits(np.array([factor])) for factor in (4, 5)] == [(40, 0), (50, 0)]


def test_compiled_functions_call_none_of_another_file():
    """The callee's code would stay in the caller's cache after an edit."""
    paths = [path for path in PACKAGE.rglob("*.py") if "@compiled" in path.read_text("utf-8")]
    assert paths
    for path in paths:
        module = importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
        homes = {name: value.py_func for name, value in vars(module).items() if hasattr(value, "py_func")}
        foreign = {name for name, function in homes.items() if function.__module__ != module.__name__}
        for name in set(homes) - foreign:
            assert not foreign & set(homes[name].__code__.co_names), f"{path.name}: {name}"
