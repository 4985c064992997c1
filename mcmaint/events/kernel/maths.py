"""Logarithm, exponential and normal quantile without calls or jumps, so that a loop over them is vectorised.

All are good to about 1e-13.
"""

import math
from typing import Any

from mcmaint.events.kernel.native import bits_of, float_of, inlined

_LN2, _BITS_OF_SQRT_HALF = math.log(2), 0x3FE6A09E667F3BCD
_ATANH_SERIES: Any = tuple(2 / (2 * power + 1) for power in reversed(range(8)))
_EXP_SERIES: Any = tuple(1 / math.factorial(power) for power in reversed(range(8)))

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
def _polynomial(c: Coefficients, x: float) -> float:
    square = x * x
    high = (c[0] * x + c[1]) * square + (c[2] * x + c[3])
    return high * (square * square) + ((c[4] * x + c[5]) * square + (c[6] * x + c[7]))


@inlined
def log(x: float) -> float:
    """For a positive x that is not subnormal."""
    exponent = (bits_of(x) - _BITS_OF_SQRT_HALF) >> 52
    mantissa = float_of(bits_of(x) - (exponent << 52))
    ratio = (mantissa - 1) / (mantissa + 1)
    return exponent * _LN2 + ratio * _polynomial(_ATANH_SERIES, ratio * ratio)


@inlined
def exp(x: float) -> float:
    """Arguments beyond ±700 count as ±700."""
    x = -700.0 if x < -700 else 700.0 if x > 700 else x
    exponent = int(x / _LN2 + 2048.5) - 2048
    root = _polynomial(_EXP_SERIES, (x - exponent * _LN2) / 16)
    root *= root
    root *= root
    root *= root
    return root * root * float_of((exponent + 1023) << 52)


@inlined
def normal_exceeded(share: float) -> float:
    """The standard normal value that is exceeded with this probability."""
    offset = 0.5 - share
    x, far = 0.180625 - offset * offset, math.sqrt(-log(share if offset > 0 else 1 - share))
    top, bottom = _polynomial(_TAIL_TOP, far - 1.6), _polynomial(_TAIL_BOTTOM, far - 1.6)
    if far > 5:
        top, bottom = _polynomial(_FAR_TOP, far - 5), _polynomial(_FAR_BOTTOM, far - 5)
    if x >= 0:
        top, bottom = abs(offset) * _polynomial(_CENTRE_TOP, x), _polynomial(_CENTRE_BOTTOM, x)
    return math.copysign(top / bottom, offset)
