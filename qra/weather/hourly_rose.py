"""A wind rose from hourly records, and the default for a study that has none."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.bundled import bundled
from qra.core.errors import QraError
from qra.core.messages import Message, Warn, listing
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.io.document import Document
from qra.weather import stability, sun
from qra.weather.clock import Clock
from qra.weather.coverage import measure_coverage
from qra.weather.records import Records
from qra.weather.rose import WindRose, class_name
from qra.weather.station_files import read_records

CLASS_NAMES = tuple(class_name(*weather) for weather in stability.CLASSES)
# These are our choices.
CALM_M_S = 0.5
MIN_DIRECTED_HOURS = 50  # of a class and period, to lend their directions to its calms
MANY_UNDIRECTED, MAX_WITHOUT_DIRECTION = 0.2, 0.25
USUAL_MEAN_SPEEDS_M_S = (1.0, 10.0)
STEPS_DEG = (45.0, 30.0, 22.5, 20.0, 15.0, 10.0, 5.0)  # to which stations round directions
ON_STEP = 0.75  # of the records; the others were interpolated, or came from another instrument
SPEED_PARTS = 10

CALMS = ModelInfo(
    "directions of calms and variable winds",
    "spread as the other hours of the same class and period",
    "our assumption",
)
LOW_CEILING = ModelInfo("cloud ceiling where none is recorded", "under 7,000 ft", "our assumption")
CLEAR_NIGHTS = ModelInfo(
    "night sky where no cloud is recorded", "clear, the most stable case", "our assumption"
)
STATED = ModelInfo("stability classes", "the records' own column", "user's value")


@dataclass(frozen=True)
class RecordedRose:
    rose: WindRose
    period_shares: dict[str, float]  # of the hours used
    mean_temperature_c: float | None
    mean_humidity_percent: float | None
    hours: int  # used, calms and variable winds included
    models_used: ModelsUsed
    kind: str  # of file
    calm_hours: int
    variable_hours: int  # with wind but no direction
    missing_hours: int


def rose_from_records(
    path: Path,
    periods: Sequence[str],
    *,
    sectors: int = 12,
    position: sun.Position | None = None,
    utc_offset_h: float | None = None,
    day_hours: tuple[float, float] | None = None,
    warn: Warn,
) -> RecordedRose:
    """`position` is the study's (longitude, latitude). Classes that never occur are left out."""
    if len(periods) != 1 and not _are_day_and_night(periods):
        raise QraError(
            "hourly records cannot be shared among the periods {names}. Name the periods `day` and `night`, "
            "keep only one, or give a `rose` of your own.",
            names=listing(periods),
        )
    if not 1 <= sectors <= 360:
        raise QraError(
            "a rose cannot have {sectors} sectors. Give from 1 to 360; 12 is usual.", sectors=sectors
        )
    if day_hours is not None and len(periods) == 1:
        raise QraError("`day_hours` has no use with one period. Remove it, or add `day` and `night` periods.")
    records = read_records(path, warn)
    clock = Clock(records, position, utc_offset_h, warn)
    tells_stability = np.isfinite([records.stability, records.cloud, records.radiation_w_m2]).any(0)
    usable = tells_stability & np.isfinite(records.wind_speed_m_s)
    hours, span_h, missing = measure_coverage(records, usable, warn)

    in_period = np.ones((1, len(hours)))
    if len(periods) == 2:
        day = clock.day_share(day_hours, span_h)[usable]
        in_period = np.array([day if name.casefold() == "day" else 1 - day for name in periods])
    period_hours = in_period @ hours
    if not period_hours.all():
        raise QraError(
            "{path} has no hour of {period}. Give a whole year of records.",
            path=path,
            period=periods[int(period_hours.argmin())],
        )
    in_class, models = _class_shares(records, usable, clock, warn)
    weights = in_class[:, None] * in_period * hours  # (classes, periods, records)

    calm = records.wind_speed_m_s[usable] < CALM_M_S
    directed = ~calm & (~records.variable & np.isfinite(records.wind_from_deg))[usable]
    _check_wind(records, usable, calm, directed, warn)
    table = _by_sector(weights, records.wind_from_deg[usable], directed, sectors)
    occurs = table.sum((1, 2)) > 0
    rose = WindRose(
        tuple(name for name, kept in zip(CLASS_NAMES, occurs, strict=True) if kept),
        table[occurs] / period_hours[:, None],
        float(np.radians(180 - 180 / sectors)),  # the wind of the first sector blows from the north
    )
    return RecordedRose(
        rose,
        dict(zip(periods, (period_hours / period_hours.sum()).tolist(), strict=True)),
        _mean(records.temperature_c[usable], hours),
        _mean(np.minimum(records.humidity_percent[usable], 100), hours),
        round(hours.sum()),
        models + ModelsUsed((stability.GROUPING,) if directed.all() else (stability.GROUPING, CALMS)),
        records.kind,
        round(hours[calm].sum()),
        round(hours[~calm & ~directed].sum()),
        missing,
    )


