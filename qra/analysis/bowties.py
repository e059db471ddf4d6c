"""The cases that `qra bowtie` shows: the uses that a study makes of its bow-ties, or one by itself."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, Term, listing
from qra.frequency.bowtie.compiled_bowtie import Case, CompiledBowtie
from qra.frequency.bowtie.exposure import EXPOSURE_OF, UNIT_WORDS, Setting, is_along
from qra.frequency.bowtie.values import Places
from qra.io.document import Document, InputLocation, as_document
from qra.library.defaults import Defaults
from qra.schema.bowties import BowtieFileSection, ExposureSection
from qra.schema.study import StudySection
from qra.study.bowties.cases import one_place
from qra.study.bowties.depot_bowties import warn_of_mixed_sources
from qra.study.bowties.load import compile_bowtie
from qra.study.validation import validate

STUDY_ONLY_KEYS = set(StudySection.model_fields) - set(BowtieFileSection.model_fields)
# With no exposure, a bow-tie whose causes all have one of these units gives its results in that unit.
OWN_UNITS = ("per_accident", "per_vehicle_km", "per_km_year", "per_metre_year")


def load_cases(
    file: Path | Document, name: str | None, given: Mapping[str, object]
) -> tuple[list[Case], list[str]]:
    """The cases and the warnings. With attributes or exposures `given`, each bow-tie is evaluated alone."""
    document = as_document(file)
    path = document.path
    cases: list[Case] = []
    if isinstance(document.data, dict) and document.data.keys() & STUDY_ONLY_KEYS:
        bowties, cases = _read_study(document, alone=bool(given))
    else:
        section = validate(document, BowtieFileSection, Term("bow-tie or a study", "kind of file"))
        bowties = {path.stem: compile_bowtie(path.stem, InputLocation(document), section, None)}
        warn_of_mixed_sources([bowties[path.stem].bowtie])
    if name is not None:
        if name not in bowties:
            cure = suggestion(name, bowties)
            raise QraError("{path} has no bow-tie '{name}'. {cure}", path=path, name=name, cure=cure)
        bowties = {name: bowties[name]}
    known = set(ExposureSection.model_fields).union(*(item.bowtie.attributes for item in bowties.values()))
    for key in given.keys() - known:
        cure = suggestion(key, sorted(known))
        raise QraError("nothing in {path} depends on '{key}'. {cure}", path=path, key=key, cure=cure)
    chosen = []
    for compiled in bowties.values():
        chosen += [case for case in cases if case.compiled is compiled] or [case_alone(compiled, given)]
    return chosen, document.warnings


def _read_study(document: Document, alone: bool) -> tuple[dict[str, CompiledBowtie], list[Case]]:
    from qra.study.sources import read_accidents

    unread = document.copy()
    spec = validate(document, StudySection)
    cases = read_accidents(document, spec, Defaults()).cases
    if spec.sites and not alone:  # domino effects need the whole study
        from qra.study.load import load_study

        study = load_study(unread)
        document.warnings = study.document.warnings
        return cases.compiled_bowties | {
            case.compiled.bowtie.name: case.compiled for case in study.cases
        }, study.cases
    if not cases.compiled_bowties:
        raise document.error(
            ("bowties",), "this study has no bow-tie. For an example, run `qra init --example depot`."
        )
    return cases.compiled_bowties, [] if alone else cases.cases


def case_alone(compiled: CompiledBowtie, given: Mapping[str, object]) -> Case:
    bowtie = compiled.bowtie
    exposure = {
        key: _amount(key, value) for key, value in given.items() if key in ExposureSection.model_fields
    }
    attributes = {key: value for key, value in given.items() if key in bowtie.attributes}
    table, cure = one_place(Message("what was set"), attributes), Message("Give it with `--set NAME=VALUE`")
    places = Places(Message("this bow-tie by itself"), table, cure=cure)
    setting, unit = Setting(places, exposure=exposure), Term("per year")
    along = {cause.unit for cause in bowtie.causes.values() if is_along(cause)}
    if len(along) == 1 and (rate_unit := along.pop()) in OWN_UNITS:
        key, factor = EXPOSURE_OF[rate_unit]
        counts = (sum(map(is_along, compiled.causes_of(trigger))) for trigger in compiled.of_results.triggers)
        if all(count == 1 for count in counts) and key not in (*exposure, *bowtie.exposure):
            setting = replace(setting, along={str(key): np.full((1, 1), 1 / factor)})
            unit = UNIT_WORDS[rate_unit]
    numbers = compiled.numbers(setting)
    places.lookup_matches.warn()
    settings = [f"{key} = {value}" for key, value in (attributes | exposure).items()]
    case = Case(compiled, numbers, np.ones(1), detail=listing(settings) if settings else None, unit=unit)
    for effect, frequency in case.frequencies().items():
        if frequency.sum() > 1 + 1e-9:
            bowtie.origin.warn(
                "'{effect}' happens {count:.3g} times {unit}. Look for a lost minus sign, as in 1e5 for "
                "1e-5.",
                effect=effect,
                count=frequency.sum(),
                unit=unit,
            )
    return case


def _amount(key: str, value: object) -> float:
    try:
        if 0 <= (amount := float(str(value))) <= 1e12:
            return amount
    except ValueError:
        pass
    raise QraError("{key} cannot be '{value!s}'. Give a number of zero or more.", key=key, value=value)
