"""report.docx: the page's content as a document to edit and sign."""

import io
import itertools
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import Any

import docx
import numpy as np
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

from qra.core.language import language, say
from qra.report.export.docx.blocks import LANDSCAPE, PORTRAIT, Area, Block, Reader
from qra.report.export.docx.tables import Cell, Table, table_xml
from qra.report.export.docx.text import Span, bookmark_name, link, paragraph, runs
from qra.report.export.xml_text import allowed
from qra.report.plots.gallery import Picture
from qra.version import __version__

LOCALES = {"en": "en-GB", "fr": "fr-FR"}
CONTENTS = {"Heading1": "TOC1", "Heading2": "TOC2"}
PROSE = ("Note", "BodyText")
_NAMESPACES = nsdecls("w", "r", "wp", "a", "pic")
_BEGIN, _SEPARATE, _END = (f'<w:fldChar w:fldCharType="{kind}"/>' for kind in ("begin", "separate", "end"))


def dossier(html: str, drawings: Mapping[str, Picture], title: str) -> bytes:
    """The DOCX file, in the language in force. `drawings` are those of the page, by their SVG text."""
    document = docx.Document()
    blocks = Reader(html, drawings, document.part).blocks()
    content = parse_xml(f"<w:document {_NAMESPACES}><w:body>{_body(blocks)}</w:body></w:document>")
    # Moving a large tree to another document is slow in lxml, so the part takes ours.
    document.part._element = content
    document = document.part.document
    _set_styles(document)
    _set_margins(document, title)
    _set_properties(document, title)
    document.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _body(blocks: Sequence[Block]) -> str:
    """The signatures, the conclusion and the contents, then the chapters."""
    start = next((index for index, block in enumerate(blocks) if block.style == "Heading1"), len(blocks))
    head = len(list(itertools.takewhile(lambda block: block.style in ("Title", "Note"), blocks)))
    opening = [*blocks[:head], Block(_signatures), *blocks[head:start], Block(partial(_contents, blocks))]
    sections = [(_area(opening), opening)]
    passages = _passages(blocks[start:])
    for area, group in itertools.groupby(zip(_areas(passages), passages, strict=True), itemgetter(0)):
        sections.append((area, [block for _, passage in group for block in passage]))
    parts: list[str] = []
    for rank, (area, some) in enumerate(sections, 1):
        parts += _set(some, area)
        parts.append(_paper(area) if rank == len(sections) else paragraph("", "TableGap", _paper(area)))
    return "".join(parts)


def _passages(blocks: Sequence[Block]) -> list[list[Block]]:
    """The blocks between two headings. The page's orientation may change only between passages."""
    passages: list[list[Block]] = []
    for block in blocks:
        if not passages or (block.target and not passages[-1][-1].target):
            passages.append([])
        passages[-1].append(block)
    return passages


def _areas(passages: Sequence[Sequence[Block]]) -> list[Area]:
    """Each change of orientation starts a page, so portrait returns only for a chapter or a figure."""
    areas: list[Area] = []
    for passage in passages:
        stays = areas and not any(block.style in ("Heading1", "Figure") for block in passage)
        areas.append(LANDSCAPE if stays and areas[-1] == LANDSCAPE else _area(passage))
    return areas


def _area(blocks: Sequence[Block]) -> Area:
    return LANDSCAPE if any(block.is_wide for block in blocks) else PORTRAIT


def _set(blocks: Sequence[Block], area: Area) -> Iterator[str]:
    for index, block in enumerate(blocks):
        xml = block.xml(area)
        # Otherwise a heading and its remark stay behind when their figure goes to the next page.
        if index and blocks[index - 1].target and block.style in PROSE:
            xml = xml.replace("</w:pPr>", "<w:keepNext/></w:pPr>", 1)
        yield xml


def _paper(area: Area) -> str:
    size = 'w:w="11906" w:h="16838"' if area == PORTRAIT else 'w:w="16838" w:h="11906" w:orient="landscape"'
    margins = 'w:top="1134" w:right="1134" w:bottom="1134" w:left="1134" w:header="567" w:footer="567"'
    return f'<w:sectPr><w:pgSz {size}/><w:pgMar {margins} w:gutter="0"/></w:sectPr>'


