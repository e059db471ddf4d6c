"""The air, and the checks of what the public functions are given."""

from dataclasses import KW_ONLY, dataclass, field

from qra.core.errors import QraError
from qra.effects import atmosphere as air
from qra.effects.api.results import Release
from qra.effects.arguments import as_number, require_choice
from qra.effects.dispersion.passive import CROSSWIND
from qra.effects.probit import Probit
from qra.effects.substance import Substance

COLDEST_AIR_K = 183.15


# What can be given at all, in SI units, much as in a study. A model's range is narrower, and gives a notice.
_BOUNDS = {
    "wind_speed_m_s": (0, 60),
    "relative_humidity": (0, 1),
    "roughness_m": (1e-6, 10),
    "mass_kg": (1e-3, 1e9),
    "rate_kg_s": (1e-6, 1e6),
    "duration_s": (0.1, 1e7),
    "hole_diameter_m": (5e-4, 5),
    "discharge_coefficient": (0.1, 1),
    "temperature_k": (3, 873.15),
    "pressure_pa": (1e5, 2e8),
    "burst_pressure_pa": (1e5, 2e8),
    "liquid_head_m": (0, 100),
    "height_m": (0, 300),
    "diameter_m": (0.1, 2000),
    "bund_area_m2": (0.1, 3e6),
    "tnt_kg": (1e-3, 1e8),
    "energy_j": (1e3, 1e17),
}


@dataclass(frozen=True)
class Atmosphere(air.Atmosphere):
    """The air near the ground, such as `Atmosphere("F", 1.5, roughness_m=0.03)`.

    The defaults are those of a study. Each parameter is also an attribute.

    Parameters
    ----------
    stability : str
        Pasquill's class, from "A" (very unstable) to "F" (stable).
    wind_speed_m_s : float
        At 10 m, from 0 to 60. Dispersion needs a wind, and gives a notice outside 1 to 20 m/s.
    temperature_k : float
        From 183.15 to 333.15 K, which is −90 to 60 °C.
    relative_humidity : float
        A share from 0 to 1, not a percentage.
    roughness_m : float
        The ground's roughness length. The default suits suburbs: a dense cloud goes two or three times as
        far over open fields or water. Dispersion gives a notice outside 0.0001 to 1.5 m.

    References
    ----------
    Wind profile: Monin-Obukhov similarity, with Obukhov lengths after Pasquill (1974); unverified.
    Defaults: the Purple Book (CPR 18E) and the Dutch transport guide (HART); unverified.
    """

    stability: str
    wind_speed_m_s: float
    _: KW_ONLY
    temperature_k: float = 282.15
    relative_humidity: float = 0.83
    roughness_m: float = 0.3
    pressure_pa: float = field(default=air.STANDARD_PRESSURE_PA, init=False, repr=False)
    inverse_obukhov_per_m: float | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        require_choice("stability", self.stability, CROSSWIND)
        kelvin = as_number("temperature_k", self.temperature_k, COLDEST_AIR_K, 333.15)
        object.__setattr__(self, "temperature_k", kelvin)
        for name in ("wind_speed_m_s", "relative_humidity", "roughness_m"):
            object.__setattr__(self, name, check_number(name, getattr(self, name)))


def check_number(name: str, value: object) -> float:
    return as_number(name, value, *_BOUNDS[name])


def check_numbers(**values: object) -> dict[str, float]:
    """Those that are given."""
    return {name: check_number(name, value) for name, value in values.items() if value is not None}


def check_substance(substance: Substance) -> Substance:
    if not isinstance(substance, Substance):
        name = substance if isinstance(substance, str) else "propane"
        raise QraError(
            "substance is not a Substance. Get one with `qra.library.substance({name!r})`.", name=name
        )
    return substance


def check_atmosphere(atmosphere: Atmosphere) -> Atmosphere:
    if not isinstance(atmosphere, Atmosphere):
        raise QraError('atmosphere is not an Atmosphere. Make one, such as `qra.effects.Atmosphere("D", 5)`.')
    return atmosphere


def check_inputs(substance: Substance, atmosphere: Atmosphere) -> None:
    check_substance(substance)
    check_atmosphere(atmosphere)


def check_release(release: Release) -> Release:
    if not isinstance(release, Release):
        raise QraError("release is not a Release. Make one with `qra.effects.release`.")
    return release


def require_toxic_probit(substance: Substance) -> Probit:
    if substance.toxic_probit is None:
        raise QraError(
            "{name} has no toxic probit. `qra.library.list_substances()` shows those that have one.",
            name=substance.name,
        )
    return substance.toxic_probit
