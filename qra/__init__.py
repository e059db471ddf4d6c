"""Quantitative risk of dangerous-goods transport.

The names in `__all__` are the public API, with those of `qra.effects.__all__` and `qra.library.__all__`.
Every other module below is internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from qra.api.functions import analyse_bowties, analyse_effect, analyse_trees, check, find_routes, init, run
from qra.api.results import Results
from qra.core.errors import QraError, QraWarning
from qra.version import __version__

__all__ = [
    "Bowtie",
    "Cargo",
    "Effect",
    "Equipment",
    "Installation",
    "PopulationLayer",
    "QraError",
    "QraWarning",
    "Results",
    "Route",
    "Site",
    "Study",
    "Tunnel",
    "Variant",
    "Weather",
    "__version__",
    "analyse_bowties",
    "analyse_effect",
    "analyse_trees",
    "check",
    "effects",
    "find_routes",
    "init",
    "library",
    "run",
]

if TYPE_CHECKING:
    from qra import effects, library
    from qra.api.objects import (
        Bowtie,
        Cargo,
        Effect,
        Equipment,
        Installation,
        PopulationLayer,
        Route,
        Site,
        Study,
        Tunnel,
        Variant,
        Weather,
    )
else:

    def __getattr__(name: str) -> object:
        """Load the study's objects and the physics on first use, so that `import qra` is instant."""
        if name in ("effects", "library"):
            return import_module(f"qra.{name}")
        if name in __all__:
            return getattr(import_module("qra.api.objects"), name)
        raise AttributeError(f"module 'qra' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
