"""From the sections of a bow-tie to its events and barriers."""

from typing import Any, Literal, cast

from qra.core.errors import suggestion
from qra.core.messages import Message, Term, listing
from qra.frequency.bowtie.barriers import CRITERIA, REINFORCEMENTS
from qra.frequency.bowtie.exposure import EXPOSURE_OF, YEARLY_UNITS
from qra.frequency.bowtie.model import Barrier, Cause, Combination, CommonCause, Condition, Event, Kind, Link
from qra.frequency.logic.formula import parts, substitute
from qra.io.document import InputLocation
from qra.schema.bowties import (
    BarrierSection,
    CauseSection,
    CentralEventSection,
    CommonCauseSection,
    ConditionSection,
    Documented,
    EventSection,
    GateSection,
    LinkSection,
)
from qra.schema.validation import exactly_one, forbid, require
from qra.study.bowties import values
from qra.study.bowties.depot_bowties import take_probability, take_rate
from qra.study.bowties.files import is_shipped

GATE_FORMS = ("any", "all", "at_least", "when_works")
RATINGS = {
    "failure_probability": values.PROBABILITY,
    "confidence_level": values.CONFIDENCE_LEVEL,
    "reduction_factor": values.REDUCTION_FACTOR,
}


def _part(origin: InputLocation, section: Documented) -> dict[str, Any]:
    barriers = {"barriers": section.barriers or ()} if isinstance(section, EventSection) else {}
    source = Message(section.source) if section.source and is_shipped(origin) else section.source
    return {"origin": origin, "source": source, "status": section.status} | barriers


def read_cause(origin: InputLocation, section: CauseSection) -> Cause:
    if taken := take_rate(origin, section):
        section = section.model_copy(update=taken.typed)
    if section.left_out is not None:
        _require_reason(
            origin / "left_out", section.left_out, Message("this takes the cause out of every sum")
        )
        if all(getattr(section, unit) is None for unit in EXPOSURE_OF):
            section = section.model_copy(update={"per_year": 0.0})
    with origin.located():
        unit = exactly_one(section, *EXPOSURE_OF)
    if unit not in YEARLY_UNITS:
        reason = Message("a rate `{unit}`", unit=unit)
        forbid(origin.document, origin.key, section, ["reference_hours_per_year"], reason)
    rates = values.RateReader(unit)
    # More than one event for each accident or vehicle-km can only be a slip.
    allowed = values.PROBABILITY if unit in ("per_accident", "per_vehicle_km") else values.AMOUNT
    if taken and taken.classes:
        rates.stated_as.append(Message("class {name}", name=taken.classes[0]))
    return Cause(
        unit=unit,
        rate=values.read_value(origin / unit, getattr(section, unit), allowed, rates),
        exposure=values.read_exposure(origin, section),
        reference_hours_per_year=section.reference_hours_per_year,
        duration_h=values.read_optional(origin / "duration_h", section.duration_h, values.DURATION),
        stated_as=rates.stated_as,
        left_out=section.left_out,
        shipped=taken.records if taken else (),
        **_part(origin, section),
    )


def read_condition(origin: InputLocation, section: ConditionSection, imported: dict[str, float]) -> Condition:
    """`imported` holds the basic events of the Open-PSA trees read so far: one name is one event."""
    if taken := take_probability(origin, section):
        section = section.model_copy(update=taken.typed)
    with origin.located():
        exactly_one(section, "probability", "open_psa")
    if section.probability is not None:
        probability = values.read_value(origin / "probability", section.probability, values.PROBABILITY)
        shipped = taken.records if taken else ()
        return Condition(probability=probability, shipped=shipped, **_part(origin, section))
    from qra.frequency.openpsa.reading import read_model

    assert section.open_psa is not None
    here, gate = origin / "open_psa", section.open_psa.gate
    with here.located():
        paths = [origin.document.path_to(text) for text in section.open_psa.files]
        model = read_model(paths, section.open_psa.mission_time_h)
    for warning in model.warnings:
        here.warn(warning)
    if gate is None and len(model.top_gates) != 1:
        raise here.error(
            "this model has no single top gate. Name one with `gate`: {names}.",
            names=listing(model.top_gates),
        )
    if gate is not None and gate not in model.gates:
        raise (here / "gate").error(
            "the model has no gate '{gate}'. {cure}", gate=gate, cure=suggestion(gate, model.gates)
        )
    tree = model.gates[gate or model.top_gates[0]]
    renamed = {name: f"\0event {name}" for name in parts([tree]) if isinstance(name, str)}
    for name, variable in renamed.items():
        if imported.setdefault(variable, model.probabilities[name]) != model.probabilities[name]:
            raise here.error(
                "the basic event '{name}' has another probability in an earlier condition, and one name is "
                "one event. Rename it in one model, or use one mission time.",
                name=name,
            )
    return Condition(
        tree=substitute([tree], renamed)[0],
        tree_probabilities={variable: imported[variable] for variable in renamed.values()},
        **_part(origin, section),
    )


