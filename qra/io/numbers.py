"""Numbers as people write them: 1234.5, 1 234,5, 1'234.5, 1,234.5, −3, 12 %."""

import math
import re
from collections.abc import Iterable

from qra.core.messages import Message

_SIGNS = str.maketrans("−–‐‑\xa0\u202f\u2009\u2007’ʼ", "----    ''")
_SIGNS |= str.maketrans("０１２３４５６７８９", "0123456789")
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,4})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '.,])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_OTHER = {".": ",", ",": "."}
LONGEST = 400  # characters


def _bare(text: str) -> str:
    return text.translate(_SIGNS).strip().removesuffix("%").rstrip() if len(text) <= LONGEST else ""


def is_ambiguous(text: str) -> bool:
    """Whether it is like 1,234 or 1.234: just over one in some countries, and over a thousand in others."""
    return bool(_AMBIGUOUS.fullmatch(_bare(text))) and "%" not in text


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that these texts prove to be decimal: 0,5 and 1.234.567 both prove the comma."""
    marks = set()
    for text in texts:
        if ("." not in text and "," not in text) or _AMBIGUOUS.fullmatch(bare := _bare(text)):
            continue
        if _PLAIN.fullmatch(bare):
            marks.add("." if "." in bare else ",")
        elif grouped := _GROUPED.fullmatch(bare):
            marks.add(grouped[2] or _OTHER[grouped[1]])
    return marks


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """The number in a text. It is NaN if there is none, or if it is ambiguous and `decimal_mark` is None."""
    bare = _bare(text)
    if is_ambiguous(text):
        if decimal_mark is None:
            return math.nan
        bare = bare.replace(_OTHER[decimal_mark], "")
    elif not _PLAIN.fullmatch(bare):
        if not (grouped := _GROUPED.fullmatch(bare)):
            return math.nan
        bare = bare.replace(grouped[1], "")
    digits, _, exponent = bare.replace(",", ".").lower().partition("e")
    # Through the exponent, so that 1.1 % is the same float as 0.011.
    value = float(f"{digits}e{int(exponent or 0) - 2 * ('%' in text)}")
    return value if math.isfinite(value) else math.nan


def ambiguity_message(text: str) -> Message:
    return Message(
        "'{text}' may hold a mark for thousands or for decimals. Write nothing between thousands, or add a "
        "fourth decimal.",
        text=text,
    )


def number_advice(text: str) -> str:
    """Why a study does not take this text as a number, and what to write. It is empty for a non-number."""
    if is_ambiguous(text) and "," in text:
        return Message(
            "Its comma may mark decimals or thousands: write {decimal} or {whole}.",
            decimal=text.replace(",", "."),
            whole=text.replace(",", ""),
        )
    if math.isnan(value := parse_number(text, ".")):
        return ""
    number = f"{value:.12g}"
    if "%" in text:
        return Message(
            "It has a percent sign: write {number} for a share, or no sign if the key is in percent.",
            number=number,
        )
    if decimal_marks([text]) == {","} and "," in text:
        return Message("It has a decimal comma: write {number}.", number=number)
    if _GROUPED.fullmatch(_bare(text)) and not _PLAIN.fullmatch(_bare(text)):
        return Message("It has a mark between thousands: write {number}.", number=number)
    if not text.isascii():
        return Message("It has a typographic dash or space: write {number}.", number=number)
    if re.match(r"0\d", text):
        return Message("It has a leading zero: write {number}.", number=number)
    return Message("It has quotes: write {number}.", number=number)
