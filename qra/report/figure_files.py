"""The report's figures as files."""

from collections.abc import Mapping
from pathlib import Path

from qra.report.gallery import Picture

ZOOM = 1.5
MOST_PIXELS = 16e6  # the SVG keeps the detail of a larger drawing
PIXELS_PER_INCH = 96


def figure_names(stem: str) -> tuple[str, str]:
    return f"figures/{stem}.svg", f"figures/{stem}.png"


def figure_files(pictures: Mapping[str, Picture]) -> dict[str, bytes]:
    """By path in the results."""
    return {
        name: content
        for stem, picture in pictures.items()
        for name, content in zip(figure_names(stem), (picture.svg, picture.png), strict=True)
    }


def picture_of(drawing: str) -> Picture:
    """Of an SVG drawing whose size is in pixels."""
    import matplotlib
    import resvg_py
    from defusedxml.ElementTree import fromstring

    root = fromstring(drawing)
    width, height = float(root.get("width")), float(root.get("height"))
    # The figures' font is on every machine, so no label is lost where none is installed.
    fonts = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    png = resvg_py.svg_to_bytes(
        drawing,
        zoom=min(ZOOM, (MOST_PIXELS / (width * height)) ** 0.5),
        font_files=[str(fonts / name) for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")],
        sans_serif_family="DejaVu Sans",
        skip_system_fonts=all(map(_is_common, set(drawing))),
    )
    return Picture(png, drawing.encode(), width / PIXELS_PER_INCH)


def _is_common(character: str) -> bool:
    """Latin, Greek, Cyrillic, punctuation and mathematics. Other scripts need the machine's fonts."""
    return character < "\u0530" or "\u2000" <= character < "\u2300"
