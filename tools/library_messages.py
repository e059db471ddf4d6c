"""The texts of data/ that a report or a message can show."""

from collections.abc import Iterator

from tools.messages import Text


def library_texts() -> Iterator[Text]:
    yield from ()
