"""Monte Carlo over uncertain mean times: the chain is solved once per draw, a batch at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mcmaint.figures import Array
from mcmaint.markov.stationary import stationary
from mcmaint.model.chain import Chain


@dataclass(frozen=True)
class Moments:
    """Of several quantities. Powers are taken about a nominal value, so that little cancels."""

    count: int
    nominal: Array
    powers: Array
    least: Array
    most: Array

    def __add__(self, other: "Moments") -> "Moments":
        least, most = np.minimum(self.least, other.least), np.maximum(self.most, other.most)
        return Moments(self.count + other.count, self.nominal, self.powers + other.powers, least, most)

    @property
    def _varies(self) -> Array:
        return self.most - self.least

    @property
    def mean(self) -> Array:
        return np.where(self._varies > 0, self.nominal * (1 + self.powers[0] / self.count), self.least)

    @property
    def _central(self) -> tuple[Array, Array, Array]:
        a, b, c, d = self.powers / self.count
        second = np.where(self._varies > 0, np.maximum(b - a * a, 0), 0.0)
        return second, c - 3 * a * b + 2 * a**3, d - 4 * a * c + 6 * a * a * b - 3 * a**4

    @property
    def sd(self) -> Array:
        return self.nominal * np.sqrt(self._central[0] * self.count / max(self.count - 1, 1))

    def shape(self) -> tuple[Array, Array, Array]:
        """Skewness, excess kurtosis, and the p-value of Jarque and Bera's test of normality."""
        second, third, fourth = self._central
        second = np.where(second > 0, second, np.nan)
        skewness, kurtosis = third / second**1.5, fourth / second**2 - 3
        return skewness, kurtosis, np.exp(-self.count * (skewness**2 + kurtosis**2 / 4) / 12)


def _moments(values: Array, nominal: Array) -> tuple[Moments, Array]:
    offsets = values / np.where(nominal > 0, nominal, 1)[:, None]
    offsets -= 1
    squares = offsets * offsets
    pairs = ((offsets, squares), (squares, squares))
    powers = np.array([offsets.sum(axis=1), squares.sum(axis=1), *(np.einsum("ij,ij->i", *pair) for pair in pairs)])
    return Moments(values.shape[1], nominal, powers, values.min(axis=1), values.max(axis=1)), offsets


@dataclass(frozen=True)
class Sample:
    inputs: Moments
    states: Moments
    """Of each state, and last of all the down states together."""
    products: Array
    """Sums of each input's offset times that of the down states."""
    away: Array
    """By draw, the units away for each one that works."""
    failing: Array
    """By failure state and draw, its probability."""
    first_states: Array
    """The first batch's probabilities, for histograms."""

    def variance_shares(self) -> Array:
        """How much of the doubt about availability each input explains: its part of the squared correlations."""
        count = self.inputs.count
        covariance = self.products / count - self.inputs.powers[0] * self.states.powers[0, -1] / count**2
        spreads = self.inputs.sd / self.inputs.nominal * self.states.sd[-1] / self.states.nominal[-1]
        squares = (covariance / np.where(spreads > 0, spreads, np.nan)) ** 2
        return squares / (np.nansum(squares) or 1)


def nominal_times(chain: Chain) -> Array:
    return np.array([[arrow.mean_time.expected] for arrow in chain.arrows])


def away_ratio(chain: Chain, probabilities: Array) -> Array:
    return probabilities[chain.down].sum(axis=0) / probabilities[chain.up].sum(axis=0)


@dataclass(frozen=True)
class DrawBatch:
    chain: Chain
    seed: int
    number: int
    size: int

    def __call__(self) -> Sample:
        chain, nominal = self.chain, nominal_times(self.chain)
        times = np.empty((len(chain.arrows), self.size))
        for place, arrow in enumerate(chain.arrows):
            times[place] = arrow.mean_time.sample(np.random.default_rng([self.seed, self.number, place]), self.size)
        np.maximum(times, nominal * 1e-30, out=times)  # a draw that underflows to 0 has no rate
        probabilities = stationary(chain, times)
        inputs, input_offsets = _moments(times, nominal[:, 0])
        states, state_offsets = _moments(
            self._with_down(probabilities), self._with_down(stationary(chain, nominal))[:, 0]
        )
        products = np.einsum("ij,j->i", input_offsets, state_offsets[-1])
        shown = probabilities if self.number == 0 else probabilities[:, :0].copy()
        return Sample(
            inputs, states, products, away_ratio(chain, probabilities), probabilities[chain.failure_states], shown
        )

    def _with_down(self, probabilities: Array) -> Array:
        return np.vstack([probabilities, probabilities[self.chain.down].sum(axis=0)])


def batches(chain: Chain, seed: int, samples: int) -> Iterator[DrawBatch]:
    size = int(np.clip(4_000_000 // len(chain.states) ** 2, 200, 16_384))
    return (
        DrawBatch(chain, seed, number, min(size, samples - first))
        for number, first in enumerate(range(0, samples, size))
    )


def pooled(parts: Iterator[Sample], samples: int) -> Sample:
    first = next(parts)
    inputs, states, products, done = first.inputs, first.states, first.products, first.inputs.count
    away, failing = np.empty(samples), np.empty((len(first.failing), samples))
    away[:done], failing[:, :done] = first.away, first.failing
    for part in parts:
        inputs, states, products = inputs + part.inputs, states + part.states, products + part.products
        away[done : inputs.count], failing[:, done : inputs.count] = part.away, part.failing
        done = inputs.count
    return Sample(inputs, states, products, away, failing, first.first_states)
