"""What a run concludes. Every choice is made here, once, and the reports only put it into words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from qra.analysis.confidence.convergence import Convergence
from qra.analysis.confidence.sensitivity import Sensitivity
from qra.analysis.confidence.uncertainty import Uncertainty
from qra.analysis.evaluation import Evaluation
from qra.analysis.tunnel_dossiers import Dossier
from qra.analysis.variants.run import VariantRun
from qra.analysis.variants.verdict import VariantVerdict, judge_variant
from qra.decision.compare import Comparison, first_above
from qra.decision.criteria import FNCriterion
from qra.decision.lead import Kind, Lead, Standing, common_kind, doubt_from_draws, judge_lead
from qra.site.hazard_study import HazardStudy
from qra.site.scales import MAX_IN_RANK_2
from qra.study.load import LoadedStudy
from qra.study.population.load import MIN_REPORTED_SHARE, without_data

# What the conclusion is about. The first of these that applies is taken.
Finding = Literal["no-population", "no-data", "tunnels", "nobody-killed", "no-rival", "routes"]
# What can keep a clear lead from being preferred.
Objection = Literal["data-gap", "broken-line", "undescribed-tunnel", "not-like-for-like", "not-converged"]


class Rival(NamedTuple):
    comparison: Comparison  # with the best route, which is its `lower`
    safer_from_deaths: float | None  # where its F-N curve first passes under that of the best route


class RouteVerdict(NamedTuple):
    kind: Kind
    lead: Lead
    rivals: list[Rival]  # the closest first
    has_lowest_curve: bool
    studies: list[Sensitivity]  # of this lead
    doubt: tuple[str, float] | None  # a rival that is beaten in too few of the draws, and their share


class TunnelVerdict(NamedTuple):
    kind: Kind
    preferred: str | None  # of categories with the same risk, the least strict
    finding: Literal["under-threshold", "no-alternative", "all-alike", "lead"]
    lead: Lead | None  # with the finding `lead`
    studies: list[Sensitivity]


class SiteVerdict(NamedTuple):
    cell: str | None  # of the whole site on the MMR grid; None if no effect passes its boundary
    must_be_reduced: bool  # whether that is in the NO zone
    to_reduce: dict[str, list[str]]  # the accidents in each cell that is not acceptable
    has_too_many_in_rank_2: bool
    uncounted_dominoes: list[str]  # the equipment that they strike
    data_gap: float | None  # the share of the ground within reach with no population data, if it matters


class CriterionVerdict(NamedTuple):
    line: FNCriterion
    exceeded_by: dict[str, float]  # the factor of each source, the highest first
    met_by: list[str]


class Gaps(NamedTuple):
    """What the figures leave out."""

    without_data: list[str]  # the sources with next to no population data
    largest_share: float | None  # of an effect band with no population data, if it matters
    undescribed_tunnels: list[str]  # the routes that have one


@dataclass(frozen=True, eq=False)
class Verdict:
    """`kind` and `preferred` answer one question: which route, or with a tunnel which category, to choose."""

    kind: Kind
    preferred: str | None
    finding: Finding
    routes: RouteVerdict | None  # with the finding `routes`
    safest_route: str | None  # by expected deaths alone
    tunnels: dict[str, TunnelVerdict]
    sites: dict[str, SiteVerdict]
    criteria: list[CriterionVerdict]
    variants: dict[str, VariantVerdict]
    gaps: Gaps
    objections: list[Objection]


def decide(
    base: Evaluation,
    sensitivity: Sequence[Sensitivity],
    uncertainty: Uncertainty | None,
    variants: Mapping[str, VariantRun],
    convergence: Convergence | None,
) -> Verdict:
    study, gaps = base.study, _find_gaps(base.study)
    expected = {name: result.risk.total.expected_deaths_per_year for name, result in base.societal.items()}
    safest = min(study.routes, key=expected.__getitem__, default=None) if expected else None
    tunnels = {name: _judge_tunnel(dossier, sensitivity) for name, dossier in base.dossiers.items()}
    objections: list[Objection] = []
    for name, tunnel in tunnels.items():
        if tunnel.kind == "preferred" and (
            found := _tunnel_objections(study, base.dossiers[name], convergence)
        ):
            tunnels[name] = tunnel._replace(kind="withheld", preferred=None)
            objections += found
    has_rivals, routes, preferred = len(study.routes) > 1, None, None
    finding: Finding
    kind: Kind
    if not base.societal:
        finding, kind = "no-population", "withheld" if has_rivals else "none"
    elif gaps.without_data:
        finding, kind = "no-data", "withheld"
        tunnels = {name: tunnel._replace(kind=kind, preferred=None) for name, tunnel in tunnels.items()}
    elif tunnels:
        finding, kind = "tunnels", common_kind(tunnel.kind for tunnel in tunnels.values())
        if kind == "none" and has_rivals:  # beside a tunnel, the conclusion does not rank routes
            kind = "withheld"
        elif len(tunnels) == 1:
            (tunnel,) = tunnels.values()
            kind, preferred = tunnel.kind, tunnel.preferred
    elif not any(expected.values()):
        finding, kind = "nobody-killed", "level" if has_rivals else "none"
    elif safest is None or not has_rivals:
        finding, kind = "no-rival", "none"
    else:
        routes = _judge_routes(base, safest, sensitivity, uncertainty)
        if routes.kind == "preferred":
            pairs = [rival.comparison for rival in routes.rivals]
            objections = _find_objections(study, [safest], pairs, convergence)
            if any(_counts_less(study, safest, pair.higher) for pair in pairs):
                objections.append("not-like-for-like")
        finding, kind = "routes", "withheld" if objections else routes.kind
        preferred = safest if kind == "preferred" else None
    return Verdict(
        kind,
        preferred,
        finding,
        routes,
        safest,
        tunnels,
        {name: _judge_site(hazards, study) for name, hazards in base.hazards.items()},
        [_judge_criterion(base, line) for line in study.lines],
        {name: judge_variant(variant) for name, variant in variants.items()},
        gaps,
        objections,
    )


def _find_objections(
    study: LoadedStudy, routes: Sequence[str], pairs: Sequence[Comparison], convergence: Convergence | None
) -> list[Objection]:
    """Return what could undo the lead of an option that takes these routes, over the rivals of `pairs`."""
    lines = [line for name in routes if (line := study.sources[name].centreline)]
    left_out: dict[Objection, list[float]] = {
        "data-gap": [layer.band_outside_data.get(name, 0) for layer in study.population for name in routes],
        "broken-line": [line.gaps_m.sum() / (line.gaps_m.sum() + line.length_m) for line in lines],
    }
    objections = [
        objection
        for objection, shares in left_out.items()
        if (share := _gap_that_matters(shares)) and not all(pair.holds_without(share) for pair in pairs)
    ]
    if any(study.routes[name].undescribed_tunnels for name in routes):
        objections.append("undescribed-tunnel")
    if convergence and not convergence.verdicts_hold:
        objections.append("not-converged")
    return objections


def _tunnel_objections(
    study: LoadedStudy, dossier: Dossier, convergence: Convergence | None
) -> list[Objection]:
    assert dossier.options and dossier.ranking, "a category is preferred only among ranked ones"
    best = dossier.same_as(dossier.ranking.lowest)
    pairs = [pair for rival, pair in dossier.ranking.against_lowest.items() if rival not in best]
    return _find_objections(
        study, [dossier.tunnel.section.route, dossier.options.alternative], pairs, convergence
    )


def _counts_less(study: LoadedStudy, route: str, rival: str) -> bool:
    """Tell whether a route leaves out cargoes or road users that its rival counts."""
    own, other = study.spec.routes[route], study.spec.routes[rival]
    lacks_cargo = own.vehicles_per_year and {*(other.vehicles_per_year or ())} - {*own.vehicles_per_year}
    lacks_users = other.road_users and not own.road_users and study.routes[route].mode in (None, "road")
    return bool(lacks_cargo or lacks_users)


def _judge_routes(
    base: Evaluation, best: str, sensitivity: Sequence[Sensitivity], uncertainty: Uncertainty | None
) -> RouteVerdict:
    pairs = [pair for pair in base.comparisons if pair.lower == best]
    pairs.sort(key=lambda pair: base.curves[pair.higher].expected_deaths_per_year)
    studies = [study for study in sensitivity if study.pair.tunnel is None and study.pair.lower == best]
    lead = judge_lead(
        best,
        {pair.higher: "tie" if pair.is_tie else pair.verdict for pair in pairs},
        {study.pair.higher: study.verdict for study in studies},
    )
    doubt = None
    if uncertainty and lead.standing not in ("tie", "not-significant"):
        doubt = doubt_from_draws(uncertainty.shares_safer(best))
    return RouteVerdict(
        "withheld" if doubt and lead.kind == "preferred" else lead.kind,
        lead,
        [Rival(pair, first_above(base.curves[best], base.curves[pair.higher])) for pair in pairs],
        all(pair.dominates for pair in pairs),
        studies,
        doubt,
    )


def _judge_tunnel(dossier: Dossier, sensitivity: Sequence[Sensitivity]) -> TunnelVerdict:
    ranking = dossier.ranking
    studies = [study for study in sensitivity if study.pair.tunnel == dossier.tunnel.name]
    if not dossier.exceeds_threshold:
        return TunnelVerdict("level" if ranking else "none", None, "under-threshold", None, studies)
    if ranking is None:
        return TunnelVerdict("withheld", None, "no-alternative", None, studies)
    if len(dossier.alike) == 1:
        return TunnelVerdict("level", None, "all-alike", None, studies)
    best = dossier.same_as(ranking.lowest)
    margins: dict[str, Standing] = {
        name: pair.verdict for name, pair in ranking.against_lowest.items() if name not in best
    }
    # One study stands for all the categories that are alike.
    studied = {name: study.verdict for study in studies for name in dossier.same_as(study.pair.higher)}
    lead = judge_lead(ranking.lowest, margins, studied)
    return TunnelVerdict(lead.kind, lead.best if lead.kind == "preferred" else None, "lead", lead, studies)


def _judge_site(hazards: HazardStudy, study: LoadedStudy) -> SiteVerdict:
    site, cells = hazards.plan.site, dict[str, list[str]]()
    for accident in hazards.accidents:
        cells.setdefault(accident.worst.mmr, []).append(accident.phenomenon.name)
    return SiteVerdict(
        hazards.overall if cells else None,
        hazards.overall.startswith("no"),
        {cell: names for cell, names in cells.items() if cell != "acceptable"},
        len(cells.get("mmr-2", ())) > MAX_IN_RANK_2,
        [item.name for item in site.equipment if hazards.plan.struck[item.name].unstated_per_year],
        _gap_that_matters([layer.band_outside_data.get(site.name, 0) for layer in study.population]),
    )


def _judge_criterion(base: Evaluation, line: FNCriterion) -> CriterionVerdict:
    held = {name: each for name, found in base.assessments.items() for each in found if each.line is line}
    above = {name: assessment.highest_ratio for name, assessment in held.items() if assessment.is_exceeded}
    highest_first = dict(sorted(above.items(), key=lambda item: -item[1]))
    return CriterionVerdict(line, highest_first, [name for name in held if name not in above])


def _find_gaps(study: LoadedStudy) -> Gaps:
    return Gaps(
        without_data(study.population),
        _gap_that_matters(
            [share for layer in study.population for share in layer.band_outside_data.values()]
        ),
        [name for name, route in study.routes.items() if route.undescribed_tunnels],
    )


def _gap_that_matters(shares: Sequence[float]) -> float | None:
    largest = max(shares, default=0)
    return largest if largest >= MIN_REPORTED_SHARE else None
