"""One rule at a time, on histories that can be followed on paper."""

import math

import pytest
from support import plant, row, weibull

import mcmaint
from mcmaint import InputError

RUN = {"when_down": "run"}


def part(life, duration=10, **corrective):
    return {"life": life, "corrective": {"duration": duration, **corrective}}


def history(horizon, components, model=(), **sections):
    return mcmaint.simulate(plant(components, model={"horizon": horizon, **dict(model)}, **sections), trace=True)


def times(result, event, name=None, job=None):
    rows = [each for each in result["trace"] if each["event"] == event and name in (None, each["name"])]
    return pytest.approx([each["time"] for each in rows if job in (None, each["job"])])


def totals(result):
    return pytest.approx({each["category"]: each["total"] for each in result["costs"] if each["total"]})


def test_parts_are_suspended_with_the_system_unless_told_otherwise():
    parts = {"a": part(100), "b": part(120)}
    assert times(history(300, parts), "failure") == [100, 130, 220, 270]
    assert times(history(300, parts, system=RUN), "failure") == [100, 120, 210, 250]
    assert times(history(300, {**parts, "b": part(120) | {"runs_while_down": True}}), "failure", "b") == [120, 250]


def test_stopping_passes_down_a_chain_and_survives_a_loop():
    parts = {"a": part(50) | {"stops": ["b"]}, "b": part(1000) | {"stops": ["c", "a"]}, "c": part(70)}
    assert times(history(100, parts, system=RUN), "failure") == [50, 80]


def test_the_first_working_members_of_a_standby_group_operate():
    groups = {"g": {"members": ["a", "b"], "need": 1, "standby": True}}
    result = history(400, {"a": part(100, 30), "b": part(50)}, groups=groups)
    assert times(result, "failure", "b") == [250]  # it runs 100-130 and from 230
    assert result["summary"][0]["availability"] == pytest.approx(1 - 10 / 400)


def test_the_healthy_half_of_a_failed_standby_train_is_idle():
    groups = {"train": {"members": ["a", "b"]}, "g": {"members": ["train", "c"], "need": 1, "standby": True}}
    result = history(200, {"a": part(100, 50), "b": part(120), "c": part(999)}, groups=groups)
    assert times(result, "failure", "b") == [170]


def test_a_job_takes_its_part_then_a_worker_then_the_delay():
    result = history(
        200,
        {"a": part(100, crew="c", spare="s", cost_rate=1, cost=7), "b": part(110, 50, crew="c")},
        system=RUN,
        crews={"c": {"kind": "external", "delay": 5, "labour_rate": 2, "callout_fee": 11}},
        spares={"s": {"stock": 0, "lead_time": 20}},
    )
    assert times(result, "start") == [115, 170]
    assert totals(result) == {"time": 80, "fixed": 7, "labour": 120, "callout": 22}
    assert (result["crews"][0]["utilisation"], result["crews"][0]["mean_wait"]) == pytest.approx((70 / 200, 45 / 2))
    assert result["stores"][0]["shortage_risk"] == 1


def test_corrective_jobs_go_first_then_the_order_of_request():
    def planned(interval):
        return {"life": 999, "preventive": {"interval": interval, "duration": 10, "crew": "c"}}

    parts = {"late": planned(130), "early": planned(120), "a": part(100, 50, crew="c"), "b": part(140, crew="c")}
    result = history(200, parts, system=RUN, crews={"c": {}})
    assert [each["name"] for each in result["trace"] if each["event"] == "start"] == ["a", "b", "early", "late"]


def test_a_store_orders_in_lots_at_its_reorder_point():
    store = {"stock": 3, "reorder_point": 1, "order_quantity": 2, "lead_time": 25, "holding_rate": 1}
    result = history(58, {"a": part(10, 0, spare="s")}, spares={"s": store})
    assert times(result, "order") == [20, 40]
    assert times(result, "start") == [10, 20, 30, 45, 55]
    assert totals(result) == {"holding": 30 + 20 + 10 + 10}


