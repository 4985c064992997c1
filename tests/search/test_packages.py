import itertools
import math

import numpy as np
import pytest
from support import plant, weibull

import mcmaint
from mcmaint.model.packages import share_of_visits

BASES = np.geomspace(200, 20000, 1500)


def tasks(seed, count):
    dice = np.random.default_rng(seed)
    return np.column_stack([dice.uniform(*ends, count) for ends in ((2, 4), (4000, 30000), (2000, 9000), (100, 900))])


def model_of(rows, **package):
    parts = {
        f"t{place}": {
            "life": weibull(shape, scale),
            "corrective": {"cost": repair, "restoration": 0},
            "preventive": {"cost": service},
        }
        for place, (shape, scale, repair, service) in enumerate(rows.tolist())
    }
    return plant(parts, packages={"p": {"members": list(parts), "interval": 3000, **package}})


def cost(rows, set_up, multiples, bases=BASES):
    shape, scale, repair, service = rows.T[..., None]
    intervals = np.array(multiples)[:, None] * bases
    return ((repair * (intervals / scale) ** shape + service) / intervals).sum(axis=0) + set_up * share_of_visits(
        multiples
    ) / bases


@pytest.mark.parametrize(
    ("seed", "set_up", "nested"), [(1, 300, False), (2, 20, False), (3, 2000, False), (4, 100, True), (5, 15, True)]
)
def test_a_package_matches_enumeration(seed, set_up, nested):
    rows = tasks(seed, 4)
    plans = [
        each
        for each in itertools.product(range(1, 9), repeat=4)
        if math.gcd(*each) == 1 and not (nested and any(b % a for a, b in itertools.pairwise(sorted(each))))
    ]
    base, *multiples = mcmaint.optimise(model_of(rows, cost=set_up, nested=nested), runs=2)["decisions"].column("best")
    assert cost(rows, set_up, multiples, base)[0] <= min(cost(rows, set_up, each).min() for each in plans) * 1.0005


def test_what_bundling_saves_and_the_table_of_visits():
    rows = tasks(1, 3)
    result = mcmaint.optimise(model_of(rows, cost=500), runs=2)
    base, *multiples = result["decisions"].column("best")
    alone = sum(cost(rows[[place]], 500, [1]).min() for place in range(3))
    assert result["packages"][0]["bundling_saving"] == pytest.approx(
        alone - cost(rows, 500, multiples, base)[0], rel=3e-3
    )
    assert all(row["visit_6"] == (6 % row["every"] == 0) for row in result["visits"])


def test_offered_intervals_bind_the_members_too():
    result = mcmaint.optimise(model_of(tasks(2, 4), cost=100), intervals=["3 mo", "6 mo", "1 y"], runs=2)
    assert set(result["visits"].column("interval")) <= {2190, 4380, 8760}


def test_a_package_is_searched_under_a_crew():
    values = {"crews.c": {"size": 1}, "model.benefit": 50, "packages.p.interval": 500}
    for name in ("t0", "t1", "t2"):
        values |= {
            f"components.{name}.{job}.{key}": each
            for job in ("corrective", "preventive")
            for key, each in (("crew", "c"), ("duration", 8))
        }
    plans = mcmaint.optimise(model_of(tasks(3, 3), cost=300).with_values(values), runs=30)["plans"]
    assert plans[2]["gain"] > 0.5 * plans[0]["total_cost"]
