"""How this package's loops are compiled."""

from typing import Any

from numba import njit

# Sums may be reordered, but infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp", "nsz"}}

#: For functions that Python calls.
entry_point = njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)

#: For functions that only compiled code calls: leaving out their wrappers shortens compilation.
compiled = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)
