"""How the kernels are compiled, and kept between runs."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit, types

interrupted = types.ExternalFunction("PyOS_InterruptOccurred", types.int32())
# "contract" allows fused multiply-adds, and no other liberty with floating point.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
inlined = njit(forceinline=True, **OPTIONS)


def compiled(function: Callable[..., Any], **more: Any) -> Any:
    """Numba trusts its cache by one file's time and size. So the cache is named by the source."""
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    try:
        return njit(cache=True, **OPTIONS | more)(function)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return njit(**OPTIONS | more)(function)


@cache
def _digest(folder: Path) -> str:
    """The digest of this file, and of every module beside a kernel."""
    paths = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]
