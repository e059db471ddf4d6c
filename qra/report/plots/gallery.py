"""The report's figures, drawn once for the page, the dossier and the folder of figures."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from qra.core.compiled import thread_count
from qra.core.forking import start_forked

Plot = Callable[[], Figure | None]
# Takes a figure's file stem and what plots it; gives the attributes of its <img>, empty if there is none.
Embed = Callable[[str, Plot], dict[str, Any]]
DOTS_PER_INCH = 160
ZOOM = 1.5
MAX_PIXELS = 16e6  # the SVG keeps the detail of a larger drawing
PIXELS_PER_INCH = 96


class Picture(NamedTuple):
    png: bytes
    svg: bytes
    width_in: float


class Gallery:
    def __init__(self) -> None:
        self._tasks: dict[str, Callable[[], Picture | None]] = {}
        self._images: dict[str, dict[str, Any]] = {}

    def embed(self, stem: str, plot: Plot) -> dict[str, Any]:
        """Add a figure, and return the attributes of its <img>, which are filled in once it is drawn."""
        self._tasks[stem] = partial(_picture, plot)
        return self._images.setdefault(stem, {})

    def add_drawing(self, stem: str, drawing: str) -> None:
        """Add a drawing that the page holds as SVG."""
        self._tasks[stem] = partial(render_svg, drawing)

    @contextmanager
    def drawing(self) -> Iterator[Callable[[], dict[str, Picture]]]:
        """Start on the spare cores, and give what finishes the figures."""
        with start_forked(list(self._tasks.values()), thread_count()) as finish:
            yield lambda: self._fill_in(finish())

    def draw(self) -> dict[str, Picture]:
        with self.drawing() as finish:
            return finish()

    def _fill_in(self, drawn: list[Picture | None]) -> dict[str, Picture]:
        pictures = {stem: picture for stem, picture in zip(self._tasks, drawn, strict=True) if picture}
        for stem in pictures.keys() & self._images.keys():
            self._images[stem].update(
                src=f"data:image/png;base64,{base64.b64encode(pictures[stem].png).decode()}",
                width=round(100 * pictures[stem].width_in),
            )
        return pictures


def _picture(plot: Plot) -> Picture | None:
    if (figure := plot()) is None:
        return None
    png, svg = io.BytesIO(), io.BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks is still readable in the tables.
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # not translated
        # While a figure has a layout engine, even an idle one, each saving draws it twice.
        figure.set_dpi(DOTS_PER_INCH)
        canvas = FigureCanvasAgg(figure)
        if compiled := figure.get_layout_engine():
            compiled.execute(figure)
            figure.set_layout_engine(None)
        canvas.draw()
        opaque = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        opaque.save(png, "png", dpi=(DOTS_PER_INCH, DOTS_PER_INCH), compress_level=3)
        with matplotlib.rc_context({"svg.hashsalt": "qra"}):  # the same ids, and so checksum, in each run
            figure.savefig(svg, format="svg", dpi=DOTS_PER_INCH, metadata={"Date": None})
    return Picture(png.getvalue(), svg.getvalue(), figure.get_figwidth())


def render_svg(drawing: str) -> Picture:
    """The picture of an SVG drawing whose size is in pixels."""
    import resvg_py
    from defusedxml.ElementTree import fromstring

    root = fromstring(drawing)
    width, height = float(root.get("width")), float(root.get("height"))
    # The figures' font is on every machine, so no label is lost where none is installed.
    fonts = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    png = resvg_py.svg_to_bytes(
        drawing,
        zoom=min(ZOOM, (MAX_PIXELS / (width * height)) ** 0.5),
        font_files=[str(fonts / name) for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")],
        sans_serif_family="DejaVu Sans",
        skip_system_fonts=all(map(_is_common, set(drawing))),
    )
    return Picture(png, drawing.encode(), width / PIXELS_PER_INCH)


def _is_common(character: str) -> bool:
    """Latin, Greek, Cyrillic, punctuation and mathematics. Other scripts need the machine's fonts."""
    return character < "\u0530" or "\u2000" <= character < "\u2300"


def figure_names(stem: str) -> tuple[str, str]:
    return f"figures/{stem}.svg", f"figures/{stem}.png"


def figure_files(pictures: Mapping[str, Picture]) -> dict[str, bytes]:
    """By path in the results."""
    return {
        name: content
        for stem, picture in pictures.items()
        for name, content in zip(figure_names(stem), (picture.svg, picture.png), strict=True)
    }


def as_png(figure: Figure, dots_per_inch: int = 100) -> bytes:
    figure.savefig(content := io.BytesIO(), format="png", dpi=dots_per_inch)
    return content.getvalue()
