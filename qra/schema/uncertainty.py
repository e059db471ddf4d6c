"""The keys of distributions, of their sampling, and of the sensitivity study."""

from typing import Annotated, Any, Literal

from pydantic import Field

from qra.schema.sections import Amount, Positive, Section, Text, Texts, real

Factor = Annotated[float, real(ge=1, le=100)]


class DistributionSection(Section):
    distribution: Literal["lognormal", "triangular", "uniform", "class", "experience"]
    name: Text | None = None
    median: Positive | None = None
    mean: Positive | None = None
    error_factor: Annotated[float, real(gt=1, le=1000)] | None = None
    low: Amount | None = None
    mode: Amount | None = None
    high: Amount | None = None
    class_name: Text | None = Field(None, alias="class")
    observed: Annotated[int, Field(strict=True, ge=0, le=10**9)] | None = None
    over: Positive | None = None


class ParameterSection(Section):
    parameter: Text
    times: Positive = 1.0


class UncertaintySection(Section):
    draws: Annotated[int, Field(strict=True, ge=100, le=200_000)] = 10_000
    seed: Annotated[int, Field(strict=True, ge=0)] = 0
    parameters: dict[str, Any] = {}  # read with the other distributions


class SensitivitySection(Section):
    run: Literal["when needed", "always", "never"] = "when needed"
    accident_rate: Factor | None = None
    traffic: Factor | None = None
    ignition: Factor | None = None
    outcome: Factor | None = None
    population: Factor | None = None
    road_users: Factor | None = None
    outdoors: Factor | None = None
    effect_size: Annotated[float, real(ge=1, le=2)] | None = None
    probit_shift: Annotated[float, real(ge=0, le=2)] | None = None
    ignition_conditions: Texts | None = None
