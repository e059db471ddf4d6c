"""Opening text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from qra.errors import QraError, suggestion

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path) -> None:
    try:
        if path.is_file():
            return
        if path.is_dir():
            raise QraError(f"{path} is a folder. Name a file in it.")
        beside = sorted(p.name for p in path.parent.iterdir() if p.is_file()) if path.parent.is_dir() else []
    except (OSError, ValueError) as error:
        raise QraError(f"{path} cannot be opened ({error}). Check the path and its permissions.") from None
    hint = suggestion(path.name, beside)
    raise QraError(f"the file {path} does not exist. {hint if hint.startswith('Did') else 'Check the path.'}")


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
