"""The parts of `benchmarks.performance`. Each yields its rows, with their targets."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from benchmarks.measuring import EXAMPLE, Bench, Row, Run, median, ratio, verdict

TOOL_OPTIONS = ("--step", 25, "--samples", 400, "--directions", 36)
Results = Mapping[str, Mapping[str, Any]]


def city(bench: Bench) -> Iterator[Row]:
    """The targets are set against the check cases' tool, or without it against our own summation."""
    runs, own, tool = [], [], []
    for _ in range(bench.repeats):
        runs.append(bench.run(bench.city, "--no-cache"))
        own.append(_summed(bench, "-m", "benchmarks.direct_summation", bench.city))
        if bench.has_shared:
            tool.append(_summed(bench, bench.shared / "tools/direct_sum.py", bench.city, *TOOL_OPTIONS))
    societal, whole = _times("qra", runs)
    baseline = own_sweep = _sweep_time("own summation", own)
    yield from (societal, whole, _memory("qra", runs).held_to("<", 1.5), own_sweep)
    name = "own summation"
    if tool:
        name, baseline = "direct_sum.py", _sweep_time("direct_sum.py", tool)
        yield baseline
        yield ratio("direct_sum.py / own summation", baseline, own_sweep).held_to(">=", 1)
        yield ratio("own summation / societal", own_sweep, societal)
        yield ratio("own summation / whole command", own_sweep, whole)
    yield ratio(f"{name} / societal (goal: 50)", baseline, societal).held_to(">=", 20)
    yield ratio(f"{name} / whole command", baseline, whole).held_to(">=", 1)
    if not tool:
        yield _error("qra against own summation", runs[-1].results, own[-1]).held_to("<=", 1)
        return
    expected_file = bench.city.with_suffix(".expected.json")
    expected = json.loads(expected_file.read_text(encoding="utf-8"))["results"]
    yield _error("qra", runs[-1].results, expected).held_to("<=", 1)
    yield _error("own summation", own[-1], expected).held_to("<=", 1)
    yield _error("direct_sum.py", tool[-1], expected)
    check = bench.python(bench.shared / "tools/check_case.py", bench.out, expected_file, may_fail=True)
    yield verdict("check_case.py passes", check.status == 0)


def limit(bench: Bench) -> Iterator[Row]:
    """The time that the sweep's counted work would take at the best rates of these cores."""
    societal, _ = _times("qra", [bench.run(bench.city, "--no-cache") for _ in range(bench.repeats)])
    found = json.loads(bench.python("-m", "benchmarks.limits", bench.city).stdout)
    least_s = {key: work / found["per_s"][key] for key, work in found["work"].items()}
    yield societal
    for key, name in (
        ("multiply_adds", "multiply-adds"),
        ("updates", "class-count updates"),
        ("bytes", "bytes of deaths"),
    ):
        yield Row(f"{name}: in the sweep, at most", found["work"][key] / 1e6, "million")
        yield Row(f"{name}: best rate", found["per_s"][key] / 1e6, "million/s")
        yield Row(f"{name}: time at that rate", least_s[key], "s")
    arithmetic_s = least_s["multiply_adds"] + least_s["updates"]
    yield Row("societal / arithmetic limit (without regridding)", societal.value / arithmetic_s, "times")
    yield Row("societal / memory limit", societal.value / least_s["bytes"], "times")


def cache(bench: Bench) -> Iterator[Row]:
    before, after = (_with_traffic(bench.city, bench.new_folder(), growth) for growth in (0.0, 0.3))
    first, second, uncached = [], [], []
    for _ in range(bench.repeats):
        empty = {"QRA_CACHE_DIR": bench.new_folder()}
        first.append(bench.run(before, variables=empty))
        second.append(bench.run(after, variables=empty))
        uncached.append(bench.run(after, "--no-cache"))
    filling, reusing, without = (
        _times("empty cache", first),
        _times("new traffic", second),
        _times("no cache", uncached),
    )
    yield from (*filling, *reusing, *without)
    yield ratio("societal: empty cache / new traffic", filling[0], reusing[0]).held_to(">=", 5)
    yield ratio("societal: no cache / new traffic", without[0], reusing[0]).held_to(">=", 5)
    yield ratio("whole command: no cache / new traffic", without[1], reusing[1])
    yield verdict("new traffic changes the results", not any(map(Run.equals, first, second)))
    yield verdict("they equal those with no cache", all(map(Run.equals, second, uncached)))


def start(bench: Bench) -> Iterator[Row]:
    turns = [
        (bench.python("-c", "pass"), bench.python("-m", "qra", "--help")) for _ in range(3 * bench.repeats)
    ]
    yield median("python -c pass", (bare.whole_s for bare, _ in turns), "s")
    yield median("qra --help", (shown.whole_s for _, shown in turns), "s").held_to("<", 0.3)
    # A new installation has no machine code, no list of fonts and no consequences.
    empty = {name: bench.new_folder() for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "QRA_CACHE_DIR")}
    first, second = bench.run(EXAMPLE, variables=empty), bench.run(EXAMPLE, "--no-cache", variables=empty)
    yield Row("first run of the example", first.whole_s, "s").held_to("<", 40)
    yield Row("second run, with no cache of consequences", second.whole_s, "s")
    said = [bool(re.search("compiling", run.stderr, re.IGNORECASE)) for run in (first, second)]
    yield verdict("the first says that it is compiling", said[0])
    yield verdict("the second does not", not said[1])


