"""The tables of a tunnel's dossier, as text, for the terminal and the report alike."""

from collections.abc import Mapping
from typing import Any

from qra.core.language import format_number, say, term, translated
from qra.core.messages import Term
from qra.report.text.library_names import cargo_name, effect_name
from qra.report.text.numbers import clauses, from_to, number, percent, yes_or_no
from qra.report.text.table import Data, Table

MAX_EXITS, MAX_RECEPTORS = 12, 10
VERDICTS = {
    "lowest": Term("lowest"),
    "not-significant": Term("level"),
    "sensitivity-study": Term("in doubt"),
    "significant": Term("worse"),
}


def sheet(tunnel: Data) -> Table:
    given, fans = tunnel["sheet"], tunnel["sheet"]["ventilation"]
    ways = say("two-way") if given["two_way"] else say("one-way")
    drainage = term(given["drainage"])
    if given["drain_spacing_m"]:
        drainage += ", " + say("every {spacing:g} m", spacing=given["drain_spacing_m"])
    reaction, walking = (
        from_to(*(format_number(end, "g") for end in given[key])) for key in ("reaction_s", "walking_m_s")
    )
    rows = {
        say("Place"): say(
            "{route}, from {start:,.0f} to {end:,.0f} m",
            route=tunnel["route"],
            start=tunnel["start_m"],
            end=tunnel["end_m"],
        ),
        say("Tube"): say(
            "{length_m:,.0f} m long; {section_m2:g} m², {width_m:.3g} m wide and {height_m:g} m "
            "high; gradient {gradient_percent:+g} % along the route",
            **given,
        ),
        say("Traffic"): say("{ways}, {lanes} lane(s), {speed_km_h:g} km/h", ways=ways, **given),
        say("Drainage"): drainage,
        say("Emergency exits"): _exits(given["exits_m"], given["length_m"]),
        say("Ventilation"): _ventilation(fans, given["two_way"]),
        say("Alarm"): say("detection after {detection_s:g} s; closure {closure_s:g} s later", **given),
        say("People"): say(
            "react in {reaction} s; walk at {walking} m/s in clear air", reaction=reaction, walking=walking
        ),
    }
    if tunnel["restricted_periods"]:
        rows[say("Restrictions apply")] = say(
            "only in: {periods}", periods=", ".join(tunnel["restricted_periods"])
        )
    if escort := tunnel["escort"]:
        rows[say("Escorted when barred")] = say(
            "{cargoes}; with {users:.0%} of the usual users, and {accidents:.0%} of the usual accidents",
            cargoes=", ".join(map(cargo_name, escort["cargoes"])),
            users=escort["users_share"],
            accidents=escort["accident_factor"],
        )
    return Table(say("Tunnel sheet"), ["", ""], range(0), [list(row) for row in rows.items()])


def _exits(exits_m: list[float], length_m: float) -> str:
    listed = say("none") if not exits_m else str(len(exits_m))
    if 0 < len(exits_m) <= MAX_EXITS:
        listed = say("at {places} m", places=", ".join(f"{exit_m:.0f}" for exit_m in exits_m))
    longest_m = max(b - a for a, b in zip([0, *exits_m], [*exits_m, length_m], strict=True))
    return clauses([listed, say("at most {longest:,.0f} m between two ways out", longest=longest_m)])


def _ventilation(fans: Data, is_two_way: bool) -> str:
    draught = (
        say("natural draught of {natural_speed_m_s:g} m/s along the route", **fans)
        if is_two_way
        else say("natural draught of {natural_speed_m_s:g} m/s with the traffic", **fans)
    )
    if fans["kind"] == "natural":
        return draught
    duty = (
        say("longitudinal, {air_speed_m_s:g} m/s", **fans)
        if fans["kind"] == "longitudinal"
        else say("extraction of {extraction_m3_s:g} m³/s over {extraction_length_m:g} m", **fans)
    )
    fails = from_to(*map(number, sorted(fans["failure_probability"].values())))
    return say(
        "{duty}, {start:g} s after detection; fails with a chance of {fails}; otherwise a {draught}",
        duty=duty,
        start=fans["start_s"],
        fails=fails,
        draught=draught,
    )


def traffic(tunnel: Data) -> Table:
    headers = [say("Road users"), say("Period"), say("Vehicles an hour, forward"), say("Backward")]
    headers += [say("Lorries"), say("Time congested"), say("People per vehicle")]
    rows = [
        [
            "" if index else route,
            period,
            number(users["vehicles_per_hour"]),
            number(users["backward_vehicles_per_hour"]),
            percent(users["lorry_share"]),
            percent(users["congested_share"]),
            number(users["people_per_vehicle"]),
        ]
        for route, periods in tunnel["road_users"].items()
        for index, (period, users) in enumerate(periods.items())
    ]
    return Table("", headers, range(2, 7), rows)


