"""Random numbers for the kernels. Each trajectory has a stream of its own."""

from typing import Any

import numpy as np
from numpy import float32 as f32
from numpy import int32 as i32
from numpy import uint32 as u32
from numpy import uint64 as u64

from ..compiling import inlined

GOLDEN = u64(0x9E3779B97F4A7C15)
# ln(1 + x)/x between √½ − 1 and √2 − 1, to single precision, highest power first.
LOG_SERIES = tuple(
    np.polynomial.Chebyshev.interpolate(lambda x: np.log1p(x) / x, 8, (0.5**0.5 - 1, 2**0.5 - 1))
    .convert(kind=np.polynomial.Polynomial)
    .coef[::-1]
    .astype(f32)
)


@inlined
def scramble(key: Any, trajectory: int) -> Any:
    """SplitMix64: a different random word for each trajectory."""
    z = key + u64(trajectory) * GOLDEN
    z = (z ^ (z >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> u64(27))) * u64(0x94D049BB133111EB)
    return z ^ (z >> u64(31))


@inlined
def launch(rng: Any, lane: int, lanes: int, key: Any, trajectory: int, start: Any) -> Any:
    """Seed a lane for a trajectory, and draw its first state from a cumulative distribution."""
    for word in range(4):
        rng[word * lanes + lane] = scramble(key[word], trajectory)
    uniform = (scramble(key[4], trajectory) >> u64(11)) * 2.0**-53
    return np.searchsorted(start, uniform, side="right")


@inlined
def random_word(rng: Any, lane: int, lanes: int) -> Any:
    """xoshiro256++ of Blackman and Vigna. A lane's four words lie `lanes` apart."""
    a, b, c, d = rng[lane], rng[lanes + lane], rng[2 * lanes + lane], rng[3 * lanes + lane]
    total, c, d = a + d, c ^ a, d ^ b
    rng[lane] = a ^ d
    rng[lanes + lane] = b ^ c
    rng[2 * lanes + lane] = c ^ (b << u64(17))
    rng[3 * lanes + lane] = (d << u64(45)) | (d >> u64(19))
    return ((total << u64(23)) | (total >> u64(41))) + a


@inlined
def exponential(bits: Any) -> Any:
    """−ln of a uniform number made from 31 bits. Unlike a call to log, this vectorises."""
    word = f32(f32(i32(bits >> u32(1))) + f32(0.5)).view(i32)
    power = i32(i32(word - i32(0x3F3504F3)) >> i32(23))  # the constant is √½
    x = i32(word - i32(power << i32(23))).view(f32) - f32(1)
    series = LOG_SERIES[0]
    for k in range(1, len(LOG_SERIES)):
        series = series * x + LOG_SERIES[k]
    return f32(i32(31 - power)) * f32(0.6931471805599453) - x * series
