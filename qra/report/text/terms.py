"""Words that are also keys (verdicts, gravities, statuses, units): translated only where they are shown."""

import tomllib
from functools import cache
from pathlib import Path

from qra.core.language import language


@cache
def glossary(name: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((Path(__file__).parents[1] / "french" / "terms" / f"{name}.toml").read_text("utf-8"))


def term(key: str, form: str = "plain") -> str:
    """Never for a user's name, which may happen to be one of these words."""
    return glossary("keys")[form].get(key, key) if language() == "fr" else key


def yes_or_no(value: object) -> str:
    return term("yes" if value else "no")
