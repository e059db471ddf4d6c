"""Opening text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from qra.errors import QraError
from qra.files.inputs import require_file

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, marked UTF-16 or UTF-32, or else Windows-1252, with plain line ends."""
    require_file(path)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise QraError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from None
    marked = [encoding for mark, encoding in _MARKS if content.startswith(mark)]
    for encoding in marked[:1] or ["utf-8-sig", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise QraError(f"{path} is not text in a known encoding. Save it as UTF-8 text.")
