"""Run the same studies with a commit and with the working tree, and list everything that differs.

    python tools/compare_results.py COMMIT [--only city tunnel] [--lang fr] [--keep DIR] [--all]

Both sides run the commit's examples, the jobs of the shared folder and the other commands of qra.
The exit code is 1 if something is lost or a number moved, 2 if something could not be compared, and
0 otherwise. CSV files and documents hold rounded numbers, so a change below the tolerance can still
flip their last digit: summary.json, the workbook and the maps then give its true size.
"""

import argparse
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from result_differences import LEFT_OUT, Difference, Kind, Listing, compare_folders
from ruamel.yaml import YAML

WORKING_TREE = Path(__file__).resolve().parents[1]
LIBRARY_TOPICS = ("rates", "tunnels", "depots", "assumptions", "models")
LIBRARY_ENTRIES = ("petrol", "lpg", "chlorine", "natural-gas", "fixed-roof-tank")
PROPANE_LEAK = {"substance": "propane", "mass_kg": 20000, "hole_mm": 50}
PHYSICAL_MODELS: dict[str, dict[str, Any]] = {
    "toxic_cloud": {"substance": "chlorine", "rate_kg_s": 1, "duration_s": 60},
    "flash_fire": PROPANE_LEAK,
    "vapour_cloud_explosion": PROPANE_LEAK,
    "pool_fire": {"substance": "petrol", "area_m2": 200},
    "jet_fire": PROPANE_LEAK,
    "fireball": {"substance": "propane", "mass_kg": 20000},
    "vessel_burst": {"substance": "propane", "volume_m3": 50, "mass_kg": 20000},
    "tnt_explosion": {"tnt_kg": 60},
}
ACROSS_PORTO_ALEGRE = ("--from", "-51.199,-30.002", "--to", "-51.231,-30.102")


class ComparisonError(Exception):
    """The comparison cannot be made, for a reason that the message gives."""


@dataclass(frozen=True)
class Case:
    """One command line of qra, with the checksum of the files that it may read."""

    name: str
    arguments: tuple[str, ...]
    inputs_checksum: str = ""

    @property
    def writes_a_folder(self) -> bool:
        """Tell whether the results are files, and not JSON on the standard output."""
        return "--out" in self.arguments


@dataclass(frozen=True)
class Outcome:
    """What one side made of one case. The error is None if the command succeeded."""

    results: Path
    seconds: float
    error: str | None


def checksum(parts: Iterable[str]) -> str:
    """Return a checksum that is short enough for the path limit of Windows."""
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:12]


def file_checksums(folder: Path) -> dict[str, str]:
    """Map each file under a folder to its checksum."""
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }


def folders_checksum(*folders: Path) -> str:
    """Return one checksum of the names and contents of all the files under these folders."""
    return checksum(json.dumps(file_checksums(folder)) for folder in folders)


def git(*arguments: str) -> bytes:
    """Run git in the working tree, and return its output."""
    finished = subprocess.run(["git", *arguments], cwd=WORKING_TREE, capture_output=True)
    if finished.returncode:
        raise ComparisonError(f"git {' '.join(arguments)}: {finished.stderr.decode(errors='replace')}")
    return finished.stdout


