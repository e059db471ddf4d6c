"""Numbers and lists, as every table, figure and sentence writes them."""

from collections.abc import Iterable

from qra.core.language import format_number, say, scientific, term, translated

MAX_NAMED = 4
MEASURES = {
    "heat_flux_kw_m2": "Heat flux, kW/m²",
    "overpressure_kpa": "Overpressure, kPa",
    "peak_concentration_ppm": "Peak concentration, ppm",
    "peak_concentration_mg_m3": "Peak concentration, mg/m³",
}


def number(value: float | None) -> str:
    """Three significant digits, or the whole number from 1,000 up."""
    if value is None:
        return "–"
    if 0 < abs(value) < 0.01:
        return _with_exponent(value, ".2f")
    return format_number(value, ",.0f" if abs(value) >= 999.5 else ".3g")


def short(value: float) -> str:
    """A round number on a scale, as in 1e-6 or 2.5e-6."""
    return _with_exponent(value, "g")


def _with_exponent(value: float, spec: str) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return scientific(format_number(float(mantissa), spec), int(exponent))


def from_to(*ends: str) -> str:
    """A range, or one value if its ends are the same."""
    return ends[0] if ends[0] == ends[-1] else say("{low} to {high}", low=ends[0], high=ends[-1])


def kilometres(metres: float | None) -> str:
    return "–" if metres is None else format_number(metres / 1000, ",.2f")


def percent(share: float | None) -> str:
    return "–" if share is None else format_number(share, ".1%")


def and_list(names: Iterable[str]) -> str:
    """As in: A, B and C, cut short if they are many."""
    texts = list(map(translated, names))
    if len(texts) > MAX_NAMED + 1:
        texts = [*texts[:MAX_NAMED], say("{count} others", count=len(texts) - MAX_NAMED)]
    if len(texts) < 2:
        return "".join(texts)
    return say("{some} and {last}", some=", ".join(texts[:-1]), last=texts[-1])


def join_with_and(names: Iterable[str]) -> str:
    return say(" and ").join(map(translated, names))


def join_with_or(names: Iterable[str]) -> str:
    return say(" or ").join(map(translated, names))


def clauses(parts: Iterable[str]) -> str:
    return say("; ").join(map(translated, parts))


def labelled(name: str, text: str) -> str:
    return say("{name}: {text}", name=name, text=text)


def yes_or_no(value: object) -> str:
    return term("yes" if value else "no")
