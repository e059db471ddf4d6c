"""What a model defines, and which definition a reference means."""

from collections import defaultdict
from collections.abc import Iterable

from qra.core.errors import suggestion
from qra.core.messages import Message
from qra.frequency.openpsa.elements import KIND_WORDS, Element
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
                fault = Message(
                    "'{name}' is already defined at {place}.", name=element.name, place=first.place
                )
                if "basic-event" in (element.tag, first.tag):
                    fault += " " + Message("A common-cause group defines its members itself.")
                raise element.error(fault + " " + Message("Rename or remove one of the two."))
        self.defined[kind][name] = self._by_path[kind][path] = element
        self.name_of[element] = name

    def find(self, reference: Element, kind: str, attribute: str = "name") -> Element:
        """The definition of that kind which the reference names. 'event' stands for all kinds of event."""
        name, kinds = reference.attributes[attribute], EVENT_KINDS if kind == "event" else (kind,)
        local = _path(reference.scope, name)
        for table, key in ((self._by_path, local), (self.defined, name), (self._by_path, name)):
            for candidate in kinds:
                if key in table[candidate]:
                    return table[candidate][key]
        cure = self._cure(reference, name, kind, kinds)
        raise reference.error(
            "{kind} '{name}' is not defined. {cure}", kind=KIND_WORDS[kind], name=name, cure=cure
        )

    def _cure(self, reference: Element, name: str, kind: str, kinds: tuple[str, ...]) -> Message:
        for other in EVENT_KINDS if kind in EVENT_KINDS else ():
            if name in self.defined[other]:
                return Message("Write <{tag}> to mean {kind}.", tag=other, kind=KIND_WORDS[other])
        known = {key: element for candidate in kinds for key, element in self.defined[candidate].items()}
        if kind in _OF_ONE_EVENT_TREE:
            known = {element.name: element for element in known.values() if element.scope == reference.scope}
        if hidden := [key for key, element in known.items() if element.name == name]:
            return Message("Write '{path}' to mean the private one.", path=hidden[0])
        return Message("Define it, or name the file that does. {cure}", cure=suggestion(name, known))


def _path(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name
