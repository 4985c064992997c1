"""A fleet's sample, and the papers' rule for reading risks off it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from mcmaint.errors import InputError
from mcmaint.experiments.settings import check_whole
from mcmaint.experiments.workers import Workers
from mcmaint.figures import Array
from mcmaint.markov.stationary import stationary
from mcmaint.markov.uncertainty import Sample, away_ratio, batches, nominal_times, pooled
from mcmaint.model.chain import Chain, chain_of
from mcmaint.model.model import Model
from mcmaint.model.schema import Fleet
from mcmaint.progress import listener
from mcmaint.units import parse_time, seconds_in

MOST_DRAWN_VALUES = 50_000_000
MOST_AWAY = 1e12


@dataclass(frozen=True)
class FleetSample:
    fleet: Fleet
    chain: Chain
    sample: Sample
    period: float

    def down_at(self, risk: float, empirical: bool = False) -> float:
        """The unavailability that the doubt about the means exceeds with this risk."""
        if empirical:
            away = float(np.quantile(self.sample.away, 1 - risk))
            return away / (1 + away)
        return float(self.sample.states.mean[-1] - special.ndtri(risk) * self.sample.states.sd[-1])

    def units_away(self, down: float) -> float:
        """Equation 5 of the English paper, before rounding up."""
        return self.fleet.size * down / (1 - down) if 0 <= down < 1 else math.nan

    def failing_at(self, risk: float, empirical: bool = False) -> Array:
        """By failure state, the probability that is exceeded with this risk."""
        if empirical:
            return np.array([np.quantile(row, 1 - risk) for row in self.sample.failing])
        states, modes = self.sample.states, self.chain.failure_states
        return states.mean[modes] - special.ndtri(risk) * states.sd[modes]

    def failures_per_probability(self) -> Array:
        """Equation 7: by failure state, the failures in a period for each unit of its probability."""
        chain, nominal = self.chain, self.sample.states.nominal
        inflow = np.zeros(len(chain.states))
        for arrow in chain.arrows:
            if arrow.source in chain.up:
                inflow[arrow.target] += nominal[arrow.source] / arrow.mean_time.expected
        modes = chain.failure_states
        return self.period * self.fleet.size * inflow[modes] / np.where(nominal[modes] > 0, nominal[modes], 1)


def round_up(value: float) -> int | None:
    """Rounding must not turn a whole 100 into 101."""
    return math.ceil(value * (1 - 1e-12)) if math.isfinite(value) else None


def sample_fleet(model: Model, samples: int, seed: int, workers: Workers) -> FleetSample:
    """The chain's long run for this many draws of its mean times."""
    name, fleet, unit = model.source.name, model.file.fleet, model.file.model.time_unit
    if fleet is None:
        example = "`mcmaint init --example pokoradi-fleet` writes an example"
        raise InputError(f"{name}: has no [fleet]; {example}, and `mcmaint optimise` sizes a plant's [spares]")
    if fleet.period is None and seconds_in(unit) is None:
        raise InputError(f"{name}: fleet.period: is missing, and a year has no length in {unit}; add it")
    chain = chain_of(fleet)
    check_whole("--samples", samples, 2, MOST_DRAWN_VALUES // (1 + len(chain.failure_states)))
    with np.errstate(all="ignore"):
        away = away_ratio(chain, stationary(chain, nominal_times(chain)))[0]
    if not 1e-200 < away < MOST_AWAY / fleet.size:
        raise InputError(
            f"{name}: fleet: its units are practically {'never' if away < 1 else 'always'} away; check the times"
        )

    def reported(parts: Iterator[Sample]) -> Iterator[Sample]:
        for number, part in enumerate(parts, 1):
            listener.get().advance(min(number * part.inputs.count / samples, 1))
            yield part

    sample = pooled(reported(workers.results(batches(chain, seed, samples))), samples)
    np.clip(sample.away, 1e-250, MOST_AWAY / fleet.size, out=sample.away)
    return FleetSample(fleet, chain, sample, fleet.period or parse_time("1 y", unit))
