"""Vectorised simulation of renewal cycles, block by block in bounded memory."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mcmaint.distributions import draws_of
from mcmaint.figures import Array
from mcmaint.renewal.element import Element, Policy, by_element
from mcmaint.renewal.exact import cycle_means, time_weights


@dataclass(frozen=True)
class CycleBatch:
    """Consecutive blocks of cycles. Each policy draws the same random numbers for them."""

    policies: list[Policy]
    seed: int
    first_block: int
    block_sizes: tuple[int, ...]

    def __call__(self) -> Array:
        """The five sums that `totals_of` takes, by policy and block."""
        sums = np.empty((5, len(self.policies), len(self.block_sizes)))
        for element, rows, intervals in by_element(self.policies):
            streams = _streams(self.seed, self.first_block)
            draws = draws_of(element.life)
            turns = (self.first_block + np.arange(len(self.block_sizes))) % len(draws)
            blocks = [
                _block_sums(replace(element, life=draws[turn]), intervals, streams, size)
                for turn, size in zip(turns, self.block_sizes, strict=True)
            ]
            sums[:, rows] = np.stack(blocks, axis=-1)
            if len(draws) > 1:
                sums[:, rows] = _averaged_over_draws(sums[:, rows], element, intervals, turns, self.block_sizes)
        return sums


def _averaged_over_draws(sums: Array, element: Element, intervals: Array, turns: Any, sizes: tuple[int, ...]) -> Array:
    """Each block keeps its own luck but loses that of its draw, so that errors are those of the simulation alone."""
    means = cycle_means(element, intervals)
    weights = time_weights(means)
    expected = np.moveaxis(means[:, turns], 1, -1) * sizes
    return (sums - expected) * weights[turns].T + (means * weights).mean(axis=1)[..., None] * sizes


def first_cycles(policy: Policy, seed: int, count: int) -> dict[str, Array]:
    """Single cycles in the order drawn, for a picture."""
    element, interval = policy
    lives, repairs, services = _draw(element, _streams(seed, 0), count)
    failed = lives <= interval
    failure, planned = element.failure, element.planned
    return {
        "up": np.minimum(lives, interval),
        "down": np.where(failed, repairs, services),
        "failed": failed,
        "cost": np.where(
            failed, failure.cost + failure.cost_rate * repairs, planned.cost + planned.cost_rate * services
        ),
    }


def _streams(seed: int, block: int) -> list[np.random.Generator]:
    return [np.random.default_rng([seed, block, purpose]) for purpose in range(3)]


def _draw(element: Element, streams: list[np.random.Generator], size: int) -> list[Array]:
    laws = (element.life, element.failure.duration, element.planned.duration)
    times = [law.sample(stream, size) for law, stream in zip(laws, streams, strict=True)]
    if element.ageing_rate != 1:
        times[0] /= element.ageing_rate
    return times


def _block_sums(element: Element, intervals: Array, streams: list[np.random.Generator], size: int) -> Array:
    lives, repairs, services = _draw(element, streams, size)
    # Durations are independent of lives, so sorting the lives alone leaves the sample's law unchanged.
    # The failures at any interval are then a prefix of the block.
    lives.sort()
    failures = np.searchsorted(lives, intervals, "right")
    planned = size - failures
    up = _prefix_sums(lives, failures) + np.minimum(intervals, lives[-1]) * planned
    return np.array([up, failures, _prefix_sums(repairs, failures), planned, _prefix_sums(services, planned)])


def _prefix_sums(values: Array, lengths: np.ndarray[tuple[int, ...], np.dtype[np.intp]]) -> Array:
    np.cumsum(values, out=values)
    return np.where(lengths > 0, values[lengths - 1], 0.0)
