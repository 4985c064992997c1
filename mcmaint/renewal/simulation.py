"""Vectorised simulation of renewal cycles, block by block in bounded memory."""

from dataclasses import dataclass

import numpy as np

from mcmaint.figures import Array
from mcmaint.renewal.element import Element, Policy, by_element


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
            blocks = [_block_sums(element, intervals, streams, size) for size in self.block_sizes]
            sums[:, rows] = np.stack(blocks, axis=-1)
        return sums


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
