"""Running the command under a cap on memory and processor time, so that a limit that fails ends the test."""

import json
import os
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource", reason="caps on memory and time need a POSIX system")

MEMORY_BYTES = 3 << 30
PROCESSOR_S = 60


def _cap():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_S, PROCESSOR_S))


CHECK_EACH = """
import importlib, json, sys, qra
for name, value in json.loads(sys.argv[1]).items():
    module, _, limit = name.rpartition(".")
    limits = vars(importlib.import_module(module))
    assert limit in limits, f"{name} is no longer there"
    limits[limit] = value
for study in sys.argv[2:]:
    try:
        qra.check(study)
        print("accepted")
    except qra.QraError as error:
        print(" ".join(str(error).split()))
"""


def refusals(*studies, lowered=None):
    """What `qra.check` says of each study, in one capped process: its error, or "accepted".

    `lowered` replaces limits, by their full names.
    """
    done = subprocess.run(
        [sys.executable, "-c", CHECK_EACH, json.dumps(lowered or {}), *map(str, studies)],
        capture_output=True,
        encoding="utf-8",
        preexec_fn=_cap,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"},
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()
