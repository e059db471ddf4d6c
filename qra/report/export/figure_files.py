"""The report's figures as files."""

from collections.abc import Mapping

from qra.report.plots.gallery import Picture


def figure_names(stem: str) -> tuple[str, str]:
    return f"figures/{stem}.svg", f"figures/{stem}.png"


def figure_files(pictures: Mapping[str, Picture]) -> dict[str, bytes]:
    """By path in the results."""
    return {
        name: content
        for stem, picture in pictures.items()
        for name, content in zip(figure_names(stem), (picture.svg, picture.png), strict=True)
    }
