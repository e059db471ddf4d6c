"""The `qra cache` command, and the options that say how a run computes."""

from typing import Annotated

import typer

from qra.core.language import say

NoCache = Annotated[
    bool, typer.Option("--no-cache", help="Neither read nor write the cache of consequences.")
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Compute on a local Dask cluster of N processes.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute on a Dask cluster, such as tcp://HOST:8786.")
]


def cache(clear: Annotated[bool, typer.Option("--clear", help="Remove all its entries.")] = False) -> None:
    """Show or clear the cache of consequences."""
    from qra.io.storage.cache import Cache

    found = Cache.for_user()
    if clear:
        found.clear()
    print(
        say(
            "{folder}: {count} tile(s), {size_mb:,.0f} MB of {limit_mb:,.0f} MB.",
            folder=found.folder,
            count=len(found.entries()),
            size_mb=found.size_mb(),
            limit_mb=found.limit_mb,
        )
    )
