"""How a model declares its keys, and reads the values that a study or the library gives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Final, Literal, NamedTuple, get_args, get_origin, get_type_hints

from qra.core.messages import Message, join
from qra.core.model_info import Status
from qra.effects.models.context import DefaultsLog
from qra.io.document import InputLocation, LocatedError

SHIPPED: Final = "shipped"  # the default is under `effect` in data/assumptions.yaml
_SIDES = {"ge": "low", "gt": "low", "le": "high", "lt": "high"}


class Default(NamedTuple):
    """The value of a key that a study leaves out. The report lists it, with its source."""

    value: float | str
    source: Message
    status: Status


@dataclass(eq=False)
class Setting:
    """The value of one key of an effect."""

    value: Any
    origin: InputLocation | None = None  # if the study gave it
    record: tuple[str, str, str] | None = None  # for `rests_on`: what it is, its source and its status
    was_read: bool = False

    def read(self, defaults: DefaultsLog) -> Any:
        self.was_read = True
        if self.record:
            defaults.note(self.record[0], self.value, *self.record[1:])
        return self.value


@dataclass(frozen=True, eq=False)
class EffectSpec:
    """One physical effect of a study or of a cargo: its model's name, and the values of its keys."""

    origin: InputLocation
    model: str
    settings: Mapping[str, Setting]
    label: str = ""  # the name of a cargo's effect, which its origin does not give
    own: frozenset[str] = frozenset()  # the keys that the study gave for this very effect


@dataclass(eq=False)
class Key:
    """A key of a study, and the attribute through which a model reads it."""

    meaning: str
    default_in_words: str
    unit: str
    bounds: Mapping[str, float]
    default: Default | Literal["shipped"] | None
    open_air_only: bool
    # These three come from the attribute's name and annotation.
    name: str = ""
    kind: Any = None
    is_optional: bool = False

    def __get__(self, parameters: "Parameters | None", owner: type) -> Any:
        return self if parameters is None else parameters.read(self)


def key(
    *,
    help: str | tuple[str, str],
    unit: str = "",
    default: Default | Literal["shipped"] | None = None,
    open_air_only: bool = False,
    **bounds: float,
) -> Any:
    """Declare a key, as an attribute of a subclass of `Parameters`.

    Annotate it as `float`, `int`, `str` or a `Literal`. If the study leaves it out, a key with `| None`
    reads as None, and any other takes its default or is reported as missing.

    Parameters
    ----------
    help : A sentence for the schema and the reference page, or a pair of it and the default in words.
    unit : Only if the end of the key's name, such as `_kg_s`, does not give it.
    default : A `Default`, or `SHIPPED` for the one in data/assumptions.yaml.
    open_air_only : Whether it means nothing in a tunnel, where a study that gives it is warned.
    bounds : A number needs `ge` or `gt`, and `le` or `lt`.
    """
    meaning, in_words = (help, "") if isinstance(help, str) else help
    return Key(meaning, in_words, unit, bounds, default, open_air_only)


class Parameters:
    """The keys of one effect, as typed attributes. A key that is given and never read is an error."""

    keys: ClassVar[Mapping[str, Key]] = {}

    def __init_subclass__(cls) -> None:
        annotations = get_type_hints(cls)
        for name, declared in vars(cls).items():
            if isinstance(declared, Key):
                _complete(declared, name, annotations.get(name))
        cls.keys = {
            name: declared
            for base in reversed(cls.__mro__)
            for name, declared in vars(base).items()
            if isinstance(declared, Key)
        }

    def __init__(self, effect: EffectSpec, defaults: DefaultsLog) -> None:
        self._effect, self._defaults, self._read = effect, defaults, set[str]()

    @property
    def model(self) -> str:
        return self._effect.model

    @property
    def is_of_cargo(self) -> bool:
        """Whether the library chose this effect for a cargo, and not the study's author."""
        return bool(self._effect.label)

    def __contains__(self, name: str) -> bool:
        """Whether the key has a value. Asking does not count as reading it."""
        return self.keys[name].name in self._effect.settings

    def is_own(self, *names: str) -> bool:
        """Whether the study gave one of these keys for this very effect, and not for a cargo's load."""
        return any(self.keys[name].name in self._effect.own for name in names)

    def read(self, declared: Key) -> Any:
        if declared.name in self or not (declared.default or declared.is_optional):
            return self.need(declared.name)
        if isinstance(declared.default, Default):
            self._defaults.note(declared.name, *declared.default)
            return declared.default.value
        return self._defaults.take("effect", declared.name) if declared.default else None

    def need(self, name: str, reason: Message | None = None) -> Any:
        """The value of an optional key in a case that cannot do without it. `reason` names the case."""
        if name not in self:
            reason = reason or Message("a {model}", model=self.model)
            raise self.error(name, "this key is missing. Add it: {reason} needs it.", reason=reason)
        self._read.add(name)
        return self._effect.settings[name].read(self._defaults)

    def error(self, name: str, template: str, /, **fields: Any) -> LocatedError:
        """An error at the line of this key, or of its effect if the study does not give the key."""
        effect, message = self._effect, Message(template, **fields)
        origin = effect.settings[name].origin if name in effect.settings else None
        if not effect.label:
            return (origin or effect.origin / name).error(message)
        return (origin or effect.origin).error(
            "for {label}, {key}: {message}", label=effect.label, key=name, message=message
        )

    def refuse_unread(self) -> None:
        unread = self._effect.own - self._read
        if isinstance(self, DelayedParameters):
            unread -= {"delay_s"}
        if unread:
            raise self.error(
                min(unread),
                "this {model} makes no use of this key, given {used}. Remove it.",
                model=self.model,
                used=join(", ", sorted(self._read)),
            )


def _complete(declared: Key, name: str, annotation: Any) -> None:
    kinds = get_args(annotation) if type(None) in get_args(annotation) else (annotation,)
    declared.name, declared.kind, declared.is_optional = name, kinds[0], len(kinds) > 1
    if hasattr(Parameters, name):
        raise TypeError(f"a key cannot be named {name}")
    if len(kinds) > 2 or not (declared.kind in (float, int, str) or get_origin(declared.kind) is Literal):
        raise TypeError(f"annotate the key {name} as a float, an int, a str or a Literal")
    sides = sorted(_SIDES.get(bound, bound) for bound in declared.bounds)
    if sides != (["high", "low"] if declared.kind in (float, int) else []):
        raise TypeError(f"the key {name} needs `ge` or `gt`, and `le` or `lt`, if and only if it is a number")
    if (default := declared.default) not in (None, SHIPPED) and getattr(default, "status", 0) not in get_args(
        Status
    ):
        raise TypeError(
            f"give the key {name} `default=Default(value, source, status)`, with one of {get_args(Status)}"
        )
    if declared.is_optional and declared.default:
        raise TypeError(f"the key {name} has a default, so it is never None")


class DelayedParameters(Parameters):
    """Of a model whose delay a study may set. The road and the tunnel read it, and the model need not."""

    delay_s: float | None = key(
        help=(
            "From the accident to a `fireball` or a `vessel_burst`, while "
            "[a queue builds](tunnels.md#road-users).",
            "that of a fire",
        ),
        ge=0,
        le=3600,
    )
