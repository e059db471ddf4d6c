"""From the `outcomes` and `event_tree` keys of a study to event trees."""

from collections.abc import Collection, Mapping

from qra.core.messages import Message
from qra.frequency.bowtie.event_tree import Branch, complete_probabilities, tree_of_outcomes
from qra.io.document import Document, Key
from qra.schema.study import BranchSection, CargoSection
from qra.schema.validation import forbid, require_known

Tree = tuple[Branch, ...]


def build_cargo(document: Document, name: str, section: CargoSection, effects: Collection[str]) -> Tree:
    key = ("cargoes", name)
    if section.outcomes is None:
        return build_tree(document, (*key, "event_tree"), section.event_tree or {}, effects)
    for effect in section.outcomes:
        require_known(document, (*key, "outcomes", effect), effect, effects, "`effects`")
    with document.at(*key, "outcomes"):
        return tree_of_outcomes(section.outcomes)


def build_tree(
    document: Document, key: Key, sections: Mapping[str, BranchSection], effects: Collection[str]
) -> Tree:
    given = [None if branch.probability == "rest" else branch.probability for branch in sections.values()]
    with document.at(*key):
        probabilities = complete_probabilities(given)
    branches = []
    for (name, branch), probability in zip(sections.items(), probabilities, strict=True):
        if branch.effect is not None:
            require_known(document, (*key, name, "effect"), branch.effect, effects, "`effects`")
            forbid(document, (*key, name), branch, ("then",), Message("a branch that ends in an effect"))
        then = build_tree(document, (*key, name, "then"), branch.then, effects) if branch.then else ()
        branches.append(Branch(name, probability, branch.effect, then))
    return tuple(branches)
