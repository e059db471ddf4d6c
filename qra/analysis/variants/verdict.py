"""What a variant changes: expected deaths, the cost of each death avoided, and the base's verdicts."""

from typing import Literal, NamedTuple

from qra.analysis.tunnel_dossiers import Dossier
from qra.analysis.variants.maps import ROUNDING
from qra.analysis.variants.run import VariantRun
from qra.decision.compare import Comparison
from qra.study.population.load import without_data

# Our assumption: 30 times what cutting the example's routes into other segments does to expected deaths.
SWEEP_ERROR = 1e-3


class Shift(NamedTuple):
    """A figure in the base and in the variant."""

    base: float
    variant: float
    difference: float
    ratio: float | None

    @classmethod
    def between(cls, old: float, new: float) -> "Shift":
        """A difference that is only rounding is taken as none."""
        new = old if abs(new - old) <= ROUNDING * old else new
        return cls(old, new, new - old, new / old if old else None)


class SourceVerdict(NamedTuple):
    kind: str  # "route", "installation" or "sum"
    status: Literal["kept", "added", "removed"]
    deaths: Shift | None  # expected per year; None with no population
    is_resolved: bool  # whether their difference is more than a new sweep alone could make
    cost_per_death_avoided: float | None
    alters_map: bool


class CategoryVerdict(NamedTuple):
    deaths: Shift
    cost_per_death_avoided: float | None


class VariantVerdict(NamedTuple):
    changes_results: bool
    without_data: list[str]  # the sources with next to no population data
    sources: dict[str, SourceVerdict]  # and sums
    rises: list[str]  # those of them whose expected deaths rise
    categories: dict[tuple[str, str], CategoryVerdict]  # by tunnel and category, where the base has them too
    # The rest holds only what differs from the base.
    leads: list[tuple[Comparison, bool]]  # with whether the same route led before
    tunnels: dict[str, tuple[bool | None, str | None]]  # whether it is over its threshold; its best category
    mmr: dict[str, str]  # the cell of each site
    lines: list[tuple[str, str, bool]]  # a source, an acceptability line, and whether that is exceeded


def judge_variant(run: VariantRun) -> VariantVerdict:
    before, after = run.before, run.after
    sources = {name: _judge_source(run, name) for name in run.variant.names}
    margins = {(pair.lower, pair.higher): pair.verdict for pair in before.comparisons}
    # With a tunnel, its categories decide, and not the routes.
    leads = [
        (pair, (pair.lower, pair.higher) in margins)
        for pair in after.comparisons
        if margins.get((pair.lower, pair.higher)) != pair.verdict and not after.dossiers
    ]
    cells = {name: site.overall for name, site in before.hazards.items()}
    exceeded = {
        (name, held.line.name)
        for name, found in before.assessments.items()
        for held in found
        if held.is_exceeded
    }
    return VariantVerdict(
        run.alters_anything,
        without_data(after.study.population),
        sources,
        [name for name, source in sources.items() if source.deaths and source.deaths.difference > 0],
        _judge_categories(run),
        leads,
        {name: _tunnel_changes(before.dossiers.get(name), new) for name, new in after.dossiers.items()},
        {name: site.overall for name, site in after.hazards.items() if site.overall != cells.get(name)},
        [
            (name, held.line.name, held.is_exceeded)
            for name in sources
            for held in after.assessments.get(name, [])
            if held.is_exceeded != ((name, held.line.name) in exceeded)
        ],
    )


def _tunnel_changes(old: Dossier | None, new: Dossier) -> tuple[bool | None, str | None]:
    lowest, lowest_before = (side.ranking.lowest if side and side.ranking else None for side in (new, old))
    return (
        None if old and old.exceeds_threshold == new.exceeds_threshold else new.exceeds_threshold,
        None if lowest == lowest_before else lowest,
    )


def _judge_source(run: VariantRun, name: str) -> SourceVerdict:
    base, study = run.before.study, run.after.study
    was, stays = (name in side.sources or name in side.sums for side in (base, study))
    sources = (study if stays else base).sources
    kind = sources[name].kind if name in sources else "sum"
    status: Literal["kept", "added", "removed"] = "kept" if was and stays else "added" if stays else "removed"
    if not (run.before.curves or run.after.curves):
        return SourceVerdict(kind, status, None, True, None, run.alters_map(name))
    deaths = _deaths(run, name)
    swept = sum(_deaths(run, term).base for term in study.sums.get(name, [name]) if term in run.swept)
    is_resolved = not deaths.difference or abs(deaths.difference) > SWEEP_ERROR * swept
    # The goods of a closed route go somewhere else, so its deaths are not all avoided.
    cost = _cost_per_death(run, deaths) if is_resolved and (stays or kind == "installation") else None
    return SourceVerdict(kind, status, deaths, is_resolved, cost, run.alters_map(name))


def _deaths(run: VariantRun, name: str) -> Shift:
    """What is absent from one side kills nobody there."""
    curves = (side.curves.get(name) for side in (run.before, run.after))
    return Shift.between(*(curve.expected_deaths_per_year if curve else 0.0 for curve in curves))


def _judge_categories(run: VariantRun) -> dict[tuple[str, str], CategoryVerdict]:
    old, new = (
        {
            (name, letter): category.total.curve.expected_deaths_per_year
            for name, dossier in side.dossiers.items()
            for letter, category in dossier.categories.items()
        }
        for side in (run.before, run.after)
    )
    found = {}
    for key in new.keys() & old.keys():
        deaths = Shift.between(old[key], new[key])
        is_resolved = not run.swept or abs(deaths.difference) > SWEEP_ERROR * deaths.base
        found[key] = CategoryVerdict(deaths, _cost_per_death(run, deaths) if is_resolved else None)
    return found


def _cost_per_death(run: VariantRun, deaths: Shift) -> float | None:
    cost = run.variant.cost_per_year
    return cost / -deaths.difference if cost is not None and deaths.difference < 0 else None
