"""A plant's exact figures, from those of its parts."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mcmaint.figures import Array, Totals
from mcmaint.formulas.applicability import companies, is_suspended, obstacle
from mcmaint.formulas.discounting import present_value
from mcmaint.formulas.harms import DOWN, FORGONE, PENALTY, HarmModel
from mcmaint.formulas.long_run import exact_frequencies
from mcmaint.formulas.part import Frequencies, Part, interval_of, part_of, set_up_costs, standing_cost
from mcmaint.formulas.proof_tests import down_at
from mcmaint.formulas.structure import TooComplex
from mcmaint.model.model import Model
from mcmaint.model.output import downtime_costs

_MOST_DATES, _MOST_CELLS = 2000, 8_000_000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


class _Known(NamedTuple):
    part: Part
    interval: float
    copies: int
    frequencies: Frequencies

    @property
    def period(self) -> float | None:
        """Of the dates that it keeps to."""
        return self.part.test_interval or (
            self.interval if self.part.by_calendar and self.interval < math.inf else None
        )

    @property
    def waits(self) -> bool:
        """Whether it is down at times that those dates decide."""
        return bool(self.period and self.frequencies.downtime(self.part).any())


def exact_totals(model: Model) -> Totals | None:
    """One unit of time, with a group for each draw of the lives. None without a formula; NaN without a long run."""
    if obstacle(model):
        return None
    known = []
    for component in model.file.components.values():
        part, interval = part_of(component, model.file), interval_of(component)
        if (frequencies := exact_frequencies(part, interval)) is None:
            return None
        known.append(_Known(part, interval, component.count or 1, frequencies))
    try:
        return _totals(model, known)
    except TooComplex:
        return None


def _totals(model: Model, known: list[_Known]) -> Totals:
    def by_component(values: list[Array]) -> Array:
        return np.array(np.broadcast_arrays(*values))[..., 0]

    header, copies = model.file.model, np.array([each.copies for each in known])
    # Per unit of each part's operating time; by component and draw.
    down = by_component([each.frequencies.downtime(each.part) for each in known])
    cost = by_component([each.frequencies.cost(each.part) for each in known])
    stops = by_component([each.frequencies.failures + each.frequencies.services for each in known])
    repairs = by_component([each.frequencies.failures * each.part.repair.cost for each in known])
    failed = by_component(
        [each.frequencies.failures * each.part.repair.downtime + each.frequencies.unseen for each in known]
    )
    harm_model, firsts = HarmModel(model), np.cumsum(copies) - copies
    if is_suspended(model):
        operating = np.broadcast_to(1 / (1 + copies @ down), down.shape)
        harms, by_part = harm_model.in_series()
        importance = np.add.reduceat(by_part, firsts, axis=1)
        harms = harms + (importance * down * operating).sum(axis=1)
    else:
        operating = 1 / (1 + down)
        harms, by_part = harm_model(np.repeat(down * operating, copies, axis=0), with_importance=False)
        importance = np.add.reduceat(by_part, firsts, axis=1)
    system_stops = (importance[DOWN] * stops * operating).sum(axis=0)
    if together := _in_step(model, known, lambda each: each.waits):
        harms = _harms_over_common_period(model, known, together, down * operating)
    if any(known[place].waits for place in _in_step(model, known, lambda each: bool(each.period))):
        system_stops = system_stops * np.nan  # stops on one date may count as one
    # Downtime is shared out among its causes in proportion, which is exact only in series.
    prices = header.benefit * importance[DOWN] + importance[PENALTY]
    with np.errstate(invalid="ignore"):
        due_to_failures = (prices * failed * operating).sum(axis=0) / (prices * down * operating).sum(axis=0)
    lost = header.benefit * harms[FORGONE] + harms[PENALTY]
    corrective = copies @ (repairs * operating) + lost * np.nan_to_num(due_to_failures)
    spent = copies @ (cost * operating) + standing_cost(model.file) + set_up_costs(model)
    totals = totals_of(model, spent, harms + 0 * spent)
    price = header.benefit + float(downtime_costs(model.structure).sum())
    value = present_value(known[0].part, known[0].interval, rate, price) if (rate := header.continuous_rate) else None
    return replace(
        totals, stops=system_stops[None], corrective=corrective[None], discounted=None if value is None else value[None]
    )


def totals_of(model: Model, cost: Array, harms: Array) -> Totals:
    """One unit of time, from the cost and the harms in each case. Stops and the cost of failures are left unknown."""
    down, penalty, forgone, short, short_time = harms[:, None]
    one, benefit = np.ones_like(down), model.file.model.benefit
    return Totals(
        up=1 - down,
        down=down,
        stops=one * np.nan,
        cost=one * cost,
        benefit=np.array([benefit]),
        corrective=one * np.nan,
        histories=one,
        forgone=benefit * forgone,
        penalty=penalty,
        short=short,
        demanded=one,
        short_time=short_time,
        stock_value=np.array([model.file.stock_value], float),
    )


def _in_step(model: Model, known: list[_Known], keeps_dates: Callable[[_Known], bool]) -> list[int]:
    """The places of such components as share what they stop with another."""
    dated = [keeps_dates(each) for each in known]
    return [place for place, company in enumerate(companies(model, dated)) if dated[place] and company > 1]


def _harms_over_common_period(model: Model, known: list[_Known], dated: list[int], down: Array) -> Array:
    """Parts that keep to the same dates are independent only at each moment. So average over the moments."""
    times, weights = _moments([known[place] for place in dated])
    if len(model.structure.parts) * down.shape[1] * len(times) > _MOST_CELLS:
        raise TooComplex
    rows, in_step = [], set(dated)
    for place, (each, usual) in enumerate(zip(known, down, strict=True)):
        chances: Array | None = usual[:, None]
        if place in in_step and each.part.test_interval:
            chances = down_at(each.part, each.frequencies, times)
        elif place in in_step and each.period:
            chances = ((times - (each.part.first or 0)) % each.period < each.part.service.downtime).astype(float)
        if chances is None:
            raise TooComplex
        rows += [np.broadcast_to(chances, (len(usual), len(times))).ravel()] * each.copies
    levels = HarmModel(model)(np.array(rows), with_importance=False).levels
    return levels.reshape(len(levels), -1, len(times)) @ weights


def _moments(dated: list[_Known]) -> tuple[Array, Array]:
    """Points and weights for an average over the common period, between the dates at which some part's state jumps."""
    periods = {each.period or 0.0 for each in dated}
    shortest = min(periods)
    ratios = [Fraction(period / shortest).limit_denominator(1000) for period in periods]
    common = (
        shortest * math.lcm(*(ratio.numerator for ratio in ratios)) / math.gcd(*(ratio.denominator for ratio in ratios))
    )
    repeats = [common / period for period in periods]
    if sum(repeats) > _MOST_DATES or any(abs(count - round(count)) > 1e-9 for count in repeats):
        raise TooComplex
    jumps = {
        (each.period or 0.0, (0.0 if each.part.test_interval else each.part.first or 0.0) + offset)
        for each in dated
        for offset in (0.0, (each.part.repair if each.part.test_interval else each.part.service).downtime)
    }
    dates = [(start + period * np.arange(round(common / period))) % common for period, start in jumps]
    knots = np.unique(np.concatenate([[0, common], *dates]))
    # The cube crowds the points after each date, where a new life's survival may start steeply.
    shares, lengths = (1 + _NODES) / 2, np.diff(knots)[:, None]
    return (knots[:-1, None] + lengths * shares**3).ravel(), (lengths * 1.5 * shares**2 * _WEIGHTS).ravel() / common
