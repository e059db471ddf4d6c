"""From the values typed in a bow-tie to numbers and lookups."""

import math
import re
from collections.abc import Mapping

import numpy as np

from qra.core.messages import listing
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.distributions import Drawn
from qra.frequency.bowtie.experience import Experience, from_experience
from qra.frequency.bowtie.exposure import YEARLY_UNITS
from qra.frequency.bowtie.values import PERIOD, Lookup, Range, Value, attributes_of
from qra.io.document import InputLocation
from qra.io.numbers import respelling
from qra.schema.bowties import ExperienceSection, ExposureSection, LookupSection, ValueSection

AMOUNT = Range("a number of zero or more")
PROBABILITY = Range("a probability from 0 to 1 (not a percentage; mind the minus sign in 1e-4)", most=1)
CONFIDENCE_LEVEL = Range("a whole confidence level from 0 to 4", most=4, whole=True)
REDUCTION_FACTOR = Range("a factor of 1 or more, such as 10 or 100", least=1)
DURATION = Range("a duration from 1e-6 to 1e6 hours", least=1e-6, most=1e6)


class Frequencies:
    """Reads the forms that only a frequency may take, and keeps them for the record."""

    def __init__(self, unit: str) -> None:
        self.yearly = unit in YEARLY_UNITS  # classes are per year
        self.stated_as: list[str | Experience] = []

    def of_text(self, origin: InputLocation, text: str) -> float:
        level, letter = classes.parse_f_class(text), classes.parse_letter_class(text)
        if not self.yearly:
            raise origin.error(
                "'{text}' is not allowed. {hint}Give a number: classes are for yearly rates.",
                text=text,
                hint=_hint(text),
            )
        if level is None and letter is None:
            raise origin.error(
                "'{text}' is not allowed. {hint}Give a number, a class such as F3 or C, or one of: {names}.",
                text=text,
                hint=_hint(text),
                names=listing(classes.WORDS.values()),
            )
        if level is None:
            level = classes.TOP_OF_A if letter == "A" else classes.LETTERS[str(letter)]
            if letter == "A":
                origin.warn(
                    "class A has no upper bound, and is taken just under once a year. Give F1, F0 or F-1 to "
                    "be more exact."
                )
        self.stated_as.append(f"class {letter or classes.f_class(level)}")
        return classes.top_of(level)

    def of_experience(self, origin: InputLocation, section: ExperienceSection) -> float:
        record = from_experience(section.observed, section.over, section.confidence)
        self.stated_as.append(record)
        if section.use == "mean" and not section.observed:
            raise (origin / "use").error(
                "with no event observed, the mean is 0, which no record can show. Remove `use`."
            )
        if section.use == "class" and not self.yearly:
            raise (origin / "use").error("classes are for yearly rates. Remove `use`.")
        of_class = classes.top_of(classes.frequency_level(record.upper))
        return {"mean": record.mean, "upper bound": record.upper, "class": max(of_class, record.upper)}[
            section.use
        ]


def read_value(
    origin: InputLocation, section: ValueSection, allowed: Range, frequencies: Frequencies | None = None
) -> Value:
    if isinstance(section, LookupSection):
        return _read_lookup(origin, section, allowed, frequencies)
    if isinstance(section, ExperienceSection):
        if frequencies is None:
            raise origin.error(
                "only a cause's rate may come from experience. Give {words}.", words=allowed.words
            )
        number = frequencies.of_experience(origin, section)
    elif isinstance(section, str):
        if frequencies is None:
            raise origin.error(
                "'{section}' is not allowed. {hint}Give {words}.",
                section=section,
                hint=_hint(section),
                words=allowed.words,
            )
        number = frequencies.of_text(origin, section)
    else:
        number = section
    if allowed.refuses(np.array(number)):
        raise origin.error("{number:g} is not allowed. Give {words}.", number=number, words=allowed.words)
    drawn = origin.document.numbers.get(origin.key)
    return drawn.within(allowed.least, allowed.most) if isinstance(drawn, Drawn) else number


def read_exposure(origin: InputLocation, section: ExposureSection) -> dict[str, Value]:
    given = {key: getattr(section, key) for key in ExposureSection.model_fields}
    exposure = {key: read_value(origin / key, one, AMOUNT) for key, one in given.items() if one is not None}
    if "hours_per_year" in exposure and "hours_per_operation" in exposure:
        raise origin.error("hours_per_year and hours_per_operation cannot go together. Give one.")
    for key, value in exposure.items():
        if PERIOD in attributes_of(value):
            raise (origin / key).error(
                "an exposure is that of the whole year. Share it among the periods with `use_share`, on the "
                "installation's source."
            )
    return exposure


def _has_record(section: ValueSection | None) -> bool:
    if isinstance(section, LookupSection):
        return any(map(_has_record, [*(section.values or section.steps or {}).values(), section.default]))
    return isinstance(section, ExperienceSection)


def _hint(text: str) -> str:
    if cause := respelling(text):
        return cause + " "
    if re.fullmatch(r"[\d\s,.eE+-]*\d", text):
        return "Write numbers with a decimal point, and no quotes or spaces. "
    return "Write 2e-4 for 2 × 10⁻⁴. " if re.search(r"10\s*[\^⁻-]", text) else ""


def _read_lookup(
    origin: InputLocation, section: LookupSection, allowed: Range, frequencies: Frequencies | None
) -> Lookup:
    def read_all(key: str, sections: Mapping[str, ValueSection]) -> dict[str, Value]:
        return {
            name: read_value(origin / key / name, one, allowed, frequencies) for name, one in sections.items()
        }

    if section.values is not None and section.steps is not None:
        raise origin.error("values and from cannot go together. Give one.")
    steps: list[tuple[float, Value]] = []
    for text, value in read_all("from", section.steps or {}).items():
        try:
            start = float(text)
        except ValueError:
            start = math.nan
        if not math.isfinite(start) or (steps and start <= steps[-1][0]):
            raise (origin / "from" / text).error(
                "these keys are numbers, each above the last. Mend this one."
            )
        steps.append((start, value))
    if section.by == PERIOD and frequencies and frequencies.yearly and _has_record(section):
        raise origin.error(
            "a yearly rate holds while its period lasts, so a record over whole years would be too low. Give "
            "numbers: each count, over the years times the period's share."
        )
    values = None if section.values is None else read_all("values", section.values)
    default = (
        None
        if section.default is None
        else read_value(origin / "default", section.default, allowed, frequencies)
    )
    return Lookup(origin, section.by, allowed, values, steps or None, default)
