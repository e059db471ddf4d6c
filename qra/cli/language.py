"""The option that chooses the language of a report."""

from typing import Annotated

import typer

from qra.core.language import check_language

Language = Annotated[
    str, typer.Option("--lang", metavar="en|fr", callback=check_language, help="The report's language.")
]