def outcomes(tunnel: Data) -> Table:
    def row(name: str, outcome: Data) -> list[str]:
        frequency, users = outcome["frequency_per_year"], outcome["users_expected_deaths_per_year"]
        killed = [users / frequency if frequency else None, outcome["most_users_killed"]]
        return [
            name,
            *map(number, [frequency, *killed, users, outcome["residents_expected_deaths_per_year"]]),
        ]

    goods = sorted(tunnel["outcomes"].items(), key=lambda pair: -pair[1]["users_expected_deaths_per_year"])
    rows = [row(effect_name(name), outcome) for name, outcome in goods]
    for name, fire in tunnel["lorry_fires"].items():
        rows.append(row(say("ordinary lorry, {fire}", fire=effect_name(name)), fire))
    headers = [say("Accident in the tube"), say("Frequency per year"), say("Users killed, on average")]
    headers += [say("At most"), say("Expected deaths per year: users"), say("Residents")]
    note = say(
        "Fires of ordinary lorries are in neither the intrinsic risk nor the totals: no category changes "
        "them."
    )
    return Table("", headers, range(1, 6), rows, note)


def categories(tunnel: Data) -> Table:
    found = tunnel["categories"]
    keys = {
        say("In the tunnel"): "in_tunnel",
        say("On its whole route"): "tunnel_route",
        say("On the alternative"): "alternative",
        say("Total"): "total",
        say("  of road users"): "users",
        say("  of residents"): "residents",
    }
    rows = [_row(label, found, f"{key}_expected_deaths_per_year") for label, key in keys.items()]
    rows.append(_row(say("Ratio to the lowest"), found, "ratio_to_lowest"))
    verdicts = (translated(VERDICTS[category["verdict"]]) for category in found.values())
    rows.append([say("By the ratio rule"), *verdicts])
    note = say(
        "Level: under 3 times the lowest, so other criteria decide. In doubt: 3 to 10 times, so"
        " a sensitivity study is needed. Worse: over 10 times."
    )
    return _table(say("Expected deaths per year"), found, rows, note)


def comparison(tunnel: Data, aversion: float) -> list[Table]:
    found = tunnel["categories"]
    return [_goods(tunnel), categories(tunnel), _other_criteria(found, aversion)] if found else []


def _goods(tunnel: Data) -> Table:
    def cell(cargo: str, vehicles: Data) -> str:
        text = number(vehicles["through"][cargo] + vehicles["escorted"][cargo])
        return f"{text}*" if vehicles["escorted"][cargo] else text

    found = tunnel["categories"]
    rows = [
        [cargo_name(cargo), *(cell(cargo, category["vehicles_per_year"]) for category in found.values())]
        for cargo in tunnel["barred_from"]
    ]
    diverted = (sum(category["vehicles_per_year"]["diverted"].values()) for category in found.values())
    rows.append([say("Sent round by {route}", route=tunnel["alternative"]), *map(number, diverted)])
    note = say("* With an escort.") if tunnel["escort"] else ""
    return _table(say("Vehicles a year in the tunnel"), found, rows, note)


def _other_criteria(found: Mapping[str, Data], aversion: float) -> Table:
    first = next(iter(found.values()))

    def named_row(key: str, name: str, label: str) -> list[str]:
        return [label, *(_text(category[key][name]) for category in found.values())]

    places = sorted(
        first["individual_risk_per_year"],
        key=lambda name: -max(category["individual_risk_per_year"][name] for category in found.values()),
    )
    rows = []
    for deaths in first["frequency_of_at_least_per_year"]:
        label = say("Accidents with {deaths} deaths or more, per year", deaths=deaths)
        rows.append(named_row("frequency_of_at_least_per_year", deaths, label))
    rows += [
        _row(say("Σ f·N^{aversion:g} per year", aversion=aversion), found, "risk_averse_measure"),
        _row(say("Extra vehicle-km per year"), found, "extra_vehicle_km_per_year"),
        _row(say("Road accidents of these vehicles, per year"), found, "accidents_per_year"),
    ]
    for place in places[:MAX_RECEPTORS]:
        label = say("Individual risk per year at {place}", place=place)
        rows.append(named_row("individual_risk_per_year", place, label))
    rows += [named_row("other_criteria", name, name) for name in first["other_criteria"]]
    note = ""
    if len(places) > MAX_RECEPTORS:
        counts = {"shown": MAX_RECEPTORS, "count": len(places)}
        note = say("The {shown} receptors at most risk, of {count}. All are in summary.json.", **counts)
    return _table(say("Other criteria, over both routes"), found, rows, note)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return yes_or_no(value)
    return value if isinstance(value, str) else number(value)


def _row(label: str, found: Mapping[str, Data], key: str) -> list[str]:
    return [label, *(number(category[key]) for category in found.values())]


def _table(corner: str, found: Mapping[str, Data], rows: list[list[str]], note: str) -> Table:
    return Table("", [corner, *found], range(1, 1 + len(found)), rows, note)
