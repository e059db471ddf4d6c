"""Laying a variant over a study: `change`, `remove`, `add`, then `traffic_factor`.

Each verb says whether a name must be there already, so that a misspelt one cannot pass for a new entry.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from qra.analysis.variants.document import Node
from qra.core.errors import nearest, suggestion
from qra.core.messages import Message, listing
from qra.io.document import InputLocation

COLUMN_MAPS = ("attributes", "where")  # their names are a file's columns, which loading checks


def change(node: Node, model: Any, given: Any, origin: InputLocation) -> None:
    """`model` is the node as the schema read it, which tells a section's keys from the user's names."""
    node.written = origin.key
    if isinstance(given, dict) and isinstance(node.value, list):
        for name, one in given.items():
            index = _index(node, name, origin / name)
            change(node.value[index], model[index], one, origin / name)
    elif isinstance(given, dict) and isinstance(node.value, dict):
        for name, one in given.items():
            _change_entry(node, model, name, one, origin / name)
    elif _holds_entries(node):
        raise origin.error(
            "this would replace the whole list. Put new items under `add`, or change one by its name or "
            "position, as in `{{{label}: {{KEY: VALUE}}}}`.",
            label=_labels(node)[0],
        )
    else:
        node.value = Node.of(given, origin.key).value


def _change_entry(node: Node, model: Any, name: str, given: Any, origin: InputLocation) -> None:
    known = _keys_of(model)
    if name not in node.value:
        if name not in known and origin.key[-2] not in COLUMN_MAPS:
            if isinstance(model, BaseModel):
                raise origin.error("unknown key. {cure}", cure=suggestion(name, known))
            raise origin.error(
                "the study has no '{name}' here. {cure} A new one goes under `add`.",
                name=name,
                cure=suggestion(name, known),
            )
        default = known.get(name)
        is_empty = isinstance(default, BaseModel) or default in ({}, [])
        node.value[name] = Node(([] if default == [] else {}) if is_empty else None, origin.key)
    change(node.value[name], known.get(name), given, origin)


def _keys_of(model: Any) -> Mapping[str, Any]:
    if isinstance(model, BaseModel):
        return {one.alias or name: getattr(model, name) for name, one in type(model).model_fields.items()}
    return model if isinstance(model, dict) else {}


def remove(node: Node, given: Any, origin: InputLocation) -> None:
    """Maps lead down to the names to remove: one, or a list."""
    node.written = origin.key
    if not isinstance(node.value, dict | list):
        raise origin.error("this is one value, with nothing in it to remove. List its key one level up.")
    # All are found before any goes, so that positions are those of the study.
    found = [(_part(node, name, here), below, here) for name, below, here in _removals(given, origin)]
    for part, below, here in found:
        if below is not None:
            remove(node.value[part], below, here)
    for part in sorted({part for part, below, _ in found if below is None}, reverse=True):
        del node.value[part]


def _removals(given: Any, origin: InputLocation) -> Iterator[tuple[str, Any, InputLocation]]:
    if given in ({}, []):
        raise origin.error("this removes nothing. List the names to remove.")
    if isinstance(given, dict):
        yield from ((name, below, origin / name) for name, below in given.items())
    elif isinstance(given, list):
        for index, one in enumerate(given):
            yield from _removals(one, origin / index)
    else:
        yield str(given), None, origin


def add(node: Node, given: Any, origin: InputLocation, key: tuple[str | int, ...] = ()) -> list["Added"]:
    """Names that the study has lead the way, and the first that it lacks is the new entry."""
    node.written, added = origin.key, []
    if isinstance(node.value, str) and key[-1] == "barriers":  # one name stands for a list of one
        node.value = [Node(node.value, node.written)]
    if isinstance(node.value, list) and isinstance(given, dict):
        for name, one in given.items():
            index = _index(node, name, origin / name, " A new item goes in a list: start it with `- `.")
            added += add(node.value[index], one, origin / name, (*key, index))
    elif isinstance(node.value, list):
        node.value += (
            Node.of(given, origin.key).value if isinstance(given, list) else [Node(given, origin.key)]
        )
    elif isinstance(node.value, dict) and isinstance(given, dict):
        before = list(node.value)
        for name, one in given.items():
            if name not in node.value and not key and isinstance(one, dict):
                node.value[name] = Node({}, origin.key)
            if name in node.value:
                added += add(node.value[name], one, origin / name, (*key, name))
            else:
                node.value[name] = Node.of(one, (*origin.key, name))
                added.append(((*key, name), origin / name, nearest(name, before, 0.7)))
    else:
        raise origin.error("the study has this already. Put it under `change`.")
    return added


Added = tuple[
    tuple[str | int, ...], InputLocation, str | None
]  # its key, its place, and a like name beside it


def scale_traffic(root: Node, factor: float | Mapping[str, float], origin: InputLocation) -> None:
    traffic = [
        (route, cargo, node)
        for route, section in root.entries("routes").items()
        for cargo, node in section.entries("vehicles_per_year").items()
    ]
    carried = list(dict.fromkeys(cargo for _, cargo, _ in traffic))
    if not carried:
        raise origin.error("no route has `vehicles_per_year` to multiply. Remove this key.")
    factors = factor if isinstance(factor, Mapping) else dict.fromkeys(carried, factor)
    for cargo in factors:
        if cargo not in carried:
            raise (origin / cargo).error(
                "no route carries '{cargo}'. {cure}", cargo=cargo, cure=suggestion(cargo, carried)
            )
    for route, cargo, node in (one for one in traffic if one[1] in factors):
        looked_up = [*node.entries("values").values()]
        for one in [*looked_up, *filter(None, [node.child("default")])] if looked_up else [node]:
            if isinstance(one.value, bool) or not isinstance(one.value, int | float):
                raise origin.error(
                    "the traffic of '{cargo}' on '{route}' is not typed as numbers, so it cannot be "
                    "multiplied. Give the new traffic, or the column that holds it, under `change`.",
                    cargo=cargo,
                    route=route,
                )
            one.value *= factors[cargo]


def _holds_entries(node: Node) -> bool:
    return isinstance(node.value, list) and any(isinstance(one.value, dict) for one in node.value)


def _labels(node: Node) -> list[str]:
    """An item of a list goes by its `name`, or by itself if it is text, or else by its position from 0."""
    names = [one.child("name") or (one if isinstance(one.value, str) else None) for one in node.value]
    return [str(name.value if name else index) for index, name in enumerate(names)]


def _index(node: Node, name: str, origin: InputLocation, more: str = "") -> int:
    if name not in (labels := _labels(node)):
        by_position = labels and labels == list(map(str, range(len(labels))))
        cure = (
            Message("Give a position: {names}.", names=listing(labels))
            if by_position
            else suggestion(name, labels)
        )
        raise origin.error(
            "the study's list has no item '{name}'. {cure}{more}", name=name, cure=cure, more=more
        )
    return labels.index(name)


def _part(node: Node, name: str, origin: InputLocation) -> Any:
    if isinstance(node.value, list):
        return _index(node, name, origin)
    if name not in node.value:
        raise origin.error(
            "the study has no '{name}' here. {cure}", name=name, cure=suggestion(name, node.value)
        )
    return name
