"""Showing messages and numbers in the reader's language, with gettext and the catalogues of `qra/locale`."""

import gettext
import hashlib
import io
import re
import string
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from qra.core.errors import QraError
from qra.core.messages import Message, Term

LANGUAGES = ("en", "fr")
LOCALE = Path(__file__).parents[1] / "locale"
THIN_SPACE = "\N{NARROW NO-BREAK SPACE}"
_FRENCH_MARKS = str.maketrans({",": THIN_SPACE, ".": ",", "%": f"{THIN_SPACE}%"})
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_language = ContextVar("language", default="en")


def check_language(name: str) -> str:
    if name not in LANGUAGES:
        raise QraError(
            "there is no report in '{name}'. The languages are en (English) and fr (French).", name=name
        )
    return name


def language() -> str:
    return _language.get()


@contextmanager
def use_language(name: str) -> Iterator[None]:
    token = _language.set(check_language(name))
    try:
        yield
    finally:
        _language.reset(token)


@cache
def catalogue(name: str) -> gettext.GNUTranslations:
    """The translations into one language. Babel compiles them once, and they are kept beside the bytecode."""
    from qra.core.sealed import read_sealed, write_sealed

    source = (LOCALE / f"{name}.po").read_bytes()
    path, label = LOCALE / "__pycache__" / f"{name}.mo", hashlib.sha256(source).hexdigest()
    if (compiled := read_sealed(path, label)) is None:
        from babel.messages import mofile, pofile

        mofile.write_mo(buffer := io.BytesIO(), pofile.read_po(io.BytesIO(source), abort_invalid=True))
        write_sealed(path, [compiled := buffer.getbuffer()], label)
    return gettext.GNUTranslations(io.BytesIO(compiled))


def translated(text: str) -> str:
    """A message in the reader's language. Any other text is the user's own, and stays as it is."""
    if not isinstance(text, Message) or not text or language() == "en":
        return str(text)
    found = catalogue(language())
    template = found.pgettext(text.context, text.template) if text.context else found.gettext(text.template)
    return _Formatter().format(template, **text.fields) if text.fields else template


def say(template: str, /, **fields: Any) -> str:
    """A message, translated at once. This is for code that is already showing something."""
    return translated(Message(template, **fields))


def term(key: str, context: str = "term") -> str:
    """A `Term`, translated at once."""
    return translated(Term(key, context))


def format_number(value: float, spec: str) -> str:
    """As `format` does, with the language's decimal mark, thousands and powers of ten."""
    text = format(value, spec)
    if language() != "fr":
        return text
    if found := re.fullmatch(r"(.+)e([-+]\d+)", text):
        return scientific(found[1].translate(_FRENCH_MARKS), int(found[2]))
    return text.translate(_FRENCH_MARKS)


def scientific(mantissa: str, exponent: int) -> str:
    """As in 2.5e-6, which the French write 2,5·10⁻⁶."""
    if language() != "fr":
        return f"{mantissa}e{exponent}"
    return ("" if mantissa == "1" else f"{mantissa}·") + f"10{str(exponent).translate(_RAISED)}"


class _Formatter(string.Formatter):
    def format_field(self, value: Any, spec: str) -> str:
        if isinstance(value, QraError):
            value = value.message
        if isinstance(value, Real) and not isinstance(value, bool):
            return format_number(value, spec)  # type: ignore[arg-type]
        return format(translated(value) if isinstance(value, Message) else value, spec)
