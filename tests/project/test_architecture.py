"""Rules on imports inside a package. `lint-imports` checks the layers between packages."""

import ast
import re
import tomllib
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "qra").rglob("*.py")
}


def imports_in(source):
    """Each module of ours with a name taken from it, also inside a function, and as `module.name`."""
    nodes, modules = list(ast.walk(ast.parse(source))), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            for one in (one for one in node.names if one.name in MODULES):
                modules[one.asname or one.name] = one.name
                yield one.name, ""
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            for one in node.names:
                if (whole := f"{node.module}.{one.name}") in MODULES:
                    modules[one.asname or one.name] = whole
                    yield whole, ""
                elif node.module in MODULES:
                    yield node.module, one.name
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            yield modules[node.value.id], node.attr


@cache
def imports():
    return {(module, *one) for module, path in MODULES.items() for one in imports_in(path.read_text("utf-8"))}


def test_each_form_of_import_is_seen():
    source = "import os, qra.core.frame\nfrom qra.report import folder as t\n"
    source += "def f():\n from qra.cli import app\n t._x"
    assert set(imports_in(source)) == {
        ("qra.core.frame", ""),
        ("qra.report.folder", ""),
        ("qra.report.folder", "_x"),
        ("qra.cli", "app"),
    }


def test_no_module_takes_a_private_name_of_another():
    assert {one for one in imports() if re.match("_(?!_)", one[2])} == set()


def test_no_imports_run_in_a_circle():
    order = TopologicalSorter()
    for user, used, _ in imports():
        order.add(user, used)
    order.prepare()  # which raises with the circle


def test_the_picture_shows_the_layers_of_the_contract():
    contract = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"][
        "contracts"
    ][0]
    packages = [
        name for name in re.findall(r"\w+", " ".join(contract["layers"])) if (ROOT / "qra" / name).is_dir()
    ]
    assert (
        re.findall(r'class="name">([a-z]+)<', (ROOT / "docs/architecture.svg").read_text("utf-8")) == packages
    )
