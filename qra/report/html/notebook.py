"""The results as a notebook shows them: the conclusion, the warnings, the totals and the F-N curves."""

import base64
from html import escape

from qra.analysis.run import Run
from qra.core.language import say
from qra.report.plots.fn_curves import plot_fn
from qra.report.plots.gallery import as_png
from qra.report.summary.run import summarise
from qra.report.text.numbers import kilometres, number

MAX_RECEPTORS = 4


def _tag(name: str, texts: list[str]) -> str:
    return "".join(f"<{name}>{escape(text)}</{name}>" for text in texts)


def results_as_html(run: Run) -> str:
    summary = summarise(run)
    headline, *details = summary["conclusion"]
    parts = [_tag("h3", [summary["title"]]), f"<p>{_tag('b', [headline])}</p><ul>{_tag('li', details)}</ul>"]
    if warnings := summary["warnings"]:
        parts.append(f"<p>{_tag('b', [say('Warnings')])}</p><ul>{_tag('li', warnings)}</ul>")
    receptors = list(run.study.receptors)[:MAX_RECEPTORS]
    headers = ["", say("Length, km"), say("Expected deaths per year"), say("Most deaths")]
    headers += [say("Individual risk per year at {receptor}", receptor=name) for name in receptors]
    rows = [_tag("th", headers)]
    for name, result in summary["results"].items():
        figures = [result["expected_deaths_per_year"], result["max_deaths"]]
        figures += map(result["individual_risk_per_year"].get, receptors)
        rows.append(
            _tag("th", [name]) + _tag("td", [kilometres(result.get("length_m")), *map(number, figures)])
        )
    parts.append(f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>")
    if len(run.study.receptors) > MAX_RECEPTORS:
        parts.append(_tag("p", [say("`results.receptors()` gives the risk at all the receptors.")]))
    if run.societal:
        picture = base64.b64encode(as_png(plot_fn(run))).decode()
        parts.append(
            f'<img alt="{say("F-N curves")}" style="max-width:100%" src="data:image/png;base64,{picture}">'
        )
    return "\n".join(parts)
