"""From the values typed in a bow-tie to numbers and lookups."""

import math
import re
from collections.abc import Mapping

import numpy as np

from qra.core.messages import Message, join, listing
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.distributions import Experience, UncertainNumber, from_experience
from qra.frequency.bowtie.exposure import YEARLY_UNITS
from qra.frequency.bowtie.values import PERIOD, Lookup, Range, Value, attribute_names
from qra.io.document import InputLocation
from qra.io.numbers import number_advice
from qra.schema.bowties import ExperienceSection, ExposureSection, LookupSection, ValueSection

AMOUNT = Range(Message("a number of zero or more"))
PROBABILITY = Range(
    Message("a probability from 0 to 1 (not a percentage; mind the minus sign in 1e-4)"), most=1
)
CONFIDENCE_LEVEL = Range(Message("a whole confidence level from 0 to 4"), most=4, whole=True)
REDUCTION_FACTOR = Range(Message("a factor of 1 or more, such as 10 or 100"), least=1)
DURATION = Range(Message("a duration from 1e-6 to 1e6 hours"), least=1e-6, most=1e6)


class RateReader:
    """Reads a class or operating experience, which only a rate may be, and records what was given."""

    def __init__(self, unit: str) -> None:
        self.yearly = unit in YEARLY_UNITS  # classes are per year
        self.stated_as: list[str | Experience] = []

    def read_class(self, origin: InputLocation, text: str) -> float:
        level, letter = classes.parse_f_class(text), classes.parse_letter_class(text)
        if not self.yearly:
            raise _refusal(origin, text, Message("Give a number: classes are for yearly rates."))
        if level is None and letter is None:
            names = listing(map(str, classes.WORDS.values()))
            cure = Message("Give a number, a class such as F3 or C, or one of: {names}.", names=names)
            raise _refusal(origin, text, cure)
        if level is None:
            level = classes.TOP_OF_A if letter == "A" else classes.LETTERS[str(letter)]
            if letter == "A":
                origin.warn(
                    "class A has no upper bound, and is taken just under once a year. Give F1, F0 or F-1 to "
                    "be more exact."
                )
        self.stated_as.append(Message("class {name}", name=letter or classes.f_class(level)))
        return classes.top_of(level)

    def read_experience(self, origin: InputLocation, section: ExperienceSection) -> float:
        record = from_experience(section.observed, section.over, section.confidence)
        self.stated_as.append(record)
        if section.use == "mean" and not section.observed:
            raise (origin / "use").error(
                "with no event observed, the mean is 0, which no record can show. Remove `use`."
            )
        if section.use == "class" and not self.yearly:
            raise (origin / "use").error("classes are for yearly rates. Remove `use`.")
        if section.use == "class":
            return max(classes.top_of(classes.frequency_level(record.upper)), record.upper)
        return record.mean if section.use == "mean" else record.upper


def read_value(
    origin: InputLocation, section: ValueSection, allowed: Range, rates: RateReader | None = None
) -> Value:
    if isinstance(section, LookupSection):
        return _read_lookup(origin, section, allowed, rates)
    if isinstance(section, ExperienceSection):
        if rates is None:
            raise origin.error(
                "only a cause's rate may come from experience. Give {allowed}.", allowed=allowed.words
            )
        number = rates.read_experience(origin, section)
    elif isinstance(section, str):
        if rates is None:
            raise _refusal(origin, section, Message("Give {allowed}.", allowed=allowed.words))
        number = rates.read_class(origin, section)
    else:
        number = section
    if allowed.refuses(np.array(number)):
        raise origin.error(
            "{number} is not allowed. Give {allowed}.", number=f"{number:g}", allowed=allowed.words
        )
    drawn = origin.document.numbers.get(origin.key)
    return drawn.within(allowed.least, allowed.most) if isinstance(drawn, UncertainNumber) else number


def read_optional(
    origin: InputLocation, section: ValueSection | None, allowed: Range, rates: RateReader | None = None
) -> Value | None:
    return None if section is None else read_value(origin, section, allowed, rates)


def read_exposure(origin: InputLocation, section: ExposureSection) -> dict[str, Value]:
    given = {key: getattr(section, key) for key in ExposureSection.model_fields}
    exposure = {
        key: read_value(origin / key, value, AMOUNT) for key, value in given.items() if value is not None
    }
    if "hours_per_year" in exposure and "hours_per_operation" in exposure:
        raise origin.error("hours_per_year and hours_per_operation cannot go together. Give one.")
    for key, value in exposure.items():
        if PERIOD in attribute_names(value):
            raise (origin / key).error(
                "an exposure is that of the whole year. Share it among the periods with `use_share`, on the "
                "installation's source."
            )
    return exposure


def _has_record(section: ValueSection | None) -> bool:
    if isinstance(section, LookupSection):
        return any(map(_has_record, [*(section.values or section.steps or {}).values(), section.default]))
    return isinstance(section, ExperienceSection)


def _refusal(origin: InputLocation, text: str, cure: Message) -> Exception:
    """The error for a text in place of a number, with a hint if it is a number in another notation."""
    if hint := number_advice(text):
        cure = join(" ", (hint, cure))
    elif re.fullmatch(r"[\d\s,.eE+-]*\d", text):
        cure = Message("Write numbers with a decimal point, and no quotes or spaces.") + " " + cure
    elif re.search(r"10\s*[\^⁻-]", text):
        cure = Message("Write 2e-4 for 2 × 10⁻⁴.") + " " + cure
    return origin.error("'{text}' is not allowed. {cure}", text=text, cure=cure)


def _read_lookup(
    origin: InputLocation, section: LookupSection, allowed: Range, rates: RateReader | None
) -> Lookup:
    def read_all(key: str, sections: Mapping[str, ValueSection]) -> dict[str, Value]:
        return {
            name: read_value(origin / key / name, value, allowed, rates) for name, value in sections.items()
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
    if section.by == PERIOD and rates and rates.yearly and _has_record(section):
        raise origin.error(
            "a yearly rate holds while its period lasts, so a record over whole years would be too low. Give "
            "numbers: each count, over the years times the period's share."
        )
    values = None if section.values is None else read_all("values", section.values)
    default = read_optional(origin / "default", section.default, allowed, rates)
    return Lookup(origin, section.by, allowed, values, steps or None, default)
