"""The part of the format that is supported. All else is refused here, so that nothing can be skipped."""

import math
import re
from typing import NamedTuple

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, join, listing
from qra.frequency.openpsa.elements import Element
from qra.frequency.openpsa.laws import OPERATIONS

MANY = math.inf
TRUTH = {"true": True, "1": True, "false": False, "0": False}
EVENT_KINDS = ("gate", "basic-event", "house-event")


class Slot(NamedTuple):
    """A run of children from one family of `_FAMILIES`."""

    family: str
    least: int = 1
    most: float = 1


class Form(NamedTuple):
    attributes: str = ""  # those that may be left out end in a question mark
    slots: tuple[Slot, ...] = ()


def _form(attributes: str = "", *slots: Slot) -> Form:
    return Form(attributes, slots)


_MODEL_PART, _ENDING = Message("part of a model"), Message("fork, sequence or branch")
_FAULT_TREE_PART, _EVENT_TREE_PART = Message("part of a fault tree"), Message("part of an event tree")


_FORMULA, _EXPRESSION = Slot("formula"), Slot("expression")
_FORMULAS, _INSTRUCTIONS = Slot("formula", 1, MANY), Slot("instruction", 0, MANY)
_BRANCH = (_INSTRUCTIONS, Slot(_ENDING))
_CONSTANT = {"constant": _form("value")}
_FACTOR = {"factor": _form("level?", _EXPRESSION)}
_GROUP = {"define-CCF-group": _form("name model", Slot("members"), Slot("distribution"), Slot("factors"))}
# not translated: the names of attributes
_DATA = {
    "define-basic-event": _form("name role?", Slot("expression", 0)),
    "define-house-event": _form("name role?", Slot("constant", 0)),
    "define-parameter": _form("name role? unit?", _EXPRESSION),
}
# not translated: the names of attributes
_FAMILIES: dict[str, dict[str, Form]] = {
    "model": {"opsa-mef": _form("name?", Slot(_MODEL_PART, 0, MANY))},
    _MODEL_PART: {
        "define-fault-tree": _form("name", Slot(_FAULT_TREE_PART, 0, MANY)),
        "define-event-tree": _form("name", Slot(_EVENT_TREE_PART, 0, MANY), Slot("initial-state")),
        "define-initiating-event": _form("name event-tree?"),
        "define-rule": _form("name", _INSTRUCTIONS),
        "model-data": _form("", Slot("data", 0, MANY)),
        **_GROUP,
    },
    "data": _DATA,
    _FAULT_TREE_PART: {
        "define-gate": _form("name role?", _FORMULA),
        "define-component": _form("name role?", Slot(_FAULT_TREE_PART, 0, MANY)),
        **_DATA,
        **_GROUP,
    },
    "formula": {
        **dict.fromkeys(("and", "or", "xor", "nand", "nor"), _form("", _FORMULAS)),
        **dict.fromkeys(EVENT_KINDS, _form("name")),
        "atleast": _form("min", _FORMULAS),
        "not": _form("", _FORMULA),
        "event": _form("name type?"),
        **_CONSTANT,
    },
    "constant": _CONSTANT,
    "expression": {
        **dict.fromkeys(("float", "int", "bool"), _form("value")),
        "parameter": _form("name unit?"),
        "system-mission-time": _form("unit?"),
        **{tag: _form("", Slot("expression", least, most)) for tag, (least, most, _) in OPERATIONS.items()},
        "histogram": _form("", _EXPRESSION, Slot("bin", 1, MANY)),
        "switch": _form("", Slot("case", 0, MANY), _EXPRESSION),
    },
    "bin": {"bin": _form("", Slot("expression", 2, 2))},
    "case": {"case": _form("", Slot("expression", 2, 2))},
    "members": {"members": _form("", Slot("basic-event", 2, MANY))},
    "basic-event": {"basic-event": _form("name")},
    "distribution": {"distribution": _form("", _EXPRESSION)},
    "factors": {"factors": _form("", Slot("factor")), **_FACTOR},
    "factor": _FACTOR,
    _EVENT_TREE_PART: {
        "define-functional-event": _form("name"),
        "define-sequence": _form("name", _INSTRUCTIONS),
        "define-branch": _form("name", *_BRANCH),
    },
    "initial-state": {"initial-state": _form("", *_BRANCH)},
    _ENDING: {
        "fork": _form("functional-event", Slot("path", 1, MANY)),
        "sequence": _form("name"),
        "branch": _form("name"),
    },
    "path": {"path": _form("state", *_BRANCH)},
    "instruction": {
        "collect-formula": _form("", _FORMULA),
        "collect-expression": _form("", _EXPRESSION),
        "set-house-event": _form("name direction?", Slot("constant")),
        "block": _form("", _INSTRUCTIONS),
        "rule": _form("name"),
        "event-tree": _form("name"),
    },
    "label": {"label": _form()},
    "attributes": {"attributes": _form("", Slot("attribute", 0, MANY))},
    "attribute": {"attribute": _form("name value type?")},
}
_CHOICES = {
    "role": ("public", "private"),
    "model": ("beta-factor",),
    "direction": ("forward",),
    "type": EVENT_KINDS,
    "unit": ("bool", "int", "float", "hours", "hours-1", "demands"),
}
_CONVERSIONS = {
    "years": Message("Multiply the value by 8760, and write unit='hours'."),
    "years-1": Message("Divide a rate by 8760, and write unit='hours-1'."),
    "fit": Message("Multiply the value by 1e-9, and write unit='hours-1'."),
}
_REMOVE = Message("Remove it.")
_WHOLE = (re.compile(r"[+-]?[0-9]{1,300}"), Message("a whole number"))
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_DECIMAL = (_NUMBER, Message("a number such as 1.5e-3"))
_BOOLEAN = (re.compile("|".join(TRUTH)), Message("true or false"))
_NAME = re.compile(r"[^\s./\[\]]+")
_PATTERNS = {
    ("float", "value"): _DECIMAL,
    ("int", "value"): _WHOLE,
    ("bool", "value"): _BOOLEAN,
    ("constant", "value"): _BOOLEAN,
    ("atleast", "min"): _WHOLE,
    ("factor", "level"): _WHOLE,
}
_SCHEMA_HINT = "{http://www.w3.org/2001/XMLSchema-instance}"  # for validators; it is never opened
_INCLUDE = "{http://www.w3.org/2001/XInclude}"


