"""From the `consequences` and `event_trees` of a bow-tie to forks."""

from collections.abc import Collection, Mapping

from qra.core.errors import nearest, suggestion
from qra.core.messages import Message
from qra.frequency.bowtie.event_tree import complete_probabilities
from qra.frequency.bowtie.model import NO_EFFECT, Consequence, Fork
from qra.frequency.bowtie.structure import DEEPEST
from qra.frequency.bowtie.values import Value
from qra.io.document import InputLocation
from qra.schema.bowties import ForkBranchSection, ForkSection
from qra.schema.validation import exactly_one, forbid, require
from qra.study.bowties.files import Entry
from qra.study.bowties.values import PROBABILITY, read_value

ANSWERS = {"barrier": ("works", "fails"), "if": ("yes", "no")}


class ForkReader:
    def __init__(
        self, trees: Mapping[str, Entry], renamed: Mapping[str, Entry], effects: Collection[str] | None
    ) -> None:
        """`effects` are those of the study; without a study, any name will do."""
        self._trees, self._renamed, self._effects = trees, renamed, effects
        self._open: list[str] = []
        self._heights: dict[Fork, int] = {}
        self.transferred: dict[str, Consequence] = {}
        self.named_effects: dict[str, InputLocation] = {}

    def read(self, origin: InputLocation, section: ForkSection | str, depth: int = 0) -> Consequence:
        if depth > DEEPEST:
            raise self._too_deep(origin)
        if isinstance(section, str):
            return self._effect(origin, section)
        with origin.located():
            form = exactly_one(section, "effect", "barrier", "if", "branches", "transfer")
        for other, answers in ANSWERS.items():
            if other != form:
                forbid(origin.document, origin.key, section, answers, f"`{form}`")
        if form != "branches":
            forbid(
                origin.document,
                origin.key,
                section,
                ("source", "status"),
                Message("`{form}`, only to `branches`", form=form),
            )
        if section.effect is not None:
            return self._effect(origin / "effect", section.effect)
        if section.transfer is not None:
            return self._transfer(origin / "transfer", section.transfer, depth)
        if section.branches is not None:
            later = {
                name: self.read(origin / "branches" / name, one, depth + 1)
                for name, one in section.branches.items()
            }
            fork = Fork(
                origin,
                "branches",
                "",
                later,
                _probabilities(origin / "branches", section.branches),
                section.source,
                section.status,
            )
        else:
            require(origin.document, origin.key, section, ANSWERS[form], f"`{form}` (`{NO_EFFECT}` will do)")
            later = {key: self.read(origin / key, getattr(section, key), depth + 1) for key in ANSWERS[form]}
            fork = Fork(
                origin,
                "barrier" if section.barrier else "if",
                section.barrier or str(section.condition),
                later,
            )
        self._heights[fork] = 1 + max(
            self._heights[one] if isinstance(one, Fork) else 0 for one in later.values()
        )
        if self._heights[fork] > DEEPEST:
            raise self._too_deep(origin)
        return fork

    def _too_deep(self, origin: InputLocation) -> Exception:
        return origin.error(
            "this event tree is over {deepest} questions deep. Join some in one `branches`.", deepest=DEEPEST
        )

    def _effect(self, origin: InputLocation, name: str) -> str | None:
        if name == NO_EFFECT:
            return None
        if name in self._trees and name not in (self._effects or ()):
            raise origin.error(
                "'{name}' is an event tree, not an effect. Write `{{transfer: {name}}}`.", name=name
            )
        self.named_effects.setdefault(name, origin)
        if name in self._renamed:
            origin, name = self._renamed[name].origin, self._renamed[name].section
        if name == NO_EFFECT:
            return None
        if self._effects is not None and name not in self._effects:
            cure = suggestion(name, [*self._effects, NO_EFFECT])
            raise origin.error("'{name}' is not among the study's `effects`. {cure}", name=name, cure=cure)
        return name

    def warn_of_spellings(self) -> None:
        """With no study to list the effects, a slip would split one outcome in two."""
        earlier = [NO_EFFECT]
        for name, origin in self.named_effects.items() if self._effects is None else ():
            near = nearest(name, earlier, 0.88)
            if near and [one for one in near if one.isdigit()] == [one for one in name if one.isdigit()]:
                origin.warn(
                    "'{name}' counts as another outcome than '{near}'. Check the spelling.",
                    name=name,
                    near=near,
                )
            earlier.append(name)

    def _transfer(self, origin: InputLocation, name: str, depth: int) -> Consequence:
        if name not in self._trees:
            raise origin.error(
                "'{name}' is not among the `event_trees`. {cure}",
                name=name,
                cure=suggestion(name, self._trees),
            )
        if name in self._open:
            cycle = " → ".join([*self._open[self._open.index(name) :], name])
            raise origin.error(
                "this event tree leads back to itself: {cycle}. Remove one of these transfers.", cycle=cycle
            )
        if name not in self.transferred:
            self._open.append(name)
            self.transferred[name] = self.read(self._trees[name].origin, self._trees[name].section, depth + 1)
            self._open.pop()
        return self.transferred[name]


def _probabilities(origin: InputLocation, branches: Mapping[str, ForkBranchSection]) -> list[Value | None]:
    given = [
        None
        if one.probability == "rest"
        else read_value(origin / name / "probability", one.probability, PROBABILITY)
        for name, one in branches.items()
    ]
    fixed = [one for one in given if one is None or isinstance(one, float)]
    # Lookups take part once the places are known. Until then, they may make up the sum.
    with origin.located():
        complete_probabilities(fixed if len(fixed) == len(given) or None in fixed else [*fixed, None])
    return given
