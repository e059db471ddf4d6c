"""The `qra schema` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from qra.core.language import say


def schema(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file to write. Default: standard output.")
    ] = None,
) -> None:
    """Write the JSON Schema of a study, for completion and checks in an editor."""
    from qra.report.export.single_files import MARK, write_files
    from qra.study.reference.json_schema import study_schema

    text = json.dumps({"$comment": MARK} | study_schema(), indent=1)
    if out is None:
        print(text)
        return
    write_files({out: f"{text}\n".encode()})
    print(say("Wrote {path}. Start a study in the same folder with:", path=out))
    print(f"# yaml-language-server: $schema={out.name}")
