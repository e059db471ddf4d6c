"""Finding the distributions that stand for numbers in a document, before it is held against its schema."""

import re
from typing import Any

from qra.core.messages import Message
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.distributions import Distribution, UncertainNumber, mean_over_median
from qra.io.document import Document, InputLocation, Key
from qra.schema.uncertainty import DistributionSection, ParameterSection
from qra.schema.validation import exactly_one, forbid, read_section, require, require_known

REQUIRED_KEYS = {
    "lognormal": ("error_factor",),
    "triangular": ("low", "mode", "high"),
    "uniform": ("low", "high"),
    "class": (),
    "experience": ("observed", "over"),
}
POPULATION_KEYS = ("factor", "people", "density_per_km2", "dwellings", "vehicles_per_day", "trains_per_day")
# Where a study may have a distribution. A name is one part of a path, even if it holds a slash.
_UNCERTAIN_PATHS = re.compile(
    r"routes/[^/]*/(accidents_per_vehicle_km|failures_per_km_year|vehicles_per_year)(/.*)?"
    r"|cargoes/[^/]*/(outcomes|event_tree|changes)/.*|bowties/.*"
    r"|(installations/[^/]*/sources|sites/[^/]*/equipment)/[^/]*/(outcomes_per_year|events_per_year|event_tree|exposure)(/.*)?"
    rf"|population/\d+/({'|'.join(POPULATION_KEYS)})"
)
_ALWAYS_CERTAIN = {"observed", "over", "confidence", "at_least", "confidence_level", "diameter_mm"}
_ALWAYS_CERTAIN |= {"reference_hours_per_year", "mission_time_h"}
_LABELS = ("attributes", "where", "other_criteria")  # their keys are the user's own words


def is_distribution(value: object) -> bool:
    return isinstance(value, dict) and isinstance(value.get("distribution"), str)


def take_distributions(document: Document, is_study: bool) -> None:
    """Replace each distribution in the document by its mean, and list it in `document.numbers`."""
    section = document.data.get("uncertainty") if is_study else None
    given = section.get("parameters") if isinstance(section, dict) else None
    named = {
        name: _read_distribution(InputLocation(document, ("uncertainty", "parameters", name)), keys, name)
        for name, keys in (given.items() if isinstance(given, dict) else ())
    }
    known: dict[Distribution, Distribution] = {}

    def visit(holder: Any, key: Key) -> None:
        for name, value in list(holder.items() if isinstance(holder, dict) else enumerate(holder)):
            here = InputLocation(document, (*key, name))
            is_skipped = name in _LABELS or here.key in (("variants",), ("uncertainty",))
            if is_skipped or not isinstance(value, dict | list):
                continue
            if (number := _uncertain_number(here, value, named)) is None:
                visit(value, here.key)
                continue
            path = "/".join(str(part).replace("/", " ") for part in here.key)
            if name in _ALWAYS_CERTAIN or (is_study and not _UNCERTAIN_PATHS.fullmatch(path)):
                raise here.error(
                    "this cannot be a distribution: only frequencies, traffic, probabilities and a layer's "
                    "people or `factor` can. Give a number."
                )
            # A distribution that is used twice keeps the name of its first use.
            distribution = known.setdefault(number.distribution, number.distribution)
            holder[name], document.numbers[here.key] = (
                float(number),
                UncertainNumber(distribution, number.times),
            )

    visit(document.data, ())
    for name, distribution in named.items():
        if document.numbers and distribution not in known:
            document.warn(
                ("uncertainty", "parameters", name), "nothing uses this parameter, so it does not count."
            )


def _uncertain_number(
    origin: InputLocation, value: Any, named: dict[str, Distribution]
) -> UncertainNumber | None:
    if not isinstance(value, dict) or origin.key[-1] == "effects":
        return None
    if is_distribution(value):
        return UncertainNumber(_read_distribution(origin, value, None))
    if isinstance(value.get("parameter"), str):
        section = read_section(origin, value, ParameterSection)
        among = Message("`uncertainty.parameters` of this file")
        require_known(origin.document, (*origin.key, "parameter"), section.parameter, named, among)
        return UncertainNumber(named[section.parameter], section.times)
    return None


def _read_distribution(origin: InputLocation, value: Any, name: str | None) -> Distribution:
    document, section = origin.document, read_section(origin, value, DistributionSection)
    kind = section.distribution
    reason = Message("a distribution of the kind `{kind}`", kind=kind)
    optional = {"lognormal": ("median", "mean"), "class": ("class_name",)}.get(kind, ())
    allowed = ("distribution", "name", *REQUIRED_KEYS[kind], *optional)
    foreign = [key for key in DistributionSection.model_fields if key not in allowed]
    forbid(document, origin.key, section, foreign, reason)
    require(document, origin.key, section, REQUIRED_KEYS[kind], reason)
    numbers = tuple(float(getattr(section, key)) for key in REQUIRED_KEYS[kind])
    if kind == "lognormal":
        with origin.located():
            exactly_one(section, "median", "mean")
        numbers = (section.median or (section.mean or 0) / mean_over_median(numbers[0]), *numbers)
    elif kind == "class":
        numbers = _class_bounds(origin / "class", section.class_name or "")
    elif kind != "experience" and (list(numbers) != sorted(numbers) or numbers[0] == numbers[-1]):
        raise origin.error("{names} must rise. Put them in order.", names=", ".join(REQUIRED_KEYS[kind]))
    parts = (str(part + 1) if isinstance(part, int) else part for part in origin.key[1:])
    identity = str(document.path.resolve()), document.starts[origin.key]
    return Distribution(identity, name or section.name or ": ".join(parts), kind, numbers)


def _class_bounds(origin: InputLocation, text: str) -> tuple[float, float]:
    letter = classes.parse_letter_class(text)
    level = classes.LETTERS[letter] if letter and letter in "BCD" else classes.parse_f_class(text)
    if level is None:
        raise origin.error("a class with two bounds is needed here. Give one such as F3, or B, C or D.")
    return 10.0 ** -(level + 1), 10.0**-level
