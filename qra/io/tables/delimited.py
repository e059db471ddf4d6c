"""Delimited text, plain or packed, read block by block."""

import csv
import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from qra.core.arrays import Integers
from qra.core.errors import QraError
from qra.core.messages import Message, listing
from qra.io.archives import ARCHIVE_ERRORS, open_archive
from qra.io.inputs import MEGABYTE, require_file
from qra.io.text import at_line, detect_encoding, not_text, plain_lines, read_bytes

Lines = list[tuple[int, list[str]]]

DELIMITERS = ",;\t|"
LARGEST_TABLE_MB = 20_000.0
MAX_EXPANSION = 200  # of a packed table over 100 MB; those of agencies expand 4 to 30 times
BLOCK = 1_000_000  # characters; also the longest line
_TABLES = (".csv", ".tsv", ".txt", ".tab")


def is_packed(path: Path) -> bool:
    """Whether it is a zip archive, a workbook or a gzip file."""
    return read_bytes(path, None, count=4).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"))


@contextmanager
def _opened(path: Path, largest_mb: float) -> Iterator[tuple[IO[bytes], float]]:
    """The unpacked bytes, and how many of them are allowed."""
    start = read_bytes(path, largest_mb, Message("Keep only the rows that the study needs."), 4)
    allowed_mb = min(largest_mb, max(100, MAX_EXPANSION * path.stat().st_size / MEGABYTE))
    try:
        with ExitStack() as stack:
            file: Any
            if start == b"PK\x03\x04":
                archive = stack.enter_context(open_archive(path, allowed_mb))
                file = archive.open(_only_table(path, archive))
            else:
                absolute = require_file(path)
                file = gzip.GzipFile(absolute) if start[:2] == b"\x1f\x8b" else absolute.open("rb")
            yield stack.enter_context(file), allowed_mb
    except UnicodeError:
        raise not_text(path) from None
    except ARCHIVE_ERRORS as error:
        raise QraError(
            "{path} cannot be read ({error}). Download or save it again.", path=path, error=error
        ) from None


def _only_table(path: Path, archive: zipfile.ZipFile) -> str:
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    tables = [name for name in names if name.lower().endswith(_TABLES)]
    tables = [name for name in tables if not name.lower().endswith(".txt")] or tables  # a read-me
    if len(tables) != 1:
        raise QraError(
            "{path} holds {names}, and not one table. Unpack it, and name the CSV file.",
            path=path,
            names=listing(names),
        )
    return tables[0]


def blocks(path: Path, largest_mb: float = LARGEST_TABLE_MB) -> Iterator[tuple[str, bool]]:
    """Whole rows of text, and whether they are the last. The last block is never a short remainder."""
    with _opened(path, largest_mb) as (file, allowed_mb):
        encoding, errors = detect_encoding(file.read(BLOCK))
        file.seek(0)
        reader = io.TextIOWrapper(file, encoding, errors, newline="")
        text = reader.read(BLOCK)
        while True:
            ahead = reader.read(BLOCK)
            if "\0" in text or "\0" in ahead:
                raise not_text(path)
            if file.tell() > allowed_mb * MEGABYTE:
                raise QraError(
                    "{path} unpacks to over the limit of {limit_mb:,.0f} MB. Unpack or cut it.",
                    path=path,
                    limit_mb=allowed_mb,
                )
            if len(ahead) < BLOCK:
                yield plain_lines(text + ahead), True
                return
            end = _end_of_rows(path, text)
            yield plain_lines(text[:end]), False
            text = text[end:] + ahead


def _end_of_rows(path: Path, text: str) -> int:
    mark = "\n" if "\n" in text else "\r"
    last = end = text.rfind(mark, 0, -1) + 1
    if len(text) - last >= BLOCK:
        raise QraError(
            "{path} has a line over the limit of {limit:,} characters. Save the table as CSV.",
            path=path,
            limit=BLOCK,
        )
    quotes = text.count('"', 0, end)
    while quotes % 2 and last - end < BLOCK / 10 and end:  # within a cell of several lines
        earlier = text.rfind(mark, 0, end - 1) + 1
        quotes, end = quotes - text.count('"', earlier, end), earlier
    return last if quotes % 2 or not end else end


def split_lines(path: Path, text: str, delimiter: str, before: int = 0) -> Iterator[tuple[int, list[str]]]:
    """The trimmed cells of each row, with the number of the line on which it ends."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield before + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        place = at_line(path, before + reader.line_num)
        raise QraError(
            "{place}: {error}. Close any open quote, and save it as CSV.", place=place, error=error
        ) from None


def candidate_delimiters(text: str) -> str:
    """The delimiters that are worth trying. Excel's first line `sep=;` names one."""
    if stated := re.match(r'"?sep=([^\w\n"])"?[,;\t ]*\n', text, re.IGNORECASE):
        return stated[1] if stated[1].isascii() else DELIMITERS
    return "".join(mark for mark in DELIMITERS if mark in text) or ","


def check_quotes(path: Path, text: str, delimiter: str, before: int = 0) -> None:
    """Refuse a quote that is left open. In a table of free text, it would swallow the rows under it."""
    if '"' not in text:
        return
    unpadded = re.sub(rf'"[^\S\n\t]+(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(unpadded), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 0
    try:
        for _ in reader:
            line = reader.line_num
    except csv.Error:
        raise QraError(
            "{place}: a cell starts with a quote, and does not end with one. Close the quote at the end of "
            "the cell, or remove it.",
            place=at_line(path, before + line + 1),
        ) from None


def regular_lines(content: bytes, delimiter: str, width: int) -> Integers | None:
    """The line of each row, from 1, if every row has `width` cells. pandas would pass over extra ones."""
    codes = np.frombuffer(content, np.uint8)
    marks = np.flatnonzero((codes == ord(delimiter)) | (codes == ord("\n")))
    if b'"' in content:
        quotes = np.flatnonzero(codes == ord('"'))
        before_opening = codes[quotes[::2] - 1]  # the block ends with a line end, which stands for its start
        if len(quotes) % 2 or not np.isin(before_opening, list(f'{delimiter}\n"'.encode())).all():
            return None
        marks = marks[np.searchsorted(quotes, marks) % 2 == 0]
    ends = np.flatnonzero(codes[marks] == ord("\n"))
    if not len(ends) or (np.diff(ends, prepend=-1) != width).any():
        return None
    return np.searchsorted(np.flatnonzero(codes == ord("\n")), marks[ends]) + 1
