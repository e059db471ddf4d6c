"""Each fault in a bow-tie gets a message with its file, line, key and cure."""

import re

import pytest

import qra
from tests.study.test_bowtie_studies import carried, fire_from
from tests.support.bowties import analysed, barrier, tie, top
from tests.support.scenes import road

FILE = """\
format: 1
causes:
  rust: {per_year: 1e-3}
  shock: {per_year: 1e-2, barriers: [wall]}
conditions:
  spark: {probability: 0.1}
barriers:
  wall: {kind: passive, confidence_level: 1, meets: all}
gates:
  damage: {any: [rust, shock]}
central_events:
  leak:
    any: [damage]
    consequences: {if: spark, yes: fire, no: {transfer: drift}}
event_trees:
  drift:
    branches:
      lit: {probability: 0.3, effect: flash}
      gone: {probability: 0.7, effect: no effect}
"""


def edited(tmp_path, old, new):
    assert old in FILE
    (tmp_path / "tie.yaml").write_text(FILE.replace(old, new, 1), "utf-8")
    return tmp_path / "tie.yaml"


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("[rust, shock]", "[rust, shock, leak]", 10, "depends on itself: damage → leak → damage"),
        (
            "[rust, shock]",
            "[rust, shok]",
            10,
            "gates.damage.any: 'shok' is not defined as an event. Did you mean 'shock'",
        ),
        ("[rust, shock]", "[rust, rust]", 10, "listed twice"),
        ("[rust, shock]", "[rust, wall]", 10, "'wall' is a barrier"),
        ("[rust, shock]", "[rust, spark]", 10, "'rust' has a frequency and 'spark' a probability"),
        (
            "any: [rust, shock]",
            "all: [rust, shock]",
            10,
            "frequencies cannot be multiplied.*Give `duration_h`",
        ),
        ("any: [rust, shock]", "at_least: 3, of: [rust, shock]", 10, "only 2 inputs"),
        ("any: [rust, shock]", "at_least: 2", 10, "gates.damage.of: this key is missing"),
        ("any: [rust, shock]", "or: [rust, shock]", 10, "unknown key.*any, all"),
        ("any: [damage]", "any: [spark]", 12, "a central event needs a frequency"),
        ("any: [damage]", "any: [damage]\n    duration_h: 2", 14, "does not apply"),
        ("any: [damage]", "any: [damage]\n    per_year: 2", 12, "cannot go together"),
        ("[wall]", "[wal]", 4, "Did you mean 'wall'"),
        ("if: spark", "if: rust", 14, "a branch needs a probability"),
        ("if: spark", "barrier: wall", 14, "does not apply to `barrier`"),
        ("yes: fire, ", "", 14, "consequences.yes: this key is missing"),
        ("{transfer: drift}", "drift", 14, r"Write `\{transfer: drift\}`"),
        ("{transfer: drift}", "{transfer: drif}", 14, "Did you mean 'drift'"),
        ("effect: flash", "transfer: drift", 18, "leads back to itself: drift → drift"),
        ("0.3, effect: flash", "0.3", 18, "something is missing"),
        ("probability: 0.7", "probability: 0.6", 17, "sum to 0.9, not 1"),
        ("probability: 0.7", "probability: 0.8", 17, "sum to 1.1, which is over 1"),
        (
            "probability: 0.7",
            "probability: {by: x, default: 0.5}",
            17,
            "where x is '', these branches sum to 0.8",
        ),
        ("probability: 0.1", "probability: 10", 6, "not a percentage"),
        ("probability: 0.1", "probability: '0,1'", 6, "decimal comma"),
        ("probability: 0.1", "probability: F2", 6, "Give a probability"),
        ("probability: 0.1", "probability: {by: road, values: {a: 0.1}}", 6, "no attribute 'road'.*--set"),
        ("probability: 0.1", "probability: {by: v, from: {9: 0.1, 5: 0.2}}", 6, "each above the last"),
        ("probability: 0.1", "probability: true", 6, "Give a number"),
        ("probability: 0.1", "probability: .nan", 6, "finite"),
        ("per_year: 1e-3", "per_year: -1e-3", 3, "zero or more"),
        ("per_year: 1e-3", "per_year: rare", 3, "a class such as F3"),
        ("per_year: 1e-3", "per_year: 10^-3", 3, "Write 2e-4"),
        ("per_year: 1e-3", "per_hour: C, hours_per_year: 9", 3, "classes are for yearly rates"),
        ("per_year: 1e-3", "per_year: {by: period, values: {day: {observed: 1, over: 9}}}", 3, "too low"),
        ("meets: all", "meets: all, justification: no", 8, "it must say why"),
        ("if: spark", "if: wall", 14, "Write it as {barrier:"),
        ("per_year: 1e-3", "per_operation: 1e-3", 3, "needs `operations_per_year`"),
        ("per_year: 1e-3", "per_year: 1e-3, hours_per_year: 80", 3, "makes no use of this"),
        ("per_year: 1e-3", "per_year: 1e-3, reference_hours_per_year: 8000", 3, "needs `hours_per_year`"),
        ("per_year: 1e-3", "per_year: {observed: 0, over: 9, use: mean}", 3, "no event observed"),
        ("per_year: 1e-3", "per_year: {observed: 1, years: 9}", 3, "unknown key"),
        (", meets: all", "", 8, "barriers.wall.meets: this key is missing"),
        ("meets: all", "meets: [testabilty]", 8, "Did you mean 'testability'"),
        ("kind: passive, ", "", 8, "passive, active or human"),
        ("confidence_level: 1", "confidence_level: 1.5", 8, "whole confidence level"),
        ("confidence_level: 1", "reduction_factor: 0.1", 8, "a factor of 1 or more"),
        ("meets: all", "meets: all, redundant: true", 8, "no active part"),
        ("meets: all", "meets: all, fails_with: leak", 10, "damage → shock → leak → damage"),
        ("  spark:", "  Rust: {probability: 1}\n  spark:", 6, "already among the `causes`"),
        ("gates:", "common_causes: {g: {members: [rust, wall], beta: 0.1}}\ngates:", 9, "different units"),
        ("gates:", "include: tie.yaml\ngates:", 9, "include each other"),
        ("gates:", "include: gone.yaml\ngates:", 9, "does not exist"),
        ("gates:", "effects: {fir: x}\ngates:", 9, "Did you mean 'fire'"),
        ("gates:", "exposure: {items: {by: period, default: 1}}\ngates:", 9, "use_share"),
    ],
)
def test_errors(tmp_path, old, new, line, words):
    with pytest.raises(qra.QraError) as caught:
        analysed(edited(tmp_path, old, new))
    assert f"tie.yaml, line {line}: " in str(caught.value)
    assert re.search(words, str(caught.value))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[rust, shock]", "[shock]", "line 3: causes.rust: no central event makes use of this"),
        ("effect: no effect", "effect: no efect", "another outcome than 'no effect'"),
        ("{transfer: drift}", "{if: spark, yes: {transfer: drift}, no: no effect}", "'spark' is asked again"),
        (
            "{transfer: drift}",
            "{if: spark, yes: {transfer: drift}, no: no effect}",
            "'flash' can never happen",
        ),
        ("per_year: 1e-3", "per_year: 1e3", "lost minus sign"),
        ("per_year: 1e-3", "per_hour: 1e-7, hours_per_year: 20000", "more than one item can be"),
        (
            "effect: flash",
            "effect: fumée}\n      too: {probability: 0, effect: fume\u0301e",
            "another outcome than",
        ),
        ("per_year: 1e-3", "per_year: A", "class A has no upper bound"),
        ("gates:", "exposure: {items: 3}\ngates:", "no cause has a rate in this unit"),
        (
            "meets: all",
            "meets: all, where: {fenced: true}",
            "no attribute 'fenced', so the barrier is absent",
        ),
    ],
)
def test_warnings(tmp_path, old, new, words):
    assert analysed(edited(tmp_path, old, old))[1] == ""
    assert words in analysed(edited(tmp_path, old, new))[1]


