"""The 1D coupon: phase field and sulfate on a mesh that travels with the front."""

from ._problem import VERSION, CouponResult, Strain, simulate_coupon

__all__ = ["VERSION", "CouponResult", "Strain", "simulate_coupon"]
