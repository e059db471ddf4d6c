"""Find and list the differences between two folders of results, for compare_results.py.

Each file is first read as plain values: dictionaries, lists, numbers, texts, arrays, tables and geometries.
One comparison then serves every format.
"""

import csv
import hashlib
import json
import math
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import Enum
from itertools import zip_longest
from pathlib import Path
from typing import Any

import lxml.html
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import rasterio
import shapely
from lxml import etree
from ruamel.yaml import YAML

Place = tuple[str | int, ...]

# What must differ between two runs: for each description, the file and the place in it. A * is any index.
LEFT_OUT: dict[str, tuple[tuple[str, Place], ...]] = {
    "timings": (("summary.json", ("timings_s", "*")), ("summary.json", ("route_search", "search_s"))),
    "the full paths of inputs": (("summary.json", ("inputs", "*", "path")),),
    "the date of the map styles": (("*.gpkg", ("layer_styles", "features", "update_time", "*")),),
    "the name of the route search's temporary folder": (),  # in any text: see TEMPORARY_FOLDER
    "the checksums of results, some of which hold these": (("checksums.txt", ("*",)),),
}
TEMPORARY_FOLDER = re.compile(r"qra-\w{8}(?=[/\\]routes\.geojson)")
MAX_GROUPS, LONGEST_TEXT = 30, 160  # of each kind, and in characters, unless everything is asked for
MIN_LIKENESS = 0.5  # below which one line is not taken for a rewording of another
NUMBER = re.compile(
    r"(?<![\w.])[-−]?\d+(?:[,\u00a0\u202f]\d{3}(?!\d))*(?:[.,]\d+)?"
    r"(?:[eE][-+−]?\d+|\s?[×·]\s?10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|(?<=10)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)?(?!\w|\.\d)"
)
PLAIN_DIGITS = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹,", "--0123456789.")
INLINE_TAGS = {"a", "abbr", "b", "code", "em", "i", "small", "span", "strong", "sub", "sup", "tspan"}
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


class Kind(Enum):
    """The kinds of difference, from the most serious."""

    NOT_COMPARED = "not compared"
    LOST = "lost"
    MOVED = "moved"
    REWORDED = "reworded"
    ADDED = "added"


@dataclass(frozen=True)
class Difference:
    """One difference. The change is relative, and infinite where it has no size, as from a number to NaN."""

    kind: Kind
    file: str
    place: Place
    detail: str
    change: float = 0.0


@dataclass(frozen=True)
class Table:
    """Named columns of equal length."""

    columns: dict[str, list[Any]]


@dataclass(frozen=True)
class Opaque:
    """The checksum of a file that is only compared as a whole, such as a picture."""

    checksum: str


def table_of(rows: Iterable[Sequence[Any]]) -> Table:
    """Make a table of rows, of which the first is the header. A repeated header gets a number."""
    columns: dict[str, list[Any]] = {}
    seen: Counter[str] = Counter()
    for header, *cells in zip_longest(*rows):
        seen[str(header)] += 1
        columns[str(header) if seen[str(header)] == 1 else f"{header} ({seen[str(header)]})"] = cells
    return Table(columns)


def read_csv(path: Path) -> Table:
    """Read a CSV file, with numbers as numbers and empty cells as None."""

    def value_of(cell: str) -> float | str | None:
        try:
            return float(cell)
        except ValueError:
            return cell or None

    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file)
        return table_of([next(rows, []), *([value_of(cell) for cell in row] for row in rows)])


def read_workbook(path: Path) -> dict[str, Table]:
    """Read each sheet of a workbook."""
    with closing(openpyxl.load_workbook(path, read_only=True)) as book:
        return {sheet.title: table_of(sheet.iter_rows(values_only=True)) for sheet in book}


def read_raster(path: Path) -> dict[str, Any]:
    """Read the grid and the cells of a raster."""
    with rasterio.open(path) as raster:
        grid = {"crs": str(raster.crs), "transform": list(raster.transform)[:6], "nodata": raster.nodata}
        return {"grid": grid, "tags": raster.tags(), "cells": raster.read()}


