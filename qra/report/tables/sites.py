"""The tables of a site's hazard study, as text, for the terminal and the report alike."""

from typing import Any

from qra.core.language import format_number, say, term
from qra.report.tables.text_table import Data, Table
from qra.report.text.library_names import strike_name
from qra.report.text.numbers import all_of, clauses, labelled, number, percent, yes_or_no
from qra.report.text.sites import cell_words
from qra.site.outlines import LEVELS
from qra.site.scales import CLASSES, GRAVITIES, mmr_cell

MAX_STRIKES = MAX_RANKED = 5
MAX_RECEPTORS = 20


def grid(site: Data) -> list[tuple[str, list[dict[str, Any]]]]:
    """Each gravity, with its cells and the numbers of their accidents."""
    rows = []
    for gravity in reversed(GRAVITIES):
        cells = []
        for letter in CLASSES:
            cell = mmr_cell(gravity, letter, site["stage"] == "new")
            ranks = [
                rank
                for rank, one in enumerate(site["accidents"], 1)
                if (one["gravity"], one["probability_class"]) == (gravity, letter)
            ]
            cells.append(
                {
                    "zone": cell.split("-")[0],
                    "words": cell_words(cell),
                    "accidents": ", ".join(map(str, ranks)),
                }
            )
        rows.append((term(gravity), cells))
    return rows


def accidents(site: Data, most: int | None = None, in_full: bool = False) -> Table:
    headers = [
        say("No."),
        say("Accident"),
        say("Frequency per year"),
        say("Class"),
        say("Gravity"),
        say("MMR grid"),
    ]
    rows = []
    for rank, one in enumerate(site["accidents"][:most], 1):
        rows.append(
            [
                str(rank),
                one["name"],
                number(one["frequency_per_year"]),
                one["probability_class"],
                term(one["gravity"]),
                cell_words(one["mmr"]).replace(" ", "\N{NO-BREAK SPACE}"),
            ]
        )
        rows[-1] += (
            [
                f"{term(one['kind'])},\N{NO-BREAK SPACE}{term(one['kinetics'])}",
                *map(number, one["people"].values()),
            ]
            if in_full
            else []
        )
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
    return Table(
        "",
        headers + [say("Effect"), say("People in SELS"), say("In SEL"), say("In SEI")] * in_full,
        range(6 + in_full, 10),
        rows,
        note,
    )


def chapter(site: Data) -> dict[str, Table]:
    return {
        "accidents": accidents(site, in_full=True),
        "zones": _zones(site),
        "domino": _domino(site),
        "receptors": _receptors(site),
    }


def _zones(site: Data) -> Table:
    rows = [
        [
            "" if index else one["name"] + " †" * (one["measured_from"] == "edge"),
            term(kind),
            "" if index else f"{number(one['frequency_per_year'])} ({one['probability_class']})",
            *(
                format_number(zones[f"{level}_m"], ",.0f") if zones.get(f"{level}_m") else "–"
                for level in LEVELS
            ),
            "" if index else yes_or_no(one["leaves_site"]),
        ]
        for one in site["phenomena"]
        for index, (kind, zones) in enumerate(one["zones"].items())
    ]
    headers = [
        say("Phenomenon"),
        say("Effect"),
        say("Frequency per year"),
        "SELS, m",
        "SEL, m",
        "SEI, m",
        say("Broken glass, m"),
        "Domino, m",
        say("Leaves the site"),
    ]
    note = say("The farthest over all weather. Zones are drawn all round, from anywhere on the equipment.")
    return Table(
        "",
        headers,
        range(2, 9),
        rows,
        note + say(" † From the edge of the area that burns.") * any("†" in row[0] for row in rows),
    )


def _domino(site: Data) -> Table:
    rows = []
    for name, found in site["domino"].items():
        own = [
            [strike_name(one["name"]), number(one["frequency_per_year"]), yes_or_no(one["counted"])]
            for one in found["struck_by"][:MAX_STRIKES]
        ]
        if others := found["struck_by"][MAX_STRIKES:]:
            counted = {one["counted"] for one in others}
            total = sum(one["frequency_per_year"] for one in others)
            own.append(
                [
                    say("{count} more", count=len(others)),
                    number(total),
                    say("some") if len(counted) > 1 else yes_or_no(True in counted),
                ]
            )
        if found["through_chains_per_year"]:
            own.append([say("chains of two or more"), number(found["through_chains_per_year"]), term("yes")])
        rows += [["" if index else name, *row] for index, row in enumerate(own)]
    note = say(
        "Equipment inside 8 kW/m² or 200 mbar gains that frequency in its bow-tie. One first "
        "accident sets off each cause once at most."
    )
    note += (
        ""
        if site["domino_is_exact"]
        else say(" The chains are too many to follow one by one, so the rarest are sampled.")
    )
    return Table(
        "",
        [say("Equipment"), say("Struck by"), say("Frequency per year"), say("Counted")],
        range(2, 4),
        rows,
        note,
    )


def _receptors(site: Data) -> Table:
    ranked = sorted(
        site["receptors"].items(), key=lambda pair: -sum(one["individual_risk_per_year"] for one in pair[1])
    )
    rows = [
        ["" if index else name, one["name"], number(one["individual_risk_per_year"]), percent(one["share"])]
        for name, found in ranked[:MAX_RECEPTORS]
        for index, one in enumerate(found[:MAX_RANKED])
    ]
    note = say(
        "Up to {scenarios} scenarios, at up to {receptors} receptors. All are in summary.json.",
        scenarios=MAX_RANKED,
        receptors=MAX_RECEPTORS,
    )
    return Table(
        "",
        [say("Receptor"), say("Scenario"), say("Individual risk per year"), say("Share")],
        range(2, 4),
        rows,
        note,
    )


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
            name=one["name"],
            kinetics=term(one["kinetics"]),
            factor=number(one["factor_if_it_fails"]),
        )
        for one in measure["acts_on"]
    )
    rows = [
        [say("Equipment"), ", ".join(measure["equipment"])],
        [say("Safety function"), measure["function"] or blank],
        [
            say("Type"),
            clauses([all_of(map(term, measure["kinds"])), *(roles[one] for one in roles if measure[one])]),
        ],
        [say("Phenomena"), clauses(acts) or term("none")],
        criterion("effectiveness", "effectiveness"),
        criterion("response time", "response_time"),
        criterion("testability", "testing"),
        criterion("maintainability", "maintenance"),
        criterion("independence", None),
        *(
            [
                say("Part: {name}", name=one["name"]),
                clauses([term(one["kind"]), f"{term(one['form'].replace('_', ' '))} {number(one['value'])}"]),
            ]
            for one in measure["parts"]
        ),
        [term("confidence level").capitalize(), clauses([labelled(level, failure), *measure["remarks"]])],
    ]
    return Table(measure["name"], ["", ""], range(0), rows)
