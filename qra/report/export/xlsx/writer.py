"""Plain tables as an XLSX file.

It is written a column at a time, since the libraries that write cell by cell take seconds over F-N curves.
"""

import io
import re
import textwrap
import zipfile
from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from qra.io.tables.workbook import column_letters
from qra.report.export.xml_text import DECLARATION, escaped

LONGEST_TEXT = 32_767  # that a cell holds, in UTF-16 units
NARROWEST, WIDEST = 11, 80  # letters
HIGHEST_ROW = 409  # points, in Excel
FORMATS = {
    "whole": "#,##0",
    "decimal": "#,##0.00",
    "small": "0.000",
    "scientific": "0.00E+00",
    "mixed": "[=0]0;[<0.01]0.00E+00;#,##0.00",
    "percent": "0.0%",
}
_ALIGNED = '<alignment horizontal="right" vertical="top"/>'
# The rest of each <xf>, in the order of their indices. Texts are of format 49, so that editing one makes
# no formula of it.
_STYLES = {
    "plain": 'numFmtId="0" fontId="0" fillId="0">',
    "text": 'numFmtId="49" fontId="0" fillId="0">'
    '<alignment horizontal="left" vertical="top" wrapText="1" indent="1"/>',
    "header": 'numFmtId="49" fontId="1" fillId="2"><alignment horizontal="left" wrapText="1" indent="1"/>',
    # Clear of the filter's button.
    "number_header": 'numFmtId="49" fontId="1" fillId="2">'
    '<alignment horizontal="right" wrapText="1" indent="2"/>',
    "note": 'numFmtId="49" fontId="1" fillId="0">',
    "link": 'numFmtId="49" fontId="2" fillId="0"><alignment horizontal="left" vertical="top" indent="1"/>',
    "general": f'numFmtId="0" fontId="0" fillId="0">{_ALIGNED}',
} | {name: f'numFmtId="{164 + rank}" fontId="0" fillId="0">{_ALIGNED}' for rank, name in enumerate(FORMATS)}
_STYLE = {name: f's="{index}"' for index, name in enumerate(_STYLES)}
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"


class Sheet(NamedTuple):
    name: str
    headers: Sequence[str]
    table: pd.DataFrame
    shares: Sequence[int] = ()  # the columns that are shown as percentages
    note: str = ""  # on a row above the headers
    links: bool = False  # its first column holds names of sheets


class _Texts(dict[str, int]):
    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]


