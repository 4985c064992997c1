"""Independent assets, and groups with their own cost of downtime, on timelines that can be followed on paper."""

import pytest
from support import assert_near, exponential, plant, row

import mcmaint

INDEPENDENT = {"independent": True}
TRUCK = {"truck": {"members": ["a", "b"]}}


def part(life, duration=10, **corrective):
    return {"life": life, "corrective": {"duration": duration, **corrective}}


def history(horizon, components, model=(), **sections):
    return mcmaint.simulate(plant(components, model={"horizon": horizon, **dict(model)}, **sections), runs=2)


@pytest.mark.parametrize("system", [INDEPENDENT, {"when_down": "run"}])
def test_blame_passes_to_the_fault_that_keeps_an_asset_down(system):
    groups = {"truck": TRUCK["truck"] | {"downtime_cost": 100}}
    tree = history(200, {"a": part(100, 1), "b": part(100.5, 80)}, {"benefit": 10}, groups=groups, system=system)[
        "tree"
    ]
    assert [row(tree, name=name)["lost_benefit"] for name in "ab"] == pytest.approx([110 / 200, 79.5 * 110 / 200])
    assert row(tree, name="b")["downtime_share"] == pytest.approx(79.5 / 80.5)


@pytest.mark.parametrize("system", [INDEPENDENT, {"when_down": "run"}])
def test_a_failure_that_outlasts_a_service_ends_the_mission(system):
    parts = {"a": {"life": 1000, "preventive": {"interval": 100, "duration": 10}}, "b": part(105, "never")}
    assert history(200, parts, groups=TRUCK, system=system)["summary"][0]["reliability"] == 0


@pytest.mark.parametrize(("duration", "stops"), [(2, 2), (50, 3)])
def test_work_on_an_asset_is_a_stop_only_if_it_reaches_open_time(duration, stops):
    service = {"basis": "calendar", "interval": 1000, "first": 126, "duration": duration}  # on Saturday morning
    sections = {"calendars": {"c": {"hours": "Mon-Fri 00:00-24:00"}}, "system": INDEPENDENT | {"calendar": "c"}}
    figures = history(2 * 168, {"a": part(70, 1) | {"preventive": service}}, **sections)["summary"][0]
    assert figures["mean_up"] == pytest.approx(240 * figures["availability"] / stops)  # two of them are failures


@pytest.mark.parametrize("when_down", ["run", "suspend"])
def test_an_exchange_also_mends_a_hidden_failure(when_down):
    parts = {
        "a": part(100, 0, renews=["b"]) | {"runs_while_down": True},
        "b": part(80) | {"hidden": {"inspect_every": 2000}},
    }
    assert history(1000, parts, system={"when_down": when_down})["summary"][0]["availability"] == pytest.approx(0.8)


def lines(**system):
    """Two lines of two fillers each. Line 1 loses a filler from 50 to 70 h, and line 2 both from 60 to 70 h."""
    parts = {"a": part(50, 20), "b": part(1e6), "c": part(60), "d": part(60)}
    groups = {"one": {"members": ["a", "b"], "need": 1}, "two": {"members": ["c", "d"], "need": 1}}
    fillers = {name: keys | {"capacity": "60 %"} for name, keys in parts.items()}
    return history(100, fillers, {"benefit": 200}, groups=groups, system=INDEPENDENT | system)


def test_each_asset_has_an_equal_share_and_covers_for_no_other():
    result = lines()
    figures = result["summary"][0]
    assert (figures["production"], figures["full_output"]) == pytest.approx((1 - (0.08 + 0.1) / 2, 0.85))
    assert [row(result["tree"], name=name)["lost_benefit"] for name in ("a", "two")] == pytest.approx([8, 10])


def test_in_the_low_season_one_filler_serves_its_line():
    tree = lines(demand={"values": [2, 1], "step": 50})["tree"]
    assert [row(tree, name=name)["lost_benefit"] for name in ("a", "two")] == pytest.approx([0, 10])


@pytest.mark.parametrize(
    "values",
    [
        {"components.a.capacity": 1e9},
        {"components.a.capacity": 1e9, "components.b.capacity": 1},
        {"system.demand": {"values": [1, 0.3], "step": 500}},
    ],
)
def test_ample_capacities_and_seasons_change_nothing_among_assets(values):
    asset = part(exponential(90)) | {"count": 2}
    model = plant({"a": asset, "b": asset}, model={"benefit": 100}, system=INDEPENDENT).with_values(values)
    simulated, exact = mcmaint.simulate(model, runs=20)["summary"]
    assert (exact["total_cost"], exact["full_output"]) == pytest.approx((10, 0.9))
    assert_near(simulated, "total_cost", 10)
