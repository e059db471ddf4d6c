"""contours.kml: the iso-risk contours, with their sources and the receptors, for a virtual globe."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyproj
import shapely

from qra.analysis.run import Run
from qra.core.frame import LONGITUDE_LATITUDE, convert_shapes
from qra.core.language import say, scientific
from qra.report.export.xml_text import DECLARATION, escaped
from qra.report.plots.maps.individual_risk import LEVEL_COLOURS
from qra.report.plots.style import line_styles
from qra.report.text.numbers import labelled, number

OPACITY = 0.4  # the areas of all the levels lie on one another
LONGEST_EDGE_M = 1000  # a globe joins two points by a great circle, which is not the map's straight line


def level_words(level: float) -> str:
    return say("≥ {level} per year", level=scientific("1", round(np.log10(level))))


def contours_kml(run: Run) -> bytes:
    """The KML file, in the language in force."""
    study = run.study
    styles = [
        _style(f"level-{rank}", colour, 1, OPACITY) for rank, colour in enumerate(LEVEL_COLOURS.values())
    ]
    styles += [
        _style(f"source-{rank}", style["color"], 3)
        for rank, style in enumerate(line_styles(study.sources).values())
    ]
    styles += [_style("boundary", "#000000", 2), _style("receptor", "#ffffff", 1)]
    folders = [_folder(name, "".join(_levels(run, name))) for name in run.contours]
    folders.append(_folder(say("Routes and installations"), "".join(_sources(run))))
    if study.receptors:
        folders.append(_folder(say("Receptors"), "".join(_receptors(run))))
    about = say("Each area is where the individual risk is at least its level.")
    return (
        f'{DECLARATION}<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>{escaped(study.title)}</name>'
        f"<description>{escaped(about)}</description>\n{''.join(styles)}{''.join(folders)}</Document></kml>\n"
    ).encode()


def _levels(run: Run, name: str) -> Iterator[str]:
    """The lowest first, so that the highest is drawn on top."""
    for level, area in sorted(run.contours[name].items()):
        style, data = f"level-{list(LEVEL_COLOURS).index(level)}", {"source": name, "level_per_year": level}
        label = labelled(name, level_words(level))
        yield _folder(level_words(level), _placemark(label, style, _geometry(area, run.study.grid.crs), data))


def _sources(run: Run) -> Iterator[str]:
    study, crs = run.study, run.study.grid.frame.crs
    for rank, (name, source) in enumerate(study.sources.items()):
        shapes = list(source.shapes)
        if name in study.sites:
            site = study.sites[name].site
            shapes = [equipment.shape for equipment in site.equipment]
            label = labelled(name, say("site boundary"))
            yield _placemark(label, "boundary", _geometry(site.boundary, crs), {"source": name})
        shape = shapely.GeometryCollection(list(shapely.segmentize(shapes, LONGEST_EDGE_M)))
        yield _placemark(name, f"source-{rank}", _geometry(shape, crs), {"source": name})


def _receptors(run: Run) -> Iterator[str]:
    study = run.study
    points = convert_shapes(
        shapely.points(list(study.receptors.values())), study.grid.frame.crs, LONGITUDE_LATITUDE
    )
    risks = {name: risk.killed.sum(1).tolist() for name, risk in run.receptors.items()}
    for row, (receptor, point) in enumerate(zip(study.receptors, points, strict=True)):
        data = {
            say("Individual risk per year from {name}", name=name): number(own[row])
            for name, own in risks.items()
            if own[row]
        }
        yield _placemark(receptor, "receptor", _part(point), data)


def _style(name: str, colour: str, width: float, opacity: float = 0) -> str:
    turned = colour[5:7] + colour[3:5] + colour[1:3]  # KML has opacity, blue, green, red
    return (
        f'<Style id="{name}"><IconStyle><color>ff{turned}</color></IconStyle>'
        f"<LineStyle><color>ff{turned}</color><width>{width}</width></LineStyle>"
        f"<PolyStyle><color>{round(255 * opacity):02x}{turned}</color></PolyStyle></Style>\n"
    )


def _folder(name: str, content: str) -> str:
    return f"<Folder><name>{escaped(name)}</name>\n{content}</Folder>\n"


def _placemark(name: str, style: str, geometry: str, data: Mapping[str, object]) -> str:
    fields = "".join(
        f'<Data name="{escaped(key)}"><value>{escaped(str(value))}</value></Data>'
        for key, value in data.items()
    )
    return (
        f"<Placemark><name>{escaped(name)}</name><styleUrl>#{style}</styleUrl>"
        f"<ExtendedData>{fields}</ExtendedData>{geometry}</Placemark>\n"
    )


def _geometry(shape: shapely.Geometry, crs: pyproj.CRS) -> str:
    placed = shapely.orient_polygons(convert_shapes(shape, crs, LONGITUDE_LATITUDE))
    return f"<MultiGeometry>{_part(placed)}</MultiGeometry>"


def _part(shape: shapely.Geometry) -> str:
    if shape.is_empty:
        return ""
    if isinstance(shape, shapely.Point):
        return f"<Point>{_coordinates(shape)}</Point>"
    if isinstance(shape, shapely.LineString):
        return f"<LineString><tessellate>1</tessellate>{_coordinates(shape)}</LineString>"
    if isinstance(shape, shapely.Polygon):
        sides = ["outer", *["inner"] * len(shape.interiors)]
        rings = (
            f"<{side}BoundaryIs><LinearRing>{_coordinates(ring)}</LinearRing></{side}BoundaryIs>"
            for side, ring in zip(sides, shapely.get_rings(shape), strict=True)
        )
        return f"<Polygon><tessellate>1</tessellate>{''.join(rings)}</Polygon>"
    return "".join(map(_part, shapely.get_parts(shape)))


def _coordinates(shape: shapely.Geometry) -> str:
    """To about a centimetre."""
    points = shapely.get_coordinates(shape)
    return f"<coordinates>{('%.7f,%.7f ' * len(points) % tuple(points.ravel().tolist()))[:-1]}</coordinates>"
