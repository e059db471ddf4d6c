"""Writing plain data as YAML, afresh or as changes to a text whose comments are to stay."""

import io
import re
from contextlib import suppress
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import Node
from ruamel.yaml.representer import RoundTripRepresenter


class _Representer(RoundTripRepresenter):
    def represent_number(self, value: float) -> Node:
        """Keep a number's spelling, which matters where it is a name: 1.10 is not 1.1."""
        return self.represent_scalar("tag:yaml.org,2002:float", str(value))

    def represent_plain_list(self, items: list[Any]) -> Node:
        is_flat = not any(isinstance(item, dict | list) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, is_flat)


_Representer.add_multi_representer(float, _Representer.represent_number)
_Representer.add_representer(list, _Representer.represent_plain_list)


def _yaml() -> YAML:
    yaml = YAML()
    yaml.Representer, yaml.preserve_quotes, yaml.width = _Representer, True, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    return yaml


def dump_yaml(data: Any) -> str:
    _yaml().dump(data, text := io.StringIO())
    return text.getvalue()


def update_yaml(text: str, old: Any, new: Any) -> str | None:
    """Return a text that held `old` and now holds `new`, or None if its YAML is too loose to edit."""
    try:
        return dump_yaml(_updated(_yaml().load(text), old, new))
    except (YAMLError, LookupError):
        return None


def _updated(node: Any, old: Any, new: Any) -> Any:
    """Return a changed copy of a node. The node itself stays as it is, since an alias may share it."""
    if repr(old) == repr(new):
        return node
    copy: CommentedMap | CommentedSeq
    if isinstance(node, CommentedMap) and isinstance(new, dict):
        written = {name: key for key in node for name in old if _is_name(key, name)}
        copy = CommentedMap()
        for name, value in new.items():
            copy[written.get(name, name)] = (
                _updated(node[written[name]], old[name], value) if name in old else value
            )
        comments = node.ca.items
    elif isinstance(node, CommentedSeq) and isinstance(new, list):
        # An item is the old one of the same name or value, or else the one that had its place.
        ranks = {_identity(item): rank for rank, item in enumerate(old)}
        was = [
            ranks.get(_identity(item), rank if len(new) >= len(old) else len(old))
            for rank, item in enumerate(new)
        ]
        copy = CommentedSeq(
            _updated(node[rank], old[rank], item) if rank < len(old) else item
            for rank, item in zip(was, new, strict=True)
        )
        comments = {now: node.ca.items[rank] for now, rank in enumerate(was) if rank in node.ca.items}
    else:
        return new
    copy.ca.comment, copy.ca.end = node.ca.comment, node.ca.end
    copy.ca.items.update(comments)
    if node.fa.flow_style():
        copy.fa.set_flow_style()
    return copy


def _identity(item: object) -> str:
    return repr(item.get("name", item) if isinstance(item, dict) else item)


def _is_name(key: object, name: str) -> bool:
    """Our reader takes every key for a text, where ruamel reads 1.10 as a number."""
    with suppress(ValueError):
        return key == name or (isinstance(key, int | float) and key == float(name))
    return False


def comments_in(text: str) -> list[str]:
    return re.findall(r"(?m)(?:^|\s)(#.*?)\s*$", text)
