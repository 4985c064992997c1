"""Properties that hold for any plant."""

import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import plant, row, weibull

import mcmaint
from mcmaint.events.batch import HistoryBatch
from mcmaint.events.layout import lay_out
from mcmaint.events.window import Window

SEEDS = st.integers(0, 10**6)
HORIZON = 3000


def random_plant(seed, unit="h"):
    """The same plant in any time unit: times carry their own, and rates are converted."""
    dice, hours = random.Random(seed), {"h": 1, "d": 24, "s": 1 / 3600}[unit]

    def time(low, high):
        return f"{dice.uniform(low, high)} h"

    def maybe(**keys):
        return {name: value for name, value in keys.items() if dice.random() < 0.5}

    def job():
        return {"duration": {"dist": "gamma", "shape": 2, "scale": time(1, 9)}, "cost": 5, "cost_rate": hours} | maybe(
            crew=dice.choice("xy"),
            spare=dice.choice("st"),
            restoration=dice.uniform(0.6, 1),
            parts_cost=3,
            damage_cost=2,
        )

    def component(name):
        calendar = maybe(basis="calendar", opportunity=time(30, 200))
        inspected = maybe(inspect_every=time(20, 90), install_cost=4, monitoring_rate=0.1 * hours)
        return {"life": weibull(dice.uniform(0.8, 3), time(100, 500)), "corrective": job()} | maybe(
            preventive=job() | {"interval": time(80, 400)} | calendar,
            predictive=job() | {"warning": time(5, 40), "detection": 0.7, "inspection_cost": 1} | inspected,
            hidden={"inspect_every": time(30, 99), "inspection_cost": 1},
            stops=[dice.choice("abcde")] * (dice.random() < 0.4),
            count=2,
            age=time(0, 50),
            load=1.2,
            runs_while_down=True,
        )

    return plant(
        {name: component(name) for name in "abcde"},
        model={"time_unit": unit, "horizon": f"{HORIZON} h", "benefit": 2 * hours, "discount_rate": 0.2},
        groups={
            "inner": {"members": ["a", "b"], **maybe(need=1, standby=True)},
            "outer": {"members": ["inner", "c", "d"], "need": dice.choice([1, 2]), **maybe(standby=True)},
        },
        system=maybe(when_down="run", paths=[["outer", "e"], ["a", "d"]]),
        shutdowns=maybe(stop=job() | {"targets": ["inner", "e"], "interval": time(300, 900)}),
        crews={
            "x": {"size": dice.randint(1, 2), "labour_rate": hours, "wage_rate": 0.1 * hours, "delay": time(0, 9)},
            "y": {"kind": dice.choice(["external", "contract"]), "callout_fee": 9, "contract_rate": 0.2 * hours},
        },
        spares={
            name: {"stock": dice.randint(0, 3), "lead_time": time(5, 99), "holding_rate": 0.1 * hours}
            | maybe(order_quantity=2)
            for name in "st"
        },
    )


@given(SEEDS)
def test_time_and_money_add_up(seed):
    result = mcmaint.simulate(random_plant(seed), runs=5)
    figures, tree = result["summary"][0], list(result["tree"])
    leaves = [node for node in tree if node["kind"] not in ("group", "system")]
    assert sum(result["costs"].column("rate")) == pytest.approx(figures["total_cost"])
    assert sum(result["costs"].column("total")) == pytest.approx(figures["total_cost"] * HORIZON)
    assert sum(result["costs"].column("lcc")) == pytest.approx(figures["lcc"])
    assert sum(node["cost"] for node in leaves) == pytest.approx(figures["cost"]) == tree[0]["cost"]
    assert sum(node["lost_benefit"] or 0 for node in leaves) == pytest.approx(figures["lost_benefit"])
    assert tree[0]["availability"] == pytest.approx(figures["availability"])
    assert np.mean(result["timeline"].column("availability")) == pytest.approx(figures["availability"])


@given(SEEDS)
def test_no_crew_or_shelf_is_overdrawn_and_the_trace_matches_the_figures(seed):
    model = random_plant(seed)
    file, result = model.file, mcmaint.simulate(model, runs=1, trace=True)
    busy, shelf = Counter(), Counter({name: store.stock for name, store in file.spares.items()})
    now, up, uptime = 0, True, 0
    for event in result["trace"]:
        assert event["time"] >= now
        now, up, uptime = event["time"], event["system_up"], uptime + up * (event["time"] - now)
        if event["event"] == "delivery":
            shelf[event["name"]] += file.spares[event["name"]].order_quantity
        elif event["event"] in ("start", "end"):
            job = file.shutdowns.get(event["name"]) or getattr(file.components[event["name"][0]], event["job"])
            busy[job.crew] += 1 if event["event"] == "start" else -1
            shelf[job.spare] -= event["event"] == "start"
        assert all(0 <= busy[name] <= crew.size for name, crew in file.crews.items())
        assert all(shelf[name] >= 0 for name in file.spares)
    assert (uptime + up * (HORIZON - now)) / HORIZON == pytest.approx(result["summary"][0]["availability"])


