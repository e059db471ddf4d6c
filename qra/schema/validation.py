"""Checking a section against the schema, and saying what is wrong in the user's terms."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from qra.core.arrays import Floats
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, join, listing
from qra.io.document import Document, InputLocation, Key
from qra.io.numbers import number_advice
from qra.schema.effects import model_names

Schema = TypeVar("Schema", bound=BaseModel)
SHARE_ROUNDING = 0.0015  # three thirds written as 0.333
_BOUNDS = {"greater_than_equal": "ge", "greater_than": "gt", "less_than_equal": "le", "less_than": "lt"}
_FORMS = {
    "float_type": Message("a number, such as 0.5 or 1e-6"),
    "finite_number": Message("a finite number"),
    "int_type": Message("a whole number"),
    "bool_type": Message("true or false"),
    "string_type": Message("text"),
    "string_too_short": Message("some text"),
    "list_type": Message("a list, such as [a, b]"),
    **dict.fromkeys(
        ("dict_type", "model_type"), Message("keys with values, such as {example}", example="{name: value}")
    ),
}


def read_section(origin: InputLocation, data: Any, schema: type[Schema]) -> Schema:
    document = origin.document
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        faults = [((*origin.key, *_key(data, fault)), fault) for fault in error.errors()]
    # A misspelt key is also a missing one, and the misspelling is the more useful of the two.
    key, fault = min(
        faults, key=lambda pair: (pair[1]["type"] != "unknown_key", document.lines.get(pair[0], 1e9))
    )
    if fault["type"] == "effect_model":
        model = fault["input"].get("model") if isinstance(fault["input"], dict) else None
        raise document.error(
            (*key, "model"),
            "no model is named. {cure}" if model is None else "there is no model '{model!s}'. {cure}",
            model=model,
            cure=suggestion(model, model_names()),
        )
    raise document.error(key, join(" ", filter(None, [_explain(key, fault), _cause(document, key, fault)])))


def _key(data: Any, fault: Mapping[str, Any]) -> Key:
    """The fault's place without the tags that pydantic adds for unions."""
    key = []
    for part in fault["loc"]:
        if (isinstance(data, dict) and part in data) or (isinstance(data, list) and isinstance(part, int)):
            data = data[part]
            key.append(part)
    if fault["type"] == "unknown_key":
        return (*key, fault["ctx"]["key"])
    return (*key, fault["loc"][-1]) if fault["type"] == "missing" else tuple(key)


def _cause(document: Document, key: Key, fault: Mapping[str, Any]) -> str:
    """How the value was typed, if that is why it is refused."""
    value = fault["input"]
    if isinstance(value, str) and fault["type"] in ("float_type", "int_type"):
        return number_advice(value)
    if isinstance(value, str) and fault["type"] == "bool_type":
        return Message("YAML 1.2 reads yes, no, on and off as text.")
    if isinstance(value, bool) and fault["type"] != "string_type":
        return ""
    return document.hints.get(key) or document.hints.get(key[:-1], "")


def _explain(key: Key, fault: Mapping[str, Any]) -> Message:
    kind, value, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "unknown_key":
        return Message("unknown key. {cure}", cure=suggestion(key[-1], context["allowed"]))
    if kind == "missing":
        return Message("this key is missing. Add it.")
    if kind in ("too_short", "too_long"):
        limit = (
            _bound("ge", context["min_length"])
            if kind == "too_short"
            else _bound("le", context["max_length"])
        )
        return Message("this has {count} item(s). Give {limit}.", count=len(value), limit=limit)
    if kind in _BOUNDS and np.isfinite(float(value)):
        form = _bound(_BOUNDS[kind], context[_BOUNDS[kind]])
        if context.get("le") == 1:
            form = Message("{limit} (not a percentage; mind the minus sign in 1e-4)", limit=form)
    elif kind in _BOUNDS:
        form = _FORMS["finite_number"]
    elif kind == "literal_error":
        # Pydantic has listed the choices, as in 'a', 'b' or 'c'.
        choices = context["expected"].rsplit(" or ", 1)  # not translated
        form = join(Message(" or "), [Message("a number"), *choices] if key[-1] == "probability" else choices)
    else:
        form = _FORMS.get(kind) or Message("a valid value ({reason})", reason=fault["msg"])
    shown = repr(value)
    if isinstance(value, list | dict):
        shown = Message("a list" if isinstance(value, list) else "a set of keys")
    return Message("{shown} is not allowed. Give {form}.", shown=shown, form=form)


def _bound(side: str, number: float) -> Message:
    typed = f"{number:g}"
    if side in ("ge", "gt"):
        return Message("at least {number}" if side == "ge" else "more than {number}", number=typed)
    return Message("at most {number}" if side == "le" else "less than {number}", number=typed)


def exactly_one(section: BaseModel, *names: str) -> str:
    """The one of these keys that is given."""
    fields = {field.alias or name: name for name, field in type(section).model_fields.items()}
    given = [name for name in names if getattr(section, fields[name]) is not None]
    if len(given) != 1:
        raise QraError(
            "{given} cannot go together. Give one of: {names}."
            if given
            else "something is missing. Give one of: {names}.",
            given=join(Message(" and "), given),
            names=listing(names),
        )
    return given[0]


def require(document: Document, key: Key, section: BaseModel, names: Iterable[str], reason: str) -> None:
    for name in names:
        if getattr(section, name) is None:
            raise document.error(
                (*key, name), "this key is missing. Add it: {reason} needs it.", reason=reason
            )


def forbid(document: Document, key: Key, section: BaseModel, names: Iterable[str], reason: str) -> None:
    for name in names:
        if name in section.model_fields_set:
            raise document.error(
                (*key, name), "this key does not apply to {reason}. Remove it.", reason=reason
            )


def require_known(document: Document, key: Key, name: str, known: Iterable[str], section: str) -> None:
    if name not in (known := list(known)):
        raise document.error(
            key,
            "'{name}' is not among the {section}. {cure}",
            name=name,
            section=section,
            cure=suggestion(name, known),
        )


def per_period(
    document: Document, key: Key, value: float | Mapping[str, float], periods: Sequence[str]
) -> Floats:
    if not isinstance(value, Mapping):
        return np.full(len(periods), float(value))
    for name in value:
        require_known(document, (*key, name), name, periods, "`periods`")
    if missing := [name for name in periods if name not in value]:
        raise document.error(
            key, "there is no value for {names}. Give one for every period.", names=listing(missing)
        )
    return np.array([value[name] for name in periods], float)


def shares_of_one(document: Document, key: Key, value: Mapping[str, float], periods: Sequence[str]) -> Floats:
    shares = per_period(document, key, value, periods)
    if abs(shares.sum() - 1) > SHARE_ROUNDING:
        raise document.error(key, "these shares sum to {total:.6g}. Make them sum to 1.", total=shares.sum())
    return shares / shares.sum()
