"""The report's chapter on where the risk comes from."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from qra.analysis.pll_distribution import RiskContributions, RiskProfile
from qra.core.language import format_number, say
from qra.report.plots.gallery import Embed
from qra.report.plots.maps.pll import plot_pll
from qra.report.plots.risk_profile import plot_profiles
from qra.report.text.library_names import effect_name
from qra.report.text.numbers import and_list, clauses, kilometres, labelled, number
from qra.report.text.table import Table
from qra.study.load import LoadedStudy

MIN_REPORTED_RESIDUE = 0.02
MAX_LAYERS = 4
ROWS_OF_STRETCHES, MIN_EACH = 20, 2  # with many routes, each shows fewer


def contributions_chapter(
    study: LoadedStudy,
    contributions: Mapping[str, RiskContributions],
    embed: Embed,
    left_out: Collection[str] = (),
    note: str = "",
) -> dict[str, Any] | None:
    """What contributions.html.jinja takes. Its figures leave out `left_out`, and carry the `note`."""
    if not contributions:
        return None
    profiles = {name: source.profile for name, source in contributions.items() if source.profile}
    shown = {name: source for name, source in contributions.items() if name not in left_out}
    has_stretches = any(profile.stretches for profile in profiles.values())
    has_pll = any(source.mapped_deaths_per_year for source in contributions.values())
    return {
        "sentences": [statement(name, source) for name, source in contributions.items()],
        "profiles": embed("profiles", partial(plot_profiles, study, shown, note)) if has_stretches else None,
        "stretches": _stretches(profiles) if has_stretches else None,
        "map": embed("bearers", partial(plot_pll, study, shown, note)) if has_pll else None,
        "pll": _pll_table(contributions) if has_pll else None,
        "counts_users": bool(study.roads),
        "has_sites": bool(study.sites),
    }


def statement(name: str, found: RiskContributions) -> str:
    """How concentrated one source's risk is."""
    parts, profile, half = [], found.profile, found.people_for_half
    if profile and profile.length_share_for_half:
        parts.append(
            say(
                "half of the expected deaths come from {share} of the length",
                share=_percent(profile.length_share_for_half),
            )
        )
    has_users = bool(profile and profile.users is not None and profile.users.any())
    if half is not None:
        counts = {"few": _people(half), "everyone": _people(float(found.everyone.part_people.sum()))}
        parts.append(
            say("half of the residents' risk falls on {few} of the {everyone} people at risk", **counts)
            if has_users
            else say("half of the risk falls on {few} of the {everyone} people at risk", **counts)
        )
    elif has_users and not found.swept_deaths_per_year:
        parts.append(say("only road users die"))
    if not parts and not found.swept_deaths_per_year:
        return labelled(name, say("no deaths are expected."))
    sentences = [f"{clauses(parts)}."] if parts else []
    if abs(found.residue or 0) > MIN_REPORTED_RESIDUE or (half is not None and found.residue is None):
        sentences.append(
            say(
                "Its map adds up to {mapped} deaths a year, and its F-N calculation to {swept}: read "
                "the map as approximate, and check the total with --convergence.",
                mapped=number(found.mapped_deaths_per_year),
                swept=number(found.swept_deaths_per_year),
            )
        )
    return labelled(name, " ".join(sentences)).rstrip()


def _percent(share: float) -> str:
    return format_number(share, ".0%" if share >= 0.095 else ".1%") if share >= 0.001 else say("under 0.1%")


def _people(count: float) -> str:
    """A count to two digits, which is as much as the map can tell."""
    return number(float(f"{count:.2g}"))


def _stretches(profiles: Mapping[str, RiskProfile]) -> Table:
    most, rows = max(MIN_EACH, ROWS_OF_STRETCHES // len(profiles)), []
    counts_users = any(profile.users is not None for profile in profiles.values())
    for name, profile in profiles.items():
        for rank, stretch in enumerate(profile.stretches[:most], 1):
            users = stretch.users_expected_deaths_per_year / stretch.expected_deaths_per_year
            places = [*stretch.streets, *(f"{tunnel} ({say('tunnel')})" for tunnel in stretch.tunnels)]
            row = [name if rank == 1 else "", and_list(places) or "–"]
            row += [
                f"{effect_name(stretch.outcome)} ({format_number(stretch.outcome_share, '.0%')})",
                str(rank),
            ]
            row.append(
                say("{low} to {high}", low=kilometres(stretch.start_m), high=kilometres(stretch.end_m))
            )
            row += [number(stretch.expected_deaths_per_year), _percent(stretch.share)]
            if counts_users:
                row.append("–" if profile.users is None else format_number(users, ".0%"))
            rows.append(row)
    headers = [say("Route"), say("Where"), say("Leading outcome"), say("Rank"), say("Chainage, km")]
    headers += [say("Expected deaths per year"), say("Share of the route's")]
    if counts_users:
        headers.append(say("Road users"))
    note = say(
        "A stretch is at most 500 m long, overlaps no other, and counts everyone whom the study counts. The "
        "worst kilometre is another measure: it is 1 km long, and counts residents only."
    )
    if any(len(profile.stretches) > most for profile in profiles.values()):
        note += " " + say("The first {count} of each route are shown; all are in summary.json.", count=most)
    return Table("", headers, range(3, len(headers)), rows, note)


def _pll_table(contributions: Mapping[str, RiskContributions]) -> Table:
    rows = []
    for name, found in contributions.items():
        total, half = found.mapped_deaths_per_year, found.people_for_half
        deaths = {layer: float(pll.expected_deaths_per_year.sum()) for layer, pll in found.pll_maps.items()}
        layers = sorted(filter(deaths.__getitem__, deaths), key=lambda layer: -deaths[layer])
        shares = [f"{layer} ({_percent(deaths[layer] / total)})" for layer in layers[:MAX_LAYERS]]
        if others := layers[MAX_LAYERS:]:
            rest = _percent(sum(map(deaths.__getitem__, others)) / total)
            shares.append(f"{say('{count} more', count=len(others))} ({rest})")
        rows.append(
            [
                name,
                clauses(shares) or "–",
                _people(float(found.everyone.part_people.sum())),
                "–" if half is None else _people(half),
                number(total),
                "–" if found.residue is None else format_number(found.residue, "+z.1%"),
            ]
        )
    headers = [say("From"), say("Shares by layer"), say("People at risk"), say("People who bear half")]
    headers += [say("Expected deaths per year, on the map"), say("Residue")]
    note = say(
        "People are counted at full presence, once in each layer that holds them. The map is "
        "computed apart from the F-N curves and is not scaled to them: the residue is how far "
        "its sum is from their expected deaths of residents."
    )
    if sides_m := [side_m for source in contributions.values() for side_m in source.squares_m.values()]:
        note += " " + say("People are shown in squares of up to {side} m.", side=number(max(sides_m)))
    return Table("", headers, range(2, len(headers)), rows, note)
