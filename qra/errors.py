"""The error that users see, and help in wording it."""

import difflib
from collections.abc import Iterable


class QraError(Exception):
    """Bad input, or results that cannot be written. The message names the place and the cure."""


class QraWarning(UserWarning):
    """Something in a study that can be computed, but that its author should look at."""


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, with a count of those left out."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return (", ".join(texts[:most]) or "none") + more


def suggestion(given: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = [str(name) for name in known]
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(str(given).casefold(), folded, n=1, cutoff=0.7)
    if near:
        return f"Did you mean '{folded[near[0]]}'?"
    return f"Choose from: {listing(names, 20)}." if names else "None is defined."
