"""The scenarios of a worksheet, with their causes and barriers."""

from dataclasses import dataclass, field

from qra.frequency.apr.formula import Formula
from qra.frequency.apr.layout import Line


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
