"""The substances that ship with qra, each property with its source and status.

Only the names in `__all__` are public, and they are loaded on first use. The other modules read the
cargoes, rates and defaults of `data/` for a study.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qra.library.substances import list_substances, substance, substance_properties

# None of these may be the name of a module of this package: importing that module would replace it.
__all__ = ["list_substances", "substance", "substance_properties"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from qra.library import substances

    return getattr(substances, name)


def __dir__() -> list[str]:
    return list(__all__)