CRASH = {"per_accident": 0.1}
RAILED = fire_from(CRASH | {"barriers": "b"}, barriers={"b": barrier(0.1, where={"guard_rail": True})})


def stretch(from_m=0, to_m=500, **attributes):
    return road(
        stretches=[{"from_m": from_m, "to_m": to_m, "attributes": attributes or {"guard_rail": True}}]
    )


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (carried(fire_from({"per_year": 1e-3})), "causes.crash: the frequency of 'crash' has no place along"),
        (carried(fire_from({"per_km_year": 1e-3})), "not a pipeline"),
        (carried(fire_from(CRASH | {"accidents_per_year": 2})), "no exposure of its own"),
        (
            carried(tie({"a": CRASH, "b": CRASH}, {"all": ["a", "b"], "consequences": "fire"})),
            "separate accidents",
        ),
        (
            carried(
                tie(
                    {"a": CRASH | {"duration_h": 1}, "b": {"per_vehicle_km": 1e-9, "duration_h": 1}},
                    {"all": ["a", "b"]},
                )
            ),
            "do not meet at one place",
        ),
        (carried(tie({"a": CRASH}, {"any": "a", "consequences": "fir"})), "not among the study's `effects`"),
        (
            carried(fire_from({"per_accident": {"by": "period", "values": {"day": 1}}})),
            "'day' is not among the `periods`",
        ),
        (
            carried(fire_from({"per_accident": {"by": "speed"}}), road(attributes={"speed": 90})),
            "speed is 90, where a probability",
        ),
        (
            carried(RAILED, stretch(guardrail=True)),
            "stretches.0..attributes.guardrail: .*Did you mean 'guard_rail'",
        ),
        (carried(RAILED, stretch(to_m=2100)), "passes the route's end at 2,000 m"),
        (carried(RAILED, stretch(from_m=1.2, to_m=1.8)), "Both are in metres"),
        (carried(RAILED) | {"cargoes": {"lpg": {"bowtie": "u"}}}, "not among the `bowties`"),
    ],
)
def test_errors_in_a_study(write, study, words):
    with pytest.raises(qra.QraError, match=rf"study.yaml, line \d+: .*{words}"):
        qra.check(write(study))


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (
            carried(RAILED, stretch(guard_rail="yes")),
            "the barrier is absent, since guard_rail is only '', 'yes'",
        ),
        (carried(RAILED, stretch(guard_rail="yes")), "no `values` or `where` lists 'yes'"),
        (carried(RAILED, stretch(from_m=0.5, to_m=1.8)), "If these are kilometres"),
        (carried(fire_from({"per_vehicle_km": 1e-9})), "this rate does not count"),
        (
            carried(RAILED, stretch())
            | {"cargoes": {"lpg": {"bowtie": "u"}}, "bowties": {"t": RAILED, "u": RAILED}},
            "uses this bow-tie",
        ),
    ],
)
def test_warnings_in_a_study(write, study, words):
    assert words in "\n".join(qra.check(write(study)))