def publish(staged: Path, target: Path) -> None:
    """Move a finished folder into place, unless another call has put the same one there meanwhile."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        staged.rename(target)
    except OSError:
        if not target.is_dir():
            raise
        shutil.rmtree(staged)


def export(commit: str, store: Path) -> Path:
    """Return the tree of a commit, which is exported unless the store has it already."""
    tree = store / commit[:12] / "tree"
    if not tree.is_dir():
        archive = git("archive", "--format=zip", commit)
        staged = Path(tempfile.mkdtemp(prefix="unfinished-", dir=store))
        zipfile.ZipFile(io.BytesIO(archive)).extractall(staged)
        publish(staged, tree)
    return tree


def python_with(tree: Path, arguments: Sequence[str], folder: Path) -> subprocess.CompletedProcess[str]:
    """Run Python in a folder, with this tree ahead of any installed qra."""
    # The seed fixes the order of sets, which some commits let through to the rows of `qra library`.
    environment = os.environ | {"PYTHONPATH": str(tree), "PYTHONUTF8": "1", "PYTHONHASHSEED": "0"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command would compile all of qra's Python
    command = [sys.executable, "-P", *arguments]  # -P keeps the current folder off the path
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", errors="replace"
    )


def check_own_import(tree: Path, folder: Path) -> None:
    """Refuse a tree for which Python would fall back on another qra, such as an installed one."""
    question = "import importlib.util as util; print(getattr(util.find_spec('qra'), 'origin', None))"
    origin = python_with(tree, ["-c", question], folder).stdout.strip()
    if Path(origin).resolve() != tree.resolve() / "qra" / "__init__.py":
        raise ComparisonError(f"{tree} does not import its own qra, but {origin or None}.")


def run_case(case: Case, tree: Path, store: Path, target: Path) -> Outcome:
    """Run a case with one tree, and leave its results in the target if it succeeds."""
    # Both sides write at the same depth, so that relative paths in their results are the same.
    staged = Path(tempfile.mkdtemp(prefix="unfinished-", dir=store))
    began = time.perf_counter()
    finished = python_with(tree, ["-m", "qra", *case.arguments], staged)
    seconds = time.perf_counter() - began
    if finished.returncode:
        shutil.rmtree(staged)
        return Outcome(target / "results", seconds, f"exit {finished.returncode}: {finished.stderr.strip()}")
    if not case.writes_a_folder:
        (staged / "results").mkdir()
        (staged / "results" / "output.json").write_text(finished.stdout, "utf-8")
    (staged / "seconds.txt").write_text(str(seconds), "utf-8")
    publish(staged, target)
    return Outcome(target / "results", seconds, None)


def software_checksum() -> str:
    """Return a checksum of the versions of Python and its libraries, on which the last digits depend."""
    versions = {f"{one.name} {one.version}" for one in distributions() if one.name != "transport-qra"}
    return checksum([sys.version, *sorted(versions)])


def kept_folder(case: Case, tree: Path, software: str) -> Path:
    """Return where a commit's results are kept. The arguments hold the language."""
    key = checksum([software, case.inputs_checksum, *case.arguments])
    return tree.parent / f"{case.name}-{key}"


def read_yaml_files(examples: Path) -> dict[Path, dict[str, Any]]:
    """Read the studies and the bow-tie files under a folder."""
    return {path: YAML(typ="safe").load(path) or {} for path in sorted(examples.rglob("*.yaml"))}


def is_study(content: dict[str, Any]) -> bool:
    """Tell a study, which has sources of risk, from a bow-tie file."""
    return any(key in content for key in ("routes", "installations", "sites"))


def run_arguments(language: str) -> tuple[str, ...]:
    """Return the flags of the commands that write a folder of results."""
    return ("--out", "results", "--no-cache", "--lang", language)


def example_cases(examples: Path, language: str) -> Iterator[Case]:
    """Yield each command that applies to each file of the examples."""
    inputs = folders_checksum(examples)
    for path, content in read_yaml_files(examples).items():
        name = path.relative_to(examples).with_suffix("").as_posix().removesuffix("/study")
        if is_study(content):
            yield Case(f"run/examples/{name}", ("run", str(path), *run_arguments(language)), inputs)
            explain = ("explain", str(path), "--json", "--no-cache")
            if "population" in content:
                yield Case(f"explain/{name}", explain, inputs)
            for receptor in list(content.get("receptors", ()))[:1]:
                yield Case(f"explain/{name}/receptor", (*explain, "--receptor", receptor), inputs)
        # A bow-tie of a route needs the route's attributes, so it is quantified through its study.
        if "bowties" in content or "exposure" in content:
            yield Case(f"bowtie/{name}", ("bowtie", str(path), "--json"), inputs)
        if "sites" not in content:  # whose effects may take their size from the equipment
            for effect in content.get("effects", ()):
                yield Case(f"effect/{name}/{effect}", ("effect", str(path), effect, "--json"), inputs)
    for path in sorted(examples.rglob("apr*.csv")):
        yield Case(f"apr/{path.parent.name}/{path.stem}", ("apr", str(path), "--json"), inputs)


