"""The words of a wind rose in English and French: headers, compass points, classes and periods."""

import math
import re
from collections.abc import Iterable, Sequence

from qra.core.errors import QraError
from qra.core.messages import listing
from qra.io.numbers import parse_number
from qra.io.tables.table import folded
from qra.weather.stability import KNOT_M_S

COLUMNS = ("period", "stability", "wind_speed_m_s", "wind_from_deg", "probability")
PERIOD, STABILITY, SPEED, DIRECTION, PROBABILITY = COLUMNS
EVERY_PERIOD = "always"
# A header has the first role that one of its words gives. Among columns of one role, the first listed wins.
# not translated
_ROLES = (
    (PROBABILITY, "probability probabilite proba prob frequency frequence freq"),
    (SPEED, "speed windspeed vitesse velocity"),
    (DIRECTION, "direction dir provenance from to toward towards vers bearing heading azimut azimuth"),
    (DIRECTION, "sector secteur"),
    (PERIOD, "period periode moment"),
    (STABILITY, "stability stabilite pasquill"),
    (STABILITY, "class classe weather meteo condition conditions"),
    (PROBABILITY, "share fraction percent percentage pourcentage"),
    (PERIOD, "night nuit"),
)
_UNITS = {
    r"m_?s(_?1)?|m_sec|mps": 1.0,
    r"km_?h(_?1)?|kph": 1 / 3.6,
    r"knots?|kts?|kn|noeuds?|nds?": KNOT_M_S,
    r"mph": 1609.344 / 3600,
}
_NO_UNIT = re.compile(
    r"(?<![a-z0-9])(10_?m(?!_s(_|$))|wind|speed|windspeed|velocity|vitesse|vent|du|de|in|en|at|a|mean|"
    r"average|moyenne|class|classe|u|v)(?![a-z0-9])"
)
_TOWARDS = r"(^|_)(to(?!_(true_|grid_)?north)|towards?|vers|heading|downwind|destination|ou_va)(_|$)"
_TOWARDS += r"|(^|_)sous_le_vent"
_FROM = r"(^|_)(from(?!_(true_|grid_)?north)|provenance|origine?|vient|venant)(_|$)"
_SAME_PERIOD = (
    {"day", "daytime", "jour", "journee", "diurne"},
    {"night", "nighttime", "night_time", "nuit", "nocturne"},
    {EVERY_PERIOD, "toujours", "all", "year", "annee"},
)
_POINTS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
_POINT_WORDS = {"north|nord": "n", "south|sud": "s", "west|ouest": "w", "east|est|ost": "e", "_": ""}
_STABILITY = r"[A-G](?:[/-]?[A-G])?"


def header_role(name: str) -> tuple[int, str]:
    """The rank and the role of a header. The role is empty if it has none."""
    words = folded(name)
    if words in COLUMNS:
        return -1, words
    for rank, (role, known) in enumerate(_ROLES):
        if set(words.split("_")) & set(known.split()):
            return rank, role
    if re.match("(wind|vent|u|v)_", words) and unit_in(name):
        return len(_ROLES), SPEED
    return len(_ROLES), PROBABILITY if name == "%" else ""


def unit_in(text: str) -> float | None:
    """The size in m/s of the unit of speed that a text names. If it names two, m/s gives way."""
    found = [size for unit, size in _UNITS.items() if re.search(rf"(^|[_\d])({unit})(_|$)", folded(text))]
    return found[-1] if found else None


def header_unit(name: str) -> float | None:
    """The size in m/s of a header's unit, if it has one. A word that may be an unknown unit is refused."""
    rest = "_".join(filter(None, _NO_UNIT.sub("", folded(name)).split("_")))
    for unit, size in _UNITS.items():
        if re.fullmatch(unit, rest):
            return size
    if rest:
        raise QraError(
            "the unit of '{name}' is not known. Give speeds in m/s, km/h, knots or mph.", name=name
        )
    return None


