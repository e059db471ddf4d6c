"""The option that chooses the language of a command: of its reports, and of what it prints."""

from contextlib import ExitStack
from typing import Annotated

import typer

from qra.core.language import use_language


def _use_until_the_end(context: typer.Context, name: str) -> str:
    """`main` lends a stack that outlasts the command, so that it prints an error in this language too."""
    root = context.find_root()
    enter = root.obj.enter_context if isinstance(root.obj, ExitStack) else root.with_resource
    enter(use_language(name))
    return name


Language = Annotated[
    str,
    typer.Option(
        "--lang",
        metavar="en|fr",
        callback=_use_until_the_end,
        is_eager=True,
        help="The language of reports and messages.",
    ),
]
