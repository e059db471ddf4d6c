"""The error that users see, and help in wording it."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Iterable
from typing import Any

from qra.core.messages import Message, listing


class QraError(Exception):
    """Bad input, or results that cannot be written. The message names the place and the cure."""

    def __init__(self, /, *arguments: object, **fields: Any) -> None:
        """Take a message, or a template and its fields. Other arguments are kept as any exception does."""
        if len(arguments) == 1 and isinstance(arguments[0], str):
            self.message = Message(arguments[0], **fields)
            arguments = (str(self.message),)
        else:
            self.message = Message(str(Exception(*arguments)))
        super().__init__(*arguments)


class QraWarning(UserWarning):
    """Something in a study that can be computed, but that its author should look at."""


def issue_warnings(messages: Iterable[str], stacklevel: int = 2) -> None:
    """Issue each as a `QraWarning`. `stacklevel` counts from the caller, as that of `warnings.warn` does."""
    for message in messages:
        warnings.warn(str(message), QraWarning, stacklevel=stacklevel + 1)


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02x}", text)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def nearest(given: str, known: Iterable[str], similarity: float = 0.7) -> str | None:
    """The known name most like `given`, letter case aside, if one is alike enough (from 0 to 1)."""
    folded = {_composed(name).casefold(): name for name in known}
    near = difflib.get_close_matches(_composed(given).casefold(), folded, n=1, cutoff=similarity)
    return folded[near[0]] if near else None


def suggestion(given: object, known: Iterable[object]) -> Message:
    """A sentence that offers the nearest known name, or else lists them."""
    names = [str(name) for name in known]
    if (near := nearest(str(given), names)) is not None:
        if near != given and _composed(near) == _composed(str(given)):
            return Message(
                "It looks like '{near}', but its accents are encoded another way. Copy one over the other.",
                near=near,
            )
        return Message("Did you mean '{near}'?", near=near)
    return (
        Message("Choose from: {names}.", names=listing(names, 20)) if names else Message("None is defined.")
    )