def default_rose(periods: Sequence[str]) -> tuple[WindRose, ModelsUsed]:
    """The six classes in the shares of data/weather.yaml, with all directions equally likely."""
    data = Document(bundled("data") / "weather.yaml").data
    keys = [name.casefold() if _are_day_and_night(periods) else "all_hours" for name in periods]
    shares = np.array([[data["shares"][key][name] for key in keys] for name in CLASS_NAMES])
    model = ModelInfo("default weather classes", data["source"], data["status"])
    rose = WindRose(CLASS_NAMES, (shares / shares.sum(0))[..., None], 0.0)
    return rose, ModelsUsed((model, stability.GROUPING))


def _are_day_and_night(periods: Sequence[str]) -> bool:
    return sorted(name.casefold() for name in periods) == ["day", "night"]


def _class_shares(records: Records, usable: Booleans, clock: Clock, warn: Warn) -> tuple[Floats, ModelsUsed]:
    """The share (classes, usable records) of each record in each weather class."""
    speeds = speed_parts(records.wind_speed_m_s[usable])
    pasquill = np.broadcast_to(records.stability[usable], speeds.shape)
    derived = np.isnan(pasquill[0])
    is_used = {STATED: not derived.all()}
    if derived.any():
        time_ut_h, position = clock.for_the_sun
        time_ut_h, cloud, ceiling_m = time_ut_h[usable], records.cloud[usable], records.ceiling_m[usable]
        daytime, no_cloud = stability.turner_daytime(time_ut_h, position), derived & np.isnan(cloud)
        # What is not recorded becomes zero: a clear sky, or a low ceiling.
        sky = np.nan_to_num(cloud), np.nan_to_num(ceiling_m)
        index = stability.turner_index(sun.elevation_deg(time_ut_h, position), daytime, *sky)
        by_radiation = stability.from_radiation(np.nan_to_num(records.radiation_w_m2[usable]), speeds)
        found = np.where(no_cloud & daytime, by_radiation, stability.turner(index, speeds))
        pasquill = np.where(derived, found, pasquill)
        is_used |= {
            stability.TURNER: (derived & ~(no_cloud & daytime)).any(),
            stability.RADIATION: (no_cloud & daytime).any(),
            LOW_CEILING: (derived & (cloud > 0.5) & np.isnan(ceiling_m)).any(),
            CLEAR_NIGHTS: (no_cloud & ~daytime).any(),
        }
        if no_cloud.mean() > 0.01:
            warn(
                "{path}: {share:.0%} of the records have no cloud cover. Their stability comes from "
                "radiation by day, and their nights are taken as clear, which overstates E5 and F1.5. Use a "
                "station that observes cloud if you can.",
                path=records.path,
                share=no_cloud.mean(),
            )
    classes = stability.purple_book_class(pasquill, speeds)
    shares = np.array([(classes == index).mean(0) for index in range(len(CLASS_NAMES))])
    return shares, ModelsUsed(tuple(model for model, used in is_used.items() if used))


