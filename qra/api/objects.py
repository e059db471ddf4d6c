"""A study and its parts as Python objects. Each holds the keys that its section of a study file would."""

from os import PathLike
from pathlib import Path
from typing import Self

from qra.api.study_part import StudyPart
from qra.api.yaml_files import read_study, study_as_yaml, study_document, write_study
from qra.core.errors import QraError
from qra.effects.models.registry import model_keys
from qra.io.document import Document
from qra.schema import bowties, effects, population, routes, sites, study, tunnels, variants


class Route(StudyPart):
    """A road, railway, waterway or pipeline, with its traffic: an entry of `Study.routes`.

    Parameters
    ----------
    data : GeoDataFrame, GeoSeries, DataFrame or shapely geometry
        The route's lines, in place of `file`. A shapely geometry is in the study's `crs`.
    file, layer, where : path, text, dict
        A map file, its layer, and the features to keep. `where` applies to `data` too.
    line : list of [x, y], or LineString
        The route as points in the study's `crs`.
    vehicles_per_year : dict
        The loaded vehicles a year, by cargo.
    accidents_per_vehicle_km : number or dict
        By default, the library's rate for each class of road or track.
    traffic_share : dict
        The share of the traffic in each period.
    stretches : list, path or DataFrame
        Attributes that change along the route.
    **keys
        Any other key of a route in docs/reference.md.
    """

    _schemas = (routes.RouteSection,)


class PopulationLayer(StudyPart):
    """One layer of people: an item of `Study.population`. Layers are added together.

    Parameters
    ----------
    name : text
    data : GeoDataFrame, GeoSeries, DataFrame or shapely geometry
        Polygons or points, or a table of coordinates or cell ids, in place of `file`.
    file : path
        A raster of people per cell, a map file or a table.
    people : text or number
        The column that counts the people, or their number at each feature.
    at : [x, y] or Point
        One place, such as a school, in the study's `crs`.
    density_per_km2 : number
        An even density everywhere.
    presence, indoors : number from 0 to 1, or dict by period
        The share of the people who are there (default 1), and the share of those who are indoors (default 0).
    **keys
        Any other key of a population layer in docs/reference.md.
    """

    _schemas = (population.LayerSection,)
    _held = "list"


class Weather(StudyPart):
    """The wind and the air: `Study.weather`.

    Parameters
    ----------
    rose : DataFrame or path
        A wind rose, with the columns period, stability, wind_speed_m_s, wind_from_deg and probability.
    records : DataFrame or path
        Hourly records, from which a rose is made.
    temperature_c, humidity_percent, roughness_m : number
        The air and the ground, for the physical models.
    **keys
        Any other key of the weather in docs/reference.md.
    """

    _schemas = (study.WeatherSection,)
    _held = "alone"


class Effect(StudyPart):
    """What one kind of accident does: an entry of `Study.effects`.

    Parameters
    ----------
    model : text
        "zones", "profile", "imported", or a physical model such as "fireball" or "toxic_cloud".
    data : DataFrame
        The rows of a profile or of an imported footprint, in place of `file`.
    **keys
        The keys of that model in docs/reference.md, such as `substance` and `mass_kg`.
    """

    _schemas = (
        effects.PhysicalSection,
        effects.ZonesSection,
        effects.ProfileSection,
        effects.ImportedSection,
    )

    @classmethod
    def _keys(cls) -> list[str]:
        return list(dict.fromkeys([*super()._keys(), *model_keys()]))  # a model may be declared at any time


class Cargo(StudyPart):
    """What a vehicle carries, and what follows its accident: an entry of `Study.cargoes`.

    Parameters
    ----------
    outcomes : dict
        The probability of each effect, given an accident.
    bowtie : text
        The name of a bow-tie of the study, in place of `outcomes`.
    library, load : text, dict
        A cargo of the library, and the changes to its load.
    **keys
        Any other key of a cargo in docs/reference.md.
    """

    _schemas = (study.CargoSection,)


class Bowtie(StudyPart):
    """Causes, barriers and an event tree: an entry of `Study.bowties`.

    Parameters
    ----------
    **keys
        The keys of a bow-tie in docs/reference.md, such as `include`, `causes` and `central_events`.
    """

    _schemas = (bowties.BowtieSection,)


class Tunnel(StudyPart):
    """A road tunnel on a route: an entry of `Study.tunnels`.

    Parameters
    ----------
    route, alternative : text
        The names of the route through the tunnel, and of the one that barred goods would take.
    **keys
        Any other key of a tunnel in docs/reference.md, such as `section_m2` and `ventilation`.
    """

    _schemas = (tunnels.TunnelSection,)