def check_grammar(root: Element) -> None:
    """Refuse what is not supported, and remove labels and attribute lists, which change no result."""
    if root.tag != "opsa-mef":
        raise root.error(
            "the file starts with <{tag}>. An Open-PSA model starts with <opsa-mef>.", tag=root.tag
        )
    root.attributes = {key: text for key, text in root.attributes.items() if not key.startswith(_SCHEMA_HINT)}
    waiting = [(root, "model")]
    while waiting:
        element, family = waiting.pop()
        form = _FAMILIES[family][element.tag]
        _check_attributes(element, form)
        if element is root or element.tag.startswith("define-"):
            notes = ("label", "attributes")
            waiting.extend((child, child.tag) for child in element.children if child.tag in notes)
            element.children = [child for child in element.children if child.tag not in notes]
        if element.children or form.slots:
            waiting.extend(reversed(_placed_children(element, form)))


def _check_attributes(element: Element, form: Form) -> None:
    keys, tag = form.attributes.split(), element.tag
    for key, text in element.attributes.items():
        if key not in keys and f"{key}?" not in keys:
            cure = suggestion(key, [name.rstrip("?") for name in keys]) if keys else _REMOVE
            raise element.error(
                "the attribute '{key}' of <{tag}> is not supported. {cure}", key=key, tag=tag, cure=cure
            )
        if key in _CHOICES and tag != "attribute" and text not in _CHOICES[key]:
            cure = Message("Choose from: {names}.", names=listing(_CHOICES[key]))
            if key == "unit" and text in _CONVERSIONS:
                cure = Message("Times are in hours, and no unit is converted.") + " " + _CONVERSIONS[text]
            raise element.error(
                "{key}='{text}' is not supported in <{tag}>. {cure}", key=key, text=text, tag=tag, cure=cure
            )
        if key == "name" and element.tag.startswith("define-"):
            check_name(element)
        elif (wanted := _PATTERNS.get((element.tag, key))) and not wanted[0].fullmatch(text):
            raise element.error(
                "<{tag}> has {key}='{text}'. Write {wanted}.",
                tag=tag,
                key=key,
                text=text[:40],
                wanted=wanted[1],
            )
    for key in keys:
        if not key.endswith("?") and key not in element.attributes:
            raise element.error("<{tag}> has no attribute '{key}'. Add it.", tag=element.tag, key=key)


def check_name(definition: Element) -> None:
    """Refuse the characters that join scopes, name sequences and mark common causes in the results."""
    if not _NAME.fullmatch(definition.name):
        raise definition.error(
            "<{tag}> has name='{name}'. Write a name without spaces, dots, slashes or square brackets.",
            tag=definition.tag,
            name=definition.name,
        )


def _placed_children(element: Element, form: Form) -> list[tuple[Element, str]]:
    """Each child, with the family that it belongs to."""
    children = element.children
    allowed = [_FAMILIES[slot.family] for slot in form.slots]
    for child in children:
        if not any(child.tag in family for family in allowed):
            raise _unsupported(child, element, [tag for family in allowed for tag in family])
    placed: list[tuple[Element, str]] = []
    for slot, family in zip(form.slots, allowed, strict=True):
        start = len(placed)
        while len(placed) < len(children) and children[len(placed)].tag in family:
            placed.append((children[len(placed)], slot.family))
        if not slot.least <= len(placed) - start <= slot.most:
            raise element.error(
                "<{tag}> with {count} of '{family}' is not supported. Give it {contents}.",
                tag=element.tag,
                count=len(placed) - start,
                family=slot.family,
                contents=_contents(form),
            )
    if len(placed) < len(children):
        stray = children[len(placed)]
        raise stray.error(
            "<{tag}> is out of order. Give <{parent}> {contents}.",
            tag=stray.tag,
            parent=element.tag,
            contents=_contents(form),
        )
    return placed


def _contents(form: Form) -> str:
    def amount(slot: Slot) -> str:
        if slot.most == MANY:
            return Message("{least} or more", least=slot.least)
        return join(Message(" or "), dict.fromkeys((slot.least, slot.most)))

    slots = (
        Message("{amount} of '{family}'", amount=amount(slot), family=slot.family) for slot in form.slots
    )
    return join(Message(", then "), slots)


def _unsupported(child: Element, parent: Element, allowed: list[str]) -> QraError:
    if child.tag.startswith(_INCLUDE):
        return child.error("XInclude is not supported. Remove it, and name all of the model's files instead.")
    # No near name is offered: define-extern-function is no slip for define-event-tree.
    cure = Message("Write the model with: {names}.", names=listing(allowed, 60)) if allowed else _REMOVE
    return child.error(
        "<{tag}> is not supported in <{parent}>. {cure}", tag=child.tag, parent=parent.tag, cure=cure
    )
