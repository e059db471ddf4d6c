"""From `model: imported` to footprints."""

from collections.abc import Callable

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.effects.footprint import Effect, Footprint
from qra.effects.imported.files import read_field
from qra.effects.imported.footprints import imported_footprint
from qra.effects.models.releases import COMBUSTION_PROPERTIES
from qra.effects.probit import Probit
from qra.effects.vulnerability import Lethalities, toxic_response
from qra.io.document import InputLocation, Key
from qra.schema.effects import ImportedSection
from qra.schema.validation import exactly_one, forbid, require
from qra.study.effects.physics import Physics, mg_m3_per_ppm
from qra.study.effects.typed import by_weather, check_probit_unit
from qra.study.plausibility import warn_of_intensity


def build_imported_effect(name: str, section: ImportedSection, physics: Physics) -> Effect:
    document, key = physics.document, ("effects", name)
    with document.at(*key):
        exactly_one(section, "file", "by_weather")
    lethality = _lethality(InputLocation(document, key), section, physics)

    def read(at: Key, text: str) -> Footprint:
        origin = InputLocation(document, at)
        with origin.located():
            field = read_field(document.path_to(text), section.quantity, origin.warn)
            warn_of_intensity(document, key, section.quantity, float(field.values.max()))
            return imported_footprint(field, lethality, origin.warn)

    if section.by_weather is None:
        return {None: read((*key, "file"), str(section.file))}
    return by_weather(document, key, section.by_weather, physics.weather.rose, read)


def _lethality(
    origin: InputLocation, section: ImportedSection, physics: Physics
) -> Callable[[Floats], Lethalities]:
    document, key, quantity, vulnerability = (
        origin.document,
        origin.key,
        section.quantity,
        physics.vulnerability,
    )
    if quantity == "lethality":
        forbid(document, key, section, ("exposure_s", "substance", "probit"), Message("a lethality"))
        factor = 1.0 if section.indoor_factor is None else section.indoor_factor
        return lambda share: Lethalities(share, factor * share, share)
    reason = Message("{quantity}, whose rules are under `vulnerability`", quantity=quantity)
    forbid(document, key, section, ("indoor_factor",), reason)
    probit = Probit(section.probit.a, section.probit.b, section.probit.n) if section.probit else None
    if section.probit:
        check_probit_unit(document, (*key, "probit"), section.probit, quantity)
    if quantity == "overpressure_kpa":
        forbid(document, key, section, ("exposure_s", "substance"), quantity)
        response = vulnerability.to_blast(probit)
        return lambda kpa: response.shares(1000 * kpa)
    require(document, key, section, ("exposure_s",), quantity)
    exposure_s = section.exposure_s or 0.0
    longest_s = vulnerability.value(
        "heat" if quantity == "heat_flux_kw_m2" else "toxic", "longest_exposure_s"
    )
    if exposure_s > longest_s:
        (origin / "exposure_s").warn(
            "only {longest_s:g} s count: see `longest_exposure_s` under `vulnerability`.", longest_s=longest_s
        )
    if quantity == "heat_flux_kw_m2":
        forbid(document, key, section, ("substance",), quantity)
        response = vulnerability.to_heat(exposure_s, probit)
        return lambda kw_m2: response.shares(1000 * kw_m2)
    with origin.located():
        exactly_one(section, "substance", "probit")
    factor = 1.0
    if probit is None:
        with (origin / "substance").located():
            substance = physics.substance(str(section.substance), COMBUSTION_PROPERTIES)
        if (probit := substance.toxic_probit) is None:
            raise (origin / "substance").error(
                "{name} has no toxic probit. Give `probit` in its place.", name=substance.name
            )
        if quantity == "concentration_ppm":
            factor = mg_m3_per_ppm(substance.molar_mass_kg_mol, physics.weather.temperature_k)
    factor *= (min(exposure_s, longest_s) / 60) ** (1 / probit.n)
    response = toxic_response(probit, vulnerability.value("toxic", "indoor_factor"))
    return lambda concentration: response.shares(np.multiply(factor, concentration))
