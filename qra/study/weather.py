"""From the `weather` of a study to a wind rose, and to the air in each of its classes."""

import re

import numpy as np

from qra.core.errors import QraError
from qra.core.frame import Frame, longitude_latitude
from qra.core.messages import Message, Term
from qra.effects.atmosphere import Atmosphere
from qra.io.document import Document, InputLocation
from qra.library.defaults import Defaults
from qra.schema.study import StudySection
from qra.schema.validation import forbid
from qra.weather.hourly_rose import default_rose, rose_from_records
from qra.weather.rose import WindRose, normalise_class
from qra.weather.rose_file import read_rose

MAX_SHARE_DIFFERENCE = 0.1  # between a period's share in the study and in the records (our assumption)


class LoadedWeather:
    def __init__(
        self,
        document: Document,
        spec: StudySection,
        defaults: Defaults,
        frame: Frame | None,
        needs_classes: bool,
    ) -> None:
        self.origin = InputLocation(document, ("weather",))
        self._section, self._defaults = spec.weather, defaults
        self._recorded: dict[str, float | None] = {}
        section, periods = spec.weather, list(spec.periods)
        if section.humidity_percent and section.humidity_percent <= 1:
            (self.origin / "humidity_percent").warn("this is drier than a desert. Write 80 for 80 %.")
        if section.records is None:
            forbid(
                document,
                ("weather",),
                section,
                ("utc_offset_h", "day_hours"),
                Message("weather without `records`"),
            )
        if section.records is not None:
            forbid(document, ("weather",), section, ("rose",), Message("weather from `records`"))
            self.rose = self._from_records(spec, frame)
        elif section.rose is not None:
            origin = self.origin / "rose"
            with origin.located():
                self.rose = read_rose(document.path_to(section.rose), periods, section.sectors, origin.warn)
        else:
            forbid(document, ("weather",), section, ("sectors",), Message("weather without a `rose`"))
            self.rose = WindRose.uniform(len(periods))
            if needs_classes:
                self.rose, models = default_rose(periods)
                defaults.note_models(models)

    @property
    def temperature_k(self) -> float:
        return self._value("temperature_c") + 273.15

    @staticmethod
    def check_class(name: str) -> tuple[str, float]:
        found = re.fullmatch(r"([A-F])(\d+\.?\d*)", normalise_class(name))
        if not found or not 0 < float(found[2]) <= 60:
            raise QraError(
                "the physical models cannot take the weather class '{name}'. Give a stability from A to F "
                "and a wind speed above 0, such as D5. Count calms and class G with F1.5.",
                name=name,
            )
        return found[1], float(found[2])

    def atmosphere(self, name: str) -> Atmosphere:
        humidity, roughness_m = self._value("humidity_percent") / 100, self._value("roughness_m")
        return Atmosphere(*self.check_class(name), self.temperature_k, humidity, roughness_m)

    def warn_of_water(self) -> None:
        if self._section.roughness_m is None:
            self.origin.warn(
                "a spill is on water, but the default roughness is that of suburbs, over which a cloud goes "
                "about half as far. Set `roughness_m`: 0.0002 for open water."
            )

    def _value(self, key: str) -> float:
        for value in (getattr(self._section, key), self._recorded.get(key)):
            if value is not None:
                return float(value)
        return float(self._defaults.take("weather", key))

    def _from_records(self, spec: StudySection, frame: Frame | None) -> WindRose:
        section, origin = self._section, self.origin / "records"
        centre = None if frame is None else longitude_latitude(np.zeros((1, 2)), frame.crs)[0]
        with origin.located():
            recorded = rose_from_records(
                origin.document.path_to(str(section.records)),
                list(spec.periods),
                sectors=section.sectors or 12,
                position=None if centre is None else (float(centre[0]), float(centre[1])),
                utc_offset_h=section.utc_offset_h,
                day_hours=(section.day_hours[0], section.day_hours[1]) if section.day_hours else None,
                warn=origin.warn,
            )
        for period, share in recorded.period_shares.items():
            if abs(share - spec.periods[period]) > MAX_SHARE_DIFFERENCE:
                origin.warn(
                    "{share:.0%} of these hours are '{period}', and {year_share:.0%} of the study's year. "
                    "Set `day_hours`, or the `periods`, so that they mean the same hours.",
                    share=share,
                    period=period,
                    year_share=spec.periods[period],
                )
                break
        self._recorded = {
            "temperature_c": recorded.mean_temperature_c,
            "humidity_percent": recorded.mean_humidity_percent,
        }
        for key, value in self._recorded.items():
            if value is not None and getattr(section, key) is None:
                self._defaults.note(
                    Message("{group}: {key}", group=Term("weather", "assumptions"), key=key),
                    round(value, 1),
                    Message("the mean of {records}", records=section.records),
                    "user's value",
                )
        self._defaults.note_models(recorded.models_used)
        return recorded.rose
