"""The depot library, as `qra library` shows it."""

from typing import Any

from qra.core.messages import Message
from qra.frequency.bowtie.exposure import UNIT_WORDS
from qra.library import depots
from qra.study.bowties.depot_bowties import USUAL_SOURCE, generic_bowties

Table = dict[str, Any]


def depot_names() -> list[str]:
    data = depots.depot_data()
    return [*generic_bowties(), *data["events"], "ignition", *data["ignition"]]


def depot_tables() -> list[Table]:
    data = depots.depot_data()
    bowties = [
        {"library": name, "title": one["title"], "effects": _effects(one)}
        for name, one in generic_bowties().items()
    ]
    sources = [{"source": key, "title": title} for key, title in data["sources"].items()]
    return [
        {"title": "Generic bow-ties", "rows": bowties},
        {"title": Message("Sources, as read in the {guide}", guide=data["guide"]), "rows": sources},
        *_of_events(list(data["events"])),
        {"title": "Rows of annex B that are left out", "rows": data["left_out"]},
        _ignition(list(data["ignition"])),
    ]


def depot_entry(name: str) -> list[Table]:
    """`name` is one of `depot_names`."""
    data = depots.depot_data()
    if name in data["events"]:
        return _of_events([name])
    if name not in generic_bowties():
        return [_ignition([name] if name in data["ignition"] else list(data["ignition"]))]
    entry = generic_bowties()[name]
    rows = [
        {
            "central_event": central,
            "event": one["event"],
            "effect": one.get("effect") or Message("{ignites}, if it ignites", ignites=one["ignites"]),
            "split_among_causes": "yes" if one.get("split") else "no",
        }
        for central, one in entry["central_events"].items()
    ]
    domino = (
        "loss by domino",
        "none: the cause `domino`",
        Message("{domino}, if it ignites", domino=entry["domino"]),
        "no",
    )
    return [
        {
            "title": Message(
                "{title}, from {usual_source} unless `source` says otherwise",
                title=entry["title"],
                usual_source=USUAL_SOURCE,
            ),
            "rows": [*rows, dict(zip(rows[0], domino, strict=True))],
        },
        *_of_events([one["event"] for one in rows], entry.get("roof")),
        _ignition([entry["ignition"], "ignition by a hot cause"]),
    ]


def _effects(entry: Any) -> list[str]:
    ends = (one.get("effect") or one["ignites"] for one in entry["central_events"].values())
    return list(dict.fromkeys([*ends, entry["domino"]]))


def _of_events(events: list[str], roof: str | None = None) -> list[Table]:
    rates = [
        {
            "event": one.title,
            "from": one.source,
            "value": one.value,
            "unit": UNIT_WORDS[one.unit],
            "source": one.citation,
            "status": one.status,
        }
        for event in events
        for one in depots.rates_of(event)
        if roof is None or one.variant in (None, roof)
    ]
    alike: dict[tuple[Any, ...], list[str]] = {}
    for event in events:
        alike.setdefault(tuple(depots.shares_of(event).items()), []).append(event)
    tables = [{"title": "Losses of containment (classes at their prudent end)", "rows": rates}]
    for shares, names in alike.items():
        rows = [
            {
                "cause": cause,
                "share_percent": " to ".join(dict.fromkeys(f"{end:g}" for end in one.percent or ()))
                or "unknown",
                "shared_among": one.among,
                "uncertainty": (one.uncertainty or "–") + " (derived by us)" * one.uncertainty_is_ours,
                "source": one.source,
                "status": "primary",
            }
            for cause, one in shares
        ]
        tables += (
            [{"title": Message("Causes of {names}", names=", ".join(names)), "rows": rows}] if rows else []
        )
    return tables


def _ignition(names: list[str]) -> Table:
    records = [(name, product, depots.ignition_of(name, product)) for name in names for product in "BC"]
    rows = [
        {
            "condition": name,
            "product": product,
            "value": one.value,
            "source": one.source,
            "status": one.status,
        }
        for name, product, one in records
    ]
    return {"title": "Probability of ignition", "rows": rows}
