"""Compile the lasso's inner loop with numba, unless loading numba would be the slower way."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import cache
from typing import Any

import numpy as np

from ptcc_lib._core.inputs import Array
from ptcc_lib.graphs import _lasso_kernel as kernel

# Plain Python gets through about this many entries of a sweep while numba would be loading.
_ENTRIES_WHILE_LOADING = 20_000
_allowance: ContextVar[int] = ContextVar("entries left to run uncompiled", default=0)


def expect_brief_run() -> None:
    """Run the next small fits uncompiled. This is for a process that may soon end."""
    _allowance.set(_ENTRIES_WHILE_LOADING)


def sweep(
    tpdm: Array, penalty: Array, opposed: Array, dual: Array, slopes: Array, n_sweeps: int
) -> None:
    left = _allowance.get() - n_sweeps * tpdm.size
    _allowance.set(max(left, 0))
    run = kernel.sweep if left > 0 else compiled(kernel.sweep)
    with np.errstate(all="ignore"):  # As in compiled code. The caller checks the result.
        run(tpdm, penalty, opposed, dual, slopes, n_sweeps)


@cache
def compiled(function: Callable[..., None]) -> Callable[..., None]:
    from numba import njit
    from numba.extending import register_jitable

    # Reordered sums can be vectorised. Full fast-math would not allow infinite penalties.
    options: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
    for step in kernel.INNER_STEPS:
        register_jitable(**options)(step)  # This lets compiled code call it.
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # No folder can hold the cache.
        return njit(**options)(function)
