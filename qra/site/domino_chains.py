"""Chains of domino effects. One first accident sets off each target once at most, so loops end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Booleans, Floats

MAX_STATES = 4000


class Response(NamedTuple):
    """What one target does when it is struck: exclusive cases, whose chances sum to 1 or less."""

    strikes: Booleans  # (cases, targets)
    chances: Floats  # (cases, periods)


def follow(
    strikes: Booleans, spared: Booleans, frequency_per_year: Floats, responses: Sequence[Response]
) -> tuple[Floats, bool]:
    """How often each target is struck (targets, periods), and whether that is exact.

    Each first accident `strikes` some targets; those `spared` are its own equipment. Every state of every
    chain is followed. Past MAX_STATES, an even sample of the rarest stands for them.
    """
    count, exact, last_merged = len(responses), True, 0
    passes_on = np.array([len(response.strikes) > 0 for response in responses], bool)
    strikes = strikes & ~spared
    totals = strikes.T @ frequency_per_year
    # A state is the targets that are done with, then those that have yet to respond.
    states, weights = np.hstack([strikes | spared, strikes & passes_on]), frequency_per_year
    while (going := states[:, count:].any(1) & weights.any(1)).any():
        states, weights = states[going], weights[going]
        if len(states) > 2 * last_merged:
            states, weights = merged(states, weights)
            last_merged = min(len(states), MAX_STATES // 2)
        if len(states) > MAX_STATES:
            (states, weights), exact = _thinned(states, weights, MAX_STATES // 2), False
        target = int((weights.sum(1) @ states[:, count:]).argmax())
        response, waiting = responses[target], states[:, count + target].copy()
        states[:, count + target] = False
        new = (response.strikes & ~states[waiting, None, :count]).reshape(-1, count)
        more = (weights[waiting, None] * response.chances).reshape(len(new), -1)
        totals = totals + new.T @ more
        after = np.repeat(states[waiting], len(response.strikes), axis=0) | np.hstack([new, new & passes_on])
        weights[waiting] *= np.maximum(1 - response.chances.sum(0), 0)
        states, weights = np.vstack([states, after]), np.vstack([weights, more])
    return totals, exact


def together(responses: Sequence[Response]) -> Response:
    """Join the responses of phenomena: as exclusive, or as independent if their chances sum to over 1."""
    strikes, chances = merged(*map(np.concatenate, zip(*responses, strict=True)))
    if (chances.sum(0) > 1 + 1e-9).any():
        strikes, chances = np.zeros((1, strikes.shape[1]), bool), np.ones((1, chances.shape[1]))
        for response in responses:
            either = (strikes[:, None] | response.strikes).reshape(-1, strikes.shape[1])
            both = (chances[:, None] * response.chances).reshape(len(either), chances.shape[1])
            neither = chances * np.maximum(1 - response.chances.sum(0), 0)
            strikes, chances = merged(np.vstack([strikes, either]), np.vstack([neither, both]))
    some = strikes.any(1) & chances.any(1)
    return Response(strikes[some], chances[some])


def merged(rows: Booleans, weights: Floats) -> tuple[Booleans, Floats]:
    """Each distinct row, with the sum of its weights."""
    packed = np.ascontiguousarray(np.packbits(rows, axis=1))
    packed = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view(np.uint64)
    order = np.lexsort(packed.T)
    firsts = np.flatnonzero(np.append(True, (packed[order[1:]] != packed[order[:-1]]).any(1)))[: len(rows)]
    return rows[order[firsts]], np.add.reduceat(weights[order], firsts) if len(rows) else weights


def _thinned(states: Booleans, weights: Floats, count: int) -> tuple[Booleans, Floats]:
    """Fearnhead and Clifford's rule: the heavy states stay, and the light are sampled at one weight."""
    totals = weights.sum(1)
    rising = np.sort(totals)
    levels = rising.cumsum()[-count:] / np.arange(1, count + 1)
    level = levels[np.flatnonzero(levels >= rising[-count:])[-1]]
    chances = np.minimum(totals / level, 1)
    kept = np.diff(np.floor(np.append(0, chances.cumsum()) + 0.5)) > 0
    return states[kept], weights[kept] / chances[kept, None]
