"""The public probits, for heat and for a toxic load."""

from numpy.typing import ArrayLike

from qra.core.arrays import Floats
from qra.effects.api.defaults import default_probit
from qra.effects.api.inputs import check_substance, require_toxic_probit
from qra.effects.api.results import plain
from qra.effects.arguments import as_array, broadcast
from qra.effects.substance import Substance


def heat_lethality(heat_flux_w_m2: ArrayLike, exposure_s: ArrayLike) -> Floats | float:
    """The share of unprotected people that a steady heat flux kills, by a study's default probit.

    This is the probit alone. `Fire.lethality` also limits the exposure, and counts the flame as fatal.

    Parameters
    ----------
    heat_flux_w_m2 : array_like
        From 0 to 1e7 W/m².
    exposure_s : array_like
        From 0 to 86,400 s. A study counts 20 s at most.

    Returns
    -------
    float or ndarray
        From 0 to 1. As in a study, a share under 0.01 counts as 0.

    References
    ----------
    Y = −36.38 + 2.56·ln(q^(4/3)·t): Purple Book (CPR 18E), chapter 5; second-hand.
    """
    flux_w_m2, time_s = broadcast(
        heat_flux_w_m2=as_array("heat_flux_w_m2", heat_flux_w_m2, 0, 1e7),
        exposure_s=as_array("exposure_s", exposure_s, 0, 86_400),
    )
    return plain(default_probit("heat").lethality(flux_w_m2, time_s))


def toxic_lethality(
    substance: Substance, concentration_kg_m3: ArrayLike, exposure_s: ArrayLike
) -> Floats | float:
    """The share of people that a steady concentration kills, by the substance's probit.

    Parameters
    ----------
    substance : Substance
        One that has a toxic probit, from `qra.library.substance`.
    concentration_kg_m3 : array_like
        From 0 to 10 kg/m³. A mg/m³ is 1e-6 kg/m³.
    exposure_s : array_like
        From 0 to 86,400 s. A study counts 1,800 s at most.

    Returns
    -------
    float or ndarray
        From 0 to 1. As in a study, a share under 0.01 counts as 0.

    References
    ----------
    `qra.library.substance_properties` gives each probit's source and status. Most are from the Purple Book
    (CPR 18E, 1999), second-hand, and RIVM has revised many since.
    """
    probit = require_toxic_probit(check_substance(substance))
    kg_m3, time_s = broadcast(
        concentration_kg_m3=as_array("concentration_kg_m3", concentration_kg_m3, 0, 10),
        exposure_s=as_array("exposure_s", exposure_s, 0, 86_400),
    )
    return plain(probit.lethality(1e6 * kg_m3, time_s / 60))
