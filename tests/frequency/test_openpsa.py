"""Open-PSA models: the shared examples, values worked by hand or given by SCRAM 0.16.2, and refusals."""

import csv
import json
import math
import re
import subprocess
import sys

import pytest

from qra.core.errors import QraError
from qra.frequency.logic import cut_sets
from qra.frequency.openpsa import event_trees
from qra.frequency.openpsa.analysis import analyse_model
from qra.frequency.openpsa.reading import read_model

SLOW_TREES = re.compile(r"cea9601|das9701|edf920[34]|edfpa14|jbd9601")  # benchmarks/trees.py checks these


def close(expected, tolerance=1e-12):
    return pytest.approx(expected, rel=tolerance, abs=0)


def tag(element, /, *children, **attributes):
    """Numbers become <float>, and bare names <event>."""
    inner = "".join(
        f'<float value="{child}"/>'
        if not isinstance(child, str)
        else child
        if "<" in child
        else f'<event name="{child}"/>'
        for child in children
    )
    written = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{element}{written}>{inner}</{element}>"


def define(kind, name, *children, **attributes):
    return tag(f"define-{kind}", *children, name=name, **attributes)


def fault_tree(*definitions):
    """With a = 0.1, b = 0.2 and c = 0.3."""
    events = (define("basic-event", name, value) for name, value in zip("abc", (0.1, 0.2, 0.3), strict=True))
    return define("fault-tree", "tree", *definitions, *events)


def top(formula, *definitions):
    return fault_tree(define("gate", "top", formula), *definitions)


def valued(expression, *definitions):
    return top("x", define("basic-event", "x", expression), *definitions)


def group(*members, model="beta-factor", factor=0.1, **level):
    listed = tag("members", *(tag("basic-event", name=name) for name in members))
    return define(
        "CCF-group", "G", listed, tag("distribution", 0.2), tag("factor", factor, **level), model=model
    )


def event_tree(*initial, definitions=()):
    own = (define("functional-event", "F"), define("sequence", "S"), define("sequence", "T"), *definitions)
    tree = define("event-tree", "E", *own, tag("initial-state", *initial))
    return define("initiating-event", "I", event_tree="E") + tree


def fork(*paths):
    numbered = (tag("path", *steps, state=f"s{index}") for index, steps in enumerate(paths))
    return tag("fork", *numbered, functional_event="F")


def share(value):
    return tag("collect-expression", value)


def collect(formula):
    return tag("collect-formula", formula)


S, T, TIME = tag("sequence", name="S"), tag("sequence", name="T"), tag("system-mission-time")
TRUE, FALSE = tag("constant", value="true"), tag("constant", value="false")
P = tag("parameter", name="p")


@pytest.fixture
def save(tmp_path):
    def write(body, name="model.xml"):
        (tmp_path / name).write_text(f'<?xml version="1.0"?>\n<opsa-mef>\n{body}\n</opsa-mef>\n')
        return tmp_path / name

    return write


@pytest.fixture
def solve(save):
    def probabilities(body, **options):
        results = analyse_model([save(body)], cut_sets=False, **options).results
        return {name: result["probability"] for name, result in results.items()}

    return probabilities


def shared_rows(shared, name):
    with (shared / "openpsa" / name).open() as file:
        return [
            ([shared / "openpsa" / part for part in row["file"].split(";")], row)
            for row in csv.DictReader(file)
        ]


def test_shared_fault_trees(shared):
    """Expected values are those of expected.csv, some to six digits."""
    for paths, row in shared_rows(shared, "expected.csv"):
        if not SLOW_TREES.search(row["file"]):
            expected = {
                "probability": close(float(row["top_probability"]), 1e-5),
                "minimal_cut_sets": int(row["minimal_cut_sets"]),
            }
            assert analyse_model(paths).results == {row["top_gate"]: expected}, row["file"]


