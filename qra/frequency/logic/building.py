"""Turning formulas into the nodes of a decision diagram, with oxidd."""

import threading
from array import array
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future

import numpy as np
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from qra.core.arrays import Integers
from qra.core.errors import QraError
from qra.frequency.logic.formula import Formula, Gate, parts
from qra.frequency.logic.preprocessing import Order, candidate_orders, simplified, written_order

FALSE, TRUE = 0, 1
MAX_NODE_LIMIT = 1_000_000_000  # nodes are numbered in 32 bits
Nodes = tuple[Order, Integers, Integers, Integers, Integers]  # variables, level, low, high, roots

_SMALL_NODES, _SMALL_VARIABLES = 1 << 15, 1000
_QUICK_TRIAL_NODES, _LONG_TRIAL_NODES = 1 << 17, 1 << 22
_STACK_BYTES_PER_VARIABLE = 512  # oxidd takes about 100
_RUN_LENGTH = 64
_OPERATIONS = {"and": BCDDFunction.__and__, "or": BCDDFunction.__or__, "xor": BCDDFunction.__xor__}
_kept = threading.local()
_stack_size_lock = threading.Lock()


def build_nodes(roots: Sequence[Formula], node_limit: int) -> Nodes:
    """The nodes of the roots' diagram. False and true come first, and the others in no order."""
    check_node_limit(node_limit)
    variables = written_order(roots)
    if len(variables) > _SMALL_VARIABLES:
        return _with_deep_stack(lambda: _search(roots, node_limit), len(variables))
    small = _build_small(roots, variables) if node_limit >= _SMALL_NODES else None
    return small or _search(roots, node_limit)


def check_node_limit(node_limit: int) -> None:
    if not 1 <= node_limit <= MAX_NODE_LIMIT:
        raise QraError(
            "the node limit is {given:,}. Give one from 1 to {limit:,}.",
            given=node_limit,
            limit=MAX_NODE_LIMIT,
        )


def _build_small(roots: Sequence[Formula], variables: Order) -> Nodes | None:
    """Most problems are solved as written, in less time than it takes to simplify them."""
    # The manager is used again, because one that is dropped just after it is made can leave a thread behind.
    manager = vars(_kept).pop("manager", None) or _new_manager(_SMALL_NODES)
    manager.gc()
    functions = _Attempt(manager, variables).build(roots)
    if functions is None:
        return None
    _kept.manager = manager
    return _arrays(manager, variables, functions)


def _search(roots: Sequence[Formula], node_limit: int) -> Nodes:
    roots = simplified(roots)
    progress = dict.fromkeys(candidate_orders(roots), 0)
    for variables, capacity in _trials(progress, node_limit):
        attempt = _Attempt(_new_manager(capacity), variables)
        if (functions := attempt.build(roots)) is not None:
            return _arrays(attempt.manager, variables, functions)
        progress[variables] = attempt.gates_built
        del attempt  # before the next takes its memory
    raise QraError(
        "the exact calculation needs more than {node_limit:,} nodes. Split the tree into independent parts, "
        "or raise the node limit if there is memory for it.",
        node_limit=node_limit,
    )


