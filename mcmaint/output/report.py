"""One self-contained, printable HTML report, whose first page stands alone."""

import base64
from importlib import resources

import jinja2

from mcmaint.output.labels import fitted_notes, heading_of
from mcmaint.output.overview import overview_of, sureness
from mcmaint.output.pages import views_of
from mcmaint.output.plots.render import charts_for, picture
from mcmaint.results import Result

_MOST_ROWS = 2000
_OPEN_ROWS = 16
"""Longer tables are folded away, and so are not printed."""


def as_report(result: Result, only: str | None) -> str:
    source = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(source)
    pictures = [(chart, base64.b64encode(picture([chart], "svg")).decode()) for chart in charts_for(result)]
    views = [view for view in views_of(result, only, lambda _: _MOST_ROWS) if view.columns]
    facts = {
        key: value for key, value in result.meta.items() if value is not None and not isinstance(value, dict | bool)
    }
    facts |= {f"set {path}": value for path, value in result.meta.get("overrides", {}).items() if value is not None}
    facts |= {f"life of {names}": note for note, names in fitted_notes(result.meta).items()}
    facts |= result.meta.get("fitted_times", {})
    facts |= {f"option {name}": value for name, value in result.meta.get("options", {}).items()}
    return template.render(
        result=result,
        heading=heading_of(result.meta),
        overview=[block.view for block in overview_of(result)],
        sureness=sureness(result),
        open_rows=_OPEN_ROWS,
        pictures=pictures,
        views=views,
        facts=facts,
        inputs=result._inputs,
    )
