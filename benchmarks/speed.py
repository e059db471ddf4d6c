"""The same as `python -m benchmarks.performance city`."""

import runpy
import sys
from pathlib import Path

sys.path[0], sys.argv[1:1] = str(Path(__file__).resolve().parents[1]), ["city"]
runpy.run_module("benchmarks.performance", run_name="__main__")