def test_shared_event_trees(shared):
    """Expected values are those of expected_sequences.csv, to six digits."""
    expected = {}
    for paths, row in shared_rows(shared, "expected_sequences.csv"):
        key = f"{row['initiating_event']}/{row['sequence']}"
        expected.setdefault(tuple(paths), {})[key] = {"probability": close(float(row["probability"]), 1e-5)}
    for paths, sequences in expected.items():
        assert {
            name: result for name, result in analyse_model(paths).results.items() if "/" in name
        } == sequences


@pytest.mark.parametrize(
    ("formula", "probability", "count"),
    [
        (tag("and", "a", "b", "a"), 0.02, 1),
        (tag("or", "a", tag("and", "b", "c")), 0.1 + 0.9 * 0.06, 2),
        (tag("atleast", "a", "b", "c", min=2), 0.02 + 0.03 + 0.06 - 2 * 0.006, 3),
        (tag("and", "a", tag("not", "b")), 0.08, 1),
        (tag("xor", "a", "b"), 0.26, 2),
        (tag("xor", "a", "b", "c"), 0.26 * 0.7 + 0.74 * 0.3, 3),
        (tag("nand", "a", "b"), 0.98, 1),
        (tag("nor", "a", "b"), 0.72, 1),
        (tag("atleast", "a", "b", TRUE, min=2), 0.28, 2),
        (tag("and", "a", "off"), 0, 0),
        (tag("or", "a", tag("house-event", name="on")), 1, 1),
        (tag("event", name="a", type="basic-event"), 0.1, 1),
    ],
)
def test_gates(save, formula, probability, count):
    """Worked by hand."""
    path = save(top(formula, define("house-event", "on", TRUE), define("house-event", "off", FALSE)))
    assert analyse_model([path]) == (
        {"top": {"probability": close(probability), "minimal_cut_sets": count}},
        [],
    )


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        # SCRAM's values
        (tag("exponential", 1e-4, TIME), 0.583555),
        (tag("GLM", 0.02, 1e-3, 1e-2, 100), 0.0673055),
        (tag("Weibull", 1000, 1.5, 20, 500), 0.28291),
        (tag("Weibull", 1000, 1.5, 600, 500), 0),
        (tag("periodic-test", 1e-3, 100, 30, 475), 0.0440025),
        (tag("periodic-test", 1e-3, 100, 30, 430), 0.0951626),
        (tag("periodic-test", 1e-3, 100, 30, 30), 0.0295545),
        (tag("periodic-test", 1e-3, 0.02, 100, 30, 475), 0.0837039),
        (tag("periodic-test", 1e-3, 0.02, 100, 30, 430), 0.105127),
        (tag("lognormal-deviate", -5, 0.5), 0.00763509),
        (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01),
        (tag("gamma-deviate", 2, 0.01), 0.02),
        (tag("beta-deviate", 2, 30), 0.0625),
        (tag("uniform-deviate", 0.1, 0.3), 0.2),
        (tag("normal-deviate", 0.1, 0.01), 0.1),
        (tag("histogram", 0.1, tag("bin", 0.2, 1), tag("bin", 0.5, 3)), 0.3),
        (tag("div", tag("mod", -7, 3), -10), 0.1),
        (tag("div", tag("int", value=1), tag("int", value=4)), 0.25),
        # By hand
        (tag("exponential", 1e-18, 2), 2e-18),
        (tag("GLM", 0.02, 0, 0, 100), 0.02),
        (tag("periodic-test", 1e-3, 0.1, 0, 0.3), 1 - math.exp(-1e-4)),
        (tag("periodic-test", 1e-3, 0, 100, 30, 475), 1 - math.exp(-0.475)),
        (tag("sub", 1, tag("mul", 0.5, 0.4), tag("add", 0.1, 0.2)), 0.5),
        (tag("pow", tag("mean", 0.1, 0.3), tag("max", 1, 2)), 0.04),
        (tag("ite", tag("and", tag("lt", 1, 2), tag("bool", value="true")), 0.1, 0.2), 0.1),
        (tag("switch", tag("case", tag("df", 1, 1), 0.1), tag("case", tag("geq", 1, 1), 0.2), 0.3), 0.2),
        (tag("switch", tag("case", 0, 0.1), 0.3), 0.3),
    ],
)
def test_expressions(solve, expression, expected):
    assert solve(valued(expression)) == {"top": close(expected, 1e-5)}


