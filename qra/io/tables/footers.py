"""Telling the notes and totals under a table from its last rows. In doubt, a row is kept."""

import re
from collections.abc import Sequence

from qra.io.tables.delimited import Lines

LONGEST_FOOTER = 50  # rows
TOTAL = re.compile(
    r"(grand |sous-)?(totals?|totaux|totale|totaal|sum|somme|summe|gesamt|insgesamt|ensemble|σ)"
    r"( g[ée]n[ée]ral)? ?(:|\(?%\)?)?",
    re.IGNORECASE,
)
_NOTE = re.compile(r"[#*©]|\(\d\) |[^\W\d][\w. ]{1,30}:(\s|$)")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_CODE = re.compile(r"[-+]?\d[^ ]*( [\d:]+)?|\S*\d{4}\S*")  # a number, a date or an identifier


def without_footer(lines: Lines, names: Sequence[str]) -> tuple[Lines, list[int]]:
    """The rows above the footer, and the numbers of the lines left out. No row given may be empty."""
    width, start = sum(map(bool, names)), len(lines)
    for at in range(len(lines) - 1, max(0, len(lines) - LONGEST_FOOTER), -1):
        line, cells = lines[at]
        first = next(filter(None, cells))
        if TOTAL.fullmatch(first):
            if not _is_total(cells, [row for _, row in lines[max(0, at - 20) : at]], width):
                break
            start = at
        elif not _may_be_note(cells, width):
            break
        elif _NOTE.match(first) or len(first.split()) > 5 or line > lines[at - 1][0] + 1:
            start = at  # a few words alone are a note only under one of these
    return lines[:start], [line for line, _ in lines[start:]]


def _is_total(cells: list[str], above: list[list[str]], width: int) -> bool:
    """Whether the row differs in kind from those above. The word is no proof: Total sells fuel too."""
    at = cells.index(next(filter(None, cells)))
    lacks_next = not any(cells[at + 1 : at + 2]) and all(any(row[at + 1 : at + 2]) for row in above)
    return width <= 2 or lacks_next or all(_CODE.fullmatch("".join(row[at : at + 1])) for row in above)


def _may_be_note(cells: list[str], width: int) -> bool:
    first, *others = filter(None, cells)
    rest, is_full = " ".join(others), len(others) + 1 >= width
    if re.search(r"\d", rest if is_full else _YEAR.sub("", rest)):
        return False
    is_prose = re.search(r"[^\W\d]{2}[^ ]{0,30} +\S", first[:200]) and "(" not in first[:20]
    return bool(_NOTE.match(first) or (is_prose and not is_full))