@given(SEEDS, st.sampled_from([("d", 24), ("s", 1 / 3600)]))
def test_changing_the_time_unit_only_rescales(seed, other):
    unit, hours = other
    usual, scaled = (mcmaint.simulate(random_plant(seed, each), runs=3)["summary"][0] for each in ("h", unit))
    assert (scaled["availability"], scaled["lcc"], scaled["cost"] / hours) == pytest.approx(
        (usual["availability"], usual["lcc"], usual["cost"])
    )


@given(SEEDS)
def test_a_history_does_not_depend_on_its_batch(seed):
    layout, cancel = lay_out(random_plant(seed), Window(HORIZON), detailed=True), np.zeros(1, np.int64)
    assert (HistoryBatch(layout, "1", 0, 5, cancel)().rows[3:] == HistoryBatch(layout, "1", 3, 2, cancel)().rows).all()


def test_a_part_keeps_its_luck_when_others_join():
    def failures(*names):
        parts = {name: {"life": weibull(2, 50)} for name in names}
        return row(mcmaint.simulate(plant(parts, model={"horizon": 999}), runs=9)["tree"], name="a")[
            "failure_frequency"
        ]

    assert failures("a") == failures("b", "a") > 0


def operating_plant(seed):
    """A random plant with calendars, capacities, costs of downtime, renewals, ageing standby and a package."""
    dice, model = random.Random(seed), random_plant(seed)
    values = {
        "calendars.open": {"hours": ["Mon-Fri 06:00-22:00"], "closed": ["02-01..02-09"]},
        "calendars.days": {"hours": ["Tue-Sat 08:00-16:00"]},
        "system.paths": None,
    }
    planned = [name for name, each in model.file.components.items() if each.preventive]
    options = {
        "system.calendar": "open",
        "system.independent": True,
        "system.demand": {"values": [1, 0.4], "step": 500},
        "crews.x.calendar": "days",
        "groups.outer.downtime_cost": 3,
        **{f"components.{name}.capacity": dice.uniform(0.4, 1) for name in "acd"},
        **{f"components.{name}.downtime_cost": 1 for name in "be"},
        **{f"components.{name}.idle_ageing": 0.3 for name in "bc"},
        **{f"components.{name}.start_failure": 0.2 for name in "bd"},
        **{f"components.{name}.corrective.renews": ["inner"] for name in "ae"},
        **{f"components.{name}.preventive.window": "days" for name in planned[:2]},
    }
    if planned:
        options["packages.p"] = {"members": planned[-2:], "interval": 130, "every": {planned[-1]: 2}, "duration": 2}
    return model.with_values(values | {path: value for path, value in options.items() if dice.random() < 0.6})


@given(SEEDS)
def test_time_and_money_add_up_in_any_way_of_operating(seed):
    model = operating_plant(seed)
    result = mcmaint.simulate(model, runs=3)
    figures, tree, hours = result["summary"][0], result["tree"], model.file.open_time(model.file.system.calendar)
    assert sum(result["costs"].column("rate")) == pytest.approx(figures["total_cost"])
    assert sum(result["costs"].column("lcc")) == pytest.approx(figures["lcc"])
    assert [tree[0][name] for name in ("cost", "lost_benefit", "availability")] == pytest.approx(
        [figures[name] for name in ("cost", "lost_benefit", "availability")]
    )
    share_open = float(hours.until(HORIZON)) / HORIZON if hours else 1
    costs_of_downtime = sum(
        keys.downtime_cost * (1 - row(tree, name=model.structure.name_of(node))["availability"]) * share_open
        for node, keys in enumerate(model.structure.node_keys[:-1])
    )
    assert figures["benefit"] + figures["lost_benefit"] - costs_of_downtime == pytest.approx(2 * share_open)
    assert -1e-9 <= figures["full_output"] <= 1 and 0 <= figures["production"] <= 1


@given(SEEDS)
@example(2712)  # two copies whose age intervals fall due together
def test_a_calendar_that_is_open_throughout_and_ample_capacities_change_nothing(seed):
    system = {"system.paths": None, "system.independent": seed % 3 == 1}
    model = random_plant(seed).with_values(system | {"model.start": "2027-01-01"})
    values = {"calendars.c": {"closed": ["2027-12-24"]}, "system.calendar": "c", "crews.x.calendar": "c"}
    values |= {f"components.{name}.capacity": 5 for name in "abcde"}
    usual, same = (mcmaint.simulate(each, runs=3)["summary"][0] for each in (model, model.with_values(values)))
    for name in ("availability", "production", "full_output", "cost", "lost_benefit", "lcc"):
        assert same[name] == pytest.approx(usual[name])
