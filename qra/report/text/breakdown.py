"""The words and numbers of an explanation, for the report and the terminal alike."""

from collections.abc import Iterator
from typing import Any

from qra.analysis.breakdown.contributions import Where
from qra.analysis.breakdown.explain import BreakdownRow, Explanation
from qra.analysis.breakdown.paths import Step
from qra.analysis.breakdown.sequences import AccidentSequence
from qra.core.language import say
from qra.report.text.library_names import cargo_name, named, part_name
from qra.report.text.numbers import kilometres
from qra.study.load import LoadedStudy


def subject_of(way: AccidentSequence) -> str:
    if way.subject.kind == "source":
        return say("source {rank}", rank=way.subject.name)
    return way.subject.name if way.rate_unit == "per_year" else cargo_name(way.subject.name)


def accident_of(way: AccidentSequence, where: Where) -> str:
    subject, outcome = subject_of(way), named(way.effect)
    # The library's outcomes already start with their cargo.
    what = (
        outcome
        if outcome.startswith(f"{subject} ")
        else say("{subject}: {outcome}", subject=subject, outcome=outcome)
    )
    if where.portal == "first":
        return say("{accident}, in {tunnel}, by its first portal", accident=what, tunnel=where.tunnel)
    if where.portal == "last":
        return say("{accident}, in {tunnel}, by its last portal", accident=what, tunnel=where.tunnel)
    if where.tunnel is not None:
        return say("{accident}, on road users in {tunnel}", accident=what, tunnel=where.tunnel)
    return say("{accident}, on road users", accident=what) if where.victims == "road users" else what


def path_of(study: LoadedStudy, way: AccidentSequence) -> str:
    words: list[str] = []
    for step in way.steps:
        text = _step(study, step)
        if step.kind == "with":
            words[-1] += f" + {text}"
        elif words[-1:] != [text]:  # a wagon's accident has one cause, of that name
            words.append(text)
    return " → ".join(words)


def _step(study: LoadedStudy, step: Step) -> str:
    typed = study.spec.bowties.get(step.bowtie or "")
    name = part_name(step.name) if step.bowtie and (typed is None or typed.library) else step.name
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


def weather_of(study: LoadedStudy, period: str, weather: str | None) -> str:
    if weather is None:
        return period if len(study.periods) > 1 else say("any weather")
    return f"{period}, {weather}" if len(study.periods) > 1 else weather


def heading_of(found: Explanation) -> str:
    source = found.name
    if found.span:
        start, end = map(kilometres, found.span)
        source = say("{name}, km {start} to {end}", name=found.name, start=start, end=end)
    return (
        source
        if found.receptor is None
        else say("At {receptor}, from {source}", receptor=found.receptor, source=source)
    )


def factor_headers(study: LoadedStudy, name: str, at_receptor: bool) -> list[str]:
    """Those of `factors`, then that of their product."""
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
        *(f"×\N{NO-BREAK SPACE}{one}" for one in headers[1:]),
        f"=\N{NO-BREAK SPACE}{product}",
    ]


def factors(part: BreakdownRow) -> list[float]:
    exposure = [one for one in (part.vehicles_per_year, part.length_km) if one is not None]
    weather = part.period_share * part.weather_probability
    # A typed 0.01 must not come back from a mean as 0.00999...
    return [float(f"{one:.12g}") for one in (*exposure, part.rate, part.path_probability, weather, part.harm)]


def closing_lines(found: Explanation, shown: int) -> Iterator[tuple[str, float]]:
    """What follows the leading parts, so that a table adds up."""
    if others := found.parts[shown:]:
        text = say("The other {count:,d}", count=len(others)) if others[1:] else say("The last one")
        yield text, sum(one.product for one in others)
    if found.has_remainder:
        yield say("Not traced"), found.remainder
    yield say("Total"), found.total


def product_key(found: Explanation) -> str:
    return "expected_deaths_per_year" if found.receptor is None else "individual_risk_per_year"


def record_of(study: LoadedStudy, found: Explanation, part: BreakdownRow) -> dict[str, Any]:
    """A row of `qra explain --json` and of `Results.explain`."""
    way = part.way
    is_route = way.rate_unit != "per_year"
    return {
        "cargo": way.subject.name if is_route else None,
        "equipment": None if is_route else subject_of(way),
        "path": path_of(study, way),
        "outcome": way.effect,
        **part.where._asdict(),
        "period": part.period,
        "weather": part.weather,
        "vehicles_per_year": part.vehicles_per_year,
        "length_km": part.length_km,
        "rate": part.rate,
        "rate_unit": way.rate_unit,
        "path_probability": part.path_probability,
        "period_share": part.period_share,
        "weather_probability": part.weather_probability,
        "mean_deaths" if found.receptor is None else "death_probability": part.harm,
        product_key(found): part.product,
        "share": part.product / found.total if found.total else None,
    }
