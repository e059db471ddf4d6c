"""The templates of the report, and the words and filters that they use."""

import jinja2

from qra.core.language import format_number, language, say, term, translated
from qra.core.messages import Message
from qra.report.text.apr import GRID_COLOURS
from qra.report.text.library_names import effect_name
from qra.report.text.numbers import kilometres, number, percent


def template(name: str) -> jinja2.Template:
    """Any message that a template prints is translated. Jinja's `~` and text filters would flatten it."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("qra.report.html"),
        autoescape=True,
        finalize=lambda value: translated(value) if isinstance(value, Message) else value,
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
        "term": term,
        "effect_name": effect_name,
    }
    return environment.get_template(name)
