"""The tables of a site's hazard study, as text, for the terminal and the report alike."""

from typing import Any

from qra.core.language import format_number, say, term, translated
from qra.report.text.library_names import initiator_name
from qra.report.text.numbers import clauses, join_with_and, labelled, number, percent, yes_or_no
from qra.report.text.sites import cell_words
from qra.report.text.table import Data, Table
from qra.site.outlines import LEVELS
from qra.site.scales import CLASSES, GRAVITIES, mmr_cell

MAX_INITIATORS = MAX_RANKED = 5
MAX_RECEPTORS = 20


def grid(site: Data) -> list[tuple[str, list[dict[str, Any]]]]:
    """The MMR grid: each gravity, with its cells and the numbers of their accidents."""
    places = [(accident["gravity"], accident["probability_class"]) for accident in site["accidents"]]

    def cell(gravity: str, letter: str) -> dict[str, Any]:
        key = mmr_cell(gravity, letter, site["stage"] == "new")
        ranks = (str(rank) for rank, place in enumerate(places, 1) if place == (gravity, letter))
        return {"zone": key.split("-")[0], "words": cell_words(key), "accidents": ", ".join(ranks)}

    return [(term(gravity), [cell(gravity, letter) for letter in CLASSES]) for gravity in reversed(GRAVITIES)]


def accidents(site: Data, most: int | None = None, in_full: bool = False) -> Table:
    headers = [say("No."), say("Accident"), say("Frequency per year")]
    headers += [say("Class"), say("Gravity"), say("MMR grid")]
    if in_full:
        headers += [say("Effect"), say("People in SELS"), say("In SEL"), say("In SEI")]
    rows = []
    for rank, accident in enumerate(site["accidents"][:most], 1):
        row = [
            str(rank),
            translated(accident["name"]),
            number(accident["frequency_per_year"]),
            accident["probability_class"],
        ]
        row += [term(accident["gravity"]), cell_words(accident["mmr"]).replace(" ", "\N{NO-BREAK SPACE}")]
        if in_full:
            row.append(f"{term(accident['kind'])},\N{NO-BREAK SPACE}{term(accident['kinetics'])}")
            row += map(number, accident["people"].values())
        rows.append(row)
    note = (
        say(
            "People are those outside the boundary, refined by {ways}, and otherwise taken at the "
            "worst place, weather, wind direction and presence.",
            ways=", ".join(map(term, site["refine"])),
        )
        if site["refine"]
        else say(
            "People are those outside the boundary, taken at the worst place, weather, wind "
            "direction and presence."
        )
    )
    note += " " + say("A barrier that works takes nothing off its branch, as in the French method.")
    return Table("", headers, range(7 if in_full else 6, 10), rows, note)


def chapter(site: Data) -> dict[str, Table]:
    return {
        "accidents": accidents(site, in_full=True),
        "zones": _zones(site),
        "domino": _domino(site),
        "receptors": _receptors(site),
    }


def _zones(site: Data) -> Table:
    rows = []
    for phenomenon in site["phenomena"]:
        name = phenomenon["name"] + (" †" if phenomenon["measured_from"] == "edge" else "")
        frequency = f"{number(phenomenon['frequency_per_year'])} ({phenomenon['probability_class']})"
        leaves_site = yes_or_no(phenomenon["leaves_site"])
        for kind, zones in phenomenon["zones"].items():
            reaches_m = (zones.get(f"{level}_m") for level in LEVELS)
            reaches = [format_number(reach_m, ",.0f") if reach_m else "–" for reach_m in reaches_m]
            rows.append([name, term(kind), frequency, *reaches, leaves_site])
            name = frequency = leaves_site = ""  # only its first row has these
    headers = [say("Phenomenon"), say("Effect"), say("Frequency per year"), "SELS, m", "SEL, m", "SEI, m"]
    headers += [say("Broken glass, m"), "Domino, m", say("Leaves the site")]
    note = say("The farthest over all weather. Zones are drawn all round, from anywhere on the equipment.")
    if any("†" in row[0] for row in rows):
        note += say(" † From the edge of the area that burns.")
    return Table("", headers, range(2, 9), rows, note)


