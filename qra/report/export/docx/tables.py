"""The page's tables and boxes as tables of Word. Lengths are in points."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.report.export.docx.text import Element, Span, classes, paragraph, plain_text, runs, spans, tidy

TYPE_SIZES = {"TableText": 9, "TableTextSmall": 8, "TableTextTiny": 7}
PADDING = 8  # both margins of a cell, as in the style ReportTable
EMS_PER_LETTER = 0.58  # of Arial: its digits take 0.556
BOLD = 1.07  # times as wide
LONGEST_WORD, EASY_LINE = 24, 16  # letters: a checksum may be cut, and prose wants some room
MAX_LINES_KEPT_TOGETHER = 16
KEEP = "<w:keepNext/>"
GAP = paragraph("", "TableGap")  # Word joins two tables that touch
_COLOUR = r"background(?:-color)?:\s*#([0-9a-fA-F]{6})\b"
_NARROW = dict.fromkeys(map(ord, " \xa0\u202f.,:;'()[]-·fijlrt⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
_WORDS = re.compile(r"[^ \n-]+-?")


class Cell(NamedTuple):
    spans: list[Span]
    is_header: bool = False
    align: str = ""
    fill: str = ""
    columns: int = 1


class Table(NamedTuple):
    rows: list[list[Cell]]
    is_grid: bool  # a matrix, whose columns are equal
    letters: Floats  # (3, columns): the least width, an easy one, and that at which nothing wraps

    def needs(self) -> float:
        """The width under which it reads badly, even in the smallest type."""
        return float(_points(self.letters[0 if self.is_grid else 1], min(TYPE_SIZES.values())).sum())


def class_colours(style_sheet: str) -> dict[str, str]:
    return dict(re.findall(rf"(?:^|[}}\n])\s*\.([\w-]+)\s*\{{[^}}]*?{_COLOUR}", style_sheet))


def background_colour(element: Element, colours: Mapping[str, str]) -> str:
    if (style := element.get("style")) and (found := re.search(_COLOUR, style)):
        return found[1]
    return next((colours[name] for name in reversed(classes(element)) if name in colours), "")


def read_table(element: Element, colours: Mapping[str, str]) -> Table:
    rows = [
        [_cell(cell, background_colour(cell, colours) or background_colour(row, colours)) for cell in row]
        for row in element.xpath("tr[*] | */tr[*]")
    ]
    count = max(sum(cell.columns for cell in row) for row in rows)
    rows = [row + [Cell([])] * (count - sum(cell.columns for cell in row)) for row in rows]
    is_grid = "mmr" in classes(element) or "table-layout: fixed" in element.get("style", "")
    return Table(rows, is_grid, _letters(rows, count))


def _cell(element: Element, fill: str) -> Cell:
    align = "right" if "n" in classes(element) else "center" if "center" in element.get("style", "") else ""
    return Cell(tidy(spans(element)), element.tag == "th", align, fill, int(element.get("colspan", 1)))


def _letters(rows: Sequence[Sequence[Cell]], count: int) -> Floats:
    least, most = [2.0] * count, [2.0] * count
    for row in rows:
        column = 0
        for cell in row:
            if cell.columns == 1 and (text := plain_text(cell.spans)):
                line = max(map(_length, text.split("\n")))
                is_figure = cell.align == "right" and not cell.is_header
                word = line if is_figure else max(map(_length, _WORDS.findall(text)), default=1)
                word *= BOLD if any("bold" in span.marks for span in cell.spans) else 1
                least[column] = max(least[column], min(word, LONGEST_WORD) + 0.2)
                # A header may take three lines.
                most[column] = max(most[column], least[column], line / 2.5 if cell.is_header else line)
            column += cell.columns
    return np.array([least, np.maximum(least, np.minimum(most, EASY_LINE)), most])


@lru_cache(maxsize=4096)
def _length(text: str) -> float:
    """A text's width, in letters of the usual width."""
    wide = 0.25 * sum(map(str.isupper, text)) + 0.5 * sum(map(text.count, "%mMW"))
    return 0.6 * len(text) + 0.4 * len(text.translate(_NARROW)) + wide


def _points(letters: Floats, size: float) -> Floats:
    return letters * EMS_PER_LETTER * size + PADDING


