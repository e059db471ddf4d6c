"""Running commands for the benchmarks, and the rows of their table.

All heavy work is done in child processes: a child's peak memory is never less than its parent's.
"""

import hashlib
import json
import operator
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "examples/itineraries/study.yaml"
RELATIONS = {"<": operator.lt, "<=": operator.le, ">=": operator.ge}


class CommandError(Exception):
    pass


class Row(NamedTuple):
    """A measured figure. `is_met` is None where there is no target."""

    measure: str
    value: float | bool
    unit: str = ""
    target: str = ""
    is_met: bool | None = None
    repeats: tuple[float, ...] = ()

    def held_to(self, relation: str, limit: float) -> "Row":
        return self._replace(target=f"{relation} {limit:g}", is_met=RELATIONS[relation](self.value, limit))


def median(measure: str, values: Iterable[float], unit: str) -> Row:
    repeats = tuple(values)
    return Row(measure, statistics.median(repeats), unit, repeats=repeats)


def ratio(measure: str, above: Row, below: Row) -> Row:
    """Turn by turn, so that a busy spell slows both alike."""
    return median(measure, (a / b for a, b in zip(above.repeats, below.repeats, strict=True)), "times")


def verdict(measure: str, holds: bool) -> Row:
    return Row(measure, holds, target="yes", is_met=holds)


class Finished(NamedTuple):
    whole_s: float
    memory_gb: float
    stdout: str
    stderr: str
    status: int


class Run(NamedTuple):
    """One `qra run`."""

    whole_s: float
    memory_gb: float
    stderr: str
    timings_s: dict[str, float]
    results: dict[str, Any]
    checksums: dict[str, str]  # of the curves and the rasters

    def equals(self, other: "Run") -> bool:
        return (self.results, self.checksums) == (other.results, other.checksums)


@dataclass
class Bench:
    scratch: Path
    shared: Path
    repeats: int
    scale: float  # of the generated studies' lengths
    as_one_route: bool
    every_cell: bool = False
    _is_warm: bool = False

    @property
    def out(self) -> Path:
        """The results of the latest run."""
        return self.scratch / "out"

    @cached_property
    def has_shared(self) -> bool:
        return (self.shared / "cases/speed.yaml").is_file()

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def python(
        self, *arguments: object, variables: Mapping[str, Path] | None = None, may_fail: bool = False
    ) -> Finished:
        """Run this checkout's code, away from the user's own cache of consequences."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("QRA_CACHE")}
        own = {"QRA_CACHE_DIR": self.scratch / "cache", **(variables or {})}
        environment |= {name: str(path) for name, path in own.items()}
        command = [sys.executable, *map(str, arguments)]
        with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=stdout, stderr=stderr, env=environment, cwd=ROOT)
            _, status, usage = os.wait4(process.pid, 0)
            whole_s, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
            stdout.seek(0)
            stderr.seek(0)
            memory_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
            finished = Finished(whole_s, memory_gb, stdout.read(), stderr.read(), process.returncode)
        if finished.status and not may_fail:
            raise CommandError(
                f"{' '.join(command)} ended with {finished.status}:\n{finished.stderr[-2000:]}"
            )
        return finished

    def run(self, study: Path, *flags: object, variables: Mapping[str, Path] | None = None) -> Run:
        shutil.rmtree(self.out, ignore_errors=True)
        finished = self.python("-m", "qra", "run", study, "--out", self.out, *flags, variables=variables)
        summary, checksums = json.loads((self.out / "summary.json").read_text(encoding="utf-8")), {}
        for path in [self.out / "fn.csv", *self.out.glob("individual-risk/*.tif")]:
            with path.open("rb") as file:
                checksums[path.name] = hashlib.file_digest(file, "sha256").hexdigest()
        timings_s, results = summary["timings_s"], summary["results"]
        return Run(finished.whole_s, finished.memory_gb, finished.stderr, timings_s, results, checksums)

    def as_installed(self) -> None:
        """pip leaves bytecode. A checkout under PYTHONDONTWRITEBYTECODE would parse its source each time."""
        self.python("-m", "compileall", "-q", "qra")

    def warm_up(self) -> None:
        """Compile, if that is still to do."""
        if not self._is_warm:
            self.run(EXAMPLE, "--no-cache")
            self._is_warm = True

    def generate(self, function: str, length_km: float, **options: object) -> Path:
        """Call a function of `benchmarks.generated`."""
        call = f"{function}(Path(sys.argv[1]), {length_km!r}, **{options!r})"
        imports = f"import sys; from pathlib import Path; from benchmarks.generated import {function}"
        return Path(self.python("-c", f"{imports}; print({call})", self.new_folder()).stdout.strip())

    @cached_property
    def city(self) -> Path:
        """The speed workload, or a generated route of its length where the check cases are absent."""
        if self.has_shared:
            return self.shared / "cases/speed.yaml"
        return self.generate("diagonal_study", 91 * self.scale)
