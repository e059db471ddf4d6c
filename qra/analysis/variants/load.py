"""Reading and checking each variant as a study of its own."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel

from qra.analysis.variants import changes
from qra.analysis.variants.changes import Node, VariantDocument
from qra.analysis.variants.diff import VariantDiff
from qra.core.errors import QraError, suggestion
from qra.core.messages import Message, join, located
from qra.io.document import InputLocation, LocatedError
from qra.risk.resolution import lethal_cases, max_reach_m
from qra.schema.study import StudySection
from qra.schema.validation import forbid, require
from qra.schema.variants import BASE_ONLY_KEYS, SHARED_KEYS, CostSection, VariantSection
from qra.study.bowties.files import NAMED_SECTIONS, gather
from qra.study.load import LoadedStudy, load_document
from qra.study.routes.cargoes import carried

VERBS = ("change", "remove", "add")
NO_CHANGE = Message("this variant changes no result. Check that its changes bear on a route or a site.")
# The templates of the warnings that a key has no effect. Of what a variant adds, each is an error.
# not translated
UNUSED = {
    "no route or installation uses this bow-tie.",
    "no route or installation leads to this effect, so it does not count.",
    "no central event makes use of this, so it does not count.",
    "no cause has a rate in this unit, so it does not count.",
    "no effect has this substance, so these values do not count.",
    "no physical or imported effect is of this kind, so these values do not count.",
    "no route carries this cargo, so its changes do not count.",
    "no site makes use of this, so it does not count.",
    "nothing uses this parameter, so it does not count.",
    "this does not count, since it only acts on `road_users`.",
    "this does not count, since no tunnel could divert this cargo.",
    "this rate does not count, since no bow-tie here has a cause `per_accident`.",
    "this reaches none of the site's equipment, so it does not count.",
}


@dataclass(frozen=True, eq=False)
class Variant:
    origin: InputLocation
    title: str
    cost_per_year: float | None
    currency: str | None
    study: LoadedStudy  # its maps are on the base's grid
    base: LoadedStudy
    diff: VariantDiff

    @property
    def names(self) -> list[str]:
        """The sources, then the sums, of either study."""
        return list(
            dict.fromkeys([*self.base.sources, *self.study.sources, *self.base.sums, *self.study.sums])
        )


def yearly_payment(investment: float, lifetime_years: float, discount_rate: float) -> float:
    """The constant sum, paid at each year's end, whose present value is the investment."""
    if discount_rate == 0:
        return investment / lifetime_years
    return investment * discount_rate / -math.expm1(-lifetime_years * math.log1p(discount_rate))


def load_variants(study: LoadedStudy) -> dict[str, Variant]:
    """Load each variant of a study. Their warnings join those of its document."""
    loaded: dict[str, Variant] = {}
    for name, section in study.spec.variants.items():
        origin = InputLocation(study.document, ("variants", name))
        if not name.strip() or name.casefold() in map(str.casefold, loaded):
            raise origin.error("this name is blank, or already among the variants. Rename it.")
        cost = _cost_per_year(origin / "cost", section.cost) if section.cost else None
        own = _on_grid_of(study, _load(study, origin, section), origin)
        if cost is not None and not (study.population and own.population):
            raise (origin / "cost").error(
                "with no `population` there are no deaths to avoid. Add one, or remove this key."
            )
        currency, diff = section.cost.currency if section.cost else None, VariantDiff(study, own)
        loaded[name] = Variant(origin, section.title or name, cost, currency, own, study, diff)
        if diff.changes_nothing():
            origin.warn(NO_CHANGE)
    return loaded


def _cost_per_year(origin: InputLocation, cost: CostSection) -> float:
    terms = ("lifetime_years", "discount_rate")
    if cost.investment is None:
        subject = Message("a cost with no `investment`")
        forbid(origin.document, origin.key, cost, terms, subject)
        require(origin.document, origin.key, cost, ["per_year"], subject)
        return cost.per_year or 0.0
    require(origin.document, origin.key, cost, terms, Message("an investment"))
    assert cost.lifetime_years is not None and cost.discount_rate is not None
    return yearly_payment(cost.investment, cost.lifetime_years, cost.discount_rate) + (cost.per_year or 0)


def _load(base: LoadedStudy, origin: InputLocation, section: VariantSection) -> LoadedStudy:
    root, added = _lay_over(base, origin, section)
    document = VariantDocument(base.document, root)

    def at_variant(message: str) -> str:
        """A change can also upset a line that it did not touch, or another file."""
        if document.blames(message, origin.key):
            return message
        return located(base.document.locate(origin.key), "with these changes, {message}", message=message)

    def misspelling(message: str) -> list[Message]:
        """A hint, if the message is about a new name that is close to one that it does not already offer."""
        return [
            Message("'{name}' is taken as new: did you mean '{similar}'?", name=key[-1], similar=similar)
            for key, here, similar in added
            if similar and document.blames(message, here.key) and f"'{similar}'" not in message
        ][:1]

    try:
        study = load_document(document, base.resolution.step_m)
    except QraError as error:
        raise LocatedError(join(" ", [at_variant(error.message), *misspelling(error.message)])) from None
    on_routes = {name for route in study.spec.routes.values() for name in carried(origin, route)}
    for key, here, similar in added:
        if key[0] == "cargoes" and len(key) == 2 and key[1] not in on_routes:
            cure = Message("Add it to a route's `vehicles_per_year`.")
            cure = Message("Did you mean '{near}'?", near=similar) if similar else cure
            raise here.error("no route carries this new cargo. {cure}", cure=cure)
    for warning in (text for text in document.warnings if text not in base.document.warnings):
        if _says_unused(warning) and any(document.blames(warning, entry.origin.key) for entry in added):
            cure = next(iter(misspelling(warning)), Message("Make use of it, or remove it."))
            raise LocatedError(join(" ", [warning, cure]))
        base.document.warnings.append(at_variant(warning))
    return study


