"""The templates of the report, and the words and filters that they use."""

import jinja2

from qra.core.language import format_number, language, say, term
from qra.report.plots.style import GRID_COLOURS
from qra.report.text.library_names import cargo_name, named
from qra.report.text.numbers import kilometres, number, percent
from qra.report.text.recognised import translated


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("qra.report.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals |= {"say": say, "language": language, "grid_colours": GRID_COLOURS}
    environment.filters |= {
        "number": number,
        "km": kilometres,
        "percent": percent,
        "written": format_number,
        "translated": translated,
        "term": term,
        "named": named,
        "cargo_name": cargo_name,
    }
    return environment.get_template(name)