def growth(bench: Bench) -> Iterator[Row]:
    lengths_km = 100 * bench.scale, 1000 * bench.scale
    studies = [bench.generate("diagonal_study", length_km) for length_km in lengths_km]
    turns = [[bench.run(study, "--no-cache") for study in studies] for _ in range(bench.repeats)]
    short, long = zip(*turns, strict=True)
    short_name, long_name = (f"{length_km:,g} km" for length_km in lengths_km)
    short_times, long_times = _times(short_name, short), _times(long_name, long)
    yield from (*short_times, _memory(short_name, short), *long_times)
    yield _memory(long_name, long).held_to("<", 2)
    yield ratio("societal: long / short", long_times[0], short_times[0])
    yield ratio("whole command: long / short", long_times[1], short_times[1]).held_to("<=", 12)
    own = _summed(bench, "-m", "benchmarks.direct_summation", studies[0])
    own_sweep = _sweep_time(f"{short_name}, own summation", [own])
    yield own_sweep
    yield Row(f"{short_name}: own summation / societal", own_sweep.value / short_times[0].value, "times")
    yield _error(f"{short_name}, qra against own summation", short[-1].results, own).held_to("<=", 1)


def network(bench: Bench) -> Iterator[Row]:
    """Run once, whatever the number of repeats, beside one link alone."""
    length_km, link_km = 10_000 * bench.scale, 100 * bench.scale**0.5
    options = {"link_km": link_km, "every_cell": bench.every_cell}
    link = bench.run(bench.generate("network_study", link_km, **options), "--no-cache")
    yield from (*_times(f"one link of {link_km:.3g} km", [link]), _memory("one link", [link]))
    study = bench.generate("network_study", length_km, as_one_route=bench.as_one_route, **options)
    run = bench.run(study, "--no-cache")
    name = f"{length_km:,g} km in {len(run.results)} route(s)"
    yield from (*_times(name, [run]), _memory(name, [run]).held_to("<", 4))
    yield Row("time per km: network / one link", run.whole_s / length_km / (link.whole_s / link_km), "times")


def cluster(bench: Bench) -> Iterator[Row]:
    study = bench.generate("diagonal_study", 300 * bench.scale)
    here, spread = [], []
    for _ in range(bench.repeats):
        here.append(bench.run(study, "--no-cache"))
        spread.append(bench.run(study, "--no-cache", "--workers", 2))
    name = f"{300 * bench.scale:,g} km"
    yield from (*_times(f"{name} in-process", here), *_times(f"{name} on two workers", spread))
    yield verdict("results, curves and rasters are equal", all(map(Run.equals, here, spread)))


def _summed(bench: Bench, *command: object) -> Results:
    # The tool would otherwise leave its machine code beside its source.
    finished = bench.python(*command, variables={"NUMBA_CACHE_DIR": bench.scratch / "baselines"})
    return json.loads(finished.stdout)["results"]


def _sweep_time(name: str, turns: Sequence[Results]) -> Row:
    return median(
        f"{name}: sweep alone", (sum(one["sweep_s"] for one in turn.values()) for turn in turns), "s"
    )


def _times(name: str, runs: Sequence[Run]) -> tuple[Row, Row]:
    return (
        median(f"{name}: timings_s.societal", (run.timings_s["societal"] for run in runs), "s"),
        median(f"{name}: whole command", (run.whole_s for run in runs), "s"),
    )


def _memory(name: str, runs: Sequence[Run]) -> Row:
    peaks_gb = tuple(run.memory_gb for run in runs)
    return Row(f"{name}: peak memory", max(peaks_gb), "GB", repeats=peaks_gb)


def _error(name: str, found: Results, expected: Results) -> Row:
    """Of the route that is furthest out."""
    key = "expected_deaths_per_year"
    worst = max(abs(found[route][key] / one[key] - 1) for route, one in expected.items())
    return Row(f"{name}: error in expected deaths", 100 * worst, "%")


def _with_traffic(study: Path, folder: Path, growth: float) -> Path:
    """A copy in which each cargo's traffic grows by another multiple of `growth`."""

    def anchored(value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            return {name: anchored(one, name) for name, one in value.items()}
        if isinstance(value, list):
            return [anchored(one) for one in value]
        return str((study.parent / value).resolve()) if key in ("file", "rose") else value

    copy = anchored(YAML(typ="safe", pure=True).load(study))
    for route in copy["routes"].values():
        for rank, cargo in enumerate(route["vehicles_per_year"], 1):
            route["vehicles_per_year"][cargo] *= 1 + growth * rank
    path = folder / "study.yaml"
    path.write_text(json.dumps(copy, indent=1), encoding="utf-8")
    return path


PARTS = {part.__name__: part for part in (city, limit, cache, start, growth, network, cluster)}
