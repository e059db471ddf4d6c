"""Parsing text into YAML nodes, within limits, and undoing what a word processor does to the text."""

import re
from itertools import pairwise
from pathlib import Path

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from qra.core.errors import QraError
from qra.core.messages import Message, located
from qra.io.text import at_line

MAX_REPEATED = 500_000  # values that aliases and merges add: they multiply a short file without limit
DEEPEST = 60
_TOO_DEEP = Message(
    "this is nested over the limit of {limit} levels. Remove the nested brackets or aliases.", limit=DEEPEST
)
_OPENINGS = re.compile(r"(?:[\[{][^\[\]{}]{0,40}+){200}")
_CORE_TAGS = {
    f"tag:yaml.org,2002:{kind}"
    for kind in ("map", "seq", "str", "int", "float", "bool", "null", "timestamp", "value", "merge")
}
_ODD_SPACE = re.compile("[\xa0\u2007\u2009\u202f]")
# The start of a line up to its value, and its end. Within a value, a no-break space may be meant.
_STRUCTURE = re.compile(r"^[\s-]*+(?:[\w./-]++\s*+:\s++)?|(?<!\s)\s++(?=$|#)")
_IN_BRACKETS = re.compile(r"(?<=[,:\[{])\s++|(?<!\s)\s++(?=[,:\]}])")
_QUOTED = re.compile(r"[“„”]([^“„”]*)[”“]|‘([^‘]*)’|«\s*([^«»]*?)\s*»")


def _plain_spaces(line: str) -> str:
    if not _ODD_SPACE.search(line):
        return line
    line = _STRUCTURE.sub(lambda found: _ODD_SPACE.sub(" ", found[0]), line)
    if re.search(r"(^|[:-] ) *[\[{]", line):
        line = _IN_BRACKETS.sub(lambda found: _ODD_SPACE.sub(" ", found[0]), line)
    return line


def _plain_tabs(line: str) -> str:
    """Replace tabs by spaces, except those that indent, whose width cannot be known."""
    body = line.lstrip()
    indent = line[: len(line) - len(body)] if body and not body.startswith("#") else ""
    return indent + body.replace("\t", " ")


def compose(path: Path, text: str, yaml: YAML) -> Node | None:
    if nested := _OPENINGS.search(text):  # the parser takes seconds to find that out
        line = text.count("\n", 0, nested.start()) + 1
        raise QraError(located(at_line(path, line), _TOO_DEEP))
    lines = [_plain_spaces(line) for line in text.replace("\u200b", "").split("\n")]
    try:
        root = _compose(path, lines, yaml)
    except QraError:
        if "\t" not in text:
            raise
        root = _compose(path, [_plain_tabs(line) for line in lines], YAML(typ="safe", pure=True))
    if root is not None:
        _measure(path, root, {}, 0)
    return root


def _compose(path: Path, lines: list[str], yaml: YAML) -> Node | None:
    text = "\n".join(lines)
    try:
        return yaml.compose(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line, reason, cure = mark.line + 1, error.problem, _cure(lines[max(mark.line - 1, 0) : mark.line + 1])
        if opened := error.context_mark:
            reason = Message(
                "{problem}, {context} from line {line}",
                problem=reason,
                context=error.context,
                line=opened.line + 1,
            )
    except RecursionError:
        raise QraError(
            "{path}, line 1: this is not valid YAML, or is nested over the limit of {limit} levels. Remove "
            "the nested brackets or aliases.",
            path=path,
            limit=DEEPEST,
        ) from None
    except (YAMLError, AssertionError, ValueError, OverflowError, TypeError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        reason, cure = str(error).partition("\n")[0], Message("Retype it.")
    raise QraError(
        located(at_line(path, line), "this is not valid YAML ({reason}). {cure}", reason=reason, cure=cure)
    )


def _cure(lines: list[str]) -> Message:
    text = "\n".join(lines)
    if re.search(r"(?m)^ *\t", text):
        return Message("A tab indents this line. Indent with spaces.")
    if re.search(r"(?m)^ *[–—•]", text):
        return Message("A word processor has changed the dash of a list. Type a plain hyphen.")
    if re.search("[“”‘«»]", text):
        return Message("Curly quotes do not quote text. Type straight ones.")
    return Message("Indent with spaces, close every bracket, and quote text that holds ': ' or '#'.")


def _measure(path: Path, node: Node, sizes: dict[int, tuple[int, int] | None], depth: int) -> tuple[int, int]:
    """How many values and levels a node unfolds to. Each node is visited once, however often it is used."""
    size = sizes.get(id(node))
    if size is None and id(node) not in sizes and depth <= DEEPEST:
        sizes[id(node)] = None
        within = node.value if isinstance(node, SequenceNode) else []
        if isinstance(node, MappingNode):
            within = [child for pair in node.value for child in pair]
        found = [_measure(path, child, sizes, depth + 1) for child in within]
        size = 1 + sum(values for values, _ in found), max((1 + levels for _, levels in found), default=0)
        sizes[id(node)] = size
    if depth + (size[1] if size else 0) > DEEPEST:
        raise QraError(located(at_line(path, node.start_mark.line + 1), _TOO_DEEP))
    if size is None or size[0] > len(sizes) + MAX_REPEATED:
        raise QraError(
            "{place}: this is too large or refers to itself: the limit is {limit:,} repeated values. Remove "
            "the nested aliases.",
            place=at_line(path, node.start_mark.line + 1),
            limit=MAX_REPEATED,
        )
    return size


def is_plain_data(node: Node) -> bool:
    return str(node.tag) in _CORE_TAGS


def unquoted(node: Node) -> str:
    """A scalar's text, without the curly quotes that stand for straight ones."""
    text = str(node.value)
    if text.isascii():
        return text
    if re.search("[\ud800-\udfff]", text):
        try:  # JSON writes a character beyond 65,535 as two escapes
            return text.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeError:
            raise QraError("an escape here is half a character. Type the character itself.") from None
    if getattr(node, "style", None):
        return text
    if quoted := _QUOTED.fullmatch(text):
        return quoted[quoted.lastindex or 0]
    if text.startswith("“") and "”" not in text:
        raise QraError(
            "curly quotes do not quote text, so it stops at {text}. Type straight ones.", text=text[:40]
        )
    return text


def split_decimal(node: SequenceNode) -> str | None:
    """Two items that may be one number with a comma: [0,5], or [0,5, 1,5] but not [0,100,300]."""
    if not node.flow_style:
        return None
    pairs = list(pairwise(node.value))
    joined = [
        f"{left.value},{right.value}"
        for left, right in pairs
        if isinstance(left, ScalarNode)
        and isinstance(right, ScalarNode)
        and right.start_mark.index == left.end_mark.index + 1
        and not (left.style or right.style)
        and re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", f"{left.value},{right.value}")
    ]
    is_spaced = any(right.start_mark.index > left.end_mark.index + 1 for left, right in pairs)
    return joined[0] if joined and (is_spaced or len(pairs) == 1) else None
