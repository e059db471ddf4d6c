"""Orders of the variables. The size of a diagram depends on them, and no one rule suits all trees."""

from collections.abc import Callable, Sequence

from qra.frequency.logic.formula import Formula, Gate, parts
from qra.frequency.logic.simplifying import uses

Order = tuple[str, ...]


def written_order(roots: Sequence[Formula]) -> Order:
    return tuple(part for part in parts(roots) if isinstance(part, str))


def candidate_orders(roots: Sequence[Formula]) -> list[Order]:
    """Depth-first walks, which keep related variables together, with a gate's inputs in several ranks.

    The one that is most often best comes first.
    """
    counts = uses(roots)
    leaves: dict[Formula, float] = {}  # as if nothing were shared; a float, since it can double at each gate
    for part in parts(roots):
        leaves[part] = sum(leaves[one] for one in part.inputs) if isinstance(part, Gate) else 1.0

    def largest_first(part: Formula) -> tuple[float, ...]:
        return (-leaves[part], -counts[part])

    def smallest_gates_first(part: Formula) -> tuple[float, ...]:
        return (leaves[part] == 1, leaves[part], -counts[part])

    def most_shared_first(part: Formula) -> tuple[float, ...]:
        return (-counts[part], -leaves[part])

    def smallest_first(part: Formula) -> tuple[float, ...]:
        return (leaves[part], -counts[part])  # the one that is linear on a long chain of gates

    ranks = (largest_first, smallest_gates_first, most_shared_first, smallest_first)
    return list(dict.fromkeys(_walk(roots, rank) for rank in ranks))


def _walk(roots: Sequence[Formula], rank: Callable[[Formula], tuple[float, ...]]) -> Order:
    seen: dict[Formula, None] = {}
    waiting = sorted(roots, key=rank)[::-1]
    while waiting:
        part = waiting.pop()
        if part not in seen:
            seen[part] = None
            if isinstance(part, Gate):
                waiting.extend(sorted(part.inputs, key=rank)[::-1])
    return tuple(part for part in seen if isinstance(part, str))