def _says_unused(warning: str) -> bool:
    text = warning.fields.get("text") if isinstance(warning, Message) else None
    return isinstance(text, Message) and text.template in UNUSED


def _lay_over(
    base: LoadedStudy, origin: InputLocation, section: VariantSection
) -> tuple[Node, list[changes.Added]]:
    given = {verb: getattr(section, verb) for verb in VERBS if getattr(section, verb)}
    if not given and section.traffic_factor is None:
        raise origin.error("this variant is empty. Give `change`, `add`, `remove` or `traffic_factor`.")
    # Results are computed and judged alike for all, or their differences would mean nothing.
    allowed = [key for key in StudySection.model_fields if key not in (*SHARED_KEYS, *BASE_ONLY_KEYS)]
    for here in (origin / verb / key for verb in given for key in given[verb] if key not in allowed):
        if here.key[-1] in StudySection.model_fields:
            raise here.error("a variant cannot alter this. Set it in the study itself.")
        raise here.error("unknown key. {cure}", cure=suggestion(here.key[-1], allowed))
    data = {key: value for key, value in base.document.data.items() if key not in BASE_ONLY_KEYS}
    root = Node.of(data, (), is_base=True)
    for verb in given:
        _refuse_distributions(given[verb], origin / verb)
        _bring_included(base, root, given[verb], origin / verb)
    if section.change:
        changes.change(root, StudySection.model_validate(root.plain()), section.change, origin / "change")
    if section.remove:
        changes.remove(root, section.remove, origin / "remove")
    added = changes.add(root, section.add, origin / "add") if section.add else []
    if section.traffic_factor is not None:
        changes.scale_traffic(root, section.traffic_factor, origin / "traffic_factor")
    root.written = ()
    return root, added


# The types tell these keys from a user's names.
DISTRIBUTION_KEYS: dict[str, Any] = {
    "distribution": str,
    "parameter": str,
    "median": int | float,
    "error_factor": int | float,
}


def _refuse_distributions(data: Any, origin: InputLocation) -> None:
    if isinstance(data, dict) and any(
        isinstance(data.get(key), kind) for key, kind in DISTRIBUTION_KEYS.items()
    ):
        raise origin.error("variants are not sampled, so this cannot be a distribution. Give its mean.")
    if isinstance(data, dict | list) and origin.key[-1] not in (*changes.COLUMN_MAPS, "other_criteria"):
        for name, item in data.items() if isinstance(data, dict) else enumerate(data):
            _refuse_distributions(item, origin / name)


def _maps_in(data: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    items = data.items() if isinstance(data, dict) else ()
    return ((name, item) for name, item in items if isinstance(item, dict))


def _bring_included(base: LoadedStudy, root: Node, given: dict[str, Any], origin: InputLocation) -> None:
    """An entry in a study replaces an included one whole, so one that is to be altered is first copied in."""
    for tie, kinds in _maps_in(given.get("bowties")):
        if tie not in base.spec.bowties:
            continue
        named = gather(InputLocation(base.document, ("bowties", tie)), base.spec.bowties[tie]).named
        node = root.entries("bowties")[tie]
        for kind, entries in (pair for pair in _maps_in(kinds) if pair[0] in NAMED_SECTIONS):
            known = [name for name, entry in named.items() if entry.kind == kind]
            for name in (name for name in entries if name not in node.entries(kind)):
                here = origin / "bowties" / tie / kind / name
                if name not in known:
                    if origin.key[-1] == "add":
                        continue
                    raise here.error(
                        "the bow-tie has no '{name}' here. {cure}", name=name, cure=suggestion(name, known)
                    )
                data = _as_written(named[name].section)
                if isinstance(data, dict) and (tree := data.get("open_psa")):  # found from the included file
                    paths = map(named[name].origin.document.path_to, tree["files"])
                    tree["files"] = [str(path.absolute()) for path in paths]
                node.value.setdefault(kind, Node({}, here.key[:-1])).value[name] = Node.of(data, here.key)


def _as_written(value: Any) -> Any:
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        given = ((key, item) for key, item in value if key in value.model_fields_set and item is not None)
        value = {fields[key].alias or key: item for key, item in given}
    if isinstance(value, dict):
        return {key: _as_written(item) for key, item in value.items()}
    return list(map(_as_written, value)) if isinstance(value, list) else value


def _on_grid_of(base: LoadedStudy, study: LoadedStudy, origin: InputLocation) -> LoadedStudy:
    grid = replace(base.grid, frame=study.grid.frame)
    if grid == study.grid:
        return study
    smallest_m = [
        min(
            (member.footprint.reach_m for member in lethal_cases(list(each.effects), each.effects)),
            default=math.inf,
        )
        for each in (study, base)
    ]
    if smallest_m[0] < min(2 * grid.cell_m, smallest_m[1]):
        origin.warn(
            "the study's map cells of {cell_m:g} m are coarse beside this variant's effect that reaches "
            "{smallest_m:.3g} m. Set a smaller `resolution.map_cell_m`.",
            cell_m=grid.cell_m,
            smallest_m=smallest_m[0],
        )
    with origin.located():
        tiles = {
            name: grid.tiles_over(source.band(max_reach_m(source.effects, study.effects) or 1.0))
            for name, source in study.sources.items()
        }
    return replace(study, grid=grid, tiles=tiles)
