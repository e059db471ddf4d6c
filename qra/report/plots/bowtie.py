"""The drawing of a bow-tie: causes on the left, each central event in the middle, effects on the right."""

from collections.abc import Mapping, Sequence
from typing import Any

from qra.core.language import say, term
from qra.frequency.bowtie import classes
from qra.frequency.bowtie.model import NO_EFFECT, Bowtie, Combination, Consequence, Fork
from qra.report.plots.svg import GREY, Block, document, line, polygon, rectangle, stacked, text, together
from qra.report.tables.bowties import heading, is_per_year, span
from qra.report.text.library_names import bowtie_namer
from qra.report.text.numbers import clauses, join_with_and, join_with_or, number

BOX, SLOT, GATE, BUS, GAP = 132, 92, 46, 14, 12  # widths in pixels
ANSWER, BRANCH = 54, 100
# Fill, edge and its thickness. Shapes, thicknesses and words tell them apart in grey too.
STYLES = {
    "cause": ("#e3f0f8", "#0072b2", 1.3),
    "condition": ("white", "#0072b2", 1.3),
    "event": ("#f1f3f5", GREY, 1.3),
    "central event": ("#fff1d6", "#8a5200", 3),
    "effect": ("#fad8c6", "#c04f00", 1.3),
    NO_EFFECT: ("white", "#c3c9d0", 1.3),
    "barrier": ("#009e73", "#00654a", 1.3),
    "uncredited": ("white", "#00654a", 1.3),
}
Path = Mapping[str, Any]


def draw_bowtie(bowtie: Bowtie, case: Mapping[str, Any]) -> str:
    """`case` is the bow-tie's analysis."""
    drawing = _Drawing(bowtie, case)
    ties = [drawing.tie(name) for name in bowtie.consequences]
    whole = together(tie.moved(0, y) for tie, y in zip(ties, stacked(ties, 36), strict=True))
    legend = _legend()
    width = max(whole.right - whole.left, legend.right, 660)
    title = text(heading(case), 16, width, bold=True, centred=False)
    note = text(_note(bowtie, case), 11, width, GREY, centred=False)
    parts = [
        title.moved(whole.left, whole.top - title.bottom - 16),
        whole,
        legend.moved(whole.left, whole.bottom + 30),
        note.moved(whole.left, whole.bottom + 46),
    ]
    return document(together(parts), heading(case))


def _note(bowtie: Bowtie, case: Mapping[str, Any]) -> str:
    unit, shown = term(case["unit"]), bowtie_namer(case)
    sentences = [
        say("Frequencies are {unit} over the whole route, after the barriers before them.", unit=unit)
        if case["kind"] == "route"
        else say("Frequencies are {unit}, after the barriers before them.", unit=unit),
        say("A barrier shows its own probability of failure, and a branch its share of what reaches it."),
    ]
    if is_per_year(case):
        sentences.append(say("Classes are those of the frequency shown."))
    shared = [
        say("{members} share a common cause", members=join_with_and(group.members))
        for group in bowtie.common_causes.values()
    ]
    shared += [
        say("{name} also fails with {others}", name=shown(name), others=join_with_or(barrier.fails_with))
        for name, barrier in bowtie.barriers.items()
        if barrier.fails_with
    ]
    asked = dict.fromkeys(fork.subject for fork in bowtie.forks if fork.subject in case["gates"])
    shared += [say("the inputs of {name}", name=shown(name)) for name in asked]
    if shared:
        sentences.append(say("Counted, but not drawn: {parts}.", parts=clauses(shared)))
    return " ".join(sentences)


