"""The cargoes that routes carry: a study's own, or the library's with the study's changes."""

from qra.core.errors import suggestion
from qra.core.messages import Message, Term, listing
from qra.effects.models.parameters import EffectSpec
from qra.frequency.bowtie.compiled_bowtie import CompiledBowtie
from qra.io.document import Document, InputLocation
from qra.library.cargoes import LibraryCargo, cargo_modes, find_cargo, shipped_numbers, suggest_cargo
from qra.library.defaults import Defaults
from qra.schema.routes import RouteSection
from qra.schema.study import CargoSection, StudySection
from qra.schema.validation import exactly_one, forbid
from qra.study.bowties.cases import Cases
from qra.study.bowties.outcomes import Tree, build_cargo
from qra.study.routes.changed_cargo import ChangedCargo

LIBRARY_KEYS = ("library", "load", "effects", "changes")


def transport_mode(section: RouteSection) -> str | None:
    is_pipeline = section.failures_per_km_year is not None or (
        section.cargo and not section.vehicles_per_year
    )
    return section.mode or ("pipeline" if is_pipeline else None)


def carried(origin: InputLocation, section: RouteSection) -> dict[str, InputLocation]:
    """A route's cargoes, and where it names each."""
    if section.cargo is not None:
        return {section.cargo: origin / "cargo"}
    return {name: origin / "vehicles_per_year" / name for name in section.vehicles_per_year or {}}


class Cargoes:
    def __init__(self, document: Document, spec: StudySection, cases: Cases, defaults: Defaults) -> None:
        self._document, self._spec, self._cases, self.defaults = document, spec, cases, defaults
        self.effect_specs: dict[str, EffectSpec] = {}  # of the library's effects that some route leads to
        self._own: dict[str, Tree | CompiledBowtie] = {}
        self._from_library: dict[str, ChangedCargo] = {}
        for name, section in spec.cargoes.items():
            key = ("cargoes", name)
            has_own_outcomes = section.outcomes or section.event_tree or section.bowtie
            if has_own_outcomes or not (section.library or find_cargo(name)):
                with document.at(*key):
                    form = exactly_one(section, "outcomes", "event_tree", "bowtie", "library")
                forbid(document, key, section, LIBRARY_KEYS, Message("a cargo with `{form}`", form=form))
                if section.bowtie is None:
                    self._own[name] = build_cargo(document, name, section, spec.effects)
                else:
                    self._own[name] = cases.compiled((*key, "bowtie"), section.bowtie)
            elif section.library and not find_cargo(section.library):
                cure = suggest_cargo(section.library)
                raise document.error((*key, "library"), "the library has no such cargo. {cure}", cure=cure)

    def is_from_library(self, name: str) -> bool:
        return name not in self._own

    def on_route(self, origin: InputLocation, name: str, route: RouteSection) -> Tree | CompiledBowtie:
        if name in self._own:
            return self._own[name]
        library_cargo = self._library_cargo(origin, name, transport_mode(route) or "road")
        has_rate = route.accidents_per_vehicle_km is not None or route.failures_per_km_year is not None
        with_a_rate = has_rate and len(library_cargo.layers(True)) > len(library_cargo.layers(False))
        title = Message(
            "{cargo} by {mode}, per accident" if with_a_rate else "{cargo} by {mode}",
            cargo=Term(name, "cargo") if name == library_cargo.cargo else name,
            mode=Term(library_cargo.mode),
        )
        if title in self._spec.bowties:
            raise self._document.error(
                ("bowties", title), "the library has a bow-tie of this name. Rename it."
            )
        if title not in self._cases.compiled_bowties:
            compiled, effects = self._changed(origin, name).compile(
                library_cargo, title, with_a_rate, self._spec.effects
            )
            self._cases.compiled_bowties[title] = compiled
            self.effect_specs |= {effect.label: effect for effect in effects}
            for row in shipped_numbers(compiled.bowtie):
                self.defaults.note(*row)
        return self._cases.compiled_bowties[title]

    def warn_of_unused(self) -> None:
        for name in self._spec.cargoes.keys() - self._own.keys() - self._from_library.keys():
            self._document.warn(
                ("cargoes", name), "no route carries this cargo, so its changes do not count."
            )

    def refuse_unread_loads(self) -> None:
        for cargo in self._from_library.values():
            cargo.refuse_unread_load()

    def every_effect(self) -> dict[str, EffectSpec]:
        """The effects of the cargoes that routes name, and of the others by every mode. It reads no file."""
        named = {
            (name, transport_mode(route) or "road"): here
            for key, route in self._spec.routes.items()
            for name, here in carried(InputLocation(self._document, ("routes", key)), route).items()
        }
        for name, section in self._spec.cargoes.items():
            if self.is_from_library(name) and not any(name == other for other, _ in named):
                modes = cargo_modes(find_cargo(section.library or name) or "")
                named |= {(name, mode): InputLocation(self._document, ("cargoes", name)) for mode in modes}
        return {
            effect.label: effect
            for (name, mode), origin in named.items()
            if self.is_from_library(name)
            for effect in self._changed(origin, name)
            .effect_specs(self._library_cargo(origin, name, mode))
            .values()
        }

    def _library_cargo(self, origin: InputLocation, name: str, mode: str) -> LibraryCargo:
        cargo = find_cargo(self._spec.cargoes.get(name, CargoSection()).library or name)
        meant = [
            other for other in self._spec.cargoes if other.casefold() == name.casefold() and other != name
        ]
        if cargo is None or meant:
            cure = suggestion(name, meant) if meant else suggest_cargo(name, self._spec.cargoes)
            raise origin.error(
                "'{name}' is not among the `cargoes`. {cure}"
                if meant
                else "'{name}' is not among the `cargoes`, nor in the library. {cure}",
                name=name,
                cure=cure,
            )
        if mode not in cargo_modes(cargo):
            raise origin.error(
                "the library has {cargo} by {names}, and not by {mode}. Set the route's `mode`, or define "
                "the cargo under `cargoes`.",
                cargo=cargo,
                names=listing(map(Term, cargo_modes(cargo))),
                mode=Term(mode),
            )
        return LibraryCargo(cargo, mode)

    def _changed(self, named_at: InputLocation, name: str) -> ChangedCargo:
        if name not in self._from_library:
            origin = (
                InputLocation(self._document, ("cargoes", name)) if name in self._spec.cargoes else named_at
            )
            self._from_library[name] = ChangedCargo(
                origin, name, self._spec.cargoes.get(name, CargoSection())
            )
        return self._from_library[name]