def read_layers(path: Path) -> dict[str, Any]:
    """Read each layer of a GeoPackage, with its geometry as a column."""
    layers = {}
    for name, _ in pyogrio.list_layers(path):
        frame = pyogrio.read_dataframe(path, layer=name)
        columns = {key: [None if pd.isna(cell) else cell for cell in frame[key].tolist()] for key in frame}
        layers[name] = {"crs": str(getattr(frame, "crs", None)), "features": Table(columns)}
    return layers


def read_kml(path: Path) -> Any:
    """Read a KML file as nested dictionaries, in which a folder or a placemark goes by its name."""

    def value_of(element: etree._Element) -> Any:
        text = (element.text or "").strip()
        if etree.QName(element).localname == "coordinates":
            return np.array([point.split(",") for point in text.split()], float)
        children = defaultdict(list)
        for child in element.iterchildren("{*}*"):
            name = child.findtext("{*}name") or child.get("id") or child.get("name") or ""
            children[f"{etree.QName(child).localname} {name}".strip()].append(value_of(child))
        return dict(element.attrib) | children | ({"text": text} if text else {})

    return value_of(etree.fromstring(path.read_bytes(), etree.XMLParser(huge_tree=True)))


def tidy_lines(text: str) -> list[str]:
    """Split a text into its lines that are not blank, with single spaces."""
    return [tidy for line in text.split("\n") if (tidy := re.sub(r"[ \t\r]+", " ", line).strip())]


def visible_text(element: etree._Element, in_drawing: bool = False) -> str:
    """Return what a reader sees of HTML or SVG, with a line for each paragraph, label or row of a table."""
    if not isinstance(element.tag, str):
        # Matplotlib draws letters as outlines, and leaves their text in a comment.
        return f"\n{element.text}\n" if in_drawing and element.tag is etree.Comment else ""
    tag = element.tag.rpartition("}")[2]
    if tag in ("script", "style", "metadata"):
        return ""
    text = (element.text or "").replace("\n", " ") + "".join(
        visible_text(child, in_drawing or tag == "svg") + (child.tail or "").replace("\n", " ")
        for child in element
    )
    if tag in ("td", "th"):
        return text.replace("\n", " ") + " | "
    if tag == "img":
        return f"\nPicture: {element.get('alt', '')}\n"
    return text if tag in INLINE_TAGS else f"\n{text}\n"


def read_page(path: Path) -> dict[str, Any]:
    """Read the visible text of a page, and the data that its script shows."""
    parser = lxml.html.HTMLParser(encoding="utf-8", huge_tree=True)
    page = lxml.html.document_fromstring(path.read_bytes(), parser)
    data = [json.loads(script.text) for script in page.iterfind(".//script[@type='application/json']")]
    return {"text": tidy_lines(visible_text(page)), "data": data}


def read_drawing(path: Path) -> dict[str, list[str]]:
    """Read the visible text of an SVG figure."""
    drawing = etree.fromstring(path.read_bytes(), etree.XMLParser(huge_tree=True))
    return {"text": tidy_lines(visible_text(drawing))}


def read_document(path: Path) -> dict[str, list[str]]:
    """Read the body, headers and footers of a DOCX file, with a line for each paragraph or row."""

    def text_of(element: etree._Element) -> str:
        if element.tag == f"{WORD}t":
            return element.text or ""
        if element.tag in (f"{WORD}tab", f"{WORD}br"):
            return " "
        if element.tag == f"{WORD}drawing":
            return "Picture"
        text = "".join(map(text_of, element))
        if element.tag == f"{WORD}tc":
            return text.replace("\n", " ") + " | "
        return f"{text}\n" if element.tag in (f"{WORD}p", f"{WORD}tr") else text

    with zipfile.ZipFile(path) as archive:
        return {
            part[1]: tidy_lines(text_of(etree.fromstring(archive.read(name))))
            for name in archive.namelist()
            if (part := re.fullmatch(r"word/(document|footnotes|(?:header|footer)\d*)\.xml", name))
        }


