"""What a variant shares with its base, and so need not compute again. In doubt, it shares nothing."""

from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from qra.analysis.societal import exposed_layers
from qra.population.layer import Layer
from qra.schema.sites import ShapeSection
from qra.study.load import LoadedStudy
from qra.study.routes.cargoes import transport_mode

ROUNDING = 1e-12
SAME_PLACE_M = 1e-6


class VariantDiff:
    def __init__(self, base: LoadedStudy, study: LoadedStudy) -> None:
        self._base, self._study = base, study
        self._same_footprints = _inputs_of_footprints(base) == _inputs_of_footprints(study)

    def has_same_ground(self, name: str) -> bool:
        """Whether the same footprints lie at the same points, or along the same line however it is cut."""
        old, new = self._base.sources.get(name), self._study.sources.get(name)
        if not (old and new and self._same_footprints and (old.kind, old.effects) == (new.kind, new.effects)):
            return False
        if not (old.centreline and new.centreline):
            return np.array_equal(old.places, new.places)
        return all(
            abs(line.length_m - other.length_m) < SAME_PLACE_M
            and np.abs(line.points(other.chainage_m) - other.vertices).max() < SAME_PLACE_M
            for line, other in permutations([old.centreline, new.centreline])
        )

    def has_same_accidents(self, name: str) -> bool:
        """Whether the same footprints lie on the same rows, whatever their frequencies."""
        if not self.has_same_ground(name):
            return False
        old, new = self._base.sources[name], self._study.sources[name]
        return _equal([(old.start_m, new.start_m), (old.end_m, new.end_m), (old.stretch, new.stretch)])

    def factor(self, name: str) -> float | None:
        """The one factor that takes all a source's frequencies to the variant's, if nothing else differs."""
        if not self.has_same_accidents(name):
            return None
        old, new = (side.sources[name].frequency_per_year for side in (self._base, self._study))
        factor = float(new.sum() / old.sum()) if old.any() else 1.0
        factor = 1.0 if abs(factor - 1) < ROUNDING else factor
        return factor if np.allclose(new, factor * old, rtol=ROUNDING, atol=0) else None

    def has_same_deaths(self, name: str) -> bool:
        """Whether a sweep would give the base's consequences again."""
        if not self.has_same_accidents(name):
            return False
        old, new = (exposed_layers(side, name) for side in (self._base, self._study))
        if len(old) != len(new) or not _equal(zip(_arrays(old), _arrays(new), strict=True)):
            return False
        # At an installation, frequencies choose what is swept, and how finely.
        return self._study.sources[name].kind == "route" or bool(self.factor(name))

    def changes_nothing(self) -> bool:
        """Whether no result can differ."""
        old, new = self._base, self._study
        return (
            old.sources.keys() == new.sources.keys()
            and all(self.factor(name) == 1 and self.has_same_deaths(name) for name in new.sources)
            and _other_inputs(old) == _other_inputs(new)
            and _equal(
                (old.routes[name].by_cargo[cargo], frequency)
                for name, route in new.routes.items()
                for cargo, frequency in route.by_cargo.items()
            )
        )


def _inputs_of_footprints(study: LoadedStudy) -> list[Any]:
    spec = study.spec
    return [
        study.grid.frame.crs,
        study.periods,
        (spec.periods, spec.weather, spec.substances, spec.vulnerability, spec.effects),
        {
            name: (cargo.library, cargo.load, cargo.effects)
            for name, cargo in spec.cargoes.items()
            if cargo.library or cargo.load or cargo.effects
        },
        {name: transport_mode(route) for name, route in spec.routes.items()},
        # A pool fire with no size takes that of its equipment.
        {
            (name, key): [getattr(item, field) for field in ShapeSection.model_fields]
            for name, site in spec.sites.items()
            for key, item in site.equipment.items()
        },
    ]


def _other_inputs(study: LoadedStudy) -> list[Any]:
    spec = study.spec
    return [
        (spec.tunnels, spec.sites, spec.phenomena, spec.toxic_thresholds, spec.sums, spec.receptors),
        {name: (route.road_users, list(study.routes[name].by_cargo)) for name, route in spec.routes.items()},
        {name: cargo.barred_from for name, cargo in spec.cargoes.items()},
        spec.population if spec.sites else None,  # their own people too
    ]


def _arrays(layers: Sequence[Layer]) -> Iterable[Any]:
    for layer in layers:
        people, patches = layer.people, layer.people.areas
        yield from (layer.presence, layer.indoors, layer.time_share, people.density_per_m2)
        yield from (people.points, people.people_at_points, patches.vertices, patches.starts, patches.density)


def _equal(pairs: Iterable[tuple[Any, Any]]) -> bool:
    return all(np.array_equal(old, new) for old, new in pairs)
