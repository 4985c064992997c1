"""Random streams, and times drawn given the age already reached."""

import math

import numpy as np

from mcmaint.events import records as r
from mcmaint.events.kernel.maths import exp, log, normal_exceeded
from mcmaint.events.kernel.native import compiled, inlined, seldom
from mcmaint.events.records import Law, Sim, Stream

# SplitMix64 (Steele, Lea and Flood 2014).
_STEP, _FIRST, _SECOND = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_12, _27, _30, _31 = np.uint64(12), np.uint64(27), np.uint64(30), np.uint64(31)
_SQRT_HALF, _SQRT_TWO_PI = math.sqrt(0.5), math.sqrt(2 * math.pi)


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> _30)) * _FIRST
    bits = (bits ^ (bits >> _27)) * _SECOND
    return bits ^ (bits >> _31)


@inlined
def _share_of(state: np.uint64) -> float:
    """Strictly between 0 and 1."""
    return float(np.int64(scramble(state) >> _12) + 0.5) * 2.0**-52


@inlined
def uniform(stream: Stream) -> float:
    stream.state += _STEP
    return _share_of(stream.state)


@compiled
def _normal_exceeded(share: float) -> float:
    return normal_exceeded(share)


@compiled
def _normal_beyond(z: float, share: float) -> float:
    if z < 30:
        return _normal_exceeded(share * math.erfc(z * _SQRT_HALF) / 2)
    square = z * z - 2 * math.log(share)  # the tail would underflow: use its asymptote
    return math.sqrt(square - math.log(square / (z * z)))


@compiled
def _gamma_beyond(shape: float, start: float, stream: Stream) -> float:
    if start > shape + math.sqrt(shape):  # rejection under an exponential tail
        bend = max(shape - 1, 0.0) / start
        while True:
            extra = -math.log(uniform(stream)) / (1 - bend)
            if math.log(uniform(stream)) <= (shape - 1) * math.log1p(extra / start) - bend * extra:
                return start + extra
    d = shape + (2 / 3 if shape < 1 else -1 / 3)  # Marsaglia and Tsang 2000
    while True:
        z = _normal_exceeded(uniform(stream))
        v = 1 + z / math.sqrt(9 * d)
        v = v * v * v
        if v > 0 and math.log(uniform(stream)) < z * z / 2 + d * (1 - v + math.log(v)):
            value = d * v * (uniform(stream) ** (1 / shape) if shape < 1 else 1.0)
            if value >= start:
                return value


@compiled
def count_up_to(sim: Sim, first: int, end: int, limit: float) -> int:
    """The position of the first of these sorted values above the limit."""
    while first < end:
        middle = (first + end) >> 1
        if sim.values[middle] <= limit:
            first = middle + 1
        else:
            end = middle
    return first


@compiled
def _triangular(low: float, mode: float, high: float, age: float, share: float) -> float:
    rising, falling = (high - low) * (mode - low), (high - low) * (high - mode)
    if age >= high:
        return age
    if age > low:
        share *= 1 - (age - low) * (age - low) / rising if age < mode else (high - age) * (high - age) / falling
    if share * (high - low) <= high - mode:
        return high - math.sqrt(share * falling)
    return low + math.sqrt((1 - share) * rising)


@compiled
def _mixable_given_age(family: int, a: float, b: float, c: float, age: float, share: float) -> float:
    if family == r.EXPONENTIAL:
        return age - a * math.log(share)
    if family == r.WEIBULL:
        hazard = -math.log(share) + (((age - c) / b) ** a if age > c else 0.0)
        return c + b * hazard ** (1 / a) if hazard < 1e300 else age
    total = a + b * _normal_beyond(((age if family == r.NORMAL else math.log(age)) - a) / b, share)
    return total if family == r.NORMAL else math.exp(total)


@compiled
def _log_share_left(sim: Sim, at: int, age: float) -> float:
    """The weight of a mixture's part, times its survival to this age."""
    family, a, b, c = sim.values[at + 1], sim.values[at + 2], sim.values[at + 3], sim.values[at + 4]
    if family == r.EXPONENTIAL or family == r.WEIBULL:
        return math.log(sim.values[at]) - (age / a if family == r.EXPONENTIAL else (max(age - c, 0.0) / b) ** a)
    z = ((age if family == r.NORMAL else math.log(age)) - a) / b
    tail = math.log(math.erfc(z * _SQRT_HALF) / 2) if z < 30 else -z * z / 2 - math.log(z * _SQRT_TWO_PI)
    return math.log(sim.values[at] / c) + tail


