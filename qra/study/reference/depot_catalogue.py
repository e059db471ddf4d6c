"""The depot library, as `qra library` shows it."""

from typing import Any

from qra.core.messages import Message, Term, join
from qra.frequency.bowtie.exposure import UNIT_WORDS
from qra.frequency.bowtie.model import Share
from qra.library import depots
from qra.study.bowties.depot_bowties import DOMINO_LOSS, HOT_IGNITION, USUAL_SOURCE, generic_bowties

Table = dict[str, Any]


def depot_names() -> list[str]:
    data = depots.depot_data()
    return [*generic_bowties(), *data["events"], "ignition", *data["ignition"]]


def depot_tables() -> list[Table]:
    data = depots.depot_data()
    bowties = [
        {"library": name, "title": Message(entry["title"]), "effects": _effects(entry)}
        for name, entry in generic_bowties().items()
    ]
    sources = [{"source": key, "title": Message(title)} for key, title in data["sources"].items()]
    left_out = [row | {"why": Message(row["why"])} for row in data["left_out"]]
    return [
        {"title": Message("Generic bow-ties"), "rows": bowties},
        {"title": Message("Sources, as read in the {guide}", guide=depots.guide_title()), "rows": sources},
        *_event_tables(list(data["events"])),
        {"title": Message("Rows of annex B that are left out"), "rows": left_out},
        _ignition(list(data["ignition"])),
    ]


def depot_entry(name: str) -> list[Table]:
    """The tables of one of `depot_names`."""
    data = depots.depot_data()
    if name in data["events"]:
        return _event_tables([name])
    if name not in generic_bowties():
        return [_ignition([name] if name in data["ignition"] else list(data["ignition"]))]
    entry = generic_bowties()[name]
    rows = [
        {
            "central_event": central,
            "event": event["event"],
            "effect": event.get("effect") or _if_ignited(event["ignites"]),
            "split_among_causes": Term("yes" if event.get("split") else "no"),
        }
        for central, event in entry["central_events"].items()
    ]
    domino = (DOMINO_LOSS, Message("none: the cause `domino`"), _if_ignited(entry["domino"]), Term("no"))
    title = Message(
        "{title}, from {source} unless `source` says otherwise",
        title=Message(entry["title"]),
        source=USUAL_SOURCE,
    )
    return [
        {"title": title, "rows": [*rows, dict(zip(rows[0], domino, strict=True))]},
        *_event_tables([row["event"] for row in rows], entry.get("roof")),
        _ignition([entry["ignition"], HOT_IGNITION]),
    ]


def _if_ignited(effect: str) -> Message:
    return Message("{effect}, if it ignites", effect=effect)


def _effects(entry: Any) -> list[str]:
    ends = (event.get("effect") or event["ignites"] for event in entry["central_events"].values())
    return list(dict.fromkeys([*ends, entry["domino"]]))


def _event_tables(events: list[str], roof: str | None = None) -> list[Table]:
    rates = [
        {
            "event": rate.title,
            "from": rate.source,
            "value": rate.value,
            "unit": UNIT_WORDS[rate.unit],
            "source": rate.citation,
            "status": rate.status,
        }
        for event in events
        for rate in depots.event_rates(event)
        if roof is None or rate.variant in (None, roof)
    ]
    alike: dict[tuple[Any, ...], list[str]] = {}
    for event in events:
        alike.setdefault(tuple(depots.cause_shares(event).items()), []).append(event)
    tables = [{"title": Message("Losses of containment (classes at their prudent end)"), "rows": rates}]
    for shares, names in alike.items():
        if shares:
            title = Message("Causes of {names}", names=join(", ", map(depots.part_name, names)))
            tables.append({"title": title, "rows": [_cause_row(*item) for item in shares]})
    return tables


def _cause_row(cause: str, share: Share) -> dict[str, Any]:
    ends = dict.fromkeys(Message("{number:g}", number=end) for end in share.percent or ())
    uncertainty = share.uncertainty or "–"
    if share.uncertainty_is_ours:
        uncertainty = Message("{uncertainty} (derived by us)", uncertainty=uncertainty)
    return {
        "cause": cause,
        "share_percent": join(Message(" to "), ends) or Message("unknown"),
        "shared_among": share.among,
        "uncertainty": uncertainty,
        "source": share.source,
        "status": Term("primary"),
    }


def _ignition(names: list[str]) -> Table:
    records = {
        (name, product): depots.ignition_probability(name, product) for name in names for product in "BC"
    }
    rows = [
        {
            "condition": name,
            "product": product,
            "value": row.value,
            "source": row.source,
            "status": row.status,
        }
        for (name, product), row in records.items()
    ]
    return {"title": Message("Probability of ignition"), "rows": rows}
