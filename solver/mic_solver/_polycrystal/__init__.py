"""A bare face of Voronoi grains that corrode at different rates."""

from ._problem import VERSION, Polycrystal, PolycrystalResult, polycrystal_memory, simulate_polycrystal

__all__ = ["VERSION", "Polycrystal", "PolycrystalResult", "polycrystal_memory", "simulate_polycrystal"]
