"""Everything that can be checked of a study before any risk is computed."""

from pathlib import Path

from qra.analysis.confidence.uncertainty import find_parameters
from qra.analysis.variants.load import load_variants
from qra.study.load import LoadedStudy, load_study


def check_study(path: Path) -> LoadedStudy:
    study = load_study(path)
    find_parameters(study)
    load_variants(study)
    return study