class _Drawing:
    def __init__(self, bowtie: Bowtie, case: Mapping[str, Any]) -> None:
        self._bowtie, self._case, self._shown = bowtie, case, bowtie_namer(case)
        self._drawn = set(bowtie.consequences)  # a gate is developed once, and is a transfer after that

    def tie(self, name: str) -> Block:
        tree = self._bowtie.consequences[name]
        left = self._event(name, 0, developed=True)
        if tree is None:
            return left
        paths = [path for path in self._case["paths"] if path["central_event"] == name]
        return together([left, self._consequence(tree, paths, 0, _width(tree) + BUS)])

    def _event(self, name: str, slots: int, developed: bool = False) -> Block:
        """Anchored where its line leaves it, on the right. `slots` is the room for a leaf's barriers."""
        event, central = self._bowtie.events[name], developed
        developed = developed or name not in self._drawn
        box = self._box(name, central)
        barriers = self._barriers(event.barriers)
        if not isinstance(event, Combination):
            if central and event.barriers:  # the cause, its barriers, then what gets through
                cause = self._box(name, False).moved(-BOX * 1.5 - SLOT * len(event.barriers))
                return together(
                    [line(cause.right, 0, 0, 0), cause, barriers.moved(-BOX), box.moved(-BOX / 2)]
                )
            return together([line(-SLOT * slots, 0, 0, 0), barriers, box.moved(-SLOT * slots - BOX / 2)])
        box = box.moved(-BOX / 2)
        if not developed:
            return together([line(-BOX - 10, 0, 0, 0), box, _triangle().moved(-BOX - 16)])
        self._drawn.add(name)
        x = -BOX - SLOT * len(event.barriers)
        if event.form == "when_works":
            demand = _labelled(
                say("{name} works", name=self._shown(event.inputs[0])), "", _bar("barrier")
            ).moved(x - SLOT / 2)
            return together([line(x - SLOT / 2, 0, 0, 0), demand, barriers.moved(-BOX), box])
        parts = [barriers.moved(-BOX), box]
        if len(event.inputs) > 1:
            words = {"any": term("OR"), "all": term("AND")}.get(
                event.form, f"{event.least}/{len(event.inputs)}"
            )
            symbol = [
                rectangle(GATE - 12, 22, "white", GREY, radius=11),
                text(words, 10, 99, bold=True).moved(0, -6),
            ]
            parts.append(together(symbol).moved(x - GATE / 2))
            x -= GATE + 2
        leaves = [
            child
            for child in map(self._bowtie.events.get, event.inputs)
            if child and not isinstance(child, Combination)
        ]
        inputs = [
            self._event(child, max((len(leaf.barriers) for leaf in leaves), default=0))
            for child in event.inputs
        ]
        heights = stacked(inputs, GAP)
        lines = [
            line(x, 0, 0, 0),
            line(x, heights[0], x, heights[-1]),
            *(line(x - BUS, y, x, y) for y in heights),
        ]
        return together(
            [*lines, *parts, *(block.moved(x - BUS, y) for block, y in zip(inputs, heights, strict=True))]
        )

    def _box(self, name: str, central: bool) -> Block:
        case, label = self._case, self._shown(name)
        if name in case["central_events"] and (central or name not in case["causes"]):
            return _box(label, self._with_class(case["central_events"][name]["frequency"]), "central event")
        if name in case["causes"]:
            return _box(label, number(case["causes"][name]["frequency"]), "cause")
        found = case["conditions"].get(name) or case["gates"][name]
        if "frequency" in found:
            return _box(label, number(found["frequency"]), "event")
        return _box(label, f"p = {span(found['probability'])}", "condition")

    def _with_class(self, frequency: float) -> str:
        letter = classes.letter_class(classes.frequency_level(frequency))
        if not is_per_year(self._case):
            return number(frequency)
        return f"{number(frequency)} · {say('class {name}', name=letter)}"

    def _barriers(self, names: Sequence[str]) -> Block:
        """In a row that ends at the anchor."""
        row = (
            self._barrier(name).moved(SLOT * (index + 0.5 - len(names))) for index, name in enumerate(names)
        )
        return together([Block(), *row])

    def _barrier(self, name: str) -> Block:
        found = self._case["barriers"][name]
        failure, share = found["failure_probability"], found["present_share"]
        if failure is None or failure["lowest"] == 1:
            credit = say("absent") if failure is None else say("no credit")
            return _labelled(self._shown(name), credit, _bar("uncredited"))
        chance = span(failure)
        if share < 0.995:
            chance = say("{chance} on {percent:.2g}%", chance=chance, percent=100 * share)
        return _labelled(self._shown(name), chance, _bar("barrier"))

    def _consequence(self, tree: Consequence, paths: Sequence[Path], depth: int, width: float) -> Block:
        """Anchored where its line comes in, on the left. Its ends all start at `width`."""
        total = sum(path["frequency"] for path in paths)
        if not isinstance(tree, Fork):
            box = (
                _box(self._shown(tree), self._with_class(total), "effect")
                if tree
                else _box(term(NO_EFFECT), number(total), NO_EFFECT)
            )
            return together([line(0, 0, width, 0), box.moved(width + BOX / 2)])
        x, room = _fork_widths(tree)
        parts = [line(0, 0, x, 0)]
        if tree.form == "barrier":
            parts.append(self._barrier(tree.subject).moved(x / 2))
        elif tree.form == "if":
            parts.append(
                _labelled(say("{question}?", question=self._shown(tree.subject)), "", _diamond()).moved(x / 2)
            )
        branches = []
        steps = list(dict.fromkeys(path["steps"][depth] for path in paths))
        for step, (answer, later) in zip(steps, tree.answers.items(), strict=True):
            own = [path for path in paths if path["steps"][depth] == step]
            share = number(sum(path["frequency"] for path in own) / total) if total else ""
            label = text(self._shown(answer) if tree.form == "branches" else term(answer), 11, room - 8)
            words = [label.moved(room / 2, -label.bottom - 3), text(share, 10.5, 99, GREY).moved(room / 2, 3)]
            rest = self._consequence(later, own, depth + 1, width - x - room).moved(room)
            branches.append(together([line(0, 0, room, 0), *words, rest]))
        heights = stacked(branches, GAP)
        parts.append(line(x, heights[0], x, heights[-1]))
        return together([*parts, *(block.moved(x, y) for block, y in zip(branches, heights, strict=True))])


