"""Write docs/reference.md from the study's sections, qra/study/reference/keys.toml and the effect models."""

import re
from pathlib import Path
from typing import Any

from qra.effects.models.registry import effect_models
from qra.effects.models.releases import ReleaseParameters
from qra.study.reference.json_schema import DEFINITIONS, definitions, section_classes
from qra.study.reference.key_help import as_typed, describe_keys, section_name, tables

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference.md"
NO_BOUND = 1e12  # such a bound only keeps the arithmetic finite
INTRODUCTION = """\
# Reference of keys

<!-- Written by tools/make_reference.py. Edit qra/study/reference/keys.toml or qra/effects/models. -->

Every key of [a study](study.md). [`qra schema`](study.md#completion-in-an-editor) gives them to an editor.

- {name: …} is a map whose keys you choose. A value *per period* is one number, or a map with a number for
  every period.
- Where a [distribution](#distribution) is allowed, so is the [use of a parameter](#use-of-a-parameter).
- `qra library assumptions` gives the sources of the defaults that have a status.
"""


def link(name: str) -> str:
    heading = tables()[name]["_heading"]
    return f"[{heading.lower()}](#{re.sub(r'[^a-z-]', '', heading.lower().replace(' ', '-'))})"


def number(form: dict[str, Any]) -> str:
    low, above, high, under = (
        as_typed(form[key]) if abs(form.get(key, NO_BOUND)) < NO_BOUND else ""
        for key in ("minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum")
    )
    signs = [
        f"{sign} {bound}" for sign, bound in zip("≥>≤<", (low, above, high, under), strict=True) if bound
    ]
    bounds = f"{low} to {high}" if low and high else " and ".join(signs)
    return f"whole, {bounds}" if form["type"] == "integer" else bounds or "number"


def value(form: dict[str, Any]) -> str:
    """What a key takes, in a few words."""
    if "$ref" in form:
        name = form["$ref"].removeprefix(DEFINITIONS)
        return link(name) if "_heading" in tables()[name] else "`{file: …}`"
    if "enum" in form:
        return ", ".join(f"`{choice}`" for choice in form["enum"])
    if forms := form.get("anyOf") or form.get("allOf"):
        if "items" in forms[-1] and forms[-1]["items"] in (forms[0], {"anyOf": forms[:-1]}):
            return f"{value(forms[-1]['items'])}, or a list"
        shown = [choice for choice in forms if choice != {"$ref": DEFINITIONS + "Parameter"}]
        shown.sort(key=lambda choice: choice.get("type") != "number")
        return " or ".join(dict.fromkeys(map(value, shown)))
    if form["type"] == "array":
        item = value(form["items"])
        if form.get("minItems") == form.get("maxItems") == 2:
            return "`[x, y]`" if item == "number" else f"two of {item}"
        return f"list of {item}"
    if form["type"] == "object":
        inner = form.get("additionalProperties")
        return f"{{name: {value(inner)}}}" if isinstance(inner, dict) else "the study's keys"
    if form["type"] in ("number", "integer"):
        return number(form)
    return "`true`, `false`" if form["type"] == "boolean" else "text"


def section(name: str, definition: dict[str, Any], model: Any) -> str:
    table = tables()[name]
    headed = [base for base in model.__mro__ if "_heading" in tables().get(section_name(base), {})]
    bases = [base for base in headed if section_name(base) != name]
    lent = {key for base in bases for key in describe_keys(base)}
    links = ", ".join(dict.fromkeys(link(section_name(base)) for base in bases))
    also = f" It also takes the keys of: {links}." if bases else ""
    lines = [f"## {table['_heading']}", "", table["_about"] + also, ""]
    lines += ["| Key | Meaning | Value | Unit | Default |", "|---|---|---|---|---|"]
    words = describe_keys(model)
    own_first = [key for key in table if key in words] + [key for key in words if key not in table]
    for key in (key for key in own_first if key not in lent):
        takes = value(definition["properties"][key])
        default = "**required**" if key in definition.get("required", ()) else words[key].default
        lines.append(f"| `{key}` | {words[key].meaning} | {takes} | {words[key].unit} | {default} |")
    if name == "Physical":
        lines += ["", *model_table()]
    return "\n".join(lines) + "\n"


def model_table() -> list[str]:
    lines = [
        "| `model` | What it is | Its own keys | Uses the weather | Allowed in a tunnel |",
        "|---" * 5 + "|",
    ]
    for name, model in effect_models().items():
        own = ", ".join(f"`{key}`" for key in model.parameters.keys if key not in ReleaseParameters.keys)
        answers = (
            "yes" if answer else "no" for answer in (model.uses_weather, model.in_tunnel != "impossible")
        )
        lines.append(f"| `{name}` | {model.summary} | {own} | {' | '.join(answers)} |")
    return lines


def reference() -> str:
    found, known = definitions(), section_classes()
    names = [name for name, table in tables().items() if "_heading" in table]
    return "\n".join([INTRODUCTION, *(section(name, found[name], known[name]) for name in names)])


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