def test_a_fault_in_an_included_file_names_that_file(tmp_path, write):
    edited(tmp_path, "[wall]", "[wal]")
    with pytest.raises(qra.QraError, match=r"tie.yaml, line 4: causes.shock.barriers"):
        qra.check(write(carried({"include": "tie.yaml", "effects": {"flash": "fire"}})))


def test_a_cause_that_can_never_disable_its_barrier_is_refused(solve):
    measures = {"b": barrier(0.1, fails_with="storm")}
    with pytest.raises(qra.QraError, match="never calls on this barrier"):
        solve(tie({"a": 1, "storm": 1}, {"any": "a", "barriers": "b"}, barriers=measures))


def test_two_files_cannot_define_one_name(write, solve):
    for name in ("a.yaml", "b.yaml"):
        write({"format": 1, "causes": {"rust": {"per_year": 1}}}, name)
    with pytest.raises(qra.QraError, match=r"'rust' is defined in both a\.yaml and b\.yaml"):
        solve(tie({}, {"any": "rust"}, include=["a.yaml", "b.yaml"]))


def test_oversized_bowties_are_refused(solve):
    causes = {f"c{index}": {"per_year": 1, "duration_h": 1} for index in range(40)}
    with pytest.raises(qra.QraError, match="over 2,000 causes or coincidences"):
        solve(tie(causes, {"at_least": 20, "of": list(causes)}))
    gates = {f"g{index}": {"any": [f"g{index + 1}" if index < 200 else "a"]} for index in range(201)}
    with pytest.raises(qra.QraError, match="over 100 gates deep"):
        solve(tie({"a": 1}, {"any": "g0"}, gates=gates))
    trees = {
        f"t{i}": {"if": "p", "yes": {"transfer": f"t{i + 1}"}, "no": {"transfer": f"t{i + 1}"}}
        for i in range(40)
    }
    with pytest.raises(qra.QraError, match="over 2,000 paths"):
        solve(
            tie(
                {"a": 1},
                {"any": "a", "consequences": {"transfer": "t0"}},
                conditions={"p": 0.5},
                event_trees=trees | {"t40": "fire"},
            )
        )


def test_too_many_cut_sets_to_list_leave_the_frequency_exact(solve):
    """By hand: five groups of seven give 7⁵ sets, and (1 − 0.9⁷)⁵."""
    gates = {f"g{group}": {"any": [f"p{group}{index}" for index in range(7)]} for group in range(5)}
    conditions = {name: 0.1 for gate in gates.values() for name in gate["any"]}
    case = solve(tie({"a": 1}, {"all": ["a", *gates]}, gates=gates, conditions=conditions))
    assert top(case)["frequency"] == pytest.approx((1 - 0.9**7) ** 5, rel=1e-12, abs=0)
    assert top(case)["cut_sets"] is None
    assert "not listed" in case["notes"][0]


def test_numbered_names_keep_their_spelling(tmp_path):
    text = "format: 1\ncauses: {1.1: {per_year: 1e-3}, 1.10: {per_year: 0.1}}\n"
    (tmp_path / "tie.yaml").write_text(text + "central_events: {top: {any: [1.10]}}")
    assert top(analysed(tmp_path / "tie.yaml")[0][0])["frequency"] == 0.1


def test_an_exposure_for_new_causes_is_not_silently_that_of_included_ones(write, solve):
    write(
        {"format": 1, "exposure": {"operations_per_year": 5000}}
        | tie({"a": {"per_operation": 1e-5}}, {"any": "a"}),
        "a.yaml",
    )
    own = {"include": "a.yaml", "exposure": {"operations_per_year": 10}}
    assert solve(own)["warnings"] == ""
    assert "also replaces" in solve(own | {"central_events": {"new": {"per_operation": 1e-4}}})["warnings"]
