"""A plant's exact figures, from those of its parts."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mcmaint.figures import Array, Totals
from mcmaint.formulas.applicability import is_suspended, obstacle
from mcmaint.formulas.discounting import present_value
from mcmaint.formulas.long_run import exact_frequencies
from mcmaint.formulas.part import Frequencies, Part, interval_of, part_of, standing_cost
from mcmaint.formulas.proof_tests import down_at
from mcmaint.formulas.structure import TooComplex, unavailability
from mcmaint.model.model import Model

_MOST_DATES, _MOST_CELLS = 2000, 20_000_000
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
    if is_suspended(model):
        operating = np.broadcast_to(1 / (1 + copies @ down), down.shape)
        system_down, importance = copies @ down * operating[0], copies[:, None] + 0 * down
    else:
        operating = 1 / (1 + down)
        system_down, by_part = unavailability(model.structure, np.repeat(down * operating, copies, axis=0))
        importance = np.add.reduceat(by_part, np.cumsum(copies) - copies)
    system_stops = (importance * stops * operating).sum(axis=0)
    dated = [each for each in known if each.period]
    waiting = sum(each.copies for each in dated if each.frequencies.downtime(each.part).any())
    if waiting > 1:
        system_down = _down_over_common_period(model, known, down * operating)
    if waiting and sum(each.copies for each in dated) > 1:
        system_stops = system_stops * np.nan  # stops on one date may count as one
    # Downtime is shared out among its causes in proportion, which is exact only in series.
    blame = importance * down * operating
    with np.errstate(invalid="ignore"):
        due_to_failures = np.nan_to_num((importance * failed * operating).sum(axis=0) / blame.sum(axis=0))
    corrective = copies @ (repairs * operating) + header.benefit * system_down * due_to_failures
    spent = copies @ (cost * operating) + standing_cost(model.file)
    system_down = system_down + 0 * spent
    value = (
        present_value(known[0].part, known[0].interval, header.continuous_rate, header.benefit)[None]
        if header.discount_rate
        else None
    )
    up, benefit = (1 - system_down)[None], np.array([header.benefit])
    return Totals(
        up, system_down[None], system_stops[None], spent[None], benefit, corrective[None], value, np.ones_like(up)
    )


def _down_over_common_period(model: Model, known: list[_Known], down: Array) -> Array:
    """Parts that keep to the same dates are independent only at each moment. So average over the moments."""
    dated = [each for each in known if each.period and each.frequencies.downtime(each.part).any()]
    times, weights = _moments(dated)
    if len(model.structure.parts) * down.shape[1] * len(times) > _MOST_CELLS:
        raise TooComplex
    rows = []
    for each, usual in zip(known, down, strict=True):
        chances: Array | None = usual[:, None]
        if each.part.test_interval:
            chances = down_at(each.part, each.frequencies, times)
        elif each.period:
            chances = ((times - (each.part.first or 0)) % each.period < each.part.service.downtime).astype(float)
        if chances is None:
            raise TooComplex
        rows += [np.broadcast_to(chances, (len(usual), len(times))).ravel()] * each.copies
    return unavailability(model.structure, np.array(rows)).system.reshape(-1, len(times)) @ weights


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
