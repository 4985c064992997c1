"""Random streams, and times drawn given the age already reached."""

import math

import numpy as np

from mcmaint.events import records as r
from mcmaint.events.kernel.native import compiled, inlined
from mcmaint.events.records import Law, Sim, Stream

# SplitMix64 (Steele, Lea and Flood 2014).
_STEP, _FIRST, _SECOND = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_12, _27, _30, _31 = np.uint64(12), np.uint64(27), np.uint64(30), np.uint64(31)
_SQRT_HALF = math.sqrt(0.5)

# The rational approximations of algorithm AS 241 (Wichura 1988), highest power first.
# fmt: off
_CENTRE_TOP = (2.5090809287301226727e3, 3.3430575583588128105e4, 6.7265770927008700853e4, 4.5921953931549871457e4,
               1.3731693765509461125e4, 1.9715909503065514427e3, 1.3314166789178437745e2, 3.3871328727963666080)
_CENTRE_BOTTOM = (5.2264952788528545610e3, 2.8729085735721942674e4, 3.9307895800092710610e4, 2.1213794301586595867e4,
                  5.3941960214247511077e3, 6.8718700749205790830e2, 4.2313330701600911252e1, 1.0)
_TAIL_TOP = (7.74545014278341407640e-4, 2.27238449892691845833e-2, 2.41780725177450611770e-1, 1.27045825245236838258,
             3.64784832476320460504, 5.76949722146069140550, 4.63033784615654529590, 1.42343711074968357734)
_TAIL_BOTTOM = (1.05075007164441684324e-9, 5.47593808499534494600e-4, 1.51986665636164571966e-2,
                1.48103976427480074590e-1, 6.89767334985100004550e-1, 1.67638483018380384940,
                2.05319162663775882187, 1.0)
_FAR_TOP = (2.01033439929228813265e-7, 2.71155556874348757815e-5, 1.24266094738807843860e-3, 2.65321895265761230930e-2,
            2.96560571828504891230e-1, 1.78482653991729133580, 5.46378491116411436990, 6.65790464350110377720)
_FAR_BOTTOM = (2.04426310338993978564e-15, 1.42151175831644588870e-7, 1.84631831751005468180e-5,
               7.86869131145613259100e-4, 1.48753612908506148525e-2, 1.36929880922735805310e-1,
               5.99832206555887937690e-1, 1.0)
# fmt: on
Coefficients = tuple[float, float, float, float, float, float, float, float]


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> _30)) * _FIRST
    bits = (bits ^ (bits >> _27)) * _SECOND
    return bits ^ (bits >> _31)


@inlined
def uniform(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    stream.state += _STEP
    return float(np.int64(scramble(stream.state) >> _12) + 0.5) * 2.0**-52


@inlined
def _polynomial(c: Coefficients, x: float) -> float:
    square = x * x
    high = (c[0] * x + c[1]) * square + (c[2] * x + c[3])
    return high * (square * square) + ((c[4] * x + c[5]) * square + (c[6] * x + c[7]))


@compiled
def _normal_exceeded(share: float) -> float:
    """The standard normal value that is exceeded with this probability."""
    offset = 0.5 - share
    if abs(offset) <= 0.425:
        x = 0.180625 - offset * offset
        return offset * _polynomial(_CENTRE_TOP, x) / _polynomial(_CENTRE_BOTTOM, x)
    x = math.sqrt(-math.log(min(share, 1 - share)))
    if x <= 5:
        return math.copysign(_polynomial(_TAIL_TOP, x - 1.6) / _polynomial(_TAIL_BOTTOM, x - 1.6), offset)
    return math.copysign(_polynomial(_FAR_TOP, x - 5) / _polynomial(_FAR_BOTTOM, x - 5), offset)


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
def _rarer_total(sim: Sim, law: Law, stream: Stream, age: float, share: float) -> float:
    if law.family == r.NORMAL:
        if age == 0:
            return law.a + law.b * _normal_exceeded(share * law.c)
        return law.a + law.b * _normal_beyond((age - law.a) / law.b, share)
    if law.family == r.LOGNORMAL:
        return math.exp(law.a + law.b * _normal_beyond((math.log(age) - law.a) / law.b, share))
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


@inlined
def draw(sim: Sim, law: Law, stream: Stream, age: float) -> float:
    """The time still to come. Each draw advances the stream by one number, which it turns into a quantile."""
    if law.family == r.CONSTANT:
        total = law.a
    else:
        share = uniform(stream)
        if law.family == r.WEIBULL:
            hazard = -math.log(share)
            if age > law.c:
                hazard += ((age - law.c) / law.b) ** law.a
            total = law.c + law.b * math.exp(math.log(hazard) / law.a) if hazard < 1e300 else age
        elif law.family == r.EXPONENTIAL:
            return -law.a * math.log(share)
        elif law.family == r.LOGNORMAL and age == 0:
            total = math.exp(law.a + law.b * _normal_exceeded(share))
        else:
            total = _rarer_total(sim, law, stream, age, share)
    return total - age if total > age else 0.0
