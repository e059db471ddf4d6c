"""From the `consequences` and `event_trees` of a bow-tie to forks."""

from collections.abc import Collection, Mapping

from qra.core.errors import nearest, suggestion
from qra.core.messages import Message
from qra.frequency.bowtie.event_tree import complete_probabilities
from qra.frequency.bowtie.model import NO_EFFECT, Consequence, Fork
from qra.frequency.bowtie.structure import MAX_DEPTH
from qra.frequency.bowtie.values import Value
from qra.io.document import InputLocation
from qra.library.depots import part_name
from qra.schema.bowties import ForkBranchSection, ForkSection
from qra.schema.validation import exactly_one, forbid, require
from qra.study.bowties.files import Entry, is_shipped
from qra.study.bowties.values import PROBABILITY, read_value

ANSWERS = {"barrier": ("works", "fails"), "if": ("yes", "no")}


class ForkReader:
    def __init__(
        self, trees: Mapping[str, Entry], renamed: Mapping[str, Entry], effects: Collection[str] | None
    ) -> None:
        """`effects` are those of the study; without a study, any name will do."""
        self._trees, self._renamed = trees, renamed
        # An effect's name may be a message, and a reference to it is plain text.
        self._effects = None if effects is None else {name: name for name in effects}
        self._open: list[str] = []
        self._heights: dict[Consequence, int] = {}
        self.transferred: dict[str, Consequence] = {}
        self.named_effects: dict[str, InputLocation] = {}

    def read(self, origin: InputLocation, section: ForkSection | str, depth: int = 0) -> Consequence:
        if depth > MAX_DEPTH:
            raise self._too_deep(origin)
        if isinstance(section, str):
            return self._effect(origin, section)
        with origin.located():
            form = exactly_one(section, "effect", "barrier", "if", "branches", "transfer")
        for other, answers in ANSWERS.items():
            if other != form:
                forbid(origin.document, origin.key, section, answers, f"`{form}`")
        if form != "branches":
            reason = Message("`{form}`, only to `branches`", form=form)
            forbid(origin.document, origin.key, section, ("source", "status"), reason)
        if section.effect is not None:
            return self._effect(origin / "effect", section.effect)
        if section.transfer is not None:
            return self._transfer(origin / "transfer", section.transfer, depth)
        if section.branches is not None:
            here, ours = origin / "branches", is_shipped(origin)
            later = {
                part_name(name) if ours else name: self.read(here / name, branch, depth + 1)
                for name, branch in section.branches.items()
            }
            source = Message(section.source) if ours and section.source else section.source
            fork = Fork(
                origin, "branches", "", later, _probabilities(here, section.branches), source, section.status
            )
        else:
            reason = Message("`{form}` (`no effect` will do)", form=form)
            require(origin.document, origin.key, section, ANSWERS[form], reason)
            later = {key: self.read(origin / key, getattr(section, key), depth + 1) for key in ANSWERS[form]}
            subject = section.barrier or str(section.condition)
            fork = Fork(origin, "barrier" if section.barrier else "if", subject, later)
        self._heights[fork] = 1 + max(self._heights.get(answer, 0) for answer in later.values())
        if self._heights[fork] > MAX_DEPTH:
            raise self._too_deep(origin)
        return fork

    def _too_deep(self, origin: InputLocation) -> Exception:
        return origin.error(
            "this event tree is over {limit} questions deep. Join some in one `branches`.", limit=MAX_DEPTH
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
        return self._effects[name] if self._effects else name

    def warn_of_spellings(self) -> None:
        """With no study to list the effects, a slip would split one outcome in two."""
        earlier = [NO_EFFECT]
        for name, origin in self.named_effects.items() if self._effects is None else ():
            near = nearest(name, earlier, 0.88)
            if near and [char for char in near if char.isdigit()] == [
                char for char in name if char.isdigit()
            ]:
                origin.warn(
                    "'{name}' counts as another outcome than '{near}'. Check the spelling.",
                    name=name,
                    near=near,
                )
            earlier.append(name)

    def _transfer(self, origin: InputLocation, name: str, depth: int) -> Consequence:
        if name not in self._trees:
            cure = suggestion(name, self._trees)
            raise origin.error("'{name}' is not among the `event_trees`. {cure}", name=name, cure=cure)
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
        if branch.probability == "rest"
        else read_value(origin / name / "probability", branch.probability, PROBABILITY)
        for name, branch in branches.items()
    ]
    fixed = [value for value in given if value is None or isinstance(value, float)]
    # Lookups take part once the places are known. Until then, they may make up the sum.
    with origin.located():
        complete_probabilities(fixed if len(fixed) == len(given) or None in fixed else [*fixed, None])
    return given
