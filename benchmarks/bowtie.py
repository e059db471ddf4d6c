"""Time a 50-event bow-tie over 100,000 segments, beside a loop that evaluates them one by one.

    python benchmarks/bowtie.py [--segments 100000] [--repeats 5]

Every segment has its own numbers, by day and by night. Exits with 1 if the target is missed.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.exposure import Setting
from qra.frequency.bowtie.values import Places
from qra.io.document import Document, InputLocation
from qra.io.tables.attributes import Attributes
from qra.schema.bowties import BowtieFileSection
from qra.study.bowties.load import compile_bowtie
from qra.study.validation import validate

LONGEST_S = 1.0
LOOPED = 200
ROADS = ["motorway", "trunk", "primary", "urban"]


def make_bowtie(random: np.random.Generator) -> dict:
    """20 causes, 15 conditions and 15 barriers, with repeats, two central events and a common cause."""

    def varying(scale: float, index: int) -> dict:
        low, middle, high, top = (scale * random.uniform(0.2, 1, 4)).tolist()
        return [
            {"by": "road", "values": dict(zip(ROADS, (low, middle, high, top), strict=True))},
            {"by": "speed", "from": {"0": low, "60": middle, "90": high}},
            {
                "by": "period",
                "values": {"day": low, "night": {"by": "tunnel", "values": {"yes": top}, "default": high}},
            },
        ][index % 3]

    def ignition(first: int, prefix: str) -> dict:
        late = {"barrier": f"b{first + 1}", "works": "no effect", "fails": f"{prefix} explosion"}
        return {
            "if": f"p{first}",
            "yes": f"{prefix} fire",
            "no": {"if": f"p{first + 1}", "yes": late, "no": f"{prefix} cloud"},
        }

    causes = {
        f"c{i}": ({"per_accident": varying(0.05, i)} if i % 4 else {"per_vehicle_km": varying(1e-8, i)})
        | {"barriers": [f"b{i % 10}"]}
        for i in range(20)
    }
    conditions = {f"p{i}": {"probability": varying(0.4, i) if i % 5 else {"by": "share"}} for i in range(15)}
    barriers = {
        f"b{i}": {"kind": "passive", "meets": "all", "failure_probability": varying(0.3, i)}
        for i in range(15)
    }
    barriers["b3"]["where"] = {"tunnel": "yes"}
    gates = {f"or{i}": {"any": [f"c{(4 * i + j) % 20}" for j in range(5)]} for i in range(5)}
    gates |= {f"vote{i}": {"at_least": 2, "of": [f"p{(2 * i + j) % 11}" for j in range(3)]} for i in range(5)}
    gates |= {f"and{i}": {"all": [f"or{i}", f"vote{i}"]} for i in range(5)}
    after = {"barrier": "b11", "works": ignition(11, "small"), "fails": ignition(13, "large")}
    central = {
        "leak": {"any": ["and0", "and1", "and2"], "barriers": ["b10"], "consequences": after},
        "rupture": {
            "any": ["and2", "and3", "and4"],
            "barriers": ["b13"],
            "consequences": ignition(13, "large"),
        },
    }
    groups = {"shared": {"members": ["b10", "b11"], "beta": 0.1}}
    parts = {"causes": causes, "conditions": conditions, "barriers": barriers, "gates": gates}
    return {"format": 1, "common_causes": groups, "central_events": central} | parts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--segments", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    random, count = np.random.default_rng(1), options.segments
    table = pd.DataFrame(
        {
            "road": random.choice(ROADS, count),
            "speed": random.uniform(30, 130, count),
            "tunnel": random.choice(["yes", "no"], count, p=[0.05, 0.95]),
            "share": random.random(count),
        }
    )
    vehicles = random.uniform(100, 5000, (count, 1))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tie.yaml"
        path.write_text(json.dumps(make_bowtie(random)))
        start = time.perf_counter()
        document = Document(path)
        compiled = compile_bowtie(
            "tie", InputLocation(document), validate(document, BowtieFileSection, "bow-tie"), None
        )
        compile_s = time.perf_counter() - start

    def evaluate(rows: slice) -> np.ndarray:
        places = Places("the network", Attributes("segments", table[rows]), ["day", "night"])
        along = {"vehicle_km_per_year": vehicles[rows], "accidents_per_year": 1e-6 * vehicles[rows]}
        setting = Setting(places, np.array([0.44, 0.56]), np.array([0.7, 0.3]), along=along)
        return np.array(list(Case(compiled, compiled.numbers(setting), np.ones(1)).frequencies().values()))

    times_s = []
    for _ in range(1 + options.repeats):
        start = time.perf_counter()
        found = evaluate(slice(None))
        times_s.append(time.perf_counter() - start)
    start = time.perf_counter()
    looped = np.concatenate([evaluate(slice(row, row + 1)) for row in range(LOOPED)], axis=1)
    loop_s = (time.perf_counter() - start) * count / LOOPED
    bowtie, median_s = compiled.bowtie, statistics.median(times_s[1:])
    events = len(bowtie.causes) + len(bowtie.conditions) + len(bowtie.barriers)
    print(f"{events} basic events, {len(compiled.effects)} outcomes, {count:,} segments, 2 periods")
    print(f"reading and compiling   {compile_s:8.2f} s")
    print(f"first evaluation        {times_s[0]:8.2f} s, with the loading of compiled code")
    spread = f"{min(times_s[1:]):.2f} to {max(times_s[1:]):.2f}"
    print(f"over arrays             {median_s:8.2f} s ({spread}); target {LONGEST_S:g}")
    print(f"one by one              {loop_s:8.0f} s, scaled from {LOOPED} segments")
    print(f"largest difference      {np.abs(looped / found[:, :LOOPED] - 1).max():8.1e}")
    sys.exit(median_s > LONGEST_S * count / 100_000)


if __name__ == "__main__":
    main()
