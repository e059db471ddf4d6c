"""Telling the notes and totals under a table from its last rows. In doubt, a row is kept."""

import re
from collections.abc import Sequence

from qra.files.delimited import Lines

LONGEST_FOOTER = 50  # rows
TOTAL = re.compile(
    r"(grand |sous-)?(totals?|totaux|totale|totaal|sum|somme|summe|gesamt|insgesamt|ensemble|σ)"
    r"( g[ée]n[ée]ral)? ?(:|\(?%\)?)?",
    re.IGNORECASE,
)
_NOTE = re.compile(r"[#*©]|\(\d\) |[^\W\d][\w. ]{1,30}:(\s|$)")


def without_footer(lines: Lines, names: Sequence[str]) -> tuple[Lines, list[int]]:
    """The rows, none of them empty, and the lines that were left out."""
    end = len(lines)
    while end > max(1, len(lines) - LONGEST_FOOTER) and _may_be_footer(lines[end - 1][1], names):
        end -= 1
    for start in range(end, len(lines)):
        line, cells = lines[start]
        first = next(index for index, cell in enumerate(cells) if cell)
        if TOTAL.fullmatch(cells[first]):
            # Total is also a filling station: the cell beside it must be empty, as in no row above.
            if len(names) <= 2 or all(any(row[first + 1 : first + 2]) for _, row in lines[:start][-20:]):
                break
        elif _NOTE.match(cells[first]) or len(cells[first].split()) > 5 or line > lines[start - 1][0] + 1:
            break
    else:
        return lines, []
    return lines[:start], [line for line, _ in lines[start:]]


def _may_be_footer(cells: list[str], names: Sequence[str]) -> bool:
    filled, width = [cell for cell in cells if cell], sum(map(bool, names))
    first = cells.index(filled[0])
    if TOTAL.fullmatch(filled[0]):
        return width <= 2 or not any(cells[first + 1 : first + 2])
    figures = [cell for cell in filled[1:] if re.fullmatch(r"[-+−\d.,eE %]+", cell)]
    if _NOTE.match(filled[0]):
        return not figures or (len(filled) < width and len(figures) < 2)
    is_prose = re.search(r"[^\W\d]{2}\S* +\S", filled[0]) and "(" not in filled[0][:20]
    return bool(is_prose) and not figures and len(filled) < width
