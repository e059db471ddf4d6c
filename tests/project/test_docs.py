"""The manual is true: its commands run, its snippets are valid, and its links lead somewhere.

The expected values are the figures that the pages quote. tests/support/manual.py says how a page is read.
"""

import inspect
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import pytest
from jsonschema import Draft7Validator

import qra
from qra.analysis import checks, run
from qra.io.document import Document
from qra.report import folder
from qra.study import load
from qra.study.reference.json_schema import study_schema
from tests.support.manual import FENCE, NUMBER, PAGES, ROOT, Reader, blocks_of, commands_of, is_printed, parse

DOCS = ROOT / "docs"
TUTORIALS = sorted(DOCS.glob("tutorial-*.md"))
# A command with one of these words is only parsed, for this reason.
NOT_RUN = {
    "station.epw": "needs the user's weather",
    "mast.csv": "needs the user's weather",
    "city.osm.pbf": "needs the user's street network",
    "--workers": "starts a cluster",
    "--scheduler": "needs the user's cluster",
    "--clear": "would empty the user's cache",
}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


@pytest.fixture
def enter(tmp_path, monkeypatch, blank_figures):
    """Go to a new folder that stands for a clone. A study is read and computed once for each content."""
    studies, runs, load_study, run_study = {}, {}, load.load_study, run.run_study

    def load_once(path, step_m=None):
        if isinstance(path, Document):  # a study that is an object
            return load_study(path, step_m)
        files = (path, *sorted(set(path.parent.glob("*.yaml")) - {path}))
        key = (step_m, *(file.read_bytes() for file in files))
        if key not in studies:
            studies[key] = load_study(path, step_m)
        return studies[key]

    def run_once(study, convergence=False, progress=run.silent):
        if (study, convergence) not in runs:
            runs[study, convergence] = run_study(study, convergence, progress)
        return runs[study, convergence]

    def write_dossiers(computed, out, **options):
        """Writing is half of a run's time, so only the tutorials' last runs do it."""
        return write_results(computed, out, **options) if out.name == "dossier" else []

    write_results = folder.write_results
    monkeypatch.setattr(folder, "write_results", write_dossiers)
    monkeypatch.setattr(load, "load_study", load_once)
    monkeypatch.setattr(checks, "load_study", load_once)
    monkeypatch.setattr(run, "run_study", run_once)
    monkeypatch.setenv("COLUMNS", "120")

    def clone(name):
        shutil.copytree(ROOT / "examples", tmp_path / name / "examples")
        monkeypatch.chdir(tmp_path / name)

    return clone


def follow_tutorial(page):
    """A figure in bold must have been printed by then. Returns the files that it names in vain."""
    reader, missing = Reader(), []
    for block in blocks_of(page):
        for figure in re.findall(rf"\*\*({NUMBER.pattern})\*\*", block.before):
            assert is_printed(figure, reader.printed), figure
        named = re.findall(r"`(\w+/[\w./-]+)`", block.before)
        missing += [name for name in named if "/results/" not in name and not Path(name).exists()]
        assert all(
            line.startswith(".venv/bin/qra ") for line in block.text.splitlines() if block.kind == "sh"
        )
        reader.follow(block)
    return missing


@pytest.mark.parametrize("job", ["installation", "tunnel"])
def test_a_tutorial_works_word_for_word(enter, job):
    enter(job)
    assert follow_tutorial(DOCS / f"tutorial-{job}.md") == []


def test_the_first_tutorial_and_the_other_pages_work(enter):
    """One test, since they share the runs of an example."""
    enter("itineraries")
    missing = follow_tutorial(DOCS / "tutorial-itineraries.md")
    for index, page in enumerate(page for page in PAGES if page not in TUTORIALS):
        enter(str(index))
        reader = Reader(skips=lambda words: any(word in NOT_RUN for word in words))
        for block in blocks_of(page):
            try:
                reader.follow(block)
            except Exception as error:
                error.add_note(f"in {page.name}:\n{block.text}")
                raise
    assert missing == []


@each_page
def test_commands_and_flags_exist(page):
    for block in blocks_of(page):
        for words in commands_of(block):
            if words[0] == "qra":
                parse(words[1:])
            elif words[0] == "python" and words[1].endswith(".py"):
                assert (ROOT / words[1]).is_file(), words


def test_the_checks_can_fail():
    assert is_printed("ratio 2.87e-3 of 1,200", "the ratio  2.88e-3\nof 1,200.")
    assert not is_printed("ratio 2.87e-3", "ratio 2.87e-4")
    assert not is_printed("centre 7", "bypass 7")
    with pytest.raises(Exception, match="--language"):
        parse(["run", "study.yaml", "--language", "fr"])


@pytest.fixture(scope="module")
def forms():
    """A snippet is part of a study, of a bow-tie, of a route, of a cargo or of a variant."""
    schema = study_schema()
    schema["definitions"]["Study"]["required"] = []
    return [
        Draft7Validator({"definitions": schema["definitions"], "$ref": f"#/definitions/{name}"})
        for name in ("Study", "BowtieFile", "Bowtie", "Route", "Cargo", "Variant")
    ]


@each_page
def test_yaml_snippets_follow_the_schema(page, forms, tmp_path):
    for block in (block for block in blocks_of(page) if block.kind == "yaml"):
        (path := tmp_path / "snippet.yaml").write_text(block.text, encoding="utf-8")
        data = Document(path).data
        faults = [[error.message[:200] for error in form.iter_errors(data)] for form in forms]
        assert not all(faults), f"{block.text}\n{faults[0]}"


def prose_of(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    """As GitHub makes them."""
    found = []
    for heading in re.findall(r"(?m)^#+ (.*)", prose_of(page)):
        name = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        found.append(next(one for one in (name, *(f"{name}-{n}" for n in range(1, 99))) if one not in found))
    return found


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page)):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []


def test_the_api_page_lists_every_public_name_with_its_signature():
    def written(prefix, name, thing):
        if not inspect.isfunction(thing):
            return f"{prefix}.{name}"
        signature = inspect.signature(thing)
        plain = [
            one.replace(annotation=one.empty) for one in signature.parameters.values() if one.name != "self"
        ]
        return f"{prefix}.{name}{inspect.Signature(plain)}".replace("'", '"')

    public = {written("qra", name, getattr(qra, name)) for name in qra.__all__}
    public |= {written("results", name, one) for name, one in vars(qra.Results).items() if name[0] != "_"}
    listed = set(re.findall(r"`((?:qra|results)\.[^`]+)`", prose_of(DOCS / "api.md")))
    assert listed - {"qra.check", "qra.run"} == public | {"qra.Study.from_yaml(path)"}
