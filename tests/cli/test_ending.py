"""The quick exit keeps the status, the output and the exit handlers of the usual one."""

import subprocess
import sys

import pytest

PROGRAM = """
import atexit, sys
from qra.cli.start import as_whole_process

def command():
    atexit.register(print, "handler", end="")
    print("output", end=" ")
    {ending}

as_whole_process(command)
"""


@pytest.mark.parametrize(
    ("ending", "status"), [("pass", 0), ("sys.exit(0)", 0), ("sys.exit(2)", 2), ("1 / 0", 1)]
)
def test_status_and_output(ending, status):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM.format(ending=ending)], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (status, "output handler")
