"""Figures that are true, and must also not mislead."""

import pytest
from matplotlib.figure import Figure
from support import MODELS, exponential, plant, row, weibull

import mcmaint
from mcmaint.output.overview import overview_of
from mcmaint.output.plots.render import charts_for
from mcmaint.output.views import view_of
from mcmaint.results import table_of
from mcmaint.search.recommendation import _band
from mcmaint.wording import Words

SEAL = {"life": weibull(3, 1000), "corrective": {"cost": 900}, "preventive": {"interval": 800, "cost": 100}}
SHIFTS = {"calendars": {"c": {"hours": "Mon-Fri 06:00-22:00"}}, "system": {"calendar": "c"}}


def cells(view, heading):
    return next(column.cells for column in view.columns if column.name.startswith(heading))


@pytest.mark.parametrize(("basis", "text"), [("age", "560 h (about 7 w)"), ("calendar", "560 h (3.3 w)")])
def test_operating_hours_on_shifts_read_as_the_weeks_that_they_take(basis, text):
    model = plant({"seal": SEAL}, **SHIFTS).with_values({"components.seal.preventive.basis": basis})
    assert Words(model).setting("components.seal.preventive.interval", 560.0) == text
    result = mcmaint.optimise(model, intervals=[560], runs=4)
    assert cells(view_of("decisions", result["decisions"], result.meta), "Best") == [text]


@pytest.mark.parametrize("others", [{}, {"other": {"life": exponential(500)}}])
def test_a_sweep_says_what_it_saves_against_the_interval_in_use(others):
    result = mcmaint.sweep(plant({"seal": SEAL, **others}), values=[800], runs=4)
    saving = 8760 * (row(result["sweep"], value=800)["total_cost_exact"] - exact_cost(result["optimum"][0]))
    assert f"Against the present 800 h it saves {round(saving, -1):,.0f} a year" in result.conclusion
    view = overview_of(result)[0].view
    assert cells(view, "Plan") == ["present", "best"]
    assert float(cells(view, "Gain")[1].replace(",", "")) == pytest.approx(saving, abs=1)
    assert "gain_over_current" not in result["optimum"].columns


def exact_cost(figures):
    return figures.get("total_cost_exact", figures["total_cost"])


def test_a_band_that_ends_near_a_round_number_by_chance_is_given_whole():
    best = {"value": 538.0, "low": 394.0, "high": 702.9999}
    assert "from 394 to 703 h" in _band(best, Words(plant({"seal": SEAL})), "components.seal.preventive.interval", "")


def test_a_long_run_saving_is_not_promised_for_next_year():
    assert "That is the long run" in mcmaint.optimise(plant({"seal": SEAL | {"age": 700}})).conclusion
    assert "That is the long run" not in mcmaint.optimise(plant({"seal": SEAL})).conclusion


def test_the_block_diagram_shows_the_shares_of_lost_production_in_series():
    result = mcmaint.simulate(MODELS / "kovacs-line.toml", runs=4)
    axes = Figure().subplots()
    next(chart for chart in charts_for(result) if "lost production" in chart.title).draw(axes)
    share = row(result["tree"], name="element1")["lost_benefit"] / result["tree"][0]["lost_benefit"]
    texts = [text.get_text() for text in axes.texts]
    assert f"element1\n{100 * share:.0f} %" in texts and not any("only some" in text for text in texts)


def test_one_value_near_all_or_none_does_not_lengthen_a_column():
    rows = [{"name": "a", "utilisation": share} for share in (0.35, 0.62, 0.71, 1e-9, 1 - 1e-9)]
    view = view_of("crews", table_of(rows), {"time_unit": "h", "currency": ""})
    assert cells(view, "Utilisation") == ["35 %", "62 %", "71 %", "< 1 %", "> 99 %"]
