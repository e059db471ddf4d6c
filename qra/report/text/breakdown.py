"""The words and numbers of an explanation, for the report and the terminal alike."""

from collections.abc import Iterator
from typing import Any

from qra.analysis.breakdown.contributions import AccidentPlace
from qra.analysis.breakdown.explain import BreakdownRow, Explanation
from qra.analysis.breakdown.paths import Step
from qra.analysis.breakdown.sequences import AccidentSequence
from qra.core.language import say, translated
from qra.report.text.library_names import cargo_name, effect_name
from qra.report.text.numbers import kilometres, labelled
from qra.study.load import LoadedStudy


def subject_name(sequence: AccidentSequence) -> str:
    if sequence.subject.kind == "source":
        return say("source {rank}", rank=sequence.subject.name)
    return sequence.subject.name if sequence.rate_unit == "per_year" else cargo_name(sequence.subject.name)


def describe_accident(sequence: AccidentSequence, where: AccidentPlace) -> str:
    subject, outcome = subject_name(sequence), effect_name(sequence.effect)
    # The library's outcomes already start with their cargo.
    what = outcome if outcome.startswith(f"{subject} ") else labelled(subject, outcome)
    if where.portal == "first":
        return say("{accident}, in {tunnel}, by its first portal", accident=what, tunnel=where.tunnel)
    if where.portal == "last":
        return say("{accident}, in {tunnel}, by its last portal", accident=what, tunnel=where.tunnel)
    if where.tunnel is not None:
        return say("{accident}, on road users in {tunnel}", accident=what, tunnel=where.tunnel)
    return say("{accident}, on road users", accident=what) if where.victims == "road users" else what


def describe_path(sequence: AccidentSequence) -> str:
    words: list[str] = []
    for step in sequence.steps:
        text = _step(step)
        if step.kind == "with":
            words[-1] += f" + {text}"
        elif words[-1:] != [text]:  # a wagon's accident has one cause, of that name
            words.append(text)
    return " → ".join(words)


def _step(step: Step) -> str:
    name = translated(step.name)
    match step.kind:
        case "common cause":
            return say("{name} (common cause)", name=name)
        case "works":
            return say("{name} works", name=name)
        case "fails":
            return say("{name} fails", name=name)
        case "no":
            return say("{name}: no", name=name)
        case "named" | "with" | "source":
            return name
    return {
        "any path": say("any of its many paths"),
        "accident": say("accident"),
        "failure": say("pipe failure"),
        "event": say("event"),
        "domino": say("domino effect"),
        "typed probability": say("probability as typed"),
        "typed frequency": say("frequency as typed"),
    }[step.kind]


def describe_weather(study: LoadedStudy, period: str, weather: str | None) -> str:
    if weather is None:
        return period if len(study.periods) > 1 else say("any weather")
    return f"{period}, {weather}" if len(study.periods) > 1 else weather


def describe_question(found: Explanation) -> str:
    source = found.name
    if found.span:
        start, end = map(kilometres, found.span)
        source = say("{name}, km {start} to {end}", name=found.name, start=start, end=end)
    if found.receptor is None:
        return source
    return say("At {receptor}, from {source}", receptor=found.receptor, source=source)


def factor_headers(study: LoadedStudy, name: str, at_receptor: bool) -> list[str]:
    """The headers of `factors`, then that of their product."""
    if name not in study.routes:
        headers = [say("Events per year")]
    elif study.routes[name].mode == "pipeline":
        headers = ["km", say("Rate per km and year")]
    else:
        headers = [say("Vehicles per year"), "km", say("Rate per vehicle-km")]
    headers += [say("Path"), say("Period, weather"), say("Lethality") if at_receptor else say("Deaths")]
    product = say("Individual risk per year") if at_receptor else say("Expected deaths per year")
    return [
        headers[0],
        *(f"×\N{NO-BREAK SPACE}{header}" for header in headers[1:]),
        f"=\N{NO-BREAK SPACE}{product}",
    ]


def factors(row: BreakdownRow) -> list[float]:
    exposure = [amount for amount in (row.vehicles_per_year, row.length_km) if amount is not None]
    weather = row.period_share * row.weather_probability
    # A typed 0.01 must not come back from a mean as 0.00999...
    return [
        float(f"{factor:.12g}")
        for factor in (*exposure, row.rate, row.path_probability, weather, row.lethality)
    ]


def closing_lines(found: Explanation, shown: int) -> Iterator[tuple[str, float]]:
    """The lines that follow the leading rows, so that a table adds up."""
    if others := found.rows[shown:]:
        text = say("The other {count:,d}", count=len(others)) if others[1:] else say("The last one")
        yield text, sum(row.product for row in others)
    if found.has_remainder:
        yield say("Not traced"), found.remainder
    yield say("Total"), found.total


def product_key(found: Explanation) -> str:
    return "expected_deaths_per_year" if found.receptor is None else "individual_risk_per_year"


def as_record(study: LoadedStudy, found: Explanation, row: BreakdownRow) -> dict[str, Any]:
    """A row of `qra explain --json` and of `Results.explain`."""
    sequence = row.sequence
    is_route = sequence.rate_unit != "per_year"
    return {
        "cargo": sequence.subject.name if is_route else None,
        "equipment": None if is_route else subject_name(sequence),
        "path": describe_path(sequence),
        "outcome": sequence.effect,
        **row.where._asdict(),
        "period": row.period,
        "weather": row.weather,
        "vehicles_per_year": row.vehicles_per_year,
        "length_km": row.length_km,
        "rate": row.rate,
        "rate_unit": sequence.rate_unit,
        "path_probability": row.path_probability,
        "period_share": row.period_share,
        "weather_probability": row.weather_probability,
        "mean_deaths" if found.receptor is None else "death_probability": row.lethality,
        product_key(found): row.product,
        "share": row.product / found.total if found.total else None,
    }
