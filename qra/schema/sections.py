"""The kinds of value that the schemas of studies and bow-ties are made of."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator
from pydantic_core import PydanticCustomError


def real(**bounds: Any) -> Any:
    """A finite number as such: text and true or false are not converted."""
    return Field(strict=True, allow_inf_nan=False, **bounds)


Number = Annotated[float, real(ge=-1e12, le=1e12)]
Amount = Annotated[float, real(ge=0, le=1e12)]
Positive = Annotated[float, real(gt=0, le=1e12)]
Share = Annotated[float, real(ge=0, le=1)]
Size = Annotated[float, real(ge=0.1, le=100_000)]
Distance = Annotated[float, real(ge=0, le=100_000)]
Offset = Annotated[float, real(ge=-100_000, le=100_000)]
Text = Annotated[str, Field(min_length=1)]
Place = Annotated[list[Number], Field(min_length=2, max_length=2)]


def either(kind: type) -> Callable[[Any], str]:
    """Choose a form by the value's type, so that an error speaks of that form alone."""
    return lambda value: "<this>" if isinstance(value, kind) else "<other>"


This, Other = Tag("<this>"), Tag("<other>")
PerPeriod = Annotated[
    Annotated[dict[str, Share], This] | Annotated[Share, Other], Discriminator(either(dict))
]
Label = Annotated[Annotated[bool, This] | Annotated[str, Other], Discriminator(either(bool))]
Labels = Annotated[
    list[Label],
    Field(min_length=1),
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
]


Cell = Annotated[
    Annotated[Label, This] | Annotated[Number, Other],
    Discriminator(lambda value: "<other>" if isinstance(value, float) or type(value) is int else "<this>"),
]
Flag = Annotated[bool, Field(strict=True)]
Texts = Annotated[
    list[Text],
    Field(min_length=1),
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
]
Status = Literal["primary", "second-hand", "unverified", "our assumption", "user's value"]


class Section(BaseModel):
    # Deferred: most sections are only ever checked as parts of a study, and need no checker of their own.
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        """Unlike pydantic's own error, this one knows which keys are allowed."""
        allowed = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in allowed:
                raise PydanticCustomError("unknown_key", "unknown key", {"key": key, "allowed": allowed})
        return data


class FromFile(Section):
    file: Text | None = None
    layer: Text | None = None
    crs: Text | None = None
    where: dict[str, Labels] = {}