def write_study(study: dict[str, Any], store: Path) -> str:
    """Write a study of this tool's own under a name that its content decides, and return the path."""
    text = json.dumps({"format": 1, "periods": {"day": 0.5, "night": 0.5}} | study, indent=2)
    folder = store / "studies" / checksum([text])
    if not folder.is_dir():
        staged = Path(tempfile.mkdtemp(prefix="unfinished-", dir=store))
        (staged / "study.yaml").write_text(text, "utf-8")
        publish(staged, folder)
    return str(folder / "study.yaml")


def built_in_cases(store: Path) -> Iterator[Case]:
    """Yield each physical model, the library and the schema."""
    effects = {model: {"model": model} | keys for model, keys in PHYSICAL_MODELS.items()}
    study = write_study({"crs": "EPSG:2154", "effects": effects}, store)
    for model in effects:
        yield Case(f"effect/models/{model}", ("effect", study, model, "--json"))
    yield Case("library/index", ("library", "--json"))
    for name in (*LIBRARY_TOPICS, *LIBRARY_ENTRIES):
        yield Case(f"library/{name}", ("library", name, "--json"))
    yield Case("schema", ("schema",))


def shared_cases(shared: Path, store: Path, language: str) -> Iterator[Case]:
    """Yield the jobs and the route search, or print why they are skipped."""
    jobs, city = sorted((shared / "jobs").glob("*.yaml")), shared / "data" / "porto-alegre"
    inputs = folders_checksum(shared / "jobs", shared / "data")
    if not jobs:
        print(f"The jobs are skipped: there is no study in {shared / 'jobs'}. See --shared.")
    for path in jobs:
        yield Case(f"run/jobs/{path.stem}", ("run", str(path), *run_arguments(language)), inputs)
    if not city.is_dir():
        print(f"The route search is skipped: {city} is absent. See --shared.")
        return
    route = {
        "file": str(city / "routes.geojson"),
        "where": {"route": "B_waterfront_no_tunnel"},
        "vehicles_per_year": {"petrol": 5000, "lpg": 1000},
    }
    study = {
        "title": "Across Porto Alegre",
        "crs": "EPSG:31982",
        "population": [{"name": "people", "file": str(city / "population_hex.gpkg"), "people": "population"}],
        "routes": {"drawn": route},
    }
    search = ("route", write_study(study, store), "--network", str(city / "poa_osm.pbf"))
    yield Case("route/porto-alegre", (*search, *ACROSS_PORTO_ALEGRE, *run_arguments(language)), inputs)


def select(cases: Sequence[Case], words: Sequence[str]) -> list[Case]:
    """Keep the cases whose name has one of the words between its slashes, or all if there is no word."""
    chosen: set[Case] = set()
    for word in words:
        matching = {case for case in cases if f"/{word}/" in f"/{case.name}/"}
        if not matching:
            names = ", ".join(case.name for case in cases)
            raise ComparisonError(f"--only {word} matches nothing. The cases are {names}.")
        chosen |= matching
    return [case for case in cases if case in chosen or not words]


def example_differences(before: Path, after: Path) -> Iterator[Difference]:
    """Yield how the examples themselves differ, since only those of the commit are run."""
    old, new = file_checksums(before), file_checksums(after)
    for name in sorted(old.keys() | new.keys()):
        file = f"examples/{name}"
        if name.endswith((".py", ".md")):
            continue
        if name not in new:
            yield Difference(Kind.LOST, file, (), "the working tree does not have this example")
        elif name not in old:
            yield Difference(Kind.ADDED, file, (), "only the working tree has it, so it was not run")
        elif (before / name).read_bytes().splitlines() != (after / name).read_bytes().splitlines():
            yield Difference(Kind.REWORDED, file, (), "it was edited; both sides ran the commit's version")


