"""Naming and writing the drawings and exports of bow-ties."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qra.core.errors import QraError
from qra.core.messages import located
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.report.export.open_psa import ADVICE, export_open_psa
from qra.report.export.single_files import XML_MARK, write_files
from qra.report.plots.bowtie import draw_bowtie


def write_bowtie_files(
    cases: Sequence[Case],
    analyses: Sequence[Mapping[str, Any]],
    svg: Path | None,
    open_psa: Path | None,
    warnings: list[str],
) -> list[Path]:
    """With several cases, each file's name ends in its own case. Adds to `warnings`."""
    texts: dict[Path, str] = {}
    for case, analysis, ending in zip(cases, analyses, _endings(cases), strict=True):
        if svg is not None:
            texts[_path(svg, ending, ".svg")] = draw_bowtie(case.compiled.bowtie, analysis)
        if open_psa is not None:
            path = _path(open_psa, ending, ".xml")
            texts[path], frequent = export_open_psa(case)
            if frequent:
                warnings.append(
                    located(path, "with causes this frequent, a one-year mission understates results.")
                    + " "
                    + ADVICE
                )
    write_files({path: (text + XML_MARK).encode() for path, text in texts.items()})
    return list(texts)


def _path(path: Path, ending: str, suffix: str) -> Path:
    if path.suffix.lower() != suffix:
        raise QraError(
            "{path} does not end in {suffix}. Name a file such as bowtie{suffix}.", path=path, suffix=suffix
        )
    return path.with_stem(path.stem + ending)


def _endings(cases: Sequence[Case]) -> list[str]:
    if len(cases) == 1:
        return [""]
    endings: list[str] = []
    for case in cases:
        words = re.findall(r"\w+", f"{case.compiled.bowtie.name} {case.used_by or ''}")
        ending = stem = "-" + "-".join(words)[:60]
        count = 1
        while ending.casefold() in map(str.casefold, endings):
            count += 1
            ending = f"{stem}-{count}"
        endings.append(ending)
    return endings
