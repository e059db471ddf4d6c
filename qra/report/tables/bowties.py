"""The tables of a bow-tie, as text, for the terminal and the report alike."""

from collections.abc import Callable, Iterator, Mapping

from qra.core.language import format_number, say, term, translated
from qra.core.messages import join
from qra.frequency.bowtie.exposure import UNIT_WORDS
from qra.report.text.library_names import bowtie_namer, cargo_name
from qra.report.text.numbers import clauses, from_to, join_with_and, join_with_or, labelled, number, percent
from qra.report.text.table import Data, Table


def heading(case: Data) -> str:
    title, detail = translated(case["title"]), case["detail"] or ""
    uses = (case["used_by"], cargo_name(detail) if case["kind"] == "route" else translated(detail))
    use = ", ".join(filter(None, uses))
    return f"{title} ({use})" if use else title


def is_per_year(case: Data) -> bool:
    return case["unit"] == UNIT_WORDS["per_year"]


def span(values: Mapping[str, float] | None) -> str:
    return "–" if values is None else from_to(number(values["lowest"]), number(values["highest"]))


def event_results(case: Data) -> list[tuple[str, str, Data]]:
    """The kind, the name as it is shown, and the figures of each central event and outcome."""
    kinds, shown = {"central": case["central_events"], "outcome": case["outcomes"]}, bowtie_namer(case)
    return [
        (kind, shown(name), result) for kind, results in kinds.items() for name, result in results.items()
    ]


def _frequency(case: Data) -> str:
    return say("Frequency {unit}", unit=term(case["unit"]))


def frequencies(case: Data) -> Table:
    results = event_results(case)
    headers = ["", "", _frequency(case)]
    rows = [[name, term(kind), number(result["frequency"])] for kind, name, result in results]
    note = ""
    if is_per_year(case):
        headers += [say("Yearly chance"), say("Class")]
        for row, (*_, result) in zip(rows, results, strict=True):
            row += [number(result["yearly_probability"]), _class(result)]
        words = sorted({labelled(result["class"], term(result["in_words"])) for *_, result in results})
        note = f"{clauses(words)}. "
    if results[0][2]["semi_quantitative"]:
        headers += [say("Class without history"), say("Class with history")]
        note += say(
            "The last two columns come from arithmetic on classes. Risk is computed from the frequency."
        )
        for row, (*_, result) in zip(rows, results, strict=True):
            row += map(_class, result["semi_quantitative"].values())
    elif case["kind"] == "route":
        note += say("These are totals over the whole route.")
    return Table(say("Frequencies"), headers, range(2, min(4, len(headers))), rows, note.strip())


def inputs(case: Data) -> Iterator[Table]:
    shown, basis_header = bowtie_namer(case), say("Basis")
    causes = [
        [
            shown(name),
            f"{span(cause['rate'])} {term(cause['rate_unit'])}",
            number(cause["frequency"]),
            _basis(cause, _cause_remarks(cause)),
        ]
        for name, cause in case["causes"].items()
    ]
    yield Table(say("Causes"), ["", say("Rate"), _frequency(case), basis_header], range(2, 3), causes)
    rows = [
        [
            shown(name),
            say("{kinds} barrier", kinds=join_with_and(map(term, barrier["kinds"]))),
            span(barrier["failure_probability"]),
            _basis(barrier, _barrier_remarks(barrier)),
        ]
        for name, barrier in case["barriers"].items()
    ]
    rows += [
        [shown(name), term("condition"), span(condition["probability"]), _basis(condition, [])]
        for name, condition in case["conditions"].items()
    ]
    rows += [
        [
            name,
            term("common cause"),
            f"β = {span(group['beta'])}",
            _basis(group, [say("of {members}", members=join(", ", group["members"]))]),
        ]
        for name, group in case["common_causes"].items()
    ]
    rows += [
        [shown(name), term("branch"), span(share), _basis(fork, [])]
        for fork in case["branches"]
        for name, share in fork["probabilities"].items()
    ]
    if rows:
        note = say("For a barrier, the probability that it fails on demand.") if case["barriers"] else ""
        yield Table(
            say("Barriers and conditions"),
            ["", "", say("Probability"), basis_header],
            range(2, 3),
            rows,
            note,
        )
    for name, event in case["confrontation"].items():
        yield _confrontation(shown(name), event, shown)


