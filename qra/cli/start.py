"""Starting quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def loading_libraries() -> Iterator[None]:
    """What is imported stays to the end: spare the collector from walking it, meanwhile and afterwards."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(20_000)  # loading compiled code and drawing make many objects and little garbage
        if was_enabled:
            gc.enable()