def test_an_overtaken_job_keeps_the_same_worker_and_returns_another():
    def overtaken(crew):
        jobs = part(100, crew=crew, spare="s") | {"preventive": {"interval": 90, "crew": "c", "spare": "s", "cost": 9}}
        crews = {"c": {"delay": 30}, "d": {"delay": 7}}
        return history(150, {"a": jobs}, crews=crews, spares={"s": {"stock": 1, "lead_time": 500}})

    assert times(overtaken("c"), "start", job="corrective") == [120]
    assert times(overtaken("d"), "start") == [107]
    assert totals(overtaken("d")) == {}


@pytest.mark.parametrize(("kijima", "failures"), [(1, [100, 150, 175]), (2, [100, 150])])
def test_restoration(kijima, failures):
    assert times(history(180, {"a": part(100, 0, restoration=0.5, kijima=kijima)}), "failure") == failures


def test_starting_age_and_load():
    assert times(history(60, {"a": part(100, 5) | {"age": 60, "load": 2, "load_exponent": 2}}), "failure") == [10, 40]


def test_an_age_interval_runs_on_through_an_imperfect_repair():
    result = history(200, {"a": part(100, restoration=0.9) | {"preventive": {"interval": 130}, "age": 20}})
    assert times(result, "start", job="preventive") == [120]


def test_calendar_work_is_skipped_while_there_is_a_job():
    preventive = {"interval": 50, "first": 5, "basis": "calendar", "restoration": 0}
    assert times(history(160, {"a": part(100) | {"preventive": preventive}}), "start", job="preventive") == [5, 55, 155]


def test_an_opportunity_needs_its_count_and_a_system_that_goes_down():
    parts = {"a": part(100), "b": part(999) | {"preventive": {"opportunity": 150, "duration": 4}}}
    assert times(history(450, parts), "start", "b") == [210, 430]
    assert times(history(450, parts, system={"need": 1}), "start", "b") == []


def test_a_strategy_switches_the_other_jobs_off():
    jobs = part(100) | {"preventive": {"interval": 50}, "predictive": {"warning": 20, "monitoring_rate": 1}}
    for strategy, start in (("corrective", 100), ("preventive", 50), ("predictive", 80)):
        result = history(100.5, {"a": jobs | {"strategy": strategy}})
        assert row(result["trace"], event="start", time=start)["job"] == strategy
        assert totals(result) == ({"sensors": 100.5} if strategy == "predictive" else {})


def test_an_inspection_sees_a_failure_only_within_its_warning():
    def inspected(warning):
        predictive = {"warning": warning, "inspect_every": 35, "inspection_cost": 1, "install_cost": 9}
        return history(120, {"a": part(100) | {"predictive": predictive}})

    assert times(inspected(31), "start", job="predictive") == [70]
    assert times(inspected(29), "failure") == [100]
    assert totals(inspected(29)) == {"inspection": 2, "sensors": 9}  # the one at 105 finds it under repair


def test_a_hidden_failure_waits_for_an_inspection_or_calendar_work():
    hidden = part(100, cost_rate=1) | {"hidden": {"inspect_every": 80}}
    result = history(200, {"a": hidden})
    assert (times(result, "start"), totals(result)) == ([160], {"time": 10})
    assert result["summary"][0]["availability"] == pytest.approx(1 - 70 / 200)
    shutdowns = {"s": {"targets": ["a"], "interval": 130}}
    assert times(history(200, {"a": hidden}, shutdowns=shutdowns), "start", "a") == [130]


def test_a_shutdown_restores_only_targets_without_a_job():
    shutdowns = {"s": {"targets": ["a", "b"], "interval": 999, "first": 105, "duration": 2, "restoration": 0.5}}
    result = history(300, {"a": part(100, restoration=0.2), "b": part(200)}, system=RUN, shutdowns=shutdowns)
    assert times(result, "failure", "b") == [107 + 200 - 52.5]
    assert row(result["trace"], event="failure", name="a", time=130)


def test_ends_come_before_failures_and_failures_before_planned_work():
    parts = {"p": {"life": 999, "preventive": {"interval": 110}}, "f": part(110), "e": part(100)}
    at_110 = [(each["name"], each["event"]) for each in history(111, parts, system=RUN)["trace"] if each["time"] == 110]
    assert [each for each in at_110 if each[1] != "request"][:4] == [
        ("e", "end"),
        ("f", "failure"),
        ("f", "start"),
        ("p", "start"),
    ]