def _confrontation(name: str, event: Data, shown: Callable[[str], str]) -> Table:
    def row(label: str, generic: list[str], share: str, figures: Data) -> list[str]:
        doubt = term(figures["uncertainty"]) if figures["uncertainty"] else "–"
        if figures.get("uncertainty_is_ours"):
            doubt += "*"
        own = [
            number(figures["rate"]),
            figures["f_class"] or "–",
            translated(figures["generic_classes"] or "–"),
        ]
        return [label, ", ".join(map(translated, generic)), *own, share, term(figures["finding"]), doubt]

    rows = [row(name, [event["generic"]], "–", event)]
    for cause in event["causes"]:
        ends = [say("{percent:g}%", percent=end) for end in cause["share_percent"] or ()]
        rows.append(
            row(join_with_or(map(shown, cause["events"])), cause["generic"], from_to(*ends or ["–"]), cause)
        )
    ((key, amount),) = event["exposure"].items()
    notes = [
        say("After prevention barriers, with {key} = {amount}.", key=key, amount=number(amount)),
        f"{clauses([event['source'], term(event['status'])])}.",
    ]
    if any(cause["uncertainty_is_ours"] for cause in event["causes"]):
        notes.append(say("* Derived by us from the guide's rule."))
    if event["causes"] and not event["shares_apply"]:
        notes.append(
            say("The guide's shares hold only for an event of average frequency, which this is not.")
        )
    if unnamed := event["generic_causes_not_named"]:
        notes.append(
            say("Generic causes that nothing names: {causes}.", causes=", ".join(map(translated, unnamed)))
        )
    headers = [
        "",
        say("Generic"),
        say("Rate {unit}", unit=term(event["unit"])),
        say("Class"),
        say("Generic class"),
        say("Share"),
        say("Finding"),
        say("Uncertainty"),
    ]
    return Table(say("Against the average depot"), headers, range(2, 3), rows, " ".join(notes))


def details(case: Data, result: Data, most: int) -> Iterator[Table]:
    shown = bowtie_namer(case)
    if sets := result["cut_sets"]:
        rows = [
            [
                " · ".join(map(shown, cut_set["events"])),
                number(cut_set["frequency"]),
                _percent(cut_set["share"]),
            ]
            for cut_set in sets[:most]
        ]
        headers = [say("Minimal cut set"), _frequency(case), say("Share")]
        note = say("{shown} of {count:,} cut sets are shown.", shown=most, count=len(sets))
        yield Table("", headers, range(1, 3), rows, note if len(sets) > most else "")
    if found := list(result["importance"].items()):
        # A barrier that is rarely called on may still be the one whose loss costs most.
        barriers = [item for item in found[most:] if item[1]["kind"] == "barrier"]
        rows = [
            [
                shown(name),
                term(part["kind"]),
                _percent(part["fussell_vesely"]),
                number(part["birnbaum"]),
                "∞"
                if part["risk_reduction_worth"] is None and result["frequency"]
                else number(part["risk_reduction_worth"]),
                number(part["risk_achievement_worth"]),
            ]
            for name, part in found[:most] + barriers
        ]
        headers = [say("Importance"), "", "Fussell-Vesely", "Birnbaum"]
        headers += [say("Reduction worth"), say("Achievement worth")]
        note = say("{shown} of {count:,} parts are shown.", shown=len(rows), count=len(found))
        yield Table("", headers, range(2, 6), rows, note if len(found) > len(rows) else "")


def _class(result: Data | None) -> str:
    if result is None:
        return "–"
    return f"{result['class']} ({result['f_class']})" if result["f_class"] else result["class"]


def _percent(share: float | None) -> str:
    if share is None:
        return "–"
    if 0 < abs(share) < 0.0005:
        return (">-" if share < 0 else "<") + percent(0.001)
    return format_number(share, ",.1%")


def _cause_remarks(cause: Data) -> list[str]:
    given = ", ".join(map(translated, dict.fromkeys(cause["given_as"])))
    remarks = [say("{classes}, at its top", classes=given)] if given else []
    for experience in cause["experience"]:
        record = say(
            "{observed} in {over}: {lower} to {upper} at {confidence:.0%}",
            **{**experience, **{key: number(experience[key]) for key in ("over", "lower", "upper")}},
        )
        if experience["prudent_class"]:
            record += ", " + say("prudent class {name}", name=experience["prudent_class"])
        remarks.append(record)
    if cause["left_out"]:
        remarks.append(say("left out: {why}", why=cause["left_out"]))
    if cause["duration_h"]:
        remarks.append(say("lasts {hours} h", hours=span(cause["duration_h"])))
    return remarks


def _barrier_remarks(barrier: Data) -> list[str]:
    remarks, share = list(barrier["remarks"]), barrier["present_share"]
    if share < 1:
        remarks.append(say("present on {share}", share=_percent(share)) if share else say("absent"))
    if barrier["fails_with"]:
        remarks.append(say("fails with {names}", names=join(", ", barrier["fails_with"])))
    return remarks


def _basis(part: Data, remarks: list[str]) -> str:
    if part["depends_on"]:
        remarks = [*remarks, say("by {attributes}", attributes=join_with_and(part["depends_on"]))]
    return clauses(filter(None, [*remarks, part["source"], term(part["status"] or "")]))
