"""The causes and conditions of a bow-tie that take their numbers from the depot library."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qra.core.errors import suggestion
from qra.core.messages import Message, listing, located
from qra.frequency.bowtie.exposure import EXPOSURE_OF
from qra.frequency.bowtie.model import Bowtie, LibraryValue
from qra.io.document import InputLocation
from qra.library import depots
from qra.schema.bowties import CauseSection, ConditionSection
from qra.schema.validation import forbid, require


@dataclass(frozen=True)
class Taken:
    """A number of the library, as a cause or a condition takes it."""

    key: str  # the key under which a study would type it
    value: float
    source: str
    status: str
    records: tuple[LibraryValue, ...]
    classes: tuple[str, ...] = ()
    short_source: str = ""  # without the place in the guide

    @classmethod
    def of(cls, rate: depots.Rate, chosen: bool = True) -> "Taken":
        source = located(rate.title, rate.citation)
        short = Message("{name}: {text}", name=rate.title, text=rate.basis)
        return cls(rate.unit, rate.value, source, rate.status, (rate.record(chosen),), rate.classes, short)

    @property
    def typed(self) -> dict[str, Any]:
        return {self.key: self.value, "source": self.source, "status": self.status}


class GenericCauseSection(CauseSection):
    """A cause of a generic bow-tie, which no study can type."""

    taken: Any


def take_rate(origin: InputLocation, section: CauseSection) -> Taken | None:
    if isinstance(section, GenericCauseSection):
        return section.taken
    if section.library is None:
        forbid(
            origin.document, origin.key, section, ["variant", "diameter_mm"], Message("a rate of your own")
        )
        return None
    reason = Message("a rate from the `library`")
    forbid(origin.document, origin.key, section, [*EXPOSURE_OF, "status"], reason)
    depots.require_event(origin / "library", section.library)
    rates = depots.rates_for(origin, section.library, section.diameter_mm)
    rates = depots.from_source(origin, rates, section.source, section.library)
    return Taken.of(depots.choose_variant(origin, rates, section.variant))


def take_probability(origin: InputLocation, section: ConditionSection) -> Taken | None:
    if section.library is None:
        forbid(origin.document, origin.key, section, ["product"], Message("a probability of your own"))
        return None
    reason = Message("a probability from the `library`")
    forbid(origin.document, origin.key, section, ["probability", "open_psa", "source", "status"], reason)
    if section.library not in (table := depots.depot_data()["ignition"]):
        name, cure = section.library, suggestion(section.library, table)
        raise (origin / "library").error("the ignition table has no '{name}'. {cure}", name=name, cure=cure)
    require(origin.document, origin.key, section, ["product"], Message("the ignition table, with B or C,"))
    record = depots.ignition_of(section.library, str(section.product))
    source = Message("product {product}: {source}", product=section.product, source=record.source)
    return Taken("probability", record.value, source, record.status, (record,))


def warn_of_mixed_sources(bowties: Iterable[Bowtie]) -> None:
    first: dict[str, tuple[InputLocation, str]] = {}
    for bowtie in bowties:
        for cause in bowtie.causes.values():
            for source in (record.data_set for record in cause.shipped if record.data_set):
                first.setdefault(source, (cause.origin, bowtie.name))
    if len(first) > 1:
        sources = listing(
            Message("{source} (in '{name}')", source=source, name=name) for source, (_, name) in first.items()
        )
        list(first.values())[1][0].warn(
            "rates of the depot library come from several sources: {sources}. These define their events "
            "differently, which can distort the ranking of scenarios. Keep to one `source`, or justify each.",
            sources=sources,
        )