def _layout(table: Table, width: float) -> tuple[str, Floats]:
    """The largest type that reads easily, and each column's width."""
    wanted = table.letters[0 if table.is_grid else 1]
    style = next((name for name, size in TYPE_SIZES.items() if _points(wanted, size).sum() <= width), None)
    style = style or "TableTextTiny"
    least, easy, most = _points(table.letters, TYPE_SIZES[style])
    if table.is_grid:
        widths = np.maximum(least, (width - least[0]) / max(len(least) - 1, 1))
        widths[0] = least[0]
    elif most.sum() <= width:
        widths = most
    elif least.sum() >= width:
        widths = least
    else:
        low, high = (easy, most) if easy.sum() <= width else (least, easy)
        # One very long text must not starve the others.
        claims = np.minimum(high - low, width)
        widths = low + claims * (width - low.sum()) / claims.sum()
    return style, widths * width / widths.sum()


def table_xml(table: Table, width: float, row_height: float = 0) -> str:
    style, widths = _layout(table, width)
    twips, rows = np.round(20 * widths).astype(int).tolist(), []
    room = ((widths - PADDING) / (EMS_PER_LETTER * TYPE_SIZES[style])).clip(1).tolist()
    lines = [max(map(_lines, row, room)) for row in table.rows]
    together = table.is_grid or sum(lines) <= MAX_LINES_KEPT_TOGETHER
    height = f'<w:trHeight w:val="{20 * (row_height or 24):.0f}"/>' if row_height or table.is_grid else ""
    for index, row in enumerate(table.rows):
        keep = KEEP if index < len(table.rows) - 1 and (together or index == 0) else ""
        cells, column = [], 0
        for cell in row:
            cells.append(_cell_xml(cell, sum(twips[column : column + cell.columns]), style, keep))
            column += cell.columns
        # Word clips a row that it may not split and that is higher than the page.
        whole = "<w:cantSplit/>" if lines[index] <= MAX_LINES_KEPT_TOGETHER else ""
        kind = "<w:tblHeader/>" if index == 0 and row[0].is_header else height
        rows.append(f"<w:tr><w:trPr>{whole}{kind}</w:trPr>{''.join(cells)}</w:tr>")
    return _frame("ReportGrid" if table.is_grid else "ReportTable", twips, "".join(rows))


def _lines(cell: Cell, room: float) -> float:
    """About how many lines a cell takes, with room for so many letters on each."""
    return sum(
        1 + int(_length(line) / (room * cell.columns + 0.5)) for line in plain_text(cell.spans).split("\n")
    )


def _cell_xml(cell: Cell, twips: int, style: str, keep: str) -> str:
    properties = f'<w:tcW w:w="{twips}" w:type="dxa"/>'
    if cell.columns > 1:
        properties += f'<w:gridSpan w:val="{cell.columns}"/>'
    if cell.fill or cell.is_header:
        properties += _shading(cell.fill or "E9ECF0")
    if cell.is_header:
        properties += '<w:vAlign w:val="bottom"/>'
    text = paragraph(runs(cell.spans), style, keep + (cell.align and f'<w:jc w:val="{cell.align}"/>'))
    return f"<w:tc><w:tcPr>{properties}</w:tcPr>{text}</w:tc>"


def box_xml(content: str, fill: str, edge: str, width: float) -> str:
    twips = round(20 * width)
    border = f'<w:tcBorders><w:left w:val="single" w:sz="24" w:space="0" w:color="{edge}"/></w:tcBorders>'
    properties = f'<w:tcW w:w="{twips}" w:type="dxa"/>{border}{_shading(fill)}'
    content = content if content.endswith("</w:p>") else content + GAP
    whole = "<w:trPr><w:cantSplit/></w:trPr>" if len(re.sub("<[^>]*>", "", content)) < 1200 else ""
    return _frame(
        "ReportBox", [twips], f"<w:tr>{whole}<w:tc><w:tcPr>{properties}</w:tcPr>{content}</w:tc></w:tr>"
    )


def _shading(fill: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{fill.upper()}"/>'


def _frame(style: str, twips: Sequence[int], rows: str) -> str:
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>{GAP}'
    )
