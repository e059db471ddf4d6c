"""The texts that qra can show, read from its source and its data, for the catalogues of qra/locale."""

import ast
import re
import string
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import jinja2

ROOT = Path(__file__).resolve().parents[1]
EXEMPTION = "# not translated"
_OUR_ERRORS = r"(Qra|Located|OutOfReach|MissingColumns|Swapped)Error"
_SMALL_WORDS = "the|an?|is|are|of|and|or|to|in|on|at|by|not|no|with|for|has|from|this|it|its|than|per|as"
_PROSE = re.compile(rf"(?i)(^|[ (])({_SMALL_WORDS}) [^ ]|[^ ] ({_SMALL_WORDS})( |$)|[a-z]+ [a-z]+ [a-z]+")


class Text(NamedTuple):
    template: str
    context: str | None
    place: str


def has_words(template: str) -> bool:
    return any(re.search("[A-Za-z]", words) for words, *_ in string.Formatter().parse(template))


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def template_arguments(call: ast.Call) -> list[ast.expr]:
    """The arguments of a call that are templates of messages."""
    name = _called(call)
    if name in ("Message", "say", "Term", "term") or re.fullmatch(_OUR_ERRORS, name):
        return call.args[:1]
    if name in ("error", "warn", "located"):
        return call.args[-1:]
    return call.args[:2] if name == "ModelInfo" else []


def _literals(node: ast.expr) -> Iterator[ast.Constant]:
    if isinstance(node, ast.IfExp):
        yield from _literals(node.body)
        yield from _literals(node.orelse)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node


@cache
def modules() -> dict[str, tuple[list[str], ast.Module]]:
    sources = {path: path.read_text("utf-8") for path in sorted((ROOT / "qra").rglob("*.py"))}
    return {
        path.relative_to(ROOT).as_posix(): (source.split("\n"), ast.parse(source))
        for path, source in sources.items()
    }


def calls() -> Iterator[tuple[str, ast.Call]]:
    for name, (_, tree) in modules().items():
        yield from ((name, node) for node in ast.walk(tree) if isinstance(node, ast.Call))


def code_texts() -> Iterator[Text]:
    for name, call in calls():
        context = None
        if _called(call) in ("Term", "term"):
            context = getattr(call.args[1], "value", "term") if call.args[1:] else "term"
        for argument in template_arguments(call):
            yield from (Text(text.value, context, f"{name}:{text.lineno}") for text in _literals(argument))


def page_texts() -> Iterator[Text]:
    for path in sorted((ROOT / "qra").rglob("*.jinja")):
        for call in jinja2.Environment().parse(path.read_text("utf-8")).find_all(jinja2.nodes.Call):
            if getattr(call.node, "name", None) == "say":
                yield Text(
                    call.args[0].as_const(), None, f"{path.relative_to(ROOT).as_posix()}:{call.lineno}"
                )


@cache
def texts() -> list[Text]:
    from tools.depot_messages import depot_texts
    from tools.library_messages import library_texts

    return [
        text for text in (*code_texts(), *page_texts(), *library_texts(), *depot_texts()) if text.template
    ]


def faults() -> Iterator[str]:
    """Each place where a text would reach the user in English whatever the language, or fail to be filled."""
    for name, call in calls():
        given = {keyword.arg for keyword in call.keywords}
        for argument in template_arguments(call) if _called(call) != "ModelInfo" else ():
            if isinstance(argument, ast.JoinedStr):
                yield f"{name}:{argument.lineno}: an f-string loses its fields. Pass them as keywords."
            for text in _literals(argument):
                asked = set(re.findall(r"(?<!\{)\{([a-z_]\w*)(?:[!:][^ {}]*)?\}", text.value))
                if not given and "{{" in text.value:
                    yield f"{name}:{text.lineno}: a template with no fields does not double its braces."
                if given and re.search(r"(?<!\{)\{\w+: ", text.value):
                    yield f"{name}:{text.lineno}: a template with fields doubles its literal braces."
                if None not in given and not asked <= given:
                    yield f"{name}:{text.lineno}: no value is given for {sorted(asked - given)}."
    for name, (lines, tree) in modules().items():
        if not any(line.startswith(EXEMPTION) for line in lines[:4]):
            for node in _bare_prose(tree, lines, set()):
                yield f"{name}:{node.lineno}: {ast.unparse(node)[:60]} is not a Message, nor `{EXEMPTION}`."


def _bare_prose(node: ast.AST, lines: list[str], templates: set[ast.AST]) -> Iterator[ast.expr]:
    """The strings that read as English and are no template, but for those that only a programmer sees."""
    if node in templates:
        return
    if isinstance(node, ast.Assert) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        return
    if isinstance(node, ast.stmt) and not hasattr(node, "body"):
        above = lines[node.lineno - 2].strip()
        if above.startswith(EXEMPTION) or EXEMPTION in "".join(lines[node.lineno - 1 : node.end_lineno]):
            return
    skipped: list[ast.AST] = []
    if isinstance(node, ast.Call):
        if re.fullmatch(r"(Type|Value|Key|Runtime|Attribute|NotImplemented)Error", _called(node)):
            return
        skipped += [keyword for keyword in node.keywords if keyword.arg == "help"]
        templates.update(text for argument in template_arguments(node) for text in _literals(argument))
        skipped += [node.args[1]] if _called(node) in ("Term", "term") and node.args[1:] else []
    if isinstance(node, ast.Subscript) and getattr(node.value, "id", "") == "Literal":
        return
    if isinstance(node, ast.JoinedStr | ast.Constant):
        parts = [getattr(part, "value", "") for part in getattr(node, "values", [node])]
        text = "".join(part if isinstance(part, str) else "{}" for part in parts)
        if _PROSE.search(text) and EXEMPTION not in lines[node.lineno - 1]:
            yield node
        skipped += [part for part in getattr(node, "values", []) if isinstance(part, ast.Constant)]
    for child in ast.iter_child_nodes(node):
        if child not in skipped:
            yield from _bare_prose(child, lines, templates)
