"""Trajectories side by side, one in each lane, in arrays that suit vector code."""

import contextlib
from typing import Any

from numba import types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic
from numpy import int64 as i64

from ..compiling import inlined

LANES = 64  # one bit each in a 64-bit mask
WORDS = 4 * LANES  # of random state


@intrinsic
def _lane_array(_: Any, dtype: Any, size: Any) -> Any:
    """An array on the stack. The compiler can see that no table overlaps it, and so vectorises."""
    if not isinstance(size, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, *_: Any) -> Any:
        # LLVM holds back from 512-bit vectors unless asked. Other processors ignore the request.
        # llvmlite does not know this attribute, so it is added past llvmlite's check.
        with contextlib.suppress(TypeError):
            set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        array = cgutils.alloca_once(builder, context.get_data_type(dtype.dtype), size.literal_value)
        array.align = 64  # so that no vector straddles two cache lines
        return array

    return types.CPointer(dtype.dtype)(dtype, size), emit


# Compiled code calls an intrinsic without its first argument, which mypy cannot know.
lane_array: Any = _lane_array


@inlined
def lowest_bit(mask: Any) -> Any:
    return i64(trailing_zeros(mask))  # type: ignore[call-arg]
