"""A bow-tie in the Open-PSA Model Exchange Format: a fault tree, and an event tree for each central event.

The format has no frequencies. So each cause is a basic event with an exponential law, and a top
gate's probability over a short mission, divided by its length, is that gate's frequency.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from qra.core.errors import QraError
from qra.core.messages import Message, listing
from qra.frequency.bowtie.compiled_bowtie import Case, CompiledBowtie
from qra.frequency.bowtie.exposure import HOURS_PER_YEAR
from qra.frequency.bowtie.model import NO_EFFECT
from qra.frequency.bowtie.quantify import Quantifier
from qra.frequency.bowtie.scenarios import Path, Step, Trigger
from qra.frequency.logic.formula import Formula, Gate, all_of, any_of, parts, substitute
from qra.report.plots.svg import printable

RARE_PER_YEAR = 0.02  # up to here, a yearly probability is within 1 % of its frequency
ADVICE = Message(
    "Causes have exponential laws per hour. For the frequency of a top gate, take its probability over a "
    "mission of 1 hour, and multiply it by 8760."
)


def export_open_psa(case: Case) -> tuple[str, bool]:
    """The XML text, and whether its causes are so frequent that a year is too long a mission."""
    compiled, scenarios = case.compiled, case.compiled.scenarios
    bowtie, rates = compiled.bowtie, _rates_per_year(case)
    steps = list(dict.fromkeys(step for path in scenarios.paths for step in path.steps))
    gates = [name for name in bowtie.events if name not in bowtie.consequences]
    results = _results(compiled)
    # Substituted together, so that they go on sharing their parts.
    questions = substitute(scenarios.exact([step.formula for step in steps]), _within(compiled))
    groups = [results, questions, [scenarios.events[name] for name in gates]]
    formulas = iter(
        substitute(scenarios.exact([formula for group in groups for formula in group]), scenarios.idle)
    )
    tops, of_steps, of_gates = ([next(formulas) for _ in group] for group in groups)

    writer, names = _Writer(), [*bowtie.consequences, *compiled.effects]
    top_names = [writer.identifier(name) for name in names]
    label = f"{bowtie.title}. {ADVICE} It is {case.unit}."  # not translated: the file is for programs
    tree = writer.define(writer.root, "define-fault-tree", writer.identifier(bowtie.name), label)
    data, gate_labels = Element("model-data"), dict(zip(reversed(of_gates), reversed(gates), strict=True))
    # What only an event tree uses is written in place there, or it would pass for a top gate.
    # Not a vote, though: SCRAM 0.16 aborts on one inside an event tree.
    inline = {
        formula for formula in of_steps if isinstance(formula, Gate) and formula.kind != "atleast"
    } - set(parts(tops))
    for part in parts([*tops, *of_steps]):
        if isinstance(part, str):
            label = scenarios.labels.get(part) or part.removeprefix("\0").removeprefix("event ")
            event = writer.define_part(data, "define-basic-event", part, label)
            if part in rates:
                law = SubElement(event, "exponential")
                SubElement(law, "float", value=repr(rates[part] / HOURS_PER_YEAR))
                SubElement(law, "system-mission-time")
            else:
                SubElement(event, "float", value=repr(_constant(case, part)))
        elif isinstance(part, Gate) and part.kind != "not" and part not in inline:
            writer.spell_out(writer.define_part(tree, "define-gate", part, gate_labels.get(part, "")), part)
    for name, label, formula in zip(top_names, names, tops, strict=True):
        writer.refer(writer.define(tree, "define-gate", name, label), formula)
    for central, top in zip(bowtie.consequences, tops, strict=False):
        paths = [path for path in scenarios.paths if path.central_event == central]
        writer.event_tree(central, top, paths, dict(zip(steps, of_steps, strict=True)))
    writer.root.append(data)
    indent(writer.root)
    text = '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(writer.root, "unicode") + "\n"
    return text, sum(rates.values()) > RARE_PER_YEAR


def _basic_event(trigger: Trigger) -> str:
    return "\0" * (len(trigger) > 1) + " and ".join(sorted(trigger))


def _within(compiled: CompiledBowtie) -> dict[str, Formula]:
    """Each cause that occurs in coincidences, as the events that hold it."""
    triggers = compiled.of_results.triggers
    joint = {name for trigger in triggers if len(trigger) > 1 for name in trigger}
    return {name: any_of(_basic_event(trigger) for trigger in triggers if name in trigger) for name in joint}


def _rates_per_year(case: Case) -> dict[str, float]:
    """The rate of each trigger. A cause that only acts with others keeps no rate of its own."""
    scenarios, triggers = case.compiled.scenarios, case.compiled.of_results.triggers
    certain = Quantifier(
        scenarios, [(index, trigger, True) for index, trigger in enumerate(triggers)], len(triggers)
    )
    totals = certain.totals(case.numbers, case.weights).tolist()
    return dict.fromkeys(scenarios.causes, 0.0) | dict(zip(map(_basic_event, triggers), totals, strict=True))


def _results(compiled: CompiledBowtie) -> list[Formula]:
    """The central events, then the outcomes."""
    if all(len(trigger) == 1 for trigger in compiled.of_results.triggers):
        return compiled.results
    # Gates cannot say how long an event lasts. So each coincidence becomes an event, in a reduced tree.
    terms = compiled.of_results.terms
    return [
        any_of(all_of([_basic_event(trigger), guard]) for target, trigger, guard in terms if target == index)
        for index in range(len(compiled.results))
    ]


def _constant(case: Case, variable: str) -> float:
    values = case.numbers.probabilities[variable]
    if np.ptp(values) > 1e-12 * values.max():
        attributes = listing(sorted(case.compiled.bowtie.attributes))
        raise QraError(
            "Open-PSA holds one probability for each event, and those of '{name}' vary. Choose one place and "
            "period with `--set NAME=VALUE`, for: {attributes}.",
            name=case.compiled.bowtie.name,
            attributes=attributes,
        )
    return float(values.max())


class _Writer:
    def __init__(self) -> None:
        self.root = Element("opsa-mef")
        self._names: dict[Formula, str] = {}
        self._taken: dict[str, int] = {}
        self._sequences: dict[str, str] = {}

    def identifier(self, name: str) -> str:
        """A new name that the format allows. The original stays in the label."""
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = "_".join(re.findall(r"[A-Za-z0-9]+(?:-[A-Za-z0-9]+)*", plain))
        stem = stem if stem[:1].isalpha() else f"e{stem}"
        # A stem never holds two underscores in a row, so a numbered name is free.
        count = self._taken[stem.lower()] = self._taken.get(stem.lower(), 0) + 1
        return stem if count == 1 else f"{stem}__{count}"

    def define(self, parent: Element, tag: str, name: str, label: str) -> Element:
        element = SubElement(parent, tag, name=name)
        if printable(label):
            SubElement(element, "label").text = printable(label)
        return element

    def define_part(self, parent: Element, tag: str, part: Formula, label: str) -> Element:
        self._names[part] = self.identifier(label or "gate")
        return self.define(parent, tag, self._names[part], label)

    def refer(self, parent: Element, formula: Formula) -> None:
        if isinstance(formula, bool):
            SubElement(parent, "constant", value=str(formula).lower())
        elif isinstance(formula, Gate) and formula not in self._names:
            self.spell_out(parent, formula)
        else:
            SubElement(
                parent, "gate" if isinstance(formula, Gate) else "basic-event", name=self._names[formula]
            )

    def spell_out(self, parent: Element, gate: Gate) -> None:
        body = SubElement(parent, gate.kind, {"min": str(gate.least)} if gate.kind == "atleast" else {})
        for index, operand in enumerate(gate.inputs):
            # A formula may not name one event twice, but a nested formula may name it again.
            self.refer(
                SubElement(SubElement(body, "not"), "not") if operand in gate.inputs[:index] else body,
                operand,
            )

    def event_tree(
        self, central: str, top: Formula, paths: Sequence[Path], formulas: Mapping[Step, Formula]
    ) -> None:
        name = self.identifier(f"after {central}")
        initiator = self.identifier(f"start of {central}")  # not translated
        self.define(self.root, "define-initiating-event", initiator, central).set("event-tree", name)
        tree, start = SubElement(self.root, "define-event-tree", name=name), Element("initial-state")
        self.refer(SubElement(start, "collect-formula"), top)
        new_sequences: list[str] = []

        def branch(parent: Element, paths: Sequence[Path], depth: int) -> None:
            if len(paths[0].steps) == depth:
                if (effect := paths[0].effect or NO_EFFECT) not in self._sequences:
                    self._sequences[effect] = self.identifier(f"ends in {effect}")  # not translated
                    new_sequences.append(effect)
                SubElement(parent, "sequence", name=self._sequences[effect])
                return
            subject = paths[0].steps[depth].fork.subject or "branches"
            question = self.identifier(f"ask {subject}")
            self.define(tree, "define-functional-event", question, subject)
            fork = SubElement(parent, "fork", {"functional-event": question})
            states = _Writer()  # names that are unique within this fork
            for step in dict.fromkeys(path.steps[depth] for path in paths):
                answer = SubElement(fork, "path", state=states.identifier(step.answer))
                self.refer(SubElement(answer, "collect-formula"), formulas[step])
                branch(answer, [path for path in paths if path.steps[depth] is step], depth + 1)

        branch(start, paths, 0)
        for effect in new_sequences:
            self.define(tree, "define-sequence", self._sequences[effect], effect)
        tree.append(start)
