"""Phase-field corrosion and cathodic protection: SI in, arrays out.

The names below are the public ones. They load on first use, because the compiled solvers are slow to import.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "_common": ["SolverError"],
    "_clock": ["Clock"],
    "_parameters": ["Parameters"],
    "_wave": ["wave_speed", "speed_from_current", "current_from_speed"],
    "_coupon": ["simulate_coupon", "CouponResult", "Strain"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOME_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