def test_mission_time_and_parameters(solve):
    """1 - exp(-λ t)."""
    body = valued(tag("exponential", P, TIME), define("parameter", "p", 1e-3, unit="hours-1"))
    assert solve(body, mission_time_h=100) == {"top": close(1 - math.exp(-0.1))}


def test_beta_factor_group(save):
    """By hand: each fails alone with 0.9 × 0.2, and both together with 0.1 × 0.2."""
    path = save(top(tag("and", "m", "n")) + group("m", "n", level=2))
    result = analyse_model([path], details=5).results["top"]
    assert result["probability"] == close(0.02 + 0.98 * 0.18**2)
    assert [cut_set["events"] for cut_set in result["most_probable_cut_sets"]] == [["m", "n"], ["[G]"]]


def test_private_names_hide_public_ones(save, solve):
    """By hand: within the component, a is 0.5."""
    own = define("basic-event", "a", 0.5), define("gate", "g", tag("and", "a", "b"))
    body = top(tag("and", "a", "part.g"), define("component", "part", *own, role="private"))
    body += define("fault-tree", "other", define("gate", "top", "tree.part.a", role="private"))
    assert solve(body) == {"top": close(0.01), "other.top": 0.5}
    assert list(read_model([save(body)]).gates) == ["top", "tree.part.g", "other.top"]


def test_importance(save):
    """By hand, for a and (b or c): P = 0.044; with b false 0.03, and with b true 0.1."""
    importance = analyse_model([save(top(tag("and", "a", tag("or", "b", "c"))))], details=3).results["top"][
        "importance"
    ]
    assert list(importance) == ["a", "c", "b"]
    assert list(importance["b"].values()) == close([0.2, 0.014 / 0.044, 0.07, 0.044 / 0.03, 0.1 / 0.044])
    assert importance["a"]["risk_reduction_worth"] is None


def test_event_trees(solve):
    """By hand. SCRAM too joins overlapping paths by OR, and sets house events for what follows only."""
    assert solve(fault_tree() + event_tree(fork([collect("a"), S], [collect("c"), S]))) == {
        "I/S": close(0.37)
    }
    switched = top(tag("or", "a", "h"), define("house-event", "h", FALSE))
    on = tag("set-house-event", TRUE, name="h")
    paths = fork([collect("top"), on, S], [on, collect("top"), collect("b"), T])
    assert solve(switched + event_tree(paths)) == close({"top": 0.1, "I/S": 0.1, "I/T": 0.2})
    named = define("branch", "B", share(0.75), T)
    paths = fork([tag("block", tag("rule", name="R")), S], [tag("branch", name="B")])
    body = define("rule", "R", share(0.5), share(0.5)) + event_tree(share(0.1), paths, definitions=[named])
    assert solve(body) == close({"I/S": 0.025, "I/T": 0.075})


def test_very_deep_models(solve):
    """Closed forms: a chain of gates, of nested formulas, of parameters, and of forks."""
    depth = 3000
    gates = [
        define("gate", f"g{n}", tag("or", f"e{n}", f"g{n + 1}" if n < depth else "e0"))
        for n in range(depth + 1)
    ]
    events = [define("basic-event", f"e{n}", tag("parameter", name=f"p{n}")) for n in range(depth + 1)]
    values = [define("parameter", f"p{n}", tag("parameter", name=f"p{n + 1}")) for n in range(depth)]
    nested = define("gate", "nested", "<not>" * 2 * depth + tag("event", name="a") + "</not>" * 2 * depth)
    step = (
        f'<fork functional-event="F"><path state="x">{share(0.001)}{S}</path><path state="y">{share(0.999)}'
    )
    body = fault_tree(*gates, *events, *values, define("parameter", f"p{depth}", 1e-4), nested)
    assert solve(body + event_tree(step * depth + T + "</path></fork>" * depth)) == close(
        {"g0": 1 - 0.9999 ** (depth + 1), "nested": 0.1, "I/S": 1 - 0.999**depth, "I/T": 0.999**depth}, 1e-9
    )


