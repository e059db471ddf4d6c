"""The report's figures, drawn once for the page, the dossier and the folder of figures."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from qra.compiled import thread_count
from qra.forking import begun

Plot = Callable[[], Figure | None]
# Takes a figure's file stem and what plots it; gives the attributes of its <img>, empty if there is none.
Embed = Callable[[str, Plot], dict[str, Any]]
DOTS_PER_INCH = 160


class Picture(NamedTuple):
    png: bytes
    svg: bytes
    width_in: float


class Gallery:
    def __init__(self) -> None:
        self._wanted: dict[str, tuple[Plot, dict[str, Any]]] = {}

    def embed(self, stem: str, plot: Plot) -> dict[str, Any]:
        """The attributes are filled in by `draw`."""
        self._wanted[stem] = (plot, {})
        return self._wanted[stem][1]

    @contextmanager
    def drawing(self) -> Iterator[Callable[[], dict[str, Picture]]]:
        """Start on the spare cores, and give what finishes the figures."""
        with begun([partial(_picture, plot) for plot, _ in self._wanted.values()], thread_count()) as finish:
            yield lambda: self._hang(finish())

    def draw(self) -> dict[str, Picture]:
        with self.drawing() as finish:
            return finish()

    def _hang(self, drawn: list[Picture | None]) -> dict[str, Picture]:
        pictures = {stem: one for stem, one in zip(self._wanted, drawn, strict=True) if one}
        for stem, picture in pictures.items():
            self._wanted[stem][1].update(
                src=f"data:image/png;base64,{base64.b64encode(picture.png).decode()}",
                width=round(100 * picture.width_in),
            )
        return pictures


def _picture(plot: Plot) -> Picture | None:
    if (figure := plot()) is None:
        return None
    png, svg = io.BytesIO(), io.BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks is still readable in the tables.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(png, format="png", dpi=DOTS_PER_INCH)
        figure.set_layout_engine("none")  # it is laid out by now
        figure.savefig(svg, format="svg", dpi=DOTS_PER_INCH, metadata={"Date": None})
    return Picture(png.getvalue(), svg.getvalue(), figure.get_figwidth())
