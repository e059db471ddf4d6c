"""The sensitivity studies and the uncertainty in summary.json."""

import math
from typing import Any

import numpy as np

from qra.analysis.confidence.sensitivity import Sensitivity
from qra.analysis.confidence.uncertainty import Spread, Uncertainty
from qra.core.arrays import Floats
from qra.decision.sampling import PERCENTILES, percentiles
from qra.frequency.bowtie.distributions import Distribution
from qra.report.text.confidence import factor_name, sensitivity_words
from qra.study.load import LoadedStudy


def summarise_sensitivity(study: Sensitivity) -> dict[str, Any]:
    return study.pair._asdict() | {
        "ratio": study.ratio,
        "verdict": study.verdict,
        "conclusion": sensitivity_words(study),
        "two_together": _finite(study.two_together),
        "factors": [
            {
                "name": factor_name(swing.factor),
                "kind": swing.factor.kind,
                "low": swing.factor.low,
                "high": swing.factor.high,
                "ratio_at_low": _finite(swing.at_low),
                "ratio_at_high": _finite(swing.at_high),
                "flips_at": swing.flips_at,
            }
            for swing in study.swings
        ],
    }


def summarise_uncertainty(found: Uncertainty, study: LoadedStudy) -> dict[str, Any]:
    names = _unique_names(found.parameters)

    def sobol(spread: Spread) -> dict[str, dict[str, float]]:
        indices = zip(
            names, spread.first_order.clip(0, 1).tolist(), spread.total.clip(0, 1).tolist(), strict=True
        )
        return {
            name: {"first_order": first, "total": total}
            for name, first, total in sorted(indices, key=lambda row: -row[2])
            if math.isfinite(first + total)
        }

    return {
        "draws": study.spec.uncertainty.draws,
        "seed": study.spec.uncertainty.seed,
        "parameters": {
            name: {"distribution": parameter.kind, "mean": parameter.mean}
            | _named(parameter.quantile(np.array(PERCENTILES) / 100))
            for name, parameter in zip(names, found.parameters, strict=True)
        },
        "results": {
            name: {
                "expected_deaths_per_year": {"mean": float(spread.draws.mean())}
                | _named(percentiles(spread.draws)),
                "sobol": sobol(spread),
            }
            for name, spread in found.expected.items()
        },
        "comparisons": [
            {
                "lower": lower,
                "higher": higher,
                "ratio": _named(percentiles(ratio.draws)),
                "probability_lower_is_safer": ratio.share_over_one,
                "sobol": sobol(ratio),
            }
            for (lower, higher), ratio in found.ratios.items()
        ],
    }


def _unique_names(parameters: list[Distribution]) -> list[str]:
    """Parameters that share a name are numbered."""
    names = [parameter.name for parameter in parameters]
    return [
        name if names.count(name) == 1 else f"{name} ({names[: index + 1].count(name)})"
        for index, name in enumerate(names)
    ]


def _named(values: Floats) -> dict[str, float | None]:
    return {f"p{level}": _finite(value) for level, value in zip(PERCENTILES, values.tolist(), strict=True)}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
