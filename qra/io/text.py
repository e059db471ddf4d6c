"""Opening text files as editors and spreadsheets save them."""

import codecs
import re
from pathlib import Path

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.io.inputs import require_file

LARGEST_TEXT_MB = 500.0
_KEEP_LESS = Message("Keep only what is needed.")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_STRAYS = "qra-stray-bytes"
# What UTF-8 gives for European text. Bytes of a code page that pass for UTF-8 by chance give other signs.
_USUAL = re.compile("[\xa0-\u017f\u0391-\u045f\u2000-\u22ff]")
# What Windows-1252 makes of Cyrillic, Greek or Asian text, and of Polish or Czech letters.
_ODD = re.compile(
    r"\w{0,30}(?:[¡-ª¬-¯±-º¼-ÿ]{4}|[^\W\d][³¹¼¾¿][a-zà-ÿ]|[£¥ƒ][a-zà-ÿA-Z]{2}|[a-z][Ÿ¹šž]|ƒ.ƒ)\w*"
)
_WESTERN = ("àâæçéèêëîïôœùûüÿäößáíóú", "áéíóúüñàèòçï", "áâãàçéêíóôõúü", "àèéìíòóù", "åäöæøéüáíóúýðþ")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError) or error.encoding not in ("utf-8", "charmap"):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAYS, _as_windows_1252)


def detect_encoding(start: bytes) -> tuple[str, str]:
    """The encoding and the error handler for a file that starts with these bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, _STRAYS
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if abs(even - odd) > len(start[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le", _STRAYS
    try:
        # A long start may stop within a character. A short one is the whole file, and may not.
        codecs.getincrementaldecoder("utf-8")().decode(start + b"\n" if len(start) < 100_000 else start)
    except UnicodeDecodeError:
        text = start.decode("utf-8", "surrogateescape")
        if 10 * len(_USUAL.findall(text)) < len(re.findall("[\udc80-\udcff]", text)):
            return "cp1252", _STRAYS
    return "utf-8", _STRAYS


def at_line(path: object, line: int) -> Message:
    return Message("{path}, line {line}", path=path, line=line)


def not_text(path: Path) -> QraError:
    return QraError("{path} is not text in a known encoding. Save it as UTF-8 text.", path=path)


def read_bytes(path: Path, largest_mb: float | None, cure: str = "", count: int = -1) -> bytes:
    try:
        with require_file(path, largest_mb, cure).open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise QraError(
            "{path} cannot be read ({reason}). Check its permissions.", path=path, reason=error.strerror
        ) from None


def decode(path: Path, content: bytes) -> str:
    """The text with plain line ends, and without the Ctrl-Z that DOS tools leave at the end."""
    try:
        text = content.decode(*detect_encoding(content))
    except UnicodeError:
        raise not_text(path) from None
    if "\0" in text:
        raise not_text(path)
    return plain_lines(text)


def plain_lines(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x1a" in text[-8:]:
        text = text.rstrip("\x1a\n") + "\n"
    return text.replace("\ufeff", "")  # files joined end to end keep their marks


def read_text(path: Path, largest_mb: float = LARGEST_TEXT_MB, cure: str = _KEEP_LESS) -> str:
    """The text of a file in UTF-8, UTF-16, marked UTF-32, or else Windows-1252."""
    return decode(path, read_bytes(path, largest_mb, cure))


def encoding_warning(path: Path) -> str | None:
    """A warning if the file was taken for Windows-1252, and no Western language is spelt like that."""
    content = read_bytes(path, None, count=20_000_000)
    encoding, errors = detect_encoding(content)
    if encoding not in ("cp1252", "utf-8"):
        return None
    text = content.decode(encoding, errors)
    if text.encode() == content:
        return None
    odd = _ODD.search(text)
    letters = set(re.findall("[ß-öø-ÿœ]", text.lower()))
    if not odd and (foreign := min((letters - set(alphabet) for alphabet in _WESTERN), key=len)):
        odd = re.search(rf"(?i)\w{{0,30}}[{''.join(foreign)}]\w*", text)
    if not odd:
        return None
    return Message(
        "{path} is not UTF-8 and was read as Windows-1252, but '{word}' looks like text in another encoding. "
        "Save the file as UTF-8.",
        path=path,
        word=odd[0][:40],
    )
