"""A tunnel's own bow-tie: fires of ordinary lorries, with its ventilation as a barrier."""

from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.frequency.bowtie.compiled_bowtie import Case
from qra.frequency.bowtie.exposure import HOURS_PER_YEAR, Setting
from qra.frequency.bowtie.quantify import formula_probabilities
from qra.io.document import InputLocation, shipped
from qra.library.cargoes import shipped_numbers
from qra.library.defaults import Defaults
from qra.schema.bowties import BowtieSection
from qra.schema.tunnels import TunnelSection
from qra.schema.validation import forbid
from qra.study.bowties.cases import Cases, one_place
from qra.study.bowties.load import compile_bowtie
from qra.study.routes.road_users import RoadUsers


class Fire(NamedTuple):
    peak_mw: float
    has_fans: bool
    frequency_per_year: Floats  # in each period


class LorryFires(NamedTuple):
    fires: dict[str, Fire]
    fans_fail: Floats  # the probability in each period, for any accident


def read_lorry_fires(
    origin: InputLocation,
    section: TunnelSection,
    length_m: float,
    users: RoadUsers,
    cases: Cases,
    defaults: Defaults,
) -> LorryFires:
    peaks, peaks_mw = shipped("bowties.yaml").data["tunnel"]["peaks_mw"], section.lorry_fires_mw
    if peaks_mw is None:
        peaks_mw = peaks["values"]
        defaults.note("lorry_fires_mw", peaks_mw, Message(peaks["source"]), peaks["status"])
    elif peaks_mw[0] >= peaks_mw[1]:
        raise (origin / "lorry_fires_mw").error("give the small fire first, then a larger one.")
    sizes_mw = dict(zip(("small", "large"), peaks_mw, strict=True))
    # Each outcome of the shipped bow-tie, with its peak and whether the fans work.
    outcomes = {size: (peak_mw, True) for size, peak_mw in sizes_mw.items()}
    outcomes |= {f"{size}, no fans": (peak_mw, False) for size, peak_mw in sizes_mw.items()}  # not translated
    labels: dict[str, str] = {
        key: Message("{peak:g} MW", peak=mw) if has_fans else Message("{peak:g} MW, no fans", peak=mw)
        for key, (mw, has_fans) in outcomes.items()
    }
    case = _add_case(origin, section, labels, length_m, users, cases)
    for row in shipped_numbers(case.compiled.bowtie):
        defaults.note(*row)
    fans_fail, scenarios = np.zeros(len(cases.period_shares)), case.compiled.scenarios
    if "ventilation" in scenarios.failures:
        fans_fail += formula_probabilities(scenarios, [scenarios.failures["ventilation"]], case.numbers)[0, 0]
    elif section.ventilation.kind != "natural":
        raise (origin / "changes").error(
            "the barrier `ventilation` is no longer in this bow-tie, so the fans would never fail. Lead "
            "each fire to `{transfer: small fire}` or `{transfer: large fire}`."
        )
    found = {name: per_km[0] * case.weights[0] for name, per_km in case.frequencies().items()}
    if (total := np.sum(list(found.values()))) > 1:
        origin.warn(
            "this has {total:.3g} severe lorry fires a year. Check the traffic, and the rate of fires.",
            total=total,
        )
    fires = {label: Fire(*outcomes[key], found[label]) for key, label in labels.items() if label in found}
    if not fires:
        raise (origin / "changes").error(
            "no branch leads to a fire any more. Lead one to `{transfer: large fire}`."
        )
    return LorryFires(fires, fans_fail)


def tunnel_layers(has_fans: bool) -> list[tuple[InputLocation, BowtieSection]]:
    """The parts of the shipped bow-tie, which a tunnel's `changes` are laid over."""
    library, parts = shipped("bowties.yaml"), ["tunnel", "tunnel-with-fans"] if has_fans else ["tunnel"]
    return [
        (InputLocation(library, (part, "bowtie")), BowtieSection.model_validate(library.data[part]["bowtie"]))
        for part in parts
    ]


def _add_case(
    origin: InputLocation,
    section: TunnelSection,
    labels: dict[str, str],
    length_m: float,
    users: RoadUsers,
    cases: Cases,
) -> Case:
    name, fans = str(origin.key[-1]), section.ventilation
    under = tunnel_layers(fans.kind != "natural")
    under.append((origin, BowtieSection.model_construct(effects=labels)))  # validation drops messages
    changes = section.changes or BowtieSection()
    reason = Message("lorry fires, which follow `road_users`")
    forbid(origin.document, (*origin.key, "changes"), changes, ["exposure"], reason)
    if fans.barrier is not None and "ventilation" in changes.barriers:
        raise (origin / "ventilation" / "barrier").error("`changes` gives this barrier too. Keep only one.")
    if fans.barrier is not None and fans.kind != "natural":
        place = _AsBarriers(origin.document, (*origin.key, "ventilation", "barrier"))
        under.append((place, BowtieSection(barriers={"ventilation": fans.barrier})))
    title = Message("lorry fires in {tunnel}", tunnel=name)
    compiled = compile_bowtie(title, origin / "changes", changes, list(labels.values()), under)
    cases.compiled_bowties[compiled.bowtie.name] = compiled
    lorries = users.vehicles_per_hour.sum(0) * users.lorry_share * cases.period_shares * HOURS_PER_YEAR
    setting = Setting(
        cases.places(Message("the tunnel '{name}'", name=name), one_place(name, {})),
        use_shares=lorries / lorries.sum() if lorries.any() else cases.period_shares,
        along={"vehicle_km_per_year": np.full((1, 1), lorries.sum())},
    )
    detail = Message("all lorries in {tunnel}", tunnel=name)
    return cases.add(compiled, setting, np.array([length_m / 1000]), section.route, detail)


class _AsBarriers(InputLocation):
    """The key `ventilation.barrier`, where a bow-tie would have `barriers.ventilation`."""

    def __truediv__(self, part: str | int) -> InputLocation:
        return self if part == "barriers" else InputLocation(self.document, self.key)
