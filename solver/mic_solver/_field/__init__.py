"""Phase field and sulfate in 2D and 3D.

Lengths are in units of ℓ and time is θ = L0·ω·T(t). Axis 0 points into the metal.
"""
