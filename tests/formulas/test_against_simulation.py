"""Every formula is held against the event engine on random plants, and some against figures known otherwise."""

import math

import numpy as np
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from support import assert_near, exponential, plant, weibull

import mcmaint
from mcmaint.experiments.exact import exact_for
from mcmaint.formulas.horizon import frequencies_over
from mcmaint.formulas.part import part_of

RUN = {"when_down": "run"}
LIVES = st.sampled_from(
    [weibull(2.5, 300), weibull(1.3, 500), exponential(400), {"dist": "lognormal", "mu": 5.5, "sigma": 0.6}]
)
TIMES = st.sampled_from([0, 15, 40, exponential(25)])
INTERVALS = st.sampled_from([100, 150, 300])


def jobs(duration=TIMES, **keys):
    return st.fixed_dictionaries(
        {"duration": duration, "cost": st.integers(1, 90), "cost_rate": st.integers(0, 2), **keys}
    )


def parts(**keys):
    return st.fixed_dictionaries({"life": LIVES, **keys}, optional={"count": st.just(2), "load": st.just(1.5)})


NO_TIME, MINIMAL, CALENDAR = st.just(0), st.just(0), st.just("calendar")
BY_AGE = (
    parts(corrective=jobs(crew=st.just("crew")))
    | parts(corrective=jobs(), preventive=jobs(interval=INTERVALS))
    | parts(corrective=jobs(restoration=MINIMAL), preventive=jobs(interval=INTERVALS))
)
DATED = (
    parts(corrective=jobs(NO_TIME), preventive=jobs(NO_TIME, interval=INTERVALS, basis=CALENDAR))
    | parts(
        corrective=jobs(NO_TIME, restoration=MINIMAL),
        preventive=jobs(st.sampled_from([0, 20]), interval=INTERVALS, basis=CALENDAR, first=st.sampled_from([0, 10])),
    )
    | parts(
        corrective=jobs(st.sampled_from([0, 30, 100, 130])),
        hidden=st.fixed_dictionaries({"inspect_every": st.sampled_from([50, 100]), "inspection_cost": st.just(3)}),
    )
)
STRUCTURES = [
    {"system": RUN},
    {"system": RUN | {"members": ["a", "b", "c"], "need": 2}},
    {"system": RUN, "groups": {"g": {"members": ["a", "b"], "need": 1}}},
    {"system": RUN | {"paths": [["a", "b"], ["b", "c"], ["a", "c"]]}},
    {"system": RUN | {"paths": [["a"], ["b"]]}},
]
SUSPENDED = st.tuples(st.lists(BY_AGE, min_size=3, max_size=3), st.just({}))
INDEPENDENT = st.tuples(st.lists(BY_AGE | DATED, min_size=3, max_size=3), st.sampled_from(STRUCTURES))


@settings(max_examples=120)
@given(SUSPENDED | INDEPENDENT)
def test_a_formula_agrees_with_the_event_engine(drawn):
    components, sections = drawn
    crews = {"crew": {"size": 6, "delay": 5, "labour_rate": 1, "wage_rate": 0.1}}
    model = plant(dict(zip("abc", components, strict=True)), model={"benefit": 1}, crews=crews, **sections)
    event(f"has a formula: {bool(exact_for([model]))}")
    simulated, *rows = mcmaint.simulate(model, runs=60)["summary"]
    for exact in rows:
        for name in ("downtime", "cost", "mean_up"):
            if exact[name] is not None and simulated[f"{name}_se"] is not None:
                assert simulated[name] == pytest.approx(exact[name], rel=1e-9, abs=5 * simulated[f"{name}_se"]), name


@given(
    st.lists(BY_AGE | DATED, min_size=3, max_size=3),
    st.sampled_from([RUN, {"independent": True}]),
    st.sampled_from([1, {"values": [1, 0.5, 0], "step": 100}]),
)
def test_a_formula_for_output_agrees_with_the_event_engine(components, system, demand):
    model = plant(
        {name: keys | {"capacity": size} for name, keys, size in zip("abc", components, (0.6, 0.3, 0.9), strict=True)},
        model={"benefit": 1},
        crews={"crew": {"size": 6}},
        groups={"g": {"members": ["a", "b"], "need": 1}},
        system=system | {"demand": demand},
    )
    simulated, *rows = mcmaint.simulate(model, runs=60)["summary"]
    event(f"has a formula: {bool(rows)}")
    for exact in rows:
        for name in ("production", "full_output", "lost_benefit"):
            error = simulated[f"{name}_se"] or 0
            assert simulated[name] == pytest.approx(exact[name], abs=5 * error + 1e-9), name


def exact(components, **sections):
    totals = exact_for([plant(components, **sections)])
    return totals and {name: totals.figure(name).value[0] for name in totals.names}


def test_a_downtime_of_1e_minus_12_keeps_its_digits():
    unit = {"life": exponential(1e4), "count": 4, "corrective": {"duration": 10}}
    assert exact({"u": unit}, system=RUN | {"need": 1})["downtime"] == pytest.approx(1001.0**-4, rel=1e-12, abs=0)


