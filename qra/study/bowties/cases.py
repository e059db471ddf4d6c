"""Applying the bow-ties of a study to its routes and sources."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from qra.core.arrays import Floats
from qra.core.errors import suggestion
from qra.core.messages import Message
from qra.frequency.bowtie.compiled_bowtie import Case, CompiledBowtie
from qra.frequency.bowtie.exposure import Setting
from qra.frequency.bowtie.values import PERIOD, AttributeUse, LookupMatches, Places
from qra.io.document import Document, InputLocation, Key
from qra.io.tables.attributes import Attributes, as_label, as_stored
from qra.library.defaults import Defaults
from qra.schema.study import StudySection
from qra.schema.validation import require_known
from qra.study.bowties.depot_bowties import warn_of_mixed_sources
from qra.study.bowties.load import compile_bowtie

NEGATIVES = {"false", "no", "none"}
_UNUSED = Message("Use it under `by` or `where`, or remove it.")


class Cases:
    """The compiled bow-ties of a study, and each use that is made of them."""

    def __init__(
        self, document: Document, spec: StudySection, period_shares: Floats, defaults: Defaults | None = None
    ) -> None:
        """`defaults` records the depot library's numbers, when a bow-tie that takes them is used."""
        self._defaults = defaults or Defaults()
        self._document, self._periods, self.period_shares = document, list(spec.periods), period_shares
        self.compiled_bowties = {
            name: compile_bowtie(name, InputLocation(document, ("bowties", name)), section, spec.effects)
            for name, section in spec.bowties.items()
        }
        self.cases: list[Case] = []
        # The bow-tie and the setting of each source of an installation, by its name and rank.
        self.settings: dict[tuple[str, int], tuple[CompiledBowtie, Setting]] = {}
        self._matches = LookupMatches()
        typed = [route.attributes for route in spec.routes.values()]
        typed += [stretch.attributes for route in spec.routes.values() for stretch in route.stretches]
        typed += [source.attributes for site in spec.installations.values() for source in site.sources]
        typed += [item.attributes for site in spec.sites.values() for item in site.equipment.values()]
        self._typed = frozenset(name for attributes in typed for name in attributes)

    def compiled(self, key: Key, name: str) -> CompiledBowtie:
        require_known(self._document, key, name, self.compiled_bowties, "`bowties`")
        return self.compiled_bowties[name]

    def places(self, name: str, attributes: Attributes) -> Places:
        return Places(name, attributes, self._periods, self._typed, lookup_matches=self._matches)

    def add(
        self, compiled: CompiledBowtie, setting: Setting, weights: Floats, used_by: str, detail: str
    ) -> Case:
        numbers = compiled.numbers(replace(setting, period_shares=self.period_shares))
        self.cases.append(
            Case(compiled, numbers, weights, used_by, detail, on_route=setting.along is not None)
        )
        for record in compiled.bowtie.shipped:
            self._defaults.note(record.what, record.value, record.source, record.status)
        return self.cases[-1]

    def warn_of_unused(self) -> None:
        self._matches.warn()
        warn_of_mixed_sources(dict.fromkeys(case.compiled.bowtie for case in self.cases))
        for name, compiled in self.compiled_bowties.items():
            if not any(case.compiled is compiled for case in self.cases):
                self._document.warn(("bowties", name), "no route or installation uses this bow-tie.")


def one_place(name: str, attributes: Mapping[str, object]) -> Attributes:
    return Attributes(
        name, pd.DataFrame({key: [value] for key, value in attributes.items()}, [1], dtype=object)
    )


def check_attributes(
    origin: InputLocation,
    typed: Mapping[str, object],
    uses: Sequence[AttributeUse],
    in_file: Attributes | None = None,
) -> None:
    """Catch an attribute or a value that nothing depends on: a safety measure that would not count."""
    for name, value in typed.items():
        if name == PERIOD:
            raise (origin / name).error("this name stands for the period of the day or year. Choose another.")
        own = [use.labels for use in uses if use.by == name]
        if not own:
            known = sorted({use.by for use in uses} - {PERIOD})
            cure = suggestion(name, known) if known else _UNUSED
            raise (origin / name).error(
                "no rate, value or barrier here depends on this attribute. {cure}", cure=cure
            )
        label = as_label(value)
        listed = sorted({as_stored(text, [label]) for labels in own for text in labels or ()})
        stored = in_file.labels(name) if in_file and name in in_file.table else ()
        # "Not here" needs no entry of its own, unless it is listed in other words.
        is_negative = label in NEGATIVES and not NEGATIVES & set(listed)
        if None not in own and not is_negative and label not in (*listed, *stored):
            (origin / name).warn(
                "no `values` or `where` lists '{label}', so it takes the default, or has no barrier. {cure}",
                label=label,
                cure=suggestion(label, listed),
            )
