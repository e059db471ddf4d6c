"""Numbers and classes as a working group types them. What could mean two things is refused."""

import re
import unicodedata

from qra.core.errors import QraError
from qra.frequency.bowtie.classes import LETTERS, TOP_OF_A, parse_f_class, parse_letter_class, top_of

MAX_PER_YEAR, MIN_PER_YEAR = 1e6, 1e-30  # a frequency beyond these is a typing mistake
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_SIGNS = str.maketrans(_RAISED + "−–‑‐", "0123456789+-----")
_DECIMAL = r"(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)"
_PLAIN = re.compile(rf"\+?{_DECIMAL}(?:[eE][+-]?[0-9]{{1,3}})?")
_POWER = re.compile(
    r"(?:(?P<mantissa>[0-9]+(?:[.,][0-9]+)?) ?[.·⋅x×*] ?)?10 ?(?:\^|(?=-))(?P<exponent>[+-]?[0-9]{1,2})"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_PER_YEAR = re.compile(r"\s*(?:/|per |par )\s*(?:an|year|yr)$", re.IGNORECASE)  # not translated


def folded(text: str) -> str:
    """Words without their case, accents and punctuation. A prime stays: Gr' is not Gr."""
    text = re.sub(r"[’′´`]", "'", text)
    letters = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return " ".join(re.sub(r"[^\w']|_|'(?=\w)", " ", letters.casefold()).split())


def looks_grouped(text: str) -> bool:
    """Whether it is like 1,000 or 1.000, which are one or a thousand according to the country."""
    return bool(_GROUPED.fullmatch(text))


def parse_number(text: str) -> float | None:
    """Read 0.12, 0,12, 1.2e-1, 1,2.10-1, 1.2×10^-1, 10-2 or 10⁻². None if it is no number."""
    plain = re.sub(f"\\^?([{_RAISED}]+)", r"^\1", " ".join(text.split())).translate(_SIGNS)
    if looks_grouped(plain):
        whole = re.sub("[.,]", "", plain)
        raise QraError(
            "'{text}' can be read in two ways. Write {whole}, or {plain}0 if it has decimals.",
            text=text,
            whole=whole,
            plain=plain,
        )
    if found := re.fullmatch(r"10[eE]([+-]?[0-9]+)", plain):
        raise QraError(
            "'{text}' is ten times 1e{power}, which is seldom meant. Write it as 1e….",
            text=text,
            power=found[1],
        )
    if _PLAIN.fullmatch(plain):
        return float(plain.replace(",", "."))
    if found := _POWER.fullmatch(plain):
        return float(f"{(found['mantissa'] or '1').replace(',', '.')}e{found['exponent']}")
    return None


def parse_frequency(text: str) -> float:
    """Read a frequency per year. A class counts at its top, as in a bow-tie."""
    if (value := parse_number(_PER_YEAR.sub("", text))) is None:
        # The reader of classes drops what is not ASCII, and would take ≥C for C.
        if re.fullmatch(r"[^\W\d]+( [^\W\d]+)*", text) and (letter := parse_letter_class(text)):
            value = top_of(TOP_OF_A if letter == "A" else LETTERS[letter])
        elif (level := parse_f_class(text)) is not None:
            value = top_of(level)
    if value is None or not (value == 0 or MIN_PER_YEAR <= value <= MAX_PER_YEAR):
        raise QraError(
            "'{text}' is not a frequency. Give a number per year, such as 1.2e-3, or a class from A to E.",
            text=text,
        )
    return value


def parse_reference(text: str) -> str | None:
    """The number of the scenario in `see A1` or `cf. scénario A1`."""
    found = re.fullmatch(r"(?:(?:see|voir|cf) |cf\. ?|(?=sc[eé]nario ))(?:sc[eé]nario )?(.+)", text, re.I)
    return found[1] if found else None


def parse_factors(text: str) -> list[float]:
    """One risk reduction factor, or several as 10 x 100."""
    whole = parse_number(text)
    values = [whole] if whole is not None else [parse_number(part) for part in re.split("[x×*]", text)]
    factors = [value for value in values if value is not None and 1 <= value <= 1e9]
    if len(factors) < len(values):
        raise QraError(
            "'{text}' is not a risk reduction factor. Give a number from 1 up, such as 10 for a barrier that "
            "fails once in ten, or 10 x 100 for two barriers.",
            text=text,
        )
    return factors


def parse_gravity(text: str) -> int:
    value = parse_number(text.lstrip("Gg"))
    if value is None or value not in range(1, 6):
        raise QraError("'{text}' is not a gravity. Give a whole number from 1 to 5.", text=text)
    return int(value)


def parse_kinetics(text: str) -> str:
    words = {"fast": ("fast", "rapid", "rapide"), "slow": ("slow", "lent", "lente")}
    for kinetics, spellings in words.items():
        if folded(text) in spellings:
            return kinetics
    raise QraError("'{text}' is not a kinetics. Write fast or slow (rapide or lente).", text=text)
