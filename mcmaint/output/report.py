"""One self-contained, printable HTML page."""

import base64
from importlib import resources

import jinja2

from mcmaint.output.labels import heading_of
from mcmaint.output.plain import chosen_tables
from mcmaint.output.plots.render import charts_for, picture
from mcmaint.output.views import view_of
from mcmaint.results import Result

_MOST_ROWS = 500


def as_report(result: Result, only: str | None) -> str:
    source = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(source)
    pictures = [(chart.title, base64.b64encode(picture([chart], "svg")).decode()) for chart in charts_for(result)]
    tables = chosen_tables(result, only).items()
    views = [view_of(name, table, result.meta, _MOST_ROWS) for name, table in tables if len(table)]
    views = [view for view in views if view.columns]
    facts = {
        key: value for key, value in result.meta.items() if value is not None and not isinstance(value, dict | bool)
    }
    facts |= {f"set {path}": value for path, value in result.meta.get("overrides", {}).items() if value is not None}
    facts |= {f"life of {name}": note for name, note in result.meta.get("fitted", {}).items()}
    facts |= result.meta.get("fitted_times", {})
    facts |= {f"option {name}": value for name, value in result.meta.get("options", {}).items()}
    return template.render(
        result=result,
        heading=heading_of(result.meta),
        pictures=pictures,
        views=views,
        facts=facts,
        inputs=result._inputs,
    )
