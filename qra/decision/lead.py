"""Whether the option with the fewest expected deaths, a route or a tunnel category, may be preferred."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from qra.decision.compare import Margin
from qra.decision.sensitivity import Robustness

# `level`: risk is no ground to choose between the options. `withheld`: the evidence cannot say.
# `none`: there is nothing to compare.
Kind = Literal["preferred", "level", "withheld", "none"]
Standing = Margin | Robustness | Literal["tie"]

SURE_SHARE = 0.945  # our assumption: 95 % of the draws, once rounded
# From the weakest lead to the strongest.
KINDS: dict[Standing, Kind] = {
    "tie": "level",
    "not-significant": "level",
    "fragile": "level",
    "sensitivity-study": "withheld",  # that study was not run
    "likely": "withheld",
    "robust": "preferred",
    "significant": "preferred",
}


class Lead(NamedTuple):
    """A lead is only as strong as it is over the rivals that come closest."""

    best: str
    standing: Standing
    over: list[str]  # those rivals
    kind: Kind


def judge_lead(best: str, margins: Mapping[str, Standing], studied: Mapping[str, Robustness]) -> Lead:
    """`margins` holds every rival, and `studied` those that had a sensitivity study."""
    standings = {
        rival: studied.get(rival, margin) if margin == "sensitivity-study" else margin
        for rival, margin in margins.items()
    }
    weakest = min(standings.values(), key=list(KINDS).index)
    kind = KINDS[weakest]
    # With `sensitivity.run: always`, a margin can be significant and yet not robust.
    if kind == "preferred" and set(studied.values()) - {"robust"}:
        kind = "withheld"
    rivals = studied if weakest in studied.values() else margins
    return Lead(best, weakest, [rival for rival in rivals if standings[rival] == weakest], kind)


def doubt_from_draws(shares: Mapping[str, float]) -> tuple[str, float] | None:
    """The rival that is least often beaten, with that share of the draws, if it is too low to be sure."""
    rival = min(shares, key=shares.__getitem__, default=None)
    return None if rival is None or shares[rival] >= SURE_SHARE else (rival, shares[rival])


def common_kind(kinds: Iterable[Kind]) -> Kind:
    """The kind of several separate choices together. No one name can be preferred for them all."""
    found = set(kinds) - {"none"}
    if not found:
        return "none"
    return "level" if found == {"level"} else "withheld"
