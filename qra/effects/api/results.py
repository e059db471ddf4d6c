"""What the public functions of `qra.effects` return. Only the documented members are promised."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from qra.core.arrays import Floats
from qra.core.errors import issue_warnings
from qra.core.messages import Message, in_english
from qra.core.model_info import ModelsUsed
from qra.effects.arguments import as_array, broadcast
from qra.effects.atmosphere import Atmosphere
from qra.effects.dispersion import cloud
from qra.effects.dispersion.parcel import FARTHEST_M
from qra.effects.explosions import blast
from qra.effects.fields import Field
from qra.effects.fires import fire
from qra.effects.hazards import HEIGHT_M, Hazard, counted_heights_m
from qra.effects.releases import release
from qra.effects.substance import Substance


def plain(values: ArrayLike) -> Floats | float:
    """A float for one point, and otherwise an array."""
    array = np.asarray(values, float)
    return array if array.ndim else float(array)


def _points(x_m: ArrayLike, y_m: ArrayLike, height_m: ArrayLike = 0.0) -> tuple[Floats, ...]:
    return broadcast(
        x_m=as_array("x_m", x_m, -FARTHEST_M, FARTHEST_M),
        y_m=as_array("y_m", y_m, -FARTHEST_M, FARTHEST_M),
        height_m=as_array("height_m", height_m, 0, 1000),
    )


class _Result:
    def __init__(self, title: str, facts: Mapping[str, float], models_used: ModelsUsed) -> None:
        self._title, self._facts, self._used = title, facts, models_used

    def __repr__(self) -> str:
        notices = f"; notices: {len(self.notices)}" if self.notices else ""
        return f"<{self._title}{notices}>"

    @property
    def notices(self) -> list[str]:
        """What is outside a model's range, or is not modelled. Each was also given as a `QraWarning`."""
        return [str(notice) for notice in self._used.notices]

    @property
    def sources(self) -> list[dict[str, str]]:
        """The `model`, `source` and `status` of each model that this result rests on."""
        rows = [
            {"model": info.name, "source": info.source, "status": info.status} for info in self._used.models
        ]
        return in_english(rows)

    @property
    def facts(self) -> dict[str, float]:
        """Figures along the way, with the unit in each name. They are for reading: their names may change."""
        return {key: float(value) for key, value in self._facts.items() if np.isfinite(value)}


class Release(_Result):
    """What leaves a vessel in its first 30 minutes. `qra.effects.release` makes one."""

    def __init__(
        self, flow: release.Release, substance: Substance, atmosphere: Atmosphere, height_m: float
    ) -> None:
        title = f"Release: {substance.name}, {flow.mass_kg:,.6g} kg"
        facts = {
            "flash_fraction": flow.flash_fraction,
            "airborne_fraction": flow.airborne_fraction,
            "spill_diameter_m": flow.pool_diameter_m,
        }
        super().__init__(
            f"{title}, {flow.rate_kg_s:.3g} kg/s" if flow.duration_s else title, facts, flow.models_used
        )
        self._flow, self._substance, self._atmosphere, self._height_m = flow, substance, atmosphere, height_m

    @property
    def mass_kg(self) -> float:
        """The mass that is released."""
        return float(self._flow.mass_kg)

    @property
    def rate_kg_s(self) -> float:
        """The steady rate that stands for the outflow through a hole, or the rate that was given."""
        return float(self._flow.rate_kg_s)

    @property
    def duration_s(self) -> float:
        """The time that the mass takes at that rate. Neither has a meaning for a release all at once."""
        return float(self._flow.duration_s)


