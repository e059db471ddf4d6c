"""The physics of fires, blasts and clouds, as functions of arrays in SI units.

    air = qra.effects.Atmosphere("D", 5)
    ball = qra.effects.fireball(qra.library.substance("propane"), 20_000, air, burst_pressure_pa=2e6)
    ball.heat_flux_w_m2([100, 200, 400])

Only the names in `__all__` are public, and they are loaded on first use. docs/physics-api.md has examples.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qra.effects.api.blasts import multi_energy_explosion, tnt_explosion
    from qra.effects.api.clouds import flash_fire, toxic_cloud
    from qra.effects.api.fires import fireball, jet_fire, pool_fire
    from qra.effects.api.inputs import Atmosphere
    from qra.effects.api.lethality import heat_lethality, toxic_lethality
    from qra.effects.api.releases import release
    from qra.effects.api.results import Blast, Cloud, Fire, Release

# None of these may be the name of a module of this package: importing that module would replace it.
__all__ = [
    "Atmosphere",
    "Blast",
    "Cloud",
    "Fire",
    "Release",
    "fireball",
    "flash_fire",
    "heat_lethality",
    "jet_fire",
    "multi_energy_explosion",
    "pool_fire",
    "release",
    "tnt_explosion",
    "toxic_cloud",
    "toxic_lethality",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from qra.effects.api import blasts, clouds, fires, inputs, lethality, releases, results

    modules = (blasts, clouds, fires, inputs, lethality, releases, results)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return list(__all__)
