"""The source, status and range of a physical model, and the models that a result rests on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from qra.core.messages import Message, Term

Status = Literal["primary", "second-hand", "unverified", "our assumption", "user's value"]


@dataclass(frozen=True, eq=False)
class ModelInfo:
    """One model, or one set of constants. `status` is that of its least certain number."""

    name: str
    source: str
    status: Status
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # the unit is in each name

    def __post_init__(self) -> None:
        if self.status not in get_args(Status):
            raise TypeError(f"{self.name}: the status is one of {get_args(Status)}")
        object.__setattr__(self, "name", Message(self.name))
        object.__setattr__(self, "source", Message(self.source))

    def used(self, **values: float) -> "ModelsUsed":
        """This model, with a notice for each value that is outside its range."""
        notices = []
        for name, value in values.items():
            low, high = self.ranges[name]
            if not low <= value <= high:
                notices.append(
                    Message(
                        "{quantity} is {value:.3g}, outside the {low:g} to {high:g} of the {model}",
                        quantity=Term(name, "quantity"),
                        value=value,
                        low=low,
                        high=high,
                        model=self.name,
                    )
                )
        return ModelsUsed((self,), tuple(notices))


@dataclass(frozen=True)
class ModelsUsed:
    """What a result rests on. Results of one model that feed another add theirs with `+`."""

    models: tuple[ModelInfo, ...] = ()
    notices: tuple[str, ...] = ()  # each a message: a clause with no capital and no full stop

    @classmethod
    def notice(cls, text: str) -> "ModelsUsed":
        """One notice, to add to what a result rests on."""
        return cls(notices=(text,))

    def __add__(self, other: "ModelsUsed") -> "ModelsUsed":
        models, notices = (
            dict.fromkeys(self.models + other.models),
            dict.fromkeys(self.notices + other.notices),
        )
        return ModelsUsed(tuple(models), tuple(notices))
