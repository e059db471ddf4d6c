"""The table of default styles with which QGIS opens the layers of a GeoPackage."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from qra.core.language import say, scientific, term, translated
from qra.report.export.kml import level_words
from qra.report.export.xml_text import escaped
from qra.report.plots.maps import individual_risk, pll, sites
from qra.report.plots.maps.parts import ROUTE_COLOURS, Edge, class_edges, route_edges
from qra.risk.individual.grid import MapGrid
from qra.site.hazard_study import SLOW

BLUE, BLACK, WHITE = "#0072B2", "#000000", "#ffffff"
OPACITY = 0.68  # as in the figures
UNBOUNDED = 1e9
Symbol = tuple[str, str]  # its type, and its layers from the bottom up


def write_styles(layers: Mapping[str, gpd.GeoDataFrame], grid: MapGrid, path: Path) -> None:
    """Legends are in the language in force. The columns are those that QGIS makes when it saves a style."""
    styles = {name: _qml(name, layer, grid) for name, layer in layers.items()}
    table = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": list(styles),
            "f_geometry_column": "geom",
            "styleName": list(styles),
            "styleQML": list(styles.values()),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "",
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp.now("UTC").floor("s"),
        }
    )
    if styles:
        pyogrio.write_dataframe(table, path, "layer_styles", "GPKG", layer_options={"FID": "id"})


def _qml(name: str, layer: gpd.GeoDataFrame, grid: MapGrid) -> str:
    labels = '"rank"' if name == "worst_stretches" else ""
    if name == "receptors":  # each is there once for each source
        labels = f'if($id <= {layer.receptor.nunique()}, "receptor", NULL)'
    is_cover = name in ("contours", "hazard_zones", "hazard_levels", "bearer_areas")
    return (
        "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n"  # not translated
        f'<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="{int(bool(labels))}">'
        f"{_renderer(name, layer, grid)}{_labels(labels, name == 'receptors') if labels else ''}"
        f"<layerOpacity>{OPACITY if is_cover else 1}</layerOpacity></qgis>"
    )


def _renderer(name: str, layer: gpd.GeoDataFrame, grid: MapGrid) -> str:
    match name:
        case "contours":
            levels = [
                (str(round(np.log10(level))), level_words(level), _fill(colour))
                for level, colour in individual_risk.LEVEL_COLOURS.items()
            ]
            return _categories('to_int(round(log10("level_per_year")))', levels)
        case "segments":
            return _segments(layer)
        case "hazard_zones":
            zones = [(key, translated(label), _fill(colour)) for key, (label, colour) in sites.ZONES.items()]
            return _categories("zone", [("domino", say("domino effects"), _outline(BLACK, "dot")), *zones])
        case "hazard_levels":
            levels = [(key, key, _fill(colour)) for key, colour in reversed(sites.LEVEL_COLOURS.items())]
            return _categories("level", [(SLOW, term(SLOW), _outline(BLUE)), *levels])
        case "bearer_areas":
            km2 = grid.cell_m**2 / (grid.width * grid.height) / 1e6  # in a square of the map's units
            field = f'"expected_deaths_per_year" / (area($geometry) * {km2:.9g})'
            highest = (layer.expected_deaths_per_year / (shapely.area(layer.geometry.to_numpy()) * km2)).max()
            symbols = [_fill(colour) for colour in reversed(pll.DECADES)]
            return _ranges(
                field, class_edges(highest / 2, len(symbols)), symbols, say("deaths per km² and year")
            )
        case "bearer_points":
            symbols = [_marker("circle", BLUE, WHITE, size) for size in (1.2, 2, 3.2, 5)]
            edges = class_edges(layer.expected_deaths_per_year.max(), len(symbols))
            return _ranges("expected_deaths_per_year", edges, symbols, say("deaths per year"))
    symbol = {
        "worst_kilometres": _line(("#CC79A7", 2.4)),  # the figures' blue would pass for a class of risk
        "worst_stretches": _line(("#D55E00", 1.6)),
        "accident_points": _marker("star", BLACK, BLACK, 2.5),
        "receptors": _marker("triangle", WHITE, BLACK, 3),
        "boundaries": _outline(BLACK, "dash dot"),
    }[name]
    return f'<renderer-v2 type="singleSymbol">{_symbols([symbol])}</renderer-v2>'


def _segments(layer: gpd.GeoDataFrame) -> str:
    field, unit = "expected_deaths_per_km_year", say("deaths per km and year")
    if layer[field].isna().all():
        field, unit = "frequency_per_km_year", say("outcomes per km and year")
    symbols = [_line(("#1c232b", 1.5), (colour, 1.2)) for colour in ROUTE_COLOURS]
    return _ranges(field, route_edges(layer[field].max()), symbols, unit)


def _ranges(field: str, edges: Sequence[Edge], symbols: Sequence[Symbol], unit: str) -> str:
    bounds = [0, *(f"{digit}e{power}" for digit, power in edges), UNBOUNDED]
    words = [scientific(str(digit), power) for digit, power in edges]
    labels = [f"< {words[0]}", *(f"≥ {word}" for word in words)]
    ranges = "".join(
        f'<range lower="{bounds[rank]}" upper="{bounds[rank + 1]}" symbol="{rank}" '
        f'label="{escaped(f"{label} {unit}")}" render="true"/>'
        for rank, label in enumerate(labels)
    )
    return (
        f'<renderer-v2 type="graduatedSymbol" attr="{escaped(field)}" graduatedMethod="GraduatedColor" '
        f'symbollevels="1"><ranges>{ranges}</ranges>{_symbols(symbols)}</renderer-v2>'
    )


def _categories(field: str, classes: Sequence[tuple[str, str, Symbol]]) -> str:
    """Each is a value, a label and a symbol. The first is drawn on top."""
    rising = classes[::-1]
    symbols = [symbol for *_, symbol in rising]
    categories = [
        f'<category value="{escaped(value)}" label="{escaped(label)}" symbol="{rank}" render="true"/>'
        for rank, (value, label, _) in enumerate(rising)
    ]
    return (
        f'<renderer-v2 type="categorizedSymbol" attr="{escaped(field)}" symbollevels="1">'
        f"<categories>{''.join(reversed(categories))}</categories>{_symbols(symbols)}"
        "</renderer-v2>"
    )


def _symbols(symbols: Iterable[Symbol]) -> str:
    """Later symbols are drawn in later passes, so the worst shows where several sources overlap."""
    listed = (
        f'<symbol name="{rank}" type="{kind}" alpha="1" clip_to_extent="1">{layers.format(rank + 1)}</symbol>'
        for rank, (kind, layers) in enumerate(symbols)
    )
    return f"<symbols>{''.join(listed)}</symbols>"


def _layer(kind: str, is_casing: bool = False, **options: object) -> str:
    listed = "".join(
        f'<Option name="{key}" type="QString" value="{value}"/>' for key, value in options.items()
    )
    drawn = "0" if is_casing else "{0}"
    return f'<layer class="{kind}" enabled="1" pass="{drawn}"><Option type="Map">{listed}</Option></layer>'


def _rgba(colour: str) -> str:
    return ",".join(map(str, (*bytes.fromhex(colour[1:]), 255)))


def _fill(colour: str) -> Symbol:
    return "fill", _layer("SimpleFill", color=_rgba(colour), style="solid", outline_style="no")


def _outline(colour: str, dashes: str = "solid") -> Symbol:
    return "fill", _layer(
        "SimpleFill", style="no", outline_color=_rgba(colour), outline_style=dashes, outline_width=0.4
    )


def _line(*strokes: tuple[str, float]) -> Symbol:
    """Each is a colour and a width in millimetres."""
    return "line", "".join(
        _layer(
            "SimpleLine", rank < len(strokes), line_color=_rgba(colour), line_width=width, capstyle="round"
        )
        for rank, (colour, width) in enumerate(strokes, 1)
    )


def _marker(shape: str, fill: str, edge: str, size_mm: float) -> Symbol:
    return "marker", _layer(
        "SimpleMarker", name=shape, color=_rgba(fill), outline_color=_rgba(edge), size=size_mm
    )


def _labels(expression: str, of_points: bool) -> str:
    return (
        f'<labeling type="simple"><settings><text-style fieldName="{escaped(expression)}" isExpression="1" '
        f'fontSize="9" textOpacity="1" textColor="{_rgba(BLACK)}">'
        '<text-buffer bufferDraw="1" bufferSize="0.8" bufferOpacity="1" '
        f'bufferColor="{_rgba(WHITE)}"/></text-style>'
        f'<placement placement="{0 if of_points else 4}" dist="2"/>'
        '<rendering drawLabels="1"/></settings></labeling>'
    )