class _Effect(_Result):
    def __init__(self, title: str, hazard: Hazard, earlier: ModelsUsed | None = None) -> None:
        super().__init__(title, hazard.facts, (earlier or ModelsUsed()) + hazard.models_used)
        self._hazard = hazard

    def lethality(self, x_m: ArrayLike, y_m: ArrayLike = 0.0) -> Floats | float:
        """The chance of death of someone outdoors and unprotected, as for individual risk.

        Parameters
        ----------
        x_m, y_m : array_like
            Metres downwind of the source and across the wind, within 100 km.

        Returns
        -------
        float or ndarray
            From 0 to 1, by a study's default rules (docs/effects.md). Under 0.01 it counts as 0.

        References
        ----------
        Purple Book (CPR 18E), chapter 5; second-hand.
        """
        x, y, _ = _points(x_m, y_m)
        self._check_reach(x)
        return plain(self._hazard.lethality(x, y))

    def lethal_distance_m(self, lethality: ArrayLike = 0.01) -> Floats | float:
        """The farthest distance downwind, on the wind's axis, at which this share of people dies.

        Parameters
        ----------
        lethality : array_like
            From 0.01 to 1.

        Returns
        -------
        float or ndarray
            Metres from the source, or 0 if that share is never reached.
        """
        return self._distances_m(
            self._hazard.lethality, as_array("lethality", lethality, 0.01, 1) * (1 - 1e-9)
        )

    def _distances_m(self, field: Field, levels: Floats) -> Floats | float:
        found = np.reshape(
            [self._hazard.distance_m(field, level) for level in map(float, levels.flat)], levels.shape
        )
        if (found >= self._hazard.limit_m).any():
            issue_warnings([self._beyond_limit()], stacklevel=3)
        return plain(found)

    def _check_reach(self, x_m: Floats) -> None:
        if x_m.max(initial=0) > self._hazard.limit_m:
            issue_warnings([self._beyond_limit()], stacklevel=3)

    def _beyond_limit(self) -> Message:
        return Message(
            "this model stops at {limit_m:,.0f} m, and its values beyond mean nothing.",
            limit_m=self._hazard.limit_m,
        )


class Fire(_Effect):
    """The heat of a flame. `fireball`, `pool_fire` and `jet_fire` make one."""

    def __init__(
        self, title: str, flame: fire.Fire, hazard: Hazard, earlier: ModelsUsed | None = None
    ) -> None:
        super().__init__(f"Fire: {title}", hazard, earlier)
        self._flame = flame

    @property
    def duration_s(self) -> float:
        """How long it burns. This is infinite for a pool fire or a jet fire, which are steady."""
        return float(self._flame.duration_s)

    def heat_flux_w_m2(
        self, x_m: ArrayLike, y_m: ArrayLike = 0.0, *, height_m: ArrayLike = HEIGHT_M
    ) -> Floats | float:
        """The radiant heat flux on a small surface that faces the flame, after absorption by the air.

        Parameters
        ----------
        x_m, y_m : array_like
            Metres downwind of the source and across the wind, within 100 km.
        height_m : array_like
            Metres above the ground, from 0 to 1,000.

        Returns
        -------
        float or ndarray
            W/m², as a mean over the fire's duration. Inside the flame it is the surface emissive power.
        """
        return plain(self._flame.heat_flux_w_m2(*_points(x_m, y_m, height_m)))

    def distance_m(self, heat_flux_w_m2: ArrayLike) -> Floats | float:
        """The farthest distance downwind, on the wind's axis and 1 m up, that receives a heat flux.

        Parameters
        ----------
        heat_flux_w_m2 : array_like
            From 100 to 1e6 W/m².

        Returns
        -------
        float or ndarray
            Metres from the source. The ground under the flame always counts as reached.
        """

        def flux_or_flame(x_m: Floats, y_m: Floats) -> Floats:
            flux_w_m2 = self._flame.heat_flux_w_m2(x_m, y_m, HEIGHT_M)
            return np.where(self._flame.engulfs(x_m, y_m), np.inf, flux_w_m2)

        return self._distances_m(flux_or_flame, as_array("heat_flux_w_m2", heat_flux_w_m2, 100, 1e6))


