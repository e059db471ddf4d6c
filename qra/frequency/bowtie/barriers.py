"""The credit that a barrier earns.

The criteria, the rule for chains and the ceilings are those of the APR/AQR method document
(section III.3 and annex 3), which draws on INERIS Ω 10 and Ω 20 and the circular of 10 May 2010.
"""

from collections.abc import Sequence

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.messages import Message, Term, join, listing
from qra.frequency.bowtie.model import Barrier, Kind
from qra.frequency.bowtie.values import Places

CRITERIA = tuple(
    map(Term, ("effectiveness", "response time", "testability", "maintainability", "independence"))
)
CEILINGS = {"passive": 2, "active": 1, "human": 1}  # confidence levels
REINFORCED_CEILING = 2
REINFORCEMENTS = {"active": ("redundant", "independent_of_control"), "human": ("second_person",)}


def chain_failure_probability(rated: Sequence[Floats], measured: Sequence[Floats]) -> Floats:
    """Parts `rated` by a level or a factor count as the weakest. Those with a probability are in series."""
    failure = np.zeros((1, 1))
    for part in rated:
        failure = np.maximum(failure, part)
    for part in measured:
        failure = failure + (1 - failure) * part
    return np.minimum(failure, 1)


def _ceiling(kind: Kind, reinforced: frozenset[str]) -> int:
    return REINFORCED_CEILING if reinforced & set(REINFORCEMENTS.get(kind, ())) else CEILINGS[kind]


def credit(barrier: Barrier, places: Places) -> tuple[Floats, Booleans, list[str]]:
    """A barrier's probability of failure on demand (1 where it is absent), where it is, and remarks."""
    present = places.matches(barrier.origin / "where", barrier.where, Message("the barrier is absent"))
    rated, measured = [], []
    for link in barrier.links:
        value = places.resolve(link.value, present)
        if link.form == "failure_probability":
            measured.append(value)
        else:
            rated.append(10.0**-value if link.form == "confidence_level" else 1 / value)
    failure = chain_failure_probability(rated, measured)
    remarks: list[str] = []
    kind = min((link.kind for link in barrier.links), key=lambda kind: _ceiling(kind, barrier.reinforced))
    level = _ceiling(kind, barrier.reinforced)
    if unmet := [name for name in CRITERIA if name not in barrier.meets]:
        failure = np.ones((1, 1))
        remarks.append(Message("no credit: it does not meet {names}", names=listing(unmet)))
        (barrier.origin / "meets").warn(
            "this barrier earns no credit, since it does not meet {names}. It always fails here, so nothing "
            "follows from its working.",
            names=listing(unmet),
        )
    elif (present & (failure < 10.0**-level * (1 - 1e-9))).any():
        if why := barrier.justification:
            remarks.append(Message("above its ceiling of NC{level}: {why}", level=level, why=why))
        else:
            failure = np.maximum(failure, 10.0**-level)
            remarks.append(Message("held at its ceiling of NC{level}", level=level))
            ways = [f"`{way}: true`" for way in REINFORCEMENTS.get(kind, ()) if level < REINFORCED_CEILING]
            barrier.origin.warn(
                "this barrier is held at the ceiling for {kind} ones: NC{level}, a failure probability of "
                "{probability:g}. For more credit, state {ways}.",
                kind=Term(kind, "barriers"),
                level=level,
                probability=10.0**-level,
                ways=join(Message(" or "), [*ways, Message("a `justification`")]),
            )
    return np.where(present, failure, 1.0), present, remarks