def _by_sector(weights: Floats, from_deg: Floats, directed: Booleans, sectors: int) -> Floats:
    """The hours (classes, periods, sectors). Calms and variable winds are spread as the other hours are."""
    table = weights[..., directed] @ sector_shares(from_deg[directed], sectors)
    known = table.sum(2, keepdims=True)
    pattern = np.where(known >= MIN_DIRECTED_HOURS, table / np.maximum(known, 1), 1 / sectors)
    return table + weights[..., ~directed].sum(2, keepdims=True) * pattern


def _check_wind(records: Records, usable: Booleans, calm: Booleans, directed: Booleans, warn: Warn) -> None:
    path, from_deg = records.path, records.wind_from_deg[usable]
    blank = ~calm & ~directed & ~records.variable[usable]
    if blank.any():
        text = Message(
            "{path}: {count:,} record(s) ({share:.1%}) have wind but no direction.",
            path=path,
            count=blank.sum(),
            share=blank.mean(),
        )
        if blank.mean() > MAX_WITHOUT_DIRECTION:
            raise QraError(
                "{text} At most {limit:.0%} may: use other years or another station.",
                text=text,
                limit=MAX_WITHOUT_DIRECTION,
            )
        warn("{text} They count as variable winds.", text=text)
    if 1 - directed.mean() > MANY_UNDIRECTED:
        warn(
            "{path}: {share:.0%} of the records are calm or variable, so the directions of light winds "
            "are uncertain. Check that a missing speed is not written as 0.",
            path=path,
            share=1 - directed.mean(),
        )
    zeros, norths = ((directed & (from_deg == north)).mean() for north in (0, 360))
    if zeros > 0.01 and norths > 0:
        warn(
            "{path} writes directions of both 0 and 360, and both are taken as north. If 0 means a variable "
            "wind ({share:.1%} of the records), write 999 in its place.",
            path=path,
            share=zeros,
        )
    mean_m_s, (low, high) = records.wind_speed_m_s[usable].mean(), USUAL_MEAN_SPEEDS_M_S
    if not low <= mean_m_s <= high:
        warn(
            "{path}: the mean wind speed is {mean_m_s:.1f} m/s, which is unusual. Check its unit.",
            path=path,
            mean_m_s=mean_m_s,
        )


def _mean(values: Floats, hours: Floats) -> float | None:
    """The mean, or None unless most of the hours have a value: a summer's mean is not the year's."""
    known = np.isfinite(values)
    return float(np.average(values[known], weights=hours[known])) if known.mean() >= 0.75 else None


def sector_shares(from_deg: Floats, sectors: int) -> Floats:
    """The share (records, sectors) of each record in each sector, of which the first is centred on north.

    A rounded direction is spread over the interval that it stands for.
    """
    centre, width = from_deg, np.ones(len(from_deg))
    for step in STEPS_DEG:
        rounded = np.round(from_deg / step) * step
        on_step = np.abs(from_deg - rounded) <= 0.5  # 22.5° is written as 22 or 23
        # A steady west wind is no sign of an eight-point compass.
        is_shown = step <= 10 or len(np.unique(rounded[on_step] % 360)) > 180 / step
        if on_step.sum() >= ON_STEP * len(from_deg) and is_shown:
            centre, width = np.where(on_step, rounded, from_deg), np.where(on_step, step, 1.0)
            break
    start = (centre - width / 2 + 180 / sectors) % 360
    edges = np.arange(2 * sectors + 1) * 360 / sectors  # two turns, for intervals that pass north
    shares = np.diff(np.clip((edges - start[:, None]) / width[:, None], 0, 1))
    return shares[:, :sectors] + shares[:, sectors:]


def speed_parts(speed_m_s: Floats) -> Floats:
    """Equally likely speeds (parts, records): a rounded 6 m/s is as often over a class's limit as under."""
    whole = speed_m_s == np.round(speed_m_s)
    if whole.mean() < ON_STEP:
        return speed_m_s[None]
    shifts = (np.arange(SPEED_PARTS) + 0.5) / SPEED_PARTS - 0.5
    return np.abs(speed_m_s + shifts[:, None] * whole)
