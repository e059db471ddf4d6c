"""Pieces of a drawing that know their own extent, and the SVG file that holds them."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

INK, GREY = "#1c232b", "#55606c"
LINE_HEIGHT = 1.22
UNBROKEN = "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
_NARROW = f" ijlft.,:;'()-·⁻{UNBROKEN}"


@dataclass(frozen=True)
class Block:
    """Markup, with its bounds around an anchor at (0, 0)."""

    markup: str = ""
    left: float = 0
    right: float = 0
    top: float = 0
    bottom: float = 0

    def moved(self, x: float, y: float = 0) -> "Block":
        markup = f'<g transform="translate({x:g} {y:g})">{self.markup}</g>' if x or y else self.markup
        return Block(markup, self.left + x, self.right + x, self.top + y, self.bottom + y)


def together(blocks: Iterable[Block]) -> Block:
    blocks = list(blocks)
    return Block(
        "".join(block.markup for block in blocks),
        min(block.left for block in blocks),
        max(block.right for block in blocks),
        min(block.top for block in blocks),
        max(block.bottom for block in blocks),
    )


def stacked(blocks: Sequence[Block], gap: float) -> list[float]:
    """The height of each anchor when the blocks are piled up, with the outer two equally far from 0."""
    heights = [0.0]
    for above, below in itertools.pairwise(blocks):
        heights.append(round(heights[-1] + above.bottom + gap - below.top))
    return [height - heights[-1] / 2 for height in heights]


def line(x1: float, y1: float, x2: float, y2: float) -> Block:
    markup = (
        f'<path d="M{x1:g} {y1:g}L{x2:g} {y2:g}" stroke="{GREY}" stroke-width="1.3" stroke-linecap="square"/>'
    )
    return Block(markup, min(x1, x2), max(x1, x2), min(y1, y2), max(y1, y2))


def rectangle(
    width: float, height: float, fill: str, stroke: str, thickness: float = 1.3, radius: float = 3
) -> Block:
    """Centred on the anchor."""
    markup = (
        f'<rect x="{-width / 2:g}" y="{-height / 2:g}" width="{width:g}" height="{height:g}" rx="{radius:g}" '
        f'fill="{fill}" stroke="{stroke}" stroke-width="{thickness:g}"/>'
    )
    return Block(markup, -width / 2, width / 2, -height / 2, height / 2)


def polygon(points: Sequence[tuple[float, float]], fill: str) -> Block:
    across, down = zip(*points, strict=True)
    listed = " ".join(f"{x:g},{y:g}" for x, y in points)
    markup = f'<polygon points="{listed}" fill="{fill}" stroke="{GREY}" stroke-width="1.3"/>'
    return Block(markup, min(across), max(across), min(down), max(down))


def text(
    words: str, size: float, width: float, colour: str = INK, bold: bool = False, centred: bool = True
) -> Block:
    """A text that is wrapped to a width, and hangs from the anchor."""
    lines = _wrapped(words, width / size / (1.12 if bold else 1))
    style = f'font-size="{size:g}" fill="{colour}"'
    if bold:
        style += ' font-weight="600"'
    if centred:
        style += ' text-anchor="middle"'
    markup = "".join(
        f'<text y="{size * (0.92 + LINE_HEIGHT * index):.1f}" {style}>{_markup(row, size)}</text>'
        for index, row in enumerate(lines)
    )
    used = max(map(_ems, lines), default=0) * size * (1.12 if bold else 1)
    left = -used / 2 if centred else 0
    return Block(markup, left, left + used, 0, round(size * LINE_HEIGHT * len(lines)))


def _markup(words: str, size: float) -> str:
    """A font's own raised digits are too small to read at these sizes, and the exponent matters most."""

    def raised(found: re.Match[str]) -> str:
        exponent, rise = unicodedata.normalize("NFKC", found[1]), round(0.33 * size, 1)
        rest = found[2] and f'<tspan dy="{rise:g}">{found[2]}</tspan>'
        return f'<tspan dy="{-rise:g}" font-size="{0.85 * size:.1f}">{exponent}</tspan>{rest}'

    return re.sub("(?<=10)(⁻[⁰¹²³⁴⁵⁶⁷⁸⁹]+)(.*?10(?=⁻)|.*)", raised, escape(words))


def document(content: Block, title: str, margin: float = 16) -> str:
    width, height = (
        round(size + 2 * margin) for size in (content.right - content.left, content.bottom - content.top)
    )
    body = content.moved(round(margin - content.left), round(margin - content.top)).markup
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" style="--width: {width}px" '
        f'font-family="Arial, Helvetica, sans-serif" role="img"><title>{escape(printable(title))}</title>'
        f'<rect width="100%" height="100%" fill="white"/>{body}</svg>\n'
    )


def printable(words: str) -> str:
    """On one line, and without the characters that XML cannot hold."""
    words = re.sub(rf"[^\S{UNBROKEN}]+", " ", words).strip()
    return "".join(character for character in words if character.isprintable() or character in UNBROKEN)


def _ems(words: str) -> float:
    """A generous width, since the reader's font is not known."""

    def width(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF" or character in "MWmw%@":
            return 0.98
        return 0.33 if character in _NARROW else 0.74 if character.isupper() else 0.6

    return sum(map(width, words))


def _wrapped(words: str, most_ems: float) -> list[str]:
    lines = [""]
    for word in re.findall(r"[^ _-]*[_-]+ ?|[^ _-]+ ?", printable(words)):
        if lines[-1] and _ems((lines[-1] + word).rstrip()) > most_ems:
            lines.append("")
        for character in word:
            if character != " " and _ems(lines[-1] + character) > most_ems:
                lines.append("")
            lines[-1] += character
    return [row.rstrip() for row in lines if row.strip()]
