"""A study and its parts as Python objects. Each holds the keys that its section of a study file would."""

import inspect
from collections.abc import Iterable, Mapping
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import BaseModel

from qra.api.yaml_files import read_study, study_as_yaml, study_document, write_study
from qra.core.errors import QraError, suggestion
from qra.core.messages import located
from qra.effects.models.registry import model_keys
from qra.io.document import Document
from qra.schema import bowties, effects, population, routes, sites, study, tunnels, variants
from qra.study.from_python import is_distribution, is_table


class StudyPart:
    """Keys with their values, read and set as attributes.

    An unknown key is refused at once. The values are checked with the whole study, as those of a file are.
    """

    _schemas: ClassVar[tuple[type[BaseModel], ...]]
    _parts: ClassVar[Mapping[str, type["StudyPart"]]] = {}  # the keys that hold parts, alone or several

    def __init__(self, **keys: Any) -> None:
        if keys.get("data") is not None and keys.get("file") is not None:
            raise QraError("{kind}: data and file cannot go together. Give one.", kind=type(self).__name__)
        # A default list or dictionary is kept once it has been read, so that it can be changed in place.
        vars(self).update(_given={}, _defaults={})
        for key, value in keys.items():
            setattr(self, key, value)

    def __init_subclass__(cls) -> None:
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [inspect.Parameter(key, keyword, default=None) for key in cls._keys()]
        cls.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]

    @classmethod
    def _keys(cls) -> list[str]:
        keys = dict.fromkeys(key for schema in cls._schemas for key in schema.model_fields)
        return [*(["data"] if "file" in keys else []), *keys]

    @classmethod
    def _unknown(cls, key: str) -> QraError:
        cure = suggestion(key, cls._keys())
        return QraError("{kind}: {key}: unknown key. {cure}", kind=cls.__name__, key=key, cure=cure)

    def __setattr__(self, key: str, value: Any) -> None:
        if key not in self._keys():
            raise self._unknown(key)
        self._defaults.pop(key, None)
        if value is None:
            self._given.pop(key, None)
            return
        if key == "data" or (key == "file" and "data" in self._given):
            for replaced in ("data", "file", "layer") if key == "data" else ("data",):
                self._given.pop(replaced, None)
        self._given[key] = self._with_parts(key, _copied(value))

    def __delattr__(self, key: str) -> None:
        setattr(self, key, None)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._keys():
            raise AttributeError(str(self._unknown(key)))
        if key not in self._given and key not in self._defaults:
            default = self._default(key)
            if not isinstance(default, dict | list | StudyPart):
                return default
            self._defaults[key] = default
        holder = self._given if key in self._given else self._defaults
        holder[key] = self._with_parts(key, holder[key])  # an entry may have been added as a dictionary
        return holder[key]

    def _default(self, key: str) -> Any:
        field = self._schemas[0].model_fields.get(key)
        if field is None or field.is_required():
            return None
        return self._with_parts(key, {} if isinstance(field.default, BaseModel) else _copied(field.default))

    def _with_parts(self, key: str, value: Any) -> Any:
        """Turn the dictionaries under a key into the parts that it holds."""
        if (kind := self._parts.get(key)) is None:
            return value
        if kind is Weather:
            return kind._from_keys(value)
        if isinstance(value, dict | list):
            for name in list(value) if isinstance(value, dict) else range(len(value)):
                value[name] = kind._from_keys(value[name])
        return value

    @classmethod
    def _from_keys(cls, value: Any) -> Any:
        return cls(**{str(key): item for key, item in value.items()}) if isinstance(value, dict) else value

    def _as_keys(self) -> dict[str, Any]:
        """Return the keys that were given or changed, as nested dictionaries and lists."""
        for key in self._parts.keys() & {*self._given, *self._defaults}:
            self._check_parts(key, getattr(self, key))
        keys = {key: _copied(value, unwrap=True) for key, value in self._given.items()}
        for key, value in self._defaults.items():
            if (now := _copied(value, unwrap=True)) != _copied(self._default(key), unwrap=True):
                keys[key] = now
        return keys

    def _check_parts(self, key: str, value: Any) -> None:
        """Refuse parts of the wrong kind or in the wrong container, and one part under two names."""
        kind = self._parts[key]
        form = {Weather: f"qra.{kind.__name__}(…)", PopulationLayer: f"[qra.{kind.__name__}(…)]"}
        parts = (
            {key: value} if kind is Weather else dict(enumerate(value)) if isinstance(value, list) else value
        )
        if not isinstance(parts, dict) or not all(isinstance(part, kind) for part in parts.values()):
            example = form.get(kind, f'{{"…": qra.{kind.__name__}(…)}}')
            raise QraError(located(key, "this cannot be read. Write it as {example}.", example=example))
        names: dict[int, object] = {}
        for name, part in parts.items():
            if (first := names.setdefault(id(part), name)) != name:
                raise QraError(
                    "{key}: '{first}' and '{name}' are one object, so a change to either has reached both. "
                    "Give one of them a `.copy()`, and check their values.",
                    key=key,
                    first=first,
                    name=name,
                )

    def copy(self) -> Self:
        """Return a copy that can be changed without changing this one, with its own parts and tables."""
        return deepcopy(self)

    def __dir__(self) -> Iterable[str]:
        return [*self._keys(), *(name for name in dir(type(self)) if not name.startswith("_"))]

    def __repr__(self) -> str:
        changed = {
            key: value for key, value in self._defaults.items() if repr(value) != repr(self._default(key))
        }
        keys = (f"{key}={_brief(value)}" for key, value in (self._given | changed).items())
        return f"qra.{type(self).__name__}({', '.join(keys)})"


def _copied(value: Any, unwrap: bool = False) -> Any:
    """Copy nested lists and dictionaries, so that a change to one route never reaches another.

    Tables and parts keep their identity. So do distributions, since all the uses of one share their draws.
    With `unwrap`, parts become dictionaries.
    """
    if isinstance(value, StudyPart) and unwrap:
        return value._as_keys()
    if isinstance(value, Mapping) and not is_distribution(value):
        return {key: _copied(item, unwrap) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_copied(item, unwrap) for item in value]
    return value


def _brief(value: Any) -> str:
    if is_table(value):
        return f"<{type(value).__name__} of {len(value):,} rows>"  # not translated
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_brief(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join([*map(_brief, value[:8]), *(["…"] if value[8:] else [])]) + "]"
    return repr(value)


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
