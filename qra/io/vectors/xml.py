"""XML map files, parsed within limits and with nothing fetched."""

import contextlib
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.sax import SAXException
from xml.sax.saxutils import XMLGenerator

import defusedxml.ElementTree
import defusedxml.sax
from defusedxml import DefusedXmlException

from qra.core.errors import QraError
from qra.io.text import decode
from qra.io.vectors.features import DEEPEST, too_deep

MAX_ELEMENTS = 10_000_000
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}encoding\s*=\s*["'](?!utf)([\w-]+)""", re.I)
_BEFORE_ROOT = re.compile(r"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+>)*+<(?:[\w.-]+:)?([\w.-]+)", re.S)
_KNOWN_SYSTEM = re.compile(r"[\w:.,+ -]*|https?://www\.opengis\.net/(def/crs/[\w/.]+|gml/srs/epsg\.xml#\d+)")


def root_name(path: Path, start: str) -> str:
    if "<!ENTITY" in start:
        raise _entities(path)
    return found[1] if (found := _BEFORE_ROOT.match(start)) else ""


def _entities(path: Path) -> QraError:
    return QraError(
        "{path} declares XML entities, which qra does not expand. Export it again without.", path=path
    )


def _text(path: Path, content: bytes) -> str:
    """The text without its XML declaration, which is stale if an editor has changed the encoding."""
    if declared := _DECLARED.match(content):
        try:
            content.decode()
        except UnicodeDecodeError:
            with contextlib.suppress(LookupError, UnicodeError):
                content = content.decode(declared[1].decode()).encode()
    text = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda found: "\n" * found[0].count("\n"), decode(path, content))
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise QraError(
            "{path} is over the limit of {limit:,} XML elements. Keep what is needed.",
            path=path,
            limit=MAX_ELEMENTS,
        )
    return text


def _deeper(path: Path, depth: int) -> int:
    if depth >= DEEPEST:
        raise too_deep(path)
    return depth + 1


class _Builder(TreeBuilder):
    """Tags lose their namespace, which differs between versions of a format."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._depth = path, 0

    def start(self, tag: Any, attributes: Any) -> Element:
        self._depth = _deeper(self._path, self._depth)
        return super().start(tag.rpartition("}")[2], attributes)

    def end(self, tag: Any) -> Element:
        self._depth -= 1
        return super().end(tag.rpartition("}")[2])


@contextlib.contextmanager
def _parsing(path: Path) -> Iterator[None]:
    try:
        yield
    except DefusedXmlException:
        raise _entities(path) from None
    except (ParseError, SAXException) as error:
        raise QraError(
            "{path} is not valid XML ({error}). Export it again.", path=path, error=error
        ) from None


def parse_xml(path: Path, content: bytes) -> Element:
    parser = defusedxml.ElementTree.XMLParser(target=_Builder(path))
    with _parsing(path):
        parser.feed(_text(path, content))
        return parser.close()


class _WithoutLinks(XMLGenerator):
    def __init__(self, path: Path, out: io.BytesIO) -> None:
        super().__init__(out, "utf-8")
        self._path, self._depth = path, 0

    def startElement(self, name: str, attrs: Any) -> None:
        self._depth, kept = _deeper(self._path, self._depth), {}
        for key, value in attrs.items():
            local = key.rpartition(":")[2].lower()
            if local == "srsname" and not _KNOWN_SYSTEM.fullmatch(value):
                raise QraError(
                    "{path} gives its coordinate system as a link, which qra does not follow. Export it as "
                    "GeoPackage.",
                    path=self._path,
                )
            if not local.endswith("schemalocation") and (local != "href" or value.startswith("#")):
                kept[key] = value
        super().startElement(name, kept)  # type: ignore[arg-type]

    def endElement(self, name: str) -> None:
        self._depth -= 1
        super().endElement(name)

    def processingInstruction(self, target: str, data: str) -> None:
        pass


def without_links(path: Path, content: bytes) -> bytes:
    """The same XML with no schema, link, comment or entity that GDAL could follow."""
    out = io.BytesIO()
    with _parsing(path):
        defusedxml.sax.parseString(_text(path, content).encode(), _WithoutLinks(path, out))
    return out.getvalue()