def blows_towards(header: str, titles: str) -> bool:
    towards, coming = (bool(re.search(words, folded(header))) for words in (_TOWARDS, _FROM))
    title = re.search(r"blow(s|ing)?_to|towards|souffl\w*_vers|vers_l[ae]quel|ou_va_le", folded(titles))
    if (towards and coming) or (title and not towards and not coming):
        raise QraError(
            "it is not clear whether the wind comes from these directions or blows to them. "
            "Head them wind_from_deg or wind_to_deg."
        )
    return towards


def plain_number(text: str) -> float:
    """Nothing in a rose reaches 1,000, so a lone comma or point is the decimal mark."""
    return parse_number(text, "," if "," in text else ".")


def is_stability(text: str) -> bool:
    return bool(re.fullmatch(_STABILITY, text.upper()))


def split_class(text: str) -> tuple[str, str] | None:
    """The stability and the speed of D5, F 1,5, D/5, D (5 m/s) or 5D."""
    speed = r"\d+(?:[.,]\d+)?(?: ?(?:M/S|KM/H|KT|KNOTS|MPH))?"
    text = " ".join(text[:40].upper().split())
    if found := re.fullmatch(rf"({_STABILITY})[ /_:(-]*({speed})\)?", text):
        return found[1], found[2]
    found = re.fullmatch(rf"({speed})[ /_-]*({_STABILITY})", text)
    return (found[2], found[1]) if found else None


def is_calm(text: str) -> bool:
    return bool(re.match(r"(vents?_)?(calme?s?|variables?|vrb)(_|$)", folded(text)))


def _letters(text: str) -> str:
    letters = folded(text)
    for word, letter in _POINT_WORDS.items():
        letters = re.sub(word, letter, letters)
    return letters.replace("z", "s") if re.fullmatch("[nsewoz]{1,3}", letters) else ""


def meaning_of_o(texts: Iterable[str]) -> str:
    """The letter that O stands for: it is west (ouest) beside E, and east (Ost, oost) beside W."""
    points = {text: letters for text in texts if (letters := _letters(text))}
    used = set("".join(points.values()))
    if "o" not in used or used & {"e", "w"} == {"e"}:
        return "w"
    # French writers use W as well as O, so one W in a short list proves nothing.
    if used & {"e", "w"} == {"w"} and {"o", "w"} <= set(points.values()):
        return "e"
    raise QraError(
        "in {names}, O may be west (ouest) or east (Ost, oost). Write W and E, or degrees.",
        names=listing(points, 16),
    )


def bearing_deg(text: str, o: str = "w") -> float:
    """The bearing of 270, 270°, W, ouest or the sector 255-285. Anything else gives NaN."""
    if (letters := _letters(text).replace("o", o)) in _POINTS:
        return 22.5 * _POINTS.index(letters)
    bare = re.sub(r"(?i)[°º˚]|deg(r[eé]e?s?)?", "", text[:40]).strip()
    ends = [plain_number(end) for end in re.split(r"(?<=[\d ])[-–](?= ?\d)", bare)]
    if "%" in text or len(ends) > 2 or not all(0 <= end <= 360 for end in ends):
        return math.nan
    return (ends[0] + (ends[-1] - ends[0]) % 360 / 2) % 360


def period_named(name: str, periods: Sequence[str]) -> str | None:
    """The one period that is spelt like this, or else that means the same."""
    same = next((group for group in _SAME_PERIOD if folded(name) in group), set())
    for found in (
        [period for period in periods if period == name],
        [period for period in periods if period.casefold() == name.casefold()],
        [period for period in periods if folded(period) == folded(name)],
        [period for period in periods if folded(period) in same],
    ):
        if found:
            return found[0] if len(found) == 1 else None
    return None


def periods_in(title: str, periods: Sequence[str]) -> list[str]:
    """The periods that a title or a sheet's name mentions."""
    if whole := period_named(title, periods):
        return [whole]
    words = folded(title[:1000])
    found = [period for period in periods if f"_{folded(period)}_" in f"_{words}_" and not period.isdigit()]
    found = [
        period
        for period in found
        if not any(period != other and folded(period) in folded(other) for other in found)
    ]
    translated = [
        period_named(word, periods) for word in words.split("_") if word in set.union(*_SAME_PERIOD[:2])
    ]
    return found or [period for period in dict.fromkeys(translated) if period]