LINK = define("sequence", "L", tag("event-tree", name="E"))
REFUSALS = [
    (top(tag("imply", "a", "b")), "<imply> is not supported in <define-gate>"),
    (top(tag("or", "a", tag("float", value=1))), "<float> is not supported in <or>"),
    (define("substitution", "s"), "<define-substitution> is not supported"),
    (define("alignment", "s"), "<define-alignment> is not supported"),
    (define("extern-library", "s", path="x"), "<define-extern-library> is not supported"),
    (event_tree(tag("if", 1, share(1)), S), "<if> is not supported"),
    (valued(tag("test-initiating-event", name="I")), "<test-initiating-event> is not supported"),
    (top("a", tag("label", tag("b"))).replace("<label>", "<label>x"), "<b> is not supported in <label>"),
    (group("m", "n", model="MGL"), "model='MGL' is not supported"),
    (group("m", "n", level=3), "level='3' is not supported"),
    (group("m"), "<members> with 1 of 'basic-event'"),
    (group("m", "n", factor=1.5), "beta factor of the group 'G' is 1.5"),
    (fault_tree() + group("a", "n"), "defines its members itself"),
    (top(tag("or", "a", "b", min=2)), "attribute 'min' of <or> is not supported"),
    (top(tag("atleast", "a", "b")), "<atleast> has no attribute 'min'"),
    (top(tag("atleast", "a", "b", min=3)), "Give a min from 1 to 2"),
    (top(tag("atleast", "a", "b", min="1.5")), "Write a whole number"),
    (top(tag("atleast", "a", "b", "a", min=2)), "'a' would count twice"),
    (top(tag("not", "a", "b")), "<not> with 2 of 'formula'"),
    (top(tag("and")), "<and> with 0 of 'formula'"),
    (top(tag("constant", value="yes")), "Write true or false"),
    (top("a", define("gate", "g", "a", role="hidden")), "role='hidden' is not supported"),
    (top("a", define("gate", "I/S", "a")), "Write a name without"),
    (top("<and>a b</and>"), "the text 'a b' has no meaning"),
    (top("<and>"), "not well-formed XML (mismatched tag)"),
    (valued(P, define("parameter", "p", 0.1, unit="years-1")), "Divide a rate by 8760"),
    (valued(P, define("parameter", "p", 0.1, unit="fit")), "unit='fit' is not supported"),
    (
        valued(tag("exponential", 1, tag("system-mission-time", unit="years"))),
        "unit='years' is not supported",
    ),
    (valued(tag("parameter", name="p", unit="hours"), define("parameter", "p", 0.1)), "defined with no unit"),
    (valued(P, define("parameter", "p", 0.1, unit="hours-1")), "which is no probability"),
    (valued(tag("periodic-test", *[1] * 11)), "<periodic-test> with 11 of 'expression' is not supported"),
    (valued(1.01), "the basic event 'x' is 1.01. Give a probability"),
    (valued(-0.1), "the basic event 'x' is -0.1"),
    (valued(math.nan), "value='nan'. Write a number"),
    (valued(tag("float", value="0,5")), "value='0,5'. Write a number"),
    (valued(tag("float", value="1e999")), "1e999 is beyond"),
    (valued(tag("float", value="1e-999")), "1e-999 is beyond"),
    (valued(tag("div", 1, 0)), "<div> of 1, 0 has no value"),
    (valued(tag("sqrt", -1)), "<sqrt> of -1 has no value"),
    (valued(tag("mul", 1e300, 1e300, 0)), "<mul> of 1e+300, 1e+300, 0 has no value"),
    (valued(tag("exponential", -1, -1)), "Give it a rate and a time that are not negative"),
    (valued(tag("mod", 7.5, 2)), "Give it whole numbers"),
    (top("x", define("basic-event", "x")), "the basic event 'x' has no value"),
    (top("pump", define("basic-event", "pumps", 0.1)), "Did you mean 'pumps'?"),
    (top(tag("gate", name="a")), "Write <basic-event>"),
    (top("g") + define("fault-tree", "t", define("gate", "g", "a", role="private")), "Write 't.g'"),
    (valued(P), "the parameter 'p' is not defined"),
    (event_tree(tag("sequence", name="U")), "the sequence 'U' is not defined"),
    (event_tree(tag("branch", name="U")), "the branch 'U' is not defined"),
    (event_tree(fork([S]).replace('"F"', '"U"')), "the functional event 'U' is not defined"),
    (event_tree(tag("set-house-event", TRUE, name="U"), S), "the house event 'U' is not defined"),
    (define("initiating-event", "I", event_tree="U"), "the event tree 'U' is not defined"),
    (define("rule", "unused", collect("U")), "the event 'U' is not defined"),
    (top("b", define("gate", "a", "b")), "'a' is already defined at"),
    (top("g", define("gate", "g", tag("or", "a", "top"))), "cycle top -> g -> top"),
    (valued(P, define("parameter", "p", tag("neg", P))), "cycle p -> p"),
    (event_tree(S, definitions=[define("branch", "B", tag("branch", name="B"))]), "cycle B -> B"),
    (define("rule", "R", tag("rule", name="R")), "cycle R -> R"),
    (event_tree(tag("sequence", name="L"), definitions=[LINK]), "cycle E -> L -> E"),
    (
        event_tree(tag("event-tree", name="U"), S) + define("event-tree", "U", tag("initial-state", T)),
        "the link to 'U' is not supported here",
    ),
    (event_tree(fork([share(0.9), S], [share(0.2), T])), "sum to 1.1 (s0 0.9, s1 0.2)"),
    (event_tree(fork([S], [T])), "sum to 2"),
    (event_tree(fork([share(1.5), S], [share(-0.5), T])), "the collected expression is 1.5"),
    (event_tree(fork([S], [T]).replace("s1", "s0")), "two paths for the state 's0'"),
    (event_tree(S, share(0.5)), "<collect-expression> is out of order"),
    (fault_tree() + event_tree(share(0.5), collect("a"), S), "not supported together with <collect-formula>"),
    (event_tree(tag("set-house-event", TRUE, name="h", direction="both"), S), "direction='both' is not"),
    ('<include xmlns="http://www.w3.org/2001/XInclude" href="other.xml"/>', "XInclude is not supported"),
]