class Blast(_Effect):
    """A pressure wave along the ground. `tnt_explosion` and `multi_energy_explosion` make one."""

    def __init__(self, title: str, wave: blast.Blast, hazard: Hazard) -> None:
        super().__init__(f"Blast: {title}", hazard)
        self._wave = wave

    def overpressure_pa(self, x_m: ArrayLike, y_m: ArrayLike = 0.0) -> Floats | float:
        """The peak side-on overpressure.

        Parameters
        ----------
        x_m, y_m : array_like
            Metres from the centre of the explosion, within 100 km.

        Returns
        -------
        float or ndarray
            Pa above the air's pressure. The curve's first value holds in to the centre, and its last slope
            is followed beyond its end.
        """
        x, y, _ = _points(x_m, y_m)
        return plain(self._wave.overpressure_pa(np.hypot(x, y)))

    def distance_m(self, overpressure_pa: ArrayLike) -> Floats | float:
        """The farthest distance that an overpressure reaches.

        Parameters
        ----------
        overpressure_pa : array_like
            From 250 to 1e8 Pa. A millibar is 100 Pa.

        Returns
        -------
        float or ndarray
            Metres from the centre, or 0 if the blast is nowhere that strong.
        """
        levels = as_array("overpressure_pa", overpressure_pa, 250, 1e8)
        return plain(
            np.reshape([self._wave.distance_m(level) for level in map(float, levels.flat)], levels.shape)
        )


class Cloud(_Effect):
    """A release as the wind carries it. `toxic_cloud` and `flash_fire` make one."""

    def __init__(
        self, title: str, clouds: Sequence[cloud.Cloud], hazard: Hazard, earlier: ModelsUsed
    ) -> None:
        super().__init__(f"Cloud: {title}", hazard, earlier)
        self._clouds = clouds

    def peak_concentration_kg_m3(
        self, x_m: ArrayLike, y_m: ArrayLike = 0.0, *, height_m: ArrayLike | None = None
    ) -> Floats | float:
        """The highest concentration during the cloud's passage, by mass.

        Parameters
        ----------
        x_m, y_m : array_like
            Metres downwind of the source and across the wind, within 100 km.
        height_m : array_like, optional
            Metres above the ground, from 0 to 1,000. By default, where `lethality` takes it: on the ground,
            or for a raised source the worse of 0 and 1 m. A dense cloud can be far weaker at 1 m, which is
            the height that `qra effect` prints.

        Returns
        -------
        float or ndarray
            kg/m³ of vapour and droplets together. Multiply by 1e6 for mg/m³.
        """
        return self._peak(cloud.Cloud.peak_kg_m3, x_m, y_m, height_m)

    def peak_volume_fraction(
        self, x_m: ArrayLike, y_m: ArrayLike = 0.0, *, height_m: ArrayLike | None = None
    ) -> Floats | float:
        """The highest concentration during the cloud's passage, by volume.

        Parameters
        ----------
        x_m, y_m : array_like
            Metres downwind of the source and across the wind, within 100 km.
        height_m : array_like, optional
            Metres above the ground, from 0 to 1,000. By default, where `lethality` takes it: on the ground,
            or for a raised source the worse of 0 and 1 m. A dense cloud can be far weaker at 1 m, which is
            the height that `qra effect` prints.

        Returns
        -------
        float or ndarray
            From 0 to 1. Multiply by 1e6 for ppm.
        """
        return self._peak(cloud.Cloud.peak_fraction, x_m, y_m, height_m)

    def _peak(
        self, measure: Callable[..., Floats], x_m: ArrayLike, y_m: ArrayLike, height_m: ArrayLike | None
    ) -> Floats | float:
        x, y, z = _points(x_m, y_m, 0.0 if height_m is None else height_m)
        self._check_reach(x, stacklevel=4)
        peaks = [
            measure(part, x, y, z + above_m)
            for part in self._clouds
            for above_m in (counted_heights_m(part) if height_m is None else [0.0])
        ]
        return plain(np.max([np.zeros(x.shape), *peaks], axis=0))

    def _check_reach(self, x_m: Floats, stacklevel: int = 3) -> None:
        if (farthest_m := float(x_m.max(initial=0))) > self._hazard.limit_m:
            issue_warnings([self._beyond_limit()], stacklevel)
        elif self._clouds:
            notices = self._clouds[0].models_used_at(farthest_m).notices
            issue_warnings([text for text in notices if text not in self.notices], stacklevel)


Result = TypeVar("Result", Blast, Cloud, Fire, Release)


def announced(result: Result) -> Result:
    """Issue the notices of a result as warnings, at the line that asked for it."""
    issue_warnings(result.notices, stacklevel=3)
    return result
