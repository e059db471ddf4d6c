"""What an effect model is given besides its own keys."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from qra.core.model_info import ModelsUsed
from qra.effects.atmosphere import Atmosphere
from qra.effects.substance import Substance
from qra.effects.vulnerability import Vulnerability

Result = TypeVar("Result")


class DefaultsLog(Protocol):
    """The shipped assumptions, and the list of those that a study's results rest on."""

    def take(self, group: str, key: str) -> Any: ...

    def note(self, what: str, value: Any, source: str, status: str) -> None: ...

    def note_models(self, used: ModelsUsed, /) -> None: ...


@dataclass(frozen=True, eq=False)
class EffectContext:
    """The study around one effect, in one weather class."""

    atmosphere: Atmosphere
    vulnerability: Vulnerability
    defaults: DefaultsLog
    substance: Callable[[str], Substance]  # by name, with the study's changes
    warn_of_water: Callable[[], None]  # for a cloud over water, if the roughness is that of land
    shared_results: dict[tuple[Any, ...], Any]

    def once(self, function: Callable[..., Result], *arguments: Any, **options: Any) -> Result:
        """Call a function once in a study: many effects share a release, and some a cloud."""
        call = (function, *arguments, *options.items())
        if call not in self.shared_results:
            self.shared_results[call] = function(*arguments, **options)
        return self.shared_results[call]
