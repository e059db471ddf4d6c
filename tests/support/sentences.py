"""The English texts that the code and data/ can put in a report, read from the source."""

import ast
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
# What these build is a warning or a note, though it is handed over somewhere else.
HOLDERS = re.compile(
    r"_?(\w+_)?(warnings?|notes?|notices?|cautions|remarks)|NO_CHANGE|RULE|AND_NOTE|code_page_doubt|_system"
)
# These only give their texts to an error.
REFUSALS = {"error", "QraError", "forbid", "require"}


# Held in a `note`, but the first ends an error, and the second is added to another warning.
NOT_WHOLE = (" A common-cause group", "(In the search")


class Sentence(NamedTuple):
    place: str
    template: str  # with {} for each field, or {:number} where the code formats a number
    kind: str  # the table that it most likely belongs in


def skeleton(template):
    return re.sub(r"\{[^{}]*\}", "{}", template.replace("{{", "⟦").replace("}}", "⟧"))


@cache
def modules():
    paths = sorted((ROOT / "qra").rglob("*.py"))
    below = [
        path
        for path in paths
        if path.relative_to(ROOT).parts[1] not in ("report", "cli") and path.name != "language.py"
    ]
    return {path.relative_to(ROOT): ast.parse(path.read_text("utf-8")) for path in below}


@cache
def every_string():
    nodes = (node for tree in modules().values() for node in ast.walk(tree))
    return [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]


def _name(node):
    return getattr(node, "attr", None) or getattr(node, "id", "")


def _template(node):
    if isinstance(node, ast.Constant):
        return node.value.replace("{", "{{").replace("}", "}}")
    return "".join(
        _template(part) if isinstance(part, ast.Constant) else "{:number}" if part.format_spec else "{}"
        for part in node.values
    )


def _found(node, kind) -> Iterator[tuple[ast.AST, str]]:
    """Each string under a node that stands where a text for the report does."""
    if isinstance(node, ast.Raise) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str)):
        yield from [(node, kind)] if kind else []
        return
    children = [(child, kind) for child in ast.iter_child_nodes(node)]
    if isinstance(node, ast.Call):
        name = _name(node.func)
        if name in REFUSALS:
            return
        if name == "warn" and node.args:
            children = [(node.args[-1], "warning")]
        elif name == "ModelInfo":
            children = list(zip(node.args, ("model", "source"), strict=False))
        elif name == "ModelsUsed" or HOLDERS.fullmatch(_name(node.func.value) if name == "append" else name):
            children = [(child, "warning") for child in [*node.args, *node.keywords]]
    elif isinstance(node, ast.Assign | ast.AugAssign) and any(map(HOLDERS.fullmatch, _assigned(node))):
        children = [(node.value, "warning")]
    elif isinstance(node, ast.Dict):
        holds = [isinstance(key, ast.Constant) and HOLDERS.fullmatch(str(key.value)) for key in node.keys]
        children = [(value, "note" if one else kind) for one, value in zip(holds, node.values, strict=True)]
    elif isinstance(node, ast.keyword | ast.FunctionDef):
        name = node.arg if isinstance(node, ast.keyword) else node.name
        children = [(child, "warning" if HOLDERS.fullmatch(name or "") else kind) for child, _ in children]
    for child, its_kind in children:
        yield from _found(child, its_kind)


def _assigned(node):
    target = node.targets[0] if isinstance(node, ast.Assign) else node.target
    return [_name(one) for one in getattr(target, "elts", [target])]


@cache
def sentences():
    """Warnings without the place that opens them, notes, and the names and sources of the models' cards."""
    found = []
    for path, tree in modules().items():
        for node, kind in _found(tree, None):
            template = _template(node).removeprefix("{}: ")
            if len(re.findall(r"[A-Za-z]{2,}", skeleton(template))) >= 2 and " " in template:
                if template.startswith(NOT_WHOLE):
                    continue
                found.append(Sentence(f"{path}:{node.lineno}", template, kind))
    return found