@compiled
def _mixture_given_age(sim: Sim, law: Law, age: float, share: float) -> float:
    """The number first picks the part, and what is left of it the time within that part."""
    largest, total, at = -math.inf, 0.0, law.values.first
    while at < law.values.end:
        log_share = _log_share_left(sim, at, age)
        total = total * math.exp(min(largest - log_share, 0.0)) + math.exp(min(log_share - largest, 0.0))
        largest, at = max(largest, log_share), at + r.MIXTURE_WIDTH
    at = law.values.first
    while True:
        chance = math.exp(_log_share_left(sim, at, age) - largest) / total
        if share <= chance or at + r.MIXTURE_WIDTH == law.values.end:
            family, a, b, c = int(sim.values[at + 1]), sim.values[at + 2], sim.values[at + 3], sim.values[at + 4]
            return _mixable_given_age(family, a, b, c, age, min(share / chance, 1 - 2.0**-53))
        share, at = share - chance, at + r.MIXTURE_WIDTH


@compiled
def _total_given_age(sim: Sim, law: Law, stream: Stream, age: float) -> float:
    share = uniform(stream)
    if law.family <= r.NORMAL:
        return _mixable_given_age(law.family, law.a, law.b, law.c, age, share)
    if law.family == r.MIXTURE:
        return _mixture_given_age(sim, law, age, share)
    if law.family == r.GUMBEL:
        return law.a + law.b * math.log(math.exp(min((age - law.a) / law.b, 700.0)) - math.log(share))
    if law.family == r.LOGLOGISTIC:
        return law.b * (((age / law.b) ** law.a + 1 - share) / share) ** (1 / law.a)
    if law.family == r.GAMMA:
        # Rejection uses many numbers. They come from a side stream, so that plans stay in step.
        state = stream.state
        stream.state = scramble(~state)
        total = law.b * _gamma_beyond(law.a, age / law.b, stream)
        stream.state = state
        return total
    if law.family == r.TRIANGULAR:
        return _triangular(law.a, law.b, law.c, age, share)
    if law.family == r.UNIFORM:
        return law.b - share * (law.b - min(max(law.a, age), law.b))
    first, end = law.values.first, law.values.end
    if age > 0:
        first = count_up_to(sim, first, end, age)
    return sim.values[end - 1 - int(share * (end - first))]


@compiled
def _draw_ahead(sim: Sim, law: Law, number: int) -> None:
    """The stream's next block of times from new, computed side by side."""
    ahead, first, state = sim.ahead, number * sim.block, sim.streams[number].state
    a, b, c, count = law.a, law.b, law.c, sim.block
    for place in range(count):
        ahead[first + place] = _share_of(state + _STEP * np.uint64(place + 1))
    if law.family == r.EXPONENTIAL:
        for place in range(count):
            ahead[first + place] = -a * log(ahead[first + place])
    elif law.family == r.WEIBULL:
        for place in range(count):
            ahead[first + place] = c + b * exp(log(-log(ahead[first + place])) / a)
    else:
        for place in range(count):
            ahead[first + place] = a + b * normal_exceeded(ahead[first + place] * c)
        if law.family == r.LOGNORMAL:
            for place in range(count):
                ahead[first + place] = exp(ahead[first + place])
    sim.streams[number].left = sim.block


@inlined
def draw(sim: Sim, law: Law, number: int, age: float) -> float:
    """The time still to come. A stream serves one law; each draw turns its next number into a quantile."""
    stream = sim.streams[number]
    if law.family == r.CONSTANT:
        total = law.a
    elif age == 0 and law.family <= r.NORMAL:
        if seldom(stream.left <= 0):
            _draw_ahead(sim, law, number)
        total = sim.ahead[(number + 1) * sim.block - stream.left]
        stream.state += _STEP
    else:
        total = _total_given_age(sim, law, stream, age)
    stream.left -= 1
    return total - age if total > age else 0.0