def outcome_differences(name: str, before: Outcome, after: Outcome, tolerance: float) -> Iterator[Difference]:
    """Yield the differences of one case. A command that no longer succeeds has lost all its results."""
    if before.error and after.error:
        yield Difference(Kind.NOT_COMPARED, name, (), f"it fails on both sides, here with {after.error}")
    elif after.error:
        yield Difference(Kind.LOST, name, (), f"the working tree fails with {after.error}")
    elif before.error:
        yield Difference(Kind.ADDED, name, (), f"only the commit fails, with {before.error}")
    else:
        yield from compare_folders(before.results, after.results, tolerance, f"{name}/")


def compare(options: argparse.Namespace, store: Path) -> int:
    """Run every chosen case on both sides, print the differences and return the exit code."""
    commit = git("rev-parse", "--verify", "--end-of-options", f"{options.commit}^{{commit}}").decode().strip()
    tree, software = export(commit, store), software_checksum()
    for side in (tree, WORKING_TREE):
        check_own_import(side, store)
    print(f"Commit {commit[:12]}: {tree}\nWorking tree: {WORKING_TREE}")
    if len({folders_checksum(side / "qra", side / "data") for side in (tree, WORKING_TREE)}) == 1:
        print("Note: both have the same qra/ and data/, so this only shows that results are repeatable.")
    every_case = [
        *example_cases(tree / "examples", options.lang),
        *shared_cases(options.shared.resolve(), store, options.lang),
        *built_in_cases(store),
    ]
    cases = select(every_case, options.only)
    latest = store / f"working-{options.lang}-{checksum([str(WORKING_TREE)])}"
    if latest.exists():
        shutil.rmtree(latest)
    listing = Listing(print_each=options.all)
    listing.extend(example_differences(tree / "examples", WORKING_TREE / "examples"))
    width = max(len(case.name) for case in cases)
    print(f"\nWall time, which includes any compiling:\n{'':{width}}  {'commit':>15}  working tree")
    for number, case in enumerate(cases):
        kept = kept_folder(case, tree, software)
        if reused := kept.is_dir():
            before = Outcome(kept / "results", float((kept / "seconds.txt").read_text("utf-8")), None)
        else:
            before = run_case(case, tree, store, kept)
        after = run_case(case, WORKING_TREE, store, latest / f"{case.name}-{number}")
        count = listing.extend(outcome_differences(case.name, before, after, options.tolerance))
        times = f"{'(kept)' if reused else '':6} {before.seconds:6.1f} s  {after.seconds:10.1f} s"
        print(f"{case.name:{width}}  {times}  {f'{count:,} difference(s)' if count else 'same'}", flush=True)
    print(f"\n{listing.text()}")
    print(f"Ran {len(cases)} of {len(every_case)} cases, at a relative tolerance of {options.tolerance:g}.")
    print(f"Left out: {'; '.join(LEFT_OUT)}.")
    if options.keep:
        print(f"The results are in {tree.parent} and {latest}.")
    return listing.exit_code()


def main(arguments: Sequence[str] | None = None) -> int:
    """Read the command line, and compare."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("commit", help="the commit, branch or tag to compare the working tree with")
    parser.add_argument(
        "--only", nargs="+", default=[], metavar="WORD", help="parts of case names: city, jobs, effect, run"
    )
    parser.add_argument("--lang", choices=("en", "fr"), default="en", help="the language of the reports")
    parser.add_argument("--tolerance", type=float, default=1e-9, help="the relative change that is allowed")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep and reuse the commit's side here")
    parser.add_argument(
        "--shared",
        type=Path,
        default=WORKING_TREE.parent / "shared",
        metavar="DIR",
        help="the folder that holds jobs/ and data/ (default: ../shared)",
    )
    parser.add_argument("--all", action="store_true", help="print every difference, one on each line")
    options = parser.parse_args(arguments)
    if not 0 <= options.tolerance < 1:
        parser.error("--tolerance must be at least 0 and less than 1")
    with ExitStack() as stack:
        store = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        try:
            store.mkdir(parents=True, exist_ok=True)
            return compare(options, store.resolve())
        except (ComparisonError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            return 2


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a pipe on Windows cannot take every character
    sys.exit(main())
