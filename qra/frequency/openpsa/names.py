"""What a model defines, and which definition a reference means."""

from collections import defaultdict
from collections.abc import Iterable

from qra.core.errors import QraError, suggestion
from qra.core.messages import Message
from qra.frequency.openpsa.elements import Element
from qra.frequency.openpsa.grammar import EVENT_KINDS, check_name

_CONTAINERS = ("opsa-mef", "model-data", "define-fault-tree", "define-component", "define-event-tree")
_OF_ONE_EVENT_TREE = ("branch", "functional-event")


class Names:
    """A public name is known everywhere. A private one is known in its own fault tree or component, and
    from elsewhere by its path, such as `tree.component.name`, which is also its name in the results."""

    def __init__(self, roots: Iterable[Element]) -> None:
        self.defined: dict[str, dict[str, Element]] = defaultdict(dict)  # by kind, then name in the results
        self.name_of: dict[Element, str] = {}
        self.group_of: dict[Element, Element] = {}  # for the members of common-cause groups
        self._by_path: dict[str, dict[str, Element]] = defaultdict(dict)
        waiting = [(root, "", False) for root in roots][::-1]
        while waiting:
            element, scope, private = waiting.pop()
            element.scope = scope
            kind = element.tag.removeprefix("define-")
            private = element.attributes.get("role", "private" if private else "public") == "private"
            if element.tag.startswith("define-"):
                self._define(kind, element, private or kind in ("component", *_OF_ONE_EVENT_TREE))
            if element.tag in _CONTAINERS:
                inner = _path(scope, element.name) if element.tag.startswith("define-") else scope
                if kind == "event-tree":
                    inner = f"[{inner}]"  # apart from a fault tree of the same name
                waiting.extend((child, inner, private) for child in reversed(element.children))
                continue
            for part in element.descendants():
                part.scope = scope
            if kind == "CCF-group":
                for member in element.children[0].children:
                    check_name(member)
                    self._define("basic-event", member, private)
                    self.group_of[member] = element

    def _define(self, kind: str, element: Element, private: bool) -> None:
        path = _path(element.scope, element.name)
        name = path if private else element.name
        for rival in EVENT_KINDS if kind in EVENT_KINDS else (kind,):
            if first := self.defined[rival].get(name) or self._by_path[rival].get(path):
                in_group = "basic-event" in (element.tag, first.tag)
                note = " A common-cause group defines its members itself." if in_group else ""
                raise element.error(
                    "'{name}' is already defined at {place}.{note} Rename or remove one of the two.",
                    name=element.name,
                    place=first.place,
                    note=note,
                )
        self.defined[kind][name] = self._by_path[kind][path] = element
        self.name_of[element] = name

    def find(self, reference: Element, kind: str, attribute: str = "name") -> Element:
        """The definition of that kind which the reference names. 'event' stands for all kinds of event."""
        name, kinds = reference.attributes[attribute], EVENT_KINDS if kind == "event" else (kind,)
        local = _path(reference.scope, name)
        for table, key in ((self._by_path, local), (self.defined, name), (self._by_path, name)):
            for one in kinds:
                if key in table[one]:
                    return table[one][key]
        raise self._undefined(reference, name, kind, kinds)

    def _undefined(self, reference: Element, name: str, kind: str, kinds: tuple[str, ...]) -> QraError:
        problem = Message("the {kind} '{name}' is not defined.", kind=kind.replace("-", " "), name=name)
        for other in EVENT_KINDS if kind in EVENT_KINDS else ():
            if name in self.defined[other]:
                return reference.error(
                    "{problem} Write <{other}> to mean the {other_other}.",
                    problem=problem,
                    other=other,
                    other_other=other.replace("-", " "),
                )
        known = {key: element for one in kinds for key, element in self.defined[one].items()}
        if kind in _OF_ONE_EVENT_TREE:
            known = {element.name: element for element in known.values() if element.scope == reference.scope}
        if hidden := [key for key, element in known.items() if element.name == name]:
            return reference.error(
                "{problem} Write '{hidden}' to mean the private one.", problem=problem, hidden=hidden[0]
            )
        return reference.error(
            "{problem} Define it, or name the file that does. {cure}",
            problem=problem,
            cure=suggestion(name, known),
        )


def _path(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name
