"""How the objects of a study hold their keys: as attributes, which the schema names."""

import inspect
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any, ClassVar, Literal, Self

from pydantic import BaseModel

from qra.core.errors import QraError, suggestion
from qra.core.messages import located
from qra.study.distributions import is_distribution
from qra.study.from_python import is_table

_FORMS = {"dict": '{{"…": {}}}', "list": "[{}]", "alone": "{}"}


class StudyPart:
    """Keys with their values, read and set as attributes.

    An unknown key is refused at once. The values are checked with the whole study, as those of a file are.
    """

    _schemas: ClassVar[tuple[type[BaseModel], ...]]
    _parts: ClassVar[Mapping[str, type["StudyPart"]]] = {}  # the keys that hold parts, alone or several
    _held: ClassVar[Literal["dict", "list", "alone"]] = "dict"  # how the parts of this kind are held

    def __init__(self, **keys: Any) -> None:
        if keys.get("data") is not None and keys.get("file") is not None:
            raise QraError("{kind}: data and file cannot go together. Give one.", kind=type(self).__name__)
        # A default list or dictionary is kept once it has been read, so that it can be changed in place.
        vars(self).update(_given={}, _defaults={})
        for key, value in keys.items():
            setattr(self, key, value)

    def __init_subclass__(cls) -> None:
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [inspect.Parameter(key, keyword, default=None) for key in cls._keys()]
        cls.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]

    @classmethod
    def _keys(cls) -> list[str]:
        keys = dict.fromkeys(key for schema in cls._schemas for key in schema.model_fields)
        return [*(["data"] if "file" in keys else []), *keys]

    @classmethod
    def _unknown(cls, key: str) -> QraError:
        cure = suggestion(key, cls._keys())
        return QraError("{kind}: {key}: unknown key. {cure}", kind=cls.__name__, key=key, cure=cure)

    def __setattr__(self, key: str, value: Any) -> None:
        if key not in self._keys():
            raise self._unknown(key)
        self._defaults.pop(key, None)
        if value is None:
            self._given.pop(key, None)
            return
        if key == "data" or (key == "file" and "data" in self._given):
            for replaced in ("data", "file", "layer") if key == "data" else ("data",):
                self._given.pop(replaced, None)
        self._given[key] = self._with_parts(key, _copied(value))

    def __delattr__(self, key: str) -> None:
        setattr(self, key, None)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._keys():
            raise AttributeError(str(self._unknown(key)))
        if key not in self._given and key not in self._defaults:
            default = self._default(key)
            if not isinstance(default, dict | list | StudyPart):
                return default
            self._defaults[key] = default
        holder = self._given if key in self._given else self._defaults
        holder[key] = self._with_parts(key, holder[key])  # an entry may have been added as a dictionary
        return holder[key]

    def _default(self, key: str) -> Any:
        field = self._schemas[0].model_fields.get(key)
        if field is None or field.is_required():
            return None
        return self._with_parts(key, {} if isinstance(field.default, BaseModel) else _copied(field.default))

    def _with_parts(self, key: str, value: Any) -> Any:
        """Turn the dictionaries under a key into the parts that it holds."""
        if (kind := self._parts.get(key)) is None:
            return value
        if kind._held == "alone":
            return kind._from_keys(value)
        if isinstance(value, dict | list):
            for name in list(value) if isinstance(value, dict) else range(len(value)):
                value[name] = kind._from_keys(value[name])
        return value

    @classmethod
    def _from_keys(cls, value: Any) -> Any:
        return cls(**{str(key): item for key, item in value.items()}) if isinstance(value, dict) else value

    def _as_keys(self) -> dict[str, Any]:
        """Return the keys that were given or changed, as nested dictionaries and lists."""
        for key in self._parts.keys() & {*self._given, *self._defaults}:
            self._check_parts(key, getattr(self, key))
        return {key: _copied(value, unwrap=True) for key, value in self._given_or_changed().items()}

    def _given_or_changed(self) -> dict[str, Any]:
        changed = {
            key: value for key, value in self._defaults.items() if repr(value) != repr(self._default(key))
        }
        return dict(self._given | changed)

    def _check_parts(self, key: str, value: Any) -> None:
        """Refuse parts of the wrong kind or in the wrong container, and one part under two names."""
        kind = self._parts[key]
        parts = value
        if kind._held == "alone":
            parts = {key: value}
        elif isinstance(value, list):
            parts = dict(enumerate(value))
        if not isinstance(parts, dict) or not all(isinstance(part, kind) for part in parts.values()):
            example = _FORMS[kind._held].format(f"qra.{kind.__name__}(…)")
            raise QraError(located(key, "this cannot be read. Write it as {example}.", example=example))
        names: dict[int, object] = {}
        for name, part in parts.items():
            if (first := names.setdefault(id(part), name)) != name:
                raise QraError(
                    "{key}: '{first}' and '{name}' are one object, so a change to either has reached both. "
                    "Give one of them a `.copy()`, and check their values.",
                    key=key,
                    first=first,
                    name=name,
                )

    def copy(self) -> Self:
        """Return a copy that can be changed without changing this one, with its own parts and tables."""
        return deepcopy(self)

    def __dir__(self) -> Iterable[str]:
        return [*self._keys(), *(name for name in dir(type(self)) if not name.startswith("_"))]

    def __repr__(self) -> str:
        keys = (f"{key}={_brief(value)}" for key, value in self._given_or_changed().items())
        return f"qra.{type(self).__name__}({', '.join(keys)})"


def _copied(value: Any, unwrap: bool = False) -> Any:
    """Copy nested lists and dictionaries, so that a change to one route never reaches another.

    Tables and parts keep their identity. So do distributions, since all the uses of one share their draws.
    With `unwrap`, parts become dictionaries.
    """
    if isinstance(value, StudyPart) and unwrap:
        return value._as_keys()
    if isinstance(value, Mapping) and not is_distribution(value):
        return {key: _copied(item, unwrap) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_copied(item, unwrap) for item in value]
    return value


def _brief(value: Any) -> str:
    if is_table(value):
        return f"<{type(value).__name__} of {len(value):,} rows>"  # not translated
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_brief(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join([*map(_brief, value[:8]), *(["…"] if value[8:] else [])]) + "]"
    return repr(value)