def _trials(progress: dict[Order, int], node_limit: int) -> Iterator[tuple[Order, int]]:
    """The orders to try, each with its allowance of nodes. `progress` counts the gates that each built."""
    first, *others = progress
    planned = [
        *((order, _QUICK_TRIAL_NODES) for order in progress),
        (first, _LONG_TRIAL_NODES),
        *((order, _LONG_TRIAL_NODES // 4) for order in others),
    ]
    trials = dict.fromkeys((order, min(nodes, node_limit)) for order, nodes in planned)
    yield from trials
    if (last := (max(progress, key=progress.__getitem__), node_limit)) not in trials:
        yield last


def _new_manager(capacity: int) -> BCDDManager:
    # With a cache of a thirtieth of the nodes, a build was seen to take 25 times as long.
    return BCDDManager(capacity, max(capacity // 3, 1 << 10), 1)


def _with_deep_stack(work: Callable[[], Nodes], variable_count: int) -> Nodes:
    """oxidd recurses once for each variable, and a stack that overflows kills the process."""
    outcome: Future[Nodes] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)  # so that Ctrl-C need not wait for it
    with _stack_size_lock:
        usual = threading.stack_size((8 + (variable_count * _STACK_BYTES_PER_VARIABLE >> 20)) << 20)
        try:
            thread.start()
        finally:
            threading.stack_size(usual)
    thread.join()
    return outcome.result()


class _Attempt:
    """A build in one order of the variables."""

    def __init__(self, manager: BCDDManager, variables: Order) -> None:
        self.manager, self.variables, self.gates_built = manager, variables, 0
        # Every partial result is held. The limit then bounds the work as well as memory, and whether it is
        # reached does not depend on when oxidd's collector runs.
        self._held: list[BCDDFunction] = []

    def build(self, roots: Sequence[Formula]) -> list[BCDDFunction] | None:
        """The function of each root, or None if the manager fills up."""
        manager = self.manager
        manager.add_vars(max(0, len(self.variables) - manager.num_vars()))
        made: dict[Formula, BCDDFunction] = {False: manager.false(), True: manager.true()}
        try:
            made.update((name, manager.var(index)) for index, name in enumerate(self.variables))
            for part in parts(roots):
                if isinstance(part, Gate):
                    made[part] = self._gate(part, [made[operand] for operand in part.inputs])
                    self.gates_built += 1
        except DDMemoryError:
            return None
        return [made[root] for root in roots]

    def _gate(self, gate: Gate, inputs: list[BCDDFunction]) -> BCDDFunction:
        if gate.kind == "not":
            return ~inputs[0]
        inputs.sort(key=lambda operand: -(operand.node_level() or 0))  # adding on top is cheaper than below
        if gate.kind == "atleast":
            return self._vote(gate.least, inputs)
        while len(inputs) > 1:  # in runs, or a wide gate would rebuild its growing result at each input
            runs = [inputs[start : start + _RUN_LENGTH] for start in range(0, len(inputs), _RUN_LENGTH)]
            inputs = []
            for result, *others in runs:
                for operand in others:
                    self._held.append(result := _OPERATIONS[gate.kind](result, operand))
                inputs.append(result)
        return inputs[0]

    def _vote(self, least: int, inputs: list[BCDDFunction]) -> BCDDFunction:
        reached = [self.manager.true()] + [self.manager.false()] * least  # at least 0, 1... of those seen
        for seen, operand in enumerate(inputs, 1):
            hopeless = max(0, least - (len(inputs) - seen) - 1)  # the inputs left cannot make up for so few
            for count in range(min(least, seen), hopeless, -1):
                reached[count] = operand.ite(reached[count - 1], reached[count])
                self._held.append(reached[count])
        return reached[least]


def _arrays(manager: BCDDManager, variables: Order, roots: list[BCDDFunction]) -> Nodes:
    """oxidd marks negation on edges. Here a function and its negation are two nodes, so that no
    probability is ever taken from 1."""
    functions = list(dict.fromkeys([manager.false(), manager.true(), *roots]))
    number = {function: index for index, function in enumerate(functions)}
    level, children = array("i", [len(variables)] * 2), array("i", [FALSE, FALSE, TRUE, TRUE])
    for function in functions:  # which grows as nodes are found
        if (branches := function.cofactors()) is not None:
            level.append(function.node_level() or 0)
            for branch in branches:
                children.append(index := number.setdefault(branch, len(functions)))
                if index == len(functions):
                    functions.append(branch)
    high, low = np.asarray(children).reshape(-1, 2).T
    return variables, np.asarray(level), low, high, np.array([number[root] for root in roots], np.int32)
