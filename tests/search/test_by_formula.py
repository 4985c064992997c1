"""The search against enumeration and closed forms."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize
from support import plant, row, toml_of, weibull

import mcmaint
from mcmaint import InputError
from mcmaint.experiments.exact import exact_for
from mcmaint.loading import from_text

RUN = {"when_down": "run"}


def parts(count, **needs):
    dice = np.random.default_rng(count)
    return {
        f"c{place}": {
            "life": weibull(dice.uniform(1.5, 4), scale),
            "corrective": {"duration": 60, "cost": dice.uniform(200, 2000), **needs},
            "preventive": {"interval": scale, "duration": 10, "cost": 100, **needs},
        }
        for place, scale in enumerate(dice.uniform(500, 2000, count).round().tolist())
    }


def figure(model, intervals, name="total_cost"):
    values = {f"components.c{place}.preventive.interval": each or "never" for place, each in enumerate(intervals)}
    return exact_for([model.with_values(values)]).figure(name).value[0]


@pytest.mark.parametrize(
    "system", [{}, RUN, RUN | {"need": 1}, RUN | {"need": 2}, RUN | {"paths": [["c0", "c1"], ["c2"]]}]
)
def test_independent_parts_get_their_optimum(system):
    model = plant(parts(3), model={"benefit": 400}, system=system)
    best = mcmaint.optimise(model, runs=2)["decisions"].column("best")
    least = optimize.minimize(lambda logs: figure(model, np.exp(logs).tolist()), np.log([400] * 3)).fun
    assert figure(model, best) <= least * (1 + 1e-7)


@pytest.mark.parametrize("require", [(), "availability>=0.88"])
def test_offered_intervals_match_enumeration(require):
    model, offered = plant(parts(3), model={"benefit": 1}), [200, 365, 730, 1460]
    plans = [
        plan
        for plan in itertools.product([*offered, None], repeat=3)
        if not require or figure(model, plan, "availability") >= 0.88
    ]
    result = mcmaint.optimise(model, intervals=[200, 365, "1 mo", "2 mo"], runs=2, require=require)
    assert tuple(result["decisions"].column("best")) == min(plans, key=lambda plan: figure(model, plan))


def test_intervals_that_nothing_can_take_are_refused():
    model = plant(parts(1), optimise={"components.c0.preventive.interval": {"from": 10, "to": 50}})
    with pytest.raises(InputError, match="--intervals: none is allowed"):
        mcmaint.optimise(model, intervals=[100])


def test_a_requirement_on_many_parts_binds_at_least_cost():
    model = plant(parts(12), model={"objective": "cost"})
    cheapest = figure(model, mcmaint.optimise(model, runs=2)["decisions"].column("best"), "availability")
    result = mcmaint.optimise(model, runs=2, require=f"availability>={cheapest + 0.01}")
    best = result["decisions"].column("best")
    assert figure(model, best, "availability") == pytest.approx(cheapest + 0.01, abs=1e-5)
    # At the optimum, every part buys availability at the same price.
    prices = []
    for place in range(12):
        up, down = ([each * (1 + step * (at == place)) for at, each in enumerate(best)] for step in (0.002, -0.002))
        cost, availability = (figure(model, up, name) - figure(model, down, name) for name in ("cost", "availability"))
        prices += [cost / availability] if abs(availability) > 3e-6 else []
    assert len(prices) > 3 and np.ptp(prices) < 0.05 * np.mean(prices)


@pytest.mark.parametrize("count", [3, 12])
def test_each_change_has_its_own_saving(count):
    model = plant(parts(count), model={"benefit": 30})
    decisions = mcmaint.optimise(model, runs=2)["decisions"]
    current = decisions.column("current")
    for place, each in enumerate(decisions):
        alone = [*current[:place], each["best"], *current[place + 1 :]]
        assert each["saving"] == pytest.approx(figure(model, current) - figure(model, alone), rel=1e-6)


@pytest.mark.parametrize("count", [3, 9])
def test_services_that_share_a_stop_move_together(count):
    scales = np.linspace(4000, 4800, count)
    service = {"interval": 8760, "basis": "calendar", "duration": 8, "cost": 200}
    repair = {"cost": 6000, "restoration": 0}
    line = {
        f"c{n}": {"life": weibull(2.5, each), "corrective": repair, "preventive": service}
        for n, each in enumerate(scales)
    }

    def cost(interval):
        return (16_000 + 200 * count + 6000 * (((interval - 8) / scales) ** 2.5).sum()) / interval

    best = row(mcmaint.optimise(plant(line, model={"benefit": 2000}, system=RUN), runs=20)["plans"], plan="best")
    assert best["total_cost_exact"] < 1.001 * optimize.minimize_scalar(cost, bounds=(500, 9000)).fun


def test_the_best_of_several_valleys_over_a_horizon():
    old = [(60, 50), (40, 35), (80, 70), (30, 10), (100, 60)]
    jobs = {"corrective": {"cost": 3000, "restoration": 0}, "preventive": {"interval": 26, "cost": 2000}}
    model = plant(
        {f"c{n}": {"life": weibull(3, s), "age": a, **jobs} for n, (s, a) in enumerate(old)}, model={"horizon": 87.6}
    )

    def cost(scale, age, interval):
        dates = np.arange(max(interval - age, 0), 87.6 - 1e-9, interval) if interval < math.inf else []
        runs = np.diff([-age, *dates, 87.6])
        return 2000 * len(dates) + 3000 * ((runs / scale) ** 3).sum()

    best = mcmaint.optimise(model, runs=4000)["decisions"].column("best")
    least = sum(min(cost(*part, each) for each in [*np.linspace(10, 160, 3000), math.inf]) for part in old)
    assert sum(cost(*part, each or math.inf) for part, each in zip(old, best, strict=True)) < 1.003 * least


def test_waits_for_spares_shorten_the_intervals_of_many_parts():
    free = plant(parts(8), model={"benefit": 30}, system=RUN)
    components = {name: part | {"corrective": part["corrective"] | {"spare": "s"}} for name, part in parts(8).items()}
    short = plant(components, model={"benefit": 30}, system=RUN, spares={"s": {"stock": 0, "lead_time": 200}})
    # With no stock, every repair waits just the lead time, which has a formula.
    same = free.with_values({f"components.{name}.corrective.duration": 260 for name in components})
    best = mcmaint.optimise(short)["decisions"].column("best")
    assert figure(same, best) < 1.004 * figure(same, mcmaint.optimise(same, runs=2)["decisions"].column("best"))


def test_own_costs_tune_many_parts_that_no_formula_knows():
    part = {"life": weibull(3, 1000), "corrective": {"cost": 900, "restoration": 0.6}}
    part["preventive"] = {"interval": 900, "cost": 100, "restoration": 0.3}
    alone = mcmaint.sweep(plant({"c": part}), runs=100)["optimum"][0]["cost"]
    found = mcmaint.optimise(plant({f"c{place}": part for place in range(8)}), runs=8)
    assert mcmaint.simulate(from_text(found.toml, "best"), runs=100)["summary"][0]["cost"] < 1.02 * 8 * alone


def test_verify_holds_a_plant_against_its_formula(cli):
    Path("m.toml").write_text(toml_of(components=parts(3)))
    done = cli("verify", "m.toml", "--runs", 100)
    assert (done.code, "none failed" in done.out) == (0, True)