def _fork_widths(fork: Fork) -> tuple[float, float]:
    """Of its question, and of its answers."""
    return (BUS, BRANCH) if fork.form == "branches" else (SLOT, ANSWER)


def _width(tree: Consequence) -> float:
    return sum(_fork_widths(tree)) + max(map(_width, tree.answers.values())) if isinstance(tree, Fork) else 0


def _box(name: str, figure: str, style: str) -> Block:
    strong = style in ("central event", "effect")
    label = text(name, 12, BOX - 14, GREY if style == NO_EFFECT else "#1c232b", bold=strong)
    value = text(figure, 11, BOX - 10, GREY)
    height = label.bottom + value.bottom + 13
    frame = rectangle(BOX, height, *STYLES[style], radius=14 if style == "condition" else 3)
    return together([frame, label.moved(0, 6 - height / 2), value.moved(0, 7 + label.bottom - height / 2)])


def _bar(style: str) -> Block:
    return rectangle(8, 24, *STYLES[style], radius=1.5)


def _diamond() -> Block:
    return polygon([(-9, 0), (0, -9), (9, 0), (0, 9)], "white")


def _triangle() -> Block:
    return polygon([(-8, 7), (0, -8), (8, 7)], "white")


def _labelled(above: str, below: str, symbol: Block) -> Block:
    label = text(above, 11, SLOT - 8)
    return together(
        [symbol, label.moved(0, -label.bottom - 14), text(below, 10.5, SLOT - 4, GREY).moved(0, 14)]
    )


def _legend() -> Block:
    symbols = {
        name: rectangle(22, 14, *STYLES[name], radius=7 if name == "condition" else 2)
        for name in ("cause", "condition", "central event", "effect")
    }
    symbols |= {
        "barrier": rectangle(7, 16, *STYLES["barrier"], radius=1),
        "question": _diamond(),
        "drawn elsewhere": _triangle(),
    }
    parts, x = [], 0.0
    for name, symbol in symbols.items():
        parts += [
            symbol.moved(x - symbol.left),
            text(term(name), 11, 200, GREY, centred=False).moved(x + symbol.right - symbol.left + 5, -7),
        ]
        x = round(parts[-1].right + 12)
    return together(parts)
