"""The page as a list of blocks, each of which can be set on portrait or landscape pages."""

import base64
import io
import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import lxml.html

from qra.report.export.docx import tables
from qra.report.export.docx.text import (
    INLINE,
    Element,
    Span,
    bookmark_name,
    classes,
    loose,
    paragraph,
    plain_text,
    runs,
    spans,
    tidy,
)
from qra.report.export.xml_text import allowed, escaped
from qra.report.plots.gallery import Picture, render_svg

HEADINGS = {"h1": "Title", "h2": "Heading1", "h3": "Heading2", "h4": "Heading3", "summary": "Heading4"}
PARAGRAPHS = {*HEADINGS, "p", "caption"}
BULLETS = {"Note": "ListBulletNote", "BoxWarning": "ListBulletSmall"}
LARGEST_SCALE = 0.8  # or a small figure's letters dwarf those of the others
SMALLEST_SCALE = 0.6  # of a drawing on a portrait page: its smallest letters then have about 5 points
EMU_PER_POINT = 12_700
# not translated: XPath
_UNSEEN = (
    ".//*[self::script or self::style or self::template or @hidden"
    " or contains(concat(' ', normalize-space(@class), ' '), ' screen ')]"
)


class Area(NamedTuple):
    """The part of a page within its margins, in points."""

    width: float
    height: float


PORTRAIT, LANDSCAPE = Area(595.3 - 2 * 56.7, 841.9 - 2 * 56.7), Area(841.9 - 2 * 56.7, 595.3 - 2 * 56.7)
HEADROOM = {PORTRAIT: 110, LANDSCAPE: 60}  # points left above a picture, for its heading and a remark


class Block(NamedTuple):
    xml: Callable[[Area], str]
    style: str = ""
    is_wide: bool = False
    text: str = ""  # of a heading
    target: str = ""  # of a heading


class Reader:
    def __init__(self, html: str, drawings: Mapping[str, Picture], part: Any) -> None:
        """`drawings` are by their SVG text. `part` is the document's, which stores the pictures."""
        self._part, self._drawings, self._numbers = part, list(drawings.values()), itertools.count(1)
        for index, drawing in enumerate(drawings):
            # An HTML parser would spoil the case of their names.
            title = drawing.partition("<title>")[2].partition("</title>")[0]
            html = html.replace(drawing.strip(), f'<img data-drawing="{index}" alt="{title}">')
        parser = lxml.html.HTMLParser(huge_tree=True, remove_comments=True, encoding="utf-8")
        self._page = lxml.html.document_fromstring(allowed(html).encode(), parser)
        self._colours = tables.class_colours("\n".join(self._page.xpath("//style/text()")))
        for unseen in self._page.body.xpath(_UNSEEN):
            unseen.drop_tree()

    def blocks(self) -> list[Block]:
        return list(self._within(self._page.body, "BodyText"))

    def _within(self, element: Element, style: str) -> Iterator[Block]:
        """Markup that we do not know is a container: its text becomes paragraphs."""
        pending = list(loose(element.text))
        for child in element:
            if child.tag in INLINE and not child.xpath(".//img | .//svg"):
                pending += spans(child)
            else:
                yield from self._paragraph(pending, style)
                yield from self._element(child, style)
                pending = []
            pending += loose(child.tail)
        yield from self._paragraph(pending, style)

    def _element(self, element: Element, style: str) -> Iterator[Block]:
        tag, names = element.tag, classes(element)
        if tag in ("img", "svg"):
            yield self._picture(element)
            return
        is_table = tag == "table" and element.xpath("tr[*] | */tr[*]")
        if not is_table and tag not in PARAGRAPHS:
            if "box" in names:
                yield self._box(element)
            elif tag == "li":
                yield from self._within(element, BULLETS.get(style, "ListBullet"))
            else:
                yield from self._within(element, "Note" if "note" in names else style)
            return
        pictures = element.xpath(".//img | .//svg")
        after = list(map(self._picture, pictures))
        for picture in pictures:
            picture.drop_tree()
        if is_table:
            for caption in element.findall("caption"):
                yield from self._element(caption, style)
            table = tables.read_table(element, self._colours)
            yield Block(
                lambda area: tables.table_xml(table, area.width), "table", table.needs() > PORTRAIT.width
            )
        elif tag in HEADINGS:
            yield self._heading(element)
        else:
            yield from self._paragraph(list(spans(element)), "Note" if "note" in names else style)
        yield from after

    def _paragraph(self, found: list[Span], style: str) -> Iterator[Block]:
        if found := tidy(found):
            yield Block(lambda _: paragraph(runs(found), style), style)

    def _heading(self, element: Element) -> Block:
        found, number, style = tidy(spans(element)), next(self._numbers), HEADINGS[element.tag]
        target = element.get("id") or f"heading {number}"
        start = f'<w:bookmarkStart w:id="{number}" w:name="{bookmark_name(target)}"/>'
        xml = paragraph(f'{start}{runs(found)}<w:bookmarkEnd w:id="{number}"/>', style)
        return Block(lambda _: xml, style, text=plain_text(found), target=target)

    def _box(self, element: Element) -> Block:
        style, edge = ("BoxWarning", "D98200") if "warnings" in classes(element) else ("BoxLead", "0072B2")
        inside, fill = list(self._within(element, style)), tables.background_colour(element, self._colours)

        def xml(area: Area) -> str:
            content = "".join(block.xml(area._replace(width=area.width - 20)) for block in inside)
            return tables.box_xml(content, fill or "FFFFFF", edge, area.width)

        return Block(xml, "box")

    def _picture(self, element: Element) -> Block:
        width_in, words = float(element.get("width", "0")) / 100, element.get("alt", "")
        if element.tag == "svg":
            words = element.findtext("title") or ""
            element.set("xmlns", "http://www.w3.org/2000/svg")
            drawing = lxml.html.tostring(element, encoding="unicode", method="xml", with_tail=False)
            png, _, width_in = render_svg(drawing.replace("viewbox=", "viewBox="))
        elif index := element.get("data-drawing"):
            png, _, width_in = self._drawings[int(index)]
        elif (source := element.get("src", "")).startswith("data:image/"):
            png = base64.b64decode(source.partition(",")[2])
        else:
            return Block(lambda _: paragraph(runs([Span(words)]), "Note"), "Note")
        relation, image = self._part.get_or_add_image(io.BytesIO(png))
        width = 72 * width_in or PORTRAIT.width
        height, number = width * image.px_height / image.px_width, next(self._numbers)

        def scale(area: Area) -> float:
            return min(LARGEST_SCALE, area.width / width, (area.height - HEADROOM[area]) / height)

        def xml(area: Area) -> str:
            return _picture_xml(relation, number, words, scale(area) * width, scale(area) * height)

        is_small = scale(PORTRAIT) < min(SMALLEST_SCALE, scale(LANDSCAPE) / 1.15)
        return Block(xml, "Figure", is_small and element.get("src") is None)


def _picture_xml(relation: str, number: int, words: str, width: float, height: float) -> str:
    size = f'cx="{width * EMU_PER_POINT:.0f}" cy="{height * EMU_PER_POINT:.0f}"'
    names = f'id="{number}" name="Figure {number}" descr="{escaped(words)}"'
    return paragraph(
        f'<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {size}/>'
        f'<wp:docPr {names}/><wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/>'
        "</wp:cNvGraphicFramePr><a:graphic>"
        '<a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>'
        f"<pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
        f'<pic:blipFill><a:blip r:embed="{relation}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>'
        f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr>'
        "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>",
        "Figure",
    )