def test_parts_that_are_tested_together_are_not_independent_in_time():
    unit = {"life": exponential(5000), "count": 2, "hidden": {"inspect_every": 1000}}
    both_down = integrate.quad(lambda time: math.expm1(-time / 5000) ** 2, 0, 1000)[0] / 1000
    assert exact({"u": unit}, system=RUN | {"need": 1})["downtime"] == pytest.approx(both_down, rel=1e-9)


def test_a_test_that_keeps_step_with_the_seasons_has_no_formula():
    part = {"life": exponential("2 y"), "hidden": {"inspect_every": "1 y"}}
    model = plant({"a": part}, system={"demand": {"values": [1, 0], "step": "6 mo"}})
    (simulated,) = mcmaint.simulate(model, runs=100)["summary"]
    assert_near(simulated, "production", 4 * -math.expm1(-0.25))


def test_a_service_by_age_that_keeps_step_with_a_test_has_no_formula():
    serviced = {"corrective": {"restoration": 0}, "preventive": {"interval": 950, "duration": 50}}
    components = {
        "a": {"life": weibull(2, 2000)} | serviced,
        "b": {"life": exponential(5000), "hidden": {"inspect_every": 1000}},
    }
    assert exact(components, system=RUN | {"need": 1}) is None


def test_block_replacement_of_an_erlang_life():
    part = {"life": {"dist": "erlang", "shape": 2, "scale": 1}, "corrective": {"cost": 1}}
    part["preventive"] = {"interval": 3, "basis": "calendar"}
    assert exact({"p": part})["cost"] == pytest.approx((3 / 2 - 1 / 4 + math.exp(-6) / 4) / 3, rel=1e-7)


@pytest.mark.parametrize(
    ("part", "sections"),
    [
        ({}, {"system": {"need": 1}}),
        ({"corrective": {"duration": 9, "crew": "c"}}, {"system": RUN, "crews": {"c": {}}}),
        ({"corrective": {"spare": "s"}}, {"spares": {"s": {"stock": 9, "lead_time": 1}}}),
        ({"corrective": {"restoration": 0.9}}, {}),
        ({"preventive": {"interval": 50, "basis": "calendar"}}, {"system": RUN}),
        ({"life": weibull(2, 100) | {"location": 60}, "preventive": {"interval": 50, "duration": 5}}, {}),
        ({"life": 70}, {"system": RUN}),
    ],
)
def test_a_formula_that_is_only_nearly_right_is_not_shown(part, sections):
    assert exact({"p": {"life": weibull(2, 100), "count": 2, "corrective": {"duration": 9}} | part}, **sections) is None


@pytest.mark.parametrize("age", [0, 30, 70])
def test_discounting_for_ever_by_formula_and_by_simulation(age):
    part = {"life": weibull(3, 80), "age": age, "corrective": {"cost": 11, "duration": exponential(2), "cost_rate": 1}}
    part["preventive"] = {"interval": 60, "cost": 3, "duration": 1}
    model = plant({"p": part}, model={"time_unit": "y", "discount_rate": 0.04, "benefit": 2})
    result = mcmaint.simulate(model, runs=3000)
    simulated, formula = result["summary"]
    assert_near(simulated, "lcc", formula["lcc"], most_error=0.03 * formula["lcc"])
    assert sum(result["costs"].column("lcc")) == pytest.approx(simulated["lcc"])


def test_foxs_formula():
    law, rate = stats.weibull_min(3, scale=80), math.log(1.04)
    failing = integrate.quad(lambda time: law.pdf(time) * math.exp(-rate * time), 0, 60)[0]
    lasting = law.sf(60) * math.exp(-rate * 60)
    part = {"life": weibull(3, 80), "corrective": {"cost": 11}, "preventive": {"interval": 60, "cost": 3}}
    found = exact({"p": part}, model={"time_unit": "y", "discount_rate": 0.04})["lcc"]
    assert found == pytest.approx((11 * failing + 3 * lasting) / (1 - failing - lasting), rel=1e-9)


@pytest.mark.parametrize("basis", ["age", "calendar"])
@pytest.mark.parametrize("restoration", [0, 1])
def test_the_guide_over_a_horizon_is_close_to_simulation(basis, restoration):
    part = {"life": weibull(3, 4), "age": 1, "corrective": {"cost": 5, "restoration": restoration}}
    part["preventive"] = {"interval": 3.3, "cost": 1, "basis": basis}
    model = plant({"p": part}, model={"time_unit": "y", "horizon": 10, "discount_rate": 0.1})
    seen, rate = part_of(model.file.components["p"], model.file), math.log(1.1)
    cost = frequencies_over(seen, np.array([3.3]), 10, rate).cost(seen).item() * (1 - 1.1**-10) / rate
    assert cost == pytest.approx(mcmaint.simulate(model, runs=50_000)["summary"][0]["lcc"], rel=0.012)