def _signatures(area: Area) -> str:
    headers = [say("Role"), say("Name and position"), say("Date"), say("Signature")]
    rows = [[Cell([Span(text, frozenset({"bold"}))], True) for text in headers]]
    rows += [
        [Cell([Span(role)]), *[Cell([])] * 3] for role in (say("Author"), say("Checker"), say("Approver"))
    ]
    return table_xml(Table(rows, False, np.array([[12.0, 30, 12, 24]] * 3)), area.width, row_height=30)


def _contents(blocks: Sequence[Block], area: Area) -> str:
    """Links with live page numbers. LibreOffice freezes those inside a TOC field, so only Word sees one."""
    headings = [block for block in blocks if block.style in CONTENTS]
    tabs = f'<w:tabs><w:tab w:val="right" w:leader="dot" w:pos="{20 * area.width:.0f}"/></w:tabs>'
    lines = []
    for rank, heading in enumerate(headings, 1):
        page = _field(f"PAGEREF {bookmark_name(heading.target)} \\h", "")
        line = link(heading.target, f"{runs([Span(heading.text)])}<w:r><w:tab/></w:r>{page}")
        if rank == 1:
            line = "".join(map(_for_word, (_BEGIN, _instruction('TOC \\o "1-2" \\h \\z'), _SEPARATE))) + line
        if rank == len(headings):
            line += _for_word(_END)
        lines.append(paragraph(line, CONTENTS[heading.style], tabs))
    return "".join([paragraph(runs([Span(say("Contents"))]), "TOCHeading"), *lines]) if lines else ""


def _for_word(content: str) -> str:
    """Word reads the namespace of its 2013 edition; LibreOffice does not, and takes the empty fallback."""
    return (
        '<w:r><mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
        'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml">'
        f'<mc:Choice Requires="w15">{content}</mc:Choice><mc:Fallback/></mc:AlternateContent></w:r>'
    )


def _instruction(text: str) -> str:
    return f'<w:instrText xml:space="preserve"> {text} </w:instrText>'


def _field(instruction: str, shown: str) -> str:
    parts = (_BEGIN, _instruction(instruction), _SEPARATE, f"<w:t>{shown}</w:t>", _END)
    return "".join(f"<w:r>{part}</w:r>" for part in parts)


def _set_styles(document: Any) -> None:
    text = Path(__file__).with_name("styles.xml").read_text("utf-8")
    styles = document.styles.element
    styles[:] = [styles.find(qn("w:latentStyles")), *parse_xml(text.replace("en-GB", LOCALES[language()]))]
    styles.insert(0, styles.find(qn("w:docDefaults")))


def _set_margins(document: Any, title: str) -> None:
    """Later sections inherit the header and footer of the first."""
    pages = _field("PAGE", "1") + runs([Span(" / ")]) + _field("NUMPAGES", "1")
    first = document.sections[0]
    for margin, xml in (
        (first.header, paragraph(runs([Span(title)]), "Header")),
        (first.footer, paragraph(pages, "Footer")),
    ):
        margin._element[:] = list(parse_xml(f"<w:body {_NAMESPACES}>{xml}</w:body>"))


def _set_properties(document: Any, title: str) -> None:
    about = document.core_properties
    about.title, about.language = allowed(title)[:255], LOCALES[language()]
    about.author = about.last_modified_by = f"qra {__version__}"
    about.comments, about.created = "", datetime.now(UTC)
    about.modified = about.created
    document.settings.element[:] = list(
        parse_xml(
            f'<w:settings {_NAMESPACES}><w:updateFields w:val="true"/><w:compat><w:compatSetting '
            'w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
            "</w:compat></w:settings>"
        )
    )
    # The template's own preview, and its second copy of the styles for Word 2010.
    for relations in (document.part.package.rels, document.part.rels):
        for key, relation in list(relations.items()):
            if relation.reltype.endswith(("/thumbnail", "/stylesWithEffects")):
                del relations[key]
