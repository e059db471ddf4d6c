"""JSON map files: parsed within limits, and written again for GDAL with nothing that it could fetch."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from qra.core.errors import QraError
from qra.core.frame import refuse_outside_parts
from qra.io.crs import BESIDE_FILE
from qra.io.text import decode
from qra.io.vectors.features import DEEPEST, Layer, Request, too_deep
from qra.io.vectors.gdal import Sandbox
from qra.io.vectors.routers import is_router_response, read_router_response

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.S)
_BETWEEN = re.compile(r"[\s\x1e]*")
_LINKED_CODE = re.compile(r"epsg(?:\.io)?/(?:0/)?(\d{4,6})\b", re.I)
_REGISTER = re.compile(r"https?://www\.opengis\.net/def/crs/[\w/.]+")


def json_layers(request: Request, content: bytes, stem: str, sandbox: Sandbox) -> list[Layer]:
    links: list[str] = []
    texts = _parse(request.path, decode(request.path, content), links)
    first = texts[0]
    if len(texts) == 1 and is_router_response(first):
        return [Layer(stem, partial(read_router_response, request, first))]
    if len(texts) > 1 or isinstance(first, list):  # GeoJSONSeq, or a bare list of features
        entries = [entry for text in texts for entry in _entries(text)]
        first = {"type": "FeatureCollection", "features": entries}
    driver = _driver(first)
    if driver is None:
        raise QraError(
            "{path} is JSON, but neither GeoJSON nor a router's answer. Export it as GeoJSON.",
            path=request.path,
        )
    if first.get("exceededTransferLimit") or _member(first, "properties").get("exceededTransferLimit"):
        raise QraError(
            "{path} says `exceededTransferLimit`: the server sent only part of the features. Download the "
            "whole layer.",
            path=request.path,
        )
    if links and request.stated_crs is None:
        raise QraError(
            "{path} gives its coordinate system as a link, which qra does not follow. Add its code {where}, "
            "as `crs: EPSG:...`.",
            path=request.path,
            where=BESIDE_FILE,
        )
    listed = first.get("features") if driver == "GeoJSON" else None
    _check_entries(request.path, entries := listed if isinstance(listed, list) else [])
    for rank, entry in enumerate(entries or [first], 1):
        if _has_bad_part(entry.get("geometry", entry)):
            raise QraError(
                "{path}, feature {rank}: a point of its geometry is not two numbers. Mend it.",
                path=request.path,
                rank=rank,
            )
    file = sandbox.write(".json", json.dumps(first, check_circular=False).encode())
    return sandbox.layers(file, stem, driver, len(entries), has_crs=not links)


def _member(content: Any, key: str) -> dict[str, Any]:
    return content[key] if isinstance(content, dict) and isinstance(content.get(key), dict) else {}


def _entries(text: Any) -> list[Any]:
    if isinstance(text, dict) and isinstance(text.get("features"), list):
        return text["features"]
    if isinstance(text, dict) and "coordinates" in text:
        return [{"type": "Feature", "geometry": text}]
    return text if isinstance(text, list) else [text]


def _driver(content: Any) -> str | None:
    if not isinstance(content, dict):
        return None
    if "type" not in content:
        return "ESRIJSON" if "features" in content else None
    if content["type"] == "Topology":
        return "TopoJSON"
    return "JSONFG" if "coordRefSys" in content or "json-fg" in str(content.get("conformsTo")) else "GeoJSON"


def _parse(path: Path, text: str, links: list[str]) -> list[Any]:
    """Each JSON text of the file: there are several in GeoJSONSeq."""
    signs = np.frombuffer(re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    # Bit 1 is set in [ and {, and not in ] and }.
    if np.cumsum((signs & 2).astype(np.int8) - 1, dtype=np.int32).max(initial=0) > DEEPEST:
        raise too_deep(path)
    decoder = json.JSONDecoder(strict=False, object_hook=partial(_without_links, links))
    texts: list[Any] = []
    end = 0
    try:
        while (start := _BETWEEN.match(text, end).end()) < len(text) or not texts:  # type: ignore[union-attr]
            found, end = decoder.raw_decode(text, start)
            texts.append(found)
    except json.JSONDecodeError as error:
        raise QraError(
            "{path}, line {line}: this is not valid JSON ({reason}). Export it again.",
            path=path,
            line=error.lineno,
            reason=error.msg,
        ) from None
    except ValueError:
        raise QraError(
            "{path} holds a number with thousands of digits. Export it again.", path=path
        ) from None
    return texts


def _without_links(links: list[str], members: dict[str, Any]) -> dict[str, Any]:
    """Remove each `crs` that is a link, which GDAL would fetch. It reads keys in any case, up to a NUL."""
    for key in [key for key, value in members.items() if isinstance(value, dict)]:
        if key.partition("\0")[0].lower() == "crs":
            crs = members.pop(key)
            inner = {name.lower(): str(value) for name, value in _member(crs, "properties").items()}
            name = inner.get("name") or inner.get("urn") or inner.get("href") or inner.get("url") or ""
            code = _LINKED_CODE.search(name)
            if code or "code" in inner:
                name = f"EPSG:{code[1] if code else inner['code']}"
            elif not (inner.keys() & {"name", "urn"}) or ("://" in name and not _REGISTER.fullmatch(name)):
                if name:
                    links.append(name)
                continue
            refuse_outside_parts(name)
            members["crs"] = {"type": "name", "properties": {"name": name}}
    return members


def _has_bad_part(geometry: Any) -> bool:
    """Whether a multi-line or a collection has an unreadable part, which GDAL would silently drop."""
    if not isinstance(geometry, dict):
        return False
    kind, parts = geometry.get("type"), geometry.get("coordinates")
    try:
        if kind == "GeometryCollection":
            return any(_has_bad_part(part) or _is_bad_line(part) for part in geometry["geometries"])
        return kind == "MultiLineString" and any(
            _is_bad_line({"type": "LineString", "coordinates": line}) for line in parts or ()
        )
    except (LookupError, TypeError):
        return True


def _is_bad_line(geometry: Any) -> bool:
    return geometry["type"] == "LineString" and not all(
        isinstance(point[0], int | float) and isinstance(point[1], int | float)
        for point in geometry["coordinates"]
    )


def _check_entries(path: Path, entries: list[Any]) -> None:
    """Refuse an entry whose `type` is not exactly "Feature", which GDAL would silently skip."""
    odd = [
        rank
        for rank, entry in enumerate(entries, 1)
        if not isinstance(entry, dict) or entry.get("type") != "Feature"
    ]
    if odd:
        raise QraError(
            "{path}, feature {rank}: only {count} of {total} features can be read. "
            'Give each `"type": "Feature"`, or export the file again.',
            path=path,
            rank=odd[0],
            count=len(entries) - len(odd),
            total=len(entries),
        )
