"""The report's language. The code is in English, and `french/*.toml` give each text's French."""

import string
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from qra.core.errors import QraError

LANGUAGES = ("en", "fr")
THIN_SPACE = "\N{NARROW NO-BREAK SPACE}"
_FRENCH_MARKS = str.maketrans({",": THIN_SPACE, ".": ",", "%": f"{THIN_SPACE}%"})
_language = ContextVar("language", default="en")


def check_language(name: str) -> str:
    if name not in LANGUAGES:
        raise QraError(f"there is no report in '{name}'. The languages are en (English) and fr (French).")
    return name


def language() -> str:
    return _language.get()


@contextmanager
def speaking(name: str) -> Iterator[None]:
    token = _language.set(check_language(name))
    try:
        yield
    finally:
        _language.reset(token)


@cache
def french() -> dict[str, str]:
    files = sorted((Path(__file__).parents[1] / "report" / "french").glob("*.toml"))
    return {key: text for file in files for key, text in tomllib.loads(file.read_text("utf-8")).items()}


def written(value: float, spec: str) -> str:
    """As `format` does, with the language's decimal mark and thousands."""
    text = format(value, spec)
    return text.translate(_FRENCH_MARKS) if language() == "fr" else text


class _Formatter(string.Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        return written(value, spec) if _is_number(value) else format(value, spec)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def say(text: str, /, **values: object) -> str:
    """The text in the report's language, with its `{fields}` filled. Names pass through as they are."""
    template = french().get(text, text) if language() == "fr" else text
    return _Formatter().format(template, **values) if values else template
