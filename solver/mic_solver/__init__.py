"""Phase-field corrosion and cathodic protection: SI in, arrays out.

The names below are the public ones. They load on first use, because the compiled solvers are slow to import.
"""

from ._lazy import lazy_exports

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "_common": ["SolverError"],
        "_clock": ["Clock"],
        "_parameters": ["Parameters"],
        "_wave": ["wave_speed", "speed_from_current", "current_from_speed"],
        "_coupon": ["simulate_coupon", "Strain"],
        "_mechanics": ["Steel"],
        "_pit": ["simulate_pit", "Pit"],
        "_polycrystal": ["simulate_polycrystal", "Polycrystal"],
        "_protection": ["simulate_protection", "Monopile", "Zone"],
    },
)