def _domino(site: Data) -> Table:
    rows = []
    for name, found in site["domino"].items():
        own = [
            [
                initiator_name(initiator["name"]),
                number(initiator["frequency_per_year"]),
                yes_or_no(initiator["counted"]),
            ]
            for initiator in found["struck_by"][:MAX_INITIATORS]
        ]
        if others := found["struck_by"][MAX_INITIATORS:]:
            counted = {initiator["counted"] for initiator in others}
            total = sum(initiator["frequency_per_year"] for initiator in others)
            answer = say("some") if len(counted) > 1 else yes_or_no(True in counted)
            own.append([say("{count} more", count=len(others)), number(total), answer])
        if found["through_chains_per_year"]:
            own.append([say("chains of two or more"), number(found["through_chains_per_year"]), term("yes")])
        rows += [["" if index else name, *row] for index, row in enumerate(own)]
    note = say(
        "Equipment inside 8 kW/m² or 200 mbar gains that frequency in its bow-tie. One first "
        "accident sets off each cause once at most."
    )
    if not site["domino_is_exact"]:
        note += say(" The chains are too many to follow one by one, so the rarest are sampled.")
    headers = [say("Equipment"), say("Struck by"), say("Frequency per year"), say("Counted")]
    return Table("", headers, range(2, 4), rows, note)


def _receptors(site: Data) -> Table:
    ranked = sorted(
        site["receptors"].items(),
        key=lambda pair: -sum(scenario["individual_risk_per_year"] for scenario in pair[1]),
    )
    rows = [
        [
            "" if index else name,
            scenario["name"],
            number(scenario["individual_risk_per_year"]),
            percent(scenario["share"]),
        ]
        for name, found in ranked[:MAX_RECEPTORS]
        for index, scenario in enumerate(found[:MAX_RANKED])
    ]
    note = say(
        "Up to {scenarios} scenarios, at up to {receptors} receptors. All are in summary.json.",
        scenarios=MAX_RANKED,
        receptors=MAX_RECEPTORS,
    )
    headers = [say("Receptor"), say("Scenario"), say("Individual risk per year"), say("Share")]
    return Table("", headers, range(2, 4), rows, note)


def sheet(measure: Data) -> Table:
    blank = say("to be completed")

    def criterion(name: str, key: str | None) -> list[str]:
        met = say("met") if measure["meets"][name] else say("NOT met")
        return [term(name).capitalize(), labelled(met, measure[key] or blank) if key else met]

    roles = {
        "prevents": say("prevents {events}", events=", ".join(measure["prevents"])),
        "limits": say("limits {events}", events=", ".join(measure["limits"])),
    }
    level = "–" if measure["confidence_level"] is None else f"NC{measure['confidence_level']}"
    failure = say("fails with a chance of {chance}", chance=number(measure["failure_probability"]))
    acts = (
        say(
            "{name} ({kinetics}; ×{factor} without it)",
            name=phenomenon["name"],
            kinetics=term(phenomenon["kinetics"]),
            factor=number(phenomenon["factor_if_it_fails"]),
        )
        for phenomenon in measure["acts_on"]
    )
    rows = [
        [say("Equipment"), ", ".join(measure["equipment"])],
        [say("Safety function"), measure["function"] or blank],
        [
            say("Type"),
            clauses(
                [
                    join_with_and(map(term, measure["kinds"])),
                    *(roles[role] for role in roles if measure[role]),
                ]
            ),
        ],
        [say("Phenomena"), clauses(acts) or term("none")],
        criterion("effectiveness", "effectiveness"),
        criterion("response time", "response_time"),
        criterion("testability", "testing"),
        criterion("maintainability", "maintenance"),
        criterion("independence", None),
        *(
            [
                say("Part: {name}", name=part["name"]),
                clauses(
                    [term(part["kind"]), f"{term(part['form'].replace('_', ' '))} {number(part['value'])}"]
                ),
            ]
            for part in measure["parts"]
        ),
        [term("confidence level").capitalize(), clauses([labelled(level, failure), *measure["remarks"]])],
    ]
    return Table(measure["name"], ["", ""], range(0), rows)