def read_checksums(path: Path) -> dict[str, str]:
    """Map each file that checksums.txt lists to its checksum."""
    lines = (line.partition(" ") for line in tidy_lines(path.read_text("utf-8")))
    return {name: checksum for checksum, _, name in lines}


READERS: dict[str, Callable[[Path], Any]] = {
    "checksums.txt": read_checksums,
    ".csv": read_csv,
    ".docx": read_document,
    ".geojson": lambda path: json.loads(path.read_bytes()),
    ".gpkg": read_layers,
    ".html": read_page,
    ".json": lambda path: json.loads(path.read_bytes()),
    ".kml": read_kml,
    ".svg": read_drawing,
    ".tif": read_raster,
    ".xlsx": read_workbook,
    ".yaml": lambda path: YAML(typ="safe").load(path),
}


def read_result(path: Path) -> Any:
    """Read any file of results as plain values."""
    reader = READERS.get(path.name) or READERS.get(path.suffix)
    return reader(path) if reader else Opaque(hashlib.sha256(path.read_bytes()).hexdigest())


def relative_change(before: float, after: float) -> float:
    """Return the change as a share of the larger number, so that from zero to anything else is 1."""
    if before == after or (math.isnan(before) and math.isnan(after)):
        return 0.0
    if not (math.isfinite(before) and math.isfinite(after)):
        return math.inf
    return abs(after - before) / max(abs(before), abs(after))


