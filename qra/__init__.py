"""Quantitative risk of dangerous-goods transport.

The names in `__all__` are the public API. Every module below is internal, and may change.
"""

from qra.api import Results, analyse_bowties, analyse_effect, analyse_trees, check, find_routes, init, run
from qra.core.errors import QraError, QraWarning
from qra.version import __version__

__all__ = [
    "QraError",
    "QraWarning",
    "Results",
    "__version__",
    "analyse_bowties",
    "analyse_effect",
    "analyse_trees",
    "check",
    "find_routes",
    "init",
    "run",
]
