"""Translating the finished English sentences that come from below the report: warnings, notes, sources.

Each table of `french/messages/*.toml` is one kind of text, and holds English templates with their French.
A field is `{field}` for a name or a path, which is left as it is, or `{field:kind}`, where the kind is
another table or one of `PLAIN_KINDS`. A text is translated only if all of it is recognised.
A name on its own is not, since it may be the user's: library_names.py knows whose it is.
"""

import re
import tomllib
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import get_args

from qra.core.language import THIN_SPACE, catalogue, language, scientific, use_language
from qra.core.model_info import Status
from qra.library.substances import substance_library
from qra.report.text.recognition import Grammar
from qra.report.text.terms import glossary

_NUMBER = re.compile(r"([-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?)(?:e([-+]?\d{1,3}))?(%?)", re.ASCII)


def translated(sentence: str) -> str:
    """In the report's language, or else whole as it came."""
    if language() != "fr" or not sentence:
        return sentence
    return in_french(sentence) or catalogue("fr").gettext(sentence)


@lru_cache(maxsize=4096)
def in_french(text: str, kind: str = "text") -> str | None:
    """None if it is not recognised."""
    return _grammar().translate(kind, text)


def _number(text: str) -> str | None:
    """Its digits are moved as text, so that nothing can be rounded."""
    if not (found := _NUMBER.fullmatch(text)):
        return None
    digits, exponent, percent = found.groups()
    digits = digits.replace(",", THIN_SPACE).replace(".", ",")
    with use_language("fr"):
        return (scientific(digits, int(exponent)) if exponent else digits) + (percent and f"{THIN_SPACE}%")


def _kept(pattern: str) -> Callable[[str], str | None]:
    return lambda text: text if re.fullmatch(pattern, text) else None


def _substance(text: str) -> str | None:
    return entry.french if (entry := substance_library().get(text)) else None


# Each gives the French of a field, or None if the field is not of that kind.
PLAIN_KINDS: dict[str, Callable[[str], str | None]] = {
    "number": _number,
    "digits": _kept(r"\d+"),  # of a line or a row
    "paragraph": _kept(r"\d+(\.\d+)*"),
    "key": _kept(r"[a-z][a-z0-9_]*"),
    "weather class": _kept(r"[A-G][\d.]+"),
    "frequency class": _kept(r"[A-E]|F-?\d+"),
    "quotation": lambda text: text,  # the user's own words, which may be sentences
    "library substance": _substance,
    "library cargo": lambda text: glossary("library")["cargoes"].get(text),
    "library part": lambda text: glossary("library")["parts"].get(text),
    "term": lambda text: glossary("keys")["plain"].get(text),
    "status": lambda text: glossary("keys")["plain"][text] if text in get_args(Status) else None,
}


def tables() -> dict[str, dict[str, str]]:
    """By kind, each English template with its French."""
    found: dict[str, dict[str, str]] = {}
    for file in sorted((Path(__file__).parents[1] / "french" / "messages").glob("*.toml")):
        for kind, entries in tomllib.loads(file.read_text("utf-8")).items():
            found.setdefault(kind, {}).update(entries)
    return found


@cache
def _grammar() -> Grammar:
    return Grammar(tables(), PLAIN_KINDS)
