"""Everything that can be checked of a study before any risk is computed."""

from pathlib import Path

from qra.analysis.confidence.uncertainty import find_parameters
from qra.analysis.variants.load import load_variants
from qra.io.document import Document
from qra.study.load import LoadedStudy, load_study


def check_study(study: Path | Document) -> LoadedStudy:
    loaded = load_study(study)
    find_parameters(loaded)
    load_variants(loaded)
    return loaded
