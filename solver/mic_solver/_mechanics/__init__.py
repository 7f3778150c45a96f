"""Plane-strain J2 plasticity of the metal that is left, and the mobility that follows from it.

Strains are in units of the yield strain and stresses in units of the yield stress.
"""

from ._steel import Steel

__all__ = ["Steel"]
