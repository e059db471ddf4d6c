"""What every effect model ends in, and all that the risk calculation knows of it."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from qra.core.arrays import Floats


class Arcs(NamedTuple):
    """Lethality along circles around the accident, constant over each arc.

    Angles run from −π to π, clockwise from downwind.
    """

    edges_rad: Floats  # (circles, arcs + 1)
    outdoors: Floats  # (circles, arcs)
    indoors: Floats
    individual: Floats  # for individual risk: outdoors, and with no protection from clothes


class Footprint(Protocol):
    """Lethality around one accident in one weather class."""

    @property
    def turns(self) -> bool:
        """Whether it depends on the wind's direction."""

    @property
    def reach_m(self) -> float:
        """The distance beyond which nobody dies."""

    @property
    def steps_m(self) -> Floats:
        """Distances at which lethality jumps."""

    @property
    def tips_m(self) -> Floats:
        """Distances at which a zone starts or ends in a point."""

    def arcs(self, radii_m: Floats) -> Arcs: ...


# Weather class to footprint. The single key None stands for any weather.
Effect = Mapping[str | None, Footprint]