def number_in_text(text: str) -> float:
    """Read a number as English or French prose writes it. A comma before three digits marks thousands."""
    if re.fullmatch(r"[-−]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
        text = text.replace(",", "")
    text = re.sub(r"[×·]10", "e", re.sub(r"\s", "", text))
    text = re.sub(r"10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", "1e", text)
    try:
        return float(text.translate(PLAIN_DIGITS))
    except ValueError:
        return math.nan


def wording_of(value: Any) -> Hashable:
    """Return what tells a row or an item from its neighbours, whatever its numbers are."""
    if isinstance(value, str):
        return NUMBER.sub("#", value)
    if isinstance(value, dict):
        value = list(value.values())
    return tuple(one for one in value if isinstance(one, str)) if isinstance(value, list | tuple) else None


def paired(before: Sequence[Any], after: Sequence[Any]) -> Iterator[tuple[int | None, int | None]]:
    """Pair the indices of two lists of rows, so that one lost row does not move all those after it."""
    if len(before) == len(after):
        yield from ((index, index) for index in range(len(before)))
        return
    groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, items in enumerate((before, after)):
        for index, item in enumerate(items):
            groups[wording_of(item)][side].append(index)
    for old, new in groups.values():
        exact = [repr(before[index]) for index in old], [repr(after[index]) for index in new]
        for _, old_start, old_end, new_start, new_end in SequenceMatcher(None, *exact).get_opcodes():
            yield from zip_longest(old[old_start:old_end], new[new_start:new_end])


def described(value: Any) -> str:
    """Describe a value that only one side has."""
    if isinstance(value, Table):
        return f"a table of {', '.join(value.columns)}"
    if isinstance(value, dict):
        return f"the keys {', '.join(map(str, value))}"
    if isinstance(value, list | np.ndarray):
        return f"a list of {len(value):,}"
    return repr(value)


@dataclass(frozen=True)
class FileComparison:
    """The comparison of the values of one file."""

    file: str
    tolerance: float

    def found(self, kind: Kind, place: Place, detail: str, change: float = 0.0) -> Difference:
        """Return a difference in this file."""
        return Difference(kind, self.file, place, detail, change)

    def values(self, before: Any, after: Any, place: Place) -> Iterator[Difference]:
        """Compare any two values."""

        def both(kind: Any) -> bool:
            return isinstance(before, kind) and isinstance(after, kind)

        if both(int | float):
            if (change := relative_change(before, after)) > self.tolerance:
                yield self.found(Kind.MOVED, place, f"{before!r} -> {after!r}", change)
        elif both(str):
            yield from self.texts(before, after, place)
        elif both(dict):
            yield from self.keys(before, after, place)
            for key in (key for key in before if key in after):
                yield from self.values(before[key], after[key], (*place, str(key)))
        elif both(list):
            yield from self.lists(before, after, place)
        elif both(Table):
            yield from self.tables(before, after, place)
        elif both(np.ndarray):
            yield from self.arrays(before, after, place)
        elif both(shapely.Geometry):
            yield from self.geometries(before, after, place)
        elif both(Opaque):
            if before != after:
                yield self.found(Kind.REWORDED, place, "its bytes differ")
        elif type(before) is not type(after):
            kind = Kind.ADDED if before is None else Kind.LOST
            yield self.found(kind, place, f"{described(before)} -> {described(after)}")
        elif before != after:
            yield self.found(Kind.REWORDED, place, f"{before!r} -> {after!r}")

    def keys(self, before: dict[str, Any], after: dict[str, Any], place: Place) -> Iterator[Difference]:
        """Yield the keys, columns, sheets or layers that only one side has."""
        for kind, having, lacking in ((Kind.LOST, before, after), (Kind.ADDED, after, before)):
            for key in (key for key in having if key not in lacking):
                yield self.found(kind, (*place, str(key)), described(having[key]))

    def texts(self, before: str, after: str, place: Place) -> Iterator[Difference]:
        """Compare two texts. Where only their numbers differ, those have moved."""
        before, after = (TEMPORARY_FOLDER.sub("qra-temporary", text) for text in (before, after))
        if before == after:
            return
        change = 0.0
        if wording_of(before) == wording_of(after):
            pairs = zip(NUMBER.findall(before), NUMBER.findall(after), strict=False)
            changes = (relative_change(*map(number_in_text, pair)) for pair in pairs if pair[0] != pair[1])
            change = max(changes, default=0.0)
            if 0 < change <= self.tolerance:
                return
        kind = Kind.MOVED if change else Kind.REWORDED if after else Kind.LOST
        yield self.found(kind, place, f"{before!r} -> {after!r}", change)

    def lists(self, before: list[Any], after: list[Any], place: Place) -> Iterator[Difference]:
        """Compare two lists, item by item."""
        if all(isinstance(item, str) for item in (*before, *after)):
            yield from self.lines(before, after, place)
            return
        # The rows of a table say what they are, so they may change places. Bare numbers may not.
        if all(isinstance(item, dict) and wording_of(item) for item in (*before, *after)):
            old_rows, new_rows = list(map(repr, before)), list(map(repr, after))
            if old_rows != new_rows and sorted(old_rows) == sorted(new_rows):
                yield self.found(Kind.REWORDED, place, "the same rows in another order")
                return
        for old, new in paired(before, after):
            if new is None:
                yield self.found(Kind.LOST, (*place, old), described(before[old]))
            elif old is None:
                yield self.found(Kind.ADDED, (*place, new), described(after[new]))
            else:
                yield from self.values(before[old], after[new], (*place, old))

    def lines(self, before: list[str], after: list[str], place: Place) -> Iterator[Difference]:
        """Compare two lists of texts, in which a line may also be reworded or change places."""
        if before == after:
            return
        edits = [edit for edit in SequenceMatcher(None, before, after).get_opcodes() if edit[0] != "equal"]
        blocks = [(list(range(*edit[1:3])), list(range(*edit[3:5]))) for edit in edits]
        arrivals = defaultdict(list)
        for _, new in blocks:
            for index in new:
                arrivals[after[index]].append((new, index))
        for old, _ in blocks:
            for index in [*old]:
                if arrivals[before[index]]:
                    new, arrival = arrivals[before[index]].pop(0)
                    old.remove(index)
                    new.remove(arrival)
                    if index != arrival:
                        yield self.found(Kind.REWORDED, (*place, index), f"{before[index]!r} changed places")
        for old, new in blocks:
            in_step = len(old) == len(new)
            for index in old:
                partner = new[0] if in_step else most_alike(before[index], after, new)
                if partner is None:
                    yield self.found(Kind.LOST, (*place, index), repr(before[index]))
                else:
                    new.remove(partner)
                    yield from self.texts(before[index], after[partner], (*place, index))
            yield from (self.found(Kind.ADDED, (*place, index), repr(after[index])) for index in new)

    def tables(self, before: Table, after: Table, place: Place) -> Iterator[Difference]:
        """Compare the columns of two tables, then the rows and cells of the columns that both have."""
        yield from self.keys(before.columns, after.columns, place)
        names = [name for name in before.columns if name in after.columns]
        if names != (new_order := [name for name in after.columns if name in before.columns]):
            yield self.found(Kind.REWORDED, (*place, "order of columns"), f"{names} -> {new_order}")
        old_rows, new_rows = (
            list(zip(*(table.columns[name] for name in names), strict=True)) for table in (before, after)
        )
        for old, new in paired(old_rows, new_rows):
            if new is None:
                yield self.found(Kind.LOST, (*place, "rows", old), repr(old_rows[old]))
            elif old is None:
                yield self.found(Kind.ADDED, (*place, "rows", new), repr(new_rows[new]))
            elif old_rows[old] != new_rows[new]:
                for name, *cells in zip(names, old_rows[old], new_rows[new], strict=True):
                    yield from self.values(*cells, (*place, name, old))

    def arrays(self, before: np.ndarray, after: np.ndarray, place: Place) -> Iterator[Difference]:
        """Compare the cells of two rasters, or the coordinates of two shapes."""
        if before.shape != after.shape:
            yield self.found(Kind.MOVED, place, f"the size {before.shape} -> {after.shape}", math.inf)
            return
        unequal = (before != after) & ~(np.isnan(before) & np.isnan(after))
        cells = np.argwhere(unequal).tolist(), before[unequal].tolist(), after[unequal].tolist()
        for index, old, new in zip(*cells, strict=True):
            yield from self.values(old, new, (*place, *index))

    def geometries(self, before: Any, after: Any, place: Place) -> Iterator[Difference]:
        """Compare two shapes: their types, parts and rings, then their coordinates."""

        def outline(shape: Any) -> str:
            parts = shapely.get_parts(shape)
            rings = shapely.get_rings(parts)
            points = shapely.get_num_coordinates(rings if len(rings) else parts).tolist()
            return f"{shape.geom_type} of {len(parts)} part(s), with {points} points"

        if outline(before) != outline(after):
            yield self.found(Kind.MOVED, place, f"{outline(before)} -> {outline(after)}", math.inf)
        else:
            points = (shapely.get_coordinates(shape, include_z=before.has_z) for shape in (before, after))
            yield from self.arrays(*points, place)


def most_alike(line: str, lines: Sequence[str], candidates: Sequence[int]) -> int | None:
    """Return the index of the candidate that shares the most words with a line, if it shares enough."""
    words = str(wording_of(line)).split()
    likeness = {
        index: SequenceMatcher(None, words, str(wording_of(lines[index])).split()).quick_ratio()
        for index in candidates
    }
    best = max(likeness, key=likeness.__getitem__, default=None)
    return best if best is not None and likeness[best] >= MIN_LIKENESS else None


def is_left_out(difference: Difference, places: Sequence[Place]) -> bool:
    """Tell whether a value is one that must differ. Its loss is never left out."""
    return difference.kind in (Kind.MOVED, Kind.REWORDED) and any(
        len(place) == len(difference.place)
        and all(wanted in ("*", step) for wanted, step in zip(place, difference.place, strict=True))
        for place in places
    )


def compare_files(before: Path, after: Path, name: str, tolerance: float) -> Iterator[Difference]:
    """Yield the differences between two versions of a file."""
    if before.read_bytes() == after.read_bytes():
        return
    contents = []
    for kind, path in ((Kind.NOT_COMPARED, before), (Kind.LOST, after)):
        try:
            contents.append(read_result(path))
        except Exception as error:  # each format's library has errors of its own
            yield Difference(kind, name, (), f"{path} cannot be read: {error}")
            return
    places = [place for rules in LEFT_OUT.values() for pattern, place in rules if before.match(pattern)]
    for difference in FileComparison(name, tolerance).values(*contents, ()):
        if not is_left_out(difference, places):
            yield difference


def compare_folders(before: Path, after: Path, tolerance: float, prefix: str = "") -> Iterator[Difference]:
    """Yield the differences between two folders of results. The prefix goes before each file's name."""
    old, new = (
        {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
        for folder in (before, after)
    )
    for name in sorted(old | new):
        if name in old and name in new:
            yield from compare_files(before / name, after / name, prefix + name, tolerance)
        else:
            yield Difference(Kind.LOST if name in old else Kind.ADDED, prefix + name, (), "the whole file")


def written(difference: Difference, whole: bool) -> str:
    """Write a difference on one line. Indices count from 0, and a table's header is not a row."""
    steps = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in difference.place)
    detail = difference.detail
    if not whole and difference.place and len(detail) > LONGEST_TEXT:
        detail = f"{detail[:LONGEST_TEXT]} [cut: see --all]"
    size = f" (by {difference.change:.2g})" if difference.kind is Kind.MOVED else ""
    return f"{difference.file} {steps.removeprefix('.')}".rstrip() + f"{size}: {detail}"


class Listing:
    """Differences in groups, each of which is one key or column of one file, whatever the index."""

    def __init__(self, print_each: bool = False) -> None:
        self.print_each = print_each
        self.counts: dict[Kind, Counter[Place]] = {kind: Counter() for kind in Kind}
        self.largest: dict[Kind, dict[Place, Difference]] = {kind: {} for kind in Kind}

    def extend(self, differences: Iterable[Difference]) -> int:
        """Take in differences, and return how many there were."""
        count = 0
        for difference in differences:
            count += 1
            group = (difference.file, *(step for step in difference.place if isinstance(step, str)))
            self.counts[difference.kind][group] += 1
            largest = self.largest[difference.kind]
            if group not in largest or difference.change > largest[group].change:
                largest[group] = difference
            if self.print_each:
                print(f"  {difference.kind.value}: {written(difference, whole=True)}")
        return count

    def text(self) -> str:
        """Return the groups of each kind, those that moved most first, and then the totals."""
        lines = []
        for kind, counts in self.counts.items():
            if not counts or self.print_each:
                continue
            groups = sorted(counts, key=lambda group: -self.largest[kind][group].change)
            lines.append(f"{kind.value.capitalize()}:")
            for group in groups[:MAX_GROUPS]:
                others = f" [and {counts[group] - 1:,} more like it]" if counts[group] > 1 else ""
                lines.append(f"  {written(self.largest[kind][group], whole=False)}{others}")
            if rest := groups[MAX_GROUPS:]:
                files = ", ".join(dict.fromkeys(Path(str(group[0])).name for group in rest))
                lines.append(f"  [and {sum(counts[group] for group in rest):,} more, in {files}]")
        if not any(self.counts.values()):
            return "No difference."
        totals = ", ".join(f"{counts.total():,} {kind.value}" for kind, counts in self.counts.items())
        lines.append(f"In all: {totals}." + ("" if self.print_each else " --all prints every one."))
        if moved := self.largest[Kind.MOVED].values():
            lines.append(f"The largest relative change is {max(one.change for one in moved):.2g}.")
        return "\n".join(lines)

    def exit_code(self) -> int:
        """Return 1 if something is lost or moved, 2 if something was not compared, and otherwise 0."""
        if self.counts[Kind.LOST] or self.counts[Kind.MOVED]:
            return 1
        return 2 if self.counts[Kind.NOT_COMPARED] else 0
