"""The page's running text as paragraphs of Word. Elements are those of lxml.html."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from qra.report.export.xml_text import escaped

Element = Any
INLINE = {"a", "abbr", "b", "br", "code", "em", "i", "label", "small", "span", "strong", "sub", "sup"}
_MARKS = {"b": "bold", "strong": "bold", "th": "bold", "i": "italic", "em": "italic"}
_MARKS |= {tag: tag for tag in ("code", "small", "sub", "sup")}
_PROPERTIES = {  # in the order that Word's schema demands
    "code": '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New" w:cs="Courier New"/>',
    "bold": "<w:b/>",
    "italic": "<w:i/>",
    "small": '<w:sz w:val="14"/>',
    "sub": '<w:vertAlign w:val="subscript"/>',
    "sup": '<w:vertAlign w:val="superscript"/>',
}
_BLANKS = re.compile(r"[ \t\r\n]+")  # not the no-break ones


class Span(NamedTuple):
    text: str  # "\n" for a new line
    marks: frozenset[str] = frozenset()
    target: str = ""  # the id that it links to


BREAK = Span("\n")


def classes(element: Element) -> list[str]:
    return element.get("class", "").split()


def loose(text: str | None, around: Span = BREAK) -> Iterator[Span]:
    if text:
        yield Span(_BLANKS.sub(" ", text), around.marks, around.target)


def spans(element: Element, around: Span = BREAK) -> Iterator[Span]:
    """All the text within, whatever its markup. What is not inline starts a new line."""
    if element.tag == "br":
        yield BREAK
    if mark := _MARKS.get(element.tag):
        around = around._replace(marks=around.marks | {mark})
    if (address := element.get("href", "")).startswith("#"):
        around = around._replace(target=address[1:])
    yield from loose(element.text, around)
    for child in element:
        apart = child.tag not in INLINE or (child.tag == "small" and element.tag == "td" and len(element) > 1)
        yield from (BREAK, *spans(child, around), BREAK) if apart else spans(child, around)
        yield from loose(child.tail, around)
    if address and not address.startswith("#") and address != element.text:
        yield from loose(f" ({address})", around)


def tidy(found: Iterable[Span]) -> list[Span]:
    """With no blank at the ends of a line, and no empty line."""
    kept: list[Span] = []
    for span in (*found, BREAK):
        if span is BREAK:
            while kept and kept[-1] is not BREAK and kept[-1].text.endswith(" "):
                if text := (last := kept.pop()).text[:-1]:
                    kept.append(last._replace(text=text))
            if kept and kept[-1] is not BREAK:
                kept.append(BREAK)
            continue
        if span.text.startswith(" ") and (not kept or kept[-1].text[-1] in " \n"):
            span = span._replace(text=span.text[1:])
        if span.text:
            kept.append(span)
    return kept[:-1]


def plain_text(found: Iterable[Span]) -> str:
    return "".join(span.text for span in found)


def runs(found: Sequence[Span]) -> str:
    return "".join(map(_run, found))


def _run(span: Span) -> str:
    if span is BREAK:
        return "<w:r><w:br/></w:r>"
    marks = "".join(xml for mark, xml in _PROPERTIES.items() if mark in span.marks) if span.marks else ""
    marks = marks and f"<w:rPr>{marks}</w:rPr>"
    run = f'<w:r>{marks}<w:t xml:space="preserve">{escaped(span.text)}</w:t></w:r>'
    return link(span.target, run) if span.target else run


def link(target: str, content: str) -> str:
    return f'<w:hyperlink w:anchor="{bookmark_name(target)}">{content}</w:hyperlink>'


def bookmark_name(target: str) -> str:
    """Word takes 40 letters and digits, and hides those that start with an underscore."""
    return f"_Ref{hashlib.sha256(target.encode()).hexdigest()[:16]}"


def paragraph(content: str, style: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'
