"""What advice from few failures costs against the true optimum, and whether its ranges and warnings hold."""

import math

import numpy as np
from scipy import integrate, stats
from timing import report

import mcmaint
from mcmaint.loading import from_text
from mcmaint.model.toml_text import inline

TRUTHS = {
    "Weibull 1.5": stats.weibull_min(1.5, scale=1000),
    "Weibull 2.5": stats.weibull_min(2.5, scale=1000),
    "exponential": stats.expon(scale=1000),
    "lognormal": stats.lognorm(0.5, scale=1000),
}
FAILURE_COST, TRIALS = 10, 200


def sample(law: stats.rv_continuous, failures: int, dice: np.random.Generator) -> dict[str, list[float]]:
    """Lives are censored at random, about a third of them, and gathered until enough have failed."""
    times, failed = [], []
    while sum(failed) < failures:
        life, end = law.rvs(random_state=dice), dice.uniform(0, 3 * law.mean())
        times.append(float(min(life, end)))
        failed.append(int(life <= end))
    return {"time": times, "failed": failed}


def true_costs(law: stats.rv_continuous) -> tuple[np.ndarray, np.ndarray]:
    """By interval. The last is as good as never."""
    ages = np.linspace(0, law.isf(1e-9), 40_001)
    up = integrate.cumulative_trapezoid(law.sf(ages), ages)
    return ages[1:], (1 + (FAILURE_COST - 1) * law.cdf(ages[1:])) / up


def advice(data: dict[str, list[float]]) -> dict[str, float]:
    part = {"life": {"data": data}, "corrective": {"cost": FAILURE_COST}, "preventive": {"cost": 1}}
    best = mcmaint.sweep(from_text(f"components.p = {inline(part)}", "trial"), values=[500], cycles=1)["optimum"][0]
    return {name: best[name] or math.inf for name in ("value", "fit_low", "fit_high")}


def run() -> None:
    for failures, target in ((5, 12), (10, 7)):
        excess, held, alarms = {}, {}, []
        for name, law in TRUTHS.items():
            dice, (ages, costs) = np.random.default_rng(failures), true_costs(law)
            best = ages[np.argmin(costs)] if costs.min() < costs[-1] * (1 - 1e-6) else math.inf
            samples = [sample(law, failures, dice) for _ in range(TRIALS)]
            found = list(map(advice, samples))
            excess[name] = 100 * (np.interp([each["value"] for each in found], ages, costs).mean() / costs.min() - 1)
            held[name] = 100 * np.mean([each["fit_low"] <= best <= each["fit_high"] for each in found])
            family = name.split()[0].lower()
            for data in samples if failures == 10 else ():
                alarms.append("fits poorly" in " ".join(mcmaint.fit(data, dist=family).warnings))
        by_truth = ", ".join(f"{name} {value:.1f}" for name, value in excess.items())
        report(f"{failures} failures: mean excess cost, %", np.mean(list(excess.values())), "≤", target, by_truth)
        report("… for the worst truth, %", max(excess.values()), "≤", 20)
        by_truth = ", ".join(f"{name} {value:.0f}" for name, value in held.items())
        report("… ranges that hold the best interval, for the worst truth, %", min(held.values()), "≥", 90, by_truth)
    report("Sound fits to 10 failures that are called poor, %", 100 * np.mean(alarms), "≤", 5)
