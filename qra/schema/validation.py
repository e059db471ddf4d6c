"""Holding a section against the schema, and saying what is wrong in the user's terms."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ValidationError

from qra.core.arrays import Floats
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, listing
from qra.io.document import Document, InputLocation, Key
from qra.io.numbers import respelling
from qra.schema.effects import MODELS

Schema = TypeVar("Schema", bound=BaseModel)
SHARE_ROUNDING = 0.0015  # three thirds written as 0.333
_BOUNDS = {
    "greater_than_equal": ("ge", "at least"),
    "greater_than": ("gt", "more than"),
    "less_than_equal": ("le", "at most"),
    "less_than": ("lt", "less than"),
}
_FORMS = {
    "float_type": "a number, such as 0.5 or 1e-6",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text",
    "string_too_short": "some text",
    "list_type": "a list, such as [a, b]",
    "dict_type": "keys with values, such as {name: value}",
    "model_type": "keys with values, such as {name: value}",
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
        problem = (
            "no model is named" if model is None else Message("there is no model '{model}'", model=model)
        )
        raise document.error(
            (*key, "model"), "{problem}. {cure}", problem=problem, cure=suggestion(model, MODELS)
        )
    raise document.error(key, f"{_explain(key, fault)} {_cause(document, key, fault)}".strip())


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
        return respelling(value)
    if isinstance(value, str) and fault["type"] == "bool_type":
        return "YAML 1.2 reads yes, no, on and off as text."
    if isinstance(value, bool) and fault["type"] != "string_type":
        return ""
    return document.hints.get(key) or document.hints.get(key[:-1], "")


def _explain(key: Key, fault: Mapping[str, Any]) -> str:
    kind, value, context = fault["type"], fault["input"], fault.get("ctx", {})
    shown = (
        "a list" if isinstance(value, list) else "a set of keys" if isinstance(value, dict) else repr(value)
    )
    if kind == "unknown_key":
        return f"unknown key. {suggestion(key[-1], context['allowed'])}"
    if kind == "missing":
        return "this key is missing. Add it."
    if kind in _BOUNDS and np.isfinite(float(value)):
        name, words = _BOUNDS[kind]
        hint = " (not a percentage; mind the minus sign in 1e-4)" if context.get("le") == 1 else ""
        return Message(
            "{shown} is not allowed. Give {words} {context:g}{hint}.",
            shown=shown,
            words=words,
            context=context[name],
            hint=hint,
        )
    if kind in ("too_short", "too_long"):
        limit = (
            Message("at least {min_length}", min_length=context["min_length"])
            if kind == "too_short"
            else Message("at most {max_length}", max_length=context["max_length"])
        )
        return Message("this has {count} item(s). Give {limit}.", count=len(value), limit=limit)
    if kind == "literal_error":
        number = "a number or " if key[-1] == "probability" else ""
        return Message(
            "{shown} is not allowed. Give {number}{expected}.",
            shown=shown,
            number=number,
            expected=context["expected"],
        )
    form = (
        _FORMS["finite_number"]
        if kind in _BOUNDS
        else _FORMS.get(kind, Message("a valid value ({msg})", msg=fault["msg"]))
    )
    return Message("{shown} is not allowed. Give {form}.", shown=shown, form=form)


def exactly_one(section: BaseModel, *names: str) -> str:
    fields = {field.alias or name: name for name, field in type(section).model_fields.items()}
    given = [name for name in names if getattr(section, fields[name]) is not None]
    if len(given) != 1:
        found = (
            Message("{names} cannot go together", names=" and ".join(given))
            if given
            else "something is missing"
        )
        raise QraError("{found}. Give one of: {names}.", found=found, names=listing(names))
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
        raise document.error(key, "these shares sum to {count:.6g}. Make them sum to 1.", count=shares.sum())
    return shares / shares.sum()
