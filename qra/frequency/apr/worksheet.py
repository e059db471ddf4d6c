"""The scenarios of a worksheet, with their causes and barriers, and how they are read from its rows."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from qra.core.errors import QraError, suggestion
from qra.core.messages import Term, Warn
from qra.frequency.apr import columns, notation
from qra.frequency.apr.formula import LABEL, Formula, labels_in, parse_formula
from qra.frequency.apr.grid import CATEGORIES, HIGHEST_FACTOR
from qra.frequency.apr.layout import Line, Table
from qra.io.tables.workbook import column_letters


@dataclass(frozen=True)
class Barrier:
    name: str | None
    category: str | None
    factor: float


@dataclass
class Reduction:
    """The barriers, or the typed value, that take a frequency from one stage to the next."""

    barriers: list[Barrier] = field(default_factory=list)
    typed_per_year: float | None = None  # it then replaces the computed one


@dataclass
class Cause:
    line: Line
    label: str
    name: str | None
    frequency_per_year: float | None  # None if it is another scenario
    scenario: str | None
    reductions: tuple[Reduction, Reduction] = field(default_factory=lambda: (Reduction(), Reduction()))


@dataclass
class Scenario:
    line: Line
    id: str
    equipment: str | None
    feared_event: str | None
    phenomenon: str | None
    kinetics: str | None
    gravity_by_target: dict[str, int | None]
    gravities: tuple[int, int, int]  # by stage
    causes: list[Cause]
    formula: Formula
    reductions: tuple[Reduction, Reduction]  # on the scenario as a whole


T = TypeVar("T")
_STAGES = ((columns.EXISTING, "residual frequency"), (columns.PROPOSED, "improved frequency"))
_LABELLED = re.compile(r"([a-zA-Z]\d{0,2})[.)] (.+)")


def read_scenarios(table: Table, warn: Warn) -> list[Scenario]:
    """Read the scenarios. On the way, cells that only repeat a merged one are dropped from the table."""
    groups: dict[str, list[Line]] = {}
    current = ""
    for row in table.rows:
        line = Line(table, row, warn)
        if not any(map(line.text, table.columns)):
            continue
        number = line.text("scenario") or current
        if not number:
            raise line.error("scenario", "this row comes before any scenario. Give it a number.")
        if number != current and number in groups:
            raise line.error(
                "scenario",
                "{number} is already on row {row}. Keep the rows of a scenario together, and give each "
                "scenario its own number.",
                number=number,
                row=groups[number][0].row,
            )
        current = number
        groups.setdefault(number, []).append(line)
    if not groups:
        raise QraError("{path}: there is no scenario under the header. Add one.", path=table.path)
    scenarios = [_scenario(number, lines) for number, lines in groups.items()]
    for cause in (cause for scenario in scenarios for cause in scenario.causes):
        if cause.scenario is not None and cause.scenario not in groups:
            cure = suggestion(cause.scenario, groups)
            raise cause.line.error(
                "frequency", "there is no scenario '{id}'. {cure}", id=cause.scenario, cure=cure
            )
    return scenarios


def _scenario(number: str, lines: list[Line]) -> Scenario:
    def once(key: str, parse: Callable[[str], T]) -> T | None:
        given = [(line, value) for line in lines if (value := line.read(key, parse)) is not None]
        for line, value in given:
            if value != given[0][1]:
                raise line.error(
                    key,
                    "scenario {number} already has '{text}', on row {row}. Keep one, or give this row a "
                    "number of its own.",
                    number=number,
                    text=given[0][0].text(key),
                    row=given[0][0].row,
                )
        return given[0][1] if given else None

    texts = [once(key, str) for key in ("equipment", "feared event", "phenomenon")]
    whole, causes = _causes(lines)
    if not causes:
        raise lines[0].error(
            "cause", "scenario {number} has no cause. Add one, or remove this row.", number=number
        )
    given = {key: once(key, notation.parse_gravity) for key in columns.GRAVITIES}
    if not any(given.values()):
        key = next(key for key in columns.GRAVITIES if key in lines[0].table.columns)
        raise lines[0].error(key, "scenario {number} has no gravity. Give one from 1 to 5.", number=number)
    for key in columns.GRAVITIES[:3]:
        rated = key in lines[0].table.columns and not given["gravity"]
        if rated and not given[key] and not any(line.cell(key).text == "-" for line in lines):
            lines[0].warn(key, "this is not rated, and may be the worst. Rate it, or type a hyphen.")
    potential = max(filter(None, given.values()))
    residual = once("residual gravity", notation.parse_gravity) or potential
    improved = once("improved gravity", notation.parse_gravity) or residual
    labels = [cause.label for cause in causes]
    formula = once("formula", lambda text: _formula(text, labels)) or parse_formula("OR", labels)
    return Scenario(
        line=lines[0],
        id=number,
        equipment=texts[0],
        feared_event=texts[1],
        phenomenon=texts[2],
        kinetics=once("kinetics", notation.parse_kinetics),
        gravity_by_target={key.split()[1]: given[key] for key in columns.GRAVITIES[:3]},
        gravities=(potential, residual, improved),
        causes=causes,
        formula=formula,
        reductions=whole,
    )


def _formula(text: str, labels: list[str]) -> Formula:
    formula = parse_formula(text, labels)
    if absent := [label for label in labels if label not in labels_in(formula)]:
        raise QraError(
            "the formula leaves out the cause {label}. Add it, or remove its row.", label=absent[0]
        )
    return formula


def _causes(lines: list[Line]) -> tuple[tuple[Reduction, Reduction], list[Cause]]:
    """A row with no cause goes with the cause above it or, before the first, with the whole scenario."""
    whole = (Reduction(), Reduction())
    causes: list[Cause] = []
    of_whole: set[str] = set()  # the barrier cells that are merged down from above the first cause
    for line in lines:
        starts = _starts_cause(line, causes[-1] if causes else None)
        of_whole = {key for key in of_whole if line.cell(key).merged}
        for key in of_whole:
            del line.table.rows[line.row][line.table.columns[key]]
        if not starts and not causes:
            of_whole.update((*columns.EXISTING, *columns.PROPOSED))
        _unmerge(line, starts, line is lines[0])
        if starts:
            causes.append(_cause(line))
        for reduction, (keys, typed) in zip(causes[-1].reductions if causes else whole, _STAGES, strict=True):
            if barrier := _barrier(line, *keys):
                if barrier.name and barrier.factor > 1 and barrier in reduction.barriers:
                    raise line.error(
                        keys[0], "'{name}' would count twice here. Keep only one.", name=barrier.name
                    )
                reduction.barriers.append(barrier)
            if (value := line.read(typed, notation.parse_frequency)) is not None:
                if reduction.typed_per_year not in (None, value):
                    raise line.error(typed, "a row above gives another value for the same cause. Keep one.")
                reduction.typed_per_year = value
    _label(causes)
    return whole, causes


def _starts_cause(line: Line, last: Cause | None) -> bool:
    keys = ("label", "cause", "frequency")
    own = [key for key in keys if line.text(key) and not line.cell(key).merged]
    if last is None:
        return any(map(line.text, keys))
    if line.text("label") and all(line.text(key) == last.line.text(key) for key in own):
        return False  # the same cause again, for its next barrier
    return bool(own)


def _unmerge(line: Line, starts_cause: bool, starts_scenario: bool) -> None:
    """A merged cell counts once for each scenario or cause that it covers, not for each row."""
    for key, column in line.table.columns.items():
        if not line.cell(key).merged:
            continue
        if key in columns.FREQUENCIES and starts_cause and line.text(key):
            raise line.error(
                key,
                "this cell is merged over several causes, and may be meant for each or for all. "
                "Unmerge it, and give each cause its own frequency.",
            )
        keys = next((keys for keys, _ in _STAGES if key in keys), None)
        if key in columns.OF_SCENARIO:
            counts = starts_scenario
        elif keys and not starts_cause and line.text(keys[2]) and not line.cell(keys[2]).merged:
            counts = True  # the name or category of a further factor
        else:
            counts = starts_scenario or starts_cause
        if not counts:
            del line.table.rows[line.row][column]


def _cause(line: Line) -> Cause:
    label, name, text = (line.text(key) for key in ("label", "cause", "frequency"))
    if not label and (found := _LABELLED.fullmatch(name)):
        label, name = found.groups()
    if not label and not name:
        raise line.error("cause", "this row has a frequency and no cause. Name the cause.")
    if label and not re.fullmatch(LABEL, label := label.rstrip(".)") or label):
        raise line.error(
            "label", "'{label}' cannot stand in a formula. Use letters and digits, as in e1.", label=label
        )
    if not text:
        raise line.error(
            "frequency",
            "this cause has no frequency. Give a number per year, a class from A to E, "
            "another scenario as in 'see A1', or 0 to leave it out.",
        )
    if other := notation.parse_reference(text):
        return Cause(line, label, name or None, None, other)
    frequency = line.read("frequency", notation.parse_frequency)
    if frequency is not None and frequency >= 2:
        line.warn(
            "frequency", "this is read as {count:g} times a year. Classes are letters.", count=frequency
        )
    if frequency == 0:
        line.warn("frequency", "the frequency is 0, so this cause never happens.")
    return Cause(line, label, name or None, frequency, None)


def _label(causes: list[Cause]) -> None:
    """Label the causes a, b, c if none has a label. Otherwise, a formula cannot name those without one."""
    typed = any(cause.label for cause in causes)
    seen = set()
    for index, cause in enumerate(causes):
        cause.label = cause.label or (f"#{index + 1}" if typed else column_letters(index).lower())
        if cause.label.casefold() in seen:
            raise cause.line.error(
                "label", "two causes have the label {label}. Change one.", label=cause.label
            )
        seen.add(cause.label.casefold())


def _barrier(line: Line, name_key: str, category_key: str, factor_key: str) -> Barrier | None:
    name, factors = line.text(name_key), line.read(factor_key, notation.parse_factors) or []
    category = line.read(category_key, _category)
    if re.fullmatch(r"\d[\d.,eE+-]*", name):
        raise line.error(
            name_key,
            "'{name}' is a number. Name the barrier here, and give its {key}.",
            name=name,
            key=factor_key,
        )
    if not name and not factors:
        return None
    if not name and max(factors) > 1:
        line.warn(factor_key, "this factor counts, but no barrier is named for it.")
    ceiling = CATEGORIES[category][0] if category else HIGHEST_FACTOR
    if max(factors, default=1) > ceiling:
        line.warn(
            factor_key,
            "{factor:g} is above {ceiling}, the most that annex 3 of the method allows for one {category}. "
            "It counts as typed.",
            factor=max(factors),
            ceiling=ceiling,
            category=Term(category, "one barrier") if category else Term("barrier", "one barrier"),
        )
    return Barrier(name or None, category, float(math.prod(factors)))


def _category(text: str) -> str:
    for name, (_, french) in CATEGORIES.items():
        if notation.folded(text) in (name, notation.folded(french)):
            return name
    raise QraError(
        "'{text}' is not a category of barrier. {cure}", text=text, cure=suggestion(text, CATEGORIES)
    )