def spreadsheet(sheets: Sequence[Sheet]) -> bytes:
    assert all(re.fullmatch(r"[^][:*?/\\]{1,31}", sheet.name) for sheet in sheets), (
        "Excel refuses such a name"
    )
    texts = _Texts()
    parts = {
        f"worksheets/sheet{rank}.xml": ("worksheet", _sheet(sheet, texts))
        for rank, sheet in enumerate(sheets, 1)
    }
    strings = "".join(f'<si><t xml:space="preserve">{_stored(text)}</t></si>' for text in texts)
    parts["sharedStrings.xml"] = ("sharedStrings", f"<sst {_MAIN}>{strings}</sst>")
    parts["styles.xml"] = ("styles", _styles())
    listed = "".join(
        f'<sheet name="{escaped(sheet.name)}" sheetId="{rank}" r:id="rId{rank}"/>'
        for rank, sheet in enumerate(sheets, 1)
    )
    kinds = {"workbook.xml": "sheet.main"} | {name: kind for name, (kind, _) in parts.items()}
    files = {
        "[Content_Types].xml": _content_types(kinds),
        "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_OFFICE}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations({name: kinds[name] for name in parts}),
    } | {f"xl/{name}": xml for name, (_, xml) in parts.items()}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, xml in files.items():
            archive.writestr(zipfile.ZipInfo(name), DECLARATION + xml, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def _stored(text: str) -> str:
    if len(text) > LONGEST_TEXT // 2 and len(units := text.encode("utf-16-le", "replace")) > 2 * LONGEST_TEXT:
        text = units[: 2 * (LONGEST_TEXT - 4)].decode("utf-16-le", "ignore") + " […]"
    # Excel reads _x0041_ as the letter A.
    return escaped(re.sub("_(?=x[0-9a-fA-F]{4}_)", "_x005F_", text))


def _sheet(sheet: Sheet, texts: _Texts) -> str:
    top = 2 if sheet.note else 1
    rows = list(map(str, range(top + 1, top + 1 + len(sheet.table))))
    columns, headers, widths, lines, heights = [], "", "", 1, np.ones(len(rows), int)
    for index, (header, (_, values)) in enumerate(zip(sheet.headers, sheet.table.items(), strict=True)):
        letters, holds_numbers = column_letters(index), values.dtype.kind in "fiu"
        if holds_numbers:
            cells, width = _numbers(values.to_numpy(float), index in sheet.shares), NARROWEST
        else:
            cells, width = _others(values.tolist(), texts, "link" if sheet.links and not index else "text")
        if width > WIDEST - 4:  # LibreOffice does not fit a row to its wrapped text when it opens a file
            lengths = np.array([len(value) if isinstance(value, str) else 0 for value in values.tolist()])
            heights = np.maximum(heights, -(-lengths // (WIDEST - 4)))
        width = min(WIDEST, 5 + max(width, len(header) // 3, *map(len, header.split())))
        lines = max(lines, len(textwrap.wrap(header, width - 5)))
        columns.append(
            [cell and f'<c r="{letters}{row}" {cell}' for row, cell in zip(rows, cells, strict=True)]
        )
        style = "number_header" if holds_numbers else "header"
        headers += f'<c r="{letters}{top}" {_text(header, texts, style)}'
        widths += f'<col min="{index + 1}" max="{index + 1}" width="{width}" customWidth="1"/>'
    note = sheet.note and f'<row r="1"><c r="A1" {_text(sheet.note, texts, "note")}</row>'
    starts = [f'<row r="{row}">' for row in rows]
    for index in np.flatnonzero(heights > 1).tolist():
        starts[index] = _high_row(rows[index], heights[index])
    body = "</row>".join(map("".join, zip(starts, *columns, strict=True))) + "</row>" * bool(rows)
    corner = f"{column_letters(len(columns) - 1)}{top + len(rows)}"
    return (
        f'<worksheet {_MAIN}><dimension ref="A1:{corner}"/><sheetViews><sheetView workbookViewId="0">'
        f'<pane ySplit="{top}" topLeftCell="A{top + 1}" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>{note}"
        f"{_high_row(str(top), lines)}{headers}</row>{body}</sheetData>"
        + (_links(sheet.table.iloc[:, 0], rows) if sheet.links else f'<autoFilter ref="A{top}:{corner}"/>')
        + "</worksheet>"
    )


def _high_row(row: str, lines: int) -> str:
    return f'<row r="{row}" ht="{min(2 + 13 * lines, HIGHEST_ROW)}" customHeight="1">'


def _links(names: Sequence[str], rows: Sequence[str]) -> str:
    places = ("'{}'!A1".format(name.replace("'", "''")) for name in names)
    links = (
        f'<hyperlink ref="A{row}" location="{escaped(place)}"/>'
        for row, place in zip(rows, places, strict=True)
    )
    return f"<hyperlinks>{''.join(links)}</hyperlinks>"


def _numbers(values: np.ndarray, is_share: bool) -> list[str]:
    """The XML of each cell that follows its address. It is empty where there is no value."""
    known = np.isfinite(values)
    style = _STYLE["percent" if is_share else _format(values[known])]
    cells = [f"{style}><v>{value:.15g}</v></c>" for value in values.tolist()]
    for index in np.flatnonzero(~known):
        cells[index] = _not_finite(values[index])
    return cells


def _format(values: np.ndarray) -> str:
    sizes = np.abs(values[values != 0])
    if (np.abs(sizes - sizes.round()) <= 1e-9 * sizes).all():
        return "whole"
    if sizes.min() < 0.01:
        return "mixed" if sizes.max() >= 10 and values.min() >= 0 else "scientific"
    return "small" if sizes.max() < 10 else "decimal"


def _not_finite(value: float) -> str:
    sign = "−" if value < 0 else ""
    return "" if np.isnan(value) else f'{_STYLE["general"]} t="inlineStr"><is><t>{sign}∞</t></is></c>'


def _others(values: Sequence[object], texts: _Texts, style: str) -> tuple[list[str], int]:
    """The XML of each cell, and the length of the longest text."""
    own = {
        value: value and _text(value, texts, style)
        for value in dict.fromkeys(values)
        if isinstance(value, str)
    }
    cells = [own[value] if isinstance(value, str) else _not_a_text(value) for value in values]
    return cells, max(map(len, own), default=0)


def _not_a_text(value: object) -> str:
    if value is None:
        return ""
    assert isinstance(value, Real), value
    number = float(value)
    return f"{_STYLE['general']}><v>{number:.15g}</v></c>" if np.isfinite(number) else _not_finite(number)


def _text(text: str, texts: _Texts, style: str) -> str:
    return f'{_STYLE[style]} t="s"><v>{texts[text]}</v></c>'


def _styles() -> str:
    formats = (
        f'<numFmt numFmtId="{164 + rank}" formatCode="{escaped(code)}"/>'
        for rank, code in enumerate(FORMATS.values())
    )
    font = '<sz val="10"/>{}<name val="Arial"/></font>'.format
    applied = 'borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1" applyAlignment="1"'
    styles = "".join(f"<xf {applied} {style}</xf>" for style in _STYLES.values())
    return (
        f'<styleSheet {_MAIN}><numFmts count="{len(FORMATS)}">{"".join(formats)}</numFmts><fonts count="3">'
        + f"<font>{font('')}<font><b/>{font('')}<font><u/>"
        + font('<color rgb="FF005A8D"/>')
        + '</fonts><fills count="3"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill>'
        '<fill><patternFill patternType="solid"><fgColor rgb="FFE9ECF0"/></patternFill></fill></fills>'
        '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
        '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
        f'<cellXfs count="{len(_STYLES)}">{styles}'
        '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
        "</styleSheet>"
    )


def _content_types(kinds: dict[str, str]) -> str:
    overrides = "".join(
        f'<Override PartName="/xl/{name}" '
        f'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="xml" ContentType="application/xml"/>'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f"{overrides}</Types>"
    )


def _relations(kinds: dict[str, str]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{rank}" Type="{_OFFICE}/{kind}" Target="{name}"/>'
        for rank, (name, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{listed}</Relationships>'