@pytest.mark.parametrize(("body", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_refusals_name_the_file_and_line(save, body, message):
    with pytest.raises(QraError, match=rf"model\.xml, line 3: .*{re.escape(message)}"):
        read_model([save(body)])


def test_bad_options_and_files(save, tmp_path):
    path = save(top("a"))
    (tmp_path / "page.xml").write_text("<html/>")
    (tmp_path / "empty.xml").touch()
    (tmp_path / "mixed.xml").write_bytes(b"<opsa-mef><!-- \xc3\xa9\n\xe9 --></opsa-mef>")
    for paths, options, message in [
        ([path], {"mission_time_h": math.nan}, "the mission time is nan"),
        ([path], {"mission_time_h": -1}, "the mission time is -1"),
        ([path], {"node_limit": 0}, "the node limit is 0"),
        ([path], {"details": -1}, "the number of details is -1"),
        ([], {}, "no Open-PSA file"),
        ([tmp_path / "absent.xml"], {}, "does not exist"),
        ([tmp_path / "page.xml"], {}, "starts with <html>"),
        ([tmp_path / "mixed.xml"], {}, "line 2: a character is not UTF-8"),
        ([tmp_path / "empty.xml"], {}, "not well-formed XML"),
        ([save(fault_tree(), "data.xml")], {}, "there is no gate"),
    ]:
        with pytest.raises(QraError, match=message):
            analyse_model(paths, **options)


def test_rules_that_double_at_each_step_are_refused(save, monkeypatch):
    monkeypatch.setattr(event_trees, "MAX_STEPS", 1000)
    rules = "".join(define("rule", f"r{n}", *[tag("rule", name=f"r{n + 1}")] * 2) for n in range(60))
    with pytest.raises(QraError, match="more than 1,000 steps"):
        read_model([save(rules + define("rule", "r60", share(1)) + event_tree(tag("rule", name="r0"), S))])


@pytest.mark.parametrize(
    "declaration",
    [
        '[<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9)) + "]",
        '[<!ENTITY e9 SYSTEM "note.txt">]',
        '[<!ENTITY % more SYSTEM "note.txt"> %more;]',
        'SYSTEM "note.txt"',
        '[<!ATTLIST float value CDATA "0.5">]',
    ],
    ids=["expansion", "external entity", "parameter entity", "external DTD", "default attribute"],
)
def test_entities_are_refused(tmp_path, declaration):
    (tmp_path / "note.txt").write_text("text")
    path = tmp_path / "model.xml"
    path.write_text(f"<!DOCTYPE opsa-mef {declaration}>\n<opsa-mef><label>&e9;</label></opsa-mef>")
    with pytest.raises(QraError, match="line 1: a DOCTYPE with entities or a DTD is refused"):
        read_model([path])


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [
        ("utf-8-sig", "UTF-8"),
        ("utf-16", "UTF-16"),
        ("utf-16", "UTF-8"),
        ("utf-16-be", "UTF-16"),
        ("latin-1", "ISO-8859-1"),
        ("latin-1", "UTF-8"),
        ("utf-8", "ISO-8859-1"),
        ("mac-roman", "macintosh"),
    ],
)
def test_encodings_read_alike(tmp_path, encoding, declared):
    body = fault_tree(define("gate", "débit", tag("label", "<!---->à"), "a"))
    text = (
        f'<?xml version="1.0" encoding="{declared}"?>\r\n<!DOCTYPE opsa-mef>\r\n<opsa-mef>{body}</opsa-mef>'
    )
    (tmp_path / "model.xml").write_bytes(text.encode(encoding))
    assert read_model([tmp_path / "model.xml"]).gates == {"débit": "a"}


def test_warnings(save):
    body = valued(tag("normal-deviate", 0.1, 0.01), define("house-event", "h"))
    body += event_tree(S).replace(' event-tree="E"', "")
    wanted = ["at their mean", "taken as false: h", "event 'I' has no result", "tree 'E' has no result"]
    for warning, words in zip(read_model([save(body)]).warnings, wanted, strict=True):
        assert "model.xml, line 3" in warning and words in warning


def test_node_limit(save, monkeypatch):
    """Binomial: at least 10 of 20 fair events."""
    names = [f"e{index}" for index in range(20)]
    path = save(top(tag("atleast", *names, min=10), *(define("basic-event", name, 0.5) for name in names)))
    with pytest.raises(QraError, match=r"line 3: for the gate 'top', .* more than 50 nodes"):
        analyse_model([path], node_limit=50)
    find = cut_sets.minimal_cut_sets
    monkeypatch.setattr(cut_sets, "minimal_cut_sets", lambda diagram, _: find(diagram, 50))
    results, (warning,) = analyse_model([path])
    assert results == {
        "top": {"probability": close(0.5 + math.comb(20, 10) / 2**21), "minimal_cut_sets": None}
    }
    assert "cut sets need more than 50 nodes" in warning


def test_command(save):
    """By hand: 1 - 0.9 × 0.8."""

    def run(*arguments):
        command = [sys.executable, "-m", "qra", "tree", *arguments]
        return subprocess.run(command, capture_output=True, text=True, errors="replace")

    path = save(top(tag("or", "a", "b"), define("house-event", "h")))
    done = run(path, "--json")
    assert json.loads(done.stdout) == {"top": {"probability": close(0.28), "minimal_cut_sets": 2}}
    assert done.returncode == 0 and "Warning" in done.stderr
    table = run(path, save(event_tree(collect("c"), S), "events.xml"), "--details", "2").stdout
    assert re.search(r"top +0\.28 +2", table) and re.search(r"I/S +0\.3", table) and "Birnbaum" in table
    refused = run(save(top("nothing")), "--json")
    assert (refused.returncode, refused.stdout) == (2, "") and "Traceback" not in refused.stderr