class Installation(StudyPart):
    """Fixed accident points: an entry of `Study.installations`.

    Parameters
    ----------
    sources : list of dict
        Each has `at` ([x, y] or a Point), and `outcomes_per_year` or a `bowtie`.
    """

    _schemas = (study.InstallationSection,)


class Equipment(StudyPart):
    """A tank, a bund, a pipe or a loading bay: an entry of `Site.equipment`.

    Parameters
    ----------
    at, line, area : coordinates, or Point, LineString, Polygon
        Where it is, in the study's `crs`.
    data : GeoDataFrame, GeoSeries or shapely geometry
        One piece of equipment for each feature, in place of `file`.
    outcomes_per_year : dict
        The yearly frequency of each effect.
    **keys
        Any other key of equipment in docs/reference.md.
    """

    _schemas = (sites.EquipmentSection,)


class Site(StudyPart):
    """An establishment that gets the French hazard study: an entry of `Study.sites`.

    Parameters
    ----------
    stage : "new" or "existing"
    boundary : list of [x, y], Polygon or GeoDataFrame
    equipment : dict of Equipment
    **keys
        Any other key of a site in docs/reference.md.
    """

    _schemas = (sites.SiteSection,)
    _parts = {"equipment": Equipment}


class Variant(StudyPart):
    """The study with some changes, to compare with it: an entry of `Study.variants`.

    Parameters
    ----------
    change, remove, add : dict
        The study's own keys, down to what is altered.
    traffic_factor : number, or dict by cargo
    **keys
        Any other key of a variant in docs/reference.md.
    """

    _schemas = (variants.VariantSection,)


class Study(StudyPart):
    """A whole study, for `qra.run` and `qra.check`. It has the keys and the checks of a study file.

    A dictionary may stand for any part. A relative path starts from the working folder.

    Parameters
    ----------
    crs : text, EPSG number or pyproj.CRS
        The coordinate system of the maps, and of the coordinates and shapely geometries in the study.
    title : text
    periods : dict
        The share of the year of each period. By default there is one, "always".
    routes : dict of Route
    population : list of PopulationLayer
    weather : Weather
    receptors : dict of [x, y] or Point
        The places where individual risk is reported exactly.
    effects, cargoes, bowties, tunnels, installations, sites, variants : dict
        Of Effect, Cargo, Bowtie, Tunnel, Installation, Site and Variant, each by its name.
    **keys
        Any other key of a study in docs/reference.md.

    Examples
    --------
    >>> study = qra.Study.from_yaml("study.yaml")
    >>> study.routes["bypass"].vehicles_per_year["lpg"] = 4000
    >>> results = qra.run(study)
    >>> study.to_yaml("more-lpg.yaml")
    """

    _schemas = (study.StudySection,)
    _parts = {
        "weather": Weather,
        "population": PopulationLayer,
        "effects": Effect,
        "bowties": Bowtie,
        "cargoes": Cargo,
        "routes": Route,
        "tunnels": Tunnel,
        "installations": Installation,
        "sites": Site,
        "variants": Variant,
    }
    _source: Path | None = None  # the file that it was loaded from

    @classmethod
    def from_yaml(cls, path: str | PathLike[str]) -> Self:
        """Load a study file. Its keys are checked, but the files that it names are read only when it runs.

        Parameters
        ----------
        path : path
            The study file. The paths in it become absolute, so the study can be saved in any folder.
        """
        loaded = cls(**read_study(Path(path)))
        vars(loaded)["_source"] = Path(path).absolute()
        return loaded

    def to_yaml(self, path: str | PathLike[str]) -> Path:
        """Save the study as a file that `qra run` takes, and return its path.

        A study that was loaded from a file keeps that file's comments. Tables in memory are written to a
        folder beside it: those of `study.yaml` go to `study-data`.

        Parameters
        ----------
        path : path
            The study file to write or replace.
        """
        return write_study(self._as_keys(), Path(path), self._source)

    def _as_document(self) -> Path | Document:
        return study_document(self._as_keys(), self._source)

    def _repr_html_(self) -> str:
        from html import escape

        try:
            text = study_as_yaml(self._as_keys())
        except QraError as error:
            text = str(error)
        return f"<p><b>qra.Study</b></p><pre>{escape(text)}</pre>"
