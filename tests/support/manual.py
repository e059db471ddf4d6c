"""Reading the manual's pages, and doing what they say in this process.

| Block | What is done with it |
|---|---|
| sh, python | it is run |
| text, after one of those | each of its lines must have been printed, with numbers within 2 % |
| diff | it is applied to the file that the paragraph before it names last |
| yaml, after "at the end of `FILE`" | it is appended to that file |
| yaml, from `format: 1` | it is saved as the next YAML file that a command names, if that is missing |
"""

import contextlib
import io
import re
import shlex
import warnings
from dataclasses import dataclass
from pathlib import Path

import pytest
import typer.main

import qra
from qra.cli import app

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("examples/*/README.md"))]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")
TOLERANCE = 0.02  # a figure printed to three digits may round the other way on another machine


@dataclass(frozen=True)
class Block:
    kind: str
    text: str
    before: str  # the prose since the last block


def blocks_of(page):
    """Those of a page, and an empty one that carries its last prose."""
    text, found, end = page.read_text(encoding="utf-8"), [], 0
    for fence in FENCE.finditer(text):
        body = re.sub(f"(?m)^{fence[1]}", "", fence[3])
        found.append(Block(fence[2], body, text[end : fence.start()]))
        end = fence.end()
    return [*found, Block("", "", text[end:])]


def commands_of(block):
    """Each as a list of words, with `qra` under its plain name."""
    lines = block.text.replace("\\\n", " ").splitlines() if block.kind in ("sh", "console") else []
    if block.kind == "console":
        lines = [line[2:] for line in lines if line.startswith("$ ")]
    commands = [shlex.split(part, comments=True) for line in lines for part in line.split(" && ")]
    return [[words[0].removeprefix(".venv/bin/"), *words[1:]] for words in commands if words]


def parse(arguments):
    """Raise if `qra` would refuse these arguments before it starts."""
    group = typer.main.get_command(app)
    if not arguments[0].startswith("--"):
        group.commands[arguments[0]].make_context(arguments[0], arguments[1:])


def is_printed(line, output):
    """Spaces and line breaks aside."""
    line, output = " ".join(line.split()), " ".join(output.split())
    pattern = f"({NUMBER.pattern})".join(map(re.escape, NUMBER.split(line)))
    quoted = pytest.approx([_value(one) for one in NUMBER.findall(line)], rel=TOLERANCE, abs=0)
    return any(list(map(_value, found.groups())) == quoted for found in re.finditer(pattern, output))


def _value(text):
    return float(text.replace(",", ""))


class Reader:
    """Follows one page in the current folder."""

    def __init__(self, skips=lambda words: False):
        self.skips, self.output, self.printed, self.names, self.unsaved = skips, None, "", {}, None

    def follow(self, block):
        last_paragraph = " ".join(block.before.strip().split("\n\n")[-1].split())
        if block.kind == "sh":
            commands = [words for words in commands_of(block) if words[0] == "qra"]
            ran = [self._run(words[1:]) for words in commands if not self.skips(words)]
            self.output = "\n".join(ran) if len(ran) == len(commands) > 0 else None
        elif block.kind == "python" and not self.skips(block.text.split()):
            self.output = self._capture(lambda: exec(block.text, self.names))
        elif block.kind == "text" and self.output is not None:
            for line in block.text.splitlines():
                assert line.strip() in ("", "…", "...") or is_printed(line, self.output), (
                    f"{line}\n{self.output}"
                )
        elif block.kind == "diff":
            _patch(Path(re.findall(r"`([^`]+\.yaml)`", last_paragraph)[-1]), block.text)
        elif block.kind == "yaml" and (named := re.search(r"at the end of `(.+?)`", last_paragraph)):
            path = Path(named[1])
            path.write_text(path.read_text(encoding="utf-8") + block.text, encoding="utf-8")
        elif block.kind == "yaml" and block.text.startswith("format: 1"):
            self.unsaved = block.text

    def _run(self, arguments):
        if self.unsaved and (name := next((one for one in arguments if one.endswith(".yaml")), None)):
            if not Path(name).exists():
                Path(name).write_text(self.unsaved, encoding="utf-8")
            self.unsaved = None

        def call():
            assert not app(arguments, prog_name="qra", standalone_mode=False), arguments

        return self._capture(call)

    def _capture(self, call):
        stream = io.StringIO()
        with (
            contextlib.redirect_stdout(stream),
            contextlib.redirect_stderr(stream),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore", qra.QraWarning)
            call()
        self.printed += stream.getvalue()
        return stream.getvalue()


def _patch(path, difference):
    lines = difference.splitlines()
    old, new = ("".join(f"{line[1:]}\n" for line in lines if line[:1] != other) for other in "+-")
    text = path.read_text(encoding="utf-8")
    assert text.count(f"\n{old}") == 1, f"{path} does not hold, once:\n{old}"
    path.write_text(text.replace(f"\n{old}", f"\n{new}"), encoding="utf-8")
