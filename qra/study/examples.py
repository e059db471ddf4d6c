"""Writing a study to start from."""

import shutil
from pathlib import Path

from qra.core.bundled import bundled
from qra.core.errors import QraError, suggestion
from qra.core.messages import listing


def write_example(target: Path, example: str) -> Path:
    """Copy an example into a folder, or to a `.yaml` path, and return the study's path."""
    examples = {path.parent.name: path.parent for path in sorted(bundled("examples").glob("*/study.yaml"))}
    if example not in examples:
        raise QraError(
            "there is no example '{example}'. {cure}", example=example, cure=suggestion(example, examples)
        )
    study = target if target.suffix.lower() in (".yaml", ".yml") else target / "study.yaml"
    copies = {
        origin: study if origin.name == "study.yaml" else study.parent / origin.name
        for origin in sorted(examples[example].iterdir())
        if origin.is_file() and origin.suffix != ".py"
    }
    try:
        if taken := [path for path in copies.values() if path.exists()]:
            raise QraError("{names} would be overwritten. Name another folder.", names=listing(taken))
        study.parent.mkdir(parents=True, exist_ok=True)
        for origin, destination in copies.items():
            shutil.copyfile(origin, destination)
    except OSError as error:
        raise QraError(
            "{path} cannot be written ({reason}). Name another folder.", path=study, reason=error.strerror
        ) from None
    return study
