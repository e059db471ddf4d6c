"""Words that are also keys (verdicts, gravities, statuses, units): translated only where they are shown."""

import tomllib
from functools import cache
from pathlib import Path


@cache
def glossary(name: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((Path(__file__).parents[1] / "french" / "terms" / f"{name}.toml").read_text("utf-8"))
