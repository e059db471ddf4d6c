"""Finding the distributions that stand for numbers in a document, before it is held against its schema."""

import re
from typing import Any

from qra.core.messages import Message
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.distributions import Distribution, Drawn, mean_over_median
from qra.io.document import Document, InputLocation, Key
from qra.schema.uncertainty import DistributionSection, ParameterSection
from qra.schema.validation import exactly_one, forbid, read_section, require, require_known

KEYS_OF = {
    "lognormal": ("error_factor",),
    "triangular": ("low", "mode", "high"),
    "uniform": ("low", "high"),
    "class": (),
    "experience": ("observed", "over"),
}
POPULATION_KEYS = ("factor", "people", "density_per_km2", "dwellings", "vehicles_per_day", "trains_per_day")
# A name is one part of these paths, whatever it holds.
_PLACES = re.compile(
    r"routes/[^/]*/(accidents_per_vehicle_km|failures_per_km_year|vehicles_per_year)(/.*)?"
    r"|cargoes/[^/]*/(outcomes|event_tree|changes)/.*|bowties/.*"
    r"|(installations/[^/]*/sources|sites/[^/]*/equipment)/[^/]*/(outcomes_per_year|events_per_year|event_tree|exposure)(/.*)?"
    rf"|population/\d+/({'|'.join(POPULATION_KEYS)})"
)
_FIXED = (
    "observed",
    "over",
    "confidence",
    "at_least",
    "reference_hours_per_year",
    "mission_time_h",
    "confidence_level",
    "diameter_mm",
)
_LABELS = ("attributes", "where", "other_criteria")  # their keys are the user's own words


def take_distributions(document: Document, is_study: bool) -> None:
    """Put each one's mean in its place, and list it in `document.numbers`."""
    section = document.data.get("uncertainty") if is_study else None
    given = section.get("parameters") if isinstance(section, dict) else None
    named = {
        name: _read(InputLocation(document, ("uncertainty", "parameters", name)), one, name)
        for name, one in (given.items() if isinstance(given, dict) else ())
    }
    known: dict[Distribution, Distribution] = {}

    def visit(holder: Any, key: Key) -> None:
        for name, value in list(holder.items() if isinstance(holder, dict) else enumerate(holder)):
            here = InputLocation(document, (*key, name))
            if (
                not isinstance(value, dict | list)
                or name in _LABELS
                or here.key in (("variants",), ("uncertainty",))
            ):
                continue
            if (number := _number(here, value, named)) is None:
                visit(value, here.key)
                continue
            path = "/".join(str(part).replace("/", " ") for part in here.key)
            if name in _FIXED or (is_study and not _PLACES.fullmatch(path)):
                raise here.error(
                    "this cannot be a distribution: only frequencies, traffic, probabilities and a layer's "
                    "people or `factor` can. Give a number."
                )
            # The first use names it.
            holder[name], document.numbers[here.key] = (
                float(number),
                Drawn(known.setdefault(number.distribution, number.distribution), number.times),
            )

    visit(document.data, ())
    for name in (name for name, one in named.items() if document.numbers and one not in known):
        document.warn(
            ("uncertainty", "parameters", name), "nothing uses this parameter, so it does not count."
        )


def _number(origin: InputLocation, value: Any, named: dict[str, Distribution]) -> Drawn | None:
    if not isinstance(value, dict) or origin.key[-1] == "effects":
        return None
    if isinstance(value.get("distribution"), str):
        return Drawn(_read(origin, value, None))
    if isinstance(value.get("parameter"), str):
        section = read_section(origin, value, ParameterSection)
        require_known(
            origin.document,
            (*origin.key, "parameter"),
            section.parameter,
            named,
            "`uncertainty.parameters` of this file",
        )
        return Drawn(named[section.parameter], section.times)
    return None


def _read(origin: InputLocation, value: Any, name: str | None) -> Distribution:
    document, section = origin.document, read_section(origin, value, DistributionSection)
    kind, reason = (
        section.distribution,
        Message("a distribution of the kind `{distribution}`", distribution=section.distribution),
    )
    own = {"lognormal": ("median", "mean"), "class": ("class_name",)}.get(kind, ())
    forbid(
        document,
        origin.key,
        section,
        DistributionSection.model_fields.keys() - {"distribution", "name", *KEYS_OF[kind], *own},
        reason,
    )
    require(document, origin.key, section, KEYS_OF[kind], reason)
    numbers = tuple(float(getattr(section, key)) for key in KEYS_OF[kind])
    if kind == "lognormal":
        with origin.located():
            exactly_one(section, "median", "mean")
        numbers = (section.median or (section.mean or 0) / mean_over_median(numbers[0]), *numbers)
    elif kind == "class":
        numbers = _class_bounds(origin / "class", section.class_name or "")
    elif kind != "experience" and (list(numbers) != sorted(numbers) or numbers[0] == numbers[-1]):
        raise origin.error("{names} must rise. Put them in order.", names=", ".join(KEYS_OF[kind]))
    parts = (str(part + 1) if isinstance(part, int) else part for part in origin.key[1:])
    identity = str(document.path.resolve()), document.starts[origin.key]
    return Distribution(identity, name or section.name or ": ".join(parts), kind, numbers)


def _class_bounds(origin: InputLocation, text: str) -> tuple[float, float]:
    letter = classes.parse_letter_class(text)
    level = classes.LETTERS[letter] if letter and letter in "BCD" else classes.parse_f_class(text)
    if level is None:
        raise origin.error("a class with two bounds is needed here. Give one such as F3, or B, C or D.")
    return 10.0 ** -(level + 1), 10.0**-level