def read_gate(origin: InputLocation, section: GateSection) -> Combination:
    with origin.located():
        form = cast(Literal["any", "all", "at_least", "when_works"], exactly_one(section, *GATE_FORMS))
    if form == "at_least":
        require(origin.document, origin.key, section, ["of"], "`at_least`")
    else:
        forbid(origin.document, origin.key, section, ["of"], f"`{form}`")
    inputs = section.any or section.all or section.of or [str(section.when_works)]
    least = len(inputs) if form == "all" else section.at_least or 1
    if least > len(inputs):
        raise (origin / "at_least").error(
            "there are only {count} inputs. Give that many at most.", count=len(inputs)
        )
    return Combination(form=form, inputs=inputs, least=least, **_part(origin, section))


def read_central_event(origin: InputLocation, section: CentralEventSection) -> Event:
    """A gate, or else an event whose frequency is given directly."""
    with origin.located():
        form = "library" if section.library else exactly_one(section, *GATE_FORMS, *EXPOSURE_OF)
    own, other = (GateSection, CauseSection) if form in GATE_FORMS else (CauseSection, GateSection)
    foreign = [key for key in other.model_fields if key not in own.model_fields]
    forbid(origin.document, origin.key, section, foreign, Message("a central event with `{form}`", form=form))
    return read_gate(origin, section) if form in GATE_FORMS else read_cause(origin, section)


def read_barrier(origin: InputLocation, section: BarrierSection) -> Barrier:
    with origin.located():
        exactly_one(section, *RATINGS, "chain")
    if section.chain is None:
        links = [_read_link(origin, section, None)]
    else:
        links = [
            _read_link(origin / "chain" / name, link, section.kind) for name, link in section.chain.items()
        ]
    if section.justification is not None:
        effect = Message("this lifts the barrier's ceiling")
        _require_reason(origin / "justification", section.justification, effect)
    kinds = {link.kind for link in links}
    for kind, keys in REINFORCEMENTS.items():
        if kind not in kinds:
            reason = Message("a barrier with no {kind} part", kind=Term(kind))
            forbid(origin.document, origin.key, section, keys, reason)
    return Barrier(
        links=links,
        meets=_read_criteria(origin / "meets", section.meets),
        reinforced=frozenset(
            key for keys in REINFORCEMENTS.values() for key in keys if getattr(section, key)
        ),
        justification=section.justification,
        fails_with=section.fails_with or (),
        where=section.where,
        sheet=section.sheet.model_dump(),
        **_part(origin, section),
    )


def read_common_cause(origin: InputLocation, section: CommonCauseSection) -> CommonCause:
    beta = values.read_value(origin / "beta", section.beta, values.PROBABILITY)
    return CommonCause(members=section.members, beta=beta, **_part(origin, section))


def _require_reason(origin: InputLocation, text: str, what: str) -> None:
    if len(text.split()) < 2:
        raise origin.error(
            "{what}, so it must say why, in a few words. Write them, or remove the key.", what=what
        )


def _read_link(origin: InputLocation, section: LinkSection, default_kind: Kind | None) -> Link:
    if (kind := section.kind or default_kind) is None:
        raise (origin / "kind").error(
            "this key is missing. Add it: passive, active or human. It sets the ceiling."
        )
    with origin.located():
        form = exactly_one(section, *RATINGS)
    value = values.read_value(origin / form, getattr(section, form), RATINGS[form])
    return Link(origin, kind, cast(Any, form), value)


def _read_criteria(origin: InputLocation, meets: str | list[str] | None) -> frozenset[str]:
    if meets is None:
        raise origin.error(
            "this key is missing. A barrier earns credit only if it meets all of: {names}. Write `meets: "
            "all`, or list those that it meets.",
            names=listing(map(str, CRITERIA)),
        )
    names = [meets] if isinstance(meets, str) else meets
    if names == ["all"]:
        return frozenset(CRITERIA)
    for name in names:
        if name not in CRITERIA:
            raise origin.error(
                "'{name}' is not a criterion. {cure}", name=name, cure=suggestion(name, ["all", *CRITERIA])
            )
    return frozenset(names)
