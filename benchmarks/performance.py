"""Measure speed, memory and growth with size, each beside a baseline in the same run.

    python -m benchmarks.performance [PART ...] [--repeats N] [--json FILE]

Exits with 1 if a target is missed. Times are medians. Needs Linux or macOS, for the peak memory.
"""

import argparse
import json
import os
import platform
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.measuring import ROOT, Bench, CommandError, Row, verdict
from benchmarks.performance_parts import PARTS


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    record = {"machine": _machine(), "repeats": options.repeats, "scale": options.scale, "parts": {}}
    missed = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            Path(scratch),
            options.shared.resolve(),
            options.repeats,
            options.scale,
            options.one_route,
            options.every_cell,
        )
        bench.as_installed()
        record["city"] = (
            "speed.yaml" if bench.has_shared else "a generated route, for want of the check cases"
        )
        print(f"{record['machine']}; {options.repeats} repeat(s); the city is {record['city']}")
        if options.scale != 1:
            print(f"Generated studies have {options.scale:g} of their length: the targets are for full size.")
        for name in dict.fromkeys(options.parts or PARTS):
            print(f"\n{name:58} {'value':>9} {'':9} {'range':17} target", flush=True)
            rows = record["parts"][name] = []
            for row in _measure(name, bench):
                print(_line(row), flush=True)
                rows.append(row._asdict())
                if row.is_met is False:
                    missed.append(f"{name}: {row.measure}")
            if options.json:  # after each part, so that an interrupted run keeps what it measured
                options.json.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
    print("\n  ".join(["\nMissed:", *missed]) if missed else "\nEvery target is met.")
    return 1 if missed else 0


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.performance", description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; default: all")
    parser.add_argument("--repeats", type=int, default=3, metavar="N")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write every figure to this file")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="the check cases' folder")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the generated studies' lengths")
    parser.add_argument("--one-route", action="store_true", help="the network as one route of many pieces")
    parser.add_argument("--every-cell", action="store_true", help="people in every cell around the network")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"'{unknown[0]}' is not a part. Choose from {', '.join(PARTS)}.")
    if options.repeats < 1 or not options.scale > 0:
        parser.error("--repeats and --scale must be above 0.")
    if options.json and not options.json.parent.is_dir():
        parser.error(f"the folder {options.json.parent} does not exist.")
    if options.shared != parser.get_default("shared") and not (options.shared / "cases/speed.yaml").is_file():
        parser.error(f"{options.shared} does not hold cases/speed.yaml.")
    return options


def _measure(name: str, bench: Bench) -> Iterator[Row]:
    """A command that fails is a miss, and the other parts still run."""
    try:
        if name != "start":
            bench.warm_up()
        yield from PARTS[name](bench)
    except CommandError as error:
        print(error, file=sys.stderr)
        yield verdict("every command succeeds", False)


def _line(row: Row) -> str:
    spread = f"{_number(min(row.repeats))} to {_number(max(row.repeats))}" if len(row.repeats) > 1 else ""
    outcome = {None: "", True: "met", False: "MISSED"}[row.is_met]
    figure = f"{_number(row.value):>9} {row.unit:9}"
    return f"  {row.measure:56} {figure} {spread:17} {row.target:7} {outcome}".rstrip()


def _number(value: float | bool) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def _machine() -> str:
    described = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", described.read_text() if described.exists() else "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = os.environ.get("NUMBA_NUM_THREADS", cores)
    processor = model[1] if model else platform.machine()
    return f"{processor}, {cores} cores, {threads} threads, Python {platform.python_version()}"


if __name__ == "__main__":
    sys.exit(main())