def test_at_one_instant_a_suspended_part_cannot_fail_but_its_service_falls_due():
    result = history(130, {"a": part(100), "b": part(100), "c": {"life": 999, "preventive": {"interval": 100}}})
    assert times(result, "failure") == [100, 110]
    assert times(result, "start", "c") == [100]


@pytest.mark.parametrize("unit", ["h", "d"])
def test_decimal_times_tie_as_they_do_on_paper(unit):
    model = {"time_unit": unit}
    store = {"s": {"stock": 1, "lead_time": "0.8 h"}}
    assert (
        history("100 h", {"a": part("0.7 h", "0.1 h", spare="s")}, model, spares=store)["stores"][0]["shortage_risk"]
        == 0
    )
    jobs = part("0.3 h", 0, cost=100) | {"preventive": {"interval": "0.3 h", "basis": "calendar", "cost": 1}}
    assert totals(history("99.9 h", {"a": jobs}, model)) == {"fixed": 332 * 101}


def test_a_failure_that_was_held_back_still_comes_before_an_inspection():
    twins = {"u": part(100, 0) | {"count": 2, "hidden": {"inspect_every": 120}}}
    assert times(history(130, twins), "start") == [120, 120]


def test_the_horizon_itself_is_left_out():
    assert times(history(300, {"a": part(100, 0)}), "failure") == [100, 200]


def test_every_kind_of_money_is_discounted_from_when_it_falls():
    crews = {"c": {"kind": "contract", "contract_rate": 3, "labour_rate": 99}, "own": {"size": 2, "wage_rate": 1}}
    model = {"time_unit": "y", "discount_rate": 0.1, "benefit": 50}
    result = history(4, {"a": part(2, 1, cost=100, cost_rate=8, crew="c")}, model, crews=crews)

    def flow(start, end):
        return (1.1**-start - 1.1**-end) / math.log(1.1)

    expected = 100 / 1.21 + 58 * flow(2, 3) + 5 * flow(0, 4)
    assert [result["summary"][0][name] for name in ("lcc", "lcc_p10", "lcc_p90")] == pytest.approx(
        [expected] * 3, 1e-12
    )
    assert result["timeline"].column("availability") == pytest.approx([1] * 10 + [0] * 5 + [1] * 5)


def test_blame_passes_to_the_fault_that_keeps_the_system_down():
    parts = {"spare": part(10, 500), "twin": part(999), "a": part(100, 30), "b": part(110, 60)}
    result = history(200, parts, system=RUN, groups={"g": {"members": ["spare", "twin"], "need": 1}})
    shares = {each["name"]: each["downtime_share"] for each in result["tree"] if each["downtime_share"]}
    assert shares == pytest.approx({"system": 1, "a": 3 / 7, "b": 4 / 7})


@pytest.mark.parametrize(
    "gear",
    [
        part(100, 0, restoration=0),
        part(100, 0, restoration=0.5, kijima=1),
        part(100) | {"predictive": {"warning": 100}},
    ],
)
def test_a_model_in_which_time_stands_still_is_refused_by_name(gear):
    with pytest.raises(InputError, match="stands still.*'gear'"):
        history(500, {"other": part(30), "gear": gear})


@pytest.mark.parametrize(("every", "found"), [(2500, 1900), (1500, 1500)])
def test_a_hidden_failure_stays_hidden_while_a_planned_job_waits(every, found):
    valve = part(1100, 5) | {"hidden": {"inspect_every": every}, "preventive": {"interval": 1000, "spare": "kit"}}
    trace = history(2000, {"v": valve}, spares={"kit": {"stock": 0, "lead_time": 900}})["trace"]
    assert [(each["time"], each["job"]) for each in trace if each["event"] == "start"] == [(found, "corrective")]


@pytest.mark.parametrize("multiple", [1, 2])
def test_age_intervals_stay_together_through_minimal_repairs_at_random_times(multiple):
    def serviced(interval):
        return part(weibull(2, 80), 0, restoration=0) | {"preventive": {"interval": interval, "duration": 10}}

    model = plant({"a": serviced(100.1), "b": serviced(100.1 * multiple)}, model={"horizon": 200 * 110.1})
    assert mcmaint.simulate(model, runs=20)["summary"][0]["availability"] == pytest.approx(100.1 / 110.1)
